//! The [`Multiplier`]: owns the trees and the scratch of the walk, and moves data in and out.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::interface::multiplier::{Factor, Multiplier, Multiply, Operand, on_stack};
use crate::interface::shape::{Geometry, Shape, Wrap};
use crate::machine::buffer::Buffer;
use crate::network::tree::{Block, Task, Tree, VectorTree};
use crate::network::walk::{Inputs, Load, Walk};
use crate::ring::lanes::{Lanes, MAX_WIDTH};
use crate::ring::packing::{Packing, Whole};
use crate::ring::plain::{scalar, with_arrays};
use crate::{Error, Result, RootOfUnity, SimdLevel};

/// A longer block would push out of the cache what fetching it brought in.
const FETCHED_BLOCK_BYTES: usize = 2 << 20;

/// Products on the plain arithmetic of `ring`: in scalars, and then in arrays if they suit.
pub fn plain_multipliers<R: RootOfUnity>(ring: &R, level: SimdLevel) -> Vec<Box<dyn Multiplier<R::Element>>> {
    let arrays = with_arrays!(ring: R, level, lanes => multiplier(lanes));
    [multiplier(scalar(ring))].into_iter().chain(arrays).collect()
}

/// Products of the elements of `ring`.
pub fn multiplier<L: Lanes>(ring: L) -> Box<dyn Multiplier<L::Element>> {
    packed_multiplier::<L, Whole>(ring)
}

/// Products of the elements that `P` lays into the vectors of `ring`.
pub fn packed_multiplier<L: Lanes, P: Packing<L>>(ring: L) -> Box<dyn Multiplier<P::Element>> {
    let geometry = Geometry {
        level: L::LEVEL,
        width: L::WIDTH,
        parts: P::PARTS,
        vector_bytes: size_of::<L::Vector>(),
        two_adicity: ring.exact().two_adicity(),
        starts: [Wrap::Cyclic, Wrap::Negacyclic].map(P::start),
        layers_per_pass: L::LAYERS_PER_PASS,
        longest_leaf: L::LONGEST_LEAF,
        butterfly_nanos: L::BUTTERFLY_NANOS,
        leaf_term_cost: L::LEAF_TERM_COST,
    };
    let zero = P::zero(&ring);
    Products::boxed(geometry, zero, Box::new(move |shape| Ok(Box::new(VectorTree::<L, P>::new(&ring, shape)?))))
}

/// Makes the tree of a shape.
type Planter<E> = Box<dyn Fn(&Shape) -> Result<Box<dyn Tree<E>>> + Send + Sync>;

struct Products<E> {
    geometry: Geometry,
    zero: E,
    plant: Planter<E>,
    /// Each serves all shapes with the same layers, and is kept with the last of them. The first is in use.
    trees: Vec<(Shape, Box<dyn Tree<E>>)>,
    tiles_len: usize,
    product: Buffer<E>,
    factor: Buffer<E>,
    tiles: Buffer<E>,
    slots: Buffer<E>,
}

/// Fills the memory of a block from an operand.
struct Loader<'a, E> {
    tree: &'a dyn Tree<E>,
    geometry: &'a Geometry,
    /// The length of the product.
    len: usize,
    zero: E,
}

impl<E: Copy> Loader<'_, E> {
    /// `memory` lies at `offset` in the block.
    fn load(&self, operand: Operand<E>, offset: usize, memory: &mut [E]) {
        let Geometry { parts, width, .. } = *self.geometry;
        let part_bits = parts.trailing_zeros();
        for part in 0..parts {
            let start = (part * self.len + offset) >> part_bits;
            let count = operand.count().saturating_sub(start).min(memory.len() >> part_bits);
            let (filled, padding) = memory.split_at_mut(((count + width - 1) & !(width - 1)) * parts);
            operand.for_each_piece(start..start + count, self.zero, |offset, elements| {
                self.pack(elements, part, &mut filled[offset * parts..]);
            });
            if part == 0 && !padding.is_empty() {
                self.tree.clear(padding);
            }
        }
    }

    fn pack(&self, elements: &[E], part: usize, memory: &mut [E]) {
        let Geometry { parts, width, .. } = *self.geometry;
        let (whole, rest) = elements.split_at(elements.len() & !(width - 1));
        self.tree.pack(whole, part, memory);
        if !rest.is_empty() {
            on_stack::<_, _, MAX_WIDTH>(self.zero, |padded| {
                padded[..rest.len()].copy_from_slice(rest);
                self.tree.pack(&padded[..width], part, &mut memory[whole.len() * parts..]);
            });
        }
    }
}

impl<E: Copy + Send + Sync + 'static> Products<E> {
    fn boxed(geometry: Geometry, zero: E, plant: Planter<E>) -> Box<dyn Multiplier<E>> {
        let [product, factor, tiles, slots] = [const { Buffer::new() }; 4];
        Box::new(Self { geometry, zero, plant, trees: Vec::new(), tiles_len: 0, product, factor, tiles, slots })
    }

    /// Writes whole vectors from element `start` of each part on, into each part that is not empty.
    fn unpack_whole(&self, start: usize, parts: [&mut [E]; 2]) -> bool {
        let (shape, tree) = &self.trees[0];
        tree.unpack(&self.product[start * self.geometry.parts..shape.len], parts)
    }

    /// Writes one part's elements from `start` on. Says whether they are finite.
    fn unpack(&self, part: usize, mut start: usize, mut out: &mut [E]) -> bool {
        let unpack =
            |start, out: &mut [E]| self.unpack_whole(start, if part == 0 { [out, &mut []] } else { [&mut [], out] });
        let (width, mut finite) = (self.geometry.width, true);
        while !out.is_empty() {
            let (lane, count) = (start & (width - 1), out.len() & !(width - 1));
            let count = if lane == 0 && count > 0 {
                finite &= unpack(start, &mut out[..count]);
                count
            } else {
                let count = out.len().min(width - lane);
                on_stack::<_, _, MAX_WIDTH>(self.zero, |elements| {
                    finite &= unpack(start - lane, &mut elements[..width]);
                    out[..count].copy_from_slice(&elements[lane..lane + count]);
                });
                count
            };
            (start, out) = (start + count, &mut out[count..]);
        }
        finite
    }
}

impl<E: Copy + Send + Sync + 'static> Multiply<E> for Products<E> {
    fn prepare(&mut self, shape: &Shape, slots: usize, threads: usize) -> Result<()> {
        self.product.grow(shape.len, self.zero)?;
        let Some(slots_len) = slots.checked_mul(shape.len) else {
            return Err(Error::TooLong { len: slots as u128 * shape.len as u128 });
        };
        self.slots.grow(slots_len, self.zero)?;
        match self.trees.iter().position(|(known, _)| known.same_tree(shape)) {
            Some(0) => {}
            Some(known) => self.trees.swap(0, known),
            None => self.trees.insert(0, (*shape, (self.plant)(shape)?)),
        }
        (self.trees[0].0, self.tiles_len) = (*shape, 2 * shape.tile_len() * threads);
        self.tiles.grow(self.tiles_len, self.zero)
    }

    fn multiply(&mut self, a: Operand<E>, b: Factor<Operand<E>>) -> Result<()> {
        let (shape, tree) = &self.trees[0];
        let (task, b) = match b {
            Factor::Fresh(b) => (Task::Multiply, Some(b)),
            Factor::Same => (Task::Square, None),
            Factor::Kept(slot) => (Task::MultiplyBy(&self.slots[slot * shape.len..][..shape.len]), None),
        };
        // Loading twice beats a layer of butterflies only if there is nothing to compute.
        let is_short_slice = |operand: Operand<_>| matches!(operand, Operand::Slice(slice) if 2 * self.geometry.parts * slice.len() <= shape.len);
        let padded = shape.top_layers > 0 && is_short_slice(a) && b.is_none_or(is_short_slice);
        let is_alone = self.tiles_len == 2 * shape.tile_len();
        let factor_len = if b.is_some() { shape.len >> usize::from(padded && is_alone) } else { 0 };
        self.factor.grow(factor_len, self.zero)?;

        let loader = &Loader { tree: &**tree, geometry: &self.geometry, len: shape.len, zero: self.zero };
        let root = Block {
            node: 1,
            a: &mut self.product[..shape.len],
            b: &mut self.factor[..factor_len],
            tiles: &mut self.tiles[..self.tiles_len],
        };
        // With a kept factor, the next call is most likely for the next block of the signal.
        let upcoming = match (task, a) {
            (Task::MultiplyBy(_), Operand::Slice(block)) if size_of_val(block) <= FETCHED_BLOCK_BYTES => {
                let end = block.as_ptr_range().end.addr();
                end..end.saturating_add(size_of_val(block))
            }
            _ => 0..0,
        };
        if shape.top_layers == 0 {
            loader.load(a, 0, root.a);
            b.into_iter().for_each(|b| loader.load(b, 0, root.b));
            tree.tile(root, task, upcoming);
            return Ok(());
        }
        let load = |operand| move |offset, memory: &mut [E]| loader.load(operand, offset, memory);
        let (load_a, load_b) = (load(a), b.map(load));
        let inputs = Inputs { a: Some(&load_a), b: load_b.as_ref().map(|load| load as Load<_>) };
        let walk = Walk { tree: &**tree, shape, task, upcoming };
        if padded {
            walk.visit_padded_root(root, inputs)
        } else {
            walk.visit(root, inputs)
        }
        Ok(())
    }

    fn evaluate(&mut self, a: Operand<E>, slot: usize) {
        let (shape, tree) = &self.trees[0];
        let loader = Loader { tree: &**tree, geometry: &self.geometry, len: shape.len, zero: self.zero };
        let load = |offset, memory: &mut [E]| loader.load(a, offset, memory);
        let a = &mut self.slots[slot * shape.len..][..shape.len];
        let root = Block { node: 1, a, b: &mut [], tiles: &mut self.tiles[..self.tiles_len] };
        Walk { tree: &**tree, shape, task: Task::Evaluate, upcoming: 0..0 }
            .visit(root, Inputs { a: Some(&load), b: None });
    }

    fn sum_products(&mut self, sum: usize, base: Option<usize>, count: usize, pair: &dyn Fn(usize) -> (usize, usize)) {
        let (Shape { len, .. }, ref tree) = self.trees[0];
        let (in_place, (lower, sum)) = (base == Some(sum), self.slots.split_at_mut(sum * len));
        let (slot, sum) = (|slot: usize| &lower[slot * len..][..len], &mut sum[..len]);
        match base {
            _ if in_place => {}
            Some(base) => sum.copy_from_slice(slot(base)),
            None => tree.clear(sum),
        }
        for (a, b) in (0..count).map(pair) {
            tree.add_products(sum, slot(a), slot(b));
        }
    }

    fn interpolate(&mut self, slot: usize) {
        let (shape, tree) = &self.trees[0];
        let a = &mut self.product[..shape.len];
        a.copy_from_slice(&self.slots[slot * shape.len..][..shape.len]);
        let root = Block { node: 1, a, b: &mut [], tiles: &mut self.tiles[..self.tiles_len] };
        Walk { tree: &**tree, shape, task: Task::Interpolate, upcoming: 0..0 }.visit(root, Inputs::LOADED);
    }
}

impl<E: Copy + Send + Sync + 'static> Multiplier<E> for Products<E> {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    fn read(&self, start: usize, out: &mut [E]) -> bool {
        let Geometry { parts, width, .. } = self.geometry;
        if parts == 1 {
            return self.unpack(0, start, out);
        }
        let part_len = self.trees[0].0.len / 2;
        let (low, high) = out.split_at_mut(part_len.saturating_sub(start).min(out.len()));
        // Vectors that both parts need are read once.
        let both = (start + width - 1) & !(width - 1)..high.len() & !(width - 1);
        if both.is_empty() {
            return self.unpack(0, start, low) & self.unpack(1, start.saturating_sub(part_len), high);
        }
        let ((low_head, low), (high_head, high)) =
            (low.split_at_mut(both.start - start), high.split_at_mut(both.start));
        let (high, high_tail) = high.split_at_mut(both.len());
        let ends = self.unpack(0, start, low_head) & self.unpack(1, 0, high_head);
        ends & self.unpack_whole(both.start, [low, high]) & self.unpack(1, both.end, high_tail)
    }

    fn slots(&mut self) -> &mut [E] {
        &mut self.slots
    }

    fn bytes(&self) -> usize {
        let buffers = [&self.product, &self.factor, &self.tiles, &self.slots].map(Buffer::bytes);
        buffers.into_iter().chain(self.trees.iter().map(|(_, tree)| tree.bytes())).sum()
    }
}
