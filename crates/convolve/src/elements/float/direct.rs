//! Floating-point sums of products: the ways to deal with the ends of the signal.

use std::ops::Range;

use num_traits::Zero;
use transform_core::simd::Floats;

use super::sample::{Sample, all_finite, reals, reals_mut};
use super::sums::{FloatSums, RUN};
use super::{dot, spread};
use crate::algorithms::direct::{BlockSums, FEW_TAPS, by_blocks, has_few_terms, terms};

/// With up to this many taps, masked loads at the ends beat padded copies of them.
const MASKED_TAPS: usize = 24;
/// So they do with more taps, if the signal has this many samples for each, or no output meets an end.
const SAMPLES_PER_MASKED_TAP: usize = 24;
/// So many masked loads take as long as padding a short signal.
const MASKED_LOADS: usize = 28;
/// A signal that is no longer than this with its padding is copied whole.
const PADDED_LEN: usize = 256;

/// The most roundings that a term goes through: long sums are cascaded, in runs of at most 256 products and then 32 sums.
pub fn depth(taps: usize) -> usize {
    taps.min(320 + taps / (RUN * RUN * RUN))
}

/// The outputs of `a·b` from `start` on. Says whether they are finite.
/// `ROOM` holds four of the widest vectors.
pub fn run<T: Sample, S: Floats<Scalar = T::Real>, const ROOM: usize>(
    simd: S,
    a: &[T],
    b: &[T],
    start: usize,
    out: &mut [T],
) -> bool {
    if has_few_terms(b.len(), out.len()) {
        return one_by_one(a, b, start, out);
    }
    if const { T::PARTS <= S::LANES } && dot::suits::<T, S>(b.len(), out.len()) {
        dot::run(simd, a, b, start, out);
        return all_finite(out);
    }
    let (sums, block_len) = (FloatSums::new(simd), FloatSums::<S, T>::LEN);
    // Without a whole block clear of the ends, every load would be masked.
    let masks_many = a.len() + 1 < block_len + b.len() && b.len() * out.len() > MASKED_LOADS * S::LANES;
    let is_short =
        (b.len() > FEW_TAPS || masks_many) && b.len() <= 2 * RUN && a.len() + 2 * (b.len() - 1) <= PADDED_LEN;
    let is_inside = start + 1 >= b.len() && start + out.len() <= a.len() && out.len() >= block_len;
    let masked_taps = if a.len() < block_len { MASKED_TAPS.min(3 * S::LANES) } else { MASKED_TAPS };
    let repaid_taps = if is_inside { usize::MAX } else { a.len() / SAMPLES_PER_MASKED_TAP };
    let has_few_taps = b.len() <= repaid_taps.clamp(masked_taps, 2 * RUN);
    // Narrower vectors have too few registers for it.
    let is_finite = if const { T::PARTS == 1 && size_of::<S::Vector>() == 64 }
        && spread::suits::<S>(a.len(), b.len(), start..start + out.len())
    {
        spread::run(simd, a, b, start, out) || all_finite(out)
    } else if const { T::PARTS == 1 && S::LANES > 1 } && is_short && !is_inside {
        simd.vectorize(
            #[inline(always)]
            || sums.padded::<ROOM>(a, b, start, out),
        ) || all_finite(out)
    } else if const { T::PARTS == 1 && S::LANES > 1 } && has_few_taps && out.len() >= S::LANES {
        simd.vectorize(
            #[inline(always)]
            || sums.masked(a, b, start, out),
        ) || all_finite(out)
    } else {
        simd.vectorize(
            #[inline(always)]
            || {
                by_blocks::<_, ROOM>(&sums, a, b, start, out);
                all_finite(out)
            },
        )
    };
    is_finite || !all_finite(b) && mend_ends(a, b, start, out)
}

#[inline(never)]
fn one_by_one<T: Sample>(a: &[T], b: &[T], start: usize, out: &mut [T]) -> bool {
    out.iter_mut().zip(start..).for_each(|(output, k)| *output = one_output(a, b, k));
    all_finite(out)
}

#[inline]
fn one_output<T: Sample>(a: &[T], b: &[T], k: usize) -> T {
    terms(a, b, k).fold(T::zero(), |sum, (x, y)| sum + x * y)
}

/// A tap that is not finite makes NaN of the zeros beyond the ends of `a`. Sums those outputs
/// again without them, and says whether all are finite now.
#[cold]
fn mend_ends<T: Sample>(a: &[T], b: &[T], start: usize, out: &mut [T]) -> bool {
    for (output, k) in out.iter_mut().zip(start..) {
        if !(b.len() - 1..a.len()).contains(&k) && !all_finite(&[*output]) {
            *output = one_output(a, b, k);
        }
    }
    all_finite(out)
}

/// Real sums in which the taps meet zeros beyond the ends of `a`. Each says whether the sum of its outputs is finite.
impl<T: Sample, S: Floats<Scalar = T::Real>> FloatSums<S, T> {
    /// The outputs of `a·b` from `start` on, from a copy of `a`.
    #[inline(always)]
    fn padded<const ROOM: usize>(&self, a: &[T], b: &[T], start: usize, out: &mut [T]) -> bool {
        let mut signal = [T::zero(); PADDED_LEN];
        signal[b.len() - 1..][..a.len()].copy_from_slice(a);
        if out.len() >= Self::LEN {
            return self.inside(&signal[start..], b, out);
        }
        let (first, mut block) = (start.min(PADDED_LEN + 1 - b.len() - Self::LEN), [T::zero(); ROOM]);
        let is_finite = self.inside(&signal[first..], b, &mut block[..Self::LEN]);
        out.copy_from_slice(&block[start - first..][..out.len()]);
        is_finite
    }

    /// The same with no copy. There must be a vector of outputs.
    #[inline(always)]
    fn masked(&self, a: &[T], b: &[T], start: usize, out: &mut [T]) -> bool {
        let mut inside = (b.len() - 1).saturating_sub(start)..a.len().saturating_sub(start).min(out.len());
        if inside.len() < Self::LEN {
            inside = out.len()..out.len();
        }
        // With more taps, one sum would wait for each of its terms.
        let total = if b.len() > S::LANES.min(8) && out.len() >= 2 * S::LANES {
            self.ends::<2>(reals(a), reals(b), start, &inside, reals_mut(out))
        } else {
            self.ends::<1>(reals(a), reals(b), start, &inside, reals_mut(out))
        };
        // These come last, so that each output has the same bits wherever the blocks are cut.
        let is_finite = inside.is_empty() || self.inside(&a[start + inside.start + 1 - b.len()..], b, &mut out[inside]);
        is_finite & all_finite::<T>(bytemuck::cast_slice(&[total]))
    }

    /// The first outputs to which every tap adds, at least a block of them. Both ways share one copy of it.
    #[inline(never)]
    fn inside(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        self.simd.vectorize(
            #[inline(always)]
            move || {
                let (mut offset, mut total, len) = (0, self.start()[0], out.len());
                while offset < len {
                    let first = offset.min(len - Self::LEN);
                    let (mut sums, block) = (self.start(), &mut out[first..][..Self::LEN]);
                    self.add_run(&mut sums, &a[first..][..b.len() + Self::LEN - 1], b);
                    self.finish(sums, block);
                    total = self.simd.add(total, self.total(&sums[..Self::VECTORS]));
                    // A store that straddles two cache lines takes twice as long.
                    let misaligned = block.as_ptr().addr() % size_of::<S::Vector>() / size_of::<T>();
                    offset += Self::LEN - if len > 4 * Self::LEN { misaligned } else { 0 };
                }
                all_finite::<T>(bytemuck::cast_slice(&[total]))
            },
        )
    }

    #[inline(always)]
    fn total(&self, sums: &[S::Vector]) -> S::Vector {
        let mut total = sums[0];
        for &sum in &sums[1..] {
            total = self.simd.add(total, sum);
        }
        total
    }

    /// The outputs that are not `inside`, and perhaps a few that are, `VECTORS` at a time with zeros beyond the ends of `a`.
    /// Returns their sum.
    #[inline(always)]
    fn ends<const VECTORS: usize>(
        &self,
        a: &[T::Real],
        b: &[T::Real],
        start: usize,
        inside: &Range<usize>,
        out: &mut [T::Real],
    ) -> S::Vector {
        let (s, len, mut offset, mut total) = (self.simd, VECTORS * S::LANES, 0, self.start()[0]);
        while offset < out.len() {
            if inside.contains(&offset) {
                offset = inside.end;
                continue;
            }
            let place = offset.min(out.len() - len);
            let (first, end) = (start + place, b.len().min(start + place + len));
            let (skipped, mut sums) = (first.saturating_sub(b.len() - 1), [s.splat(Zero::zero()); VECTORS]);
            let (taps, signal) = (&b[(first + 1).saturating_sub(a.len())..end], &a[skipped..]);
            for (&tap, position) in taps.iter().rev().zip((first - skipped) as i32 + 1 - end as i32..) {
                for (vector, sum) in sums.iter_mut().enumerate() {
                    let position = position + (vector * S::LANES) as i32;
                    // Of many taps, few straddle an end. A mask takes longer than the sum, on some CPUs ten times.
                    let is_outside = position <= -(S::LANES as i32) || position as isize >= signal.len() as isize;
                    let window = match signal.get(position as usize..) {
                        Some(rest) if VECTORS > 1 && rest.len() >= S::LANES => s.load(rest),
                        _ if VECTORS > 1 && is_outside => s.splat(Zero::zero()),
                        _ => s.load_clipped(signal, position),
                    };
                    *sum = s.mul_add(window, s.splat(tap), *sum);
                }
            }
            out[place..][..len].copy_from_slice(bytemuck::cast_slice(&sums));
            (offset, total) = (offset + len, s.add(total, self.total(&sums)));
        }
        total
    }
}
