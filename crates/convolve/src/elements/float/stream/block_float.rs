//! Block floating point: each of a stream's spectra has an exponent of its own, so that blocks may be loud or faint.

use std::ops::Range;

use num_traits::Float;
use transform_core::product::{Factor, Geometry, Multiplier, Multiply, Operand, Shape};

use crate::algorithms::direct::vectorized;
use crate::elements::float::sample::{Sample, exponent_of, extremes, reals, reals_mut, to_f64, two_to};
use crate::memory::filled;
use crate::{Result, SimdLevel};

/// A multiplier whose slots hold values near 1, whatever finite values it is given.
///
/// As in a stream, a slot is either for operands or for sums.
pub struct BlockFloat<T> {
    inner: Box<dyn Multiplier<T>>,
    len: usize,
    /// A slot stands for its values times 2 to this, or for zeros. One more slot is scratch.
    exponents: Vec<Option<i32>>,
    /// Which slots hold an operand with an exponent other than 0, or none, and how many.
    is_unusual: Vec<bool>,
    unusual: usize,
    product_exponent: i32,
}

impl<T: Sample> BlockFloat<T> {
    /// Values within 2 to the power of plus or minus this need no scaling: their products and sums stay in range.
    const STEP: i32 = T::MAX_EXPONENT * 5 / 16;

    pub fn new(inner: Box<dyn Multiplier<T>>) -> Self {
        Self { inner, len: 0, exponents: Vec::new(), is_unusual: Vec::new(), unusual: 0, product_exponent: 0 }
    }

    pub fn geometry(&self) -> Geometry {
        self.inner.geometry()
    }

    pub fn read(&self, start: usize, out: &mut [T]) {
        self.inner.read(start, out);
        if self.product_exponent != 0 {
            scale(self.level(), out, self.product_exponent, false);
        }
    }

    /// Takes some slots of another that is prepared alike.
    pub fn copy_slots(&mut self, other: &Self, slots: Range<usize>) {
        let memory = slots.start * self.len..slots.end * self.len;
        self.inner.slots_mut()[memory.clone()].copy_from_slice(&other.inner.slots()[memory]);
        self.exponents[slots.clone()].copy_from_slice(&other.exponents[slots.clone()]);
        slots.for_each(|slot| self.note(slot, other.is_unusual[slot]));
    }

    fn note(&mut self, slot: usize, is_unusual: bool) {
        self.unusual += usize::from(is_unusual);
        self.unusual -= usize::from(std::mem::replace(&mut self.is_unusual[slot], is_unusual));
    }

    fn level(&self) -> SimdLevel {
        self.inner.geometry().level
    }

    /// Multiplies a slot by a power of two.
    fn rescale(&mut self, slot: usize, exponent: i32) {
        let level = self.level();
        scale(level, &mut self.inner.slots_mut()[slot * self.len..][..self.len], exponent, true);
    }

    /// [`Multiply::sum_products`], for slots of any exponents.
    #[cold]
    fn sum_scaled_products(
        &mut self,
        sum: usize,
        base: Option<usize>,
        count: usize,
        pair: &dyn Fn(usize) -> (usize, usize),
    ) {
        let exponents = std::mem::take(&mut self.exponents);
        let exponent_of = |(a, b): (usize, usize)| Some(exponents[a]? + exponents[b]?);
        let greatest_below =
            |limit: i32| (0..count).map(pair).filter_map(exponent_of).filter(|&exponent| exponent < limit).max();
        let (base_exponent, mut group, scratch) =
            (base.and_then(|base| exponents[base]), greatest_below(i32::MAX), exponents.len());
        let top = base_exponent.max(group);
        self.inner.sum_products(sum, base, 0, pair);
        if let Some((exponent, top)) = base_exponent.zip(top).filter(|(exponent, top)| exponent < top) {
            self.rescale(sum, exponent - top);
        }
        // Products with one exponent are summed as they are.
        while let Some((exponent, top)) = group.zip(top) {
            let into = if exponent == top { sum } else { scratch };
            self.inner.sum_products(into, (into == sum).then_some(sum), 0, pair);
            for slots in (0..count).map(pair).filter(|&slots| exponent_of(slots) == group) {
                self.inner.sum_products(into, Some(into), 1, &|_| slots);
            }
            if into == scratch {
                self.rescale(scratch, exponent - top);
                let (lower, terms) = self.inner.slots_mut().split_at_mut(scratch * self.len);
                let sums = reals_mut(&mut lower[sum * self.len..][..self.len]);
                sums.iter_mut().zip(reals(terms)).for_each(|(sum, &term)| *sum = *sum + term);
            }
            group = greatest_below(exponent);
        }
        self.exponents = exponents;
        self.exponents[sum] = top;
    }
}

/// Multiplies by a power of two. With `flush`, what would be near underflow, and so slow, becomes zero.
fn scale<T: Sample>(level: SimdLevel, values: &mut [T], exponent: i32, flush: bool) {
    let third = exponent.clamp(-3000, 3000) / 3;
    let factors = [third, third, exponent.clamp(-3000, 3000) - 2 * third].map(two_to);
    let least = if flush { to_f64(T::Real::min_positive_value()) * two_to(T::PRECISION) } else { 0.0 };
    vectorized(
        level,
        #[inline(always)]
        move |_| {
            for x in reals_mut(values) {
                let scaled = to_f64(*x) * factors[0] * factors[1] * factors[2];
                *x = crate::Float::nearest(if scaled.abs() < least { 0.0 } else { scaled });
            }
        },
    );
}

impl<T: Sample> Multiply<T> for BlockFloat<T> {
    fn prepare(&mut self, shape: &Shape, slots: usize, threads: usize) -> Result<()> {
        (self.len, self.exponents, self.unusual) = (shape.len, filled(slots, Some(0))?, 0);
        self.is_unusual = filled(slots, false)?;
        self.inner.prepare(shape, slots + 1, threads)
    }

    fn multiply(&mut self, _: Operand<T>, _: Factor<Operand<T>>) -> Result<()> {
        unreachable!("a stream multiplies in slots")
    }

    fn evaluate(&mut self, a: Operand<T>, slot: usize) {
        let (level, mut peak, mut has_subnormal) = (self.level(), 0.0_f64, false);
        a.for_each_piece(0..a.count(), T::zero(), |_, values| {
            let (greatest, least) = vectorized(
                level,
                #[inline(always)]
                |_| extremes(values),
            );
            (peak, has_subnormal) =
                (peak.max(greatest), has_subnormal || least < to_f64(T::Real::min_positive_value()));
        });
        let exponent = exponent_of(peak) / Self::STEP * Self::STEP;
        self.exponents[slot] = (peak > 0.0).then_some(exponent);
        self.note(slot, self.exponents[slot] != Some(0));
        if exponent == 0 && !has_subnormal {
            return self.inner.evaluate(a, slot);
        }
        let fill = |start: usize, out: &mut [T]| {
            a.for_each_piece(start..start + out.len(), T::zero(), |offset, values| {
                out[offset..][..values.len()].copy_from_slice(values)
            });
            scale(level, out, -exponent, true);
        };
        self.inner.evaluate(Operand::Computed { len: a.count(), fill: &fill }, slot);
    }

    fn sum_products(&mut self, sum: usize, base: Option<usize>, count: usize, pair: &dyn Fn(usize) -> (usize, usize)) {
        let base = base.filter(|&base| self.exponents[base].is_some());
        if self.unusual == 0 && base.is_none_or(|base| self.exponents[base] == Some(0)) {
            self.exponents[sum] = (base.is_some() || count > 0).then_some(0);
            return self.inner.sum_products(sum, base, count, pair);
        }
        self.sum_scaled_products(sum, base, count, pair);
    }

    fn interpolate(&mut self, slot: usize) {
        self.product_exponent = self.exponents[slot].unwrap_or(0);
        self.inner.interpolate(slot);
    }
}
