//! The element types, and the strategy for each.

#[cfg(feature = "num-bigint")]
mod bigint;
mod converted;
mod float;
pub mod integer;
mod kronecker;
mod newtype;
pub mod ring;
pub mod strategy;
pub mod untransformed;
mod wide_modulus;
mod words;

use std::num::Wrapping;

use self::float::Floating;
use self::integer::Integer;
use self::integer::checked::Checked;
use self::integer::modular::Reduce;
use self::integer::same_type::SameType;
use self::integer::wrapping::Truncate;
use self::newtype::{Newtype, Viewed};
use self::strategy::Strategy;
use crate::job::grid::Transparent;
use crate::{Complex, Error, ModInt, Result, SimdLevel, Word};

/// A type that [`convolve`](crate::convolve) takes.
///
/// | Types | Result |
/// |---|---|
/// | `f32`, `f64`, and [`Complex`] of them | floating point |
/// | `i8` to `i128`, `u8` to `u128`, `isize`, `usize` | exact, or an overflow error |
/// | [`Wrapping`] of any of those | modulo its range |
/// | [`ModInt`] | modulo its prime |
/// | `BigInt` and `BigUint`, with the `num-bigint` feature | exact |
///
/// No other type can implement this: see [`Convolver::with_ring`](crate::Convolver::with_ring).
///
/// ```
/// fn square<T: convolve::Element>(a: &[T]) -> convolve::Result<Vec<T>> {
///     convolve::convolve(a, a)
/// }
/// assert_eq!(square(&[1_u8, 1])?, [1, 2, 1]);
/// # Ok::<(), convolve::Error>(())
/// ```
pub trait Element: Clone + Send + Sync + 'static + Builtin {}

impl<T: Clone + Send + Sync + 'static + Builtin> Element for T {}

pub trait Builtin: Sized {
    fn strategy(level: SimdLevel) -> Box<dyn Strategy<Self>>;
    /// For floats, the outputs of `a·b` from `start` on, as direct sums. Says whether they are finite.
    fn float_sums(_level: SimdLevel, _a: &[Self], _b: &[Self], _start: usize, _out: &mut [Self]) -> bool {
        false
    }
}

/// A type that [`convolve_mod`](crate::convolve_mod) takes: any primitive integer, and with the
/// `num-bigint` feature `BigUint` and `BigInt`. Results are never negative. No other type can implement this.
///
/// ```
/// fn square<T: convolve::Modular>(a: &[T], modulus: T) -> convolve::Result<Vec<T>> {
///     convolve::convolve_mod(a, a, modulus)
/// }
/// assert_eq!(square(&[1_u128 << 64], (1 << 127) - 1)?, [2]);
/// # Ok::<(), convolve::Error>(())
/// ```
pub trait Modular: Clone + PartialEq + Send + Sync + 'static + BuiltinModular {}

pub trait BuiltinModular: Sized {
    fn strategy_modulo(&self, level: SimdLevel) -> Result<Box<dyn Strategy<Self>>>;
}

/// A [`Modular`] type that is one [`Word`]: `u32` or `u64`.
///
/// ```
/// fn square<T: convolve::Residue>(a: &[T], modulus: T) -> convolve::Result<Vec<T>> {
///     convolve::convolve_mod(a, a, modulus)
/// }
/// assert_eq!(square(&[1_u64, 1], 2)?, [1, 0, 1]);
/// # Ok::<(), convolve::Error>(())
/// ```
pub trait Residue: Word + Modular + BuiltinResidue {}

pub trait BuiltinResidue: Integer {
    fn modular(modulus: u64, level: SimdLevel) -> Box<dyn Strategy<Self>>;
}

macro_rules! floats {
    ($($float:ty)*) => {$(
        impl Builtin for $float {
            #[cfg_attr(not(debug_assertions), inline)]
            fn strategy(level: SimdLevel) -> Box<dyn Strategy<Self>> {
                Box::new(Floating::new(level))
            }
            #[inline]
            fn float_sums(level: SimdLevel, a: &[Self], b: &[Self], start: usize, out: &mut [Self]) -> bool {
                <Self as float::Vectorized>::direct(level, a, b, start, out)
            }
        }
    )*};
}
floats!(f32 f64 Complex<f32> Complex<f64>);

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Builtin for $integer {
            // Inline, so that only the types in use are compiled.
            #[inline]
            fn strategy(level: SimdLevel) -> Box<dyn Strategy<Self>> {
                Box::new(Checked::new(level))
            }
        }

        impl Newtype for Wrapping<$integer> {
            type Inner = $integer;
            const ZERO: Self = Self(0);
            const TRANSPARENT: Transparent<Self, $integer> = Transparent::WRAPPING;
            fn view(values: &[Self]) -> &[$integer] {
                bytemuck::cast_slice(values)
            }
            fn view_mut(values: &mut [Self]) -> &mut [$integer] {
                bytemuck::cast_slice_mut(values)
            }
        }

        impl Builtin for Wrapping<$integer> {
            #[inline]
            fn strategy(level: SimdLevel) -> Box<dyn Strategy<Self>> {
                Box::new(Viewed(SameType::<$integer>::strategy(Truncate, level)))
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! words {
    ($($word:ty)*) => {$(
        impl Modular for $word {}

        impl BuiltinModular for $word {
            #[inline]
            fn strategy_modulo(&self, level: SimdLevel) -> Result<Box<dyn Strategy<Self>>> {
                if *self == 0 { Err(Error::ZeroModulus) } else { Ok(Self::modular((*self).into(), level)) }
            }
        }

        impl Residue for $word {}

        impl BuiltinResidue for $word {
            #[cfg_attr(not(debug_assertions), inline)]
            fn modular(modulus: u64, level: SimdLevel) -> Box<dyn Strategy<Self>> {
                #[cfg(target_arch = "x86_64")]
                if modulus == 2 {
                    return Box::new(integer::binary::Binary::new(level));
                }
                Reduce::new(modulus).strategy(level)
            }
        }
    )*};
}
words!(u32 u64);

impl<const P: u64> Newtype for ModInt<P> {
    type Inner = u64;
    const ZERO: Self = Self::new(0);
    const TRANSPARENT: Transparent<Self, u64> = Transparent::MOD_INT;
    fn view(values: &[Self]) -> &[u64] {
        Self::as_words(values)
    }
    fn view_mut(values: &mut [Self]) -> &mut [u64] {
        Self::as_words_mut(values)
    }
}

impl<const P: u64> Builtin for ModInt<P> {
    fn strategy(level: SimdLevel) -> Box<dyn Strategy<Self>> {
        Box::new(Viewed(u64::modular(Self::MODULUS, level)))
    }
}
