//! The [`Multiplier`]: owns the trees and the scratch of the walk, and moves data in and out.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::loader::Loader;
use super::packer::{AlsoWords, ElementsOnly, WideWords};
use super::shared::STRIP_BYTES;
use super::tree::{Block, Task, Tree, VectorTree};
use super::walk::{Inputs, Walk};
use crate::interface::multiplier::{Factor, Multiplier, Multiply, Operand, SUMMED_PRODUCTS, on_stack};
use crate::interface::shape::{Geometry, Shape, Wrap};
use crate::plain::{scalar, with_arrays};
use crate::ring::packed::{MAX_WIDTH, PackedRing, PackedWords, Radix, check_constants};
use crate::ring::packing::{Packing, Whole};
use crate::simd::Simd;
use crate::support::buffer::Buffer;
use crate::{Error, Result, RootOfUnity, SimdLevel};

/// A longer block would push out of the cache what fetching it brought in.
const FETCHED_BLOCK_BYTES: usize = 2 << 20;

/// The products of `ring`: in scalars, which reach the furthest, and then in its own vectors, or in arrays if they suit.
pub fn multipliers<R: RootOfUnity>(ring: &R, level: SimdLevel) -> Vec<Box<dyn Multiplier<R::Element>>> {
    let arrays = ring.multiplier(level).or_else(|| with_arrays!(ring: R, level, lanes => multiplier(lanes)));
    [multiplier(scalar(ring))].into_iter().chain(arrays).collect()
}

/// Products on a packed ring, for [`RootOfUnity::multiplier`].
pub fn multiplier<P: PackedRing>(ring: P) -> Box<dyn Multiplier<P::Element>> {
    packed_multiplier::<P, Whole>(ring)
}

/// Products of the elements that `K` lays into the vectors of `ring`.
pub fn packed_multiplier<P: PackedRing, K: Packing<P>>(ring: P) -> Box<dyn Multiplier<K::Element>> {
    with_tree::<P, K, ElementsOnly>(ring)
}

/// As [`multiplier`], and it also takes an [`Operand::Wide`].
pub fn word_multiplier<P: PackedWords>(ring: P) -> Box<dyn Multiplier<u32>> {
    with_tree::<P, Whole, AlsoWords>(ring)
}

fn with_tree<P: PackedRing, K: Packing<P>, W: WideWords<P>>(ring: P) -> Box<dyn Multiplier<K::Element>> {
    const { check_constants::<P>() };
    let geometry = Geometry {
        level: P::Simd::LEVEL,
        width: P::WIDTH,
        parts: K::PARTS,
        vector_bytes: size_of::<P::Vector>(),
        two_adicity: ring.exact().two_adicity(),
        padded_limit: usize::MAX,
        starts: [Wrap::Cyclic, Wrap::Negacyclic].map(K::start),
        longest_leaf: P::LONGEST_LEAF,
        joins_layers: P::Radix::JOINS_LAYERS,
        tuning: P::TUNING,
        distant_slowdown: 1.0,
    };
    let zero = K::zero(&ring);
    Products::boxed(geometry, zero, Box::new(move |shape| Ok(Box::new(VectorTree::<P, K, W>::new(&ring, shape)?))))
}

/// Makes the tree of a shape.
type TreeFactory<E> = Box<dyn Fn(&Shape) -> Result<Box<dyn Tree<E>>> + Send + Sync>;

struct Products<E> {
    geometry: Geometry,
    zero: E,
    make_tree: TreeFactory<E>,
    /// Each serves all shapes with the same layers, and is kept with the last of them. The first is in use.
    trees: Vec<(Shape, Box<dyn Tree<E>>)>,
    tiles_len: usize,
    product: Buffer<E>,
    factor: Buffer<E>,
    tiles: Buffer<E>,
    slots: Buffer<E>,
}

impl<E: Copy + Send + Sync + 'static> Products<E> {
    fn boxed(geometry: Geometry, zero: E, make_tree: TreeFactory<E>) -> Box<dyn Multiplier<E>> {
        let [product, factor, tiles, slots] = [const { Buffer::new() }; 4];
        Box::new(Self { geometry, zero, make_tree, trees: Vec::new(), tiles_len: 0, product, factor, tiles, slots })
    }

    fn evaluate_to(&mut self, a: Operand<E>, values: &mut [E]) {
        let (shape, tree) = &self.trees[0];
        let loader = Loader { tree: &**tree, shape, parts: self.geometry.parts, zero: self.zero, operand: a };
        let root = Block { node: 1, a: &mut values[..shape.len], b: &mut [], tiles: &mut self.tiles[..self.tiles_len] };
        let inputs = Inputs { a: Some(&loader), b: None };
        Walk { tree: &**tree, shape, task: Task::Evaluate, upcoming: 0..0 }.visit_root(root, inputs, false);
    }

    /// Writes the elements of each part from `start` on, where a vector starts.
    #[inline]
    fn unpack(&self, start: usize, parts: [&mut [E]; 2]) {
        let (shape, tree) = &self.trees[0];
        tree.unpack(&self.product[start * self.geometry.parts..shape.len], parts)
    }

    /// Writes one part, from anywhere.
    fn unpack_part(&self, part: usize, start: usize, out: &mut [E]) {
        self.read_from_any_lane(start, out, |start, out| {
            self.unpack(start, if part == 0 { [out, &mut []] } else { [&mut [], out] })
        })
    }

    /// Fills `out` from `start` on, with an `unpack` that can only begin where a vector does.
    #[inline]
    fn read_from_any_lane<T: Copy>(&self, start: usize, out: &mut [T], unpack: impl Fn(usize, &mut [T])) {
        let width = self.geometry.width;
        let (head, rest) = out.split_at_mut(out.len().min(start.wrapping_neg() & (width - 1)));
        if let Some(&blank) = head.first() {
            let lane = start & (width - 1);
            on_stack::<_, _, MAX_WIDTH>(blank, |elements| {
                unpack(start - lane, &mut elements[..width]);
                head.copy_from_slice(&elements[lane..lane + head.len()]);
            });
        }
        if !rest.is_empty() {
            unpack(start + head.len(), rest);
        }
    }

    /// [`Multiplier::read`] from past the start.
    #[inline(never)]
    fn read_later(&self, start: usize, [low, high]: [&mut [E]; 2], part_len: usize) {
        // Vectors that both parts need are read once.
        let both = (start + self.geometry.width - 1) & !(self.geometry.width - 1);
        if low.is_empty() || both >= high.len() {
            self.unpack_part(0, start, low);
            return self.unpack_part(1, start.saturating_sub(part_len), high);
        }
        let ((low_head, low), (high_head, high)) = (low.split_at_mut(both - start), high.split_at_mut(both));
        self.unpack_part(0, start, low_head);
        self.unpack_part(1, 0, high_head);
        self.unpack(both, [low, high]);
    }
}

/// Adds the products of some pairs to `base`, or to `sum` itself.
fn add_products<'a, E: Copy + 'a>(
    tree: &dyn Tree<E>,
    sum: &mut [E],
    mut base: Option<&[E]>,
    mut pairs: impl ExactSizeIterator<Item = [&'a [E]; 2]>,
) {
    while let Some(bits) = SUMMED_PRODUCTS.min(pairs.len()).checked_ilog2() {
        let mut room = [[&[][..]; 2]; SUMMED_PRODUCTS];
        room[..1 << bits].iter_mut().zip(&mut pairs).for_each(|(place, pair)| *place = pair);
        tree.add_products(sum, base.take(), &room[..1 << bits]);
    }
    base.into_iter().for_each(|base| sum.copy_from_slice(base));
}

/// Passes over `len` elements fetch ahead of themselves, which is slow unless that memory is in use too.
#[inline]
fn with_margin<E>(shape: &Shape, len: usize) -> usize {
    if shape.top_layers > 0 && len > 0 { len.saturating_add(STRIP_BYTES / size_of::<E>().max(1)) } else { len }
}

impl<E: Copy + Send + Sync + 'static> Multiply<E> for Products<E> {
    fn prepare(&mut self, shape: &Shape, slots: usize, threads: usize) -> Result<()> {
        self.product.grow(with_margin::<E>(shape, shape.len), self.zero)?;
        let Some(slots_len) = slots.checked_mul(shape.len) else {
            return Err(Error::TooLong { len: slots as u128 * shape.len as u128 });
        };
        self.slots.grow(with_margin::<E>(shape, slots_len), self.zero)?;
        match self.trees.iter().position(|(known, _)| known.same_tree(shape)) {
            Some(0) => {}
            Some(known) => self.trees.swap(0, known),
            None => self.trees.insert(0, (*shape, (self.make_tree)(shape)?)),
        }
        (self.trees[0].0, self.tiles_len) = (*shape, 2 * shape.tile_len() * threads);
        self.tiles.grow(self.tiles_len, self.zero)
    }

    fn multiply(&mut self, a: Operand<E>, b: Factor<Operand<E>>) -> Result<()> {
        let (shape, tree) = &self.trees[0];
        let upcoming = match (a, &b) {
            (Operand::Slice(block), &Factor::Kept { upcoming, .. }) if size_of_val(block) <= FETCHED_BLOCK_BYTES => {
                let end = block.as_ptr_range().end;
                end.addr()..end.wrapping_add(upcoming).addr()
            }
            _ => 0..0,
        };
        let (task, b) = match b {
            Factor::Fresh(b) => (Task::Multiply, Some(b)),
            Factor::Same => (Task::Square, None),
            Factor::Kept { slot, .. } => (Task::MultiplyBy(&self.slots[slot * shape.len..][..shape.len]), None),
        };
        // Loading twice beats a layer of butterflies only if there is nothing to compute.
        let is_short_slice = |operand: Operand<_>| matches!(operand, Operand::Slice(slice) if 2 * self.geometry.parts * slice.len() <= shape.len);
        let padded = shape.top_layers > 0 && is_short_slice(a) && b.is_none_or(is_short_slice);
        let is_alone = self.tiles_len == 2 * shape.tile_len();
        let factor_len = if b.is_some() { shape.len >> usize::from(padded && is_alone) } else { 0 };
        self.factor.grow(with_margin::<E>(shape, factor_len), self.zero)?;

        let loader = |operand| Loader { tree: &**tree, shape, parts: self.geometry.parts, zero: self.zero, operand };
        let (a, b) = (loader(a), b.map(loader));
        let root = Block {
            node: 1,
            a: &mut self.product[..shape.len],
            b: &mut self.factor[..factor_len],
            tiles: &mut self.tiles[..self.tiles_len],
        };
        Walk { tree: &**tree, shape, task, upcoming }.visit_root(root, Inputs { a: Some(&a), b: b.as_ref() }, padded);
        Ok(())
    }

    fn evaluate(&mut self, a: Operand<E>, slot: usize) {
        let mut slots = core::mem::take(&mut self.slots);
        self.evaluate_to(a, &mut slots[slot * self.trees[0].0.len..]);
        self.slots = slots;
    }

    fn sum_products(&mut self, sum: usize, base: Option<usize>, count: usize, pair: &dyn Fn(usize) -> (usize, usize)) {
        let (Shape { len, .. }, ref tree) = self.trees[0];
        let (in_place, (lower, sum)) = (base == Some(sum), self.slots.split_at_mut(sum * len));
        let (slot, sum) = (|slot: usize| &lower[slot * len..][..len], &mut sum[..len]);
        if base.is_none() {
            tree.pack(&[], 0, 0, sum);
        }
        let pairs = (0..count).map(pair).map(|(a, b)| [slot(a), slot(b)]);
        add_products(&**tree, sum, base.filter(|_| !in_place).map(slot), pairs);
    }

    fn interpolate(&mut self, slot: usize) {
        let (shape, tree) = &self.trees[0];
        let a = &mut self.product[..shape.len];
        let task = Task::Interpolate(&self.slots[slot * shape.len..][..shape.len]);
        let root = Block { node: 1, a, b: &mut [], tiles: &mut self.tiles[..self.tiles_len] };
        Walk { tree: &**tree, shape, task, upcoming: 0..0 }.visit_root(root, Inputs::LOADED, false);
    }
}

impl<E: Copy + Send + Sync + 'static> Multiplier<E> for Products<E> {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    fn read(&self, start: usize, out: &mut [E]) {
        let part_len = self.trees[0].0.len >> self.geometry.parts.trailing_zeros();
        let parts = out.split_at_mut(part_len.saturating_sub(start).min(out.len())).into();
        if start == 0 { self.unpack(0, parts) } else { self.read_later(start, parts, part_len) }
    }

    fn read_wide(&self, start: usize, out: &mut [u64]) {
        let (shape, tree) = &self.trees[0];
        self.read_from_any_lane(start, out, |start, out| tree.unpack_wide(&self.product[start..shape.len], out));
    }

    fn slots(&self) -> &[E] {
        &self.slots
    }

    fn slots_mut(&mut self) -> &mut [E] {
        &mut self.slots
    }

    fn evaluate_into(&mut self, a: Operand<E>, spectrum: &mut Buffer<E>) -> Result<()> {
        spectrum.grow(self.trees[0].0.len, self.zero)?;
        self.evaluate_to(a, spectrum);
        Ok(())
    }

    fn sum_spectra<'a>(&mut self, count: usize, pair: &dyn Fn(usize) -> [&'a [E]; 2]) {
        let (Shape { len, .. }, ref tree) = self.trees[0];
        tree.pack(&[], 0, 0, &mut self.slots[..len]);
        add_products(&**tree, &mut self.slots[..len], None, (0..count).map(pair));
        self.interpolate(0);
    }

    fn bytes(&self) -> usize {
        let buffers = [&self.product, &self.factor, &self.tiles, &self.slots].map(Buffer::bytes);
        buffers.into_iter().chain(self.trees.iter().map(|(_, tree)| tree.bytes())).sum()
    }
}
