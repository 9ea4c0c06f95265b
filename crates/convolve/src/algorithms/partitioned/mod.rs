//! Streaming, by non-uniformly partitioned convolution with frequency-domain delay lines.
//!
//! The first taps are answered at once: by direct sums, or by a [`Head`]. Each later stretch is a [`Tail`], whose blocks
//! are half as long as its delay. Delays grow geometrically, so a sample costs `log² m` for `m` taps.

mod head;
mod history;
mod plan;
mod tail;

use std::ops::Range;

use transform_core::product::Shape;

use self::head::Head;
use self::history::History;
use self::plan::{Partition, sums_nanos};
use self::tail::Tail;
use super::algebra::Algebra;
use super::costs::DirectCost;
use super::outputs::{Outputs, Sink};
use crate::memory::{collected, filled};
use crate::{Method, Result};

/// Gives an algebra some of the slots of another that has been prepared alike.
pub type CopySlots<A> = fn(&mut A, &A, Range<usize>);

pub struct Partitioned<A: Algebra> {
    /// It has the direct sums, and the transforms of the head.
    algebra: A,
    taps: Vec<A::In>,
    partition: Partition,
    chunk_len: usize,
    head: Option<Head>,
    tails: Vec<Tail<A>>,
    /// What the tails add to the outputs of the current step, and room for the share of one.
    later: [Vec<A::Out>; 2],
    history: History<A::In>,
    /// The samples so far in the current step, which is the shortest block.
    fill: usize,
    /// Zeros that have been fed after the end of the signal.
    past_end: usize,
}

impl<A: Algebra> Partitioned<A> {
    pub fn new(mut algebra: A, taps: &[A::In], method: Method, chunk_len: usize) -> Result<Self> {
        let mut taps = collected(taps.iter().copied())?;
        algebra.reduce(&mut taps);
        let partition = Partition::fastest(&mut algebra, taps.len(), chunk_len, method)?;
        let head = partition.head.as_ref().map(|stage| Head::new(&mut algebra, stage, &taps)).transpose()?;
        let tails = partition.tails.iter().map(|stage| Tail::new(&algebra, stage, &taps)).collect::<Result<_>>()?;
        let strip = || filled(if partition.tails.is_empty() { 0 } else { partition.step }, algebra.zero_out());
        let longest_block = partition.stages().last().map_or(0, |stage| stage.shape.len / 2);
        let history = History::new(taps.len().max(3 * longest_block) + partition.step, algebra.zero_in())?;
        let later = [strip()?, strip()?];
        Ok(Self { algebra, taps, partition, chunk_len, head, tails, later, history, fill: 0, past_end: 0 })
    }

    /// Takes `len` samples of `input`, or zeros past the end of the signal.
    #[inline]
    pub fn feed(&mut self, input: Option<&[A::In]>, len: usize, sink: Sink<A::Out>) -> Result<()> {
        let mut done = 0;
        while done < len {
            let (range, fill) = (done..len.min(done + self.room()), self.fill);
            self.history.push(&self.algebra, input.map(|input| &input[range.clone()]), range.len());
            self.past_end += if input.is_none() { range.len() } else { 0 };
            (self.fill, done) = (fill + range.len(), range.end);
            if let Some(head) = &mut self.head {
                head.advance(self.algebra.multiplier(), &self.history, self.fill);
            }

            let first_taps = &self.taps[..self.partition.head_len];
            let (signal, start) = self.signal_against(first_taps, range.len());
            let write = &|offset: usize, out: &mut [A::Out]| {
                match self.head {
                    Some(_) => self.algebra.read(self.partition.step + fill + offset, out),
                    None => self.algebra.direct(signal, first_taps, start + offset, out),
                }
                add(&self.algebra, out, self.later[0].get(fill + offset..).unwrap_or_default());
            };
            sink(Outputs { range, threads: 1, write })?;

            if self.room() == 0 {
                self.fill = 0;
                self.tails.iter_mut().for_each(|tail| tail.advance(&self.history));
                self.gather();
            }
        }
        Ok(())
    }

    /// Adds up the tails' outputs for the current step.
    fn gather(&mut self) {
        let ([sums, share], start) = (&mut self.later, self.history.position() - self.fill as u64);
        let Some((first, others)) = self.tails.split_first() else { return };
        first.read(start, sums);
        for tail in others {
            tail.read(start, share);
            add(&self.algebra, sums, share);
        }
    }

    pub fn algebra(&self) -> &A {
        &self.algebra
    }

    pub fn algebra_mut(&mut self) -> &mut A {
        &mut self.algebra
    }

    pub fn taps(&self) -> &[A::In] {
        &self.taps
    }

    /// The shape of the transforms and the number of parts, for each stage that has any.
    pub fn transforms(&self) -> impl Iterator<Item = (Shape, usize)> {
        self.partition.stages().map(|stage| (stage.shape, stage.parts()))
    }

    /// Whether an output is the sum of several stages'.
    pub fn has_tails(&self) -> bool {
        !self.tails.is_empty()
    }

    /// Whether it has transforms, and they are faster than direct sums of this cost.
    pub fn beats(&self, sums: DirectCost) -> bool {
        self.transforms().next().is_some() && self.partition.nanos < sums_nanos(sums, self.taps.len(), self.chunk_len)
    }

    /// The samples that are left of the current step.
    #[inline]
    pub fn room(&self) -> usize {
        self.partition.step - self.fill
    }

    /// The samples that the latest `count` outputs meet, and where those start in their product with the taps.
    pub fn signal_of_latest(&self, count: usize) -> (&[A::In], usize) {
        self.signal_against(&self.taps, count)
    }

    #[inline]
    fn signal_against(&self, taps: &[A::In], count: usize) -> (&[A::In], usize) {
        let padded = self.history.latest(taps.len() - 1 + count);
        // An infinite tap must not meet the zeros after the signal. A kernel with tails has none.
        let past_end = if self.has_tails() { 0 } else { self.past_end };
        (&padded[..padded.len().saturating_sub(past_end)], padded.len() - count)
    }

    /// Takes the samples that no later output meets out of the transforms, and with them their rounding errors.
    pub fn forget(&mut self) {
        self.history.forget_all_but(self.taps.len() - 1);
        if let Some(head) = &mut self.head {
            head.forget(self.algebra.multiplier(), &self.history, self.fill);
        }
        self.tails.iter_mut().for_each(|tail| tail.forget(&self.history));
        self.gather();
    }

    /// Goes on with the signal of another filter, which has the same taps.
    pub fn take_over<B: Algebra<In = A::In>>(&mut self, other: &Partitioned<B>) {
        let reach = other.history.latest(self.taps.len() - 1);
        self.rewind();
        // Only the sink could fail.
        let _ = self.feed(Some(reach), reach.len(), &mut |_| Ok(()));
    }

    /// Goes on with the signal of another filter by copying its transforms. Returns false unless it is partitioned alike.
    pub fn resume(&mut self, other: &Self, has_same_taps: bool, copy: CopySlots<A>) -> bool {
        if self.partition != other.partition || self.taps.len() != other.taps.len() {
            return false;
        }
        self.history.copy_from(&other.history);
        (self.fill, self.past_end) = (other.fill, other.past_end);
        if let Some((head, theirs)) = self.head.as_mut().zip(other.head) {
            *head = theirs;
            copy(&mut self.algebra, &other.algebra, head.slots_of_the_signal());
            if !has_same_taps {
                head.sum_again(self.algebra.multiplier(), self.history.position() - self.fill as u64);
            }
        }
        for (tail, theirs) in self.tails.iter_mut().zip(&other.tails) {
            tail.resume(theirs, has_same_taps, copy);
        }
        self.gather();
        true
    }

    pub fn rewind(&mut self) {
        self.history.rewind();
        (self.fill, self.past_end) = (0, 0);
        self.head.iter_mut().for_each(Head::rewind);
        self.tails.iter_mut().for_each(Tail::rewind);
        self.gather();
    }
}

#[inline]
fn add<A: Algebra>(algebra: &A, sums: &mut [A::Out], terms: &[A::Out]) {
    sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = algebra.accumulate(*sum, term, false));
}
