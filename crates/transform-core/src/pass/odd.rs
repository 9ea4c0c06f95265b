//! Passes that split by 3, 5 or 7.

use alloc::vec::Vec;

use super::passes::{Bottom, L1_BYTES, split_rows};
use crate::radix_odd::odd_butterfly;
use crate::ring::packed::PackedRing;
use crate::ring::powers::BitProducts;
use crate::support::buffer::Buffer;
use crate::support::unrolled::{unrolled, with_constant};
use crate::{Result, RootOfUnity};

/// The odd primes that a transform splits by.
const ODD_RADICES: [usize; 3] = [7, 5, 3];
const GREATEST: usize = ODD_RADICES[0];

/// The odd prime factors of `len` that the network splits by.
pub(crate) fn odd_factors(len: usize) -> impl Iterator<Item = usize> {
    ODD_RADICES.into_iter().flat_map(move |radix| {
        core::iter::successors(Some(len), move |rest| Some(rest / radix))
            .take_while(move |&rest| rest > 0 && rest % radix == 0)
            .map(move |_| radix)
    })
}

/// Whether the network can transform this length, given the roots.
pub fn is_smooth(len: usize) -> bool {
    len > 0 && u32::try_from(len).is_ok() && (len / odd_factors(len).product::<usize>()).is_power_of_two()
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
    pub twiddles: Buffer<W>,
    /// `(ζᵏ + ζ⁻ᵏ)/2` and `(ζᵏ − ζ⁻ᵏ)/2`
    pub constants: [[P::Twiddle; 2]; GREATEST],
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
        let constants = cosines_and_sines(ring.exact(), radix, powers, len).map(|pair| pair.map(|c| ring.twiddle(c)));
        Ok(Self { radix, twiddles, constants })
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
        let columns = with_constant!(RADIX = layer.radix, in [3, 5, 7] if true => {
            layer.pass::<RADIX>(ring, spread, vectors, block_len / RADIX, first);
            block_len / RADIX
        });
        Self::run(later, (ring, spread), vectors, columns, first * layer.radix, bottom);
    }

    /// Splits neighbouring blocks of `RADIX` rows, the first of which is block `first` of the layer.
    #[inline]
    fn pass<const RADIX: usize>(
        &self,
        ring: &P,
        spread: impl Fn(&P, W) -> P::Twiddles,
        mut vectors: &mut [P::Vector],
        columns: usize,
        first: usize,
    ) {
        ring.vectorize(
            #[inline(always)]
            move |ring| {
                let (mut table, constants) = (&self.twiddles[first * (RADIX - 1)..], self.constants);
                while !vectors.is_empty() {
                    let rows = split_rows::<_, RADIX>(&mut vectors, columns);
                    let mut twiddles = [spread(ring, table[0]); RADIX];
                    unrolled!(for row in 0..RADIX - 1, at most 8 => { twiddles[row + 1] = spread(ring, table[..RADIX - 1][row]) });
                    table = &table[RADIX - 1..];
                    #[expect(clippy::needless_range_loop, reason = "the index is that of every row")]
                    for column in 0..columns {
                        let mut values = [ring.zero(); RADIX];
                        unrolled!(for row in 0..RADIX, at most 8 => { values[row] = rows[row][column] });
                        odd_butterfly(ring, &mut values, &twiddles, &constants);
                        unrolled!(for row in 0..RADIX, at most 8 => { rows[row][column] = values[row] });
                    }
                }
            },
        )
    }
}

#[inline(never)]
fn cosines_and_sines<R: RootOfUnity>(
    ring: &R,
    radix: usize,
    powers: &BitProducts<R>,
    len: usize,
) -> [[R::Element; 2]; GREATEST] {
    let half_power = |k: usize| ring.mul(ring.half(), powers.get_out_of_line(k % radix * (len / radix)));
    core::array::from_fn(|k| {
        let (forwards, backwards) = (half_power(k), half_power(k * (radix - 1)));
        [ring.add(forwards, backwards), ring.sub(forwards, backwards)]
    })
}
