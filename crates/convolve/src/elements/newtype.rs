//! Elements that are convolved as the words inside them.

use super::strategy::{Filter, Pair, Strategy, Summation, Values};
use crate::job::grid::Transparent;
use crate::job::{Input, Job, SumOfProducts};
use crate::{Explanation, Method, Result, SimdLevel};

/// A type that is convolved as the word inside it.
pub trait Newtype: Sized + 'static {
    type Inner;
    const ZERO: Self;
    const TRANSPARENT: Transparent<Self, Self::Inner>;
    fn view(values: &[Self]) -> &[Self::Inner];
    fn view_mut(values: &mut [Self]) -> &mut [Self::Inner];
}

/// The strategy, the filter or the summation of a word, for a [`Newtype`] of it.
pub struct Viewed<Inner: ?Sized>(pub Box<Inner>);

fn viewed<'a, T: Newtype>(job: &Job<'a, T>) -> Job<'a, T::Inner> {
    let a = match job.a {
        Input::Slice(values) => Input::Slice(T::view(values)),
        Input::Grid(grid) => Input::Grid(grid.viewed(T::TRANSPARENT)),
    };
    Job { a, same_kernel: job.same_kernel, ..job.on(&[], T::view(job.b)) }
}

impl<T: Newtype> Strategy<T> for Viewed<dyn Strategy<T::Inner>> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>> {
        Box::new(Self(self.0.at_level(level)))
    }
    fn zero(&self) -> T {
        T::ZERO
    }
    fn unplanned(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        self.0.unplanned(T::view(a), T::view(b), T::view_mut(out))
    }
    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        self.0.convolve(&viewed(job), T::view_mut(out))
    }
    fn explain(&mut self, job: &Job<T>) -> Result<Explanation> {
        self.0.explain(&viewed(job))
    }
    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>> {
        Ok(Box::new(Viewed(self.0.stream(T::view(taps), method, chunk_len)?)))
    }
    fn summation(&self, sum: &SumOfProducts) -> Result<Option<Box<dyn Summation<T>>>> {
        Ok(self.0.summation(sum)?.map(|inner| Box::new(Viewed(inner)) as _))
    }
    fn forget_kernel(&mut self) {
        self.0.forget_kernel();
    }
    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

impl<T: Newtype> Filter<T> for Viewed<dyn Filter<T::Inner>> {
    fn advance(&mut self, input: Option<&[T]>, out: &mut [T]) -> Result<()> {
        self.0.advance(input.map(T::view), T::view_mut(out))
    }
    fn reset(&mut self) {
        self.0.reset();
    }
}

impl<T: Newtype> Summation<T> for Viewed<dyn Summation<T::Inner>> {
    fn blank(&self) -> Box<Values> {
        self.0.blank()
    }
    fn transform(&mut self, terms: &[T], values: &mut Values) -> Result<()> {
        self.0.transform(T::view(terms), values)
    }
    fn sum(&mut self, pairs: &[Pair], out: &mut [T]) -> Result<()> {
        self.0.sum(pairs, T::view_mut(out))
    }
}
