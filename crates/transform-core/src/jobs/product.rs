//! The [`Multiplier`]: owns the tables and scratch of the walk, and moves data in and out.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::marker::PhantomData;

use crate::interface::multiplier::{Factor, Multiplier, Multiply, Operand};
use crate::interface::shape::{Geometry, Shape, Wrap};
use crate::machine::buffer::Buffer;
use crate::machine::prefetch::prefetch_after;
use crate::network::leaf::add_products;
use crate::network::passes::STRIP_BYTES;
use crate::network::twiddles::Tables;
use crate::network::walk::{Block, Inputs, Load, Task, Walk};
use crate::ring::lanes::{Lanes, MAX_WIDTH};
use crate::ring::packing::{Packing, Whole};
use crate::ring::powers::inverse_power_of_two;
use crate::ring::scalar::Scalar;
use crate::{Error, Result, RootOfUnity, SimdLevel};

/// A longer block would push out of the cache what fetching it brought in.
const FETCHED_BLOCK_BYTES: usize = 2 << 20;

/// Products in `ring`: a backend's if it has one, else on its plain arithmetic.
pub fn multiplier_of<R: RootOfUnity>(ring: &R, level: SimdLevel) -> Box<dyn Multiplier<R::Element>> {
    ring.multiplier(level).unwrap_or_else(|| multiplier(Scalar(ring.clone())))
}

/// Products of the elements of `ring`.
pub fn multiplier<L: Lanes>(ring: L) -> Box<dyn Multiplier<L::Element>> {
    packed_multiplier::<L, Whole>(ring)
}

/// Products of the elements that `P` lays into the vectors of `ring`.
pub fn packed_multiplier<L: Lanes, P: Packing<L>>(ring: L) -> Box<dyn Multiplier<P::Element>> {
    Box::new(Products::<L, P> {
        ring,
        trees: Vec::new(),
        current: 0,
        threads: 1,
        product: Buffer::new(),
        factor: Buffer::new(),
        tiles: Buffer::new(),
        slots: Buffer::new(),
        packing: PhantomData,
    })
}

/// The constants of every shape with the same layers.
struct Tree<L: Lanes> {
    /// The shape that used it last.
    shape: Shape,
    tables: Tables<L>,
    scale: L::Twiddle,
}

struct Products<L: Lanes, P> {
    ring: L,
    trees: Vec<Tree<L>>,
    current: usize,
    threads: usize,
    product: Buffer<L::Vector>,
    factor: Buffer<L::Vector>,
    tiles: Buffer<L::Vector>,
    slots: Buffer<L::Vector>,
    packing: PhantomData<P>,
}

impl<L: Lanes> Tree<L> {
    fn new(ring: &L, shape: Shape) -> Result<Self> {
        let scale = ring.exact().mul(inverse_power_of_two(ring.exact(), shape.layers), ring.product_correction());
        let tables = Tables::new(ring, shape.start, shape.top_layers, shape.lane_layers)?;
        Ok(Self { shape, tables, scale: ring.twiddle(scale) })
    }

    fn walk<'a>(&'a self, ring: &'a L, task: Task<'a, L::Vector>) -> Walk<'a, L> {
        Walk { ring, tables: &self.tables, shape: &self.shape, task, upcoming: 0..0 }
    }
}

impl<L: Lanes, P: Packing<L>> Products<L, P> {
    fn shape(&self) -> Shape {
        self.trees[self.current].shape
    }

    fn tiles_len(&self) -> usize {
        2 * self.shape().tile_len() * self.threads
    }

    fn zero(&self) -> L::Vector {
        self.ring.vectorize(
            #[inline(always)]
            move |ring| ring.zero(),
        )
    }

    /// Fills `vectors` with those of `operand` from vector `first` on.
    fn load(ring: &L, operand: Operand<P::Element>, part_len: usize, first: usize, vectors: &mut [L::Vector]) {
        for part in 0..P::PARTS {
            let start = part * part_len + first * L::WIDTH;
            let count = operand.count().saturating_sub(start).min(vectors.len() * L::WIDTH);
            let (filled, padding) = vectors.split_at_mut(count.div_ceil(L::WIDTH));
            operand.for_each_piece(start..start + count, P::zero(ring), |offset, elements| {
                Self::pack(ring, elements, part, &mut filled[offset / L::WIDTH..]);
            });
            if part == 0 && !padding.is_empty() {
                ring.vectorize(
                    #[inline(always)]
                    move |ring| padding.fill(ring.zero()),
                );
            }
        }
    }

    fn pack(ring: &L, elements: &[P::Element], part: usize, vectors: &mut [L::Vector]) {
        let (whole, rest) = elements.split_at(elements.len() / L::WIDTH * L::WIDTH);
        Self::pack_whole(ring, whole, part, vectors);
        if !rest.is_empty() {
            let mut padded = [P::zero(ring); MAX_WIDTH];
            padded[..rest.len()].copy_from_slice(rest);
            Self::pack_whole(ring, &padded[..L::WIDTH], part, &mut vectors[whole.len() / L::WIDTH..]);
        }
    }

    fn pack_whole(ring: &L, elements: &[P::Element], part: usize, vectors: &mut [L::Vector]) {
        ring.vectorize(
            #[inline(always)]
            move |ring| {
                for (vector, elements) in vectors.iter_mut().zip(elements.chunks_exact(L::WIDTH)) {
                    prefetch_after(elements, STRIP_BYTES);
                    P::pack(ring, elements, part, vector);
                }
            },
        );
    }

    /// Writes whole vectors from `first` on, into each part that is not empty. Says whether they are finite.
    fn unpack_whole(&self, first: usize, [low, high]: [&mut [P::Element]; 2]) -> bool {
        let (vectors, scale) =
            (&self.product[first..][..low.len().max(high.len()) / L::WIDTH], self.trees[self.current].scale);
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                let (mut parts, mut sum) =
                    ([low.chunks_exact_mut(L::WIDTH), high.chunks_exact_mut(L::WIDTH)], ring.zero());
                for &vector in vectors {
                    let scaled = ring.scale(vector, scale);
                    sum = ring.add(sum, scaled);
                    for (part, chunks) in parts[..P::PARTS].iter_mut().enumerate() {
                        if let Some(elements) = chunks.next() {
                            P::unpack(ring, scaled, part, elements);
                        }
                    }
                }
                ring.is_finite(sum)
            },
        )
    }

    /// Writes one part's elements from `start` on.
    fn unpack(&self, part: usize, mut start: usize, mut out: &mut [P::Element]) -> bool {
        let unpack = |first, out: &mut [P::Element]| {
            self.unpack_whole(first, if part == 0 { [out, &mut []] } else { [&mut [], out] })
        };
        let mut finite = true;
        while !out.is_empty() {
            let (first, lane) = (start / L::WIDTH, start % L::WIDTH);
            let count;
            if lane == 0 && out.len() >= L::WIDTH {
                count = out.len() / L::WIDTH * L::WIDTH;
                finite &= unpack(first, &mut out[..count]);
            } else {
                count = out.len().min(L::WIDTH - lane);
                let mut elements = [out[0]; MAX_WIDTH];
                finite &= unpack(first, &mut elements[..L::WIDTH]);
                out[..count].copy_from_slice(&elements[lane..lane + count]);
            }
            (start, out) = (start + count, &mut out[count..]);
        }
        finite
    }
}

impl<L: Lanes, P: Packing<L>> Multiply<P::Element> for Products<L, P> {
    fn prepare(&mut self, shape: Shape, slots: usize, threads: usize) -> Result<()> {
        let zero = self.zero();
        self.product.grow(shape.vectors(), zero)?;
        let slot_vectors = slots.checked_mul(shape.vectors());
        self.slots.grow(slot_vectors.ok_or(Error::TooLong { len: slots as u128 * shape.len as u128 })?, zero)?;
        self.current = match self.trees.iter().position(|tree| tree.shape.same_tree(&shape)) {
            Some(known) => known,
            None => {
                self.trees.push(Tree::new(&self.ring, shape)?);
                self.trees.len() - 1
            }
        };
        self.trees[self.current].shape = shape;
        self.threads = threads;
        self.tiles.grow(self.tiles_len(), zero)
    }

    fn multiply(&mut self, a: Operand<P::Element>, b: Factor<Operand<P::Element>>) -> Result<()> {
        let (shape, tiles_len) = (self.shape(), self.tiles_len());
        let (vectors, part_len) = (shape.vectors(), shape.len / P::PARTS);
        let (task, b) = match b {
            Factor::Fresh(b) => (Task::Multiply, Some(b)),
            Factor::Same => (Task::Square, None),
            Factor::Kept(slot) => (Task::MultiplyBy(&self.slots[slot * vectors..][..vectors]), None),
        };
        // Loading twice beats a layer of butterflies only if there is nothing to compute.
        let is_short_slice =
            |operand: Operand<_>| matches!(operand, Operand::Slice(slice) if slice.len() <= part_len / 2);
        let padded = shape.top_layers > 0 && is_short_slice(a) && b.is_none_or(is_short_slice);
        let factor_len = if b.is_some() { vectors >> usize::from(padded && self.threads == 1) } else { 0 };
        let zero = self.zero();
        self.factor.grow(factor_len, zero)?;

        let ring = &self.ring;
        let loader =
            |operand| move |first, vectors: &mut [L::Vector]| Self::load(ring, operand, part_len, first, vectors);
        let (load_a, load_b) = (loader(a), b.map(loader));
        let inputs = Inputs { a: Some(&load_a), b: load_b.as_ref().map(|load| load as Load<_>) };
        let root = Block {
            node: 1,
            a: &mut self.product[..vectors],
            b: &mut self.factor[..factor_len],
            tiles: &mut self.tiles[..tiles_len],
        };
        let mut walk = self.trees[self.current].walk(ring, task);
        if let (Task::MultiplyBy(_), Operand::Slice(block)) = (&walk.task, a)
            && size_of_val(block) <= FETCHED_BLOCK_BYTES
        {
            // With a kept factor, the next call is most likely for the next block of the signal.
            let end = block.as_ptr_range().end.addr();
            walk.upcoming = end..end.saturating_add(size_of_val(block));
        }
        if padded {
            walk.visit_padded_root(root, inputs)
        } else {
            walk.visit(root, inputs)
        }
        Ok(())
    }

    fn evaluate(&mut self, a: Operand<P::Element>, slot: usize) {
        let (shape, tiles_len, ring) = (self.shape(), self.tiles_len(), &self.ring);
        let load = |first, vectors: &mut [L::Vector]| Self::load(ring, a, shape.len / P::PARTS, first, vectors);
        let a = &mut self.slots[slot * shape.vectors()..][..shape.vectors()];
        let root = Block { node: 1, a, b: &mut [], tiles: &mut self.tiles[..tiles_len] };
        self.trees[self.current].walk(ring, Task::Evaluate).visit(root, Inputs { a: Some(&load), b: None });
    }

    fn sum_products(&mut self, sum: usize, base: Option<usize>, count: usize, pair: &dyn Fn(usize) -> (usize, usize)) {
        let (vectors, zero) = (self.shape().vectors(), self.zero());
        let (in_place, (lower, sum)) = (base == Some(sum), self.slots.split_at_mut(sum * vectors));
        let (slot, sum) = (|slot: usize| &lower[slot * vectors..][..vectors], &mut sum[..vectors]);
        match base {
            _ if in_place => {}
            Some(base) => sum.copy_from_slice(slot(base)),
            None => sum.fill(zero),
        }
        for (a, b) in (0..count).map(pair) {
            add_products(&self.ring, sum, slot(a), slot(b));
        }
    }

    fn interpolate(&mut self, slot: usize) {
        let (vectors, tiles_len) = (self.shape().vectors(), self.tiles_len());
        let a = &mut self.product[..vectors];
        a.copy_from_slice(&self.slots[slot * vectors..][..vectors]);
        let root = Block { node: 1, a, b: &mut [], tiles: &mut self.tiles[..tiles_len] };
        self.trees[self.current].walk(&self.ring, Task::Interpolate).visit(root, Inputs::LOADED);
    }
}

impl<L: Lanes, P: Packing<L>> Multiplier<P::Element> for Products<L, P> {
    fn geometry(&self) -> Geometry {
        Geometry {
            level: L::LEVEL,
            width: L::WIDTH,
            parts: P::PARTS,
            vector_bytes: size_of::<L::Vector>(),
            two_adicity: self.ring.exact().two_adicity(),
            starts: [Wrap::Cyclic, Wrap::Negacyclic].map(P::start),
            longest_leaf: L::LONGEST_LEAF,
            butterfly_nanos: L::BUTTERFLY_NANOS,
            leaf_term_cost: L::LEAF_TERM_COST,
        }
    }

    fn read(&self, start: usize, out: &mut [P::Element]) -> bool {
        let part_len = self.shape().len / P::PARTS;
        let (low, high) = out.split_at_mut(part_len.saturating_sub(start).min(out.len()));
        // Vectors that both parts need are read once.
        let both = start.next_multiple_of(L::WIDTH)..high.len() / L::WIDTH * L::WIDTH;
        if both.is_empty() {
            return self.unpack(0, start, low) & self.unpack(1, start.saturating_sub(part_len), high);
        }
        let ((low_head, low), (high_head, high)) =
            (low.split_at_mut(both.start - start), high.split_at_mut(both.start));
        let (high, high_tail) = high.split_at_mut(both.len());
        let ends = self.unpack(0, start, low_head) & self.unpack(1, 0, high_head);
        ends & self.unpack_whole(both.start / L::WIDTH, [low, high]) & self.unpack(1, both.end, high_tail)
    }

    fn bytes(&self) -> usize {
        let buffers = [&self.product, &self.factor, &self.tiles, &self.slots].map(Buffer::bytes);
        buffers.into_iter().chain(self.trees.iter().map(|tree| tree.tables.bytes())).sum()
    }
}
