//! Moves signals into the lanes of vectors, and back.

use super::transpose::{reversed, transpose};
use crate::machine::signals::Signals;
use crate::machine::unrolled::{framed, unrolled, with_width};
use crate::ring::lanes::Lanes;

/// The fewest vectors in a row. Contiguous signals are transposed in squares,
/// and a square holds several vectors' worth of short ones.
pub(crate) fn least_width<L: Lanes>(log_len: u32) -> usize {
    L::WIDTH.unbounded_shr(log_len).max(1)
}

/// Signals side by side: a row of `width` vectors for each of their `2^log_len` elements.
#[derive(Clone, Copy)]
pub(crate) struct Strip {
    pub log_len: u32,
    pub width: usize,
    /// Whether the rows are in bit-reversed order.
    pub bit_reversed: bool,
}

impl Strip {
    /// Fills the rows, and multiplies them by `scale` if there is one.
    pub fn load<L: Lanes>(
        self,
        ring: &L,
        signals: &mut Signals<L::Element>,
        scale: Option<L::Twiddle>,
        rows: &mut [L::Vector],
    ) {
        if signals.is_contiguous() {
            return with_width!(WIDTH of L => self.load_squares::<L, WIDTH>(ring, signals, scale, rows));
        }
        ring.vectorize(
            #[inline(always)]
            move |ring| {
                for (row, place) in rows.chunks_exact_mut(self.width).zip(0..) {
                    for (vector, elements) in
                        row.iter_mut().zip(signals.row(0, self.partner(place)).chunks_exact(L::WIDTH))
                    {
                        *vector = scaled(ring, ring.load(elements), scale);
                    }
                }
            },
        );
    }

    /// The inverse of [`load`](Self::load).
    pub fn store<L: Lanes>(self, ring: &L, rows: &[L::Vector], signals: &mut Signals<L::Element>) {
        if signals.is_contiguous() {
            return with_width!(WIDTH of L => self.store_squares::<L, WIDTH>(ring, rows, signals));
        }
        ring.vectorize(
            #[inline(always)]
            move |ring| {
                for (row, place) in rows.chunks_exact(self.width).zip(0..) {
                    for (&vector, elements) in
                        row.iter().zip(signals.row(0, self.partner(place)).chunks_exact_mut(L::WIDTH))
                    {
                        ring.store(vector, elements);
                    }
                }
            },
        );
    }

    /// The element that a row holds, and the row that holds an element.
    #[inline(always)]
    fn partner(self, index: usize) -> usize {
        if self.bit_reversed { reversed(index, self.log_len) } else { index }
    }

    /// Where the vectors of a transposed square go, counted from the first.
    #[inline(always)]
    fn places<const WIDTH: usize>(self) -> [usize; WIDTH] {
        core::array::from_fn(|row| self.partner(row % (1 << self.log_len)) * self.width + (row >> self.log_len))
    }

    fn load_squares<L: Lanes, const WIDTH: usize>(
        self,
        ring: &L,
        signals: &mut Signals<L::Element>,
        scale: Option<L::Twiddle>,
        rows: &mut [L::Vector],
    ) {
        let (places, packed) = (self.places::<WIDTH>(), least_width::<L>(self.log_len));
        ring.vectorize(#[inline(always)] move |ring| {
            for column in (0..self.width).step_by(packed) {
                let runs = signals.runs::<WIDTH>(column * WIDTH, packed);
                for start in (0..runs[0].len() / WIDTH).map(|square| square * WIDTH) {
                    let mut square = [ring.zero(); WIDTH];
                    unrolled!(for lane in 0..WIDTH => {
                        square[lane] = framed(#[inline(always)] || scaled(ring, ring.load(&runs[lane][start..][..WIDTH]), scale));
                    });
                    transpose(ring, &mut square);
                    let first = self.partner(start) * self.width + column;
                    unrolled!(for row in 0..WIDTH => { rows[first + places[row]] = square[row] });
                }
            }
        });
    }

    fn store_squares<L: Lanes, const WIDTH: usize>(
        self,
        ring: &L,
        rows: &[L::Vector],
        signals: &mut Signals<L::Element>,
    ) {
        let (places, packed) = (self.places::<WIDTH>(), least_width::<L>(self.log_len));
        ring.vectorize(
            #[inline(always)]
            move |ring| {
                for column in (0..self.width).step_by(packed) {
                    let runs = signals.runs::<WIDTH>(column * WIDTH, packed);
                    for start in (0..runs[0].len() / WIDTH).map(|square| square * WIDTH) {
                        let (mut square, first) = ([ring.zero(); WIDTH], self.partner(start) * self.width + column);
                        unrolled!(for row in 0..WIDTH => { square[row] = rows[first + places[row]] });
                        transpose(ring, &mut square);
                        unrolled!(for lane in 0..WIDTH => {
                            framed(#[inline(always)] || ring.store(square[lane], &mut runs[lane][start..][..WIDTH]));
                        });
                    }
                }
            },
        );
    }
}

#[inline(always)]
pub(super) fn scaled<L: Lanes>(ring: &L, vector: L::Vector, scale: Option<L::Twiddle>) -> L::Vector {
    match scale {
        Some(scale) => ring.scale(vector, scale),
        None => vector,
    }
}
