//! Sums of products of operands that are kept as they are, for what has no transforms of a size that is known beforehand.
//!
//! With the first factors as the rows of one array, and the second ones backwards as those of another, the sum is one row of
//! their convolution. So it has every promise that a convolution has.

use std::any::Any;

use super::strategy::{Pair, Strategy, Summation, Values, values_mut, values_of};
use crate::Result;
use crate::job::{Job, Span, SumOfProducts, Target, Wanted};
use crate::memory::make_room;

pub struct Untransformed<T> {
    strategy: Box<dyn Strategy<T>>,
    sum: SumOfProducts,
    arrays: [Vec<T>; 2],
}

impl<T: Clone> Untransformed<T> {
    pub fn new(strategy: Box<dyn Strategy<T>>, sum: &SumOfProducts) -> Self {
        Self { strategy, sum: sum.clone(), arrays: Default::default() }
    }

    /// Calls `work` with the job whose outputs are the sum of `count` products, of which there is one at least.
    pub fn with_job<'a, R>(
        &mut self,
        count: usize,
        pair: &dyn Fn(usize) -> [&'a [T]; 2],
        work: impl FnOnce(&mut dyn Strategy<T>, &Job<T>) -> Result<R>,
    ) -> Result<R>
    where
        T: 'a,
    {
        let SumOfProducts { lens, ref target, method, threads, .. } = self.sum;
        for (side, array) in self.arrays.iter_mut().enumerate() {
            make_room(array, lens[side].saturating_mul(count))?;
            for row in 0..count {
                array.extend_from_slice(pair(if side == 0 { row } else { count - 1 - row })[side]);
                array.resize((row + 1) * lens[side], self.strategy.zero());
            }
        }
        let down = Span { target: Target::Window(count - 1..count), ..Span::full([count; 2]) };
        let spans = [down, Span { target: target.clone(), ..Span::full(lens) }];
        let wanted = if count == 1 { Wanted::Sequence(target.clone()) } else { Wanted::Array(&spans) };
        work(&mut *self.strategy, &Job { wanted, method, threads, ..Job::full(&self.arrays[0], &self.arrays[1]) })
    }
}

impl<T: Clone + Send + Sync + Any> Summation<T> for Untransformed<T> {
    fn blank(&self) -> Box<Values> {
        Box::new(Vec::<T>::new())
    }

    fn transform(&mut self, terms: &[T], values: &mut Values) -> Result<()> {
        let copy: &mut Vec<T> = values_mut(values);
        make_room(copy, terms.len()).map(|()| copy.extend_from_slice(terms))
    }

    fn sum(&mut self, pairs: &[Pair], out: &mut [T]) -> Result<()> {
        let pair = |index: usize| pairs[index].map(|values| &values_of::<Vec<T>>(values)[..]);
        self.with_job(pairs.len(), &pair, |strategy, job| strategy.convolve(job, out))
    }

    fn error_bound(&mut self, pairs: &[Pair]) -> Result<f64> {
        let pair = |index: usize| pairs[index].map(|values| &values_of::<Vec<T>>(values)[..]);
        self.with_job(pairs.len(), &pair, |strategy, job| strategy.error_bound(job))
    }
}
