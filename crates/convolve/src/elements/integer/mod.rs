//! Exact convolution of machine integers.
//!
//! [`multi_prime`] computes the true integer product modulo enough primes. What
//! becomes of each coefficient is the difference between the strategies: it is
//! reduced ([`modular`]), cut to a word ([`wrapping`]) or kept whole ([`wide`],
//! which [`checked`] then fits into the element type).

#[cfg(target_arch = "x86_64")]
pub mod binary;
#[cfg(target_arch = "x86_64")]
mod bits;
pub mod checked;
mod checked_stream;
#[cfg(target_arch = "x86_64")]
mod clmul;
mod encoding;
mod estimate;
mod inputs;
pub mod modular;
pub mod multi_prime;
mod prime_sets;
pub mod same_type;
mod spectra;
mod sums_32;
#[cfg(target_arch = "x86_64")]
mod sums_64;
pub mod wide;
pub mod wrapping;

use bytemuck::Pod;

/// A primitive integer.
pub trait Integer: Pod + Default + Ord + Send + Sync {
    const NAME: &str;
    const LEAST: Self;
    const GREATEST: Self;
    /// The low 128 bits, sign-extended.
    fn to_bits(self) -> u128;
    /// The low bits.
    fn from_bits(bits: u128) -> Self;
    /// `self + a·b`, wrapping.
    fn wrapping_add_product(self, a: Self, b: Self) -> Self;
    /// `self + a·b`, if each step fits.
    fn checked_add_product(self, a: Self, b: Self) -> Option<Self>;

    #[inline(always)]
    fn is_below_zero(self) -> bool {
        self < Self::default()
    }

    #[inline(always)]
    fn magnitude(self) -> u128 {
        if self.is_below_zero() { self.to_bits().wrapping_neg() } else { self.to_bits() }
    }
}

macro_rules! integers {
    ($($integer:ident)*) => {$(
        impl Integer for $integer {
            const NAME: &str = stringify!($integer);
            const LEAST: Self = Self::MIN;
            const GREATEST: Self = Self::MAX;

            #[inline(always)]
            fn to_bits(self) -> u128 {
                self as u128
            }
            #[inline(always)]
            fn from_bits(bits: u128) -> Self {
                bits as Self
            }
            #[inline(always)]
            fn wrapping_add_product(self, a: Self, b: Self) -> Self {
                self.wrapping_add(a.wrapping_mul(b))
            }
            #[inline(always)]
            fn checked_add_product(self, a: Self, b: Self) -> Option<Self> {
                self.checked_add(a.checked_mul(b)?)
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
