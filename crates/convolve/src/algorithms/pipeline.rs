//! Plans a job and carries the plan out: itself for sequences, and by [`Tiles`] for arrays.

use std::ops::Range;

use transform_core::backend::{Factor, Operand, Shape, usable_threads};

use super::algebra::{Algebra, Domain};
use super::direct::is_short;
use super::outputs::{Outputs, Sink, fold};
use super::route::{Problem, Route, Step, Trimmed};
use super::tiles::tiling::{Tiling, Way};
use super::tiles::{Destination, Tiles};
use crate::job::{Job, Target};
use crate::memory::make_room;
use crate::{Algorithm, Error, Explanation, Method, Result};

/// Receives outputs along with the algebra, which the pipeline has borrowed.
type Receiver<'a, A> = &'a mut dyn FnMut(&A, Outputs<<A as Algebra>::Out>) -> Result<()>;

/// The outputs that one step computes: output `start` of the inputs' product is the first of `range`.
struct Part<'a, T> {
    inputs: [&'a [T]; 2],
    start: usize,
    range: Range<usize>,
}

/// How a job will be done.
#[derive(Clone, Copy)]
pub enum Plan<'a> {
    Sequence(&'a Route),
    Array(&'a Tiling),
}

impl Plan<'_> {
    /// The shape of the main transforms and the index of their domain, unless all is direct.
    pub fn transform(&self) -> Option<(Shape, usize)> {
        match self {
            Self::Sequence(route) => route.step.shape().zip(route.domain),
            Self::Array(Tiling { way: Way::Product { shape, domain, .. }, .. }) => Some((*shape, *domain)),
            Self::Array(_) => None,
        }
    }
}

/// Follows routes, and remembers what is worth remembering between them.
pub struct Pipeline<A: Algebra> {
    pub algebra: A,
    /// Planning takes as long as a short product, and lengths tend to repeat.
    last: Option<(Problem, Route)>,
    /// That of the route being followed.
    domain: Option<Domain>,
    /// How the kernel in slot 0 was transformed, while it is there.
    kept: Option<(Shape, Option<Domain>)>,
    folded: Vec<A::Out>,
    tiles: Option<Box<Tiles<A>>>,
}

impl<A: Algebra> Pipeline<A> {
    pub fn new(algebra: A) -> Self {
        Self { algebra, last: None, domain: None, kept: None, folded: Vec::new(), tiles: None }
    }

    pub fn bytes(&self) -> usize {
        self.algebra.bytes()
            + self.folded.capacity() * size_of::<A::Out>()
            + self.tiles.as_ref().map_or(0, |tiles| tiles.bytes())
    }

    pub fn plan(&mut self, job: &Job<A::In>) -> Result<Plan<'_>> {
        match job.sequences() {
            Some((inputs, target)) => Ok(Plan::Sequence(&self.solve(job, inputs, target)?.1)),
            None => {
                self.tiles.get_or_insert_with(|| Box::new(Tiles::new())).plan(&mut self.algebra, job).map(Plan::Array)
            }
        }
    }

    /// The problem that a job on sequences poses, and its solution.
    fn solve(&mut self, job: &Job<A::In>, inputs: [&[A::In]; 2], target: &Target) -> Result<&(Problem, Route)> {
        let lens = inputs.map(<[_]>::len);
        let direct = self.algebra.direct_cost();
        // No transform is this fast, so the domains need not even be set up.
        let short = job.method != Method::Transform && is_short(lens[0], lens[1]);
        let domains = if short || job.method == Method::Direct { [None; 3] } else { self.algebra.domains() };
        let problem =
            Problem { lens, target: target.clone(), method: job.method, same_kernel: job.same_kernel, direct, domains };
        if self.last.as_ref().is_none_or(|(last, _)| *last != problem) {
            let route =
                problem.solve().ok_or(Error::NoRoot { order: (lens[0] + lens[1]).next_power_of_two() as u64 })?;
            self.last = Some((problem, route));
        }
        Ok(self.last.as_ref().expect("just planned"))
    }

    pub fn explain(&mut self, job: &Job<A::In>) -> Result<Explanation> {
        let plan = self.plan(job)?;
        let transform = plan.transform();
        let algorithm = match plan {
            _ if transform.is_none() => Algorithm::Direct,
            Plan::Sequence(Route { step: Step::Blocks(_), .. }) => Algorithm::Blocks,
            Plan::Array(tiling) if tiling.cuts.iter().any(|cut| cut.sums && cut.tiles() * cut.pieces() > 1) => {
                Algorithm::Blocks
            }
            _ => Algorithm::Transform,
        };
        let domain = transform.and_then(|(_, index)| self.algebra.domains()[index]);
        Ok(Explanation {
            backend: A::BACKEND,
            algorithm,
            transform_len: transform.map(|(shape, _)| shape.len),
            primes: transform.map_or(Vec::new(), |(_, index)| self.algebra.select(index).to_vec()),
            simd: domain.map_or(self.algebra.level(), |domain| domain.geometry.level),
        })
    }

    pub fn run_into(&mut self, job: &Job<A::In>, out: &mut [A::Out]) -> Result<()> {
        if job.sequences().is_none() {
            return self.by_tiles(job, Destination::Slice(out));
        }
        self.run(job, &mut |outputs| {
            outputs.write_into(out);
            Ok(())
        })
    }

    fn by_tiles(&mut self, job: &Job<A::In>, destination: Destination<A::Out>) -> Result<()> {
        self.kept = None;
        self.tiles.get_or_insert_with(|| Box::new(Tiles::new())).run(&mut self.algebra, job, destination)
    }

    pub fn run(&mut self, job: &Job<A::In>, sink: Sink<A::Out>) -> Result<()> {
        let Some((inputs, target)) = job.sequences() else { return self.by_tiles(job, Destination::InOrder(sink)) };
        self.tiles.iter_mut().for_each(|tiles| tiles.forget_kernel());
        let (problem, route) = self.solve(job, inputs, target)?;
        let (window, domain, route) =
            (problem.window(), route.domain.and_then(|index| problem.domains[index]), route.clone());
        if let Some(index) = route.domain {
            self.algebra.select(index);
        }
        self.domain = domain;
        match (target, route.step) {
            (_, Step::Single(shape)) if route.wraps => {
                let whole = Part { inputs, start: 0, range: route.middle };
                self.single(job, shape, whole, &mut |_, outputs| sink(outputs))
            }
            (Target::Window(_), _) => self.linear(job, inputs, &route, window, &mut |_, outputs| sink(outputs)),
            (&Target::Wrapped(period, wrap), _) => {
                let mut folded = std::mem::take(&mut self.folded);
                make_room(&mut folded, period)?;
                folded.resize(period, self.algebra.zero_out());
                self.linear(job, inputs, &route, window, &mut |algebra, outputs| {
                    fold(algebra, &outputs, wrap, &mut folded)
                })?;
                self.folded = folded;
                let write = |offset, out: &mut [A::Out]| out.copy_from_slice(&self.folded[offset..][..out.len()]);
                sink(Outputs { range: 0..period, threads: 1, write: &write })
            }
        }
    }

    fn linear(
        &mut self,
        job: &Job<A::In>,
        [a, b]: [&[A::In]; 2],
        route: &Route,
        window: Range<usize>,
        receive: Receiver<A>,
    ) -> Result<()> {
        let steps = [
            (route.corners[0], window.start..route.middle.start),
            (Some(route.step), route.middle.clone()),
            (route.corners[1], route.middle.end..window.end),
        ];
        for (step, outputs) in steps {
            let Some(step) = step else { continue };
            let trimmed = Trimmed::new([a.len(), b.len()], &outputs, job.same_kernel);
            let mut part = Part {
                inputs: [&a[trimmed.a], &b[trimmed.b]],
                start: trimmed.window.start,
                range: outputs.start - window.start..outputs.end - window.start,
            };
            let may_swap = step == Step::Direct || (matches!(step, Step::Blocks(_)) && !job.same_kernel);
            if may_swap && part.inputs[0].len() < part.inputs[1].len() {
                part.inputs.reverse();
            }
            match step {
                Step::Direct => self.direct(job, part, receive),
                Step::Single(shape) => self.single(job, shape, part, receive),
                Step::Blocks(shape) => self.blocks(job, shape, part, receive),
            }?;
        }
        Ok(())
    }

    fn direct(&self, job: &Job<A::In>, part: Part<A::In>, receive: Receiver<A>) -> Result<()> {
        let (algebra, Part { inputs: [a, b], start, range }) = (&self.algebra, part);
        let threads = usable_threads(job.threads, range.len() as f32 * b.len() as f32 * algebra.direct_cost().per_term);
        receive(algebra, Outputs { range, threads, write: &|offset, out| algebra.direct(a, b, start + offset, out) })
    }

    fn single(&mut self, job: &Job<A::In>, shape: Shape, part: Part<A::In>, receive: Receiver<A>) -> Result<()> {
        let Part { inputs: [a, b], start, range } = part;
        let threads = self.prepare(job, shape, job.same_kernel.then_some(b))?;
        let b = match job.same_kernel {
            true => Factor::Kept(0),
            false if std::ptr::eq(a, b) => Factor::Same,
            false => Factor::Fresh(Operand::Slice(b)),
        };
        self.algebra.multiplier().multiply(Operand::Slice(a), b)?;
        self.send(start, range, threads, receive)
    }

    fn blocks(&mut self, job: &Job<A::In>, shape: Shape, part: Part<A::In>, receive: Receiver<A>) -> Result<()> {
        let Part { inputs: [signal, taps], start, range } = part;
        let threads = self.prepare(job, shape, Some(taps))?;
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
    fn prepare(&mut self, job: &Job<A::In>, shape: Shape, kernel: Option<&[A::In]>) -> Result<usize> {
        let threads = usable_threads(job.threads, shape.nanos);
        let wanted = job.same_kernel.then_some((shape, self.domain));
        let is_kept = self.kept.take().is_some_and(|kept| Some(kept) == wanted);
        let multiplier = self.algebra.multiplier();
        multiplier.prepare(shape, usize::from(kernel.is_some()), threads)?;
        if let Some(kernel) = kernel.filter(|_| !is_kept) {
            multiplier.evaluate(Operand::Slice(kernel), 0);
        }
        self.kept = wanted;
        Ok(threads)
    }

    fn send(&self, start: usize, range: Range<usize>, threads: usize, receive: Receiver<A>) -> Result<()> {
        let algebra = &self.algebra;
        receive(algebra, Outputs { range, threads, write: &|offset, out| algebra.read(start + offset, out) })
    }
}
