//! Power series, by Newton's method: each step doubles the terms that are known.

use super::field::{Polynomials, head, term};
use crate::memory::{allocate, collected, filled};
use crate::{Error, Result};

/// A quotient by a short series is found in blocks of this many terms.
const LEAST_BLOCK: usize = 512;

/// Up to this many terms, they are found one at a time.
pub const FEW_TERMS: usize = 32;

/// A logarithm and an exponential take as long as about this many products.
const LOG_AND_EXP_PRODUCTS: u32 = 5;

/// `1/series`.
///
/// ```
/// assert_eq!(convolve::poly::inverse_mod(&[1, 1], 4, 7)?, [1, 6, 1, 6]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Undefined`] if the constant term has no inverse.
#[cfg_attr(not(debug_assertions), inline)]
pub fn inverse_mod(series: &[u64], len: usize, modulus: u64) -> Result<Vec<u64>> {
    Polynomials::with(modulus, |field| field.inverse(series, len))
}

/// The logarithm of a series whose constant term is 1.
///
/// ```
/// // x − x²/2 + x³/3
/// assert_eq!(convolve::poly::log_mod(&[1, 1], 4, 7)?, [0, 1, 3, 5]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Undefined`] for another constant term, or [`Error::PrimeTooSmall`] if `len` is above the prime.
#[cfg_attr(not(debug_assertions), inline)]
pub fn log_mod(series: &[u64], len: usize, prime: u64) -> Result<Vec<u64>> {
    Polynomials::in_field(prime, |field| match field.residues.of(term(series, 0)) {
        1 => field.log(series, &field.reciprocals(len)?),
        _ => Err(Error::Undefined { why: "a series has a logarithm only if its constant term is 1" }),
    })
}

/// The exponential of a series whose constant term is 0.
///
/// ```
/// // 1 + x + x²/2 + x³/6
/// assert_eq!(convolve::poly::exp_mod(&[0, 1], 4, 7)?, [1, 1, 4, 6]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Undefined`] for another constant term, or [`Error::PrimeTooSmall`] if `len` is above the prime.
#[cfg_attr(not(debug_assertions), inline)]
pub fn exp_mod(series: &[u64], len: usize, prime: u64) -> Result<Vec<u64>> {
    Polynomials::in_field(prime, |field| match field.residues.of(term(series, 0)) {
        0 => field.exp(series, &field.reciprocals(len)?),
        _ => Err(Error::Undefined { why: "a series has an exponential only if its constant term is 0" }),
    })
}

/// Any power of any series. The power 0 is 1.
///
/// Unless the modulus is a prime of at least `len`, the time also grows with the logarithm of the exponent.
///
/// ```
/// assert_eq!(convolve::poly::power_mod(&[0, 1, 1], 3, 6, 101)?, [0, 0, 0, 1, 3, 3]);
/// # Ok::<(), convolve::Error>(())
/// ```
#[cfg_attr(not(debug_assertions), inline)]
pub fn power_mod(series: &[u64], exponent: u64, len: usize, modulus: u64) -> Result<Vec<u64>> {
    Polynomials::with(modulus, |field| {
        let (mut result, series) = (filled(len, 0)?, if exponent == 0 { &[1] } else { series });
        let Some(zeros) = series.iter().position(|&term| field.residues.of(term) != 0) else { return Ok(result) };
        let shift = usize::try_from(exponent.saturating_mul(zeros as u64)).unwrap_or(usize::MAX);
        if let Some(rest @ [_, ..]) = result.get_mut(shift..) {
            let power = field.power(head(&series[zeros..], rest.len()), exponent.max(1), rest.len())?;
            rest[..power.len()].copy_from_slice(&power);
        }
        Ok(result)
    })
}

/// The numbers of terms after each step from 1 to `len`. Each is at most twice the last.
pub fn steps(len: usize) -> impl Iterator<Item = usize> {
    (0..usize::BITS - len.saturating_sub(1).leading_zeros()).rev().map(move |halvings| len.div_ceil(1 << halvings))
}

/// A series with room for `len` terms, of which the first is known.
pub fn starting_with(first: u64, len: usize) -> Result<Vec<u64>> {
    let mut series = allocate(len)?;
    series.extend((len > 0).then_some(first));
    Ok(series)
}

impl Polynomials {
    #[cfg_attr(not(debug_assertions), inline)]
    fn inverse(&mut self, series: &[u64], len: usize) -> Result<Vec<u64>> {
        let why = "a series whose constant term is 0, or has a factor in common with the modulus, has no inverse";
        let mut inverse = starting_with(self.residues.inverse(term(series, 0)).ok_or(Error::Undefined { why })?, len)?;
        steps(len).try_for_each(|wanted| self.extend_inverse(series, &mut inverse, wanted))?;
        Ok(inverse)
    }

    /// Finds more terms of an inverse, at most as many as are known.
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn extend_inverse(&mut self, series: &[u64], inverse: &mut Vec<u64>, wanted: usize) -> Result<()> {
        let (known, residues) = (inverse.len(), self.residues);
        if wanted <= FEW_TERMS {
            for _ in known..wanted {
                let excess = residues.dot(0, series[1..].iter().copied().zip(inverse.iter().rev().copied()));
                inverse.push(residues.sub(0, residues.mul(excess, inverse[0])));
            }
        } else if wanted > known {
            self.keep(inverse, wanted)?;
            self.extend_kept_inverse(series, inverse, wanted)?;
        }
        Ok(())
    }

    /// `h ← h − h·(f·h − 1)`, when `h` is the kept factor. What wraps round lands on terms that are known.
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn extend_kept_inverse(&mut self, series: &[u64], inverse: &mut Vec<u64>, wanted: usize) -> Result<()> {
        let known = inverse.len();
        inverse.extend(self.times_kept(head(series, wanted), known..wanted)?);
        self.residues.take_from(&mut inverse[known..], &[]);
        let correction = self.times_kept(&inverse[known..], 0..wanted - known)?;
        inverse[known..].copy_from_slice(correction);
        Ok(())
    }

    /// Long division in place, whose digits are blocks of terms. So it inverts half of the divisor at most.
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn divide_series(&mut self, terms: &mut [u64], divisor: &[u64]) -> Result<()> {
        let len = terms.len();
        // A few terms left over are cheaper than longer transforms for all.
        let half = if len > LEAST_BLOCK { self.period(len - FEW_TERMS).min(len + 1) / 2 } else { len.div_ceil(2) };
        let block = half.clamp(1, divisor.len().next_power_of_two().max(LEAST_BLOCK));
        let inverse = self.inverse(divisor, block)?;
        self.keep(&inverse, 2 * block)?;
        self.with_scratch(block, |this, rest| {
            for start in (0..len).step_by(block) {
                let (quotient, next) = terms[..len.min(start + block)].split_at_mut(start);
                let rest = &mut rest[..next.len()];
                this.window(divisor, quotient, start, rest)?;
                this.residues.take_from(rest, next);
                match rest.len() {
                    ..=FEW_TERMS => this.window(rest, &inverse, 0, next)?,
                    len => next.copy_from_slice(this.times_kept(rest, 0..len)?),
                }
            }
            Ok(())
        })
    }

    /// `1/k` for each `k` below `len`, and 0 for 0.
    #[cfg_attr(not(debug_assertions), inline)]
    fn reciprocals(&self, len: usize) -> Result<Vec<u64>> {
        let prime = self.modulus;
        if len as u64 > prime {
            return Err(Error::PrimeTooSmall { prime, len });
        }
        let mut reciprocals = allocate(len)?;
        for k in 0..len as u64 {
            // p = q·k + r, so 1/k = −q/r.
            reciprocals.push(if k < 2 {
                k
            } else {
                self.residues.mul(prime - prime / k, reciprocals[(prime % k) as usize])
            });
        }
        Ok(reciprocals)
    }

    #[cfg_attr(not(debug_assertions), inline)]
    pub fn derivative(&self, series: &[u64]) -> Result<Vec<u64>> {
        collected((1..series.len()).map(|k| self.residues.mul(series[k], k as u64)))
    }

    /// `∫ f′/f`, to as many terms as there are reciprocals.
    #[cfg_attr(not(debug_assertions), inline)]
    fn log(&mut self, series: &[u64], reciprocals: &[u64]) -> Result<Vec<u64>> {
        let mut log = filled(reciprocals.len(), 0)?;
        let Some((_, terms)) = log.split_first_mut() else { return Ok(log) };
        terms.iter_mut().zip(1..series.len()).for_each(|(term, k)| *term = self.residues.mul(series[k], k as u64));
        self.divide_series(terms, series)?;
        log.iter_mut().zip(reciprocals).for_each(|(term, &by)| *term = self.residues.mul(*term, by));
        Ok(log)
    }

    /// `g ← g + g·∫ (g·f′ − g′)/g`, while `1/g` follows a step behind.
    #[cfg_attr(not(debug_assertions), inline)]
    fn exp(&mut self, series: &[u64], reciprocals: &[u64]) -> Result<Vec<u64>> {
        let (len, mut derivative) = (reciprocals.len(), self.derivative(head(series, reciprocals.len()))?);
        if derivative.is_empty() {
            derivative.push(0);
        }
        let (mut result, mut inverse) = (starting_with(1, len)?, starting_with(1, len.div_ceil(2))?);
        for wanted in steps(len) {
            let known = result.len();
            self.extend_inverse(&result, &mut inverse, known)?;
            self.keep(&result, wanted)?;
            result.extend(self.times_kept(head(&derivative, wanted - 1), known - 1..wanted - 1)?);
            self.with_scratch(wanted - known, |this, integral| {
                this.window(&result[known..], &inverse, 0, integral)?;
                integral
                    .iter_mut()
                    .zip(&reciprocals[known..])
                    .for_each(|(term, &by)| *term = this.residues.mul(*term, by));
                result[known..].copy_from_slice(this.times_kept(integral, 0..integral.len())?);
                Ok(())
            })?;
        }
        Ok(result)
    }

    /// At most `len` terms of a positive power, for a constant term that is not 0.
    #[cfg_attr(not(debug_assertions), inline)]
    fn power(&mut self, series: &[u64], exponent: u64, len: usize) -> Result<Vec<u64>> {
        let products = exponent.ilog2() + exponent.count_ones() - 1;
        let stays_short = exponent.saturating_mul(series.len() as u64 - 1) < len as u64;
        if products <= LOG_AND_EXP_PRODUCTS || stays_short || !self.is_prime || len as u64 > self.modulus {
            let mut product = |a: &[u64], b: &[u64]| {
                let mut product = filled(len.min(a.len() + b.len() - 1), 0)?;
                self.window(a, b, 0, &mut product).map(|()| product)
            };
            return (0..=exponent.ilog2()).rev().try_fold(vec![1], |result, bit| {
                let square = product(&result, &result)?;
                if exponent >> bit & 1 == 1 { product(&square, series) } else { Ok(square) }
            });
        }
        // The logarithm does not see a constant factor.
        let (reciprocals, scale) = (self.reciprocals(len)?, self.residues.power(series[0], exponent));
        let (mut log, exponent) = (self.log(series, &reciprocals)?, self.residues.of(exponent));
        log.iter_mut().for_each(|term| *term = self.residues.mul(*term, exponent));
        let mut result = self.exp(&log, &reciprocals)?;
        result.iter_mut().for_each(|term| *term = self.residues.mul(*term, scale));
        Ok(result)
    }
}
