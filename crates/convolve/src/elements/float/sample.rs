//! The four floating-point element types, as one.

use bytemuck::Pod;
use num_traits::{Float as _, Num, ToPrimitive};

use crate::algorithms::direct::vectorized;
use crate::{Complex, Float, SimdLevel};

/// A real or complex float: one or two [`Real`](Self::Real) parts.
pub trait Sample: Pod + Num + Default + Send + Sync {
    type Real: Float;
    const PARTS: usize = size_of::<Self>() / size_of::<Self::Real>();
    /// Bits in the significand.
    const PRECISION: i32 = if size_of::<Self::Real>() == 4 { 24 } else { 53 };
    /// Finite values are below 2 to this power.
    const MAX_EXPONENT: i32 = if size_of::<Self::Real>() == 4 { 128 } else { 1024 };
    /// The least positive value is 2 to this power.
    const MIN_EXPONENT: i32 = 3 - Self::MAX_EXPONENT - Self::PRECISION;

    /// The least positive value.
    fn least() -> f64 {
        times_two_to(1.0, Self::MIN_EXPONENT)
    }
}

impl Sample for f32 {
    type Real = f32;
}
impl Sample for f64 {
    type Real = f64;
}
impl Sample for Complex<f32> {
    type Real = f32;
}
impl Sample for Complex<f64> {
    type Real = f64;
}

#[inline(always)]
pub fn reals<T: Sample>(values: &[T]) -> &[T::Real] {
    bytemuck::cast_slice(values)
}

#[inline(always)]
pub fn reals_mut<T: Sample>(values: &mut [T]) -> &mut [T::Real] {
    bytemuck::cast_slice_mut(values)
}

#[inline(always)]
pub fn to_f64(x: impl ToPrimitive) -> f64 {
    x.to_f64().unwrap_or(f64::NAN)
}

/// `2^exponent`, for a normal result.
#[inline(always)]
pub fn two_to(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// `x·2^exponent`, for any exponent up to ±3000. It is exact unless the result is out of the normal range.
#[inline]
pub fn times_two_to(x: f64, exponent: i32) -> f64 {
    let last = exponent.clamp(-1022, 1023);
    if last == exponent {
        return x * two_to(last);
    }
    let rest = exponent - last;
    x * two_to(rest / 2) * two_to(rest - rest / 2) * two_to(last)
}

/// Whether no part is NaN or infinite. It does not stop early, so it vectorises.
#[inline(always)]
pub fn all_finite<T: Sample>(values: &[T]) -> bool {
    reals(values).iter().fold(
        true,
        #[inline(always)]
        |all, x| all & (x.abs() < T::Real::infinity()),
    )
}

/// The greatest finite magnitude of a part, and the least that is not zero.
///
/// Magnitudes are ordered as their bits are, and comparing those vectorises.
#[inline(always)]
pub fn extremes<T: Sample>(values: &[T]) -> (f64, f64) {
    macro_rules! with_bits {
        ($float:ty, $bits:ty) => {{
            let (infinity, magnitudes) =
                (<$float>::INFINITY.to_bits() as $bits, bytemuck::cast_slice::<_, $bits>(values));
            let (mut greatest, mut least) = (0, infinity);
            for bits in magnitudes.iter().map(|bits| bits & <$bits>::MAX) {
                greatest = greatest.max(if bits < infinity { bits } else { 0 });
                least = least.min(if bits > 0 { bits } else { infinity });
            }
            (<$float>::from_bits(greatest as _).into(), <$float>::from_bits(least as _).into())
        }};
    }
    if size_of::<T::Real>() == 4 { with_bits!(f32, i32) } else { with_bits!(f64, i64) }
}

/// The greatest finite magnitude of a part.
pub fn greatest<T: Sample>(values: &[T]) -> f64 {
    vectorized(
        SimdLevel::detect(),
        #[inline(always)]
        |_| extremes(values).0,
    )
}

/// The greatest finite value.
#[inline(always)]
pub fn largest<T: Sample>() -> f64 {
    to_f64(T::Real::max_value())
}

/// [`all_finite`], with the instructions of `level`.
pub fn are_finite<T: Sample>(level: SimdLevel, values: &[T]) -> bool {
    vectorized(
        level,
        #[inline(always)]
        |_| all_finite(values),
    )
}

/// Sets each part of `out` to `map` of that of `values`. Says whether they are then finite.
#[inline(always)]
pub fn map_parts<T: Sample, U: Sample>(
    level: SimdLevel,
    values: &[T],
    out: &mut [U],
    map: impl Fn(f64) -> f64,
) -> bool {
    vectorized(
        level,
        #[inline(always)]
        |_| {
            reals_mut(out).iter_mut().zip(reals(values)).fold(true, |all, (y, &x)| {
                *y = crate::Float::nearest(map(to_f64(x)));
                all & (y.abs() < U::Real::infinity())
            })
        },
    )
}

/// Copies into another precision. Says whether the copies are finite.
pub fn convert<T: Sample, U: Sample>(level: SimdLevel, values: &[T], out: &mut [U]) -> bool {
    map_parts(level, values, out, |x| x)
}

/// Copies with zeros in the place of NaN and infinities.
pub fn copy_finite<T: Sample>(level: SimdLevel, values: &[T], out: &mut [T]) {
    map_parts(level, values, out, |x| if x.is_finite() { x } else { 0.0 });
}

/// The exponent of a finite `x`, so that `1 ≤ |x|/2^exponent < 2`, or 0 for zero.
pub fn exponent_of(x: f64) -> i32 {
    let (significand, exponent, _) = x.integer_decode();
    significand.checked_ilog2().filter(|_| x != 0.0).map_or(0, |top| top as i32 + i32::from(exponent))
}
