//! The tiles of a job: their sizes, their layout in memory, and their order.

use transform_core::product::Shape;

use super::cut::Cut;
use super::problem::Costs;
use crate::Result;
use crate::algorithms::route::{Problem, Route};
use crate::job::Span;

/// Tiles for direct sums, and groups of small tiles, have about this many bytes.
pub const TILE_BYTES: usize = 64 << 10;
pub const CACHE_LINE: usize = 64;
/// An axis that is shorter than this is not worth a vector.
pub const SHORT_AXIS: usize = 16;

/// How a tile is convolved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Way {
    /// Each row of the kernel with each row of the tile, as sequences. One axis is inner.
    #[default]
    Rows,
    /// The inner axes are the rows, the positions in a row, and perhaps channels. A `separable` kernel takes two passes.
    Stencil { width: usize, separable: bool },
    /// The inner axes are the positions in one row, and its channels. A stencil takes parts of the row as its rows.
    Interleaved { width: usize },
    /// A cyclic product of the tile's rows, laid end to end. What runs from one row
    /// into the next falls on the margin, as in overlap-save. The axes that sum are inner.
    /// With `sums_values`, the products with the pieces of the kernel are added before they are transformed back.
    Product { shape: Shape, domain: usize, sums_values: bool },
}

#[derive(Clone, Debug, Default)]
pub struct Tiling {
    pub way: Way,
    /// If the one tile is longer than its product, its rows as sequences, and the route that mends their corners.
    pub route: Option<(Problem, Route)>,
    pub cuts: Vec<Cut>,
    /// The axes as they lie in a tile, the outermost first.
    pub order: Vec<usize>,
    /// How many of them one call of the algebra covers.
    pub inner: usize,
    /// See [`Stencil::columns`](crate::algorithms::direct::stencil::Stencil).
    pub columns: Vec<usize>,
    pub tile_len: usize,
    pub taps_len: usize,
    /// How many kernels there are along the axes that are not convolved.
    pub kernels: usize,
    /// A band is the fewest consecutive tiles whose outputs are consecutive too.
    pub bands: usize,
    pub tiles_in_band: usize,
    /// `Some` if each tile's outputs are written side by side, in so much room, and it is a band by itself.
    pub packed_len: Option<usize>,
    pub nanos: f32,
}

/// The least step that covers `len` in as few steps as `most` does, rounded up to a multiple of `unit`.
pub fn even_step(len: usize, most: usize, unit: usize) -> usize {
    len.div_ceil(len.div_ceil(most.max(1))).next_multiple_of(unit).min(len)
}

impl Tiling {
    pub(super) fn start(&mut self, spans: &[Span], costs: &Costs) -> &mut Self {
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
        self.route = None;
        self
    }

    pub fn outer_axes(&self) -> &[usize] {
        &self.order[..self.order.len() - self.inner]
    }

    pub fn inner_axes(&self) -> &[usize] {
        &self.order[self.order.len() - self.inner..]
    }

    /// Sets where the outputs are written: in their places in the array, or `packed`.
    pub fn place_outputs(&mut self, packed: bool) {
        let len = self.cuts.iter_mut().rev().fold(1, |pitch, cut| {
            cut.pitch.out = pitch;
            pitch * if packed { cut.step } else { cut.window.len() }
        });
        self.packed_len = packed.then_some(len);
        let in_band = self.cuts.iter().skip_while(|cut| cut.step == 1).skip(1).map(Cut::tiles).product();
        self.tiles_in_band = if packed { 1 } else { in_band };
        self.bands = self.cuts.iter().map(Cut::tiles).product::<usize>() / self.tiles_in_band;
    }

    /// Calls `visit` with each row of a packed tile's outputs, and its place in the array.
    pub fn for_each_packed_row<T>(
        &self,
        tile: usize,
        outputs: &[T],
        mut visit: impl FnMut(usize, &[T]) -> Result<()>,
    ) -> Result<()> {
        let last = &self.cuts[self.cuts.len() - 1];
        outputs.chunks(last.step).enumerate().try_for_each(|(row, outputs)| {
            let (mut tile, mut rest, mut place, mut pitch, mut len) = (tile, row * last.step, 0, 1, None);
            for cut in self.cuts.iter().rev() {
                let index = tile % cut.tiles() * cut.step + rest % cut.step;
                let Some(left @ 1..) = cut.window.len().checked_sub(index) else { return Ok(()) };
                len.get_or_insert(left.min(cut.step));
                (tile, rest, place, pitch) =
                    (tile / cut.tiles(), rest / cut.step, place + index * pitch, pitch * cut.window.len());
            }
            visit(place, &outputs[..len.unwrap_or(0)])
        })
    }

    /// Where a band starts among the outputs. The one after the last starts at their end.
    pub fn first_output(&self, band: usize) -> usize {
        if let Some(len) = self.packed_len {
            return band * len;
        }
        let place = |(start, rest): (usize, usize), cut: &Cut| {
            (start + rest % cut.tiles() * cut.step * cut.pitch.out, rest / cut.tiles())
        };
        let (start, past_end) = self.cuts.iter().rev().fold((0, band * self.tiles_in_band), place);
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

    pub(super) fn product_over(&self, factor: impl Fn(usize, &Cut) -> f32) -> f32 {
        self.cuts.iter().enumerate().map(|(axis, cut)| factor(axis, cut)).product()
    }

    pub(super) fn set_order(&mut self, inner: impl Iterator<Item = usize> + Clone) {
        self.order.clear();
        self.order.extend((0..self.cuts.len()).filter(|&axis| !inner.clone().any(|other| other == axis)));
        self.inner = self.cuts.len() - self.order.len();
        self.order.extend(inner);
    }

    /// Gives each outer axis the room that is left in a tile, and sets the pitches.
    pub(super) fn lay_out(&mut self, costs: &Costs) {
        let (budget, last) = (TILE_BYTES / costs.element_bytes, self.cuts.len() - 1);
        let (mut volume, mut taps) = (1_usize, 1_usize);
        for (depth, &axis) in self.order.iter().rev().enumerate() {
            let cut = &mut self.cuts[axis];
            if depth >= self.inner {
                // Neighbours in memory share a tile, and a margin does not outweigh its tile.
                let least = if axis == last { 2 * CACHE_LINE / costs.element_bytes } else { cut.piece.min(SHORT_AXIS) };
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
        let column = self.down_columns();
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

    /// The axis along which a stencil's columns run, unless they are single taps.
    fn down_columns(&self) -> Option<usize> {
        matches!(self.way, Way::Stencil { .. }).then(|| self.inner_axes()[0])
    }

    /// How many columns a stencil has.
    pub fn column_count(&self) -> usize {
        let (Way::Stencil { .. } | Way::Interleaved { .. }) = self.way else { return 0 };
        let height = self.down_columns().map_or(1, |axis| self.cuts[axis].piece);
        self.cuts.iter().map(|cut| cut.piece).product::<usize>() / height
    }

    /// Lists the offsets of a stencil's columns, in the order of their taps.
    pub fn list_columns(&mut self) {
        let (count, row) = (self.column_count(), self.down_columns());
        let axes = self.order.iter().rev().filter(|&&axis| Some(axis) != row).map(|&axis| &self.cuts[axis]);
        self.columns.extend((0..count).map(|column| {
            let add = |(offset, rest): (usize, usize), cut: &Cut| {
                (offset + (cut.piece - 1 - rest % cut.piece) * cut.pitch.tile, rest / cut.piece)
            };
            axes.clone().fold((0, column), add).0
        }));
    }
}
