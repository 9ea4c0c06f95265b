//! The rest of one signal's transform, once each lane holds a residue: from there to values in order.
//!
//! The signal has length `n = r·m`, and lane `i` holds it modulo `xᵐ − ωᵐⁱ`. That residue has the
//! values at `ω^(i + r·k)`, so vector `k` ends up with consecutive frequencies.

use alloc::vec::Vec;

use super::odd::{OddLayer, odd_factors, split_exponents};
use super::passes::{ByLane, run_layers, run_on_blocks};
use super::sorting::{odd_sorting_pass, plain_pass, sorting_pass};
use super::transpose::reversed;
use crate::butterfly::FORWARD;
use crate::interface::transformer::Order;
use crate::machine::buffer::{Buffer, allocate};
use crate::machine::unrolled::{with_constant, with_width};
use crate::ring::lanes::{Lanes, Root};
use crate::ring::powers::BitProducts;
use crate::{Error, Result};

/// The layers that split by two in the same pass as the sort.
pub(crate) const SORTING_LAYERS: u32 = 2;

/// Which residues the lanes hold.
#[derive(Clone, Copy)]
pub(crate) struct Residues {
    /// `r`
    pub count: usize,
    /// `m`, which is [smooth](super::odd::is_smooth).
    pub len: usize,
    /// The `i` of lane 0.
    pub first: usize,
}

impl Residues {
    /// `ω^(step·i)` for the `i` of each lane. Where residue 0 has the twiddle `w` for `xˢᵗᵉᵖ`, the others have `w` times this.
    /// Spare lanes are like residue 0.
    pub fn by_lane<L: Lanes>(self, powers: &BitProducts<L::Exact>, step: usize) -> impl Iterator<Item = Root<L>> {
        (self.first..self.first + L::WIDTH).map(move |i| powers.get_slowly(step * if i < self.count { i } else { 0 }))
    }
}

/// `common·by_lane[i]` for each lane `i`.
#[inline(never)]
pub(crate) fn lane_twiddles<L: Lanes>(ring: &L, common: Root<L>, by_lane: &[Root<L>]) -> L::Twiddles {
    ring.vectorize(
        #[inline(always)]
        |ring| ring.lane_twiddles(common, by_lane),
    )
}

/// The layers below the residues. Those that split by two come first, and their twiddles are the caller's.
pub(crate) struct LaneLayers<L: Lanes> {
    pub odd: Vec<OddLayer<L, L::Twiddles>>,
    /// The blocks of the last pass, by frequency.
    pub order: Buffer<u32>,
    /// `1/n`
    pub scale: L::Twiddle,
}

#[inline(always)]
fn as_they_are<L: Lanes>(_: &L, twiddles: L::Twiddles) -> L::Twiddles {
    twiddles
}

impl<L: Lanes> LaneLayers<L> {
    /// `powers` are those of `ω`, which a length with no odd factor does not need.
    pub fn new(
        ring: &L,
        residues: Residues,
        powers: Option<&BitProducts<L::Exact>>,
        scale: L::Twiddle,
    ) -> Result<Self> {
        let too_long = |_| Error::TooLong { len: residues.count as u128 * residues.len as u128 };
        u32::try_from(residues.len >> SORTING_LAYERS).map_err(too_long)?;
        if const { L::WIDTH > 1 }
            && let Some(powers) = powers.filter(|_| !residues.len.is_power_of_two())
        {
            return Self::with_odd_layers(ring, residues, powers, scale);
        }
        let bits = residues.len.ilog2().saturating_sub(SORTING_LAYERS);
        let mut order = Buffer::filled(1 << bits, 0)?;
        order.iter_mut().enumerate().for_each(|(index, block)| *block = reversed(index, bits) as u32);
        Ok(Self { odd: Vec::new(), order, scale })
    }

    fn with_odd_layers(
        ring: &L,
        residues: Residues,
        powers: &BitProducts<L::Exact>,
        scale: L::Twiddle,
    ) -> Result<Self> {
        let Residues { count, len, .. } = residues;
        let (mut odd, mut exponents, mut last_radix) = (Vec::new(), allocate(len)?, 1);
        exponents.push(0);
        (0..len.trailing_zeros()).for_each(|_| split_exponents(&mut exponents, 2, len));
        for radix in odd_factors(len) {
            let degree = len / (exponents.len() * radix);
            let by_lane: Vec<_> = (0..radix).flat_map(|power| residues.by_lane::<L>(powers, power * degree)).collect();
            let twiddle = |exponent: usize, power: usize| {
                lane_twiddles(ring, powers.get(count * exponent * power), &by_lane[power * L::WIDTH..][..L::WIDTH])
            };
            odd.push(OddLayer::new(ring, radix, &exponents, (powers, count * len), twiddle)?);
            split_exponents(&mut exponents, radix, len);
            last_radix = radix;
        }
        let mut order = Buffer::filled(len / last_radix, 0)?;
        exponents.iter().step_by(last_radix).zip(0..).for_each(|(&frequency, block)| order[frequency as usize] = block);
        Ok(Self { odd, order, scale })
    }

    /// Takes the residues in `vectors` to their `values`. `table` has the twiddles that split by two, in heap order.
    #[inline(always)]
    pub fn evaluate(
        &self,
        ring: &L,
        table: &[L::Twiddles],
        vectors: &mut [L::Vector],
        values: &mut [L::Element],
        order: Order,
    ) {
        let (len, twos) = (vectors.len(), vectors.len().trailing_zeros());
        if const { L::WIDTH > 1 }
            && let Some((last, others)) = self.odd.split_last()
        {
            let mut odd_layers = |node: usize, blocks: &mut [L::Vector]| {
                OddLayer::run(others, (ring, as_they_are), blocks, len >> twos, node - (1 << twos), &mut |_, _| ());
            };
            match twos {
                0 => odd_layers(1, vectors),
                _ => run_on_blocks::<L, _, FORWARD>(ring, vectors, len, ByLane(table), 1, twos, Some(&mut odd_layers)),
            }
            with_width!(WIDTH of L => with_constant!(RADIX = last.radix, in [3, 5, 7] if true => {
                ring.vectorize(#[inline(always)] move |ring| odd_sorting_pass::<L, WIDTH, RADIX>(ring, vectors, values, &self.order, last))
            }));
        } else if order == Order::Natural && twos >= SORTING_LAYERS {
            run_layers::<L, _, FORWARD>(ring, vectors, ByLane(table), twos - SORTING_LAYERS);
            with_width!(WIDTH of L => ring.vectorize(#[inline(always)] move |ring| {
                sorting_pass::<L, WIDTH, { 1 << SORTING_LAYERS }, FORWARD>(ring, vectors, values, &self.order, (table, self.scale))
            }));
        } else {
            run_layers::<L, _, FORWARD>(ring, vectors, ByLane(table), twos);
            plain_pass::<L, FORWARD>(ring, vectors, values, order, self.scale);
        }
    }
}
