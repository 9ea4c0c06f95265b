//! Products of transforms that stop at leaves of several terms, in the caller's memory.

use crate::interface::transformer::{LONGEST_PLANNED_LEAF, Pointwise};
use crate::pass::base_case::multiply_leaves;
use crate::pass::transpose::{reversed, transpose_squares};
use crate::ring::packed::PackedRing;

/// Transposes a few squares of the signals at a time, so that each lane has whole pairs of leaves.
///
/// A signal is `lane_len` vectors long, and `twiddles` are those of its last layer.
pub(super) fn multiply_by_leaves<P: PackedRing, const WIDTH: usize>(
    ring: &P,
    lane_len: usize,
    twiddles: &[P::Twiddles],
    out: &mut [P::Element],
    product: Pointwise<P::Element>,
) {
    let (pair, correction) = (lane_len / twiddles.len(), ring.twiddle(ring.product_correction()));
    let group = (1..=pair).map(|squares| squares * WIDTH).find(|len| len % pair == 0).unwrap_or(pair);
    let mut space = [[[ring.zero(); WIDTH]; 2 * LONGEST_PLANNED_LEAF]; 2];
    let [x, y] = space.each_mut().map(|squares| &mut squares.as_flattened_mut()[..group]);
    for signal in (0..out.len()).step_by(lane_len * WIDTH) {
        for (twiddles, first) in twiddles.chunks_exact(group / pair).zip((signal..).step_by(group)) {
            let place =
                |index: usize| reversed(index % WIDTH, WIDTH.ilog2()) * lane_len + first + index / WIDTH * WIDTH;
            let ([a, b], adds) = match product {
                Pointwise::Times(b) => ([&*out, b], false),
                Pointwise::Plus(factors) => (factors, true),
            };
            for (vectors, factor) in [(&mut *x, a), (&mut *y, b)] {
                ring.vectorize(
                    #[inline(always)]
                    |ring| {
                        for (index, vector) in vectors.iter_mut().enumerate() {
                            *vector = ring.load(&factor[place(index)..]);
                        }
                    },
                );
                transpose_squares(ring, vectors);
            }
            multiply_leaves(ring, x, y, twiddles);
            transpose_squares(ring, x);
            ring.vectorize(
                #[inline(always)]
                |ring| {
                    for (index, &vector) in x.iter().enumerate() {
                        let (product, out) = (ring.scale(vector, correction), &mut out[place(index)..]);
                        ring.store(if adds { ring.add(ring.reduce(ring.load(out)), product) } else { product }, out);
                    }
                },
            );
        }
    }
}
