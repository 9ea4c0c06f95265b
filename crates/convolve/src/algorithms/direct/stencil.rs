//! Direct sums for a small kernel, over a block of rows that stays in registers.

use std::ops::Range;

use transform_core::support::{framed, prefetch};
use transform_core::unrolled;

use super::{MulAcc, fir};
use crate::job::grid::spaced_rows;

/// Rows in a block. Each vector that is loaded serves as many as the kernel reaches.
pub const ROWS: usize = 6;

/// Rows this long belong to an array that is too large for the nearer caches.
const LONG_ROW_BYTES: usize = 2 << 10;

/// Rows of outputs, whose terms all lie inside `signal`.
///
/// The kernel is a list of columns. Output `k` of row `r` is the sum over the columns
/// `c` and their taps `j` of `taps[c·height + j] · signal[columns[c] + (r + height − 1 − j)·pitch + k]`.
#[derive(Clone, Copy)]
pub struct Stencil<'a, T> {
    pub signal: &'a [T],
    pub pitch: usize,
    pub taps: &'a [T],
    pub columns: &'a [usize],
    pub height: usize,
    /// At least [`ROWS`].
    pub rows: usize,
    /// The outputs in a row: at least a vector of them.
    pub len: usize,
    pub out_pitch: usize,
}

/// For elements whose stencils may run as two passes: one down the columns of a kernel, and one along its rows.
pub trait Separator<T> {
    /// Says whether the kernel is close enough to a product, with the factors that it writes: one for
    /// each of its rows, and then for each of its `width` columns. `taps` are planes of columns of `height`;
    /// those two are the `sides`.
    fn factor(&self, taps: &[T], sides: [usize; 2], factors: &mut [T]) -> bool;
    /// A stencil whose outputs are the signal of another.
    fn first_pass(&self, stencil: &Stencil<T>, between: &mut [T]);
}

/// Computes the outputs in blocks of [`ROWS`] rows of `VECTORS` vectors, and at the end of the rows, of one.
#[inline(always)]
pub fn run<S, const VECTORS: usize>(sums: &S, stencil: &Stencil<S::Element>, out: &mut [S::Element])
where
    S: MulAcc<Coefficient = <S as MulAcc>::Element>,
{
    let Stencil { signal, pitch, height, rows, len, out_pitch, .. } = *stencil;
    let wide = VECTORS * S::WIDTH;
    // The last block overlaps the one before, so that all are whole.
    for row in (0..rows.div_ceil(ROWS)).map(|index| (index * ROWS).min(rows - ROWS)) {
        let mut band = Band { stencil, signal: &signal[row * pitch..], out: Default::default() };
        let mut below = &mut out[row * out_pitch..];
        let mut upcoming = [after(band.signal, (ROWS + height - 1) * pitch), after(below, ROWS * out_pitch)];
        unrolled!(for index in 0..ROWS, at most 8 => {
            band.out[index] = &mut below.split_off_mut(..out_pitch.min(below.len())).unwrap_or_default()[..len];
        });
        let mut start = 0;
        while len >= wide && start + wide - S::WIDTH < len {
            if len * size_of::<S::Element>() >= LONG_ROW_BYTES {
                let bytes = ROWS * wide * size_of::<S::Element>();
                for addresses in &mut upcoming {
                    if addresses.len() >= bytes {
                        prefetch(addresses.start, bytes);
                        addresses.start += bytes;
                    }
                }
            }
            band.block::<S, VECTORS>(sums, start.min(len - wide));
            start += wide;
        }
        while const { VECTORS > 1 } && start < len {
            band.block::<S, 1>(sums, start.min(len - S::WIDTH));
            start += S::WIDTH;
        }
    }
}

/// The addresses of the elements after the first `count`.
#[inline(always)]
fn after<T>(elements: &[T], count: usize) -> Range<usize> {
    let Range { start, end } = elements.get(count..).unwrap_or_default().as_ptr_range();
    start.addr()..end.addr()
}

/// [`ROWS`] rows of outputs. Its rows have one length, so that they share their bounds checks.
struct Band<'a, T> {
    stencil: &'a Stencil<'a, T>,
    /// From the first term of the first row on.
    signal: &'a [T],
    out: [&'a mut [T]; ROWS],
}

impl<T: Copy> Band<'_, T> {
    /// Computes the block at `start` in the rows.
    #[inline(always)]
    fn block<S: MulAcc<Element = T, Coefficient = T>, const VECTORS: usize>(&mut self, sums: &S, start: usize) {
        let (stencil, signal) = (self.stencil, &self.signal[start..]);
        let mut block = Block { sums: [[sums.zero(); VECTORS]; ROWS], room: sums.capacity(), done: 0 };
        // The room in the sums is counted for one row at a time.
        let is_roomy = block.room.is_none();
        while let left @ 1.. = stencil.height - block.done {
            if const { S::SHARES_LOADS } && is_roomy && left >= 3 && left != 4 {
                block.add_rows::<3>(sums, stencil, signal);
            } else if const { S::SHARES_LOADS } && is_roomy && left >= 2 {
                block.add_rows::<2>(sums, stencil, signal);
            } else {
                block.add_rows::<1>(sums, stencil, signal);
            }
        }
        unrolled!(for row in 0..ROWS, at most 8 => {
            fir::store(sums, &block.sums[row], &mut self.out[row][start..]);
        });
    }
}

struct Block<S: MulAcc, const VECTORS: usize> {
    sums: [[S::Sum; VECTORS]; ROWS],
    /// How many more products the sums can take.
    room: Option<usize>,
    /// The rows of the kernel that have been added, from the last back.
    done: usize,
}

impl<S: MulAcc<Coefficient = <S as MulAcc>::Element>, const VECTORS: usize> Block<S, VECTORS> {
    /// Adds `TAPS` more rows of the kernel. `signal` starts at the block's first term.
    #[inline(always)]
    fn add_rows<const TAPS: usize>(&mut self, sums: &S, stencil: &Stencil<S::Element>, signal: &[S::Element]) {
        let Stencil { taps: all_taps, height, pitch, .. } = *stencil;
        let signal = &signal[self.done * pitch..];
        self.done += TAPS;
        let mut first_tap = height - self.done;
        for column in stencil.columns {
            sums.make_room(self.sums.as_flattened_mut(), &mut self.room);
            let column_taps = &all_taps[first_tap..first_tap + TAPS];
            let row = spaced_rows(&signal[*column..], ROWS + TAPS - 1, pitch, VECTORS * S::WIDTH);
            let mut taps = [sums.tap(&column_taps[0]); TAPS];
            unrolled!(for tap in 0..TAPS, at most 4 => { taps[tap] = sums.tap(&column_taps[TAPS - 1 - tap]) });
            unrolled!(for index in 0..ROWS + TAPS - 1, at most 8 => {
                framed(#[inline(always)] || self.add_row(sums, index, row(index), &taps));
            });
            first_tap += height;
        }
    }

    /// Adds row `index` of the signal to each row of sums that one of `taps` takes it to.
    #[inline(always)]
    fn add_row<const TAPS: usize>(&mut self, sums: &S, index: usize, signal: &[S::Element], taps: &[S::Tap; TAPS]) {
        unrolled!(for vector in 0..VECTORS, at most 4 => {
            let values = sums.load(&signal[vector * S::WIDTH..][..S::WIDTH]);
            unrolled!(for tap in 0..TAPS, at most 4 => {
                if let Some(row) = self.sums.get_mut(index.wrapping_sub(tap)) {
                    row[vector] = sums.add_product(row[vector], values, taps[tap]);
                }
            });
        });
    }
}
