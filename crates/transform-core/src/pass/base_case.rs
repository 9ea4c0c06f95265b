//! Products at the bottom of the tree.
//!
//! A product does not need single values. It stops at residues modulo
//! `xᴰ − w` for a small `D`, and multiplies those as at school. That is faster
//! than the last layers, needs fewer roots, and gives every length `D·2ᵏ`.

use crate::interface::transformer::Pointwise;
use crate::ring::packed::{MAX_WIDTH, PackedRing};
use crate::support::unrolled::{unrolled, with_constant};

/// Replaces each leaf of `a` by its product with the same leaf of `b`.
///
/// Leaves come in pairs, modulo `xᴰ − w` and `xᴰ + w` for each `w` in `twiddles`.
pub(crate) fn multiply_leaves<P: PackedRing>(ring: &P, a: &mut [P::Vector], b: &[P::Vector], twiddles: &[P::Twiddles]) {
    let len = a.len() >> (twiddles.len().trailing_zeros() + 1);
    with_constant!(LEN = len, in [1, 2, 3, 4, 5, 6, 7, 8] if LEN <= P::LONGEST_LEAF => leaves::<P, LEN>(ring, a, b, twiddles))
}

#[inline]
fn leaves<P: PackedRing, const LEN: usize>(ring: &P, a: &mut [P::Vector], b: &[P::Vector], twiddles: &[P::Twiddles]) {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let leaves = a.as_chunks_mut::<LEN>().0.iter_mut().zip(b.as_chunks::<LEN>().0);
            for (index, (a, b)) in leaves.enumerate() {
                let w = twiddles[index / 2];
                multiply_leaf(ring, a, b, if index % 2 == 0 { w } else { ring.negate(w) });
            }
        },
    )
}

/// `a ← a·b mod (x^LEN − w)`
#[inline(always)]
fn multiply_leaf<P: PackedRing, const LEN: usize>(
    ring: &P,
    a: &mut [P::Vector; LEN],
    b: &[P::Vector; LEN],
    w: P::Twiddles,
) {
    let (mut plain, mut wrapped, mut other) = (*a, *a, *b);
    unrolled!(for i in 0..LEN, at most 8 => {
        [plain[i], wrapped[i], other[i]] = factors(ring, a[i], b[i], w);
    });
    unrolled!(for k in 0..LEN, at most 8 => {
        a[k] = coefficient(ring, &plain, &wrapped, &other, k);
    });
}

#[cfg_attr(not(unoptimized), inline(always))]
fn factors<P: PackedRing>(ring: &P, a: P::Vector, b: P::Vector, w: P::Twiddles) -> [P::Vector; 3] {
    [ring.reduce(a), ring.mul_twiddle(a, w), ring.canonical(b)]
}

/// Terms of degree `LEN + k` come round to degree `k`, times `w`.
#[cfg_attr(not(unoptimized), inline(always))]
fn coefficient<P: PackedRing, const LEN: usize>(
    ring: &P,
    plain: &[P::Vector; LEN],
    wrapped: &[P::Vector; LEN],
    other: &[P::Vector; LEN],
    k: usize,
) -> P::Vector {
    let mut sum = ring.product(plain[k], other[0]);
    for j in 1..LEN {
        let term = if j <= k { plain[k - j] } else { wrapped[LEN + k - j] };
        sum = ring.add_product(sum, term, other[j]);
    }
    ring.reduce_sum(sum, LEN)
}

/// Sets `sum` to `base`, or else itself, plus `Σ a·b`, value by value. All the pairs share one reduction.
#[inline]
pub(crate) fn add_products<P: PackedRing, const PAIRS: usize>(
    ring: &P,
    sum: &mut [P::Vector],
    base: Option<&[P::Vector]>,
    mut pairs: [[&[P::Vector]; 2]; PAIRS],
) {
    const { assert!(PAIRS <= P::LONGEST_LEAF) };
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let (len, base) = (sum.len(), base.unwrap_or_default());
            pairs.as_flattened_mut().iter_mut().for_each(|factor| *factor = &factor[..len]);
            for index in 0..len {
                let mut products = ring.product(ring.reduce(pairs[0][0][index]), ring.canonical(pairs[0][1][index]));
                for [a, b] in &pairs[1..] {
                    products = ring.add_product(products, ring.reduce(a[index]), ring.canonical(b[index]));
                }
                sum[index] =
                    ring.reduce(ring.add(*base.get(index).unwrap_or(&sum[index]), ring.reduce_sum(products, PAIRS)));
            }
        },
    )
}

/// A product of single values.
pub(crate) fn multiply_pointwise<P: PackedRing>(ring: &P, out: &mut [P::Element], product: Pointwise<P::Element>) {
    let correction = ring.twiddle(ring.product_correction());
    let (a, b) = match product {
        Pointwise::Times(b) => (None, b),
        Pointwise::Plus([a, b]) => (Some(a), b),
    };
    let (out, rest) = out.split_at_mut(b.len() / P::WIDTH * P::WIDTH);
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            for (index, (out, b)) in out.chunks_exact_mut(P::WIDTH).zip(b.chunks_exact(P::WIDTH)).enumerate() {
                let old = ring.reduce(ring.load(out));
                let x = if let Some(a) = a { ring.reduce(ring.load(&a[index * P::WIDTH..])) } else { old };
                let product = ring.scale(ring.reduce_sum(ring.product(x, ring.canonical(ring.load(b))), 1), correction);
                ring.store(if a.is_some() { ring.add(old, product) } else { product }, out);
            }
        },
    );
    if const { P::WIDTH > 1 } && !rest.is_empty() {
        let [mut sums, x, y] = [&*rest, a.unwrap_or(b), b].map(|values| {
            let mut padded = [ring.zero_element(); MAX_WIDTH];
            padded[..rest.len()].copy_from_slice(&values[values.len() - rest.len()..]);
            padded
        });
        multiply_pointwise(ring, &mut sums, if a.is_some() { Pointwise::Plus([&x, &y]) } else { Pointwise::Times(&y) });
        rest.copy_from_slice(&sums[..rest.len()]);
    }
}
