//! Integers of a few words, which is what a product over several primes comes to.

use transform_core::product::STAGED;

use super::digits::Digits;
use super::family::MAX_PRIMES;
use super::garner::Crt;
use crate::Word;

/// A two's complement integer of `LIMBS` words, least significant first. Arithmetic wraps.
///
/// The default holds any sum of products of 128-bit integers that memory can ask for.
#[derive(Clone, Copy)]
pub struct Wide<const LIMBS: usize = 5>(pub [u64; LIMBS]);

impl<const LIMBS: usize> Default for Wide<LIMBS> {
    #[inline(always)]
    fn default() -> Self {
        Self([0; LIMBS])
    }
}

impl<const LIMBS: usize> Wide<LIMBS> {
    /// `value`, with its sign extended.
    #[inline(always)]
    pub fn of(value: i128) -> Self {
        Self(std::array::from_fn(|index| value.unbounded_shr(64 * index as u32) as u64))
    }

    /// Whether its top bit is set.
    #[inline(always)]
    pub fn is_negative(&self) -> bool {
        self.0[LIMBS - 1] >> 63 == 1
    }

    /// `self ± other`
    #[inline(always)]
    pub fn plus(mut self, other: Self, subtract: bool) -> Self {
        let (flip, mut carry) = (u64::from(subtract).wrapping_neg(), u128::from(subtract));
        for index in 0..LIMBS {
            carry += u128::from(self.0[index]) + u128::from(other.0[index] ^ flip);
            (self.0[index], carry) = (carry as u64, carry >> 64);
        }
        self
    }

    /// Removes and returns the lowest limb. `fill` comes in at the top.
    #[inline(always)]
    pub fn shift_out(&mut self, fill: u64) -> u64 {
        let old = self.0;
        self.0 = std::array::from_fn(|index| old.get(index + 1).copied().unwrap_or(fill));
        old[0]
    }

    /// `self·factor + addend`, for a `self` of at most `used` limbs.
    #[inline(always)]
    fn mul_add(mut self, used: usize, factor: u64, addend: u64) -> Self {
        let mut carry = u128::from(addend);
        for index in 0..LIMBS.min(used + 1) {
            carry += if index < used { u128::from(self.0[index]) * u128::from(factor) } else { 0 };
            (self.0[index], carry) = (carry as u64, carry >> 64);
        }
        self
    }

    /// `a·b`
    #[inline(always)]
    pub fn product(a: u128, b: u128) -> Self {
        let a = Self(std::array::from_fn(|index| a.unbounded_shr(64 * index as u32) as u64));
        let upper = a.mul_add(2, (b >> 64) as u64, 0).0;
        let upper = Self(std::array::from_fn(|index| if index == 0 { 0 } else { upper[index - 1] }));
        a.mul_add(2, b as u64, 0).plus(upper, false)
    }

    /// The numbers whose digits are in `rows`, in the radix `primes`.
    #[inline(always)]
    fn from_digits<W: Word, const PRIMES: usize>(digits: &Digits<W>, primes: &[u64], signed: bool, out: &mut [Self]) {
        let primes = &primes[..PRIMES];
        let modulus =
            primes.iter().fold(Self::default().mul_add(0, 0, 1), |product, &prime| product.mul_add(LIMBS, prime, 0));
        for (index, output) in out.iter_mut().enumerate().take(STAGED) {
            let mut value = Self::default();
            for (done, row) in (0..PRIMES).rev().enumerate() {
                value = value.mul_add((50 * done).div_ceil(64), primes[row], digits.rows[row][index].into());
            }
            if signed {
                let negative = u64::from(digits.rows[PRIMES - 1][index].into() > primes[PRIMES - 1] / 2).wrapping_neg();
                value = value.plus(Self(modulus.0.map(|limb| limb & negative)), true);
            }
            *output = value;
        }
    }
}

impl<W: Word> Crt<W> {
    /// Fills `out` from the current product, from coefficient `start` on. If `signed`, the upper half of the range is negative.
    pub fn read_integers<const LIMBS: usize>(&self, signed: bool, start: usize, out: &mut [Wide<LIMBS>]) {
        let primes = self.radices();
        self.read(start, out, |digits, out| match primes.len() {
            1 => Wide::from_digits::<W, 1>(digits, primes, signed, out),
            2 => Wide::from_digits::<W, 2>(digits, primes, signed, out),
            3 => Wide::from_digits::<W, 3>(digits, primes, signed, out),
            4 => Wide::from_digits::<W, 4>(digits, primes, signed, out),
            5 => Wide::from_digits::<W, 5>(digits, primes, signed, out),
            _ => Wide::from_digits::<W, MAX_PRIMES>(digits, primes, signed, out),
        });
    }
}
