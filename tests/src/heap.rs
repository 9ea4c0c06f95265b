//! An allocator that counts, and can refuse, for each thread on its own.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// Make this the `#[global_allocator]` to use [`measure`].
pub struct Counting;

/// What a thread has done with the heap.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    /// Calls that allocated.
    pub allocations: usize,
    /// Bytes allocated and not freed.
    pub held: isize,
    /// The most that `held` has been.
    pub peak: isize,
}

const NOTHING: Usage = Usage { allocations: 0, held: 0, peak: 0 };

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(NOTHING) };
    static LARGEST_GRANTED: Cell<usize> = const { Cell::new(usize::MAX) };
}

// SAFETY: every request goes unchanged to `System`, or is refused with a null pointer.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LARGEST_GRANTED.get() {
            return std::ptr::null_mut();
        }
        let Usage { allocations, held, peak } = USAGE.get();
        let held = held.wrapping_add_unsigned(layout.size());
        USAGE.set(Usage { allocations: allocations + 1, held, peak: peak.max(held) });
        // SAFETY: the caller keeps the contract of `alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        USAGE.set(Usage { held: USAGE.get().held.wrapping_sub_unsigned(layout.size()), ..USAGE.get() });
        // SAFETY: the caller keeps the contract of `dealloc`, and `System` made the allocation.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// What `work` does with the heap on this thread, dropping its result included.
pub fn measure<T>(work: impl FnOnce() -> T) -> Usage {
    USAGE.set(NOTHING);
    drop(std::hint::black_box(work()));
    USAGE.get()
}

/// Runs `work` while this thread's requests for more than `bytes` are refused.
pub fn refusing_above<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    LARGEST_GRANTED.set(bytes);
    let result = work();
    LARGEST_GRANTED.set(usize::MAX);
    result
}
