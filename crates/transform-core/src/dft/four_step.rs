//! One transform whose length is not a multiple of the vector width, as two batches: Bailey's four steps.
//!
//! Write the signal as a matrix of `n₁` rows and `n₂` columns. Transform the columns,
//! multiply element `(k, j)` by `ωᵏʲ`, transpose, and transform the columns again.
//! The result is in order. Neither side need be a multiple of the vector width, and rows
//! that are shorter than a vector are padded with zeros.

use alloc::vec::Vec;
use core::ops::Range;

use crate::interface::transformer::{Direction, Needs, Pointwise, Transformer, Workspace, short_row};
use crate::pass::base_case::multiply_pointwise;
use crate::pass::columns::Columns;
use crate::pass::edge::{Entry, Exit, enter, lanes, leave, strip_columns};
use crate::pass::odd::odd_factors;
use crate::pass::transpose::transpose;
use crate::ring::packed::{PackedRing, Root};
use crate::ring::powers::{reciprocal, root_powers};
use crate::support::buffer::Buffer;
use crate::support::signals::Signals;
use crate::support::unrolled::{framed, unrolled, with_width};
use crate::{Result, RootOfUnity};

/// A strip has about this many bytes, and rows of several cache lines.
const STRIP_BYTES: usize = 128 << 10;
const LEAST_ROW_BYTES: usize = 256;

pub(super) struct FourStep<P: PackedRing> {
    ring: P,
    /// Of length `n₁`, and of length `n₂`.
    networks: [Columns<P>; 2],
    /// The columns of each strip of each step.
    strips: [Vec<Range<usize>>; 2],
    /// Each vector of a row of the second step.
    targets: Vec<Target>,
    /// In the order in which they are used.
    twiddles: Buffer<P::Twiddles>,
    scale: P::Twiddle,
}

/// Where `WIDTH` rows of the first step go.
struct Target {
    first_frequency: usize,
    /// Its place in the first row of its strip.
    place: usize,
    pitch: usize,
}

/// The `n₁` that costs least, if any leaves both sides a vector long.
fn first_side(len: usize, width: usize) -> Option<usize> {
    let passes = |side: usize| {
        side.trailing_zeros().div_ceil(2) as usize + odd_factors(side).map(|r| r.div_ceil(7)).sum::<usize>()
    };
    let cost = |&first: &usize| {
        let second = len / first;
        let [loading, storing] = [!first.is_multiple_of(4), !second.is_power_of_two()].map(usize::from);
        // Each row has a set-up, worth about two vectors.
        first * (second.div_ceil(width) + 2) * (passes(first) + loading + 1)
            + second * (first.div_ceil(width) + 2) * (passes(second) + storing)
    };
    let lesser_sides = (width..=len.isqrt()).filter(|&side| len.is_multiple_of(side));
    lesser_sides.flat_map(|side| [side, len / side]).min_by_key(cost)
}

fn strips<P: PackedRing>(rows: usize, columns: usize) -> Vec<Range<usize>> {
    let vectors = ((STRIP_BYTES / rows).max(LEAST_ROW_BYTES) / size_of::<P::Vector>().max(1)).max(2);
    let after = |start: usize| (start < columns).then(|| start..start + strip_columns::<P>(columns - start, vectors));
    core::iter::successors(after(0), |strip| after(strip.end)).collect()
}

/// The first column of each vector of these strips.
fn first_columns<P: PackedRing>(strips: &[Range<usize>]) -> impl Iterator<Item = usize> {
    strips.iter().flat_map(|strip| {
        (0..strip.len().div_ceil(P::WIDTH)).map(|index| strip.start + lanes::<P>(index, strip.len()).start)
    })
}

impl<P: PackedRing> FourStep<P> {
    /// `n₁`, if the length has two factors of at least `WIDTH`, or [short rows](short_row).
    pub fn rows(len: usize) -> Option<usize> {
        first_side(len, P::WIDTH).or_else(|| Some(len / short_row(len, P::WIDTH)?))
    }

    pub fn new(ring: P, len: usize, rows: usize) -> Result<Self> {
        let columns = (len / rows).max(P::WIDTH);
        let one = ring.vectorize(
            #[inline(always)]
            |ring| ring.splat(ring.twiddle(ring.exact().one())),
        );
        let mut twiddles = Buffer::filled(columns.div_ceil(P::WIDTH) * rows.next_multiple_of(P::WIDTH), one)?;
        let strips = [strips::<P>(rows, columns), strips::<P>(columns, rows)];
        let mut targets = Vec::new();
        for strip in &strips[1] {
            let (start, pitch) = (targets.len() * columns, strip.len().div_ceil(P::WIDTH));
            let frequencies = first_columns::<P>(core::slice::from_ref(strip));
            targets.extend(frequencies.zip(start..).map(|(first_frequency, place)| Target {
                first_frequency,
                place,
                pitch,
            }));
        }

        let powers = root_powers(ring.exact(), len)?;
        let by_lane: Vec<Root<P>> =
            (0..rows * P::WIDTH).map(|index| powers.get(index / P::WIDTH * (index % P::WIDTH) % len)).collect();
        let frequencies: Vec<_> =
            targets.iter().flat_map(|target| target.first_frequency..target.first_frequency + P::WIDTH).collect();
        for (column, twiddles) in first_columns::<P>(&strips[0]).zip(twiddles.chunks_exact_mut(frequencies.len())) {
            ring.vectorize(
                #[inline(always)]
                |ring| {
                    for (twiddles, &k) in twiddles.iter_mut().zip(&frequencies) {
                        *twiddles = ring.lane_twiddles(powers.get(k * column), &by_lane[k * P::WIDTH..][..P::WIDTH]);
                    }
                },
            );
        }
        let networks = [Columns::new(&ring, rows)?, Columns::new(&ring, len / rows)?];
        Ok(Self { networks, strips, targets, twiddles, scale: ring.twiddle(reciprocal(ring.exact(), len)?), ring })
    }

    fn len(&self) -> usize {
        self.networks[0].len * self.networks[1].len
    }

    /// The columns of the first step, with their padding.
    fn pitch(&self) -> usize {
        self.networks[1].len.max(P::WIDTH)
    }

    /// The vectors between the two steps.
    fn middle_len(&self) -> usize {
        self.pitch() * self.targets.len()
    }

    /// The elements in a padded copy of the signal, if it needs one.
    fn padded_len(&self) -> usize {
        if self.networks[1].len < P::WIDTH { self.networks[0].len * P::WIDTH } else { 0 }
    }

    fn scratch_len(&self) -> usize {
        let widest = self.strips[0].iter().map(|strip| strip.len().div_ceil(P::WIDTH)).max().unwrap_or(0);
        self.padded_len() + (self.middle_len() + self.networks[0].len * widest) * P::WIDTH
    }

    fn run(&self, signal: &mut [P::Element], scale: Option<P::Twiddle>, scratch: &mut [P::Element]) {
        let (ring, [first, second]) = (&self.ring, &self.networks);
        let (padded, scratch) = scratch.split_at_mut(self.padded_len());
        let (mut middle, strip) = P::vectors_mut(scratch).split_at_mut(self.middle_len());
        let zero = ring.zero_element();
        for (copy, row) in padded.chunks_exact_mut(P::WIDTH).zip(signal.chunks_exact(second.len)) {
            unrolled!(for lane in 0..P::WIDTH => { copy[lane] = row.get(lane).copied().unwrap_or(zero) });
        }
        let source = if padded.is_empty() { &mut *signal } else { padded };
        let mut matrix = Signals::new(source, first.len * self.pitch(), first.len, self.pitch());
        let mut twiddles = &self.twiddles[..];
        for columns in &self.strips[0] {
            let width = columns.len().div_ceil(P::WIDTH);
            let strip = &mut strip[..first.len * width];
            let done = enter(
                ring,
                first,
                &mut matrix.split_off_columns(columns.len()),
                Entry { bit_reversed: false, scale },
                strip,
            );
            first.run(ring, strip, width, [done, 0], &mut |_, _| ());
            with_width!(WIDTH of P => self.cross::<WIDTH>(strip, columns.clone(), twiddles.as_chunks().0, middle));
            twiddles = &twiddles[width * self.targets.len() * P::WIDTH..];
        }
        let mut matrix = Signals::new(signal, self.len(), second.len, first.len);
        for columns in &self.strips[1] {
            let width = columns.len().div_ceil(P::WIDTH);
            let strip = &mut middle.split_off_mut(..self.pitch() * width).unwrap_or_default()[..second.len * width];
            leave(ring, second, strip, 0, Exit::Sorted, &mut matrix.split_off_columns(columns.len()));
        }
    }

    /// Multiplies a finished strip of the first step by its twiddles, and transposes it into the strips of the second.
    fn cross<const WIDTH: usize>(
        &self,
        strip: &[P::Vector],
        columns: Range<usize>,
        twiddles: &[[P::Twiddles; WIDTH]],
        middle: &mut [P::Vector],
    ) {
        let (rows, targets, width) = (&self.networks[0].rows[..], &self.targets[..], columns.len().div_ceil(WIDTH));
        self.ring.vectorize(#[inline(always)] move |ring| {
            for (number, target) in targets.iter().enumerate() {
                let (mut sources, rows) = ([strip; WIDTH], &rows[target.first_frequency..][..WIDTH]);
                unrolled!(for row in 0..WIDTH => { sources[row] = &strip[rows[row] as usize * width..][..width] });
                for index in 0..width {
                    let (mut vectors, twiddles) = ([ring.zero(); WIDTH], &twiddles[index * targets.len() + number]);
                    unrolled!(for row in 0..WIDTH => { vectors[row] = framed(#[inline(always)] || ring.mul_twiddle(sources[row][index], twiddles[row])) });
                    transpose(ring, &mut vectors);
                    let first = target.place + (columns.start + lanes::<P>(index, columns.len()).start) * target.pitch;
                    unrolled!(for row in 0..WIDTH => { middle[first + row * target.pitch] = vectors[row] });
                }
            }
        });
    }
}

impl<P: PackedRing> Transformer<P::Element> for FourStep<P> {
    fn needs(&self) -> Needs {
        Needs { group: None, scratch_len: self.scratch_len(), nanos: P::TUNING.transform_nanos(self.len(), P::WIDTH) }
    }

    fn transform_one(
        &self,
        signal: &mut [P::Element],
        direction: Direction,
        workspace: Workspace<P::Element>,
    ) -> Result<()> {
        let is_inverse = matches!(direction, Direction::Inverse(_));
        if is_inverse {
            // ω⁻ᵏ = ωⁿ⁻ᵏ
            signal[1..].reverse();
        }
        self.run(signal, is_inverse.then_some(self.scale), &mut workspace.buffer[..self.scratch_len()]);
        Ok(())
    }

    fn multiply(&self, out: &mut [P::Element], product: Pointwise<P::Element>) {
        multiply_pointwise(&self.ring, out, product);
    }
}
