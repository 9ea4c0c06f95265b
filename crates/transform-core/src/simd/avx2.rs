//! AVX2 with FMA.
#![allow(unsafe_code)]

use core::arch::asm;
use core::arch::x86_64::*;

use bytemuck::{Pod, cast};

use super::x86_words::{Halves, Pairs, products32, products64, wide_words};
use super::{Floats, Of, Simd, Vectors, Words};
use crate::SimdLevel;

/// Proof that the CPU has AVX2, FMA, BMI1, BMI2 and LZCNT.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    /// The proof, if the CPU and `level` allow it.
    #[inline]
    pub fn allowed_by(level: SimdLevel) -> Option<Self> {
        level.allows(SimdLevel::Avx2).then_some(Self(()))
    }
}

x86_simd!(Avx2: Avx2, 2, "avx2,fma,bmi1,bmi2,lzcnt");

type V = __m256i;

/// Swaps the odd blocks of `bytes` bytes in `a` with the even ones in `b`.
#[inline]
#[target_feature(enable = "avx2")]
fn interleave<T: Pod>(a: T, b: T, bytes: usize) -> [T; 2] {
    let (a, b): (V, V) = (cast(a), cast(b));
    cast(match bytes {
        4 => [
            _mm256_blend_epi32::<0xaa>(a, _mm256_shuffle_epi32::<0xa0>(b)),
            _mm256_blend_epi32::<0xaa>(_mm256_shuffle_epi32::<0xf5>(a), b),
        ],
        8 => [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)],
        _ => [opaque(_mm256_permute2x128_si256::<0x20>(a, b)), opaque(_mm256_permute2x128_si256::<0x31>(a, b))],
    })
}

/// `a`, hidden from LLVM, which would merge cheap shuffles into slow ones.
#[inline]
#[target_feature(enable = "avx2")]
fn opaque(mut a: V) -> V {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {} */", inout(ymm_reg) a, options(pure, nomem, nostack, preserves_flags)) };
    a
}

/// `vpmuludq`. LLVM turns the intrinsic into three multiplications once it has
/// hoisted a constant operand out of a loop.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_even(a: V, b: V) -> V {
    let product;
    // SAFETY: one instruction of this feature, on registers.
    unsafe {
        asm!("vpmuludq {}, {}, {}", lateout(ymm_reg) product, in(ymm_reg) a, in(ymm_reg) b, options(pure, nomem, nostack, preserves_flags));
    }
    product
}

#[inline]
#[target_feature(enable = "avx2")]
fn mul_low64(a: V, b: V) -> V {
    let cross = _mm256_mullo_epi32(a, _mm256_shuffle_epi32::<0xb1>(b));
    let high = _mm256_add_epi32(cross, _mm256_slli_epi64::<32>(cross));
    _mm256_add_epi64(mul_even(a, b), _mm256_blend_epi32::<0xaa>(_mm256_setzero_si256(), high))
}

macro_rules! vectors {
    ($t:ty, $v:ty, $splat:ident, $add:ident, $sub:ident, $mul:ident) => {
        impl Vectors for Of<Avx2, $t> {
            type Scalar = $t;
            type Vector = $v;
            instructions! {
                fn splat(self, x: $t) -> $v = $splat(x as _);
                fn add(self, a: $v, b: $v) -> $v = $add(a, b);
                fn sub(self, a: $v, b: $v) -> $v = $sub(a, b);
                fn mul(self, a: $v, b: $v) -> $v = $mul(a, b);
                fn interleave(self, a: $v, b: $v, lanes: usize) -> [$v; 2] = interleave(a, b, lanes * size_of::<$t>());
            }
        }
    };
}
vectors!(f32, __m256, _mm256_set1_ps, _mm256_add_ps, _mm256_sub_ps, _mm256_mul_ps);
vectors!(f64, __m256d, _mm256_set1_pd, _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd);
vectors!(u32, V, _mm256_set1_epi32, _mm256_add_epi32, _mm256_sub_epi32, _mm256_mullo_epi32);
vectors!(u64, V, _mm256_set1_epi64x, _mm256_add_epi64, _mm256_sub_epi64, mul_low64);

/// What the two float types do alike.
macro_rules! lanes_of_floats {
    ($t:ty, $v:ty, $masked_load:ident) => {
        /// The middle quarters change places, so that no shuffle crosses the halves of a vector.
        #[inline(always)]
        fn zipped_lane(index: usize) -> usize {
            let quarter = Self::LANES / 4;
            [0, 2, 1, 3][index / quarter] * quarter + index % quarter
        }

        instructions! {
            fn opaque(self, a: $v) -> $v = cast(opaque(cast(a)));
        }

        #[inline(always)]
        fn load_clipped(self, scalars: &[$t], start: i32) -> $v {
            // SAFETY: `self` exists, and the load touches only the lanes of the mask, which lie in the slice.
            unsafe {
                $masked_load(scalars.as_ptr().wrapping_offset(start as isize), lanes_inside::<$t>(scalars.len(), start))
            }
        }
    };
}

/// All ones in the lane of each position from `start` on that is in `0..len`.
#[inline]
#[target_feature(enable = "avx2")]
fn lanes_inside<T>(len: usize, start: i32) -> V {
    let lanes: V = if size_of::<T>() == 4 { cast([0, 1, 2, 3, 4, 5, 6, 7]) } else { cast([0, 0, 1, 1, 2, 2, 3, 3]) };
    // The only comparison is signed.
    let flipped = |x: i32| _mm256_set1_epi32(x ^ i32::MIN);
    _mm256_cmpgt_epi32(flipped(len.try_into().unwrap_or(i32::MAX)), _mm256_add_epi32(flipped(start), lanes))
}

impl Floats for Of<Avx2, f32> {
    lanes_of_floats!(f32, __m256, _mm256_maskload_ps);
    instructions! {
        fn mul_add(self, a: __m256, b: __m256, c: __m256) -> __m256 = _mm256_fmadd_ps(a, b, c);
        fn neg_mul_add(self, a: __m256, b: __m256, c: __m256) -> __m256 = _mm256_fnmadd_ps(a, b, c);
        fn abs(self, a: __m256) -> __m256 = _mm256_andnot_ps(self.splat(-0.0), a);
        fn min(self, a: __m256, b: __m256) -> __m256 = _mm256_min_ps(a, b);
        fn at_most(self, a: __m256, b: __m256) -> u32 = _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LE_OQ>(a, b)) as u32;
        fn zip(self, a: __m256, b: __m256) -> [__m256; 2] = [_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b)];
        fn unzip(self, a: __m256, b: __m256) -> [__m256; 2] = [_mm256_shuffle_ps::<0x88>(a, b), _mm256_shuffle_ps::<0xdd>(a, b)];
    }
}

impl Floats for Of<Avx2, f64> {
    lanes_of_floats!(f64, __m256d, _mm256_maskload_pd);
    instructions! {
        fn mul_add(self, a: __m256d, b: __m256d, c: __m256d) -> __m256d = _mm256_fmadd_pd(a, b, c);
        fn neg_mul_add(self, a: __m256d, b: __m256d, c: __m256d) -> __m256d = _mm256_fnmadd_pd(a, b, c);
        fn abs(self, a: __m256d) -> __m256d = _mm256_andnot_pd(self.splat(-0.0), a);
        fn min(self, a: __m256d, b: __m256d) -> __m256d = _mm256_min_pd(a, b);
        fn at_most(self, a: __m256d, b: __m256d) -> u32 = _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LE_OQ>(a, b)) as u32;
        fn zip(self, a: __m256d, b: __m256d) -> [__m256d; 2] = interleave(a, b, 8);
        fn unzip(self, a: __m256d, b: __m256d) -> [__m256d; 2] = interleave(a, b, 8);
    }
}

impl<T> Halves for Of<Avx2, T>
where
    Self: Vectors<Vector = V>,
{
    instructions! {
        fn mul_even(self, a: V, b: V) -> V = mul_even(a, b);
        fn mul_even_varying(self, a: V, b: V) -> V = _mm256_mul_epu32(a, b);
        fn odd_down(self, a: V) -> V = cast(_mm256_movehdup_ps(cast(a)));
        fn odd_lanes(self, a: V, b: V) -> V = _mm256_blend_epi32::<0xaa>(self.odd_down(a), b);
        fn high32(self, a: V) -> V = _mm256_srli_epi64::<32>(a);
        fn low32(self, a: V) -> V = _mm256_blend_epi32::<0xaa>(a, _mm256_setzero_si256());
        fn shift_left(self, a: V, bits: u32) -> V = _mm256_sll_epi64(a, _mm_cvtsi32_si128(bits as i32));
        fn shift_right(self, a: V, bits: u32) -> V = _mm256_srl_epi64(a, _mm_cvtsi32_si128(bits as i32));
        fn xor(self, a: V, b: V) -> V = _mm256_xor_si256(a, b);
        fn add64(self, a: V, b: V) -> V = _mm256_add_epi64(a, b);
    }
}

impl Pairs for Of<Avx2, u32> {
    instructions! {
        fn unzip(self, a: V, b: V) -> [V; 2] = {
            let [even, odd] = cast(self.0.of::<f32>().unzip(cast(a), cast(b)));
            [_mm256_permute4x64_epi64::<0xd8>(even), _mm256_permute4x64_epi64::<0xd8>(odd)]
        };
        fn widen(self, a: V) -> [V; 2] =
            [_mm256_cvtepu32_epi64(_mm256_castsi256_si128(a)), _mm256_cvtepu32_epi64(_mm256_extracti128_si256::<1>(a))];
    }
}

impl Words for Of<Avx2, u32> {
    products32!(V);
    wide_words!(V);
    instructions! {
        fn is_zero(self, a: V) -> bool = _mm256_testz_si256(a, a) != 0;
        fn reduce_once(self, a: V, m: V) -> V = _mm256_min_epu32(a, self.sub(a, m));
        fn add_where_less(self, x: V, y: V, a: V, m: V) -> V =
            self.add(a, _mm256_andnot_si256(_mm256_cmpeq_epi32(_mm256_max_epu32(x, y), x), m));
    }
}

impl Words for Of<Avx2, u64> {
    products64!(V);
    instructions! {
        fn reduce_once(self, a: V, m: V) -> V = {
            let difference = cast(self.sub(a, m));
            cast(_mm256_blendv_pd(difference, cast(a), difference))
        };
        fn add_where_less(self, x: V, y: V, a: V, m: V) -> V = {
            // The only comparison is signed.
            let sign = self.splat(1 << 63);
            let less = _mm256_cmpgt_epi64(_mm256_xor_si256(y, sign), _mm256_xor_si256(x, sign));
            self.add(a, _mm256_and_si256(less, m))
        };
    }
}
