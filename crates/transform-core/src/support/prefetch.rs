//! Asks for memory early, so that fetching it overlaps with arithmetic.
#![allow(unsafe_code)]

/// The size of a cache line.
const LINE: usize = 64;

/// Starts to bring the bytes at these addresses into the second-level cache.
///
/// A line on a page that has never been touched takes up to 100 ns, each time, so callers keep to memory in use.
#[inline(always)]
pub fn prefetch(start: usize, bytes: usize) {
    for line in 0..bytes.div_ceil(LINE) {
        let _address = core::ptr::without_provenance::<i8>(start.wrapping_add(line * LINE));
        #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
        // SAFETY: the build has SSE, and a prefetch is a hint that never faults, whatever the address.
        unsafe {
            core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T1 }>(_address);
        }
    }
}

/// Prefetches what lies `distance` bytes after `item`, if that fills a line. Smaller
/// items would ask for each line several times, which costs more than it saves.
#[inline(always)]
pub fn prefetch_after<T: ?Sized>(item: &T, distance: usize) {
    if size_of_val(item) >= LINE {
        prefetch(core::ptr::from_ref(item).addr().wrapping_add(distance), size_of_val(item));
    }
}
