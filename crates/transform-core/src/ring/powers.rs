//! Powers of an element.

use alloc::vec::Vec;

use crate::support::buffer::allocate;
use crate::{Error, Result, RootOfUnity};

/// Gives each bit a factor, and each number the product of the factors of its
/// set bits, from two tables of square-root size.
pub struct BitProducts<R: RootOfUnity> {
    ring: R,
    /// Those of the low bits, and then those of the high ones.
    products: Vec<R::Element>,
    low_bits: u32,
}

impl<R: RootOfUnity> BitProducts<R> {
    /// `factors[b]` belongs to bit `b`.
    pub fn new(ring: &R, factors: &[R::Element]) -> Result<Self> {
        let (low, high) = factors.split_at(factors.len() / 2);
        let mut products = allocate((1 << low.len()) + (1 << high.len()))?;
        for factors in [low, high] {
            let start = products.len();
            products.push(ring.one());
            for &factor in factors {
                products.push(factor);
                for index in start + 1..products.len() - 1 {
                    products.push(ring.mul(products[index], factor));
                }
            }
        }
        Ok(Self { ring: ring.clone(), products, low_bits: low.len() as u32 })
    }

    /// The product for `number`, which has no bits beyond the factors.
    #[inline(always)]
    pub fn get(&self, number: usize) -> R::Element {
        let split = 1 << self.low_bits;
        let (low, high) = (number & (split - 1), split + (number >> self.low_bits));
        match (low, high) {
            (0, only) => self.products[only],
            (only, _) if high == split => self.products[only],
            _ => self.ring.mul(self.products[low], self.products[high]),
        }
    }

    /// [`get`](Self::get) as a call, which is compiled once for all the arithmetics of a ring.
    #[inline(never)]
    pub(crate) fn get_out_of_line(&self, number: usize) -> R::Element {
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
    let sum_of_ones = (0..usize::BITS - len.leading_zeros()).rev().fold(ring.zero(), |sum, bit| {
        ring.add(ring.add(sum, sum), if len >> bit & 1 == 1 { ring.one() } else { ring.zero() })
    });
    ring.reciprocal(sum_of_ones).ok_or(Error::Undefined { why: "the ring's `reciprocal` gives none for the length" })
}

/// The powers of the root of order `len`, up to the `len`th.
pub fn root_powers<R: RootOfUnity>(ring: &R, len: usize) -> Result<BitProducts<R>> {
    let squares: Option<Vec<_>> = (0..=len.checked_ilog2().ok_or(Error::NoRoot { order: 0 })?)
        .map(|bit| ring.power_of_root(len as u64, 1 << bit))
        .collect();
    BitProducts::new(ring, &squares.ok_or(Error::NoRoot { order: len as u64 })?)
}
