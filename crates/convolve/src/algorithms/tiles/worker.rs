//! Convolves tiles, on one thread.

use std::ops::Range;

use transform_core::backend::{Buffer, Factor, Operand};

use super::cut::{Cut, Offsets, for_each_output, for_each_term};
use super::gather::{LONG_LINE, Side, gather};
use super::tiling::{Tiling, Way};
use crate::Result;
use crate::algorithms::algebra::Algebra;
use crate::algorithms::stencil::{ROWS, Stencil};
use crate::job::grid::Grid;
use crate::memory::make_room;

/// Reading a product takes a set-up that a row of this many outputs outweighs.
const LONG_ROW: usize = 384;

/// What all the workers of a job share.
pub struct Task<'a, T> {
    pub tiling: &'a Tiling,
    pub signal: Grid<'a, T>,
    pub kernel: Grid<'a, T>,
    /// Whether transformed kernels are used more than once, and so kept in slots.
    pub keeps_kernels: bool,
    /// For each product.
    pub threads: usize,
}

pub struct Worker<A: Algebra> {
    /// The tiling's, at the current tile. Empty until a tiling is taken up.
    cuts: Vec<Cut>,
    sides: Vec<Side>,
    axes: Vec<usize>,
    tile: Buffer<A::In>,
    /// Along each axis, the part of `tile` that may not be zero.
    filled: Vec<Range<usize>>,
    taps: Buffer<A::In>,
    /// Laid out as `tile` is.
    results: Buffer<A::Out>,
    row: Buffer<A::Out>,
    /// Whether each slot holds its piece of a kernel.
    loaded: Vec<bool>,
}

impl<A: Algebra> Worker<A> {
    pub fn new() -> Self {
        Self {
            cuts: Vec::new(),
            sides: Vec::new(),
            axes: Vec::new(),
            tile: Buffer::new(),
            filled: Vec::new(),
            taps: Buffer::new(),
            results: Buffer::new(),
            row: Buffer::new(),
            loaded: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.tile.bytes() + self.taps.bytes() + self.results.bytes() + self.row.bytes() + self.loaded.capacity()
    }

    pub fn forget_tiling(&mut self) {
        self.cuts.clear();
        self.filled.clear();
        self.forget_kernels();
    }

    pub fn forget_kernels(&mut self) {
        self.loaded.clear();
    }

    /// Computes some tiles into `out`, which starts at the first one's first output.
    pub fn run(&mut self, algebra: &mut A, task: &Task<A::In>, tiles: Range<usize>, out: &mut [A::Out]) -> Result<()> {
        self.prepare(algebra, task)?;
        let (tiling, mut origin) = (task.tiling, None);
        for tile in tiles {
            let (mut rest, mut at) = (tile, Offsets::default());
            for cut in self.cuts.iter_mut().rev() {
                let tiles = cut.tiles();
                cut.go_to_tile(rest % tiles);
                rest /= tiles;
                at.out += cut.outputs.start * cut.pitch.out;
                at.kernel += if cut.kernel_varies { cut.outputs.start * cut.pitch.kernel } else { 0 };
            }
            let is_first = origin.is_none();
            let out = &mut out[at.out - *origin.get_or_insert(at.out)..];
            if let Way::Product { .. } = tiling.way {
                self.multiply(algebra, task, at.kernel, out)?;
                continue;
            }
            self.gather_signal(algebra, task);
            if is_first || tiling.kernels > 1 {
                self.gather_kernel(task);
            }
            match tiling.way {
                Way::Stencil { width } if const { cfg!(feature = "ndarray") } => {
                    self.sum_by_stencil(algebra, tiling, width, out)?
                }
                _ => self.sum_by_rows(algebra, tiling, out)?,
            }
        }
        Ok(())
    }

    fn prepare(&mut self, algebra: &mut A, task: &Task<A::In>) -> Result<()> {
        let tiling = task.tiling;
        if self.cuts.is_empty() {
            self.tile.grow(tiling.tile_len, algebra.zero_in())?;
            self.taps.grow(tiling.taps_len, algebra.zero_in())?;
            self.cuts.extend_from_slice(&tiling.cuts);
        }
        let Way::Product { shape, domain } = tiling.way else { return Ok(()) };
        let slots = if task.keeps_kernels { tiling.kernels * tiling.pieces() } else { 0 };
        algebra.select(domain);
        algebra.multiplier().prepare(shape, slots, task.threads)?;
        if self.loaded.len() != slots {
            make_room(&mut self.loaded, slots)?;
            self.loaded.resize(slots, false);
        }
        Ok(())
    }

    fn gather_signal(&mut self, algebra: &A, task: &Task<A::In>) {
        // Neighbouring tiles mostly have their padding in the same places, at least along the inner axes.
        let is_new = |&axis: &usize| self.filled.get(axis) != Some(&self.cuts[axis].filled());
        let (order, tile) = (&task.tiling.order, &mut self.tile[..task.tiling.tile_len]);
        if order.iter().any(is_new) {
            let has_padding = |&axis: &usize| self.cuts[axis].filled().len() < self.cuts[axis].extent;
            let stale = order[1..].iter().any(is_new) && order[1..].iter().any(has_padding);
            let (kept, pitch) =
                (if stale { 0..0 } else { self.cuts[order[0]].filled() }, self.cuts[order[0]].pitch.tile);
            tile[..kept.start * pitch].fill(algebra.zero_in());
            tile[kept.end * pitch..].fill(algebra.zero_in());
            self.filled.clear();
            self.filled.extend(self.cuts.iter().map(Cut::filled));
        }
        self.sides.clear();
        self.sides.extend(self.cuts.iter().map(Side::of_signal));
        gather(task.signal, &self.sides, &mut self.tile);
    }

    fn gather_kernel(&mut self, task: &Task<A::In>) {
        self.sides.clear();
        self.sides.extend(self.cuts.iter().map(Side::of_kernel));
        gather(task.kernel, &self.sides, &mut self.taps);
    }

    fn sum_by_stencil(&mut self, algebra: &A, tiling: &Tiling, width: usize, out: &mut [A::Out]) -> Result<()> {
        let (cuts, inner) = (&self.cuts, tiling.inner_axes());
        let (row, line) = (&cuts[inner[0]], &cuts[inner[1]]);
        let (rows, len) = (row.outputs.len(), line.outputs.len() * line.pitch.tile);
        let in_place = rows >= ROWS && len >= width && line.pitch.out == line.pitch.tile;
        if !in_place {
            self.results.grow(tiling.tile_len, algebra.zero_out())?;
        }
        for_each_output(cuts, tiling.outer_axes(), Offsets::default(), &mut |at| {
            let stencil = Stencil {
                signal: &self.tile[at.tile..],
                pitch: row.pitch.tile,
                taps: &self.taps[at.taps..],
                columns: &tiling.columns,
                height: row.piece,
                rows: rows.max(ROWS),
                len: len.max(width),
                out_pitch: if in_place { row.pitch.out } else { row.pitch.tile },
            };
            algebra.stencil(&stencil, if in_place { &mut out[at.out..] } else { &mut self.results[at.tile..] });
        });
        if !in_place {
            self.scatter(algebra, false, out);
        }
        Ok(())
    }

    fn sum_by_rows(&mut self, algebra: &A, tiling: &Tiling, out: &mut [A::Out]) -> Result<()> {
        let (cuts, outer, zero) = (&self.cuts, tiling.outer_axes(), algebra.zero_out());
        let line = &cuts[tiling.inner_axes()[0]];
        let (filled, len, pitch) = (line.filled(), line.outputs.len(), line.pitch.out);
        let sum = |at: Offsets, out: &mut [A::Out]| {
            let (signal, taps) = (&self.tile[at.tile..][filled.clone()], &self.taps[at.taps..][..line.piece]);
            let [long, short] = if signal.len() >= taps.len() { [signal, taps] } else { [taps, signal] };
            algebra.direct(long, short, line.dropped() - filled.start, &mut out[..len]);
        };
        if pitch == 1 && !outer.iter().any(|&axis| cuts[axis].sums) {
            for_each_output(cuts, outer, Offsets::default(), &mut |at| sum(at, &mut out[at.out..]));
            return Ok(());
        }
        // Sums gather in rows with no gaps, which then go to their places.
        self.row.grow(len, zero)?;
        self.results.grow(tiling.tile_len, zero)?;
        for_each_output(cuts, outer, Offsets::default(), &mut |at| self.results[at.tile..][..len].fill(zero));
        for_each_term(cuts, outer, Offsets::default(), Offsets::default(), &mut |output, term| {
            sum(term, &mut self.row);
            for (sum, &term) in self.results[output.tile..].iter_mut().zip(&self.row[..len]) {
                *sum = algebra.accumulate(*sum, term, false);
            }
        });
        self.scatter(algebra, false, out);
        Ok(())
    }

    /// Sums the products of the current tile with each piece of its kernels, the first of which is `kernel`.
    fn multiply(&mut self, algebra: &mut A, task: &Task<A::In>, kernel: usize, out: &mut [A::Out]) -> Result<()> {
        let (tiling, pieces) = (task.tiling, task.tiling.pieces());
        // Long rows of a product are read straight into the output.
        let (row_axes, line) =
            (&tiling.inner_axes()[..tiling.inner - 1], &tiling.cuts[tiling.inner_axes()[tiling.inner - 1]]);
        let in_place = pieces == 1 && line.pitch.out == 1 && line.step >= LONG_ROW;
        let row_len = self.cuts[tiling.inner_axes()[tiling.inner - 1]].outputs.len();
        self.results.grow(if in_place { 0 } else { tiling.tile_len }, algebra.zero_out())?;
        for piece in 0..pieces {
            self.cuts.iter_mut().rev().fold(piece, |rest, cut| {
                cut.go_to_piece(rest % cut.pieces());
                rest / cut.pieces()
            });
            self.gather_signal(algebra, task);
            if self.loaded.get(kernel * pieces + piece) != Some(&true) {
                self.taps[..tiling.taps_len].fill(algebra.zero_in());
                self.gather_kernel(task);
            }
            let inner = tiling.inner_axes().iter().map(|&axis| &self.cuts[axis]);
            let offset =
                |index: &dyn Fn(&Cut) -> usize| inner.clone().map(|cut| index(cut) * cut.pitch.tile).sum::<usize>();
            let (signal_len, taps_len) =
                (offset(&|cut| cut.positions().len() - 1) + 1, offset(&|cut| cut.current_taps.len() - 1) + 1);
            let (first, len) = (offset(&Cut::dropped), offset(&|cut| cut.outputs.len() - 1) + 1);

            let mut result = Ok(());
            for_each_output(&self.cuts, tiling.outer_axes(), Offsets { kernel, ..Offsets::default() }, &mut |at| {
                let (taps, slot) = (Operand::Slice(&self.taps[at.taps..][..taps_len]), at.kernel * pieces + piece);
                let factor = match self.loaded.get_mut(slot) {
                    None => Factor::Fresh(taps),
                    Some(loaded) => {
                        if !std::mem::replace(loaded, true) {
                            algebra.multiplier().evaluate(taps, slot);
                        }
                        Factor::Kept(slot)
                    }
                };
                match algebra.multiplier().multiply(Operand::Slice(&self.tile[at.tile..][..signal_len]), factor) {
                    Ok(()) if in_place => {
                        for_each_output(&self.cuts, row_axes, Offsets { tile: first, ..at }, &mut |row| {
                            algebra.read(row.tile, &mut out[row.out..][..row_len]);
                        })
                    }
                    Ok(()) => algebra.read(first, &mut self.results[at.tile..][..len]),
                    refused => result = refused,
                }
            });
            result?;
            if !in_place {
                self.scatter(algebra, piece > 0, out);
            }
        }
        Ok(())
    }

    /// Copies or adds the results to their places in the output.
    fn scatter(&mut self, algebra: &A, add: bool, out: &mut [A::Out]) {
        let line = (0..self.cuts.len()).max_by_key(|&axis| self.cuts[axis].outputs.len().min(LONG_LINE)).unwrap_or(0);
        self.axes.clear();
        self.axes.extend((0..self.cuts.len()).filter(|&axis| axis != line));
        let (len, pitch) = (self.cuts[line].outputs.len(), self.cuts[line].pitch);
        for_each_output(&self.cuts, &self.axes, Offsets::default(), &mut |at| {
            let (results, out) = (&self.results[at.tile..], &mut out[at.out..]);
            if !add && (pitch.tile, pitch.out) == (1, 1) {
                return out[..len].copy_from_slice(&results[..len]);
            }
            for index in 0..len {
                let (output, result) = (&mut out[index * pitch.out], results[index * pitch.tile]);
                *output = if add { algebra.accumulate(*output, result, false) } else { result };
            }
        });
    }
}
