//! One transform of a few vectors: the first and the last pass, with nothing between them and all lengths known.

use super::bit_reversal::in_order_of;
use crate::Result;
use crate::interface::shape::Starts;
use crate::interface::transformer::{Direction, Needs, Pointwise, Transformer, Workspace};
use crate::pass::base_case::multiply_pointwise;
use crate::pass::sorting::{merge_signal, sorting_pass, split_signal};
use crate::pass::twiddles::Tables;
use crate::ring::packed::{FORWARD, INVERSE, PackedRing};
use crate::ring::powers::reciprocal;
use crate::support::unrolled::{with_constant, with_width};

/// Transforms `source`, or else `signal`, which is `LEN` vectors long. The values are in natural order.
#[inline]
pub(super) fn in_registers<P: PackedRing, const WIDTH: usize, const LEN: usize, const DIRECTION: bool>(
    ring: &P,
    (tables, scale): (&Tables<P>, &P::Twiddle),
    source: Option<&[P::Element]>,
    signal: &mut [P::Element],
) {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let table = if DIRECTION == FORWARD { &tables.forward } else { tables.inverse() };
            let (signal, shared, mut vectors) =
                (&mut signal[..LEN * WIDTH], &table.shared[..WIDTH], [ring.zero(); LEN]);
            if DIRECTION == FORWARD {
                split_signal::<P, WIDTH, true>(
                    ring,
                    &source.unwrap_or(signal)[..LEN * WIDTH],
                    &mut vectors,
                    shared,
                    None,
                );
            }
            sorting_pass::<P, WIDTH, LEN, DIRECTION>(ring, &mut vectors, signal, &[0], (&table.lanes[..LEN], *scale));
            if DIRECTION == INVERSE {
                merge_signal::<P, WIDTH, true>(ring, &vectors, signal, shared);
            }
        },
    )
}

pub(super) struct InRegisters<P: PackedRing> {
    ring: P,
    tables: Tables<P>,
    scale: P::Twiddle,
}

impl<P: PackedRing> InRegisters<P> {
    pub fn new(ring: P, len: usize) -> Result<Self> {
        let (tables, scale) =
            (Tables::new(&ring, Starts::at(0), 0, (len / P::WIDTH).ilog2())?, reciprocal(ring.exact(), len)?);
        Ok(Self { tables, scale: ring.twiddle(scale), ring })
    }

    #[inline(always)]
    fn run<const DIRECTION: bool>(&self, source: Option<&[P::Element]>, signal: &mut [P::Element]) {
        with_width!(WIDTH of P => with_constant!(LEN = signal.len() / WIDTH, in [4, 8] if LEN >= WIDTH => {
            in_registers::<P, WIDTH, LEN, DIRECTION>(&self.ring, (&self.tables, &self.scale), source, signal)
        }))
    }
}

impl<P: PackedRing> Transformer<P::Element> for InRegisters<P> {
    fn needs(&self) -> Needs {
        Needs {
            group: None,
            scratch_len: 0,
            nanos: P::TUNING.transform_nanos(P::WIDTH << self.tables.lane_layers, P::WIDTH),
        }
    }

    fn transform_one(&self, signal: &mut [P::Element], direction: Direction, _: Workspace<P::Element>) -> Result<()> {
        in_order_of(direction, signal, |signal| match direction {
            Direction::Forward(_) => self.run::<FORWARD>(None, signal),
            Direction::Inverse(_) => self.run::<INVERSE>(None, signal),
        })
    }

    fn forward_from(&self, source: &[P::Element], values: &mut [P::Element], _: Workspace<P::Element>) -> Result<()> {
        self.run::<FORWARD>(Some(source), values);
        Ok(())
    }

    fn multiply(&self, out: &mut [P::Element], product: Pointwise<P::Element>) {
        multiply_pointwise(&self.ring, out, product);
    }
}
