//! Correctly rounded convolution.
//!
//! Every finite float is an integer times the last place of the finest value
//! in its input. The integers are convolved exactly, and each sum is rounded once.

use super::sample::{Sample, reals, reals_mut, times_two_to, to_f64};
use crate::elements::kronecker::{BigSequence, Kronecker};
use crate::job::Job;
use crate::{Explanation, Result};

/// NaN and infinities count as zero.
pub fn convolve<T: Sample>(integers: &mut Kronecker, job: &Job<T>, out: &mut [T]) -> Result<()> {
    let (unit, out) = (pack(integers, job)?, reals_mut(out));
    integers.convolve(
        job,
        #[inline(always)]
        |index, negative, magnitude| {
            let sign = u64::from(negative) << 63;
            out[index] = crate::Float::nearest(f64::from_bits(round::<T>(magnitude, unit).to_bits() | sign));
            Ok(())
        },
    )
}

pub fn explain<T: Sample>(integers: &mut Kronecker, job: &Job<T>) -> Result<Explanation> {
    pack(integers, job)?;
    integers.explain(job)
}

/// Lays out the inputs as integers. Returns the exponent of the unit of their product.
fn pack<T: Sample>(integers: &mut Kronecker, job: &Job<T>) -> Result<i32> {
    let a = job.a.in_order()?;
    let (a, b) = (FixedPoint::new(&a), FixedPoint::new(job.b));
    integers.pack(job, [&a, &b], T::PARTS)?;
    Ok(a.unit + b.unit)
}

/// Floats, seen as integer multiples of `2^unit`.
struct FixedPoint<'a, T: Sample> {
    values: &'a [T::Real],
    unit: i32,
    bits: u64,
}

/// `x = significand·2^exponent`, with an odd significand unless it is zero.
#[inline(always)]
fn decompose(x: f64) -> (i64, i32) {
    let (biased, fraction) = ((x.to_bits() >> 52 & 0x7ff) as i32, (x.to_bits() & ((1 << 52) - 1)) as i64);
    let magnitude = match biased {
        0 => fraction,
        0x7ff => 0,
        _ => fraction | 1 << 52,
    };
    let zeros = magnitude.trailing_zeros() % 64;
    let sign = x.to_bits() as i64 >> 63;
    (((magnitude >> zeros) ^ sign) - sign, biased.max(1) - 1075 + zeros as i32)
}

impl<'a, T: Sample> FixedPoint<'a, T> {
    fn new(values: &'a [T]) -> Self {
        let (mut lowest, mut highest) = (i32::MAX, i32::MIN);
        for &x in reals(values) {
            let (significand, exponent) = decompose(to_f64(x));
            if let Some(top) = significand.unsigned_abs().checked_ilog2() {
                (lowest, highest) = (lowest.min(exponent), highest.max(exponent + top as i32 + 1));
            }
        }
        let (unit, bits) = if lowest < highest { (lowest, (highest - lowest) as u64) } else { (0, 0) };
        Self { values: reals(values), unit, bits }
    }

    /// A significand and its shift.
    #[inline(always)]
    fn get(&self, index: usize) -> (i64, u32) {
        let (significand, exponent) = decompose(to_f64(self.values[index]));
        (significand, if significand == 0 { 0 } else { (exponent - self.unit) as u32 })
    }
}

impl<T: Sample> BigSequence for FixedPoint<'_, T> {
    fn bits(&self) -> u64 {
        self.bits
    }

    #[inline(always)]
    fn whole(&self, index: usize) -> i128 {
        let (significand, shift) = self.get(index);
        i128::from(significand) << shift
    }

    fn limbs(&self, index: usize, out: &mut [i128]) {
        let (significand, shift) = self.get(index);
        let magnitude = u128::from(significand.unsigned_abs()) << (shift % 64);
        for (digit, limb) in out[shift as usize / 64..].iter_mut().zip([magnitude as u64, (magnitude >> 64) as u64]) {
            *digit = i128::from(significand.signum()) * i128::from(limb);
        }
    }
}

/// `magnitude·2^unit`, rounded to the nearest `T::Real`, with ties to even.
#[inline(always)]
fn round<T: Sample>(magnitude: &[u64], unit: i32) -> f64 {
    let Some(top) = magnitude.iter().rposition(|&limb| limb != 0) else { return 0.0 };
    let (below, next) = magnitude[..top].split_last().map_or((&[][..], 0), |(&next, below)| (below, next));
    // The leading 128 bits, with the last one set if any later one is.
    let spare = magnitude[top].leading_zeros();
    let leading = (u128::from(magnitude[top]) << 64 | u128::from(next)) << spare
        | u128::from(below.iter().any(|&limb| limb != 0));
    let end = unit + 64 * (top as i32 + 1) - spare as i32;
    if end > T::MAX_EXPONENT {
        return f64::INFINITY;
    }
    if end < T::MIN_EXPONENT {
        return 0.0;
    }
    let last_place = (end - T::PRECISION).max(T::MIN_EXPONENT);
    let kept = (end - last_place) as u32;
    let (significand, rest) = (leading.unbounded_shr(128 - kept) as i64, leading << kept);
    let round_up = rest | (significand & 1) as u128 > 1 << 127;
    times_two_to((significand + i64::from(round_up)) as f64, last_place)
}
