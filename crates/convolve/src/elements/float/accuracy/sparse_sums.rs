//! Direct sums for scattered outputs, which leave out the terms that have a zero for a factor.

use std::ops::Range;

use transform_core::simd::Floats;

use super::bit_set::{BitSet, low_bits};
use super::terms::Terms;
use crate::Result;
use crate::algorithms::direct::{MulAcc, fir};
use crate::elements::float::sample::{Sample, all_finite};
use crate::elements::float::sums::{FloatSums, RUN};
use crate::memory::make_room;

/// The time to add one tap's terms to a group of outputs, to start a run of taps, and to look at a segment.
pub const TAP_NANOS: f32 = 1.1;
const RUN_NANOS: f32 = 4.0;
const SEGMENT_NANOS: f32 = 4.0;

/// The most roundings that a term goes through, for taps of this length.
pub fn depth(taps: usize) -> usize {
    64 + 2 * RUN + taps / (64 * RUN * RUN) + 5
}

/// Up to 64 neighbouring taps. Bit `i` says that tap `last − i` is not zero.
#[derive(Clone, Copy)]
pub struct Segment {
    last: usize,
    word: u64,
}

/// Lists the segments of the taps that have this support.
pub fn list_segments(support: &BitSet, segments: &mut Vec<Segment>) -> Result<()> {
    let mut rest = support.all();
    make_room(segments, rest.len().div_ceil(64).next_power_of_two())?;
    while let Some(first) = support.first(rest.clone()) {
        segments.push(Segment { last: first + 63, word: support.word(first).reverse_bits() });
        rest.start = first + 64;
    }
    Ok(())
}

/// The nonzero terms of a product whose second input is the taps.
pub struct SparseTaps<'a, T> {
    pub terms: Terms<'a, T>,
    pub segments: &'a [Segment],
    /// That of the first input.
    pub support: &'a BitSet,
}

impl<T> SparseTaps<'_, T> {
    /// The segments that reach `len` outputs from a position on, with only the taps that meet a nonzero sample there.
    #[inline(always)]
    fn meeting(&self, position: usize, len: usize) -> impl Iterator<Item = Segment> {
        let (output, n) = (self.terms.output(position), self.terms.inputs[0].len());
        let reaching = &self.segments[self.segments.partition_point(|segment| segment.last + n <= output)..];
        reaching.iter().take_while(move |segment| segment.last < output + len + 63).map(
            move |&Segment { last, word }| {
                let start = output as isize - last as isize;
                let mut samples = u128::from(self.support.word_anywhere(start));
                if word & !(samples as u64) != 0 {
                    samples |= u128::from(self.support.word_anywhere(start + 64)) << 64;
                    let mut done = 1;
                    while done < len {
                        (samples, done) = (samples | samples >> done.min(len - done), 2 * done);
                    }
                }
                Segment { last, word: word & samples as u64 }
            },
        )
    }

    /// The time of the group of `len` outputs from a position on.
    pub fn nanos(&self, position: usize, len: usize) -> f32 {
        let nanos =
            |word: u64| word.count_ones() as f32 * TAP_NANOS + (word & !(word << 1)).count_ones() as f32 * RUN_NANOS;
        self.meeting(position, len).map(|segment| SEGMENT_NANOS + nanos(segment.word)).sum::<f32>() + 8.0 * RUN_NANOS
    }
}

/// Adds their terms to `sums` at the `positions` in `range`. Says whether those sums are finite.
#[inline(always)]
pub fn add<T: Sample, S: Floats<Scalar = T::Real>, const SUMS: usize, const VECTORS: usize>(
    block: &FloatSums<S, T, SUMS>,
    taps: &SparseTaps<T>,
    positions: &BitSet,
    mut range: Range<usize>,
    sums: &mut [T],
) -> bool {
    let (mut is_finite, mut outputs, mut padded) = (true, [T::zero(); 64], [T::zero(); 128]);
    let ([signal, factors], group_len) = (taps.terms.inputs, VECTORS * FloatSums::<S, T, SUMS>::WIDTH);
    while let Some(first) = positions.first(range.clone()) {
        let wanted = positions.word(first) & low_bits(group_len.min(range.end - first));
        let len = wanted.ilog2() as usize + 1;
        // The sums are cascaded, so that a long one is as accurate as a transform.
        let (mut levels, mut count) = ([[block.zero(); VECTORS]; 3], 0_usize);
        for Segment { last, mut word } in taps.meeting(first, len).filter(|segment| segment.word != 0) {
            // The samples that the segment meets, from those under its last tap on.
            let start = taps.terms.output(first) as isize - last as isize;
            let window = signal.get(start as usize..).filter(|rest| rest.len() >= 63 + group_len);
            let window = window.unwrap_or_else(|| copy_clipped(signal, start, &mut padded));
            let mut part = [block.zero(); VECTORS];
            while word != 0 {
                let skipped = word.trailing_zeros() as usize;
                let run = (word >> skipped).trailing_ones() as usize;
                fir::add_in_turn(
                    block,
                    &mut part,
                    &window[skipped..][..run + group_len - 1],
                    &factors[last + 1 - skipped - run..][..run],
                );
                word &= !low_bits(skipped + run);
            }
            count += 1;
            block.carry(&mut levels, part, count);
        }
        let mut total = [block.zero(); VECTORS];
        levels.iter().for_each(
            #[inline(always)]
            |level| block.merge(&mut total, level),
        );
        fir::store(block, &total, &mut outputs);
        is_finite &= add_where(wanted, &outputs[..len], &mut sums[first..]);
        range.start = first + len;
    }
    is_finite
}

/// The samples from `start` on, with zeros past both ends.
#[cold]
fn copy_clipped<'a, T: Sample>(signal: &[T], start: isize, copy: &'a mut [T; 128]) -> &'a [T] {
    let (zeros, rest) = (start.min(0).unsigned_abs().min(128), signal.get(start.max(0) as usize..).unwrap_or_default());
    let len = rest.len().min(128 - zeros);
    copy.fill(T::zero());
    copy[zeros..][..len].copy_from_slice(&rest[..len]);
    copy
}

/// Adds the terms whose bits are set. Says whether those sums are finite.
#[inline(always)]
pub fn add_where<T: Sample>(word: u64, terms: &[T], sums: &mut [T]) -> bool {
    let mut is_finite = true;
    for (index, (sum, &term)) in sums.iter_mut().zip(terms).enumerate() {
        let is_taken = word >> (index % 64) & 1 == 1;
        *sum = *sum + if is_taken { term } else { T::zero() };
        is_finite &= !is_taken | all_finite(&[*sum]);
    }
    is_finite
}
