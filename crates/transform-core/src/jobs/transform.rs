//! One transform whose length is a power of two, down to single values.
//!
//! The data is transposed at the root, so a vector ends up holding `WIDTH`
//! consecutive frequencies, and sorting moves whole vectors.

use alloc::boxed::Box;

use super::across::Across;
use super::four_step::FourStep;
use super::short::{SHORT_LEN, Short};
use crate::Result;
use crate::butterfly::{FORWARD, INVERSE, butterflies};
use crate::interface::transformer::{Direction, Lines, Order, Transformer, Workspace};
use crate::machine::buffer::Buffer;
use crate::machine::unrolled::{unrolled, with_width};
use crate::network::leaf::multiply_pointwise;
use crate::network::passes::{ByLane, run_layers, split_rows};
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
    if const { L::WIDTH == 1 } && lines.len <= SHORT_LEN {
        return Ok(Box::new(Short::new(ring, log_len)));
    }
    let lane_layers = log_len - L::WIDTH.ilog2();
    let (tables, bits) = (Tables::new(&ring, 0, 0, lane_layers)?, lane_layers.saturating_sub(SORTING_LAYERS));
    let mut blocks = Buffer::filled(1 << bits, 0)?;
    blocks.iter_mut().enumerate().for_each(|(index, block)| *block = reversed(index, bits));
    Ok(Box::new(Dft {
        tables,
        blocks,
        scale: ring.twiddle(inverse_power_of_two(ring.exact(), log_len)),
        lane_layers,
        ring,
    }))
}

struct Dft<L: Lanes> {
    ring: L,
    tables: Tables<L>,
    /// The blocks of the sorting pass, in bit-reversed order.
    blocks: Buffer<usize>,
    scale: L::Twiddle,
    lane_layers: u32,
}

impl<L: Lanes> Dft<L> {
    fn forward<const WIDTH: usize>(&self, data: &mut [[L::Element; WIDTH]], order: Order, vectors: &mut [L::Vector]) {
        let (ring, table) = (&self.ring, &self.tables.forward);
        split_into_lanes::<L, _, WIDTH>(
            ring,
            data,
            #[inline(always)]
            |ring, elements| ring.load(elements),
            vectors,
            &table.shared,
            1,
        );
        if order == Order::Natural && self.lane_layers >= SORTING_LAYERS {
            run_layers::<L, _, FORWARD>(ring, vectors, ByLane(&table.lanes), self.lane_layers - SORTING_LAYERS);
            return self.sorting_pass::<WIDTH, FORWARD>(vectors, &table.lanes, data);
        }
        run_layers::<L, _, FORWARD>(ring, vectors, ByLane(&table.lanes), self.lane_layers);
        plain_pass::<L, FORWARD>(ring, vectors, data.as_flattened_mut(), order, self.scale);
    }

    fn inverse<const WIDTH: usize>(&self, data: &mut [[L::Element; WIDTH]], order: Order, vectors: &mut [L::Vector]) {
        let (ring, table) = (&self.ring, self.tables.inverse());
        if order == Order::Natural && self.lane_layers >= SORTING_LAYERS {
            self.sorting_pass::<WIDTH, INVERSE>(vectors, &table.lanes, data);
            run_layers::<L, _, INVERSE>(ring, vectors, ByLane(&table.lanes), self.lane_layers - SORTING_LAYERS);
        } else {
            plain_pass::<L, INVERSE>(ring, vectors, data.as_flattened_mut(), order, self.scale);
            run_layers::<L, _, INVERSE>(ring, vectors, ByLane(&table.lanes), self.lane_layers);
        }
        merge_from_lanes::<L, _, WIDTH>(
            ring,
            vectors,
            data,
            #[inline(always)]
            |ring, vector, elements| ring.store(vector, elements),
            &table.shared,
            1,
        );
    }

    /// The last layers, between `vectors` and values in natural order. It takes the
    /// blocks in bit-reversed order, so that `values` is swept from front to back.
    fn sorting_pass<const WIDTH: usize, const DIRECTION: bool>(
        &self,
        vectors: &mut [L::Vector],
        table: &[L::Twiddles],
        mut values: &mut [[L::Element; WIDTH]],
    ) {
        let (order, scale) = (&self.blocks[..], self.scale);
        self.ring.vectorize(#[inline(always)] move |ring| {
            let count = order.len();
            let blocks = &mut vectors.as_chunks_mut::<SORTING_RADIX>().0[..count];
            let (upper, lower) = (&table[count..][..count], &table.as_chunks::<2>().0[count..][..count]);
            let quarters = split_rows::<_, SORTING_RADIX>(&mut values, count);
            for (index, &block) in order.iter().enumerate() {
                let mut rows = blocks[block];
                if DIRECTION == INVERSE {
                    unrolled!(for row in 0..SORTING_RADIX, at most 4 => { rows[row] = ring.scale(ring.load(&quarters[reversed(row, SORTING_LAYERS)][index]), scale) });
                }
                butterflies::<L, SORTING_RADIX, DIRECTION>(ring, &mut rows, #[inline(always)] |layer, part| Some(if layer == 0 { upper[block] } else { lower[block][part] }));
                if DIRECTION == FORWARD {
                    unrolled!(for row in 0..SORTING_RADIX, at most 4 => { ring.store(rows[row], &mut quarters[reversed(row, SORTING_LAYERS)][index]) });
                } else {
                    blocks[block] = rows;
                }
            }
        });
    }
}

impl<L: Lanes> Transformer<L::Element> for Dft<L> {
    fn scratch_len(&self) -> usize {
        L::WIDTH << self.lane_layers
    }

    fn nanos(&self) -> f32 {
        L::BUTTERFLY_NANOS * (self.scratch_len().ilog2() + 2) as f32 * (1_u64 << self.lane_layers) as f32 / 2.0
    }

    fn transform_one(
        &self,
        signal: &mut [L::Element],
        direction: Direction,
        workspace: Workspace<L::Element>,
    ) -> Result<()> {
        let vectors = L::vectors_mut(&mut workspace.buffer[..signal.len()]);
        with_width!(WIDTH of L => match direction {
            Direction::Forward(order) => self.forward::<WIDTH>(signal.as_chunks_mut().0, order, vectors),
            Direction::Inverse(order) => self.inverse::<WIDTH>(signal.as_chunks_mut().0, order, vectors),
        });
        Ok(())
    }

    fn multiply_pointwise(&self, a: &mut [L::Element], b: &[L::Element]) {
        multiply_pointwise(&self.ring, a, b);
    }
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
