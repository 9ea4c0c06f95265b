//! Sums of several convolutions.

use super::target::Target;
use crate::{Method, SimdLevel};

/// What is known of some sums of products before their operands are.
#[derive(Clone, Debug)]
pub struct SumOfProducts {
    /// The most terms in the first and in the second factor of each product. Neither is 0.
    pub lens: [usize; 2],
    /// The most products in one sum.
    pub products: usize,
    pub target: Target,
    pub method: Method,
    pub threads: usize,
    pub level: SimdLevel,
}

impl SumOfProducts {
    /// The most products of terms that one output sums.
    pub fn terms(&self) -> f64 {
        self.target.terms(self.lens[0], self.lens[1]) * self.products as f64
    }
}
