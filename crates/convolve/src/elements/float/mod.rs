//! Convolution of real and complex floats.
//!
//! Direct sums are local as they are. Transform products are made so by [`accuracy`].

mod accuracy;
mod algebra;
mod bound;
mod direct;
mod dot;
mod exact;
mod overflow;
mod periodic;
mod sample;
mod separable;
mod spectra;
mod spread;
mod stream;
mod sums;
mod vectorized;

use std::sync::atomic::Ordering::Relaxed;

use transform_core::support::Buffer;

use self::algebra::FloatAlgebra;
use self::sample::{all_finite, are_finite, map_parts, reals, reals_mut};
use self::spectra::FloatSpectra;
use self::stream::FloatStream;
pub use self::vectorized::Vectorized;
use crate::algorithms::algebra::Algebra;
use crate::algorithms::direct::{SHORT, longer_first, with_few_taps};
use crate::algorithms::pipeline::Pipeline;
use crate::algorithms::spectra::Accumulator;
use crate::elements::strategy::{Blend, Filter, Strategy, Summation};
use crate::elements::untransformed::Untransformed;
use crate::job::{Job, SumOfProducts};
use crate::memory::filled;
use crate::{Error, Explanation, Method, Result, SimdLevel};

pub struct Floating<T: Vectorized> {
    pipeline: Pipeline<FloatAlgebra<T>>,
    /// The outputs of a second run.
    again: Buffer<T>,
}

impl<T: Vectorized> Floating<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self { pipeline: Pipeline::new(FloatAlgebra::new(level)), again: Buffer::new() }
    }

    fn level(&self) -> SimdLevel {
        self.pipeline.algebra.level()
    }

    /// Runs the job by any method but the exact one. Says whether no sum can have overflowed on the way.
    fn run(&mut self, job: &Job<T>, out: &mut [T]) -> Result<bool> {
        self.pipeline.algebra.guard.certifies = job.method != Method::Transform;
        self.pipeline.algebra.suspect.store(false, Relaxed);
        self.pipeline.run_into(job, out)?;
        let is_suspect = self.pipeline.algebra.suspect.load(Relaxed) || self.pipeline.has_added_outputs(job);
        Ok(!is_suspect || are_finite(self.level(), out))
    }

    fn exactly(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        exact::convolve(self.pipeline.algebra.guard.workspace.exact(), job, out)?;
        if job.a.all_runs(all_finite) && all_finite(job.b) {
            return Ok(());
        }
        // NaN and infinities fall where they do in the product of the signs.
        let signs = |values: &[T]| {
            let mut signs = filled(values.len(), T::zero())?;
            map_parts(self.level(), values, &mut signs, |x| if x.is_finite() && x != 0.0 { x.signum() } else { x });
            Ok::<_, Error>(signs)
        };
        let (a, b, mut classes) = (signs(&job.a.in_order()?)?, signs(job.b)?, filled(out.len(), T::zero())?);
        self.run(&Job { method: Method::Auto, ..job.on(&a, &b) }, &mut classes)?;
        let parts = reals_mut(out).iter_mut().zip(reals(&classes));
        parts.filter(|(_, class)| !num_traits::Float::is_finite(**class)).for_each(|(output, class)| *output = *class);
        Ok(())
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

    /// It gives up if an output is not finite.
    fn unplanned(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        let [signal, taps] = longer_first(a, b);
        if signal.len() <= SHORT / T::PARTS
            && with_few_taps(signal, taps, out, T::zero(), |sum, x, y| sum + x * y, |sum| sum)
        {
            return all_finite(out);
        }
        direct::cost::<T>(self.level()).is_short([a.len(), b.len()]) && T::direct(self.level(), signal, taps, 0, out)
    }

    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        if job.method == Method::Exact {
            return self.exactly(job, out);
        }
        if self.run(job, out)? { Ok(()) } else { self.mend_overflow(job, out) }
    }

    fn explain(&mut self, job: &Job<T>) -> Result<Explanation> {
        match job.method {
            Method::Exact => exact::explain(self.pipeline.algebra.guard.workspace.exact(), job),
            _ => self.pipeline.explain(job),
        }
    }

    fn error_bound(&mut self, job: &Job<T>) -> Result<f64> {
        if job.method == Method::Exact {
            return bound::absolute(job, None);
        }
        let periodic = self.pipeline.periodic(job).and_then(|(_, periods)| periodic::relative_error::<T>(periods));
        // A second run is on copies, which may take another route.
        let a = job.a.in_order()?;
        let again = job.on(&a, job.b);
        let bound = if overflow::excess(job).is_some() {
            bound::absolute(&again, Some(self.pipeline.plan(&again)?))?
        } else {
            0.0
        };
        let bound = periodic.map_or(bound, |relative| bound.max(bound::times_norms(relative, &a, job.b, job.terms())));
        Ok(bound.max(bound::absolute(job, Some(self.pipeline.plan(job)?))?))
    }

    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>> {
        if method == Method::Exact {
            return Err(Error::Unsupported {
                what: "a stream with the exact method, which could not work in fixed memory",
            });
        }
        Ok(Box::new(FloatStream::new(self.level(), taps, method, chunk_len)?))
    }

    fn blend(&self) -> Option<Blend<T>> {
        Some(stream::blend)
    }

    fn summation(&self, sum: &SumOfProducts) -> Result<Option<Box<dyn Summation<T>>>> {
        let accumulator = Accumulator::new(FloatAlgebra::new(sum.level), sum)?.filter(|_| sum.method != Method::Exact);
        let untransformed = Untransformed::new(self.at_level(sum.level), sum);
        Ok(accumulator.map(|accumulator| Box::new(FloatSpectra { accumulator, untransformed }) as _))
    }

    fn forget_kernel(&mut self) {
        self.pipeline.forget_kernel();
    }

    fn bytes(&self) -> usize {
        self.pipeline.bytes() + self.again.bytes()
    }
}
