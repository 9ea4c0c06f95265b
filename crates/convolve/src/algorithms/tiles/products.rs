//! One tile as cyclic products.

use std::ops::Range;

use transform_core::product::{Factor, Operand, Shape};

use super::cut::{Cut, Offsets, for_each_output};
use super::worker::{Task, Worker};
use crate::Result;
use crate::algorithms::algebra::Algebra;
use crate::algorithms::product::{Extent, Product};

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
    pub fn multiply(
        &mut self,
        algebra: &mut A,
        task: &Task<A::In>,
        shape: &Shape,
        kernel: usize,
        out: &mut [A::Out],
    ) -> Result<()> {
        let (tiling, pieces) = (task.tiling, task.tiling.pieces());
        let &line = tiling.inner_axes().last().expect("one axis at least sums");
        let to_output = pieces == 1 && self.cuts[line].pitch.out == 1 && self.cuts[line].step >= LONG_ROW;
        self.results.grow(if to_output { 0 } else { tiling.tile_len }, algebra.zero_out())?;
        for piece in 0..pieces {
            let flat = self.gather_piece(algebra, task, piece, kernel * pieces + piece);
            self.list_extents(task, to_output);
            let mut result = Ok(());
            for_each_output(&self.cuts, tiling.outer_axes(), Offsets { kernel, ..Offsets::default() }, &mut |at| {
                let inputs = [&self.tile[at.tile..][..flat.signal_len], &self.taps[at.taps..][..flat.taps_len]];
                let (taps, slot) = (Operand::Slice(inputs[1]), at.kernel * pieces + piece);
                if self.loaded.get_mut(slot).is_some_and(|loaded| !std::mem::replace(loaded, true)) {
                    algebra.multiplier().evaluate(taps, slot);
                }
                let product = Product::linear(inputs, &self.extents, shape, task.threads);
                let out = if to_output { &mut out[at.out..] } else { &mut self.results[at.tile..] };
                let outcome = algebra.guarded(&product, out, &mut |algebra, out| {
                    let factor = if task.keeps_kernels { Factor::kept(slot) } else { Factor::Fresh(taps) };
                    algebra.multiplier().multiply(Operand::Slice(inputs[0]), factor)?;
                    match to_output {
                        true => {
                            product.for_each_row(out, |position, row| algebra.read(flat.first_output + position, row))
                        }
                        false => algebra.read(flat.first_output, &mut out[..flat.outputs_len]),
                    }
                    Ok(())
                });
                if outcome.is_err() {
                    result = outcome;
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
    pub fn multiply_and_sum(
        &mut self,
        algebra: &mut A,
        task: &Task<A::In>,
        shape: &Shape,
        out: &mut [A::Out],
    ) -> Result<()> {
        let (pieces, mut margin) = (task.tiling.pieces(), 0.0);
        let [fresh, signal, sum] = [0, 1, 2].map(|slot| self.loaded.len() + slot);
        self.results.grow(task.tiling.tile_len, algebra.zero_out())?;
        for piece in 0..pieces {
            let flat = self.gather_piece(algebra, task, piece, piece);
            if A::ROUNDS {
                self.list_extents(task, false);
                let inputs = [&self.tile[..flat.signal_len], &self.taps[..flat.taps_len]];
                let product = Product::linear(inputs, &self.extents, shape, task.threads);
                margin += algebra.margin(&product, pieces, margin)?;
            }
            let (multiplier, taps) = (algebra.multiplier(), if task.keeps_kernels { piece } else { fresh });
            if self.loaded.get_mut(taps).is_none_or(|loaded| !std::mem::replace(loaded, true)) {
                multiplier.evaluate(Operand::Slice(&self.taps[..flat.taps_len]), taps);
            }
            multiplier.evaluate(Operand::Slice(&self.tile[..flat.signal_len]), signal);
            multiplier.sum_products(sum, (piece > 0).then_some(sum), 1, &|_| (signal, taps));
        }
        if margin < 0.0 {
            return self.multiply(algebra, task, shape, 0, out);
        }
        algebra.multiplier().interpolate(sum);
        let flat = Flat::of(&self.cuts, task.tiling.inner_axes());
        algebra.read(flat.first_output, &mut self.results[..flat.outputs_len]);
        self.scatter(algebra, false, out);
        Ok(())
    }

    /// Describes the current tile and piece. The outputs go to the results, or `to_output`.
    pub(super) fn list_extents(&mut self, task: &Task<A::In>, to_output: bool) {
        self.extents.clear();
        self.extents.extend(task.tiling.inner_axes().iter().map(|&axis| &self.cuts[axis]).map(|cut| Extent {
            pitch: cut.pitch.tile,
            out_pitch: if to_output { cut.pitch.out } else { cut.pitch.tile },
            terms: [cut.filled(), 0..cut.current_taps.len()],
            outputs: cut.dropped()..cut.dropped() + cut.outputs.len(),
        }));
    }

    /// Copies what a piece of the kernel meets, and the piece itself unless it is in its slot and needed nowhere else.
    pub(super) fn gather_piece(&mut self, algebra: &A, task: &Task<A::In>, piece: usize, slot: usize) -> Flat {
        self.cuts.iter_mut().rev().fold(piece, |rest, cut| {
            cut.go_to_piece(rest % cut.pieces());
            rest / cut.pieces()
        });
        self.gather_signal(algebra, task);
        if self.loaded.get(slot) != Some(&true) || (A::ROUNDS && self.loaded.len() > 1) {
            // One row has no gaps, and one piece leaves those of its tiling as they were.
            if task.tiling.inner > 1 && task.tiling.pieces() > 1 {
                self.taps[..task.tiling.taps_len].fill(algebra.zero_in());
            }
            self.gather_kernel(task);
        }
        Flat::of(&self.cuts, task.tiling.inner_axes())
    }
}
