//! One kernel for many signals.

use std::fmt;

use crate::memory::filled;
use crate::{Convolver, Error, Result};

/// A kernel that is transformed once, and then applied to many signals.
///
/// Each result is what [`Convolver::convolve`] gives with the signal first, at
/// two transforms instead of three. The transform is made on first use, and
/// again when a signal needs another length. Errors are those of [`Convolver`].
///
/// ```
/// use convolve::{Convolver, Mode};
///
/// let mut difference = Convolver::new().with_mode(Mode::Valid).into_kernel(&[1, -1])?;
/// assert_eq!(difference.convolve(&[1, 4, 9, 16])?, [3, 5, 7]);
/// assert_eq!(difference.convolve(&[5, 5])?, [0]);
/// # Ok::<(), convolve::Error>(())
/// ```
pub struct Kernel<T> {
    pub(super) convolver: Convolver<T>,
    pub(super) taps: Vec<T>,
    pub(super) shape: Vec<usize>,
}

impl<T: Clone> Convolver<T> {
    /// Fixes the second input, keeping this convolver's options.
    pub fn into_kernel(self, kernel: &[T]) -> Result<Kernel<T>> {
        Ok(Kernel { taps: self.taps(kernel)?, shape: vec![kernel.len()], convolver: self })
    }
}

impl<T: Clone> Kernel<T> {
    /// The length of the result for a signal of this length.
    pub fn output_len(&self, signal_len: usize) -> Result<usize> {
        self.check_sequence()?;
        self.convolver.output_len(signal_len, self.taps.len())
    }

    /// Convolves into a new vector.
    pub fn convolve(&mut self, signal: &[T]) -> Result<Vec<T>> {
        let mut out = filled(self.output_len(signal.len())?, self.convolver.strategy.zero())?;
        self.convolve_into(signal, &mut out)?;
        Ok(out)
    }

    /// Convolves into `out`, which must have the [output's length](Self::output_len).
    pub fn convolve_into(&mut self, signal: &[T], out: &mut [T]) -> Result<()> {
        self.check_sequence()?;
        let Convolver { strategy, options, .. } = &mut self.convolver;
        options.run(&mut **strategy, [signal, &self.taps], true, out)
    }

    /// As [`Convolver::error_bound`], for the lengths that this kernel uses.
    ///
    /// ```
    /// let mut kernel = convolve::Convolver::<f64>::new().into_kernel(&[1.0; 1000])?;
    /// assert!(kernel.error_bound(&[1.0; 1000])? < 1e-10);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn error_bound(&mut self, signal: &[T]) -> Result<f64> {
        self.check_sequence()?;
        let Convolver { strategy, options, .. } = &mut self.convolver;
        options.with_job(signal, &self.taps, true, |job, _| strategy.error_bound(job))
    }

    /// Gives the convolver back with its tables and scratch, so that another kernel can use them.
    ///
    /// ```
    /// let sum = convolve::Convolver::new().into_kernel(&[1, 1])?;
    /// let mut difference = sum.into_convolver().into_kernel(&[1, -1])?;
    /// assert_eq!(difference.convolve(&[1, 4])?, [1, 3, -4]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn into_convolver(mut self) -> Convolver<T> {
        self.convolver.strategy.forget_kernel();
        self.convolver
    }

    fn check_sequence(&self) -> Result<()> {
        if self.shape.len() == 1 { Ok(()) } else { Err(Error::AxesMismatch { first: 1, second: self.shape.len() }) }
    }
}

impl<T> fmt::Debug for Kernel<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Kernel").field("len", &self.taps.len()).finish_non_exhaustive()
    }
}
