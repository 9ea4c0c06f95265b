//! Convolution of plain integers: exact, or an error if an output does not fit.

use std::cell::Cell;

use super::inputs::Inputs;
use super::multi_prime::{MultiPrime, Reconstruct};
use super::spectra::Rows;
use super::wide::{Widen, narrow};
use super::wrapping::Truncate;
use super::{Integer, checked_stream};
use crate::algorithms::algebra::Algebra;
use crate::algorithms::direct::{SHORT, longer_first, terms, with_few_taps};
use crate::algorithms::outputs::Destination;
use crate::algorithms::pipeline::Pipeline;
use crate::algorithms::spectra::Accumulator;
use crate::elements::strategy::{Filter, Pair, Strategy, Summation, Values, values_mut, values_of};
use crate::job::{Job, SumOfProducts};
use crate::{Explanation, Method, Result, SimdLevel};

/// From this many products, a look at the inputs takes less than the vectors save.
const MANY_TERMS: usize = 64;

/// See [`Strategy::unplanned`]. Gives up if even a partial sum overflows.
#[inline]
fn unplanned<T: Integer>(a: &[T], b: &[T], out: &mut [T], level: SimdLevel) -> bool {
    if a.len() * b.len() >= MANY_TERMS && unchecked(level, a, b, out) {
        return true;
    }
    if const { size_of::<T>() <= 8 } {
        let fits = Cell::new(true);
        let add_product = |sum: T, x, y| {
            sum.checked_add_product(x, y).unwrap_or_else(|| {
                fits.set(false);
                sum
            })
        };
        if with_few_taps(a, b, out, T::default(), add_product, |sum| sum) {
            return fits.get();
        }
    }
    out.iter_mut().enumerate().all(|(k, output)| {
        let sum = terms(a, b, k).try_fold(T::default(), |sum, (x, y)| sum.checked_add_product(x, y));
        sum.map(|sum| *output = sum).is_some()
    })
}

/// The whole of `a·b`, if the inputs are too small for any output to wrap.
#[inline(never)]
fn unchecked<T: Integer>(level: SimdLevel, a: &[T], b: &[T], out: &mut [T]) -> bool {
    let [signal, taps] = longer_first(a, b);
    let inputs = Inputs::of_full_product(signal, taps, level);
    inputs.must_fit::<T>().then(|| Truncate.direct(&inputs, signal, taps, 0, out)).is_some()
}

pub struct Checked<T: Integer> {
    /// For inputs so small that no output can overflow.
    surely_fitting: Pipeline<MultiPrime<T, Truncate>>,
    whole: Pipeline<MultiPrime<T, Widen>>,
}

impl<T: Integer> Checked<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self {
            surely_fitting: Pipeline::new(MultiPrime::new(Truncate, level)),
            whole: Pipeline::new(MultiPrime::new(Widen, level)),
        }
    }

    /// Says whether every output must fit, and tells that pipeline or the other about the inputs.
    fn measure(&mut self, job: &Job<T>) -> bool {
        let inputs = Inputs::of(job, self.whole.algebra.level());
        let must_fit = inputs.must_fit::<T>();
        if must_fit {
            self.surely_fitting.algebra.expect_job(job, inputs)
        } else {
            self.whole.algebra.expect_job(job, inputs)
        }
        must_fit
    }
}

impl<T: Integer> Strategy<T> for Checked<T> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>> {
        Box::new(Self::new(level))
    }

    fn zero(&self) -> T {
        T::default()
    }

    fn unplanned(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        a.len().max(b.len()) <= SHORT && unplanned(a, b, out, self.whole.algebra.level())
    }

    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        if self.measure(job) {
            return self.surely_fitting.run_into(job, out);
        }
        let mut overflow = Ok(());
        self.whole.run_to(job, Destination::AnyOrder(&mut |outputs| narrow(&outputs, out, &mut overflow)))?;
        overflow
    }

    fn explain(&mut self, job: &Job<T>) -> Result<Explanation> {
        if self.measure(job) { self.surely_fitting.explain(job) } else { self.whole.explain(job) }
    }

    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>> {
        checked_stream::stream(self.whole.algebra.level(), taps, method, chunk_len)
    }

    fn summation(&self, sum: &SumOfProducts) -> Result<Option<Box<dyn Summation<T>>>> {
        Ok(Accumulator::new(MultiPrime::for_sums(Widen, sum), sum)?.map(|whole| Box::new(CheckedSums(whole)) as _))
    }

    fn forget_kernel(&mut self) {
        self.surely_fitting.forget_kernel();
        self.whole.forget_kernel();
    }

    fn bytes(&self) -> usize {
        self.surely_fitting.bytes() + self.whole.bytes()
    }
}

/// It has primes enough for any operands of the type.
struct CheckedSums<T: Integer>(Accumulator<MultiPrime<T, Widen>>);

impl<T: Integer> Summation<T> for CheckedSums<T> {
    fn blank(&self) -> Box<Values> {
        Box::new(Rows::default())
    }

    fn transform(&mut self, terms: &[T], values: &mut Values) -> Result<()> {
        self.0.transform(terms, values_mut(values))
    }

    fn sum(&mut self, pairs: &[Pair], out: &mut [T]) -> Result<()> {
        let mut overflow = Ok(());
        let destination = Destination::InOrder(&mut |outputs| narrow(&outputs, out, &mut overflow));
        self.0.sum(pairs.len(), &|index| pairs[index].map(values_of), destination)?;
        overflow
    }
}
