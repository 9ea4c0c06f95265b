//! Puts NaN and infinities where the direct sum has them, in time `n log n`.
//!
//! A few are [`Outliers`]. If there are more, then for each output, count the terms with a factor that is not finite, and add up
//! the signs of the terms that are infinite. If the sum is plus or minus the
//! count, they are all the same infinity. Otherwise the output is NaN. Both
//! figures are exact integer convolutions.

use num_traits::Float;
use transform_core::backend::Wrap;

use super::outliers::{Kind, Outliers};
use super::sample::{Sample, all_finite, reals, reals_mut, to_f64};
use crate::algorithms::pipeline::Pipeline;
use crate::elements::integer::lifted::Lifted;
use crate::elements::integer::wrapping::Truncate;
use crate::job::{Job, Span, Target, Wanted};
use crate::memory::{collected, filled};
use crate::{Method, Result, SimdLevel};

/// Sets the outputs that a NaN or an infinity reaches.
pub fn mark<T: Sample>(job: &Job<T>, level: SimdLevel, out: &mut [T]) -> Result<()> {
    if job.a.all_runs(all_finite) && all_finite(job.b) {
        return Ok(());
    }
    let a = job.a.in_order()?;
    let find = |side, values| Outliers::find(job, side, values, Kind::NotFinite, None);
    mark_found(job, &a, [find(0, &a)?, find(1, job.b)?], level, out)
}

/// The same for those that have been found in `a`, which is the first input in order, and in the second.
pub fn mark_found<T: Sample>(
    job: &Job<T>,
    a: &[T],
    mut found: [Outliers; 2],
    level: SimdLevel,
    out: &mut [T],
) -> Result<()> {
    if found.iter().all(Outliers::are_few) {
        found[0].add_terms(|index| a[index], job.b, out);
        found[1].add_terms(|index| job.b[index], a, out);
        return Ok(());
    }
    let mut tally =
        Tally { job, a, pipeline: Pipeline::new(Lifted::new(Truncate, level)), product: filled(out.len(), 0)? };
    // A term counts once whichever way round it wraps.
    let cyclic = |target: &Target| match *target {
        Target::Wrapped(period, _) => Target::Wrapped(period, Wrap::Cyclic),
        ref window => window.clone(),
    };
    let spans: Vec<_> = job.spans().iter().map(|span| Span { target: cyclic(&span.target), ..span.clone() }).collect();
    let counted = match &job.wanted {
        Wanted::Sequence(target) => Wanted::Sequence(cyclic(target)),
        Wanted::Array(_) => Wanted::Array(&spans),
    };
    for part in 0..T::PARTS {
        let (mut counts, mut signs) = (filled(out.len(), 0)?, filled(out.len(), 0)?);
        for a_part in 0..T::PARTS {
            let parts = [a_part, a_part ^ part];
            // i·i = −1
            let weight = if parts == [1, 1] { -1 } else { 1 };
            for special in 0..2 {
                let class = |side: usize, x: f64| i64::from(side != special || !x.is_finite());
                tally.add(parts, &counted, 1, &class, &mut counts)?;
                let sign = |side: usize, x: f64| class(side, x) * (i64::from(x > 0.0) - i64::from(x < 0.0));
                tally.add(parts, &job.wanted, weight, &sign, &mut signs)?;
            }
        }
        let outputs = reals_mut(out).iter_mut().skip(part).step_by(T::PARTS);
        for (output, (count, sign)) in outputs.zip(counts.into_iter().zip(signs)).filter(|(_, (count, _))| *count > 0) {
            *output = match sign {
                _ if sign == count => T::Real::infinity(),
                _ if sign == -count => T::Real::neg_infinity(),
                _ => T::Real::nan(),
            };
        }
    }
    Ok(())
}

struct Tally<'a, T> {
    job: &'a Job<'a, T>,
    /// Its first input, in order.
    a: &'a [T],
    pipeline: Pipeline<Lifted<i64, Truncate>>,
    product: Vec<i64>,
}

impl<T: Sample> Tally<'_, T> {
    /// Adds `weight` times the convolution of `figure(side, x)` over the given part of each input.
    fn add(
        &mut self,
        parts: [usize; 2],
        wanted: &Wanted,
        weight: i64,
        figure: &dyn Fn(usize, f64) -> i64,
        sums: &mut [i64],
    ) -> Result<()> {
        let job = self.job;
        let figures = |side: usize, values: &[T]| {
            collected(reals(values).chunks(T::PARTS).map(|value| figure(side, to_f64(value[parts[side]]))))
        };
        let (a, b) = (figures(0, self.a)?, figures(1, job.b)?);
        if a.iter().any(|&x| x != 0) && b.iter().any(|&x| x != 0) {
            let job = Job { wanted: wanted.clone(), method: Method::Auto, ..job.on(&a, &b) };
            self.pipeline.measured(&job).run_into(&job, &mut self.product)?;
            sums.iter_mut().zip(&self.product).for_each(|(sum, term)| *sum += weight * term);
        }
        Ok(())
    }
}
