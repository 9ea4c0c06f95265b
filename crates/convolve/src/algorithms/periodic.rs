//! Cyclic and negacyclic products of arrays, by transforms along each axis.
//!
//! Both inputs are laid into a box of one period, and nothing is padded or folded. A boundary that wraps is
//! the same product, read from another origin. Each index of the axes that sum nothing has a product of its own.

use transform_core::product::{Factor, Operand, Shape, Wrap};
use transform_core::support::{Buffer, usable_threads};

use super::algebra::{Algebra, Demand};
use super::costs::{ROW_NANOS, STEP_NANOS};
use super::outputs::{Destination, Outputs};
use super::product::{BoxProduct, Period};
use super::tiles::gather::{Side, gather};
use crate::job::grid::{Grid, Step};
use crate::job::{Input, Job, Span, Target};
use crate::{Boundary, Method, Result};

#[derive(Clone, Copy)]
pub struct Choice {
    /// The shape and the domain, unless the algebra has transforms of its own.
    pub tree: Option<(Shape, usize)>,
    pub nanos: f32,
}

pub struct Periodic<A: Algebra> {
    /// What `choice` was made for.
    problem: (Vec<Span>, Demand),
    choice: Option<Choice>,
    /// Those of the axes that sum.
    pub periods: Vec<Period>,
    /// Whether the algebra holds the transform of a kernel that stays the same.
    pub holds_kernel: bool,
    boxes: [Buffer<A::In>; 2],
    product: Buffer<A::Out>,
    /// For a destination that is no slice.
    outputs: Buffer<A::Out>,
    sides: Vec<Side>,
    steps: Vec<Step>,
}

/// Whether each output along an axis comes from one index of each input.
fn sums_nothing(span: &Span) -> bool {
    !span.convolved || (span.lens[1] == 1 && matches!(span.target, Target::Window(_)))
}

fn wraps(span: &Span) -> bool {
    !sums_nothing(span) && (span.boundary == Boundary::Wrap || matches!(span.target, Target::Wrapped(..)))
}

/// That of an axis that sums, if it can have one. Zeros past the ends are a period that nothing reaches.
fn period(&Span { lens: [n, m], ref target, boundary, .. }: &Span) -> Option<Period> {
    let period = match (target, boundary) {
        (&Target::Wrapped(period, wrap), _) => (period, wrap),
        (_, Boundary::Wrap) => (n, Wrap::Cyclic),
        (_, Boundary::Zero) => ((n + m - 1).checked_next_power_of_two()?, Wrap::Cyclic),
        _ => return None,
    };
    (n.max(m) <= period.0).then_some(period)
}

/// Whether a job is worth a closer look.
#[inline]
pub fn may_suit<T>(job: &Job<T>) -> bool {
    cfg!(feature = "ndarray") && job.method != Method::Direct && job.spans().iter().any(wraps)
}

impl<A: Algebra> Periodic<A> {
    pub fn new() -> Self {
        Self {
            problem: Default::default(),
            choice: None,
            periods: Vec::new(),
            holds_kernel: false,
            boxes: [Buffer::new(), Buffer::new()],
            product: Buffer::new(),
            outputs: Buffer::new(),
            sides: Vec::new(),
            steps: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.boxes.iter().map(Buffer::bytes).sum::<usize>() + self.product.bytes() + self.outputs.bytes()
    }

    /// The fastest way, if the algebra has the roots.
    pub fn plan(&mut self, algebra: &mut A, spans: &[Span]) -> Option<Choice> {
        if self.problem.0 != spans || self.problem.1 != algebra.demand() {
            (self.problem, self.holds_kernel) = ((spans.to_vec(), algebra.demand()), false);
            self.choice = self.choose(algebra, spans);
        }
        self.choice
    }

    fn choose(&mut self, algebra: &mut A, spans: &[Span]) -> Option<Choice> {
        self.periods = spans.iter().filter(|span| !sums_nothing(span)).map(period).collect::<Option<_>>()?;
        let volume = self.periods.iter().try_fold(1_usize, |volume, period| volume.checked_mul(period.0))?;
        let is_signed = self.periods.iter().any(|period| period.1 == Wrap::Negacyclic);
        let by_tree = algebra.domains().into_iter().enumerate().filter_map(|(index, domain)| {
            let domain = domain.filter(|domain| domain.signed || !is_signed)?;
            let shape = domain.geometry.periodic(&self.periods)?;
            let nanos = (shape.nanos + domain.moving_nanos(volume)) * domain.copies;
            Some(Choice { tree: Some((shape, index)), nanos })
        });
        let own = algebra.periodic_nanos(&self.periods).map(|nanos| Choice { tree: None, nanos });
        let best = by_tree.chain(own).min_by(|a, b| a.nanos.total_cmp(&b.nanos))?;
        let count: f32 = spans.iter().filter(|span| sums_nothing(span)).map(|span| span.target.len() as f32).product();
        Some(Choice { nanos: count * (best.nanos + STEP_NANOS + 3.0 * ROW_NANOS), ..best })
    }

    /// Runs the job that was planned last. Returns false, and has sent nothing, if the algebra gives up on its values.
    pub fn run(&mut self, algebra: &mut A, job: &Job<A::In>, destination: &mut Destination<A::Out>) -> Result<bool> {
        if let Destination::Slice(out) = destination {
            return self.compute(algebra, job, out);
        }
        let (mut outputs, len) = (std::mem::take(&mut self.outputs), job.outputs());
        outputs.grow(len, algebra.zero_out())?;
        let is_done = self.compute(algebra, job, &mut outputs[..len])?;
        if is_done {
            let write = |offset, out: &mut [A::Out]| out.copy_from_slice(&outputs[offset..][..out.len()]);
            destination.receive(Outputs { range: 0..len, threads: 1, write: &write })?;
        }
        self.outputs = outputs;
        Ok(is_done)
    }

    fn compute(&mut self, algebra: &mut A, job: &Job<A::In>, out: &mut [A::Out]) -> Result<bool> {
        let (spans, tree) = (job.spans(), self.choice.and_then(|choice| choice.tree));
        let volume: usize = self.periods.iter().map(|period| period.0).product();
        let apart = || spans.iter().filter(|span| sums_nothing(span));
        let count: usize = apart().map(|span| span.target.len()).product();
        let has_one_kernel = apart().all(|span| span.lens[1] == 1);
        let mut holds_kernel = std::mem::take(&mut self.holds_kernel) && job.same_kernel;
        let threads = tree.map_or(job.threads, |(shape, _)| usable_threads(job.threads, shape.nanos));
        if let Some((shape, domain)) = tree {
            algebra.select(domain);
            algebra.multiplier().prepare(&shape, 1, threads)?;
        }
        // An array that is a box already is used where it lies.
        let as_box = |input| match input {
            Input::Slice(values) if count == 1 && values.len() == volume && apart().all(|span| span.lens == [1, 1]) => {
                Some(values)
            }
            _ => None,
        };
        let is_out_a_box = out.len() == volume
            && count == 1
            && spans.iter().all(|span| first_output(span) == 0)
            && spans
                .iter()
                .all(|span| sums_nothing(span) || period(span).is_some_and(|period| period.0 == span.target.len()));
        for number in 0..count {
            for (side, input) in [job.a, Input::Slice(job.b)].into_iter().enumerate() {
                if as_box(input).is_none() && (side == 0 || !holds_kernel) {
                    self.lay_out(algebra, (input, side), spans, number, volume)?;
                }
            }
            let inputs = [(job.a, 0), (Input::Slice(job.b), 1)]
                .map(|(input, side)| as_box(input).unwrap_or_else(|| &self.boxes[side][..volume]));
            self.product.grow(if is_out_a_box { 0 } else { volume }, algebra.zero_out())?;
            let product = if is_out_a_box { &mut *out } else { &mut self.product[..volume] };
            if tree.is_some() {
                if !holds_kernel {
                    algebra.multiplier().evaluate(Operand::Slice(inputs[1]), 0);
                }
                algebra.multiplier().multiply(Operand::Slice(inputs[0]), Factor::kept(0))?;
                Outputs { range: 0..volume, threads, write: &|start, out| algebra.read(start, out) }
                    .write_into(product);
            } else if !algebra
                .periodic(&BoxProduct { periods: &self.periods, inputs, same_kernel: holds_kernel, threads }, product)?
            {
                return Ok(false);
            }
            holds_kernel = has_one_kernel;
            if !is_out_a_box {
                self.place(spans, number, volume, out);
            }
        }
        self.holds_kernel = holds_kernel && job.same_kernel;
        Ok(true)
    }

    /// Copies what product `number` takes of an input into its box.
    fn lay_out(
        &mut self,
        algebra: &A,
        (input, side): (Input<A::In>, usize),
        spans: &[Span],
        mut number: usize,
        volume: usize,
    ) -> Result<()> {
        let mut pitch = 1;
        self.sides.clear();
        for span in spans.iter().rev() {
            let mut positions = 0..span.lens[side] as isize;
            if sums_nothing(span) {
                let index = (first_output(span) + number % span.target.len()).min(span.lens[side] - 1) as isize;
                (positions, number) = (index..index + 1, number / span.target.len());
            }
            self.sides.push(Side { positions, boundary: Boundary::Zero, pitch });
            pitch *= side_of_box(span);
        }
        self.sides.reverse();
        self.boxes[side].grow(volume, algebra.zero_in())?;
        self.boxes[side][..volume].fill(algebra.zero_in());
        let grid = match input {
            Input::Slice(values) => Grid::of_slice(values, spans.iter().map(|span| span.lens[side]), &mut self.steps),
            Input::Grid(grid) => grid,
        };
        gather(grid, &self.sides, &mut self.boxes[side]);
        Ok(())
    }

    /// Copies the outputs of product `number` to their places.
    fn place(&mut self, spans: &[Span], mut number: usize, volume: usize, out: &mut [A::Out]) {
        let (mut pitch, mut start) = (1, 0);
        self.sides.clear();
        for span in spans.iter().rev() {
            let (first, len) = (first_output(span) as isize, span.target.len());
            let mut positions = first..first + len as isize;
            if sums_nothing(span) {
                (positions, start, number) = (0..1, start + number % len * pitch, number / len);
            }
            self.sides.push(Side { positions, boundary: Boundary::Wrap, pitch });
            pitch *= len;
        }
        self.sides.reverse();
        let grid = Grid::of_slice(&self.product[..volume], spans.iter().map(side_of_box), &mut self.steps);
        gather(grid, &self.sides, &mut out[start..]);
    }
}

fn side_of_box(span: &Span) -> usize {
    period(span).filter(|_| !sums_nothing(span)).map_or(1, |period| period.0)
}

fn first_output(span: &Span) -> usize {
    span.origin + span.window().start
}
