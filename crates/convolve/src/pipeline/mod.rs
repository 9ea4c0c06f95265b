//! The algorithms of convolution, written once for every kind of element.
//!
//! An [`Algebra`] supplies direct sums and transform products. [`route`] picks
//! the fastest way to the outputs that are wanted, and [`Pipeline`] follows it.

pub mod direct;
pub mod partitioned;
pub mod route;
mod run;

use std::ops::Range;

use transform_core::backend::{Multiply, STAGED, Shape, Wrap, for_each_part};

use self::route::{Basis, DirectCost, Question, Route, Step};
use self::run::Run;
use crate::memory::make_room;
use crate::strategy::{Job, Target, is_tiny};
use crate::{Algorithm, Backend, Error, Explanation, Method, Result, SimdLevel};

/// The arithmetic of one kind of element.
pub trait Algebra: Send + Sync + 'static {
    type In: Copy + Send + Sync;
    type Out: Copy + Send + Sync;
    const BACKEND: Backend;

    fn level(&self) -> SimdLevel;
    fn zero_in(&self) -> Self::In;
    fn zero_out(&self) -> Self::Out;
    /// `sum ± term`
    fn accumulate(&self, sum: Self::Out, term: Self::Out, subtract: bool) -> Self::Out;

    fn direct_cost(&self) -> DirectCost;
    /// The outputs of `a·b` from `start` on, as sums of products.
    fn direct(&self, a: &[Self::In], b: &[Self::In], start: usize, out: &mut [Self::Out]);

    /// The ways in which it can do transforms.
    fn bases(&mut self) -> [Option<Basis>; 3];
    /// Makes one of them the one in use, and returns its primes.
    fn select(&mut self, _basis: usize) -> &[u64] {
        &[]
    }
    fn multiplier(&mut self) -> &mut dyn Multiply<Self::In>;
    /// The current product of that multiplier, from coefficient `start` on.
    fn read(&self, start: usize, out: &mut [Self::Out]);
    /// The heap memory held.
    fn bytes(&self) -> usize;
}

/// Consecutive outputs, ready to be written.
pub struct Outputs<'a, T> {
    /// Their positions in the target.
    pub range: Range<usize>,
    /// How many threads it pays to write them with.
    pub threads: usize,
    /// Writes them from an offset in `range` on.
    pub write: &'a (dyn Fn(usize, &mut [T]) + Sync),
}

/// Receives all the outputs, in order.
pub type Sink<'a, T> = &'a mut dyn FnMut(Outputs<T>) -> Result<()>;

impl<T: Copy + Send> Outputs<'_, T> {
    pub fn write_into(&self, target: &mut [T]) {
        for_each_part(self.threads, 0, &mut target[self.range.clone()], self.write);
    }

    /// Calls `visit` with a few at a time, and the position of the first.
    #[inline]
    pub fn for_each_strip(&self, blank: T, mut visit: impl FnMut(usize, &[T]) -> Result<()>) -> Result<()> {
        let mut strip = [blank; STAGED];
        for offset in (0..self.range.len()).step_by(STAGED) {
            let strip = &mut strip[..STAGED.min(self.range.len() - offset)];
            (self.write)(offset, strip);
            visit(self.range.start + offset, strip)?;
        }
        Ok(())
    }
}

/// Follows routes, and remembers what is worth remembering between them.
pub struct Pipeline<A: Algebra> {
    pub algebra: A,
    /// Planning takes as long as a short product, and lengths tend to repeat.
    last: Option<(Question, Route)>,
    /// How the kernel in slot 0 was transformed, while it is there.
    kept: Option<(Shape, Option<Basis>)>,
    folded: Vec<A::Out>,
}

impl<A: Algebra> Pipeline<A> {
    pub fn new(algebra: A) -> Self {
        Self { algebra, last: None, kept: None, folded: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        self.algebra.bytes() + self.folded.capacity() * size_of::<A::Out>()
    }

    /// The question that `job` asks, and its answer.
    pub fn plan(&mut self, job: &Job<A::In>) -> Result<&(Question, Route)> {
        let lens = [job.a.len(), job.b.len()];
        let direct = self.algebra.direct_cost();
        // No transform is this fast, so the bases need not even be set up.
        let short = job.method != Method::Transform && is_tiny(lens[0], lens[1]);
        let bases = if short || job.method == Method::Direct { [None; 3] } else { self.algebra.bases() };
        let question = Question {
            lens,
            target: job.target.clone(),
            method: job.method,
            same_kernel: job.same_kernel,
            direct,
            bases,
        };
        if self.last.as_ref().is_none_or(|(last, _)| *last != question) {
            let route =
                question.answer().ok_or(Error::NoRoot { order: (lens[0] + lens[1]).next_power_of_two() as u64 })?;
            self.last = Some((question, route));
        }
        Ok(self.last.as_ref().expect("just planned"))
    }

    pub fn explain(&mut self, job: &Job<A::In>) -> Result<Explanation> {
        let (question, route) = self.plan(job)?.clone();
        let basis = route.basis.and_then(|index| question.bases[index]);
        Ok(Explanation {
            backend: A::BACKEND,
            algorithm: match route.step {
                Step::Direct => Algorithm::Direct,
                Step::Single(_) => Algorithm::Transform,
                Step::Blocks(_) => Algorithm::Blocks,
            },
            transform_len: route.step.shape().map(|shape| shape.len),
            primes: route.basis.map_or(Vec::new(), |index| self.algebra.select(index).to_vec()),
            simd: basis.map_or(self.algebra.level(), |basis| basis.geometry.level),
        })
    }

    pub fn run_into(&mut self, job: &Job<A::In>, out: &mut [A::Out]) -> Result<()> {
        self.run(job, &mut |outputs| {
            outputs.write_into(out);
            Ok(())
        })
    }

    pub fn run(&mut self, job: &Job<A::In>, sink: Sink<A::Out>) -> Result<()> {
        let (question, route) = self.plan(job)?;
        let (window, basis, route) =
            (question.window(), route.basis.and_then(|index| question.bases[index]), route.clone());
        if let Some(index) = route.basis {
            self.algebra.select(index);
        }
        let mut run = Run { algebra: &mut self.algebra, kept: &mut self.kept, job, basis };
        match (&job.target, route.step) {
            (_, Step::Single(shape)) if route.wraps => {
                run.single(shape, [job.a, job.b], 0, route.middle, &mut |_, outputs| sink(outputs))
            }
            (Target::Window(_), _) => run.linear(&route, window, &mut |_, outputs| sink(outputs)),
            (&Target::Wrapped(period, wrap), _) => {
                let folded = &mut self.folded;
                make_room(folded, period)?;
                folded.resize(period, run.algebra.zero_out());
                run.linear(&route, window, &mut |algebra, outputs| fold(algebra, &outputs, wrap, folded))?;
                let write = |offset, out: &mut [A::Out]| out.copy_from_slice(&folded[offset..][..out.len()]);
                sink(Outputs { range: 0..period, threads: 1, write: &write })
            }
        }
    }
}

/// Adds outputs of the linear product to the wrapped one.
fn fold<A: Algebra>(algebra: &A, outputs: &Outputs<A::Out>, wrap: Wrap, folded: &mut [A::Out]) -> Result<()> {
    outputs.for_each_strip(algebra.zero_out(), |mut position, mut strip| {
        while !strip.is_empty() {
            let (lap, start) = (position / folded.len(), position % folded.len());
            let count = strip.len().min(folded.len() - start);
            let subtract = wrap == Wrap::Negacyclic && lap % 2 == 1;
            for (sum, &term) in folded[start..].iter_mut().zip(strip) {
                *sum = algebra.accumulate(*sum, term, subtract);
            }
            (position, strip) = (position + count, &strip[count..]);
        }
        Ok(())
    })
}
