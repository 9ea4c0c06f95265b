//! Products over several primes, and the Chinese remainder theorem that makes integers of them.
//!
//! A [`Crt`] has up to six primes of a [`Family`], and gives digits by Garner's method. A
//! [floating-point estimate](Crt::with_estimate) can take the place of the last ones. For a modulus of
//! many words, a [`Basis`] has as many primes as that needs, and uses the explicit form of the theorem.
//!
//! ```
//! use ntt_mod::crt::{Crt, Family};
//! use transform_core::SimdLevel;
//! use transform_core::product::{Factor, Operand};
//!
//! // The square of 10⁹·(1 + x), modulo a number that has no roots to speak of.
//! let mut crt = Crt::<u32>::new(&Family::BITS_30, Some(1_000_000_007), SimdLevel::detect());
//! crt.use_primes(Family::BITS_30.primes_for(2e18, false).unwrap());
//! let shape = crt.geometry().at_least(3).unwrap();
//! for (_, multiplier, _) in crt.channels() {
//!     multiplier.prepare(&shape, 0, 1)?;
//!     multiplier.multiply(Operand::Slice(&[1_000_000_000; 2]), Factor::Same)?;
//! }
//! let mut square = [0; 3];
//! crt.read(0, &mut square, |digits, out| {
//!     crt.reduce(digits);
//!     out.copy_from_slice(&digits.rows[0][..out.len()]);
//! });
//! assert_eq!(square, [49, 98, 49]);
//! # Ok::<(), transform_core::Error>(())
//! ```

mod digits;
mod estimate;
mod explicit;
mod family;
mod garner;
mod wide;

pub use self::digits::Digits;
pub use self::explicit::Basis;
pub use self::family::{Family, MAX_PRIMES};
pub use self::garner::{Crt, Digit};
pub(crate) use self::garner::{Reducer, digit};
pub use self::wide::Wide;
