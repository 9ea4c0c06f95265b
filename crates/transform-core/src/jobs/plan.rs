//! Transforms of power-of-two length, for users.

use core::fmt;

use super::axis::Axis;
use super::batch::{Axes, Batch};
use super::scratch::Scratch;
use super::transform::transformer;
use crate::error::check_len;
use crate::interface::transformer::{Direction, Lines, Order};
use crate::network::transpose::reversed;
use crate::ring::scalar::Scalar;
use crate::{Error, Result, RootOfUnity, SimdLevel};

/// The tables and scratch for transforms of power-of-two length: of one signal, or of a [`Batch`].
///
/// With `ω` the ring's root of order `n`, the forward transform takes the
/// coefficients of a polynomial to its values at `ω⁰, ω¹, …, ωⁿ⁻¹`. On one thread,
/// no call that uses the plan's own scratch allocates. The methods that end in
/// `_with` use the caller's [`Scratch`] instead, so threads can share a plan.
/// The [crate page](crate) has an example.
///
/// Every method that takes a slice fails with [`Error::LengthMismatch`] unless it has
/// the plan's length, and with [`Error::OutOfMemory`] if scratch cannot grow.
pub struct Plan<R: RootOfUnity> {
    axes: Axes<R::Element>,
    scratch: Scratch<R::Element>,
}

/// The transform along one axis: a backend's if the ring has one, else on its plain arithmetic.
/// The ring must have the roots.
pub fn plan_axis<R: RootOfUnity>(ring: &R, lines: Lines, level: SimdLevel) -> Result<Axis<R::Element>> {
    let transformer = ring.transformer(lines, level).unwrap_or_else(|| transformer(Scalar(ring.clone()), lines))?;
    Ok(Axis::new(lines, transformer, ring.zero()))
}

impl<R: RootOfUnity> Plan<R> {
    /// Plans transforms of length `len` at the [detected](SimdLevel::detect) SIMD level.
    ///
    /// # Errors
    ///
    /// [`Error::NotPowerOfTwo`], [`Error::NoRoot`] if `len` is past the ring's
    /// roots, or [`Error::OutOfMemory`].
    pub fn new(ring: R, len: usize) -> Result<Self> {
        Self::batched(ring, &Batch::single(len))
    }

    /// As [`new`](Self::new), at no SIMD level above `level`.
    pub fn with_simd(ring: R, len: usize, level: SimdLevel) -> Result<Self> {
        Self::batched(ring, &Batch::single(len).with_simd(level))
    }

    /// Plans the transforms along some axes of an array. [`Batch`] has an example.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new), for the length of each of those axes.
    pub fn batched(ring: R, batch: &Batch) -> Result<Self> {
        let axes = Axes::new(batch, |lines| {
            if log_len(lines.len)? > ring.two_adicity() {
                return Err(Error::NoRoot { order: lines.len as u64 });
            }
            plan_axis(&ring, lines, batch.level())
        })?;
        Ok(Self { scratch: axes.scratch()?, axes })
    }

    /// The length of the transform, or the number of elements in a batch.
    #[expect(clippy::len_without_is_empty, reason = "it is the length that slices must have")]
    pub fn len(&self) -> usize {
        self.axes.elements()
    }

    /// Replaces coefficients by values: `X[k] = Σ x[j]·ωʲᵏ`.
    pub fn forward(&mut self, data: &mut [R::Element]) -> Result<()> {
        self.axes.run(data, Direction::Forward(Order::Natural), &mut self.scratch)
    }

    /// Undoes [`forward`](Self::forward), the division by the length included.
    pub fn inverse(&mut self, data: &mut [R::Element]) -> Result<()> {
        self.axes.run(data, Direction::Inverse(Order::Natural), &mut self.scratch)
    }

    /// As [`forward`](Self::forward), leaving the values in [bit-reversed](bit_reverse) order along each axis.
    pub fn forward_unsorted(&mut self, data: &mut [R::Element]) -> Result<()> {
        self.axes.run(data, Direction::Forward(Order::BitReversed), &mut self.scratch)
    }

    /// Undoes [`forward_unsorted`](Self::forward_unsorted), the division by the length included.
    pub fn inverse_unsorted(&mut self, data: &mut [R::Element]) -> Result<()> {
        self.axes.run(data, Direction::Inverse(Order::BitReversed), &mut self.scratch)
    }

    /// As [`forward`](Self::forward), in the caller's [`Scratch`].
    pub fn forward_with(&self, data: &mut [R::Element], scratch: &mut Scratch<R::Element>) -> Result<()> {
        self.axes.run(data, Direction::Forward(Order::Natural), scratch)
    }

    /// As [`inverse`](Self::inverse), in the caller's [`Scratch`].
    pub fn inverse_with(&self, data: &mut [R::Element], scratch: &mut Scratch<R::Element>) -> Result<()> {
        self.axes.run(data, Direction::Inverse(Order::Natural), scratch)
    }

    /// As [`forward_unsorted`](Self::forward_unsorted), in the caller's [`Scratch`].
    pub fn forward_unsorted_with(&self, data: &mut [R::Element], scratch: &mut Scratch<R::Element>) -> Result<()> {
        self.axes.run(data, Direction::Forward(Order::BitReversed), scratch)
    }

    /// As [`inverse_unsorted`](Self::inverse_unsorted), in the caller's [`Scratch`].
    pub fn inverse_unsorted_with(&self, data: &mut [R::Element], scratch: &mut Scratch<R::Element>) -> Result<()> {
        self.axes.run(data, Direction::Inverse(Order::BitReversed), scratch)
    }

    /// Replaces `a[k]` by `a[k]·b[k]`. On values, that is the cyclic product of the polynomials.
    pub fn multiply_pointwise(&self, a: &mut [R::Element], b: &[R::Element]) -> Result<()> {
        check_len(self.len(), a.len())?;
        check_len(self.len(), b.len())?;
        self.axes.each()[0].transformer().multiply_pointwise(a, b);
        Ok(())
    }
}

impl<R: RootOfUnity> fmt::Debug for Plan<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan").field("len", &self.len()).finish_non_exhaustive()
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
