//! Many transforms at once, a lane for each signal.
//!
//! A vector is then one coefficient of `WIDTH` polynomials, so all lanes share
//! every twiddle, and the length can be as short as 2. A strip of signals is
//! copied into scratch, a row for each coefficient, and sorted on its way back.

use crate::Result;
use crate::butterfly::{FORWARD, INVERSE};
use crate::interface::transformer::{Direction, Group, Lines, Order, Transformer, Workspace};
use crate::machine::signals::Signals;
use crate::network::edge::{EDGE_LAYERS, EDGE_RADIX, leaf_pass, root_pass};
use crate::network::leaf::multiply_pointwise;
use crate::network::passes::{Shared, run_layers, run_on_blocks};
use crate::network::strip::{Strip, least_width};
use crate::network::twiddles::Tables;
use crate::ring::lanes::Lanes;
use crate::ring::powers::inverse_power_of_two;

/// Contiguous signals go in strips of this size, which stay in the first-level cache.
const SMALL_STRIP_BYTES: usize = 16 << 10;
/// Columns go in strips of this size, or in rows that are long enough to be prefetched.
const STRIP_BYTES: usize = 256 << 10;
const ROW_BYTES: usize = 1 << 10;
/// Rows get shorter to keep a strip this small, down to a few cache lines.
const LARGEST_STRIP_BYTES: usize = 32 << 20;
const LEAST_ROW_BYTES: usize = 256;

pub(super) struct Across<L: Lanes> {
    ring: L,
    tables: Tables<L>,
    scale: L::Twiddle,
    log_len: u32,
    /// The most vectors in a row of a strip.
    strip_width: usize,
}

impl<L: Lanes> Across<L> {
    pub fn new(ring: L, lines: Lines) -> Result<Self> {
        let log_len = lines.len.ilog2();
        let row_bytes = match lines.stride {
            1 => SMALL_STRIP_BYTES >> log_len,
            _ => (LARGEST_STRIP_BYTES >> log_len).clamp(LEAST_ROW_BYTES, ROW_BYTES).max(STRIP_BYTES >> log_len),
        };
        let vectors = row_bytes / size_of::<L::Vector>().max(1);
        let side_by_side = if lines.stride == 1 { lines.count } else { lines.stride };
        Ok(Self {
            tables: Tables::shared(&ring, log_len)?,
            scale: ring.twiddle(inverse_power_of_two(ring.exact(), log_len)),
            strip_width: vectors.min(side_by_side / L::WIDTH).max(1).next_multiple_of(least_width::<L>(log_len)),
            log_len,
            ring,
        })
    }

    /// Transforms as many signals as fit side by side in `strip`.
    fn transform_strip(&self, signals: &mut Signals<L::Element>, direction: Direction, strip: &mut [L::Vector]) {
        match direction {
            Direction::Forward(order) => self.run::<FORWARD>(signals, order, &self.tables.forward.shared, strip),
            Direction::Inverse(order) => self.run::<INVERSE>(signals, order, &self.tables.inverse().shared, strip),
        }
    }

    fn run<const DIRECTION: bool>(
        &self,
        signals: &mut Signals<L::Element>,
        order: Order,
        table: &[L::Twiddle],
        strip: &mut [L::Vector],
    ) {
        let (ring, log_len, sorted) = (&self.ring, self.log_len, order == Order::Natural);
        if signals.is_contiguous() || log_len < 2 * EDGE_LAYERS {
            let rows = |is_values| Strip { log_len, width: strip.len() >> log_len, bit_reversed: is_values && sorted };
            let (from, to) = (rows(DIRECTION == INVERSE), rows(DIRECTION == FORWARD));
            from.load(ring, signals, (DIRECTION == INVERSE).then_some(self.scale), strip);
            run_layers::<L, _, DIRECTION>(ring, strip, Shared(table), log_len);
            return to.store(ring, strip, signals);
        }
        if DIRECTION == FORWARD {
            root_pass::<L, DIRECTION>(ring, signals, strip, table);
        }
        let (quarter, layers) = (strip.len() / EDGE_RADIX, log_len - 2 * EDGE_LAYERS);
        run_on_blocks::<L, _, DIRECTION>(ring, strip, quarter, Shared(table), 0, layers, &mut |first, blocks| {
            leaf_pass::<L, DIRECTION>(ring, signals, (first, blocks), table, sorted, self.scale);
        });
        if DIRECTION == INVERSE {
            root_pass::<L, DIRECTION>(ring, signals, strip, table);
        }
    }
}

impl<L: Lanes> Transformer<L::Element> for Across<L> {
    fn group(&self) -> Option<Group> {
        Some(Group { columns: L::WIDTH, contiguous: L::WIDTH * least_width::<L>(self.log_len) })
    }

    fn scratch_len(&self) -> usize {
        (self.strip_width * L::WIDTH) << self.log_len
    }

    fn nanos(&self) -> f32 {
        L::BUTTERFLY_NANOS * (self.log_len + 2) as f32 * (1_u64 << self.log_len) as f32 / (2 * L::WIDTH) as f32
    }

    fn transform(
        &self,
        mut signals: Signals<L::Element>,
        direction: Direction,
        workspace: Workspace<L::Element>,
    ) -> Result<()> {
        let scratch = L::as_vectors(&mut workspace.buffer[..self.scratch_len()]);
        while signals.blocks() > 0 {
            if signals.is_contiguous() {
                let width = self.strip_width.min(signals.blocks() / L::WIDTH);
                let mut strip = signals.split_off_blocks(width * L::WIDTH);
                self.transform_strip(&mut strip, direction, &mut scratch[..width << self.log_len]);
                continue;
            }
            let mut block = signals.split_off_blocks(1);
            while block.columns() > 0 {
                let width = self.strip_width.min(block.columns() / L::WIDTH);
                let mut strip = block.split_off_columns(width * L::WIDTH);
                self.transform_strip(&mut strip, direction, &mut scratch[..width << self.log_len]);
            }
        }
        Ok(())
    }

    fn multiply_pointwise(&self, a: &mut [L::Element], b: &[L::Element]) {
        multiply_pointwise(&self.ring, a, b);
    }
}
