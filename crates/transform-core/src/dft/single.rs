//! One transform whose length is a multiple of the vector width: a residue in each lane, down to single values or leaves.

use super::in_registers::in_registers;
use super::leaves::multiply_by_leaves;
use crate::Result;
use crate::interface::shape::Starts;
use crate::interface::transformer::{Direction, Needs, Order, Pointwise, Subtree, Transformer, Workspace};
use crate::pass::base_case::multiply_pointwise;
use crate::pass::by_lane::{LaneLayers, Residues, SORTING_LAYERS};
use crate::pass::passes::{ByLane, run_layers};
use crate::pass::sorting::{merge_signal, plain_pass, sorting_pass, split_signal};
use crate::pass::twiddles::Tables;
use crate::ring::packed::{FORWARD, INVERSE, PackedRing, Root};
use crate::ring::powers::{reciprocal, root_powers};
use crate::support::unrolled::{with_constant, with_width};

/// Up to this many vectors, a whole transform can stay in registers, or nearly.
const SHORT_VECTORS: usize = 16;

/// With `AT_ONE` it starts at the root of the tree, whose first twiddles are 1.
pub(super) struct Single<P: PackedRing, const AT_ONE: bool> {
    ring: P,
    /// The length of each lane's residue.
    vectors: usize,
    /// For the layers that split by two, which come first.
    tables: Tables<P>,
    layers: LaneLayers<P>,
}

impl<P: PackedRing> Single<P, true> {
    /// The length is `WIDTH²` at least.
    pub fn new(ring: P, len: usize) -> Result<Self> {
        let vectors = len / P::WIDTH;
        let tables = Tables::new(&ring, Starts::at(0), 0, vectors.trailing_zeros())?;
        let scale = ring.twiddle(reciprocal(ring.exact(), len)?);
        let powers =
            if const { P::WIDTH > 1 } && !len.is_power_of_two() { Some(root_powers(ring.exact(), len)?) } else { None };
        let layers =
            LaneLayers::new(&ring, Residues { count: P::WIDTH, len: vectors, first: 0 }, powers.as_ref(), scale)?;
        Ok(Self { vectors, tables, layers, ring })
    }
}

impl<P: PackedRing> Single<P, false> {
    /// For a subtree whose signals fill squares of vectors.
    pub fn at(ring: P, &Subtree { lines, leaf, start, ref shifts }: &Subtree<Root<P>>) -> Result<Self> {
        let residues = Residues { count: P::WIDTH, len: lines.len / leaf / P::WIDTH, first: 0 };
        let tables = Tables::shifted(
            &ring,
            Starts::at(start),
            [&shifts[0], &shifts[1]],
            P::WIDTH.ilog2(),
            residues.len.ilog2(),
        )?;
        let layers = LaneLayers::new(&ring, residues, None, ring.twiddle(reciprocal(ring.exact(), lines.len / leaf)?))?;
        Ok(Self { vectors: lines.len / P::WIDTH, tables, layers, ring })
    }
}

impl<P: PackedRing, const AT_ONE: bool> Single<P, AT_ONE> {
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
            move |ring| split_signal::<P, WIDTH, AT_ONE>(ring, source, split, &table.shared, scale),
        );
        self.layers.evaluate(ring, &table.lanes, vectors, signal, order);
    }

    #[inline(never)]
    fn inverse<const WIDTH: usize>(&self, signal: &mut [P::Element], order: Order, vectors: &mut [P::Vector]) {
        let (ring, table, twos) = (&self.ring, self.tables.inverse(), self.tables.lane_layers);
        if const { AT_ONE } && !self.layers.odd.is_empty() {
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
            move |ring| merge_signal::<P, WIDTH, AT_ONE>(ring, vectors, signal, &table.shared),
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
            if const { AT_ONE && P::TUNING.unrolls_short && WIDTH > 1 } && is_natural && self.vectors == 1 << self.tables.lane_layers && (4..=SHORT_VECTORS).contains(&self.vectors) {
                return with_constant!(LEN = self.vectors, in [4, 8, 16] if LEN >= WIDTH => match direction {
                    Direction::Forward(_) => in_registers::<P, WIDTH, LEN, FORWARD>(&self.ring, constants, source, signal),
                    Direction::Inverse(_) => in_registers::<P, WIDTH, LEN, INVERSE>(&self.ring, constants, source, signal),
                });
            }
            let vectors = P::vectors_mut(&mut workspace.buffer[..WIDTH * self.vectors]);
            match direction {
                Direction::Forward(order) => self.forward::<WIDTH>((source, signal), order, None, vectors),
                Direction::Inverse(order) => self.inverse::<WIDTH>(signal, order, vectors),
            }
        })
    }
}

impl<P: PackedRing, const AT_ONE: bool> Transformer<P::Element> for Single<P, AT_ONE> {
    fn needs(&self) -> Needs {
        let len = P::WIDTH * self.vectors;
        Needs { group: None, scratch_len: len, nanos: P::TUNING.transform_nanos(len, P::WIDTH) }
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

    fn multiply(&self, out: &mut [P::Element], product: Pointwise<P::Element>) {
        let pairs = 1 << self.tables.lane_layers >> 1;
        if const { !AT_ONE } && self.vectors >> self.tables.lane_layers > 1 {
            let twiddles = &self.tables.forward.lanes[pairs..];
            return with_width!(WIDTH of P => multiply_by_leaves::<P, WIDTH>(&self.ring, self.vectors, twiddles, out, product));
        }
        multiply_pointwise(&self.ring, out, product);
    }
}
