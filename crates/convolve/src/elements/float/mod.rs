//! Convolution of real and complex floats.
//!
//! Ordinary inputs go straight through. If what comes out is not finite, or if
//! an input is too small to keep its precision, [`recovery`] takes over.

mod algebra;
mod bound;
mod direct;
mod dot;
mod exact;
mod few_complex_taps;
mod few_taps;
mod outliers;
mod ranged;
mod recovery;
mod sample;
mod short;
mod special;
mod spread;
mod stencil;
mod stream;
mod sums;

use std::sync::atomic::Ordering::Relaxed;

use num_traits::Float;

use self::algebra::FloatAlgebra;
pub use self::algebra::Vectorized;
use self::sample::{Sample, all_finite, largest, reals, reals_mut, to_f64, two_to};
pub use self::short::unplanned;
use self::stream::FloatStream;
use crate::algorithms::algebra::Algebra;
use crate::algorithms::pipeline::Pipeline;
use crate::elements::kronecker::Kronecker;
use crate::elements::strategy::{Filter, Strategy};
use crate::job::{Input, Job};
use crate::{Error, Explanation, Method, Result, SimdLevel};

/// Whether a finite value is so large that no rounding error of a transform is lost to underflow.
fn has_ordinary_value<T: Sample>(values: &[T]) -> bool {
    reals(values).iter().any(|x| (two_to(-T::MAX_EXPONENT / 4)..=largest::<T>()).contains(&to_f64(x.abs())))
}

pub struct Floating<T: Vectorized> {
    pipeline: Pipeline<FloatAlgebra<T>>,
    exact: Option<Box<Kronecker>>,
    /// The inputs without their outliers.
    copies: [Vec<T>; 2],
}

impl<T: Vectorized> Floating<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self { pipeline: Pipeline::new(FloatAlgebra::new(level)), exact: None, copies: Default::default() }
    }

    fn level(&self) -> SimdLevel {
        self.pipeline.algebra.level()
    }

    fn exact(&mut self) -> &mut Kronecker {
        let level = self.level();
        self.exact.get_or_insert_with(|| Box::new(Kronecker::new(level)))
    }

    /// Runs the job as it is, and says whether the outputs are finite. If not, those of transforms may be missing.
    fn try_plain(&mut self, job: &Job<T>, out: &mut [T]) -> Result<bool> {
        self.pipeline.algebra.suspect.store(false, Relaxed);
        self.pipeline.run_into(job, out)?;
        Ok(!self.pipeline.algebra.suspect.load(Relaxed) && (!self.pipeline.has_added_outputs(job) || all_finite(out)))
    }

    /// By any method but the exact one.
    fn rounded(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        // A silent input is common, and needs no care.
        let is_precise = |input: Input<T>| {
            !input.all_runs(|run| !has_ordinary_value(run)) || input.all_runs(|run| run.iter().all(T::is_zero))
        };
        if !(is_precise(job.a) && is_precise(Input::Slice(job.b))) && self.pipeline.plan(job)?.transform().is_some() {
            self.scaled(job, out)?;
            return special::mark(job, self.level(), out);
        }
        if self.try_plain(job, out)? { Ok(()) } else { self.recover(job, out) }
    }
}

impl<T: Vectorized> Strategy<T> for Floating<T> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>> {
        Box::new(Self::new(level))
    }

    fn zero(&self) -> T {
        T::zero()
    }

    fn conjugate(&self, values: &mut [T]) {
        if T::PARTS == 2 {
            reals_mut(values).iter_mut().skip(1).step_by(2).for_each(|imaginary| *imaginary = -*imaginary);
        }
    }

    fn unplanned(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        unplanned(a, b, out, || self.level())
    }

    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        if job.method != Method::Exact {
            return self.rounded(job, out);
        }
        exact::convolve(self.exact(), job, out)?;
        special::mark(job, self.level(), out)
    }

    fn explain(&mut self, job: &Job<T>) -> Result<Explanation> {
        if job.method == Method::Exact { exact::explain(self.exact(), job) } else { self.pipeline.explain(job) }
    }

    fn error_bound(&mut self, job: &Job<T>) -> Result<f64> {
        if job.method == Method::Exact {
            return bound::absolute(job, None);
        }
        // A second try is on copies, which may take another route.
        let a = job.a.in_order()?;
        let routes = [job, &job.on(&a, job.b), &Job { same_kernel: job.same_kernel, ..job.on(&a, job.b) }];
        let has_others = job.same_kernel || matches!(job.a, Input::Grid(_));
        routes[..if has_others { 3 } else { 1 }]
            .iter()
            .rev()
            .try_fold(0.0, |most: f64, job| Ok(most.max(bound::absolute(job, Some(self.pipeline.plan(job)?))?)))
    }

    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>> {
        if method == Method::Exact {
            return Err(Error::Unsupported {
                what: "a stream with the exact method, which could not work in fixed memory",
            });
        }
        Ok(Box::new(FloatStream::new(self.level(), taps, method, chunk_len)?))
    }

    fn forget_kernel(&mut self) {
        self.pipeline.forget_kernel();
    }

    fn bytes(&self) -> usize {
        let copies: usize = self.copies.iter().map(Vec::capacity).sum();
        self.pipeline.bytes() + copies * size_of::<T>() + self.exact.as_ref().map_or(0, |exact| exact.bytes())
    }
}
