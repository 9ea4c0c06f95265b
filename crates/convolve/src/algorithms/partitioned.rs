//! Streaming, with the kernel cut into equal parts.
//!
//! Block `j` of the output is the sum over parts `p` of part `p` times signal
//! block `j − p`, all as transforms. Only parts 0 and 1 need recent input. The
//! rest of the sum is worked out a little in each call, one block ahead, so a
//! block can be much longer than a chunk without making any call slow. The
//! unfinished block is transformed again in each call, so nothing is delayed.

use transform_core::backend::{Operand, STAGED, Shape, on_stack};

use super::algebra::{Algebra, DirectCost};
use super::outputs::{Outputs, Sink};
use crate::memory::{collected, filled};
use crate::{Error, Method, Result};

/// The share of a product's time in two of its transforms. A stream counts its pointwise products apart.
const TWO_TRANSFORMS: f32 = 0.6;
/// The three stages of a stream's product take this much longer than one call would, for each byte of a vector.
const STAGES_NANOS: f32 = 2.5;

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

#[derive(Default)]
struct State {
    /// Whole blocks so far.
    blocks: u64,
    /// Samples in the unfinished block.
    fill: usize,
    /// Zeros that have been fed after the end of the signal.
    past_end: usize,
    /// Parts from 2 on that the next block's sum holds already.
    parts_ahead: usize,
    /// Blocks before this one are direct sums.
    direct_until: u64,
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
            if let Some(start) = transformed_at.filter(|_| self.state.blocks >= self.state.direct_until) {
                sink(Outputs { range, threads: 1, write: &|offset, out| algebra.read(start + offset, out) })?;
            } else {
                let padded = self.history.latest(self.taps.len() - 1 + count);
                // An infinite tap must not meet the zeros after the signal.
                let (signal, start) = (&padded[..padded.len() - self.state.past_end], padded.len() - count);
                sink(Outputs {
                    range,
                    threads: 1,
                    write: &|offset, out| algebra.direct(signal, &self.taps, start + offset, out),
                })?;
            }

            if self.state.fill == self.block {
                self.state = State { blocks: self.state.blocks + 1, fill: 0, parts_ahead: 0, ..self.state };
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

    /// Takes direct sums for as long as the next samples are in a transform.
    pub fn avoid_transforms(&mut self) {
        // They are in this block's transform and the next one's, and each meets every part.
        self.state.direct_until = self.state.blocks + self.parts.unwrap_or(0) as u64 + 1;
    }

    /// Brings the sums up to date. Returns where the last `count` outputs start in the product.
    fn transform(&mut self, parts: usize, count: usize) -> usize {
        let State { blocks, fill, parts_ahead, .. } = self.state;
        // Slots hold the parts, as many signal blocks, the sums of old parts for
        // this block and the next, and the whole sum.
        let newest = (blocks % parts as u64) as usize;
        let signal = |age: usize| parts + if age <= newest { newest - age } else { newest + parts - age };
        let old_parts = |block: u64| 2 * parts + (block % 2) as usize;
        let whole = 2 * parts + 2;

        // The transform covers the block before too. Before the first, that is zeros.
        let (recent, zero, block) = (self.history.latest(self.block + fill), self.algebra.zero_in(), self.block);
        let after_zeros = |start: usize, out: &mut [A::In]| {
            let (zeros, samples) = out.split_at_mut(block.saturating_sub(start).min(out.len()));
            zeros.fill(zero);
            samples.copy_from_slice(&recent[start.saturating_sub(block)..][..samples.len()]);
        };
        let operand = if blocks == 0 {
            Operand::Computed { len: block + fill, fill: &after_zeros }
        } else {
            Operand::Slice(recent)
        };

        let multiplier = self.algebra.multiplier();
        multiplier.evaluate(operand, signal(0));
        // Adds the products of some parts for a block. No part meets signal from before the start.
        let mut sum_parts = |sum, base, block: u64, first: usize, end: usize| {
            let count = ((end as u64).min(block + 1) as usize).saturating_sub(first);
            let ahead = (block - blocks) as usize;
            multiplier.sum_products(sum, base, count, &|index| (first + index, signal(first + index - ahead)));
        };
        sum_parts(whole, (blocks > 0).then(|| old_parts(blocks)), blocks, 0, parts.min(2));
        let due = (parts.saturating_sub(2) as u64 * fill as u64 / block as u64) as usize;
        let next = old_parts(blocks + 1);
        if fill == count || due > parts_ahead {
            sum_parts(next, (fill > count).then_some(next), blocks + 1, 2 + parts_ahead, 2 + due);
        }
        multiplier.interpolate(whole);
        self.state.parts_ahead = due;
        block + fill - count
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
            if nanos * (domain.copies as f32) < least {
                (least, best) = (nanos * domain.copies as f32, Some((index, shape)));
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
