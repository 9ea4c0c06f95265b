//! Puts NaN and infinities where the direct sum has them.
//!
//! They stay out of transforms. An output is `+∞` if it has such a term, `−∞` likewise, and NaN if it has both, so
//! a term that is NaN counts as both. The outputs that have such terms are Minkowski sums of sets of positions.

use std::ops::Range;

use num_traits::Float;

use super::bit_set::BitSet;
use super::scan::{Scan, Test};
use crate::Result;
use crate::elements::float::sample::{Sample, reals_mut};

/// Inserts into its first set the sums of the other two, at the positions that they have among the outputs.
pub type InsertSums<'a> = &'a mut dyn FnMut(&mut BitSet, [&BitSet; 2]) -> Result<()>;

/// Where an input has each kind of value. Signs are indexed by 0 for plus and 1 for minus.
#[derive(Default)]
pub struct Classes {
    /// The places that are terms: not those of padding.
    pub present: BitSet,
    nans: BitSet,
    /// For each part and sign.
    infinities: [[BitSet; 2]; 2],
    /// The same for all values. Zero and NaN have both signs.
    signs: [[BitSet; 2]; 2],
}

impl Classes {
    pub fn bytes(&self) -> usize {
        [&self.infinities, &self.signs]
            .into_iter()
            .flatten()
            .flatten()
            .chain([&self.present, &self.nans])
            .map(BitSet::bytes)
            .sum()
    }

    pub fn find_specials<T: Sample>(&mut self, scan: &dyn Scan<T>, values: &[T]) -> Result<()> {
        self.nans.reset(values.len())?;
        for (part, sets) in self.infinities[..T::PARTS].iter_mut().enumerate() {
            scan.select(values, Test::Outside(part, [f64::NEG_INFINITY, f64::INFINITY]), &mut self.nans, 0);
            for (set, infinity) in sets.iter_mut().zip([f64::INFINITY, f64::NEG_INFINITY]) {
                set.reset(values.len())?;
                scan.select(values, Test::Inside(part, [infinity; 2]), set, 0);
            }
        }
        Ok(())
    }

    pub fn has_infinities(&self) -> bool {
        !self.infinities.iter().flatten().all(BitSet::is_empty)
    }

    /// Needed only if the other input has infinities.
    pub fn find_signs<T: Sample>(&mut self, scan: &dyn Scan<T>, values: &[T]) -> Result<()> {
        let least = T::least();
        for (part, sets) in self.signs[..T::PARTS].iter_mut().enumerate() {
            for (set, opposite) in sets.iter_mut().zip([[f64::NEG_INFINITY, -least], [least, f64::INFINITY]]) {
                set.reset(values.len())?;
                scan.select(values, Test::Outside(part, opposite), set, 0);
                set.retain(set.all(), &self.present);
            }
        }
        Ok(())
    }
}

/// The outputs that have terms that are not finite.
#[derive(Default)]
pub struct Marks {
    nans: BitSet,
    /// For each part and sign.
    infinities: [[BitSet; 2]; 2],
}

impl Marks {
    pub fn bytes(&self) -> usize {
        self.infinities.iter().flatten().chain([&self.nans]).map(BitSet::bytes).sum()
    }

    fn sets<T: Sample>(&mut self) -> impl Iterator<Item = &mut BitSet> {
        self.infinities[..T::PARTS].iter_mut().flatten().chain([&mut self.nans])
    }

    pub fn reset<T: Sample>(&mut self, len: usize) -> Result<()> {
        self.sets::<T>().try_for_each(|set| set.reset(len))
    }

    /// Drops the first outputs.
    pub fn advance<T: Sample>(&mut self, count: usize) {
        self.sets::<T>().filter(|set| !set.is_empty()).for_each(|set| set.advance(count));
    }

    /// Marks the terms of the `special` values of one input with all of the `other`.
    pub fn add<T: Sample>(&mut self, special: &Classes, other: &Classes, insert_sums: InsertSums) -> Result<()> {
        if !special.nans.is_empty() {
            insert_sums(&mut self.nans, [&special.nans, &other.present])?;
        }
        for (part, sets) in special.infinities[..T::PARTS].iter().enumerate() {
            for (sign, infinities) in sets.iter().enumerate().filter(|(_, set)| !set.is_empty()) {
                for (other_part, sets) in other.signs[..T::PARTS].iter().enumerate() {
                    for (other_sign, factors) in sets.iter().enumerate().filter(|(_, set)| !set.is_empty()) {
                        // i·i = −1
                        let marks = &mut self.infinities[part ^ other_part][sign ^ other_sign ^ (part & other_part)];
                        insert_sums(marks, [infinities, factors])?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Overwrites the marked outputs among those from `start` on.
    pub fn write<T: Sample>(&self, start: usize, out: &mut [T]) {
        let (range, infinity) = (start..start + out.len(), T::Real::infinity());
        let place = |run: Range<usize>| run.start - start..run.end - start;
        for (part, [plus, minus]) in self.infinities[..T::PARTS].iter().enumerate() {
            let mut fill = |run: Range<usize>, x: T::Real| {
                reals_mut(&mut out[place(run)]).chunks_exact_mut(T::PARTS).for_each(|parts| parts[part] = x)
            };
            plus.runs(range.clone()).for_each(|run| fill(run, infinity));
            for run in minus.runs(range.clone()) {
                fill(run.clone(), -infinity);
                plus.runs(run).for_each(|both| fill(both, T::Real::nan()));
            }
        }
        self.nans.runs(range.clone()).for_each(|run| reals_mut(&mut out[place(run)]).fill(T::Real::nan()));
    }
}
