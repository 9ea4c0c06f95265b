//! Coefficients kept whole.

use ntt_mod::crt::{Crt, Digits, MAX_PRIMES};
use transform_core::product::STAGED;

use super::Integer;
use super::inputs::Inputs;
use super::lifted::Finish;
use crate::algorithms::direct::costs::{Arithmetic, DirectCost};
use crate::algorithms::direct::scalar;
use crate::algorithms::direct::stencil::Stencil;
use crate::algorithms::outputs::Outputs;
use crate::{Error, Result, Word};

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
    #[inline(always)]
    fn of(value: i128) -> Self {
        Self(std::array::from_fn(|index| value.unbounded_shr(64 * index as u32) as u64))
    }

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

    /// `|a|·|b|`
    #[inline(always)]
    fn product_of_magnitudes<T: Integer>(a: T, b: T) -> Self {
        let halves = |x: u128| Self(std::array::from_fn(|index| x.unbounded_shr(64 * index as u32) as u64));
        let (a, b) = (a.magnitude(), b.magnitude());
        if size_of::<T>() <= 8 {
            return halves(u128::from(a as u64) * u128::from(b as u64));
        }
        let upper = halves(a).mul_add(2, (b >> 64) as u64, 0).0;
        let upper = Self(std::array::from_fn(|index| if index == 0 { 0 } else { upper[index - 1] }));
        halves(a).mul_add(2, b as u64, 0).plus(upper, false)
    }

    /// `self + a·b`
    #[inline(always)]
    fn add_product<T: Integer>(self, a: T, b: T) -> Self {
        self.plus(Self::product_of_magnitudes(a, b), a.is_below_zero() != b.is_below_zero())
    }

    /// The same number as a `T`, if it fits.
    #[inline]
    pub fn narrowed<T: Integer>(&self) -> Option<T> {
        let low = u128::from(self.0[0]) | u128::from(self.0[1]) << 64;
        let value = T::from_bits(low);
        let extension = u64::from(value.is_below_zero()).wrapping_neg();
        (value.to_bits() == low && self.0[2..].iter().all(|&limb| limb == extension)).then_some(value)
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

/// Keeps `LIMBS` limbs.
#[derive(Clone, Copy)]
pub struct Widen<const LIMBS: usize = 5>;

impl<T: Integer, const LIMBS: usize> Finish<T> for Widen<LIMBS> {
    type Out = Wide<LIMBS>;

    fn accumulate(&self, sum: Wide<LIMBS>, term: Wide<LIMBS>, subtract: bool) -> Wide<LIMBS> {
        sum.plus(term, subtract)
    }

    fn direct_cost(&self, inputs: &Inputs) -> DirectCost {
        let limbs = Arithmetic::Limbs { limbs: LIMBS, bytes: size_of::<T>() };
        if fits_two_limbs::<T>(inputs) { Arithmetic::TwoLimbs } else { limbs }.cost(inputs.level)
    }

    fn direct(&self, inputs: &Inputs, a: &[T], b: &[T], start: usize, out: &mut [Wide<LIMBS>]) {
        if fits_two_limbs::<T>(inputs) {
            return scalar::sequence([a, b], start, out, 0, add_word_product, Wide::of);
        }
        scalar::sequence([a, b], start, out, Wide::default(), Wide::add_product, |sum| sum);
    }

    fn stencil(&self, inputs: &Inputs, stencil: &Stencil<T>, out: &mut [Wide<LIMBS>]) {
        if fits_two_limbs::<T>(inputs) {
            return scalar::stencil(stencil, out, 0, add_word_product, Wide::of);
        }
        scalar::stencil(stencil, out, Wide::default(), Wide::add_product, |sum| sum);
    }

    fn read<W: Word>(&self, inputs: &Inputs, crt: &Crt<W>, start: usize, out: &mut [Wide<LIMBS>]) {
        read_wide(inputs, crt, start, out);
    }
}

/// Writes the outputs that fit, and notes the first that does not.
pub fn narrow<T: Integer>(outputs: &Outputs<Wide>, out: &mut [T], overflow: &mut Result<()>) -> Result<()> {
    outputs.for_each_strip(Wide::default(), |first, strip| {
        for (wide, index) in strip.iter().zip(first..) {
            match wide.narrowed() {
                Some(value) => out[index] = value,
                None if matches!(overflow, Err(Error::Overflow { index: first, .. }) if *first < index) => {}
                None => *overflow = Err(Error::Overflow { index, element: T::NAME }),
            }
        }
        Ok(())
    })
}

/// Whether the inputs are words, and every partial sum is an `i128`.
#[inline]
fn fits_two_limbs<T>(inputs: &Inputs) -> bool {
    size_of::<T>() <= 8 && inputs.bound() < (1_u128 << 126) as f64
}

#[inline(always)]
fn add_word_product<T: Integer>(sum: i128, a: T, b: T) -> i128 {
    sum.wrapping_add_product(a.to_bits() as i128, b.to_bits() as i128)
}

/// Apart from [`Widen`], so that all integer types share it.
fn read_wide<W: Word, const LIMBS: usize>(inputs: &Inputs, crt: &Crt<W>, start: usize, out: &mut [Wide<LIMBS>]) {
    let (primes, signed) = (crt.primes(), inputs.signed);
    crt.read(start, out, |digits, out| match primes.len() {
        1 => Wide::from_digits::<W, 1>(digits, primes, signed, out),
        2 => Wide::from_digits::<W, 2>(digits, primes, signed, out),
        3 => Wide::from_digits::<W, 3>(digits, primes, signed, out),
        4 => Wide::from_digits::<W, 4>(digits, primes, signed, out),
        5 => Wide::from_digits::<W, 5>(digits, primes, signed, out),
        _ => Wide::from_digits::<W, MAX_PRIMES>(digits, primes, signed, out),
    });
}
