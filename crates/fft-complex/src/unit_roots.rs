//! The complex numbers as a [`RootOfUnity`].

use std::marker::PhantomData;

use num_complex::Complex;
use transform_core::backend::Multiplier;
use transform_core::dft::{BitProducts, Lines, Subtree, Transformer, inverted, root_powers};
use transform_core::{Numbers, Result, RootOfUnity, SimdLevel};

use crate::Float;
use crate::double_double::{DoubleDouble, DoubleDoubleRoots, TWO_ADICITY};
use crate::rescaled::Rescaled;

/// The complex numbers over `F`, with roots of unity that turn one way round the circle.
///
/// ```
/// use fft_complex::{Complex, UnitRoots};
/// use transform_core::Plan;
///
/// // The polynomial x, at 1, i, −1 and −i.
/// let mut values = [0.0, 1.0, 0.0, 0.0].map(Complex::from);
/// Plan::new(UnitRoots::<f32>::counterclockwise(), 4)?.forward(&mut values)?;
/// assert_eq!(values[1], Complex::i());
/// # Ok::<(), transform_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnitRoots<F> {
    roots: DoubleDoubleRoots,
    float: PhantomData<F>,
}

impl<F: Float> UnitRoots<F> {
    /// `ω = exp(−2πi/n)`, as NumPy, FFTW and RustFFT have it.
    pub const fn new() -> Self {
        Self { roots: DoubleDoubleRoots { clockwise: true }, float: PhantomData }
    }

    /// `ω = exp(+2πi/n)`, as textbooks on polynomials have it.
    pub const fn counterclockwise() -> Self {
        Self { roots: DoubleDoubleRoots { clockwise: false }, float: PhantomData }
    }

    /// The powers of the root of any positive order.
    ///
    /// ```
    /// assert_eq!(fft_complex::UnitRoots::<f64>::new().powers(12)?.get(1).im, -0.5);
    /// # Ok::<(), transform_core::Error>(())
    /// ```
    pub fn powers(&self, order: usize) -> Result<RootPowers<F>> {
        Ok(RootPowers(root_powers(&self.roots, order)?, PhantomData))
    }
}

impl<F: Float> Default for UnitRoots<F> {
    fn default() -> Self {
        Self::new()
    }
}

/// The powers of one root, each rounded once.
pub struct RootPowers<F>(BitProducts<DoubleDoubleRoots>, PhantomData<F>);

impl<F: Float> RootPowers<F> {
    /// The power for an exponent up to the order.
    pub fn get(&self, exponent: usize) -> Complex<F> {
        self.0.get(exponent).rounded()
    }
}

#[inline(always)]
fn widened<F: Float>(x: F) -> f64 {
    x.to_f64().unwrap_or(f64::NAN)
}

impl<F: Float> RootOfUnity for UnitRoots<F> {
    type Element = Complex<F>;
    const NUMBERS: Numbers<Self> = Numbers::Complex {
        to_parts: |z| [z.re, z.im].map(widened),
        from_parts: |[re, im]| Complex::new(F::nearest(re), F::nearest(im)),
    };

    fn zero(&self) -> Complex<F> {
        F::zero().into()
    }
    fn one(&self) -> Complex<F> {
        F::one().into()
    }
    fn half(&self) -> Complex<F> {
        F::nearest(0.5).into()
    }
    fn add(&self, a: Complex<F>, b: Complex<F>) -> Complex<F> {
        a + b
    }
    fn sub(&self, a: Complex<F>, b: Complex<F>) -> Complex<F> {
        a - b
    }
    fn mul(&self, a: Complex<F>, b: Complex<F>) -> Complex<F> {
        a * b
    }
    fn two_adicity(&self) -> u32 {
        TWO_ADICITY
    }
    fn root(&self) -> Complex<F> {
        self.root_of_log_order(TWO_ADICITY)
    }
    fn root_of_log_order(&self, log_order: u32) -> Complex<F> {
        self.roots.root_of_log_order(log_order).rounded()
    }
    fn reciprocal(&self, a: Complex<F>) -> Option<Complex<F>> {
        Some(a.finv()).filter(|inverse| inverse.re.is_finite() && inverse.im.is_finite())
    }
    fn as_bytes(elements: &[Complex<F>]) -> Option<&[u8]> {
        Some(bytemuck::cast_slice(elements))
    }
    fn as_bytes_mut(elements: &mut [Complex<F>]) -> Option<&mut [u8]> {
        Some(bytemuck::cast_slice_mut(elements))
    }
    fn rounds(&self) -> bool {
        true
    }

    fn multiplier(&self, level: SimdLevel) -> Option<Box<dyn Multiplier<Complex<F>>>> {
        Some(F::complex_multiplier(level))
    }

    fn transformer(&self, lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<Complex<F>>>>> {
        let clockwise = F::transformer(lines, level)?.map(|inner| Rescaled::around(inner, lines.len, false));
        Some(if self.roots.clockwise { clockwise } else { clockwise.map(|inner| inverted(inner, lines.len)) })
    }

    fn subtree_transformer(
        &self,
        subtree: &Subtree<Complex<F>>,
        level: SimdLevel,
    ) -> Option<Result<Box<dyn Transformer<Complex<F>>>>> {
        let Subtree { lines, leaf, start, shifts: [ref shifts, _] } = *subtree;
        let squares = |s: &Complex<F>| DoubleDouble::squares(Complex::new(widened(s.re), widened(s.im)), shifts.len());
        let subtree = Subtree { lines, leaf, start, shifts: shifts.last().map_or_else(Default::default, squares) };
        Some(
            F::subtree_transformer(&subtree, self.roots.clockwise, level)?
                .map(|inner| Rescaled::around(inner, lines.len, false)),
        )
    }
}
