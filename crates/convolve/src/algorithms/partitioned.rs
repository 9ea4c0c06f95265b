//! Streaming, by uniformly partitioned convolution with a frequency-domain delay line.
//!
//! Block `j` of the output is the sum over parts `p` of part `p` times signal
//! block `j − p`, all as transforms. Only parts 0 and 1 need recent input. The
//! rest of the sum is worked out a little in each call, one block ahead, so a
//! block can be much longer than a chunk without making any call slow. The
//! unfinished block is transformed again in each call, so nothing is delayed.

use std::ops::Range;

use transform_core::product::{Operand, STAGED, Shape, on_stack};

use super::algebra::Algebra;
use super::costs::{DirectCost, STAGES_NANOS, TWO_TRANSFORMS};
use super::outputs::{Outputs, Sink};
use crate::memory::{collected, filled};
use crate::{Error, Method, Result};

pub struct Partitioned<A: Algebra> {
    algebra: A,
    taps: Vec<A::In>,
    /// `None` if every output is a direct sum.
    parts: Option<usize>,
    shape: Option<Shape>,
    block: usize,
    chunk_len: usize,
    /// What the transforms should take for a chunk. It is infinite if there are none.
    chunk_nanos: f32,
    history: History<A::In>,
    state: State,
}

#[derive(Clone, Copy, Default)]
struct State {
    /// Whole blocks so far.
    blocks: u64,
    /// Samples in the unfinished block.
    fill: usize,
    /// Zeros that have been fed after the end of the signal.
    past_end: usize,
    /// Parts from 2 on that the next block's sum holds already, once it has been begun.
    parts_ahead: Option<usize>,
    /// The samples before this one are zeros in the transforms.
    forgotten: u64,
}

/// The latest samples, stored twice over so that they are always contiguous.
struct History<T> {
    samples: Vec<T>,
    next: usize,
    known: usize,
}

impl<T: Copy> History<T> {
    fn push(&mut self, mut chunk: &[T]) {
        let capacity = self.samples.len() / 2;
        self.known = capacity.min(self.known + chunk.len());
        while !chunk.is_empty() {
            let (now, later) = chunk.split_at(chunk.len().min(capacity - self.next));
            for copy in [self.next, self.next + capacity] {
                self.samples[copy..copy + now.len()].copy_from_slice(now);
            }
            (self.next, chunk) = (if self.next + now.len() < capacity { self.next + now.len() } else { 0 }, later);
        }
    }

    /// The last `len` samples, or all if there have been fewer.
    fn latest(&self, len: usize) -> &[T] {
        let end = self.next + self.samples.len() / 2;
        &self.samples[end - len.min(self.known)..end]
    }
}

impl<A: Algebra> Partitioned<A> {
    pub fn new(mut algebra: A, taps: &[A::In], method: Method, chunk_len: usize) -> Result<Self> {
        let plan = match method {
            Method::Direct => None,
            _ => fastest_shape(&mut algebra, taps.len(), chunk_len, method == Method::Transform)?,
        };
        let (shape, chunk_nanos) = (plan.map(|plan| plan.0), plan.map_or(f32::INFINITY, |plan| plan.1));
        let block = shape.map_or(4 * STAGED, |shape| shape.len / 2);
        let parts = shape.map(|_| taps.len().div_ceil(block));
        if let Some((shape, parts)) = shape.zip(parts) {
            let multiplier = algebra.multiplier();
            multiplier.prepare(&shape, 2 * parts + 3, 1)?;
            for (slot, part) in taps.chunks(block).enumerate() {
                multiplier.evaluate(Operand::Slice(part), slot);
            }
        }
        let samples = filled(2 * (taps.len().max(block) + block), algebra.zero_in())?;
        let (taps, history) = (collected(taps.iter().copied())?, History { samples, next: 0, known: 0 });
        Ok(Self { algebra, taps, parts, block, chunk_len, chunk_nanos, history, shape, state: State::default() })
    }

    /// Takes `len` samples of `input`, or zeros past the end of the signal.
    pub fn feed(&mut self, input: Option<&[A::In]>, len: usize, sink: Sink<A::Out>) -> Result<()> {
        let mut done = 0;
        while done < len {
            let count = (len - done).min(self.block - self.state.fill);
            self.take(input.map(|input| &input[done..done + count]), count);
            let transformed_at = self.parts.map(|parts| self.transform(parts, count));

            let (algebra, range) = (&self.algebra, done..done + count);
            if let Some(start) = transformed_at {
                sink(Outputs { range, threads: 1, write: &|offset, out| algebra.read(start + offset, out) })?;
            } else {
                let (signal, start) = self.signal_of_latest(count);
                sink(Outputs {
                    range,
                    threads: 1,
                    write: &|offset, out| algebra.direct(signal, &self.taps, start + offset, out),
                })?;
            }

            if self.state.fill == self.block {
                self.state = State { blocks: self.state.blocks + 1, fill: 0, parts_ahead: None, ..self.state };
            }
            done += count;
        }
        Ok(())
    }

    fn take(&mut self, chunk: Option<&[A::In]>, count: usize) {
        self.state.fill += count;
        let Some(chunk) = chunk else {
            self.state.past_end += count;
            return on_stack::<_, _, STAGED>(self.algebra.zero_in(), |zeros| {
                (0..count)
                    .step_by(zeros.len())
                    .for_each(|done| self.history.push(&zeros[..zeros.len().min(count - done)]));
            });
        };
        self.history.push(chunk);
    }

    pub fn algebra(&self) -> &A {
        &self.algebra
    }

    pub fn algebra_mut(&mut self) -> &mut A {
        &mut self.algebra
    }

    /// Whether it has transforms, and they are faster than direct sums of this cost.
    pub fn beats(&self, sums: DirectCost) -> bool {
        self.chunk_nanos < sums_nanos(sums, self.taps.len(), self.chunk_len)
    }

    /// Goes on with the signal of another filter, which has the same taps.
    pub fn take_over<B: Algebra<In = A::In>>(&mut self, other: &Partitioned<B>) {
        let reach = other.history.latest(self.taps.len() - 1);
        self.rewind();
        // Only the sink could fail.
        let _ = self.feed(Some(reach), reach.len(), &mut |_| Ok(()));
    }

    pub fn taps(&self) -> &[A::In] {
        &self.taps
    }

    /// The shape of the transforms and the number of parts, unless every output is a direct sum.
    pub fn transforms(&self) -> Option<(Shape, usize)> {
        self.shape.zip(self.parts)
    }

    /// The samples that are left of the current block.
    pub fn room(&self) -> usize {
        self.block - self.state.fill
    }

    /// The samples that the latest `count` outputs meet, and where those start in their product with the taps.
    pub fn signal_of_latest(&self, count: usize) -> (&[A::In], usize) {
        let padded = self.history.latest(self.taps.len() - 1 + count);
        // An infinite tap must not meet the zeros after the signal.
        (&padded[..padded.len().saturating_sub(self.state.past_end)], padded.len() - count)
    }

    /// Takes the samples that no later output meets out of the transforms, and with them their rounding errors.
    pub fn forget(&mut self) {
        let (Some(parts), State { blocks, fill, .. }, block) = (self.parts, self.state, self.block as u64) else {
            return;
        };
        let forgotten = (blocks * block + fill as u64).saturating_sub(self.taps.len() as u64 - 1);
        (self.state.forgotten, self.state.parts_ahead) = (forgotten, None);
        for age in (1..parts as u64).filter(|&age| age <= blocks && (blocks - age) * block < forgotten + block) {
            self.evaluate(parts, age);
        }
        self.sum_parts(parts, Self::old_parts(parts, blocks), None, blocks, 2..parts);
    }

    // Slots hold the parts, as many signal blocks, the sums of old parts for this block and the next, and the whole sum.
    fn signal_slot(parts: usize, block: u64) -> usize {
        parts + (block % parts as u64) as usize
    }

    fn old_parts(parts: usize, block: u64) -> usize {
        2 * parts + (block % 2) as usize
    }

    /// Transforms the signal block of some age, along with the one before it.
    fn evaluate(&mut self, parts: usize, age: u64) {
        let (State { blocks, fill, forgotten, .. }, block) = (self.state, self.block);
        let (len, later) = if age == 0 { (block + fill, 0) } else { (2 * block, (age as usize - 1) * block + fill) };
        let remembered = (blocks * block as u64 + fill as u64 - forgotten).min((len + later) as u64) as usize;
        let (recent, zero) =
            (&self.history.latest(remembered)[..remembered.saturating_sub(later)], self.algebra.zero_in());
        let after_zeros = |start: usize, out: &mut [A::In]| {
            let (zeros, samples) = out.split_at_mut((len - recent.len()).saturating_sub(start).min(out.len()));
            zeros.fill(zero);
            samples.copy_from_slice(&recent[start.saturating_sub(len - recent.len())..][..samples.len()]);
        };
        let operand =
            if recent.len() < len { Operand::Computed { len, fill: &after_zeros } } else { Operand::Slice(recent) };
        self.algebra.multiplier().evaluate(operand, Self::signal_slot(parts, blocks - age));
    }

    /// Adds the products of some parts for a block. No part meets signal from before the start.
    fn sum_parts(&mut self, parts: usize, sum: usize, base: Option<usize>, block: u64, some: Range<usize>) {
        let count = ((some.end as u64).min(block + 1) as usize).saturating_sub(some.start);
        let newest = Self::signal_slot(parts, block);
        let signal = |part: usize| if newest - parts >= part { newest - part } else { newest + parts - part };
        self.algebra
            .multiplier()
            .sum_products(sum, base, count, &|index| (some.start + index, signal(some.start + index)));
    }

    /// Brings the sums up to date. Returns where the last `count` outputs start in the product.
    fn transform(&mut self, parts: usize, count: usize) -> usize {
        let State { blocks, fill, parts_ahead, .. } = self.state;
        let (whole, next) = (2 * parts + 2, Self::old_parts(parts, blocks + 1));
        self.evaluate(parts, 0);
        self.sum_parts(parts, whole, (blocks > 0).then(|| Self::old_parts(parts, blocks)), blocks, 0..parts.min(2));
        let due = (parts.saturating_sub(2) as u64 * fill as u64 / self.block as u64) as usize;
        if parts_ahead.is_none_or(|done| done < due) {
            self.sum_parts(parts, next, parts_ahead.and(Some(next)), blocks + 1, 2 + parts_ahead.unwrap_or(0)..2 + due);
        }
        self.algebra.multiplier().interpolate(whole);
        self.state.parts_ahead = Some(due);
        self.block + fill - count
    }

    pub fn rewind(&mut self) {
        self.state = State::default();
        self.history.known = 0;
    }
}

#[inline]
fn sums_nanos(cost: DirectCost, taps: usize, chunk_len: usize) -> f32 {
    cost.nanos(chunk_len as f32, [f32::INFINITY, taps as f32])
}

/// Selects the domain and returns the shape that cost least for each chunk, with that cost, unless direct sums do.
fn fastest_shape<A: Algebra>(
    algebra: &mut A,
    taps: usize,
    chunk_len: usize,
    forced: bool,
) -> Result<Option<(Shape, f32)>> {
    let chunk = chunk_len as f32;
    let mut least = if forced { f32::INFINITY } else { sums_nanos(algebra.direct_cost(), taps, chunk_len) };
    let mut best = None;
    for (index, domain) in algebra.domains().into_iter().enumerate() {
        let Some(domain) = domain else { continue };
        let stages = STAGES_NANOS * domain.geometry.level.lanes(1) as f32;
        // Blocks far longer than the kernel gain nothing, and would make memory depend on the chunks.
        for shape in
            (1..=taps.ilog2() + 4).filter_map(|bits| domain.geometry.pointwise().at_least(1_usize.checked_shl(bits)?))
        {
            let block = shape.len / 2;
            // A chunk takes a product for each block that it touches. Both start at multiples of `aligned`.
            let aligned = block.min(1 << chunk_len.trailing_zeros());
            let products = 1.0 + (chunk_len - aligned) as f32 / block as f32;
            let product = shape.nanos * TWO_TRANSFORMS + stages + domain.set_up + shape.len as f32 * domain.per_output;
            let parts = taps.div_ceil(block) as f32 * domain.geometry.pointwise_nanos(shape.len);
            let nanos = products * product + chunk / block as f32 * parts;
            if nanos * domain.copies < least {
                (least, best) = (nanos * domain.copies, Some((index, shape)));
            }
        }
    }
    match best {
        Some((index, shape)) => {
            algebra.select(index);
            Ok(Some((shape, least)))
        }
        None if forced => Err(Error::NoRoot { order: 2 }),
        None => Ok(None),
    }
}
