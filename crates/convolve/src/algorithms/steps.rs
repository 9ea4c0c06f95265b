//! Follows a route on two sequences.

use std::ops::Range;

use transform_core::backend::{Factor, Operand, Shape, Wrap, usable_threads};

use super::algebra::{Algebra, Demand};
use super::outputs::{Destination, Outputs, fold};
use super::route::{Route, Step, Trimmed};
use crate::Result;
use crate::job::Job;

/// How the kernel in slot 0 was transformed: in which shape and domain, and with which primes.
pub type KeptKernel = (Shape, Option<usize>, Demand);

/// What becomes of the outputs of the linear product.
pub enum Receiver<'a, 'b, T> {
    Plain(&'a mut Destination<'b, T>),
    /// They are added to the wrapped product.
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
    pub kept: &'a mut Option<KeptKernel>,
    pub job: &'a Job<'a, A::In>,
    pub inputs: [&'a [A::In]; 2],
    pub route: &'a Route,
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
        let ([a, b], same_kernel) = (self.inputs, self.job.same_kernel);
        let trimmed = Trimmed::new([a.len(), b.len()], &outputs, same_kernel);
        let mut part = Part {
            inputs: [&a[trimmed.a], &b[trimmed.b]],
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
        let threads = usable_threads(self.job.threads, self.route.nanos);
        self.send(Outputs { range, threads, write: &|offset, out| algebra.direct(a, b, start + offset, out) }, receiver)
    }

    pub fn single(&mut self, shape: &Shape, part: Part<A::In>, receiver: &mut Receiver<A::Out>) -> Result<()> {
        let Part { inputs: [a, b], start, range } = part;
        let threads = self.prepare(shape, self.job.same_kernel.then_some(b))?;
        let b = match self.job.same_kernel {
            true => Factor::Kept(0),
            false if std::ptr::eq(a, b) => Factor::Same,
            false => Factor::Fresh(Operand::Slice(b)),
        };
        self.algebra.multiplier().multiply(Operand::Slice(a), b)?;
        self.send_product(start, range, threads, receiver)
    }

    fn blocks(&mut self, shape: &Shape, part: Part<A::In>, receiver: &mut Receiver<A::Out>) -> Result<()> {
        let Part { inputs: [signal, taps], start, range } = part;
        let threads = self.prepare(shape, Some(taps))?;
        // The other outputs of each product are spoilt by those that wrap round.
        let unspoilt = shape.len - taps.len() + 1;
        for done in (0..range.len()).step_by(unspoilt) {
            let (first, count) = (start + done, unspoilt.min(range.len() - done));
            let block = (first + 1).saturating_sub(taps.len())..signal.len().min(first + count);
            self.algebra.multiplier().multiply(Operand::Slice(&signal[block.clone()]), Factor::Kept(0))?;
            self.send_product(first - block.start, range.start + done..range.start + done + count, threads, receiver)?;
        }
        Ok(())
    }

    /// Sets the shape, and sees that `kernel` is in slot 0. Returns the number of threads.
    #[inline]
    fn prepare(&mut self, shape: &Shape, kernel: Option<&[A::In]>) -> Result<usize> {
        let (threads, kept) = (usable_threads(self.job.threads, shape.nanos), self.kept.take());
        self.algebra.multiplier().prepare(shape, usize::from(kernel.is_some()), threads)?;
        if let Some(kernel) = kernel {
            *self.kept = self.job.same_kernel.then(|| (*shape, self.route.domain, self.algebra.demand()));
            if kept.is_none() || kept != *self.kept {
                self.algebra.multiplier().evaluate(Operand::Slice(kernel), 0);
            }
        }
        Ok(threads)
    }

    #[inline]
    fn send_product(
        &self,
        start: usize,
        range: Range<usize>,
        threads: usize,
        receiver: &mut Receiver<A::Out>,
    ) -> Result<()> {
        let algebra = &*self.algebra;
        self.send(Outputs { range, threads, write: &|offset, out| algebra.read(start + offset, out) }, receiver)
    }

    #[inline]
    fn send(&self, outputs: Outputs<A::Out>, receiver: &mut Receiver<A::Out>) -> Result<()> {
        match receiver {
            Receiver::Plain(destination) => destination.receive(outputs),
            Receiver::Folding(wrap, folded) => fold(&*self.algebra, &outputs, *wrap, folded),
        }
    }
}
