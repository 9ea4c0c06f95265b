//! The reusable entry point, and its options.

use std::fmt;

use transform_core::backend::check_len;

use crate::algorithms::direct::is_short;
use crate::elements::ring::OverRing;
use crate::elements::strategy::Strategy;
use crate::job::Job;
use crate::memory::{collected, filled, make_room};
use crate::{Element, Error, Explanation, Method, Mode, Residue, Result, RootOfUnity, SimdLevel};

/// Convolves, and keeps its tables and scratch for the next call.
///
/// Once it has seen inputs of some lengths, [`convolve_into`](Self::convolve_into)
/// allocates nothing for them again. All its memory goes when it is dropped.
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
/// [`Error::TooLong`], or [`Error::ZeroLength`] for a cyclic length of 0. A call
/// that computes plain integers fails with [`Error::Overflow`] if an output
/// does not fit. After an error the output's contents are unspecified.
pub struct Convolver<T> {
    pub(crate) strategy: Box<dyn Strategy<T>>,
    pub(crate) options: Options,
    /// The kernel of a correlation, reversed.
    reversed: Vec<T>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    pub mode: Mode,
    pub method: Method,
    pub correlate: bool,
    pub threads: usize,
}

impl Options {
    /// The job for inputs that need no reversing any more.
    pub fn job<'a, T>(&self, a: &'a [T], b: &'a [T]) -> Result<Job<'a, T>> {
        if self.correlate && matches!(self.mode, Mode::Negacyclic(_)) {
            return Err(Error::Unsupported { what: "negacyclic correlation" });
        }
        let target = self.mode.target(a.len(), b.len())?;
        Ok(Job { a, b, target, method: self.method, threads: self.threads, same_kernel: false, gaps: None })
    }

    /// Runs a job that came from [`job`](Self::job).
    pub fn run<T>(&self, strategy: &mut dyn Strategy<T>, job: &Job<T>, out: &mut [T]) -> Result<()> {
        check_len(job.target.len(), out.len())?;
        if out.is_empty() {
            return Ok(());
        }
        let lag_zero = match self.mode {
            Mode::Cyclic(period) if self.correlate => (job.b.len() - 1) % period,
            _ => 0,
        };
        match strategy.convolve(job, out) {
            Err(Error::Overflow { index, element }) => {
                return Err(Error::Overflow { index: (index + out.len() - lag_zero) % out.len(), element });
            }
            result => result?,
        }
        out.rotate_left(lag_zero);
        Ok(())
    }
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

impl<T: Residue> Convolver<T> {
    /// Convolves modulo any positive number, prime or not. Inputs need not be reduced.
    ///
    /// For the modulus 2³² or 2⁶⁴, use [`new`](Self::new) with [`Wrapping`](std::num::Wrapping).
    ///
    /// # Errors
    ///
    /// [`Error::ZeroModulus`].
    pub fn modulo(modulus: T) -> Result<Self> {
        match modulus.into() {
            0 => Err(Error::ZeroModulus),
            modulus => Ok(Self::with_strategy(T::modular(modulus, SimdLevel::detect()))),
        }
    }
}

impl<T: Copy + Send + Sync + 'static> Convolver<T> {
    /// Convolves in a ring of your own, at any length.
    ///
    /// ```
    /// use convolve::{Convolver, Prime};
    ///
    /// let mut convolver = Convolver::with_ring(Prime::<u32>::new(17)?);
    /// assert_eq!(convolver.convolve(&[4, 1], &[5, 1])?, [3, 9, 1]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn with_ring(ring: impl RootOfUnity<Element = T>) -> Self {
        Self::with_strategy(Box::new(OverRing::new(ring, SimdLevel::detect())))
    }
}

impl<T: Clone> Convolver<T> {
    fn with_strategy(strategy: Box<dyn Strategy<T>>) -> Self {
        Self { strategy, options: Options::default(), reversed: Vec::new() }
    }

    /// Chooses the outputs. The default is [`Mode::Full`].
    #[must_use]
    pub fn with_mode(mut self, mode: Mode) -> Self {
        self.options.mode = mode;
        self
    }

    /// Forces a method. The default is [`Method::Auto`].
    #[must_use]
    pub fn with_method(mut self, method: Method) -> Self {
        self.options.method = method;
        self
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
    pub fn with_correlation(mut self, correlate: bool) -> Self {
        self.options.correlate = correlate;
        self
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
        self.strategy = self.strategy.at_level(level.or_lower());
        self
    }

    /// The length of the result for inputs of these lengths.
    pub fn output_len(&self, a_len: usize, b_len: usize) -> Result<usize> {
        Ok(self.options.mode.target(a_len, b_len)?.len())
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
        let plain = matches!(self.options, Options { mode: Mode::Full, method: Method::Auto, correlate: false, .. });
        if plain
            && is_short(a.len(), b.len())
            && out.len() + 1 == a.len() + b.len()
            && self.strategy.unplanned(a, b, out)
        {
            return Ok(());
        }
        let options = self.options;
        self.with_job(a, b, |strategy, job| options.run(strategy, job, out))
    }

    /// Says how these inputs would be convolved, without doing it.
    pub fn explain(&mut self, a: &[T], b: &[T]) -> Result<Explanation> {
        self.with_job(a, b, |strategy, job| strategy.explain(job))
    }

    /// A proved limit on the absolute error of every finite output for these
    /// inputs, for the algorithm that will run. It is 0 for exact types.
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
        self.with_job(a, b, |strategy, job| strategy.error_bound(job))
    }

    #[inline(never)]
    fn with_job<R>(
        &mut self,
        a: &[T],
        b: &[T],
        work: impl FnOnce(&mut dyn Strategy<T>, &Job<T>) -> Result<R>,
    ) -> Result<R> {
        if self.options.correlate {
            make_room(&mut self.reversed, b.len())?;
            self.reversed.extend(b.iter().rev().cloned());
            self.strategy.conjugate(&mut self.reversed);
        }
        let b = if self.options.correlate { &self.reversed } else { b };
        work(&mut *self.strategy, &self.options.job(a, b)?)
    }

    /// A copy of `kernel`, as [`Options::job`] wants it.
    pub(crate) fn taps(&self, kernel: &[T]) -> Result<Vec<T>> {
        let mut taps = collected(kernel.iter().cloned())?;
        if self.options.correlate {
            taps.reverse();
            self.strategy.conjugate(&mut taps);
        }
        Ok(taps)
    }
}

impl<T> fmt::Debug for Convolver<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Convolver").field("options", &self.options).finish_non_exhaustive()
    }
}
