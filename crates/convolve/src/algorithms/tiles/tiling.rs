//! Chooses the tiles, and whether to sum or to transform them, from their costs.

use transform_core::backend::Shape;

use super::cut::Cut;
use crate::Method;
use crate::algorithms::algebra::{DirectCost, Domain};
use crate::algorithms::route::KEPT_SHARE;
use crate::algorithms::stencil::ROWS;
use crate::job::Span;

/// Tiles for direct sums, and groups of small tiles, have about this many bytes.
const TILE_BYTES: usize = 64 << 10;
/// Rows up to this long are not cut, so that memory is read from front to back.
const ROW_BYTES: usize = 16 << 10;
const CACHE_LINE: usize = 64;
/// A last axis that is shorter than this is not worth a vector.
const SHORT_AXIS: usize = 16;
/// Longer rows of taps go to the sums for sequences, whose rounding grows more slowly.
const WIDEST_STENCIL: usize = 64;
const SHORT_PRODUCT: f32 = 256.0;

/// The error of direct sums is local, which is worth this much time.
const DIRECT_PREFERENCE: f32 = 1.25;
/// A stencil's share of the time of a term in a sequence.
const STENCIL_SHARE: f32 = 0.8;
const COPY_NANOS_PER_BYTE: f32 = 0.03;
/// The time of a call for one row.
const ROW_NANOS: f32 = 40.0;
/// Products of more bytes than this slow down, by a share for each doubling.
const CACHED_BYTES: f32 = 131_072.0;
const SLOWDOWN: f32 = 0.06;

/// Everything that the choice depends on, besides the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Costs {
    pub method: Method,
    pub same_kernel: bool,
    /// Whether the second input is the one that is cut into tiles.
    pub swapped: bool,
    pub rounds: bool,
    pub element_bytes: usize,
    pub direct: DirectCost,
    /// The outputs in a row of a stencil's block, if a stencil may be used.
    pub stencil_width: Option<usize>,
    pub domains: [Option<Domain>; 3],
}

/// How a tile is convolved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Way {
    /// Each row of the kernel with each row of the tile, as sequences. One axis is inner.
    #[default]
    Rows,
    /// The inner axes are the rows, the positions in a row, and perhaps channels.
    Stencil { width: usize },
    /// A cyclic product of the tile's rows, laid end to end. What runs from one row
    /// into the next falls on the margin, as in overlap-save. The axes that sum are inner.
    Product { shape: Shape, domain: usize },
}

#[derive(Clone, Debug, Default)]
pub struct Tiling {
    pub way: Way,
    pub cuts: Vec<Cut>,
    /// The axes as they lie in a tile, the outermost first.
    pub order: Vec<usize>,
    /// How many of them one call of the algebra covers.
    pub inner: usize,
    /// See [`Stencil::columns`](crate::algorithms::stencil::Stencil).
    pub columns: Vec<usize>,
    pub tile_len: usize,
    pub taps_len: usize,
    /// How many kernels there are along the axes that are not convolved.
    pub kernels: usize,
    pub nanos: f32,
}

/// The least step that covers `len` in as few steps as `most` does, rounded up to a multiple of `unit`.
fn even_step(len: usize, most: usize, unit: usize) -> usize {
    len.div_ceil(len.div_ceil(most.max(1))).next_multiple_of(unit).min(len)
}

impl Tiling {
    /// Becomes the fastest tiling. Returns false if the method needs a transform that no domain has.
    /// `spare` is scratch.
    pub fn choose(&mut self, spans: &[Span], costs: &Costs, spare: &mut Self) -> bool {
        self.nanos = f32::INFINITY;
        if costs.method != Method::Transform {
            self.start(spans, costs).by_rows(costs);
            if let Some(width) = costs.stencil_width
                && spare.start(spans, costs).by_stencil(costs, width)
                && spare.nanos < self.nanos
            {
                std::mem::swap(self, spare);
            }
        }
        let limit = self.nanos / if costs.rounds { DIRECT_PREFERENCE } else { 1.0 };
        if spare.start(spans, costs).by_products(costs, limit) {
            std::mem::swap(self, spare);
        }
        self.nanos.is_finite()
    }

    fn start(&mut self, spans: &[Span], costs: &Costs) -> &mut Self {
        self.cuts.clear();
        self.cuts.extend(spans.iter().map(|span| Cut::whole(span, costs.swapped)));
        let (mut outputs, mut kernels) = (1, 1);
        for cut in self.cuts.iter_mut().rev() {
            (cut.pitch.out, cut.pitch.kernel) = (outputs, kernels);
            outputs *= cut.window.len();
            kernels *= if cut.kernel_varies { cut.window.len() } else { 1 };
        }
        self.kernels = kernels;
        self.columns.clear();
        self
    }

    pub fn outer_axes(&self) -> &[usize] {
        &self.order[..self.order.len() - self.inner]
    }

    pub fn inner_axes(&self) -> &[usize] {
        &self.order[self.order.len() - self.inner..]
    }

    /// A band is the fewest consecutive tiles whose outputs are consecutive too.
    pub fn tiles_in_band(&self) -> usize {
        self.cuts.iter().skip_while(|cut| cut.step == 1).skip(1).map(Cut::tiles).product()
    }

    pub fn bands(&self) -> usize {
        self.cuts.iter().map(Cut::tiles).product::<usize>() / self.tiles_in_band()
    }

    /// Where a band starts among the outputs. The one after the last starts at their end.
    pub fn first_output(&self, band: usize) -> usize {
        let place = |(start, rest): (usize, usize), cut: &Cut| {
            (start + rest % cut.tiles() * cut.step * cut.pitch.out, rest / cut.tiles())
        };
        let (start, past_end) = self.cuts.iter().rev().fold((0, band * self.tiles_in_band()), place);
        start + past_end * self.cuts[0].window.len() * self.cuts[0].pitch.out
    }

    /// The most tiles of one output that hold the same input.
    pub fn overlap(&self) -> f64 {
        self.cuts.iter().map(|cut| cut.extent.div_ceil(cut.piece).min(cut.pieces()) as f64).product()
    }

    pub fn pieces(&self) -> usize {
        self.cuts.iter().map(Cut::pieces).product()
    }

    /// How many cyclic products it takes.
    pub fn products(&self) -> f32 {
        self.product_over(
            |_, cut| if cut.sums { cut.tiles() as f32 * cut.pieces() as f32 } else { cut.window.len() as f32 },
        )
    }

    fn product_over(&self, factor: impl Fn(usize, &Cut) -> f32) -> f32 {
        self.cuts.iter().enumerate().map(|(axis, cut)| factor(axis, cut)).product()
    }

    fn set_order(&mut self, inner: impl Iterator<Item = usize> + Clone) {
        self.order.clear();
        self.order.extend((0..self.cuts.len()).filter(|&axis| !inner.clone().any(|other| other == axis)));
        self.inner = self.cuts.len() - self.order.len();
        self.order.extend(inner);
    }

    /// Gives each outer axis the room that is left in a tile, and sets the pitches.
    fn lay_out(&mut self, costs: &Costs) {
        let (budget, last) = (TILE_BYTES / costs.element_bytes, self.cuts.len() - 1);
        let (mut volume, mut taps) = (1_usize, 1_usize);
        for (depth, &axis) in self.order.iter().rev().enumerate() {
            let cut = &mut self.cuts[axis];
            if depth >= self.inner {
                // Neighbours in memory share a tile, and a margin does not outweigh its tile.
                let least = if axis == last { CACHE_LINE / costs.element_bytes } else { cut.piece.min(SHORT_AXIS) };
                cut.step = even_step(cut.window.len(), (budget / volume).saturating_sub(cut.piece - 1).max(least), 1);
                cut.extent = cut.step + cut.piece - 1;
            }
            cut.pitch.tile = volume;
            volume = volume.saturating_mul(cut.extent);
            if depth + 1 == self.inner && self.inner < self.order.len() && volume.is_multiple_of(256) {
                // Neighbours would fall in the same sets of the cache.
                volume = volume.saturating_add(SHORT_AXIS);
            }
        }
        // A transform needs the kernel laid out as a tile is. Sums need it dense, a stencil's column by column.
        let column = matches!(self.way, Way::Stencil { .. }).then(|| self.inner_axes()[0]);
        for kernel_varies in [false, true] {
            for axis in column.into_iter().chain(self.order.iter().rev().copied().filter(|&axis| Some(axis) != column))
            {
                let (cut, is_product) = (&mut self.cuts[axis], matches!(self.way, Way::Product { .. }));
                if cut.kernel_varies == kernel_varies {
                    cut.pitch.taps = if is_product && cut.sums { cut.pitch.tile } else { taps };
                    let len = if kernel_varies {
                        cut.step
                    } else if is_product && cut.sums {
                        cut.extent
                    } else {
                        cut.piece
                    };
                    taps = taps.saturating_mul(len);
                }
            }
        }
        (self.tile_len, self.taps_len) = (volume, taps);
    }

    fn copy_nanos(&self, costs: &Costs) -> f32 {
        let elements = self.product_over(|_, cut| (cut.tiles() * cut.extent) as f32);
        let is_strided = self.order.last() != Some(&(self.cuts.len() - 1));
        elements * (COPY_NANOS_PER_BYTE * costs.element_bytes as f32 + if is_strided { 1.0 } else { 0.0 })
    }

    fn by_rows(&mut self, costs: &Costs) {
        let shared = (0..self.cuts.len()).filter(|&axis| !self.cuts[axis].kernel_varies);
        let size = |&axis: &usize| self.cuts[axis].taps.len() as u128 * self.cuts[axis].window.len() as u128;
        let line = shared.max_by_key(size).expect("one axis at least is convolved");
        let cut = &mut self.cuts[line];
        cut.step = even_step(cut.window.len(), (ROW_BYTES / costs.element_bytes).max(4 * cut.piece), 64);
        cut.extent = cut.step + cut.piece - 1;
        self.way = Way::Rows;
        self.set_order([line].into_iter());
        self.lay_out(costs);

        let (cut, DirectCost { per_term, per_output }) = (&self.cuts[line], costs.direct);
        let row = cut.tiles() as f32 * (ROW_NANOS + 16.0 * cut.piece.min(cut.len) as f32 * per_term)
            + cut.terms() * per_term
            + cut.window.len() as f32 * per_output;
        self.nanos =
            self.product_over(|axis, cut| if axis == line { row } else { cut.terms() }) + self.copy_nanos(costs);
    }

    /// Returns false if the axes do not suit a stencil.
    fn by_stencil(&mut self, costs: &Costs, width: usize) -> bool {
        let (cuts, last) = (&self.cuts, self.cuts.len() - 1);
        let shared = (0..cuts.len()).filter(|&axis| !cuts[axis].kernel_varies);
        let has_channels = !cuts[last].kernel_varies && !cuts[last].sums && cuts[last].window.len() < SHORT_AXIS;
        let channel = (has_channels && shared.clone().count() > 2).then_some(last);
        let channels = channel.map_or(1, |axis| cuts[axis].window.len());
        let others = shared.filter(|&axis| Some(axis) != channel);
        let Some(line) = others.clone().max_by_key(|&axis| (channels * cuts[axis].window.len()).min(SHORT_AXIS)) else {
            return false;
        };
        let row = others
            .filter(|&axis| axis != line)
            .max_by_key(|&axis| (cuts[axis].window.len().min(ROWS), cuts[axis].sums));
        let Some(row) = row.filter(|_| cuts[line].piece <= WIDEST_STENCIL) else { return false };

        let cut = &mut self.cuts[line];
        cut.step = even_step(cut.window.len(), ROW_BYTES / costs.element_bytes / channels, width);
        cut.extent = cut.step.max(width.div_ceil(channels)) + cut.piece - 1;
        if channels == 1 && cut.extent > 2 * SHORT_AXIS {
            cut.extent = cut.extent.next_multiple_of((CACHE_LINE / costs.element_bytes).max(1));
        }
        let rows_that_fit = TILE_BYTES / (cut.extent * channels * costs.element_bytes);
        let cut = &mut self.cuts[row];
        cut.step = even_step(cut.window.len(), rows_that_fit.max(4 * cut.piece).max(4 * ROWS), ROWS);
        cut.extent = cut.step.max(ROWS) + cut.piece - 1;
        self.way = Way::Stencil { width };
        self.set_order([row, line].into_iter().chain(channel));
        self.lay_out(costs);

        let terms = self.product_over(|axis, cut| {
            let block = if axis == line {
                width.div_ceil(channels)
            } else if axis == row {
                ROWS
            } else {
                1
            };
            cut.window.len().next_multiple_of(block) as f32 * cut.piece as f32
        });
        let calls = self.product_over(
            |axis, cut| if self.inner_axes().contains(&axis) { cut.tiles() } else { cut.window.len() } as f32,
        );
        let outputs = self.product_over(|_, cut| cut.window.len() as f32);
        self.nanos = (terms * costs.direct.per_term + outputs * costs.direct.per_output / 2.0) * STENCIL_SHARE
            + calls * ROW_NANOS
            + self.copy_nanos(costs);
        true
    }

    /// How many columns a stencil has.
    pub fn column_count(&self) -> usize {
        let Way::Stencil { .. } = self.way else { return 0 };
        self.cuts.iter().map(|cut| cut.piece).product::<usize>() / self.cuts[self.inner_axes()[0]].piece
    }

    /// Lists the offsets of a stencil's columns, in the order of their taps.
    pub fn list_columns(&mut self) {
        let count = self.column_count();
        let Some(&row) = self.inner_axes().first() else { return };
        let axes = self.order.iter().rev().filter(|&&axis| axis != row).map(|&axis| &self.cuts[axis]);
        self.columns.extend((0..count).map(|column| {
            let add = |(offset, rest): (usize, usize), cut: &Cut| {
                (offset + (cut.piece - 1 - rest % cut.piece) * cut.pitch.tile, rest / cut.piece)
            };
            axes.clone().fold((0, column), add).0
        }));
    }

    /// Returns false unless transforms take less than `limit`.
    fn by_products(&mut self, costs: &Costs, mut limit: f32) -> bool {
        let least_per_point =
            |domain: &Domain| domain.geometry.at_least(1024).map_or(0.0, |shape| shape.nanos / shape.len as f32);
        let Some(per_point) = costs.domains.iter().flatten().map(least_per_point).reduce(f32::min) else {
            return false;
        };
        let could_win = |points: f32, limit: f32| points * per_point / 2.0 < limit;
        if !could_win(self.product_over(|_, cut| cut.window.len() as f32), limit) {
            return false;
        }
        // Rows that are too short for a transform of their own share one.
        for axis in (0..self.cuts.len()).rev() {
            let volume = self.product_over(|_, cut| if cut.sums { cut.extent as f32 } else { 1.0 });
            self.cuts[axis].sums |= self.cuts[axis].convolved && volume < SHORT_PRODUCT;
        }
        // The search is repeated up to its best point, which saves keeping a copy.
        let mut best = None;
        self.search(|tiling, round| {
            if let Some((nanos, way)) = tiling.cheapest_product(costs).filter(|&(nanos, _)| nanos < limit) {
                (limit, best) = (nanos, Some((round, way)));
            }
            could_win(
                tiling.products() * tiling.product_over(|_, cut| if cut.sums { cut.extent as f32 } else { 1.0 }),
                limit,
            )
        });
        let Some((best_round, way)) = best else { return false };
        self.search(|_, round| round < best_round);
        (self.way, self.nanos) = (way, limit);
        self.order.clear();
        for sums in [false, true] {
            self.order.extend((0..self.cuts.len()).filter(|&axis| self.cuts[axis].sums == sums));
        }
        self.inner = self.cuts.iter().filter(|cut| cut.sums).count();
        self.lay_out(costs);
        true
    }

    /// Goes from one tile to ever smaller ones while `visit` agrees, each time by the cut that adds the least work.
    fn search(&mut self, mut visit: impl FnMut(&Self, usize) -> bool) {
        for cut in self.cuts.iter_mut().filter(|cut| cut.sums) {
            cut.set_sizes(cut.window.len(), cut.taps.len());
        }
        let work = |cut: &Cut| cut.tiles() as f32 * cut.pieces() as f32 * cut.extent as f32;
        let smaller = |len: usize, step: usize| {
            let count = len.div_ceil(step);
            len.div_ceil(count + count.div_ceil(12)).min(step - 1)
        };
        for round in 0.. {
            if !visit(self, round) {
                return;
            }
            let moves = self.cuts.iter().enumerate().filter(|(_, cut)| cut.sums).flat_map(|(axis, cut)| {
                let sizes =
                    [(smaller(cut.window.len(), cut.step), cut.piece), (cut.step, smaller(cut.taps.len(), cut.piece))];
                sizes.into_iter().filter(|&(step, piece)| step > 0 && piece > 0).map(move |(step, piece)| {
                    let mut next = cut.clone();
                    next.set_sizes(step, piece);
                    // A tight axis may have to grow before it can shrink.
                    let gain = (cut.extent as f32 / next.extent as f32 - 1.0).max(1e-3);
                    ((work(&next) / work(cut) - 1.0) / gain, axis, next)
                })
            });
            match moves.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, axis, next)) => self.cuts[axis] = next,
                None => return,
            }
        }
    }

    /// The time and the way of the fastest product that holds a tile.
    fn cheapest_product(&self, costs: &Costs) -> Option<(f32, Way)> {
        let volume =
            self.cuts.iter().filter(|cut| cut.sums).try_fold(1_usize, |volume, cut| volume.checked_mul(cut.extent))?;
        let products = self.products();
        let kernels =
            if costs.same_kernel { 0.0 } else { self.kernels as f32 * self.product_over(|_, cut| cut.pieces() as f32) };
        let row_len = self.cuts.iter().rfind(|cut| cut.sums).map_or(1, |cut| cut.extent);
        let copies = (products + kernels)
            * (2.0 * volume as f32 * COPY_NANOS_PER_BYTE * costs.element_bytes as f32
                + (volume / row_len) as f32 * ROW_NANOS);
        let ways = costs.domains.iter().enumerate().filter_map(|(index, domain)| {
            let Domain { geometry, copies: primes, .. } = (*domain)?;
            let shape = geometry.at_least(volume)?;
            let doublings = (shape.len as f32 * costs.element_bytes as f32 / CACHED_BYTES).max(1.0).log2();
            let transforms = (products * KEPT_SHARE + kernels * (1.0 - KEPT_SHARE)) * primes as f32;
            Some((
                transforms * shape.nanos * (1.0 + SLOWDOWN * doublings) + copies,
                Way::Product { shape, domain: index },
            ))
        });
        ways.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
