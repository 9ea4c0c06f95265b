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

use crate::butterfly::{Any, One, butterfly};
use crate::ring::packed::{PackedComplex, PackedRing};
use crate::support::unrolled::unrolled;

/// `y±ⱼ`. `pair(k)`, from 1 to `pairs`, gives `bₖ ± b₋ₖ` and `[c, s]`, and `unpaired` is the rest of the sum.
#[cfg_attr(not(unoptimized), inline(always))]
fn opposite_outputs<P: PackedRing>(
    ring: &P,
    unpaired: P::Vector,
    pairs: usize,
    pair: impl Fn(usize) -> ([P::Vector; 2], [P::Twiddles; 2]),
) -> [P::Vector; 2] {
    let (mut even, mut odd) = (unpaired, ring.zero());
    for k in 1..pairs + 1 {
        let ([sum, difference], [cosine, sine]) = pair(k);
        (even, odd) = (ring.add_cosine(even, sum, cosine), ring.add_sine((k > 1).then_some(odd), difference, sine));
    }
    [ring.add(even, odd), ring.sub(even, odd)]
}

/// All the `yⱼ` for an odd `RADIX`, given `twiddles[k] = wᵏ` and `constants[k] = (ζᵏ ± ζ⁻ᵏ)/2`.
#[inline(always)]
pub(crate) fn odd_butterfly<P: PackedRing, const RADIX: usize>(
    ring: &P,
    values: &mut [P::Vector; RADIX],
    twiddles: &[P::Twiddles; RADIX],
    constants: &[[P::Twiddle; 2]],
) {
    let first = ring.reduce(values[0]);
    let mut pairs = [[first; 2]; RADIX];
    values[0] = first;
    unrolled!(for index in 0..RADIX / 2, at most 4 => {
        let k = index + 1;
        pairs[k] = butterfly(ring, [ring.mul_twiddle(values[k], twiddles[k]), values[RADIX - k]], Any(twiddles[RADIX - k]));
        values[0] = ring.reduce(ring.add(values[0], ring.reduce(pairs[k][0])));
    });
    unrolled!(for index in 0..RADIX / 2, at most 4 => {
        let j = index + 1;
        [values[j], values[RADIX - j]] = opposite_outputs(ring, first, RADIX / 2, #[inline(always)] |k| {
            let [cosine, sine] = constants[j * k % RADIX];
            (pairs[k], [ring.splat(cosine), ring.splat(sine)])
        });
    });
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
    opposite_outputs(
        ring,
        unpaired,
        paired.len(),
        #[inline(always)]
        |k| (butterfly(ring, [term(k), term(radix - k)], One), [paired[k - 1]; 2]),
    )[0]
}
