//! One transform whose length is a multiple of the vector width: a residue in each lane, down to single values.

use super::in_registers::in_registers;
use crate::Result;
use crate::interface::transformer::{Direction, Order, Transformer, Workspace};
use crate::pass::base_case::multiply_pointwise;
use crate::pass::by_lane::{LaneLayers, Residues, SORTING_LAYERS};
use crate::pass::passes::{ByLane, run_layers};
use crate::pass::sorting::{merge_signal, plain_pass, sorting_pass, split_signal};
use crate::pass::twiddles::Tables;
use crate::ring::packed::{FORWARD, INVERSE, PackedRing};
use crate::ring::powers::{reciprocal, root_powers};
use crate::support::unrolled::{with_constant, with_width};

/// Up to this many vectors, a whole transform can stay in registers, or nearly.
const SHORT_VECTORS: usize = 16;

pub(super) struct Single<P: PackedRing> {
    ring: P,
    /// The length of each lane's residue.
    vectors: usize,
    /// For the layers that split by two, which come first.
    tables: Tables<P>,
    layers: LaneLayers<P>,
}

impl<P: PackedRing> Single<P> {
    /// The length is `WIDTH²` at least.
    pub fn new(ring: P, len: usize) -> Result<Self> {
        let vectors = len / P::WIDTH;
        let tables = Tables::new(&ring, 0, 0, vectors.trailing_zeros())?;
        let scale = ring.twiddle(reciprocal(ring.exact(), len)?);
        let powers =
            if const { P::WIDTH > 1 } && !len.is_power_of_two() { Some(root_powers(ring.exact(), len)?) } else { None };
        let layers =
            LaneLayers::new(&ring, Residues { count: P::WIDTH, len: vectors, first: 0 }, powers.as_ref(), scale)?;
        Ok(Self { vectors, tables, layers, ring })
    }

    /// Reads `source`, or else `signal`. It is multiplied by `scale` first, so that no sum overflows.
    #[inline(never)]
    fn forward<const WIDTH: usize>(
        &self,
        (source, signal): (Option<&[P::Element]>, &mut [P::Element]),
        order: Order,
        scale: Option<P::Twiddle>,
        vectors: &mut [P::Vector],
    ) {
        let (ring, table) = (&self.ring, &self.tables.forward);
        let (source, split) = (source.unwrap_or(signal), &mut *vectors);
        ring.vectorize(
            #[inline(always)]
            move |ring| split_signal::<P, WIDTH, true>(ring, source, split, &table.shared, scale),
        );
        self.layers.evaluate(ring, &table.lanes, vectors, signal, order);
    }

    #[inline(never)]
    fn inverse<const WIDTH: usize>(&self, signal: &mut [P::Element], order: Order, vectors: &mut [P::Vector]) {
        let (ring, table, twos) = (&self.ring, self.tables.inverse(), self.tables.lane_layers);
        if !self.layers.odd.is_empty() {
            // ω⁻ᵏ = ωⁿ⁻ᵏ
            signal[1..].reverse();
            return self.forward::<WIDTH>((None, signal), order, Some(self.layers.scale), vectors);
        }
        if order == Order::Natural && twos >= SORTING_LAYERS {
            let (vectors, signal) = (&mut *vectors, &mut *signal);
            ring.vectorize(
                #[inline(always)]
                move |ring| {
                    sorting_pass::<P, WIDTH, { 1 << SORTING_LAYERS }, INVERSE>(
                        ring,
                        vectors,
                        signal,
                        &self.layers.order,
                        (&table.lanes, self.layers.scale),
                    )
                },
            );
        } else {
            plain_pass::<P, INVERSE>(ring, vectors, signal, order, self.layers.scale);
        }
        let done = if order == Order::Natural && twos >= SORTING_LAYERS { SORTING_LAYERS } else { 0 };
        run_layers::<P, _, INVERSE>(ring, vectors, ByLane(&table.lanes), twos - done);
        ring.vectorize(
            #[inline(always)]
            move |ring| merge_signal::<P, WIDTH, true>(ring, vectors, signal, &table.shared),
        );
    }

    #[inline(always)]
    fn run(
        &self,
        source: Option<&[P::Element]>,
        signal: &mut [P::Element],
        direction: Direction,
        workspace: Workspace<P::Element>,
    ) {
        let is_natural = matches!(direction, Direction::Forward(Order::Natural) | Direction::Inverse(Order::Natural));
        let constants = (&self.tables, &self.layers.scale);
        with_width!(WIDTH of P => {
            if const { P::TUNING.unrolls_short && WIDTH > 1 } && is_natural && self.vectors == 1 << self.tables.lane_layers && (4..=SHORT_VECTORS).contains(&self.vectors) {
                return with_constant!(LEN = self.vectors, in [4, 8, 16] if LEN >= WIDTH => match direction {
                    Direction::Forward(_) => in_registers::<P, WIDTH, LEN, FORWARD>(&self.ring, constants, source, signal),
                    Direction::Inverse(_) => in_registers::<P, WIDTH, LEN, INVERSE>(&self.ring, constants, source, signal),
                });
            }
            let vectors = P::vectors_mut(&mut workspace.buffer[..self.scratch_len()]);
            match direction {
                Direction::Forward(order) => self.forward::<WIDTH>((source, signal), order, None, vectors),
                Direction::Inverse(order) => self.inverse::<WIDTH>(signal, order, vectors),
            }
        })
    }
}

impl<P: PackedRing> Transformer<P::Element> for Single<P> {
    fn scratch_len(&self) -> usize {
        P::WIDTH * self.vectors
    }

    fn nanos(&self) -> f32 {
        P::TUNING.butterfly_nanos * (self.scratch_len().ilog2() + 2) as f32 * self.vectors as f32 / 2.0
    }

    fn transform_one(
        &self,
        signal: &mut [P::Element],
        direction: Direction,
        workspace: Workspace<P::Element>,
    ) -> Result<()> {
        self.run(None, signal, direction, workspace);
        Ok(())
    }

    fn forward_from(
        &self,
        source: &[P::Element],
        values: &mut [P::Element],
        workspace: Workspace<P::Element>,
    ) -> Result<()> {
        self.run(Some(source), values, Direction::Forward(Order::Natural), workspace);
        Ok(())
    }

    fn multiply_pointwise(&self, a: &mut [P::Element], b: &[P::Element]) {
        multiply_pointwise(&self.ring, a, b);
    }
}
