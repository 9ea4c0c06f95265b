//! Direct sums of sequences modulo a number of 32 bits.
//!
//! A strip of the signal and a piece of the taps are first copied as residues of 32 bits, with
//! zeros past their ends. So the sums have no edges, and are the same for any words.

use std::ops::Range;

use transform_core::simd::Words;
use transform_core::support::framed;
use transform_core::unrolled;

use super::narrow_sums::{NarrowModulus, NarrowSums};
use crate::Word;
use crate::algorithms::direct::{MulAcc, fir};

/// The outputs in a strip, and the taps in a piece.
const STRIP: usize = 128;
const PIECE: usize = 128;
/// The most lanes in a vector.
const MARGIN: usize = 16;
/// The vectors in a block of outputs, which share the loads of the taps.
const VECTORS: usize = 2;
/// The taps in one turn of the innermost loop.
const GROUP: usize = 4;

/// Whether scalar sums would take longer than the copies.
#[inline]
pub fn repays_copies(taps: usize, outputs: usize) -> bool {
    // Reducing an output costs as much as six of its terms, and a copy as much as a term.
    outputs > 1 && (taps + 6).saturating_mul(outputs) > 100
}

/// The outputs of `a·b` from `start` on, for a `capacity` that holds for residues. It is fastest with `a` the longer.
pub fn direct<S: Words<Scalar = u32>, T: Word>(
    simd: S,
    modulus: &NarrowModulus,
    capacity: usize,
    [a, b]: [&[T]; 2],
    start: usize,
    out: &mut [T],
) {
    let capacity = if capacity < GROUP { capacity } else { capacity / GROUP * GROUP };
    NarrowSums::with(
        simd,
        modulus,
        capacity,
        #[inline(always)]
        |sums: &NarrowSums<S, T>| {
            let (mut signal, mut taps) = ([0; STRIP + PIECE + MARGIN], [0; PIECE]);
            let (mut filled, mut staged_piece) = (0..0, 0..0);
            for (out, first) in out.chunks_mut(STRIP).zip((start..).step_by(STRIP)) {
                let reach = (first + 1).saturating_sub(a.len())..b.len().min(first + out.len());
                if reach.is_empty() {
                    out.fill(T::default());
                }
                let mut piece = reach.start..reach.start;
                while piece.end < reach.end {
                    piece = piece.end..reach.end.min(piece.end + PIECE);
                    if piece != staged_piece {
                        stage(sums, modulus, &b[piece.clone()], &mut taps);
                        staged_piece = piece.clone();
                    }
                    // The copy starts at the position that the first output has under the last tap.
                    let inside = (first + 1).saturating_sub(piece.end)..a.len().min(first + out.len() - piece.start);
                    let zeros = piece.end.saturating_sub(first + 1);
                    if !filled.is_empty() && (filled.start < zeros || filled.end > zeros + inside.len()) {
                        signal.fill(0);
                    }
                    filled = zeros..zeros + inside.len();
                    stage(sums, modulus, &a[inside], &mut signal[zeros..]);
                    sum_strip(sums, &signal, &filled, &taps[..piece.len()], piece.start > reach.start, out);
                }
            }
        },
    );
}

/// Writes the residues of `words` to the front of `copy`, which has room for whole vectors and holds only residues.
#[inline(always)]
fn stage<S: Words<Scalar = u32>, T: Word>(
    sums: &NarrowSums<S, T>,
    modulus: &NarrowModulus,
    words: &[T],
    copy: &mut [u32],
) {
    let (mut greatest, mut high) = (0, 0);
    for (copy, &word) in copy.iter_mut().zip(words) {
        *copy = word.into() as u32;
        (greatest, high) = (greatest.max(*copy), high | word.into() >> 32);
    }
    if high > 0 || greatest >= modulus.value {
        for (lanes, words) in copy.chunks_exact_mut(S::LANES).zip(words.chunks(S::LANES)) {
            let high = sums.simd.build(
                #[inline(always)]
                |lane| words.get(lane).map_or(0, |&word| (word.into() >> 32) as u32),
            );
            sums.simd.store(sums.residues([sums.simd.load(lanes), high]), lanes);
        }
    }
}

/// Writes the valid outputs of `signal·taps` to `out`, or `adds` them to it. The signal is zero outside `filled`.
#[inline(always)]
fn sum_strip<S: Words<Scalar = u32>, T: Word>(
    sums: &NarrowSums<S, T>,
    signal: &[u32],
    filled: &Range<usize>,
    taps: &[u32],
    adds: bool,
    out: &mut [T],
) {
    let (len, mut partial) = (VECTORS * S::LANES, [T::default(); VECTORS * MARGIN]);
    // With few taps, the bookkeeping below would take longer than the sums.
    let done = if taps.len() < GROUP.min(sums.capacity) && !adds { out.len() / len * len } else { 0 };
    for (out, offset) in out[..done].chunks_exact_mut(len).zip((0..).step_by(len)) {
        let (mut block, mut signal) = ([sums.zero(); VECTORS], &signal[offset..]);
        for &tap in taps.iter().rev() {
            add_group(sums.simd, &mut block, &mut signal, &[tap]);
        }
        fir::store(sums, &block, out);
    }
    for (out, offset) in out[done..].chunks_mut(len).zip((done..).step_by(len)) {
        let mut block = [sums.zero(); VECTORS];
        if adds {
            partial[..out.len()].copy_from_slice(out);
            unrolled!(for vector in 0..VECTORS, at most 4 => {
                block[vector] = sums.simd.wide_mul(sums.load(&partial[vector * S::LANES..]), sums.simd.splat(1));
            });
        }
        // Output `k` has the terms `signal[k + i]·taps[last − i]`.
        let terms = filled.start.saturating_sub(offset + len - 1)..taps.len().min(filled.end.saturating_sub(offset));
        if !terms.is_empty() {
            let taps = &taps[taps.len() - terms.end..taps.len() - terms.start];
            match block.first_chunk_mut::<1>().filter(|_| out.len() <= S::LANES) {
                Some(vector) => add_taps(sums, vector, &signal[offset + terms.start..], taps),
                None => add_taps(sums, &mut block, &signal[offset + terms.start..], taps),
            }
        }
        fir::store(sums, &block, if out.len() == len { out } else { &mut partial[..len] });
        if out.len() < len {
            out.copy_from_slice(&partial[..out.len()]);
        }
    }
}

/// Adds the valid outputs of `signal·taps` to a block of folded sums.
#[inline(always)]
fn add_taps<S: Words<Scalar = u32>, T: Word, const VECTORS: usize>(
    sums: &NarrowSums<S, T>,
    block: &mut [S::Wide; VECTORS],
    mut signal: &[u32],
    mut taps: &[u32],
) {
    loop {
        let (earlier, now) = taps.split_at(taps.len().saturating_sub(sums.capacity));
        let (odd, groups) = now.as_rchunks::<GROUP>();
        for group in groups.iter().rev() {
            add_group(sums.simd, block, &mut signal, group);
        }
        for &tap in odd.iter().rev() {
            add_group(sums.simd, block, &mut signal, &[tap]);
        }
        if earlier.is_empty() {
            return;
        }
        unrolled!(for vector in 0..VECTORS, at most 4 => { block[vector] = sums.folded(block[vector]) });
        taps = earlier;
    }
}

#[inline(always)]
fn add_group<S: Words<Scalar = u32>, const VECTORS: usize, const TAPS: usize>(
    simd: S,
    block: &mut [S::Wide; VECTORS],
    signal: &mut &[u32],
    taps: &[u32; TAPS],
) {
    let window = &signal[..TAPS + VECTORS * S::LANES];
    unrolled!(for step in 0..TAPS, at most 8 => {
        let tap = simd.splat(taps[TAPS - 1 - step]);
        unrolled!(for vector in 0..VECTORS, at most 4 => {
            let lanes = &window[step + vector * S::LANES..];
            block[vector] = framed(#[inline(always)] || simd.sliding_mul_add(block[vector], [simd.load(lanes), simd.load(&lanes[1..])], tap));
        });
    });
    *signal = &signal[TAPS..];
}
