//! The lowest levels of the tree of points, as plain sums: calls would take longer than their products.
//!
//! Each function does for whole pairs of nodes of `WIDTH` points what its namesake in
//! [`points`](super::points) does for one pair. The constant lets the loops be unrolled.

use super::residues::Residues;

/// A level, and the terms that belong to its nodes.
pub type Step = fn(Residues, &[u64], &mut [u64]);

/// `$step` for nodes of `$width` points, if they are small.
macro_rules! for_width {
    ($step:ident, $width:expr) => {{
        use super::small_nodes::{Step, $step};
        let steps: [Step; 4] = [$step::<1>, $step::<2>, $step::<4>, $step::<8>];
        steps.get($width.ilog2() as usize).copied()
    }};
}
pub(super) use for_width;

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

pub fn join<const WIDTH: usize>(residues: Residues, level: &[u64], parents: &mut [u64]) {
    each_pair::<WIDTH>(level, parents, |[a, b], _, [low, high]| {
        for k in 0..WIDTH {
            low[k] = residues.dot(residues.add(a[k], b[k]), (0..k).map(|j| (a[j], b[k - 1 - j])));
            high[k] = residues.dot(0, (k..WIDTH).map(|j| (a[j], b[WIDTH + k - 1 - j])));
        }
    });
}

pub fn descend<const WIDTH: usize>(residues: Residues, level: &[u64], values: &mut [u64]) {
    each_pair::<WIDTH>(level, values, |[a, b], parent, [low, high]| {
        let parent = parent.as_flattened();
        for k in 0..WIDTH {
            let times = |node: &[u64; WIDTH]| {
                residues.dot(parent[WIDTH + k], (0..WIDTH).map(|j| (node[j], parent[WIDTH + k - 1 - j])))
            };
            (low[k], high[k]) = (times(b), times(a));
        }
    });
}

pub fn ascend<const WIDTH: usize>(residues: Residues, level: &[u64], sums: &mut [u64]) {
    each_pair::<WIDTH>(level, sums, |[a, b], [u, v], [low, high]| {
        let crossed = |j: usize, i: usize| [(u[j], b[i]), (v[j], a[i])];
        for k in 0..WIDTH {
            low[k] = residues.dot(residues.add(u[k], v[k]), (0..k).flat_map(|j| crossed(j, k - 1 - j)));
            high[k] = residues.dot(0, (k..WIDTH).flat_map(|j| crossed(j, WIDTH + k - 1 - j)));
        }
    });
}
