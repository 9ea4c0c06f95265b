//! The table of costs by which transforms are chosen. Times are in nanoseconds. A ring's own are in its `Tuning`.
//!
//! `cargo bench -p convolve-benches -- costs` reads this file, and prints each entry beside what it measures.
//! The entries are a compromise between CPUs. Only their ratios matter, and a wrong one costs only time.

/// The calls and the set-up of a product, whatever its length.
pub const PRODUCT_NANOS: f32 = 190.0;
/// Loading, transposing and storing, in layers of butterflies.
pub const OVERHEAD_LAYERS: f32 = 3.5;
/// Products that outgrow the cache slow down by this share for each doubling.
pub const SLOWDOWN: f32 = 0.05;
/// Fetching one byte of each of two kept transforms.
pub const FETCHING_NANOS: f32 = 0.02;

/// What a complex DFT takes more, whatever its length, in four steps or by Bluestein's method than in one pass.
pub const STEPS_NANOS: f32 = 140.0;
/// One vector's way through one of its layers.
pub const LAYER_NANOS: f32 = 1.0;
/// Adding two conjugate terms to a vector of residues, in a first radix.
pub const PAIR_NANOS: f32 = 1.2;
/// One vector's way through Bluestein's method.
pub const BLUESTEIN_NANOS: f32 = 33.0;
