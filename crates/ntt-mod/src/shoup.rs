//! Modular arithmetic in integer lanes, with `B = 2^BITS` for the multiplier's width.
//!
//! A twiddle `w` comes with `w' = ⌊w·B/p⌋` (Shoup). For any `a < B`, the quotient
//! `q = ⌊a·w'/B⌋` leaves `a·w − q·p` in `[0, 2p)`, so a product takes no division.
//! Two variable factors are reduced by Montgomery's method, which divides by `B`.
//!
//! **Lazy**, for `4p < B`: reduced values are below `2p` and unreduced ones below `4p`.
//! A sum of reduced values is unreduced, and so is `a − b + 2p`. A leaf adds at most 8
//! products of a reduced value and one below `p`, which stay below `16p² < 4p·B`. Up to 6
//! leave room to add `p·B` before dividing by `B`, and up to 2 then come out reduced.
//!
//! **Half lazy**, for `2p < B`: the same with `p` and `2p`, and one more step to
//! make a product reduced. A leaf adds at most 4, which stay below `4p² < 2p·B`.
//!
//! **Strict**, for any `p < B`: every value is below `p`.

use transform_core::SimdLevel;
use transform_core::backend::{PackedRing, PackedWords, Radix2, Tuning};
use transform_core::product::MAX_LEAF;
use transform_core::simd::{Vectors, Words};

use crate::number_theory::inverse_of_odd;
use crate::packed_residues::PackedResidues;
use crate::{Prime, Word};

/// The bits that the prime leaves spare. Unless that is none, reduced values are below so many times `p`.
pub(crate) const LAZY: u32 = 2;
pub(crate) const HALF_LAZY: u32 = 1;
pub(crate) const STRICT: u32 = 0;

/// A constant factor `w` with Shoup's quotient `⌊w·B/p⌋`.
#[derive(Clone, Copy)]
pub struct Constant<T> {
    pub(crate) value: T,
    pub(crate) quotient: T,
}

impl<W: Word> Constant<W> {
    /// For `value < modulus` and `B = 2^bits`.
    #[inline]
    pub fn new(value: u64, modulus: u64, bits: u32) -> Self {
        let quotient = match bits {
            32 => (value << 32) / modulus,
            _ => ((u128::from(value) << bits) / u128::from(modulus)) as u64,
        };
        Self { value: W::truncate(value), quotient: W::truncate(quotient) }
    }

    /// The same constant in every lane.
    #[inline(always)]
    pub fn splat<S: Vectors<Scalar = W>>(self, simd: S) -> Constant<S::Vector> {
        Constant { value: simd.splat(self.value), quotient: simd.splat(self.quotient) }
    }
}

/// `a·w mod m` or `m` more, for any `a < B` and `2m ≤ B`. The quotient of `w` is that for a whole lane.
#[inline(always)]
pub(crate) fn lazy_mul<S: Words>(s: S, a: S::Vector, w: Constant<S::Vector>, m: S::Vector) -> S::Vector {
    let minus_m = s.sub(bytemuck::Zeroable::zeroed(), m);
    s.mul_add_mul(a, w.value, s.mul_high(a, s.top_bits(w.quotient)), minus_m)
}

/// `a·w mod m`, fully reduced, for any `a` and any modulus that fits a lane.
///
/// With `f = a·w' mod B`, the remainder `r = a·w − (q+1)·m` lies in `[−m, m)`. It
/// is at most `f` when it is not negative, and wraps to above `f` when it is.
#[inline(always)]
pub fn strict_mul<S: Words>(s: S, a: S::Vector, w: Constant<S::Vector>, m: S::Vector) -> S::Vector {
    let remainder = s.sub(s.sub(s.mul(a, w.value), m), s.mul(s.mul_high(a, w.quotient), m));
    s.add_where_less(s.mul(a, w.quotient), remainder, remainder, m)
}

/// `a − b mod m`, for `a < m` and `b ≤ m`.
#[inline(always)]
pub(crate) fn strict_sub<S: Words>(s: S, a: S::Vector, b: S::Vector, m: S::Vector) -> S::Vector {
    s.add_where_less(a, b, s.sub(a, b), m)
}

/// `a + b mod m`, for `a, b < m`.
#[inline(always)]
pub fn strict_add<S: Words>(s: S, a: S::Vector, b: S::Vector, m: S::Vector) -> S::Vector {
    strict_sub(s, a, s.sub(m, b), m)
}

#[derive(Clone, Copy)]
pub(crate) struct Shoup<S: Words, const SPARE: u32> {
    pub simd: S,
    prime: Prime<S::Scalar>,
    /// `p⁻¹ mod B`
    inverse: u64,
    /// `B mod p`
    radix: Constant<S::Scalar>,
    /// `⌊2^(bits of a lane) / p⌋`
    pub reciprocal: u64,
}

impl<W: Word, S: Words<Scalar = W>, const SPARE: u32> Shoup<S, SPARE> {
    /// Whether the range arguments hold for `p`.
    pub fn suits(p: u64) -> bool {
        const { assert!(MAX_LEAF <= 8) };
        let reciprocal_fits = S::BITS == W::BITS || p >> 16 > 0;
        // Half lazy arithmetic needs exact quotients, and loads a word with one subtraction.
        let is_needed = SPARE != HALF_LAZY || (S::BITS == 32 && p >> 30 > 0);
        p % 2 == 1 && reciprocal_fits && is_needed && p.unbounded_shr(S::BITS - SPARE) == 0
    }

    pub fn new(simd: S, prime: &Prime<W>) -> Option<Self> {
        let p = prime.modulus();
        Self::suits(p).then(|| Self {
            simd,
            prime: *prime,
            inverse: inverse_of_odd(p),
            radix: Constant::new(((1 << S::BITS) % u128::from(p)) as u64, p, S::BITS),
            reciprocal: ((1 << W::BITS) / u128::from(p)) as u64,
        })
    }

    #[inline(always)]
    pub fn constant(&self, value: u64) -> S::Vector {
        self.simd.splat(W::truncate(value))
    }

    /// `multiple · p`
    #[inline(always)]
    pub fn p(&self, multiple: i64) -> S::Vector {
        self.constant(self.prime.modulus().wrapping_mul(multiple as u64))
    }

    /// `sum/B` modulo `p`, and less than `p` above it.
    #[inline(always)]
    pub fn montgomery(&self, sum: S::Wide) -> S::Vector {
        self.simd.montgomery(sum, self.constant(self.inverse.wrapping_neg()), self.p(1))
    }

    /// `⌊a/p⌋` for a whole lane `a`, or up to 3 less.
    #[inline(always)]
    pub fn quotient_of_word(&self, a: S::Vector) -> S::Vector {
        self.simd.mul_high_estimate(self.simd.top_bits(a), self.constant(self.reciprocal))
    }

    /// An unreduced value that is congruent to a whole lane `a`.
    #[inline(always)]
    fn in_range(&self, a: S::Vector) -> S::Vector {
        let s = self.simd;
        let (one, reciprocal) = (self.constant(1), self.constant(self.reciprocal));
        if SPARE == STRICT {
            strict_mul(s, a, Constant { value: one, quotient: reciprocal }, self.p(1))
        } else if SPARE == HALF_LAZY || (S::BITS == 32 && self.reciprocal < 8) {
            s.reduce_once(a, self.p((2 * SPARE).into()))
        } else {
            s.mul_add_mul(a, one, self.quotient_of_word(a), self.p(-1))
        }
    }

    /// `⌊low·p⁻¹·p / B⌋`, which Montgomery's method takes from the high half.
    #[inline(always)]
    fn montgomery_excess(&self, low: S::Vector) -> S::Vector {
        self.simd.mul_high(self.simd.mul(low, self.constant(self.inverse)), self.p(1))
    }
}

impl<W: Word, S: Words<Scalar = W>, const SPARE: u32> PackedRing for Shoup<S, SPARE> {
    type Element = W;
    type Vector = S::Vector;
    type Simd = S;
    type Radix = Radix2;
    type Exact = Prime<W>;
    type Twiddle = Constant<W>;
    type Twiddles = Constant<S::Vector>;
    /// Lazy arithmetic uses the first, and strict arithmetic the second.
    type Sum = (S::Wide, S::Vector);

    const WIDTH: usize = S::LANES;
    const LONGEST_LEAF: usize = if S::BITS == 64 || SPARE != LAZY { 4 } else { MAX_LEAF };
    const TUNING: Tuning = Tuning {
        layers_per_pass: if S::BITS == 64 || SPARE == STRICT { 2 } else { S::LAYERS_PER_PASS },
        product_cost: match (S::BITS, SPARE, S::LEVEL) {
            (64, ..) | (_, STRICT, _) => 0.65,
            // Long leaves spill from 16 registers, so that 4 terms beat 8.
            (_, LAZY, SimdLevel::Avx2) => 0.38,
            _ => 0.25,
        },
        skips_ones: S::BITS == 32 && SPARE == LAZY && S::LANES > 1,
        ..Tuning::of::<S>(match (S::BITS, SPARE) {
            (32, LAZY) if matches!(S::LEVEL, SimdLevel::Avx2) => 11.2,
            (32, LAZY) => 12.0,
            (32, HALF_LAZY) => 14.0,
            (32, _) => 18.0,
            (52, _) => 10.0,
            (_, LAZY) => 22.0,
            (_, _) => 28.0,
        })
    };

    fn simd(&self) -> S {
        self.simd
    }

    fn zero_element(&self) -> W {
        W::truncate(0)
    }

    #[inline(always)]
    fn zero(&self) -> S::Vector {
        self.constant(0)
    }

    #[inline(always)]
    fn add(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        if SPARE != STRICT { self.simd.add(a, b) } else { strict_add(self.simd, a, b, self.p(1)) }
    }

    #[inline(always)]
    fn sub(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        if SPARE != STRICT {
            self.simd.sub(self.simd.add(a, self.p(SPARE.into())), b)
        } else {
            strict_sub(self.simd, a, b, self.p(1))
        }
    }

    /// Seven instructions on 32-bit lanes and four with IFMA; the rest of a lazy butterfly is five.
    #[inline(always)]
    fn mul_twiddle(&self, a: S::Vector, w: Self::Twiddles) -> S::Vector {
        let s = self.simd;
        if SPARE == STRICT {
            return strict_mul(s, a, w, self.p(1));
        }
        let remainder = s.mul_add_mul(a, w.value, s.mul_high_estimate(a, w.quotient), self.p(-1));
        if S::ESTIMATES || SPARE == HALF_LAZY { self.reduce(remainder) } else { remainder }
    }

    #[inline(always)]
    fn reduce(&self, a: S::Vector) -> S::Vector {
        if SPARE != STRICT { self.simd.reduce_once(a, self.p(SPARE.into())) } else { a }
    }

    /// Reduces fully.
    #[inline(always)]
    fn canonical(&self, b: S::Vector) -> S::Vector {
        if SPARE == LAZY { self.simd.reduce_once(self.reduce(b), self.p(1)) } else { self.reduce(b) }
    }

    #[inline(always)]
    fn product(&self, a: S::Vector, b: S::Vector) -> Self::Sum {
        let wide = self.simd.wide_mul(a, b);
        if SPARE != STRICT {
            return (wide, a);
        }
        let [low, high] = self.simd.wide_halves(wide);
        (wide, self.sub(high, self.montgomery_excess(low)))
    }

    #[inline(always)]
    fn add_product(&self, (wide, reduced): Self::Sum, a: S::Vector, b: S::Vector) -> Self::Sum {
        if SPARE != STRICT {
            (self.simd.wide_mul_add(wide, a, b), reduced)
        } else {
            (wide, self.add(reduced, self.product(a, b).1))
        }
    }

    #[inline(always)]
    fn reduce_sum(&self, (wide, reduced): Self::Sum, terms: usize) -> S::Vector {
        if SPARE == STRICT {
            return reduced;
        }
        if SPARE == LAZY && S::BITS < 64 && terms <= 6 {
            let total = self.montgomery(wide);
            return if terms <= 2 { total } else { self.reduce(total) };
        }
        let [low, high] = self.simd.wide_halves(wide);
        self.reduce(self.sub(self.reduce(high), self.montgomery_excess(low)))
    }

    fn product_correction(&self) -> W {
        self.radix.value
    }

    #[inline(always)]
    fn interleave(&self, a: S::Vector, b: S::Vector, lanes: usize) -> [S::Vector; 2] {
        self.simd.interleave(a, b, lanes)
    }

    fn vectors(memory: &[W]) -> &[Self::Vector] {
        bytemuck::cast_slice(memory)
    }

    fn vectors_mut(memory: &mut [W]) -> &mut [Self::Vector] {
        bytemuck::cast_slice_mut(memory)
    }

    #[inline(always)]
    fn load(&self, elements: &[W]) -> S::Vector {
        self.in_range(self.simd.load(elements))
    }

    #[inline(always)]
    fn store(&self, a: S::Vector, elements: &mut [W]) {
        self.simd.store(self.canonical(a), elements);
    }

    fn exact(&self) -> &Prime<W> {
        &self.prime
    }

    #[inline(always)]
    fn twiddle(&self, w: W) -> Constant<W> {
        Constant::new(w.into(), self.prime.modulus(), S::BITS)
    }

    /// `w·B = w'·p + r` gives `w' = −r·p⁻¹ mod B`, with no division for each lane.
    #[inline(always)]
    fn lane_twiddles(&self, common: W, by_lane: &[W]) -> Self::Twiddles {
        let value = self.canonical(self.scale(self.simd.load(by_lane), self.twiddle(common)));
        let remainder = self.canonical(self.scale(value, self.radix));
        Constant { value, quotient: self.simd.mul(remainder, self.constant(self.inverse.wrapping_neg())) }
    }

    #[inline(always)]
    fn splat(&self, w: Constant<W>) -> Self::Twiddles {
        w.splat(self.simd)
    }

    #[inline(always)]
    fn negate(&self, w: Self::Twiddles) -> Self::Twiddles {
        let all_ones = self.constant(u64::MAX >> (u64::BITS - S::BITS));
        Constant { value: self.simd.sub(self.p(1), w.value), quotient: self.simd.sub(all_ones, w.quotient) }
    }
}

impl<W: Word, S: Words<Scalar = W>> PackedResidues for Shoup<S, LAZY> {
    #[inline(always)]
    fn load_small(&self, elements: &[W]) -> S::Vector {
        self.simd.load(elements)
    }
}

impl<S: Words<Scalar = u32>, const SPARE: u32> PackedWords for Shoup<S, SPARE> {
    #[inline(always)]
    fn load_wide(&self, words: &[u64]) -> S::Vector {
        let [low, high] = self.simd.load_halves(words);
        let low = self.in_range(low);
        if self.simd.is_zero(high) { low } else { self.add(self.reduce(low), self.scale(high, self.radix)) }
    }

    #[inline(always)]
    fn store_wide(&self, a: S::Vector, words: &mut [u64]) {
        self.simd.store_widened(self.canonical(a), words);
    }
}
