//! [Shoup's arithmetic](crate::shoup) for a prime that leaves four bits of IFMA's 52 spare: `16p < B`.
//!
//! Three layers then share one reduction, and a butterfly is six instructions where a lazy one is nine.
//! A lane counts modulo `B`. Products read no more of it, and nothing is compared, so the bits above are never cleared.
//!
//! Reduced values are below `2p`. Going down, each layer adds a reduced value or takes it from `2p`: a pass
//! leaves less than `8p`, and the next multiplies less than `10p`. Going up, each layer doubles the sums, so
//! both terms of the third are below `8p`, and their sum and their difference plus `8p` below `16p`.
//! A leaf's 8 products of a reduced and an unreduced value stay below `8p·B`, which Montgomery's method takes below `9p`.

use transform_core::backend::{PackedRing, Radix2, Tuning};
use transform_core::simd::{Ifma, Of, Simd, Vectors, Words};

use crate::Prime;
use crate::shoup::{LAZY, Shoup};

type S = Of<Ifma, u64>;
type Vector = <S as Vectors>::Vector;
type Lazy = Shoup<S, LAZY>;

const SPARE_BITS: u32 = 4;

#[derive(Clone, Copy)]
pub(crate) struct Shoup48(Lazy);

impl Shoup48 {
    pub fn new(simd: Ifma, prime: &Prime<u64>) -> Option<Self> {
        Lazy::new(simd.of(), prime).filter(|_| prime.modulus() >> (S::BITS - SPARE_BITS) == 0).map(Self)
    }

    /// `a − quotient·p`
    #[inline(always)]
    fn remainder(&self, a: Vector, quotient: Vector) -> Vector {
        self.0.simd.mul_add(quotient, self.0.p(-1), a)
    }
}

impl PackedRing for Shoup48 {
    type Element = u64;
    type Vector = Vector;
    type Simd = S;
    type Radix = Radix2;
    type Exact = Prime<u64>;
    type Twiddle = <Lazy as PackedRing>::Twiddle;
    type Twiddles = <Lazy as PackedRing>::Twiddles;
    type Sum = <S as Words>::Wide;

    const WIDTH: usize = Lazy::WIDTH;
    const LAYERS_PER_REDUCTION: usize = 3;
    /// Products gain an eighth, but on a Zen 5 too little to beat 30-bit primes where lazy ones would not.
    const TUNING: Tuning = Tuning { layers_per_pass: 3, ..Lazy::TUNING };

    fn simd(&self) -> S {
        self.0.simd
    }

    fn zero_element(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn zero(&self) -> Vector {
        self.0.zero()
    }

    #[inline(always)]
    fn add(&self, a: Vector, b: Vector) -> Vector {
        self.0.add(a, b)
    }

    #[inline(always)]
    fn sub(&self, a: Vector, b: Vector) -> Vector {
        self.0.sub(a, b)
    }

    #[inline(always)]
    fn sub_unreduced(&self, a: Vector, b: Vector) -> Vector {
        self.0.simd.sub(self.add(a, self.0.p(8)), b)
    }

    #[inline(always)]
    fn mul_twiddle(&self, a: Vector, w: Self::Twiddles) -> Vector {
        self.remainder(self.0.simd.mul(a, w.value), self.0.simd.mul_high(a, w.quotient))
    }

    /// The product by 1, whose first multiplication is free.
    #[inline(always)]
    fn reduce(&self, a: Vector) -> Vector {
        self.remainder(a, self.0.simd.mul_high(a, self.0.constant(self.0.reciprocal >> (u64::BITS - S::BITS))))
    }

    #[inline(always)]
    fn product(&self, a: Vector, b: Vector) -> Self::Sum {
        self.0.simd.wide_mul(a, b)
    }

    #[inline(always)]
    fn add_product(&self, sum: Self::Sum, a: Vector, b: Vector) -> Self::Sum {
        self.0.simd.wide_mul_add(sum, a, b)
    }

    #[inline(always)]
    fn reduce_sum(&self, sum: Self::Sum, terms: usize) -> Vector {
        let total = self.0.montgomery(sum);
        if terms == 1 { total } else { self.reduce(total) }
    }

    fn product_correction(&self) -> u64 {
        self.0.product_correction()
    }

    #[inline(always)]
    fn interleave(&self, a: Vector, b: Vector, lanes: usize) -> [Vector; 2] {
        self.0.interleave(a, b, lanes)
    }

    fn vectors(memory: &[u64]) -> &[Vector] {
        Lazy::vectors(memory)
    }

    fn vectors_mut(memory: &mut [u64]) -> &mut [Vector] {
        Lazy::vectors_mut(memory)
    }

    #[inline(always)]
    fn load(&self, elements: &[u64]) -> Vector {
        let a = self.0.simd.load(elements);
        self.remainder(a, self.0.quotient_of_word(a))
    }

    #[inline(always)]
    fn store(&self, a: Vector, elements: &mut [u64]) {
        let s = self.0.simd;
        // A product clears the bits above.
        s.store(s.reduce_once(s.mul(self.reduce(a), s.splat(1)), self.0.p(1)), elements);
    }

    fn exact(&self) -> &Prime<u64> {
        self.0.exact()
    }

    #[inline(always)]
    fn twiddle(&self, w: u64) -> Self::Twiddle {
        self.0.twiddle(w)
    }

    #[inline(always)]
    fn lane_twiddles(&self, common: u64, by_lane: &[u64]) -> Self::Twiddles {
        self.0.lane_twiddles(common, by_lane)
    }

    #[inline(always)]
    fn splat(&self, w: Self::Twiddle) -> Self::Twiddles {
        self.0.splat(w)
    }

    #[inline(always)]
    fn negate(&self, w: Self::Twiddles) -> Self::Twiddles {
        self.0.negate(w)
    }
}
