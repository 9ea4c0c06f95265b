//! The butterfly. Every transform in the workspace is made of this and nothing else.
//!
//! A polynomial `a + b·xᵐ`, known modulo `x²ᵐ − w²`, has the residues
//!
//! ```text
//! a + w·b   modulo xᵐ − w
//! a − w·b   modulo xᵐ + w
//! ```
//!
//! Split each residue again, down to degree zero, and what is left are the
//! polynomial's values at the roots of unity. Where the ring has a root
//! `ζ` of odd order `r`, `xʳᵐ − wʳ` splits in the same way into the `r` factors `xᵐ − ζʲ·w`.

use crate::machine::unrolled::unrolled;
use crate::ring::lanes::Lanes;

/// `(a, b) → (a + w·b, a − w·b)`
#[cfg_attr(not(unoptimized), inline(always))]
fn butterfly<L: Lanes>(ring: &L, [a, b]: Pair<L>, w: L::Twiddles, known: Known, reduce: bool) -> Pair<L> {
    let a = if reduce { ring.reduce(a) } else { a };
    let wb = match known {
        Known::Nothing => ring.mul_twiddle(b, w),
        Known::One => ring.reduce(b),
        Known::QuarterTurn => ring.mul_quarter_turn(b, w),
    };
    [ring.add(a, wb), ring.sub(a, wb)]
}

/// `(a + w·b, a − w·b) → (2a, 2b)`. The factors of two are divided out at the end, all at once.
#[cfg_attr(not(unoptimized), inline(always))]
fn inverse_butterfly<L: Lanes>(ring: &L, [x, y]: Pair<L>, w: L::Twiddles, known: Known, reduce: bool) -> Pair<L> {
    let (sum, difference) = (ring.add(x, y), ring.sub_sums(x, y));
    let b = match known {
        Known::Nothing => ring.div_twiddle(difference, w),
        Known::One => ring.reduce(difference),
        Known::QuarterTurn => ring.div_quarter_turn(difference, w),
    };
    [if reduce { ring.reduce(sum) } else { sum }, b]
}

/// What is known of a `w` when the code is compiled. Two values are cheaper to multiply by, and need not be read.
enum Known {
    Nothing,
    One,
    QuarterTurn,
}

type Pair<L> = [<L as Lanes>::Vector; 2];

/// From coefficients to residues.
pub(crate) const FORWARD: bool = false;
/// From residues to coefficients.
pub(crate) const INVERSE: bool = true;

/// Runs `log₂ RADIX` layers of butterflies on `RADIX` vectors, in registers.
///
/// `twiddle(layer, block)` is the `w` of one of the `2^layer` blocks of a layer.
/// With `AT_ONE` the polynomial is known modulo `xⁿ − 1`, so each layer's first two are 1 and `√−1`.
#[inline(always)]
pub(crate) fn butterflies<L: Lanes, const RADIX: usize, const DIRECTION: bool, const AT_ONE: bool>(
    ring: &L,
    values: &mut [L::Vector; RADIX],
    twiddle: impl Fn(usize, usize) -> L::Twiddles,
) {
    let layers = RADIX.ilog2() as usize;
    unrolled!(for step in 0..RADIX.ilog2(), at most 4 => {
        let layer = if DIRECTION == FORWARD { step } else { layers - 1 - step };
        unrolled!(for pair in 0..RADIX / 2, at most 8 => {
            one_pair::<L, RADIX, DIRECTION, AT_ONE>(ring, values, &twiddle, layer, pair);
        });
    });
}

#[cfg_attr(not(unoptimized), inline(always))]
fn one_pair<L: Lanes, const RADIX: usize, const DIRECTION: bool, const AT_ONE: bool>(
    ring: &L,
    values: &mut [L::Vector; RADIX],
    twiddle: &impl Fn(usize, usize) -> L::Twiddles,
    layer: usize,
    pair: usize,
) {
    let half = RADIX >> (layer + 1);
    let block = pair / half;
    let (low, high) = (pair + block * half, pair + block * half + half);
    let is_multiplied_next = 2 * (pair % half) >= half;
    // A ring with room to spare need not reduce what the next layer will multiply.
    let can_wait = L::LAYERS_PER_REDUCTION > 1 && DIRECTION == FORWARD && is_multiplied_next;
    let reduce = layer.is_multiple_of(L::LAYERS_PER_REDUCTION) && !can_wait;
    // Radix 4: a layer also applies the next one's twiddle, which leaves that only 1 and `√−1`. Two layers
    // then take three products, not four. They are counted from the last, and leave out blocks that are cheap already.
    let joins_next = L::JOINS_LAYERS && matches!(half, 2 | 8) && !(AT_ONE && block < 2);
    let joins_previous = L::JOINS_LAYERS && matches!(half, 1 | 4) && layer > 0 && !(AT_ONE && block < 4);
    let known = match if joins_previous { block % 2 } else { block } {
        0 if AT_ONE || joins_previous => Known::One,
        1 if AT_ONE || joins_previous => Known::QuarterTurn,
        _ => Known::Nothing,
    };
    let mut w = twiddle(layer, block);
    if const { L::JOINS_LAYERS } && joins_next && is_multiplied_next {
        w = ring.twiddle_product(w, twiddle(layer + 1, 2 * block));
        if DIRECTION == FORWARD {
            values[low] = ring.mul_twiddle(values[low], twiddle(layer + 1, 2 * block));
        }
    }
    [values[low], values[high]] = if const { DIRECTION == FORWARD } {
        butterfly(ring, [values[low], values[high]], w, known, reduce)
    } else {
        inverse_butterfly(ring, [values[low], values[high]], w, known, reduce)
    };
    if const { L::JOINS_LAYERS && DIRECTION == INVERSE } && joins_next && is_multiplied_next {
        values[low] = ring.div_twiddle(values[low], twiddle(layer + 1, 2 * block));
    }
}

/// `Σ ζ^(±k)·aₖ`, two outputs of a butterfly of any radix, where `ζ^radix = 1`.
///
/// Terms `k` and `−k` are taken together. `pair(k)`, from 1 to `pairs`, gives `aₖ ± a₋ₖ` and
/// `(ζᵏ ± ζ⁻ᵏ)/2`, and `unpaired` is the rest of the sum. So each product serves two terms and both outputs.
#[cfg_attr(not(unoptimized), inline(always))]
fn opposite_outputs<L: Lanes>(
    ring: &L,
    unpaired: L::Vector,
    pairs: usize,
    pair: impl Fn(usize) -> (Pair<L>, [L::Twiddles; 2]),
) -> Pair<L> {
    let (mut even, mut odd) = (unpaired, ring.zero());
    for k in 1..pairs + 1 {
        let ([sum, difference], [cosine, sine]) = pair(k);
        (even, odd) = (ring.add_cosine(even, sum, cosine), ring.add_sine((k > 1).then_some(odd), difference, sine));
    }
    [ring.add(even, odd), ring.sub(even, odd)]
}

/// `aⱼ ← Σ ζʲᵏ·wᵏ·aₖ` for an odd `RADIX`, given `twiddles[k] = wᵏ` and `constants[k] = (ζᵏ ± ζ⁻ᵏ)/2`.
#[inline(always)]
pub(crate) fn odd_butterfly<L: Lanes, const RADIX: usize>(
    ring: &L,
    values: &mut [L::Vector; RADIX],
    twiddles: &[L::Twiddles; RADIX],
    constants: &[[L::Twiddle; 2]],
) {
    let first = ring.reduce(values[0]);
    let mut pairs = [[first; 2]; RADIX];
    values[0] = first;
    unrolled!(for index in 0..RADIX / 2, at most 4 => {
        let k = index + 1;
        let term = ring.mul_twiddle(values[k], twiddles[k]);
        pairs[k] = butterfly(ring, [term, values[RADIX - k]], twiddles[RADIX - k], Known::Nothing, false);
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

/// One output, `Σ wᵏ·aₖ`, where `w^radix = 1` and each lane may have a `w` of its own.
///
/// `term(k)` is `aₖ`, and `powers` are `w, w², …` up to half the radix.
#[inline(always)]
pub(crate) fn residue<L: Lanes>(
    ring: &L,
    radix: usize,
    powers: &[L::Twiddles],
    term: impl Fn(usize) -> L::Vector,
) -> L::Vector {
    debug_assert!(L::ROOT_HOLDS_SINE);
    let (paired, middle) = powers.split_at((radix - 1) / 2);
    let unpaired = if let [w] = *middle { ring.add_cosine(term(0), term(radix / 2), w) } else { term(0) };
    opposite_outputs(
        ring,
        unpaired,
        paired.len(),
        #[inline(always)]
        |k| (butterfly(ring, [term(k), term(radix - k)], paired[k - 1], Known::One, true), [paired[k - 1]; 2]),
    )[0]
}
