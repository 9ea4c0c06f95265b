//! The passes over floats that certify and repair a product, written once for every vector width.

use std::marker::PhantomData;
use std::ops::Range;

use num_traits::{Float, Zero};
use transform_core::simd::Floats;

use super::bit_set::{BitSet, low_bits};
use super::sparse_sums::{self, SparseTaps};
use super::terms::Terms;
use crate::algorithms::direct::MulAcc;
use crate::elements::float::sample::{Sample, reals, reals_mut, to_f64};
use crate::elements::float::sums::{FloatSums, with_sums};

/// The vectors that are worked on side by side.
const VECTORS: usize = 4;
/// Vectors whose squares are summed before they join a total in `f64`.
const SQUARED_VECTORS: usize = 1024;

/// A condition on a sample.
#[derive(Clone, Copy)]
pub enum Test {
    /// No part is larger than this. The sample must not be NaN.
    AtMost(f64),
    /// Some part is.
    Above(f64),
    /// This part lies in this closed interval.
    Inside(usize, [f64; 2]),
    /// It does not, or is NaN.
    Outside(usize, [f64; 2]),
}

/// Of the parts of some samples.
#[derive(Clone, Copy)]
pub struct Sums {
    pub magnitudes: f64,
    pub squares: f64,
}

pub trait Scan<T: Sample>: Send + Sync {
    /// For the values times `factor`.
    fn sums(&self, values: &[T], factor: f64) -> Sums;

    /// Inserts `start + i` for each value `i` that passes the test.
    fn select(&self, values: &[T], test: Test, set: &mut BitSet, start: usize);

    /// Cuts `values` into rows of `pitch`, which go on with zeros, and those into bands of `height`. For each part of
    /// each band's first `width` columns: half its mean magnitude, and the sum of its magnitudes clipped to that.
    fn column_levels(&self, values: &[T], shape: [usize; 3], levels: &mut [T], clipped: &mut [T]);

    /// Removes the doubts in `range` whose terms with some `taps`, given by place and magnitude, have magnitudes
    /// that sum to more than `limit`. Where it keeps failing, it passes over ever more of them.
    /// Returns how many words of doubts it has cleared, and how many it has not.
    fn clear_by_terms(
        &self,
        terms: Terms<T>,
        taps: &[(usize, T::Real)],
        limit: f64,
        doubts: &mut BitSet,
        range: Range<usize>,
    ) -> [usize; 2];

    /// The outputs that [`add_sums`](Self::add_sums) takes at a time.
    fn group_len(&self) -> usize;

    /// See [`sparse_sums::add`].
    fn add_sums(&self, taps: &SparseTaps<T>, positions: &BitSet, range: Range<usize>, sums: &mut [T]) -> bool;
}

pub struct VectorScan<S, T>(S, PhantomData<T>);

impl<T: Sample, S: Floats<Scalar = T::Real>> VectorScan<S, T> {
    const PARTS: usize = VECTORS * S::LANES;
    const GROUP_LEN: usize = Self::PARTS / T::PARTS;

    pub fn new(simd: S) -> Self {
        Self(simd, PhantomData)
    }

    #[inline(always)]
    fn splat(&self, x: f64) -> S::Vector {
        self.0.splat(crate::Float::nearest(x))
    }

    #[inline(always)]
    fn load(&self, parts: &[T::Real]) -> [S::Vector; VECTORS] {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&parts[..Self::PARTS]))
    }

    /// The parts from `start` on, with zeros past both ends.
    #[inline(always)]
    fn load_clipped(&self, parts: &[T::Real], start: isize) -> [S::Vector; VECTORS] {
        if let Some(group) = parts.get(start as usize..).filter(|rest| rest.len() >= Self::PARTS) {
            return self.load(group);
        }
        let mut vectors = [self.splat(0.0); VECTORS];
        for (index, vector) in vectors.iter_mut().enumerate() {
            let start = start + (index * S::LANES) as isize;
            // A load that is masked off altogether can take a hundred times as long.
            if (1 - S::LANES as isize..parts.len() as isize).contains(&start) {
                *vector = self.0.load_clipped(&parts[start.max(0) as usize..], start.min(0) as i32);
            }
        }
        vectors
    }

    /// `operation` of each vector and its place.
    #[inline(always)]
    fn each(
        mut vectors: [S::Vector; VECTORS],
        operation: impl Fn(S::Vector, usize) -> S::Vector,
    ) -> [S::Vector; VECTORS] {
        for (index, vector) in vectors.iter_mut().enumerate() {
            *vector = operation(*vector, index);
        }
        vectors
    }

    #[inline(always)]
    fn total(&self, [a, b, c, d]: [S::Vector; VECTORS]) -> f64 {
        let mut sum = self.0.add(self.0.add(a, b), self.0.add(c, d));
        for bits in 0..S::LANES.ilog2() {
            let [low, high] = self.0.interleave(sum, sum, 1 << bits);
            sum = self.0.add(low, high);
        }
        to_f64(bytemuck::cast_slice::<_, T::Real>(&[sum])[0])
    }

    /// A bit for each sample of a group: whether `test` holds for all its parts but those that are `ignored`.
    #[inline(always)]
    fn bits(vectors: [S::Vector; VECTORS], ignored: u64, test: impl Fn(S::Vector) -> u32) -> u64 {
        let mut word = ignored;
        for (index, &vector) in vectors.iter().enumerate() {
            word |= u64::from(test(vector)) << (index * S::LANES);
        }
        (if T::PARTS == 2 { even_bits(word & word >> 1) } else { word }) & low_bits(Self::GROUP_LEN)
    }

    /// Inserts the bits that `word_of` gives for each 64 samples, or the others if they are `negated`.
    #[inline(always)]
    fn insert_words(
        &self,
        values: &[T],
        negated: bool,
        set: &mut BitSet,
        start: usize,
        word_of: impl Fn(&[T; 64]) -> u64,
    ) {
        let ((words, rest), flip) = (values.as_chunks::<64>(), if negated { !0 } else { 0 });
        for (index, values) in words.iter().enumerate() {
            match word_of(values) ^ flip {
                0 => {}
                word => set.insert_word(start + 64 * index, word),
            }
        }
        if !rest.is_empty() {
            let mut padded;
            let (last, skipped) = match values.last_chunk() {
                Some(last) => (last, 64 - rest.len()),
                None => {
                    padded = [T::zero(); 64];
                    padded[..rest.len()].copy_from_slice(rest);
                    (&padded, 0)
                }
            };
            set.insert_word(start + 64 * words.len(), (word_of(last) ^ flip) >> skipped & low_bits(rest.len()));
        }
    }

    #[inline(always)]
    fn word(&self, values: &[T; 64], ignored: u64, test: impl Fn(S::Vector) -> u32 + Copy) -> u64 {
        let mut word = 0;
        for group in 0..64 / Self::GROUP_LEN {
            word |= Self::bits(self.load(&reals(values)[group * Self::PARTS..]), ignored, test)
                << (group * Self::GROUP_LEN);
        }
        word
    }
}

/// Bits 0, 2, 4, … of a word, side by side.
#[inline(always)]
fn even_bits(word: u64) -> u64 {
    (0..5).fold(word & (!0 / 3), |word, step| (word | word >> (1 << step)) & (!0 / ((1 << (2 << step)) + 1)))
}

impl<T: Sample, S: Floats<Scalar = T::Real>> Scan<T> for VectorScan<S, T> {
    fn sums(&self, values: &[T], factor: f64) -> Sums {
        let s = self.0;
        s.vectorize(
            #[inline(always)]
            move || {
                let (mut sums, factor) = (Sums { magnitudes: 0.0, squares: 0.0 }, self.splat(factor));
                for parts in reals(values).chunks(SQUARED_VECTORS * S::LANES) {
                    let groups = parts.chunks_exact(Self::PARTS);
                    let rest = Self::each(
                        self.load_clipped(groups.remainder(), 0),
                        #[inline(always)]
                        |x, _| s.abs(s.mul(x, factor)),
                    );
                    let (mut magnitudes, mut squares) = (
                        rest,
                        Self::each(
                            rest,
                            #[inline(always)]
                            |x, _| s.mul(x, x),
                        ),
                    );
                    for group in groups {
                        for (index, x) in self.load(group).into_iter().enumerate() {
                            let x = s.mul(x, factor);
                            (magnitudes[index], squares[index]) =
                                (s.add(magnitudes[index], s.abs(x)), s.mul_add(x, x, squares[index]));
                        }
                    }
                    sums.magnitudes += self.total(magnitudes);
                    sums.squares += self.total(squares);
                }
                sums
            },
        )
    }

    fn select(&self, values: &[T], test: Test, set: &mut BitSet, start: usize) {
        let (s, negated) = (self.0, matches!(test, Test::Above(_) | Test::Outside(..)));
        s.vectorize(
            #[inline(always)]
            move || match test {
                Test::AtMost(limit) | Test::Above(limit) => {
                    let limit = self.splat(limit);
                    self.insert_words(
                        values,
                        negated,
                        set,
                        start,
                        #[inline(always)]
                        |values| {
                            // Comparisons are slow, and mostly one will show that nothing is small.
                            let mut least = Self::each(
                                self.load(reals(values)),
                                #[inline(always)]
                                |x, _| s.abs(x),
                            );
                            for group in 1..64 / Self::GROUP_LEN {
                                least = Self::each(
                                    self.load(&reals(values)[group * Self::PARTS..]),
                                    #[inline(always)]
                                    |x, index| s.min(s.abs(x), least[index]),
                                );
                            }
                            match s.at_most(s.min(s.min(least[0], least[1]), s.min(least[2], least[3])), limit) {
                                0 => 0,
                                _ => self.word(
                                    values,
                                    0,
                                    #[inline(always)]
                                    |x| s.at_most(s.abs(x), limit),
                                ),
                            }
                        },
                    );
                }
                Test::Inside(part, [low, high]) | Test::Outside(part, [low, high]) => {
                    let (low, high) = (self.splat(low), self.splat(high));
                    let ignored = if T::PARTS == 2 { (!0 / 3) << (1 - part) } else { 0 };
                    self.insert_words(
                        values,
                        negated,
                        set,
                        start,
                        #[inline(always)]
                        |values| {
                            self.word(
                                values,
                                ignored,
                                #[inline(always)]
                                |x| s.at_most(low, x) & s.at_most(x, high),
                            )
                        },
                    );
                }
            },
        );
    }

    fn column_levels(&self, values: &[T], [pitch, height, width]: [usize; 3], levels: &mut [T], clipped: &mut [T]) {
        let (s, rows, pitch, width) = (self.0, reals(values), pitch * T::PARTS, width * T::PARTS);
        s.vectorize(
            #[inline(always)]
            move || {
                let (zeros, share) = ([self.splat(0.0); VECTORS], self.splat(0.5 / height as f64));
                let groups = reals_mut(levels)
                    .chunks_exact_mut(Self::PARTS)
                    .zip(reals_mut(clipped).chunks_exact_mut(Self::PARTS));
                let (mut band, mut column) = (0, 0);
                for (levels, clipped) in groups {
                    let start = |row: usize| ((band + row) * pitch + column) as isize;
                    let (mut sums, mut below) = (zeros, zeros);
                    for row in 0..height {
                        sums = Self::each(
                            self.load_clipped(rows, start(row)),
                            #[inline(always)]
                            |x, index| s.add(sums[index], s.abs(x)),
                        );
                    }
                    let level = Self::each(
                        sums,
                        #[inline(always)]
                        |sum, _| s.mul(sum, share),
                    );
                    for row in 0..height {
                        below = Self::each(
                            self.load_clipped(rows, start(row)),
                            #[inline(always)]
                            |x, index| s.add(below[index], s.min(s.abs(x), level[index])),
                        );
                    }
                    levels.copy_from_slice(bytemuck::cast_slice(&level));
                    clipped.copy_from_slice(bytemuck::cast_slice(&below));
                    (band, column) =
                        if column + Self::PARTS < width { (band, column + Self::PARTS) } else { (band + height, 0) };
                }
            },
        );
    }

    fn clear_by_terms(
        &self,
        terms: Terms<T>,
        taps: &[(usize, T::Real)],
        limit: f64,
        doubts: &mut BitSet,
        range: Range<usize>,
    ) -> [usize; 2] {
        let (s, signal) = (self.0, reals(terms.inputs[0]));
        s.vectorize(
            #[inline(always)]
            move || {
                let (limit, mut failures, mut passed, mut counts) = (self.splat(limit), 0, 0, [0; 2]);
                doubts.change_words(
                    range,
                    #[inline(always)]
                    |start, wanted| {
                        let mut left = wanted;
                        if passed < failures / 2 {
                            passed += 1;
                        } else {
                            for first in (0..64 / Self::GROUP_LEN).map(|group| group * Self::GROUP_LEN) {
                                if Self::GROUP_LEN == 64 || wanted >> first & low_bits(Self::GROUP_LEN) != 0 {
                                    let (output, mut sums) =
                                        ((start + first) as isize + terms.offset, [s.splat(Zero::zero()); VECTORS]);
                                    for &(tap, size) in taps {
                                        let samples =
                                            self.load_clipped(signal, (output - tap as isize) * T::PARTS as isize);
                                        sums = Self::each(
                                            samples,
                                            #[inline(always)]
                                            |x, index| s.mul_add(s.abs(x), s.splat(size), sums[index]),
                                        );
                                    }
                                    let small = Self::bits(
                                        sums,
                                        0,
                                        #[inline(always)]
                                        |sum| s.at_most(sum, limit),
                                    );
                                    left &= !((small ^ low_bits(Self::GROUP_LEN)) << first);
                                }
                            }
                            (failures, passed) = (if left == wanted { failures + 1 } else { 0 }, 0);
                        }
                        counts = [counts[0] + usize::from(left == 0), counts[1] + usize::from(left != 0)];
                        left
                    },
                );
                counts
            },
        )
    }

    fn group_len(&self) -> usize {
        let simd = self.0;
        with_sums!(simd: S, T, |_, COUNT| COUNT * FloatSums::<S, T, 1>::WIDTH)
    }

    fn add_sums(&self, taps: &SparseTaps<T>, positions: &BitSet, range: Range<usize>, sums: &mut [T]) -> bool {
        let simd = self.0;
        simd.vectorize(
            #[inline(always)]
            move || with_sums!(simd: S, T, |block, COUNT| sparse_sums::add::<T, S, _, COUNT>(block, taps, positions, range, sums)),
        )
    }
}

/// The greater magnitude of a sample's parts.
#[inline(always)]
pub fn size<T: Sample>(sample: T) -> T::Real {
    let parts = reals(std::slice::from_ref(&sample));
    parts[1..].iter().fold(parts[0].abs(), |size, x| size.max(x.abs()))
}

/// The first that is no greater than `limit`.
pub fn first_below<T: Sample>(level: crate::SimdLevel, values: &[T], limit: T::Real) -> Option<usize> {
    crate::algorithms::direct::vectorized(
        level,
        #[inline(always)]
        move |_| {
            let has_any = |group: &[T; 32]| group.iter().fold(false, |any, &value| any | (size(value) <= limit));
            let start = 32
                * values
                    .as_chunks()
                    .0
                    .iter()
                    .take_while(
                        #[inline(always)]
                        |group| !has_any(group),
                    )
                    .count();
            values[start..].iter().position(|&value| size(value) <= limit).map(|offset| start + offset)
        },
    )
}
