//! Convolution over a ring that the user supplies.

use transform_core::backend::{Multiplier, Multiply, Wrap, multiplier_of};

use super::strategy::{Filter, Strategy};
use crate::algorithms::algebra::{Algebra, DirectCost, Domain, Domains};
use crate::algorithms::direct::terms;
use crate::algorithms::partitioned::Partitioned;
use crate::algorithms::pipeline::Pipeline;
use crate::algorithms::stencil::{Stencil, one_by_one};
use crate::job::{Job, Target, Wanted};
use crate::{Backend, Error, Explanation, Method, Result, RootOfUnity, SimdLevel};

pub struct RingAlgebra<R: RootOfUnity> {
    ring: R,
    level: SimdLevel,
    multiplier: Box<dyn Multiplier<R::Element>>,
}

impl<R: RootOfUnity> RingAlgebra<R> {
    fn new(ring: R, level: SimdLevel) -> Self {
        Self { multiplier: multiplier_of(&ring, level), ring, level }
    }
}

impl<R: RootOfUnity> Algebra for RingAlgebra<R> {
    type In = R::Element;
    type Out = R::Element;
    const BACKEND: Backend = Backend::Ring;

    fn level(&self) -> SimdLevel {
        SimdLevel::Portable
    }
    fn zero_in(&self) -> R::Element {
        self.ring.zero()
    }
    fn zero_out(&self) -> R::Element {
        self.ring.zero()
    }
    fn accumulate(&self, sum: R::Element, term: R::Element, subtract: bool) -> R::Element {
        if subtract { self.ring.sub(sum, term) } else { self.ring.add(sum, term) }
    }
    fn direct_cost(&self) -> DirectCost {
        DirectCost { per_term: 2.4, per_output: 2.0 }
    }
    fn direct(&self, a: &[R::Element], b: &[R::Element], start: usize, out: &mut [R::Element]) {
        let ring = &self.ring;
        for (output, k) in out.iter_mut().zip(start..) {
            *output = terms(a, b, k).fold(ring.zero(), |sum, (x, y)| ring.add(sum, ring.mul(x, y)));
        }
    }
    fn stencil(&self, stencil: &Stencil<R::Element>, out: &mut [R::Element]) {
        let ring = &self.ring;
        one_by_one(stencil, out, ring.zero(), |sum, x, y| ring.add(sum, ring.mul(x, y)), |sum| sum);
    }
    fn helper(&self) -> Self {
        Self::new(self.ring.clone(), self.level)
    }
    fn domains(&mut self) -> Domains {
        Domain::only::<R::Element>(self.multiplier.geometry())
    }
    fn multiplier(&mut self) -> &mut dyn Multiply<R::Element> {
        &mut *self.multiplier
    }
    fn read(&self, start: usize, out: &mut [R::Element]) {
        self.multiplier.read(start, out);
    }
    fn bytes(&self) -> usize {
        self.multiplier.bytes()
    }
}

/// A job on sequences whose second input is cut into pieces of `len`.
struct Pieces<'a, T> {
    a: &'a [T],
    target: Target,
    len: usize,
}

pub struct OverRing<R: RootOfUnity>(Pipeline<RingAlgebra<R>>);

impl<R: RootOfUnity> OverRing<R> {
    pub fn new(ring: R, level: SimdLevel) -> Self {
        Self(Pipeline::new(RingAlgebra::new(ring, level)))
    }

    fn check_method(&self, method: Method) -> Result<()> {
        match method == Method::Exact && self.0.algebra.ring.rounds() {
            true => Err(Error::Unsupported { what: "the exact method in a ring that rounds" }),
            false => Ok(()),
        }
    }

    /// If the ring's roots run out before this job does, the length of the pieces to cut `b` into.
    fn piece_len(&self, job: &Job<R::Element>) -> Option<usize> {
        let geometry = self.0.algebra.multiplier.geometry();
        let taps = if job.same_kernel { job.b.len() } else { job.a.len().min(job.b.len()) };
        let fits = |taps: usize| geometry.at_least(2 * taps.next_power_of_two()).is_some();
        if job.method == Method::Direct || job.a.len() == 0 || fits(taps) {
            return None;
        }
        (0..=taps.checked_ilog2()?).rev().map(|bits| 1 << bits).find(|&taps| fits(taps))
    }

    /// Sums the products of `a` with each piece of `b`.
    fn by_pieces(&mut self, job: &Job<R::Element>, pieces: Pieces<R::Element>, out: &mut [R::Element]) -> Result<()> {
        let (ring, Pieces { a, target, len: piece_len }) = (self.0.algebra.ring.clone(), pieces);
        let wanted = target.window([a.len(), job.b.len()]);
        let (period, wrap) =
            if let Target::Wrapped(period, wrap) = target { (period, wrap) } else { (usize::MAX, Wrap::Cyclic) };
        out.fill(ring.zero());
        for (piece, shift) in job.b.chunks(piece_len).zip((0..).step_by(piece_len)) {
            let window =
                wanted.start.saturating_sub(shift)..wanted.end.saturating_sub(shift).min(a.len() + piece.len() - 1);
            if window.is_empty() {
                continue;
            }
            let origin = window.start + shift - wanted.start;
            self.0.run(
                &Job { wanted: Wanted::Sequence(Target::Window(window)), ..job.on(a, piece) },
                &mut |outputs| {
                    outputs.for_each_strip(ring.zero(), |first, strip| {
                        for (&term, position) in strip.iter().zip(origin + first..) {
                            let sum = &mut out[position % period];
                            let subtract = wrap == Wrap::Negacyclic && position / period % 2 == 1;
                            *sum = if subtract { ring.sub(*sum, term) } else { ring.add(*sum, term) };
                        }
                        Ok(())
                    })
                },
            )?;
        }
        Ok(())
    }

    /// Whether to cut `b`, and into what. A wrapped product that the ring has the roots
    /// for stays whole, and tiles cut the kernel of an array themselves.
    fn pieces<'a>(&mut self, job: &Job<'a, R::Element>) -> Option<Pieces<'a, R::Element>> {
        let ([a, _], target) = job.sequences()?;
        let len = self.piece_len(job).filter(|_| !self.0.plan(job).is_ok_and(|plan| plan.transform().is_some()))?;
        Some(Pieces { a, target: target.clone(), len })
    }
}

impl<R: RootOfUnity> Strategy<R::Element> for OverRing<R> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<R::Element>> {
        Box::new(Self::new(self.0.algebra.ring.clone(), level))
    }

    fn zero(&self) -> R::Element {
        self.0.algebra.ring.zero()
    }

    fn convolve(&mut self, job: &Job<R::Element>, out: &mut [R::Element]) -> Result<()> {
        self.check_method(job.method)?;
        match self.pieces(job) {
            Some(pieces) => self.by_pieces(job, pieces, out),
            None => self.0.run_into(job, out),
        }
    }

    fn explain(&mut self, job: &Job<R::Element>) -> Result<Explanation> {
        match self.pieces(job) {
            Some(Pieces { a, len, .. }) => self.0.explain(&Job { method: job.method, ..Job::full(a, &job.b[..len]) }),
            None => self.0.explain(job),
        }
    }

    fn error_bound(&mut self, _: &Job<R::Element>) -> Result<f64> {
        error_bound(self.0.algebra.ring.rounds())
    }

    fn stream(&self, taps: &[R::Element], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<R::Element>>> {
        self.check_method(method)?;
        let RingAlgebra { ring, level, .. } = &self.0.algebra;
        let filter = Partitioned::new(RingAlgebra::new(ring.clone(), *level), taps, method, chunk_len)?;
        Ok(Box::new(RingStream { filter, rounds: ring.rounds() }))
    }

    fn forget_kernel(&mut self) {
        self.0.forget_kernel();
    }

    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

fn error_bound(rounds: bool) -> Result<f64> {
    if rounds { Err(Error::Unsupported { what: "an error bound in a ring that rounds" }) } else { Ok(0.0) }
}

struct RingStream<R: RootOfUnity> {
    filter: Partitioned<RingAlgebra<R>>,
    rounds: bool,
}

impl<R: RootOfUnity> Filter<R::Element> for RingStream<R> {
    fn advance(&mut self, input: Option<&[R::Element]>, out: &mut [R::Element]) -> Result<()> {
        self.filter.advance(input, out)
    }
    fn reset(&mut self) {
        self.filter.reset();
    }
    fn error_bound(&self, _: &[R::Element]) -> Result<f64> {
        error_bound(self.rounds)
    }
}
