//! Sums of products of words, and their remainders.

use std::hint::{black_box, select_unpredictable};

use transform_core::simd::{Portable, Simd, Words};

use crate::Word;

/// A sum of products of words.
#[derive(Clone, Copy, Default)]
pub struct Sum {
    low: u128,
    carries: u64,
}

impl Sum {
    /// One word.
    #[inline(always)]
    pub fn of(word: u64) -> Self {
        Self { low: word.into(), carries: 0 }
    }

    /// `self + x·y`
    #[inline(always)]
    pub fn add_product<T: Word>(self, x: T, y: T) -> Self {
        let (low, carry) = self.low.overflowing_add(u128::from(x.into()) * u128::from(y.into()));
        Self { low, carries: self.carries + u64::from(carry && T::BITS > 32) }
    }

    /// All but the lowest word.
    #[inline(always)]
    fn high(self) -> u128 {
        u128::from(self.carries) << 64 | self.low >> 64
    }
}

/// A modulus, with the reciprocals that take the place of divisions by it.
#[derive(Clone, Copy)]
pub struct Divisor {
    modulus: u64,
    /// `⌊(2⁶⁴ − 1) / modulus⌋`
    reciprocal: u64,
    /// The modulus times the power of two that sets its top bit.
    multiple: u64,
    /// `⌊(2¹²⁸ − 1) / multiple⌋ − 2⁶⁴`
    multiple_reciprocal: u64,
    /// The residue of 2⁶⁴.
    place: u64,
    /// `⌊2⁶⁴·place / modulus⌋`
    place_quotient: u64,
    /// The residue of 2¹²⁸.
    carry_place: u64,
}

impl Divisor {
    /// The `modulus` must not be 0.
    pub fn new(modulus: u64) -> Self {
        let multiple = modulus << modulus.leading_zeros();
        let place = modulus.wrapping_neg() % modulus;
        Self {
            modulus,
            reciprocal: u64::MAX / modulus,
            multiple,
            multiple_reciprocal: (u128::MAX / u128::from(multiple)) as u64,
            place,
            place_quotient: ((u128::from(place) << 64) / u128::from(modulus)) as u64,
            carry_place: (u128::from(place).pow(2) % u128::from(modulus)) as u64,
        }
    }

    /// What it divides by.
    #[inline(always)]
    pub fn modulus(&self) -> u64 {
        self.modulus
    }

    /// `a − b`, for residues, or the modulus itself as `b`.
    #[inline(always)]
    pub fn sub(&self, a: u64, b: u64) -> u64 {
        select_unpredictable(a < b, a.wrapping_sub(b).wrapping_add(self.modulus), a.wrapping_sub(b))
    }

    /// `high·2⁶⁴ + low` modulo `multiple`, for a `high` below that. The estimate of the
    /// quotient is that of Möller and Granlund, and is at most one off either way.
    #[inline(always)]
    fn two_words(&self, high: u64, low: u64) -> u64 {
        let whole = u128::from(high) << 64 | u128::from(low);
        let estimate = whole + u128::from(high) * u128::from(self.multiple_reciprocal);
        let rest = low.wrapping_sub(((estimate >> 64) as u64).wrapping_add(1).wrapping_mul(self.multiple));
        let rest = select_unpredictable(rest > estimate as u64, rest.wrapping_add(self.multiple), rest);
        below(rest, self.multiple)
    }

    /// The remainder of `sum`. The modulus must fit in `T`.
    #[inline(always)]
    pub fn remainder<T: Word>(&self, sum: Sum) -> T {
        let (high, low) = ((sum.low >> 64) as u64, sum.low as u64);
        if T::BITS > 32 && sum.high() == 0 {
            // The estimate is at most `low`, so it fits whatever the modulus.
            return T::truncate(below(self.estimate(low, 1, self.reciprocal), self.modulus));
        }
        if T::BITS > 32 && self.modulus == self.multiple {
            // The carries are few, so their residue hardly ever carries again.
            if let Some(folded) = sum.low.checked_add(u128::from(sum.carries) * u128::from(self.carry_place)) {
                return T::truncate(self.two_words(below((folded >> 64) as u64, self.modulus), folded as u64));
            }
        }
        if T::BITS > 32 && self.modulus >> 62 > 0 {
            let high = if sum.high() < self.multiple.into() { high } else { self.two_words(sum.carries, high) };
            return T::truncate(below(self.two_words(high, low), self.modulus));
        }
        let mut rest = self.estimate(low, 1, self.reciprocal);
        if sum.high() > 0 {
            let high = if sum.carries == 0 { high } else { self.two_words(sum.carries, high) };
            rest = below(rest + self.estimate(high, self.place, self.place_quotient), 2 * self.modulus);
        } else {
            // Or a loop of these is vectorised, with no vector instruction for the high product.
            black_box(());
        }
        T::truncate(below(rest, self.modulus))
    }

    /// `word·factor`, reduced to below twice the modulus by Shoup's method. `quotient` is `2⁶⁴·factor / modulus`, up to 1 short.
    #[inline(always)]
    fn estimate(&self, word: u64, factor: u64, quotient: u64) -> u64 {
        word.wrapping_mul(factor).wrapping_sub(Portable.of::<u64>().mul_high(word, quotient).wrapping_mul(self.modulus))
    }
}

/// `x` modulo `limit`, for an `x` below twice that.
#[inline(always)]
fn below(x: u64, limit: u64) -> u64 {
    Portable.of::<u64>().reduce_once(x, limit)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Products of random words would never give such sums.
    #[test]
    fn carries_may_carry_again() {
        for modulus in [1 << 63, (1 << 63) + 12_345_678_901, 0xc0de_f00d_dead_beef, u64::MAX - 58, u64::MAX] {
            for (low, carries) in [(u128::MAX, 1), (u128::MAX - 3000, 7), (u128::MAX << 64, 1 << 40), (5, u64::MAX)] {
                let sum = Sum { low, carries };
                let rest = ((sum.high() % u128::from(modulus)) << 64 | u128::from(low as u64)) % u128::from(modulus);
                assert_eq!(Divisor::new(modulus).remainder::<u64>(sum), rest as u64);
            }
        }
    }
}
