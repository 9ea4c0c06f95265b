//! What [`Convolver`](crate::Convolver) asks of each kind of element.

use std::ops::Range;

use transform_core::backend::Wrap;

use crate::{Explanation, Method, Result, SimdLevel};

/// The outputs that are wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// A range of the linear product.
    Window(Range<usize>),
    /// The product modulo `x^period ∓ 1`.
    Wrapped(usize, Wrap),
}

impl Target {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Window(range) => range.len(),
            Self::Wrapped(period, _) => *period,
        }
    }

    /// The most products that one output sums, for inputs of these lengths.
    pub fn terms(&self, n: usize, m: usize) -> f64 {
        let laps = match self {
            Self::Window(_) => 1,
            Self::Wrapped(period, _) => n.max(m).div_ceil(*period),
        };
        n.min(m) as f64 * laps as f64
    }

    pub fn is_negacyclic(&self) -> bool {
        matches!(self, Self::Wrapped(_, Wrap::Negacyclic))
    }
}

/// Which positions are real when arrays have been laid out as sequences with gaps.
#[derive(Clone, Copy)]
pub struct Gaps<'a> {
    /// Whether a position of `a`, or of `b`, holds an element of the array.
    pub inputs: [&'a (dyn Fn(usize) -> bool + Sync); 2],
    /// Whether a position of the output is kept.
    pub output: &'a (dyn Fn(usize) -> bool + Sync),
}

/// One convolution of inputs that are not empty.
pub struct Job<'a, T> {
    pub a: &'a [T],
    pub b: &'a [T],
    pub target: Target,
    pub method: Method,
    /// The most threads to use, or 0 for the pool's.
    pub threads: usize,
    /// Whether `b` is what it was the last time that this was set.
    pub same_kernel: bool,
    pub gaps: Option<Gaps<'a>>,
}

impl<'a, T> Job<'a, T> {
    /// The full product, by the fastest method.
    pub fn full(a: &'a [T], b: &'a [T]) -> Self {
        let target = Target::Window(0..a.len() + b.len() - 1);
        Self { a, b, target, method: Method::Auto, threads: 0, same_kernel: false, gaps: None }
    }

    /// The same job on other inputs.
    pub fn on<U>(&self, a: &'a [U], b: &'a [U]) -> Job<'a, U> {
        let (target, method, threads, gaps) = (self.target.clone(), self.method, self.threads, self.gaps);
        Job { a, b, target, method, threads, same_kernel: false, gaps }
    }

    pub fn terms(&self) -> f64 {
        self.target.terms(self.a.len(), self.b.len())
    }
}

/// The convolutions of one kind of element, with their tables and scratch.
pub trait Strategy<T>: Send + Sync {
    /// A new one that shares nothing, at no SIMD level above `level`.
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>>;

    fn zero(&self) -> T;

    /// Makes a reversed kernel into the one that correlates.
    fn conjugate(&self, _values: &mut [T]) {}

    /// Tries the full product of [tiny](is_tiny) inputs as direct sums, with no planning.
    fn tiny(&self, _a: &[T], _b: &[T], _out: &mut [T]) -> bool {
        false
    }

    /// `out` has the length of the target.
    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()>;

    fn explain(&mut self, job: &Job<T>) -> Result<Explanation>;

    fn error_bound(&mut self, _job: &Job<T>) -> Result<f64> {
        Ok(0.0)
    }

    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>>;

    /// The heap memory held.
    fn bytes(&self) -> usize;
}

/// The state of a [`Stream`](crate::Stream).
pub trait Filter<T>: Send + Sync {
    /// Takes the next inputs, or passes the end of the signal if there are none,
    /// and writes the next outputs.
    fn advance(&mut self, input: Option<&[T]>, out: &mut [T]) -> Result<()>;
    fn reset(&mut self);
}

/// Whether direct sums would be done before a route could be chosen.
#[inline]
pub fn is_tiny(n: usize, m: usize) -> bool {
    (n.wrapping_sub(1) | m.wrapping_sub(1)) < 32
}
