//! Runs the butterflies over memory, several layers for each load and store.
//!
//! Near the top of the tree all lanes share a twiddle ([`shared_pass`]). Below
//! the [transposition](super::transpose) each lane has its own ([`lane_layers`]).

use crate::butterfly::{FORWARD, INVERSE, butterflies};
use crate::machine::prefetch::prefetch_after;
use crate::machine::unrolled::{unrolled, with_constant};
use crate::ring::lanes::Lanes;

/// The most rows that a pass over memory reads at once: caches have eight ways.
pub(crate) const MAX_ROWS: usize = 8;

/// The first pass loads this many bytes of each row at a time, and transforms them
/// while they are in cache. Every pass prefetches as far ahead.
pub(crate) const STRIP_BYTES: usize = 4 << 10;

/// Lane layers go depth first until a block is this small.
const L1_BYTES: usize = 16 << 10;

/// How many of `remaining` layers the next pass takes. Passes are kept even,
/// because a single layer is all loads and stores.
pub(crate) fn layers_in_pass<L: Lanes>(remaining: u32) -> u32 {
    remaining.div_ceil(remaining.div_ceil(L::LAYERS_PER_PASS).max(1))
}

/// Takes the block at `node`, given as equal `rows`, to or from one residue a row.
pub(crate) fn shared_pass<L: Lanes, const DIRECTION: bool>(
    ring: &L,
    rows: &mut [&mut [L::Vector]],
    table: &[L::Twiddle],
    node: usize,
) {
    with_constant!(RADIX = rows.len(), in [2, 4, 8] if RADIX <= 1 << L::LAYERS_PER_PASS => {
        shared_columns::<L, RADIX, DIRECTION>(ring, &mut rows.as_chunks_mut().0[0], subtree(table, node))
    })
}

fn shared_columns<L: Lanes, const RADIX: usize, const DIRECTION: bool>(
    ring: &L,
    rows: &mut [&mut [L::Vector]; RADIX],
    twiddles: [L::Twiddle; RADIX],
) {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let columns = rows[0].len();
            let equal_rows = rows.each_mut().map(|row| &mut row[..columns]);
            #[expect(clippy::needless_range_loop, reason = "the index is that of every row")]
            for column in 0..columns {
                let mut values = [ring.zero(); RADIX];
                unrolled!(for row in 0..RADIX, at most 8 => {
                prefetch_after(&equal_rows[row][column], STRIP_BYTES);
                values[row] = equal_rows[row][column];
                });
                butterflies::<L, RADIX, DIRECTION>(
                    ring,
                    &mut values,
                    #[inline(always)]
                    |layer, block| ring.splat(twiddles[(1 << layer) + block]),
                );
                unrolled!(for row in 0..RADIX, at most 8 => { equal_rows[row][column] = values[row] });
            }
        },
    )
}

/// The twiddles of the first layers below `node`, renumbered so that `node` is 1.
#[inline(always)]
pub(crate) fn subtree<W: Copy, const RADIX: usize>(table: &[W], node: usize) -> [W; RADIX] {
    let mut twiddles = [table[0]; RADIX];
    unrolled!(for index in 0..RADIX => {
        if let Some(layer) = index.checked_ilog2() {
            twiddles[index] = table[((node - 1) << layer) + index];
        }
    });
    twiddles
}

/// Runs `layers` layers below `node` on transposed vectors, each lane with its own twiddles.
pub(crate) fn lane_layers<L: Lanes, const DIRECTION: bool>(
    ring: &L,
    vectors: &mut [L::Vector],
    table: &[L::Twiddles],
    node: usize,
    layers: u32,
) {
    blocks_of_lane_layers::<L, DIRECTION>(ring, vectors, vectors.len(), table, node, layers);
}

/// As [`lane_layers`], on neighbouring blocks of `block_len` vectors, the first at `node`.
fn blocks_of_lane_layers<L: Lanes, const DIRECTION: bool>(
    ring: &L,
    vectors: &mut [L::Vector],
    block_len: usize,
    table: &[L::Twiddles],
    node: usize,
    layers: u32,
) {
    if layers == 0 {
        return;
    }
    if vectors.len() > block_len && size_of_val(vectors) > L1_BYTES {
        for (index, block) in vectors.chunks_exact_mut(block_len).enumerate() {
            lane_layers::<L, DIRECTION>(ring, block, table, node + index, layers);
        }
        return;
    }
    let now = layers_in_pass::<L>(layers);
    let pass = |vectors: &mut [L::Vector]| {
        with_constant!(RADIX = 1 << now, in [2, 4, 8] if RADIX <= 1 << L::LAYERS_PER_PASS => {
            lane_pass::<L, RADIX, DIRECTION>(ring, vectors, block_len, table, node)
        })
    };
    if DIRECTION == FORWARD {
        pass(vectors);
    }
    blocks_of_lane_layers::<L, DIRECTION>(ring, vectors, block_len >> now, table, node << now, layers - now);
    if DIRECTION == INVERSE {
        pass(vectors);
    }
}

fn lane_pass<L: Lanes, const RADIX: usize, const DIRECTION: bool>(
    ring: &L,
    vectors: &mut [L::Vector],
    block_len: usize,
    table: &[L::Twiddles],
    first_node: usize,
) {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let columns = block_len / RADIX;
            for (block, node) in vectors.chunks_mut(block_len).zip(first_node..) {
                for column in 0..columns {
                    let mut values = [ring.zero(); RADIX];
                    unrolled!(for row in 0..RADIX, at most 8 => { values[row] = block[row * columns + column] });
                    butterflies::<L, RADIX, DIRECTION>(
                        ring,
                        &mut values,
                        #[inline(always)]
                        |layer, block| table[node << layer..][..1 << layer][block],
                    );
                    unrolled!(for row in 0..RADIX, at most 8 => { block[row * columns + column] = values[row] });
                }
            }
        },
    )
}
