//! WebAssembly's 128-bit vectors. They have no multiply-add, and 64-bit words take the portable path.

use core::arch::wasm32::*;

use super::{Floats, Of, Simd, Vectors, Words};
use crate::SimdLevel;

/// Proof that the build has `simd128`. A module cannot ask its host, so that takes `-C target-feature=+simd128`.
#[derive(Clone, Copy)]
pub struct Simd128(());

impl Simd128 {
    /// The proof, if the build and `level` allow it.
    #[inline]
    pub fn allowed_by(level: SimdLevel) -> Option<Self> {
        level.allows(SimdLevel::Simd128).then_some(Self(()))
    }
}

impl Simd for Simd128 {
    const LEVEL: SimdLevel = SimdLevel::Simd128;
    const LAYERS_PER_PASS: u32 = 2;
    const FUSED: bool = false;

    #[inline(always)]
    fn vectorize<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

type V = v128;

/// Swaps the odd blocks of `bytes` bytes in `a` with the even ones in `b`.
#[inline(always)]
fn interleave(a: V, b: V, bytes: usize) -> [V; 2] {
    match bytes {
        4 => [u32x4_shuffle::<0, 4, 2, 6>(a, b), u32x4_shuffle::<1, 5, 3, 7>(a, b)],
        _ => [u64x2_shuffle::<0, 2>(a, b), u64x2_shuffle::<1, 3>(a, b)],
    }
}

#[inline(always)]
fn zip(a: V, b: V, bytes: usize) -> [V; 2] {
    if bytes == 4 {
        [u32x4_shuffle::<0, 4, 1, 5>(a, b), u32x4_shuffle::<2, 6, 3, 7>(a, b)]
    } else {
        interleave(a, b, 8)
    }
}

#[inline(always)]
fn unzip(a: V, b: V, bytes: usize) -> [V; 2] {
    if bytes == 4 {
        [u32x4_shuffle::<0, 2, 4, 6>(a, b), u32x4_shuffle::<1, 3, 5, 7>(a, b)]
    } else {
        interleave(a, b, 8)
    }
}

macro_rules! vectors {
    ($t:ty, $splat:ident, $add:ident, $sub:ident, $mul:ident) => {
        impl Vectors for Of<Simd128, $t> {
            type Scalar = $t;
            type Vector = V;
            expressions! {
                fn splat(self, x: $t) -> V = $splat(x);
                fn add(self, a: V, b: V) -> V = $add(a, b);
                fn sub(self, a: V, b: V) -> V = $sub(a, b);
                fn mul(self, a: V, b: V) -> V = $mul(a, b);
                fn interleave(self, a: V, b: V, lanes: usize) -> [V; 2] = interleave(a, b, lanes * size_of::<$t>());
            }
        }
    };
}
vectors!(f32, f32x4_splat, f32x4_add, f32x4_sub, f32x4_mul);
vectors!(f64, f64x2_splat, f64x2_add, f64x2_sub, f64x2_mul);
vectors!(u32, u32x4_splat, u32x4_add, u32x4_sub, u32x4_mul);

macro_rules! floats {
    ($t:ty, $abs:ident, $min:ident, $at_most:ident, $bits:ident) => {
        impl Floats for Of<Simd128, $t> {
            expressions! {
                fn mul_add(self, a: V, b: V, c: V) -> V = self.add(self.mul(a, b), c);
                fn neg_mul_add(self, a: V, b: V, c: V) -> V = self.sub(c, self.mul(a, b));
                fn abs(self, a: V) -> V = $abs(a);
                fn min(self, a: V, b: V) -> V = $min(a, b);
                fn at_most(self, a: V, b: V) -> u32 = $bits($at_most(a, b)).into();
                fn zip(self, a: V, b: V) -> [V; 2] = zip(a, b, size_of::<$t>());
                fn unzip(self, a: V, b: V) -> [V; 2] = unzip(a, b, size_of::<$t>());
            }
        }
    };
}
floats!(f32, f32x4_abs, f32x4_pmin, f32x4_le, u32x4_bitmask);
floats!(f64, f64x2_abs, f64x2_pmin, f64x2_le, u64x2_bitmask);

/// The sums of the low two and of the high two lanes.
type Wide = [V; 2];

impl Words for Of<Simd128, u32> {
    type Wide = Wide;
    expressions! {
        fn mul_high(self, a: V, b: V) -> V = self.wide_halves(self.wide_mul(a, b))[1];
        fn reduce_once(self, a: V, m: V) -> V = u32x4_min(a, self.sub(a, m));
        fn add_where_less(self, x: V, y: V, a: V, m: V) -> V = self.add(a, v128_and(u32x4_lt(x, y), m));
        fn wide_mul(self, a: V, b: V) -> Wide = [u64x2_extmul_low_u32x4(a, b), u64x2_extmul_high_u32x4(a, b)];
        fn wide_mul_add(self, sum: Wide, a: V, b: V) -> Wide = {
            let [low, high] = self.wide_mul(a, b);
            [u64x2_add(sum[0], low), u64x2_add(sum[1], high)]
        };
        fn wide_halves(self, sum: Wide) -> [V; 2] = unzip(sum[0], sum[1], 4);
    }
}
