//! The passes above a product's tiles. All lanes share each twiddle, and the rows may be far apart and out of cache.

use core::marker::PhantomData;

use crate::pass::passes::subtree;
use crate::pass::twiddles::Table;
use crate::ring::packed::{PackedRing, Radix};
use crate::ring::packing::Packing;
use crate::support::prefetch::prefetch_after;
use crate::support::unrolled::{unrolled, with_constant};

/// The most rows that a pass reads at once: caches have eight ways.
pub(crate) const MAX_ROWS: usize = 8;

/// The first pass takes this many bytes of each row at a time, so that those that
/// must be loaded first are still in cache. Every pass prefetches as far ahead.
pub const STRIP_BYTES: usize = 4 << 10;

/// For each row, the caller's elements of each [part](Packing::PARTS) from its start on.
/// A row that has none is in memory already, and a second part that has none is zeros.
pub(crate) type Sources<'a, E> = [[&'a [E]; 2]; MAX_ROWS];

/// Where a pass finds its vectors.
pub(crate) trait Reader<P: PackedRing> {
    /// The vector that belongs at `place`.
    fn read(&self, ring: &P, row: usize, column: usize, place: &P::Vector) -> P::Vector;
}

pub(crate) struct InPlace;

impl<P: PackedRing> Reader<P> for InPlace {
    #[inline(always)]
    fn read(&self, _: &P, _: usize, _: usize, place: &P::Vector) -> P::Vector {
        *place
    }
}

/// Waiting for the caller's memory then overlaps with arithmetic.
impl<P: PackedRing, K: Packing<P>> Reader<P> for (&Sources<'_, K::Element>, PhantomData<K>) {
    #[cfg_attr(not(unoptimized), inline(always))]
    fn read(&self, ring: &P, row: usize, column: usize, place: &P::Vector) -> P::Vector {
        let (mut vector, [low, high]) = (ring.zero(), self.0[row]);
        if !pack_from::<P, K>(ring, low, column, 0, &mut vector) {
            return *place;
        }
        if const { K::PARTS > 1 } {
            pack_from::<P, K>(ring, high, column, 1, &mut vector);
        }
        vector
    }
}

/// Sets one part of `vector` from a column of `source`, and says so, unless that is too short.
#[inline(always)]
fn pack_from<P: PackedRing, K: Packing<P>>(
    ring: &P,
    source: &[K::Element],
    column: usize,
    part: usize,
    vector: &mut P::Vector,
) -> bool {
    let end = (column + 1) * P::WIDTH;
    if end <= source.len() {
        let elements = &source[end - P::WIDTH..end];
        if end + STRIP_BYTES / size_of::<K::Element>().max(1) <= source.len() {
            prefetch_after(elements, STRIP_BYTES);
        }
        K::pack(ring, elements, part, vector);
    }
    end <= source.len()
}

/// Takes the block at `node`, given as equal `rows`, to or from one residue a row.
#[inline]
pub(crate) fn shared_pass<P: PackedRing, const DIRECTION: bool>(
    ring: &P,
    rows: &mut [&mut [P::Vector]],
    reader: impl Reader<P>,
    table: &Table<P>,
    node: usize,
) {
    with_constant!(RADIX = rows.len(), in [2, 4, 8] if RADIX <= 1 << P::TUNING.layers_per_pass => {
        let rows = taken::<_, RADIX>(rows);
        if const { P::TUNING.skips_ones } && table.is_at_one(node) {
            columns::<P, RADIX, DIRECTION, true>(ring, rows, reader, &table.shared, node)
        } else {
            columns::<P, RADIX, DIRECTION, false>(ring, rows, reader, &table.shared, node)
        }
    })
}

#[inline]
fn taken<'a, V, const ROWS: usize>(rows: &mut [&'a mut [V]]) -> [&'a mut [V]; ROWS] {
    core::array::from_fn(|row| core::mem::take(&mut rows[row]))
}

#[inline]
fn columns<P: PackedRing, const RADIX: usize, const DIRECTION: bool, const AT_ONE: bool>(
    ring: &P,
    rows: [&mut [P::Vector]; RADIX],
    reader: impl Reader<P>,
    table: &[P::Twiddle],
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
                P::Radix::layers::<RADIX, DIRECTION, AT_ONE>(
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
