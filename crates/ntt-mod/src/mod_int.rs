//! Integers modulo a prime that is fixed at compile time.

use std::fmt;
use std::iter::{Product, Sum};
use std::num::ParseIntError;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign};
use std::str::FromStr;

use num_traits::{ConstOne, ConstZero, FromPrimitive, Inv, Num, One, Pow, ToPrimitive, Zero};

use transform_core::dft::Signals;

use crate::number_theory::{add_mod, is_prime, mul_mod, pow_mod, sub_mod};

/// An integer modulo the prime `P`.
///
/// ```
/// type Mod17 = ntt_mod::ModInt<17>;
///
/// let x = Mod17::from(-3);
/// assert_eq!((x * x + Mod17::new(10)).value(), 2);
/// assert_eq!(x / x, Mod17::new(1));
/// ```
///
/// A modulus that is not prime fails to compile, with the message
/// "the modulus of a ModInt must be prime":
///
/// ```compile_fail,E0080
/// let x = ntt_mod::ModInt::<15>::new(1);
/// ```
///
/// Division by zero panics, as it does for integers; [`inverse`](Self::inverse) does not.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct ModInt<const P: u64>(u64);

/// An integer modulo 998244353.
///
/// ```
/// assert_eq!(ntt_mod::Mod998244353::new(3).pow(119).value(), 15_311_432);
/// ```
pub type Mod998244353 = ModInt<{ crate::primes::P998244353 }>;

impl<const P: u64> ModInt<P> {
    /// `P`
    pub const MODULUS: u64 = {
        assert!(is_prime(P), "the modulus of a ModInt must be prime");
        P
    };

    /// The residue of `value`.
    #[inline]
    pub const fn new(value: u64) -> Self {
        Self(value % Self::MODULUS)
    }

    /// The representative in `0..P`.
    #[inline]
    pub const fn value(self) -> u64 {
        self.0
    }

    /// `self` to the power `exponent`.
    #[must_use]
    pub const fn pow(self, exponent: u64) -> Self {
        Self(pow_mod(self.0, exponent, P))
    }

    /// `1/self`, or `None` for zero.
    pub const fn inverse(self) -> Option<Self> {
        if self.0 == 0 { None } else { Some(self.pow(P - 2)) }
    }
}

/// Views for the transforms, which leave only reduced values behind.
#[allow(unsafe_code)]
impl<const P: u64> ModInt<P> {
    /// The representatives, in place.
    pub fn as_words(values: &[Self]) -> &[u64] {
        // SAFETY: `ModInt` is a transparent `u64`.
        unsafe { std::slice::from_raw_parts(values.as_ptr().cast(), values.len()) }
    }

    /// The same, to be written. Leave only words below `P`: arithmetic on others is safe, but means nothing.
    pub fn as_words_mut(values: &mut [Self]) -> &mut [u64] {
        // SAFETY: `ModInt` is a transparent `u64`, and no unsafe code relies on its range.
        unsafe { std::slice::from_raw_parts_mut(values.as_mut_ptr().cast(), values.len()) }
    }

    pub(crate) fn as_signals_of_words(signals: Signals<Self>) -> Signals<u64> {
        // SAFETY: as in `as_words_mut`.
        unsafe { signals.cast() }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $assign_trait:ident $assign:ident |$a:ident, $b:ident| $result:expr;)*) => {$(
        impl<const P: u64> $trait for ModInt<P> {
            type Output = Self;
            #[inline]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $result
            }
        }
        impl<const P: u64> $trait<&Self> for ModInt<P> {
            type Output = Self;
            #[inline]
            fn $method(self, other: &Self) -> Self {
                self.$method(*other)
            }
        }
        impl<const P: u64> $trait<ModInt<P>> for &ModInt<P> {
            type Output = ModInt<P>;
            #[inline]
            fn $method(self, other: ModInt<P>) -> ModInt<P> {
                (*self).$method(other)
            }
        }
        impl<const P: u64> $trait<&ModInt<P>> for &ModInt<P> {
            type Output = ModInt<P>;
            #[inline]
            fn $method(self, other: &ModInt<P>) -> ModInt<P> {
                (*self).$method(*other)
            }
        }
        impl<const P: u64> $assign_trait<&Self> for ModInt<P> {
            #[inline]
            fn $assign(&mut self, other: &Self) {
                self.$assign(*other);
            }
        }
        impl<const P: u64> $assign_trait for ModInt<P> {
            #[inline]
            fn $assign(&mut self, other: Self) {
                *self = (*self).$method(other);
            }
        }
    )*};
}
operators! {
    Add add AddAssign add_assign |a, b| Self(add_mod(a.0, b.0, P));
    Sub sub SubAssign sub_assign |a, b| Self(sub_mod(a.0, b.0, P));
    Mul mul MulAssign mul_assign |a, b| Self(if P >> 32 == 0 { a.0 * b.0 % P } else { mul_mod(a.0, b.0, P) });
    Div div DivAssign div_assign |a, b| a.mul(b.inv());
    // Division in a field leaves no remainder. `Num` asks for the operator.
    Rem rem RemAssign rem_assign |a, b| a.sub(a.div(b).mul(b));
}

impl<const P: u64> Neg for ModInt<P> {
    type Output = Self;
    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl<const P: u64> Neg for &ModInt<P> {
    type Output = ModInt<P>;
    fn neg(self) -> ModInt<P> {
        -*self
    }
}

impl<const P: u64> Inv for ModInt<P> {
    type Output = Self;
    fn inv(self) -> Self {
        self.inverse().expect("attempt to divide by zero")
    }
}

impl<const P: u64> Pow<u64> for ModInt<P> {
    type Output = Self;
    fn pow(self, exponent: u64) -> Self {
        Self::pow(self, exponent)
    }
}

impl<const P: u64> ConstZero for ModInt<P> {
    const ZERO: Self = Self::new(0);
}

impl<const P: u64> ConstOne for ModInt<P> {
    const ONE: Self = Self::new(1);
}

impl<const P: u64> Zero for ModInt<P> {
    fn zero() -> Self {
        Self::ZERO
    }
    fn is_zero(&self) -> bool {
        self.0 == 0
    }
}

impl<const P: u64> One for ModInt<P> {
    fn one() -> Self {
        Self::ONE
    }
}

impl<const P: u64> Default for ModInt<P> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const P: u64> Sum for ModInt<P> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl<const P: u64> Product for ModInt<P> {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::ONE, Mul::mul)
    }
}

impl<'a, const P: u64> Sum<&'a Self> for ModInt<P> {
    fn sum<I: Iterator<Item = &'a Self>>(terms: I) -> Self {
        terms.copied().sum()
    }
}

impl<'a, const P: u64> Product<&'a Self> for ModInt<P> {
    fn product<I: Iterator<Item = &'a Self>>(factors: I) -> Self {
        factors.copied().product()
    }
}

macro_rules! from_integers {
    ($($unsigned:ident $signed:ident)*) => {$(
        impl<const P: u64> From<$unsigned> for ModInt<P> {
            #[inline]
            fn from(value: $unsigned) -> Self {
                Self::new(u64::try_from(value as u128).unwrap_or_else(|_| (value as u128 % u128::from(P)) as u64))
            }
        }
        impl<const P: u64> From<$signed> for ModInt<P> {
            #[inline]
            fn from(value: $signed) -> Self {
                let magnitude = Self::from(value.unsigned_abs());
                if value < 0 { -magnitude } else { magnitude }
            }
        }
    )*};
}
from_integers!(u8 i8 u16 i16 u32 i32 u64 i64 u128 i128 usize isize);

impl<const P: u64> From<ModInt<P>> for u64 {
    fn from(x: ModInt<P>) -> u64 {
        x.0
    }
}

impl<const P: u64> FromPrimitive for ModInt<P> {
    fn from_i64(value: i64) -> Option<Self> {
        Some(value.into())
    }
    fn from_u64(value: u64) -> Option<Self> {
        Some(value.into())
    }
}

impl<const P: u64> ToPrimitive for ModInt<P> {
    fn to_i64(&self) -> Option<i64> {
        self.0.to_i64()
    }
    fn to_u64(&self) -> Option<u64> {
        Some(self.0)
    }
}

impl<const P: u64> Num for ModInt<P> {
    type FromStrRadixErr = ParseIntError;
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseIntError> {
        i128::from_str_radix(text, radix).map(Self::from)
    }
}

/// Reads any integer that fits an `i128`.
impl<const P: u64> FromStr for ModInt<P> {
    type Err = ParseIntError;
    fn from_str(text: &str) -> Result<Self, ParseIntError> {
        Self::from_str_radix(text, 10)
    }
}

impl<const P: u64> fmt::Display for ModInt<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl<const P: u64> fmt::Debug for ModInt<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
