//! Many transforms at once, a lane for each signal, a strip of them at a time.

use crate::Result;
use crate::interface::transformer::{Direction, Group, Lines, Needs, Order, Pointwise, Transformer, Workspace};
use crate::pass::base_case::multiply_pointwise;
use crate::pass::columns::Columns;
use crate::pass::edge::{Entry, Exit, enter, leave, strip_columns};
use crate::pass::squares::{load_squares, store_squares, vectors_in_square};
use crate::ring::packed::PackedRing;
use crate::ring::powers::reciprocal;
use crate::support::signals::Signals;
use crate::support::unrolled::with_width;

/// Contiguous signals go in strips of this size, which stay in the first-level cache.
const SMALL_STRIP_BYTES: usize = 16 << 10;
/// Columns go in strips of this size, or in rows that are long enough to be prefetched.
const STRIP_BYTES: usize = 256 << 10;
const ROW_BYTES: usize = 1 << 10;
/// Rows get shorter to keep a strip this small, down to a few cache lines.
const LARGEST_STRIP_BYTES: usize = 32 << 20;
const LEAST_ROW_BYTES: usize = 256;

pub(super) struct Batched<P: PackedRing> {
    ring: P,
    network: Columns<P>,
    scale: P::Twiddle,
    /// The most vectors in a row of a strip.
    strip_width: usize,
}

/// The most vectors in a row of a strip of `columns` columns.
pub(super) fn strip_width<P: PackedRing>(len: usize, columns: usize) -> usize {
    let row_bytes = (LARGEST_STRIP_BYTES / len).clamp(LEAST_ROW_BYTES, ROW_BYTES).max(STRIP_BYTES / len);
    (row_bytes / size_of::<P::Vector>().max(1)).max(2).min(columns.div_ceil(P::WIDTH))
}

impl<P: PackedRing> Batched<P> {
    pub fn new(ring: P, Lines { len, stride, count }: Lines) -> Result<Self> {
        let strip_width = match stride {
            1 => {
                let vectors = SMALL_STRIP_BYTES / len / size_of::<P::Vector>().max(1);
                vectors.min(count / P::WIDTH).max(1).next_multiple_of(vectors_in_square::<P>(len).unwrap_or(1))
            }
            _ => strip_width::<P>(len, stride),
        };
        let scale = ring.twiddle(reciprocal(ring.exact(), len)?);
        Ok(Self { network: Columns::new(&ring, len)?, scale, strip_width, ring })
    }
}

impl<P: PackedRing> Transformer<P::Element> for Batched<P> {
    fn needs(&self) -> Needs {
        let len = self.network.len;
        let contiguous = vectors_in_square::<P>(len).map(|vectors| vectors * P::WIDTH);
        Needs {
            group: Some(Group { columns: P::WIDTH, contiguous }),
            scratch_len: self.strip_width * P::WIDTH * len,
            nanos: P::TUNING.transform_nanos(len, P::WIDTH),
        }
    }

    fn transform(
        &self,
        mut signals: Signals<P::Element>,
        direction: Direction,
        workspace: Workspace<P::Element>,
    ) -> Result<()> {
        let (ring, network, len) = (&self.ring, &self.network, self.network.len);
        let scratch = P::vectors_mut(&mut workspace.buffer[..self.strip_width * P::WIDTH * len]);
        let (bit_reversed, scale, exit) = match direction {
            Direction::Forward(Order::Natural) => (false, None, Exit::Sorted),
            Direction::Forward(Order::BitReversed) => (false, None, Exit::AsTheyLie),
            Direction::Inverse(order) => (order == Order::BitReversed, Some(self.scale), Exit::Backwards),
        };
        let entry = Entry { bit_reversed, scale };
        while signals.blocks() > 0 {
            if const { P::WIDTH > 1 } && signals.is_contiguous() {
                let width = self.strip_width.min(signals.blocks() / P::WIDTH);
                let (mut some, strip) = (signals.split_off_blocks(width * P::WIDTH), &mut scratch[..width * len]);
                with_width!(WIDTH of P => load_squares::<P, WIDTH>(ring, len, &mut some, entry, strip));
                network.run(ring, strip, width, [0, 0], &mut |_, _| ());
                with_width!(WIDTH of P => store_squares::<P, WIDTH>(ring, network, strip, exit, &mut some));
                continue;
            }
            let mut block = signals.split_off_blocks(1);
            while block.columns() > 0 {
                let mut some = block.split_off_columns(strip_columns::<P>(block.columns(), self.strip_width));
                let strip = &mut scratch[..some.columns().div_ceil(P::WIDTH) * len];
                let done = enter(ring, network, &mut some, entry, strip);
                leave(ring, network, strip, done, exit, &mut some);
            }
        }
        Ok(())
    }

    fn multiply(&self, out: &mut [P::Element], product: Pointwise<P::Element>) {
        multiply_pointwise(&self.ring, out, product);
    }
}
