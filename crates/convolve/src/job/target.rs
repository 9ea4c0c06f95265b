//! The outputs that are wanted along one axis.

use std::ops::Range;

use transform_core::product::Wrap;

/// The outputs that are wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// A range of the linear product.
    Window(Range<usize>),
    /// The product modulo `x^period ∓ 1`.
    Wrapped(usize, Wrap),
}

impl Target {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Window(range) => range.len(),
            Self::Wrapped(period, _) => *period,
        }
    }

    /// The range of the linear product from which it is made, for inputs of these lengths.
    #[inline]
    pub fn window(&self, [n, m]: [usize; 2]) -> Range<usize> {
        match self {
            Self::Window(window) => window.clone(),
            Self::Wrapped(..) => 0..n + m - 1,
        }
    }

    /// The most products that one output sums, for inputs of these lengths.
    #[inline]
    pub fn terms(&self, n: usize, m: usize) -> f64 {
        let laps = match self {
            Self::Window(_) => 1,
            Self::Wrapped(period, _) => n.max(m).div_ceil(*period),
        };
        n.min(m) as f64 * laps as f64
    }

    #[inline]
    pub fn is_negacyclic(&self) -> bool {
        matches!(self, Self::Wrapped(_, Wrap::Negacyclic))
    }
}
