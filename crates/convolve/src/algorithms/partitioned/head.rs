//! The first taps of a stream, by transforms that answer at once.
//!
//! Block `j` of the output is the sum over parts `p` of part `p` times signal block `j − p`, all as transforms.
//! Only parts 0 and 1 need recent input. The rest of the sum is worked out a little in each call, one block ahead.
//! The unfinished block is transformed again in each call, so nothing is delayed.

use std::ops::Range;

use transform_core::product::Multiply;

use super::history::History;
use super::plan::Stage;
use crate::Result;
use crate::algorithms::algebra::Algebra;

/// Slots hold the parts, as many signal blocks, the sums of old parts for this block and the next, and the whole sum.
#[derive(Clone, Copy)]
pub struct Head {
    block: usize,
    parts: usize,
    /// Parts from 2 on that the next block's sum holds already, once it has been begun.
    parts_ahead: Option<usize>,
}

impl Head {
    pub fn new<A: Algebra>(algebra: &mut A, stage: &Stage, taps: &[A::In]) -> Result<Self> {
        stage.prepare(algebra, taps, stage.parts() + 3)?;
        Ok(Self { block: stage.shape.len / 2, parts: stage.parts(), parts_ahead: None })
    }

    pub fn slots_of_the_signal(&self) -> Range<usize> {
        self.parts..2 * self.parts + 2
    }

    fn signal_slot(&self, index: u64) -> usize {
        self.parts + (index % self.parts as u64) as usize
    }

    fn old_parts(&self, index: u64) -> usize {
        2 * self.parts + (index % 2) as usize
    }

    /// Adds the products of some parts for block `index`. No part meets signal from before the start.
    fn sum_parts<T>(
        &self,
        multiplier: &mut dyn Multiply<T>,
        (sum, base): (usize, Option<usize>),
        index: u64,
        some: Range<usize>,
    ) {
        let (count, newest) =
            (((some.end as u64).min(index + 1) as usize).saturating_sub(some.start), self.signal_slot(index));
        let signal = |part: usize| if newest - self.parts >= part { newest - part } else { newest + self.parts - part };
        multiplier.sum_products(sum, base, count, &|offset| (some.start + offset, signal(some.start + offset)));
    }

    /// Makes the second half of the multiplier's product the outputs of the current block, which has `fill` samples.
    pub fn advance<T: Copy + Sync>(&mut self, multiplier: &mut dyn Multiply<T>, history: &History<T>, fill: usize) {
        let index = (history.position() - fill as u64) / self.block as u64;
        let (whole, next) = (2 * self.parts + 2, self.old_parts(index + 1));
        history.evaluate(multiplier, index, self.block, self.signal_slot(index));
        self.sum_parts(multiplier, (whole, (index > 0).then(|| self.old_parts(index))), index, 0..self.parts.min(2));
        let due = (self.parts.saturating_sub(2) as u64 * fill as u64 / self.block as u64) as usize;
        if self.parts_ahead.is_none_or(|done| done < due) {
            let some = 2 + self.parts_ahead.unwrap_or(0)..2 + due;
            self.sum_parts(multiplier, (next, self.parts_ahead.and(Some(next))), index + 1, some);
        }
        multiplier.interpolate(whole);
        self.parts_ahead = (fill < self.block).then_some(due);
    }

    /// Transforms again the blocks that had samples which are now forgotten.
    pub fn forget<T: Copy + Sync>(&mut self, multiplier: &mut dyn Multiply<T>, history: &History<T>, fill: usize) {
        let start = history.position() - fill as u64;
        let current = start / self.block as u64;
        for index in (current + 1).saturating_sub(self.parts as u64)..current {
            if history.has_forgotten(index, self.block) {
                history.evaluate(multiplier, index, self.block, self.signal_slot(index));
            }
        }
        self.sum_again(multiplier, start);
    }

    /// After a change in the slots, for the block from sample `start` on.
    pub fn sum_again<T>(&mut self, multiplier: &mut dyn Multiply<T>, start: u64) {
        let index = start / self.block as u64;
        self.sum_parts(multiplier, (self.old_parts(index), None), index, 2..self.parts);
        self.parts_ahead = None;
    }

    pub fn rewind(&mut self) {
        self.parts_ahead = None;
    }
}
