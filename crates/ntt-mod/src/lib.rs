//! Roots of unity modulo any prime below 2⁶⁴, for the butterfly of [`transform_core`].
//!
//! Name the prime at run time with [`Prime`], or at compile time with [`ModInt`].
//! Either way the crate proves that it is prime and finds a primitive root.
//!
//! ```
//! use ntt_mod::Prime;
//! use transform_core::Plan;
//!
//! let mut plan = Plan::new(Prime::new(998_244_353)?, 4)?;
//! let mut data = [1_u32, 1, 1, 1];
//! plan.forward(&mut data)?;
//! assert_eq!(data, [4, 0, 0, 0]);
//! # Ok::<(), transform_core::Error>(())
//! ```
//!
//! The forward transform of length `n` uses `ω = g^((p−1)/n)`, where `g` is the
//! least primitive root. Inputs need not be reduced; outputs are. Primes below
//! 2³⁰ on `u32` are the fastest, then those below 2⁵⁰ on `u64`.

pub mod crt;
mod divisor;
mod field;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod floating;
#[cfg(target_arch = "x86_64")]
mod goldilocks;
mod lane_divisor;
mod mod_int;
mod narrowed;
mod number_theory;
mod packed_residues;
mod prime;
pub mod primes;
pub mod reduction;
mod shoup;
#[cfg(target_arch = "x86_64")]
mod shoup_48;
mod word;

pub use field::Field;
pub use mod_int::{Mod998244353, ModInt};
pub use number_theory::is_prime;
pub use prime::Prime;
pub use word::Word;
