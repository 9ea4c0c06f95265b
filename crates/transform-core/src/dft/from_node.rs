//! Transforms of a [`Subtree`]. No twiddle is known to be 1, and the inverse has a table of its own.

use super::batched::strip_width;
use crate::Result;
use crate::interface::transformer::{
    Direction, Group, LONGEST_PLANNED_LEAF, Lines, Order, Subtree, Transformer, Workspace,
};
use crate::pass::base_case::{multiply_leaves, multiply_pointwise};
use crate::pass::edge::{lanes, strip_columns};
use crate::pass::passes::{ByLane, ByNode, run_layers};
use crate::pass::sorting::{merge_signal, plain_pass, split_signal};
use crate::pass::transpose::{reversed, transpose_squares};
use crate::pass::twiddles::Tables;
use crate::ring::packed::{FORWARD, INVERSE, PackedRing, Root};
use crate::ring::powers::inverse_power_of_two;
use crate::support::signals::Signals;
use crate::support::unrolled::with_width;

pub(super) struct FromNode<P: PackedRing> {
    ring: P,
    len: usize,
    leaf: usize,
    /// The most vectors in a row of a strip, if each signal has a lane.
    strip_width: Option<usize>,
    /// The layers that are not part of a transposition.
    layers: u32,
    tables: Tables<P>,
    scale: P::Twiddle,
    correction: P::Twiddle,
}

impl<P: PackedRing> FromNode<P> {
    /// For a subtree that fits the vectors of `ring`.
    pub fn new(ring: P, subtree: &Subtree<Root<P>>) -> Result<Self> {
        let Subtree { lines: Lines { len, stride, .. }, leaf, start, ref shifts } = *subtree;
        let (all, strip_width) =
            ((len / leaf).ilog2(), (stride >= P::WIDTH.max(2)).then(|| strip_width::<P>(len, stride)));
        let shared = if strip_width.is_some() { all } else { P::WIDTH.ilog2() };
        Ok(Self {
            len,
            leaf,
            strip_width,
            layers: if strip_width.is_some() { all } else { all - shared },
            tables: Tables::shifted(&ring, start, [&shifts[0], &shifts[1]], shared, all - shared)?,
            scale: ring.twiddle(inverse_power_of_two(ring.exact(), all)),
            correction: ring.twiddle(ring.product_correction()),
            ring,
        })
    }

    /// One signal, with a residue in each lane.
    fn contiguous<const WIDTH: usize>(
        &self,
        signal: &mut [P::Element],
        direction: Direction,
        vectors: &mut [P::Vector],
    ) {
        let (ring, forward, inverse) = (&self.ring, &self.tables.forward, self.tables.inverse());
        match direction {
            Direction::Forward(order) => {
                ring.vectorize(
                    #[inline(always)]
                    |ring| split_signal::<P, WIDTH, false>(ring, signal, vectors, &forward.shared, None),
                );
                run_layers::<P, _, FORWARD>(ring, vectors, ByLane(&forward.lanes), self.layers);
                plain_pass::<P, FORWARD>(ring, vectors, signal, order, self.scale);
            }
            Direction::Inverse(order) => {
                plain_pass::<P, INVERSE>(ring, vectors, signal, order, self.scale);
                run_layers::<P, _, INVERSE>(ring, vectors, ByLane(&inverse.lanes), self.layers);
                ring.vectorize(
                    #[inline(always)]
                    |ring| merge_signal::<P, WIDTH, false>(ring, vectors, signal, &inverse.shared),
                );
            }
        }
    }

    /// A strip of signals, with a lane for each.
    fn columns(&self, signals: &mut Signals<P::Element>, direction: Direction, strip: &mut [P::Vector]) {
        let (ring, columns) = (&self.ring, signals.columns());
        let (width, is_inverse) = (columns.div_ceil(P::WIDTH), matches!(direction, Direction::Inverse(_)));
        let (strip, scale) = (&mut strip[..width * self.len], self.scale);
        let place = |row, is_sorted: bool| if is_sorted { reversed(row, self.layers) } else { row };
        ring.vectorize(
            #[inline(always)]
            |ring| {
                for (row, vectors) in strip.chunks_exact_mut(width).enumerate() {
                    let elements = signals.row(0, place(row, direction == Direction::Inverse(Order::Natural)));
                    for (index, vector) in vectors.iter_mut().enumerate() {
                        let loaded = ring.load(&elements[lanes::<P>(index, columns)]);
                        *vector = if is_inverse { ring.scale(loaded, scale) } else { loaded };
                    }
                }
            },
        );
        if is_inverse {
            run_layers::<P, _, INVERSE>(ring, strip, ByNode(&self.tables.inverse().shared), self.layers);
        } else {
            run_layers::<P, _, FORWARD>(ring, strip, ByNode(&self.tables.forward.shared), self.layers);
        }
        ring.vectorize(
            #[inline(always)]
            |ring| {
                for (row, vectors) in strip.chunks_exact(width).enumerate() {
                    let elements = signals.row(0, place(row, direction == Direction::Forward(Order::Natural)));
                    for (index, &vector) in vectors.iter().enumerate() {
                        ring.store(vector, &mut elements[lanes::<P>(index, columns)]);
                    }
                }
            },
        );
    }

    /// Transposes a few squares of the signals at a time, so that each lane has whole pairs of leaves.
    fn multiply_by_leaves<const WIDTH: usize>(&self, a: &mut [P::Element], b: &[P::Element]) {
        let (ring, lane_len, pair) = (&self.ring, self.len / WIDTH, 2 * self.leaf);
        let group = (1..=pair).map(|squares| squares * WIDTH).find(|len| len % pair == 0).unwrap_or(pair);
        let twiddles = &self.tables.forward.lanes[lane_len / pair..];
        let mut space = [[[ring.zero(); WIDTH]; 2 * LONGEST_PLANNED_LEAF]; 2];
        let [x, y] = space.each_mut().map(|squares| &mut squares.as_flattened_mut()[..group]);
        for (a, b) in a.chunks_exact_mut(self.len).zip(b.chunks_exact(self.len)) {
            for (twiddles, first) in twiddles.chunks_exact(group / pair).zip((0..).step_by(group)) {
                let place =
                    |index: usize| reversed(index % WIDTH, WIDTH.ilog2()) * lane_len + first + index / WIDTH * WIDTH;
                for (vectors, signal) in [(&mut *x, &*a), (&mut *y, b)] {
                    ring.vectorize(
                        #[inline(always)]
                        |ring| {
                            for (index, vector) in vectors.iter_mut().enumerate() {
                                *vector = ring.load(&signal[place(index)..]);
                            }
                        },
                    );
                    transpose_squares(ring, vectors);
                }
                multiply_leaves(ring, x, y, twiddles);
                transpose_squares(ring, x);
                ring.vectorize(
                    #[inline(always)]
                    |ring| {
                        for (index, &vector) in x.iter().enumerate() {
                            ring.store(ring.scale(vector, self.correction), &mut a[place(index)..]);
                        }
                    },
                );
            }
        }
    }
}

impl<P: PackedRing> Transformer<P::Element> for FromNode<P> {
    fn group(&self) -> Option<Group> {
        self.strip_width.and(Some(Group { columns: P::WIDTH, contiguous: None }))
    }

    fn scratch_len(&self) -> usize {
        self.strip_width.map_or(1, |width| width * P::WIDTH) * self.len
    }

    fn nanos(&self) -> f32 {
        P::TUNING.butterfly_nanos * (self.len.ilog2() + 3) as f32 * self.len as f32 / (2 * P::WIDTH) as f32
    }

    fn transform(
        &self,
        mut signals: Signals<P::Element>,
        direction: Direction,
        workspace: Workspace<P::Element>,
    ) -> Result<()> {
        let vectors = P::vectors_mut(&mut workspace.buffer[..self.scratch_len()]);
        while signals.blocks() > 0 {
            let mut block = signals.split_off_blocks(1);
            let Some(width) = self.strip_width else {
                let [signal] = block.runs(0, 1);
                with_width!(WIDTH of P => self.contiguous::<WIDTH>(signal, direction, vectors));
                continue;
            };
            while block.columns() > 0 {
                self.columns(
                    &mut block.split_off_columns(strip_columns::<P>(block.columns(), width)),
                    direction,
                    vectors,
                );
            }
        }
        Ok(())
    }

    fn multiply_pointwise(&self, a: &mut [P::Element], b: &[P::Element]) {
        match self.leaf {
            1 => multiply_pointwise(&self.ring, a, b),
            _ => with_width!(WIDTH of P => self.multiply_by_leaves::<WIDTH>(a, b)),
        }
    }
}
