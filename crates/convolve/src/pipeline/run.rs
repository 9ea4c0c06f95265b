//! Carries out the steps of one route.

use std::ops::Range;

use transform_core::backend::{Factor, Operand, Shape, usable_threads};

use super::route::{Basis, Route, Step, Trimmed};
use super::{Algebra, Outputs};
use crate::Result;
use crate::strategy::Job;

/// Receives outputs along with the algebra, which the run has borrowed.
type Receiver<'a, A> = &'a mut dyn FnMut(&A, Outputs<<A as Algebra>::Out>) -> Result<()>;

pub(super) struct Run<'a, A: Algebra> {
    pub algebra: &'a mut A,
    pub kept: &'a mut Option<(Shape, Option<Basis>)>,
    pub job: &'a Job<'a, A::In>,
    pub basis: Option<Basis>,
}

impl<A: Algebra> Run<'_, A> {
    pub fn linear(&mut self, route: &Route, window: Range<usize>, receive: Receiver<A>) -> Result<()> {
        self.step(route.corners[0], window.start..route.middle.start, &window, receive)?;
        self.step(Some(route.step), route.middle.clone(), &window, receive)?;
        self.step(route.corners[1], route.middle.end..window.end, &window, receive)
    }

    fn step(
        &mut self,
        step: Option<Step>,
        part: Range<usize>,
        window: &Range<usize>,
        receive: Receiver<A>,
    ) -> Result<()> {
        let Some(step) = step else { return Ok(()) };
        let Job { a, b, same_kernel, .. } = *self.job;
        let trimmed = Trimmed::new([a.len(), b.len()], &part, same_kernel);
        let (a, b, start) = (&a[trimmed.a], &b[trimmed.b], trimmed.window.start);
        let range = part.start - window.start..part.end - window.start;
        let [long, short] = if a.len() >= b.len() { [a, b] } else { [b, a] };
        match step {
            Step::Direct => self.direct([long, short], start, range, receive),
            Step::Single(shape) => self.single(shape, [a, b], start, range, receive),
            Step::Blocks(shape) => {
                self.blocks(shape, if same_kernel { [a, b] } else { [long, short] }, start, range, receive)
            }
        }
    }

    /// In each of these, output `start` of `a·b` is the first of `range`.
    fn direct(&self, [a, b]: [&[A::In]; 2], start: usize, range: Range<usize>, receive: Receiver<A>) -> Result<()> {
        let algebra = &*self.algebra;
        let threads =
            usable_threads(self.job.threads, range.len() as f32 * b.len() as f32 * algebra.direct_cost().per_term);
        receive(algebra, Outputs { range, threads, write: &|offset, out| algebra.direct(a, b, start + offset, out) })
    }

    pub fn single(
        &mut self,
        shape: Shape,
        [a, b]: [&[A::In]; 2],
        start: usize,
        range: Range<usize>,
        receive: Receiver<A>,
    ) -> Result<()> {
        let threads = self.prepare(shape, self.job.same_kernel.then_some(b))?;
        let b = match self.job.same_kernel {
            true => Factor::Kept(0),
            false if std::ptr::eq(a, b) => Factor::Same,
            false => Factor::Fresh(Operand::Slice(b)),
        };
        self.algebra.multiplier().multiply(Operand::Slice(a), b)?;
        self.send(start, range, threads, receive)
    }

    fn blocks(
        &mut self,
        shape: Shape,
        [signal, taps]: [&[A::In]; 2],
        start: usize,
        range: Range<usize>,
        receive: Receiver<A>,
    ) -> Result<()> {
        let threads = self.prepare(shape, Some(taps))?;
        // The other outputs of each product are spoilt by those that wrap round.
        let unspoilt = shape.len - taps.len() + 1;
        for done in (0..range.len()).step_by(unspoilt) {
            let (first, count) = (start + done, unspoilt.min(range.len() - done));
            let block = (first + 1).saturating_sub(taps.len())..signal.len().min(first + count);
            self.algebra.multiplier().multiply(Operand::Slice(&signal[block.clone()]), Factor::Kept(0))?;
            self.send(first - block.start, range.start + done..range.start + done + count, threads, receive)?;
        }
        Ok(())
    }

    /// Sets the shape, and sees that `kernel` is in slot 0. Returns the number of threads.
    fn prepare(&mut self, shape: Shape, kernel: Option<&[A::In]>) -> Result<usize> {
        let threads = usable_threads(self.job.threads, shape.nanos);
        let wanted = self.job.same_kernel.then_some((shape, self.basis));
        let is_kept = self.kept.take().is_some_and(|kept| Some(kept) == wanted);
        let multiplier = self.algebra.multiplier();
        multiplier.prepare(shape, usize::from(kernel.is_some()), threads)?;
        if let Some(kernel) = kernel.filter(|_| !is_kept) {
            multiplier.evaluate(Operand::Slice(kernel), 0);
        }
        *self.kept = wanted;
        Ok(threads)
    }

    fn send(&self, start: usize, range: Range<usize>, threads: usize, receive: Receiver<A>) -> Result<()> {
        let algebra = &*self.algebra;
        receive(algebra, Outputs { range, threads, write: &|offset, out| algebra.read(start + offset, out) })
    }
}
