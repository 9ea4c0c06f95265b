//! Tables and scratch that the one-shot calls keep for the next call on the same thread.

use std::any::Any;
use std::cell::RefCell;

use transform_core::support::FloatState;

use crate::{Convolver, Result};

/// The most that the one-shot calls keep on each thread between calls: 64 MiB.
///
/// What was used longest ago goes first, and a call that needs more keeps nothing.
/// A [`Convolver`] owns its memory and does not use this cache.
///
/// ```
/// assert_eq!(convolve::CACHE_LIMIT_BYTES, 64 << 20);
/// ```
pub const CACHE_LIMIT_BYTES: usize = 64 << 20;

const MAX_ENTRIES: usize = 64;

/// Allows for the small structures that an entry does not count.
const ENTRY_BYTES: usize = 64 << 10;

/// Something that [`with_cached`] can keep.
pub trait Cached: Any {
    /// The heap memory held.
    fn bytes(&self) -> usize;
}

impl<T: 'static> Cached for Convolver<T> {
    fn bytes(&self) -> usize {
        let bytes = self.strategy.bytes() + self.reversed.capacity() * size_of::<T>();
        #[cfg(feature = "ndarray")]
        let bytes = bytes + self.arrays.bytes();
        // Such elements own memory of any size.
        if std::mem::needs_drop::<T>() && !self.reversed.is_empty() { usize::MAX / 2 } else { bytes }
    }
}

struct Entry {
    value: Box<dyn Any>,
    bytes: usize,
}

thread_local! {
    /// The most recently used is last.
    static ENTRIES: RefCell<Vec<Entry>> = const { RefCell::new(Vec::new()) };
}

/// Frees what the one-shot calls have kept on this thread.
///
/// ```
/// convolve::convolve(&[1.0; 1000], &[1.0; 1000])?;
/// convolve::clear_cache();
/// # Ok::<(), convolve::Error>(())
/// ```
pub fn clear_cache() {
    // This fails only while the thread exits, when the cache has been freed already.
    let _ = ENTRIES.try_with(RefCell::take);
}

/// Runs `work` on the `C` that this thread has kept and that `suits`, or on a new one, and keeps it.
///
/// The one-shot calls are built on this, and it shares their [limit](CACHE_LIMIT_BYTES). The value is out of the
/// cache while `work` runs, so that may call others. The errors are those of `create` and `work`.
///
/// ```
/// use convolve::{Convolver, with_cached};
///
/// let product = with_cached(|_| true, || Ok(Convolver::new()), |convolver| convolver.convolve(&[1, 2], &[3, 4]))?;
/// assert_eq!(product, [3, 10, 8]);
/// # Ok::<(), convolve::Error>(())
/// ```
#[inline(never)]
pub fn with_cached<C: Cached, R>(
    suits: impl Fn(&C) -> bool,
    create: impl FnOnce() -> Result<C>,
    work: impl FnOnce(&mut C) -> Result<R>,
) -> Result<R> {
    let _state = FloatState::standard();
    let mut value = match take(&|kept| kept.downcast_ref().is_some_and(&suits)).and_then(|value| value.downcast().ok())
    {
        Some(kept) => kept,
        None => Box::new(create()?),
    };
    let result = work(&mut value);
    keep(Entry { bytes: value.bytes() + ENTRY_BYTES, value });
    result
}

fn take(suits: &dyn Fn(&dyn Any) -> bool) -> Option<Box<dyn Any>> {
    let found = ENTRIES.try_with(|entries| {
        let mut entries = entries.borrow_mut();
        let index = entries.iter().rposition(|entry| suits(&*entry.value))?;
        Some(entries.remove(index).value)
    });
    found.ok().flatten()
}

fn keep(entry: Entry) {
    if entry.bytes > CACHE_LIMIT_BYTES {
        return;
    }
    let _ = ENTRIES.try_with(|entries| {
        let mut entries = entries.borrow_mut();
        entries.push(entry);
        while entries.len() > MAX_ENTRIES || entries.iter().map(|entry| entry.bytes).sum::<usize>() > CACHE_LIMIT_BYTES
        {
            entries.remove(0);
        }
    });
}
