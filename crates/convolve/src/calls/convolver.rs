//! The reusable entry point.

use std::fmt;

use transform_core::support::FloatState;

use super::options::{Options, PerAxis, try_unplanned};
#[cfg(doc)]
use crate::Error;
use crate::elements::integer::same_type::SameType;
use crate::elements::integer::wrapping::Truncate;
use crate::elements::ring;
use crate::elements::strategy::Strategy;
use crate::job::Job;
use crate::memory::{collected, filled, make_room};
use crate::{Boundary, Element, Explanation, Method, Mode, Modular, Residue, Result, RootOfUnity, SimdLevel};

/// Convolves, and keeps its tables and scratch for the next call.
///
/// On one thread, [`convolve_into`](Self::convolve_into) allocates nothing for a job like one
/// that it has done: the same lengths, integers of the same sizes, and not a product after a square.
/// All its memory goes when it is dropped.
///
/// ```
/// use convolve::{Convolver, Mode};
///
/// let mut out = [0.0; 4];
/// let mut smooth = Convolver::<f64>::new().with_mode(Mode::Same);
/// smooth.convolve_into(&[4.0, 0.0, 0.0, 8.0], &[0.25, 0.5, 0.25], &mut out)?;
/// assert_eq!(out, [2.0, 1.0, 2.0, 4.0]);
///
/// let mut modular = Convolver::<u32>::modulo(10)?;
/// assert_eq!(modular.convolve(&[3, 1, 2], &[3, 1, 2])?, [9, 6, 3, 4, 4]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// Passing the same slice twice squares it, with two transforms instead of three.
///
/// # Errors
///
/// Every call that takes inputs can fail with [`Error::OutOfMemory`],
/// [`Error::TooLong`], [`Error::WindowPastEnd`], or [`Error::ZeroLength`] for a cyclic
/// length of 0. A call
/// that computes plain integers fails with [`Error::Overflow`] if an output
/// does not fit. After an error the output's contents are unspecified.
pub struct Convolver<T> {
    pub(super) strategy: Box<dyn Strategy<T>>,
    pub(super) level: SimdLevel,
    pub(super) options: Options,
    /// [`Options::are_plain`], which the shortest calls have no time to work out.
    is_plain: bool,
    /// A copy of the kernel, if it must be reversed or put in order.
    pub(super) reversed: Vec<T>,
    #[cfg(feature = "ndarray")]
    pub(super) arrays: super::arrays::ArrayScratch<T>,
}

impl<T: Element> Convolver<T> {
    /// Convolves floats in floating point, integers exactly, and
    /// [`ModInt`](crate::ModInt) and [`Wrapping`](std::num::Wrapping) as their operators do.
    pub fn new() -> Self {
        Self::with_strategy(T::strategy(SimdLevel::detect()))
    }
}

impl<T: Element> Default for Convolver<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Modular> Convolver<T> {
    /// Convolves modulo any positive number, of [any size](Modular), prime or not. Inputs need not be reduced.
    ///
    /// For the modulus 2³² or 2⁶⁴, use [`wrapping`](Self::wrapping).
    ///
    /// # Errors
    ///
    /// [`Error::ZeroModulus`] or [`Error::NegativeModulus`].
    pub fn modulo(modulus: T) -> Result<Self> {
        let _state = FloatState::standard();
        modulus.strategy_modulo(SimdLevel::detect()).map(Self::with_strategy)
    }
}

impl<T: Residue> Convolver<T> {
    /// Convolves words modulo 2³² or 2⁶⁴, as [`new`](Self::new) does [`Wrapping`](std::num::Wrapping) ones.
    ///
    /// ```
    /// assert_eq!(convolve::Convolver::wrapping().convolve(&[u64::MAX], &[2])?, [u64::MAX - 1]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn wrapping() -> Self {
        Self::with_strategy(Truncate.strategy(SimdLevel::detect()))
    }
}

impl<T: Copy + Send + Sync + 'static> Convolver<T> {
    /// Convolves in a ring of your own, at any length.
    ///
    /// If its root is [wrong](RootOfUnity::check_root), calls fail with [`Error::BrokenLaw`].
    ///
    /// ```
    /// use convolve::{Convolver, Prime};
    ///
    /// let mut convolver = Convolver::with_ring(Prime::<u32>::new(17)?);
    /// assert_eq!(convolver.convolve(&[4, 1], &[5, 1])?, [3, 9, 1]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn with_ring(ring: impl RootOfUnity<Element = T>) -> Self {
        Self::with_strategy(ring::strategy(ring, SimdLevel::detect()))
    }
}

impl<T: Clone> Convolver<T> {
    fn with_strategy(strategy: Box<dyn Strategy<T>>) -> Self {
        Self {
            strategy,
            level: SimdLevel::detect(),
            options: Options::default(),
            is_plain: true,
            reversed: Vec::new(),
            #[cfg(feature = "ndarray")]
            arrays: Default::default(),
        }
    }

    /// Changes the options, and what was worked out from them.
    fn changed(mut self, change: impl FnOnce(&mut Options)) -> Self {
        #[cfg(feature = "ndarray")]
        drop(std::mem::take(&mut self.arrays));
        change(&mut self.options);
        self.is_plain = self.options.are_plain();
        self
    }

    /// Chooses the outputs. The default is [`Mode::Full`].
    #[must_use]
    pub fn with_mode(self, mode: Mode) -> Self {
        self.changed(|options| options.mode = PerAxis::All(mode))
    }

    /// Chooses a mode, and so a window or a period, for each axis that is convolved, in the order of [those](Self::with_axes).
    ///
    /// With any other number of them, calls fail with [`Error::NotOnePerAxis`].
    ///
    /// ```
    /// # #[cfg(feature = "ndarray")] {
    /// use convolve::{Convolver, Mode};
    /// use ndarray::array;
    ///
    /// let mut on_a_torus = Convolver::new().with_modes(&[Mode::Cyclic(2), Mode::Cyclic(3)]);
    /// let shifted = on_a_torus.convolve_nd(&array![[1, 2, 3], [4, 5, 6]], &array![[0, 0], [0, 1]])?;
    /// assert_eq!(shifted, array![[6, 4, 5], [3, 1, 2]]);
    /// # }
    /// # Ok::<(), convolve::Error>(())
    /// ```
    #[must_use]
    pub fn with_modes(self, modes: &[Mode]) -> Self {
        self.changed(|options| options.mode = PerAxis::Each(modes.to_vec()))
    }

    /// Chooses how the first input goes on past its ends. The default is [`Boundary::Zero`].
    ///
    /// With any other, the cyclic modes and streams fail with [`Error::Unsupported`].
    #[must_use]
    pub fn with_boundary(self, boundary: Boundary) -> Self {
        self.changed(|options| options.boundary = PerAxis::All(boundary))
    }

    /// Chooses a boundary for each axis that is convolved, as [`with_modes`](Self::with_modes) does a mode.
    ///
    /// ```
    /// # #[cfg(feature = "ndarray")] {
    /// use convolve::{Boundary, Convolver, Mode};
    /// use ndarray::{Array2, array};
    ///
    /// let mut on_a_cylinder = Convolver::new().with_mode(Mode::Same).with_boundaries(&[Boundary::Zero, Boundary::Wrap]);
    /// assert_eq!(on_a_cylinder.convolve_nd(&array![[1, 2]], &Array2::ones((3, 3)))?, array![[5, 4]]);
    /// # }
    /// # Ok::<(), convolve::Error>(())
    /// ```
    #[must_use]
    pub fn with_boundaries(self, boundaries: &[Boundary]) -> Self {
        self.changed(|options| options.boundary = PerAxis::Each(boundaries.to_vec()))
    }

    /// Convolves along these axes, as `scipy.signal.fftconvolve` does. The default is all of them.
    ///
    /// On the others, the lengths must be equal or 1, and are broadcast, in every mode.
    /// A sequence has the one axis 0. A bad list makes calls fail with [`Error::NoSuchAxis`],
    /// [`Error::RepeatedAxis`] or [`Error::ZeroLength`].
    ///
    /// ```
    /// # #[cfg(feature = "ndarray")] {
    /// use ndarray::array;
    ///
    /// let mut by_rows = convolve::Convolver::new().with_axes(&[1]);
    /// let filtered = by_rows.convolve_nd(&array![[1, 2], [3, 4]], &array![[1, 1], [1, -1]])?;
    /// assert_eq!(filtered, array![[1, 3, 2], [3, 1, -4]]);
    /// # }
    /// # Ok::<(), convolve::Error>(())
    /// ```
    #[must_use]
    pub fn with_axes(self, axes: &[usize]) -> Self {
        self.changed(|options| options.axes = Some(axes.to_vec()))
    }

    /// Forces a method. The default is [`Method::Auto`].
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        self.changed(|options| options.method = method)
    }

    /// Correlates as `scipy.signal.correlate` does: the second input is reversed,
    /// and conjugated if it is complex.
    ///
    /// With [`Mode::Cyclic`], output `k` is `Σ a[j + k]·conj(b[j])`, so lag 0
    /// comes first. With [`Mode::Negacyclic`], calls fail with [`Error::Unsupported`].
    ///
    /// ```
    /// let mut correlator = convolve::Convolver::new().with_correlation(true);
    /// assert_eq!(correlator.convolve(&[1, 2, 3], &[0, 1])?, [1, 2, 3, 0]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    #[must_use]
    pub fn with_correlation(self, correlate: bool) -> Self {
        self.changed(|options| options.correlate = correlate)
    }

    /// Uses at most this many threads of the current rayon pool. The default, 0, allows all.
    ///
    /// Results have the same bits on any number. Without the `rayon` feature there is one.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.options.threads = threads;
        self
    }

    /// Uses no instruction set above `level`, in place of the [detected](SimdLevel::detect) one.
    #[must_use]
    pub fn with_simd(mut self, level: SimdLevel) -> Self {
        self.level = level.or_lower();
        self.strategy = self.strategy.at_level(self.level);
        self
    }

    /// The length of the result for inputs of these lengths.
    pub fn output_len(&self, a_len: usize, b_len: usize) -> Result<usize> {
        Ok(self.options.only_mode()?.target(a_len, b_len)?.len())
    }

    /// Convolves into a new vector.
    pub fn convolve(&mut self, a: &[T], b: &[T]) -> Result<Vec<T>> {
        let mut out = filled(self.output_len(a.len(), b.len())?, self.strategy.zero())?;
        self.convolve_into(a, b, &mut out)?;
        Ok(out)
    }

    /// Convolves into `out`.
    ///
    /// # Errors
    ///
    /// Also [`Error::LengthMismatch`] unless `out` has the [output's length](Self::output_len).
    #[inline]
    pub fn convolve_into(&mut self, a: &[T], b: &[T], out: &mut [T]) -> Result<()> {
        if self.is_plain && try_unplanned(&*self.strategy, [a, b], out) {
            return Ok(());
        }
        self.planned(a, b, out)
    }

    /// Says how these inputs would be convolved, without doing it.
    pub fn explain(&mut self, a: &[T], b: &[T]) -> Result<Explanation> {
        self.ask(a, b, |strategy, job| strategy.explain(job))
    }

    /// A proved limit on the absolute error of every finite output for these
    /// inputs, for the algorithm that will run. It is 0 for exact types, and
    /// [`Error::Unsupported`] for a ring of your own that [rounds](RootOfUnity::rounds).
    ///
    /// The bound is a small multiple of `ε·‖a‖₂·‖b‖₂`; NaN and infinite inputs count as 0.
    ///
    /// ```
    /// let (a, b) = (vec![1.0; 1000], vec![3.0; 1000]);
    /// let mut convolver = convolve::Convolver::<f64>::new();
    /// let bound = convolver.error_bound(&a, &b)?;
    /// assert!((convolver.convolve(&a, &b)?[999] - 3000.0).abs() <= bound);
    /// assert!(bound < 1e-10);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn error_bound(&mut self, a: &[T], b: &[T]) -> Result<f64> {
        self.ask(a, b, |strategy, job| strategy.error_bound(job))
    }

    #[inline(never)]
    fn planned(&mut self, a: &[T], b: &[T], out: &mut [T]) -> Result<()> {
        let _state = FloatState::standard();
        if self.is_plain && !a.is_empty() && !b.is_empty() && out.len() + 1 == a.len() + b.len() {
            return self.strategy.convolve(&Job { threads: self.options.threads, ..Job::full(a, b) }, out);
        }
        let b = if self.options.correlate { reverse(&*self.strategy, b, &mut self.reversed)? } else { b };
        self.options.run(&mut *self.strategy, [a, b], false, out)
    }

    fn ask<R>(
        &mut self,
        a: &[T],
        b: &[T],
        question: impl FnOnce(&mut dyn Strategy<T>, &Job<T>) -> Result<R>,
    ) -> Result<R> {
        let b = if self.options.correlate { reverse(&*self.strategy, b, &mut self.reversed)? } else { b };
        self.options.with_job(a, b, false, |job, _| question(&mut *self.strategy, job))
    }

    /// A copy of `kernel` that needs no reversing any more.
    pub(super) fn taps(&self, kernel: &[T]) -> Result<Vec<T>> {
        if !self.options.correlate {
            return collected(kernel.iter().cloned());
        }
        let mut taps = Vec::new();
        reverse(&*self.strategy, kernel, &mut taps)?;
        Ok(taps)
    }
}

/// Makes `reversed` the kernel whose convolution is the correlation with `kernel`.
fn reverse<'a, T: Clone>(strategy: &dyn Strategy<T>, kernel: &[T], reversed: &'a mut Vec<T>) -> Result<&'a [T]> {
    make_room(reversed, kernel.len())?;
    reversed.extend(kernel.iter().rev().cloned());
    strategy.conjugate(reversed);
    Ok(reversed)
}

impl<T> fmt::Debug for Convolver<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Convolver").field("options", &self.options).finish_non_exhaustive()
    }
}
