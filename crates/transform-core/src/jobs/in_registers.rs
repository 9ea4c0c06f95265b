//! One transform of a few vectors: the first and the last pass, with nothing between them and all lengths known.

use alloc::boxed::Box;

use super::bit_reversal::in_order_of;
use crate::Result;
use crate::butterfly::{FORWARD, INVERSE};
use crate::interface::transformer::{Direction, Transformer, Workspace};
use crate::machine::unrolled::{with_constant, with_width};
use crate::network::leaf::multiply_pointwise;
use crate::network::sorting::{merge_signal, sorting_pass, split_signal};
use crate::network::twiddles::Tables;
use crate::ring::lanes::Lanes;
use crate::ring::powers::reciprocal;

/// Transforms `source`, or else `signal`, which is `LEN` vectors long. The values are in natural order.
#[inline]
pub(super) fn in_registers<L: Lanes, const WIDTH: usize, const LEN: usize, const DIRECTION: bool>(
    ring: &L,
    (tables, scale): (&Tables<L>, &L::Twiddle),
    source: Option<&[L::Element]>,
    signal: &mut [L::Element],
) {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let table = if DIRECTION == FORWARD { &tables.forward } else { tables.inverse() };
            let (signal, shared, mut vectors) =
                (&mut signal[..LEN * WIDTH], &table.shared[..WIDTH], [ring.zero(); LEN]);
            if DIRECTION == FORWARD {
                split_signal::<L, WIDTH, true>(
                    ring,
                    &source.unwrap_or(signal)[..LEN * WIDTH],
                    &mut vectors,
                    shared,
                    None,
                );
            }
            sorting_pass::<L, WIDTH, LEN, DIRECTION>(ring, &mut vectors, signal, &[0], (&table.lanes[..LEN], *scale));
            if DIRECTION == INVERSE {
                merge_signal::<L, WIDTH, true>(ring, &vectors, signal, shared);
            }
        },
    )
}

/// The transform of a length that [suits half vectors](crate::backend::Lines::suit_half_vectors). They get no other code.
pub fn half_vector_transformer<L: Lanes>(ring: L, len: usize) -> Result<Box<dyn Transformer<L::Element>>> {
    let (tables, scale) = (Tables::new(&ring, 0, 0, (len / L::WIDTH).ilog2())?, reciprocal(ring.exact(), len)?);
    Ok(Box::new(InRegisters { tables, scale: ring.twiddle(scale), ring }))
}

struct InRegisters<L: Lanes> {
    ring: L,
    tables: Tables<L>,
    scale: L::Twiddle,
}

impl<L: Lanes> InRegisters<L> {
    #[inline(always)]
    fn run<const DIRECTION: bool>(&self, source: Option<&[L::Element]>, signal: &mut [L::Element]) {
        with_width!(WIDTH of L => with_constant!(LEN = signal.len() / WIDTH, in [4, 8] if LEN >= WIDTH => {
            in_registers::<L, WIDTH, LEN, DIRECTION>(&self.ring, (&self.tables, &self.scale), source, signal)
        }))
    }
}

impl<L: Lanes> Transformer<L::Element> for InRegisters<L> {
    fn scratch_len(&self) -> usize {
        0
    }

    fn nanos(&self) -> f32 {
        (3 << self.tables.lane_layers) as f32 * L::BUTTERFLY_NANOS
    }

    fn transform_one(&self, signal: &mut [L::Element], direction: Direction, _: Workspace<L::Element>) -> Result<()> {
        in_order_of(direction, signal, |signal| match direction {
            Direction::Forward(_) => self.run::<FORWARD>(None, signal),
            Direction::Inverse(_) => self.run::<INVERSE>(None, signal),
        })
    }

    fn forward_from(&self, source: &[L::Element], values: &mut [L::Element], _: Workspace<L::Element>) -> Result<()> {
        self.run::<FORWARD>(Some(source), values);
        Ok(())
    }

    fn multiply_pointwise(&self, a: &mut [L::Element], b: &[L::Element]) {
        multiply_pointwise(&self.ring, a, b);
    }
}
