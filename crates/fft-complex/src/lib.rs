//! Complex roots of unity, in `f64` and `f32`, for the butterfly of [`transform_core`].
//!
//! ```
//! use fft_complex::{Complex, UnitRoots};
//! use transform_core::Plan;
//!
//! let mut plan = Plan::new(UnitRoots::<f64>::new(), 4)?;
//! let mut data = [0.0, 1.0, 0.0, 0.0].map(Complex::from);
//! plan.forward(&mut data)?;
//! assert_eq!(data[1], Complex::new(0.0, -1.0));
//! # Ok::<(), transform_core::Error>(())
//! ```
//!
//! Every twiddle is the true value rounded once, whatever the length. Products
//! of real sequences, which the `convolve` crate offers, take a transform of
//! half the length.

mod float;
mod lanes;
mod mirror;
mod precise;
mod real;
mod rescaled;
mod unit_roots;

pub use float::Float;
#[doc(hidden)]
pub use float::{complex_multiplier, nearest, real_multiplier};
pub use num_complex::Complex;
#[doc(hidden)]
pub use rescaled::Rescaled;
#[doc(hidden)]
pub use unit_roots::RootPowers;
pub use unit_roots::UnitRoots;
