//! The rest of one signal's transform, once each lane holds a residue: from there to values in order.
//!
//! The signal has length `n = r·m`, and lane `i` holds it modulo `xᵐ − ωᵐⁱ`. That residue has the
//! values at `ω^(i + r·k)`, so vector `k` ends up with consecutive frequencies.

use alloc::vec::Vec;

use super::odd::{OddLayer, odd_factors, split_exponents, with_radix};
use super::passes::{ByLane, run_layers, run_on_blocks};
use super::sorting::{odd_sorting_pass, plain_pass, sorting_pass};
use super::transpose::reversed;
use crate::interface::transformer::Order;
use crate::ring::packed::{FORWARD, PackedRing, Root};
use crate::ring::powers::BitProducts;
use crate::support::buffer::{Buffer, allocate};
use crate::support::unrolled::with_width;
use crate::{Error, Result};

/// The layers that split by two in the same pass as the sort.
pub(crate) const SORTING_LAYERS: u32 = 2;

/// Which residues the lanes hold.
#[derive(Clone, Copy)]
pub(crate) struct Residues {
    /// `r`
    pub count: usize,
    /// `m`, which has [layers](super::odd::roughness). Below leaves of several terms, it is the number of those.
    pub len: usize,
    /// The `i` of lane 0.
    pub first: usize,
}

impl Residues {
    /// `ω^(step·i)` for the `i` of each lane. Where residue 0 has the twiddle `w` for `xˢᵗᵉᵖ`, the others have `w` times this.
    /// Spare lanes are like residue 0.
    pub fn by_lane<P: PackedRing>(self, powers: &BitProducts<P::Exact>, step: usize) -> impl Iterator<Item = Root<P>> {
        (self.first..self.first + P::WIDTH)
            .map(move |i| powers.get_out_of_line(step * if i < self.count { i } else { 0 }))
    }
}

/// `common·by_lane[i]` for each lane `i`.
#[inline(never)]
pub(crate) fn lane_twiddles<P: PackedRing>(ring: &P, common: Root<P>, by_lane: &[Root<P>]) -> P::Twiddles {
    ring.vectorize(
        #[inline(always)]
        |ring| ring.lane_twiddles(common, by_lane),
    )
}

/// The layers below the residues. Those that split by two come first, and their twiddles are the caller's.
pub(crate) struct LaneLayers<P: PackedRing> {
    twos: u32,
    pub odd: Vec<OddLayer<P, P::Twiddles>>,
    /// The blocks of the last pass, by frequency.
    pub order: Buffer<u32>,
    /// `1/n`
    pub scale: P::Twiddle,
}

#[inline(always)]
fn as_they_are<P: PackedRing>(_: &P, twiddles: P::Twiddles) -> P::Twiddles {
    twiddles
}

impl<P: PackedRing> LaneLayers<P> {
    /// `powers` are those of `ω`, which a length with no odd factor does not need.
    pub fn new(
        ring: &P,
        residues: Residues,
        powers: Option<&BitProducts<P::Exact>>,
        scale: P::Twiddle,
    ) -> Result<Self> {
        let too_long = |_| Error::TooLong { len: residues.count as u128 * residues.len as u128 };
        u32::try_from(residues.len >> SORTING_LAYERS).map_err(too_long)?;
        if const { P::WIDTH > 1 }
            && let Some(powers) = powers.filter(|_| !residues.len.is_power_of_two())
        {
            return Self::with_odd_layers(ring, residues, powers, scale);
        }
        let bits = residues.len.ilog2().saturating_sub(SORTING_LAYERS);
        let mut order = Buffer::filled(1 << bits, 0)?;
        order.iter_mut().enumerate().for_each(|(index, block)| *block = reversed(index, bits) as u32);
        Ok(Self { twos: residues.len.trailing_zeros(), odd: Vec::new(), order, scale })
    }

    fn with_odd_layers(
        ring: &P,
        residues: Residues,
        powers: &BitProducts<P::Exact>,
        scale: P::Twiddle,
    ) -> Result<Self> {
        let Residues { count, len, .. } = residues;
        let (mut odd, mut exponents, mut last_radix) = (Vec::new(), allocate(len)?, 1);
        exponents.push(0);
        (0..len.trailing_zeros()).for_each(|_| split_exponents(&mut exponents, 2, len));
        for radix in odd_factors(len) {
            let degree = len / (exponents.len() * radix);
            let by_lane: Vec<_> = (0..radix).flat_map(|power| residues.by_lane::<P>(powers, power * degree)).collect();
            let twiddle = |exponent: usize, power: usize| {
                lane_twiddles(ring, powers.get(count * exponent * power), &by_lane[power * P::WIDTH..][..P::WIDTH])
            };
            odd.push(OddLayer::new(ring, radix, &exponents, (powers, count * len), twiddle)?);
            split_exponents(&mut exponents, radix, len);
            last_radix = radix;
        }
        let mut order = Buffer::filled(len / last_radix, 0)?;
        exponents.iter().step_by(last_radix).zip(0..).for_each(|(&frequency, block)| order[frequency as usize] = block);
        Ok(Self { twos: len.trailing_zeros(), odd, order, scale })
    }

    /// Takes the residues in `vectors` to their `values`. `table` has the twiddles that split by two, in heap order.
    #[inline(always)]
    pub fn evaluate(
        &self,
        ring: &P,
        table: &[P::Twiddles],
        vectors: &mut [P::Vector],
        values: &mut [P::Element],
        order: Order,
    ) {
        let (len, twos) = (vectors.len(), self.twos);
        if const { P::WIDTH > 1 }
            && let Some((last, others)) = self.odd.split_last()
        {
            let mut odd_layers = |node: usize, blocks: &mut [P::Vector]| {
                OddLayer::run(others, (ring, as_they_are), blocks, len >> twos, node - (1 << twos), &mut |_, _| ());
            };
            match twos {
                0 => odd_layers(1, vectors),
                _ => run_on_blocks::<P, _, FORWARD>(ring, vectors, len, ByLane(table), 1, twos, Some(&mut odd_layers)),
            }
            with_width!(WIDTH of P => with_radix!(RADIX of P = last.radix, room of vectors[0] => {
                odd_sorting_pass::<P, WIDTH, RADIX>(ring, (vectors, values), &self.order, last, room)
            }));
        } else if order == Order::Natural && twos >= SORTING_LAYERS {
            run_layers::<P, _, FORWARD>(ring, vectors, ByLane(table), twos - SORTING_LAYERS);
            with_width!(WIDTH of P => ring.vectorize(#[inline(always)] move |ring| {
                sorting_pass::<P, WIDTH, { 1 << SORTING_LAYERS }, FORWARD>(ring, vectors, values, &self.order, (table, self.scale))
            }));
        } else {
            run_layers::<P, _, FORWARD>(ring, vectors, ByLane(table), twos);
            plain_pass::<P, FORWARD>(ring, vectors, values, order, self.scale);
        }
    }
}
