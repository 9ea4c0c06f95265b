//! The terms in which one element of an input is a factor, for the few elements that stay out of a transform.

use std::ops::Range;

use crate::Boundary;
use crate::job::{Job, Span, Target, Wanted};

/// Neighbouring outputs whose terms have neighbouring elements of the other input.
#[derive(Clone, Copy, Default)]
pub struct Run {
    pub output: usize,
    pub other: usize,
    pub len: usize,
    /// Whether the terms are subtracted.
    pub negated: bool,
}

pub struct Reach {
    spans: Vec<Span>,
    /// 0 for the first input, or 1.
    side: usize,
    /// Those of the current element, along each axis.
    runs: Vec<Vec<Run>>,
}

impl Reach {
    pub fn new<T>(job: &Job<T>, side: usize) -> Self {
        let spans = match &job.wanted {
            Wanted::Sequence(target) => {
                let lens = [job.a.len(), job.b.len()];
                vec![Span { lens, convolved: true, target: target.clone(), boundary: Boundary::Zero, origin: 0 }]
            }
            Wanted::Array(spans) => spans.to_vec(),
        };
        Self { runs: vec![Vec::new(); spans.len()], spans, side }
    }

    /// About how many terms an element has.
    pub fn terms(&self) -> f64 {
        let along = |span: &Span| match (span.convolved, span.lens[self.side], span.boundary) {
            (false, 2.., _) => 1,
            (true, _, Boundary::Zero) => span.lens[1 - self.side].min(span.window().len()),
            (true, _, _) if self.side == 0 => span.lens[1],
            _ => span.window().len(),
        };
        self.spans.iter().map(|span| along(span) as f64).product()
    }

    /// Calls `visit` with all the terms of the element at `index`, in row-major order.
    pub fn for_each(&mut self, mut index: usize, visit: &mut dyn FnMut(Run)) {
        for (span, runs) in self.spans.iter().zip(&mut self.runs).rev() {
            runs.clear();
            along(span, self.side, index % span.lens[self.side], runs);
            index /= span.lens[self.side];
        }
        self.combine(0, Run::default(), visit);
    }

    fn combine(&self, axis: usize, outer: Run, visit: &mut dyn FnMut(Run)) {
        let span = &self.spans[axis];
        for run in &self.runs[axis] {
            let output = outer.output * span.target.len() + run.output;
            let other = outer.other * span.lens[1 - self.side] + run.other;
            let run = Run { output, other, len: run.len, negated: outer.negated ^ run.negated };
            if axis + 1 == self.spans.len() {
                visit(run);
            } else {
                (0..run.len).for_each(|step| {
                    self.combine(axis + 1, Run { output: output + step, other: other + step, ..run }, visit)
                });
            }
        }
    }
}

/// Lists the runs along one axis.
fn along(span: &Span, side: usize, index: usize, runs: &mut Vec<Run>) {
    let (Range { start, end }, [n, m]) = (span.window(), span.lens);
    let (start, end, index) = (start as isize, end as isize, index as isize);
    // `len` elements of the other input from `other` on, whose outputs of the linear product start at `first`.
    let mut push = |first: isize, other: usize, len: usize| {
        let outputs = first.max(start)..end.min(first + len as isize);
        let mut output = outputs.start;
        while output < outputs.end {
            let (place, mut len) = ((output - start) as usize, (outputs.end - output) as usize);
            let (folded, negated) = span.folded(place);
            if let Target::Wrapped(period, _) = span.target {
                len = len.min(period - folded).min(period - place % period);
            }
            runs.push(Run { output: folded, other: other + (output - first) as usize, len, negated });
            output += len as isize;
        }
    };
    let other_len = span.lens[1 - side];
    if !span.convolved {
        return match span.lens[side] {
            1 => push(0, 0, other_len),
            _ => push(index, if other_len == 1 { 0 } else { index as usize }, 1),
        };
    }
    push(index, 0, other_len);
    if span.boundary == Boundary::Zero {
        return;
    }
    for position in (start + 1 - m as isize..0).chain(n as isize..end) {
        match span.boundary.index(position, n) {
            Some(element) if side == 1 => push(position + index, element, 1),
            element if element == Some(index as usize) => push(position, 0, m),
            _ => {}
        }
    }
}
