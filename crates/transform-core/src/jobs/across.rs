//! Many transforms at once, a lane for each signal.
//!
//! A vector is then one coefficient of `WIDTH` polynomials, so all lanes share
//! every twiddle, and the length can be as short as 2. A strip of signals is
//! copied into scratch, a row for each coefficient, and sorted on its way back.

use crate::Result;
use crate::butterfly::{FORWARD, INVERSE};
use crate::interface::transformer::{Direction, Group, Lines, Order, Transformer, Workspace};
use crate::machine::signals::Signals;
use crate::network::leaf::multiply_pointwise;
use crate::network::passes::{Shared, run_layers};
use crate::network::strip::{Strip, least_width};
use crate::network::twiddles::Tables;
use crate::ring::lanes::Lanes;
use crate::ring::powers::inverse_power_of_two;

/// Short signals go in strips of this size, which stay in the first-level cache.
const SMALL_STRIP_BYTES: usize = 16 << 10;
/// Long columns go in rows of several cache lines, or of fewer to keep the strip this small.
const LARGE_STRIP_BYTES: usize = 4 << 20;
const ROW_BYTES: usize = 256;
const LEAST_ROW_BYTES: usize = 64;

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
        let wide_row =
            if lines.stride == 1 { 0 } else { (LARGE_STRIP_BYTES >> log_len).clamp(LEAST_ROW_BYTES, ROW_BYTES) };
        let vectors = wide_row.max(SMALL_STRIP_BYTES >> log_len) / size_of::<L::Vector>().max(1);
        let side_by_side = if lines.stride == 1 { lines.count } else { lines.stride };
        Ok(Self {
            tables: Tables::shared(&ring, log_len)?,
            scale: ring.twiddle(inverse_power_of_two(ring.exact(), log_len)),
            strip_width: vectors.min(side_by_side / L::WIDTH).max(1).next_multiple_of(least_width::<L>(log_len)),
            log_len,
            ring,
        })
    }

    /// Transforms as many signals as fit side by side in `vectors`.
    fn transform_strip(&self, signals: &mut Signals<L::Element>, direction: Direction, vectors: &mut [L::Vector]) {
        let (ring, log_len) = (&self.ring, self.log_len);
        let coefficients = Strip { log_len, width: vectors.len() >> log_len, bit_reversed: false };
        let values = |order| Strip { bit_reversed: order == Order::Natural, ..coefficients };
        // Columns of values are moved a few rows at a time, while those are in cache.
        let by_rows = !signals.is_contiguous();
        match direction {
            Direction::Forward(order) => {
                coefficients.load(ring, signals, None, 0, vectors);
                let twiddles = Shared(&self.tables.forward.shared);
                run_layers::<L, _, FORWARD>(ring, vectors, twiddles, log_len, &mut |first_row, rows| {
                    if by_rows {
                        values(order).store(ring, rows, first_row, signals);
                    }
                });
                if !by_rows {
                    values(order).store(ring, vectors, 0, signals);
                }
            }
            Direction::Inverse(order) => {
                if !by_rows {
                    values(order).load(ring, signals, Some(self.scale), 0, vectors);
                }
                let twiddles = Shared(&self.tables.inverse().shared);
                run_layers::<L, _, INVERSE>(ring, vectors, twiddles, log_len, &mut |first_row, rows| {
                    if by_rows {
                        values(order).load(ring, signals, Some(self.scale), first_row, rows);
                    }
                });
                coefficients.store(ring, vectors, 0, signals);
            }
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
