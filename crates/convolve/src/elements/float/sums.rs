//! A block of consecutive float outputs, summed in registers.

use std::marker::PhantomData;

use num_traits::Zero;
use transform_core::simd::Floats;

use super::sample::{Sample, reals, reals_mut};
use crate::algorithms::direct::BlockSums;

/// Taps that are summed in one go.
pub const RUN: usize = 32;

pub struct FloatSums<S, T> {
    pub simd: S,
    sample: PhantomData<T>,
}

impl<T: Sample, S: Floats<Scalar = T::Real>> FloatSums<S, T> {
    /// Vectors in a block: enough independent sums to hide the latency of a multiply-add.
    pub const VECTORS: usize = if size_of::<S::Vector>() == 64 { 4 } else { 8 / T::PARTS };
    /// Loads of wide vectors often straddle two cache lines, and then take longer than a real multiply-add.
    const SHARES_LOADS: bool = T::PARTS == 1 && size_of::<S::Vector>() >= 32;

    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { simd, sample: PhantomData }
    }

    #[inline(always)]
    pub fn merge(&self, sums: &mut [S::Vector; 8], others: &[S::Vector; 8]) {
        for index in 0..Self::VECTORS * T::PARTS {
            sums[index] = self.simd.add(sums[index], others[index]);
        }
    }

    /// Adds `part`, which is the `count`th, to a cascade: sums of runs of parts, and of runs of those.
    #[inline(always)]
    pub fn carry(&self, levels: &mut [[S::Vector; 8]; 3], mut part: [S::Vector; 8], count: usize) {
        for (level, period) in levels.iter_mut().zip([RUN, RUN * RUN, usize::MAX]) {
            self.merge(level, &part);
            if !count.is_multiple_of(period) {
                break;
            }
            part = std::mem::replace(level, self.start());
        }
    }

    /// [`BlockSums::add`], in one long sum.
    #[inline(always)]
    pub fn add_run(&self, sums: &mut [S::Vector; 8], mut signal: &[T], mut taps: &[T]) {
        // One loop for whole groups and the last: unrolled, it would run out of registers.
        while Self::SHARES_LOADS && taps.len() > S::LANES {
            let (rest, group) = taps.split_at(taps.len().saturating_sub(2 * S::LANES));
            let pairs = group.len() - S::LANES;
            self.add_pairs(sums, signal, group);
            (signal, taps) = if pairs == S::LANES {
                (&signal[group.len()..], rest)
            } else {
                (&signal[pairs..], &group[pairs..S::LANES])
            };
        }
        for (window, tap) in signal.windows(Self::LEN).zip(taps.chunks_exact(1).rev()) {
            self.add_spaced::<1>(sums, reals(window), reals(tap));
        }
    }

    /// Adds every two taps that lie a vector apart.
    #[inline(always)]
    fn add_pairs(&self, sums: &mut [S::Vector; 8], signal: &[T], taps: &[T]) {
        let signal = &signal[..taps.len() + Self::LEN - 1];
        for (window, pair) in signal.windows(Self::LEN + S::LANES).zip(taps.windows(S::LANES + 1).rev()) {
            self.add_spaced::<2>(sums, reals(window), reals(pair));
        }
    }

    /// Adds `TAPS` taps that lie a vector apart, the last of which meets the start
    /// of `signal`. Their windows then share all but a few of the loads.
    #[inline(always)]
    fn add_spaced<const TAPS: usize>(&self, sums: &mut [S::Vector; 8], signal: &[T::Real], taps: &[T::Real]) {
        let (s, signal) = (self.simd, &signal[..(Self::VECTORS + TAPS - 1) * S::LANES]);
        let taps = &taps[..(TAPS - 1) * S::LANES + T::PARTS];
        // Load by load, so that none has to wait in a register.
        for place in 0..Self::VECTORS + TAPS - 1 {
            let window = s.load(&signal[place * S::LANES..]);
            for tap in 0..TAPS {
                for part in 0..T::PARTS {
                    if place.wrapping_sub(tap) < Self::VECTORS {
                        let sum = &mut sums[part * Self::VECTORS + place - tap];
                        *sum = s.mul_add(window, s.splat(taps[(TAPS - 1 - tap) * S::LANES + part]), *sum);
                    }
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
            self.carry(&mut levels, part, count);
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
fn combine_parts<T: Sample>(sums: &[T::Real], out: &mut [T]) {
    let out = reals_mut(out);
    let (by_real, rest) = sums.split_at(out.len());
    if const { T::PARTS == 1 } {
        return out.copy_from_slice(by_real);
    }
    let sums = by_real.as_chunks::<2>().0.iter().zip(rest[..out.len()].as_chunks::<2>().0);
    for (output, (by_real, by_imaginary)) in out.as_chunks_mut().0.iter_mut().zip(sums) {
        *output = [by_real[0] - by_imaginary[1], by_real[1] + by_imaginary[0]];
    }
}
