//! Transforms of columns from any node of the tree, a lane for each. No twiddle is known to be 1, and the inverse
//! has a table of its own.

use super::batched::strip_width;
use crate::Result;
use crate::interface::shape::Starts;
use crate::interface::transformer::{
    Direction, Group, Lines, Needs, Order, Pointwise, Subtree, Transformer, Workspace,
};
use crate::pass::base_case::multiply_pointwise;
use crate::pass::edge::{Entry, load_rows, store_rows, strip_columns};
use crate::pass::passes::{ByNode, run_layers};
use crate::pass::twiddles::Tables;
use crate::ring::packed::{FORWARD, INVERSE, PackedRing, Root};
use crate::ring::powers::reciprocal;
use crate::support::signals::Signals;

pub(super) struct NodeColumns<P: PackedRing> {
    ring: P,
    len: usize,
    /// The most vectors in a row of a strip.
    strip_width: usize,
    tables: Tables<P>,
    scale: P::Twiddle,
}

impl<P: PackedRing> NodeColumns<P> {
    /// For a subtree with a vector of columns at least.
    pub fn new(ring: P, subtree: &Subtree<Root<P>>) -> Result<Self> {
        let Subtree { lines: Lines { len, stride, .. }, start, ref shifts, .. } = *subtree;
        let tables = Tables::shifted(&ring, Starts::at(start), [&shifts[0], &shifts[1]], len.ilog2(), 0)?;
        let scale = ring.twiddle(reciprocal(ring.exact(), len)?);
        Ok(Self { len, strip_width: strip_width::<P>(len, stride), tables, scale, ring })
    }

    fn run(&self, signals: &mut Signals<P::Element>, direction: Direction, strip: &mut [P::Vector]) {
        let (ring, len) = (&self.ring, self.len);
        let strip = &mut strip[..signals.columns().div_ceil(P::WIDTH) * len];
        let is_inverse = matches!(direction, Direction::Inverse(_));
        let bit_reversed = direction == Direction::Inverse(Order::Natural);
        load_rows(ring, signals, Entry { bit_reversed, scale: is_inverse.then_some(self.scale) }, len, strip);
        match is_inverse {
            true => run_layers::<P, _, INVERSE>(ring, strip, ByNode(&self.tables.inverse().shared), len.ilog2()),
            false => run_layers::<P, _, FORWARD>(ring, strip, ByNode(&self.tables.forward.shared), len.ilog2()),
        }
        let exit = Entry::<()> { bit_reversed: direction == Direction::Forward(Order::Natural), scale: None };
        store_rows(ring, strip, signals, |row| exit.partner(row, len));
    }
}

impl<P: PackedRing> Transformer<P::Element> for NodeColumns<P> {
    fn needs(&self) -> Needs {
        Needs {
            group: Some(Group { columns: P::WIDTH, contiguous: None }),
            scratch_len: self.strip_width * P::WIDTH * self.len,
            nanos: P::TUNING.transform_nanos(self.len, P::WIDTH),
        }
    }

    fn transform(
        &self,
        mut signals: Signals<P::Element>,
        direction: Direction,
        workspace: Workspace<P::Element>,
    ) -> Result<()> {
        let strip = P::vectors_mut(&mut workspace.buffer[..self.needs().scratch_len]);
        while signals.blocks() > 0 {
            let mut block = signals.split_off_blocks(1);
            while block.columns() > 0 {
                let columns = strip_columns::<P>(block.columns(), self.strip_width);
                self.run(&mut block.split_off_columns(columns), direction, strip);
            }
        }
        Ok(())
    }

    fn multiply(&self, out: &mut [P::Element], product: Pointwise<P::Element>) {
        multiply_pointwise(&self.ring, out, product);
    }
}
