//! What [`Convolver`](crate::Convolver) asks of each kind of element.

use std::any::Any;

use crate::algorithms::algebra::Algebra;
use crate::algorithms::outputs::Destination;
use crate::algorithms::partitioned::Partitioned;
use crate::algorithms::spectra::{Accumulator, Spectral};
use crate::job::{Job, SumOfProducts};
use crate::{Explanation, Method, Result, SimdLevel};

/// The convolutions of one kind of element, with their tables and scratch.
pub trait Strategy<T>: Send + Sync {
    /// A new one that shares nothing, at no SIMD level above `level`.
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>>;

    fn zero(&self) -> T;

    /// Makes a reversed kernel into the one that correlates.
    fn conjugate(&self, _values: &mut [T]) {}

    /// Tries the full product as direct sums, with no plan, if the inputs are
    /// [short](crate::algorithms::costs::DirectCost::is_short). Neither is empty.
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

    /// How the outputs of two streams are mixed, if they can be.
    fn blend(&self) -> Option<Blend<T>> {
        None
    }

    /// `None` if the operands are better kept [as they are](super::untransformed).
    fn summation(&self, _sum: &SumOfProducts) -> Result<Option<Box<dyn Summation<T>>>> {
        Ok(None)
    }

    /// The next job with [`Job::same_kernel`] has another kernel.
    fn forget_kernel(&mut self);

    /// The heap memory held.
    fn bytes(&self) -> usize;
}

/// Mixes old outputs into new ones, from some place on in a fade of some length.
pub type Blend<T> = fn(&[T], &mut [T], usize, usize);

/// One channel of a [`Stream`](crate::Stream).
pub trait Filter<T>: Send + Sync {
    /// Takes the next inputs, or passes the end of the signal if there are none,
    /// and writes the next outputs.
    fn advance(&mut self, input: Option<&[T]>, out: &mut [T]) -> Result<()>;
    fn reset(&mut self);
    /// Goes on with the signal of another, and says so, if it has a quicker way than to be fed that.
    fn resume(&mut self, _other: &dyn Filter<T>, _has_same_taps: bool) -> bool {
        false
    }
    /// Itself, if another of its type can resume from it.
    fn as_any(&self) -> Option<&dyn Any> {
        None
    }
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

/// What a [`Spectrum`](crate::Spectrum) holds. Its type is known to the [`Summation`] that made it, which alone is given it.
pub type Values = dyn Any + Send + Sync;

/// The factors of one product.
pub type Pair<'a> = [&'a Values; 2];

pub fn values_of<V: Any>(values: &Values) -> &V {
    values.downcast_ref().expect("foreign spectra are refused")
}

pub fn values_mut<V: Any>(values: &mut Values) -> &mut V {
    values.downcast_mut().expect("foreign spectra are refused")
}

/// The state of [`Spectra`](crate::Spectra). What it is given has been checked, and no sum is empty.
pub trait Summation<T>: Send + Sync {
    fn blank(&self) -> Box<Values>;
    fn transform(&mut self, terms: &[T], values: &mut Values) -> Result<()>;
    fn sum(&mut self, pairs: &[Pair], out: &mut [T]) -> Result<()>;
    fn error_bound(&mut self, _pairs: &[Pair]) -> Result<f64> {
        Ok(0.0)
    }
}

/// Sums in an exact algebra, whose outputs are elements as they are.
pub fn exact_summation<T: Copy + Send + Sync, A: Spectral<In = T, Out = T>>(
    algebra: A,
    sum: &SumOfProducts,
) -> Result<Option<Box<dyn Summation<T>>>> {
    Ok(Accumulator::new(algebra, sum)?.map(|accumulator| Box::new(accumulator) as _))
}

impl<T: Copy + Send + Sync, A: Spectral<In = T, Out = T>> Summation<T> for Accumulator<A> {
    fn blank(&self) -> Box<Values> {
        Box::new(A::Spectrum::default())
    }

    fn transform(&mut self, terms: &[T], values: &mut Values) -> Result<()> {
        Accumulator::transform(self, terms, values_mut(values))
    }

    fn sum(&mut self, pairs: &[Pair], out: &mut [T]) -> Result<()> {
        Accumulator::sum(self, pairs.len(), &|index| pairs[index].map(values_of), Destination::Slice(out))
    }
}
