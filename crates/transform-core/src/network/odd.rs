//! Passes that split by 3, 5 or 7.

use super::passes::split_rows;
use crate::Result;
use crate::RootOfUnity;
use crate::butterfly::odd_butterfly;
use crate::machine::buffer::Buffer;
use crate::machine::unrolled::{unrolled, with_constant};
use crate::ring::lanes::Lanes;
use crate::ring::powers::BitProducts;

/// The odd primes that a transform splits by.
pub(crate) const ODD_RADICES: [usize; 3] = [7, 5, 3];
const GREATEST: usize = ODD_RADICES[0];

/// One layer of odd butterflies.
pub(crate) struct OddLayer<L: Lanes> {
    pub radix: usize,
    /// `w, w², …` for each block.
    twiddles: Buffer<L::Twiddle>,
    /// `(ζᵏ + ζ⁻ᵏ)/2` and `(ζᵏ − ζ⁻ᵏ)/2`
    constants: [[L::Twiddle; 2]; GREATEST],
}

impl<L: Lanes> OddLayer<L> {
    /// For the residues modulo `xᵐ − ωᵉ`, for each `e` of `exponents`. `powers` are those of `ω`, whose order is `len`.
    pub fn new(ring: &L, radix: usize, exponents: &[u32], powers: &BitProducts<L::Exact>, len: usize) -> Result<Self> {
        let exact = ring.exact();
        let mut twiddles = Buffer::filled(exponents.len() * (radix - 1), ring.twiddle(exact.one()))?;
        for (block, &exponent) in twiddles.chunks_exact_mut(radix - 1).zip(exponents) {
            for (twiddle, power) in block.iter_mut().zip(1..) {
                *twiddle = ring.twiddle(powers.get(exponent as usize / radix * power));
            }
        }
        let half_power = |k: usize| exact.mul(exact.half(), powers.get(k % radix * (len / radix)));
        let constants = core::array::from_fn(|k| {
            let (forwards, backwards) = (half_power(k), half_power(k * (radix - 1)));
            [ring.twiddle(exact.add(forwards, backwards)), ring.twiddle(exact.sub(forwards, backwards))]
        });
        Ok(Self { radix, twiddles, constants })
    }

    /// Splits neighbouring blocks of `radix` rows, the first of which is block `first` of the layer.
    pub fn pass(&self, ring: &L, vectors: &mut [L::Vector], columns: usize, first: usize) {
        with_constant!(RADIX = self.radix, in [3, 5, 7] if true => self.pass_of::<RADIX>(ring, vectors, columns, first))
    }

    fn pass_of<const RADIX: usize>(&self, ring: &L, mut vectors: &mut [L::Vector], columns: usize, first: usize) {
        let (mut table, constants) = (&self.twiddles[first * (RADIX - 1)..], self.constants);
        ring.vectorize(
            #[inline(always)]
            move |ring| {
                while !vectors.is_empty() {
                    let rows = split_rows::<_, RADIX>(&mut vectors, columns);
                    let mut twiddles = [ring.splat(table[0]); RADIX];
                    unrolled!(for row in 0..RADIX - 1, at most 8 => { twiddles[row + 1] = ring.splat(table[..RADIX - 1][row]) });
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
