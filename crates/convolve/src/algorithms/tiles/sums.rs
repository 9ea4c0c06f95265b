//! One tile as direct sums.

use std::ops::Range;

use super::cut::{Offsets, for_each_output, for_each_term};
use super::gather::gather;
use super::tiling::Way;
use super::worker::{Task, Worker};
use crate::Result;
use crate::algorithms::algebra::Algebra;
use crate::algorithms::direct::stencil::{ROWS, Stencil};

/// Shorter rows are copied faster than their two ends are.
const LONG_ROW_BYTES: usize = 512;

impl<A: Algebra> Worker<A> {
    pub fn sum_by_stencil(&mut self, algebra: &A, task: &Task<A::In>, width: usize, out: &mut [A::Out]) -> Result<()> {
        let (tiling, inner) = (task.tiling, task.tiling.inner_axes());
        let (row, line) = (self.cuts[inner[0]].clone(), self.cuts[inner[1]].clone());
        let (rows, count, channels) = (row.outputs.len(), line.outputs.len(), line.pitch.tile);
        let to_output = rows >= ROWS && count * channels >= width && line.pitch.out == channels;
        let stencil = |signal, pitch, taps, outputs: &Range<usize>| Stencil {
            signal,
            pitch,
            taps,
            columns: &tiling.columns,
            height: row.piece,
            rows: rows.max(ROWS),
            len: (outputs.len() * channels).max(width),
            out_pitch: if to_output { row.pitch.out } else { row.pitch.tile },
        };

        // What needs no padding is summed where it lies, and only the ends of its rows are copied.
        let middle = self.middle(task, width).filter(|_| to_output);
        let ends = middle.as_ref().map_or([0..count, 0..0], |(_, middle)| [0..middle.start, middle.end..count]);
        for end in ends.iter().filter(|end| !end.is_empty()) {
            self.pad_tile(algebra, tiling);
            let side = &mut self.sides[inner[1]].positions;
            *side = side.start + end.start as isize..side.end - (count - end.end) as isize;
            gather(task.signal, &self.sides, &mut self.tile[end.start * channels..]);
        }
        if !to_output {
            self.results.grow(tiling.tile_len, algebra.zero_out())?;
        }
        let mut run = |stencil: &Stencil<A::In>, out: &mut [A::Out]| match tiling.way {
            Way::Stencil { separable: true, .. } => self.passes.run(algebra, stencil, out),
            _ => algebra.stencil(stencil, out),
        };
        if let Some((signal, middle)) = middle {
            let stencil = stencil(signal, task.signal.stride(inner[0]) as usize, &self.taps, &middle);
            run(&stencil, &mut out[middle.start * channels..]);
        }
        for end in ends.iter().filter(|end| !end.is_empty()) {
            let first = Offsets { tile: end.start * channels, out: end.start * channels, ..Offsets::default() };
            let (tile, taps) = (&self.tile, &self.taps);
            for_each_output(&self.cuts, tiling.outer_axes(), first, &mut |at| {
                let out = if to_output { &mut out[at.out..] } else { &mut self.results[at.tile..] };
                run(&stencil(&tile[at.tile..], row.pitch.tile, &taps[at.taps..], end), out);
            });
        }
        if !to_output {
            self.scatter(algebra, false, out);
        }
        Ok(())
    }

    /// The outputs along a row whose terms all lie in the array, and the array from their first term on.
    fn middle<'a>(&self, task: &Task<'a, A::In>, width: usize) -> Option<(&'a [A::In], Range<usize>)> {
        let (values, inner) = (task.row_major?, task.tiling.inner_axes());
        let line = &self.cuts[inner[1]];
        let (Range { start, end }, count, channels) = (line.positions(), line.outputs.len(), line.pitch.tile);
        let margin = |outside: isize| if outside > 0 { (outside as usize).max(width.div_ceil(channels)) } else { 0 };
        let middle = margin(-start)..count.checked_sub(margin(end - line.len as isize))?;
        let is_worthwhile = middle.len() == count || middle.len() * channels * size_of::<A::In>() >= LONG_ROW_BYTES;
        if !is_worthwhile || middle.len() * channels < width || task.signal.stride(inner[1]) != channels as isize {
            return None;
        }
        let mut first = (start + middle.start as isize) * channels as isize;
        for (axis, cut) in self.cuts.iter().enumerate().filter(|&(axis, _)| axis != inner[1]) {
            let positions = cut.positions();
            if positions.start < 0
                || positions.end > cut.len as isize
                || (positions.len() > 1 && !inner.contains(&axis))
            {
                return None;
            }
            first += positions.start * task.signal.stride(axis);
        }
        Some((&values[first as usize..], middle))
    }

    pub fn sum_interleaved(&mut self, algebra: &A, task: &Task<A::In>, width: usize, out: &mut [A::Out]) -> Result<()> {
        self.gather_signal(algebra, task);
        let (tiling, block) = (task.tiling, ROWS * width);
        let line = &self.cuts[tiling.inner_axes()[0]];
        let count = line.outputs.len() * line.pitch.tile;
        self.results.grow(block, algebra.zero_out())?;
        for_each_output(&self.cuts, tiling.outer_axes(), Offsets::default(), &mut |at| {
            let in_rows = |start: usize, len: usize, out: &mut [A::Out]| {
                let (signal, taps, columns) = (&self.tile[at.tile + start..], &self.taps[at.taps..], &tiling.columns);
                let stencil = Stencil { signal, pitch: len, taps, columns, height: 1, rows: ROWS, len, out_pitch: len };
                algebra.stencil(&stencil, out);
            };
            // An odd number of vectors keeps the rows in different sets of the cache.
            let vectors = (count / block).checked_sub(1).map_or(0, |fewer| fewer | 1);
            if vectors > 0 {
                in_rows(0, vectors * width, &mut out[at.out..]);
            }
            for start in (vectors * block..count).step_by(block) {
                in_rows(start, width, &mut self.results);
                let len = block.min(count - start);
                out[at.out + start..][..len].copy_from_slice(&self.results[..len]);
            }
        });
        Ok(())
    }

    pub fn sum_by_rows(&mut self, algebra: &A, task: &Task<A::In>, out: &mut [A::Out]) -> Result<()> {
        self.gather_signal(algebra, task);
        let tiling = task.tiling;
        let (cuts, outer, zero) = (&self.cuts, tiling.outer_axes(), algebra.zero_out());
        let line = &cuts[tiling.inner_axes()[0]];
        let (filled, len, pitch) = (line.filled(), line.outputs.len(), line.pitch.out);
        let sum = |at: Offsets, out: &mut [A::Out]| {
            let (signal, taps) = (&self.tile[at.tile..][filled.clone()], &self.taps[at.taps..][..line.piece]);
            let [long, short] = if signal.len() >= taps.len() { [signal, taps] } else { [taps, signal] };
            algebra.direct(long, short, line.dropped() - filled.start, &mut out[..len]);
        };
        let adds_rows = outer.iter().any(|&axis| cuts[axis].sums);
        if pitch == 1 && !adds_rows {
            for_each_output(cuts, outer, Offsets::default(), &mut |at| sum(at, &mut out[at.out..]));
            return Ok(());
        }
        // Sums gather in rows with no gaps, which then go to their places.
        self.results.grow(tiling.tile_len, zero)?;
        if adds_rows {
            self.row.grow(len, zero)?;
            for_each_output(cuts, outer, Offsets::default(), &mut |at| self.results[at.tile..][..len].fill(zero));
            for_each_term(cuts, outer, Offsets::default(), Offsets::default(), &mut |output, term| {
                sum(term, &mut self.row);
                for (sum, &term) in self.results[output.tile..].iter_mut().zip(&self.row[..len]) {
                    *sum = algebra.accumulate(*sum, term, false);
                }
            });
        } else {
            for_each_output(cuts, outer, Offsets::default(), &mut |at| sum(at, &mut self.results[at.tile..]));
        }
        self.scatter(algebra, false, out);
        Ok(())
    }
}
