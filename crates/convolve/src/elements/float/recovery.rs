//! What is done when outputs are not finite, or an input is too faint for a transform.

use num_traits::Float;

use super::algebra::Vectorized;
use super::outliers::{Kind, Outliers};
use super::sample::{exponent_of, greatest, largest, reals, reals_mut, scale, times_two_to, to_f64};
use super::{Floating, bound, exact, special};
use crate::job::Job;
use crate::memory::{collected, filled};
use crate::{Method, Result};

/// The same job with input `side` replaced.
fn with_input<'a, T>(job: &Job<'a, T>, mut inputs: [&'a [T]; 2], side: usize, values: &'a [T]) -> Job<'a, T> {
    inputs[side] = values;
    Job { same_kernel: job.same_kernel && side == 0, ..job.on(inputs[0], inputs[1]) }
}

impl<T: Vectorized> Floating<T> {
    /// Makes `out` right after a plain run that left some of it not finite.
    pub(super) fn recover(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        let a = job.a.in_order()?;
        if self.pipeline.plan(job)?.transform().is_none() {
            return self.mend_sums(job, [&a, job.b], out);
        }
        let mut copies = std::mem::take(&mut self.copies);
        let result = self.transform_again(job, [&a, job.b], &mut copies, out);
        self.copies = copies;
        result
    }

    /// Leaves out what spoilt the transforms, so that the other outputs are as if it were not there.
    fn transform_again(
        &mut self,
        job: &Job<T>,
        inputs: [&[T]; 2],
        [a, b]: &mut [Vec<T>; 2],
        out: &mut [T],
    ) -> Result<()> {
        let find = |side: usize, kind, rest| Outliers::find(job, side, inputs[side], kind, Some(rest));
        let found = [find(0, Kind::NotFinite, a)?, find(1, Kind::NotFinite, b)?];
        if !found.iter().all(Outliers::are_none) {
            let rest = if found[1].are_none() { with_input(job, inputs, 0, a) } else { job.on(a, b) };
            self.rounded(&rest, out)?;
            return special::mark_found(job, inputs[0], found, self.level(), out);
        }
        for (side, rest) in [a, b].into_iter().enumerate() {
            let mut huge = Outliers::find(job, side, inputs[side], Kind::huge(job, inputs[1 - side]), None)?;
            if huge.are_few() && !huge.are_none() {
                huge.indices().for_each(|index| rest[index] = T::zero());
                self.rounded(&with_input(job, inputs, side, rest), out)?;
                return huge.merge_sums(inputs[side], inputs[1 - side], out, |rest, sum| rest + sum);
            }
        }
        self.scaled(job, out)
    }

    /// Direct sums are right as they are, unless a partial sum overflowed.
    fn mend_sums(&mut self, job: &Job<T>, inputs: [&[T]; 2], out: &mut [T]) -> Result<()> {
        let finite_or = |output: f64, other| if output.is_finite() { output } else { other };
        for side in 0..2 {
            let mut huge = Outliers::find(job, side, inputs[side], Kind::huge(job, inputs[1 - side]), None)?;
            if huge.are_none() {
                return Ok(());
            }
            if huge.are_few() {
                huge.merge_sums(inputs[side], inputs[1 - side], out, finite_or)?;
                return special::mark(job, self.level(), out);
            }
        }
        let mut others = filled(out.len(), T::zero())?;
        self.scaled(job, &mut others)?;
        for (output, &other) in reals_mut(out).iter_mut().zip(reals(&others)).filter(|(output, _)| !output.is_finite())
        {
            *output = other;
        }
        special::mark(job, self.level(), out)
    }

    /// Convolves the finite values alone, each input scaled to near 1 and the result scaled back.
    pub(super) fn scaled(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        let normalized = |values: &[T]| {
            let (exponent, mut copy) = (exponent_of(greatest(values)), collected(values.iter().copied())?);
            scale(&mut copy, -exponent);
            Ok((copy, exponent))
        };
        let ((a, a_exponent), (b, b_exponent)) = (normalized(&job.a.in_order()?)?, normalized(job.b)?);
        let (near_one, top) = (job.on(&a, &b), times_two_to(largest::<T>(), -a_exponent - b_exponent));
        self.try_plain(&near_one, out)?;
        // An output may have overflowed in truth, or only by the rounding noise of larger ones.
        if greatest(out) > top {
            let noise = bound::absolute(&near_one, Some(self.pipeline.plan(&near_one)?))?;
            if noise > top / 1024.0 || reals(out).iter().any(|x| (top..=top + noise).contains(&to_f64(x.abs()))) {
                // Every method gives the same exact sums, and a forced one may be very slow on their limbs.
                let any_way = Job { method: Method::Auto, wanted: job.wanted.clone(), ..*job };
                return exact::convolve(self.exact(), &any_way, out);
            }
        }
        scale(out, a_exponent + b_exponent);
        Ok(())
    }
}
