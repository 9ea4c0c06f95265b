//! The first and the last pass of one signal's transform, between the caller's elements and vectors.
//!
//! The first pass transposes at the root, so a vector ends up holding `WIDTH` consecutive
//! frequencies, and sorting moves whole vectors. The last pass does that on its way: it takes
//! the blocks in the order of their frequencies, and so sweeps the values from front to back.

use super::edge::lanes;
use super::odd::{OddLayer, copy_of, twiddled};
use super::passes::{split_rows, subtree};
use super::transpose::{merge_square, reversed, split_square, transpose_squares};
use crate::interface::transformer::Order;
use crate::radix_odd::odd_butterfly;
use crate::ring::packed::{FORWARD, INVERSE, PackedRing, Radix};
use crate::support::matrix::entry;
use crate::support::prefetch::prefetch_after;
use crate::support::unrolled::{framed, unrolled};

/// The CPU cannot foresee the order of the blocks. From this many bytes on they are fetched, so many blocks ahead.
const DISTANT_BYTES: usize = 1 << 20;
const BLOCKS_AHEAD: usize = 4;

/// The block to fetch while block `index` of `order` is sorted.
#[inline(always)]
fn upcoming<B>(blocks: &[B], order: &[u32], index: usize) -> Option<usize> {
    if size_of_val(blocks) < DISTANT_BYTES {
        None
    } else {
        order.get(index + BLOCKS_AHEAD).map(|&block| block as usize)
    }
}

/// Splits a signal, times `scale`, into `WIDTH` residues, and gives each a lane of `vectors`. There are `WIDTH` of those at least.
#[inline(always)]
pub(crate) fn split_signal<P: PackedRing, const WIDTH: usize, const AT_ONE: bool>(
    ring: &P,
    signal: &[P::Element],
    vectors: &mut [P::Vector],
    table: &[P::Twiddle],
    scale: Option<P::Twiddle>,
) {
    let (mut rows, len, twiddles) = ([signal; WIDTH], vectors.len(), subtree::<_, WIDTH>(table, 1));
    assert!(len >= WIDTH);
    unrolled!(for row in 0..WIDTH => { rows[row] = &signal[row * len..][..len] });
    for square in 0..len.div_ceil(WIDTH) {
        let (mut values, columns) = ([ring.zero(); WIDTH], lanes::<P>(square, len));
        unrolled!(for row in 0..WIDTH => { values[row] = framed(#[inline(always)] || ring.load(&rows[row][columns.clone()])) });
        if let Some(scale) = scale {
            unrolled!(for row in 0..WIDTH => { values[row] = framed(#[inline(always)] || ring.scale(values[row], scale)) });
        }
        split_square::<P, WIDTH, AT_ONE>(ring, &mut values, &twiddles);
        let square = &mut vectors[columns];
        unrolled!(for row in 0..WIDTH => { square[row] = values[row] });
    }
}

/// The inverse of [`split_signal`], for a whole number of squares.
#[inline(always)]
pub(crate) fn merge_signal<P: PackedRing, const WIDTH: usize, const AT_ONE: bool>(
    ring: &P,
    vectors: &[P::Vector],
    signal: &mut [P::Element],
    table: &[P::Twiddle],
) {
    let (squares, twiddles) = (vectors.as_chunks::<WIDTH>().0, subtree::<_, WIDTH>(table, 1));
    let rows = split_rows::<_, WIDTH>(&mut signal.as_chunks_mut::<WIDTH>().0, squares.len());
    for (column, square) in squares.iter().enumerate() {
        let mut values = *square;
        merge_square::<P, WIDTH, AT_ONE>(ring, &mut values, &twiddles);
        unrolled!(for row in 0..WIDTH => { framed(#[inline(always)] || ring.store(values[row], &mut rows[row][column])) });
    }
}

/// The last layers that split by two, between `vectors` and values in natural order.
/// `order` lists the blocks by frequency. The inverse also multiplies by `scale`.
#[inline(always)]
pub(crate) fn sorting_pass<P: PackedRing, const WIDTH: usize, const RADIX: usize, const DIRECTION: bool>(
    ring: &P,
    vectors: &mut [P::Vector],
    values: &mut [P::Element],
    order: &[u32],
    (table, scale): (&[P::Twiddles], P::Twiddle),
) {
    let (count, mut layers) = (order.len(), [table; 4]);
    let blocks = &mut vectors.as_chunks_mut::<RADIX>().0[..count];
    unrolled!(for layer in 0..RADIX.ilog2(), at most 4 => { layers[layer] = &table[count << layer..][..count << layer] });
    let parts = split_rows::<_, RADIX>(&mut values.as_chunks_mut::<WIDTH>().0, count);
    for (index, &block) in order.iter().enumerate() {
        if let Some(block) = upcoming(blocks, order, index) {
            prefetch_after(&blocks[block], 0);
            unrolled!(for layer in 0..RADIX.ilog2(), at most 4 => { prefetch_after(&layers[layer][block << layer..][..1 << layer], 0) });
        }
        let (block, mut rows) = (block as usize, blocks[block as usize]);
        if DIRECTION == INVERSE {
            unrolled!(for row in 0..RADIX => { rows[row] = framed(#[inline(always)] || ring.scale(ring.load(&parts[reversed(row, RADIX.ilog2())][index]), scale)) });
        }
        P::Radix::layers::<RADIX, DIRECTION, false>(
            ring,
            &mut rows,
            #[inline(always)]
            |layer, part| layers[layer][block << layer..][..1 << layer][part],
        );
        if DIRECTION == FORWARD {
            unrolled!(for row in 0..RADIX => { framed(#[inline(always)] || ring.store(rows[row], &mut parts[reversed(row, RADIX.ilog2())][index])) });
        } else {
            blocks[block] = rows;
        }
    }
}

/// A last layer that is odd, from `vectors` to values in natural order. `RADIX` and `room` are those of [`with_radix`](super::odd::with_radix).
pub(crate) fn odd_sorting_pass<P: PackedRing, const WIDTH: usize, const RADIX: usize>(
    ring: &P,
    (vectors, values): (&[P::Vector], &mut [P::Element]),
    order: &[u32],
    layer: &OddLayer<P, P::Twiddles>,
    room: &mut [P::Vector],
) {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let (mut registers, constants) = ([ring.zero(); RADIX], copy_of::<_, RADIX>(&layer.circle));
            let (terms, circle) =
                if RADIX > 0 { (&mut registers[..], &constants[..]) } else { (room, &layer.circle[..]) };
            let (radix, values) = (terms.len(), values.as_chunks_mut::<WIDTH>().0);
            for (index, &block) in order.iter().enumerate() {
                if let Some(block) = upcoming(vectors, order, index) {
                    prefetch_after(&vectors[block * radix..][..radix], 0);
                    prefetch_after(layer.twiddles_of(block, radix), 0);
                }
                let (rows, twiddles) =
                    (&vectors[block as usize * radix..][..radix], layer.twiddles_of(block as usize, radix));
                twiddled::<P, RADIX>(
                    ring,
                    terms,
                    #[inline(always)]
                    |k| rows[k],
                    #[inline(always)]
                    |k| twiddles[k],
                );
                odd_butterfly::<P, RADIX>(
                    ring,
                    terms,
                    circle,
                    #[inline(always)]
                    |j, y| ring.store(y, entry::<[_; WIDTH]>(values, [radix, order.len()], [j, index])),
                );
            }
        },
    )
}

/// Moves values out of `vectors` or into it, with no butterflies. Natural order needs a power of two of them.
pub(crate) fn plain_pass<P: PackedRing, const DIRECTION: bool>(
    ring: &P,
    vectors: &mut [P::Vector],
    values: &mut [P::Element],
    order: Order,
    scale: P::Twiddle,
) {
    let transposed = order == Order::BitReversed && P::WIDTH > 1;
    if transposed && DIRECTION == FORWARD {
        transpose_squares(ring, vectors);
    }
    let moved = &mut *vectors;
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let (squares, bits, mut lane, mut square) = (moved.len() / P::WIDTH, moved.len().trailing_zeros(), 0, 0);
            for (index, values) in values.chunks_exact_mut(P::WIDTH).enumerate() {
                let vector = &mut moved[match order {
                    Order::Natural => reversed(index, bits),
                    Order::BitReversed => square * P::WIDTH + reversed(lane, P::WIDTH.ilog2()),
                }];
                (lane, square) = if square + 1 < squares { (lane, square + 1) } else { (lane + 1, 0) };
                if DIRECTION == FORWARD {
                    ring.store(*vector, values);
                } else {
                    *vector = ring.scale(ring.load(values), scale);
                }
            }
        },
    );
    if transposed && DIRECTION == INVERSE {
        transpose_squares(ring, vectors);
    }
}
