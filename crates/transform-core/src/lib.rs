//! One butterfly routine for every ring that has roots of unity, at every
//! vector width.
//!
//! Implement [`RootOfUnity`] for a ring, and [`Plan`] takes you from
//! coefficients to point values and back:
//!
//! ```
//! use transform_core::{Plan, RootOfUnity, check_laws};
//!
//! #[derive(Clone)]
//! struct Modulo17;
//!
//! impl RootOfUnity for Modulo17 {
//!     type Element = u32;
//!     fn zero(&self) -> u32 { 0 }
//!     fn one(&self) -> u32 { 1 }
//!     fn half(&self) -> u32 { 9 }
//!     fn add(&self, a: u32, b: u32) -> u32 { (a + b) % 17 }
//!     fn sub(&self, a: u32, b: u32) -> u32 { (a + 17 - b) % 17 }
//!     fn mul(&self, a: u32, b: u32) -> u32 { a * b % 17 }
//!     fn two_adicity(&self) -> u32 { 4 }
//!     fn root(&self) -> u32 { 3 }
//! }
//! check_laws(&Modulo17, &[2, 5, 16])?;
//!
//! let mut plan = Plan::new(Modulo17, 4)?;
//! let (mut a, mut b) = ([1, 2, 0, 0], [3, 4, 0, 0]);
//! plan.forward(&mut a)?;
//! plan.forward(&mut b)?;
//! plan.multiply_pointwise(&mut a, &b)?;
//! plan.inverse(&mut a)?;
//! assert_eq!(a, [3, 10, 8, 0]);
//! # Ok::<(), transform_core::Error>(())
//! ```
//!
//! To go faster, tell it what your [`Numbers`] are, or write a [`backend`].
//!
//! To read the source, start at `butterfly.rs`. It stands on what a `ring/` supplies. A `pass/` runs it
//! over memory, for a [`product`] or a [`dft`].
//!
//! The crate is `no_std` and needs `alloc`. The `std` feature detects the CPU
//! at run time; `rayon` adds threads.

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod backend;
mod butterfly;
pub mod dft;
mod error;
mod interface;
mod pass;
mod plain;
pub mod product;
mod radix2;
mod radix4;
mod radix_odd;
mod ring;
pub mod simd;
pub mod support;

pub use dft::batch::Batch;
pub use dft::bit_reversal::bit_reverse;
pub use dft::extension::Extension;
pub use dft::node::Node;
pub use dft::plan::Plan;
pub use dft::scratch::Scratch;
pub use error::{Error, Result};
pub use ring::laws::{check_laws, check_numbers};
pub use ring::root_of_unity::{Numbers, RootOfUnity};
pub use simd::level::SimdLevel;
