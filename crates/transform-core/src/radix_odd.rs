//! A split into any number `r` of factors, where the ring has a root `ζ` of that order.
//!
//! `xʳᵐ − wʳ` has the factors `xᵐ − ζʲ·w`, and modulo those `Σ aₖ·xᵏᵐ` is
//!
//! ```text
//! yⱼ = Σ ζʲᵏ·bₖ,    where bₖ = wᵏ·aₖ.
//! ```
//!
//! One [butterfly](crate::butterfly) takes terms `k` and `−k` together. With the "cosine" `c = (ζʲᵏ + ζ⁻ʲᵏ)/2` and
//! the "sine" `s = (ζʲᵏ − ζ⁻ʲᵏ)/2`, each product then serves two terms and two outputs:
//!
//! ```text
//! y±ⱼ = b₀ + Σ c·(bₖ + b₋ₖ) ± Σ s·(bₖ − b₋ₖ),    for 0 < k < r/2.
//! ```

use crate::butterfly::{One, butterfly};
use crate::ring::packed::{PackedComplex, PackedRing};
use crate::support::unrolled::each_index;

/// `y±ⱼ`. `pair(k)` gives `bₖ ± b₋ₖ` and `[c, s]`, and `unpaired` is the rest of the sum.
#[cfg_attr(not(unoptimized), inline(always))]
fn opposite_outputs<P: PackedRing, const RADIX: usize>(
    ring: &P,
    radix: usize,
    unpaired: P::Vector,
    mut pair: impl FnMut(usize) -> ([P::Vector; 2], [P::Twiddles; 2]),
) -> [P::Vector; 2] {
    let (mut even, mut odd) = (unpaired, ring.zero());
    // The compiler unrolls this for a constant radix, and sooner than if it were written out.
    for k in 1..(if RADIX > 0 { RADIX } else { radix }).div_ceil(2) {
        let ([sum, difference], [cosine, sine]) = pair(k);
        even = ring.add_cosine(even, sum, cosine);
        odd = ring.add_sine((RADIX == 0 || k > 1).then_some(odd), difference, sine);
    }
    butterfly(ring, [even, odd], One)
}

/// Calls `output` with each `j` and `yⱼ`, for an odd number of reduced `terms[k] = bₖ`. It overwrites those.
///
/// `circle[k]` is `(ζᵏ ± ζ⁻ᵏ)/2`. `RADIX` is their number if the loops are to be unrolled, and else 0.
#[cfg_attr(not(unoptimized), inline(always))]
pub(crate) fn odd_butterfly<P: PackedRing, const RADIX: usize>(
    ring: &P,
    terms: &mut [P::Vector],
    circle: &[[P::Twiddle; 2]],
    mut output: impl FnMut(usize, P::Vector),
) {
    let radix = if RADIX > 0 { RADIX } else { terms.len() };
    let (terms, circle) = (&mut terms[..radix], &circle[..radix]);
    let mut total = terms[0];
    each_index::<RADIX, 2>(
        radix,
        #[inline(always)]
        |index| {
            let k = index + 1;
            [terms[k], terms[radix - k]] = butterfly(ring, [terms[k], terms[radix - k]], One);
            total = ring.reduce(ring.add(total, ring.reduce(terms[k])));
        },
    );
    output(0, total);
    each_index::<RADIX, 2>(
        radix,
        #[inline(always)]
        |index| {
            let (j, mut jk) = (index + 1, 0);
            let [forwards, backwards] = opposite_outputs::<P, RADIX>(
                ring,
                radix,
                terms[0],
                #[inline(always)]
                |k| {
                    jk = if jk + j < radix { jk + j } else { jk + j - radix };
                    ([terms[k], terms[radix - k]], [ring.splat(circle[jk][0]), ring.splat(circle[jk][1])])
                },
            );
            output(j, forwards);
            output(radix - j, backwards);
        },
    );
}

/// One `yⱼ` in each lane, for `w = 1` and any radix.
///
/// `term(k)` is `aₖ`, and `powers` are `ζʲ, ζ²ʲ, …` up to half the radix. A complex root holds its own cosine and sine.
#[inline(always)]
pub(crate) fn residue<P: PackedComplex>(
    ring: &P,
    radix: usize,
    powers: &[P::Twiddles],
    term: impl Fn(usize) -> P::Vector,
) -> P::Vector {
    let (paired, middle) = powers.split_at((radix - 1) / 2);
    let unpaired = if let [w] = *middle { ring.add_cosine(term(0), term(radix / 2), w) } else { term(0) };
    opposite_outputs::<P, 0>(
        ring,
        2 * paired.len() + 1,
        unpaired,
        #[inline(always)]
        |k| (butterfly(ring, [term(k), term(radix - k)], One), [paired[k - 1]; 2]),
    )[0]
}
