//! Two layers of [butterflies](crate::butterfly) as one, where a product by `i = √−1` is free.
//!
//! `x⁴ᵐ − v⁴` splits by the twiddle `w = v²`, and then by `v` and `i·v`. So `a + b·xᵐ + c·x²ᵐ + d·x³ᵐ` has the residues
//!
//! ```text
//! (a + w·c) ±   (v·b + v·w·d)   modulo xᵐ ∓ v
//! (a − w·c) ± i·(v·b − v·w·d)   modulo xᵐ ∓ i·v
//! ```
//!
//! With `v` applied in the first layer, the second has only the twiddles 1 and `i`: three products in place of four.

use crate::butterfly::{Any, One, Twiddle, butterfly, inverse_butterfly};
use crate::radix2::one_pair;
use crate::ring::packed::{FORWARD, INVERSE, PackedComplex, PackedRing, Radix};
use crate::support::unrolled::unrolled;

/// Two layers at a time: the [`Radix`] of a [`PackedComplex`].
pub struct Radix4;

type Four<P> = [<P as PackedRing>::Vector; 4];

/// The formula above, or its inverse.
#[cfg_attr(not(unoptimized), inline(always))]
fn radix4<P: PackedComplex, const DIRECTION: bool>(ring: &P, mut values: Four<P>, [w, v]: [P::Vector; 2]) -> Four<P> {
    if const { DIRECTION == FORWARD } {
        values[1] = ring.mul_twiddle(values[1], v);
    }
    values = two_layers::<P, DIRECTION>(ring, values, [Any(w), Any(ring.mul_twiddle(w, v))], (One, QuarterTurn));
    if const { DIRECTION == INVERSE } {
        values[1] = ring.div_twiddle(values[1], v);
    }
    values
}

/// Four butterflies: two with the twiddles `w` of the first layer, and two with those of the second.
#[cfg_attr(not(unoptimized), inline(always))]
fn two_layers<P: PackedComplex, const DIRECTION: bool>(
    ring: &P,
    [a, b, c, d]: Four<P>,
    w: [impl Twiddle<P>; 2],
    v: (impl Twiddle<P>, impl Twiddle<P>),
) -> Four<P> {
    if const { DIRECTION == FORWARD } {
        let ([a, c], [b, d]) = (butterfly(ring, [a, c], w[0]), butterfly(ring, [b, d], w[1]));
        let ([a, b], [c, d]) = (butterfly(ring, [a, b], v.0), butterfly(ring, [c, d], v.1));
        [a, b, c, d]
    } else {
        let ([a, b], [c, d]) = (inverse_butterfly(ring, [a, b], v.0), inverse_butterfly(ring, [c, d], v.1));
        let ([a, c], [b, d]) = (inverse_butterfly(ring, [a, c], w[0]), inverse_butterfly(ring, [b, d], w[1]));
        [a, b, c, d]
    }
}

/// The twiddle `i`.
#[derive(Clone, Copy)]
struct QuarterTurn;

impl<P: PackedComplex> Twiddle<P> for QuarterTurn {
    #[inline(always)]
    fn multiply(self, ring: &P, b: P::Vector) -> P::Vector {
        ring.quarter_turn(b, false)
    }
    #[inline(always)]
    fn divide(self, ring: &P, b: P::Vector) -> P::Vector {
        ring.quarter_turn(b, true)
    }
}

impl<P: PackedComplex> Radix<P> for Radix4 {
    const JOINS_LAYERS: bool = true;

    /// Of an odd number of layers, the first stays alone.
    #[inline(always)]
    fn layers<const LEN: usize, const DIRECTION: bool, const AT_ONE: bool>(
        ring: &P,
        values: &mut [P::Vector; LEN],
        twiddle: impl Fn(usize, usize) -> P::Twiddles,
    ) {
        let layers = LEN.ilog2() as usize;
        if const { DIRECTION == FORWARD && LEN.ilog2() % 2 == 1 } {
            unrolled!(for pair in 0..LEN / 2, at most 8 => { one_pair::<P, LEN, DIRECTION, AT_ONE>(ring, values, &twiddle, 0, pair) });
        }
        unrolled!(for step in 0..LEN.ilog2() / 2, at most 4 => {
            let layer = if DIRECTION == FORWARD { layers % 2 + 2 * step } else { layers - 2 - 2 * step };
            unrolled!(for group in 0..LEN / 4, at most 4 => {
                one_group::<P, LEN, DIRECTION, AT_ONE>(ring, values, &twiddle, layer, group);
            });
        });
        if const { DIRECTION == INVERSE && LEN.ilog2() % 2 == 1 } {
            unrolled!(for pair in 0..LEN / 2, at most 8 => { one_pair::<P, LEN, DIRECTION, AT_ONE>(ring, values, &twiddle, 0, pair) });
        }
    }
}

/// Four values of a layer and the next, in place.
#[cfg_attr(not(unoptimized), inline(always))]
fn one_group<P: PackedComplex, const LEN: usize, const DIRECTION: bool, const AT_ONE: bool>(
    ring: &P,
    values: &mut [P::Vector; LEN],
    twiddle: &impl Fn(usize, usize) -> P::Twiddles,
    layer: usize,
    group: usize,
) {
    let quarter = LEN >> (layer + 2);
    let (block, first) = (group / quarter, group + 3 * quarter * (group / quarter));
    let [a, b, c, d] = [first, first + quarter, first + 2 * quarter, first + 3 * quarter];
    let four = [values[a], values[b], values[c], values[d]];
    // Where `w` is 1 or `i`, plain layers take fewer products.
    [values[a], values[b], values[c], values[d]] = match block {
        0 if const { AT_ONE } => two_layers::<P, DIRECTION>(ring, four, [One; 2], (One, QuarterTurn)),
        1 if const { AT_ONE } => {
            let v = (Any(twiddle(layer + 1, 2)), Any(twiddle(layer + 1, 3)));
            two_layers::<P, DIRECTION>(ring, four, [QuarterTurn; 2], v)
        }
        _ => radix4::<P, DIRECTION>(ring, four, [twiddle(layer, block), twiddle(layer + 1, 2 * block)]),
    };
}
