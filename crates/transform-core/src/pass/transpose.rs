//! Transposes a block, so that each lane goes on with a subtree of its own.
//!
//! The last layers would pair lanes of the same vector. Instead, a block is
//! split into `WIDTH` residues and transposed, in one pass. Afterwards vector
//! `i` holds coefficient `i` of every residue, and butterflies pair whole vectors again.

use super::passes::subtree;
use crate::ring::packed::{FORWARD, INVERSE, PackedRing, Radix};
use crate::ring::packing::Packing;
use crate::support::matrix::{read_column, write_column};
use crate::support::unrolled::{unrolled, with_width};

/// Splits the block at `node` into `WIDTH` residues and gives each a lane of `transposed`.
#[inline]
pub(crate) fn split_into_lanes<P: PackedRing, K: Packing<P>, const WIDTH: usize, const AT_ONE: bool>(
    ring: &P,
    block: &[P::Vector],
    transposed: &mut [P::Vector],
    table: &[P::Twiddle],
    node: usize,
) {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let (columns, twiddles) = (block.len() / WIDTH, subtree::<_, WIDTH>(table, node));
            for (column, square) in (0..columns).zip(&mut transposed.as_chunks_mut::<WIDTH>().0[..columns]) {
                let mut values = read_column(block, column);
                split_square::<P, WIDTH, AT_ONE>(ring, &mut values, &twiddles);
                unrolled!(for row in 0..WIDTH => { square[K::element_in(row)] = values[row] });
            }
        },
    )
}

/// The inverse of [`split_into_lanes`].
#[inline]
pub(crate) fn merge_from_lanes<P: PackedRing, K: Packing<P>, const WIDTH: usize, const AT_ONE: bool>(
    ring: &P,
    transposed: &[P::Vector],
    block: &mut [P::Vector],
    table: &[P::Twiddle],
    node: usize,
) {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let (columns, twiddles) = (block.len() / WIDTH, subtree::<_, WIDTH>(table, node));
            for (column, square) in (0..columns).zip(&transposed.as_chunks::<WIDTH>().0[..columns]) {
                let mut values = [ring.zero(); WIDTH];
                unrolled!(for row in 0..WIDTH => { values[row] = square[K::element_in(row)] });
                merge_square::<P, WIDTH, AT_ONE>(ring, &mut values, &twiddles);
                write_column(block, column, values);
            }
        },
    )
}

/// Makes a vector from each of the `WIDTH` parts of a block into `WIDTH` coefficients of each of its residues.
#[inline(always)]
pub(crate) fn split_square<P: PackedRing, const WIDTH: usize, const AT_ONE: bool>(
    ring: &P,
    values: &mut [P::Vector; WIDTH],
    twiddles: &[P::Twiddle; WIDTH],
) {
    P::Radix::layers::<WIDTH, FORWARD, AT_ONE>(
        ring,
        values,
        #[inline(always)]
        |layer, block| ring.splat(twiddles[(1 << layer) + block]),
    );
    reverse_rows(values);
    transpose(ring, values);
}

/// The inverse of [`split_square`].
#[inline(always)]
pub(crate) fn merge_square<P: PackedRing, const WIDTH: usize, const AT_ONE: bool>(
    ring: &P,
    values: &mut [P::Vector; WIDTH],
    twiddles: &[P::Twiddle; WIDTH],
) {
    transpose(ring, values);
    reverse_rows(values);
    P::Radix::layers::<WIDTH, INVERSE, AT_ONE>(
        ring,
        values,
        #[inline(always)]
        |layer, block| ring.splat(twiddles[(1 << layer) + block]),
    );
}

/// Transposes each `WIDTH` vectors, with no butterflies.
pub(crate) fn transpose_squares<P: PackedRing>(ring: &P, vectors: &mut [P::Vector]) {
    with_width!(WIDTH of P => ring.vectorize(#[inline(always)] move |ring| {
        for square in vectors.as_chunks_mut::<WIDTH>().0 {
            transpose(ring, square);
        }
    }))
}

/// `index` with its low `bits` bits in the opposite order.
#[inline(always)]
pub(crate) const fn reversed(index: usize, bits: u32) -> usize {
    index.reverse_bits().unbounded_shr(usize::BITS - bits)
}

/// Lane `i` takes residue `reversed(i)`. In registers that is free, and it
/// leaves consecutive frequencies side by side in a vector.
#[inline(always)]
fn reverse_rows<V: Copy, const WIDTH: usize>(values: &mut [V; WIDTH]) {
    let rows = *values;
    unrolled!(for row in 0..WIDTH => { values[row] = rows[reversed(row, WIDTH.ilog2())] });
}

/// Transposes a square of vectors by exchanging ever larger blocks of lanes.
#[inline(always)]
pub(crate) fn transpose<P: PackedRing, const WIDTH: usize>(ring: &P, values: &mut [P::Vector; WIDTH]) {
    unrolled!(for step in 0..WIDTH.ilog2(), at most 4 => {
        let lanes = 1 << step;
        unrolled!(for pair in 0..WIDTH / 2, at most 8 => {
            let low = pair + pair / lanes * lanes;
            [values[low], values[low + lanes]] = interleave(ring, values[low], values[low + lanes], lanes);
        });
    });
}

#[cfg_attr(not(unoptimized), inline(always))]
fn interleave<P: PackedRing>(ring: &P, a: P::Vector, b: P::Vector, lanes: usize) -> [P::Vector; 2] {
    ring.interleave(a, b, lanes)
}
