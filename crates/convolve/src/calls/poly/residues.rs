//! The scalar arithmetic between the products, with no division.

use std::hint::select_unpredictable;

use crate::Result;
use crate::elements::integer::remainder::{Divisor, Sum};
use crate::memory::collected;

#[derive(Clone, Copy)]
pub struct Residues(Divisor);

impl Residues {
    pub fn new(prime: u64) -> Self {
        Self(Divisor::new(prime))
    }

    /// The residue of any word.
    #[inline(always)]
    pub fn of(self, word: u64) -> u64 {
        if word < self.0.modulus { word } else { self.0.remainder(Sum::of(word)) }
    }

    pub fn of_all(self, words: &[u64]) -> Result<Vec<u64>> {
        collected(words.iter().map(|&word| self.of(word)))
    }

    /// For reduced values, or the prime itself as `b`.
    #[inline(always)]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        select_unpredictable(a < b, a.wrapping_sub(b).wrapping_add(self.0.modulus), a.wrapping_sub(b))
    }

    /// For reduced values.
    #[inline(always)]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.sub(a, self.0.modulus - b)
    }

    /// `sums[k] ← sums[k] + terms[k]`, for reduced values.
    #[inline(always)]
    pub fn add_to(self, sums: &mut [u64], terms: &[u64]) {
        sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = self.add(*sum, term));
    }

    #[inline(always)]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.dot(0, [(a, b)].into_iter())
    }

    /// `start + Σ x·y`
    #[inline(always)]
    pub fn dot(self, start: u64, pairs: impl Iterator<Item = (u64, u64)>) -> u64 {
        self.0.remainder(pairs.fold(Sum::of(start), |sum, (x, y)| sum.add_product(x, y)))
    }
}
