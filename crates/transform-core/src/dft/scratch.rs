//! Working memory that the caller lends to a transform.

use alloc::vec::Vec;
use core::fmt;

use crate::interface::transformer::{State, Workspace};
use crate::support::buffer::Buffer;
use crate::{Error, Result};

/// Working memory for transforms of `E`, so that one plan can serve many threads at once.
///
/// It starts empty and grows to what its calls need. Any plan can use it.
///
/// ```
#[doc = include_str!("../modulo17.md")]
/// use transform_core::{Plan, Scratch};
///
/// let plan = Plan::new(Modulo17, 4)?;
/// let mut signals = [[1; 4], [2; 4]];
/// std::thread::scope(|scope| {
///     for signal in &mut signals {
///         scope.spawn(|| plan.forward_with(signal, &mut Scratch::new()).unwrap());
///     }
/// });
/// assert_eq!(signals, [[4, 0, 0, 0], [8, 0, 0, 0]]);
/// # Ok::<(), transform_core::Error>(())
/// ```
pub struct Scratch<E> {
    workers: Vec<Worker<E>>,
    /// Those that are not lent out, the next to be lent last.
    arrays: Vec<Buffer<E>>,
}

/// The memory of one thread.
pub(super) struct Worker<E> {
    pub buffer: Buffer<E>,
    pub state: State,
    /// Copies of signals that cannot be transformed where they lie.
    pub staged: Buffer<E>,
}

impl<E> Scratch<E> {
    /// Allocates nothing.
    pub const fn new() -> Self {
        Self { workers: Vec::new(), arrays: Vec::new() }
    }

    #[inline]
    pub(super) fn workers(&mut self, count: usize) -> Result<&mut [Worker<E>]> {
        if self.workers.len() < count {
            self.hire(count)?;
        }
        Ok(&mut self.workers[..count])
    }

    /// That of the first thread, with `len` elements at least.
    #[inline]
    pub(super) fn workspace(&mut self, len: usize, blank: E) -> Result<Workspace<'_, E>>
    where
        E: Copy,
    {
        if self.workers.first().is_none_or(|worker| worker.buffer.len() < len) {
            self.make_workspace(len, blank)?;
        }
        Ok(self.workers[0].workspace())
    }

    #[cold]
    #[inline(never)]
    fn make_workspace(&mut self, len: usize, blank: E) -> Result<()>
    where
        E: Copy,
    {
        self.workers(1)?[0].buffer.grow(len, blank)
    }

    #[cold]
    fn hire(&mut self, count: usize) -> Result<()> {
        let refused = |_| Error::OutOfMemory { bytes: count * size_of::<Worker<E>>() };
        self.workers.try_reserve_exact(count - self.workers.len()).map_err(refused)?;
        self.workers.resize_with(count, || Worker { buffer: Buffer::new(), state: None, staged: Buffer::new() });
        Ok(())
    }

    /// Lends `work` an array of `len` elements, of any value, beside the rest of the scratch.
    pub fn with_array(
        &mut self,
        len: usize,
        blank: E,
        work: impl FnOnce(&mut [E], &mut Self) -> Result<()>,
    ) -> Result<()>
    where
        E: Copy,
    {
        let mut array = self.arrays.pop().unwrap_or_default();
        let result = array.grow(len, blank).and_then(|()| work(&mut array[..len], self));
        self.arrays.push(array);
        result
    }
}

impl<E: Copy> Worker<E> {
    #[inline]
    pub fn workspace(&mut self) -> Workspace<'_, E> {
        Workspace { buffer: &mut self.buffer, state: &mut self.state }
    }

    #[inline]
    pub fn reserve(&mut self, buffer_len: usize, staged_len: usize, blank: E) -> Result<()> {
        self.buffer.grow(buffer_len, blank)?;
        self.staged.grow(staged_len, blank)
    }
}

impl<E> Default for Scratch<E> {
    fn default() -> Self {
        Self::new()
    }
}

impl<E> fmt::Debug for Scratch<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scratch").finish_non_exhaustive()
    }
}
