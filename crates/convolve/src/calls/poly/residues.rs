//! The arithmetic between the products, with no division.

use crate::algorithms::direct::vectorized;
use crate::memory::filled;
use crate::{Result, SimdLevel};
use ntt_mod::reduction::{Divisor, Sum};

/// Words are checked this many at a time, and then used while they are in cache.
const STRIP: usize = 512;

#[derive(Clone, Copy)]
pub struct Residues(Divisor);

impl Residues {
    pub fn new(modulus: u64) -> Self {
        Self(Divisor::new(modulus))
    }

    /// The residue of any word.
    #[inline(always)]
    pub fn of(self, word: u64) -> u64 {
        if word < self.0.modulus() { word } else { self.0.remainder(Sum::of(word)) }
    }

    #[inline(always)]
    pub fn of_sum(self, sum: Sum) -> u64 {
        self.0.remainder(sum)
    }

    pub fn of_all(self, words: &[u64]) -> Result<Vec<u64>> {
        let mut residues = filled(words.len(), 0)?;
        self.add_to(&mut residues, words);
        Ok(residues)
    }

    /// For reduced values, or the modulus itself as `b`.
    #[inline(always)]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        self.0.sub(a, b)
    }

    /// For reduced values.
    #[inline(always)]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.sub(a, self.0.modulus() - b)
    }

    /// `a/2`, for a reduced value and an odd prime.
    #[inline(always)]
    pub fn half(self, a: u64) -> u64 {
        a / 2 + ((a % 2).wrapping_neg() & self.0.modulus().div_ceil(2))
    }

    /// `sums[k] ← sums[k] + terms[k]`, for reduced sums and any terms.
    pub fn add_to(self, sums: &mut [u64], terms: &[u64]) {
        self.combine(sums, terms, |sum, term| self.add(sum, term));
    }

    /// `values[k] ← terms[k] − values[k]`, for reduced values and any terms, which are zero past their end.
    pub fn take_from(self, values: &mut [u64], terms: &[u64]) {
        self.combine(values, terms, |value, term| self.sub(term, value));
        self.map(values.get_mut(terms.len()..).unwrap_or_default(), |value| self.sub(0, value));
    }

    /// `values[k] ← change(values[k])`, in vectors.
    #[inline(always)]
    pub fn map(self, values: &mut [u64], change: impl Fn(u64) -> u64) {
        vectorized(
            SimdLevel::detect(),
            #[inline(always)]
            move |_| {
                for value in values {
                    *value = change(*value);
                }
            },
        );
    }

    /// The same with the residues of `terms`, as far as both go.
    #[inline(always)]
    fn combine(self, values: &mut [u64], terms: &[u64], change: impl Fn(u64, u64) -> u64) {
        vectorized(
            SimdLevel::detect(),
            #[inline(always)]
            move |_| {
                for (values, terms) in values.chunks_mut(STRIP).zip(terms.chunks(STRIP)) {
                    let mut are_reduced = true;
                    for &term in terms {
                        are_reduced &= term < self.0.modulus();
                    }
                    for (value, &term) in values.iter_mut().zip(terms) {
                        *value = change(*value, if are_reduced { term } else { self.of(term) });
                    }
                }
            },
        );
    }

    #[inline(always)]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.dot(0, [(a, b)].into_iter())
    }

    pub fn power(self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.of(1), |result, bit| {
            self.mul(self.mul(result, result), if exponent >> bit & 1 == 1 { base } else { 1 })
        })
    }

    /// `1/a`, if `a` has no factor in common with the modulus, by Euclid's algorithm.
    pub fn inverse(self, a: u64) -> Option<u64> {
        // Each remainder is `a` times its factor, whose sign alternates.
        let (mut remainders, mut factors, mut is_negative) = ([self.0.modulus(), self.of(a)], [0, 1], true);
        while let Some(quotient) = remainders[0].checked_div(remainders[1]) {
            remainders = [remainders[1], remainders[0] % remainders[1]];
            (factors, is_negative) = ([factors[1], factors[0] + quotient * factors[1]], !is_negative);
        }
        (remainders[0] == 1).then(|| if is_negative { self.sub(0, factors[0]) } else { factors[0] })
    }

    /// `start + Σ x·y`
    #[inline(always)]
    pub fn dot(self, start: u64, pairs: impl Iterator<Item = (u64, u64)>) -> u64 {
        self.0.remainder(pairs.fold(Sum::of(start), |sum, (x, y)| sum.add_product(x, y)))
    }
}
