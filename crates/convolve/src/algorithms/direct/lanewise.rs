//! Multiply-accumulate on plain arrays, of which the compiler makes vectors.

use super::MulAcc;

/// The lanes of an array.
pub const WIDTH: usize = 16;

/// Scalar arithmetic, repeated for each lane. `add_product(sum, x, y)` must be `#[inline(always)]`.
#[inline(always)]
pub fn sums<T: Copy>(zero: T, add_product: impl Fn(T, T, T) -> T) -> impl MulAcc<Element = T, Coefficient = T> {
    Lanewise { zero, add_product }
}

struct Lanewise<T, F> {
    zero: T,
    add_product: F,
}

impl<T: Copy, F: Fn(T, T, T) -> T> MulAcc for Lanewise<T, F> {
    type Element = T;
    type Coefficient = T;
    type Vector = [T; WIDTH];
    type Tap = T;
    type Sum = [T; WIDTH];
    const WIDTH: usize = WIDTH;

    #[inline(always)]
    fn padding(&self) -> T {
        self.zero
    }

    #[inline(always)]
    fn zero(&self) -> Self::Sum {
        [self.zero; WIDTH]
    }

    #[inline(always)]
    fn load(&self, signal: &[T]) -> Self::Vector {
        signal.as_chunks().0[0]
    }

    #[inline(always)]
    fn tap(&self, tap: &T) -> T {
        *tap
    }

    #[inline(always)]
    fn add_product(&self, mut sums: Self::Sum, signal: Self::Vector, tap: T) -> Self::Sum {
        for lane in 0..WIDTH {
            sums[lane] = (self.add_product)(sums[lane], signal[lane], tap);
        }
        sums
    }

    #[inline(always)]
    fn store(&self, sums: Self::Sum, out: &mut [T]) {
        out.copy_from_slice(&sums);
    }
}
