//! A transform of any length as a convolution, after Bluestein.
//!
//! With `T(k) = k(k−1)/2`, `j·k = T(j+k) − T(j) − T(k)`. So
//! `X[k] = ω^−T(k) · Σ (x[j]·ω^−T(j)) · ω^T(j+k)`, which is a correlation. Unlike
//! the usual squares, triangular numbers need no square root of `ω`.

use std::sync::{Arc, Weak};

use transform_core::dft::{Direction, Needs, Pointwise, State, Transformer, Workspace};
use transform_core::support::FloatState;

use super::chirp_filter::ChirpFilter;
use crate::algorithms::costs::CHIRP_NANOS;
use crate::memory::allocate;
use crate::{Batch, Result, RootOfUnity};

/// Makes the filter of some taps, for a batch's level and threads.
pub(super) type Filters<E> = Box<dyn Fn(&[E], &Batch) -> Result<Box<dyn ChirpFilter<E>>> + Send + Sync>;

pub(super) struct Bluestein<R: RootOfUnity> {
    ring: R,
    /// `ω^T(k)` for `k < 2n − 1`
    taps: Arc<Vec<R::Element>>,
    /// `ω^−T(k)` for `k < n`
    chirp: Vec<R::Element>,
    reciprocal: R::Element,
    filters: Filters<R::Element>,
    batch: Batch,
}

/// Each thread's scratch holds the kernels of the plans that it has served, until those are dropped.
type Kernels<E> = Vec<(Weak<Vec<E>>, Box<dyn ChirpFilter<E>>)>;

impl<R: RootOfUnity> Bluestein<R> {
    /// `powers` makes a function for `ωᵏ` with `k ≤ len`, and `reciprocal` is `1/len`.
    pub fn plan<P: Fn(usize) -> R::Element>(
        ring: R,
        len: usize,
        batch: &Batch,
        filters: Filters<R::Element>,
        powers: impl FnOnce() -> Result<P>,
        reciprocal: R::Element,
    ) -> Result<Box<dyn Transformer<R::Element>>> {
        // A length that is too great fails here, before any time is spent on it.
        let mut chirp = allocate(len)?;
        let mut taps = allocate(2 * len - 1)?;
        let (power, mut triangle) = (powers()?, 0);
        for k in 0..2 * len - 1 {
            taps.push(power(triangle));
            if k < len {
                chirp.push(power(len - triangle));
            }
            triangle = (triangle + k) % len;
        }
        let bluestein = Self { ring, taps: Arc::new(taps), chirp, reciprocal, filters, batch: batch.clone() };
        Ok(Box::new(bluestein))
    }

    fn kernel<'a>(&self, state: &'a mut State) -> Result<&'a mut dyn ChirpFilter<R::Element>> {
        let state = state.get_or_insert_with(|| Box::new(Kernels::<R::Element>::new()));
        let kernels: &mut Kernels<R::Element> = state.downcast_mut().expect("no other transformer keeps state");
        if let Some(known) = kernels.iter().position(|(taps, _)| taps.as_ptr() == Arc::as_ptr(&self.taps)) {
            return Ok(&mut *kernels[known].1);
        }
        kernels.retain(|(taps, _)| taps.strong_count() > 0);
        kernels.push((Arc::downgrade(&self.taps), (self.filters)(&self.taps, &self.batch)?));
        Ok(&mut *kernels.last_mut().expect("just pushed").1)
    }
}

impl<R: RootOfUnity> Transformer<R::Element> for Bluestein<R> {
    fn needs(&self) -> Needs {
        let nanos = CHIRP_NANOS * self.taps.len().ilog2() as f32 * self.chirp.len() as f32;
        Needs { group: None, scratch_len: self.chirp.len(), nanos }
    }

    fn transform_one(
        &self,
        data: &mut [R::Element],
        direction: Direction,
        workspace: Workspace<R::Element>,
    ) -> Result<()> {
        let _state = FloatState::standard();
        let (kernel, scratch) = (self.kernel(workspace.state)?, &mut workspace.buffer[..self.chirp.len()]);
        if let Direction::Inverse(_) = direction {
            // Dividing first keeps the sums from overflowing.
            data.iter_mut().for_each(|x| *x = self.ring.mul(*x, self.reciprocal));
        }
        for (reversed, (&x, &chirp)) in scratch.iter_mut().rev().zip(data.iter().zip(&self.chirp)) {
            *reversed = self.ring.mul(x, chirp);
        }
        kernel.apply(scratch, data)?;
        self.multiply(data, Pointwise::Times(&self.chirp));
        if let Direction::Inverse(_) = direction {
            // ω⁻ᵏ = ωⁿ⁻ᵏ, so the inverse is the forward transform, read backwards.
            data[1..].reverse();
        }
        Ok(())
    }

    fn multiply(&self, out: &mut [R::Element], product: Pointwise<R::Element>) {
        let ring = &self.ring;
        match product {
            Pointwise::Times(b) => out.iter_mut().zip(b).for_each(|(x, &y)| *x = ring.mul(*x, y)),
            Pointwise::Plus([a, b]) => {
                out.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (&x, &y))| *sum = ring.add(*sum, ring.mul(x, y)))
            }
        }
    }
}
