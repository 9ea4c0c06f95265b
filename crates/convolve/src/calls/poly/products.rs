//! Products of many polynomials, and division with a remainder.

use super::field::Polynomials;
use crate::memory::{allocate, collected, filled};
use crate::{Error, Mode, Result};

/// The product of any number of polynomials, in time `n log² n`.
///
/// The product of none is `[1]`, and an empty factor gives an empty result.
///
/// ```
/// assert_eq!(convolve::poly::product_mod(&[[1, 1]; 4], 101)?, [1, 4, 6, 4, 1]);
/// # Ok::<(), convolve::Error>(())
/// ```
pub fn product_mod(factors: &[impl AsRef<[u64]>], modulus: u64) -> Result<Vec<u64>> {
    let factors = collected(factors.iter().map(AsRef::as_ref))?;
    Polynomials::with(modulus, |field| match factors.iter().any(|factor| factor.is_empty()) {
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
/// [`Error::Undefined`] if the divisor is 0, or its leading term has no inverse.
#[cfg_attr(not(debug_assertions), inline)]
pub fn divide_mod(dividend: &[u64], divisor: &[u64], modulus: u64) -> Result<(Vec<u64>, Vec<u64>)> {
    Polynomials::with(modulus, |field| field.divide(field.trimmed(dividend), field.trimmed(divisor)))
}

impl Polynomials {
    /// Partial products wait on a stack until one of their own size comes, as in counting in binary.
    #[cfg_attr(not(debug_assertions), inline)]
    fn product(&mut self, factors: &[&[u64]]) -> Result<Vec<u64>> {
        let len: u128 = factors.iter().map(|factor| factor.len() as u128).sum();
        let len = usize::try_from(len).map_err(|_| Error::TooLong { len })?;
        let (mut stack, mut starts, mut product) = (allocate(len.max(1))?, Vec::new(), filled(len, 0)?);
        let (residues, convolver) = (self.residues, self.in_mode(Mode::Full)?);
        for (index, factor) in factors.iter().enumerate() {
            let mut top = stack.len();
            stack.extend(factor.iter().map(|&term| residues.of(term)));
            while let Some(&below) = starts.last() {
                let (a, b) = stack[below..].split_at(top - below);
                if index + 1 < factors.len() && (a.len() - 1).leading_zeros() < (b.len() - 1).leading_zeros() {
                    break;
                }
                let product = &mut product[..a.len() + b.len() - 1];
                convolver.convolve_into(a, b, product)?;
                stack.truncate(below);
                stack.extend_from_slice(product);
                starts.pop();
                top = below;
            }
            starts.push(top);
        }
        stack.extend(factors.is_empty().then_some(residues.of(1)));
        Ok(stack)
    }

    fn trimmed<'a>(&self, terms: &'a [u64]) -> &'a [u64] {
        &terms[..terms.iter().rposition(|&term| self.residues.of(term) != 0).map_or(0, |last| last + 1)]
    }

    /// The residue modulo `x^period − 1`, whose terms need not be reduced. The period is the length of `room`.
    fn folded<'a>(&self, terms: &'a [u64], room: &'a mut [u64]) -> &'a [u64] {
        if terms.len() <= room.len() {
            return terms;
        }
        room.fill(0);
        terms.chunks(room.len()).for_each(|lap| self.residues.add_to(room, lap));
        room
    }

    /// Read backwards, the quotient is one of series. The remainder is short, so the product that gives it may wrap.
    #[cfg_attr(not(debug_assertions), inline)]
    fn divide(&mut self, dividend: &[u64], divisor: &[u64]) -> Result<(Vec<u64>, Vec<u64>)> {
        let degree = divisor.len().checked_sub(1).ok_or(Error::Undefined { why: "the divisor is 0" })?;
        let why = "the leading term of the divisor has a factor in common with the modulus";
        self.residues.inverse(divisor[degree]).ok_or(Error::Undefined { why })?;
        let len @ 1.. = dividend.len().saturating_sub(degree) else {
            return Ok((Vec::new(), self.residues.of_all(dividend)?));
        };
        let mut quotient = collected(dividend[degree..].iter().rev().copied())?;
        self.with_scratch(len.min(degree + 1), |this, backwards| {
            backwards.iter_mut().zip(divisor.iter().rev()).for_each(|(copy, &term)| *copy = term);
            this.divide_series(&mut quotient, backwards)
        })?;
        quotient.reverse();

        let period = self.period(degree.max(1));
        let mut remainder = self.with_scratch(2 * period, |this, rooms| {
            let rooms = rooms.split_at_mut(period);
            let (a, b) = (this.folded(&quotient, rooms.0), this.folded(divisor, rooms.1));
            this.in_mode(Mode::Cyclic(period))?.convolve(a, b)
        })?;
        self.residues.take_from(&mut remainder, dividend);
        dividend.chunks(period).skip(1).for_each(|lap| self.residues.add_to(&mut remainder, lap));
        remainder.truncate(self.trimmed(&remainder).len());
        Ok((quotient, remainder))
    }
}
