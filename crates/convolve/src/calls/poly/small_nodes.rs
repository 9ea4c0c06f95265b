//! The lowest levels of the tree of points, as plain sums: calls would take longer than their products.
//!
//! Each function does for whole pairs of nodes of `WIDTH` points what its namesake in
//! [`points`](super::points) does for one pair. The constant lets the loops be unrolled.

use transform_core::unrolled;

use super::residues::Residues;
use ntt_mod::reduction::Sum;

/// A level, and the terms that belong to its nodes.
pub type Step = fn(Residues, &[u64], &mut [u64]);

/// `$step` for nodes of `$width` points modulo `$modulus`, if they are small.
macro_rules! for_width {
    ($step:ident, $width:expr, $modulus:expr) => {{
        use super::small_nodes::{Step, $step};
        let steps: [Step; 4] = match $modulus >> 30 {
            0 => [$step::<1, true>, $step::<2, true>, $step::<4, true>, $step::<8, true>],
            _ => [$step::<1, false>, $step::<2, false>, $step::<4, false>, $step::<8, false>],
        };
        steps.get($width.ilog2() as usize).copied()
    }};
}
pub(super) use for_width;

/// `start` plus the middle term of each product, for pairs of factors of one length.
///
/// A `NARROW` modulus is below 2³⁰, so a word holds the sum of up to 16 products and a residue.
#[inline(always)]
fn middle_term<const NARROW: bool>(residues: Residues, start: u64, products: &[[&[u64]; 2]]) -> u64 {
    let (mut word, mut wide) = (start, Sum::of(start));
    for [a, b] in products {
        for (&x, &y) in a.iter().zip(b.iter().rev()) {
            if NARROW { word += x * y } else { wide = wide.add_product(x, y) }
        }
    }
    residues.of_sum(if NARROW { Sum::of(word) } else { wide })
}

/// Calls `work` with each pair of nodes, a copy of its terms, and the place of those.
#[inline(always)]
fn each_pair<const WIDTH: usize>(
    level: &[u64],
    terms: &mut [u64],
    work: impl Fn(&[[u64; WIDTH]; 2], [[u64; WIDTH]; 2], &mut [[u64; WIDTH]; 2]),
) {
    for (nodes, terms) in level.as_chunks().0.as_chunks().0.iter().zip(terms.as_chunks_mut().0.as_chunks_mut().0) {
        work(nodes, *terms, terms);
    }
}

pub fn join<const WIDTH: usize, const NARROW: bool>(residues: Residues, level: &[u64], parents: &mut [u64]) {
    each_pair::<WIDTH>(level, parents, |[a, b], _, [low, high]| {
        unrolled!(for k in 0..WIDTH, at most 8 => {
            low[k] = middle_term::<NARROW>(residues, residues.add(a[k], b[k]), &[[&a[..k], &b[..k]]]);
            high[k] = middle_term::<NARROW>(residues, 0, &[[&a[k..], &b[k..]]]);
        });
    });
}

pub fn descend<const WIDTH: usize, const NARROW: bool>(residues: Residues, level: &[u64], values: &mut [u64]) {
    each_pair::<WIDTH>(level, values, |[a, b], parent, [low, high]| {
        let parent = parent.as_flattened();
        for k in 0..WIDTH {
            low[k] = middle_term::<NARROW>(residues, parent[WIDTH + k], &[[b, &parent[k..][..WIDTH]]]);
            high[k] = middle_term::<NARROW>(residues, parent[WIDTH + k], &[[a, &parent[k..][..WIDTH]]]);
        }
    });
}

pub fn ascend<const WIDTH: usize, const NARROW: bool>(residues: Residues, level: &[u64], sums: &mut [u64]) {
    each_pair::<WIDTH>(level, sums, |[a, b], [u, v], [low, high]| {
        unrolled!(for k in 0..WIDTH, at most 8 => {
            low[k] = middle_term::<NARROW>(residues, residues.add(u[k], v[k]), &[[&u[..k], &b[..k]], [&v[..k], &a[..k]]]);
            high[k] = middle_term::<NARROW>(residues, 0, &[[&u[k..], &b[k..]], [&v[k..], &a[k..]]]);
        });
    });
}
