//! The strategy for results that always fit in the type of the inputs.

use super::Integer;
use super::inputs::{Extent, Inputs};
use super::multi_prime::{MultiPrime, Reconstruct};
use crate::algorithms::algebra::Algebra;
use crate::algorithms::direct::{SHORT, longer_first};
use crate::algorithms::partitioned::Partitioned;
use crate::algorithms::pipeline::Pipeline;
use crate::elements::strategy::{Filter, Strategy, Summation, exact_summation};
use crate::job::{Job, SumOfProducts};
use crate::{Explanation, Method, Result, SimdLevel};

/// A [`Reconstruct`] that makes a `T` of every coefficient.
pub trait SameType<T: Integer>: Reconstruct<T, Out = T> {
    /// The whole of a short product in scalars, if it has few taps.
    fn with_few_taps(&self, a: &[T], b: &[T], out: &mut [T]) -> bool;

    /// The whole product in vectors, if the inputs are short. Apart, so that shorter ones need no room on the stack.
    #[inline(never)]
    fn with_many_taps(&self, level: SimdLevel, a: &[T], b: &[T], out: &mut [T]) -> bool {
        let (any_words, [signal, taps]) =
            (Inputs::new(level, [Extent::of_type::<T>(); 2], 0.0, false), longer_first(a, b));
        let is_short = self.direct_cost(&any_words).is_short([a.len(), b.len()]);
        // Residues in words of 32 bits are summed where they lie, once they are seen to be reduced.
        let repays_a_look = Self::HAS_MODULUS && size_of::<T>() == 4;
        let inputs = || if repays_a_look { Inputs::of_full_product(signal, taps, level) } else { any_words };
        is_short.then(|| self.direct(&inputs(), signal, taps, 0, out)).is_some()
    }

    fn strategy(self, level: SimdLevel) -> Box<dyn Strategy<T>> {
        Box::new(Pipeline::new(MultiPrime::new(self, level)))
    }
}

impl<T: Integer, F: SameType<T>> Strategy<T> for Pipeline<MultiPrime<T, F>> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>> {
        self.algebra.finish().strategy(level)
    }
    fn zero(&self) -> T {
        T::default()
    }
    fn unplanned(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        let (finish, level) = (self.algebra.finish(), self.algebra.level());
        (a.len().max(b.len()) <= SHORT && finish.with_few_taps(a, b, out)) || finish.with_many_taps(level, a, b, out)
    }
    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        self.measured(job).run_into(job, out)
    }
    fn explain(&mut self, job: &Job<T>) -> Result<Explanation> {
        Pipeline::explain(self.measured(job), job)
    }
    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>> {
        let algebra = MultiPrime::for_stream(*self.algebra.finish(), taps, self.algebra.level());
        Ok(Box::new(Partitioned::new(algebra, taps, method, chunk_len)?))
    }
    fn summation(&self, sum: &SumOfProducts) -> Result<Option<Box<dyn Summation<T>>>> {
        exact_summation(MultiPrime::for_sums(*self.algebra.finish(), sum), sum)
    }
    fn forget_kernel(&mut self) {
        Pipeline::forget_kernel(self);
    }
    fn bytes(&self) -> usize {
        Pipeline::bytes(self)
    }
}
