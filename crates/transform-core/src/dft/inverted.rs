//! A transform at the powers of `ω⁻¹`, by one at those of `ω`: `ω⁻ᵏ = ωⁿ⁻ᵏ`, so its input is read backwards.

use alloc::boxed::Box;
use core::ops::Range;

use crate::Result;
use crate::interface::transformer::{Direction, Needs, Order, Pointwise, Transformer, Workspace};
use crate::support::signals::Signals;

struct Inverted<E> {
    inner: Box<dyn Transformer<E>>,
    len: usize,
}

/// The transform of length `len` whose root is the inverse of that of `inner`.
pub fn inverted<E: 'static>(inner: Box<dyn Transformer<E>>, len: usize) -> Box<dyn Transformer<E>> {
    Box::new(Inverted { inner, len })
}

impl<E> Inverted<E> {
    /// The ranges whose reversal takes input `k` to the place of input `−k`.
    fn mirrors(&self, direction: Direction) -> impl Iterator<Item = Range<usize>> {
        let len = self.len;
        let first_end = if direction == Direction::Inverse(Order::BitReversed) { len.min(2) } else { len };
        core::iter::successors(Some(1..first_end), move |last| (last.end < len).then(|| last.end..2 * last.end))
    }
}

impl<E> Transformer<E> for Inverted<E> {
    fn needs(&self) -> Needs {
        self.inner.needs()
    }

    fn transform(&self, mut signals: Signals<E>, direction: Direction, workspace: Workspace<E>) -> Result<()> {
        self.mirrors(direction).for_each(|range| signals.reverse(range));
        self.inner.transform(signals, direction, workspace)
    }

    fn transform_one(&self, signal: &mut [E], direction: Direction, workspace: Workspace<E>) -> Result<()> {
        self.mirrors(direction).for_each(|range| signal[range].reverse());
        self.inner.transform_one(signal, direction, workspace)
    }

    fn multiply(&self, out: &mut [E], product: Pointwise<E>) {
        self.inner.multiply(out, product);
    }
}
