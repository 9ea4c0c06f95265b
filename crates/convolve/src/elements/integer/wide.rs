//! Coefficients kept whole.

use ntt_mod::crt::{Crt, Wide};

use super::Integer;
use super::inputs::Inputs;
use super::multi_prime::Reconstruct;
use crate::algorithms::costs::{DirectCost, FIVE_LIMBS, FIVE_LIMBS_FROM_TWO, TWO_LIMBS};
use crate::algorithms::direct::scalar;
use crate::algorithms::direct::stencil::Stencil;
use crate::algorithms::outputs::Outputs;
use crate::{Error, Result, Word};

/// `sum + a·b`
#[inline(always)]
fn add_product<T: Integer, const LIMBS: usize>(sum: Wide<LIMBS>, a: T, b: T) -> Wide<LIMBS> {
    // The compiler is told that a magnitude is no wider than its type.
    let [x, y] = [a, b].map(|x| x.magnitude() & u128::MAX >> (128 - 8 * size_of::<T>()));
    sum.plus(Wide::product(x, y), a.is_below_zero() != b.is_below_zero())
}

/// The same number as a `T`, if it fits.
#[inline]
fn narrowed<T: Integer>(Wide(limbs): &Wide) -> Option<T> {
    let low = u128::from(limbs[0]) | u128::from(limbs[1]) << 64;
    let value = T::from_bits(low);
    let extension = u64::from(value.is_below_zero()).wrapping_neg();
    (value.to_bits() == low && limbs[2..].iter().all(|&limb| limb == extension)).then_some(value)
}

/// Keeps `LIMBS` limbs.
#[derive(Clone, Copy)]
pub struct Widen<const LIMBS: usize = 5>;

impl<T: Integer, const LIMBS: usize> Reconstruct<T> for Widen<LIMBS> {
    type Out = Wide<LIMBS>;

    fn accumulate(&self, sum: Wide<LIMBS>, term: Wide<LIMBS>, subtract: bool) -> Wide<LIMBS> {
        sum.plus(term, subtract)
    }

    fn direct_cost(&self, inputs: &Inputs) -> DirectCost {
        let whole = if size_of::<T>() > 8 { &FIVE_LIMBS_FROM_TWO } else { &FIVE_LIMBS };
        match fits_two_limbs::<T>(inputs) {
            true => DirectCost::of(&TWO_LIMBS, inputs.level),
            false => DirectCost::of(whole, inputs.level).times(LIMBS as f32 / 5.0),
        }
    }

    fn direct(&self, inputs: &Inputs, a: &[T], b: &[T], start: usize, out: &mut [Wide<LIMBS>]) {
        if fits_two_limbs::<T>(inputs) {
            return scalar::sequence([a, b], start, out, 0, add_word_product, Wide::of);
        }
        scalar::sequence([a, b], start, out, Wide::default(), add_product, |sum| sum);
    }

    fn stencil(&self, inputs: &Inputs, stencil: &Stencil<T>, out: &mut [Wide<LIMBS>]) {
        if fits_two_limbs::<T>(inputs) {
            return scalar::stencil(stencil, out, 0, add_word_product, Wide::of);
        }
        scalar::stencil(stencil, out, Wide::default(), add_product, |sum| sum);
    }

    fn read<W: Word>(&self, inputs: &Inputs, crt: &Crt<W>, start: usize, out: &mut [Wide<LIMBS>]) {
        crt.read_integers(inputs.signed, start, out);
    }
}

/// Writes the outputs that fit, and notes the first that does not.
pub fn narrow<T: Integer>(outputs: &Outputs<Wide>, out: &mut [T], overflow: &mut Result<()>) -> Result<()> {
    outputs.for_each_strip(Wide::default(), |first, strip| {
        for (wide, index) in strip.iter().zip(first..) {
            match narrowed(wide) {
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
