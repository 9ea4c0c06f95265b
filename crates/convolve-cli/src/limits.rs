//! The limits that `docs/cli.md` states.

/// Bytes in a file.
pub const FILE_BYTES: u64 = 1 << 32;
/// Terms that a header or an option may promise.
pub const TERMS: u64 = 1 << 30;
/// Digits in a coefficient. `multiply` has no such limit.
pub const DIGITS: usize = 100_000;
/// Axes of an array.
pub const AXES: usize = 32;
/// Threads.
pub const THREADS: i64 = 1024;
/// The greatest modulus is 2 to this power. Its residues are within [`DIGITS`].
pub const MODULUS_BITS: u64 = 1 << 18;
