//! The latest samples of each channel as they came, from which any filter can catch up.

use crate::Result;
use crate::memory::filled;

pub struct Past<T> {
    /// A ring for each channel.
    samples: Vec<T>,
    capacity: usize,
    next: usize,
    /// How many samples each channel has had, as far as a `usize` counts.
    seen: usize,
}

impl<T: Clone> Past<T> {
    pub fn new(channels: usize, capacity: usize, zero: T) -> Result<Self> {
        Ok(Self { samples: filled(channels.saturating_mul(capacity), zero)?, capacity, next: 0, seen: 0 })
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn seen(&self) -> usize {
        self.seen
    }

    /// Takes `len` samples for each channel, one channel after another.
    #[inline]
    pub fn push(&mut self, chunk: &[T], len: usize) {
        let kept = len.min(self.capacity);
        let before_the_end = kept.min(self.capacity - self.next);
        let (mut rings, mut chunk) = (&mut self.samples[..], chunk);
        while let (Some(samples), Some(ring)) = (chunk.split_off(..len), rings.split_off_mut(..self.capacity)) {
            let (first, second) = samples[len - kept..].split_at(before_the_end);
            ring[self.next..][..first.len()].clone_from_slice(first);
            if !second.is_empty() {
                ring[..second.len()].clone_from_slice(second);
            }
        }
        self.next = if self.next + kept < self.capacity { self.next + kept } else { kept - before_the_end };
        self.seen = self.seen.saturating_add(len);
    }

    /// The last `len` samples of a channel, or all that are kept, in two runs.
    pub fn latest(&self, channel: usize, len: usize) -> [&[T]; 2] {
        let (newer, older) = self.samples[channel * self.capacity..][..self.capacity].split_at(self.next);
        let len = len.min(self.seen).min(self.capacity);
        [&older[older.len() - len.saturating_sub(newer.len())..], &newer[newer.len().saturating_sub(len)..]]
    }

    /// Takes the samples of another, for which it has the room.
    pub fn copy_from(&mut self, other: &Self) {
        for (channel, ring) in self.samples.chunks_mut(self.capacity.max(1)).enumerate() {
            let [older, newer] = other.latest(channel, usize::MAX);
            ring[..older.len()].clone_from_slice(older);
            ring[older.len()..][..newer.len()].clone_from_slice(newer);
        }
        (self.next, self.seen) = (other.seen.min(other.capacity) % self.capacity.max(1), other.seen);
    }

    pub fn clear(&mut self) {
        self.seen = 0;
    }
}
