//! Transforms of real sequences.

use std::fmt;

use transform_core::dft::Axes;
use transform_core::support::check_len;

use super::axis;
use crate::algorithms::real_axis::{FORWARD, INVERSE, RealAxis};
use crate::{Batch, Complex, Element, Float, Result, Scratch, UnitRoots};

/// The transform of `n` real numbers to their `n/2 + 1` distinct frequencies,
/// and back, as `numpy.fft.rfft` and `irfft` have it.
///
/// An even length takes a complex transform of half the length. If all axes are transformed, two rows of odd length share one.
///
/// ```
/// use convolve::{Complex, RealDft};
///
/// let mut dft = RealDft::<f64>::new(4)?;
/// let (mut spectrum, mut back) = ([Complex::ZERO; 3], [0.0; 4]);
/// dft.forward(&[1.0, 2.0, 3.0, 4.0], &mut spectrum)?;
/// assert_eq!(spectrum[1], Complex::new(-2.0, 2.0));
/// dft.inverse(&spectrum, &mut back)?;
/// assert_eq!(back, [1.0, 2.0, 3.0, 4.0]);
/// # Ok::<(), convolve::Error>(())
/// ```
pub struct RealDft<F> {
    real: RealAxis<F>,
    /// The complex transforms along the other axes of the spectrum.
    others: Axes<Complex<F>>,
    scratch: Scratch<Complex<F>>,
}

impl<F: Float> RealDft<F>
where
    Complex<F>: Element,
{
    /// Plans transforms of `len` real numbers. The errors are those of [`Dft::new`](crate::Dft::new).
    pub fn new(len: usize) -> Result<Self> {
        Self::batched(&Batch::single(len))
    }

    /// Plans transforms along some axes of an array, as `numpy.fft.rfftn` has them.
    ///
    /// The spectrum has the array's shape, but for `n/2 + 1` along the axis that is named last.
    ///
    /// ```
    /// use convolve::{Batch, Complex, RealDft};
    ///
    /// let mut frames = RealDft::<f32>::batched(&Batch::new(&[2, 4], &[1])?)?;
    /// let mut spectra = [Complex::ZERO; 2 * 3];
    /// frames.forward(&[1.0, 1.0, 1.0, 1.0, 1.0, -1.0, 1.0, -1.0], &mut spectra)?;
    /// assert_eq!(spectra.map(|z| z.re), [4.0, 0.0, 0.0, 0.0, 0.0, 4.0]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn batched(batch: &Batch) -> Result<Self> {
        let (lines, spectrum) = batch.split_last(|len| len / 2 + 1);
        let plan = |lines| axis::complex(UnitRoots::new(), lines, batch);
        let (real, others) = (RealAxis::new(lines, batch, &plan)?, Axes::new(&spectrum, plan)?);
        let rows: usize = others.each().iter().map(|axis| axis.lines().len).product();
        let real = if rows == lines.count { real.of_one_signal() } else { real };
        let mut scratch = others.scratch()?;
        real.reserve(&mut scratch)?;
        Ok(Self { real, others, scratch })
    }

    /// The number of real values.
    #[expect(clippy::len_without_is_empty, reason = "it is the length that slices must have")]
    pub fn len(&self) -> usize {
        self.real.elements()
    }

    /// The number of frequencies: `len / 2 + 1` for one signal.
    pub fn spectrum_len(&self) -> usize {
        self.others.elements()
    }

    /// Writes the frequencies of `signal`. The errors are those of [`Dft::forward`](crate::Dft::forward).
    pub fn forward(&mut self, signal: &[F], spectrum: &mut [Complex<F>]) -> Result<()> {
        forward(&self.real, &self.others, signal, spectrum, &mut self.scratch)
    }

    /// Undoes [`forward`](Self::forward), the division by the length included.
    ///
    /// Frequencies 0 and `len / 2` of a real signal are real, so their imaginary parts are ignored.
    pub fn inverse(&mut self, spectrum: &[Complex<F>], signal: &mut [F]) -> Result<()> {
        inverse(&self.real, &self.others, spectrum, signal, &mut self.scratch)
    }

    /// As [`forward`](Self::forward), in the caller's [`Scratch`], so that threads can share the plan.
    pub fn forward_with(
        &self,
        signal: &[F],
        spectrum: &mut [Complex<F>],
        scratch: &mut Scratch<Complex<F>>,
    ) -> Result<()> {
        forward(&self.real, &self.others, signal, spectrum, scratch)
    }

    /// As [`inverse`](Self::inverse), in the caller's [`Scratch`].
    pub fn inverse_with(
        &self,
        spectrum: &[Complex<F>],
        signal: &mut [F],
        scratch: &mut Scratch<Complex<F>>,
    ) -> Result<()> {
        inverse(&self.real, &self.others, spectrum, signal, scratch)
    }
}

fn forward<F: Float>(
    real: &RealAxis<F>,
    others: &Axes<Complex<F>>,
    signal: &[F],
    spectrum: &mut [Complex<F>],
    scratch: &mut Scratch<Complex<F>>,
) -> Result<()> {
    check_len(real.elements(), signal.len())?;
    check_len(others.elements(), spectrum.len())?;
    real.forward(signal, spectrum, scratch)?;
    others.run(spectrum, FORWARD, scratch)
}

fn inverse<F: Float>(
    real: &RealAxis<F>,
    others: &Axes<Complex<F>>,
    spectrum: &[Complex<F>],
    signal: &mut [F],
    scratch: &mut Scratch<Complex<F>>,
) -> Result<()> {
    check_len(others.elements(), spectrum.len())?;
    check_len(real.elements(), signal.len())?;
    if others.each().is_empty() {
        return real.inverse(spectrum, signal, scratch);
    }
    scratch.with_array(spectrum.len(), Complex::default(), |copy, scratch| {
        copy.copy_from_slice(spectrum);
        others.run(copy, INVERSE, scratch)?;
        real.inverse(copy, signal, scratch)
    })
}

impl<F> fmt::Debug for RealDft<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RealDft").field("len", &self.real.elements()).finish_non_exhaustive()
    }
}
