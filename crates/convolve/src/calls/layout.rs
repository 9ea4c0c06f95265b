//! Checks the shapes of two arrays against the options, and says what is wanted along each axis.

use std::cmp::Ordering;

use transform_core::dft::count_elements;

use super::options::Options;
use crate::job::{Span, Target};
use crate::{Boundary, Error, Mode, Result};

/// The axes of the latest job. They are kept so that a warm call does not allocate.
#[derive(Default)]
pub struct Layout {
    /// The shape of the output.
    pub shape: Vec<usize>,
    /// The axes that matter, which are those with more than one element, and their numbers.
    pub spans: Vec<Span>,
    pub axes: Vec<usize>,
    /// The shapes of the inputs, one after the other, and the number of outputs, while the rest is right for them.
    inputs: Vec<usize>,
    outputs: Option<usize>,
}

impl Layout {
    /// Returns the number of outputs. The options must be the same each time.
    #[inline]
    pub fn arrange(&mut self, options: &Options, a: &[usize], b: &[usize]) -> Result<usize> {
        if let Some(outputs) = self.outputs.filter(|_| a.len() == b.len() && self.inputs.iter().eq(a.iter().chain(b))) {
            return Ok(outputs);
        }
        self.outputs = None;
        self.inputs.clear();
        self.inputs.extend(a.iter().chain(b));
        self.arrange_anew(options, a, b).inspect(|&outputs| self.outputs = Some(outputs))
    }

    fn arrange_anew(&mut self, options: &Options, a: &[usize], b: &[usize]) -> Result<usize> {
        if a.len() != b.len() {
            return Err(Error::AxesMismatch { first: a.len(), second: b.len() });
        }
        options.check(a.len())?;
        let is_empty = a.contains(&0) || b.contains(&0);
        if !is_empty {
            check_cover(options, a, b)?;
        }
        self.shape.clear();
        self.spans.clear();
        self.axes.clear();
        for (axis, (&n, &m)) in a.iter().zip(b).enumerate() {
            let span = match options.place(axis) {
                Some(place) => options.span(place, [n, m]).map_err(|error| match error {
                    Error::WindowPastEnd { end, len, .. } if a.len() > 1 => {
                        Error::WindowPastEnd { axis: Some(axis), end, len }
                    }
                    other => other,
                })?,
                None => broadcast(axis, [n, m])?,
            };
            self.shape.push(span.target.len());
            if n > 1 || m > 1 || span.target.len() > 1 {
                self.spans.push(span);
                self.axes.push(axis);
            }
        }
        if !self.spans.iter().any(|span| span.convolved) {
            self.spans.push(Span::full([1, 1]));
        }
        count_elements(self.shape.iter().copied())
    }
}

/// Fails unless one array is at least as large as the other on every axis whose mode is `Valid`.
fn check_cover(options: &Options, a: &[usize], b: &[usize]) -> Result<()> {
    // As in `fftconvolve`, a named axis of one element is broadcast.
    let is_valid = |axis| options.place(axis).is_some_and(|place| options.mode.get(place) == Mode::Valid);
    let counts = |axis: usize| is_valid(axis) && (options.axes.is_none() || a[axis].min(b[axis]) > 1);
    let axis_where = |order| (0..a.len()).find(|&axis| counts(axis) && a[axis].cmp(&b[axis]) == order);
    match axis_where(Ordering::Less).zip(axis_where(Ordering::Greater)) {
        Some((shorter_axis, longer_axis)) => Err(Error::NoValidOverlap { shorter_axis, longer_axis }),
        None => Ok(()),
    }
}

fn broadcast(axis: usize, [first, second]: [usize; 2]) -> Result<Span> {
    let window = match (first, second) {
        (1, len) | (len, 1) => 0..len,
        _ if first == second => 0..first,
        _ => return Err(Error::NoBroadcast { axis, first, second }),
    };
    Ok(Span {
        lens: [first, second],
        convolved: false,
        target: Target::Window(window),
        boundary: Boundary::Zero,
        origin: 0,
    })
}
