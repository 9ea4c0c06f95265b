//! Transforms of power-of-two length, for users.

use core::fmt;

use super::batch::{Axes, Batch};
use super::bit_reversal::log_len;
use super::node::Node;
use super::planner::{plan_axis, plan_subtree};
use super::scratch::Scratch;
use crate::error::check_len;
use crate::interface::transformer::{Direction, Order, Pointwise};
use crate::{Error, Result, RootOfUnity, SimdLevel};

/// The tables and scratch for transforms of power-of-two length: of one signal, or of a [`Batch`].
///
/// With `ω` the ring's root of order `n`, the forward transform takes the
/// coefficients of a polynomial to its values at `ω⁰, ω¹, …, ωⁿ⁻¹`, or at the points of another [`Node`]. On one thread,
/// no call that uses the plan's own scratch allocates. The methods that end in
/// `_with` use the caller's [`Scratch`] instead, so threads can share a plan.
/// The [crate page](crate) has an example.
///
/// Every method that takes a slice fails with [`Error::LengthMismatch`] unless it has
/// the plan's length, and with [`Error::OutOfMemory`] if scratch cannot grow.
pub struct Plan<R: RootOfUnity> {
    axes: Axes<R::Element>,
    scratch: Scratch<R::Element>,
    /// Whether it stops at leaves of several terms.
    has_leaves: bool,
}

impl<R: RootOfUnity> Plan<R> {
    /// Plans transforms of length `len` at the [detected](SimdLevel::detect) SIMD level.
    ///
    /// # Errors
    ///
    /// [`Error::NotPowerOfTwo`], [`Error::NoRoot`] if `len` is past the ring's
    /// roots, [`Error::BrokenLaw`] if its root is [wrong](RootOfUnity::check_root), or [`Error::OutOfMemory`].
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
        ring.check_root()?;
        let axes = Axes::new(batch, |lines| {
            if log_len(lines.len)? > ring.two_adicity() {
                return Err(Error::NoRoot { order: lines.len as u64 });
            }
            plan_axis(&ring, lines, batch.level()).expect("a power of two has layers")
        })?;
        Ok(Self { scratch: axes.scratch()?, axes, has_leaves: false })
    }

    /// Plans transforms that start at any [`Node`] of the tree, which has an example.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new); [`Error::Undefined`] for a shift with no inverse; or
    /// [`Error::Unsupported`] for leaves that [do not suit](Node::with_leaves).
    pub fn at(ring: R, node: Node<R::Element>, len: usize) -> Result<Self> {
        Self::batched_at(ring, node, &Batch::single(len))
    }

    /// As [`at`](Self::at), along each axis of a [`Batch`].
    pub fn batched_at(ring: R, node: Node<R::Element>, batch: &Batch) -> Result<Self> {
        ring.check_root()?;
        let axes = Axes::new(batch, |lines| plan_subtree(&ring, &node.subtree(&ring, lines)?, batch.level()))?;
        Ok(Self { scratch: axes.scratch()?, axes, has_leaves: node.leaf > 1 })
    }

    /// Leaves have one order, so that [`multiply_pointwise`](Self::multiply_pointwise) knows their moduli.
    fn natural(&self) -> Result<Order> {
        let what = "leaves of several terms in natural order; use the unsorted transforms";
        if self.has_leaves { Err(Error::Unsupported { what }) } else { Ok(Order::Natural) }
    }

    /// The length of the transform, or the number of elements in a batch.
    #[expect(clippy::len_without_is_empty, reason = "it is the length that slices must have")]
    pub fn len(&self) -> usize {
        self.axes.elements()
    }

    /// Replaces coefficients by values: `X[k] = Σ x[j]·ωʲᵏ`.
    pub fn forward(&mut self, data: &mut [R::Element]) -> Result<()> {
        self.axes.run(data, Direction::Forward(self.natural()?), &mut self.scratch)
    }

    /// Undoes [`forward`](Self::forward), the division by the length included.
    pub fn inverse(&mut self, data: &mut [R::Element]) -> Result<()> {
        self.axes.run(data, Direction::Inverse(self.natural()?), &mut self.scratch)
    }

    /// As [`forward`](Self::forward), leaving the values in [bit-reversed](crate::bit_reverse) order along each axis.
    pub fn forward_unsorted(&mut self, data: &mut [R::Element]) -> Result<()> {
        self.axes.run(data, Direction::Forward(Order::BitReversed), &mut self.scratch)
    }

    /// Undoes [`forward_unsorted`](Self::forward_unsorted), the division by the length included.
    pub fn inverse_unsorted(&mut self, data: &mut [R::Element]) -> Result<()> {
        self.axes.run(data, Direction::Inverse(Order::BitReversed), &mut self.scratch)
    }

    /// As [`forward`](Self::forward), in the caller's [`Scratch`].
    pub fn forward_with(&self, data: &mut [R::Element], scratch: &mut Scratch<R::Element>) -> Result<()> {
        self.axes.run(data, Direction::Forward(self.natural()?), scratch)
    }

    /// As [`inverse`](Self::inverse), in the caller's [`Scratch`].
    pub fn inverse_with(&self, data: &mut [R::Element], scratch: &mut Scratch<R::Element>) -> Result<()> {
        self.axes.run(data, Direction::Inverse(self.natural()?), scratch)
    }

    /// As [`forward_unsorted`](Self::forward_unsorted), in the caller's [`Scratch`].
    pub fn forward_unsorted_with(&self, data: &mut [R::Element], scratch: &mut Scratch<R::Element>) -> Result<()> {
        self.axes.run(data, Direction::Forward(Order::BitReversed), scratch)
    }

    /// As [`inverse_unsorted`](Self::inverse_unsorted), in the caller's [`Scratch`].
    pub fn inverse_unsorted_with(&self, data: &mut [R::Element], scratch: &mut Scratch<R::Element>) -> Result<()> {
        self.axes.run(data, Direction::Inverse(Order::BitReversed), scratch)
    }

    /// Replaces `a[k]` by `a[k]·b[k]`. On values, that is the product of the polynomials
    /// modulo that of the plan's [`Node`]. Leaves are multiplied as polynomials.
    pub fn multiply_pointwise(&self, a: &mut [R::Element], b: &[R::Element]) -> Result<()> {
        check_len(self.len(), a.len())?;
        check_len(self.len(), b.len())?;
        self.axes.each()[0].transformer().multiply(a, Pointwise::Times(b));
        Ok(())
    }

    /// Adds `a[k]·b[k]` to `sum[k]`, so that a sum of products takes one inverse. Leaves are multiplied as polynomials.
    ///
    /// ```
    #[doc = include_str!("../modulo17.md")]
    /// let mut sum = [1, 2];
    /// transform_core::Plan::new(Modulo17, 2)?.multiply_accumulate(&mut sum, &[3, 4], &[5, 6])?;
    /// assert_eq!(sum, [16, 9]);
    /// # Ok::<(), transform_core::Error>(())
    /// ```
    pub fn multiply_accumulate(&self, sum: &mut [R::Element], a: &[R::Element], b: &[R::Element]) -> Result<()> {
        [sum.len(), a.len(), b.len()].into_iter().try_for_each(|len| check_len(self.len(), len))?;
        self.axes.each()[0].transformer().multiply(sum, Pointwise::Plus([a, b]));
        Ok(())
    }
}

impl<R: RootOfUnity> fmt::Debug for Plan<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan").field("len", &self.len()).finish_non_exhaustive()
    }
}
