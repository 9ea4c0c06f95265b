//! A ring that breaks its laws. Making a convolver cannot fail, so each use of it does.

use crate::elements::strategy::{Filter, Strategy};
use crate::job::Job;
use crate::{Error, Explanation, Method, Result, SimdLevel};

#[derive(Clone)]
pub struct Broken<T> {
    pub zero: T,
    pub error: Error,
}

impl<T: Copy + Send + Sync + 'static> Strategy<T> for Broken<T> {
    fn at_level(&self, _: SimdLevel) -> Box<dyn Strategy<T>> {
        Box::new(self.clone())
    }
    fn zero(&self) -> T {
        self.zero
    }
    fn convolve(&mut self, _: &Job<T>, _: &mut [T]) -> Result<()> {
        Err(self.error.clone())
    }
    fn explain(&mut self, _: &Job<T>) -> Result<Explanation> {
        Err(self.error.clone())
    }
    fn error_bound(&mut self, _: &Job<T>) -> Result<f64> {
        Err(self.error.clone())
    }
    fn stream(&self, _: &[T], _: Method, _: usize) -> Result<Box<dyn Filter<T>>> {
        Err(self.error.clone())
    }
    fn forget_kernel(&mut self) {}
    fn bytes(&self) -> usize {
        0
    }
}
