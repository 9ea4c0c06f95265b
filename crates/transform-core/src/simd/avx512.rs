//! AVX-512, and its 52-bit multiplier IFMA.
#![allow(unsafe_code)]

use core::arch::asm;
use core::arch::x86_64::*;

use bytemuck::{Pod, cast};

use super::level::{allows_ifma, is_amd};
use super::x86_words::{Halves, Pairs, products32, products64, wide_words};
use super::{Floats, Of, Simd, Vectors, Words};
use crate::SimdLevel;

/// Proof that the CPU has AVX-512 F, DQ, BW and VL, and all that [`Avx2`](super::Avx2) needs.
#[derive(Clone, Copy)]
pub struct Avx512(());

/// Proof that the CPU has IFMA as well.
#[derive(Clone, Copy)]
pub struct Ifma(());

impl Avx512 {
    /// The proof, if the CPU and `level` allow it.
    #[inline]
    pub fn allowed_by(level: SimdLevel) -> Option<Self> {
        level.allows(SimdLevel::Avx512).then_some(Self(()))
    }
}

impl Ifma {
    /// The proof, if the CPU and `level` allow it.
    #[inline]
    pub fn allowed_by(level: SimdLevel) -> Option<Self> {
        (level.allows(SimdLevel::Avx512) && allows_ifma()).then_some(Self(()))
    }

    /// Its time beside that of 32-bit products, as a share of the same on AMD. Intel takes two steps for those.
    pub fn relative_cost(self) -> f32 {
        if is_amd() { 1.0 } else { 0.85 }
    }
}

x86_simd!(Avx512: Avx512, 3, "avx512f,avx512dq,avx512bw,avx512vl,bmi1,bmi2,lzcnt");
x86_simd!(Ifma: Avx512, 3, "avx512f,avx512dq,avx512bw,avx512vl,bmi1,bmi2,lzcnt,avx512ifma");

/// Swaps the odd blocks of `bytes` bytes in `a` with the even ones in `b`.
#[inline]
#[target_feature(enable = "avx512f")]
fn interleave<V: Pod>(a: V, b: V, bytes: usize) -> [V; 2] {
    let (a, b): (__m512i, __m512i) = (cast(a), cast(b));
    cast(match bytes {
        4 => [shuffle_into::<0xa0>(a, 0xaaaa, b), shuffle_into::<0xf5>(b, 0x5555, a)],
        8 => [_mm512_unpacklo_epi64(a, b), _mm512_unpackhi_epi64(a, b)],
        16 => [
            _mm512_permutex2var_epi64(a, cast([0_u64, 1, 8, 9, 4, 5, 12, 13]), b),
            _mm512_permutex2var_epi64(a, cast([2_u64, 3, 10, 11, 6, 7, 14, 15]), b),
        ],
        _ => [_mm512_shuffle_i64x2::<0x44>(a, b), _mm512_shuffle_i64x2::<0xee>(a, b)],
    })
}

/// A masked `vpshufd`. LLVM turns the intrinsic into a permutation across the
/// whole register, which takes twice as long where registers are two halves.
#[inline]
#[target_feature(enable = "avx512f")]
fn shuffle_into<const ORDER: u8>(mut into: __m512i, mask: u16, from: __m512i) -> __m512i {
    // SAFETY: one instruction of this feature, on registers.
    unsafe {
        asm!(
            "vpshufd {} {{{}}}, {}, {}",
            inout(zmm_reg) into, in(kreg) mask, in(zmm_reg) from, const ORDER,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    into
}

/// `vpmuludq`. LLVM turns the intrinsic into the slower `vpmullq` once it has
/// hoisted a constant operand out of a loop.
#[inline]
#[target_feature(enable = "avx512f")]
fn mul_even(a: __m512i, b: __m512i) -> __m512i {
    let product;
    // SAFETY: one instruction of this feature, on registers.
    unsafe {
        asm!("vpmuludq {}, {}, {}", lateout(zmm_reg) product, in(zmm_reg) a, in(zmm_reg) b, options(pure, nomem, nostack, preserves_flags));
    }
    product
}

macro_rules! vectors {
    ($proof:ty, $t:ty, $v:ty, $splat:ident, $add:ident, $sub:ident, $mul:expr) => {
        impl Vectors for Of<$proof, $t> {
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
vectors!(Avx512, f32, __m512, _mm512_set1_ps, _mm512_add_ps, _mm512_sub_ps, _mm512_mul_ps);
vectors!(Avx512, f64, __m512d, _mm512_set1_pd, _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd);
vectors!(Avx512, u32, __m512i, _mm512_set1_epi32, _mm512_add_epi32, _mm512_sub_epi32, _mm512_mullo_epi32);
vectors!(Avx512, u64, __m512i, _mm512_set1_epi64, _mm512_add_epi64, _mm512_sub_epi64, _mm512_mullo_epi64);
vectors!(Ifma, u64, __m512i, _mm512_set1_epi64, _mm512_add_epi64, _mm512_sub_epi64, mul_low52);

/// A bit for each position from `start` on, set if it is in `0..len`.
#[inline]
#[target_feature(enable = "avx512f")]
fn lanes_inside(len: usize, start: i32) -> u16 {
    let positions =
        _mm512_add_epi32(_mm512_set1_epi32(start), cast([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]));
    _mm512_cmplt_epu32_mask(positions, _mm512_set1_epi32(len.try_into().unwrap_or(i32::MAX)))
}

macro_rules! floats {
    ($t:ty, $v:ty, $mul_add:ident, $neg_mul_add:ident, $abs:ident, $min:ident, $compare:ident, $permute:ident, $masked_load:ident, $zip:expr, $unzip:expr) => {
        impl Floats for Of<Avx512, $t> {
            instructions! {
                fn mul_add(self, a: $v, b: $v, c: $v) -> $v = $mul_add(a, b, c);
                fn neg_mul_add(self, a: $v, b: $v, c: $v) -> $v = $neg_mul_add(a, b, c);
                fn abs(self, a: $v) -> $v = $abs(a);
                fn min(self, a: $v, b: $v) -> $v = $min(a, b);
                fn at_most(self, a: $v, b: $v) -> u32 = $compare::<_CMP_LE_OQ>(a, b).into();
                fn zip(self, a: $v, b: $v) -> [$v; 2] = [$permute(a, cast($zip[0]), b), $permute(a, cast($zip[1]), b)];
                fn unzip(self, a: $v, b: $v) -> [$v; 2] = [$permute(a, cast($unzip[0]), b), $permute(a, cast($unzip[1]), b)];
            }

            #[inline(always)]
            fn load_clipped(self, scalars: &[$t], start: i32) -> $v {
                // SAFETY: `self` exists, and the load touches only the lanes of the mask, which lie in the slice.
                unsafe { $masked_load(lanes_inside(scalars.len(), start) as _, scalars.as_ptr().wrapping_offset(start as isize)) }
            }
        }
    };
}
const ZIP32: [[u32; 16]; 2] = [
    [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23],
    [8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31],
];
const UNZIP32: [[u32; 16]; 2] = [
    [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30],
    [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31],
];
const ZIP64: [[u64; 8]; 2] = [[0, 8, 1, 9, 2, 10, 3, 11], [4, 12, 5, 13, 6, 14, 7, 15]];
const UNZIP64: [[u64; 8]; 2] = [[0, 2, 4, 6, 8, 10, 12, 14], [1, 3, 5, 7, 9, 11, 13, 15]];
floats!(
    f32,
    __m512,
    _mm512_fmadd_ps,
    _mm512_fnmadd_ps,
    _mm512_abs_ps,
    _mm512_min_ps,
    _mm512_cmp_ps_mask,
    _mm512_permutex2var_ps,
    _mm512_maskz_loadu_ps,
    ZIP32,
    UNZIP32
);
floats!(
    f64,
    __m512d,
    _mm512_fmadd_pd,
    _mm512_fnmadd_pd,
    _mm512_abs_pd,
    _mm512_min_pd,
    _mm512_cmp_pd_mask,
    _mm512_permutex2var_pd,
    _mm512_maskz_loadu_pd,
    ZIP64,
    UNZIP64
);

type V = __m512i;

impl<T> Halves for Of<Avx512, T>
where
    Self: Vectors<Vector = V>,
{
    instructions! {
        fn mul_even(self, a: V, b: V) -> V = mul_even(a, b);
        fn odd_down(self, a: V) -> V = cast(_mm512_movehdup_ps(cast(a)));
        fn odd_lanes(self, a: V, b: V) -> V = shuffle_into::<0xf5>(b, 0x5555, a);
        fn high32(self, a: V) -> V = _mm512_srli_epi64::<32>(a);
        fn low32(self, a: V) -> V = _mm512_maskz_mov_epi32(0x5555, a);
        fn shift_left(self, a: V, bits: u32) -> V = _mm512_sll_epi64(a, _mm_cvtsi32_si128(bits as i32));
        fn shift_right(self, a: V, bits: u32) -> V = _mm512_srl_epi64(a, _mm_cvtsi32_si128(bits as i32));
        fn xor(self, a: V, b: V) -> V = _mm512_xor_si512(a, b);
        fn add64(self, a: V, b: V) -> V = _mm512_add_epi64(a, b);
    }
}

impl Pairs for Of<Avx512, u32> {
    instructions! {
        fn unzip(self, a: V, b: V) -> [V; 2] = [_mm512_permutex2var_epi32(a, cast(UNZIP32[0]), b), _mm512_permutex2var_epi32(a, cast(UNZIP32[1]), b)];
        fn widen(self, a: V) -> [V; 2] =
            [_mm512_cvtepu32_epi64(_mm512_castsi512_si256(a)), _mm512_cvtepu32_epi64(_mm512_extracti64x4_epi64::<1>(a))];
    }
}

impl Words for Of<Avx512, u32> {
    products32!(V);
    wide_words!(V);
    instructions! {
        fn is_zero(self, a: V) -> bool = _mm512_test_epi32_mask(a, a) == 0;
        fn reduce_once(self, a: V, m: V) -> V = _mm512_min_epu32(a, self.sub(a, m));
        fn add_where_less(self, x: V, y: V, a: V, m: V) -> V = _mm512_mask_add_epi32(a, _mm512_cmplt_epu32_mask(x, y), a, m);
    }
}

macro_rules! comparisons64 {
    () => {
        instructions! {
            fn reduce_once(self, a: V, m: V) -> V = _mm512_min_epu64(a, self.sub(a, m));
            fn add_where_less(self, x: V, y: V, a: V, m: V) -> V = _mm512_mask_add_epi64(a, _mm512_cmplt_epu64_mask(x, y), a, m);
        }
    };
}

impl Words for Of<Avx512, u64> {
    products64!(V);
    comparisons64!();
}

#[inline]
#[target_feature(enable = "avx512ifma")]
fn mul_low52(a: V, b: V) -> V {
    _mm512_madd52lo_epu64(_mm512_setzero_si512(), a, b)
}

impl Words for Of<Ifma, u64> {
    const BITS: u32 = 52;
    /// The sums of the low and of the high halves.
    type Wide = [V; 2];

    comparisons64!();
    instructions! {
        fn mul_high(self, a: V, b: V) -> V = _mm512_madd52hi_epu64(_mm512_setzero_si512(), a, b);
        fn mul_add(self, a: V, b: V, c: V) -> V = _mm512_madd52lo_epu64(c, a, b);
        fn mul_add_mul(self, a: V, b: V, c: V, d: V) -> V =
            _mm512_and_si512(self.mul_add(c, d, self.mul(a, b)), self.splat((1 << 52) - 1));
        fn top_bits(self, a: V) -> V = _mm512_srli_epi64::<12>(a);
        fn wide_mul(self, a: V, b: V) -> [V; 2] = self.wide_mul_add([_mm512_setzero_si512(); 2], a, b);
        fn wide_mul_add(self, sum: [V; 2], a: V, b: V) -> [V; 2] =
            [_mm512_madd52lo_epu64(sum[0], a, b), _mm512_madd52hi_epu64(sum[1], a, b)];
        fn wide_halves(self, sum: [V; 2]) -> [V; 2] = [sum[0], self.add(sum[1], _mm512_srli_epi64::<52>(sum[0]))];
    }
}
