//! The convolution inside [Bluestein's transform](super::bluestein): the valid outputs against fixed taps.

use transform_core::product::{Factor, Multiplier, Operand, Shape};
use transform_core::support::usable_threads;

use crate::algorithms::direct::SHORT;
use crate::elements::Builtin;
use crate::{Batch, Complex, Element, Error, Float, Kernel, Result};

/// In vectors of 256 bits or more, so many direct sums are as fast as a product.
const MOST_WIDE_SUMS: usize = 48;

pub trait ChirpFilter<E>: Send + Sync {
    /// `signal` is as long as `out`.
    fn apply(&mut self, signal: &[E], out: &mut [E]) -> Result<()>;
}

impl<E: Clone + Send + Sync> ChirpFilter<E> for Kernel<E> {
    fn apply(&mut self, signal: &[E], out: &mut [E]) -> Result<()> {
        self.convolve_into(signal, out)
    }
}

/// Direct sums, or one cyclic product. A [`Kernel`] would do, but it takes a quarter longer to build.
pub struct ComplexFilter<F> {
    batch: Batch,
    way: Way<Complex<F>>,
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
        Ok(Self { batch: batch.clone(), way })
    }
}

impl<F: Float> ChirpFilter<Complex<F>> for ComplexFilter<F>
where
    Complex<F>: Element,
{
    fn apply(&mut self, signal: &[Complex<F>], out: &mut [Complex<F>]) -> Result<()> {
        let start = signal.len() - 1;
        match &mut self.way {
            Way::Sums(taps) => _ = Complex::float_sums(self.batch.level().or_lower(), taps, signal, start, out),
            Way::Product(multiplier, shape) => {
                multiplier.prepare(shape, 1, usable_threads(self.batch.threads(), shape.nanos))?;
                multiplier.multiply(Operand::Slice(signal), Factor::kept(0))?;
                multiplier.read(start, out);
            }
        }
        Ok(())
    }
}
