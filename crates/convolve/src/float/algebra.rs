//! Floating-point sums and transforms, for the pipeline.

use std::marker::PhantomData;

use num_traits::{Float, Zero};
use transform_core::backend::Multiplier;

use super::sample::{Sample, all_finite, reals, reals_mut};
use crate::pipeline::Algebra;
use crate::pipeline::direct::{BlockSums, by_blocks, terms, vectorized};
use crate::pipeline::route::{Basis, DirectCost};
use crate::{Backend, SimdLevel};

pub struct FloatAlgebra<T> {
    level: SimdLevel,
    multiplier: Box<dyn Multiplier<T>>,
}

impl<T: Sample> FloatAlgebra<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self { level, multiplier: T::multiplier(level) }
    }
}

impl<T: Sample> Algebra for FloatAlgebra<T> {
    type In = T;
    type Out = T;
    const BACKEND: Backend = Backend::Fft;

    fn level(&self) -> SimdLevel {
        self.level
    }
    fn zero_in(&self) -> T {
        T::zero()
    }
    fn zero_out(&self) -> T {
        T::zero()
    }
    fn accumulate(&self, sum: T, term: T, subtract: bool) -> T {
        if subtract { sum - term } else { sum + term }
    }
    fn direct_cost(&self) -> DirectCost {
        let per_byte = if matches!(self.level, SimdLevel::Avx512 | SimdLevel::Avx2) { 0.007 } else { 0.018 };
        let per_term = per_byte * (size_of::<T>() * T::PARTS) as f32;
        DirectCost { per_term, per_output: 6.0 * per_term }
    }
    fn direct(&self, a: &[T], b: &[T], start: usize, out: &mut [T]) {
        vectorized(
            self.level,
            #[inline(always)]
            move |fused| by_blocks(&FloatSums { fused, sample: PhantomData }, a, b, start, out),
        );
    }
    fn bases(&mut self) -> [Option<Basis>; 3] {
        [Some(Basis { geometry: self.multiplier.geometry(), copies: 1, signed: true }), None, None]
    }
    fn multiplier(&mut self) -> &mut dyn Multiplier<T> {
        &mut *self.multiplier
    }
    fn read(&self, start: usize, out: &mut [T]) {
        self.multiplier.read(start, out);
    }
    fn bytes(&self) -> usize {
        self.multiplier.bytes()
    }
}

#[inline]
pub fn sum_of_products<T: Sample>(a: &[T], b: &[T], k: usize) -> T {
    terms(a, b, k).fold(T::zero(), |sum, (x, y)| sum + x * y)
}

/// Enough independent sums to hide the latency of a multiply-add.
const BLOCK_BYTES: usize = 256;

struct FloatSums<T> {
    fused: bool,
    sample: PhantomData<T>,
}

impl<T: Sample> BlockSums for FloatSums<T> {
    type Element = T;
    /// The window's parts times the taps' real parts, then times their imaginary parts.
    type Sums = [T::Real; BLOCK_BYTES / 4];
    const LEN: usize = BLOCK_BYTES / size_of::<T>() / T::PARTS;

    #[inline(always)]
    fn start(&self) -> Self::Sums {
        [T::Real::zero(); BLOCK_BYTES / 4]
    }

    #[inline(always)]
    fn add(&self, sums: &mut Self::Sums, window: &[T], tap: T) {
        let (window, tap) = (reals(&window[..Self::LEN]), [tap]);
        for (part, &factor) in reals(&tap).iter().enumerate() {
            for (sum, &x) in sums[part * window.len()..].iter_mut().zip(window) {
                *sum = if self.fused { x.mul_add(factor, *sum) } else { x * factor + *sum };
            }
        }
    }

    #[inline(always)]
    fn finish(&self, sums: Self::Sums, out: &mut [T]) {
        let len = Self::LEN * T::PARTS;
        for (index, part) in reals_mut(out)[..len].iter_mut().enumerate() {
            *part = match (T::PARTS, index % 2) {
                (1, _) => sums[index],
                (_, 0) => sums[index] - sums[len + index + 1],
                _ => sums[index] + sums[len + index - 1],
            };
        }
    }

    /// Zero times an infinite tap is NaN.
    #[inline(always)]
    fn mend(&self, a: &[T], b: &[T], start: usize, out: &mut [T]) {
        if !all_finite(out) {
            out.iter_mut().zip(start..).for_each(|(output, k)| *output = sum_of_products(a, b, k));
        }
    }
}
