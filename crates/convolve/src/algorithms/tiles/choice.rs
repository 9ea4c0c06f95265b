//! Chooses between direct sums and transforms, and the tiles for direct sums.

use super::problem::Costs;
use super::tiling::{CACHE_LINE, SHORT_AXIS, TILE_BYTES, Tiling, Way, even_step};
use crate::Method;
use crate::algorithms::algebra::Domains;
use crate::algorithms::costs::{DirectCost, ROW_NANOS, STENCIL_ROW_COLUMNS, STENCIL_SHARES, WAITING_COPIES};
use crate::algorithms::direct::stencil::ROWS;
use crate::job::Span;

/// An array of more bytes than this is too large for the cache.
const CACHED_BYTES: f32 = 1e6;
/// Rows up to this long are not cut, so that memory is read from front to back.
const ROW_BYTES: usize = 16 << 10;
/// They are cut this short where a tile needs long columns: for a tall kernel, or a transposed signal.
const SHORT_ROW_BYTES: usize = 384;
/// Longer rows of taps go to the sums for sequences, whose rounding grows more slowly.
pub const WIDEST_STENCIL: usize = 64;

impl Tiling {
    /// Becomes the fastest tiling. Returns false if the method needs a transform that no domain has.
    /// `spare` is scratch.
    pub fn choose(&mut self, spans: &[Span], costs: &Costs, domains: &Domains, spare: &mut Self) -> bool {
        self.nanos = f32::INFINITY;
        if costs.method != Method::Transform {
            self.start(spans, costs).by_rows(costs);
            if let Some(width) = costs.stencil_width
                && (spare.start(spans, costs).interleaved(costs, width) || spare.by_stencil(costs, width))
                && spare.nanos < self.nanos
            {
                std::mem::swap(self, spare);
            }
        }
        if spare.start(spans, costs).by_products(costs, domains, self.nanos) {
            std::mem::swap(self, spare);
            if spare.start(spans, costs).with_corners(costs, domains) && spare.nanos < self.nanos {
                std::mem::swap(self, spare);
            }
        }
        self.nanos.is_finite()
    }

    /// For each element that is copied.
    pub(super) fn waiting_nanos(&self, costs: &Costs) -> f32 {
        let bytes = self.product_over(|_, cut| cut.window.len() as f32) * costs.element_bytes as f32;
        if bytes > CACHED_BYTES { WAITING_COPIES * costs.copy_nanos(false) } else { 0.0 }
    }

    /// For all the tiles of direct sums. Where they lie across the array, their results are copied too.
    fn copy_nanos(&self, costs: &Costs) -> f32 {
        let elements = self.product_over(|_, cut| (cut.tiles() * cut.extent) as f32);
        let is_strided = self.order.last() != Some(&(self.cuts.len() - 1));
        let waiting = if self.way == Way::Rows { self.waiting_nanos(costs) } else { 0.0 };
        elements * (costs.copy_nanos(is_strided) + waiting) * if is_strided { 2.0 } else { 1.0 }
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

        let (cut, DirectCost { per_term, per_output, .. }) = (&self.cuts[line], costs.direct);
        let row = cut.tiles() as f32 * (ROW_NANOS + 16.0 * cut.piece.min(cut.len) as f32 * per_term)
            + cut.terms() * per_term
            + cut.window.len() as f32 * per_output;
        self.nanos =
            self.product_over(|axis, cut| if axis == line { row } else { cut.terms() }) + self.copy_nanos(costs);
    }

    /// Returns false, and changes nothing, unless a few channels share a short kernel along the axis before them.
    fn interleaved(&mut self, costs: &Costs, width: usize) -> bool {
        let [outer @ .., cut, last] = &mut self.cuts[..] else { return false };
        let (channels, block) = (last.window.len(), ROWS * width);
        let has_channels = !last.sums && !last.kernel_varies && channels < SHORT_AXIS;
        let is_long = cut.window.len() * channels >= 4 * block;
        if !(has_channels && is_long && cut.sums && cut.piece <= WIDEST_STENCIL) || outer.iter().any(|cut| cut.sums) {
            return false;
        }
        cut.step = even_step(cut.window.len(), (ROW_BYTES / costs.element_bytes / channels).max(4 * cut.piece), block);
        // The last block of a tile may reach past its outputs.
        cut.extent = cut.step.next_multiple_of(block) + cut.piece - 1;
        let (line, taps) = (outer.len(), cut.piece as f32 + STENCIL_ROW_COLUMNS);
        self.way = Way::Interleaved { width };
        self.set_order([line, line + 1].into_iter());
        self.lay_out(costs);

        let per_output = taps * costs.direct.per_term * costs.direct.stencil_slowdown * STENCIL_SHARES[0];
        self.nanos = self.product_over(|_, cut| cut.window.len() as f32) * per_output + self.copy_nanos(costs);
        true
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

        // The first of two passes covers the margins too, so short rows would waste it.
        let is_tall = cuts[row].piece > SHORT_AXIS && costs.separable != Some(line);
        let cut = &mut self.cuts[line];
        let row_bytes = if costs.transposed || is_tall { SHORT_ROW_BYTES } else { ROW_BYTES };
        cut.step = even_step(cut.window.len(), (row_bytes / costs.element_bytes / channels).max(cut.piece), 2 * width);
        cut.extent = cut.step.max(width.div_ceil(channels)) + cut.piece - 1;
        if channels == 1 && cut.extent > 2 * SHORT_AXIS {
            cut.extent = cut.extent.next_multiple_of((CACHE_LINE / costs.element_bytes).max(1));
        }
        let rows_that_fit = TILE_BYTES / (cut.extent * channels * costs.element_bytes);
        let cut = &mut self.cuts[row];
        cut.step = even_step(cut.window.len(), rows_that_fit.max(4 * cut.piece).max(4 * ROWS), ROWS);
        cut.extent = cut.step.max(ROWS) + cut.piece - 1;
        self.way = Way::Stencil { width, separable: false };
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
        let share = STENCIL_SHARES[if costs.rounds { self.cuts[row].piece.min(3) - 1 } else { 0 }];
        let terms = terms * costs.direct.stencil_slowdown * (1.0 + STENCIL_ROW_COLUMNS / self.column_count() as f32);
        let [sums, stores] = [terms * costs.direct.per_term, outputs * costs.direct.per_output / 2.0];
        // The first pass has one column of each plane, and the second one tap of each column.
        let columns = self.cuts[line].piece as f32;
        let margins = 1.0 + (columns - 1.0) / self.cuts[line].step as f32;
        let second = (columns + STENCIL_ROW_COLUMNS) * costs.direct.per_term * costs.direct.stencil_slowdown;
        let in_two_passes = (sums / columns * (1.0 + STENCIL_ROW_COLUMNS / 2.0) * margins + 2.0 * stores) * share
            + outputs * second * STENCIL_SHARES[0];
        self.nanos = (sums + stores) * share;
        if costs.separable == Some(line) && in_two_passes < self.nanos {
            (self.way, self.nanos) = (Way::Stencil { width, separable: true }, in_two_passes);
        }
        self.nanos += calls * ROW_NANOS + self.copy_nanos(costs);
        true
    }
}
