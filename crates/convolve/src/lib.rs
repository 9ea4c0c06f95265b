//! Fast convolution that is never silently wrong.
//!
//! ```
//! use convolve::{convolve, convolve_mod};
//!
//! assert_eq!(convolve(&[1.0, 2.0], &[0.5, 0.25])?, [0.5, 1.25, 0.5]);
//! assert_eq!(convolve(&[1_i64, -2], &[3, 4])?, [3, -2, -8]);
//! assert_eq!(convolve_mod(&[1_u32, 2], &[3, 4], 7)?, [3, 3, 1]);
//! assert!(convolve(&[100_i8], &[2]).is_err());
//! # Ok::<(), convolve::Error>(())
//! ```
//!
//! Index 0 is the constant term, and an empty input gives an empty result.
//! Integer and modular results are exact, or an [`Error`]. Floating-point results
//! have a [stated bound](Convolver::error_bound), or are [correctly rounded](Method::Exact).
//!
//! | To | Use |
//! |---|---|
//! | convolve once | [`convolve`], [`convolve_mod`], [`convolve_wide`] |
//! | reuse memory; choose a [`Mode`], a [`Boundary`] or a [`Method`]; correlate | [`Convolver`] |
//! | apply one kernel to many signals | [`Kernel`] |
//! | keep operands transformed, and add up their products | [`Spectra`], [`Spectrum`] |
//! | filter signals as they arrive | [`Stream`] |
//! | use your own prime or ring | [`ModInt`], [`Prime`], [`RootOfUnity`], [`Numbers`], [`backend`] |
//! | multiply big integers | [`multiply_limbs`], [`multiply_decimal`] |
//! | transform at any length | [`Dft`], [`RealDft`], [`Plan`] |
//! | transform many signals, or along several axes | [`Batch`], [`Scratch`] |
//! | transform modulo `xⁿ + 1` or on a coset | [`Node`], [`Extension`] |
//! | divide, evaluate and interpolate; work with power series | [`poly`] |
//!
//! # Features
//!
//! - `rayon`: large products use the threads of the current pool.
//! - `ndarray`: `Convolver::convolve_nd` and its kin, for arrays.
//! - `num-bigint`: `BigInt` and `BigUint` are each an [`Element`], and [`Modular`].

mod algorithms;
mod calls;
mod elements;
mod job;
mod memory;

pub use calls::cache::{CACHE_LIMIT_BYTES, Cached, clear_cache, with_cached};
pub use calls::convolver::Convolver;
pub use calls::decimal::multiply_decimal;
pub use calls::dft::{Dft, RealDft};
pub use calls::kernel::Kernel;
pub use calls::limbs::{multiply_limbs, multiply_limbs_into};
pub use calls::one_shot::{convolve, convolve_mod, convolve_wide};
pub use calls::poly;
pub use calls::spectra::{Spectra, Spectrum};
pub use calls::stream::{Retired, Stream};
pub use elements::{Element, Modular, Residue};
pub use fft_complex::{Complex, Float, UnitRoots};
pub use job::explanation::{Algorithm, Backend, Explanation};
pub use job::options::{Boundary, Method, Mode};
pub use ntt_mod::{Field, Mod998244353, ModInt, Prime, Word, is_prime, primes};
pub use transform_core::{
    Batch, Error, Extension, Node, Numbers, Plan, Result, RootOfUnity, Scratch, SimdLevel, backend, bit_reverse,
    check_laws, dispatch, simd,
};
