//! The square root of a series.

use super::field::{Polynomials, head, tail, term};
use super::residues::Residues;
use super::series::{FEW_TERMS, starting_with, steps};
use crate::memory::{collected, filled};
use crate::{Error, Mode, Result};

/// A series whose square has the same first `len` terms as `series`.
///
/// Of the two signs, it takes the one whose lowest term is at most half the prime.
///
/// ```
/// assert_eq!(convolve::poly::sqrt_mod(&[0, 0, 9, 6, 1], 5, 101)?, [0, 3, 1, 0, 0]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Undefined`] if there is none.
#[cfg_attr(not(debug_assertions), inline)]
pub fn sqrt_mod(series: &[u64], len: usize, prime: u64) -> Result<Vec<u64>> {
    Polynomials::in_field(prime, |field| field.sqrt(head(series, len), len))
}

/// The lesser square root of a residue that is not 0, by the method of Tonelli and Shanks.
fn residue_sqrt(residues: Residues, p: u64, square: u64) -> Option<u64> {
    let (twos, odd) = ((p - 1).trailing_zeros(), (p - 1) >> (p - 1).trailing_zeros());
    // Always root² = square·excess, and each turn halves the greatest order that the excess can have.
    let (mut root, mut excess) = (residues.power(square, odd.div_ceil(2)), residues.power(square, odd));
    // An odd power of a number that is no square has the order 2^twos.
    let mut factor =
        if excess == 1 { 1 } else { residues.power((2..p).find(|&x| residues.power(x, p / 2) != 1)?, odd) };
    for log_order in (1..twos).rev() {
        let squared = residues.mul(factor, factor);
        if excess != 1 && residues.power(excess, 1 << (log_order - 1)) != 1 {
            (root, excess) = (residues.mul(root, factor), residues.mul(excess, squared));
        }
        factor = squared;
    }
    (excess == 1).then_some(root.min(p - root))
}

impl Polynomials {
    #[cfg_attr(not(debug_assertions), inline)]
    fn sqrt(&mut self, series: &[u64], len: usize) -> Result<Vec<u64>> {
        if self.modulus == 2 {
            // g(x)² = g(x²)
            return match series.iter().skip(1).step_by(2).all(|term| term % 2 == 0) {
                true => collected((0..len).map(|k| term(series, 2 * k) % 2)),
                false => Err(Error::Undefined { why: "modulo 2, a series with a term of odd degree is not a square" }),
            };
        }
        let mut result = filled(len, 0)?;
        let Some(zeros) = series.iter().position(|&term| self.residues.of(term) != 0) else { return Ok(result) };
        if zeros % 2 == 1 {
            return Err(Error::Undefined { why: "a series whose lowest term has odd degree is not a square" });
        }
        let why = "the lowest term of the series is not a square modulo the prime";
        let first = residue_sqrt(self.residues, self.modulus, series[zeros]).ok_or(Error::Undefined { why })?;
        result[zeros / 2..].copy_from_slice(&self.sqrt_from(first, &series[zeros..], len - zeros / 2)?);
        Ok(result)
    }

    /// `g ← g + (f − g²)/2g`, while `1/g` follows a step behind. One transform of it serves both.
    #[cfg_attr(not(debug_assertions), inline)]
    fn sqrt_from(&mut self, first: u64, series: &[u64], len: usize) -> Result<Vec<u64>> {
        let (residues, mut root) = (self.residues, starting_with(first, len)?);
        let mut inverse = starting_with(residues.inverse(first).expect("it is not 0"), len.div_ceil(2))?;
        let over_twice_first = residues.half(inverse[0]);
        for wanted in steps(len) {
            let known = root.len();
            if wanted <= FEW_TERMS {
                for k in known..wanted {
                    let square = residues.dot(0, (1..k).map(|j| (root[j], root[k - j])));
                    root.push(residues.mul(residues.sub(residues.of(term(series, k)), square), over_twice_first));
                }
                continue;
            }
            steps(known).try_for_each(|terms| self.extend_inverse(&root, &mut inverse, terms))?;
            self.append_excess(series, &mut root, wanted)?;
            residues.map(&mut root[known..], |excess| residues.half(excess));
            self.keep(&inverse, wanted)?;
            let correction = self.times_kept(&root[known..], 0..wanted - known)?;
            root[known..].copy_from_slice(correction);
            if wanted < len {
                self.extend_kept_inverse(&root, &mut inverse, wanted)?;
            }
        }
        Ok(root)
    }

    /// Appends the next terms of `f − g²` to `g`. The square wraps round on to terms that are those of `f`.
    #[cfg_attr(not(debug_assertions), inline)]
    fn append_excess(&mut self, series: &[u64], root: &mut Vec<u64>, wanted: usize) -> Result<()> {
        let (known, period) = (root.len(), self.period(root.len()));
        let mut square = self.in_mode(Mode::Cyclic(period))?.convolve(root, root)?;
        // That leaves minus the unknown terms of the square, each at its index modulo the period.
        self.residues.take_from(&mut square, head(series, known));
        root.extend_from_slice(&square[known..period.min(wanted)]);
        root.extend_from_slice(&square[..wanted - root.len()]);
        self.residues.add_to(&mut root[known..], tail(series, known));
        Ok(())
    }
}
