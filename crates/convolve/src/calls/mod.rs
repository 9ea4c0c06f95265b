//! The public calls.

#[cfg(feature = "ndarray")]
mod arrays;
pub mod cache;
pub mod convolver;
pub mod decimal;
pub mod dft;
pub mod kernel;
pub mod limbs;
pub mod one_shot;
pub mod poly;
pub mod stream;
