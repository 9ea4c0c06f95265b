//! Moves contiguous signals into the lanes of a strip and back, by transposing squares of vectors.
//!
//! If a signal does not fill its last square, that overlaps the one before. A
//! square holds several vectors' worth of signals that are shorter than a vector.

use super::columns::Columns;
use super::edge::{Entry, Exit, lanes};
use super::transpose::transpose;
use crate::ring::packed::PackedRing;
use crate::support::signals::Signals;
use crate::support::unrolled::{framed, unrolled};

/// How many vectors of a row one square reaches, if signals of this length fit squares.
pub(crate) fn vectors_in_square<P: PackedRing>(len: usize) -> Option<usize> {
    (len >= P::WIDTH || len.is_power_of_two()).then(|| P::WIDTH.div_ceil(len))
}

/// The element, and the vector of the row, of each vector of a square, counted from those of the first.
fn offsets<const WIDTH: usize>(len: usize) -> [(usize, usize); WIDTH] {
    core::array::from_fn(
        |index| if len >= WIDTH { (index, 0) } else { (index & (len - 1), index >> len.trailing_zeros()) },
    )
}

pub(crate) fn load_squares<P: PackedRing, const WIDTH: usize>(
    ring: &P,
    len: usize,
    signals: &mut Signals<P::Element>,
    entry: Entry<P::Twiddle>,
    strip: &mut [P::Vector],
) {
    let (offsets, packed, width) = (offsets::<WIDTH>(len), WIDTH.div_ceil(len), signals.blocks() / WIDTH);
    ring.vectorize(#[inline(always)] move |ring| {
        for column in (0..width).step_by(packed) {
            let runs = signals.runs::<WIDTH>(column * WIDTH, packed);
            for square in 0..runs[0].len().div_ceil(WIDTH) {
                let (mut vectors, elements) = ([ring.zero(); WIDTH], lanes::<P>(square, runs[0].len()));
                unrolled!(for lane in 0..WIDTH => { vectors[lane] = framed(#[inline(always)] || entry.load(ring, &runs[lane][elements.clone()])) });
                transpose(ring, &mut vectors);
                for (vector, (element, offset)) in vectors.into_iter().zip(offsets) {
                    strip[entry.partner(elements.start + element, len) * width + column + offset] = vector;
                }
            }
        }
    });
}

pub(crate) fn store_squares<P: PackedRing, const WIDTH: usize>(
    ring: &P,
    network: &Columns<P>,
    strip: &[P::Vector],
    exit: Exit,
    signals: &mut Signals<P::Element>,
) {
    let (len, rows) = (network.len, &network.rows[..]);
    let (offsets, packed, width) = (offsets::<WIDTH>(len), WIDTH.div_ceil(len), signals.blocks() / WIDTH);
    ring.vectorize(#[inline(always)] move |ring| {
        for square in 0..len.div_ceil(WIDTH) {
            let elements = lanes::<P>(square, len * packed);
            let mut places = [0; WIDTH];
            for (place, (element, offset)) in places.iter_mut().zip(offsets) {
                *place = match exit {
                    Exit::AsTheyLie => (elements.start + element) * width + offset,
                    _ => rows[exit.mirrored(elements.start + element, len)] as usize * width + offset,
                };
            }
            for column in (0..width).step_by(packed) {
                let (runs, mut vectors) = (signals.runs::<WIDTH>(column * WIDTH, packed), [ring.zero(); WIDTH]);
                unrolled!(for row in 0..WIDTH => { vectors[row] = strip[places[row] + column] });
                transpose(ring, &mut vectors);
                unrolled!(for lane in 0..WIDTH => { framed(#[inline(always)] || ring.store(vectors[lane], &mut runs[lane][elements.clone()])) });
            }
        }
    });
}
