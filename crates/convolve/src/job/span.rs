//! The axes of a job on arrays.

use std::ops::Range;

use transform_core::product::Wrap;

use super::target::Target;
use crate::Boundary;

/// What is wanted along one axis.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    /// The lengths of the two inputs.
    pub lens: [usize; 2],
    /// If not, output `k` comes from index `k` of each input, or from its only one.
    pub convolved: bool,
    pub target: Target,
    /// How the first input goes on past its ends.
    pub boundary: Boundary,
    /// The output of the linear product that comes first in a wrapped one.
    pub origin: usize,
}

impl Span {
    /// The full product.
    pub fn full([n, m]: [usize; 2]) -> Self {
        Self {
            lens: [n, m],
            convolved: true,
            target: Target::Window(0..n + m - 1),
            boundary: Boundary::Zero,
            origin: 0,
        }
    }

    /// The range of the linear product from which the target is made.
    pub fn window(&self) -> Range<usize> {
        self.target.window(self.lens)
    }

    /// The most products that one output sums along this axis.
    pub fn terms(&self) -> f64 {
        match (self.convolved, self.boundary) {
            (false, _) => 1.0,
            (true, Boundary::Zero) => self.target.terms(self.lens[0], self.lens[1]),
            (true, _) => self.lens[1] as f64,
        }
    }

    /// Where output `index` of [`window`](Self::window) goes in the target, and whether it is subtracted there.
    pub fn folded(&self, index: usize) -> (usize, bool) {
        match self.target {
            Target::Window(_) => (index, false),
            Target::Wrapped(period, wrap) => (
                (index + (period - self.origin % period)) % period,
                wrap == Wrap::Negacyclic && index / period % 2 == 1,
            ),
        }
    }
}
