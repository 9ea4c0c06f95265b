//! Copies rows into columns, several at a time.

use std::array::from_fn;

use transform_core::support::prefetch;

/// So many runs are read side by side.
const RUNS: usize = 8;
/// Longer runs are copied a band at a time, so that the rows that they write stay in cache.
const LONG_RUN: usize = 256;
const BAND: usize = 32;

/// Writes element `k` of run `r` to `out[k·pitch + r]`. The runs have one length.
///
/// One side has its pieces far apart, where the CPU does not foresee them, so those are fetched ahead.
pub fn copy_transposed<'a, T: Copy + 'a>(
    runs: impl ExactSizeIterator<Item = &'a [T]> + Clone,
    out: &mut [T],
    pitch: usize,
) {
    let (count, len) = (runs.len(), runs.clone().next().map_or(0, <[T]>::len));
    let band = if count > RUNS && len > LONG_RUN { BAND } else { len.max(1) };
    for start in (0..len).step_by(band) {
        let (some, out) = (start..len.min(start + band), &mut out[start * pitch..]);
        let (mut ahead, mut runs) = (runs.clone().skip(RUNS), runs.clone().map(|run| &run[some.clone()]));
        for row in band..(len - start).min(2 * band) {
            prefetch(out.as_ptr().wrapping_add(row * pitch).addr(), count * size_of::<T>());
        }
        while let left @ 1.. = runs.len() {
            if len <= LONG_RUN {
                ahead.by_ref().take(RUNS).for_each(|run| prefetch(run.as_ptr().addr(), size_of_val(run)));
            }
            let (out, next) = (&mut out[count - left..], |_| runs.next().unwrap_or_default());
            match left {
                RUNS.. => side_by_side::<T, RUNS>(from_fn(next), out, pitch),
                2.. => side_by_side::<T, 2>(from_fn(next), out, pitch),
                _ => side_by_side::<T, 1>(from_fn(next), out, pitch),
            }
        }
    }
}

fn side_by_side<T: Copy, const COUNT: usize>(runs: [&[T]; COUNT], out: &mut [T], pitch: usize) {
    let len = runs[0].len();
    let runs: [_; COUNT] = from_fn(|run| &runs[run][..len]);
    let copy_row = |row: &mut [T], k: usize| row.iter_mut().zip(runs).for_each(|(copy, run)| *copy = run[k]);
    if pitch == COUNT {
        // Interleaved channels have no gaps, so this is vectorised.
        let rows = &mut out.as_chunks_mut::<COUNT>().0[..len];
        (0..len).for_each(|k| copy_row(&mut rows[k], k));
    } else {
        (0..len).for_each(|k| copy_row(&mut out[k * pitch..][..COUNT], k));
    }
}
