//! Memory whose refusal is an error, on huge pages where that helps.
//!
//! The first touch of a 4 KiB page costs about as much as transforming it, so
//! a first call would take twice as long on small pages.
#![allow(unsafe_code)]

use alloc::alloc::{Layout, alloc, dealloc};
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

use crate::{Error, Result};

const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

/// An empty vector with room for `len` elements.
pub fn allocate<T>(len: usize) -> Result<Vec<T>> {
    let bytes = Layout::array::<T>(len).map_err(|_| Error::TooLong { len: len as u128 })?.size();
    let mut vector = Vec::new();
    vector.try_reserve_exact(len).map_err(|_| Error::OutOfMemory { bytes })?;
    advise_huge_pages(vector.spare_capacity_mut());
    Ok(vector)
}

/// Asks Linux to back the whole huge pages inside `memory` as such.
#[inline]
pub fn advise_huge_pages<T>(memory: &mut [T]) {
    #[cfg(all(feature = "std", target_os = "linux", not(miri)))]
    {
        use core::ffi::{c_int, c_void};
        unsafe extern "C" {
            fn madvise(address: *mut c_void, len: usize, advice: c_int) -> c_int;
        }
        const MADV_HUGEPAGE: c_int = 14;

        let start = memory.as_mut_ptr().cast::<c_void>();
        let skip = start.addr().wrapping_neg() % HUGE_PAGE;
        let len = size_of_val(memory).saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
        if len > 0 {
            // SAFETY: the range lies inside `memory`, and this advice changes no contents.
            unsafe { madvise(start.wrapping_byte_add(skip), len, MADV_HUGEPAGE) };
        }
    }
    let _ = memory;
}

/// A boxed slice that starts on a cache line, or on a huge page if it fills one. `Vec` cannot ask for that.
pub struct Buffer<T> {
    /// `len` initialised elements, `skipped` bytes into an allocation of `Self::layout(len)`, unless that has size zero.
    start: NonNull<T>,
    len: usize,
    skipped: usize,
}

// SAFETY: a buffer owns its elements, as a `Box<[T]>` does.
unsafe impl<T: Send> Send for Buffer<T> {}
// SAFETY: a shared buffer gives out shared references only.
unsafe impl<T: Sync> Sync for Buffer<T> {}

impl<T> Buffer<T> {
    /// A buffer of no elements.
    pub const fn new() -> Self {
        Self { start: NonNull::dangling(), len: 0, skipped: 0 }
    }

    /// `len` copies of `value`.
    pub fn filled(len: usize, value: T) -> Result<Self>
    where
        T: Copy,
    {
        let layout = Self::layout(len).ok_or(Error::TooLong { len: len as u128 })?;
        if layout.size() == 0 {
            return Ok(Self { start: NonNull::dangling(), len, skipped: 0 });
        }
        // SAFETY: the size is not zero.
        let base = NonNull::new(unsafe { alloc(layout) }).ok_or(Error::OutOfMemory { bytes: len * size_of::<T>() })?;
        let skipped = base.addr().get().wrapping_neg() % CACHE_LINE;
        // SAFETY: the layout starts on a cache line, or has room to reach the next.
        let start = unsafe { base.add(skipped) };
        // SAFETY: the allocation is new, and from `start` on it has the size and alignment of `len` elements.
        let memory = unsafe { core::slice::from_raw_parts_mut(start.cast().as_ptr(), len) };
        advise_huge_pages(memory);
        memory.fill(core::mem::MaybeUninit::new(value));
        Ok(Self { start: start.cast(), len, skipped })
    }

    /// Makes the buffer at least `len` long. If it must grow, it loses its contents.
    #[inline]
    pub fn grow(&mut self, len: usize, value: T) -> Result<()>
    where
        T: Copy,
    {
        if len > self.len { self.replace(len, value) } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn replace(&mut self, len: usize, value: T) -> Result<()>
    where
        T: Copy,
    {
        // Freeing first keeps the peak down.
        *self = Self::new();
        *self = Self::filled(len, value)?;
        Ok(())
    }

    /// The heap memory held.
    pub fn bytes(&self) -> usize {
        self.len * size_of::<T>()
    }

    fn layout(len: usize) -> Option<Layout> {
        let layout = Layout::array::<T>(len).ok()?;
        match layout.size() {
            HUGE_PAGE.. => layout.align_to(HUGE_PAGE).ok(),
            // Allocators take several times as long to align a small block as to give a longer one.
            size @ 1.. if layout.align() <= CACHE_LINE => Layout::from_size_align(size + CACHE_LINE - 1, 1).ok(),
            _ => Some(layout),
        }
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: `start` points to `len` initialised elements that `self` owns.
        unsafe { core::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and `self` is borrowed exclusively.
        unsafe { core::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        if let Some(layout) = Self::layout(self.len).filter(|layout| layout.size() > 0) {
            // SAFETY: `filled` got this address for this layout.
            unsafe { dealloc(self.start.as_ptr().cast::<u8>().sub(self.skipped), layout) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buffers_are_aligned_and_apart() {
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[repr(align(256))]
        struct Overaligned(u8);

        fn check<T: Copy + PartialEq>(values: [T; 2]) {
            let lens = (1..200).chain([HUGE_PAGE / size_of::<T>() - 1, HUGE_PAGE / size_of::<T>()]);
            let buffers: Vec<_> = lens.map(|len| Buffer::filled(len, values[len % 2]).unwrap()).collect();
            for buffer in &buffers {
                let alignment = if buffer.bytes() >= HUGE_PAGE { HUGE_PAGE } else { CACHE_LINE.max(align_of::<T>()) };
                assert!(buffer.as_ptr().addr().is_multiple_of(alignment));
                assert!(buffer.iter().all(|&x| x == values[buffer.len() % 2]));
            }
        }
        check([1_u8, 2]);
        check([1_u128, 2]);
        check([Overaligned(1), Overaligned(2)]);
    }
}
