//! What [`Convolver`](crate::Convolver) asks of each kind of element.

use crate::algorithms::algebra::Algebra;
use crate::algorithms::partitioned::Partitioned;
use crate::job::Job;
use crate::{Explanation, Method, Result, SimdLevel};

/// The convolutions of one kind of element, with their tables and scratch.
pub trait Strategy<T>: Send + Sync {
    /// A new one that shares nothing, at no SIMD level above `level`.
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>>;

    fn zero(&self) -> T;

    /// Makes a reversed kernel into the one that correlates.
    fn conjugate(&self, _values: &mut [T]) {}

    /// Tries the full product as direct sums, with no planning, if that is surely fastest. One input is short.
    fn unplanned(&self, _a: &[T], _b: &[T], _out: &mut [T]) -> bool {
        false
    }

    /// `out` has the length of the target.
    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()>;

    fn explain(&mut self, job: &Job<T>) -> Result<Explanation>;

    fn error_bound(&mut self, _job: &Job<T>) -> Result<f64> {
        Ok(0.0)
    }

    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>>;

    /// The next job with [`Job::same_kernel`] has another kernel.
    fn forget_kernel(&mut self);

    /// The heap memory held.
    fn bytes(&self) -> usize;
}

/// The state of a [`Stream`](crate::Stream).
pub trait Filter<T>: Send + Sync {
    /// Takes the next inputs, or passes the end of the signal if there are none,
    /// and writes the next outputs.
    fn advance(&mut self, input: Option<&[T]>, out: &mut [T]) -> Result<()>;
    fn reset(&mut self);
    /// For all the outputs of this whole signal.
    fn error_bound(&self, _signal: &[T]) -> Result<f64> {
        Ok(0.0)
    }
}

impl<T: Copy + Send + Sync, A: Algebra<In = T, Out = T>> Filter<T> for Partitioned<A> {
    fn advance(&mut self, input: Option<&[T]>, out: &mut [T]) -> Result<()> {
        self.feed(input, out.len(), &mut |outputs| {
            outputs.write_into(out);
            Ok(())
        })
    }

    fn reset(&mut self) {
        self.rewind();
    }
}
