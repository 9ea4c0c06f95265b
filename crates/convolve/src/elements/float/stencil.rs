//! Floating-point sums for a stencil.

use std::cell::Cell;
use std::marker::PhantomData;

use num_traits::Zero;
use transform_core::simd::Floats;

use super::sample::{Sample, all_finite, reals};
use super::sums::combine_parts;
use crate::SimdLevel;
use crate::algorithms::stencil::{Stencil, Sums, by_blocks, one_by_one};

/// Twelve sums, three taps and a load fill sixteen registers. A complex sum takes two.
const REAL_VECTORS: usize = 2;
const COMPLEX_VECTORS: usize = 1;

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
            match const { T::PARTS == 1 } {
                true => by_blocks::<_, REAL_VECTORS>(&sums, stencil, out),
                false => by_blocks::<_, COMPLEX_VECTORS>(&sums, stencil, out),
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
    type Vector = S::Vector;
    /// The real part, and the imaginary part if there is one.
    type Tap = [S::Vector; 2];
    /// The signal times each of those.
    type Sum = [S::Vector; 2];
    const WIDTH: usize = S::LANES / T::PARTS;
    const SHARES_LOADS: bool = T::PARTS == 1;

    #[inline(always)]
    fn zero(&self) -> Self::Sum {
        [self.simd.splat(T::Real::zero()); 2]
    }

    #[inline(always)]
    fn load(&self, signal: &[T]) -> S::Vector {
        self.simd.load(reals(signal))
    }

    #[inline(always)]
    fn tap(&self, tap: T) -> Self::Tap {
        let parts = reals(std::slice::from_ref(&tap));
        [self.simd.splat(parts[0]), self.simd.splat(parts[T::PARTS - 1])]
    }

    #[inline(always)]
    fn add_product(&self, [re, im]: Self::Sum, signal: S::Vector, tap: Self::Tap) -> Self::Sum {
        [self.simd.mul_add(signal, tap[0], re), if T::PARTS == 1 { im } else { self.simd.mul_add(signal, tap[1], im) }]
    }

    #[inline(always)]
    fn store(&self, sum: Self::Sum, out: &mut [T]) {
        combine_parts(bytemuck::cast_slice(&sum), &mut out[..Self::WIDTH]);
        self.total.set(self.simd.add(self.total.get(), self.simd.load(reals(out))));
    }
}
