//! Transforms every signal along one axis of an array, however they lie and however many there are.

use alloc::boxed::Box;

use super::scratch::{Scratch, Worker};
use crate::Result;
use crate::interface::transformer::{Direction, Group, Lines, Needs, Transformer, Workspace};
use crate::support::float_state::FloatState;
use crate::support::signals::Signals;
use crate::support::threads::{join, usable_threads};

/// Signals that are transformed one at a time are gathered this many at once, to use whole cache lines.
const GATHERED: usize = 8;

/// The transform along one axis.
pub struct Axis<E> {
    lines: Lines,
    transformer: Box<dyn Transformer<E>>,
    needs: Needs,
    zero: E,
}

impl<E: Copy + Send + Sync> Axis<E> {
    /// `transformer` must have been made for `lines`.
    pub fn new(lines: Lines, transformer: Box<dyn Transformer<E>>, zero: E) -> Self {
        Self { lines, needs: transformer.needs(), transformer, zero }
    }

    /// The signals that it is for.
    pub fn lines(&self) -> Lines {
        self.lines
    }

    /// What does the work.
    pub fn transformer(&self) -> &dyn Transformer<E> {
        &*self.transformer
    }

    /// Allocates what one thread needs, for blocks with no gaps between them.
    pub fn reserve(&self, scratch: &mut Scratch<E>) -> Result<()> {
        let Lines { stride, count, .. } = self.lines;
        let has_leftovers = match self.needs.group {
            None => stride > 1,
            Some(group) if stride == 1 => group.contiguous.is_none_or(|multiple| !count.is_multiple_of(multiple)),
            Some(group) => stride < group.columns,
        };
        let staged = if has_leftovers { self.staged_signals() * self.lines.len } else { 0 };
        scratch.workers(1)?[0].reserve(self.needs.scratch_len, staged, self.zero)
    }

    /// Transforms the block of signals that starts each `pitch` elements of `data`, on at most `threads` threads.
    #[inline(always)]
    pub fn run(
        &self,
        data: &mut [E],
        pitch: usize,
        direction: Direction,
        threads: usize,
        scratch: &mut Scratch<E>,
    ) -> Result<()> {
        if self.lines.count != 1 {
            return self.run_many(data, pitch, direction, threads, scratch);
        }
        self.transformer.transform_one(
            &mut data[..self.lines.len],
            direction,
            scratch.workspace(self.needs.scratch_len, self.zero)?,
        )
    }

    /// Transforms the only signal into its values in natural order.
    #[inline]
    pub fn forward_from(&self, source: &[E], values: &mut [E], scratch: &mut Scratch<E>) -> Result<()> {
        self.transformer.forward_from(source, values, scratch.workspace(self.needs.scratch_len, self.zero)?)
    }

    #[inline(never)]
    fn run_many(
        &self,
        data: &mut [E],
        pitch: usize,
        direction: Direction,
        threads: usize,
        scratch: &mut Scratch<E>,
    ) -> Result<()> {
        let Lines { len, stride, count } = self.lines;
        if count == 0 {
            return Ok(());
        }
        let _state = FloatState::standard();
        let threads = usable_threads(threads, count as f32 * self.needs.nanos);
        self.share(Signals::new(data, pitch, len, stride), direction, scratch.workers(threads)?)
    }

    /// Deals the signals out. A lane does the same arithmetic wherever it is, so the cuts change no bits.
    fn share(&self, mut signals: Signals<E>, direction: Direction, workers: &mut [Worker<E>]) -> Result<()> {
        if let [worker] = workers {
            return self.work(signals, direction, worker);
        }
        let Group { columns, contiguous } = self.needs.group.unwrap_or(Group { columns: 1, contiguous: None });
        let (blocks, multiple) = (signals.blocks(), contiguous.unwrap_or(columns));
        let front = if signals.is_contiguous() {
            signals.split_off_blocks(blocks / 2 / multiple * multiple)
        } else if blocks.is_multiple_of(2) || blocks * columns > signals.columns() {
            signals.split_off_blocks(blocks / 2)
        } else {
            signals.split_off_columns(signals.columns() / 2 / columns * columns)
        };
        let (some, others) = workers.split_at_mut(workers.len() / 2);
        let results = join(|| self.share(front, direction, some), || self.share(signals, direction, others));
        results.0.and(results.1)
    }

    /// Transforms in place the signals that the transformer takes as they lie, and gathers the others.
    fn work(&self, mut signals: Signals<E>, direction: Direction, worker: &mut Worker<E>) -> Result<()> {
        worker.reserve(self.needs.scratch_len, 0, self.zero)?;
        let in_place = match self.needs.group {
            None if signals.is_contiguous() => {
                return self.transformer.transform(signals, direction, worker.workspace());
            }
            Some(Group { columns, contiguous: Some(multiple) })
                if signals.is_packed() || (signals.is_contiguous() && multiple == columns) =>
            {
                signals.split_off_blocks(signals.blocks() / multiple * multiple)
            }
            Some(group) if !signals.is_contiguous() && signals.columns() >= group.columns => {
                signals.split_off_blocks(signals.blocks())
            }
            _ => signals.split_off_blocks(0),
        };
        self.transformer.transform(in_place, direction, worker.workspace())?;
        self.work_on_copies(signals, direction, worker)
    }

    fn staged_signals(&self) -> usize {
        self.needs.group.map_or(GATHERED.min(self.lines.stride), |group| group.columns)
    }

    fn work_on_copies(&self, mut signals: Signals<E>, direction: Direction, worker: &mut Worker<E>) -> Result<()> {
        let (len, most, total) = (self.lines.len, self.staged_signals(), signals.blocks() * signals.columns());
        for first in (0..total).step_by(most) {
            worker.reserve(0, most * len, self.zero)?;
            let count = most.min(total - first);
            let (staged, strides) = match self.needs.group {
                Some(_) => (&mut worker.staged[..most * len], [1, most]),
                None => (&mut worker.staged[..count * len], [len, 1]),
            };
            if count < most {
                staged.fill(self.zero);
            }
            for_each_element(&mut signals, len, first, count, strides, |element, place| staged[place] = *element);
            let copies = Signals::new(staged, len * strides[1], len, strides[1]);
            self.transformer.transform(
                copies,
                direction,
                Workspace { buffer: &mut worker.buffer, state: &mut worker.state },
            )?;
            for_each_element(&mut signals, len, first, count, strides, |element, place| *element = staged[place]);
        }
        Ok(())
    }
}

/// Visits `count` signals from `first` on, with the places that `strides` give their numbers and indices.
#[inline]
fn for_each_element<E>(
    signals: &mut Signals<E>,
    len: usize,
    first: usize,
    count: usize,
    strides: [usize; 2],
    mut visit: impl FnMut(&mut E, usize),
) {
    let mut done = 0;
    while done < count {
        let (block, column) = ((first + done) / signals.columns(), (first + done) % signals.columns());
        let columns = column..signals.columns().min(column + count - done);
        for index in 0..len {
            for (element, signal) in signals.row(block, index)[columns.clone()].iter_mut().zip(done..) {
                visit(element, signal * strides[0] + index * strides[1]);
            }
        }
        done += columns.len();
    }
}
