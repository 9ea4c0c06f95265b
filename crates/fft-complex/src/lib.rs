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

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "wasm32"))]
mod adjacent;
mod double_double;
mod float;
mod packed;
mod real_dft;
mod rescaled;
mod right_angle;
mod unit_roots;

pub use float::{Float, complex_multiplier, real_multiplier, untangle};
pub use num_complex::Complex;
pub use rescaled::Rescaled;
pub use unit_roots::{RootPowers, UnitRoots};
