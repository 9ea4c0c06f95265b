//! Sums of products of kept spectra of floats, with every output certified as in [`accuracy`](super::accuracy).
//!
//! An output in doubt is certified by some of its terms, or summed. If there are many such, or the operands are
//! out of range, the sum is taken from the operands themselves, with all the repairs.

use num_traits::Zero;
use transform_core::support::Buffer;

use super::accuracy::Norms;
use super::accuracy::scan::{first_below, size};
use super::algebra::FloatAlgebra;
use super::bound;
use super::sample::{Sample, to_f64};
use super::vectorized::Vectorized;
use crate::algorithms::direct::{factors, vectorized};
use crate::algorithms::outputs::Destination;
use crate::algorithms::spectra::Accumulator;
use crate::elements::strategy::{Pair, Summation, Values, values_mut, values_of};
use crate::elements::untransformed::Untransformed;
use crate::job::Target;
use crate::memory::make_room;
use crate::{Method, Result, SimdLevel};

/// A product of its own takes as long as so many terms for each point of its transform.
const TERMS_PER_POINT: usize = 32;

/// Terms are looked at this many at a time.
const STRIP: usize = 64;

pub struct FloatSpectra<T: Vectorized> {
    pub accumulator: Accumulator<FloatAlgebra<T>>,
    pub untransformed: Untransformed<T>,
}

struct Operand<T> {
    spectrum: Buffer<T>,
    terms: Vec<T>,
    /// `None` if it is out of range, or not finite.
    norm: Option<f64>,
}

fn operands<'a, T: Sample>(pair: &Pair<'a>) -> [&'a Operand<T>; 2] {
    pair.map(values_of)
}

impl<T: Vectorized> FloatSpectra<T> {
    /// The bound of the plain sum, if it can be taken.
    fn error(&self, pairs: &[Pair]) -> Option<f64> {
        let norms = pairs.iter().map(operands::<T>).map(|[a, b]| Some(a.norm? * b.norm?)).sum::<Option<f64>>()?;
        Some(bound::of_sum::<T>(&self.accumulator.sum, self.accumulator.shape, pairs.len()) * norms)
    }

    /// Sees to each output whose magnitude does not show that its terms come to `least`, unless that takes too long.
    fn certify(&self, pairs: &[Pair], least: f64, out: &mut [T]) -> bool {
        let Accumulator { sum, shape, .. } = &self.accumulator;
        let (start, period) = match sum.target {
            Target::Window(ref window) => (window.start, usize::MAX),
            Target::Wrapped(period, _) => (0, period),
        };
        let (mut budget, mut next) = ((TERMS_PER_POINT * shape.len).saturating_mul(pairs.len()), 0);
        while let Some(offset) = first_below(sum.level, &out[next..], bound::doubtful::<T>(least)) {
            let position = next + offset;
            next = position + 1;
            // The outputs of each linear product that go into this one, with their laps.
            let shares = pairs.iter().map(operands::<T>).flat_map(|[a, b]| {
                let (a, b) = (&a.terms[..], &b.terms[..]);
                let end = if a.is_empty() || b.is_empty() { 0 } else { a.len() + b.len() - 1 };
                (start + position..end).step_by(period).enumerate().map(move |(lap, k)| (a, b, k, lap))
            });
            let mut missing = least;
            for (a, b, k, _) in shares.clone() {
                let Some(left) = budget.checked_sub(take_magnitudes(sum.level, factors(a, b, k), &mut missing)) else {
                    return false;
                };
                budget = left;
                if missing <= 0.0 {
                    break;
                }
            }
            if missing > 0.0 {
                out[position] = shares.fold(T::zero(), |total, (a, b, k, lap)| {
                    let mut share = [T::zero()];
                    T::direct(sum.level, a, b, k, &mut share);
                    if lap % 2 == 1 && sum.target.is_negacyclic() { total - share[0] } else { total + share[0] }
                });
            }
        }
        true
    }
}

/// Lowers `missing` by the magnitudes of the products of `a` with `b` backwards, until none is. Returns about how many.
fn take_magnitudes<T: Sample>(level: SimdLevel, [a, b]: [&[T]; 2], missing: &mut f64) -> usize {
    vectorized(
        level,
        #[inline(always)]
        move |_| {
            let mut taken = STRIP;
            for (a, b) in a.chunks(STRIP).zip(b.rchunks(STRIP)) {
                let mut terms = [T::Real::zero(); STRIP];
                terms
                    .iter_mut()
                    .zip(a.iter().zip(b.iter().rev()))
                    .for_each(|(term, (&x, &y))| *term = size(x) * size(y));
                for half in [32, 16, 8, 4, 2, 1] {
                    (0..half).for_each(|index| terms[index] = terms[index] + terms[index + half]);
                }
                (*missing, taken) = (*missing - to_f64(terms[0]), taken + STRIP);
                if *missing <= 0.0 {
                    break;
                }
            }
            taken
        },
    )
}

impl<T: Vectorized> Summation<T> for FloatSpectra<T> {
    fn blank(&self) -> Box<Values> {
        Box::new(Operand::<T> { spectrum: Buffer::new(), terms: Vec::new(), norm: None })
    }

    fn transform(&mut self, terms: &[T], values: &mut Values) -> Result<()> {
        let operand: &mut Operand<T> = values_mut(values);
        make_room(&mut operand.terms, terms.len())?;
        operand.terms.extend_from_slice(terms);
        operand.norm = match self.accumulator.algebra.guard.admit([terms, &[num_traits::One::one()]]) {
            Norms::InRange(sums) => Some(bound::norms(sums)),
            Norms::Silent => Some(0.0),
            Norms::OutOfRange => None,
        };
        self.accumulator.transform(terms, &mut operand.spectrum)
    }

    fn sum(&mut self, pairs: &[Pair], out: &mut [T]) -> Result<()> {
        if let Some(error) = self.error(pairs) {
            let pair = |index: usize| operands::<T>(&pairs[index]).map(|operand| &operand.spectrum);
            self.accumulator.sum(pairs.len(), &pair, Destination::Slice(out))?;
            let is_plain = self.accumulator.sum.method == Method::Transform || error == 0.0;
            if is_plain || self.certify(pairs, error / bound::tolerance::<T>(), out) {
                return Ok(());
            }
        }
        let pair = |index: usize| operands::<T>(&pairs[index]).map(|operand| &operand.terms[..]);
        self.untransformed.with_job(pairs.len(), &pair, |strategy, job| strategy.convolve(job, out))
    }

    fn error_bound(&mut self, pairs: &[Pair]) -> Result<f64> {
        let pair = |index: usize| operands::<T>(&pairs[index]).map(|operand| &operand.terms[..]);
        let apart = self.untransformed.with_job(pairs.len(), &pair, |strategy, job| strategy.error_bound(job))?;
        // The terms of an output that is summed come to less than the error over the tolerance.
        let summed = 6.0 * self.accumulator.sum.terms() * bound::unit::<T>() / bound::tolerance::<T>();
        Ok(self.error(pairs).map_or(apart, |error| apart.max(error * summed.max(1.0))))
    }
}
