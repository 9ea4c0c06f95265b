//! One transform whose length does not fill squares of vectors, or has a prime factor above 7.
//!
//! The first split is into any number of residues, and each lane works out its own from the same
//! elements. That takes more products than layers would, but no transposition, and it is one pass.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::bit_reversal::in_order_of;
use super::first_split::{FirstSplit, nanos};
use crate::butterfly::residue;
use crate::interface::transformer::{Direction, Order, Transformer, Workspace};
use crate::machine::buffer::{Buffer, allocate};
use crate::machine::unrolled::unrolled;
use crate::network::by_lane::{LaneLayers, Residues, lane_twiddles};
use crate::network::leaf::multiply_pointwise;
use crate::network::odd::split_exponents;
use crate::ring::lanes::{Lanes, MAX_WIDTH};
use crate::ring::powers::{BitProducts, reciprocal, root_powers};
use crate::{Result, SimdLevel};

/// The transform of length `len` that starts with `split`, in the vectors of its level.
pub fn uneven_transformer<L: Lanes>(
    ring: L,
    len: usize,
    split: FirstSplit,
) -> Result<Box<dyn Transformer<L::Element>>> {
    if const { L::ROOT_HOLDS_SINE && L::WIDTH > 1 && !matches!(L::LEVEL, SimdLevel::Avx512) } {
        Ok(Box::new(Uneven::new(ring, split.count, len / split.count)?))
    } else {
        unreachable!("no split is chosen for these vectors")
    }
}

struct Uneven<L: Lanes> {
    ring: L,
    /// How many residues there are, and the length of each.
    count: usize,
    len: usize,
    /// A group is the residues that share a vector. For each, `w, w², …` up to half the count, where `xˡᵉⁿ = w`.
    powers: Buffer<L::Twiddles>,
    /// None if the residues are single values.
    groups: Vec<Group<L>>,
    scale: L::Twiddle,
}

/// The layers below one group, with the twiddles of those that split by two.
struct Group<L: Lanes> {
    table: Buffer<L::Twiddles>,
    layers: LaneLayers<L>,
}

/// The first residue of a group. If they do not fill the last vector, it overlaps the one before.
#[inline(always)]
fn first_residue<L: Lanes>(group: usize, count: usize) -> usize {
    (group * L::WIDTH).min(count.saturating_sub(L::WIDTH))
}

impl<L: Lanes> Group<L> {
    fn new(
        ring: &L,
        residues: Residues,
        powers: &BitProducts<L::Exact>,
        blank: L::Twiddles,
        scale: L::Twiddle,
    ) -> Result<Self> {
        let twos = residues.len.trailing_zeros();
        let (mut table, mut exponents) = (Buffer::filled(1 << twos, blank)?, allocate(1 << twos)?);
        exponents.push(0);
        for layer in 0..twos {
            let by_lane: Vec<_> = residues.by_lane::<L>(powers, residues.len >> (layer + 1)).collect();
            for (twiddles, &exponent) in table[1 << layer..].iter_mut().zip(&exponents) {
                *twiddles = lane_twiddles(ring, powers.get_slowly(residues.count * (exponent as usize / 2)), &by_lane);
            }
            split_exponents(&mut exponents, 2, residues.len);
        }
        Ok(Self { table, layers: LaneLayers::new(ring, residues, Some(powers), scale)? })
    }
}

impl<L: Lanes> Uneven<L> {
    /// For `count` residues, two at least, of a smooth length `len`.
    fn new(ring: L, count: usize, len: usize) -> Result<Self> {
        let (roots, scale) =
            (root_powers(ring.exact(), count * len)?, ring.twiddle(reciprocal(ring.exact(), count * len)?));
        let circle: Vec<_> = (0..count).map(|exponent| ring.twiddle(roots.get_slowly(exponent * len))).collect();
        let (blank, groups) = (ring.splat(circle[0]), 0..count.div_ceil(L::WIDTH));
        let mut powers = Buffer::filled(groups.len() * (count / 2), blank)?;
        ring.vectorize(
            #[inline(always)]
            |ring| {
                for (group, powers) in powers.chunks_exact_mut(count / 2).enumerate() {
                    let residues = first_residue::<L>(group, count)..count;
                    let (mut exponents, mut by_lane) = ([0; MAX_WIDTH], [circle[0]; MAX_WIDTH]);
                    for twiddles in powers {
                        for (lane, residue) in (0..L::WIDTH).zip(residues.clone()) {
                            exponents[lane] += residue;
                            exponents[lane] -= if exponents[lane] < count { 0 } else { count };
                            by_lane[lane] = circle[exponents[lane]];
                        }
                        *twiddles = ring.join_twiddles(&by_lane);
                    }
                }
            },
        );
        let residues =
            groups.filter(|_| len > 1).map(|group| Residues { count, len, first: first_residue::<L>(group, count) });
        let groups =
            residues.map(|residues| Group::new(&ring, residues, &roots, blank, scale)).collect::<Result<_>>()?;
        Ok(Self { ring, count, len, powers, groups, scale })
    }

    /// Reads `source`, or else `signal`.
    #[inline(always)]
    fn forward(&self, source: Option<&[L::Element]>, signal: &mut [L::Element], scratch: &mut [L::Element]) {
        if self.len == 1 {
            return self.evaluate(source, signal, scratch);
        }
        let (values, vectors) = scratch.split_at_mut(self.len * L::WIDTH);
        let vectors = L::vectors_mut(&mut vectors[..self.groups.len() * self.len * L::WIDTH]);
        self.split(source.unwrap_or(signal), vectors);
        self.finish(vectors, values, signal);
    }

    /// The whole transform, if the residues are single values.
    #[inline(always)]
    fn evaluate(&self, source: Option<&[L::Element]>, signal: &mut [L::Element], scratch: &mut [L::Element]) {
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                let (count, mut powers) = (signal.len(), &self.powers[..]);
                let (terms, values) =
                    (&source.unwrap_or(signal)[..count], &mut scratch[..count.next_multiple_of(L::WIDTH)]);
                for values in values.chunks_exact_mut(L::WIDTH) {
                    let Some(powers) = powers.split_off(..count / 2) else { break };
                    ring.store(
                        residue(
                            ring,
                            count,
                            powers,
                            #[inline(always)]
                            |k| ring.broadcast(&terms[k]),
                        ),
                        values,
                    );
                }
                for (group, values) in values.chunks_exact(L::WIDTH).enumerate() {
                    put::<L>(values, &mut signal[first_residue::<L>(group, count)..]);
                }
            },
        )
    }

    /// Makes `vectors` the coefficients of the residues, one group after another.
    #[inline(always)]
    fn split(&self, signal: &[L::Element], vectors: &mut [L::Vector]) {
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                // In these copies, which fill most of one vector, the twiddles stay in registers.
                unrolled!(for spare in 0..L::WIDTH / 2, at most 8 => {
                    if self.count == L::WIDTH - spare {
                        return split_group(ring, L::WIDTH - spare, &self.powers, signal, vectors);
                    }
                });
                for group in 0..self.groups.len() {
                    let (powers, vectors) =
                        (&self.powers[group * (self.count / 2)..], &mut vectors[group * self.len..][..self.len]);
                    split_group(ring, self.count, powers, signal, vectors);
                }
            },
        )
    }

    /// Takes each group of residues to its values, by way of `values`, and moves those to their places.
    #[inline(never)]
    fn finish(&self, vectors: &mut [L::Vector], values: &mut [L::Element], signal: &mut [L::Element]) {
        let (count, len) = (self.count, self.len);
        for (index, Group { table, layers }) in self.groups.iter().enumerate() {
            let vectors = &mut vectors[index * len..][..len];
            let is_in_place = count == L::WIDTH;
            layers.evaluate(&self.ring, table, vectors, if is_in_place { signal } else { values }, Order::Natural);
            if is_in_place {
                return;
            }
            let (values, places) = (&*values, &mut signal[first_residue::<L>(index, count)..]);
            self.ring.vectorize(
                #[inline(always)]
                move |_| {
                    // Spare lanes land where the next vector will.
                    for (row, values) in values.chunks_exact(L::WIDTH).enumerate() {
                        put::<L>(values, &mut places[row * count..]);
                    }
                },
            )
        }
    }

    /// Makes `copy` the signal whose transform is the inverse of that of `values`: `ω⁻ᵏ = ωⁿ⁻ᵏ`.
    /// It is divided by the length first, so that no sum overflows.
    fn mirror(&self, values: &[L::Element], copy: &mut [L::Element]) {
        let scale = self.scale;
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                copy[0] = values[0];
                copy[1..].iter_mut().zip(values[1..].iter().rev()).for_each(|(place, &value)| *place = value);
                for elements in copy.chunks_exact_mut(L::WIDTH) {
                    ring.store(ring.scale(ring.load(elements), scale), elements);
                }
            },
        )
    }
}

/// Makes `vectors` the coefficients of one group of the `count` residues of `signal`.
#[inline(always)]
fn split_group<L: Lanes>(
    ring: &L,
    count: usize,
    powers: &[L::Twiddles],
    signal: &[L::Element],
    vectors: &mut [L::Vector],
) {
    let (len, powers) = (vectors.len(), &powers[..count / 2]);
    for (column, vector) in vectors.iter_mut().enumerate() {
        *vector = residue(
            ring,
            count,
            powers,
            #[inline(always)]
            |row| ring.broadcast(&signal[row * len + column]),
        );
    }
}

/// Copies a vector of elements, or as many as there is room for.
#[inline(always)]
fn put<L: Lanes>(values: &[L::Element], room: &mut [L::Element]) {
    match room.get_mut(..L::WIDTH) {
        Some(room) => room.copy_from_slice(&values[..L::WIDTH]),
        None => {
            unrolled!(for lane in 0..L::WIDTH => { if let Some(place) = room.get_mut(lane) { *place = values[lane] } })
        }
    }
}

impl<L: Lanes> Transformer<L::Element> for Uneven<L> {
    fn scratch_len(&self) -> usize {
        (2 * self.count.next_multiple_of(L::WIDTH) + L::WIDTH) * self.len
    }

    fn nanos(&self) -> f32 {
        nanos(self.count, self.len, L::WIDTH)
    }

    fn transform_one(
        &self,
        signal: &mut [L::Element],
        direction: Direction,
        workspace: Workspace<L::Element>,
    ) -> Result<()> {
        in_order_of(direction, signal, |signal| match direction {
            Direction::Forward(_) => self.forward(None, signal, workspace.buffer),
            Direction::Inverse(_) => {
                let (copy, scratch) = workspace.buffer.split_at_mut(signal.len().next_multiple_of(L::WIDTH));
                self.mirror(signal, copy);
                self.forward(Some(copy), signal, scratch);
            }
        })
    }

    fn forward_from(
        &self,
        source: &[L::Element],
        values: &mut [L::Element],
        workspace: Workspace<L::Element>,
    ) -> Result<()> {
        self.forward(Some(source), values, workspace.buffer);
        Ok(())
    }

    fn multiply_pointwise(&self, a: &mut [L::Element], b: &[L::Element]) {
        multiply_pointwise(&self.ring, a, b);
    }
}
