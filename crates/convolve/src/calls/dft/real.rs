//! Transforms of real sequences.

use std::fmt;

use transform_core::backend::check_len;

use super::Dft;
use crate::memory::{collected, filled};
use crate::{Complex, Element, Float, Result, UnitRoots};

/// The transform of `n` real numbers to their `n/2 + 1` distinct frequencies,
/// and back, as `numpy.fft.rfft` and `irfft` have it.
///
/// An even length takes a complex transform of half the length.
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
    len: usize,
    complex: Dft<Complex<F>>,
    /// For an even length, `−i·ωᵏ` for `k` up to a quarter of it.
    twiddles: Vec<Complex<F>>,
    /// For an odd length, the whole spectrum.
    scratch: Vec<Complex<F>>,
}

impl<F: Float> RealDft<F>
where
    Complex<F>: Element,
{
    /// Plans transforms of `len` real numbers. The errors are those of [`Dft::new`].
    pub fn new(len: usize) -> Result<Self> {
        if len % 2 == 1 {
            return Ok(Self {
                len,
                complex: Dft::new(len)?,
                twiddles: Vec::new(),
                scratch: filled(len, Complex::default())?,
            });
        }
        let (complex, powers) = (Dft::new(len / 2)?, UnitRoots::<F>::new().powers(len)?);
        let twiddles = collected((0..len / 4 + 1).map(|k| powers.get(k)).map(|w| Complex::new(w.im, -w.re)))?;
        Ok(Self { len, complex, twiddles, scratch: Vec::new() })
    }

    /// The number of real values.
    #[expect(clippy::len_without_is_empty, reason = "the length is never zero")]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The number of frequencies: `len / 2 + 1`.
    pub fn spectrum_len(&self) -> usize {
        self.len / 2 + 1
    }

    /// Writes the frequencies of `signal`. The errors are those of [`Dft::forward`].
    pub fn forward(&mut self, signal: &[F], spectrum: &mut [Complex<F>]) -> Result<()> {
        check_len(self.len, signal.len())?;
        check_len(self.spectrum_len(), spectrum.len())?;
        if self.len % 2 == 1 {
            self.scratch.iter_mut().zip(signal).for_each(|(z, &x)| *z = x.into());
            self.complex.forward(&mut self.scratch)?;
            spectrum.copy_from_slice(&self.scratch[..spectrum.len()]);
            spectrum[0].im = F::zero();
            return Ok(());
        }
        // Even samples go in as real parts, and odd ones as imaginary parts.
        let (packed, nyquist) = spectrum.split_at_mut(self.len / 2);
        packed.copy_from_slice(bytemuck::cast_slice(signal));
        self.complex.forward(packed)?;
        let Complex { re: even, im: odd } = packed[0];
        (packed[0], nyquist[0]) = ((even + odd).into(), (even - odd).into());
        mix_mirrored(packed, self.twiddles.iter().copied());
        Ok(())
    }

    /// Undoes [`forward`](Self::forward), the division by the length included.
    ///
    /// Frequencies 0 and `len / 2` of a real signal are real, so their imaginary parts are ignored.
    pub fn inverse(&mut self, spectrum: &[Complex<F>], signal: &mut [F]) -> Result<()> {
        check_len(self.spectrum_len(), spectrum.len())?;
        check_len(self.len, signal.len())?;
        if self.len % 2 == 1 {
            let mirrored = spectrum[1..].iter().rev().map(Complex::conj);
            self.scratch.iter_mut().zip(spectrum.iter().copied().chain(mirrored)).for_each(|(z, x)| *z = x);
            self.scratch[0].im = F::zero();
            self.complex.inverse(&mut self.scratch)?;
            signal.iter_mut().zip(&self.scratch).for_each(|(x, z)| *x = z.re);
            return Ok(());
        }
        let packed: &mut [Complex<F>] = bytemuck::cast_slice_mut(signal);
        packed.copy_from_slice(&spectrum[..self.len / 2]);
        let (first, last) = (spectrum[0].re, spectrum[self.len / 2].re);
        packed[0] = Complex::new(first + last, first - last).scale(fft_complex::nearest(0.5));
        mix_mirrored(packed, self.twiddles.iter().map(Complex::conj));
        self.complex.inverse(packed)
    }
}

/// Trades each pair of mirrored values for the spectra of the even and the odd samples, combined.
fn mix_mirrored<F: Float>(values: &mut [Complex<F>], twiddles: impl Iterator<Item = Complex<F>>) {
    let half = fft_complex::nearest(0.5);
    for (k, twiddle) in twiddles.enumerate().skip(1) {
        let (low, high) = (values[k], values[values.len() - k].conj());
        let (even, odd) = ((low + high).scale(half), (low - high).scale(half) * twiddle);
        values[k] = even + odd;
        values[values.len() - k] = (even - odd).conj();
    }
}

impl<F> fmt::Debug for RealDft<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RealDft").field("len", &self.len).finish_non_exhaustive()
    }
}
