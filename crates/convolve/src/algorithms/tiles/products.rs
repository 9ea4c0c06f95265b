//! One tile as cyclic products.

use std::ops::Range;

use transform_core::backend::{Factor, Operand};

use super::cut::{Cut, Offsets, for_each_output};
use super::worker::{Task, Worker};
use crate::Result;
use crate::algorithms::algebra::Algebra;

/// Reading a product takes a set-up that a row of this many outputs outweighs.
const LONG_ROW: usize = 96;

/// Where things lie in the sequences that a tile's rows make.
pub struct Flat {
    pub signal_len: usize,
    pub taps_len: usize,
    first_output: usize,
    /// From the first output to the last.
    pub outputs_len: usize,
}

impl Flat {
    /// For the current tile and piece.
    pub fn of(cuts: &[Cut], inner_axes: &[usize]) -> Self {
        let inner = inner_axes.iter().map(|&axis| &cuts[axis]);
        let place = |index: &dyn Fn(&Cut) -> usize| inner.clone().map(|cut| index(cut) * cut.pitch.tile).sum::<usize>();
        Self {
            signal_len: place(&|cut| cut.positions().len() - 1) + 1,
            taps_len: place(&|cut| cut.current_taps.len() - 1) + 1,
            first_output: place(&Cut::dropped),
            outputs_len: place(&|cut| cut.outputs.len() - 1) + 1,
        }
    }

    pub fn window(&self) -> Range<usize> {
        self.first_output..self.first_output + self.outputs_len
    }
}

impl<A: Algebra> Worker<A> {
    /// Adds up the products of the current tile with each piece of its kernels, the first of which is `kernel`.
    pub fn multiply(&mut self, algebra: &mut A, task: &Task<A::In>, kernel: usize, out: &mut [A::Out]) -> Result<()> {
        let (tiling, pieces) = (task.tiling, task.tiling.pieces());
        let (&line, row_axes) = tiling.inner_axes().split_last().expect("one axis at least sums");
        let to_output = pieces == 1 && self.cuts[line].pitch.out == 1 && self.cuts[line].step >= LONG_ROW;
        self.results.grow(if to_output { 0 } else { tiling.tile_len }, algebra.zero_out())?;
        for piece in 0..pieces {
            let flat = self.gather_piece(algebra, task, piece, kernel * pieces + piece);
            let mut result = Ok(());
            for_each_output(&self.cuts, tiling.outer_axes(), Offsets { kernel, ..Offsets::default() }, &mut |at| {
                let (taps, slot) = (Operand::Slice(&self.taps[at.taps..][..flat.taps_len]), at.kernel * pieces + piece);
                if self.loaded.get_mut(slot).is_some_and(|loaded| !std::mem::replace(loaded, true)) {
                    algebra.multiplier().evaluate(taps, slot);
                }
                let factor = if task.keeps_kernels { Factor::kept(slot) } else { Factor::Fresh(taps) };
                match algebra.multiplier().multiply(Operand::Slice(&self.tile[at.tile..][..flat.signal_len]), factor) {
                    Ok(()) if to_output => {
                        for_each_output(&self.cuts, row_axes, Offsets { tile: flat.first_output, ..at }, &mut |row| {
                            algebra.read(row.tile, &mut out[row.out..][..self.cuts[line].outputs.len()]);
                        })
                    }
                    Ok(()) => algebra.read(flat.first_output, &mut self.results[at.tile..][..flat.outputs_len]),
                    refused => result = refused,
                }
            });
            result?;
            if !to_output {
                self.scatter(algebra, piece > 0, out);
            }
        }
        Ok(())
    }

    /// The same for one kernel, with the products added as values, so that only their sum is transformed back.
    /// It takes three slots after those of the kernel.
    pub fn multiply_and_sum(&mut self, algebra: &mut A, task: &Task<A::In>, out: &mut [A::Out]) -> Result<()> {
        let [fresh, signal, sum] = [0, 1, 2].map(|slot| self.loaded.len() + slot);
        self.results.grow(task.tiling.tile_len, algebra.zero_out())?;
        for piece in 0..task.tiling.pieces() {
            let flat = self.gather_piece(algebra, task, piece, piece);
            let (multiplier, taps) = (algebra.multiplier(), if task.keeps_kernels { piece } else { fresh });
            if self.loaded.get_mut(taps).is_none_or(|loaded| !std::mem::replace(loaded, true)) {
                multiplier.evaluate(Operand::Slice(&self.taps[..flat.taps_len]), taps);
            }
            multiplier.evaluate(Operand::Slice(&self.tile[..flat.signal_len]), signal);
            multiplier.sum_products(sum, (piece > 0).then_some(sum), 1, &|_| (signal, taps));
        }
        algebra.multiplier().interpolate(sum);
        let flat = Flat::of(&self.cuts, task.tiling.inner_axes());
        algebra.read(flat.first_output, &mut self.results[..flat.outputs_len]);
        self.scatter(algebra, false, out);
        Ok(())
    }

    /// Copies what a piece of the kernel meets, and the piece itself unless it is in its slot.
    pub(super) fn gather_piece(&mut self, algebra: &A, task: &Task<A::In>, piece: usize, slot: usize) -> Flat {
        self.cuts.iter_mut().rev().fold(piece, |rest, cut| {
            cut.go_to_piece(rest % cut.pieces());
            rest / cut.pieces()
        });
        self.gather_signal(algebra, task);
        if self.loaded.get(slot) != Some(&true) {
            // One row has no gaps, and one piece leaves those of its tiling as they were.
            if task.tiling.inner > 1 && task.tiling.pieces() > 1 {
                self.taps[..task.tiling.taps_len].fill(algebra.zero_in());
            }
            self.gather_kernel(task);
        }
        Flat::of(&self.cuts, task.tiling.inner_axes())
    }
}
