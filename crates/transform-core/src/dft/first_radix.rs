//! One transform whose length does not fill squares of vectors.
//!
//! The first split is into any number of residues, and each lane works out its own from the same
//! elements. That takes more products than layers would, but no transposition, and it is one pass.

use alloc::vec::Vec;

use super::bit_reversal::in_order_of;
use crate::Result;
use crate::interface::transformer::{Direction, Needs, Order, Pointwise, Transformer, Workspace};
use crate::pass::base_case::multiply_pointwise;
use crate::pass::by_lane::{LaneLayers, Residues, lane_twiddles};
use crate::pass::odd::split_exponents;
use crate::radix_odd::residue;
use crate::ring::packed::{MAX_WIDTH, PackedComplex};
use crate::ring::powers::{BitProducts, reciprocal, root_powers};
use crate::support::buffer::{Buffer, allocate};
use crate::support::unrolled::unrolled;

pub(super) struct FirstRadix<P: PackedComplex> {
    ring: P,
    /// How many residues there are, and the length of each.
    count: usize,
    len: usize,
    /// A group is the residues that share a vector. For each, `w, w², …` up to half the count, where `xˡᵉⁿ = w`.
    powers: Buffer<P::Twiddles>,
    /// None if the residues are single values.
    groups: Vec<Group<P>>,
    scale: P::Twiddle,
}

/// The layers below one group, with the twiddles of those that split by two.
struct Group<P: PackedComplex> {
    table: Buffer<P::Twiddles>,
    layers: LaneLayers<P>,
}

/// The first residue of a group. If they do not fill the last vector, it overlaps the one before.
#[inline(always)]
fn first_residue<P: PackedComplex>(group: usize, count: usize) -> usize {
    (group * P::WIDTH).min(count.saturating_sub(P::WIDTH))
}

impl<P: PackedComplex> Group<P> {
    fn new(
        ring: &P,
        residues: Residues,
        powers: &BitProducts<P::Exact>,
        blank: P::Twiddles,
        scale: P::Twiddle,
    ) -> Result<Self> {
        let twos = residues.len.trailing_zeros();
        let (mut table, mut exponents) = (Buffer::filled(1 << twos, blank)?, allocate(1 << twos)?);
        exponents.push(0);
        for layer in 0..twos {
            let by_lane: Vec<_> = residues.by_lane::<P>(powers, residues.len >> (layer + 1)).collect();
            for (twiddles, &exponent) in table[1 << layer..].iter_mut().zip(&exponents) {
                *twiddles =
                    lane_twiddles(ring, powers.get_out_of_line(residues.count * (exponent as usize / 2)), &by_lane);
            }
            split_exponents(&mut exponents, 2, residues.len);
        }
        Ok(Self { table, layers: LaneLayers::new(ring, residues, Some(powers), scale)? })
    }
}

impl<P: PackedComplex> FirstRadix<P> {
    /// For `count` residues, two at least, of a length `len` that has layers.
    pub fn new(ring: P, count: usize, len: usize) -> Result<Self> {
        let (roots, scale) =
            (root_powers(ring.exact(), count * len)?, ring.twiddle(reciprocal(ring.exact(), count * len)?));
        let circle: Vec<_> = (0..count).map(|exponent| ring.twiddle(roots.get_out_of_line(exponent * len))).collect();
        let (blank, groups) = (ring.splat(circle[0]), 0..count.div_ceil(P::WIDTH));
        let mut powers = Buffer::filled(groups.len() * (count / 2), blank)?;
        ring.vectorize(
            #[inline(always)]
            |ring| {
                for (group, powers) in powers.chunks_exact_mut(count / 2).enumerate() {
                    let residues = first_residue::<P>(group, count)..count;
                    let (mut exponents, mut by_lane) = ([0; MAX_WIDTH], [circle[0]; MAX_WIDTH]);
                    for twiddles in powers {
                        for (lane, residue) in (0..P::WIDTH).zip(residues.clone()) {
                            exponents[lane] += residue;
                            exponents[lane] -= if exponents[lane] < count { 0 } else { count };
                            by_lane[lane] = circle[exponents[lane]];
                        }
                        *twiddles = ring.load(&by_lane);
                    }
                }
            },
        );
        let residues =
            groups.filter(|_| len > 1).map(|group| Residues { count, len, first: first_residue::<P>(group, count) });
        let groups =
            residues.map(|residues| Group::new(&ring, residues, &roots, blank, scale)).collect::<Result<_>>()?;
        Ok(Self { ring, count, len, powers, groups, scale })
    }

    /// Reads `source`, or else `signal`.
    #[inline(always)]
    fn forward(&self, source: Option<&[P::Element]>, signal: &mut [P::Element], scratch: &mut [P::Element]) {
        if self.len == 1 {
            return self.evaluate(source, signal, scratch);
        }
        let (values, vectors) = scratch.split_at_mut(self.len * P::WIDTH);
        let vectors = P::vectors_mut(&mut vectors[..self.groups.len() * self.len * P::WIDTH]);
        self.split(source.unwrap_or(signal), vectors);
        self.finish(vectors, values, signal);
    }

    /// The whole transform, if the residues are single values.
    #[inline(always)]
    fn evaluate(&self, source: Option<&[P::Element]>, signal: &mut [P::Element], scratch: &mut [P::Element]) {
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                let (count, mut powers) = (signal.len(), &self.powers[..]);
                let (terms, values) =
                    (&source.unwrap_or(signal)[..count], &mut scratch[..count.next_multiple_of(P::WIDTH)]);
                for values in values.chunks_exact_mut(P::WIDTH) {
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
                for (group, values) in values.chunks_exact(P::WIDTH).enumerate() {
                    put::<P>(values, &mut signal[first_residue::<P>(group, count)..]);
                }
            },
        )
    }

    /// Makes `vectors` the coefficients of the residues, one group after another.
    #[inline(always)]
    fn split(&self, signal: &[P::Element], vectors: &mut [P::Vector]) {
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                // In these copies, which fill most of one vector, the twiddles stay in registers.
                unrolled!(for spare in 0..P::WIDTH / 2, at most 8 => {
                    if self.count == P::WIDTH - spare {
                        return split_group(ring, P::WIDTH - spare, &self.powers, signal, vectors);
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
    fn finish(&self, vectors: &mut [P::Vector], values: &mut [P::Element], signal: &mut [P::Element]) {
        let (count, len) = (self.count, self.len);
        for (index, Group { table, layers }) in self.groups.iter().enumerate() {
            let vectors = &mut vectors[index * len..][..len];
            let is_in_place = count == P::WIDTH;
            layers.evaluate(&self.ring, table, vectors, if is_in_place { signal } else { values }, Order::Natural);
            if is_in_place {
                return;
            }
            let (values, places) = (&*values, &mut signal[first_residue::<P>(index, count)..]);
            self.ring.vectorize(
                #[inline(always)]
                move |_| {
                    // Spare lanes land where the next vector will.
                    for (row, values) in values.chunks_exact(P::WIDTH).enumerate() {
                        put::<P>(values, &mut places[row * count..]);
                    }
                },
            )
        }
    }

    /// Makes `copy` the signal whose transform is the inverse of that of `values`: `ω⁻ᵏ = ωⁿ⁻ᵏ`.
    /// It is divided by the length first, so that no sum overflows.
    fn mirror(&self, values: &[P::Element], copy: &mut [P::Element]) {
        let scale = self.scale;
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                copy[0] = values[0];
                copy[1..].iter_mut().zip(values[1..].iter().rev()).for_each(|(place, &value)| *place = value);
                for elements in copy.chunks_exact_mut(P::WIDTH) {
                    ring.store(ring.scale(ring.load(elements), scale), elements);
                }
            },
        )
    }
}

/// Makes `vectors` the coefficients of one group of the `count` residues of `signal`.
#[inline(always)]
fn split_group<P: PackedComplex>(
    ring: &P,
    count: usize,
    powers: &[P::Twiddles],
    signal: &[P::Element],
    vectors: &mut [P::Vector],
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
fn put<P: PackedComplex>(values: &[P::Element], room: &mut [P::Element]) {
    match room.get_mut(..P::WIDTH) {
        Some(room) => room.copy_from_slice(&values[..P::WIDTH]),
        None => {
            unrolled!(for lane in 0..P::WIDTH => { if let Some(place) = room.get_mut(lane) { *place = values[lane] } })
        }
    }
}

impl<P: PackedComplex> Transformer<P::Element> for FirstRadix<P> {
    fn needs(&self) -> Needs {
        let scratch_len = (2 * self.count.next_multiple_of(P::WIDTH) + P::WIDTH) * self.len;
        Needs { group: None, scratch_len, nanos: P::TUNING.transform_nanos(self.count * self.len, P::WIDTH) }
    }

    fn transform_one(
        &self,
        signal: &mut [P::Element],
        direction: Direction,
        workspace: Workspace<P::Element>,
    ) -> Result<()> {
        in_order_of(direction, signal, |signal| match direction {
            Direction::Forward(_) => self.forward(None, signal, workspace.buffer),
            Direction::Inverse(_) => {
                let (copy, scratch) = workspace.buffer.split_at_mut(signal.len().next_multiple_of(P::WIDTH));
                self.mirror(signal, copy);
                self.forward(Some(copy), signal, scratch);
            }
        })
    }

    fn forward_from(
        &self,
        source: &[P::Element],
        values: &mut [P::Element],
        workspace: Workspace<P::Element>,
    ) -> Result<()> {
        self.forward(Some(source), values, workspace.buffer);
        Ok(())
    }

    fn multiply(&self, out: &mut [P::Element], product: Pointwise<P::Element>) {
        multiply_pointwise(&self.ring, out, product);
    }
}
