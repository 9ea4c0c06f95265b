//! What is to be computed: the inputs, the outputs that are wanted, and the method.

pub mod explanation;
pub mod grid;
mod input;
pub mod options;
mod span;
mod sum_of_products;
mod target;

pub use self::input::Input;
pub use self::span::Span;
pub use self::sum_of_products::SumOfProducts;
pub use self::target::Target;
use crate::Method;

/// The outputs that are wanted.
#[derive(Clone)]
pub enum Wanted<'a> {
    /// Of two slices, with zeros past their ends.
    Sequence(Target),
    /// Along each axis, in row-major order. One axis at least is convolved.
    Array(&'a [Span]),
}

/// One convolution of inputs that are not empty.
pub struct Job<'a, T> {
    pub a: Input<'a, T>,
    /// In row-major order.
    pub b: &'a [T],
    pub wanted: Wanted<'a>,
    pub method: Method,
    /// The most threads to use, or 0 for the pool's.
    pub threads: usize,
    /// Whether `b` is what it was the last time that this was set.
    pub same_kernel: bool,
}

impl<'a, T> Job<'a, T> {
    /// The full product, by the fastest method.
    pub fn full(a: &'a [T], b: &'a [T]) -> Self {
        let wanted = Wanted::Sequence(Target::Window(0..(a.len() + b.len()).saturating_sub(1)));
        Self { a: Input::Slice(a), b, wanted, method: Method::Auto, threads: 0, same_kernel: false }
    }

    /// The same job on other inputs, in row-major order.
    pub fn on<U>(&self, a: &'a [U], b: &'a [U]) -> Job<'a, U> {
        let (wanted, method, threads) = (self.wanted.clone(), self.method, self.threads);
        Job { a: Input::Slice(a), b, wanted, method, threads, same_kernel: false }
    }

    /// The inputs and the target, unless the job is on arrays.
    #[inline]
    pub fn sequences(&self) -> Option<([&'a [T]; 2], &Target)> {
        match (self.a, &self.wanted) {
            (Input::Slice(a), Wanted::Sequence(target)) => Some(([a, self.b], target)),
            _ => None,
        }
    }

    #[inline]
    pub fn outputs(&self) -> usize {
        match &self.wanted {
            Wanted::Sequence(target) => target.len(),
            Wanted::Array(spans) => spans.iter().map(|span| span.target.len()).product(),
        }
    }

    /// The axes of a job on arrays.
    pub fn spans(&self) -> &'a [Span] {
        match self.wanted {
            Wanted::Sequence(_) => &[],
            Wanted::Array(spans) => spans,
        }
    }

    /// The most products that one output sums.
    #[inline]
    pub fn terms(&self) -> f64 {
        match &self.wanted {
            Wanted::Sequence(target) => target.terms(self.a.len(), self.b.len()),
            Wanted::Array(spans) => spans.iter().map(Span::terms).product(),
        }
    }

    #[inline]
    pub fn is_negacyclic(&self) -> bool {
        match &self.wanted {
            Wanted::Sequence(target) => target.is_negacyclic(),
            Wanted::Array(spans) => spans.iter().any(|span| span.target.is_negacyclic()),
        }
    }
}
