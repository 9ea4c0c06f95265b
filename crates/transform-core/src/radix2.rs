//! Several layers of [butterflies](crate::butterfly) in registers, with Harvey's lazy reduction.
//!
//! Layer `l` of `n` values has `2ˡ` blocks, and pairs the values that lie half a block apart.
//! A product reduces its factor, so only the other input of a butterfly is reduced here.

use crate::butterfly::{Any, One, Twiddle, butterfly, inverse_butterfly};
use crate::ring::packed::{FORWARD, PackedRing, Radix};
use crate::support::unrolled::unrolled;

/// One layer at a time: the [`Radix`] of any ring.
pub struct Radix2;

impl<P: PackedRing> Radix<P> for Radix2 {
    #[inline(always)]
    fn layers<const LEN: usize, const DIRECTION: bool, const AT_ONE: bool>(
        ring: &P,
        values: &mut [P::Vector; LEN],
        twiddle: impl Fn(usize, usize) -> P::Twiddles,
    ) {
        unrolled!(for step in 0..LEN.ilog2(), at most 4 => {
            let layer = if DIRECTION == FORWARD { step } else { LEN.ilog2() as usize - 1 - step };
            unrolled!(for pair in 0..LEN / 2, at most 8 => {
                one_pair::<P, LEN, DIRECTION, AT_ONE>(ring, values, &twiddle, layer, pair);
            });
        });
    }
}

/// One butterfly of a layer, in place.
#[cfg_attr(not(unoptimized), inline(always))]
pub(crate) fn one_pair<P: PackedRing, const LEN: usize, const DIRECTION: bool, const AT_ONE: bool>(
    ring: &P,
    values: &mut [P::Vector; LEN],
    twiddle: &impl Fn(usize, usize) -> P::Twiddles,
    layer: usize,
    pair: usize,
) {
    let half = LEN >> (layer + 1);
    let (block, place) = (pair / half, pair % half);
    let (low, high) = (2 * half * block + place, 2 * half * block + place + half);
    // A ring with room to spare need not reduce what the next layer will multiply.
    let can_wait = P::LAYERS_PER_REDUCTION > 1 && DIRECTION == FORWARD && 2 * place >= half;
    let reduces = layer.is_multiple_of(P::LAYERS_PER_REDUCTION) && !can_wait;
    [values[low], values[high]] = match block {
        0 if const { AT_ONE } => lazily::<P, DIRECTION>(ring, [values[low], values[high]], One, reduces),
        _ => lazily::<P, DIRECTION>(ring, [values[low], values[high]], Any(twiddle(layer, block)), reduces),
    };
}

#[inline(always)]
fn lazily<P: PackedRing, const DIRECTION: bool>(
    ring: &P,
    [a, b]: [P::Vector; 2],
    w: impl Twiddle<P>,
    reduces: bool,
) -> [P::Vector; 2] {
    if const { DIRECTION == FORWARD } {
        return butterfly(ring, [if reduces { ring.reduce(a) } else { a }, b], w);
    }
    let [a, b] = inverse_butterfly(ring, [a, b], w);
    [if reduces { ring.reduce(a) } else { a }, b]
}
