//! The passes above a product's tiles. All lanes share each twiddle, and the rows may be far apart and out of cache.

use core::marker::PhantomData;

use super::passes::subtree;
use super::twiddles::Table;
use crate::butterfly::butterflies;
use crate::machine::prefetch::prefetch_after;
use crate::machine::unrolled::{unrolled, with_constant};
use crate::ring::lanes::Lanes;
use crate::ring::packing::Packing;

/// The most rows that a pass reads at once: caches have eight ways.
pub(crate) const MAX_ROWS: usize = 8;

/// The first pass takes this many bytes of each row at a time, so that those that
/// must be loaded first are still in cache. Every pass prefetches as far ahead.
pub const STRIP_BYTES: usize = 4 << 10;

/// For each row, the caller's elements of each [part](Packing::PARTS) from its start on.
/// A row that has none is in memory already, and a second part that has none is zeros.
pub(crate) type Sources<'a, E> = [[&'a [E]; 2]; MAX_ROWS];

/// Where a pass finds its vectors.
pub(crate) trait Reader<L: Lanes> {
    /// The vector that belongs at `place`.
    fn read(&self, ring: &L, row: usize, column: usize, place: &L::Vector) -> L::Vector;
}

pub(crate) struct InPlace;

impl<L: Lanes> Reader<L> for InPlace {
    #[inline(always)]
    fn read(&self, _: &L, _: usize, _: usize, place: &L::Vector) -> L::Vector {
        *place
    }
}

/// Waiting for the caller's memory then overlaps with arithmetic.
impl<L: Lanes, P: Packing<L>> Reader<L> for (&Sources<'_, P::Element>, PhantomData<P>) {
    #[cfg_attr(not(unoptimized), inline(always))]
    fn read(&self, ring: &L, row: usize, column: usize, place: &L::Vector) -> L::Vector {
        let (mut vector, [low, high]) = (ring.zero(), self.0[row]);
        if !pack_from::<L, P>(ring, low, column, 0, &mut vector) {
            return *place;
        }
        if const { P::PARTS > 1 } {
            pack_from::<L, P>(ring, high, column, 1, &mut vector);
        }
        vector
    }
}

/// Sets one part of `vector` from a column of `source`, and says so, unless that is too short.
#[inline(always)]
fn pack_from<L: Lanes, P: Packing<L>>(
    ring: &L,
    source: &[P::Element],
    column: usize,
    part: usize,
    vector: &mut L::Vector,
) -> bool {
    let end = (column + 1) * L::WIDTH;
    if end <= source.len() {
        let elements = &source[end - L::WIDTH..end];
        if end + STRIP_BYTES / size_of::<P::Element>().max(1) <= source.len() {
            prefetch_after(elements, STRIP_BYTES);
        }
        P::pack(ring, elements, part, vector);
    }
    end <= source.len()
}

/// Takes the block at `node`, given as equal `rows`, to or from one residue a row.
#[inline]
pub(crate) fn shared_pass<L: Lanes, const DIRECTION: bool>(
    ring: &L,
    rows: &mut [&mut [L::Vector]],
    reader: impl Reader<L>,
    table: &Table<L>,
    node: usize,
) {
    with_constant!(RADIX = rows.len(), in [2, 4, 8] if RADIX <= 1 << L::LAYERS_PER_PASS => {
        let rows = taken::<_, RADIX>(rows);
        if const { L::SKIPS_ONES } && table.is_at_one(node) {
            columns::<L, RADIX, DIRECTION, true>(ring, rows, reader, &table.shared, node)
        } else {
            columns::<L, RADIX, DIRECTION, false>(ring, rows, reader, &table.shared, node)
        }
    })
}

#[inline]
fn taken<'a, V, const ROWS: usize>(rows: &mut [&'a mut [V]]) -> [&'a mut [V]; ROWS] {
    core::array::from_fn(|row| core::mem::take(&mut rows[row]))
}

#[inline]
fn columns<L: Lanes, const RADIX: usize, const DIRECTION: bool, const AT_ONE: bool>(
    ring: &L,
    rows: [&mut [L::Vector]; RADIX],
    reader: impl Reader<L>,
    table: &[L::Twiddle],
    node: usize,
) {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let (columns, twiddles) = (rows[0].len(), subtree::<_, RADIX>(table, node));
            unrolled!(for row in 0..RADIX, at most 8 => { assert!(rows[row].len() == columns) });
            #[expect(clippy::needless_range_loop, reason = "the index is that of every row")]
            for column in 0..columns {
                let mut values = [ring.zero(); RADIX];
                unrolled!(for row in 0..RADIX, at most 8 => {
                    prefetch_after(&rows[row][column], STRIP_BYTES);
                    values[row] = reader.read(ring, row, column, &rows[row][column]);
                });
                butterflies::<L, RADIX, DIRECTION, AT_ONE>(
                    ring,
                    &mut values,
                    #[inline(always)]
                    |layer, block| ring.splat(twiddles[(1 << layer) + block]),
                );
                unrolled!(for row in 0..RADIX, at most 8 => { rows[row][column] = values[row] });
            }
        },
    )
}
