//! Multipoint evaluation and interpolation, on the subproduct tree of the `1 − xᵢ·x`.

use transform_core::support::check_len;

use super::field::{Polynomials, term};
use super::residues::Residues;
use super::small_nodes::{Step, for_width};
use crate::memory::{allocate, collected, filled};
use crate::{Error, Mode, Result};

/// Up to so many terms, or so many points, Horner's rule is fastest.
const FEW_TERMS: usize = 16;
const FEW_POINTS: usize = 6;

/// It takes this many terms at most between reductions.
const LONGEST_RUN: usize = 64;

/// From this many points in a node, its two products share a transform.
const SHARED_POINTS: usize = 128;

/// The values of a polynomial at any points, in time `n log² n`. The [module](super) has an example.
#[cfg_attr(not(debug_assertions), inline)]
pub fn evaluate_mod(coefficients: &[u64], points: &[u64], modulus: u64) -> Result<Vec<u64>> {
    Polynomials::with(modulus, |field| {
        let mut values = allocate(points.len())?;
        if coefficients.len() <= FEW_TERMS || points.len() <= FEW_POINTS {
            let powers = &mut [1; LONGEST_RUN + 1][..=coefficients.len().isqrt().clamp(1, LONGEST_RUN)];
            values.extend(points.iter().map(|&point| value_at(field.residues, coefficients, point, powers)));
            return Ok(values);
        }
        for points in points.chunks(coefficients.len().next_power_of_two()) {
            let tree = field.tree(points)?;
            values.extend(field.evaluate(coefficients, &tree)?);
        }
        Ok(values)
    })
}

/// Horner's rule in a power of the point, whose coefficients are dot products with the lower `powers`. The first is 1.
fn value_at(residues: Residues, coefficients: &[u64], point: u64, powers: &mut [u64]) -> u64 {
    let run = powers.len() - 1;
    (1..=run).for_each(|k| powers[k] = residues.mul(powers[k - 1], point));
    coefficients.chunks(run).rfold(0, |value, terms| {
        residues.dot(0, terms.iter().copied().zip(powers.iter().copied()).chain([(value, powers[run])]))
    })
}

/// The polynomial of `points.len()` coefficients that has these values at these
/// points, in time `n log² n`. The [module](super) has an example.
///
/// # Errors
///
/// [`Error::RepeatedPoint`] or [`Error::LengthMismatch`].
#[cfg_attr(not(debug_assertions), inline)]
pub fn interpolate_mod(points: &[u64], values: &[u64], prime: u64) -> Result<Vec<u64>> {
    Polynomials::in_field(prime, |field| {
        check_len(points.len(), values.len())?;
        if points.is_empty() { Ok(Vec::new()) } else { field.interpolate(points, values) }
    })
}

/// Level `k` has the product for each `2ᵏ` points, without its constant term 1. So it is as long as the points.
struct Tree {
    levels: Vec<Vec<u64>>,
}

impl Tree {
    /// The product for all the points.
    fn root(&self) -> Result<Vec<u64>> {
        let top = &self.levels[self.levels.len() - 1];
        collected((0..top.len() + 1).map(|k| if k == 0 { 1 } else { top[k - 1] }))
    }

    /// Each level but the root, with the number of points in its nodes.
    fn below_root(&self) -> impl DoubleEndedIterator<Item = (&[u64], usize)> {
        self.levels[..self.levels.len() - 1].iter().enumerate().map(|(k, level)| (&level[..], 1 << k))
    }
}

impl Polynomials {
    /// Calls `step` on the nodes of a level two by two, each pair with its share of `terms`. A last node
    /// with no partner is left out. If there is a `small` step, that takes all the whole pairs.
    #[cfg_attr(not(debug_assertions), inline)]
    fn each_pair(
        &mut self,
        (level, width): (&[u64], usize),
        terms: &mut [u64],
        small: Option<Step>,
        mut step: impl FnMut(&mut Self, [&[u64]; 2], &mut [u64]) -> Result<()>,
    ) -> Result<()> {
        small.inspect(|small| small(self.residues, level, terms));
        let done = if small.is_some() { level.len() - level.len() % (2 * width) } else { 0 };
        let mut pairs = level[done..]
            .chunks(2 * width)
            .take_while(|pair| pair.len() > width)
            .zip(terms[done..].chunks_mut(2 * width));
        pairs.try_for_each(|(pair, terms)| step(self, pair.split_at(width).into(), terms))
    }

    /// `sums ← sums + x·a·b`
    #[cfg_attr(not(debug_assertions), inline)]
    fn add_shifted_product(&mut self, sums: &mut [u64], [a, b]: [&[u64]; 2], scratch: &mut [u64]) -> Result<()> {
        let product = &mut scratch[..sums.len() - 1];
        self.in_mode(Mode::Full)?.convolve_into(a, b, product)?;
        self.residues.add_to(&mut sums[1..], product);
        Ok(())
    }

    /// Replaces two series that lie side by side by their sum.
    #[cfg_attr(not(debug_assertions), inline)]
    fn add_halves(&self, terms: &mut [u64], width: usize) {
        let (low, high) = terms.split_at_mut(width);
        self.residues.add_to(low, high);
        high.fill(0);
    }

    /// `(1 + x·A)(1 + x·B) = 1 + x·(A + B + x·A·B)`, in place of `A` and `B`.
    #[cfg_attr(not(debug_assertions), inline)]
    fn join(&mut self, nodes: [&[u64]; 2], parent: &mut [u64], scratch: &mut [u64]) -> Result<()> {
        self.add_halves(parent, nodes[0].len());
        self.add_shifted_product(parent, nodes, scratch)
    }

    /// Gives each node the last terms of the parent's series times the other node.
    #[cfg_attr(not(debug_assertions), inline)]
    fn descend(&mut self, [low, high]: [&[u64]; 2], terms: &mut [u64], scratch: &mut [u64]) -> Result<()> {
        let count = terms.len();
        if count >= SHARED_POINTS {
            self.keep(terms, count)?;
        }
        let children = &mut scratch[..count];
        let (for_low, for_high) = children.split_at_mut(low.len());
        for (child, other) in [(for_low, high), (for_high, low)] {
            let middle = other.len() - 1..count - 1;
            if count >= SHARED_POINTS {
                child.copy_from_slice(self.times_kept(other, middle)?);
            } else {
                self.window(&terms[..count - 1], other, middle.start, child)?;
            }
            self.residues.add_to(child, &terms[other.len()..]);
        }
        terms.copy_from_slice(children);
        Ok(())
    }

    /// `U·(1 + x·B) + V·(1 + x·A)`, in place of `U` and `V`.
    #[cfg_attr(not(debug_assertions), inline)]
    fn ascend(&mut self, [low, high]: [&[u64]; 2], sums: &mut [u64], scratch: &mut [u64]) -> Result<()> {
        let (children, scratch) = scratch.split_at_mut(sums.len());
        children.copy_from_slice(sums);
        self.add_halves(sums, low.len());
        self.add_shifted_product(sums, [&children[..low.len()], high], scratch)?;
        self.add_shifted_product(sums, [low, &children[low.len()..]], scratch)
    }

    #[cfg_attr(not(debug_assertions), inline)]
    fn tree(&mut self, points: &[u64]) -> Result<Tree> {
        let residues = self.residues;
        let mut levels = vec![collected(points.iter().map(|&point| residues.sub(0, residues.of(point))))?];
        let mut scratch = filled(points.len(), 0)?;
        for k in 0..points.len().next_power_of_two().ilog2() as usize {
            let (level, mut next) = ((&levels[k][..], 1_usize << k), collected(levels[k].iter().copied())?);
            self.each_pair(level, &mut next, for_width!(join, level.1, self.modulus), |this, nodes, parent| {
                this.join(nodes, parent, &mut scratch)
            })?;
            levels.push(next);
        }
        Ok(Tree { levels })
    }

    /// With `r` the reverse of a polynomial of `n` terms, its value at `xᵢ` is term
    /// `n − 1` of `r/(1 − xᵢ·x)`. So divide by the whole product once, and multiply
    /// the other points' factors back in on the way down the tree, keeping the last terms.
    #[cfg_attr(not(debug_assertions), inline)]
    fn evaluate(&mut self, coefficients: &[u64], tree: &Tree) -> Result<Vec<u64>> {
        let (points, len) = (tree.levels[0].len(), coefficients.len().max(tree.levels[0].len()));
        let mut values = collected((0..len).rev().map(|k| term(coefficients, k)))?;
        self.divide_series(&mut values, &tree.root()?)?;
        values.drain(..len - points);
        let mut scratch = filled(points, 0)?;
        for level in tree.below_root().rev() {
            self.each_pair(level, &mut values, for_width!(descend, level.1, self.modulus), |this, nodes, terms| {
                this.descend(nodes, terms, &mut scratch)
            })?;
        }
        Ok(values)
    }

    /// Lagrange: with `M` the product of all `x − xᵢ`, the result is `Σ yᵢ/M′(xᵢ) · M/(x − xᵢ)`.
    #[cfg_attr(not(debug_assertions), inline)]
    fn interpolate(&mut self, points: &[u64], values: &[u64]) -> Result<Vec<u64>> {
        let tree = self.tree(points)?;
        let mut vanishing = tree.root()?;
        vanishing.reverse();
        let slopes = self.evaluate(&self.derivative(&vanishing)?, &tree)?;
        let Some(mut sums) = self.ratios(values, &slopes)? else { return Err(self.repeated_point(points, &slopes)) };
        let mut scratch = filled(2 * points.len(), 0)?;
        for level in tree.below_root() {
            self.each_pair(level, &mut sums, for_width!(ascend, level.1, self.modulus), |this, nodes, sums| {
                this.ascend(nodes, sums, &mut scratch)
            })?;
        }
        sums.reverse();
        Ok(sums)
    }

    /// Each `values[i]/divisors[i]`, from one inverse of their product. `None` if a divisor is 0.
    #[cfg_attr(not(debug_assertions), inline)]
    fn ratios(&self, values: &[u64], divisors: &[u64]) -> Result<Option<Vec<u64>>> {
        let (residues, mut before) = (self.residues, 1);
        let mut ratios = collected(values.iter().zip(divisors).map(|(&value, &divisor)| {
            let numerator = residues.mul(value, before);
            before = residues.mul(before, divisor);
            numerator
        }))?;
        let Some(mut inverse) = residues.inverse(before) else { return Ok(None) };
        for (ratio, &divisor) in ratios.iter_mut().zip(divisors).rev() {
            (*ratio, inverse) = (residues.mul(*ratio, inverse), residues.mul(inverse, divisor));
        }
        Ok(Some(ratios))
    }

    /// Names the least point that is repeated. The slope of `M` is 0 at those alone.
    #[cfg_attr(not(debug_assertions), inline)]
    fn repeated_point(&self, points: &[u64], slopes: &[u64]) -> Error {
        let repeated =
            (0..points.len()).filter(|&index| slopes[index] == 0).map(|index| (self.residues.of(points[index]), index));
        let (point, first) = repeated.clone().min().expect("a slope is 0");
        let (_, second) = repeated.filter(|&(_, index)| index != first).min().expect("so is its twin's");
        Error::RepeatedPoint { first, second, point }
    }
}
