//! NEON. It has no 64-bit multiplier, so 64-bit words take the portable path.
#![allow(unsafe_code)]

use core::arch::aarch64::*;

use bytemuck::{Pod, cast};

use super::{Floats, Of, Simd, Vectors, Words};
use crate::SimdLevel;

/// Proof that the build, and so the CPU, has NEON.
#[derive(Clone, Copy)]
pub struct Neon(());

impl Neon {
    /// The proof, if the build and `level` allow it.
    #[inline]
    pub fn allowed_by(level: SimdLevel) -> Option<Self> {
        level.allows(SimdLevel::Neon).then_some(Self(()))
    }
}

impl Simd for Neon {
    const LEVEL: SimdLevel = SimdLevel::Neon;
    const LAYERS_PER_PASS: u32 = 3;

    #[inline(always)]
    fn vectorize<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

type V = uint32x4_t;

/// Swaps the odd blocks of `bytes` bytes in `a` with the even ones in `b`.
#[inline]
#[target_feature(enable = "neon")]
fn interleave<T: Pod>(a: T, b: T, bytes: usize) -> [T; 2] {
    match bytes {
        4 => cast([vtrn1q_u32(cast(a), cast(b)), vtrn2q_u32(cast(a), cast(b))]),
        _ => cast([vtrn1q_u64(cast(a), cast(b)), vtrn2q_u64(cast(a), cast(b))]),
    }
}

macro_rules! vectors {
    ($t:ty, $v:ty, $splat:ident, $add:ident, $sub:ident, $mul:ident) => {
        impl Vectors for Of<Neon, $t> {
            type Scalar = $t;
            type Vector = $v;
            instructions! {
                fn splat(self, x: $t) -> $v = $splat(x);
                fn add(self, a: $v, b: $v) -> $v = $add(a, b);
                fn sub(self, a: $v, b: $v) -> $v = $sub(a, b);
                fn mul(self, a: $v, b: $v) -> $v = $mul(a, b);
                fn interleave(self, a: $v, b: $v, lanes: usize) -> [$v; 2] = interleave(a, b, lanes * size_of::<$t>());
            }
        }
    };
}
vectors!(f32, float32x4_t, vdupq_n_f32, vaddq_f32, vsubq_f32, vmulq_f32);
vectors!(f64, float64x2_t, vdupq_n_f64, vaddq_f64, vsubq_f64, vmulq_f64);
vectors!(u32, V, vdupq_n_u32, vaddq_u32, vsubq_u32, vmulq_u32);

#[inline]
#[target_feature(enable = "neon")]
fn at_most32(a: float32x4_t, b: float32x4_t) -> u32 {
    vaddvq_u32(vandq_u32(vcleq_f32(a, b), cast([1_u32, 2, 4, 8])))
}

#[inline]
#[target_feature(enable = "neon")]
fn at_most64(a: float64x2_t, b: float64x2_t) -> u32 {
    vaddvq_u64(vandq_u64(vcleq_f64(a, b), cast([1_u64, 2]))) as u32
}

macro_rules! floats {
    ($t:ty, $v:ty, $mul_add:ident, $neg_mul_add:ident, $abs:ident, $min:ident, $at_most:ident, $zip1:ident, $zip2:ident, $unzip1:ident, $unzip2:ident) => {
        impl Floats for Of<Neon, $t> {
            instructions! {
                fn mul_add(self, a: $v, b: $v, c: $v) -> $v = $mul_add(c, a, b);
                fn neg_mul_add(self, a: $v, b: $v, c: $v) -> $v = $neg_mul_add(c, a, b);
                fn abs(self, a: $v) -> $v = $abs(a);
                fn min(self, a: $v, b: $v) -> $v = $min(a, b);
                fn at_most(self, a: $v, b: $v) -> u32 = $at_most(a, b);
                fn zip(self, a: $v, b: $v) -> [$v; 2] = [$zip1(a, b), $zip2(a, b)];
                fn unzip(self, a: $v, b: $v) -> [$v; 2] = [$unzip1(a, b), $unzip2(a, b)];
            }
        }
    };
}
floats!(
    f32,
    float32x4_t,
    vfmaq_f32,
    vfmsq_f32,
    vabsq_f32,
    vminq_f32,
    at_most32,
    vzip1q_f32,
    vzip2q_f32,
    vuzp1q_f32,
    vuzp2q_f32
);
floats!(
    f64,
    float64x2_t,
    vfmaq_f64,
    vfmsq_f64,
    vabsq_f64,
    vminq_f64,
    at_most64,
    vzip1q_f64,
    vzip2q_f64,
    vuzp1q_f64,
    vuzp2q_f64
);

/// The sums of the low two and of the high two lanes.
type Wide = [uint64x2_t; 2];

impl Words for Of<Neon, u32> {
    type Wide = Wide;
    instructions! {
        fn mul_high(self, a: V, b: V) -> V = {
            let [low, high] = self.wide_mul(a, b);
            vuzp2q_u32(cast(low), cast(high))
        };
        fn reduce_once(self, a: V, m: V) -> V = vminq_u32(a, self.sub(a, m));
        fn add_where_less(self, x: V, y: V, a: V, m: V) -> V = self.add(a, vandq_u32(vcltq_u32(x, y), m));
        fn wide_mul(self, a: V, b: V) -> Wide = [vmull_u32(vget_low_u32(a), vget_low_u32(b)), vmull_high_u32(a, b)];
        fn wide_mul_add(self, sum: Wide, a: V, b: V) -> Wide =
            [vmlal_u32(sum[0], vget_low_u32(a), vget_low_u32(b)), vmlal_high_u32(sum[1], a, b)];
        fn wide_halves(self, sum: Wide) -> [V; 2] =
            [vuzp1q_u32(cast(sum[0]), cast(sum[1])), vuzp2q_u32(cast(sum[0]), cast(sum[1]))];
    }
}
