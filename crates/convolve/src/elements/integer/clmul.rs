//! Products of polynomials modulo 2, on x86-64.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use transform_core::simd::Avx2;

use crate::SimdLevel;

/// Proof that the CPU has PCLMULQDQ as well as AVX2.
#[derive(Clone, Copy)]
pub struct Clmul(());

impl Clmul {
    /// The proof, if the CPU and `level` allow it.
    #[inline]
    pub fn allowed_by(level: SimdLevel) -> Option<Self> {
        (Avx2::allowed_by(level).is_some() && is_x86_feature_detected!("pclmulqdq")).then_some(Self(()))
    }

    /// `sum + a·b`, where bit `i` is the coefficient of `xⁱ`.
    #[inline(always)]
    pub fn add_product(self, sum: __m128i, a: u64, b: u64) -> __m128i {
        // SAFETY: `self` exists, so the CPU has these instructions. None of them touches memory.
        unsafe { _mm_xor_si128(sum, _mm_clmulepi64_si128::<0>(cast([a, 0]), cast([b, 0]))) }
    }

    /// Runs `work` with the instructions enabled.
    #[inline(always)]
    pub fn vectorize<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,pclmulqdq")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` exists, so the CPU has them.
        unsafe { enabled(work) }
    }
}
