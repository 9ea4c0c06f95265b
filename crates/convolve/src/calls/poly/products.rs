//! Products of many polynomials, and division with a remainder.

use super::field::{Polynomials, head};
use crate::memory::collected;
use crate::{Error, Mode, Result, RootOfUnity};

/// The product of any number of polynomials, in time `n log² n`.
///
/// The product of none is `[1]`, and an empty factor gives an empty result.
///
/// ```
/// assert_eq!(convolve::poly::product_mod(&[[1, 1]; 4], 101)?, [1, 4, 6, 4, 1]);
/// # Ok::<(), convolve::Error>(())
/// ```
pub fn product_mod(factors: &[impl AsRef<[u64]>], prime: u64) -> Result<Vec<u64>> {
    let factors = collected(factors.iter().map(AsRef::as_ref))?;
    Polynomials::with(prime, |field| match factors.iter().any(|factor| factor.is_empty()) {
        true => Ok(Vec::new()),
        false => field.product(&factors),
    })
}

/// The quotient and the remainder, in time `n log n`. Neither ends in a zero, so 0 is empty.
///
/// ```
/// // x² + 3 = (x + 1)(x − 1) + 4
/// assert_eq!(convolve::poly::divide_mod(&[3, 0, 1], &[1, 1], 7)?, (vec![6, 1], vec![4]));
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Undefined`] if the divisor is 0.
#[cfg_attr(not(debug_assertions), inline)]
pub fn divide_mod(dividend: &[u64], divisor: &[u64], prime: u64) -> Result<(Vec<u64>, Vec<u64>)> {
    Polynomials::with(prime, |field| field.divide(field.trimmed(dividend), field.trimmed(divisor)))
}

impl Polynomials {
    fn product(&mut self, factors: &[&[u64]]) -> Result<Vec<u64>> {
        match factors {
            [] => Ok(vec![1]),
            [factor] => self.reduced(factor),
            [a, b] => self.in_mode(Mode::Full)?.convolve(a, b),
            _ => {
                // The parts have about the same number of terms, if not of factors.
                let mut rest = factors.iter().map(|factor| factor.len() as u64).sum::<u64>().div_ceil(2);
                let low = factors
                    .iter()
                    .take_while(|factor| rest.checked_sub(factor.len() as u64).map(|left| rest = left).is_some());
                let (low, high) = factors.split_at(low.count().clamp(1, factors.len() - 1));
                let (low, high) = (self.product(low)?, self.product(high)?);
                self.in_mode(Mode::Full)?.convolve(&low, &high)
            }
        }
    }

    fn trimmed<'a>(&self, terms: &'a [u64]) -> &'a [u64] {
        &terms[..terms.iter().rposition(|&term| self.reduce(term) != 0).map_or(0, |last| last + 1)]
    }

    /// The residue modulo `x^period − 1`.
    fn folded(&self, terms: &[u64], period: usize) -> Result<Vec<u64>> {
        let mut folded = self.reduced(head(terms, period))?;
        for lap in terms.chunks(period).skip(1) {
            folded.iter_mut().zip(lap).for_each(|(sum, &term)| *sum = self.prime.add(*sum, term));
        }
        Ok(folded)
    }

    /// Read backwards, the quotient is one of series. The remainder is short, so the product that gives it may wrap.
    fn divide(&mut self, dividend: &[u64], divisor: &[u64]) -> Result<(Vec<u64>, Vec<u64>)> {
        let degree = divisor.len().checked_sub(1).ok_or(Error::Undefined { why: "the divisor is 0" })?;
        let len @ 1.. = dividend.len().saturating_sub(degree) else { return Ok((Vec::new(), self.reduced(dividend)?)) };
        let backwards = |terms: &[u64]| collected(terms.iter().rev().take(len).copied());
        let mut quotient = self.quotient(&backwards(dividend)?, &backwards(divisor)?, len)?;
        quotient.reverse();

        let period = self.period(degree.max(1));
        let (a, b, mut remainder) =
            (self.folded(&quotient, period)?, self.folded(divisor, period)?, self.folded(dividend, period)?);
        let product = self.in_mode(Mode::Cyclic(period))?.convolve(&a, &b)?;
        remainder.iter_mut().zip(product).for_each(|(rest, term)| *rest = self.prime.sub(*rest, term));
        remainder.truncate(self.trimmed(&remainder).len());
        Ok((quotient, remainder))
    }
}
