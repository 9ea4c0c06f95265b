//! The low-degree extension.

use core::fmt;

use crate::error::check_len;
use crate::interface::transformer::Lines;
use crate::{Batch, Error, Node, Plan, Result, RootOfUnity};

/// From polynomials' values at the `n`th roots of unity to those at `factor` times
/// as many points of a coset: the low-degree extension of proof systems.
///
/// ```
#[doc = include_str!("../modulo17.md")]
/// use transform_core::{Batch, Extension};
///
/// // Two columns: x and 3, at 1 and −1. Then the same at 2, 9, 15 and 8.
/// let mut extension = Extension::new(Modulo17, &Batch::new(&[2, 2], &[0])?, 2, 2)?;
/// let mut out = [0; 8];
/// extension.extend(&[1, 3, 16, 3], &mut out)?;
/// assert_eq!(out, [2, 3, 9, 3, 15, 3, 8, 3]);
/// # Ok::<(), transform_core::Error>(())
/// ```
pub struct Extension<R: RootOfUnity> {
    subgroup: Plan<R>,
    coset: Plan<R>,
    /// The elements from one polynomial's constant term to past its last, with those of its neighbours.
    block_len: usize,
    factor: usize,
    zero: R::Element,
}

impl<R: RootOfUnity> Extension<R> {
    /// For the values in `batch`, which names one axis. The result is `factor` times as long on that axis.
    ///
    /// # Errors
    ///
    /// Those of [`Plan::batched_at`] for both lengths, or [`Error::Unsupported`] for several axes.
    pub fn new(ring: R, batch: &Batch, factor: usize, shift: R::Element) -> Result<Self> {
        if !factor.is_power_of_two() {
            return Err(Error::NotPowerOfTwo { len: factor });
        }
        let (Lines { len, stride, .. }, longer) = batch.lengthened(factor)?;
        Ok(Self {
            block_len: len * stride,
            factor,
            zero: ring.zero(),
            coset: Plan::batched_at(ring.clone(), Node::coset(shift), &longer)?,
            subgroup: Plan::batched(ring, batch)?,
        })
    }

    /// Writes the values at `shift·ωᵏ`, where `ω` has order `factor·n`.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless `values` is the batch, and `out` is `factor` times as long.
    pub fn extend(&mut self, values: &[R::Element], out: &mut [R::Element]) -> Result<()> {
        self.coefficients(values, out)?;
        self.coset.forward(out)
    }

    /// As [`extend`](Self::extend), with the results in [bit-reversed](crate::bit_reverse) order along the axis.
    pub fn extend_unsorted(&mut self, values: &[R::Element], out: &mut [R::Element]) -> Result<()> {
        self.coefficients(values, out)?;
        self.coset.forward_unsorted(out)
    }

    fn coefficients(&mut self, values: &[R::Element], out: &mut [R::Element]) -> Result<()> {
        check_len(self.subgroup.len(), values.len())?;
        check_len(self.coset.len(), out.len())?;
        out[..values.len()].copy_from_slice(values);
        self.subgroup.inverse(&mut out[..values.len()])?;
        // Each block moves up to its place, from the last back, and is padded.
        for start in (0..values.len()).step_by(self.block_len.max(1)).rev() {
            out.copy_within(start..start + self.block_len, start * self.factor);
            out[start * self.factor..][self.block_len..self.block_len * self.factor].fill(self.zero);
        }
        Ok(())
    }
}

impl<R: RootOfUnity> fmt::Debug for Extension<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Extension")
            .field("len", &self.subgroup.len())
            .field("factor", &self.factor)
            .finish_non_exhaustive()
    }
}
