//! Numbers in mixed radix, a strip at a time.

use transform_core::product::STAGED;

use super::family::MAX_PRIMES;
use crate::Word;

/// The digits of a strip of numbers.
#[repr(align(64))]
pub struct Digits<W> {
    /// `rows[i][k]` is digit `i` of number `k`.
    pub rows: [[W; STAGED]; MAX_PRIMES],
    pub(super) estimates: [f64; STAGED],
    /// How many numbers there are.
    pub len: usize,
}

impl<W: Word> Default for Digits<W> {
    fn default() -> Self {
        Self { rows: [[W::default(); STAGED]; MAX_PRIMES], estimates: [0.0; STAGED], len: 0 }
    }
}
