//! The whole transform of the columns of a strip, a lane for each.
//!
//! A vector is one coefficient of `WIDTH` polynomials, so all lanes share every twiddle,
//! and any length will do whose factors are 2, 3, 5 and 7. Rows can be stored in any
//! order for free. So there is no sorting pass, and no inverse either: `ω⁻ᵏ = ωⁿ⁻ᵏ`.

use alloc::vec::Vec;

use super::odd::{ODD_RADICES, OddLayer};
use super::passes::{L1_BYTES, Shared, run_on_blocks};
use crate::butterfly::FORWARD;
use crate::machine::buffer::{Buffer, allocate};
use crate::ring::lanes::Lanes;
use crate::ring::powers::{BitProducts, root_powers};
use crate::{Error, Result, RootOfUnity};

/// Receives finished rows while they are in cache, and the number of the first.
pub(crate) type Finished<'a, V> = &'a mut dyn FnMut(usize, &mut [V]);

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

/// The tables for one length. The layers that split by two come first.
pub(crate) struct Columns<L: Lanes> {
    pub len: usize,
    /// `w(k)` for those layers.
    pub twiddles: Buffer<L::Twiddle>,
    odd: Vec<OddLayer<L>>,
    /// The power of `ω` at which each row ends up holding the value.
    pub frequencies: Vec<u32>,
    /// The row that ends up holding each value.
    pub rows: Buffer<u32>,
}

impl<L: Lanes> Columns<L> {
    /// The length must be [smooth](is_smooth).
    pub fn new(ring: &L, len: usize) -> Result<Self> {
        u32::try_from(len).map_err(|_| Error::TooLong { len: len as u128 })?;
        let (exact, bits) = (ring.exact(), len.trailing_zeros().saturating_sub(1));
        let roots: Vec<_> = (0..bits).map(|bit| exact.root_of_log_order(bit + 2)).collect();
        let (w, mut twiddles) =
            (BitProducts::new(exact, &roots)?, Buffer::filled(1 << bits, ring.twiddle(exact.one()))?);
        twiddles.iter_mut().enumerate().for_each(|(block, twiddle)| *twiddle = ring.twiddle(w.get(block)));

        let mut frequencies = allocate(len)?;
        frequencies.push(0);
        (0..len.trailing_zeros()).for_each(|_| split(&mut frequencies, 2, len));
        let mut odd = Vec::new();
        if !len.is_power_of_two() {
            let powers = root_powers(exact, len)?;
            for radix in odd_factors(len) {
                odd.push(OddLayer::new(ring, radix, &frequencies, &powers, len)?);
                split(&mut frequencies, radix, len);
            }
        }
        let mut rows = Buffer::filled(len, 0)?;
        frequencies.iter().zip(0..).for_each(|(&frequency, row)| rows[frequency as usize] = row);
        Ok(Self { len, twiddles, odd, frequencies, rows })
    }

    /// Runs the layers on a strip, but for the first `done` and the last `left` of those that split by two.
    pub fn run(
        &self,
        ring: &L,
        strip: &mut [L::Vector],
        width: usize,
        [done, left]: [u32; 2],
        finished: Finished<L::Vector>,
    ) {
        let (twos, table) = (self.len.trailing_zeros(), Shared(&self.twiddles));
        run_on_blocks::<L, _, FORWARD>(
            ring,
            strip,
            strip.len() >> done,
            table,
            0,
            twos - done - left,
            &mut |first, blocks| {
                odd_layers(ring, &self.odd, blocks, width * (self.len >> twos), first, finished);
            },
        );
    }
}

/// Replaces each `e` of a residue modulo `xᵐ − ωᵉ` by those of its `radix` factors.
fn split(exponents: &mut Vec<u32>, radix: usize, len: usize) {
    exponents.resize(exponents.len() * radix, 0);
    for place in (0..exponents.len()).rev() {
        exponents[place] = exponents[place / radix] / radix as u32 + (place % radix * (len / radix)) as u32;
    }
}

/// Runs `layers` depth first on neighbouring blocks of `block_len` vectors, from block `first` on.
fn odd_layers<L: Lanes>(
    ring: &L,
    layers: &[OddLayer<L>],
    vectors: &mut [L::Vector],
    block_len: usize,
    first: usize,
    finished: Finished<L::Vector>,
) {
    let Some((layer, later)) = layers.split_first() else { return finished(first, vectors) };
    if vectors.len() > block_len && size_of_val(vectors) > L1_BYTES {
        for (block, number) in vectors.chunks_exact_mut(block_len).zip(first..) {
            odd_layers(ring, layers, block, block_len, number, finished);
        }
        return;
    }
    let columns = block_len / layer.radix;
    layer.pass(ring, vectors, columns, first);
    odd_layers(ring, later, vectors, columns, first * layer.radix, finished);
}
