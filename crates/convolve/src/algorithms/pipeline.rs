//! Plans a job and has the plan carried out: by [`Steps`] for sequences, and by [`Tiles`] for arrays.

use transform_core::product::Shape;
use transform_core::support::Buffer;

use super::algebra::{Algebra, Domains};
use super::costs::BYTE_NANOS;
use super::outputs::{Destination, Outputs, Sink};
use super::periodic::{Choice, Periodic, may_suit};
use super::product::{Period, Step};
use super::route::{Problem, Route};
use super::steps::{KeptKernel, Part, Receiver, Steps};
use super::tiles::Tiles;
use super::tiles::tiling::{Tiling, Way};
use crate::job::{Job, Target};
use crate::memory::make_room;
use crate::{Algorithm, Error, Explanation, Method, Result};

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

    fn algorithm(&self) -> Algorithm {
        match self {
            Self::Array(Tiling { way: Way::Stencil { separable: true, .. }, .. }) => Algorithm::Separable,
            _ if self.transform().is_none() => Algorithm::Direct,
            Self::Sequence(Route { step: Step::Blocks(_), .. }) => Algorithm::Blocks,
            Self::Array(tiling) if tiling.cuts.iter().any(|cut| cut.sums && cut.tiles() * cut.pieces() > 1) => {
                Algorithm::Blocks
            }
            _ => Algorithm::Transform,
        }
    }
}

/// Follows routes, and remembers what is worth remembering between them.
pub struct Pipeline<A: Algebra> {
    pub algebra: A,
    helpers: Vec<A>,
    /// Planning takes as long as a short product, and lengths tend to repeat.
    last: Option<(Problem, Route)>,
    /// How the kernel in slot 0 was transformed, while it is there.
    kept: Option<KeptKernel>,
    /// The outputs of a wrapped product, before or after they are folded.
    scratch: Vec<A::Out>,
    staged: Buffer<A::Out>,
    tiles: Option<Box<Tiles<A>>>,
    periodic: Option<Box<Periodic<A>>>,
}

impl<A: Algebra> Pipeline<A> {
    pub fn new(algebra: A) -> Self {
        Self {
            algebra,
            helpers: Vec::new(),
            last: None,
            kept: None,
            scratch: Vec::new(),
            staged: Buffer::new(),
            tiles: None,
            periodic: None,
        }
    }

    pub fn bytes(&self) -> usize {
        self.algebra.bytes()
            + self.helpers.iter().map(A::bytes).sum::<usize>()
            + self.scratch.capacity() * size_of::<A::Out>()
            + self.staged.bytes()
            + self.tiles.as_ref().map_or(0, |tiles| tiles.bytes())
            + self.periodic.as_ref().map_or(0, |periodic| periodic.bytes())
    }

    pub fn forget_kernel(&mut self) {
        self.kept = None;
        self.tiles.iter_mut().for_each(|tiles| tiles.forget_kernel());
        self.periodic.iter_mut().for_each(|periodic| periodic.holds_kernel = false);
    }

    /// How a job on arrays that wrap is tried first, with its periods, if that beats its [plan](Self::plan).
    pub fn periodic(&mut self, job: &Job<A::In>) -> Option<(Choice, &[Period])> {
        if !may_suit(job) {
            return None;
        }
        let choice =
            self.periodic.get_or_insert_with(|| Box::new(Periodic::new())).plan(&mut self.algebra, job.spans())?;
        let folding =
            job.spans().iter().filter(|span| matches!(span.target, Target::Wrapped(..))).count().min(1) as f32;
        let linear: f32 = job.spans().iter().map(|span| span.window().len() as f32).product();
        // Tiles take a pass over the linear product at least, which spares a search among many axes.
        let least = linear * BYTE_NANOS * size_of::<A::In>() as f32;
        let is_faster = choice.nanos < least
            || !matches!(self.plan(job), Ok(Plan::Array(tiling)) if tiling.nanos + folding * least < choice.nanos);
        is_faster.then_some((choice, &self.periodic.as_ref()?.periods))
    }

    pub fn plan(&mut self, job: &Job<A::In>) -> Result<Plan<'_>> {
        match job.sequences() {
            Some((inputs, target)) => {
                self.solve(job, inputs, target)?;
                Ok(Plan::Sequence(&self.last.as_ref().expect("just planned").1))
            }
            None => {
                self.tiles.get_or_insert_with(|| Box::new(Tiles::new())).plan(&mut self.algebra, job).map(Plan::Array)
            }
        }
    }

    /// Sees that the last route is the one for this job on sequences.
    #[inline]
    fn solve(&mut self, job: &Job<A::In>, inputs: [&[A::In]; 2], target: &Target) -> Result<()> {
        let (direct, demand, lens) = (self.algebra.direct_cost(), self.algebra.demand(), inputs.map(<[_]>::len));
        let problem =
            Problem { lens, target: target.clone(), method: job.method, same_kernel: job.same_kernel, direct, demand };
        if self.last.as_ref().is_some_and(|(last, _)| *last == problem) { Ok(()) } else { self.solve_anew(problem) }
    }

    #[inline(never)]
    fn solve_anew(&mut self, problem: Problem) -> Result<()> {
        let Problem { lens: [n, m], method, .. } = problem;
        // No transform is this fast, so the domains need not even be set up.
        let is_direct = method == Method::Direct || (method != Method::Transform && problem.direct.is_short([n, m]));
        let domains = if is_direct { Domains::default() } else { self.algebra.domains() };
        let mut route = problem.solve(&domains);
        // If the outputs need little of a long kernel, keeping it whole does not pay.
        if problem.same_kernel
            && !(problem.fills_period() && route.as_ref().is_some_and(|route| route.wrap.is_some()))
            && let Some(fresh) = (Problem { same_kernel: false, ..problem.clone() }).solve(&domains)
        {
            route = route.filter(|kept| kept.nanos <= fresh.nanos).or(Some(fresh));
        }
        self.last = Some((problem, route.ok_or_else(|| Error::NoRoot { order: (n + m).next_power_of_two() as u64 })?));
        Ok(())
    }

    pub fn explain(&mut self, job: &Job<A::In>) -> Result<Explanation> {
        let (algorithm, transform, transform_len) = match self.periodic(job) {
            Some((choice, periods)) => {
                (Algorithm::Transform, choice.tree, Some(periods.iter().map(|period| period.0).product()))
            }
            None => self
                .plan(job)
                .map(|plan| (plan.algorithm(), plan.transform(), plan.transform().map(|(shape, _)| shape.len)))?,
        };
        let domain = transform.and_then(|(_, index)| self.algebra.domains()[index]);
        Ok(Explanation {
            backend: A::BACKEND,
            algorithm,
            transform_len,
            primes: transform.map_or(Vec::new(), |(_, index)| self.algebra.select(index).to_vec()),
            has_estimate: domain.is_some_and(|domain| domain.has_estimate),
            simd: domain.map_or(self.algebra.level(), |domain| domain.geometry.level),
        })
    }

    /// Whether the outputs of this job, which was the last, are sums of those that the algebra made.
    #[inline]
    pub fn has_added_outputs(&self, job: &Job<A::In>) -> bool {
        match job.sequences() {
            Some((_, target)) => {
                matches!(target, Target::Wrapped(..))
                    && self.last.as_ref().is_none_or(|(_, route)| route.wrap.is_none())
            }
            None => self.tiles.as_ref().is_some_and(|tiles| tiles.has_added_outputs()),
        }
    }

    pub fn run_into(&mut self, job: &Job<A::In>, out: &mut [A::Out]) -> Result<()> {
        self.run_to(job, Destination::Slice(out))
    }

    pub fn run(&mut self, job: &Job<A::In>, sink: Sink<A::Out>) -> Result<()> {
        self.run_to(job, Destination::InOrder(sink))
    }

    #[inline(never)]
    pub fn run_to(&mut self, job: &Job<A::In>, mut destination: Destination<A::Out>) -> Result<()> {
        if self.periodic(job).is_some()
            && let Some(periodic) = &mut self.periodic
        {
            self.kept = None;
            self.tiles.iter_mut().for_each(|tiles| tiles.forget_kernel());
            if periodic.run(&mut self.algebra, job, &mut destination)? {
                return Ok(());
            }
        }
        self.periodic.iter_mut().for_each(|periodic| periodic.holds_kernel = false);
        let Some((inputs, target)) = job.sequences() else {
            self.kept = None;
            return self.tiles.get_or_insert_with(|| Box::new(Tiles::new())).run(&mut self.algebra, job, destination);
        };
        self.tiles.iter_mut().for_each(|tiles| tiles.forget_kernel());
        self.solve(job, inputs, target)?;
        let (problem, route) = self.last.as_ref().expect("just planned");
        if let Some(index) = route.domain {
            self.algebra.select(index);
        }
        let (algebra, helpers, kept) = (&mut self.algebra, &mut self.helpers, &mut self.kept);
        let mut steps =
            Steps { algebra, helpers, kept, threads: job.threads, inputs, route, staged: Some(&mut self.staged) };
        if let Some((shape, trimmed)) = problem.single_product(route) {
            let part = Part { inputs: trimmed.inputs(inputs), start: trimmed.window.start, range: 0..target.len() };
            return steps.single(shape, part, &mut Receiver::Plain(&mut destination));
        }
        match (target, &mut destination) {
            (Target::Window(window), destination) => steps.linear(window, &mut Receiver::Plain(destination)),
            (&Target::Wrapped(period, wrap), Destination::Slice(out)) => {
                let window = problem.window();
                // Even to clear nothing, `memset` needs a real address: a dangling one can take it 100 ns.
                out[window.end.min(period)..].fill(steps.algebra.zero_out());
                steps.linear(&window, &mut Receiver::Folding(wrap, out))
            }
            (&Target::Wrapped(period, wrap), destination) => {
                let folded = &mut self.scratch;
                make_room(folded, period)?;
                folded.resize(period, steps.algebra.zero_out());
                steps.linear(&problem.window(), &mut Receiver::Folding(wrap, folded))?;
                let write = |offset, out: &mut [A::Out]| out.copy_from_slice(&folded[offset..][..out.len()]);
                destination.receive(Outputs { range: 0..period, threads: 1, write: &write })
            }
        }
    }
}
