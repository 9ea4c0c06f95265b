//! The convolution inside [Bluestein's transform](super::bluestein): the valid outputs against fixed taps.

use transform_core::backend::{Factor, Multiplier, Operand, Shape, usable_threads};

use crate::algorithms::direct::SHORT;
use crate::elements::Builtin;
use crate::{Batch, Complex, Element, Error, Float, Kernel, Result};

/// In vectors of 256 bits or more, so many direct sums are as fast as a product.
const MOST_WIDE_SUMS: usize = 48;

pub trait ChirpFilter<E>: Send + Sync {
    /// `signal` is as long as `out`, and may be changed.
    fn apply(&mut self, signal: &mut [E], out: &mut [E]) -> Result<()>;
}

impl<E: Clone + Send + Sync> ChirpFilter<E> for Kernel<E> {
    fn apply(&mut self, signal: &mut [E], out: &mut [E]) -> Result<()> {
        self.convolve_into(signal, out)
    }
}

/// Direct sums, or one cyclic product. A [`Kernel`] would do, but it takes a quarter longer to build.
pub struct ComplexFilter<F> {
    batch: Batch,
    way: Way<Complex<F>>,
    /// A power of two, above the factor by which the values on the way can exceed the signal.
    headroom: F,
}

enum Way<E> {
    Sums(Vec<E>),
    /// The taps are in slot 0.
    Product(Box<dyn Multiplier<E>>, Shape),
}

impl<F: Float> ComplexFilter<F>
where
    Complex<F>: Element,
{
    pub fn new(taps: &[Complex<F>], batch: &Batch) -> Result<Self> {
        let most_outputs = if batch.level().lanes(size_of::<f32>()) >= 8 { MOST_WIDE_SUMS } else { SHORT };
        let way = if taps.len() < 2 * most_outputs {
            Way::Sums(taps.to_vec())
        } else {
            let mut multiplier = fft_complex::complex_multiplier(batch.level());
            let shape = multiplier.geometry().at_least(taps.len()).ok_or(Error::TooLong { len: taps.len() as u128 })?;
            multiplier.prepare(&shape, 1, usable_threads(batch.threads(), shape.nanos))?;
            multiplier.evaluate(Operand::Slice(taps), 0);
            Way::Product(multiplier, shape)
        };
        let headroom = fft_complex::nearest(2_f64.powi(3 * taps.len().ilog2() as i32 + 8));
        Ok(Self { batch: batch.clone(), way, headroom })
    }

    /// Says whether the outputs are finite.
    fn try_plain(&mut self, signal: &[Complex<F>], out: &mut [Complex<F>]) -> Result<bool> {
        let start = signal.len() - 1;
        match &mut self.way {
            Way::Sums(taps) => Ok(Complex::float_sums(self.batch.level().or_lower(), taps, signal, start, out)),
            Way::Product(multiplier, shape) => {
                multiplier.prepare(shape, 1, usable_threads(self.batch.threads(), shape.nanos))?;
                multiplier.multiply(Operand::Slice(signal), Factor::kept(0))?;
                Ok(multiplier.read(start, out))
            }
        }
    }
}

impl<F: Float> ChirpFilter<Complex<F>> for ComplexFilter<F>
where
    Complex<F>: Element,
{
    fn apply(&mut self, signal: &mut [Complex<F>], out: &mut [Complex<F>]) -> Result<()> {
        if !self.try_plain(signal, out)? {
            // Perhaps only the values on the way overflowed.
            signal.iter_mut().for_each(|x| *x = x.unscale(self.headroom));
            self.try_plain(signal, out)?;
            out.iter_mut().for_each(|x| *x = x.scale(self.headroom));
        }
        Ok(())
    }
}
