//! The table of costs by which routes are chosen. Times are in nanoseconds.
//!
//! `cargo bench -p convolve-benches -- costs` reads this file, and prints each entry beside what it measures.
//! The entries are a compromise between CPUs. Only their ratios matter, and a wrong one costs only time.

/// Direct sums in one arithmetic.
pub struct Sums {
    /// The time of a term with AVX-512, with AVX2, and with neither.
    pub term: [f32; 3],
    /// What an output takes beside its terms, in terms.
    pub output: f32,
    /// How many times longer a term takes in a dot product.
    pub dot: f32,
    /// And in a stencil, at each level.
    pub stencil: [f32; 3],
}

/// Floats, in double precision. Single takes half the time.
pub const REALS: Sums = Sums { term: [0.028, 0.032, 0.144], output: 7.0, dot: 3.0, stencil: [1.3, 1.25, 1.0] };
pub const COMPLEXES: Sums = Sums { term: [0.147, 0.128, 0.576], output: 6.5, dot: 3.0, stencil: [1.0, 1.9, 1.0] };
/// Integers that wrap. In `HALF`, the factors fit in half the type.
pub const WRAPPING_32: Sums = Sums { term: [0.04, 0.029, 0.2], output: 5.0, dot: 1.5, stencil: [1.0; 3] };
pub const WRAPPING_HALF_64: Sums = Sums { term: [0.06, 0.05, 0.3], output: 5.0, dot: 1.5, stencil: [1.0; 3] };
pub const WRAPPING_64: Sums = Sums { term: [0.08, 0.15, 0.3], output: 5.0, dot: 1.5, stencil: [1.0; 3] };
pub const WRAPPING_HALF_128: Sums = Sums { term: [0.75; 3], output: 5.0, dot: 1.5, stencil: [1.0; 3] };
pub const WRAPPING_128: Sums = Sums { term: [1.3; 3], output: 5.0, dot: 1.5, stencil: [1.0; 3] };
/// Residues, in vectors and in scalars.
pub const MODULO_32: Sums = Sums { term: [0.04, 0.052, 0.058], output: 10.0, dot: 2.5, stencil: [2.0; 3] };
pub const MODULO_64: Sums = Sums { term: [0.3, 0.26, 0.26], output: 3.5, dot: 2.5, stencil: [3.0; 3] };
pub const MODULO_SCALARS: Sums = Sums { term: [0.75; 3], output: 6.5, dot: 1.0, stencil: [1.0; 3] };
/// Sums that cannot wrap. A transform takes as long to make its outputs wide, which its cost leaves out.
pub const TWO_LIMBS: Sums = Sums { term: [0.8; 3], output: 0.0, dot: 1.0, stencil: [1.0; 3] };
/// Those of five limbs, from factors of one limb and of two.
pub const FIVE_LIMBS: Sums = Sums { term: [2.0; 3], output: 2.5, dot: 1.0, stencil: [1.0; 3] };
pub const FIVE_LIMBS_FROM_TWO: Sums = Sums { term: [6.0; 3], output: 1.0, dot: 1.0, stencil: [1.0; 3] };
/// A user's ring, in the compiler's vectors.
pub const RING: Sums = Sums { term: [0.45, 0.6, 0.75], output: 2.5, dot: 3.0, stencil: [1.0; 3] };
/// A lazy reduction in [`MODULO_32`], in terms.
pub const REDUCTION_TERMS: f32 = 2.8;

/// No product by transforms takes less.
pub const LEAST_PRODUCT_NANOS: f32 = 450.0;
/// Moving a byte into a product, and one out.
pub const BYTE_NANOS: f32 = 0.05;
/// Setting up a product whose inputs are converted and whose results are combined.
pub const CONVERTING_NANOS: f32 = 140.0;
/// The passes over the data that those take.
pub const CONVERTING_PASSES: f32 = 2.5;
/// What a floating-point estimate takes more for each output: the norms, the conversions and its digits.
pub const ESTIMATE_NANOS: f32 = 0.9;
/// Certifying the outputs of a float product, in single precision and in double: for the product, and for each output.
pub const CHECK_NANOS: [f32; 2] = [350.0, 150.0];
pub const CHECK_OUTPUT_NANOS: [f32; 2] = [0.4, 0.2];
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
/// A DFT by Bluestein's method, for each point and each doubling of the length.
pub const CHIRP_NANOS: f32 = 2.0;

/// Copying a byte into a tile, or out.
pub const TILE_BYTE_NANOS: f32 = 0.03;
/// What an element takes more if it has no neighbours there.
pub const STRIDED_NANOS: f32 = 0.6;
/// The call for one row.
pub const ROW_NANOS: f32 = 40.0;
/// The copies of an array that is too large for the cache wait for memory, as long as so many more would take.
pub const WAITING_COPIES: f32 = 2.0;
/// A stencil's share of the time of a term in a sequence, if one, two or three rows of floats share each load.
pub const STENCIL_SHARES: [f32; 3] = [0.9, 0.74, 0.61];
/// Setting up a row of its kernel takes as long as this many taps.
pub const STENCIL_ROW_COLUMNS: f32 = 1.5;

/// Polynomials modulo 2, as bits: the call, packing and unpacking a block, and the product of two blocks.
pub const BITS_NANOS: [f32; 3] = [100.0, 50.0, 15.0];
/// A transform product of long integers, in products of two limbs: its set-up, and each limb. By level, as a term is.
pub const LONG_PRODUCT_PAIRS: [[f32; 2]; 3] = [[1760.0, 34.0], [15_300.0, 40.0], [0.0, 128.0]];
/// A product of two limbs in a sum of `BigInt`s, and what each term takes beside those.
pub const BIG_SUM_NANOS: [f32; 2] = [1.0, 8.0];
/// A product of `BigInt`s by Kronecker substitution: each limb, and its set-up.
pub const KRONECKER_NANOS: [f32; 2] = [60.0, 960.0];
