//! Transforms of power-of-two length, for users.

use alloc::boxed::Box;
use core::fmt;

use super::transform::transformer;
use crate::error::check_len;
use crate::interface::transformer::{Order, Transformer};
use crate::network::transpose::reversed;
use crate::ring::scalar::Scalar;
use crate::{Error, Result, RootOfUnity, SimdLevel};

/// The tables and scratch for transforms of one power-of-two length.
///
/// With `ω` the ring's root of order `n`, the forward transform takes the
/// coefficients of a polynomial to its values at `ω⁰, ω¹, …, ωⁿ⁻¹`. No call
/// allocates. The [crate page](crate) has an example.
///
/// Every method that takes a slice fails with [`Error::LengthMismatch`] unless
/// it has the plan's length.
pub struct Plan<R: RootOfUnity> {
    transformer: Box<dyn Transformer<R::Element>>,
    len: usize,
}

impl<R: RootOfUnity> Plan<R> {
    /// Plans transforms of length `len` at the [detected](SimdLevel::detect) SIMD level.
    ///
    /// # Errors
    ///
    /// [`Error::NotPowerOfTwo`], [`Error::NoRoot`] if `len` is past the ring's
    /// roots, or [`Error::OutOfMemory`].
    pub fn new(ring: R, len: usize) -> Result<Self> {
        Self::with_simd(ring, len, SimdLevel::detect())
    }

    /// As [`new`](Self::new), at no SIMD level above `level`.
    pub fn with_simd(ring: R, len: usize, level: SimdLevel) -> Result<Self> {
        let log_len = log_len(len)?;
        if log_len > ring.two_adicity() {
            return Err(Error::NoRoot { order: len as u64 });
        }
        let transformer = ring.transformer(log_len, level).unwrap_or_else(|| transformer(Scalar(ring), log_len))?;
        Ok(Self { transformer, len })
    }

    /// The length of the transform.
    #[expect(clippy::len_without_is_empty, reason = "a power of two is never zero")]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Replaces coefficients by values: `X[k] = Σ x[j]·ωʲᵏ`.
    pub fn forward(&mut self, data: &mut [R::Element]) -> Result<()> {
        check_len(self.len, data.len())?;
        self.transformer.forward(data, Order::Natural);
        Ok(())
    }

    /// Undoes [`forward`](Self::forward), the division by the length included.
    pub fn inverse(&mut self, data: &mut [R::Element]) -> Result<()> {
        check_len(self.len, data.len())?;
        self.transformer.inverse(data, Order::Natural);
        Ok(())
    }

    /// As [`forward`](Self::forward), leaving the values in [bit-reversed](bit_reverse) order.
    pub fn forward_unsorted(&mut self, data: &mut [R::Element]) -> Result<()> {
        check_len(self.len, data.len())?;
        self.transformer.forward(data, Order::BitReversed);
        Ok(())
    }

    /// Undoes [`forward_unsorted`](Self::forward_unsorted), the division by the length included.
    pub fn inverse_unsorted(&mut self, data: &mut [R::Element]) -> Result<()> {
        check_len(self.len, data.len())?;
        self.transformer.inverse(data, Order::BitReversed);
        Ok(())
    }

    /// Replaces `a[k]` by `a[k]·b[k]`. On values, that is the cyclic product of the polynomials.
    pub fn multiply_pointwise(&self, a: &mut [R::Element], b: &[R::Element]) -> Result<()> {
        check_len(self.len, a.len())?;
        check_len(self.len, b.len())?;
        self.transformer.multiply_pointwise(a, b);
        Ok(())
    }
}

impl<R: RootOfUnity> fmt::Debug for Plan<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan").field("len", &self.len).finish_non_exhaustive()
    }
}

/// Swaps each element with the one whose index has the same bits in reverse order.
///
/// ```
/// let mut data = [0, 1, 2, 3, 4, 5, 6, 7];
/// transform_core::bit_reverse(&mut data)?;
/// assert_eq!(data, [0, 4, 2, 6, 1, 5, 3, 7]);
/// # Ok::<(), transform_core::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::NotPowerOfTwo`].
pub fn bit_reverse<T>(data: &mut [T]) -> Result<()> {
    let bits = log_len(data.len())?;
    for index in 0..data.len() {
        let partner = reversed(index, bits);
        if index < partner {
            data.swap(index, partner);
        }
    }
    Ok(())
}

fn log_len(len: usize) -> Result<u32> {
    if len.is_power_of_two() { Ok(len.ilog2()) } else { Err(Error::NotPowerOfTwo { len }) }
}
