//! One transform product and its place among the outputs, for an algebra that [guards](super::algebra::Algebra::guarded) it.

use std::ops::Range;

use transform_core::product::{Shape, Wrap};

/// How one range of outputs is computed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Direct,
    /// One product, which may wrap round on to outputs that are not wanted.
    Single(Shape),
    /// Overlap-save: a product for each block of the longer input.
    Blocks(Shape),
}

impl Step {
    pub fn shape(self) -> Option<Shape> {
        match self {
            Self::Direct => None,
            Self::Single(shape) | Self::Blocks(shape) => Some(shape),
        }
    }
}

/// The inputs are sequences, or the rows of boxes laid end to end with zeros between them.
pub struct Product<'a, T> {
    pub inputs: [&'a [T]; 2],
    /// The outermost first. Along the last, neighbours are adjacent everywhere.
    pub axes: &'a [Extent],
    pub shape: &'a Shape,
    /// The small products that mend its ends, if they count as part of it.
    pub corners: [Option<Step>; 2],
    /// If the outputs are those of the product modulo `x^len ∓ 1`, and not of the linear one.
    pub wrap: Option<Wrap>,
    pub threads: usize,
}

/// One axis of a product.
#[derive(Clone)]
pub struct Extent {
    /// The distance between neighbours in the inputs and in their product.
    pub pitch: usize,
    /// The same where the outputs are written.
    pub out_pitch: usize,
    /// The indices at which each input has terms. The rest is padding.
    pub terms: [Range<usize>; 2],
    pub outputs: Range<usize>,
}

impl Extent {
    /// The only one of two sequences.
    #[inline]
    pub fn of_sequences<T>([a, b]: [&[T]; 2], outputs: Range<usize>) -> [Self; 1] {
        [Self { pitch: 1, out_pitch: 1, terms: [0..a.len(), 0..b.len()], outputs }]
    }
}

impl<'a, T> Product<'a, T> {
    /// One that neither wraps nor has corners.
    #[inline]
    pub fn linear(inputs: [&'a [T]; 2], axes: &'a [Extent], shape: &'a Shape, threads: usize) -> Self {
        Self { inputs, axes, shape, corners: [None; 2], wrap: None, threads }
    }

    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        let corners = self.corners.iter().filter_map(|corner| match corner {
            Some(Step::Single(shape)) => Some(shape),
            _ => None,
        });
        corners.chain([self.shape])
    }

    /// The length of a product that wraps, and whether its second lap is subtracted.
    pub fn period(&self) -> Option<(usize, bool)> {
        self.wrap.map(|wrap| (self.shape.len, wrap == Wrap::Negacyclic))
    }

    /// From the first output to the last, in the product.
    #[inline]
    pub fn outputs(&self) -> Range<usize> {
        let place = |index: fn(&Range<usize>) -> usize| {
            self.axes.iter().map(|axis| index(&axis.outputs) * axis.pitch).sum::<usize>()
        };
        place(|outputs| outputs.start)..place(|outputs| outputs.end - 1) + 1
    }

    /// The distance between rows, if there are several.
    pub fn pitch(&self) -> Option<usize> {
        self.axes.iter().rev().nth(1).map(|axis| axis.pitch)
    }

    /// Calls `visit` with each row of outputs, and its distance in the product from the first output.
    #[inline]
    pub fn for_each_row<U>(&self, out: &mut [U], mut visit: impl FnMut(usize, &mut [U])) {
        let first = self.outputs().start;
        rows(self.axes, &|axis| axis.outputs.clone(), [0; 2], &mut |row, place| {
            visit(row.start - first, &mut out[place..][..row.len()]);
        });
    }

    /// Calls `visit` with those distances alone.
    pub fn for_each_output_row(&self, mut visit: impl FnMut(Range<usize>)) {
        let first = self.outputs().start;
        rows(self.axes, &|axis| axis.outputs.clone(), [0; 2], &mut |row, _| visit(row.start - first..row.end - first));
    }

    /// Calls `visit` with each row of terms of input `side`. If the product wraps, the first has two laps.
    pub fn for_each_term_row(&self, side: usize, mut visit: impl FnMut(Range<usize>)) {
        for lap in 0..if side == 0 && self.wrap.is_some() { 2 } else { 1 } {
            rows(self.axes, &|axis| axis.terms[side].clone(), [lap * self.shape.len, 0], &mut |row, _| visit(row));
        }
    }
}

/// Visits the rows of a box, with their places among the outputs if that is the box.
fn rows(
    axes: &[Extent],
    side: &dyn Fn(&Extent) -> Range<usize>,
    [start, place]: [usize; 2],
    visit: &mut dyn FnMut(Range<usize>, usize),
) {
    match axes {
        [] => {}
        [last] => visit(start + side(last).start..start + side(last).end, place),
        [axis, inner @ ..] => {
            for (step, index) in side(axis).enumerate() {
                rows(inner, side, [start + index * axis.pitch, place + step * axis.out_pitch], visit);
            }
        }
    }
}

/// The period along one axis, and what `x` to that power is.
pub type Period = (usize, Wrap);

/// One product of boxes, for an algebra that has [transforms of its own](super::algebra::Algebra::periodic) for it.
pub struct BoxProduct<'a, T> {
    pub periods: &'a [Period],
    pub inputs: [&'a [T]; 2],
    /// Whether the second is what it was the last time.
    pub same_kernel: bool,
    pub threads: usize,
}
