//! Moves columns into a strip and out of it, with the first and the last layers on the way if it can.
//!
//! Waiting for the caller's memory then overlaps with arithmetic. If the columns
//! do not fill their last vector, it overlaps the one before.

use super::columns::Columns;
use super::passes::split_rows;
use super::transpose::reversed;
use crate::ring::packed::{FORWARD, PackedRing, Radix};
use crate::support::signals::Signals;
use crate::support::unrolled::unrolled;

/// The layers that are done on the way in, or out.
const LAYERS: u32 = 2;
const RADIX: usize = 1 << LAYERS;

/// The CPU cannot foresee where more rows than this go when they are sorted, so they are fetched some blocks ahead.
const SCATTERED_ROWS: usize = 256;
const BLOCKS_AHEAD: usize = 2;

/// How elements become rows.
#[derive(Clone, Copy)]
pub(crate) struct Entry<W> {
    pub bit_reversed: bool,
    pub scale: Option<W>,
}

impl<W: Copy> Entry<W> {
    /// The element that a row takes, and the row that takes an element.
    #[inline(always)]
    pub fn partner(&self, index: usize, len: usize) -> usize {
        if self.bit_reversed { reversed(index, len.trailing_zeros()) } else { index }
    }

    #[inline(always)]
    pub fn load<P: PackedRing<Twiddle = W>>(&self, ring: &P, elements: &[P::Element]) -> P::Vector {
        let vector = ring.load(elements);
        if let Some(scale) = self.scale { ring.scale(vector, scale) } else { vector }
    }
}

/// The order in which rows become elements.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Exit {
    AsTheyLie,
    Sorted,
    /// Value `k` goes to place `−k`, which makes the transform its inverse.
    Backwards,
}

impl Exit {
    /// The frequency at a place, and the place of a frequency.
    #[inline(always)]
    pub fn mirrored(self, index: usize, len: usize) -> usize {
        if self == Self::Backwards && index > 0 { len - index } else { index }
    }

    #[inline(always)]
    fn place<P: PackedRing>(self, network: &Columns<P>, row: usize) -> usize {
        if self == Self::AsTheyLie { row } else { self.mirrored(network.frequencies[row] as usize, network.len) }
    }
}

/// How many of `remaining` columns the next strip takes, so that none is left with less than a vector.
pub(crate) fn strip_columns<P: PackedRing>(remaining: usize, most_vectors: usize) -> usize {
    match remaining.checked_sub(most_vectors * P::WIDTH) {
        None => remaining,
        Some(left) if (1..P::WIDTH).contains(&left) => (most_vectors - 1) * P::WIDTH,
        Some(_) => most_vectors * P::WIDTH,
    }
}

/// The columns that vector `index` of a row holds.
#[inline(always)]
pub(crate) fn lanes<P: PackedRing>(index: usize, columns: usize) -> core::ops::Range<usize> {
    let start = (index * P::WIDTH).min(columns - P::WIDTH);
    start..start + P::WIDTH
}

/// Fills a strip from the columns of one block. Returns how many layers it has run.
pub(crate) fn enter<P: PackedRing>(
    ring: &P,
    network: &Columns<P>,
    signals: &mut Signals<P::Element>,
    entry: Entry<P::Twiddle>,
    mut strip: &mut [P::Vector],
) -> u32 {
    let (len, columns) = (network.len, signals.columns());
    let width = columns.div_ceil(P::WIDTH);
    assert!(columns >= P::WIDTH);
    if !len.is_multiple_of(RADIX) {
        load_rows(ring, signals, entry, len, strip);
        return 0;
    }
    let (step, quarter_turn) = (len / RADIX, network.twiddles[1]);
    ring.vectorize(#[inline(always)] move |ring| {
        let mut quarters = split_rows::<_, RADIX>(&mut strip, step * width);
        for row in 0..step {
            let (mut vectors, mut places): ([&mut [P::Vector]; RADIX], _) = (Default::default(), [0; RADIX]);
            unrolled!(for quarter in 0..RADIX, at most 4 => {
                ([vectors[quarter]], places[quarter]) = (split_rows(&mut quarters[quarter], width), entry.partner(row + quarter * step, len));
            });
            let elements = signals.rows(places);
            for index in 0..width {
                let mut values = [ring.zero(); RADIX];
                unrolled!(for row in 0..RADIX, at most 4 => { values[row] = entry.load(ring, &elements[row][lanes::<P>(index, columns)]) });
                P::Radix::layers::<RADIX, FORWARD, true>(ring, &mut values, #[inline(always)] |_, _| ring.splat(quarter_turn));
                unrolled!(for row in 0..RADIX, at most 4 => { vectors[row][index] = values[row] });
            }
        }
    });
    LAYERS
}

/// Runs the layers after the first `done` on a strip, and writes it to the columns of one block.
pub(crate) fn leave<P: PackedRing>(
    ring: &P,
    network: &Columns<P>,
    strip: &mut [P::Vector],
    done: u32,
    exit: Exit,
    signals: &mut Signals<P::Element>,
) {
    let width = signals.columns().div_ceil(P::WIDTH);
    if network.len.is_power_of_two() && network.len.ilog2() >= done + LAYERS {
        network.run(ring, strip, width, [done, LAYERS], &mut |first, blocks| {
            last_pass(ring, network, blocks, first, exit, signals)
        });
    } else {
        network.run(ring, strip, width, [done, 0], &mut |first, rows| {
            store_rows(ring, rows, signals, |row| exit.place(network, first + row))
        });
    }
}

/// Fills a strip of `len` rows from the columns of one block, with no butterflies.
pub(crate) fn load_rows<P: PackedRing>(
    ring: &P,
    signals: &mut Signals<P::Element>,
    entry: Entry<P::Twiddle>,
    len: usize,
    mut strip: &mut [P::Vector],
) {
    let columns = signals.columns();
    assert!(columns >= P::WIDTH);
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            for row in 0..len {
                let ([vectors], [elements]) =
                    (split_rows(&mut strip, columns.div_ceil(P::WIDTH)), signals.rows([entry.partner(row, len)]));
                for (index, vector) in vectors.iter_mut().enumerate() {
                    *vector = entry.load(ring, &elements[lanes::<P>(index, columns)]);
                }
            }
        },
    );
}

/// Writes each of some `rows` of a strip to its `place` in the columns of one block.
pub(crate) fn store_rows<P: PackedRing>(
    ring: &P,
    mut rows: &mut [P::Vector],
    signals: &mut Signals<P::Element>,
    place: impl Fn(usize) -> usize,
) {
    let (columns, mut row) = (signals.columns(), 0);
    assert!(columns >= P::WIDTH);
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            while !rows.is_empty() {
                let ([vectors], [elements]) =
                    (split_rows(&mut rows, columns.div_ceil(P::WIDTH)), signals.rows([place(row)]));
                for (index, &vector) in vectors.iter().enumerate() {
                    ring.store(vector, &mut elements[lanes::<P>(index, columns)]);
                }
                row += 1;
            }
        },
    );
}

fn last_pass<P: PackedRing>(
    ring: &P,
    network: &Columns<P>,
    mut blocks: &mut [P::Vector],
    mut block: usize,
    exit: Exit,
    signals: &mut Signals<P::Element>,
) {
    let (columns, table) = (signals.columns(), &network.twiddles[..]);
    let (width, is_scattered) = (columns.div_ceil(P::WIDTH), exit != Exit::AsTheyLie && network.len > SCATTERED_ROWS);
    assert!(columns >= P::WIDTH);
    ring.vectorize(#[inline(always)] move |ring| {
        while !blocks.is_empty() {
            let (vectors, mut places) = (split_rows::<_, RADIX>(&mut blocks, width), [0; RADIX]);
            unrolled!(for row in 0..RADIX, at most 4 => { places[row] = exit.place(network, RADIX * block + row) });
            if is_scattered && RADIX * (block + BLOCKS_AHEAD) < network.len {
                unrolled!(for row in 0..RADIX, at most 4 => { signals.prefetch_row(exit.place(network, RADIX * (block + BLOCKS_AHEAD) + row)) });
            }
            let elements = signals.rows(places);
            let twiddles = [ring.splat(table[block]), ring.splat(table[2 * block]), ring.splat(table[2 * block + 1])];
            for index in 0..width {
                let mut values = [ring.zero(); RADIX];
                unrolled!(for row in 0..RADIX, at most 4 => { values[row] = vectors[row][index] });
                P::Radix::layers::<RADIX, FORWARD, false>(ring, &mut values, #[inline(always)] |layer, part| twiddles[layer + part]);
                unrolled!(for row in 0..RADIX, at most 4 => { ring.store(values[row], &mut elements[row][lanes::<P>(index, columns)]) });
            }
            block += 1;
        }
    });
}
