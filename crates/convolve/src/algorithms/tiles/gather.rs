//! Copies a box of an array into a tile, reading past the array's ends by the boundary rule.

use std::ops::Range;

use transform_core::dft::count_elements;

use super::cut::Cut;
use super::transposed::copy_transposed;
use crate::job::Span;
use crate::job::grid::Grid;
use crate::memory::filled;
use crate::{Boundary, Result};

/// Shorter lines cost more in calls than they save in strides.
pub const LONG_LINE: usize = 8;

/// One axis of a box.
#[derive(Clone)]
pub struct Side {
    pub positions: Range<isize>,
    pub boundary: Boundary,
    /// The distance between neighbours in the copy.
    pub pitch: usize,
}

impl Side {
    pub fn of_signal(cut: &Cut) -> Self {
        Self { positions: cut.positions(), boundary: cut.boundary, pitch: cut.pitch.tile }
    }

    /// The indices that it has of an axis of this length.
    #[inline]
    fn inside(&self, len: usize) -> Range<usize> {
        let [start, end] =
            [self.positions.start, self.positions.end].map(|position| position.clamp(0, len as isize) as usize);
        start..end
    }

    /// Its positions past the ends of such an axis, with the index that stands at each, unless zeros do.
    #[inline]
    fn outside(&self, len: usize) -> impl Iterator<Item = (isize, usize)> {
        let Range { start, end } = self.positions;
        let positions = (start..end.min(0)).chain(start.max(len as isize)..end);
        positions.map_while(move |position| Some((position, self.boundary.index(position, len)?)))
    }

    #[inline]
    fn place(&self, position: isize) -> usize {
        (position - self.positions.start) as usize * self.pitch
    }

    pub fn of_kernel(cut: &Cut) -> Self {
        let Range { start, end } = cut.kernel_indices();
        Self { positions: start as isize..end as isize, boundary: Boundary::Zero, pitch: cut.pitch.taps }
    }
}

/// Copies the box whose axes are `sides`. Where the boundary is zero, `tile` is left as it is.
pub fn gather<T: Copy>(source: Grid<T>, sides: &[Side], tile: &mut [T]) {
    let last = sides.len() - 1;
    let length = |axis: usize| sides[axis].positions.len().min(LONG_LINE);
    let line =
        (0..=last).min_by_key(|&axis| (LONG_LINE - length(axis), source.stride(axis).unsigned_abs())).unwrap_or(last);
    // Channels that lie side by side in both move as one.
    let has_cells = line != last
        && sides[last].positions == (0..source.len(last) as isize)
        && (sides[last].pitch, sides[line].pitch) == (1, source.len(last))
        && source.slice(line, 0..0, Some(last)).is_some();
    Gather { sides, line, cell: has_cells.then_some(last) }.planes(source, 0, tile);
}

/// All that the outputs reach of the first input, past its ends too.
pub fn continued<T: Copy>(values: &[T], spans: &[Span], zero: T) -> Result<Vec<T>> {
    let mut sides: Vec<_> = spans.iter().map(|span| Side::of_signal(&Cut::whole(span, false))).collect();
    let mut copy = filled(count_elements(sides.iter().map(|side| side.positions.len()))?, zero)?;
    sides.iter_mut().rev().fold(1, |pitch, side| {
        side.pitch = pitch;
        pitch * side.positions.len()
    });
    gather(Grid::of_slice(values, spans.iter().map(|span| span.lens[0]), &mut Vec::new()), &sides, &mut copy);
    Ok(copy)
}

struct Gather<'a> {
    sides: &'a [Side],
    line: usize,
    cell: Option<usize>,
}

impl Gather<'_> {
    /// The first axis from `axis` on that is not part of a line.
    fn next_axis(&self, axis: usize) -> Option<usize> {
        (axis..self.sides.len()).find(|&axis| axis != self.line && Some(axis) != self.cell)
    }

    fn planes<T: Copy>(&self, source: Grid<T>, from: usize, tile: &mut [T]) {
        let Some(axis) = self.next_axis(from) else { return self.line(source, tile) };
        let (side, next) = (&self.sides[axis], self.next_axis(axis + 1));
        let Range { start, end } = side.positions;
        let done = next.is_none().then(|| self.dense_lines(source, axis, tile)).flatten().unwrap_or(start..start);
        for position in (start..done.start).chain(done.end..end) {
            if let Some(index) = side.boundary.index(position, source.len(axis)) {
                self.planes(source.at(axis, index), axis + 1, &mut tile[side.place(position)..]);
            }
        }
    }

    /// Copies the lines that are inside the array along `axis`, and returns their positions,
    /// if they have no gaps. This is [`line`](Self::line) with its checks out of the loop.
    fn dense_lines<T: Copy>(&self, source: Grid<T>, axis: usize, tile: &mut [T]) -> Option<Range<isize>> {
        let (rows, line) = (&self.sides[axis], &self.sides[self.line]);
        let (row_indices, indices) = (rows.inside(source.len(axis)), line.inside(source.len(self.line)));
        if row_indices.is_empty() || indices.is_empty() {
            return None;
        }
        let runs = source.slices(axis, row_indices.clone(), self.line, indices.clone(), self.cell)?;
        let offset = line.place(indices.start as isize);
        if self.cell.is_none() && rows.pitch == 1 {
            copy_transposed(runs, &mut tile[rows.place(row_indices.start as isize) + offset..], line.pitch);
        } else {
            for (run, row) in runs.zip(row_indices.clone()) {
                let tile = &mut tile[rows.place(row as isize)..];
                match (self.cell, line.pitch) {
                    (Some(_), _) | (_, 1) => tile[offset..][..run.len()].copy_from_slice(run),
                    (_, pitch) => copy_transposed([run].into_iter(), &mut tile[offset..], pitch),
                }
                if self.cell.is_some() && line.boundary != Boundary::Zero {
                    self.margins(source.at(axis, row), tile);
                }
            }
        }
        if self.cell.is_none() {
            // Column by column, the boundary rule is asked once for all the rows.
            for (position, index) in line.outside(source.len(self.line)) {
                let places = tile[rows.place(row_indices.start as isize) + line.place(position)..].iter_mut();
                let column = source.at(self.line, index).line(axis, row_indices.clone());
                places.step_by(rows.pitch.max(1)).zip(column).for_each(|(copy, value)| *copy = *value);
            }
        }
        Some(row_indices.start as isize..row_indices.end as isize)
    }

    fn line<T: Copy>(&self, source: Grid<T>, tile: &mut [T]) {
        let side = &self.sides[self.line];
        let indices = side.inside(source.len(self.line));
        match source.slice(self.line, indices.clone(), self.cell).filter(|_| self.cell.is_some() || side.pitch == 1) {
            Some([]) => {}
            Some(run) => tile[side.place(indices.start as isize)..][..run.len()].copy_from_slice(run),
            None if side.pitch == 1 && !indices.is_empty() => {
                let copy = |copies: &mut [T], start: usize| {
                    let values = source.line(self.line, start..start + copies.len());
                    copies.iter_mut().zip(values).for_each(|(copy, value)| *copy = *value);
                };
                // The compiler unrolls a loop of known length.
                let (groups, rest) =
                    tile[side.place(indices.start as isize)..][..indices.len()].as_chunks_mut::<LONG_LINE>();
                groups
                    .iter_mut()
                    .zip((indices.start..).step_by(LONG_LINE))
                    .for_each(|(group, start)| copy(group, start));
                copy(rest, indices.end - rest.len());
            }
            None => source
                .line(self.line, indices.clone())
                .zip(indices)
                .for_each(|(value, index)| tile[side.place(index as isize)] = *value),
        }
        if side.boundary != Boundary::Zero {
            self.margins(source, tile);
        }
    }

    /// Copies what a line has past the ends of the array.
    fn margins<T: Copy>(&self, source: Grid<T>, tile: &mut [T]) {
        let side = &self.sides[self.line];
        for (position, index) in side.outside(source.len(self.line)) {
            let element = source.at(self.line, index);
            let tile = &mut tile[side.place(position)..];
            match self.cell {
                Some(cell) => {
                    tile.iter_mut().zip(element.line(cell, 0..side.pitch)).for_each(|(copy, value)| *copy = *value)
                }
                None => tile[0] = *element.first(),
            }
        }
    }
}
