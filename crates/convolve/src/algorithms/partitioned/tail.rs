//! Later taps of a stream, which start two blocks into the kernel.
//!
//! Block `j` of their output is the sum over parts `p` of part `p` times signal block `j − 2 − p`. So all of it
//! can be worked out while block `j − 1` comes in, in tasks that are spread evenly over that time.

use transform_core::product::SUMMED_PRODUCTS;

use super::CopySlots;
use super::history::History;
use super::plan::Stage;
use crate::Result;
use crate::algorithms::algebra::Algebra;

/// Slots hold the parts, one more signal block than parts, and the sums for this block and the next.
pub struct Tail<A: Algebra> {
    /// Its product has the outputs of the current block.
    algebra: A,
    block: usize,
    parts: usize,
    current: u64,
    /// The tasks that have been done for the next block: a transform, and then a few parts each.
    done: usize,
}

impl<A: Algebra> Tail<A> {
    pub fn new(leader: &A, stage: &Stage, taps: &[A::In]) -> Result<Self> {
        let mut algebra = leader.helper();
        algebra.follow(leader);
        stage.prepare(&mut algebra, taps, stage.parts() + 3)?;
        Ok(Self { algebra, block: stage.shape.len / 2, parts: stage.parts(), current: 0, done: 0 })
    }

    fn signal_slot(&self, index: u64) -> usize {
        self.parts + (index % (self.parts as u64 + 1)) as usize
    }

    fn sum_slot(&self, index: u64) -> usize {
        2 * self.parts + 1 + (index % 2) as usize
    }

    /// Adds up to `count` parts from `first` on to the sum for block `index`. No part meets signal from before the start.
    fn sum_parts(&mut self, index: u64, first: usize, count: usize) {
        let (parts, sum, newest) = (self.parts, self.sum_slot(index), self.signal_slot(index - 2));
        let count = count.min(((index - 1).min(parts as u64) as usize).saturating_sub(first));
        let signal = |part: usize| if newest - parts >= part { newest - part } else { newest + parts + 1 - part };
        let pair = |offset| (first + offset, signal(first + offset));
        self.algebra.multiplier().sum_products(sum, (first > 0).then_some(sum), count, &pair);
    }

    fn evaluate(&mut self, history: &History<A::In>, index: u64) {
        let slot = self.signal_slot(index);
        history.evaluate(self.algebra.multiplier(), index, self.block, slot);
    }

    fn interpolate(&mut self) {
        let slot = self.sum_slot(self.current);
        if self.current >= 2 {
            self.algebra.multiplier().interpolate(slot);
        }
    }

    /// Does the tasks that are due. No more than the rest of a block has come in since the last time.
    pub fn advance(&mut self, history: &History<A::In>) {
        let (fill, tasks) =
            (history.position() - self.current * self.block as u64, 1 + self.parts.div_ceil(SUMMED_PRODUCTS));
        while self.current > 0
            && self.done < tasks
            && (self.done as u64 + 1) * self.block as u64 <= fill * (tasks as u64 + 1)
        {
            match self.done {
                0 => self.evaluate(history, self.current - 1),
                task => self.sum_parts(self.current + 1, (task - 1) * SUMMED_PRODUCTS, SUMMED_PRODUCTS),
            }
            self.done += 1;
        }
        if fill == self.block as u64 {
            (self.current, self.done) = (self.current + 1, 0);
            self.interpolate();
        }
    }

    /// Its share of the outputs from `position` on, which lie in the current block.
    pub fn read(&self, position: u64, out: &mut [A::Out]) {
        match self.current {
            ..2 => out.fill(self.algebra.zero_out()),
            current => self.algebra.read((position - (current - 1) * self.block as u64) as usize, out),
        }
    }

    /// Transforms again the blocks that had samples which are now forgotten.
    pub fn forget(&mut self, history: &History<A::In>) {
        let (held, block) = (self.current.saturating_sub(self.parts as u64 + 1)..self.current, self.block);
        if history.has_forgotten(held.start, block) {
            held.filter(|&index| history.has_forgotten(index, block)).for_each(|index| self.evaluate(history, index));
            self.sum_again();
        }
    }

    fn sum_again(&mut self) {
        if self.current >= 2 {
            self.sum_parts(self.current, 0, self.parts);
        }
        self.interpolate();
        self.done = self.done.min(1);
    }

    pub fn resume(&mut self, other: &Self, has_same_taps: bool, copy: CopySlots<A>) {
        (self.current, self.done) = (other.current, other.done);
        copy(&mut self.algebra, &other.algebra, self.parts..2 * self.parts + 3);
        if has_same_taps { self.interpolate() } else { self.sum_again() }
    }

    pub fn rewind(&mut self) {
        (self.current, self.done) = (0, 0);
    }
}
