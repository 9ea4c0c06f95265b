//! Polynomials and power series modulo a number below 2⁶⁴: on words, or on [`ModInt`](crate::ModInt).
//!
//! ```
//! use convolve::poly::{evaluate_mod, horner, interpolate_mod, inverse_mod};
//!
//! assert_eq!(horner(&[1, 2, 3], 10), 321);
//! assert_eq!(evaluate_mod(&[1, 2, 3], &[0, 1, 10], 101)?, [1, 6, 18]);
//! assert_eq!(interpolate_mod(&[0, 1, 10], &[1, 6, 18], 101)?, [1, 2, 3]);
//! // 1/(1 − x − x²) counts as Fibonacci did.
//! assert_eq!(inverse_mod(&[1, 100, 100], 6, 101)?, [1, 1, 2, 3, 5, 8]);
//!
//! let [f, points] = [[1, 2, 3], [0, 1, 10]].map(|terms| terms.map(convolve::ModInt::<101>::new));
//! assert_eq!(convolve::poly::interpolate(&points, &convolve::poly::evaluate(&f, &points)?)?, f);
//! # Ok::<(), convolve::Error>(())
//! ```
//!
//! Index 0 is the constant term, and inputs need not be reduced. A series is zero past its
//! last term, and a call on one gives the first `len` terms of the result, in time `n log n`.
//!
//! Logarithms, exponentials, square roots and interpolation need a prime, or fail with [`NotPrime`](crate::Error::NotPrime).
//! The rest take any modulus from 1. Every call can fail with [`ZeroModulus`](crate::Error::ZeroModulus) or
//! [`OutOfMemory`](crate::Error::OutOfMemory), and [keeps its tables](crate::CACHE_LIMIT_BYTES).

mod field;
mod mod_int;
mod points;
mod products;
mod residues;
mod series;
mod small_nodes;
mod square_root;

use std::ops::Mul;

use num_traits::Zero;

pub use self::mod_int::{divide, evaluate, exp, interpolate, inverse, log, power, product, sqrt};
pub use self::points::{evaluate_mod, interpolate_mod};
pub use self::products::{divide_mod, product_mod};
pub use self::series::{exp_mod, inverse_mod, log_mod, power_mod};
pub use self::square_root::sqrt_mod;

/// The value of a polynomial at `x`, by Horner's rule, in the arithmetic of `T`'s own operators.
pub fn horner<T: Clone + Zero + Mul<Output = T>>(coefficients: &[T], x: T) -> T {
    coefficients.iter().rev().fold(T::zero(), |value, coefficient| value * x.clone() + coefficient.clone())
}
