//! How outputs are handed over.

use std::ops::Range;

use transform_core::product::{STAGED, Wrap, on_stack};
use transform_core::support::for_each_part;

use super::algebra::Algebra;
use super::direct::SHORT;
use crate::Result;

/// Consecutive outputs, ready to be written.
pub struct Outputs<'a, T> {
    /// Their positions in the target.
    pub range: Range<usize>,
    /// How many threads it pays to write them with.
    pub threads: usize,
    /// Writes them from an offset in `range` on.
    pub write: &'a (dyn Fn(usize, &mut [T]) + Sync),
}

/// Receives all the outputs.
pub type Sink<'a, T> = &'a mut dyn FnMut(Outputs<T>) -> Result<()>;

/// Where the outputs go.
pub enum Destination<'a, T> {
    Slice(&'a mut [T]),
    InOrder(Sink<'a, T>),
    /// An array's then need the room of a few tiles, and not of a whole band.
    AnyOrder(Sink<'a, T>),
}

impl<T: Copy + Send> Destination<'_, T> {
    #[inline]
    pub fn receive(&mut self, outputs: Outputs<T>) -> Result<()> {
        match self {
            Self::Slice(out) => outputs.write_into(out),
            Self::InOrder(sink) | Self::AnyOrder(sink) => sink(outputs)?,
        }
        Ok(())
    }
}

impl<T: Copy + Send> Outputs<'_, T> {
    #[inline]
    pub fn write_into(&self, target: &mut [T]) {
        match (self.threads, &mut target[self.range.clone()]) {
            (1, out) => (self.write)(0, out),
            (threads, out) => for_each_part(threads, 0, out, self.write),
        }
    }

    /// Writes those of the first lap to the wrapped product, and adds the others, which must come later.
    #[inline]
    pub fn fold_into<A: Algebra<Out = T>>(&self, algebra: &A, wrap: Wrap, folded: &mut [T]) -> Result<()> {
        let first_lap = self.range.start.min(folded.len())..self.range.end.min(folded.len());
        // A few are faster in one strip with the others.
        let written = if first_lap.len() >= STAGED { first_lap.len() } else { 0 };
        match written {
            0 => folded[first_lap].fill(algebra.zero_out()),
            _ => Self { range: first_lap, ..*self }.write_into(folded),
        }
        let write = |offset, out: &mut [T]| (self.write)(written + offset, out);
        let rest = Outputs { range: self.range.start + written..self.range.end, threads: 1, write: &write };
        rest.for_each_strip(algebra.zero_out(), |position, strip| {
            fold(algebra, position, strip, wrap, folded);
            Ok(())
        })
    }

    /// Calls `visit` with a few at a time, and the position of the first.
    #[inline]
    pub fn for_each_strip(&self, blank: T, mut visit: impl FnMut(usize, &[T]) -> Result<()>) -> Result<()> {
        let mut through = |strip: &mut [T]| {
            for offset in (0..self.range.len()).step_by(strip.len()) {
                let len = strip.len().min(self.range.len() - offset);
                (self.write)(offset, &mut strip[..len]);
                visit(self.range.start + offset, &strip[..len])?;
            }
            Ok(())
        };
        // Clearing a whole strip would take longer than a few outputs do.
        match self.range.len() {
            ..=SHORT => on_stack::<_, _, SHORT>(blank, &mut through),
            _ => on_stack::<_, _, STAGED>(blank, &mut through),
        }
    }
}

/// Adds the outputs of the linear product from `position` on to the wrapped one.
#[inline]
pub fn fold<A: Algebra>(algebra: &A, position: usize, mut linear: &[A::Out], wrap: Wrap, folded: &mut [A::Out]) {
    let (mut lap, mut start) = (position / folded.len(), position % folded.len());
    while !linear.is_empty() {
        let subtract = wrap == Wrap::Negacyclic && lap % 2 == 1;
        for (sum, &term) in folded[start..].iter_mut().zip(linear) {
            *sum = algebra.accumulate(*sum, term, subtract);
        }
        (linear, lap, start) = (linear.get(folded.len() - start..).unwrap_or_default(), lap + 1, 0);
    }
}
