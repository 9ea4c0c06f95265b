//! The whole transform of the columns of a strip, a lane for each.
//!
//! A vector is one coefficient of `WIDTH` polynomials, so all lanes share every twiddle,
//! and any length will do whose prime factors are small. Rows can be stored in any
//! order for free. So there is no sorting pass, and no inverse either: `ω⁻ᵏ = ωⁿ⁻ᵏ`.

use alloc::vec::Vec;

use super::odd::{OddLayer, odd_factors, split_exponents};
use super::passes::{Bottom, Shared, run_on_blocks};
use super::twiddles::roots_by_bit;
use crate::ring::packed::{FORWARD, PackedRing};
use crate::ring::powers::{BitProducts, root_powers};
use crate::support::buffer::{Buffer, allocate};
use crate::{Error, Result};

/// The tables for one length. The layers that split by two come first.
pub(crate) struct Columns<P: PackedRing> {
    pub len: usize,
    /// `w(k)` for those layers.
    pub twiddles: Buffer<P::Twiddle>,
    odd: Vec<OddLayer<P, P::Twiddle>>,
    /// The power of `ω` at which each row ends up holding the value.
    pub frequencies: Vec<u32>,
    /// The row that ends up holding each value.
    pub rows: Buffer<u32>,
}

impl<P: PackedRing> Columns<P> {
    /// The length must have [layers](super::odd::roughness).
    pub fn new(ring: &P, len: usize) -> Result<Self> {
        u32::try_from(len).map_err(|_| Error::TooLong { len: len as u128 })?;
        let (exact, bits) = (ring.exact(), len.trailing_zeros().saturating_sub(1));
        let w = BitProducts::new(exact, &roots_by_bit(exact, bits))?;
        let mut twiddles = Buffer::filled(1 << bits, ring.twiddle(w.get_out_of_line(0)))?;
        twiddles.iter_mut().enumerate().for_each(|(block, twiddle)| *twiddle = ring.twiddle(w.get_out_of_line(block)));

        let mut frequencies = allocate(len)?;
        frequencies.push(0);
        (0..len.trailing_zeros()).for_each(|_| split_exponents(&mut frequencies, 2, len));
        let mut odd = Vec::new();
        if !len.is_power_of_two() {
            let powers = root_powers(exact, len)?;
            for radix in odd_factors(len) {
                let twiddle = |exponent, power| ring.twiddle(powers.get_out_of_line(exponent * power));
                odd.push(OddLayer::new(ring, radix, &frequencies, (&powers, len), twiddle)?);
                split_exponents(&mut frequencies, radix, len);
            }
        }
        let mut rows = Buffer::filled(len, 0)?;
        frequencies.iter().zip(0..).for_each(|(&frequency, row)| rows[frequency as usize] = row);
        Ok(Self { len, twiddles, odd, frequencies, rows })
    }

    /// Runs the layers on a strip, but for the first `done` and the last `left` of those that split by two.
    /// `finished` receives the rows while they are in cache.
    pub fn run(
        &self,
        ring: &P,
        strip: &mut [P::Vector],
        width: usize,
        [done, left]: [u32; 2],
        finished: &mut Bottom<P::Vector>,
    ) {
        let (twos, table) = (self.len.trailing_zeros(), Shared(&self.twiddles));
        let mut odd_layers = |first, blocks: &mut [P::Vector]| {
            OddLayer::run(&self.odd, (ring, P::splat), blocks, width * (self.len >> twos), first, finished);
        };
        match twos - done - left {
            0 => odd_layers(0, strip),
            layers => run_on_blocks::<P, _, FORWARD>(
                ring,
                strip,
                strip.len() >> done,
                table,
                0,
                layers,
                Some(&mut odd_layers),
            ),
        }
    }
}
