//! Passes that split by an odd prime.

use alloc::vec::Vec;

use super::passes::{Bottom, L1_BYTES};
use crate::radix_odd::odd_butterfly;
use crate::ring::packed::PackedRing;
use crate::ring::powers::BitProducts;
use crate::support::buffer::Buffer;
use crate::support::matrix::entry;
use crate::support::unrolled::each_index;
use crate::{Result, RootOfUnity};

/// A layer takes time in proportion to its radix, and above this Bluestein's method is faster.
pub(crate) const GREATEST_RADIX: usize = 127;

/// The odd prime factors of `len` up to [`GREATEST_RADIX`], the greatest first.
pub(crate) fn odd_factors(len: usize) -> impl Iterator<Item = usize> {
    let (mut rest, mut radix) = (len.unbounded_shr(len.trailing_zeros()), 3);
    let (mut factors, mut count) = ([0_u8; usize::BITS as usize], 0);
    while radix <= rest.min(GREATEST_RADIX) {
        if rest.is_multiple_of(radix) {
            (factors[count], count, rest) = (radix as u8, count + 1, rest / radix);
        } else {
            radix += 2;
        }
    }
    factors.into_iter().take(count).rev().map(usize::from)
}

/// The sum of the prime factors of `len` above 7, which its layers take extra time for. It is `None` if it has no layers.
pub(crate) fn roughness(len: usize) -> Option<usize> {
    let (product, sum) =
        odd_factors(len).fold((1, 0), |(product, sum), r| (product * r, sum + if r > 7 { r } else { 0 }));
    (len.is_power_of_two() || (u32::try_from(len).is_ok() && (len / product).is_power_of_two())).then_some(sum)
}

/// Evaluates `$call` with `$radix` a constant, if that is small enough for `$ring` to have code of its own.
/// Any other has the constant 0, and `$room` for its terms.
macro_rules! with_radix {
    ($radix:ident of $ring:ident = $value:expr, $room:ident of $blank:expr => $call:expr) => {
        with_radix!(@ $radix of $ring = $value, $room of $blank => $call; 3 5 7 11 13)
    };
    (@ $radix:ident of $ring:ident = $value:expr, $room:ident of $blank:expr => $call:expr; $($case:literal)*) => {
        'found: {
            $(if const { $case <= 7 || ($ring::TUNING.unrolls_short && $ring::WIDTH > 1) } && $value == $case {
                const $radix: usize = $case;
                let $room = &mut [];
                $call;
                break 'found;
            })*
            const $radix: usize = 0;
            crate::pass::odd::with_room($value, $blank, &mut |$room| $call)
        }
    };
}
pub(crate) use with_radix;

/// Lends `work` room for the terms of a butterfly. Filling all that there may be would slow the smaller ones.
#[inline(never)]
pub(crate) fn with_room<V: Copy>(radix: usize, blank: V, work: &mut dyn FnMut(&mut [V])) {
    match radix {
        ..=17 => work(&mut [blank; 17][..radix]),
        _ => work(&mut [blank; GREATEST_RADIX][..radix]),
    }
}

/// Replaces each `e` of a residue modulo `xᵐ − ωᵉ` by those of its `radix` factors. `ω` has order `len`.
pub(crate) fn split_exponents(exponents: &mut Vec<u32>, radix: usize, len: usize) {
    exponents.resize(exponents.len() * radix, 0);
    for place in (0..exponents.len()).rev() {
        exponents[place] = exponents[place / radix] / radix as u32 + (place % radix * (len / radix)) as u32;
    }
}

/// One layer of odd butterflies, whose twiddles are kept as `W`s.
pub(crate) struct OddLayer<P: PackedRing, W> {
    pub radix: usize,
    /// `w, w², …` for each block.
    twiddles: Buffer<W>,
    /// `(ζᵏ + ζ⁻ᵏ)/2` and `(ζᵏ − ζ⁻ᵏ)/2`
    pub circle: Vec<[P::Twiddle; 2]>,
}

impl<P: PackedRing, W: Copy> OddLayer<P, W> {
    /// For the residues modulo `xᵐ − ωᵉ`, for each `e` of `exponents`. `twiddle(e, j)` prepares `ωᵉʲ`.
    /// `powers` are those of a root of order `len`.
    pub fn new(
        ring: &P,
        radix: usize,
        exponents: &[u32],
        (powers, len): (&BitProducts<P::Exact>, usize),
        twiddle: impl Fn(usize, usize) -> W,
    ) -> Result<Self> {
        let mut twiddles = Buffer::filled(exponents.len() * (radix - 1), twiddle(0, 0))?;
        for (block, &exponent) in twiddles.chunks_exact_mut(radix - 1).zip(exponents) {
            block.iter_mut().zip(1..).for_each(|(w, power)| *w = twiddle(exponent as usize / radix, power));
        }
        Ok(Self { radix, twiddles, circle: circle(ring, radix, powers, len) })
    }

    /// Runs `layers` depth first on neighbouring blocks of `block_len` vectors, from block `first` on.
    /// `spread` gives each lane its twiddle.
    pub fn run(
        layers: &[Self],
        (ring, spread): (&P, impl Fn(&P, W) -> P::Twiddles + Copy),
        vectors: &mut [P::Vector],
        block_len: usize,
        first: usize,
        bottom: &mut Bottom<P::Vector>,
    ) {
        let Some((layer, later)) = layers.split_first() else { return bottom(first, vectors) };
        if vectors.len() > block_len && size_of_val(vectors) > L1_BYTES {
            for (block, number) in vectors.chunks_exact_mut(block_len).zip(first..) {
                Self::run(layers, (ring, spread), block, block_len, number, bottom);
            }
            return;
        }
        let columns = block_len / layer.radix;
        with_radix!(RADIX of P = layer.radix, room of vectors[0] => layer.pass::<RADIX>(ring, spread, vectors, columns, first, room));
        Self::run(later, (ring, spread), vectors, columns, first * layer.radix, bottom);
    }

    /// Splits neighbouring blocks of rows, the first of which is block `first` of the layer.
    #[inline]
    fn pass<const RADIX: usize>(
        &self,
        ring: &P,
        spread: impl Fn(&P, W) -> P::Twiddles,
        mut vectors: &mut [P::Vector],
        columns: usize,
        mut first: usize,
        room: &mut [P::Vector],
    ) {
        ring.vectorize(
            #[inline(always)]
            move |ring| {
                let (mut registers, constants) = ([ring.zero(); RADIX], copy_of::<_, RADIX>(&self.circle));
                let (terms, circle) =
                    if RADIX > 0 { (&mut registers[..], &constants[..]) } else { (room, &self.circle[..]) };
                let sides = [terms.len(), columns];
                while let Some(block) = vectors.split_off_mut(..sides[0] * columns) {
                    let twiddles = self.twiddles_of(first, sides[0]);
                    for column in 0..columns {
                        twiddled::<P, RADIX>(
                            ring,
                            terms,
                            #[inline(always)]
                            |k| *entry(block, sides, [k, column]),
                            #[inline(always)]
                            |k| spread(ring, twiddles[k]),
                        );
                        odd_butterfly::<P, RADIX>(
                            ring,
                            terms,
                            circle,
                            #[inline(always)]
                            |j, y| *entry(block, sides, [j, column]) = y,
                        );
                    }
                    first += 1;
                }
            },
        )
    }

    /// `radix` is its own, which may be a constant.
    #[inline(always)]
    pub fn twiddles_of(&self, block: usize, radix: usize) -> &[W] {
        &self.twiddles[block * (radix - 1)..][..radix - 1]
    }
}

/// The first `LEN` constants, which can then stay in registers.
#[inline(always)]
pub(crate) fn copy_of<T: Copy, const LEN: usize>(constants: &[T]) -> [T; LEN] {
    *constants.first_chunk().expect("there is one for each term")
}

/// Sets `terms[k]` to `wᵏ·aₖ`. `twiddle(0)` is `w`.
#[cfg_attr(not(unoptimized), inline(always))]
pub(crate) fn twiddled<P: PackedRing, const RADIX: usize>(
    ring: &P,
    terms: &mut [P::Vector],
    mut a: impl FnMut(usize) -> P::Vector,
    twiddle: impl Fn(usize) -> P::Twiddles,
) {
    each_index::<RADIX, 1>(
        terms.len(),
        #[inline(always)]
        |k| {
            terms[k] = if k == 0 { ring.reduce(a(0)) } else { ring.mul_twiddle(a(k), twiddle(k - 1)) };
        },
    );
}

/// The cosines and sines of a radix that divides `len`, from the `powers` of a root of that order.
#[inline(never)]
pub(crate) fn circle<P: PackedRing>(
    ring: &P,
    radix: usize,
    powers: &BitProducts<P::Exact>,
    len: usize,
) -> Vec<[P::Twiddle; 2]> {
    let exact = ring.exact();
    let half_power = |k: usize| exact.mul(exact.half(), powers.get_out_of_line(k % radix * (len / radix)));
    let pairs = (0..radix).map(|k| (half_power(k), half_power(radix - k)));
    pairs.map(|(x, y)| [ring.twiddle(exact.add(x, y)), ring.twiddle(exact.sub(x, y))]).collect()
}
