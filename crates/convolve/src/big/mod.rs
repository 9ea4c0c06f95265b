//! Numbers of any size.

#[cfg(feature = "num-bigint")]
mod bigint;
mod decimal;
pub mod kronecker;
mod limbs;

pub use decimal::multiply_decimal;
pub use limbs::{multiply_limbs, multiply_limbs_into};
