//! Convolution of real and complex floats.
//!
//! Ordinary inputs go straight through the transform. If what comes out is not
//! finite, or if an input is too small to keep its precision, the job is done
//! again with care: [`special`] for NaN and infinity, scaling for the rest.

mod algebra;
mod bound;
mod direct;
mod dot;
mod exact;
mod sample;
mod special;
mod stencil;

use std::sync::atomic::Ordering::Relaxed;

use num_traits::Float;

use self::algebra::{FloatAlgebra, Vectorized};
use self::sample::{Sample, all_finite, exponent_of, greatest, reals, reals_mut, times_two_to, to_f64, two_to};
use crate::algorithms::algebra::Algebra;
use crate::algorithms::direct::{FEW_TAPS, is_short, with_few_taps};
use crate::algorithms::partitioned::Partitioned;
use crate::algorithms::pipeline::Pipeline;
use crate::elements::kronecker::Kronecker;
use crate::elements::strategy::{Filter, Strategy};
use crate::job::{Input, Job};
use crate::memory::collected;
use crate::{Error, Explanation, Method, Result, SimdLevel};

/// See [`Strategy::unplanned`].
#[inline]
pub fn unplanned<T: Vectorized>(a: &[T], b: &[T], out: &mut [T], level: impl FnOnce() -> SimdLevel) -> bool {
    let (signal, taps) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    if signal.len() <= FEW_TAPS || (T::PARTS == 2 && is_short(a.len(), b.len()) && taps.len() <= FEW_TAPS) {
        return with_few_taps(signal, taps, out, T::zero(), |sum, x, y| sum + x * y, |sum| sum);
    }
    let is_quick = FloatAlgebra::<T>::is_surely_direct(a.len(), b.len());
    if is_quick {
        T::direct(level(), signal, taps, 0, out);
    }
    is_quick
}

/// Between this and its reciprocal, products and their sums are far from both ends of the range.
fn ordinary_limit<T: Sample>() -> f64 {
    two_to(T::MAX_EXPONENT / 4)
}

fn has_ordinary_value<T: Sample>(values: &[T]) -> bool {
    reals(values).iter().any(|x| to_f64(x.abs()) >= 1.0 / ordinary_limit::<T>())
}

pub struct Floating<T: Vectorized> {
    pipeline: Pipeline<FloatAlgebra<T>>,
    exact: Option<Box<Kronecker>>,
}

impl<T: Vectorized> Floating<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self { pipeline: Pipeline::new(FloatAlgebra::new(level)), exact: None }
    }

    fn level(&self) -> SimdLevel {
        self.pipeline.algebra.level()
    }

    fn exact(&mut self) -> &mut Kronecker {
        let level = self.level();
        self.exact.get_or_insert_with(|| Box::new(Kronecker::new(level)))
    }

    /// Runs the job as it is, and says whether the outputs are right.
    fn try_ordinary(&mut self, job: &Job<T>, out: &mut [T]) -> Result<bool> {
        // A silent input is common, and needs no care.
        let is_precise = |input: Input<T>| {
            !input.all_runs(|run| !has_ordinary_value(run)) || input.all_runs(|run| run.iter().all(T::is_zero))
        };
        if !(is_precise(job.a) && is_precise(Input::Slice(job.b))) && self.pipeline.plan(job)?.transform().is_some() {
            return Ok(false);
        }
        // Each input of a transform reaches every output, so a NaN or an overflow anywhere shows there.
        self.pipeline.algebra.suspect.store(false, Relaxed);
        self.pipeline.run_into(job, out)?;
        Ok(!self.pipeline.algebra.suspect.load(Relaxed))
    }

    /// Convolves the finite values alone, each input scaled to near 1 and the result scaled back.
    fn scaled(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        let normalized = |values: &[T]| {
            let (exponent, mut copy) = (exponent_of(greatest(values)), collected(values.iter().copied())?);
            scale(&mut copy, -exponent);
            Ok((copy, exponent))
        };
        let ((a, a_exponent), (b, b_exponent)) = (normalized(&job.a.in_order()?)?, normalized(job.b)?);
        self.pipeline.run_into(&job.on(&a, &b), out)?;
        scale(out, a_exponent + b_exponent);
        // An output may have overflowed in truth, or only by the rounding noise of larger ones.
        if all_finite(out) { Ok(()) } else { exact::convolve(self.exact(), job, out) }
    }
}

/// Multiplies by a power of two. NaN and infinities become zero.
fn scale<T: Sample>(values: &mut [T], exponent: i32) {
    for x in reals_mut(values) {
        *x = fft_complex::nearest(if x.is_finite() { times_two_to(to_f64(*x), exponent) } else { 0.0 });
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
        if job.method == Method::Exact {
            exact::convolve(self.exact(), job, out)?;
        } else if self.try_ordinary(job, out)? {
            return Ok(());
        } else {
            self.scaled(job, out)?;
        }
        special::mark(job, self.level(), out)
    }

    fn explain(&mut self, job: &Job<T>) -> Result<Explanation> {
        if job.method == Method::Exact { exact::explain(self.exact(), job) } else { self.pipeline.explain(job) }
    }

    fn error_bound(&mut self, job: &Job<T>) -> Result<f64> {
        let plan = if job.method == Method::Exact { None } else { Some(self.pipeline.plan(job)?) };
        bound::absolute(job, plan)
    }

    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>> {
        if method == Method::Exact {
            return Err(Error::Unsupported {
                what: "a stream with the exact method, which could not work in fixed memory",
            });
        }
        let (limit, gain) = (ordinary_limit::<T>(), greatest(taps));
        let is_ordinary = all_finite(taps) && (gain == 0.0 || (1.0 / limit..limit).contains(&gain));
        // Underflow in the transform of a faint chunk shows only if the kernel amplifies it.
        let faint = if gain > two_to(20) { 1.0 / (limit * limit) } else { 0.0 };
        let screen = move |chunk: &[T]| {
            let in_range = |x: f64| x < limit && (x >= faint || x == 0.0);
            reals(chunk).iter().fold(true, |all, x| all & in_range(to_f64(x.abs())))
        };
        let (algebra, method) = (FloatAlgebra::new(self.level()), if is_ordinary { method } else { Method::Direct });
        Ok(Box::new(Partitioned::new(algebra, taps, method, chunk_len, Some(Box::new(screen)))?))
    }

    fn bytes(&self) -> usize {
        self.pipeline.bytes() + self.exact.as_ref().map_or(0, |exact| exact.bytes())
    }
}
