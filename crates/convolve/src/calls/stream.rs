//! Convolution of a signal that arrives in chunks.

use std::fmt;

use transform_core::support::{FloatState, check_len};

use crate::elements::strategy::Filter;
use crate::{Boundary, Convolver, Error, Mode, Result};

/// Convolves a signal that arrives in chunks of any size, with no delay.
///
/// Each chunk in gives as many outputs; [`finish`](Self::finish) gives the rest
/// of the full convolution. Memory is proportional to the kernel, and after
/// set-up no call allocates, locks or uses another thread.
///
/// ```
/// let mut echo = convolve::Convolver::new().into_stream(&[1.0, 0.0, 0.5], 2)?;
/// let mut out = [0.0; 5];
/// echo.process(&[8.0, 4.0], &mut out[..2])?;
/// echo.process(&[2.0], &mut out[2..3])?;
/// echo.finish(&mut out[3..])?;
/// assert_eq!(out, [8.0, 4.0, 6.0, 2.0, 1.0]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// Floats keep that pace whatever the samples are. NaN and infinities reach only their own outputs, silence stays
/// exactly zero, and an output's error is relative to the loudest sample that it meets.
pub struct Stream<T> {
    filter: Box<dyn Filter<T>>,
    kernel_len: usize,
    started: bool,
}

impl<T: Clone> Convolver<T> {
    /// Sets up a stream for `kernel`, tuned for chunks of about `chunk_len`.
    ///
    /// The work of a long kernel is spread evenly over chunks of that length.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`] for an empty kernel, [`Error::OutOfMemory`], or
    /// [`Error::Unsupported`] for a mode other than [`Mode::Full`], for a boundary, for the
    /// exact floating-point method, and for big integers.
    pub fn into_stream(self, kernel: &[T], chunk_len: usize) -> Result<Stream<T>> {
        if kernel.is_empty() {
            return Err(Error::ZeroLength { what: "the kernel of a stream" });
        }
        self.options.check(1)?;
        if self.options.mode.get(0) != Mode::Full {
            return Err(Error::Unsupported { what: "a stream in a mode other than full" });
        }
        if self.options.boundary.get(0) != Boundary::Zero {
            return Err(Error::Unsupported { what: "a stream with a boundary other than zero" });
        }
        let _state = FloatState::standard();
        let filter = self.strategy.stream(&self.taps(kernel)?, self.options.method, chunk_len.max(1))?;
        Ok(Stream { filter, kernel_len: kernel.len(), started: false })
    }
}

impl<T> Stream<T> {
    /// As [`Convolver::error_bound`], for all the outputs of this whole signal, in chunks of any sizes.
    ///
    /// ```
    /// let stream = convolve::Convolver::<f64>::new().into_stream(&[1.0; 5000], 64)?;
    /// assert!(stream.error_bound(&[1.0; 5000])? < 1e-9);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] for a ring of your own that [rounds](crate::RootOfUnity::rounds).
    pub fn error_bound(&self, signal: &[T]) -> Result<f64> {
        self.filter.error_bound(signal)
    }

    /// Takes the next chunk of the signal, and writes the outputs at the same positions.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the slices are equally long; nothing is then
    /// consumed. [`Error::Overflow`] names the first integer in `out` that does
    /// not fit; the chunk is then consumed, and the other outputs are right.
    pub fn process(&mut self, chunk: &[T], out: &mut [T]) -> Result<()> {
        check_len(chunk.len(), out.len())?;
        self.started |= !chunk.is_empty();
        self.filter.advance(Some(chunk), out)
    }

    /// How many outputs [`finish`](Self::finish) has left: one less than the
    /// kernel's length, or none if there has been no signal.
    pub fn tail_len(&self) -> usize {
        if self.started { self.kernel_len - 1 } else { 0 }
    }

    /// Ends the signal, writes the last outputs, and makes the stream ready for another.
    ///
    /// # Errors
    ///
    /// As for [`process`](Self::process); `out` must have the [tail's length](Self::tail_len).
    pub fn finish(&mut self, out: &mut [T]) -> Result<()> {
        check_len(self.tail_len(), out.len())?;
        let result = self.filter.advance(None, out);
        self.reset();
        result
    }

    /// Forgets the signal so far.
    pub fn reset(&mut self) {
        self.filter.reset();
        self.started = false;
    }
}

impl<T> fmt::Debug for Stream<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("kernel_len", &self.kernel_len).finish_non_exhaustive()
    }
}
