//! The latest samples of a stream.

use transform_core::product::{Multiply, Operand};

use crate::Result;
use crate::algorithms::algebra::Algebra;
use crate::memory::filled;

pub struct History<T> {
    /// A ring, stored twice over so that the latest are always contiguous.
    samples: Vec<T>,
    next: usize,
    /// How many there have been.
    position: u64,
    /// The samples before this one are zeros in the transforms.
    forgotten: u64,
    zero: T,
}

impl<T: Copy + Sync> History<T> {
    pub fn new(capacity: usize, zero: T) -> Result<Self> {
        Ok(Self { samples: filled(2 * capacity, zero)?, next: 0, position: 0, forgotten: 0, zero })
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Takes `count` samples of `chunk`, or zeros.
    #[inline]
    pub fn push(&mut self, algebra: &impl Algebra<In = T>, chunk: Option<&[T]>, count: usize) {
        let (capacity, mut done) = (self.samples.len() / 2, 0);
        while done < count {
            let (ring, twin) = self.samples.split_at_mut(capacity);
            let places = self.next..capacity.min(self.next + count - done);
            match chunk {
                Some(chunk) => ring[places.clone()].copy_from_slice(&chunk[done..][..places.len()]),
                None => ring[places.clone()].fill(self.zero),
            }
            algebra.reduce(&mut ring[places.clone()]);
            twin[places.clone()].copy_from_slice(&ring[places.clone()]);
            (self.next, done) = (if places.end < capacity { places.end } else { 0 }, done + places.len());
        }
        self.position += count as u64;
    }

    /// The last `len` samples, or all if there have been fewer.
    #[inline]
    pub fn latest(&self, len: usize) -> &[T] {
        let end = self.next + self.samples.len() / 2;
        &self.samples[end - self.position.min(len as u64) as usize..end]
    }

    /// Transforms block `index` of the signal, as far as it has come, along with the one before it.
    pub fn evaluate(&self, multiplier: &mut dyn Multiply<T>, index: u64, block: usize, slot: usize) {
        let end = self.position.min((index + 1) * block as u64);
        let len = block + (end - index * block as u64) as usize;
        let (kept, later) =
            (end.saturating_sub(self.forgotten).min(len as u64) as usize, (self.position - end) as usize);
        let recent = if kept > 0 { &self.latest(kept + later)[..kept] } else { &[] };
        let after_zeros = |start: usize, out: &mut [T]| {
            let (zeros, samples) = out.split_at_mut((len - kept).saturating_sub(start).min(out.len()));
            zeros.fill(self.zero);
            samples.copy_from_slice(&recent[start.saturating_sub(len - kept)..][..samples.len()]);
        };
        multiplier.evaluate(
            if kept < len { Operand::Computed { len, fill: &after_zeros } } else { Operand::Slice(recent) },
            slot,
        );
    }

    pub fn forget_all_but(&mut self, len: usize) {
        self.forgotten = self.position.saturating_sub(len as u64);
    }

    /// Whether the transform of that block had samples that are now forgotten.
    pub fn has_forgotten(&self, index: u64, block: usize) -> bool {
        index.saturating_sub(1) * (block as u64) < self.forgotten
    }

    /// `other` has the same capacity.
    pub fn copy_from(&mut self, other: &Self) {
        let (capacity, known) = (self.samples.len() / 2, other.latest(other.samples.len() / 2));
        // At the start of a lap, the second copy is not read before it is written.
        self.samples[capacity - known.len()..capacity].copy_from_slice(known);
        (self.next, self.position, self.forgotten) = (0, other.position, other.forgotten);
    }

    pub fn rewind(&mut self) {
        (self.position, self.forgotten) = (0, 0);
    }
}
