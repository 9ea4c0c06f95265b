//! Whole products so short that they are summed with no plan.

use std::cell::Cell;

use transform_core::simd::Portable;

use super::algebra::{FloatAlgebra, SHORT_SIGNAL, most_direct_taps};
use super::sample::Sample;
use super::vectorized::Vectorized;
use super::{few_complex_taps, few_taps};
use crate::SimdLevel;
use crate::algorithms::algebra::Algebra;
use crate::algorithms::direct::{FEW_TAPS, SHORT, longer_first, with_few_taps};

/// So few complex samples do not repay the choice of an instruction set.
const FEW_COMPLEX_SAMPLES: usize = 6;

/// See [`Strategy::unplanned`](crate::elements::strategy::Strategy::unplanned). Gives up if an output may not be finite.
#[inline]
pub fn unplanned<T: Vectorized>(a: &[T], b: &[T], out: &mut [T], level: impl FnOnce() -> SimdLevel) -> bool {
    let [signal, taps] = longer_first(a, b);
    if const { T::PARTS == 2 } {
        return of_complex(signal, taps, out, level);
    }
    if signal.len() <= FEW_TAPS {
        // In this copy, every loop is unrolled.
        return in_plain_code(signal, taps, out);
    }
    if suits_the_compiler(signal, taps) {
        return in_plain_code(signal, taps, out);
    }
    if taps.len() <= FEW_TAPS && signal.len() < few_taps::SHORTEST_SIGNAL {
        return in_plain_loops(signal, taps, out);
    }
    in_vectors(signal, taps, out, level)
}

#[inline(always)]
fn of_complex<T: Vectorized>(signal: &[T], taps: &[T], out: &mut [T], level: impl FnOnce() -> SimdLevel) -> bool {
    if suits_the_compiler(signal, taps) {
        in_plain_code(signal, taps, out)
    } else if signal.len() <= FEW_COMPLEX_SAMPLES {
        few_complex_taps::run(Portable, signal, taps, out)
    } else {
        in_vectors(signal, taps, out, level)
    }
}

#[inline(never)]
fn in_plain_loops<T: Sample>(signal: &[T], taps: &[T], out: &mut [T]) -> bool {
    in_plain_code(signal, taps, out)
}

/// With one or two taps, the compiler's own vectors are the fastest.
#[inline(always)]
fn suits_the_compiler<T>(signal: &[T], taps: &[T]) -> bool {
    taps.len() <= 2 && signal.len() <= SHORT
}

#[inline(always)]
fn in_plain_code<T: Sample>(a: &[T], b: &[T], out: &mut [T]) -> bool {
    let [signal, taps] = longer_first(a, b);
    macro_rules! with_bits {
        ($bits:ty) => {{
            // `x − x` is zero just if `x` is finite, and unlike a sum of floats, an OR of bits vectorises.
            let flaws = Cell::<$bits>::new(0);
            let finish = |sum| {
                // One real product has no partial sum that could overflow.
                if T::PARTS * taps.len() > 1 {
                    flaws
                        .set(bytemuck::cast_slice::<T, $bits>(&[sum - sum]).iter().fold(flaws.get(), |all, x| all | x));
                }
                sum
            };
            with_few_taps(signal, taps, out, T::zero(), |sum, x, y| sum + x * y, finish) && flaws.get() == 0
        }};
    }
    if size_of::<T::Real>() == 4 { with_bits!(u32) } else { with_bits!(u64) }
}

/// Apart, so that the shortest products save no registers.
#[inline(never)]
fn in_vectors<T: Vectorized>(signal: &[T], taps: &[T], out: &mut [T], level: impl FnOnce() -> SimdLevel) -> bool {
    let level = level();
    if const { T::PARTS == 1 } && level == SimdLevel::Portable && taps.len() <= FEW_TAPS && signal.len() <= SHORT {
        return in_plain_loops(signal, taps, out);
    }
    if taps.len() <= FEW_TAPS && signal.len() <= few_taps::longest_signal::<T>(level, taps.len()) {
        return T::few_taps(level, signal, taps, out);
    }
    in_blocks(signal, taps, out, level)
}

#[inline(never)]
fn in_blocks<T: Vectorized>(signal: &[T], taps: &[T], out: &mut [T], level: SimdLevel) -> bool {
    let (n, m) = (signal.len(), taps.len());
    let is_direct =
        FloatAlgebra::<T>::is_surely_direct(n, m) || (n <= SHORT_SIGNAL && m <= most_direct_taps::<T>(level, n));
    is_direct && T::direct(level, signal, taps, 0, out)
}
