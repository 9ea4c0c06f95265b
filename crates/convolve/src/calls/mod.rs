//! The public calls.

#[cfg(feature = "ndarray")]
mod arrays;
pub mod cache;
pub mod convolver;
pub mod decimal;
pub mod dft;
pub mod kernel;
#[cfg(feature = "ndarray")]
mod layout;
pub mod limbs;
pub mod one_shot;
mod options;
pub mod poly;
pub mod spectra;
pub mod stream;
