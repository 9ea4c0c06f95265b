//! A transform of any length as a convolution, after Bluestein.
//!
//! With `T(k) = k(k−1)/2`, `j·k = T(j+k) − T(j) − T(k)`. So
//! `X[k] = ω^−T(k) · Σ (x[j]·ω^−T(j)) · ω^T(j+k)`, which is a correlation. Unlike
//! the usual squares, triangular numbers need no square root of `ω`.

use super::Transform;
use crate::memory::{allocate, filled};
use crate::{Convolver, Kernel, Mode, Result, RootOfUnity};

pub(super) struct Bluestein<R: RootOfUnity> {
    ring: R,
    /// `ω^T(k)` for `k < 2n − 1`
    kernel: Kernel<R::Element>,
    /// `ω^−T(k)` for `k < n`
    chirp: Vec<R::Element>,
    scratch: Vec<R::Element>,
    reciprocal: R::Element,
}

impl<R: RootOfUnity> Bluestein<R> {
    /// `powers` makes a function for `ωᵏ` with `k ≤ len`, and `reciprocal` is `1/len`.
    pub fn new<P: Fn(usize) -> R::Element>(
        ring: R,
        convolver: Convolver<R::Element>,
        len: usize,
        powers: impl FnOnce() -> Result<P>,
        reciprocal: R::Element,
    ) -> Result<Self> {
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
        let kernel = convolver.with_mode(Mode::Valid).into_kernel(&taps)?;
        Ok(Self { scratch: filled(len, ring.zero())?, ring, kernel, chirp, reciprocal })
    }
}

impl<R: RootOfUnity> Transform<R::Element> for Bluestein<R> {
    fn forward(&mut self, data: &mut [R::Element]) -> Result<()> {
        for (reversed, (&x, &chirp)) in self.scratch.iter_mut().rev().zip(data.iter().zip(&self.chirp)) {
            *reversed = self.ring.mul(x, chirp);
        }
        self.kernel.convolve_into(&self.scratch, data)?;
        data.iter_mut().zip(&self.chirp).for_each(|(x, &chirp)| *x = self.ring.mul(*x, chirp));
        Ok(())
    }

    /// `ω⁻ᵏ = ωⁿ⁻ᵏ`, so the inverse is the forward transform, read backwards.
    fn inverse(&mut self, data: &mut [R::Element]) -> Result<()> {
        self.forward(data)?;
        data[1..].reverse();
        data.iter_mut().for_each(|x| *x = self.ring.mul(*x, self.reciprocal));
        Ok(())
    }
}
