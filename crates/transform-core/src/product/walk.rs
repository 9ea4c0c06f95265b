//! A product, as one depth-first walk of the tree of factors.
//!
//! At each node both operands are split, the children are multiplied, and the
//! results are merged. So a subtree that fits in a cache is loaded once, and
//! finished before it leaves. The walk ends in tiles of a few kilobytes.

use core::ops::Range;

use super::loader::Loader;
use super::shared::{MAX_ROWS, STRIP_BYTES};
use super::tree::{Block, Task, Tree};
use crate::interface::shape::Shape;
use crate::pass::passes::layers_in_pass;
use crate::ring::packed::{FORWARD, INVERSE};
use crate::support::threads::join;

pub(crate) struct Walk<'a, E> {
    pub tree: &'a dyn Tree<E>,
    pub shape: &'a Shape,
    pub task: Task<'a, E>,
    /// Addresses that will be read next. Each tile fetches a share.
    pub upcoming: Range<usize>,
}

/// The operands of a block whose memory has not been filled yet.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a, E> {
    pub a: Option<&'a Loader<'a, E>>,
    pub b: Option<&'a Loader<'a, E>>,
}

impl<E> Inputs<'_, E> {
    pub const LOADED: Self = Self { a: None, b: None };
}

impl<E: Copy + Send + Sync> Walk<'_, E> {
    /// Does the task for the root. The operands are `padded` if their upper halves are zero.
    #[inline(always)]
    pub fn visit_root(&self, block: Block<E>, inputs: Inputs<E>, padded: bool) {
        if self.shape.top_layers > 0 {
            return if padded { self.visit_padded_root(block, inputs) } else { self.visit(block, inputs) };
        }
        inputs.a.into_iter().for_each(|a| a.load(0, block.a));
        inputs.b.into_iter().for_each(|b| b.load(0, block.b));
        self.tree.tile(block, self.task, self.upcoming.clone());
    }

    /// Does the task for one block.
    fn visit(&self, block: Block<E>, inputs: Inputs<E>) {
        let Block { node, a, b, tiles } = block;
        let layers = layers_in_pass(self.shape.top_layers - node.ilog2(), self.shape.layers_per_pass);
        let threads = self.threads(tiles);
        self.descend(Block { node, a, b, tiles }, inputs, layers);
        self.merge(a, node, layers, threads);
    }

    /// Does the task for the root, when the upper halves of the operands are zero.
    ///
    /// The first layer then only copies, so each child loads the operands for
    /// itself. On one thread they share a `b` of half the length.
    fn visit_padded_root(&self, block: Block<E>, inputs: Inputs<E>) {
        let Block { a, b, tiles, .. } = block;
        let layers = layers_in_pass(self.shape.top_layers, self.shape.layers_per_pass);
        let threads = self.threads(tiles);
        let descend = |child: Block<E>| self.descend(child, inputs, layers - 1);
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

    fn threads(&self, tiles: &[E]) -> usize {
        1 << (tiles.len().ilog2() - (2 * self.shape.tile_len()).ilog2())
    }

    /// Splits the block by `layers` layers, and does the task for each part.
    fn descend(&self, block: Block<E>, inputs: Inputs<E>, layers: u32) {
        if !matches!(self.task, Task::Interpolate(_)) {
            let threads = self.threads(block.tiles);
            for (operand, load) in [(&mut *block.a, inputs.a), (&mut *block.b, inputs.b)] {
                self.pass(FORWARD, operand, block.node, layers, load, threads);
            }
        }
        self.visit_parts(block, layers);
    }

    fn visit_parts(&self, block: Block<E>, layers: u32) {
        if block.a.len() == self.shape.tile_len() {
            let share = self.upcoming.len() >> self.shape.top_layers;
            let start = self.upcoming.start + (block.node - (1 << self.shape.top_layers)) * share;
            self.tree.tile(block, self.task, start..start + share);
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

    fn merge(&self, a: &mut [E], node: usize, layers: u32, threads: usize) {
        if !matches!(self.task, Task::Evaluate) {
            self.pass(INVERSE, a, node, layers, None, threads);
        }
    }

    /// One pass over `block`, which is first filled by `load` if there is one.
    fn pass(
        &self,
        direction: bool,
        block: &mut [E],
        node: usize,
        layers: u32,
        load: Option<&Loader<E>>,
        threads: usize,
    ) {
        if block.is_empty() {
            return;
        }
        if layers == 0 {
            return load.map_or((), |load| load.load(0, block));
        }
        let (row_len, vector_len) = (block.len() >> layers, self.shape.vector_len);
        let mut rows = Rows::new(block, row_len);
        let Some(load) = load else {
            return rows.share(threads, vector_len, &|rows| {
                self.tree.pass(&mut rows.rows[..1 << layers], None, node, direction)
            });
        };
        let strip_len = (STRIP_BYTES / size_of::<E>().max(1)).max(1).next_multiple_of(vector_len);
        rows.share(threads, vector_len, &|rows| {
            while !rows.columns.is_empty() {
                let (mut strip, mut sources) = (rows.split_off_front(strip_len), [[&[][..]; 2]; MAX_ROWS]);
                for (index, row) in strip.rows[..1 << layers].iter_mut().enumerate() {
                    sources[index] = load.load_or_lend(index * row_len + strip.columns.start, row);
                }
                let are_lent = sources.iter().any(|[low, _]| !low.is_empty());
                self.tree.pass(&mut strip.rows[..1 << layers], are_lent.then_some(&sources), node, direction);
            }
        });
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

    /// Deals the columns out among `threads` threads, in whole vectors.
    fn share(&mut self, threads: usize, vector_len: usize, work: &(dyn Fn(&mut Self) + Sync)) {
        if threads <= 1 {
            return work(self);
        }
        let mut front = self.split_off_front(self.columns.len() / vector_len / 2 * vector_len);
        join(|| front.share(threads / 2, vector_len, work), || self.share(threads / 2, vector_len, work));
    }
}
