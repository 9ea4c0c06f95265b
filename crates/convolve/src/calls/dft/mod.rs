//! Discrete Fourier transforms of any length.

mod axis;
mod bluestein;
mod chirp_filter;
mod real;

use std::fmt;

pub use real::RealDft;
use transform_core::dft::{Axes, Direction};

use crate::algorithms::real_axis::{FORWARD, INVERSE};
use crate::{Batch, Complex, Element, Float, Prime, Residue, Result, RootOfUnity, Scratch, UnitRoots};

/// A discrete Fourier transform of any length, in time `n log n`: of one signal, or of a [`Batch`].
///
/// Sign, order and scaling are those of `numpy.fft`. Lengths whose prime factors are at most 13 are the fastest,
/// and those up to 13 cost little more. A length with a large one becomes a convolution of about twice the length.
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

/// A plan with its own scratch. The trait hides their bounds, which `Dft` does not have.
trait Transform<T>: Send + Sync {
    fn run(&mut self, data: &mut [T], direction: Direction) -> Result<()>;
    fn run_with(&self, data: &mut [T], direction: Direction, scratch: &mut Scratch<T>) -> Result<()>;
}

impl<T: Copy + Send + Sync> Transform<T> for (Axes<T>, Scratch<T>) {
    fn run(&mut self, data: &mut [T], direction: Direction) -> Result<()> {
        self.0.run(data, direction, &mut self.1)
    }
    fn run_with(&self, data: &mut [T], direction: Direction, scratch: &mut Scratch<T>) -> Result<()> {
        self.0.run(data, direction, scratch)
    }
}

impl<T: Copy + Send + Sync + 'static> Dft<T> {
    /// The transform over any ring that has a [root of order](RootOfUnity::power_of_root) `len`, and `1/len`.
    ///
    /// ```
    /// use convolve::{Dft, Field, ModInt};
    ///
    /// let mut values = [0, 1, 0].map(ModInt::<7>::new);
    /// Dft::with_ring(Field::new(), 3)?.forward(&mut values)?;
    /// assert_eq!(values.map(ModInt::value), [1, 2, 4]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`modulo`](Dft::modulo), and [`Error::BrokenLaw`](crate::Error::BrokenLaw) if its roots are wrong.
    pub fn with_ring(ring: impl RootOfUnity<Element = T>, len: usize) -> Result<Self> {
        let batch = Batch::single(len);
        Self::along(Axes::new(&batch, |lines| axis::of_ring(&ring, lines, &batch))?)
    }

    fn along(axes: Axes<T>) -> Result<Self> {
        let scratch = axes.scratch()?;
        Ok(Self { len: axes.elements(), algorithm: Box::new((axes, scratch)) })
    }
}

impl<F: Float> Dft<Complex<F>>
where
    Complex<F>: Element,
{
    /// The complex transform, with `ω = exp(−2πi/len)`.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`](crate::Error::ZeroLength), [`Error::TooLong`](crate::Error::TooLong) or [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn new(len: usize) -> Result<Self> {
        Self::with_roots(UnitRoots::new(), len)
    }

    /// As [`new`](Self::new), with roots that turn the way `roots` says.
    pub fn with_roots(roots: UnitRoots<F>, len: usize) -> Result<Self> {
        let batch = Batch::single(len);
        Self::along(Axes::new(&batch, |lines| axis::complex(roots, lines, &batch))?)
    }

    /// The complex transforms along some axes of an array, as `numpy.fft.fftn` has
    /// them. The errors are those of [`new`](Self::new).
    ///
    /// ```
    /// use convolve::{Batch, Complex, Dft};
    ///
    /// let mut image = [1.0, 2.0, 3.0, 4.0].map(Complex::from);
    /// Dft::batched(&Batch::new(&[2, 2], &[0, 1])?)?.forward(&mut image)?;
    /// assert_eq!(image, [10.0, -2.0, -4.0, 0.0].map(Complex::from));
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn batched(batch: &Batch) -> Result<Self> {
        Self::along(Axes::new(batch, |lines| axis::complex(UnitRoots::new(), lines, batch))?)
    }
}

impl<T: Residue> Dft<T> {
    /// The transform modulo a prime, with `ω` its [root of order](Prime::root_of_order) `len`.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Dft::new), and [`Error::NoRoot`](crate::Error::NoRoot) unless `len` divides `p − 1`.
    pub fn modulo(prime: Prime<T>, len: usize) -> Result<Self> {
        Self::batched_modulo(prime, &Batch::single(len))
    }

    /// As [`modulo`](Self::modulo), along some axes of an array.
    pub fn batched_modulo(prime: Prime<T>, batch: &Batch) -> Result<Self> {
        Self::along(Axes::new(batch, |lines| axis::modular(prime, lines, batch))?)
    }
}

impl<T> Dft<T> {
    /// The length of the transform, or the number of elements in a batch.
    #[expect(clippy::len_without_is_empty, reason = "it is the length that slices must have")]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Replaces `x` by `X[k] = Σ x[j]·ωʲᵏ`.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`](crate::Error::LengthMismatch), or [`Error::OutOfMemory`](crate::Error::OutOfMemory) on the first call.
    pub fn forward(&mut self, data: &mut [T]) -> Result<()> {
        self.algorithm.run(data, FORWARD)
    }

    /// Undoes [`forward`](Self::forward), the division by the length included. It has the same errors.
    pub fn inverse(&mut self, data: &mut [T]) -> Result<()> {
        self.algorithm.run(data, INVERSE)
    }

    /// As [`forward`](Self::forward), in the caller's [`Scratch`], so that threads can share the plan.
    pub fn forward_with(&self, data: &mut [T], scratch: &mut Scratch<T>) -> Result<()> {
        self.algorithm.run_with(data, FORWARD, scratch)
    }

    /// As [`inverse`](Self::inverse), in the caller's [`Scratch`].
    pub fn inverse_with(&self, data: &mut [T], scratch: &mut Scratch<T>) -> Result<()> {
        self.algorithm.run_with(data, INVERSE, scratch)
    }
}

impl<T> fmt::Debug for Dft<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dft").field("len", &self.len).finish_non_exhaustive()
    }
}
