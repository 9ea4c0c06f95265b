//! Evaluation and interpolation of polynomials. Index 0 is the constant term.
//!
//! ```
//! use convolve::poly::{evaluate_mod, horner, interpolate_mod};
//!
//! assert_eq!(horner(&[1, 2, 3], 10), 321);
//! assert_eq!(evaluate_mod(&[1, 2, 3], &[0, 1, 10], 101)?, [1, 6, 18]);
//! assert_eq!(interpolate_mod(&[0, 1, 10], &[1, 6, 18], 101)?, [1, 2, 3]);
//! # Ok::<(), convolve::Error>(())
//! ```

use std::ops::{Mul, Range};

use num_traits::Zero;
use transform_core::backend::check_len;

use crate::memory::{allocate, collected, filled};
use crate::{Convolver, Error, Mode, Prime, Result, RootOfUnity};

/// The value of a polynomial at `x`, by Horner's rule, in the arithmetic of `T`'s own operators.
pub fn horner<T: Clone + Zero + Mul<Output = T>>(coefficients: &[T], x: T) -> T {
    coefficients.iter().rev().fold(T::zero(), |value, coefficient| value * x.clone() + coefficient.clone())
}

/// The values of a polynomial at any points, modulo a prime, in time `n log² n`.
///
/// # Errors
///
/// [`Error::NotPrime`] or [`Error::OutOfMemory`].
#[cfg_attr(not(debug_assertions), inline)]
pub fn evaluate_mod(coefficients: &[u64], points: &[u64], prime: u64) -> Result<Vec<u64>> {
    let mut field = Polynomials::new(prime)?;
    if coefficients.is_empty() || points.is_empty() {
        return filled(points.len(), 0);
    }
    let tree = field.tree(points)?;
    field.evaluate(coefficients, &tree)
}

/// The polynomial of `points.len()` coefficients that has these values at these
/// points, modulo a prime, in time `n log² n`.
///
/// # Errors
///
/// [`Error::RepeatedPoint`], [`Error::LengthMismatch`], [`Error::NotPrime`] or [`Error::OutOfMemory`].
#[cfg_attr(not(debug_assertions), inline)]
pub fn interpolate_mod(points: &[u64], values: &[u64], prime: u64) -> Result<Vec<u64>> {
    let mut field = Polynomials::new(prime)?;
    check_len(points.len(), values.len())?;
    let mut sorted = collected(points.iter().enumerate().map(|(index, point)| (point % prime, index)))?;
    sorted.sort_unstable();
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(Error::RepeatedPoint { first: pair[0].1, second: pair[1].1, point: pair[0].0 });
    }
    if points.is_empty() {
        return Ok(Vec::new());
    }
    // Lagrange: with M the product of all (x − xᵢ), the result is Σ yᵢ/M'(xᵢ) · M/(x − xᵢ).
    let (tree, prime) = (field.tree(points)?, field.prime);
    let derivative = collected((1..points.len() + 1).map(|k| prime.mul(tree.product[points.len() - k], k as u64)))?;
    let mut weights = field.evaluate(&derivative, &tree)?;
    for (weight, &value) in weights.iter_mut().zip(values) {
        *weight = prime.mul(value, prime.inverse(*weight).expect("distinct points are simple roots"));
    }
    let mut reversed = field.combine(&tree, &weights)?;
    reversed.reverse();
    Ok(reversed)
}

/// The product of `1 − xᵢ·x` over some points, and the same for each half of them.
struct Tree {
    product: Vec<u64>,
    halves: Vec<Tree>,
}

impl Tree {
    fn points(&self) -> usize {
        self.product.len() - 1
    }
}

struct Polynomials {
    prime: Prime<u64>,
    /// It is taken out to change its mode.
    convolver: Option<Convolver<u64>>,
}

impl Polynomials {
    #[cfg_attr(not(debug_assertions), inline)]
    fn new(prime: u64) -> Result<Self> {
        Ok(Self { prime: Prime::new(prime)?, convolver: Some(Convolver::modulo(prime)?) })
    }

    fn in_mode(&mut self, mode: Mode) -> &mut Convolver<u64> {
        let convolver = self.convolver.take().expect("it is always put back");
        self.convolver.insert(convolver.with_mode(mode))
    }

    /// Some of the coefficients of `a·b`.
    fn window(&mut self, a: &[u64], b: &[u64], window: Range<usize>) -> Result<Vec<u64>> {
        let mut out = filled(window.len(), 0)?;
        let inside = window.start..window.end.min(a.len() + b.len() - 1);
        if !inside.is_empty() {
            let mode = Mode::Window { start: inside.start, len: inside.len() };
            self.in_mode(mode).convolve_into(a, b, &mut out[..inside.len()])?;
        }
        Ok(out)
    }

    fn tree(&mut self, points: &[u64]) -> Result<Tree> {
        if let &[point] = points {
            return Ok(Tree { product: collected([1, self.prime.sub(0, point)].into_iter())?, halves: Vec::new() });
        }
        let (low, high) = points.split_at(points.len() / 2);
        let halves = collected([self.tree(low)?, self.tree(high)?].into_iter())?;
        Ok(Tree { product: self.in_mode(Mode::Full).convolve(&halves[0].product, &halves[1].product)?, halves })
    }

    /// The first `len` terms of `1/series`, by Newton's method. The constant term is 1.
    fn reciprocal(&mut self, series: &[u64], len: usize) -> Result<Vec<u64>> {
        let mut result = allocate(len)?;
        result.push(1);
        while result.len() < len {
            let (known, wanted) = (result.len(), len.min(2 * result.len()));
            let excess = self.window(series, &result, known..wanted)?;
            let correction = self.window(&excess, &result, 0..wanted - known)?;
            result.extend(correction.into_iter().map(|term| self.prime.sub(0, term)));
        }
        Ok(result)
    }

    /// With `r` the reverse of a polynomial of `n` terms, its value at `xᵢ` is term
    /// `n − 1` of `r/(1 − xᵢ·x)`. So divide by the whole product once, and multiply
    /// the other points' factors back in on the way down the tree.
    fn evaluate(&mut self, coefficients: &[u64], tree: &Tree) -> Result<Vec<u64>> {
        let len = coefficients.len().max(tree.points());
        let reversed = collected((0..len).rev().map(|k| coefficients.get(k).copied().unwrap_or(0)))?;
        let reciprocal = self.reciprocal(&tree.product, len)?;
        let mut values = self.window(&reversed, &reciprocal, len - tree.points()..len)?;
        self.descend(tree, &mut values)?;
        Ok(values)
    }

    /// Replaces the last terms of `r/tree.product` by the values at the tree's points.
    fn descend(&mut self, tree: &Tree, terms: &mut [u64]) -> Result<()> {
        let [low, high] = &tree.halves[..] else { return Ok(()) };
        let for_low = self.window(terms, &high.product, high.points()..terms.len())?;
        let for_high = self.window(terms, &low.product, low.points()..terms.len())?;
        let (low_terms, high_terms) = terms.split_at_mut(low.points());
        low_terms.copy_from_slice(&for_low);
        high_terms.copy_from_slice(&for_high);
        self.descend(low, low_terms)?;
        self.descend(high, high_terms)
    }

    /// `Σ weights[i] · tree.product/(1 − xᵢ·x)`
    fn combine(&mut self, tree: &Tree, weights: &[u64]) -> Result<Vec<u64>> {
        let [low, high] = &tree.halves[..] else { return collected(weights.iter().copied()) };
        let (low_weights, high_weights) = weights.split_at(low.points());
        let (low_sum, high_sum) = (self.combine(low, low_weights)?, self.combine(high, high_weights)?);
        let mut sum = self.in_mode(Mode::Full).convolve(&low_sum, &high.product)?;
        for (term, other) in sum.iter_mut().zip(self.in_mode(Mode::Full).convolve(&high_sum, &low.product)?) {
            *term = self.prime.add(*term, other);
        }
        Ok(sum)
    }
}
