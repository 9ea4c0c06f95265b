//! Products of polynomials modulo 2, on x86-64.
#![allow(unsafe_code)]

use core::arch::x86_64::*;

use bytemuck::cast;

use super::level::has_pclmul;
use super::{Avx2, Simd};
use crate::SimdLevel;

/// Proof that the CPU has PCLMULQDQ as well as AVX2.
#[derive(Clone, Copy)]
pub struct Carryless(());

impl Carryless {
    /// The proof, if the CPU and `level` allow it.
    #[inline]
    pub fn allowed_by(level: SimdLevel) -> Option<Self> {
        (Avx2::allowed_by(level).is_some() && has_pclmul()).then_some(Self(()))
    }

    /// `sum + a·b`, where bit `i` is the coefficient of `xⁱ`.
    #[cfg_attr(not(unoptimized), inline(always))]
    pub fn add_product(self, sum: __m128i, a: u64, b: u64) -> __m128i {
        // SAFETY: `self` exists, so the CPU has these instructions. None of them touches memory.
        unsafe { _mm_xor_si128(sum, _mm_clmulepi64_si128::<0>(cast([a, 0]), cast([b, 0]))) }
    }
}

x86_simd!(Carryless: Avx2, Avx2::LAYERS_PER_PASS, "avx2,fma,bmi1,bmi2,lzcnt,pclmulqdq");
