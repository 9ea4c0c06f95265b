//! The memory in which one thread convolves tiles, and the ways into it and out.

use std::ops::Range;

use transform_core::support::Buffer;

use super::cut::{Cut, Offsets, for_each_output};
use super::gather::{LONG_LINE, Side, gather};
use super::separable::Passes;
use super::tiling::{Tiling, Way};
use super::transposed::copy_transposed;
use crate::Result;
use crate::algorithms::algebra::Algebra;
use crate::algorithms::product::Extent;
use crate::job::grid::Grid;
use crate::memory::make_room;

/// What all the workers of a job share.
pub struct Task<'a, T> {
    pub tiling: &'a Tiling,
    pub signal: Grid<'a, T>,
    /// The signal again, if it is in row-major order.
    pub row_major: Option<&'a [T]>,
    pub kernel: Grid<'a, T>,
    /// Whether transformed kernels are used more than once, and so kept in slots.
    pub keeps_kernels: bool,
    /// For each product.
    pub threads: usize,
}

pub struct Worker<A: Algebra> {
    /// The tiling's, at the current tile. Empty until a tiling is taken up.
    pub cuts: Vec<Cut>,
    pub sides: Vec<Side>,
    axes: Vec<usize>,
    /// Those of the current product.
    pub extents: Vec<Extent>,
    pub tile: Buffer<A::In>,
    /// Along each axis, the part of `tile` that may not be zero.
    filled: Vec<Range<usize>>,
    pub taps: Buffer<A::In>,
    /// Laid out as `tile` is.
    pub results: Buffer<A::Out>,
    pub row: Buffer<A::Out>,
    pub passes: Passes<A::In>,
    /// Whether each slot holds its piece of a kernel.
    pub loaded: Vec<bool>,
}

impl<A: Algebra> Worker<A> {
    pub fn new() -> Self {
        Self {
            cuts: Vec::new(),
            sides: Vec::new(),
            axes: Vec::new(),
            extents: Vec::new(),
            tile: Buffer::new(),
            filled: Vec::new(),
            taps: Buffer::new(),
            results: Buffer::new(),
            row: Buffer::new(),
            passes: Passes::new(),
            loaded: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.tile.bytes()
            + self.taps.bytes()
            + self.results.bytes()
            + self.row.bytes()
            + self.passes.bytes()
            + self.loaded.capacity()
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
            at.out = tiling.packed_len.map_or(at.out, |len| tile * len);
            let is_first = origin.is_none();
            let out = &mut out[at.out - *origin.get_or_insert(at.out)..];
            if !matches!(tiling.way, Way::Product { .. }) && (is_first || tiling.kernels > 1) {
                self.gather_kernel(task);
                if let Way::Stencil { separable: true, .. } = tiling.way {
                    let width = tiling.cuts[tiling.inner_axes()[1]].piece;
                    self.passes.prepare(algebra, &self.taps[..tiling.taps_len], &tiling.columns, width)?;
                }
            }
            match tiling.way {
                Way::Product { ref shape, sums_values: true, .. } => self.multiply_and_sum(algebra, task, shape, out),
                Way::Product { ref shape, .. } => match &tiling.route {
                    Some((_, route)) => self.follow(algebra, task, shape, route, out),
                    None => self.multiply(algebra, task, shape, at.kernel, out),
                },
                Way::Stencil { width, .. } if const { cfg!(feature = "ndarray") } => {
                    self.sum_by_stencil(algebra, task, width, out)
                }
                Way::Interleaved { width } if const { cfg!(feature = "ndarray") } => {
                    self.sum_interleaved(algebra, task, width, out)
                }
                _ => self.sum_by_rows(algebra, task, out),
            }?;
        }
        Ok(())
    }

    fn prepare(&mut self, algebra: &mut A, task: &Task<A::In>) -> Result<()> {
        let tiling = task.tiling;
        if self.cuts.is_empty() {
            self.tile.grow(tiling.tile_len, algebra.zero_in())?;
            self.taps.grow(tiling.taps_len, algebra.zero_in())?;
            self.taps[..tiling.taps_len].fill(algebra.zero_in());
            self.cuts.extend_from_slice(&tiling.cuts);
        }
        let Way::Product { shape, domain, sums_values } = tiling.way else { return Ok(()) };
        let slots = if task.keeps_kernels { tiling.kernels * tiling.pieces() } else { 0 };
        algebra.select(domain);
        algebra.multiplier().prepare(&shape, slots + if sums_values { 3 } else { 0 }, task.threads)?;
        if self.loaded.len() != slots {
            make_room(&mut self.loaded, slots)?;
            self.loaded.resize(slots, false);
        }
        Ok(())
    }

    pub fn gather_signal(&mut self, algebra: &A, task: &Task<A::In>) {
        self.pad_tile(algebra, task.tiling);
        gather(task.signal, &self.sides, &mut self.tile);
    }

    /// Writes the zeros of the current tile, and sets the sides to its box.
    pub fn pad_tile(&mut self, algebra: &A, tiling: &Tiling) {
        // Neighbouring tiles mostly have their padding in the same places, at least along the inner axes.
        let is_new = |&axis: &usize| self.filled.get(axis) != Some(&self.cuts[axis].filled());
        let (order, tile) = (&tiling.order, &mut self.tile[..tiling.tile_len]);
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
    }

    pub fn gather_kernel(&mut self, task: &Task<A::In>) {
        self.sides.clear();
        self.sides.extend(self.cuts.iter().map(Side::of_kernel));
        gather(task.kernel, &self.sides, &mut self.taps);
    }

    /// Copies or adds the results to their places in the output.
    pub fn scatter(&mut self, algebra: &A, add: bool, out: &mut [A::Out]) {
        let line = (0..self.cuts.len()).max_by_key(|&axis| self.cuts[axis].outputs.len().min(LONG_LINE)).unwrap_or(0);
        let rows = (0..self.cuts.len()).filter(|&axis| axis != line).max_by_key(|&axis| self.cuts[axis].outputs.len());
        self.axes.clear();
        self.axes.extend((0..self.cuts.len()).filter(|&axis| axis != line && Some(axis) != rows));
        let size = |axis: usize| (self.cuts[axis].outputs.len(), self.cuts[axis].pitch);
        let ((len, pitch), (rows, row_pitch)) = (size(line), rows.map_or((1, Offsets::default()), size));
        let sides = [(len, pitch), (rows, row_pitch)];
        let crossing =
            [sides, [sides[1], sides[0]]].into_iter().find(|[run, across]| (run.1.tile, across.1.out) == (1, 1));
        for_each_output(&self.cuts, &self.axes, Offsets::default(), &mut |at| {
            if !add && let Some([(len, pitch), (runs, run_pitch)]) = crossing {
                let runs = (0..runs).map(|run| &self.results[at.tile + run * run_pitch.tile..][..len]);
                return copy_transposed(runs, &mut out[at.out..], pitch.out);
            }
            for row in 0..rows {
                let (results, out) =
                    (&self.results[at.tile + row * row_pitch.tile..], &mut out[at.out + row * row_pitch.out..]);
                if !add && (pitch.tile, pitch.out) == (1, 1) {
                    out[..len].copy_from_slice(&results[..len]);
                    continue;
                }
                for index in 0..len {
                    let (output, result) = (&mut out[index * pitch.out], results[index * pitch.tile]);
                    *output = if add { algebra.accumulate(*output, result, false) } else { result };
                }
            }
        });
    }
}
