//! `BigUint` and `BigInt` modulo a number of any size.

use std::borrow::Cow;

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::ToPrimitive;

use super::MultiModular;
use crate::elements::converted::{Conversion, Converted};
use crate::elements::strategy::Strategy;
use crate::elements::{Builtin, BuiltinModular, Modular};
use crate::{Error, Result, SimdLevel};
use ntt_mod::crt::Wide;

/// The most limbs for which residues modulo many primes are used. Their conversions take
/// quadratic time, so past this the true product is found first, and divided.
const MOST_LIMBS: usize = 16;

trait Big: Clone + Default + From<BigUint> + Send + Sync + 'static {
    fn sign_and_magnitude(&self) -> (Sign, &BigUint);
    /// Keeps its memory.
    fn assign(&mut self, digits: &[u32]);

    fn residue(&self, modulus: &BigUint) -> Cow<'_, BigUint> {
        let (sign, magnitude) = self.sign_and_magnitude();
        let rest = if magnitude < modulus { Cow::Borrowed(magnitude) } else { Cow::Owned(magnitude % modulus) };
        if sign == Sign::Minus && *rest != BigUint::ZERO { Cow::Owned(modulus - &*rest) } else { rest }
    }
}

impl Big for BigUint {
    fn sign_and_magnitude(&self) -> (Sign, &BigUint) {
        (Sign::Plus, self)
    }
    fn assign(&mut self, digits: &[u32]) {
        self.assign_from_slice(digits);
    }
}

impl Big for BigInt {
    fn sign_and_magnitude(&self) -> (Sign, &BigUint) {
        (self.sign(), self.magnitude())
    }
    fn assign(&mut self, digits: &[u32]) {
        self.assign_from_slice(Sign::Plus, digits);
    }
}

impl Modular for BigUint {}
impl Modular for BigInt {}

impl<T: Big + PartialEq> BuiltinModular for T {
    fn strategy_modulo(&self, level: SimdLevel) -> Result<Box<dyn Strategy<T>>> {
        fn in_limbs<T: Big, const LIMBS: usize>(modulus: &BigUint, level: SimdLevel) -> Box<dyn Strategy<T>> {
            Converted::boxed(Reduced(modulus.clone()), MultiModular::<LIMBS>::boxed(limbs(modulus), level))
        }
        let (Sign::Plus | Sign::NoSign, modulus) = self.sign_and_magnitude() else {
            return Err(Error::NegativeModulus);
        };
        if let Some(word) = modulus.to_u64() {
            return Ok(Converted::boxed(Reduced(modulus.clone()), word.strategy_modulo(level)?));
        }
        Ok(match modulus.iter_u64_digits().len() {
            ..=2 => in_limbs::<T, 2>(modulus, level),
            3..=4 => in_limbs::<T, 4>(modulus, level),
            5..=8 => in_limbs::<T, 8>(modulus, level),
            9..=MOST_LIMBS => in_limbs::<T, MOST_LIMBS>(modulus, level),
            _ => Converted::boxed(Reduced(modulus.clone()), BigInt::strategy(level)),
        })
    }
}

fn limbs<const LIMBS: usize>(value: &BigUint) -> Wide<LIMBS> {
    let mut limbs = Wide::default();
    limbs.0.iter_mut().zip(value.iter_u64_digits()).for_each(|(limb, digit)| *limb = digit);
    limbs
}

/// To residues modulo this number.
#[derive(Clone)]
struct Reduced(BigUint);

impl<T: Big> Conversion<T, u64> for Reduced {
    fn zero(&self) -> T {
        T::default()
    }
    fn encode(&self, value: &T) -> u64 {
        limbs::<1>(&value.residue(&self.0)).0[0]
    }
    fn decode(&self, &word: &u64, out: &mut T) {
        self.decode(&Wide([word]), out);
    }
}

impl<T: Big, const LIMBS: usize> Conversion<T, Wide<LIMBS>> for Reduced {
    fn zero(&self) -> T {
        T::default()
    }
    fn encode(&self, value: &T) -> Wide<LIMBS> {
        limbs(&value.residue(&self.0))
    }
    fn decode(&self, limbs: &Wide<LIMBS>, out: &mut T) {
        out.assign(limbs.0.map(|limb| [limb as u32, (limb >> 32) as u32]).as_flattened());
    }
}

impl<T: Big> Conversion<T, BigInt> for Reduced {
    fn zero(&self) -> T {
        T::default()
    }
    fn encode(&self, value: &T) -> BigInt {
        value.residue(&self.0).into_owned().into()
    }
    fn decode(&self, whole: &BigInt, out: &mut T) {
        *out = whole.residue(&self.0).into_owned().into();
    }
}
