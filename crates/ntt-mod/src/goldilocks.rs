//! Arithmetic modulo `p = φ² − φ + 1` with `φ = 2³²`, on x86's products of 32-bit halves.
//!
//! Every value is below `p`. Since `1/φ = −ε` with `ε = φ − 1`, Montgomery's
//! division of `low + φ·rest` by `φ` is `rest − ε·low`, and `ε·low < p`.
//!
//! A twiddle `w` is kept as `u = w·φ` and `v = w·φ²`. For `a = a₀ + φ·a₁`, then,
//! `a₀·u + a₁·v` is `a·w·φ`, and one such division reduces it. Its `rest` is below `p` if
//! `u + v ≤ p`. That holds for `w` or for `−w`, so a twiddle is the one of them, and a sign.
//!
//! AVX2 compares only signed numbers, so there a vector holds each value with
//! its top bit flipped. A butterfly is then 29 instructions.

use transform_core::backend::{PackedRing, Radix2, Tuning};
use transform_core::simd::{Halves, Words};
use transform_core::{RootOfUnity, SimdLevel};

use crate::Prime;
use crate::primes::GOLDILOCKS as P;

const PHI: u64 = 1 << 32;
/// Also `φ² mod p`.
const EPSILON: u64 = PHI - 1;

#[derive(Clone, Copy)]
pub(crate) struct Goldilocks<S> {
    simd: S,
    prime: Prime<u64>,
}

impl<S: Words<Scalar = u64> + Halves> Goldilocks<S> {
    const FLIP: u64 = if matches!(S::LEVEL, SimdLevel::Avx2) { 1 << 63 } else { 0 };

    pub fn new(simd: S, prime: &Prime<u64>) -> Option<Self> {
        (prime.modulus() == P).then_some(Self { simd, prime: *prime })
    }

    /// Converts between plain values and those that vectors hold.
    #[inline(always)]
    fn flipped(&self, a: S::Vector) -> S::Vector {
        self.simd.xor(a, self.simd.splat(Self::FLIP))
    }

    /// `a − b`, for a plain `b ≤ p`.
    #[inline(always)]
    fn minus(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        let difference = self.simd.sub(a, b);
        self.simd.add_where_less(self.flipped(a), self.flipped(difference), difference, self.simd.splat(P))
    }

    /// `ε` times the low half of each lane.
    #[inline(always)]
    fn times_epsilon(&self, a: S::Vector) -> S::Vector {
        self.simd.mul_even(a, self.simd.splat(EPSILON))
    }
}

impl<S: Words<Scalar = u64> + Halves> PackedRing for Goldilocks<S> {
    type Element = u64;
    type Vector = S::Vector;
    type Simd = S;
    type Radix = Radix2;
    type Exact = Prime<u64>;
    /// `u`, `v`, and all ones for a minus sign, flipped.
    type Twiddle = [u64; 3];
    type Twiddles = [S::Vector; 3];
    type Sum = S::Vector;

    const WIDTH: usize = S::LANES;
    const LONGEST_LEAF: usize = 4;
    const TUNING: Tuning = Tuning {
        layers_per_pass: 1,
        product_cost: 0.9,
        reduction_cost: 0.0,
        ..Tuning::of::<S>(if size_of::<S::Vector>() == 64 { 24.0 } else { 28.2 })
    };

    fn simd(&self) -> S {
        self.simd
    }

    fn zero_element(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn zero(&self) -> S::Vector {
        self.flipped(self.simd.splat(0))
    }

    #[inline(always)]
    fn add(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        self.minus(a, self.simd.sub(self.simd.splat(P), self.flipped(b)))
    }

    #[inline(always)]
    fn sub(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        self.minus(a, self.flipped(b))
    }

    /// Five multiplications, where Shoup's method takes ten.
    #[inline(always)]
    fn mul_twiddle(&self, a: S::Vector, [u, v, sign]: Self::Twiddles) -> S::Vector {
        let (s, a) = (self.simd, self.flipped(a));
        let a1 = s.odd_down(a);
        let first = s.mul_even(a, u);
        let low = s.add(s.mul_even(a1, v), s.low32(first));
        let high = s.add(s.mul_even(a, s.odd_down(u)), s.mul_even(a1, s.odd_down(v)));
        let rest = s.add(high, s.add(s.high32(first), s.high32(low)));
        // Inverting all the bits of both turns their difference and their order round.
        let (x, y) = (s.xor(rest, sign), s.xor(self.times_epsilon(low), sign));
        self.flipped(s.add_where_less(self.flipped(x), self.flipped(y), s.sub(x, y), s.splat(P)))
    }

    /// `(x₀ + φ·x₁ + φ²·high)/φ² = high − ε·x₁ − φ·x₀`
    #[inline(always)]
    fn product(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        let s = self.simd;
        let [low, high] = s.wide_halves(s.wide_mul(self.flipped(a), self.flipped(b)));
        self.minus(
            self.minus(self.flipped(high), self.times_epsilon(s.odd_down(low))),
            s.add(self.times_epsilon(low), s.low32(low)),
        )
    }

    #[inline(always)]
    fn add_product(&self, sum: S::Vector, a: S::Vector, b: S::Vector) -> S::Vector {
        self.add(sum, self.product(a, b))
    }

    #[inline(always)]
    fn reduce_sum(&self, sum: S::Vector, _: usize) -> S::Vector {
        sum
    }

    fn product_correction(&self) -> u64 {
        EPSILON
    }

    #[inline(always)]
    fn interleave(&self, a: S::Vector, b: S::Vector, lanes: usize) -> [S::Vector; 2] {
        self.simd.interleave(a, b, lanes)
    }

    fn vectors(memory: &[u64]) -> &[S::Vector] {
        bytemuck::cast_slice(memory)
    }

    fn vectors_mut(memory: &mut [u64]) -> &mut [S::Vector] {
        bytemuck::cast_slice_mut(memory)
    }

    #[inline(always)]
    fn load(&self, elements: &[u64]) -> S::Vector {
        self.minus(self.flipped(self.simd.load(elements)), self.simd.splat(P))
    }

    #[inline(always)]
    fn store(&self, a: S::Vector, elements: &mut [u64]) {
        self.simd.store(self.flipped(a), elements);
    }

    fn exact(&self) -> &Prime<u64> {
        &self.prime
    }

    fn twiddle(&self, w: u64) -> [u64; 3] {
        let [u, v] = [PHI, EPSILON].map(|shift| self.prime.mul(w, shift));
        if P - u < v { [P - u, P - v, !Self::FLIP] } else { [u, v, Self::FLIP] }
    }

    #[inline(always)]
    fn lane_twiddles(&self, common: u64, by_lane: &[u64]) -> Self::Twiddles {
        let (s, by_lane) = (self.simd, self.load(by_lane));
        let u = self.flipped(self.scale(by_lane, self.twiddle(self.prime.mul(common, PHI))));
        let v = self.flipped(self.scale(by_lane, self.twiddle(self.prime.mul(common, EPSILON))));
        let (minus_u, minus_v) = (s.sub(s.splat(P), u), s.sub(s.splat(P), v));
        [
            s.add_where_less(minus_u, v, u, s.sub(minus_u, u)),
            s.add_where_less(minus_u, v, v, s.sub(minus_v, v)),
            s.add_where_less(minus_u, v, s.splat(Self::FLIP), s.splat(u64::MAX)),
        ]
    }

    #[inline(always)]
    fn splat(&self, [u, v, sign]: [u64; 3]) -> Self::Twiddles {
        [self.simd.splat(u), self.simd.splat(v), self.simd.splat(sign)]
    }

    #[inline(always)]
    fn negate(&self, [u, v, sign]: Self::Twiddles) -> Self::Twiddles {
        [u, v, self.simd.xor(sign, self.simd.splat(u64::MAX))]
    }
}
