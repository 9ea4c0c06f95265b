//! Powers of an element.

use alloc::vec::Vec;

use crate::machine::buffer::allocate;
use crate::{Error, Result, RootOfUnity};

/// Gives each bit a factor, and each number the product of the factors of its
/// set bits, from two tables of square-root size.
pub struct BitProducts<R: RootOfUnity> {
    ring: R,
    low_bits: Vec<R::Element>,
    high_bits: Vec<R::Element>,
}

impl<R: RootOfUnity> BitProducts<R> {
    /// `factors[b]` belongs to bit `b`.
    pub fn new(ring: &R, factors: &[R::Element]) -> Result<Self> {
        let subset_products = |factors: &[R::Element]| {
            let mut products = allocate(1 << factors.len())?;
            products.push(ring.one());
            for &factor in factors {
                for index in 0..products.len() {
                    products.push(ring.mul(products[index], factor));
                }
            }
            Ok(products)
        };
        let (low, high) = factors.split_at(factors.len() / 2);
        Ok(Self { ring: ring.clone(), low_bits: subset_products(low)?, high_bits: subset_products(high)? })
    }

    /// The product for `number`, which has no bits beyond the factors.
    #[inline(always)]
    pub fn get(&self, number: usize) -> R::Element {
        let split = self.low_bits.len();
        self.ring.mul(self.low_bits[number & (split - 1)], self.high_bits[number >> split.trailing_zeros()])
    }

    /// The same as a call, which is compiled once for all the arithmetics of a ring.
    #[inline(never)]
    pub(crate) fn get_slowly(&self, number: usize) -> R::Element {
        self.get(number)
    }
}

/// `base^exponent`
#[inline(never)]
pub fn power<R: RootOfUnity>(ring: &R, base: R::Element, exponent: u64) -> R::Element {
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(ring.one(), |result, bit| {
        let square = ring.mul(result, result);
        if exponent >> bit & 1 == 1 { ring.mul(square, base) } else { square }
    })
}

/// `2^−exponent`
#[inline(never)]
pub(crate) fn inverse_power_of_two<R: RootOfUnity>(ring: &R, exponent: u32) -> R::Element {
    power(ring, ring.half(), exponent.into())
}

/// `1/len`, for the length of a transform.
pub fn reciprocal<R: RootOfUnity>(ring: &R, len: usize) -> Result<R::Element> {
    if len.is_power_of_two() {
        return Ok(inverse_power_of_two(ring, len.ilog2()));
    }
    ring.reciprocal_of_order(len as u64).ok_or(Error::NoRoot { order: len as u64 })
}

/// The powers of the root of order `len`, up to the `len`th.
pub fn root_powers<R: RootOfUnity>(ring: &R, len: usize) -> Result<BitProducts<R>> {
    let squares: Option<Vec<_>> =
        (0..=len.ilog2()).map(|bit| ring.power_of_root_of_order(len as u64, 1 << bit)).collect();
    BitProducts::new(ring, &squares.ok_or(Error::NoRoot { order: len as u64 })?)
}
