//! The costs by which every route is chosen. That of a transform is in its [`Shape`](transform_core::product::Shape).

#[cfg_attr(not(all(target_arch = "x86_64", feature = "num-bigint")), expect(dead_code, reason = "it is one table"))]
mod table;

pub use self::table::*;
use super::direct::SHORT;
use crate::SimdLevel;

/// A few taps filter a signal of this length in less time than threads would need.
const UNTHREADED: usize = 1 << 14;

/// The entry for `level`, of those for AVX-512, for AVX2, and for the rest.
#[inline]
pub fn at_level<T: Copy>(entries: [T; 3], level: SimdLevel) -> T {
    match level {
        SimdLevel::Avx512 => entries[0],
        SimdLevel::Avx2 => entries[1],
        _ => entries[2],
    }
}

/// The cost of direct sums on some inputs. Times are in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DirectCost {
    pub per_term: f32,
    pub per_output: f32,
    /// Outputs come in blocks, which hang over the ends. That costs as much as a signal so much longer.
    pub overhang: f32,
    /// A few outputs are dot products, whose terms take so many times longer than those of a block.
    pub dot_slowdown: f32,
    /// How many times longer a stencil's terms take.
    pub stencil_slowdown: f32,
    /// So many taps are summed whatever the costs say, on a signal too short for threads.
    pub short_taps: usize,
}

impl DirectCost {
    /// That of a row of the table.
    #[inline]
    pub fn of(sums: &Sums, level: SimdLevel) -> Self {
        let (per_term, stencil_slowdown) = (at_level(sums.term, level), at_level(sums.stencil, level));
        Self {
            per_term,
            per_output: sums.output * per_term,
            overhang: 32.0,
            dot_slowdown: sums.dot,
            stencil_slowdown,
            short_taps: 0,
        }
    }

    /// That of the same sums, if they take so many times longer.
    #[inline]
    pub fn times(self, factor: f32) -> Self {
        Self { per_term: factor * self.per_term, per_output: factor * self.per_output, ..self }
    }

    /// The time of `outputs` outputs, from a signal and taps of these lengths.
    #[inline]
    pub fn nanos(&self, outputs: f32, [signal, taps]: [f32; 2]) -> f32 {
        let in_blocks = (signal + self.overhang).min(outputs + (self.overhang / 2.0).min(16.0));
        in_blocks.min(outputs * self.dot_slowdown) * taps * self.per_term + outputs * self.per_output
    }

    /// The test for short inputs: whether sums make their whole product so soon that it is not worth a plan.
    #[inline]
    pub fn is_short(&self, [n, m]: [usize; 2]) -> bool {
        let [signal, taps] = [n.max(m) as f32, n.min(m) as f32];
        n.max(m) <= if n.min(m) <= self.short_taps { UNTHREADED } else { SHORT }
            || self.nanos(signal + taps - 1.0, [signal, taps]) <= LEAST_PRODUCT_NANOS
    }
}
