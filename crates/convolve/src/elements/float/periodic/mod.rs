//! Products of boxes that wrap along each axis, with every output certified as in [`accuracy`](super::accuracy).
//!
//! Outputs in doubt are certified by a few of their terms, summed, or found to have none. If that is not enough,
//! `f32` is tried in `f64`, and at last the product is left to the tiles, which have all the repairs.

mod transforms;

use num_traits::Zero;
use transform_core::product::Wrap;

use self::transforms::Transforms;
pub use self::transforms::relative_error;
use super::accuracy::scan::{Sums, first_below, size};
use super::accuracy::{Guard, Norms};
use super::bound;
use super::sample::{Sample, convert, greatest, to_f64};
use super::vectorized::Vectorized;
use crate::algorithms::direct::vectorized;
use crate::algorithms::product::{BoxProduct, Period};
use crate::memory::{collected, filled};
use crate::{Result, SimdLevel};

/// The most taps that are tried for one output.
const MOST_TAPS: usize = 4096;

type Guarded<T> = (PeriodicFloats<T>, Guard<T>);

pub struct PeriodicFloats<T: Vectorized> {
    level: SimdLevel,
    /// With the periods and the threads that they are for.
    transforms: Option<(Vec<Period>, usize, Transforms<T>)>,
    holds_kernel: bool,
    wider: Option<Box<Guarded<T::Wide>>>,
    /// The taps that are tried, the strong ones first, and the index of each along each axis.
    taps: Vec<T>,
    indices: Vec<usize>,
}

impl<T: Vectorized> PeriodicFloats<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self { level, transforms: None, holds_kernel: false, wider: None, taps: Vec::new(), indices: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        let own = self.transforms.as_ref().map_or(0, |(.., transforms)| transforms.bytes());
        own + self.wider.as_ref().map_or(0, |wider| wider.0.bytes()) + self.indices.capacity() * size_of::<usize>()
    }

    /// Says whether it has made `out` accurate.
    pub fn multiply(&mut self, guard: &Guard<T>, product: &BoxProduct<T>, out: &mut [T]) -> Result<bool> {
        self.holds_kernel &= product.same_kernel;
        match (guard.admit(product.inputs), relative_error::<T>(product.periods)) {
            (Norms::Silent, _) => out.fill(T::zero()),
            (Norms::InRange(sums), Some(error)) => {
                self.plainly(product, out)?;
                let least = error * bound::norms(sums) / bound::tolerance::<T>();
                let is_sure = !guard.certifies
                    || first_below(self.level, out, bound::doubtful::<T>(least)).is_none()
                    || least_terms(self.level, product.inputs, sums) >= least;
                return Ok(is_sure || self.certify(product, least, out)? || self.in_wider(guard, product, out)?);
            }
            _ => return self.in_wider(guard, product, out),
        }
        Ok(true)
    }

    fn plainly(&mut self, product: &BoxProduct<T>, out: &mut [T]) -> Result<()> {
        let BoxProduct { periods, inputs: [a, b], threads, .. } = *product;
        let transforms = match &mut self.transforms {
            Some((known, most, transforms)) if known == periods && *most == threads => transforms,
            stale => {
                (*stale, self.holds_kernel) = (None, false);
                &mut stale.insert((periods.to_vec(), threads, Transforms::new(periods, self.level, threads)?)).2
            }
        };
        if !std::mem::take(&mut self.holds_kernel) {
            transforms.forward(1, b)?;
        }
        self.holds_kernel = true;
        transforms.forward(0, a)?;
        transforms.product(out)
    }

    fn wider(&mut self) -> &mut Guarded<T::Wide> {
        self.wider.get_or_insert_with(|| Box::new((PeriodicFloats::new(self.level), Guard::new(self.level))))
    }

    fn in_wider(&mut self, guard: &Guard<T>, product: &BoxProduct<T>, out: &mut [T]) -> Result<bool> {
        if const { !T::HAS_WIDER } {
            return Ok(false);
        }
        let (level, len) = (self.level, out.len());
        let mut copies = filled(3 * len, T::Wide::zero())?;
        let (inputs, outputs) = copies.split_at_mut(2 * len);
        inputs.chunks_mut(len).zip(product.inputs).for_each(|(copy, values)| _ = convert(level, values, copy));
        let (wider, wider_guard) = self.wider();
        wider_guard.certifies = guard.certifies;
        let product = BoxProduct {
            inputs: inputs.split_at(len).into(),
            same_kernel: false,
            periods: product.periods,
            threads: product.threads,
        };
        Ok(wider.multiply(wider_guard, &product, outputs)? && convert(level, outputs, out))
    }

    /// Sees to each output whose magnitude does not show that its terms come to `least`, unless that takes too long.
    fn certify(&mut self, product: &BoxProduct<T>, least: f64, out: &mut [T]) -> Result<bool> {
        let (mut counts, mut budget, mut taps) = (None::<Vec<T::Wide>>, out.len(), None);
        let limit = bound::doubtful::<T>(least);
        let mut index = vec![0; product.periods.len()];
        let mut next = 0;
        while let Some(position) = first_below(self.level, &out[next..], limit).map(|offset| next + offset) {
            next = position + 1;
            if counts.as_ref().is_some_and(|counts| to_f64(size(counts[position])) < 0.5) {
                out[position] = T::zero();
                continue;
            }
            let (signal, has_all) = *taps.get_or_insert_with(|| self.list_taps(product));
            set_index(product.periods, position, &mut index);
            let (mut sum, mut magnitudes) = (T::zero(), 0.0);
            let mut terms = self.taps.iter().zip(self.indices.chunks(index.len()));
            while magnitudes < least
                && budget > 0
                && let Some((&tap, lags)) = terms.next()
            {
                let (place, is_negated) = behind(product.periods, &index, lags);
                let x = product.inputs[signal][place];
                (sum, magnitudes) = (
                    if is_negated { sum - x * tap } else { sum + x * tap },
                    magnitudes + to_f64(size(x)) * to_f64(size(tap)),
                );
                budget -= 1;
            }
            if magnitudes >= least {
                continue;
            } else if has_all && terms.len() == 0 {
                out[position] = sum;
            } else if counts.is_none() && !T::HAS_WIDER {
                (counts, budget, next) = (Some(self.count_terms(product)?), 2 * out.len(), position);
            } else {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Lists the taps of the sparser input. Returns which is the other, and whether those are all.
    fn list_taps(&mut self, product: &BoxProduct<T>) -> (usize, bool) {
        let nonzero =
            product.inputs.map(|values| values.iter().filter(|value| !value.is_zero()).take(MOST_TAPS + 1).count());
        let side = usize::from(nonzero[1] <= nonzero[0]);
        let (values, axes) = (product.inputs[side], product.periods.len());
        let strong: T::Real = crate::Float::nearest(greatest(values) / 8.0);
        let of_strength = |is_strong| {
            values.iter().enumerate().filter(move |&(_, &tap)| !tap.is_zero() && (size(tap) >= strong) == is_strong)
        };
        self.taps.clear();
        self.indices.resize(nonzero[side].min(MOST_TAPS) * axes, 0);
        for ((position, &tap), index) in of_strength(true).chain(of_strength(false)).zip(self.indices.chunks_mut(axes))
        {
            self.taps.push(tap);
            set_index(product.periods, position, index);
        }
        (1 - side, nonzero[side] <= MOST_TAPS)
    }

    /// How many terms of each output are not zero. The error of this product is far below ½ for any box in memory.
    fn count_terms(&mut self, product: &BoxProduct<T>) -> Result<Vec<T::Wide>> {
        let indicator = |values: &[T]| {
            collected(values.iter().map(|x| if x.is_zero() { Zero::zero() } else { num_traits::One::one() }))
        };
        let (a, b) = (indicator(product.inputs[0])?, indicator(product.inputs[1])?);
        let periods = &collected(product.periods.iter().map(|period| (period.0, Wrap::Cyclic)))?;
        let (mut counts, wider) = (filled(a.len(), T::Wide::zero())?, &mut self.wider().0);
        wider.holds_kernel = false;
        wider.plainly(
            &BoxProduct { periods, inputs: [&a, &b], same_kernel: false, threads: product.threads },
            &mut counts,
        )?;
        Ok(counts)
    }
}

/// A lower bound on the terms of every output, since each meets all of both boxes. It is positive if one is dense.
///
/// Clip the magnitudes to some levels, and divide by those. Then `x, y ≤ 1`, and so `x·y ≥ x + y − 1`.
fn least_terms<T: Sample>(level: SimdLevel, inputs: [&[T]; 2], sums: [Sums; 2]) -> f64 {
    let typical = sums.map(|sums| sums.squares / sums.magnitudes);
    // The fewer large values one box has, the fewer of the other may fall short of their level.
    let levels = [0, 1].map(|side| {
        let density = sums[1 - side].magnitudes / typical[1 - side] / inputs[0].len() as f64;
        <T::Real as crate::Float>::nearest(typical[side] * density / (2 * T::PARTS) as f64)
    });
    let [x, y] = [0, 1].map(|side| {
        let clipped = |values: &[T]| {
            vectorized(
                level,
                #[inline(always)]
                move |_| {
                    let mut sums = [T::Real::zero(); 32];
                    for group in values.as_chunks::<32>().0 {
                        for (sum, &value) in sums.iter_mut().zip(group) {
                            *sum = *sum + if size(value) < levels[side] { size(value) } else { levels[side] };
                        }
                    }
                    sums.into_iter().map(to_f64).sum::<f64>()
                },
            )
        };
        // Runs this short lose under 2⁻¹⁶ to rounding.
        inputs[side].chunks(4096).map(clipped).sum::<f64>() / to_f64(levels[side]) * 0.999
    });
    to_f64(levels[0]) * to_f64(levels[1]) * (x + y - inputs[0].len() as f64)
}

fn set_index(periods: &[Period], mut position: usize, index: &mut [usize]) {
    for (index, &(len, _)) in index.iter_mut().zip(periods).rev() {
        (*index, position) = (position % len, position / len);
    }
}

/// The position of `index − lags` in a box, and whether the way there changes the sign.
fn behind(periods: &[Period], index: &[usize], lags: &[usize]) -> (usize, bool) {
    periods.iter().zip(index.iter().zip(lags)).fold((0, false), |(place, is_negated), (&(len, wrap), (&k, &lag))| {
        (place * len + k + len * usize::from(k < lag) - lag, is_negated ^ (k < lag && wrap == Wrap::Negacyclic))
    })
}
