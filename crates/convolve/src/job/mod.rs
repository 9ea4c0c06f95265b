//! What is to be computed: the inputs, the outputs that are wanted, and the method.

pub mod explanation;
pub mod options;
mod target;

pub use self::target::Target;
use crate::Method;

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
