//! The whole product of a short signal and a few taps, which stay in registers.

use num_traits::{Float, Zero};
use transform_core::simd::Floats;

use super::few_complex_taps;
use super::sample::{Sample, all_finite, reals, reals_mut};
use crate::SimdLevel;
use crate::algorithms::direct::FEW_TAPS;

/// A short signal would not fill wider vectors.
const VECTOR_BYTES: usize = 32;
/// A load can wait for a store to the same place in another page, if it was among the last so many bytes.
const RECENT_BYTES: usize = 512;
const PAGE_BYTES: usize = 4096;
/// From this many samples on, a vector of outputs is clear of both ends.
pub const SHORTEST_SIGNAL: usize = FEW_TAPS - 1 + VECTOR_BYTES / size_of::<f32>();

/// Beyond this many samples, the blocks of [`direct`](super::direct) repay their bookkeeping.
#[inline(always)]
pub fn longest_signal<T: Sample>(level: SimdLevel, taps: usize) -> usize {
    if T::PARTS == 2 && level == SimdLevel::Avx2 && taps > 2 {
        return 32 * size_of::<T>() / taps.max(4);
    }
    let (narrow, wide) = if T::PARTS == 1 { (1024, 256) } else { (128, 96) };
    if level == narrowed(level) { narrow } else { wide }
}

/// The best level up to `level` whose vectors are no wider than [`VECTOR_BYTES`].
#[inline(always)]
pub fn narrowed(level: SimdLevel) -> SimdLevel {
    if level == SimdLevel::Avx512 { SimdLevel::Avx2 } else { level }
}

/// Says whether it wrote the outputs, and their sum is finite. A real signal must not be [too short](SHORTEST_SIGNAL).
#[inline(never)]
pub fn run<T: Sample, S: Floats<Scalar = T::Real>>(simd: S, signal: &[T], taps: &[T], out: &mut [T]) -> bool {
    if const { size_of::<S::Vector>() > VECTOR_BYTES } {
        return false;
    }
    if const { T::PARTS == 2 } {
        return few_complex_taps::run(simd, signal, taps, out);
    }
    let (signal, taps, out) = (reals(signal), reals(taps), reals_mut(out));
    macro_rules! with_len {
        ($($len:literal)*) => {$(
            if let Ok(taps) = <&[T::Real; $len]>::try_from(taps) {
                return simd.vectorize(#[inline(always)] move || filter::<T, S, $len>(simd, signal, *taps, out));
            }
        )*};
    }
    with_len!(1 2 3 4 5 6 7 8);
    false
}

#[inline(always)]
fn filter<T: Sample, S: Floats<Scalar = T::Real>, const TAPS: usize>(
    s: S,
    signal: &[T::Real],
    mut taps: [T::Real; TAPS],
    out: &mut [T::Real],
) -> bool {
    taps.reverse();
    let (out, zero) = (&mut out[..signal.len() + TAPS - 1], T::Real::zero());
    let (mut total, mut total_of_ends) = (s.splat(zero), zero);
    for len in 1..TAPS {
        let low = dot::<S>(&signal[..len], &taps[TAPS - len..]);
        let high = dot::<S>(&signal[signal.len() - len..], &taps[..len]);
        (out[len - 1], out[out.len() - len]) = (low, high);
        total_of_ends = total_of_ends + (low + high);
    }
    let inside = signal.len() + 1 - TAPS;
    let vectors = inside.div_ceil(S::LANES);
    // The loads must lead away from recent stores.
    let is_backwards = out.as_ptr().addr().wrapping_sub(signal.as_ptr().addr()) % PAGE_BYTES < RECENT_BYTES;
    for step in 0..vectors {
        let vector = if is_backwards { vectors - 1 - step } else { step };
        // The last vector may overlap the one before.
        let first = (vector * S::LANES).min(inside - S::LANES);
        let (window, mut sum) = (&signal[first..][..TAPS + S::LANES - 1], s.splat(zero));
        for (position, &tap) in taps.iter().enumerate() {
            sum = s.mul_add(s.load(&window[position..]), s.splat(tap), sum);
        }
        s.store(sum, &mut out[first + TAPS - 1..]);
        total = s.add(total, sum);
    }
    TAPS == 1 || total_of_ends.is_finite() & all_finite::<T>(bytemuck::cast_slice(&[total]))
}

/// It rounds as the lanes of `S` do.
#[inline(always)]
fn dot<S: Floats<Scalar: Float>>(a: &[S::Scalar], b: &[S::Scalar]) -> S::Scalar {
    let mut sum = S::Scalar::zero();
    for (&x, &y) in a.iter().zip(b) {
        sum = if S::FUSED { x.mul_add(y, sum) } else { x * y + sum };
    }
    sum
}
