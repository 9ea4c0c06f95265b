//! Direct sums in bounded memory, for a modular arithmetic that works on copies of its inputs.

use ntt_mod::reduction::strict_add;
use transform_core::simd::{Portable, Simd};

use crate::Word;

/// The outputs in a strip, and the most taps in a piece.
pub const STRIP: usize = 256;
pub const PIECE: usize = 128;

/// Cuts the outputs of `a·b` from `start` on into strips, and the taps that reach each strip into pieces.
///
/// `add(inputs, start, out, is_first)` must add the outputs of one such smaller product to `out`, or write them if it
/// is the first there. Its signal has fewer than `STRIP + PIECE` samples.
#[inline(always)]
pub fn run<T: Copy + Default>(
    [a, b]: [&[T]; 2],
    start: usize,
    out: &mut [T],
    mut add: impl FnMut([&[T]; 2], usize, &mut [T], bool),
) {
    for (out, first) in out.chunks_mut(STRIP).zip((start..).step_by(STRIP)) {
        let end = first + out.len();
        let reach = (first + 1).saturating_sub(a.len())..b.len().min(end);
        if reach.is_empty() {
            out.fill(T::default());
        }
        for lag in reach.clone().step_by(PIECE) {
            let taps = lag..reach.end.min(lag + PIECE);
            let samples = (first + 1).saturating_sub(taps.end)..a.len().min(end - lag);
            let start = first.saturating_sub(lag) - samples.start;
            add([&a[samples], &b[taps]], start, &mut out[lag.saturating_sub(first)..], lag == reach.start);
        }
    }
}

/// Adds the first of the residues `terms` to `out`, or writes them there.
#[inline(always)]
pub fn add_residues<T: Word, W: Word>(out: &mut [T], terms: &[W], modulus: W, is_first: bool) {
    for (output, &term) in out.iter_mut().zip(terms) {
        let sum = if is_first {
            term.into()
        } else {
            strict_add(Portable.of::<u64>(), (*output).into(), term.into(), modulus.into())
        };
        *output = T::truncate(sum);
    }
}
