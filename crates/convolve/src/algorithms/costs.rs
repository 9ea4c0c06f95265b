//! The table of costs by which every route is chosen, in nanoseconds. That of a transform is in its [`Shape`].
//!
//! `cargo bench -p convolve-benches -- terms planner` measures the times of a term, and how far each choice is from the
//! best. They vary with the CPU, so these are a compromise.
//!
//! [`Shape`]: transform_core::product::Shape

use crate::SimdLevel::{self, Avx2, Avx512, Portable};

/// Moving a byte into a product, and one out.
pub const BYTE_NANOS: f32 = 0.05;
/// Setting up a product whose inputs are converted and whose results are combined.
pub const CONVERTING_NANOS: f32 = 120.0;
/// The passes over the data that those take.
pub const CONVERTING_PASSES: f32 = 2.5;
/// What a floating-point estimate takes more for each output: the norms, the conversions and its digits.
pub const ESTIMATE_NANOS: f32 = 0.9;
/// The calls that lead to a product, if it is not the only step: one of blocks, with corners, or folded.
pub const STEP_NANOS: f32 = 110.0;
/// The share of a product's time that is left when one operand is transformed already.
pub const KEPT_SHARE: f32 = 0.75;
/// That of two of its transforms alone.
pub const TWO_TRANSFORMS: f32 = 0.6;
/// What a product takes more in three stages than in one call, for each byte of a vector.
pub const STAGES_NANOS: f32 = 2.5;
/// A float product by DFTs along each axis, with its checks, over one of as long a sequence.
pub const AXES_SLOWDOWN: f32 = 2.5;

/// Copying a byte into a tile, or out.
pub const TILE_BYTE_NANOS: f32 = 0.03;
/// What an element takes more if it has no neighbours there.
pub const STRIDED_NANOS: f32 = 0.6;
/// The call for one row.
pub const ROW_NANOS: f32 = 40.0;
/// The copies of an array of more bytes than this wait for memory, as long as so many more would take.
pub const CACHED_BYTES: f32 = 1e6;
pub const WAITING_COPIES: f32 = 2.0;
/// A stencil's share of the time of a term in a sequence, if one, two or three rows of floats share each load.
pub const STENCIL_SHARES: [f32; 3] = [0.9, 0.74, 0.61];
/// Setting up a row of its kernel takes as long as this many taps.
pub const STENCIL_ROW_COLUMNS: f32 = 1.5;
/// The error of direct sums is local, which is worth this much time.
pub const DIRECT_PREFERENCE: f32 = 1.25;

/// A product of two limbs, in a sum of them.
pub const LIMB_PAIR_NANOS: f32 = 1.0;
/// A transform product of big integers, for each limb; and the calls round one product of `BigInt`s.
#[cfg(feature = "num-bigint")]
pub const BIG_NANOS: f32 = 60.0;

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
