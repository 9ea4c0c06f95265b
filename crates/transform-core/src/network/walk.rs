//! A product, as one depth-first walk of the tree of factors.
//!
//! At each node both operands are split, the children are multiplied, and the
//! results are merged. So a subtree that fits in a cache is loaded once, and
//! finished before it leaves. The walk ends in tiles of a few kilobytes.

use core::ops::Range;

use super::leaf::multiply_leaves;
use super::passes::{ByLane, MAX_ROWS, STRIP_BYTES, layers_in_pass, run_layers, shared_pass};
use super::transpose::{merge_from_lanes, split_into_lanes};
use super::twiddles::Tables;
use crate::butterfly::{FORWARD, INVERSE};
use crate::interface::shape::Shape;
use crate::machine::prefetch::prefetch;
use crate::machine::threads::join;
use crate::machine::unrolled::with_width;
use crate::ring::lanes::Lanes;

/// Writes an operand's vectors, from a given one on.
pub(crate) type Load<'a, V> = &'a (dyn Fn(usize, &mut [V]) + Sync);

/// What happens to operand `a` at the bottom of the tree.
pub(crate) enum Task<'a, V> {
    /// Multiply by `b`, which comes down the tree with it.
    Multiply,
    /// Multiply by itself.
    Square,
    /// Multiply by values that [`Task::Evaluate`] left.
    MultiplyBy(&'a [V]),
    /// Stay there, as values.
    Evaluate,
    /// Start there, as values.
    Interpolate,
}

pub(crate) struct Walk<'a, L: Lanes> {
    pub ring: &'a L,
    pub tables: &'a Tables<L>,
    pub shape: &'a Shape,
    pub task: Task<'a, L::Vector>,
    /// Addresses that will be read next. A tile leaves memory idle, so each fetches a share.
    pub upcoming: Range<usize>,
}

/// The memory that belongs to one node.
pub(crate) struct Block<'a, V> {
    pub node: usize,
    pub a: &'a mut [V],
    /// Empty unless the task is [`Task::Multiply`].
    pub b: &'a mut [V],
    /// Two tiles for each thread that may work on this block.
    pub tiles: &'a mut [V],
}

/// The operands of a block whose memory has not been filled yet.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a, V> {
    pub a: Option<Load<'a, V>>,
    pub b: Option<Load<'a, V>>,
}

impl<V> Inputs<'_, V> {
    pub const LOADED: Self = Self { a: None, b: None };
}

impl<L: Lanes> Walk<'_, L> {
    /// Does the task for one block.
    pub fn visit(&self, block: Block<L::Vector>, inputs: Inputs<L::Vector>) {
        let Block { node, a, b, tiles } = block;
        let layers = layers_in_pass::<L>(self.shape.top_layers - node.ilog2());
        let threads = self.threads(tiles);
        self.descend(Block { node, a, b, tiles }, inputs, layers);
        self.merge(a, node, layers, threads);
    }

    /// Does the task for the root, when the upper halves of the operands are zero.
    ///
    /// The first layer then only copies, so each child loads the operands for
    /// itself. On one thread they share a `b` of half the length.
    pub fn visit_padded_root(&self, block: Block<L::Vector>, inputs: Inputs<L::Vector>) {
        let Block { a, b, tiles, .. } = block;
        let layers = layers_in_pass::<L>(self.shape.top_layers);
        let threads = self.threads(tiles);
        let descend = |child: Block<L::Vector>| self.descend(child, inputs, layers - 1);
        if threads > 1 {
            let [low, high] = Block { node: 1, a, b, tiles }.halves(true);
            join(|| descend(low), || descend(high));
        } else {
            for (a, node) in a.chunks_exact_mut(a.len() / 2).zip(2..) {
                descend(Block { node, a, b, tiles });
            }
        }
        self.merge(a, 1, layers, threads);
    }

    fn threads(&self, tiles: &[L::Vector]) -> usize {
        tiles.len() / (2 * self.shape.tile_len())
    }

    /// Splits the block by `layers` layers, and does the task for each part.
    fn descend(&self, block: Block<L::Vector>, inputs: Inputs<L::Vector>, layers: u32) {
        if !matches!(self.task, Task::Interpolate) {
            let threads = self.threads(block.tiles);
            for (operand, load) in [(&mut *block.a, inputs.a), (&mut *block.b, inputs.b)] {
                self.pass::<FORWARD>(operand, block.node, layers, load, threads);
            }
        }
        self.visit_parts(block, layers);
    }

    fn visit_parts(&self, block: Block<L::Vector>, layers: u32) {
        if block.a.len() == self.shape.tile_len() {
            self.tile(block);
        } else if layers == 0 {
            self.visit(block, Inputs::LOADED);
        } else if self.threads(block.tiles) > 1 {
            let [low, high] = block.halves(true);
            join(|| self.visit_parts(low, layers - 1), || self.visit_parts(high, layers - 1));
        } else {
            let [low, high] = block.halves(false);
            self.visit_parts(Block { tiles: &mut *low.tiles, ..low }, layers - 1);
            self.visit_parts(Block { tiles: low.tiles, ..high }, layers - 1);
        }
    }

    fn merge(&self, a: &mut [L::Vector], node: usize, layers: u32, threads: usize) {
        if !matches!(self.task, Task::Evaluate) {
            self.pass::<INVERSE>(a, node, layers, None, threads);
        }
    }

    /// One pass over `block`, which is first filled by `load` if there is one.
    fn pass<const DIRECTION: bool>(
        &self,
        block: &mut [L::Vector],
        node: usize,
        layers: u32,
        load: Option<Load<L::Vector>>,
        threads: usize,
    ) {
        if block.is_empty() {
            return;
        }
        if layers == 0 && threads == 1 {
            return load.map_or((), |load| load(0, block));
        }
        let table = if DIRECTION == FORWARD { &self.tables.forward } else { self.tables.inverse() };
        let row_len = block.len() >> layers;
        let mut rows = Rows::new(block, row_len);
        let transform = |rows: &mut Rows<L::Vector>| {
            if layers > 0 {
                shared_pass::<L, DIRECTION>(self.ring, &mut rows.rows[..1 << layers], &table.shared, node);
            }
        };
        let Some(load) = load else {
            return rows.share(threads, &transform);
        };
        let strip_len = if layers == 0 { row_len } else { STRIP_BYTES.div_ceil(size_of::<L::Vector>().max(1)) };
        rows.share(threads, &|rows| {
            while !rows.columns.is_empty() {
                let mut strip = rows.split_off_front(strip_len);
                for (index, row) in strip.rows[..1 << layers].iter_mut().enumerate() {
                    load(index * row_len + strip.columns.start, row);
                }
                transform(&mut strip);
            }
        });
    }

    /// Does the task for a block that fits in the first-level cache.
    fn tile(&self, block: Block<L::Vector>) {
        let Block { node, a, b, tiles } = block;
        let (ring, layers) = (self.ring, self.shape.lane_layers);
        let index = node - (1 << self.shape.top_layers);
        let heap = index << layers..(index + 1) << layers;
        let (forward, inverse) = (&self.tables.forward, self.tables.inverse());
        let forward_lanes = &forward.lanes[heap.clone()];
        let evaluate = |coefficients: &[L::Vector], values: &mut [L::Vector]| {
            with_width!(WIDTH of L => split_into_lanes::<L, _, WIDTH>(ring, coefficients, #[inline(always)] |_, &vector| vector, values, &forward.shared, node));
            run_layers::<L, _, FORWARD>(ring, values, ByLane(forward_lanes), layers);
        };

        self.fetch_share(index, 0);
        let (values, others) = tiles[..2 * a.len()].split_at_mut(a.len());
        if matches!(self.task, Task::Interpolate) {
            values.copy_from_slice(a);
        } else {
            evaluate(a, values);
        }
        let others = match self.task {
            Task::Multiply => {
                evaluate(b, others);
                Some(&*others)
            }
            Task::Square => {
                others.copy_from_slice(values);
                Some(&*others)
            }
            Task::MultiplyBy(kept) => Some(&kept[index * a.len()..][..a.len()]),
            Task::Evaluate => return a.copy_from_slice(values),
            Task::Interpolate => None,
        };
        if let Some(others) = others {
            self.fetch_share(index, 1);
            multiply_leaves(ring, values, others, &forward_lanes[forward_lanes.len() / 2..]);
        }
        self.fetch_share(index, 2);
        run_layers::<L, _, INVERSE>(ring, values, ByLane(&inverse.lanes[heap]), layers);
        self.fetch_share(index, 3);
        with_width!(WIDTH of L => merge_from_lanes::<L, _, WIDTH>(ring, values, a, #[inline(always)] |_, vector, place| *place = vector, &inverse.shared, node));
    }

    /// A quarter at a time, since more would stall.
    #[inline]
    fn fetch_share(&self, tile: usize, quarter: usize) {
        let bytes = self.upcoming.len() >> (self.shape.top_layers + 2);
        prefetch(self.upcoming.start + (4 * tile + quarter) * bytes, bytes);
    }
}

impl<V> Block<'_, V> {
    /// The two children. The first gets all the tiles unless they are to be shared.
    fn halves(self, share_tiles: bool) -> [Self; 2] {
        let a = self.a.split_at_mut(self.a.len() / 2);
        let b = self.b.split_at_mut(self.b.len() / 2);
        let tiles = self.tiles.split_at_mut(self.tiles.len() >> usize::from(share_tiles));
        [
            Block { node: 2 * self.node, a: a.0, b: b.0, tiles: tiles.0 },
            Block { node: 2 * self.node + 1, a: a.1, b: b.1, tiles: tiles.1 },
        ]
    }
}

/// The same range of columns from each row of a block. Rows past the last are empty.
struct Rows<'a, V> {
    rows: [&'a mut [V]; MAX_ROWS],
    columns: Range<usize>,
}

impl<'a, V: Send> Rows<'a, V> {
    fn new(block: &'a mut [V], row_len: usize) -> Self {
        let mut rows = block.chunks_mut(row_len);
        Self { rows: core::array::from_fn(|_| rows.next().unwrap_or_default()), columns: 0..row_len }
    }

    fn split_off_front(&mut self, columns: usize) -> Self {
        let start = self.columns.start;
        let count = columns.min(self.columns.len());
        self.columns.start += count;
        let rows = core::array::from_fn(|row| self.rows[row].split_off_mut(..count).unwrap_or_default());
        Self { rows, columns: start..start + count }
    }

    /// Deals the columns out among `threads` threads.
    fn share(&mut self, threads: usize, work: &(impl Fn(&mut Self) + Sync)) {
        if threads <= 1 {
            return work(self);
        }
        let mut front = self.split_off_front(self.columns.len() / 2);
        join(|| front.share(threads / 2, work), || self.share(threads / 2, work));
    }
}
