//! Multiply-accumulate on floats.

use std::cell::Cell;
use std::hint::black_box;
use std::marker::PhantomData;

use num_traits::{One, Zero};
use transform_core::simd::Floats;
use transform_core::unrolled;

use super::sample::{Sample, all_finite, reals, reals_mut};
use crate::algorithms::direct::dot::Dot;
use crate::algorithms::direct::{MulAcc, fir};

/// Taps that are summed in one go.
pub const RUN: usize = 32;

/// A sum is `SUMS` vectors. That is 1 for real samples.
///
/// Complex ones lie as they do in memory. With 1, a tap multiplies them and a copy with their parts swapped.
/// With 2, its two parts have a sum each, which spares the swap but takes more registers.
pub struct FloatSums<S: Floats, T, const SUMS: usize> {
    simd: S,
    /// Of all that has been stored.
    total: Cell<S::Vector>,
    sample: PhantomData<T>,
}

/// Evaluates `$body` with the best `$sums` for a sequence, and the `$vectors` of them that hide the latency of a multiply-add.
macro_rules! with_sums {
    ($simd:ident: $s:ident, $sample:ident, |$sums:pat_param, $vectors:ident| $body:expr) => {
        if const { $sample::PARTS == 2 } {
            const $vectors: usize = 4;
            let $sums = &FloatSums::<$s, $sample, 2>::new($simd);
            $body
        } else if const { size_of::<$s::Vector>() == 64 } {
            const $vectors: usize = 4;
            let $sums = &FloatSums::<$s, $sample, 1>::new($simd);
            $body
        } else {
            const $vectors: usize = 8;
            let $sums = &FloatSums::<$s, $sample, 1>::new($simd);
            $body
        }
    };
}
pub(super) use with_sums;

impl<T: Sample, S: Floats<Scalar = T::Real>, const SUMS: usize> FloatSums<S, T, SUMS> {
    /// Whether a vector is too narrow for a sample. The two sums are then its parts.
    const IS_SCALAR: bool = T::PARTS > S::LANES;

    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { simd, total: Cell::new(simd.splat(T::Real::zero())), sample: PhantomData }
    }

    /// If it says so, all that it has stored is finite.
    #[inline(always)]
    pub fn is_finite(&self) -> bool {
        let total = [self.total.get()];
        S::LANES > 1 && all_finite::<T>(bytemuck::cast_slice(&total))
    }

    #[inline(always)]
    pub fn merge<const VECTORS: usize>(
        &self,
        block: &mut [[S::Vector; SUMS]; VECTORS],
        other: &[[S::Vector; SUMS]; VECTORS],
    ) {
        for (sum, &term) in block.as_flattened_mut().iter_mut().zip(other.as_flattened()) {
            *sum = self.simd.add(*sum, term);
        }
    }

    /// Adds `part`, which is the `count`th, to a cascade: sums of runs of parts, and of runs of those.
    #[inline(always)]
    pub fn carry<const VECTORS: usize>(
        &self,
        levels: &mut [[[S::Vector; SUMS]; VECTORS]; 3],
        mut part: [[S::Vector; SUMS]; VECTORS],
        count: usize,
    ) {
        for (level, period) in levels.iter_mut().zip([RUN, RUN * RUN, usize::MAX]) {
            self.merge(level, &part);
            if !count.is_multiple_of(period) {
                break;
            }
            part = std::mem::replace(level, [self.zero(); VECTORS]);
        }
    }

    /// The samples with their parts swapped.
    #[inline(always)]
    fn swapped(&self, parts: &[T::Real]) -> S::Vector {
        let parts = &parts[..S::LANES];
        self.simd.build(
            #[inline(always)]
            |lane| parts[lane ^ 1],
        )
    }

    /// −1 for each real part, and 1 for each imaginary one.
    #[inline(always)]
    fn signs(&self) -> S::Vector {
        self.simd.build(
            #[inline(always)]
            |lane| if lane % 2 == 0 { -T::Real::one() } else { T::Real::one() },
        )
    }

    /// The outputs of a sum, unless it is [scalar](Self::IS_SCALAR).
    #[inline(always)]
    fn joined(&self, sum: [S::Vector; SUMS]) -> S::Vector {
        match const { SUMS == 1 || Self::IS_SCALAR } {
            true => sum[0],
            false => self.simd.mul_add(self.swapped(bytemuck::cast_slice(&sum[1..])), self.signs(), sum[0]),
        }
    }
}

impl<T: Sample, S: Floats<Scalar = T::Real>, const SUMS: usize> MulAcc for FloatSums<S, T, SUMS> {
    type Element = T;
    type Coefficient = T;
    type Vector = [S::Vector; 2];
    type Tap = [S::Vector; 2];
    type Sum = [S::Vector; SUMS];
    const WIDTH: usize = S::LANES.div_ceil(T::PARTS);
    const SHARES_LOADS: bool = SUMS == 1;

    #[inline(always)]
    fn padding(&self) -> T {
        T::zero()
    }

    #[inline(always)]
    fn zero(&self) -> Self::Sum {
        [self.simd.splat(T::Real::zero()); SUMS]
    }

    #[inline(always)]
    fn load(&self, signal: &[T]) -> Self::Vector {
        let (parts, samples) = (reals(signal), self.simd.load(reals(signal)));
        if const { Self::IS_SCALAR } {
            [samples, self.simd.load(&parts[1..])]
        } else if const { T::PARTS > SUMS } {
            [samples, self.swapped(parts)]
        } else {
            [samples; 2]
        }
    }

    #[inline(always)]
    fn tap(&self, tap: &T) -> Self::Tap {
        let (s, parts) = (self.simd, reals(std::slice::from_ref(tap)));
        let (re, im) = (s.splat(parts[0]), s.splat(parts[T::PARTS - 1]));
        [re, if const { T::PARTS > SUMS } { s.mul(im, self.signs()) } else { im }]
    }

    #[inline(always)]
    fn add_product(&self, mut sum: Self::Sum, [x, y]: Self::Vector, [re, im]: Self::Tap) -> Self::Sum {
        let s = self.simd;
        if const { Self::IS_SCALAR } {
            sum[0] = s.add(sum[0], s.neg_mul_add(y, im, s.mul(x, re)));
            sum[SUMS - 1] = s.add(sum[SUMS - 1], s.mul_add(y, re, s.mul(x, im)));
            return sum;
        }
        sum[0] = s.mul_add(x, re, sum[0]);
        if const { T::PARTS == 2 } {
            sum[SUMS - 1] = s.mul_add(y, im, sum[SUMS - 1]);
        }
        sum
    }

    #[inline(always)]
    fn store(&self, sum: Self::Sum, out: &mut [T]) {
        self.simd.store(self.joined(sum), reals_mut(out));
        if const { Self::IS_SCALAR } {
            self.simd.store(sum[SUMS - 1], &mut reals_mut(out)[1..]);
        }
    }

    #[inline(always)]
    fn inspect<const VECTORS: usize>(&self, block: &[Self::Sum; VECTORS]) {
        // Adding up scalars would keep the compiler from making vectors of them.
        if const { S::LANES == 1 } {
            return;
        }
        let (s, mut total) = (self.simd, self.joined(block[0]));
        unrolled!(for vector in 0..VECTORS, at most 8 => {
            if vector > 0 {
                total = s.add(total, self.joined(block[vector]));
            }
        });
        self.total.set(s.add(self.total.get(), total));
    }

    #[inline(always)]
    fn add_taps<const VECTORS: usize>(&self, block: &mut [Self::Sum; VECTORS], signal: &[T], taps: &[T]) {
        if taps.len() <= fir::INNER_TAPS {
            return fir::add_in_turn(self, block, signal, taps);
        }
        // One long sum would lose more than a transform does. Sum runs, then runs of runs.
        let mut levels = [[self.zero(); VECTORS], [self.zero(); VECTORS], *block];
        // This keeps them in memory. Else they compete for registers with the sums in the loops, and some win.
        let levels = black_box(&mut levels);
        for (run, count) in taps.rchunks(RUN).zip(1_usize..) {
            let (mut part, len) = ([self.zero(); VECTORS], run.len() + VECTORS * Self::WIDTH - 1);
            fir::add_in_turn(self, &mut part, &signal[(count - 1) * RUN..][..len], run);
            self.carry(levels, part, count);
        }
        *block = levels[0];
        self.merge(block, &levels[1]);
        self.merge(block, &levels[2]);
    }
}

/// A vector must hold a whole sample, and `SUMS` be its parts.
impl<T: Sample, S: Floats<Scalar = T::Real>, const SUMS: usize> Dot for FloatSums<S, T, SUMS> {
    #[inline(always)]
    fn backwards(&self, taps: &[T]) -> Self::Tap {
        let taps = [self.simd.load(reals(taps))];
        let parts: &[T::Real] = bytemuck::cast_slice(&taps);
        let mut backwards = [taps[0]; 2];
        unrolled!(for part in 0..T::PARTS, at most 4 => {
            backwards[part] = self.simd.build(#[inline(always)] |lane| parts[(S::LANES - 1 - lane) / T::PARTS * T::PARTS + part]);
        });
        backwards
    }

    #[inline(always)]
    fn total<const COUNT: usize>(&self, mut sums: [Self::Sum; COUNT], rest: impl Iterator<Item = (T, T)>) -> T {
        for half in [4, 2, 1] {
            for index in 0..half.min(COUNT.saturating_sub(half)) {
                let other = [sums[index + half]];
                self.merge(std::array::from_mut(&mut sums[index]), &other);
            }
        }
        let lanes = bytemuck::cast_slice(&[self.joined(sums[0])]).iter().fold(T::zero(), |total, &lane| total + lane);
        rest.fold(lanes, |sum, (x, y)| sum + x * y)
    }
}
