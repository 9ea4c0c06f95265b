//! Real sums for dozens of taps, in which a block of the signal is spread over the outputs.
//!
//! Take the taps that lie whole vectors apart, and the signal moved up by the place of the first.
//! Vector `i` of it times tap `j` of them then adds to output vector `i + j`. So each load serves
//! all those taps, and the padding at the ends is a block long however many taps there are.

use std::ops::Range;

use num_traits::Zero;
use transform_core::simd::Floats;
use transform_core::unrolled;

use super::sample::{Sample, all_finite, reals, reals_mut};

/// The vectors of the signal in a block.
const BLOCK: usize = 4;
/// The taps fill more vectors than the first of these, and no more than the second.
const FEW_VECTORS: usize = 3;
pub const MOST_VECTORS: usize = 8;

/// Sums for the outputs that a block reaches.
type Sums<V> = [V; BLOCK + MOST_VECTORS - 1];

/// Whether this is faster than blocks of those `outputs`, for inputs of these lengths.
#[inline(always)]
pub fn suits<S: Floats>(signal: usize, taps: usize, outputs: Range<usize>) -> bool {
    let output_blocks = outputs.len().div_ceil(BLOCK * S::LANES);
    (FEW_VECTORS * S::LANES + 1..=MOST_VECTORS * S::LANES).contains(&taps)
        && blocks::<S>(signal, taps, outputs).len() <= output_blocks + output_blocks / 4
}

/// The blocks that add to `outputs`. They count from the start of the signal,
/// so that an output's bits do not depend on the others.
#[inline(always)]
fn blocks<S: Floats>(signal: usize, taps: usize, outputs: Range<usize>) -> Range<usize> {
    let (len, reach) = (BLOCK * S::LANES, (taps - 1) / S::LANES * S::LANES);
    outputs.start.saturating_sub(reach) / len..outputs.end.min(signal + S::LANES - 1).div_ceil(len)
}

/// The outputs of `a·b` from `start` on, with zeros beyond the ends of `a`. If it says so, they are finite.
#[inline(never)]
pub fn run<T: Sample, S: Floats<Scalar = T::Real>>(simd: S, a: &[T], b: &[T], start: usize, out: &mut [T]) -> bool {
    let (signal, taps, out) = (reals(a), reals(b), reals_mut(out));
    simd.vectorize(
        #[inline(always)]
        move || {
            let (len, zero) = (BLOCK * S::LANES, simd.splat(Zero::zero()));
            let (mut sums, mut total, mut padded): (Sums<_>, _, _) = ([zero; _], zero, [zero; BLOCK + 1]);
            let blocks = blocks::<S>(signal.len(), taps.len(), start..start + out.len());
            for block in blocks.start..(start + out.len()).div_ceil(len) {
                if block < blocks.end {
                    // Summed apart, so that no sum is longer than a block. A longer one would lose accuracy.
                    let parts = spread(simd, window(simd, signal, block * len, &mut padded), taps);
                    unrolled!(for i in 0..BLOCK + MOST_VECTORS - 1 => { sums[i] = simd.add(sums[i], parts[i]) });
                }
                let mut finished = [zero; BLOCK];
                unrolled!(for i in 0..BLOCK, at most 4 => { (finished[i], total) = (sums[i], simd.add(total, sums[i])) });
                unrolled!(for i in 0..BLOCK + MOST_VECTORS - 1 => { sums[i] = *sums.get(i + BLOCK).unwrap_or(&zero) });
                write(bytemuck::cast_slice(&finished), block * len, out, start);
            }
            all_finite::<T>(bytemuck::cast_slice(&[total]))
        },
    )
}

/// The block of the signal at `first`, after the vector before it. At an end, that is a `padded` copy.
#[inline(always)]
fn window<'a, S: Floats>(
    simd: S,
    signal: &'a [S::Scalar],
    first: usize,
    padded: &'a mut [S::Vector; BLOCK + 1],
) -> &'a [S::Scalar] {
    let (rest, zeros) = (&signal[first.saturating_sub(S::LANES)..], S::LANES.saturating_sub(first));
    if let Some(window) = rest.get(..(BLOCK + 1) * S::LANES).filter(|_| zeros == 0) {
        return window;
    }
    for (index, vector) in padded.iter_mut().enumerate() {
        *vector = simd.load_clipped(rest, (index * S::LANES) as i32 - zeros as i32);
    }
    bytemuck::cast_slice(padded)
}

/// What the block in `window` adds to the outputs.
#[inline(always)]
fn spread<S: Floats<Scalar: Zero>>(simd: S, window: &[S::Scalar], taps: &[S::Scalar]) -> Sums<S::Vector> {
    let mut sums = [simd.splat(Zero::zero()); _];
    let (mut rest, window) = (taps, &window[1..(BLOCK + 1) * S::LANES]);
    'shifts: for window in window.windows(BLOCK * S::LANES).rev() {
        // This never holds. It spares checks below, and stops the compiler from unrolling the loop for no gain.
        if rest.len() <= (FEW_VECTORS - 1) * S::LANES {
            break;
        }
        let (mut moved, taps) = ([sums[0]; BLOCK], rest);
        rest = &rest[1..];
        unrolled!(for i in 0..BLOCK, at most 4 => { moved[i] = simd.load(&window[i * S::LANES..]) });
        unrolled!(for j in 0..MOST_VECTORS, at most 8 => {
            let Some(&tap) = taps.get(j * S::LANES) else { continue 'shifts };
            unrolled!(for i in 0..BLOCK, at most 4 => { sums[i + j] = simd.mul_add(moved[i], simd.splat(tap), sums[i + j]) });
        });
    }
    sums
}

/// Copies what `block`, which starts at output `first`, shares with `out`, which starts at `start`.
#[inline(always)]
fn write<R: Copy>(block: &[R], first: usize, out: &mut [R], start: usize) {
    if let Some(out) = out.get_mut(first.wrapping_sub(start)..).and_then(|rest| rest.get_mut(..block.len())) {
        out.copy_from_slice(block);
    } else if let Some(block) = block.get(start.saturating_sub(first)..) {
        let out = &mut out[first.saturating_sub(start)..];
        let len = block.len().min(out.len());
        out[..len].copy_from_slice(&block[..len]);
    }
}
