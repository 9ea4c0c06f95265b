//! The first and the last pass over columns, which also move them into scratch and out.
//!
//! Waiting for the caller's memory then overlaps with arithmetic.

use super::passes::split_rows;
use super::strip::scaled;
use super::transpose::reversed;
use crate::butterfly::{FORWARD, INVERSE, butterflies};
use crate::machine::signals::Signals;
use crate::machine::unrolled::unrolled;
use crate::ring::lanes::Lanes;

/// The layers in each of these passes.
pub(crate) const EDGE_LAYERS: u32 = 2;
pub(crate) const EDGE_RADIX: usize = 1 << EDGE_LAYERS;

/// The layers at the root, between `signals` as coefficients and all the rows of a strip.
pub(crate) fn root_pass<L: Lanes, const DIRECTION: bool>(
    ring: &L,
    signals: &mut Signals<L::Element>,
    strip: &mut [L::Vector],
    table: &[L::Twiddle],
) {
    let (width, quarter_turn) = (signals.columns() / L::WIDTH, table[1]);
    let step = strip.len() / EDGE_RADIX / width;
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let mut quarters = split_rows::<_, EDGE_RADIX>(&mut { strip }, step * width);
            for row in 0..step {
                let mut vectors: [&mut [L::Vector]; EDGE_RADIX] = Default::default();
                unrolled!(for quarter in 0..EDGE_RADIX, at most 4 => { [vectors[quarter]] = split_rows(&mut quarters[quarter], width) });
                let twiddles = [None, None, Some(ring.splat(quarter_turn))];
                move_rows::<L, DIRECTION>(ring, signals.rows(row, step), vectors, DIRECTION == FORWARD, None, twiddles);
            }
        },
    );
}

/// The layers at the bottom, between some blocks of a strip, from block `first` on, and `signals` as values.
pub(crate) fn leaf_pass<L: Lanes, const DIRECTION: bool>(
    ring: &L,
    signals: &mut Signals<L::Element>,
    (first, mut blocks): (usize, &mut [L::Vector]),
    table: &[L::Twiddle],
    sorted: bool,
    scale: L::Twiddle,
) {
    let (width, count) = (signals.columns() / L::WIDTH, table.len() / 2);
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let mut block = first;
            while !blocks.is_empty() {
                let vectors = split_rows(&mut blocks, width);
                let mut elements = if sorted {
                    signals.rows(reversed(block, count.ilog2()), count)
                } else {
                    signals.rows(EDGE_RADIX * block, 1)
                };
                if sorted {
                    elements.swap(1, 2);
                }
                let twiddles = [
                    Some(ring.splat(table[block])),
                    Some(ring.splat(table[2 * block])),
                    Some(ring.splat(table[2 * block + 1])),
                ];
                move_rows::<L, DIRECTION>(ring, elements, vectors, DIRECTION == INVERSE, Some(scale), twiddles);
                block += 1;
            }
        },
    );
}

/// Runs the butterflies on each column of some rows, on its way into `vectors` or out of them.
#[inline(always)]
fn move_rows<L: Lanes, const DIRECTION: bool>(
    ring: &L,
    elements: [&mut [L::Element]; EDGE_RADIX],
    vectors: [&mut [L::Vector]; EDGE_RADIX],
    inwards: bool,
    scale: Option<L::Twiddle>,
    twiddles: [Option<L::Twiddles>; EDGE_RADIX - 1],
) {
    for column in 0..vectors[0].len().min(elements[0].len() / L::WIDTH) {
        let (mut values, lanes) = ([ring.zero(); EDGE_RADIX], column * L::WIDTH..(column + 1) * L::WIDTH);
        unrolled!(for row in 0..EDGE_RADIX, at most 4 => {
            values[row] = if inwards { scaled(ring, ring.load(&elements[row][lanes.clone()]), scale) } else { vectors[row][column] };
        });
        butterflies::<L, EDGE_RADIX, DIRECTION>(
            ring,
            &mut values,
            #[inline(always)]
            |layer, block| twiddles[layer + block],
        );
        unrolled!(for row in 0..EDGE_RADIX, at most 4 => {
            if inwards { vectors[row][column] = values[row] } else { ring.store(values[row], &mut elements[row][lanes.clone()]) }
        });
    }
}
