//! Runs the butterflies over memory, several layers for each load and store.
//!
//! Either all lanes share a twiddle, or, below a [transposition](super::transpose), each has its own.

use crate::ring::packed::{FORWARD, INVERSE, PackedRing, Radix};
use crate::support::matrix::{read_column, write_column};
use crate::support::unrolled::{unrolled, with_constant};

/// Layers go depth first until a block is this small.
pub(super) const L1_BYTES: usize = 16 << 10;

/// How many of `remaining` layers the next pass takes, up to `most`. The last two
/// passes are kept even, because a single layer is all loads and stores.
#[inline]
pub(crate) fn layers_in_pass(remaining: u32, most: u32) -> u32 {
    if remaining == most + 1 { remaining.div_ceil(2) } else { remaining.min(most) }
}

/// The twiddles of the first layers below `node`, renumbered so that `node` is 1.
#[inline(always)]
pub(crate) fn subtree<W: Copy, const RADIX: usize>(table: &[W], node: usize) -> [W; RADIX] {
    let mut twiddles = [table[0]; RADIX];
    unrolled!(for index in 0..RADIX => {
        if let Some(layer) = index.checked_ilog2() {
            twiddles[index] = table[node << layer..][..1 << layer][index - (1 << layer)];
        }
    });
    twiddles
}

/// A table of twiddles by node. Node `n` has the children `2n` and `2n + 1`.
pub(crate) trait Twiddles<P: PackedRing>: Copy {
    /// Whether the root is node 0, whose twiddle is 1 and which is its own first child. Otherwise it is node 1.
    const STARTS_AT_ONE: bool;
    /// The twiddle of one of the blocks that are `layer` layers below `node`.
    fn get(self, ring: &P, node: usize, layer: usize, block: usize) -> P::Twiddles;

    /// The twiddles of the first layers below `node`, renumbered so that `node` is 1.
    #[inline(always)]
    fn subtree<const RADIX: usize>(self, ring: &P, node: usize) -> [P::Twiddles; RADIX] {
        let mut twiddles = [self.get(ring, node, 0, 0); RADIX];
        unrolled!(for row in 0..RADIX, at most 8 => {
            if let Some(layer) = row.checked_ilog2() {
                twiddles[row] = self.get(ring, node, layer as usize, row - (1 << layer));
            }
        });
        twiddles
    }
}

/// A twiddle for each lane.
#[derive(Clone, Copy)]
pub(crate) struct ByLane<'a, W>(pub &'a [W]);

impl<P: PackedRing> Twiddles<P> for ByLane<'_, P::Twiddles> {
    const STARTS_AT_ONE: bool = false;

    #[inline(always)]
    fn get(self, _: &P, node: usize, layer: usize, block: usize) -> P::Twiddles {
        self.0[node << layer..][..1 << layer][block]
    }
}

/// One twiddle for all lanes, from any root down.
#[derive(Clone, Copy)]
pub(crate) struct ByNode<'a, W>(pub &'a [W]);

impl<P: PackedRing> Twiddles<P> for ByNode<'_, P::Twiddle> {
    const STARTS_AT_ONE: bool = false;

    #[inline(always)]
    fn get(self, ring: &P, node: usize, layer: usize, block: usize) -> P::Twiddles {
        Shared(self.0).get(ring, node, layer, block)
    }
}

/// One twiddle for all lanes, from the root `xⁿ − 1` down. Every layer's are the start of one list.
#[derive(Clone, Copy)]
pub(crate) struct Shared<'a, W>(pub &'a [W]);

impl<P: PackedRing> Twiddles<P> for Shared<'_, P::Twiddle> {
    const STARTS_AT_ONE: bool = true;

    #[inline(always)]
    fn get(self, ring: &P, node: usize, layer: usize, block: usize) -> P::Twiddles {
        ring.splat(self.0[node << layer..][..1 << layer][block])
    }
}

/// Receives neighbouring residues at the bottom of the tree, and the number of the first.
pub(crate) type Bottom<'a, V> = dyn FnMut(usize, &mut [V]) + 'a;

/// Runs `layers` layers on `vectors`, from the root.
#[inline]
pub(crate) fn run_layers<P: PackedRing, T: Twiddles<P>, const DIRECTION: bool>(
    ring: &P,
    vectors: &mut [P::Vector],
    twiddles: T,
    layers: u32,
) {
    let root = usize::from(!T::STARTS_AT_ONE);
    if layers > 0 {
        run_on_blocks::<P, T, DIRECTION>(ring, vectors, vectors.len(), twiddles, root, layers, None);
    }
}

/// Runs one or more `layers` on neighbouring blocks of `block_len` vectors, the first at `node`, depth first.
/// `bottom` is called where the layers end, on parts that fit in the first-level cache.
pub(crate) fn run_on_blocks<P: PackedRing, T: Twiddles<P>, const DIRECTION: bool>(
    ring: &P,
    vectors: &mut [P::Vector],
    block_len: usize,
    twiddles: T,
    node: usize,
    layers: u32,
    mut bottom: Option<&mut Bottom<P::Vector>>,
) {
    if vectors.len() > block_len && size_of_val(vectors) > L1_BYTES {
        for (block, node) in vectors.chunks_exact_mut(block_len).zip(node..) {
            run_on_blocks::<P, T, DIRECTION>(ring, block, block_len, twiddles, node, layers, bottom.as_deref_mut());
        }
        return;
    }
    let now = layers_in_pass(layers, P::TUNING.layers_per_pass);
    let pass = |vectors: &mut [P::Vector]| {
        with_constant!(RADIX = 1 << now, in [2, 4, 8] if RADIX <= 1 << P::TUNING.layers_per_pass => {
            if const { T::STARTS_AT_ONE } && node == 0 {
                let (first, others) = vectors.split_at_mut(block_len);
                pass::<P, T, RADIX, DIRECTION, true>(ring, first, block_len / RADIX, twiddles, 0);
                pass::<P, T, RADIX, DIRECTION, false>(ring, others, block_len / RADIX, twiddles, 1)
            } else {
                pass::<P, T, RADIX, DIRECTION, false>(ring, vectors, block_len / RADIX, twiddles, node)
            }
        })
    };
    if DIRECTION == FORWARD {
        pass(vectors);
    }
    if layers > now {
        run_on_blocks::<P, T, DIRECTION>(ring, vectors, block_len >> now, twiddles, node << now, layers - now, bottom);
    } else if let Some(bottom) = bottom {
        bottom(node << now, vectors);
    }
    if DIRECTION == INVERSE {
        pass(vectors);
    }
}

/// One pass over blocks of `RADIX` rows. With `AT_ONE`, the first twiddle of each layer is 1.
fn pass<P: PackedRing, T: Twiddles<P>, const RADIX: usize, const DIRECTION: bool, const AT_ONE: bool>(
    ring: &P,
    mut vectors: &mut [P::Vector],
    columns: usize,
    table: T,
    first_node: usize,
) {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let mut node = first_node;
            while let Some(block) = vectors.split_off_mut(..RADIX * columns) {
                let twiddles = table.subtree::<RADIX>(ring, node);
                for column in 0..block.len() / RADIX {
                    let mut values = read_column(block, column);
                    P::Radix::layers::<RADIX, DIRECTION, AT_ONE>(
                        ring,
                        &mut values,
                        #[inline(always)]
                        |layer, block| twiddles[(1 << layer) + block],
                    );
                    write_column(block, column, values);
                }
                node += 1;
            }
        },
    )
}

/// Takes `ROWS` rows of `len` from the front of `rest`. The compiler sees that they are equal, and checks no bounds in them.
#[inline(always)]
pub(crate) fn split_rows<'a, V, const ROWS: usize>(rest: &mut &'a mut [V], len: usize) -> [&'a mut [V]; ROWS] {
    let mut rows: [&mut [V]; ROWS] = core::array::from_fn(|_| Default::default());
    unrolled!(for row in 0..ROWS => { (rows[row], *rest) = core::mem::take(rest).split_at_mut(len) });
    rows
}
