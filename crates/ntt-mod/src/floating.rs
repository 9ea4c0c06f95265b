//! Modular arithmetic in `f64` lanes, for primes between 2³² and 2⁵⁰ on CPUs without IFMA.
//!
//! Values are signed integers, held exactly. A fused multiply-add recovers what
//! rounding took from `a·w`, so `a·w − q·p` is exact for any near quotient `q`.
//!
//! Twiddles lie within `±p/2`. For `|a| ≤ 4p < 2⁵²`, the quotient from a rounded
//! `w/p` is off by at most `1/2 + 1/4`, so a product is within `±3p/4`, and
//! a reduced value within `±(p/2 + 1)`. Two layers take those to `2p` going down and
//! to `3p` coming up: one `reduce` in two layers is enough. Going down, a value
//! that skips it is within `11p/4` when the second layer multiplies it.
//!
//! The vectors need rounding to nearest, and see to it. The bounds leave room for
//! `w/p` and `1/p`, which are scalars, to be off by a whole last place.

use transform_core::backend::{PackedRing, Radix2, Tuning};
use transform_core::simd::Floats;
use transform_core::support::FloatState;

use crate::Prime;
use crate::packed_residues::PackedResidues;

/// Adding this to a number within `±2⁵¹` rounds it to an integer, which then fills the low bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// A constant factor, and that divided by `p`.
#[derive(Clone, Copy)]
pub(crate) struct Ratio<T> {
    value: T,
    quotient: T,
}

#[derive(Clone, Copy)]
pub(crate) struct FloatResidues<S> {
    simd: S,
    prime: Prime<u64>,
    p: f64,
    reciprocal: f64,
}

impl<S: Floats<Scalar = f64>> FloatResidues<S> {
    pub fn new(simd: S, prime: &Prime<u64>) -> Option<Self> {
        let p = prime.modulus() as f64;
        (S::FUSED && (1 << 32..1 << 50).contains(&prime.modulus())).then(|| Self {
            simd,
            prime: *prime,
            p,
            reciprocal: 1.0 / p,
        })
    }

    /// `x − p·round(a·b)`, where `a·b` is near `x/p`.
    #[inline(always)]
    fn remainder(&self, x: S::Vector, a: S::Vector, b: S::Vector) -> S::Vector {
        let (s, rounder) = (self.simd, self.simd.splat(ROUNDER));
        s.neg_mul_add(s.sub(s.mul_add(a, b, rounder), rounder), s.splat(self.p), x)
    }

    /// `bits(element)` for each element, counted in last places of `offset`. It must be below 2⁵¹.
    #[inline(always)]
    fn convert(&self, elements: &[u64], offset: f64, bits: impl Fn(u64) -> u64) -> S::Vector {
        let elements = &elements[..S::LANES];
        let shifted = self.simd.build(
            #[inline(always)]
            |lane| f64::from_bits(offset.to_bits() | bits(elements[lane])),
        );
        self.simd.sub(shifted, self.simd.splat(offset))
    }
}

impl<S: Floats<Scalar = f64>> PackedRing for FloatResidues<S> {
    type Element = u64;
    type Vector = S::Vector;
    type Simd = S;
    type Radix = Radix2;
    type Exact = Prime<u64>;
    type Twiddle = Ratio<f64>;
    type Twiddles = Ratio<S::Vector>;
    type Sum = S::Vector;

    const WIDTH: usize = S::LANES;
    const LAYERS_PER_REDUCTION: usize = 2;
    const TUNING: Tuning = Tuning {
        butterfly_nanos: if size_of::<S::Vector>() == 64 { 1.4 } else { 0.85 },
        product_cost: 0.6,
        reduction_cost: 1.5,
        ..Tuning::of::<S>(10.0)
    };

    #[inline(always)]
    fn vectorize<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        let _rounding = FloatState::round_to_nearest();
        self.simd.vectorize(
            #[inline(always)]
            move || work(&{ *self }),
        )
    }

    fn simd(&self) -> S {
        self.simd
    }

    fn zero_element(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn zero(&self) -> S::Vector {
        self.simd.splat(0.0)
    }

    #[inline(always)]
    fn add(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        self.simd.add(a, b)
    }

    #[inline(always)]
    fn sub(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        self.simd.sub(a, b)
    }

    /// Six instructions.
    #[inline(always)]
    fn mul_twiddle(&self, a: S::Vector, w: Self::Twiddles) -> S::Vector {
        let rounded = self.simd.mul(a, w.value);
        let excess = self.simd.neg_mul_add(a, w.value, rounded);
        self.sub(self.remainder(rounded, a, w.quotient), excess)
    }

    #[inline(always)]
    fn reduce(&self, a: S::Vector) -> S::Vector {
        self.remainder(a, a, self.simd.splat(self.reciprocal))
    }

    #[inline(always)]
    fn canonical(&self, b: S::Vector) -> S::Vector {
        self.reduce(b)
    }

    /// Within `±0.7p`, so a sum of eight is exact.
    #[inline(always)]
    fn product(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        let rounded = self.simd.mul(a, b);
        self.sub(self.reduce(rounded), self.simd.neg_mul_add(a, b, rounded))
    }

    #[inline(always)]
    fn add_product(&self, sum: S::Vector, a: S::Vector, b: S::Vector) -> S::Vector {
        self.add(sum, self.product(a, b))
    }

    #[inline(always)]
    fn reduce_sum(&self, sum: S::Vector, _: usize) -> S::Vector {
        self.reduce(sum)
    }

    #[inline(always)]
    fn interleave(&self, a: S::Vector, b: S::Vector, lanes: usize) -> [S::Vector; 2] {
        self.simd.interleave(a, b, lanes)
    }

    fn vectors(memory: &[u64]) -> &[Self::Vector] {
        bytemuck::cast_slice(memory)
    }

    fn vectors_mut(memory: &mut [u64]) -> &mut [Self::Vector] {
        bytemuck::cast_slice_mut(memory)
    }

    #[inline(always)]
    fn load(&self, elements: &[u64]) -> S::Vector {
        let high = self.convert(elements, ROUNDER * 4_294_967_296.0, |x| x >> 32);
        self.add(self.reduce(high), self.convert(elements, ROUNDER, |x| x & 0xffff_ffff))
    }

    #[inline(always)]
    fn store(&self, a: S::Vector, elements: &mut [u64]) {
        let shifted = [self.add(self.reduce(a), self.simd.splat(ROUNDER))];
        for (element, &bits) in elements[..S::LANES].iter_mut().zip(bytemuck::cast_slice::<_, i64>(&shifted)) {
            let signed = bits.wrapping_sub(ROUNDER.to_bits() as i64);
            *element = (signed as u64).wrapping_add(if signed < 0 { self.prime.modulus() } else { 0 });
        }
    }

    fn exact(&self) -> &Prime<u64> {
        &self.prime
    }

    #[inline(always)]
    fn twiddle(&self, w: u64) -> Ratio<f64> {
        let w = w as i64 as f64;
        let value = if 2.0 * w > self.p { w - self.p } else { w };
        Ratio { value, quotient: value / self.p }
    }

    #[inline(always)]
    fn lane_twiddles(&self, common: u64, by_lane: &[u64]) -> Self::Twiddles {
        let value = [self.reduce(self.scale(self.load_small(by_lane), self.twiddle(common)))];
        let values: &[f64] = bytemuck::cast_slice(&value);
        Ratio {
            value: value[0],
            quotient: self.simd.build(
                #[inline(always)]
                |lane| values[lane] / self.p,
            ),
        }
    }

    #[inline(always)]
    fn splat(&self, w: Ratio<f64>) -> Self::Twiddles {
        Ratio { value: self.simd.splat(w.value), quotient: self.simd.splat(w.quotient) }
    }

    #[inline(always)]
    fn negate(&self, w: Self::Twiddles) -> Self::Twiddles {
        Ratio { value: self.sub(self.zero(), w.value), quotient: self.sub(self.zero(), w.quotient) }
    }
}

impl<S: Floats<Scalar = f64>> PackedResidues for FloatResidues<S> {
    #[inline(always)]
    fn load_small(&self, elements: &[u64]) -> S::Vector {
        self.convert(elements, ROUNDER, |x| x)
    }
}
