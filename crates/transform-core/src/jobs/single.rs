//! One transform whose length is a multiple of the vector width: a residue in each lane, down to single values.

use alloc::vec::Vec;

use crate::butterfly::{FORWARD, INVERSE};
use crate::interface::transformer::{Direction, Order, Transformer, Workspace};
use crate::machine::buffer::{Buffer, allocate};
use crate::machine::unrolled::{with_constant, with_width};
use crate::network::leaf::multiply_pointwise;
use crate::network::odd::{OddLayer, odd_factors, split_exponents};
use crate::network::passes::{ByLane, run_layers, run_on_blocks};
use crate::network::sorting::{merge_signal, odd_sorting_pass, plain_pass, sorting_pass, split_signal};
use crate::network::transpose::reversed;
use crate::network::twiddles::Tables;
use crate::ring::lanes::{Lanes, Root};
use crate::ring::powers::{reciprocal, root_powers};
use crate::{Error, Result};

/// The layers that split by two in the same pass as the sort.
const SORTING_LAYERS: u32 = 2;
/// Up to this many vectors, a whole transform can stay in registers, or nearly.
const SHORT_VECTORS: usize = 16;

pub(super) struct Single<L: Lanes> {
    ring: L,
    /// The length of each lane's residue.
    vectors: usize,
    /// For the layers that split by two, which come first.
    tables: Tables<L>,
    odd: Vec<OddLayer<L, L::Twiddles>>,
    /// The blocks of the last pass, by frequency.
    order: Buffer<u32>,
    scale: L::Twiddle,
}

#[inline(always)]
fn as_they_are<L: Lanes>(_: &L, twiddles: L::Twiddles) -> L::Twiddles {
    twiddles
}

impl<L: Lanes> Single<L> {
    /// The length is `WIDTH²` at least.
    pub fn new(ring: L, len: usize) -> Result<Self> {
        let vectors = len / L::WIDTH;
        u32::try_from(vectors >> SORTING_LAYERS).map_err(|_| Error::TooLong { len: len as u128 })?;
        let tables = Tables::new(&ring, 0, 0, vectors.trailing_zeros())?;
        let (odd, order) = if const { L::WIDTH > 1 } && !len.is_power_of_two() {
            Self::odd_layers(&ring, vectors)?
        } else {
            let bits = tables.lane_layers.saturating_sub(SORTING_LAYERS);
            let mut order = Buffer::filled(1 << bits, 0)?;
            order.iter_mut().enumerate().for_each(|(index, block)| *block = reversed(index, bits) as u32);
            (Vec::new(), order)
        };
        Ok(Self { vectors, tables, odd, order, scale: ring.twiddle(reciprocal(ring.exact(), len)?), ring })
    }

    /// With the order of the last one's blocks.
    #[expect(clippy::type_complexity, reason = "they are two fields")]
    fn odd_layers(ring: &L, vectors: usize) -> Result<(Vec<OddLayer<L, L::Twiddles>>, Buffer<u32>)> {
        let (len, mut layers, mut exponents) = (vectors * L::WIDTH, Vec::new(), allocate(vectors)?);
        let powers = root_powers(ring.exact(), len)?;
        exponents.push(0);
        (0..vectors.trailing_zeros()).for_each(|_| split_exponents(&mut exponents, 2, vectors));
        let mut last_radix = 1;
        for radix in odd_factors(vectors) {
            // Where lane 0 has the factor `xᵐ − w`, lane `i` has `xᵐ − w·ωᵐⁱ`.
            let degree = vectors / (exponents.len() * radix);
            let by_lane: Vec<Root<L>> = (0..radix * L::WIDTH)
                .map(|index| powers.get_slowly(index / L::WIDTH * degree * (index % L::WIDTH)))
                .collect();
            let twiddle = |exponent: usize, power: usize| {
                let by_lane = &by_lane[power * L::WIDTH..][..L::WIDTH];
                ring.vectorize(
                    #[inline(always)]
                    |ring| ring.lane_twiddles(powers.get(L::WIDTH * exponent * power), by_lane),
                )
            };
            layers.push(OddLayer::new(ring, radix, &exponents, (&powers, len), twiddle)?);
            split_exponents(&mut exponents, radix, vectors);
            last_radix = radix;
        }
        let mut order = Buffer::filled(vectors / last_radix, 0)?;
        exponents.iter().step_by(last_radix).zip(0..).for_each(|(&frequency, block)| order[frequency as usize] = block);
        Ok((layers, order))
    }

    /// Reads `source`, or else `signal`. It is multiplied by `scale` first, so that no sum overflows.
    #[inline(never)]
    fn forward<const WIDTH: usize>(
        &self,
        (source, signal): (Option<&[L::Element]>, &mut [L::Element]),
        order: Order,
        scale: Option<L::Twiddle>,
        vectors: &mut [L::Vector],
    ) {
        let (ring, table, twos) = (&self.ring, &self.tables.forward, self.tables.lane_layers);
        let (source, split) = (source.unwrap_or(signal), &mut *vectors);
        ring.vectorize(
            #[inline(always)]
            move |ring| split_signal::<L, WIDTH, true>(ring, source, split, &table.shared, scale),
        );
        if const { WIDTH > 1 }
            && let Some((last, others)) = self.odd.split_last()
        {
            let mut odd_layers = |node: usize, blocks: &mut [L::Vector]| {
                OddLayer::run(
                    others,
                    (ring, as_they_are),
                    blocks,
                    self.vectors >> twos,
                    node - (1 << twos),
                    &mut |_, _| (),
                );
            };
            match twos {
                0 => odd_layers(1, vectors),
                _ => run_on_blocks::<L, _, FORWARD>(
                    ring,
                    vectors,
                    self.vectors,
                    ByLane(&table.lanes),
                    1,
                    twos,
                    Some(&mut odd_layers),
                ),
            }
            with_constant!(RADIX = last.radix, in [3, 5, 7] if true => ring.vectorize(#[inline(always)] move |ring| {
                odd_sorting_pass::<L, WIDTH, RADIX>(ring, vectors, signal, &self.order, last)
            }));
        } else if order == Order::Natural && twos >= SORTING_LAYERS {
            run_layers::<L, _, FORWARD>(ring, vectors, ByLane(&table.lanes), twos - SORTING_LAYERS);
            ring.vectorize(
                #[inline(always)]
                move |ring| {
                    sorting_pass::<L, WIDTH, { 1 << SORTING_LAYERS }, FORWARD>(
                        ring,
                        vectors,
                        signal,
                        &self.order,
                        (&table.lanes, self.scale),
                    )
                },
            );
        } else {
            run_layers::<L, _, FORWARD>(ring, vectors, ByLane(&table.lanes), twos);
            plain_pass::<L, FORWARD>(ring, vectors, signal, order, self.scale);
        }
    }

    #[inline(never)]
    fn inverse<const WIDTH: usize>(&self, signal: &mut [L::Element], order: Order, vectors: &mut [L::Vector]) {
        let (ring, table, twos) = (&self.ring, self.tables.inverse(), self.tables.lane_layers);
        if !self.odd.is_empty() {
            // ω⁻ᵏ = ωⁿ⁻ᵏ
            signal[1..].reverse();
            return self.forward::<WIDTH>((None, signal), order, Some(self.scale), vectors);
        }
        if order == Order::Natural && twos >= SORTING_LAYERS {
            let (vectors, signal) = (&mut *vectors, &mut *signal);
            ring.vectorize(
                #[inline(always)]
                move |ring| {
                    sorting_pass::<L, WIDTH, { 1 << SORTING_LAYERS }, INVERSE>(
                        ring,
                        vectors,
                        signal,
                        &self.order,
                        (&table.lanes, self.scale),
                    )
                },
            );
        } else {
            plain_pass::<L, INVERSE>(ring, vectors, signal, order, self.scale);
        }
        let done = if order == Order::Natural && twos >= SORTING_LAYERS { SORTING_LAYERS } else { 0 };
        run_layers::<L, _, INVERSE>(ring, vectors, ByLane(&table.lanes), twos - done);
        ring.vectorize(
            #[inline(always)]
            move |ring| merge_signal::<L, WIDTH, true>(ring, vectors, signal, &table.shared),
        );
    }

    /// The same two passes on `LEN` vectors, with nothing between them and all lengths known.
    #[inline]
    fn short<const WIDTH: usize, const LEN: usize, const DIRECTION: bool>(
        &self,
        source: Option<&[L::Element]>,
        signal: &mut [L::Element],
    ) {
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                let table = if DIRECTION == FORWARD { &self.tables.forward } else { self.tables.inverse() };
                let (signal, mut vectors) = (&mut signal[..LEN * WIDTH], [ring.zero(); LEN]);
                if DIRECTION == FORWARD {
                    split_signal::<L, WIDTH, true>(
                        ring,
                        &source.unwrap_or(signal)[..LEN * WIDTH],
                        &mut vectors,
                        &table.shared[..WIDTH],
                        None,
                    );
                }
                sorting_pass::<L, WIDTH, LEN, DIRECTION>(
                    ring,
                    &mut vectors,
                    signal,
                    &[0],
                    (&table.lanes[..LEN], self.scale),
                );
                if DIRECTION == INVERSE {
                    merge_signal::<L, WIDTH, true>(ring, &vectors, signal, &table.shared[..WIDTH]);
                }
            },
        )
    }

    #[inline(always)]
    fn run(
        &self,
        source: Option<&[L::Element]>,
        signal: &mut [L::Element],
        direction: Direction,
        workspace: Workspace<L::Element>,
    ) {
        let is_natural = matches!(direction, Direction::Forward(Order::Natural) | Direction::Inverse(Order::Natural));
        with_width!(WIDTH of L => {
            if const { L::UNROLLS_SHORT && WIDTH > 1 } && is_natural && self.vectors == 1 << self.tables.lane_layers && (4..=SHORT_VECTORS).contains(&self.vectors) {
                return with_constant!(LEN = self.vectors, in [4, 8, 16] if LEN >= WIDTH => match direction {
                    Direction::Forward(_) => self.short::<WIDTH, LEN, FORWARD>(source, signal),
                    Direction::Inverse(_) => self.short::<WIDTH, LEN, INVERSE>(source, signal),
                });
            }
            let vectors = L::vectors_mut(&mut workspace.buffer[..self.scratch_len()]);
            match direction {
                Direction::Forward(order) => self.forward::<WIDTH>((source, signal), order, None, vectors),
                Direction::Inverse(order) => self.inverse::<WIDTH>(signal, order, vectors),
            }
        })
    }
}

impl<L: Lanes> Transformer<L::Element> for Single<L> {
    fn scratch_len(&self) -> usize {
        L::WIDTH * self.vectors
    }

    fn nanos(&self) -> f32 {
        L::BUTTERFLY_NANOS * (self.scratch_len().ilog2() + 2) as f32 * self.vectors as f32 / 2.0
    }

    fn transform_one(
        &self,
        signal: &mut [L::Element],
        direction: Direction,
        workspace: Workspace<L::Element>,
    ) -> Result<()> {
        self.run(None, signal, direction, workspace);
        Ok(())
    }

    fn forward_from(
        &self,
        source: &[L::Element],
        values: &mut [L::Element],
        workspace: Workspace<L::Element>,
    ) -> Result<()> {
        self.run(Some(source), values, Direction::Forward(Order::Natural), workspace);
        Ok(())
    }

    fn multiply_pointwise(&self, a: &mut [L::Element], b: &[L::Element]) {
        multiply_pointwise(&self.ring, a, b);
    }
}
