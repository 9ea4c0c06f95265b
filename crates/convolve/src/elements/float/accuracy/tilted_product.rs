//! One transform product of [tilted](super::tilt) inputs, of which a repair takes the outputs that are certified.

use std::ops::Range;

use super::bit_set::{BitSet, low_bits};
use super::certify::Evidence;
use super::repair::{Goal, Pending};
use super::scan::Test;
use super::sparse_sums::add_where;
use super::terms::Terms;
use super::tilt::{BLOCK, Limits, Tilt};
use super::workspace::Workspace;
use crate::algorithms::direct::vectorized;
use crate::elements::float::bound;
use crate::elements::float::sample::{Sample, largest};
use crate::elements::float::vectorized::Vectorized;
use crate::{Result, SimdLevel};

/// An output may overflow by its error alone. If that is under this share of the range, it is taken to be finite.
const SHARP: f64 = 1.0 / 1024.0;

/// The way back from a tilted product, and its error.
struct Untilt {
    /// For position 0.
    tilt: Tilt,
    /// Before the way back.
    error: f64,
}

impl Untilt {
    fn from(&self, position: usize) -> Tilt {
        Tilt { exponent: self.tilt.exponent + self.tilt.slope * position as f64, ..self.tilt }
    }

    fn log_error(&self, position: usize) -> f64 {
        self.error.log2() + self.from(position).exponent
    }

    /// The part of `range` where the logarithm of the error is at most `limit`.
    fn below(&self, limit: f64, Range { start, end }: Range<usize>) -> Range<usize> {
        let crossing =
            (start as f64 + (limit - self.log_error(start)) / self.tilt.slope).clamp(start as f64, end as f64);
        match self.tilt.slope {
            0.0 => start..if self.log_error(start) <= limit { end } else { start },
            ..0.0 => crossing.ceil() as usize..end,
            _ => start..crossing as usize,
        }
    }
}

impl<T: Vectorized> Workspace<T> {
    /// The profiles must be those of `terms`. Returns the logarithm of the error at position 0.
    pub(super) fn take_tilted_product(
        &mut self,
        terms: Terms<T>,
        range: Range<usize>,
        slope: f64,
        pending: &mut Pending<T>,
        goal: Goal,
    ) -> Result<f64> {
        let ceiling = goal.growth.log2() + self.profiles.iter().map(|profile| profile.log_norm(0.0)).sum::<f64>();
        let [(a, a_tilt, a_least), (b, b_tilt, b_least)] =
            self.profiles.each_ref().map(|profile| profile.tilted::<T>(slope));
        let terms = terms.among([a, b]);
        let ([n, m], reached, level) = (terms.lens(), terms.within(&range), self.level);
        let shape = if reached.is_empty() { None } else { Some(self.shape(terms, &reached)?) };
        let lens = [(a_tilt, n), (b_tilt, m)].map(|(tilt, len)| if tilt.is_identity() { 0 } else { len });
        self.with_buffers([lens[0], lens[1], reached.len()], |this, [x, y, outputs]| {
            let mut terms = terms;
            for (side, tilt, least, copy) in [(0, a_tilt, a_least, x), (1, b_tilt, b_least, y)] {
                if !tilt.is_identity() {
                    tilt.apply(level, Limits { least, excess: 0.0 }, Some(terms.inputs[side]), copy);
                    terms = terms.with_input(side, copy);
                }
            }
            let sums = terms.inputs.map(|values| this.scan.sums(values, 1.0));
            let back = Untilt {
                tilt: Tilt {
                    slope: -slope,
                    exponent: -a_tilt.exponent - b_tilt.exponent - slope * terms.offset as f64,
                },
                // One more rounding's worth is for what the tilts have dropped.
                error: (shape.as_ref().map_or(0.0, bound::of_transform::<T>) + bound::unit::<T>()) * bound::norms(sums),
            };
            // A tilt favours one side of the outputs. On the other, its error would pass the stated bound.
            let range = back.below(ceiling, range);
            let reached = terms.within(&range);
            let outputs = &mut outputs[..reached.len()];
            if let Some(shape) = shape.filter(|_| !reached.is_empty()) {
                *pending.budget -= shape.nanos;
                this.multiply(terms.inputs, &shape)?.read(terms.output(reached.start), outputs);
            }

            this.with_set(range.end, |this, left| {
                let limit = back.error / goal.tolerance;
                left.insert(range.start..reached.start);
                this.scan.select(outputs, Test::AtMost(limit), left, reached.start);
                left.insert(reached.end..range.end);
                left.remove(back.below(goal.negligible, range.clone()));
                if goal.splits > 0 {
                    this.clear_by_sums(&back, goal.tolerance, pending.sums, left, range.clone())?;
                }
                left.retain(range.clone(), pending.doubts);
                if left.first(reached.clone()).is_some() {
                    let evidence = Evidence { scan: &*this.scan, level, terms, sums, pitch: this.pitch };
                    this.certifier.clear_many(&evidence, limit, left, reached.clone())?;
                    this.certifier.clear_few(&evidence, limit, left, reached.clone())?;
                }

                let excess = (back.log_error(0) - largest::<T>().log2()).exp2();
                let is_sharp = slope == 0.0 && goal.splits == 0 && excess < SHARP;
                let limits = Limits { least: 0.0, excess: if is_sharp { excess } else { 0.0 } };
                back.from(reached.start).apply(level, limits, None, outputs);
                let is_finite = add_cleared(level, [pending.doubts, left], reached.start, outputs, pending.sums);
                *pending.overflowed |= !is_finite && !is_sharp;
                pending.doubts.retain(range, left);
                Ok(back.log_error(0))
            })
        })
    }

    /// Removes the doubts whose sums so far are large beside the error.
    fn clear_by_sums(
        &mut self,
        back: &Untilt,
        tolerance: f64,
        sums: &[T],
        doubts: &mut BitSet,
        range: Range<usize>,
    ) -> Result<()> {
        self.with_set(range.end, |this, small| {
            for start in range.clone().step_by(BLOCK) {
                let end = range.end.min(start + BLOCK);
                let limit = (back.log_error(start).max(back.log_error(end)) - tolerance.log2()).exp2();
                this.scan.select(&sums[start..end], Test::AtMost(limit), small, start);
            }
            doubts.retain(range, small);
            Ok(())
        })
    }
}

/// Adds the `terms`, which stand from `start` on, at the positions that are in the first set but not the second.
/// Says whether those sums are finite.
fn add_cleared<T: Sample>(
    level: SimdLevel,
    [wanted, left]: [&BitSet; 2],
    start: usize,
    terms: &[T],
    sums: &mut [T],
) -> bool {
    vectorized(
        level,
        #[inline(always)]
        |_| {
            let mut is_finite = true;
            for (terms, start) in terms.chunks(64).zip((start..).step_by(64)) {
                let word = wanted.word(start) & !left.word(start) & low_bits(terms.len());
                is_finite &= word == 0 || add_where(word, terms, &mut sums[start..]);
            }
            is_finite
        },
    )
}
