//! Sums that overflow on the way to a finite value, or that hide an infinity's sign by it.
//!
//! Their terms' magnitudes add up to the end of the range at least. So they can be computed from inputs that are
//! scaled down until nothing overflows, and what underflows then is far too small to matter.

use num_traits::Float;

use super::sample::{
    Sample, are_finite, exponent_of, greatest, largest, map_parts, reals, reals_mut, times_two_to, to_f64, two_to,
};
use super::vectorized::Vectorized;
use super::{Floating, bound};
use crate::algorithms::direct::vectorized;
use crate::job::{Input, Job, Span, Target, Wanted};
use crate::memory::filled;
use crate::{Method, Result, SimdLevel};

/// An array is mended in so many parts.
const BANDS: usize = 8;

/// By how many bits sums of so many `terms`, with factors up to these, must be scaled down to stay in range.
pub fn excess_of<T: Sample>([a, b]: [f64; 2], terms: f64) -> Option<i32> {
    let bits = exponent_of(a) + exponent_of(b) + exponent_of(terms * T::PARTS as f64) + 4 - T::MAX_EXPONENT;
    (bits > 0 && a.min(b) > 0.0).then_some(bits)
}

/// As [`excess_of`], for the sums of a job.
pub fn excess<T: Sample>(job: &Job<T>) -> Option<i32> {
    let mut peak = 0.0_f64;
    job.a.all_runs(|run| {
        peak = peak.max(greatest(run));
        true
    });
    excess_of::<T>([peak, greatest(job.b)], job.terms())
}

/// How to share those bits between a signal and its taps. One alone could lose values that matter.
pub fn shares<T: Sample>(bits: i32) -> [i32; 2] {
    if bits > T::MAX_EXPONENT / 2 { [bits / 2, bits - bits / 2] } else { [0, bits] }
}

/// Divides by `2^bits`. No value becomes zero, since that would make NaN of an infinity.
pub fn scale_down<T: Sample>(level: SimdLevel, values: &[T], bits: i32, out: &mut [T]) {
    let (factor, least) = (two_to(-bits), T::least());
    map_parts(
        level,
        values,
        out,
        |x| if (x.abs() * factor < least) & (x != 0.0) { least.copysign(x) } else { x * factor },
    );
}

/// Replaces each part that is not finite by that of `scaled`, times `2^bits`.
pub fn replace<T: Sample>(level: SimdLevel, scaled: &[T], bits: i32, out: &mut [T]) {
    let factors = [two_to(bits / 2), two_to(bits - bits / 2)];
    vectorized(
        level,
        #[inline(always)]
        |_| {
            for (output, &x) in reals_mut(out).iter_mut().zip(reals(scaled)) {
                let other = crate::Float::nearest(to_f64(x) * factors[0] * factors[1]);
                *output = if output.is_finite() { *output } else { other };
            }
        },
    );
}

impl<T: Vectorized> Floating<T> {
    /// Makes `out` right after a run that left some of it not finite.
    pub(super) fn mend_overflow(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        let Some(bits) = excess(job) else { return Ok(()) };
        match job.spans().first() {
            // Only the kernel is scaled, so bands of an array can go alone, and need less memory.
            Some(Span { target: Target::Window(rows), convolved: true, .. }) if shares::<T>(bits)[0] == 0 => {
                let (mut spans, pitch, height) =
                    (job.spans().to_vec(), out.len() / rows.len(), rows.len().div_ceil(BANDS));
                for (band, first) in out.chunks_mut(height * pitch).zip(rows.clone().step_by(height)) {
                    spans[0].target = Target::Window(first..first + band.len() / pitch);
                    if !are_finite(self.level(), band) {
                        self.run_scaled(&Job { wanted: Wanted::Array(&spans), ..*job }, bits, band)?;
                    }
                }
                Ok(())
            }
            _ => self.run_scaled(job, bits, out),
        }
    }

    /// Replaces the outputs that are not finite by those of inputs that are scaled down by so many bits.
    fn run_scaled(&mut self, job: &Job<T>, bits: i32, out: &mut [T]) -> Result<()> {
        let level = self.level();
        let scaled = |values: &[T], bits: i32| {
            filled(values.len(), T::zero()).map(|mut copy| {
                scale_down(level, values, bits, &mut copy);
                copy
            })
        };
        let [a_bits, b_bits] = shares::<T>(bits);
        let (a, b) = ((a_bits > 0).then(|| scaled(&job.a.in_order()?, a_bits)).transpose()?, scaled(job.b, b_bits)?);
        let scaled = Job { a: a.as_deref().map_or(job.a, Input::Slice), ..job.on(&[], &b) };
        let mut again = std::mem::take(&mut self.again);
        again.grow(out.len(), T::zero())?;
        self.run(&scaled, &mut again[..out.len()])?;
        self.again = again;

        // The error hides whether an output is in range if it is near the end of the range itself, or the output is.
        let top = times_two_to(largest::<T>(), -bits);
        let slack = top * bound::tolerance::<T>() / 16.0;
        let is_near = |y: &T::Real| (top.next_up()..=top + slack).contains(&to_f64(y.abs()));
        if bits > T::PRECISION / 2 || reals(&self.again[..out.len()]).iter().any(is_near) {
            let error = bound::absolute(&scaled, Some(self.pipeline.plan(&scaled)?))?;
            let is_unsure = |(x, y): (&T::Real, &T::Real)| !x.is_finite() && to_f64(y.abs()) <= top + error;
            if error > top / 1024.0 && reals(out).iter().zip(reals(&self.again)).any(is_unsure) {
                // Every method gives the same exact sums, and a forced one may be very slow on their limbs.
                return self.exactly(&Job { method: Method::Auto, wanted: job.wanted.clone(), ..*job }, out);
            }
            // What may have overflowed by its error alone is taken to be finite.
            for y in reals_mut(&mut self.again).iter_mut().filter(|y| is_near(y) && to_f64(y.abs()) <= top + error) {
                *y = crate::Float::nearest(top.copysign(to_f64(*y)));
            }
        }
        replace(level, &self.again, bits, out);
        Ok(())
    }
}
