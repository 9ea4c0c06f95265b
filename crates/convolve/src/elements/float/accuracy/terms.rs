//! The terms of some outputs.

use std::ops::Range;

/// Two sequences. Position `p` stands for output `p + offset` of their linear product.
#[derive(Clone, Copy)]
pub struct Terms<'a, T> {
    pub inputs: [&'a [T]; 2],
    pub offset: isize,
}

impl<'a, T> Terms<'a, T> {
    #[inline]
    pub fn lens(&self) -> [usize; 2] {
        self.inputs.map(<[T]>::len)
    }

    /// The output at a position that has terms.
    #[inline]
    pub fn output(&self, position: usize) -> usize {
        position.wrapping_add_signed(self.offset)
    }

    /// The outputs at such positions.
    pub fn outputs(&self, positions: &Range<usize>) -> Range<usize> {
        self.output(positions.start)..self.output(positions.end)
    }

    /// The part of `range` that has terms.
    pub fn within(&self, range: &Range<usize>) -> Range<usize> {
        let [n, m] = self.lens();
        let len = if n.min(m) == 0 { 0 } else { n + m - 1 };
        let position = |output: usize| (output as isize - self.offset).clamp(range.start as isize, range.end as isize);
        position(0) as usize..position(len) as usize
    }

    /// The terms whose factors lie in these parts of the inputs.
    pub fn among(self, [a, b]: [Range<usize>; 2]) -> Self {
        Self { offset: self.offset - (a.start + b.start) as isize, inputs: [&self.inputs[0][a], &self.inputs[1][b]] }
    }

    /// Without the factors that reach no position in `range`.
    pub fn reaching(self, range: &Range<usize>) -> Self {
        let (range, [n, m]) = (self.within(range), self.lens());
        if range.is_empty() {
            return self.among([0..0, 0..0]);
        }
        let Range { start, end } = self.outputs(&range);
        self.among([(start + 1).saturating_sub(m)..n.min(end), (start + 1).saturating_sub(n)..m.min(end)])
    }

    /// With input `side` second.
    pub fn with_taps(self, side: usize) -> Self {
        Self { inputs: [self.inputs[1 - side], self.inputs[side]], ..self }
    }

    /// With other values for input `side`.
    pub fn with_input(mut self, side: usize, values: &'a [T]) -> Self {
        self.inputs[side] = values;
        self
    }

    /// The length of the shortest cyclic product that has the outputs in `range`.
    pub fn cyclic_len(&self, range: &Range<usize>) -> usize {
        let ([n, m], Range { start, end }) = (self.lens(), self.outputs(range));
        end.max(n + m - 1 - start).max(n).max(m)
    }
}
