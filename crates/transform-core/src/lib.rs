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
//! To read the source, start at `butterfly.rs`. It stands on what a `ring/`
//! supplies; the `network/` runs it over memory, for the `jobs/`.
//!
//! The crate is `no_std` and needs `alloc`. The `std` feature detects the CPU
//! at run time; `rayon` adds threads.

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[doc(hidden)]
pub mod backend;
mod butterfly;
mod error;
mod interface;
mod jobs;
mod machine;
mod network;
mod ring;

pub use error::{Error, Result};
pub use jobs::batch::Batch;
pub use jobs::bit_reversal::bit_reverse;
pub use jobs::extension::Extension;
pub use jobs::node::Node;
pub use jobs::plan::Plan;
pub use jobs::scratch::Scratch;
#[doc(hidden)]
pub use machine::simd;
pub use machine::simd::level::SimdLevel;
pub use ring::laws::check_laws;
pub use ring::root_of_unity::RootOfUnity;
