//! Floating-point sums of products, in vectors.

use std::marker::PhantomData;
use std::ops::Range;

use num_traits::Zero;
use transform_core::simd::Floats;

use super::dot;
use super::sample::{Sample, all_finite, reals, reals_mut};
use crate::algorithms::direct::{BlockSums, by_blocks, terms};

/// The outputs of `a·b` from `start` on. Says whether they are finite.
/// `ROOM` holds four of the widest vectors.
pub fn run<T: Sample, S: Floats<Scalar = T::Real>, const ROOM: usize>(
    simd: S,
    a: &[T],
    b: &[T],
    start: usize,
    out: &mut [T],
) -> bool {
    if const { T::PARTS == 1 } && dot::suits::<S>(b.len(), out.len()) {
        dot::run(simd, reals(a), reals(b), start, reals_mut(out));
        return all_finite(out);
    }
    // Where the ends are much of the work, a padded copy of them pays.
    let few_taps = if a.len() < FloatSums::<S, T>::LEN { FEW_TAPS.min(3 * S::LANES) } else { FEW_TAPS };
    let has_few_taps = b.len() <= (a.len() / 8).clamp(few_taps, 2 * RUN);
    let sums = FloatSums { simd, sample: PhantomData };
    let is_finite = if const { T::PARTS == 1 && S::LANES > 1 } && has_few_taps && out.len() >= S::LANES {
        let is_surely_finite = simd.vectorize(
            #[inline(always)]
            || sums.by_few_taps(a, b, start, out),
        );
        is_surely_finite || all_finite(out)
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

/// A tap that is not finite makes NaN of the zeros beyond the ends of `a`. Sums those outputs
/// again without them, and says whether all are finite now.
#[cold]
fn mend_ends<T: Sample>(a: &[T], b: &[T], start: usize, out: &mut [T]) -> bool {
    for (output, k) in out.iter_mut().zip(start..) {
        if !(b.len() - 1..a.len()).contains(&k) && !all_finite(&[*output]) {
            *output = terms(a, b, k).fold(T::zero(), |sum, (x, y)| sum + x * y);
        }
    }
    all_finite(out)
}

const FEW_TAPS: usize = 24;
/// Taps that are summed in one go.
const RUN: usize = 32;

struct FloatSums<S, T> {
    simd: S,
    sample: PhantomData<T>,
}

impl<T: Sample, S: Floats<Scalar = T::Real>> FloatSums<S, T> {
    /// Vectors in a block: enough independent sums to hide the latency of a multiply-add.
    const VECTORS: usize = if size_of::<S::Vector>() == 64 { 4 } else { 8 / T::PARTS };

    /// The outputs of a real `a·b` from `start` on, with no copy of the ends of `a`. There must be a vector of them.
    /// The taps meet zeros there. Says whether the sum of the outputs is finite.
    #[inline(always)]
    fn by_few_taps(&self, a: &[T], b: &[T], start: usize, out: &mut [T]) -> bool {
        let mut inside = (b.len() - 1).saturating_sub(start)..a.len().saturating_sub(start).min(out.len());
        if inside.len() < Self::LEN {
            inside = out.len()..out.len();
        }
        // With more taps, one sum would wait for each of its terms.
        let mut total = if b.len() > S::LANES.min(8) && out.len() >= 2 * S::LANES {
            self.ends::<2>(reals(a), reals(b), start, &inside, reals_mut(out))
        } else {
            self.ends::<1>(reals(a), reals(b), start, &inside, reals_mut(out))
        };
        // These come last, so that each output has the same bits wherever the blocks are cut.
        let mut offset = inside.start;
        while offset < inside.end {
            let first = offset.min(inside.end - Self::LEN);
            let (mut sums, block) = (self.start(), &mut out[first..][..Self::LEN]);
            self.add_run(&mut sums, &a[start + first + 1 - b.len()..][..b.len() + Self::LEN - 1], b);
            self.finish(sums, block);
            total = self.simd.add(total, self.total(&sums[..Self::VECTORS]));
            // A store that straddles two cache lines takes twice as long.
            let misaligned = block.as_ptr().addr() % size_of::<S::Vector>() / size_of::<T>();
            offset += Self::LEN - if inside.len() > 4 * Self::LEN { misaligned } else { 0 };
        }
        all_finite::<T>(bytemuck::cast_slice(&[total]))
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
                    *sum = s.mul_add(s.load_clipped(signal, position + (vector * S::LANES) as i32), s.splat(tap), *sum);
                }
            }
            out[place..][..len].copy_from_slice(bytemuck::cast_slice(&sums));
            (offset, total) = (offset + len, s.add(total, self.total(&sums)));
        }
        total
    }

    #[inline(always)]
    fn merge(&self, sums: &mut [S::Vector; 8], others: &[S::Vector; 8]) {
        for index in 0..Self::VECTORS * T::PARTS {
            sums[index] = self.simd.add(sums[index], others[index]);
        }
    }

    #[inline(always)]
    fn add_run(&self, sums: &mut [S::Vector; 8], signal: &[T], taps: &[T]) {
        // A load that straddles two cache lines takes longer than a multiply-add.
        let (spacing, mut left) = (S::LANES / T::PARTS, taps.len());
        let signal_for = |tap: usize| reals(&signal[taps.len() - 1 - tap..]);
        while T::PARTS == 1 && size_of::<S::Vector>() == 64 && left >= 2 * spacing {
            left -= 2 * spacing;
            for tap in left..left + spacing {
                self.add_spaced::<2>(sums, signal_for(tap + spacing), reals(&taps[tap..]));
            }
        }
        for (window, tap) in signal[taps.len() - left..].windows(Self::LEN).zip(taps[..left].chunks_exact(1).rev()) {
            self.add_spaced::<1>(sums, reals(window), reals(tap));
        }
    }

    /// Adds `TAPS` taps that lie a vector apart, the last of which meets the start
    /// of `signal`. Their windows then share all but a few of the loads.
    #[inline(always)]
    fn add_spaced<const TAPS: usize>(&self, sums: &mut [S::Vector; 8], signal: &[T::Real], taps: &[T::Real]) {
        let (s, signal) = (self.simd, &signal[..(Self::VECTORS + TAPS - 1) * S::LANES]);
        let taps = &taps[..(TAPS - 1) * S::LANES + T::PARTS];
        for tap in 0..TAPS {
            for part in 0..T::PARTS {
                let factor = s.splat(taps[(TAPS - 1 - tap) * S::LANES + part]);
                for vector in 0..Self::VECTORS {
                    let sum = &mut sums[part * Self::VECTORS + vector];
                    *sum = s.mul_add(s.load(&signal[(tap + vector) * S::LANES..]), factor, *sum);
                }
            }
        }
    }
}

impl<T: Sample, S: Floats<Scalar = T::Real>> BlockSums for FloatSums<S, T> {
    type Element = T;
    type Tap = T;
    /// The window's parts times the taps' real parts, then times their imaginary parts.
    type Sums = [S::Vector; 8];
    const LEN: usize = Self::VECTORS * S::LANES / T::PARTS;

    #[inline(always)]
    fn start(&self) -> Self::Sums {
        [self.simd.splat(T::Real::zero()); 8]
    }

    #[inline(always)]
    fn add(&self, sums: &mut Self::Sums, signal: &[T], taps: &[T]) {
        if taps.len() <= 2 * RUN {
            return self.add_run(sums, signal, taps);
        }
        // One long sum would lose more than a transform does. Sum runs, then runs of runs.
        let mut levels = [self.start(); 3];
        for (run, count) in taps.rchunks(RUN).zip(1_usize..) {
            let mut part = self.start();
            self.add_run(&mut part, &signal[(count - 1) * RUN..][..run.len() + Self::LEN - 1], run);
            for (level, period) in levels.iter_mut().zip([RUN, RUN * RUN, usize::MAX]) {
                self.merge(level, &part);
                if !count.is_multiple_of(period) {
                    break;
                }
                part = std::mem::replace(level, self.start());
            }
        }
        for level in &levels {
            self.merge(sums, level);
        }
    }

    #[inline(always)]
    fn finish(&self, sums: Self::Sums, out: &mut [T]) {
        combine_parts(bytemuck::cast_slice(&sums), &mut out[..Self::LEN]);
    }
}

/// Makes outputs of the signal's parts times the taps' real parts, followed by those times their imaginary parts.
#[inline(always)]
pub fn combine_parts<T: Sample>(sums: &[T::Real], out: &mut [T]) {
    let len = out.len() * T::PARTS;
    for (index, part) in reals_mut(out).iter_mut().enumerate() {
        *part = match (T::PARTS, index % 2) {
            (1, _) => sums[index],
            (_, 0) => sums[index] - sums[len + index + 1],
            _ => sums[index] + sums[len + index - 1],
        };
    }
}
