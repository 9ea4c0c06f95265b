//! The lower halves of AVX2's registers, for transforms that are too short to fill whole ones.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use super::{Avx2, Floats, Of, Simd, Vectors};
use crate::SimdLevel;

/// The same proof, for vectors of 16 bytes.
#[derive(Clone, Copy)]
pub struct HalfAvx2(pub Avx2);

impl Simd for HalfAvx2 {
    const LEVEL: SimdLevel = Avx2::LEVEL;
    const LAYERS_PER_PASS: u32 = Avx2::LAYERS_PER_PASS;

    #[inline(always)]
    fn vectorize<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.vectorize(work)
    }
}

impl Vectors for Of<HalfAvx2, f32> {
    type Scalar = f32;
    type Vector = __m128;
    instructions! {
        fn splat(self, x: f32) -> __m128 = _mm_set1_ps(x);
        fn add(self, a: __m128, b: __m128) -> __m128 = _mm_add_ps(a, b);
        fn sub(self, a: __m128, b: __m128) -> __m128 = _mm_sub_ps(a, b);
        fn mul(self, a: __m128, b: __m128) -> __m128 = _mm_mul_ps(a, b);
        fn interleave(self, a: __m128, b: __m128, lanes: usize) -> [__m128; 2] = match lanes {
            1 => [_mm_blend_ps::<0xa>(a, _mm_moveldup_ps(b)), _mm_blend_ps::<0xa>(_mm_movehdup_ps(a), b)],
            _ => [_mm_movelh_ps(a, b), _mm_movehl_ps(b, a)],
        };
    }
}

impl Floats for Of<HalfAvx2, f32> {
    instructions! {
        fn mul_add(self, a: __m128, b: __m128, c: __m128) -> __m128 = _mm_fmadd_ps(a, b, c);
        fn neg_mul_add(self, a: __m128, b: __m128, c: __m128) -> __m128 = _mm_fnmadd_ps(a, b, c);
        fn abs(self, a: __m128) -> __m128 = _mm_andnot_ps(self.splat(-0.0), a);
        fn min(self, a: __m128, b: __m128) -> __m128 = _mm_min_ps(a, b);
        fn at_most(self, a: __m128, b: __m128) -> u32 = _mm_movemask_ps(_mm_cmple_ps(a, b)) as u32;
        fn zip(self, a: __m128, b: __m128) -> [__m128; 2] = [_mm_unpacklo_ps(a, b), _mm_unpackhi_ps(a, b)];
        fn unzip(self, a: __m128, b: __m128) -> [__m128; 2] = [_mm_shuffle_ps::<0x88>(a, b), _mm_shuffle_ps::<0xdd>(a, b)];
    }
}

impl Vectors for Of<HalfAvx2, f64> {
    type Scalar = f64;
    type Vector = __m128d;
    instructions! {
        fn splat(self, x: f64) -> __m128d = _mm_set1_pd(x);
        fn add(self, a: __m128d, b: __m128d) -> __m128d = _mm_add_pd(a, b);
        fn sub(self, a: __m128d, b: __m128d) -> __m128d = _mm_sub_pd(a, b);
        fn mul(self, a: __m128d, b: __m128d) -> __m128d = _mm_mul_pd(a, b);
        fn interleave(self, a: __m128d, b: __m128d, _lanes: usize) -> [__m128d; 2] = [_mm_unpacklo_pd(a, b), _mm_unpackhi_pd(a, b)];
    }
}

impl Floats for Of<HalfAvx2, f64> {
    instructions! {
        fn mul_add(self, a: __m128d, b: __m128d, c: __m128d) -> __m128d = _mm_fmadd_pd(a, b, c);
        fn neg_mul_add(self, a: __m128d, b: __m128d, c: __m128d) -> __m128d = _mm_fnmadd_pd(a, b, c);
        fn abs(self, a: __m128d) -> __m128d = _mm_andnot_pd(self.splat(-0.0), a);
        fn min(self, a: __m128d, b: __m128d) -> __m128d = _mm_min_pd(a, b);
        fn at_most(self, a: __m128d, b: __m128d) -> u32 = _mm_movemask_pd(_mm_cmple_pd(a, b)) as u32;
        fn zip(self, a: __m128d, b: __m128d) -> [__m128d; 2] = [_mm_unpacklo_pd(a, b), _mm_unpackhi_pd(a, b)];
        fn unzip(self, a: __m128d, b: __m128d) -> [__m128d; 2] = [_mm_unpacklo_pd(a, b), _mm_unpackhi_pd(a, b)];
    }
}
