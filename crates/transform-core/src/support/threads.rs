//! Threads, if the `rayon` feature is on. Work is divided the same way without them.

/// Waking a thread on another core can take a tenth of a millisecond, on a virtual machine.
const NANOS_PER_THREAD: f32 = 2.5e5;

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

#[cfg(not(feature = "rayon"))]
fn pool_threads() -> usize {
    1
}

/// Left to start by itself, rayon's global pool panics if its threads are refused. It can be started only once,
/// and has a fallback of its own for the caller, so where there are no threads at all it is left alone.
#[cfg(feature = "rayon")]
fn pool_threads() -> usize {
    use core::error::Error;
    static STARTS: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        let has_threads = std::thread::Builder::new().spawn(|| ()).is_ok_and(|thread| thread.join().is_ok());
        // An error with no cause says that it is running already.
        has_threads && !rayon::ThreadPoolBuilder::new().build_global().is_err_and(|error| error.source().is_some())
    });
    if rayon::current_thread_index().is_some() || *STARTS { rayon::current_num_threads() } else { 1 }
}

/// Runs both, at the same time if it can.
#[inline]
pub fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    let ((mut first, mut a), (mut second, mut b)) = ((Some(first), None), (Some(second), None));
    both(&mut || a = first.take().map(|work| work()), &mut || b = second.take().map(|work| work()));
    a.zip(b).expect("both have run")
}

type Work<'a> = &'a mut (dyn FnMut() + Send);

#[cfg(not(feature = "rayon"))]
fn both(first: Work, second: Work) {
    first();
    second();
}

/// Outside the pool, rayon's own `join` would put the caller to sleep and wake two threads in turn.
#[cfg(feature = "rayon")]
fn both(first: Work, second: Work) {
    use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
    /// A millisecond or so.
    const PATIENCE: usize = 2000;

    // A thread inherits the state of the one that started it.
    let second = &mut || {
        let _state = super::float_state::FloatState::standard();
        second();
    };
    if rayon::current_thread_index().is_some() {
        rayon::join(first, second);
        return;
    }
    let is_done = AtomicBool::new(false);
    rayon::in_place_scope(|scope| {
        scope.spawn(|_| {
            second();
            is_done.store(true, Relaxed);
        });
        first();
        // The scope waits too, but asleep, and waking would take longer than the wait.
        (0..PATIENCE).take_while(|_| !is_done.load(Relaxed)).for_each(|_| std::thread::yield_now());
    });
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
