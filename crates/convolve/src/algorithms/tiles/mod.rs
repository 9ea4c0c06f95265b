//! Convolution of arrays, a tile at a time.
//!
//! A tile is a box of outputs. Its inputs, margin included, are copied out of the
//! array through the strides and the boundary rule, and then summed or transformed
//! while they are in cache. So nothing but the output grows with the array.

mod choice;
mod corners;
pub mod cut;
pub mod gather;
mod problem;
mod products;
mod search;
mod separable;
mod sums;
pub mod tiling;
mod transposed;
mod worker;

use std::ops::Range;

use transform_core::dft::count_elements;
use transform_core::support::{Buffer, join, usable_threads};

use self::choice::WIDEST_STENCIL;
use self::problem::Costs;
use self::tiling::{Tiling, Way};
use self::worker::{Task, Worker};
use super::algebra::{Algebra, Domains};
use super::outputs::{Destination, Outputs, Sink};
use crate::job::grid::{Grid, Step};
use crate::job::{Input, Job, Span, Target};
use crate::memory::make_room;
use crate::{Backend, Boundary, Error, Method, Result};

/// When outputs are handed over in order, each thread does about this much work at a time.
const ROUND_NANOS: f32 = 1e6;

/// Receives consecutive outputs and the position of the first, along with the algebra.
type Receiver<'a, A> = &'a mut dyn FnMut(&A, usize, &[<A as Algebra>::Out]) -> Result<()>;

/// Plans and runs jobs on arrays, and remembers what is worth remembering between them.
pub struct Tiles<A: Algebra> {
    /// What `tiling` was chosen for.
    spans: Vec<Span>,
    costs: Option<Costs>,
    tiling: Tiling,
    spare: Tiling,
    steps: [Vec<Step>; 2],
    worker: Worker<A>,
    /// For the other threads.
    helpers: Vec<(A, Worker<A>)>,
    /// Whether the slots were last filled from a kernel that stays the same.
    holds_kernel: bool,
    band: Buffer<A::Out>,
    folded: Buffer<A::Out>,
}

impl<A: Algebra> Tiles<A> {
    pub fn new() -> Self {
        Self {
            spans: Vec::new(),
            costs: None,
            tiling: Tiling::default(),
            spare: Tiling::default(),
            steps: [Vec::new(), Vec::new()],
            worker: Worker::new(),
            helpers: Vec::new(),
            holds_kernel: false,
            band: Buffer::new(),
            folded: Buffer::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        let helpers: usize = self.helpers.iter().map(|(algebra, worker)| algebra.bytes() + worker.bytes()).sum();
        self.worker.bytes() + helpers + self.band.bytes() + self.folded.bytes()
    }

    /// Notes that the algebra's slots have been put to another use.
    pub fn forget_kernel(&mut self) {
        self.holds_kernel = false;
    }

    fn workers(&mut self) -> impl Iterator<Item = &mut Worker<A>> {
        self.helpers.iter_mut().map(|(_, worker)| worker).chain([&mut self.worker])
    }

    pub fn plan(&mut self, algebra: &mut A, job: &Job<A::In>) -> Result<&Tiling> {
        let (spans, &Job { method, same_kernel, .. }) = (job.spans(), job);
        let convolved =
            |side: usize| spans.iter().filter(|span| span.convolved).map(|span| span.lens[side]).product::<usize>();
        let swapped =
            !same_kernel && spans.iter().all(|span| span.boundary == Boundary::Zero) && convolved(1) > convolved(0);
        let kernel = if swapped { job.a } else { Input::Slice(job.b) };
        // A hint is enough here: the workers look again at the taps that they use.
        let axis = spans.iter().rposition(|span| span.convolved && span.lens[1] > 1).filter(|&axis| {
            let is_one_kernel = !swapped && convolved(1) == job.b.len() && matches!(method, Method::Auto);
            cfg!(feature = "ndarray")
                && is_one_kernel
                && (2..=WIDEST_STENCIL).contains(&(job.b.len() / spans[axis].lens[1]).min(spans[axis].lens[1]))
        });
        let separable = match axis {
            Some(axis) => self.worker.passes.factor(algebra, job.b, [spans[axis].lens[1], 1])?.then_some(axis),
            None => None,
        };
        let costs = Costs {
            separable,
            method,
            same_kernel,
            swapped,
            transposed: matches!(job.a, Input::Grid(grid) if !swapped && grid.is_transposed()),
            rounds: A::BACKEND == Backend::Fft,
            element_bytes: size_of::<A::In>().max(1),
            direct: algebra.direct_cost(),
            stencil_width: if const { cfg!(feature = "ndarray") } { algebra.stencil_width(kernel) } else { None },
            demand: algebra.demand(),
        };
        if self.costs != Some(costs) || self.spans != spans {
            self.costs = None;
            self.workers().for_each(Worker::forget_tiling);
            let outputs = count_elements(spans.iter().map(|span| span.window().len()))?;
            let domains = if method == Method::Direct { Domains::default() } else { algebra.domains() };
            if !self.tiling.choose(spans, &costs, &domains, &mut self.spare) {
                return Err(Error::NoRoot { order: (outputs as u64).next_power_of_two() });
            }
            let columns = self.tiling.column_count();
            make_room(&mut self.tiling.columns, columns)?;
            self.tiling.list_columns();
            self.tiling.place_outputs(false);
            spans.clone_into(&mut self.spans);
            self.costs = Some(costs);
        }
        Ok(&self.tiling)
    }

    /// Whether the last job added pieces, rows or laps.
    pub fn has_added_outputs(&self) -> bool {
        let tiling = &self.tiling;
        self.spans.iter().any(|span| matches!(span.target, Target::Wrapped(..)))
            || tiling.cuts.iter().any(|cut| cut.piece < cut.taps.len())
            || (tiling.way == Way::Rows && tiling.outer_axes().iter().any(|&axis| tiling.cuts[axis].sums))
    }

    pub fn run(&mut self, algebra: &mut A, job: &Job<A::In>, destination: Destination<A::Out>) -> Result<()> {
        self.plan(algebra, job)?;
        let spans = job.spans();
        let is_linear = spans.iter().all(|span| matches!(span.target, Target::Window(_)));
        // Where the tiles are long in the last axis alone, a band is one of them already.
        let has_long_bands = self.tiling.cuts.iter().skip_while(|cut| cut.step == 1).skip(1).any(|cut| cut.tiles() > 1);
        let is_packed = has_long_bands && (!is_linear || matches!(destination, Destination::AnyOrder(_)));
        if is_packed != self.tiling.packed_len.is_some() {
            self.tiling.place_outputs(is_packed);
            self.workers().for_each(Worker::forget_tiling);
        }
        match destination {
            Destination::Slice(out) if is_linear => self.compute(algebra, job, 0..self.tiling.bands, out),
            Destination::InOrder(sink) | Destination::AnyOrder(sink) if is_linear => {
                self.by_bands(algebra, job, &mut |_, first, band| send(sink, first, band))
            }
            Destination::Slice(out) => {
                out.fill(algebra.zero_out());
                self.by_bands(algebra, job, &mut |algebra, first, band| {
                    fold(algebra, spans, first, band, out);
                    Ok(())
                })
            }
            Destination::InOrder(sink) | Destination::AnyOrder(sink) => {
                let mut folded = std::mem::replace(&mut self.folded, Buffer::new());
                folded.grow(job.outputs(), algebra.zero_out())?;
                self.run(algebra, job, Destination::Slice(&mut folded[..job.outputs()]))?;
                self.folded = folded;
                send(sink, 0, &self.folded[..job.outputs()])
            }
        }
    }

    /// Hands the outputs of the linear product to `receive`, a few bands at a time.
    fn by_bands(&mut self, algebra: &mut A, job: &Job<A::In>, receive: Receiver<A>) -> Result<()> {
        let (bands, threads) = (self.tiling.bands, usable_threads(job.threads, self.tiling.nanos));
        let at_once =
            if threads == 1 { 1 } else { threads * (bands as f32 * ROUND_NANOS / self.tiling.nanos).max(2.0) as usize };
        let mut buffer = std::mem::replace(&mut self.band, Buffer::new());
        for first in (0..bands).step_by(at_once) {
            let some = first..bands.min(first + at_once);
            let outputs = self.tiling.first_output(some.start)..self.tiling.first_output(some.end);
            buffer.grow(outputs.len(), algebra.zero_out())?;
            self.compute(algebra, job, some.clone(), &mut buffer[..outputs.len()])?;
            match self.tiling.packed_len {
                None => receive(algebra, outputs.start, &buffer[..outputs.len()])?,
                Some(len) => some.zip(buffer.chunks(len)).try_for_each(|(tile, outputs)| {
                    self.tiling.for_each_packed_row(tile, outputs, |first, row| receive(algebra, first, row))
                })?,
            }
        }
        self.band = buffer;
        Ok(())
    }

    /// Computes some bands of the linear product.
    fn compute(&mut self, algebra: &mut A, job: &Job<A::In>, bands: Range<usize>, out: &mut [A::Out]) -> Result<()> {
        if bands.start == 0 && !(std::mem::replace(&mut self.holds_kernel, job.same_kernel) && job.same_kernel) {
            self.workers().for_each(Worker::forget_kernels);
        }
        let Self { tiling, steps: [a_steps, b_steps], worker, helpers, costs, .. } = self;
        let lens = |side: usize| job.spans().iter().map(move |span| span.lens[side]);
        let a = match job.a {
            Input::Slice(values) => Grid::of_slice(values, lens(0), a_steps),
            Input::Grid(grid) => grid,
        };
        let b = Grid::of_slice(job.b, lens(1), b_steps);
        let (signal, row_major, kernel) = match job.a {
            _ if costs.is_some_and(|costs| costs.swapped) => (b, Some(job.b), a),
            Input::Slice(values) => (a, Some(values), b),
            Input::Grid(_) => (a, None, b),
        };

        // Threads take bands if there are enough, and otherwise share each product.
        let threads = usable_threads(job.threads, tiling.nanos);
        let in_product =
            if let Way::Product { shape, .. } = tiling.way { usable_threads(job.threads, shape.nanos) } else { 1 };
        let by_bands = in_product == 1 || bands.len() >= 2 * threads;
        let keeps_kernels = job.same_kernel || tiling.products() > (tiling.kernels * tiling.pieces()) as f32;
        let task =
            Task { tiling, signal, row_major, kernel, keeps_kernels, threads: if by_bands { 1 } else { in_product } };

        let count = if by_bands { threads.min(bands.len()) - 1 } else { 0 };
        helpers.resize_with(count.max(helpers.len()), || (algebra.helper(), Worker::new()));
        helpers[..count].iter_mut().for_each(|(helper, _)| helper.follow(algebra));
        share(&task, bands, out, (algebra, worker), &mut helpers[..count])
    }
}

/// Deals bands out among one worker and its helpers.
fn share<A: Algebra>(
    task: &Task<A::In>,
    bands: Range<usize>,
    out: &mut [A::Out],
    (algebra, worker): (&mut A, &mut Worker<A>),
    helpers: &mut [(A, Worker<A>)],
) -> Result<()> {
    let (tiling, workers) = (task.tiling, helpers.len() + 1);
    let (ours, theirs) = helpers.split_at_mut((workers - 1) / 2);
    let Some(((their_algebra, their_worker), theirs)) = theirs.split_first_mut() else {
        return worker.run(algebra, task, bands.start * tiling.tiles_in_band..bands.end * tiling.tiles_in_band, out);
    };
    let middle = bands.start + bands.len() * (ours.len() + 1) / workers;
    let (low, high) = out.split_at_mut(tiling.first_output(middle) - tiling.first_output(bands.start));
    let results = join(
        || share(task, bands.start..middle, low, (algebra, worker), ours),
        || share(task, middle..bands.end, high, (their_algebra, their_worker), theirs),
    );
    results.0.and(results.1)
}

fn send<T: Copy + Sync>(sink: Sink<T>, first: usize, outputs: &[T]) -> Result<()> {
    let write = |offset: usize, out: &mut [T]| out.copy_from_slice(&outputs[offset..][..out.len()]);
    sink(Outputs { range: first..first + outputs.len(), threads: 1, write: &write })
}

/// Adds outputs of the linear product, from `position` on, to the wrapped one.
fn fold<A: Algebra>(algebra: &A, spans: &[Span], mut position: usize, mut outputs: &[A::Out], folded: &mut [A::Out]) {
    while !outputs.is_empty() {
        let (mut rest, mut place, mut pitch, mut subtract, mut count) = (position, 0, 1, false, None);
        for span in spans.iter().rev() {
            let (len, period) = (span.window().len(), span.target.len());
            let (index, (wrapped, negated)) = (rest % len, span.folded(rest % len));
            // Neighbours stay neighbours until the row or the period ends.
            count.get_or_insert((len - index).min(period - wrapped).min(outputs.len()));
            (rest, place, pitch, subtract) = (rest / len, place + wrapped * pitch, pitch * period, subtract ^ negated);
        }
        let (run, later) = outputs.split_at(count.unwrap_or(1));
        folded[place..].iter_mut().zip(run).for_each(|(sum, &term)| *sum = algebra.accumulate(*sum, term, subtract));
        (position, outputs) = (position + run.len(), later);
    }
}
