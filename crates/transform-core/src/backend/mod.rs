//! What the backend crates implement and the front crate calls.
//!
//! This module is public for those crates alone, and may change in any release.

mod bit_products;
mod buffer;
mod engine;
mod lanes;
mod multiplier;
mod packing;
mod scalar;
mod shape;
mod threads;

pub use bit_products::BitProducts;
pub use buffer::{Buffer, advise_huge_pages, allocate};
pub use engine::{multiplier, packed_multiplier};
pub use lanes::{Lanes, Root};
pub use multiplier::{Factor, Multiplier, Operand, Order, STAGED, Transformer};
pub use packing::{Packing, Whole};
pub use scalar::Scalar;
pub use shape::{Geometry, MAX_LEAF, Shape, Wrap};
pub use threads::{for_each_part, join, usable_threads};

pub use crate::dft::transformer;
use crate::{Error, Result, RootOfUnity};

/// Fails unless a slice has the length that it must have.
#[inline]
pub fn check_len(expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::LengthMismatch { expected, found }) }
}

/// `base^exponent`
pub fn power<R: RootOfUnity>(ring: &R, base: R::Element, exponent: u64) -> R::Element {
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(ring.one(), |result, bit| {
        let square = ring.mul(result, result);
        if exponent >> bit & 1 == 1 { ring.mul(square, base) } else { square }
    })
}

/// `2^−exponent`
pub(crate) fn inverse_power_of_two<R: RootOfUnity>(ring: &R, exponent: u32) -> R::Element {
    power(ring, ring.half(), exponent.into())
}
