//! The calls that need no set-up.

use super::cache::{Cached, with_cached};
use crate::memory::{allocate, collected};
use crate::{Convolver, Element, Modular, Result};

/// The convolution `c[k] = Σ a[i]·b[k − i]`: the product of two polynomials.
///
/// It has `a.len() + b.len() − 1` terms, or none if an input is empty, and takes
/// time `n log n`. Integers are exact. Tables and scratch are kept for the next
/// call, [up to a limit](crate::CACHE_LIMIT_BYTES).
///
/// ```
/// assert_eq!(convolve::convolve(&[1_i64, -2], &[3, 4])?, [3, -2, -8]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Overflow`](crate::Error::Overflow) if a coefficient of the true result
/// does not fit an integer type, or [`Error::OutOfMemory`](crate::Error::OutOfMemory).
#[inline]
pub fn convolve<T: Element>(a: &[T], b: &[T]) -> Result<Vec<T>> {
    with_cached(|_| true, || Ok(Convolver::new()), |convolver| convolver.convolve(a, b))
}

/// As [`convolve`], modulo any positive number, of [any size](Modular), prime or not. Inputs need not be reduced.
///
/// For the modulus 2³² or 2⁶⁴, call [`convolve`] on [`Wrapping`](std::num::Wrapping).
///
/// ```
/// assert_eq!(convolve::convolve_mod(&[1_u32, 2], &[3, 4], 7)?, [3, 3, 1]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::ZeroModulus`](crate::Error::ZeroModulus), [`Error::NegativeModulus`](crate::Error::NegativeModulus)
/// or [`Error::OutOfMemory`](crate::Error::OutOfMemory).
#[inline]
pub fn convolve_mod<T: Modular>(a: &[T], b: &[T], modulus: T) -> Result<Vec<T>> {
    let create = || Ok(Modulo { modulus: modulus.clone(), convolver: Convolver::modulo(modulus.clone())? });
    with_cached(|kept: &Modulo<T>| kept.modulus == modulus, create, |kept| kept.convolver.convolve(a, b))
}

struct Modulo<T> {
    modulus: T,
    convolver: Convolver<T>,
}

impl<T: 'static> Cached for Modulo<T> {
    fn bytes(&self) -> usize {
        self.convolver.bytes()
    }
}

/// As [`convolve`], with the result in a wider type `W`.
///
/// `i128` holds every result from 32-bit inputs, and `BigInt` every result at all.
///
/// ```
/// let big = [1_i64 << 62; 2];
/// assert!(convolve::convolve(&big, &[1, 1]).is_err());
/// let wide: Vec<i128> = convolve::convolve_wide(&big, &[1, 1])?;
/// assert_eq!(wide[1], 1 << 63);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`convolve`] for `W`.
pub fn convolve_wide<T: Clone, W: Element + From<T>>(a: &[T], b: &[T]) -> Result<Vec<W>> {
    if std::mem::needs_drop::<W>() {
        // `BigInt` aborts if it cannot allocate, so see first that there is room for a small block for each.
        drop(allocate::<(W, [usize; 4])>(a.len() + b.len())?);
    }
    let widen = |values: &[T]| collected(values.iter().cloned().map(W::from));
    let wide_a = widen(a)?;
    if std::ptr::eq(a, b) { convolve(&wide_a, &wide_a) } else { convolve(&wide_a, &widen(b)?) }
}
