//! Remainders of sums that have outgrown a lane, by Shoup's products with the place of each digit.

use transform_core::simd::Words;

use crate::Word;
use crate::shoup::{Constant, lazy_mul, strict_add, strict_mul};

/// A modulus that fits a lane, with the constants that reduce numbers of two digits, `low + 2^shift·high`.
///
/// ```
/// use ntt_mod::reduction::LaneDivisor;
/// use transform_core::simd::{Portable, Simd};
///
/// let divisor = LaneDivisor::<u32>::new(10, 32);
/// assert_eq!(divisor.remainders(Portable.of::<u32>(), [5, 1]), 1);
/// ```
#[derive(Clone, Copy)]
pub struct LaneDivisor<W> {
    modulus: W,
    /// The residues of 1 and `2^shift`.
    places: [Constant<W>; 2],
}

impl<W: Word> LaneDivisor<W> {
    /// The `modulus` must not be 0, and `shift` must be below 64.
    pub fn new(modulus: W, shift: u32) -> Self {
        let places = [1, 1 << shift].map(|place| Constant::new(place % modulus.into(), modulus.into(), W::BITS));
        Self { modulus, places }
    }

    /// What it divides by.
    #[inline(always)]
    pub fn modulus(&self) -> W {
        self.modulus
    }

    /// The remainder of `low + 2^shift·high` in each lane, for any digits.
    #[inline(always)]
    pub fn remainders<S: Words<Scalar = W>>(&self, s: S, [low, high]: [S::Vector; 2]) -> S::Vector {
        let (m, one, place) = (s.splat(self.modulus), self.places[0].splat(s), self.places[1].splat(s));
        if self.modulus.into() >> (W::BITS - 2) == 0 {
            let sum = s.add(lazy_mul(s, low, one, m), lazy_mul(s, high, place, m));
            return s.reduce_once(s.reduce_once(sum, s.add(m, m)), m);
        }
        self.add_high(s, strict_mul(s, low, one, m), high)
    }

    /// As [`remainders`](Self::remainders), for a `low` that is below the modulus.
    #[inline(always)]
    pub fn add_high<S: Words<Scalar = W>>(&self, s: S, low: S::Vector, high: S::Vector) -> S::Vector {
        let m = s.splat(self.modulus);
        strict_add(s, low, strict_mul(s, high, self.places[1].splat(s), m), m)
    }
}

/// Lazy reduction of 64-bit sums, for a `shift` of 32.
impl LaneDivisor<u32> {
    /// A congruent sum of at most `(2³² − 1)(r + 1)`, where `r` is the residue of 2³².
    #[inline(always)]
    pub fn fold<S: Words<Scalar = u32>>(&self, s: S, sum: S::Wide) -> S::Wide {
        let [low, high] = s.wide_halves(sum);
        s.wide_mul_add(s.wide_mul(low, s.splat(1)), high, s.splat(self.places[1].value))
    }

    /// How many products of factors up to `x` and `y` a [folded](Self::fold) sum can take, if there is plainly room for one.
    ///
    /// For residues there always is, plainly or not: with `d = modulus − 1` and `r + d < 2³²`, the
    /// total is at most `(2³² − 1)(2³² − d) + d² ≤ 2⁶⁴ − 2³²`.
    #[inline]
    pub fn capacity(&self, x: u32, y: u32) -> Option<usize> {
        let (room, term) = (u32::MAX - self.places[1].value, ((u64::from(x) * u64::from(y)) >> 32) as u32 + 1);
        (term <= room).then(|| (room / term) as usize)
    }
}
