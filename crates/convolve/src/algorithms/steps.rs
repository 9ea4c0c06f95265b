//! Follows a route on two sequences.

use std::ops::Range;

use transform_core::product::{Factor, Operand, Shape, Wrap};
use transform_core::support::{Buffer, join, usable_threads};

use super::algebra::Algebra;
use super::outputs::{Destination, Outputs};
use super::product::{Extent, Product, Step};
use super::route::{Route, Trimmed};
use crate::Result;

/// How the kernel in slot 0 was transformed: in which shape and domain, and with how many primes.
pub type KeptKernel = (Shape, Option<usize>, Option<u8>);

/// What becomes of the outputs of the linear product.
pub enum Receiver<'a, 'b, T> {
    Plain(&'a mut Destination<'b, T>),
    /// They come in order, and are folded into the wrapped product.
    Folding(Wrap, &'a mut [T]),
}

/// The outputs that one step computes: output `start` of the inputs' product is the first of `range`.
pub struct Part<'a, T> {
    pub inputs: [&'a [T]; 2],
    pub start: usize,
    pub range: Range<usize>,
}

pub struct Steps<'a, A: Algebra> {
    pub algebra: &'a mut A,
    /// For other threads.
    pub helpers: &'a mut Vec<A>,
    pub kept: &'a mut Option<KeptKernel>,
    /// The most to use, or 0 for the pool's.
    pub threads: usize,
    pub inputs: [&'a [A::In]; 2],
    pub route: &'a Route,
    /// `Some` if each product is to be guarded. It holds outputs that are not written where they are wanted.
    pub staged: Option<&'a mut Buffer<A::Out>>,
}

impl<A: Algebra> Steps<'_, A> {
    /// Computes a window of the linear product.
    #[inline]
    pub fn linear(&mut self, window: &Range<usize>, receiver: &mut Receiver<A::Out>) -> Result<()> {
        let Route { corners: [low, high], step, middle, .. } = self.route;
        if let Some(corner) = low {
            self.step(corner, window.start..middle.start, window.start, receiver)?;
        }
        self.step(step, middle.clone(), window.start, receiver)?;
        high.as_ref().map_or(Ok(()), |corner| self.step(corner, middle.end..window.end, window.start, receiver))
    }

    /// Computes `outputs` of the linear product, whose output `origin` is the first that is wanted.
    fn step(
        &mut self,
        step: &Step,
        outputs: Range<usize>,
        origin: usize,
        receiver: &mut Receiver<A::Out>,
    ) -> Result<()> {
        let ([a, b], same_kernel) = (self.inputs, self.route.keeps_kernel);
        let trimmed = Trimmed::new([a.len(), b.len()], &outputs, same_kernel);
        let mut part = Part {
            inputs: trimmed.inputs(self.inputs),
            start: trimmed.window.start,
            range: outputs.start - origin..outputs.end - origin,
        };
        let may_swap = matches!(step, Step::Direct) || (matches!(step, Step::Blocks(_)) && !same_kernel);
        if may_swap && part.inputs[0].len() < part.inputs[1].len() {
            part.inputs.reverse();
        }
        match step {
            Step::Direct => self.direct(part, receiver),
            Step::Single(shape) => self.single(shape, part, receiver),
            Step::Blocks(shape) => self.blocks(shape, part, receiver),
        }
    }

    fn direct(
        &self,
        Part { inputs: [a, b], start, range }: Part<A::In>,
        receiver: &mut Receiver<A::Out>,
    ) -> Result<()> {
        let algebra = &*self.algebra;
        let threads = usable_threads(self.threads, self.route.nanos);
        self.send(Outputs { range, threads, write: &|offset, out| algebra.direct(a, b, start + offset, out) }, receiver)
    }

    pub fn single(&mut self, shape: &Shape, part: Part<A::In>, receiver: &mut Receiver<A::Out>) -> Result<()> {
        let Part { inputs: [a, b], start, range } = part;
        let threads = self.prepare(shape, self.route.keeps_kernel.then_some(b))?;
        let factor = self.route.second_factor([a, b]);
        self.multiply(Piece { shape, inputs: [a, b], factor, start, wrap: self.route.wrap, threads }, range, receiver)
    }

    fn blocks(&mut self, shape: &Shape, part: Part<A::In>, receiver: &mut Receiver<A::Out>) -> Result<()> {
        let (blocks, taps) = (Blocks { shape, part: &part }, part.inputs[1]);
        let threads = self.prepare(shape, Some(taps))?;
        let count = part.range.len().div_ceil(blocks.step());
        let workers = usable_threads(self.threads, self.route.nanos);
        // Threads take blocks if there are enough, and otherwise share each product.
        if let Receiver::Plain(Destination::Slice(out)) = receiver
            && workers > 1
            && count >= 2 * workers
        {
            self.helpers.resize_with(self.helpers.len().max(workers - 1), || self.algebra.helper());
            for helper in &mut self.helpers[..workers - 1] {
                helper.follow(self.algebra);
                helper.select(self.route.domain.expect("blocks are transformed"));
            }
            self.algebra.multiplier().prepare(shape, 1, 1)?;
            return blocks.share(
                0..count,
                &mut out[part.range.clone()],
                self.algebra,
                &mut self.helpers[..workers - 1],
            );
        }
        for block in 0..count {
            let (piece, outputs) = blocks.piece(block, threads);
            self.multiply(piece, part.range.start + outputs.start..part.range.start + outputs.end, receiver)?;
        }
        Ok(())
    }

    /// Sets the shape, and sees that `kernel` is in slot 0. Returns the number of threads.
    #[inline]
    fn prepare(&mut self, shape: &Shape, kernel: Option<&[A::In]>) -> Result<usize> {
        let (threads, kept) = (usable_threads(self.threads, shape.nanos), self.kept.take());
        self.algebra.multiplier().prepare(shape, usize::from(kernel.is_some()), threads)?;
        if let Some(kernel) = kernel {
            let primes = self.route.domain.and_then(|domain| Some(self.algebra.demand().needs[domain]?.primes));
            *self.kept = self.route.keeps_kernel.then_some((*shape, self.route.domain, primes));
            if kept.is_none() || kept != *self.kept {
                self.algebra.multiplier().evaluate(Operand::Slice(kernel), 0);
            }
        }
        Ok(threads)
    }

    #[inline]
    fn multiply(&mut self, piece: Piece<A::In>, range: Range<usize>, receiver: &mut Receiver<A::Out>) -> Result<()> {
        let Piece { start, threads, .. } = piece;
        let Some(staged) = self.staged.as_deref_mut().filter(|_| A::ROUNDS) else {
            self.algebra.multiplier().multiply(Operand::Slice(piece.inputs[0]), piece.factor)?;
            let algebra = &*self.algebra;
            return self
                .send(Outputs { range, threads, write: &|offset, out| algebra.read(start + offset, out) }, receiver);
        };
        if let Receiver::Plain(Destination::Slice(out)) = receiver {
            return piece.run(self.algebra, &mut out[range]);
        }
        staged.grow(range.len(), self.algebra.zero_out())?;
        piece.run(self.algebra, &mut staged[..range.len()])?;
        let staged = self.staged.as_deref().map_or(&[][..], |staged| staged);
        let write = |offset, out: &mut [A::Out]| out.copy_from_slice(&staged[offset..][..out.len()]);
        self.send(Outputs { range, threads, write: &write }, receiver)
    }

    #[inline]
    fn send(&self, outputs: Outputs<A::Out>, receiver: &mut Receiver<A::Out>) -> Result<()> {
        match receiver {
            Receiver::Plain(destination) => destination.receive(outputs),
            Receiver::Folding(wrap, folded) => outputs.fold_into(&*self.algebra, *wrap, folded),
        }
    }
}

/// One product of two sequences, for which the multiplier is prepared.
struct Piece<'a, T> {
    shape: &'a Shape,
    inputs: [&'a [T]; 2],
    /// How the second enters.
    factor: Factor<Operand<'a, T>>,
    /// The first output that is wanted.
    start: usize,
    wrap: Option<Wrap>,
    threads: usize,
}

impl<T: Copy> Piece<'_, T> {
    #[inline]
    fn run<A: Algebra<In = T>>(&self, algebra: &mut A, out: &mut [A::Out]) -> Result<()> {
        let Self { shape, inputs, factor, start, wrap, threads } = *self;
        let axes = &Extent::of_sequences(inputs, start..start + out.len());
        algebra.guarded(
            &Product { inputs, axes, shape, corners: [None; 2], wrap, threads },
            out,
            &mut |algebra, out| {
                algebra.multiplier().multiply(Operand::Slice(inputs[0]), factor)?;
                let write = &|offset, out: &mut [A::Out]| algebra.read(start + offset, out);
                Outputs { range: 0..out.len(), threads, write }.write_into(out);
                Ok(())
            },
        )
    }
}

/// Overlap-save: a product of each block of the signal with the kernel in slot 0.
struct Blocks<'a, T> {
    shape: &'a Shape,
    part: &'a Part<'a, T>,
}

impl<T: Copy + Sync> Blocks<'_, T> {
    /// The outputs of a block. The others of its product are spoilt by those that wrap round.
    fn step(&self) -> usize {
        self.shape.len - self.part.inputs[1].len() + 1
    }

    /// A block's product, and where its outputs lie among those of the part.
    fn piece(&self, block: usize, threads: usize) -> (Piece<'_, T>, Range<usize>) {
        let Part { inputs: [signal, taps], start, ref range } = *self.part;
        let outputs = block * self.step()..range.len().min((block + 1) * self.step());
        let inputs = (start + outputs.start + 1).saturating_sub(taps.len())..signal.len().min(start + outputs.end);
        let factor = Factor::Kept { slot: 0, upcoming: self.step().min(signal.len() - inputs.end) };
        let start = start + outputs.start - inputs.start;
        (Piece { shape: self.shape, inputs: [&signal[inputs], taps], factor, start, wrap: None, threads }, outputs)
    }

    /// Deals blocks out among an algebra that is ready and its helpers, with whom they are a power of two.
    fn share<A: Algebra<In = T>>(
        &self,
        blocks: Range<usize>,
        out: &mut [A::Out],
        algebra: &mut A,
        helpers: &mut [A],
    ) -> Result<()> {
        let (ours, theirs) = helpers.split_at_mut(helpers.len() / 2);
        let Some((helper, theirs)) = theirs.split_first_mut() else {
            return blocks
                .zip(out.chunks_mut(self.step()))
                .try_for_each(|(block, out)| self.piece(block, 1).0.run(algebra, out));
        };
        let middle = blocks.start + blocks.len().div_ceil(2);
        let (low, high) = out.split_at_mut((middle - blocks.start) * self.step());
        let results = join(
            || self.share(blocks.start..middle, low, algebra, ours),
            || {
                helper.multiplier().prepare(self.shape, 1, 1)?;
                helper.multiplier().evaluate(Operand::Slice(self.part.inputs[1]), 0);
                self.share(middle..blocks.end, high, helper, theirs)
            },
        );
        results.0.and(results.1)
    }
}
