//! A few values that would spoil a transform, or overflow a partial sum. Their terms are added one by one.

use std::ops::Range;

use num_traits::Float;
use transform_core::backend::STAGED;

use super::sample::{Sample, exponent_of, greatest, largest, reals, reals_mut, scale, times_two_to, to_f64, two_to};
use crate::algorithms::reach::Reach;
use crate::job::Job;
use crate::memory::{collected, make_room};
use crate::{Error, Result};

/// So many terms for each input and output take less time than any other way.
const TERMS_FOR_EACH: f64 = 16.0;
/// Finding an outlier's terms takes as long as adding this many.
const SET_UP_TERMS: f64 = 50.0;

/// The values that count as outliers.
#[derive(Clone, Copy)]
pub enum Kind {
    NotFinite,
    /// Finite, and above this.
    Above(f64),
}

impl Kind {
    /// The values whose terms with `other` could make a sum overflow. The terms of the rest
    /// add up to far less than the rounding error of any sum that does.
    pub fn huge<T: Sample>(job: &Job<T>, other: &[T]) -> Self {
        Self::Above(largest::<T>() * two_to(-T::PRECISION - 10) / job.terms() / greatest(other).max(1.0))
    }

    /// Whether any part is one. It does not stop early, so it vectorises.
    #[inline(always)]
    pub fn is_in<T: Sample>(self, values: &[T]) -> bool {
        let (parts, infinity) = (reals(values).iter().map(|x| x.abs()), T::Real::infinity());
        match self {
            Self::NotFinite => !parts.fold(true, |all, x| all & (x < infinity)),
            Self::Above(limit) => {
                let limit = fft_complex::nearest(limit);
                parts.fold(false, |any, x| any | ((x > limit) & (x < infinity)))
            }
        }
    }
}

/// The outliers of one input.
pub struct Outliers {
    reach: Reach,
    /// `None` if there are too many.
    indices: Option<Vec<usize>>,
}

impl Outliers {
    /// Finds them in input `side`. If there is a `rest`, it becomes the input with zeros in their places.
    pub fn find<T: Sample>(
        job: &Job<T>,
        side: usize,
        values: &[T],
        kind: Kind,
        mut rest: Option<&mut Vec<T>>,
    ) -> Result<Self> {
        let (reach, mut indices) = (Reach::new(job, side), Some(Vec::new()));
        let budget = TERMS_FOR_EACH * (job.outputs() as f64 + job.a.len() as f64 + job.b.len() as f64);
        let most = 2 + (budget / (reach.terms() + SET_UP_TERMS)) as usize;
        rest.iter_mut().try_for_each(|rest| make_room(rest, values.len()))?;
        for (chunk, first) in values.chunks(STAGED).zip((0..).step_by(STAGED)) {
            rest.iter_mut().for_each(|rest| rest.extend_from_slice(chunk));
            let range: Range<usize> = if kind.is_in(chunk) { first..first + chunk.len() } else { 0..0 };
            for index in range.filter(|&index| kind.is_in(&values[index..=index])) {
                rest.iter_mut().for_each(|rest| rest[index] = T::zero());
                indices = indices.filter(|indices| indices.len() < most);
                if let Some(indices) = &mut indices {
                    indices.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes: 2 * size_of_val(&indices[..]) })?;
                    indices.push(index);
                }
            }
        }
        Ok(Self { reach, indices })
    }

    /// Where they are, if they are few.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.indices.iter().flatten().copied()
    }

    pub fn are_few(&self) -> bool {
        self.indices.is_some()
    }

    pub fn are_none(&self) -> bool {
        self.indices.as_ref().is_some_and(Vec::is_empty)
    }

    /// Adds their terms to `out`, if they are few. `factor` gives each one's value.
    pub fn add_terms<T: Sample>(&mut self, factor: impl Fn(usize) -> T, other: &[T], out: &mut [T]) {
        for &index in self.indices.iter().flatten() {
            let x = factor(index);
            self.reach.for_each(index, &mut |run| {
                let x = if run.negated { T::zero() - x } else { x };
                let terms = out[run.output..][..run.len].iter_mut().zip(&other[run.other..]);
                terms.for_each(|(sum, &y)| *sum = *sum + x * y);
            });
        }
    }

    /// Sums their finite terms with no overflow on the way, and sets each part of an output
    /// that they reach to `merge` of what it is and that sum.
    pub fn merge_sums<T: Sample>(
        &mut self,
        values: &[T],
        other: &[T],
        out: &mut [T],
        merge: fn(f64, f64) -> f64,
    ) -> Result<()> {
        let peak = self.indices().map(|index| greatest(&values[index..=index])).fold(0.0, f64::max);
        let (exponent, other_exponent) = (exponent_of(peak), exponent_of(greatest(other)));
        let mut other = collected(other.iter().copied())?;
        scale(&mut other, -other_exponent);
        // Pages that no term reaches are never touched.
        let mut sums: Vec<T> =
            bytemuck::try_zeroed_vec(out.len()).map_err(|()| Error::OutOfMemory { bytes: size_of_val(out) })?;
        let scaled = |index: usize| {
            let mut x = [values[index]];
            scale(&mut x, -exponent);
            x[0]
        };
        self.add_terms(scaled, &other, &mut sums);
        for &index in self.indices.iter().flatten() {
            self.reach.for_each(index, &mut |run| {
                let outputs = run.output..run.output + run.len;
                for (output, sum) in reals_mut(&mut out[outputs.clone()]).iter_mut().zip(reals_mut(&mut sums[outputs]))
                {
                    // NaN marks those that are done.
                    if !sum.is_nan() {
                        let whole = times_two_to(to_f64(*sum), exponent + other_exponent);
                        (*output, *sum) = (fft_complex::nearest(merge(to_f64(*output), whole)), T::Real::nan());
                    }
                }
            });
        }
        Ok(())
    }
}
