//! Scales the signals that a transform would take out of range on the way to values that are in it.
//!
//! An inverse divides by the length first, so that its sums cannot overflow, and a faint signal would lose its
//! digits there. A convolution inside a transform has values far above those of the result.

use num_complex::Complex;
use transform_core::Result;
use transform_core::dft::{Direction, Needs, Order, Pointwise, Signals, Transformer, Workspace};
use transform_core::support::allocate;

use crate::Float;

/// Dividing by so short a length loses no more than the transform's own rounding does.
const SHORT: usize = 32;

/// A transform that scales faint signals, and perhaps huge ones, so that no digits are lost on the way.
///
/// ```
/// use fft_complex::{Rescaled, UnitRoots};
/// use transform_core::dft::Lines;
/// use transform_core::{RootOfUnity, SimdLevel};
///
/// let inner = UnitRoots::<f64>::new().transformer(Lines { len: 64, stride: 1, count: 1 }, SimdLevel::detect()).unwrap()?;
/// let scratch_len = inner.needs().scratch_len;
/// assert_eq!(Rescaled::around(inner, 64, true).needs().scratch_len, scratch_len);
/// # Ok::<(), transform_core::Error>(())
/// ```
pub struct Rescaled<F> {
    inner: Box<dyn Transformer<Complex<F>>>,
    len: usize,
    /// A signal that reaches this is not faint.
    faint: F,
    /// One that passes this is huge.
    huge: Option<F>,
    /// A power of two that brings either well into range.
    headroom: F,
}

fn size<F: Float>(z: &Complex<F>) -> F {
    z.re.abs() + z.im.abs()
}

impl<F: Float> Rescaled<F> {
    /// `inner` is for signals of length `len`. With `convolves`, its values may reach the cube of that times the signal's.
    pub fn around(
        inner: Box<dyn Transformer<Complex<F>>>,
        len: usize,
        convolves: bool,
    ) -> Box<dyn Transformer<Complex<F>>> {
        if len <= SHORT && !convolves {
            return inner;
        }
        let headroom = F::nearest(2_f64.powi((3 * len.ilog2() as i32 + 12).min(100)));
        let faint = F::min_positive_value() * F::nearest(4.0 * len as f64);
        Box::new(Self { inner, len, faint, huge: convolves.then(|| F::max_value() / headroom), headroom })
    }

    /// Mostly, the first value of each signal shows that it is not faint.
    fn are_ordinary(&self, signals: &mut Signals<Complex<F>>, direction: Direction) -> bool {
        let mut all = true;
        if let Some(huge) = self.huge {
            signals.for_each_run(|_, run| all &= !run.iter().fold(false, |any, z| any | (size(z) > huge)));
        }
        for block in 0..if matches!(direction, Direction::Inverse(_)) { signals.blocks() } else { 0 } {
            if signals.row(block, 0).iter().fold(false, |any, z| any | (size(z) < self.faint)) {
                for column in 0..signals.columns() {
                    let mut sizes = (0..self.len).map(|index| size(&signals.row(block, index)[column]));
                    let first = sizes.find(|size| !size.is_zero());
                    all &= first.is_none_or(|first| first >= self.faint || sizes.any(|size| size >= self.faint));
                }
            }
        }
        all
    }

    #[cold]
    fn transform_scaled(
        &self,
        mut signals: Signals<Complex<F>>,
        direction: Direction,
        workspace: Workspace<Complex<F>>,
    ) -> Result<()> {
        let (columns, count) = (signals.columns(), signals.blocks() * signals.columns());
        let mut factors = allocate(count)?;
        factors.resize(count, F::zero());
        let each = |signals: &mut Signals<Complex<F>>, visit: fn(&mut Complex<F>, &mut F), factors: &mut [F]| {
            signals.for_each_run(|block, run| {
                run.iter_mut()
                    .zip((block * columns..(block + 1) * columns).cycle())
                    .for_each(|(z, signal)| visit(z, &mut factors[signal]));
            });
        };
        each(&mut signals, |z, peak| *peak = peak.max(size(z)), &mut factors);
        for peak in &mut factors {
            *peak = match self.huge {
                Some(huge) if *peak > huge => self.headroom.recip(),
                _ if *peak < self.faint => self.headroom,
                _ => F::one(),
            };
        }
        each(&mut signals, |z, factor| *z = z.scale(*factor), &mut factors);
        self.inner.transform(signals.reborrow(), direction, workspace)?;
        each(&mut signals, |z, factor| *z = z.unscale(*factor), &mut factors);
        Ok(())
    }
}

impl<F: Float> Transformer<Complex<F>> for Rescaled<F> {
    fn needs(&self) -> Needs {
        self.inner.needs()
    }

    fn transform(
        &self,
        mut signals: Signals<Complex<F>>,
        direction: Direction,
        workspace: Workspace<Complex<F>>,
    ) -> Result<()> {
        match self.are_ordinary(&mut signals, direction) {
            true => self.inner.transform(signals, direction, workspace),
            false => self.transform_scaled(signals, direction, workspace),
        }
    }

    fn transform_one(
        &self,
        signal: &mut [Complex<F>],
        direction: Direction,
        workspace: Workspace<Complex<F>>,
    ) -> Result<()> {
        if self.huge.is_none() && (matches!(direction, Direction::Forward(_)) || size(&signal[0]) >= self.faint) {
            return self.inner.transform_one(signal, direction, workspace);
        }
        self.transform(Signals::new(signal, self.len, self.len, 1), direction, workspace)
    }

    fn forward_from(
        &self,
        source: &[Complex<F>],
        values: &mut [Complex<F>],
        workspace: Workspace<Complex<F>>,
    ) -> Result<()> {
        if self.huge.is_none() {
            return self.inner.forward_from(source, values, workspace);
        }
        values.copy_from_slice(source);
        self.transform_one(values, Direction::Forward(Order::Natural), workspace)
    }

    fn multiply(&self, out: &mut [Complex<F>], product: Pointwise<Complex<F>>) {
        self.inner.multiply(out, product);
    }
}
