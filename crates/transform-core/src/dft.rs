//! The whole transform, down to single values.
//!
//! The data is turned at the root, so a vector ends up holding `WIDTH`
//! consecutive frequencies, and sorting moves whole vectors.

use alloc::boxed::Box;

use crate::Result;
use crate::backend::{Buffer, Lanes, Order, Transformer, inverse_power_of_two};
use crate::butterfly::{FORWARD, INVERSE};
use crate::leaf::pointwise;
use crate::passes::lane_layers;
use crate::turn::{reversed, transpose_squares, turn, turn_back};
use crate::twiddles::Tables;

/// The transform of length `2^log_len`, which must be at least `WIDTH²`.
pub fn transformer<L: Lanes>(ring: L, log_len: u32) -> Result<Box<dyn Transformer<L::Element>>> {
    let lane_layers = log_len - L::WIDTH.ilog2();
    Ok(Box::new(Dft {
        turned: Buffer::filled(
            1 << lane_layers,
            ring.vectorize(
                #[inline(always)]
                move |ring| ring.zero(),
            ),
        )?,
        tables: Tables::new(&ring, 0, 0, lane_layers)?,
        scale: ring.twiddle(inverse_power_of_two(ring.exact(), log_len)),
        lane_layers,
        ring,
    }))
}

struct Dft<L: Lanes> {
    ring: L,
    tables: Tables<L>,
    turned: Buffer<L::Vector>,
    scale: L::Twiddle,
    lane_layers: u32,
}

impl<L: Lanes> Transformer<L::Element> for Dft<L> {
    fn forward(&mut self, data: &mut [L::Element], order: Order) {
        let (ring, table, turned) = (&self.ring, &self.tables.forward, &mut self.turned[..]);
        let input = &*data;
        turn(
            ring,
            #[inline(always)]
            move |ring, index| ring.load(&input[index * L::WIDTH..][..L::WIDTH]),
            turned,
            &table.shared,
            1,
        );
        lane_layers::<L, FORWARD>(ring, turned, &table.lanes, 1, self.lane_layers);
        if order == Order::BitReversed {
            transpose_squares(ring, turned);
        }
        let (bits, turned) = (self.lane_layers, &*turned);
        ring.vectorize(
            #[inline(always)]
            move |ring| {
                for (index, values) in data.chunks_exact_mut(L::WIDTH).enumerate() {
                    ring.store(turned[position::<L>(index, bits, order)], values);
                }
            },
        );
    }

    fn inverse(&mut self, data: &mut [L::Element], order: Order) {
        let (ring, table, turned) = (&self.ring, self.tables.inverse(), &mut self.turned[..]);
        let (bits, scale, input, output) = (self.lane_layers, self.scale, &*data, &mut *turned);
        ring.vectorize(
            #[inline(always)]
            move |ring| {
                for (index, values) in input.chunks_exact(L::WIDTH).enumerate() {
                    output[position::<L>(index, bits, order)] = ring.scale(ring.load(values), scale);
                }
            },
        );
        if order == Order::BitReversed {
            transpose_squares(ring, turned);
        }
        lane_layers::<L, INVERSE>(ring, turned, &table.lanes, 1, self.lane_layers);
        turn_back(
            ring,
            turned,
            #[inline(always)]
            move |ring, index, vector| ring.store(vector, &mut data[index * L::WIDTH..][..L::WIDTH]),
            &table.shared,
            1,
        );
    }

    fn multiply_pointwise(&self, a: &mut [L::Element], b: &[L::Element]) {
        let correction = self.ring.twiddle(self.ring.product_correction());
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                for (a, b) in a.chunks_exact_mut(L::WIDTH).zip(b.chunks_exact(L::WIDTH)) {
                    ring.store(ring.scale(pointwise(ring, ring.load(a), ring.load(b)), correction), a);
                }
            },
        );
    }
}

/// Where vector `index` of the values stands among the `2^bits` turned vectors.
#[inline(always)]
fn position<L: Lanes>(index: usize, bits: u32, order: Order) -> usize {
    let row_bits = bits - L::WIDTH.ilog2();
    match order {
        Order::Natural => reversed(index, bits),
        Order::BitReversed => {
            (index & ((1 << row_bits) - 1)) * L::WIDTH + reversed(index >> row_bits, L::WIDTH.ilog2())
        }
    }
}
