//! The loops over vectors of which a product is made, with their tables.
//!
//! The [walk](super::walk) and the memory know only elements, so they are
//! compiled once for each element type and not for each arithmetic.

use core::marker::PhantomData;
use core::ops::Range;

use super::packer::{WideWords, pack, unpack};
use super::shared::{InPlace, MAX_ROWS, Sources, shared_pass};
use crate::interface::shape::Shape;
use crate::pass::base_case::{add_products, multiply_leaves};
use crate::pass::passes::{ByLane, run_layers};
use crate::pass::transpose::{merge_from_lanes, split_into_lanes};
use crate::pass::twiddles::Tables;
use crate::ring::packed::{FORWARD, INVERSE, PackedRing};
use crate::ring::packing::Packing;
use crate::ring::powers::inverse_power_of_two;
use crate::support::prefetch::prefetch;
use crate::support::unrolled::{with_constant, with_width};
use crate::{Result, RootOfUnity};

/// A table of up to this size stays in cache from one product to the next.
const NEARBY_BYTES: usize = 64 << 10;

/// What happens to operand `a` at the bottom of the tree.
#[derive(Clone, Copy)]
pub(crate) enum Task<'a, T> {
    /// Multiply by `b`, which comes down the tree with it.
    Multiply,
    /// Multiply by itself.
    Square,
    /// Multiply by values that [`Task::Evaluate`] left.
    MultiplyBy(&'a [T]),
    /// Stay there, as values.
    Evaluate,
    /// Start there, as these values.
    Interpolate(&'a [T]),
}

/// The memory that belongs to one node.
pub(crate) struct Block<'a, T> {
    pub node: usize,
    pub a: &'a mut [T],
    /// Empty unless the task is [`Task::Multiply`].
    pub b: &'a mut [T],
    /// Two tiles for each thread that may work on this block.
    pub tiles: &'a mut [T],
}

/// One tree of factors in one arithmetic. Its `memory` is whole vectors, lent as elements.
pub(crate) trait Tree<E>: Send + Sync {
    /// Sets one part of the vectors to `elements`, and then zeros. Part 0 clears the other.
    /// Meanwhile it fetches what lies `ahead` bytes after each element.
    fn pack(&self, elements: &[E], ahead: usize, part: usize, memory: &mut [E]);
    /// Sets the vectors from an [`Operand::Wide`](super::Operand::Wide).
    fn pack_wide(&self, words: &[u64], ahead: usize, memory: &mut [E]);
    /// Takes the block at `node`, given as equal `rows`, to or from one residue a row.
    /// Going down, vectors of several lanes can be read from `sources`.
    fn pass(&self, rows: &mut [&mut [E]], sources: Option<&Sources<E>>, node: usize, direction: bool);
    /// Does the task for a block that fits in the first-level cache. That leaves
    /// memory idle, so it also fetches the `upcoming` addresses.
    fn tile(&self, block: Block<E>, task: Task<E>, upcoming: Range<usize>);
    /// See [`add_products`]. The number of `pairs` is a power of two, up to `SUMMED_PRODUCTS`.
    fn add_products(&self, sum: &mut [E], base: Option<&[E]>, pairs: &[[&[E]; 2]]);
    /// Writes the first elements of each part of a product.
    fn unpack(&self, memory: &[E], parts: [&mut [E]; 2]);
    /// Writes them as wide words.
    fn unpack_wide(&self, memory: &[E], words: &mut [u64]);
    /// The heap memory held.
    fn bytes(&self) -> usize;
}

/// The tree in the vectors of `P`, into which `K` lays the elements.
pub(crate) struct VectorTree<P: PackedRing, K, W> {
    ring: P,
    tables: Tables<P>,
    scale: P::Twiddle,
    packing: PhantomData<K>,
    words: PhantomData<W>,
}

impl<P: PackedRing, K, W> VectorTree<P, K, W> {
    pub fn new(ring: &P, shape: &Shape) -> Result<Self> {
        let scale = ring.exact().mul(inverse_power_of_two(ring.exact(), shape.layers), ring.product_correction());
        let tables = Tables::new(ring, shape.starts, shape.top_layers, shape.lane_layers)?;
        Ok(Self { ring: ring.clone(), tables, scale: ring.twiddle(scale), packing: PhantomData, words: PhantomData })
    }
}

impl<P: PackedRing, K: Packing<P>, W: WideWords<P>> Tree<K::Element> for VectorTree<P, K, W> {
    fn pack(&self, elements: &[K::Element], ahead: usize, part: usize, memory: &mut [K::Element]) {
        let source = (elements, K::zero(&self.ring), ahead);
        pack(
            &self.ring,
            source,
            K::vectors_mut(memory),
            part == 0,
            #[inline(always)]
            move |ring, elements, vector| K::pack(ring, elements, part, vector),
        );
    }

    fn pack_wide(&self, words: &[u64], ahead: usize, memory: &mut [K::Element]) {
        W::pack(&self.ring, words, ahead, K::vectors_mut(memory));
    }

    fn pass(
        &self,
        memory: &mut [&mut [K::Element]],
        sources: Option<&Sources<K::Element>>,
        node: usize,
        direction: bool,
    ) {
        let mut rows: [&mut [P::Vector]; MAX_ROWS] = Default::default();
        let rows = &mut rows[..memory.len()];
        for (row, memory) in rows.iter_mut().zip(memory) {
            *row = K::vectors_mut(memory);
        }
        let (ring, tables) = (&self.ring, &self.tables);
        match (direction, sources) {
            (FORWARD, Some(sources)) if const { P::WIDTH > 1 } => {
                shared_pass::<P, FORWARD>(ring, rows, (sources, self.packing), &tables.forward, node)
            }
            (FORWARD, _) => shared_pass::<P, FORWARD>(ring, rows, InPlace, &tables.forward, node),
            (INVERSE, _) => shared_pass::<P, INVERSE>(ring, rows, InPlace, tables.inverse(), node),
        }
    }

    fn tile(&self, Block { node, a, b, tiles }: Block<K::Element>, task: Task<K::Element>, upcoming: Range<usize>) {
        let task = match task {
            Task::Multiply => Task::Multiply,
            Task::Square => Task::Square,
            Task::MultiplyBy(kept) => Task::MultiplyBy(K::vectors(kept)),
            Task::Evaluate => Task::Evaluate,
            Task::Interpolate(kept) => Task::Interpolate(K::vectors(kept)),
        };
        // An empty slice need not be aligned.
        let b = if b.is_empty() { &mut [] } else { K::vectors_mut(b) };
        let block = Block { node, a: K::vectors_mut(a), b, tiles: K::vectors_mut(tiles) };
        tile::<P, K>(&self.ring, &self.tables, block, task, upcoming);
    }

    fn add_products(&self, sum: &mut [K::Element], base: Option<&[K::Element]>, pairs: &[[&[K::Element]; 2]]) {
        let (sum, base) = (K::vectors_mut(sum), base.map(K::vectors));
        with_constant!(PAIRS = pairs.len(), in [1, 2, 4] if true => {
            let vectors = core::array::from_fn(|pair| [K::vectors(pairs[pair][0]), K::vectors(pairs[pair][1])]);
            add_products::<P, PAIRS>(&self.ring, sum, base, vectors)
        })
    }

    fn unpack(&self, memory: &[K::Element], parts: [&mut [K::Element]; 2]) {
        unpack::<P, K, _>(
            &self.ring,
            (K::vectors(memory), self.scale),
            parts,
            #[inline(always)]
            |ring, vector, part, elements| K::unpack(ring, vector, part, elements),
        )
    }

    fn unpack_wide(&self, memory: &[K::Element], words: &mut [u64]) {
        W::unpack(&self.ring, (K::vectors(memory), self.scale), words);
    }

    fn bytes(&self) -> usize {
        self.tables.bytes()
    }
}

fn tile<P: PackedRing, K: Packing<P>>(
    ring: &P,
    tables: &Tables<P>,
    block: Block<P::Vector>,
    task: Task<P::Vector>,
    upcoming: Range<usize>,
) {
    let (Block { node, a, b, tiles }, layers) = (block, tables.lane_layers);
    let index = node - (1 << node.ilog2());
    let heap = index << layers..(index + 1) << layers;
    let (forward, inverse) = (&tables.forward, tables.inverse());
    let forward_lanes = &forward.lanes[heap.clone()];
    let evaluate = |coefficients: &[P::Vector], values: &mut [P::Vector]| {
        with_width!(WIDTH of P => if const { P::TUNING.skips_ones } && forward.is_at_one(node) {
            split_into_lanes::<P, K, WIDTH, true>(ring, coefficients, values, &forward.shared, node)
        } else {
            split_into_lanes::<P, K, WIDTH, false>(ring, coefficients, values, &forward.shared, node)
        });
        run_layers::<P, _, FORWARD>(ring, values, ByLane(forward_lanes), layers);
    };

    let (values, others) = tiles[..2 * a.len()].split_at_mut(a.len());
    let of_tile = index * a.len()..(index + 1) * a.len();
    fetch_quarter(&upcoming, 0);
    if const { !P::DIV_CONJUGATES } && !matches!(task, Task::Evaluate) {
        fetch_part(&inverse.lanes, heap.clone());
    }
    if let Task::MultiplyBy(kept) = task {
        fetch_part(kept, of_tile.clone());
    }
    if let Task::Interpolate(kept) = task {
        values.copy_from_slice(&kept[of_tile.clone()]);
    } else {
        evaluate(a, values);
    }
    let others = match task {
        Task::Multiply => {
            evaluate(b, others);
            Some(&*others)
        }
        Task::Square => {
            others.copy_from_slice(values);
            Some(&*others)
        }
        Task::MultiplyBy(kept) => Some(&kept[of_tile]),
        Task::Evaluate => return a.copy_from_slice(values),
        Task::Interpolate(_) => None,
    };
    if let Some(others) = others {
        fetch_quarter(&upcoming, 1);
        multiply_leaves(ring, values, others, &forward_lanes[forward_lanes.len() / 2..]);
    }
    fetch_quarter(&upcoming, 2);
    fetch_part(&forward.lanes, heap.end..heap.end + heap.len());
    run_layers::<P, _, INVERSE>(ring, values, ByLane(&inverse.lanes[heap]), layers);
    fetch_quarter(&upcoming, 3);
    with_width!(WIDTH of P => if const { P::TUNING.skips_ones } && inverse.is_at_one(node) {
        merge_from_lanes::<P, K, WIDTH, true>(ring, values, a, &inverse.shared, node)
    } else {
        merge_from_lanes::<P, K, WIDTH, false>(ring, values, a, &inverse.shared, node)
    });
}

/// Fetches one tile's part of a table, if there is such a part. The CPU would not foresee so short a run.
#[inline]
fn fetch_part<T>(table: &[T], part: Range<usize>) {
    if size_of_val(table) > NEARBY_BYTES
        && let Some(part) = table.get(part)
    {
        fetch(part.as_ptr().addr(), size_of_val(part));
    }
}

/// More at once would stall.
#[inline]
fn fetch_quarter(addresses: &Range<usize>, quarter: usize) {
    if addresses.start < addresses.end {
        fetch(addresses.start + quarter * (addresses.len() / 4), addresses.len() / 4);
    }
}

#[inline(never)]
fn fetch(start: usize, bytes: usize) {
    prefetch(start, bytes);
}
