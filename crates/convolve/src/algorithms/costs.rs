//! The time of direct sums in each arithmetic, which the planner weighs against transforms.
//!
//! `cargo bench -p convolve-benches -- terms` measures the times of a term. They vary with the CPU, so these are a compromise.

use crate::SimdLevel::{self, Avx2, Avx512, Portable};

/// What a term is computed in.
#[derive(Clone, Copy)]
pub enum Arithmetic {
    /// Samples of so many `bytes`, with one part or two.
    Floats { parts: usize, bytes: usize },
    /// Integers of so many `bytes` that wrap. Their factors may fit in `half` of those.
    Wrapping { bytes: usize, half: bool },
    /// Vectors modulo a number of 32 bits, whose sums take `capacity` terms between reductions.
    Modulo32 { capacity: usize, needs_copies: bool },
    /// Vectors modulo a number of 64 bits.
    Modulo64,
    /// Scalars, with a division's worth of work for each output.
    ScalarModulo,
    /// Sums that fit in an `i128`.
    TwoLimbs,
    /// Sums of so many `limbs`, of factors of so many `bytes`.
    Limbs { limbs: usize, bytes: usize },
    /// A user's ring, in the compiler's vectors.
    VectorRing,
    /// A user's ring in scalars, with the time of a term.
    ScalarRing(f32),
}

/// Times in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DirectCost {
    pub per_term: f32,
    pub per_output: f32,
    /// Outputs come in blocks, which hang over the ends. That costs as much as a signal so much longer.
    overhang: f32,
    /// A few outputs are dot products, whose terms take so many times longer than those of a block.
    dot_slowdown: f32,
    /// How many times longer a stencil's terms take.
    pub stencil_slowdown: f32,
}

impl Arithmetic {
    #[inline]
    pub fn cost(self, level: SimdLevel) -> DirectCost {
        let by_level = |avx512, avx2, other| match level {
            Avx512 => avx512,
            Avx2 => avx2,
            _ => other,
        };
        let cost = |per_term, per_output, dot_slowdown, stencil_slowdown| DirectCost {
            per_term,
            per_output,
            overhang: 32.0,
            dot_slowdown,
            stencil_slowdown,
        };
        match self {
            Self::Floats { parts, bytes } => {
                let per_term = by_level(0.0046, 0.004, 0.018) * (parts * bytes) as f32;
                // In sixteen registers a stencil has too few sums to hide their latency.
                let crowding = by_level(1.0, if parts == 1 { 1.25 } else { 1.875 }, 1.0);
                let overhang = by_level(64.0, if parts == 1 { 64.0 } else { 16.0 }, 16.0);
                DirectCost { overhang, ..cost(per_term, by_level(6.0, 7.5, 6.0) * per_term, 3.0, crowding) }
            }
            Self::Wrapping { bytes, half } => {
                let per_term = match (bytes, half) {
                    (16, true) => 0.75,
                    (16, false) => 1.3,
                    (8, true) => by_level(0.06, 0.05, 0.3),
                    (8, false) => by_level(0.08, 0.15, 0.3),
                    _ if level == Portable => 0.2,
                    _ => by_level(0.04, 0.029, 0.04),
                };
                cost(per_term, 5.0 * per_term, 1.5, 1.0)
            }
            Self::Modulo32 { capacity, needs_copies } => {
                let per_term = by_level(0.0075, 0.0088, 0.013) * (4.5 + 20.0 / capacity.min(64) as f32);
                // Copies go by whole blocks, however few the outputs. A stencil has neither them nor sliding loads.
                cost(per_term, 0.9, if needs_copies { f32::MAX } else { 2.5 }, 2.0)
            }
            // Dot products and stencils are in scalars.
            Self::Modulo64 => cost(by_level(0.3, 0.26, 0.26), 1.0, 2.5, 3.0),
            Self::ScalarModulo => cost(0.75, 5.0, 1.0, 1.0),
            // A transform takes as long to make its outputs wide, which its cost leaves out.
            Self::TwoLimbs => cost(0.8, 0.0, 1.0, 1.0),
            Self::Limbs { limbs, bytes } => cost(if bytes > 8 { 6.0 } else { 0.4 * limbs as f32 }, 5.0, 1.0, 1.0),
            Self::VectorRing => cost(0.75, 2.0, 3.0, 1.0),
            Self::ScalarRing(per_term) => cost(per_term, 2.0, 1.0, 1.0),
        }
    }
}

impl DirectCost {
    /// The time of `outputs` outputs, from a signal and taps of these lengths.
    #[inline]
    pub fn nanos(&self, outputs: f32, [signal, taps]: [f32; 2]) -> f32 {
        let in_blocks = (signal + self.overhang).min(outputs + (self.overhang / 2.0).min(16.0));
        in_blocks.min(outputs * self.dot_slowdown) * taps * self.per_term + outputs * self.per_output
    }
}
