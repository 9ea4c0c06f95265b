//! Signals that lie among each other in an array, and can still be dealt out to threads.
#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::ops::Range;
use core::ptr::NonNull;

use super::prefetch::prefetch;

/// Exclusive access to some columns of some matrices. Each column is a signal.
///
/// Two sets of columns interleave in memory, so slices could not lend both at once.
pub struct Signals<'a, T> {
    /// Element `index` of a signal is `block·pitch + index·stride + column` after this.
    /// No two are the same, and all are borrowed for `'a`.
    first: NonNull<T>,
    blocks: usize,
    pitch: usize,
    len: usize,
    stride: usize,
    columns: usize,
    borrowed: PhantomData<&'a mut [T]>,
}

// SAFETY: it is an exclusive borrow of its elements, as `&mut [T]` is.
unsafe impl<T: Send> Send for Signals<'_, T> {}

impl<'a, T> Signals<'a, T> {
    /// A matrix of `len` rows and `stride` columns at the start of each `pitch` elements of `data`.
    #[inline]
    pub fn new(data: &'a mut [T], pitch: usize, len: usize, stride: usize) -> Self {
        assert!(len.checked_mul(stride).is_some_and(|used| used <= pitch));
        let blocks = if data.len() == pitch { 1 } else { data.len() / pitch };
        Self { first: NonNull::from(data).cast(), blocks, pitch, len, stride, columns: stride, borrowed: PhantomData }
    }

    /// The number of matrices.
    pub fn blocks(&self) -> usize {
        self.blocks
    }

    /// The number of signals in each.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Whether each block is one signal, with no gaps in it.
    pub fn is_contiguous(&self) -> bool {
        self.stride == 1 && self.columns == 1
    }

    /// Whether the signals are contiguous, and follow each other with no gaps.
    pub fn is_packed(&self) -> bool {
        self.is_contiguous() && self.pitch == self.len
    }

    /// Element `index` of each signal of a block.
    #[inline(always)]
    pub fn row(&mut self, block: usize, index: usize) -> &mut [T] {
        assert!(block < self.blocks && index < self.len);
        let start = self.first.as_ptr().wrapping_add(block * self.pitch + index * self.stride);
        // SAFETY: these are `columns` of the borrowed elements, and `self` stays borrowed while they are in use.
        unsafe { core::slice::from_raw_parts_mut(start, self.columns) }
    }

    /// Starts to fetch a row of the first block.
    #[inline(always)]
    pub fn prefetch_row(&self, index: usize) {
        // The row need not start on a cache line.
        prefetch(self.first.as_ptr().wrapping_add(index * self.stride).addr(), self.columns * size_of::<T>() + 63);
    }

    /// Different rows of the first block.
    #[inline(always)]
    pub fn rows<const ROWS: usize>(&mut self, indices: [usize; ROWS]) -> [&mut [T]; ROWS] {
        assert!(self.blocks > 0);
        core::array::from_fn(|row| {
            assert!(indices[row] < self.len && (0..row).all(|earlier| indices[earlier] != indices[row]));
            let start = self.first.as_ptr().wrapping_add(indices[row] * self.stride);
            // SAFETY: these are different rows of the borrowed elements, and `self` stays borrowed.
            unsafe { core::slice::from_raw_parts_mut(start, self.columns) }
        })
    }

    /// `RUNS` runs of `count` signals each, from `block` on. The signals must be
    /// contiguous, and packed if a run has several.
    #[inline(always)]
    pub fn runs<const RUNS: usize>(&mut self, block: usize, count: usize) -> [&mut [T]; RUNS] {
        assert!(block <= self.blocks && count <= (self.blocks - block) / RUNS);
        assert!(self.is_contiguous() && (count == 1 || self.is_packed()));
        core::array::from_fn(|run| {
            let start = self.first.as_ptr().wrapping_add((block + run * count) * self.pitch);
            // SAFETY: the runs are different blocks with no gaps in them, and `self` stays borrowed.
            unsafe { core::slice::from_raw_parts_mut(start, count * self.len) }
        })
    }

    /// The same signals, for a shorter time.
    pub fn reborrow(&mut self) -> Signals<'_, T> {
        Signals { borrowed: PhantomData, ..*self }
    }

    /// Calls `visit` with all the elements, in whole rows, and with the block of those.
    pub fn for_each_run(&mut self, mut visit: impl FnMut(usize, &mut [T])) {
        for block in 0..self.blocks {
            match self.is_contiguous() {
                true => visit(block, self.runs::<1>(block, 1)[0]),
                false => (0..self.len).for_each(|index| visit(block, self.row(block, index))),
            }
        }
    }

    /// Reverses a range of each signal.
    pub fn reverse(&mut self, range: Range<usize>) {
        let mut rest = self.reborrow();
        while rest.blocks > 0 {
            let mut block = rest.split_off_blocks(1);
            for (low, high) in range.clone().zip(range.clone().rev()).take(range.len() / 2) {
                let [low, high] = block.rows([low, high]);
                low.swap_with_slice(high);
            }
        }
    }

    /// Takes away the first `count` blocks.
    pub fn split_off_blocks(&mut self, count: usize) -> Self {
        assert!(count <= self.blocks);
        self.blocks -= count;
        Self { first: self.advance(count * self.pitch), blocks: count, ..*self }
    }

    /// Takes away the first `count` columns of every block.
    pub fn split_off_columns(&mut self, count: usize) -> Self {
        assert!(count <= self.columns);
        self.columns -= count;
        Self { first: self.advance(count), columns: count, ..*self }
    }

    /// The same elements as `U`s.
    ///
    /// # Safety
    ///
    /// `T` and `U` have the same layout, and each value of one is a value of the other.
    pub unsafe fn cast<U>(self) -> Signals<'a, U> {
        let Self { first, blocks, pitch, len, stride, columns, .. } = self;
        Signals { first: first.cast(), blocks, pitch, len, stride, columns, borrowed: PhantomData }
    }

    /// Moves `first`, and returns what it was. It may pass the end when nothing is left.
    fn advance(&mut self, elements: usize) -> NonNull<T> {
        let moved = NonNull::new(self.first.as_ptr().wrapping_add(elements)).unwrap_or(NonNull::dangling());
        core::mem::replace(&mut self.first, moved)
    }
}
