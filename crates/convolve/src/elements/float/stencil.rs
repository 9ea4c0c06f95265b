//! Floating-point sums for a stencil.

use std::cell::Cell;
use std::marker::PhantomData;

use num_traits::{One, Zero};
use transform_core::simd::Floats;

use super::sample::{Sample, all_finite, reals, reals_mut};
use crate::SimdLevel;
use crate::algorithms::stencil::{Stencil, Sums, by_blocks, one_by_one};

/// Twelve sums, three taps and a load fill sixteen registers. A complex tap or load takes two.
const VECTORS: usize = 2;
const CROWDED_VECTORS: usize = 1;

/// The outputs in a vector.
pub fn width<T: Sample>(level: SimdLevel) -> usize {
    level.lanes(size_of::<T::Real>()).div_ceil(T::PARTS)
}

/// Says whether the sum of the outputs is finite.
pub fn run<T: Sample, S: Floats<Scalar = T::Real>>(simd: S, stencil: &Stencil<T>, out: &mut [T]) -> bool {
    if const { T::PARTS > S::LANES } {
        one_by_one(stencil, out, T::zero(), |sum, x, y| sum + x * y, |sum| sum);
        return (0..stencil.rows).all(|row| all_finite(&out[row * stencil.out_pitch..][..stencil.len]));
    }
    simd.vectorize(
        #[inline(always)]
        move || {
            let sums = FloatSums { simd, total: Cell::new(simd.splat(T::Real::zero())), sample: PhantomData };
            match const { T::PARTS == 2 && matches!(S::LEVEL, SimdLevel::Avx2) } {
                true => by_blocks::<_, CROWDED_VECTORS>(&sums, stencil, out),
                false => by_blocks::<_, VECTORS>(&sums, stencil, out),
            }
            all_finite::<T>(bytemuck::cast_slice(&[sums.total.get()]))
        },
    )
}

struct FloatSums<S: Floats, T> {
    simd: S,
    /// Of all that has been stored.
    total: Cell<S::Vector>,
    sample: PhantomData<T>,
}

impl<T: Sample, S: Floats<Scalar = T::Real>> Sums for FloatSums<S, T> {
    type In = T;
    type Out = T;
    /// The signal, and if it is complex, the same with the parts of each sample swapped.
    type Vector = [S::Vector; 2];
    /// The factor of each of those: the real part, and `∓` the imaginary part.
    type Tap = [S::Vector; 2];
    type Sum = S::Vector;
    const WIDTH: usize = S::LANES / T::PARTS;
    const SHARES_LOADS: bool = true;

    #[inline(always)]
    fn zero(&self) -> Self::Sum {
        self.simd.splat(T::Real::zero())
    }

    #[inline(always)]
    fn load(&self, signal: &[T]) -> Self::Vector {
        let (s, samples) = (self.simd, self.simd.load(reals(signal)));
        if const { T::PARTS == 1 } {
            return [samples; 2];
        }
        let parts = &reals(signal)[..S::LANES];
        [
            samples,
            s.build(
                #[inline(always)]
                |lane| parts[lane ^ 1],
            ),
        ]
    }

    #[inline(always)]
    fn tap(&self, tap: T) -> Self::Tap {
        let (s, parts, one) = (self.simd, reals(std::slice::from_ref(&tap)), T::Real::one());
        if const { T::PARTS == 1 } {
            return [s.splat(parts[0]); 2];
        }
        let signs = s.build(
            #[inline(always)]
            |lane| if lane % 2 == 0 { -one } else { one },
        );
        [s.splat(parts[0]), s.mul(s.splat(parts[1]), signs)]
    }

    #[inline(always)]
    fn add_product(&self, sum: Self::Sum, signal: Self::Vector, tap: Self::Tap) -> Self::Sum {
        let sum = self.simd.mul_add(signal[0], tap[0], sum);
        if T::PARTS == 1 { sum } else { self.simd.mul_add(signal[1], tap[1], sum) }
    }

    #[inline(always)]
    fn store(&self, sum: Self::Sum, out: &mut [T]) {
        self.simd.store(sum, reals_mut(out));
        self.total.set(self.simd.add(self.total.get(), sum));
    }
}
