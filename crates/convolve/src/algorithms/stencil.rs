//! Direct sums for a small kernel, over a block of rows that stays in registers.

/// Rows in a block. Each vector that is loaded serves as many as the kernel reaches.
pub const ROWS: usize = 4;

/// Rows of outputs, whose terms all lie inside `signal`.
///
/// The kernel is a list of columns. Output `k` of row `r` is the sum over the columns
/// `c` and their taps `j` of `taps[c·height + j] · signal[columns[c] + (r + height − 1 − j)·pitch + k]`.
pub struct Stencil<'a, T> {
    pub signal: &'a [T],
    pub pitch: usize,
    pub taps: &'a [T],
    pub columns: &'a [usize],
    pub height: usize,
    /// At least [`ROWS`].
    pub rows: usize,
    /// The outputs in a row: at least the width of a block.
    pub len: usize,
    pub out_pitch: usize,
}

/// Sums of products of `WIDTH` neighbouring outputs.
pub trait Sums {
    type In: Copy;
    type Out;
    type Vector: Copy;
    type Tap: Copy;
    type Sum: Copy;
    const WIDTH: usize;
    /// Whether registers are left for three taps, so that rows share their loads.
    const SHARES_LOADS: bool = false;

    fn zero(&self) -> Self::Sum;
    fn load(&self, signal: &[Self::In]) -> Self::Vector;
    fn tap(&self, tap: Self::In) -> Self::Tap;
    fn add_product(&self, sum: Self::Sum, signal: Self::Vector, tap: Self::Tap) -> Self::Sum;
    fn store(&self, sum: Self::Sum, out: &mut [Self::Out]);

    /// How many products a sum can take before it must be [reduced](Self::reduce), if there is a limit.
    #[inline(always)]
    fn capacity(&self) -> Option<u64> {
        None
    }
    #[inline(always)]
    fn reduce(&self, sum: Self::Sum) -> Self::Sum {
        sum
    }
}

/// Computes the outputs in blocks of [`ROWS`] rows of `VECTORS` vectors.
#[inline(always)]
pub fn by_blocks<S: Sums, const VECTORS: usize>(sums: &S, stencil: &Stencil<S::In>, out: &mut [S::Out]) {
    let Stencil { signal, pitch, columns, height, rows, len, out_pitch, .. } = *stencil;
    let reach = columns.iter().max().map_or(0, |column| column + len);
    for row in block_starts(rows, ROWS) {
        let mut below = &mut out[row * out_pitch..];
        let mut out_rows: [_; ROWS] =
            std::array::from_fn(|_| &mut below.split_off_mut(..out_pitch.min(below.len())).unwrap_or_default()[..len]);
        // Rows of one length share their bounds checks.
        let signal_row = |index: usize| &signal[(row + index) * pitch..][..reach];
        let top: [_; ROWS + 2] = std::array::from_fn(|index| signal_row(index.min(ROWS + height - 2)));
        for start in block_starts(len, VECTORS * S::WIDTH) {
            let mut block = Block { sums: [[sums.zero(); VECTORS]; ROWS], room: sums.capacity(), start, done: 0 };
            if const { S::SHARES_LOADS } && height >= 3 {
                block.add_rows::<3>(sums, stencil, |index| top[index]);
                while block.done + 3 <= height {
                    let done = block.done;
                    block.add_rows::<3>(sums, stencil, |index| signal_row(done + index));
                }
            }
            while block.done < height {
                let done = block.done;
                if const { S::SHARES_LOADS } && done + 2 == height {
                    block.add_rows::<2>(sums, stencil, |index| signal_row(done + index));
                } else {
                    block.add_rows::<1>(sums, stencil, |index| signal_row(done + index));
                }
            }
            for (out, block_row) in out_rows.iter_mut().zip(&block.sums) {
                let out = &mut out[start..][..VECTORS * S::WIDTH];
                for (vector, &sum) in block_row.iter().enumerate() {
                    sums.store(sum, &mut out[vector * S::WIDTH..][..S::WIDTH]);
                }
            }
        }
    }
}

/// The last block overlaps the one before, so that all are whole.
#[inline(always)]
fn block_starts(len: usize, block: usize) -> impl Iterator<Item = usize> {
    (0..len.div_ceil(block)).map(move |index| (index * block).min(len - block))
}

struct Block<S: Sums, const VECTORS: usize> {
    sums: [[S::Sum; VECTORS]; ROWS],
    /// How many more products the sums can take.
    room: Option<u64>,
    /// The position in a row of the first output.
    start: usize,
    /// The rows of the kernel that have been added, from the last back.
    done: usize,
}

impl<S: Sums, const VECTORS: usize> Block<S, VECTORS> {
    /// Adds `TAPS` more rows of the kernel. `signal_row` gives the rows that they meet.
    #[inline(always)]
    fn add_rows<'a, const TAPS: usize>(
        &mut self,
        sums: &S,
        stencil: &Stencil<'a, S::In>,
        signal_row: impl Fn(usize) -> &'a [S::In],
    ) {
        let mut signal = [signal_row(0); ROWS + 2];
        for index in 1..ROWS + TAPS - 1 {
            signal[index] = &signal_row(index)[..signal[0].len()];
        }
        self.done += TAPS;
        let mut first_tap = stencil.height - self.done;
        for column in stencil.columns {
            if self.room == Some(0) {
                self.sums.as_flattened_mut().iter_mut().for_each(
                    #[inline(always)]
                    |sum| *sum = sums.reduce(*sum),
                );
                self.room = sums.capacity();
            }
            let taps = &stencil.taps[first_tap..first_tap + TAPS];
            for (index, signal) in signal[..ROWS + TAPS - 1].iter().enumerate() {
                let signal = &signal[self.start + column..][..VECTORS * S::WIDTH];
                for vector in 0..VECTORS {
                    let values = sums.load(&signal[vector * S::WIDTH..][..S::WIDTH]);
                    for tap in 0..TAPS {
                        if let Some(row) = self.sums.get_mut(index.wrapping_sub(tap)) {
                            row[vector] = sums.add_product(row[vector], values, sums.tap(taps[TAPS - 1 - tap]));
                        }
                    }
                }
            }
            (self.room, first_tap) = (self.room.map(|room| room - 1), first_tap + stencil.height);
        }
    }
}

/// Computes the outputs one at a time, for elements that have no vectors.
#[inline]
pub fn one_by_one<T: Copy, S: Copy, Out>(
    stencil: &Stencil<T>,
    out: &mut [Out],
    zero: S,
    add_product: impl Fn(S, T, T) -> S,
    finish: impl Fn(S) -> Out,
) {
    let Stencil { signal, pitch, taps, columns, height, rows, len, out_pitch } = *stencil;
    for row in 0..rows {
        for (output, origin) in out[row * out_pitch..][..len].iter_mut().zip(row * pitch..) {
            let mut sum = zero;
            for (column, taps) in columns.iter().zip(taps.chunks(height)) {
                for (index, &tap) in taps.iter().rev().enumerate() {
                    sum = add_product(sum, signal[origin + column + index * pitch], tap);
                }
            }
            *output = finish(sum);
        }
    }
}
