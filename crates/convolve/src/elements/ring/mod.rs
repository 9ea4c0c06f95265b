//! Convolution over a ring that the user supplies.

mod algebra;
mod broken;
mod known;
mod long;
mod rows;

use transform_core::check_numbers;
use transform_core::product::Wrap;

use self::algebra::RingAlgebra;
use self::broken::Broken;
use self::long::{LongProduct, Memory, is_within_reach, layout};
use super::strategy::{Filter, Strategy, Summation, exact_summation};
use crate::algorithms::direct::SHORT;
use crate::algorithms::outputs::fold;
use crate::algorithms::partitioned::Partitioned;
use crate::algorithms::pipeline::Pipeline;
use crate::algorithms::route::Trimmed;
use crate::job::{Job, SumOfProducts, Target};
use crate::{Algorithm, Backend, Error, Explanation, Method, Numbers, Result, RootOfUnity, SimdLevel};

/// The convolutions of `ring`.
pub fn strategy<R: RootOfUnity>(ring: R, level: SimdLevel) -> Box<dyn Strategy<R::Element>> {
    if let Err(error) = ring.check_root().and_then(|()| check_numbers(&ring, &[])) {
        Box::new(Broken { zero: ring.zero(), error })
    } else if const { matches!(R::NUMBERS, Numbers::Other) } {
        Box::new(OverRing::new(ring, level))
    } else {
        known::strategy(ring, level)
    }
}

/// On the ring's own arithmetic, packed or scalar.
struct OverRing<R: RootOfUnity> {
    pipeline: Pipeline<RingAlgebra<R>>,
    long: Memory<R>,
}

impl<R: RootOfUnity> OverRing<R> {
    pub fn new(ring: R, level: SimdLevel) -> Self {
        Self { pipeline: Pipeline::new(RingAlgebra::new(ring, level)), long: Memory::new() }
    }

    fn check(&self, method: Method) -> Result<()> {
        match method == Method::Exact && self.pipeline.algebra.ring.rounds() {
            true => Err(Error::Unsupported { what: "the exact method in a ring that rounds" }),
            false => Ok(()),
        }
    }

    /// The sequences and the target, if the ring's roots run out before they do. A wrapped product
    /// that the ring has the roots for does not, and tiles cut the kernel of an array themselves.
    fn past_the_roots<'a>(&mut self, job: &Job<'a, R::Element>) -> Option<([&'a [R::Element]; 2], Target)> {
        let ([a, b], target) = job.sequences()?;
        let is_direct = job.method == Method::Direct || (job.method != Method::Transform && target.len() <= 2 * SHORT);
        let is_past = !is_direct
            && !is_within_reach(&self.pipeline.algebra, job.method, a.len().min(b.len()))
            && !self.pipeline.plan(job).is_ok_and(|plan| plan.transform().is_some());
        is_past.then(|| ([a, b], target.clone()))
    }
}

impl<R: RootOfUnity> Strategy<R::Element> for OverRing<R> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<R::Element>> {
        Box::new(Self::new(self.pipeline.algebra.ring.clone(), level))
    }

    fn zero(&self) -> R::Element {
        self.pipeline.algebra.ring.zero()
    }

    fn convolve(&mut self, job: &Job<R::Element>, out: &mut [R::Element]) -> Result<()> {
        self.check(job.method)?;
        let Some(([a, b], target)) = self.past_the_roots(job) else { return self.pipeline.run_into(job, out) };
        let trimmed = Trimmed::new([a.len(), b.len()], &target.window([a.len(), b.len()]), false);
        let (a, b, ring) = (&a[trimmed.a], &b[trimmed.b], self.pipeline.algebra.ring.clone());
        let mut long = LongProduct { pipeline: &mut self.pipeline, memory: &mut self.long, job };
        if matches!(&target, Target::Window(window) if window.len() == a.len() + b.len() - 1) {
            return long.multiply([a, b], 0, out);
        }
        long.with_buffer(a.len() + b.len() - 1, |long, whole| {
            long.multiply([a, b], 0, whole)?;
            out.fill(ring.zero());
            let wrap = if target.is_negacyclic() { Wrap::Negacyclic } else { Wrap::Cyclic };
            fold(&long.pipeline.algebra, 0, &whole[trimmed.window], wrap, out);
            Ok(())
        })
    }

    fn explain(&mut self, job: &Job<R::Element>) -> Result<Explanation> {
        let Some(([a, b], _)) = self.past_the_roots(job) else { return self.pipeline.explain(job) };
        let algebra = &self.pipeline.algebra;
        let (_, matrix) = layout(algebra.ring.two_adicity(), a.len().max(b.len()), a.len().min(b.len()));
        let algorithm = if matrix.is_some() { Algorithm::Blocks } else { Algorithm::Karatsuba };
        let plain = Explanation::without_transforms(Backend::Ring, algorithm, algebra.fastest().level);
        Ok(Explanation { transform_len: matrix.map(|[rows, _]| rows), ..plain })
    }

    fn error_bound(&mut self, _: &Job<R::Element>) -> Result<f64> {
        error_bound(self.pipeline.algebra.ring.rounds())
    }

    fn stream(&self, taps: &[R::Element], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<R::Element>>> {
        self.check(method)?;
        let RingAlgebra { ring, level, .. } = &self.pipeline.algebra;
        let filter = Partitioned::new(RingAlgebra::new(ring.clone(), *level), taps, method, chunk_len)?;
        Ok(Box::new(RingStream { filter, rounds: ring.rounds() }))
    }

    fn summation(&self, sum: &SumOfProducts) -> Result<Option<Box<dyn Summation<R::Element>>>> {
        let RingAlgebra { ring, level, .. } = &self.pipeline.algebra;
        // A ring that rounds keeps the way of its products, and their refusal of a bound.
        if ring.rounds() { Ok(None) } else { exact_summation(RingAlgebra::new(ring.clone(), *level), sum) }
    }

    fn forget_kernel(&mut self) {
        self.pipeline.forget_kernel();
    }

    fn bytes(&self) -> usize {
        self.pipeline.bytes()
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
