//! Integers of other types modulo a number, as the unsigned words that are congruent to them.

use bytemuck::{Pod, try_cast_slice, try_cast_slice_mut};

use super::converted::{Conversion, Converted};
use super::integer::Integer;
use super::strategy::Strategy;
use super::{BuiltinModular, Modular};
use crate::{Error, Result, SimdLevel};

/// To words of type `U` modulo this number, which fits both types.
#[derive(Clone)]
struct Congruent<U>(U);

impl<T: Integer, U: Integer> Conversion<T, U> for Congruent<U> {
    fn zero(&self) -> T {
        T::default()
    }

    #[inline(always)]
    fn encode(&self, &value: &T) -> U {
        let (magnitude, modulus) = (value.magnitude(), self.0.to_bits());
        U::from_bits(match value.is_below_zero() {
            false => magnitude,
            true if magnitude <= modulus => modulus - magnitude,
            true => modulus - magnitude % modulus,
        })
    }

    #[inline(always)]
    fn decode(&self, word: &U, out: &mut T) {
        *out = T::from_bits(word.to_bits());
    }

    fn view<'a>([a, b]: [&'a [T]; 2], out: &'a mut [T]) -> Option<([&'a [U]; 2], &'a mut [U])> {
        fn cast<T: Integer, U: Pod>(values: &[T]) -> Option<&[U]> {
            let has_negative = || values.iter().fold(false, |any, value| any | value.is_below_zero());
            try_cast_slice(values).ok().filter(|_| size_of::<T>() == size_of::<U>() && !has_negative())
        }
        Some(([cast(a)?, cast(b)?], try_cast_slice_mut(out).ok()?))
    }
}

macro_rules! as_words {
    ($($integer:ty: $word:ty),*) => {$(
        impl Modular for $integer {}

        impl BuiltinModular for $integer {
            #[inline]
            fn strategy_modulo(&self, level: SimdLevel) -> Result<Box<dyn Strategy<Self>>> {
                let modulus = <$word>::try_from(*self).map_err(|_| Error::NegativeModulus)?;
                Ok(Converted::boxed(Congruent(modulus), modulus.strategy_modulo(level)?))
            }
        }
    )*};
}
as_words!(i8: u32, i16: u32, i32: u32, i64: u64, i128: u128, isize: u64, u8: u32, u16: u32, usize: u64);
