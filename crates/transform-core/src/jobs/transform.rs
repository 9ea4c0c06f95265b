//! One transform whose length is a power of two, down to single values.
//!
//! The data is transposed at the root, so a vector ends up holding `WIDTH`
//! consecutive frequencies, and sorting moves whole vectors.

use alloc::boxed::Box;

use super::across::Across;
use super::four_step::FourStep;
use crate::Result;
use crate::butterfly::{FORWARD, INVERSE, butterflies};
use crate::interface::transformer::{Direction, Lines, Order, Transformer, Workspace};
use crate::machine::signals::Signals;
use crate::machine::unrolled::unrolled;
use crate::network::leaf::multiply_pointwise;
use crate::network::passes::{ByLane, run_layers};
use crate::network::transpose::{merge_from_lanes, reversed, split_into_lanes, transpose_squares};
use crate::network::twiddles::Tables;
use crate::ring::lanes::Lanes;
use crate::ring::powers::inverse_power_of_two;

/// The layers that are done in the same pass as the sort.
const SORTING_LAYERS: u32 = 2;
const SORTING_RADIX: usize = 1 << SORTING_LAYERS;

/// The transform of these signals. Unless they suit a lane each, their length must have
/// two factors of at least `WIDTH`. It must be [smooth](crate::backend::is_smooth), or a power of two.
pub fn transformer<L: Lanes>(ring: L, lines: Lines) -> Result<Box<dyn Transformer<L::Element>>> {
    if lines.suit_lanes(L::WIDTH) {
        return Ok(Box::new(Across::new(ring, lines)?));
    }
    if !lines.len.is_power_of_two() {
        return Ok(if const { L::WIDTH == 1 } {
            Box::new(Across::new(ring, lines)?)
        } else {
            Box::new(FourStep::new(ring, lines.len)?)
        });
    }
    let log_len = lines.len.ilog2();
    let lane_layers = log_len - L::WIDTH.ilog2();
    Ok(Box::new(Dft {
        tables: Tables::new(&ring, 0, 0, lane_layers)?,
        scale: ring.twiddle(inverse_power_of_two(ring.exact(), log_len)),
        lane_layers,
        ring,
    }))
}

struct Dft<L: Lanes> {
    ring: L,
    tables: Tables<L>,
    scale: L::Twiddle,
    lane_layers: u32,
}

impl<L: Lanes> Dft<L> {
    fn forward(&self, data: &mut [L::Element], order: Order, vectors: &mut [L::Vector]) {
        let (ring, table) = (&self.ring, &self.tables.forward);
        let input = &*data;
        split_into_lanes(
            ring,
            #[inline(always)]
            move |ring, index| ring.load(&input[index * L::WIDTH..][..L::WIDTH]),
            vectors,
            &table.shared,
            1,
        );
        if order == Order::Natural && self.lane_layers >= SORTING_LAYERS {
            run_layers::<L, _, FORWARD>(ring, vectors, ByLane(&table.lanes), self.lane_layers - SORTING_LAYERS);
            return sorting_pass::<L, FORWARD>(ring, vectors, &table.lanes, data, self.scale);
        }
        run_layers::<L, _, FORWARD>(ring, vectors, ByLane(&table.lanes), self.lane_layers);
        plain_pass::<L, FORWARD>(ring, vectors, data, order, self.scale);
    }

    fn inverse(&self, data: &mut [L::Element], order: Order, vectors: &mut [L::Vector]) {
        let (ring, table) = (&self.ring, self.tables.inverse());
        if order == Order::Natural && self.lane_layers >= SORTING_LAYERS {
            sorting_pass::<L, INVERSE>(ring, vectors, &table.lanes, data, self.scale);
            run_layers::<L, _, INVERSE>(ring, vectors, ByLane(&table.lanes), self.lane_layers - SORTING_LAYERS);
        } else {
            plain_pass::<L, INVERSE>(ring, vectors, data, order, self.scale);
            run_layers::<L, _, INVERSE>(ring, vectors, ByLane(&table.lanes), self.lane_layers);
        }
        merge_from_lanes(
            ring,
            vectors,
            #[inline(always)]
            move |ring, index, vector| ring.store(vector, &mut data[index * L::WIDTH..][..L::WIDTH]),
            &table.shared,
            1,
        );
    }
}

impl<L: Lanes> Transformer<L::Element> for Dft<L> {
    fn scratch_len(&self) -> usize {
        L::WIDTH << self.lane_layers
    }

    fn nanos(&self) -> f32 {
        L::BUTTERFLY_NANOS * (self.scratch_len().ilog2() + 2) as f32 * (1_u64 << self.lane_layers) as f32 / 2.0
    }

    fn transform(
        &self,
        mut signals: Signals<L::Element>,
        direction: Direction,
        workspace: Workspace<L::Element>,
    ) -> Result<()> {
        let vectors = L::as_vectors(&mut workspace.buffer[..self.scratch_len()]);
        for block in 0..signals.blocks() {
            let [signal] = signals.runs(block, 1);
            match direction {
                Direction::Forward(order) => self.forward(signal, order, vectors),
                Direction::Inverse(order) => self.inverse(signal, order, vectors),
            }
        }
        Ok(())
    }

    fn multiply_pointwise(&self, a: &mut [L::Element], b: &[L::Element]) {
        multiply_pointwise(&self.ring, a, b);
    }
}

/// The last layers, between `vectors` and values in natural order. It takes the
/// blocks in bit-reversed order, so that `values` is swept from front to back.
fn sorting_pass<L: Lanes, const DIRECTION: bool>(
    ring: &L,
    vectors: &mut [L::Vector],
    table: &[L::Twiddles],
    values: &mut [L::Element],
    scale: L::Twiddle,
) {
    ring.vectorize(#[inline(always)] move |ring| {
        let blocks = vectors.as_chunks_mut::<SORTING_RADIX>().0;
        let count = blocks.len();
        for index in 0..count {
            let block = reversed(index, count.ilog2());
            let place = |row: usize| (reversed(row, SORTING_LAYERS) * count + index) * L::WIDTH;
            let mut rows = blocks[block];
            if DIRECTION == INVERSE {
                unrolled!(for row in 0..SORTING_RADIX, at most 4 => { rows[row] = ring.scale(ring.load(&values[place(row)..][..L::WIDTH]), scale) });
            }
            butterflies::<L, SORTING_RADIX, DIRECTION>(ring, &mut rows, #[inline(always)] |layer, part| Some(table[((count + block) << layer) + part]));
            if DIRECTION == FORWARD {
                unrolled!(for row in 0..SORTING_RADIX, at most 4 => { ring.store(rows[row], &mut values[place(row)..][..L::WIDTH]) });
            } else {
                blocks[block] = rows;
            }
        }
    });
}

/// Moves values out of `vectors` or into it, in bit-reversed order, which for two vectors is natural order too.
fn plain_pass<L: Lanes, const DIRECTION: bool>(
    ring: &L,
    vectors: &mut [L::Vector],
    values: &mut [L::Element],
    order: Order,
    scale: L::Twiddle,
) {
    let transposed = order == Order::BitReversed && L::WIDTH > 1;
    if transposed && DIRECTION == FORWARD {
        transpose_squares(ring, vectors);
    }
    let moved = &mut *vectors;
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let squares = moved.len() / L::WIDTH;
            for (index, values) in values.chunks_exact_mut(L::WIDTH).enumerate() {
                let row = reversed(index >> squares.trailing_zeros(), L::WIDTH.ilog2());
                let vector = &mut moved[if transposed { (index & (squares - 1)) * L::WIDTH + row } else { index }];
                if DIRECTION == FORWARD {
                    ring.store(*vector, values);
                } else {
                    *vector = ring.scale(ring.load(values), scale);
                }
            }
        },
    );
    if transposed && DIRECTION == INVERSE {
        transpose_squares(ring, vectors);
    }
}
