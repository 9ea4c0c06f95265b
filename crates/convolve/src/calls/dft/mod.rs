//! Discrete Fourier transforms of any length.

mod bluestein;
mod real;

use std::fmt;

pub use real::RealDft;
use transform_core::backend::{BitProducts, check_len};

use self::bluestein::Bluestein;
use crate::{Complex, Convolver, Element, Error, Float, Plan, Prime, Residue, Result, RootOfUnity, UnitRoots};

/// A discrete Fourier transform of any length, in time `n log n`.
///
/// Sign, order and scaling are those of `numpy.fft`. A power of two is the
/// fastest; other lengths become a convolution of about twice the length.
///
/// ```
/// use convolve::{Complex, Dft, Prime};
///
/// let mut signal = [1.0, 2.0, 3.0].map(Complex::from);
/// Dft::new(3)?.forward(&mut signal)?;
/// assert!((signal[1] - Complex::new(-1.5, 0.75_f64.sqrt())).norm() < 1e-14);
///
/// let mut residues = [0_u32, 1, 0];
/// Dft::modulo(Prime::new(7)?, 3)?.forward(&mut residues)?;
/// assert_eq!(residues, [1, 2, 4]);
/// # Ok::<(), convolve::Error>(())
/// ```
pub struct Dft<T> {
    len: usize,
    algorithm: Box<dyn Transform<T>>,
}

/// The transforms of one length, which slices must have.
trait Transform<T>: Send + Sync {
    fn forward(&mut self, data: &mut [T]) -> Result<()>;
    fn inverse(&mut self, data: &mut [T]) -> Result<()>;
}

impl<R: RootOfUnity> Transform<R::Element> for Plan<R> {
    fn forward(&mut self, data: &mut [R::Element]) -> Result<()> {
        Plan::forward(self, data)
    }
    fn inverse(&mut self, data: &mut [R::Element]) -> Result<()> {
        Plan::inverse(self, data)
    }
}

const ZERO_LENGTH: Error = Error::ZeroLength { what: "the transform" };

impl<F: Float> Dft<Complex<F>>
where
    Complex<F>: Element,
{
    /// The complex transform, with `ω = exp(−2πi/len)`.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`], [`Error::TooLong`] or [`Error::OutOfMemory`].
    pub fn new(len: usize) -> Result<Self> {
        Self::with_roots(UnitRoots::new(), len)
    }

    /// As [`new`](Self::new), with roots that turn the way `roots` says.
    pub fn with_roots(roots: UnitRoots<F>, len: usize) -> Result<Self> {
        let algorithm: Box<dyn Transform<_>> = match len {
            0 => return Err(ZERO_LENGTH),
            _ if len.is_power_of_two() && len.ilog2() <= roots.two_adicity() => Box::new(Plan::new(roots, len)?),
            _ => {
                let reciprocal = fft_complex::nearest::<F>(1.0 / len as f64).into();
                let powers = || roots.powers(len).map(|powers| move |k| powers.get(k));
                Box::new(Bluestein::new(roots, Convolver::new(), len, powers, reciprocal)?)
            }
        };
        Ok(Self { len, algorithm })
    }
}

impl<T: Residue> Dft<T> {
    /// The transform modulo a prime, with `ω` its [root of order](Prime::root_of_order) `len`.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Dft::new), and [`Error::NoRoot`] unless `len` divides `p − 1`.
    pub fn modulo(prime: Prime<T>, len: usize) -> Result<Self> {
        if len == 0 {
            return Err(ZERO_LENGTH);
        }
        let root = prime.root_of_order(len as u64)?;
        if len.is_power_of_two() {
            return Ok(Self { len, algorithm: Box::new(Plan::new(prime, len)?) });
        }
        let squares = std::iter::successors(Some(root), |&power| Some(prime.mul(power, power)));
        let squares: Vec<_> = squares.take(len.ilog2() as usize + 1).collect();
        let powers = || BitProducts::new(&prime, &squares).map(|powers| move |k| powers.get(k));
        let reciprocal = prime.inverse(T::truncate(len as u64)).expect("a divisor of p − 1 is not a multiple of p");
        let convolver = Convolver::modulo(T::truncate(prime.modulus()))?;
        Ok(Self { len, algorithm: Box::new(Bluestein::new(prime, convolver, len, powers, reciprocal)?) })
    }
}

impl<T> Dft<T> {
    /// The length of the transform.
    #[expect(clippy::len_without_is_empty, reason = "the length is never zero")]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Replaces `x` by `X[k] = Σ x[j]·ωʲᵏ`.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`], or [`Error::OutOfMemory`] on the first call.
    pub fn forward(&mut self, data: &mut [T]) -> Result<()> {
        check_len(self.len, data.len())?;
        self.algorithm.forward(data)
    }

    /// Undoes [`forward`](Self::forward), the division by the length included. It has the same errors.
    pub fn inverse(&mut self, data: &mut [T]) -> Result<()> {
        check_len(self.len, data.len())?;
        self.algorithm.inverse(data)
    }
}

impl<T> fmt::Debug for Dft<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dft").field("len", &self.len).finish_non_exhaustive()
    }
}
