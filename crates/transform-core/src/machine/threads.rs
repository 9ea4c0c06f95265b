//! Threads, if the `rayon` feature is on. Work is divided the same way without them.

/// Waking a thread on another core can take most of a millisecond, on a virtual machine.
const NANOS_PER_THREAD: f32 = 2e6;

/// How many threads a job of `nanos` should use: a power of two, at most
/// `limit`, where 0 stands for all of the current pool.
#[inline]
pub fn usable_threads(limit: usize, nanos: f32) -> usize {
    if limit == 1 || nanos < 2.0 * NANOS_PER_THREAD {
        return 1;
    }
    let worthwhile = ((nanos / NANOS_PER_THREAD) as usize).min(pool_threads());
    1 << if limit == 0 { worthwhile } else { worthwhile.min(limit) }.ilog2()
}

fn pool_threads() -> usize {
    #[cfg(feature = "rayon")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "rayon"))]
    1
}

/// Runs both, at the same time if it can.
pub fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    #[cfg(feature = "rayon")]
    return rayon::join(first, second);
    #[cfg(not(feature = "rayon"))]
    (first(), second())
}

/// Cuts `out` into a part for each thread, and calls `work` with each part and
/// its offset, counted from `offset`.
pub fn for_each_part<T: Send>(threads: usize, offset: usize, out: &mut [T], work: &(dyn Fn(usize, &mut [T]) + Sync)) {
    if threads <= 1 {
        return work(offset, out);
    }
    // A cut on a multiple of every block size leaves the blocks, and so the rounding, as on one thread.
    let (low, high) = out.split_at_mut(out.len() / 2 / 1024 * 1024);
    let middle = offset + low.len();
    join(|| for_each_part(threads / 2, offset, low, work), || for_each_part(threads / 2, middle, high, work));
}
