//! Splits an input into its largest values and the rest, whose products are repaired apart.
//!
//! Spikes and fill values then reach only their own outputs, and the head of a power law no longer drowns its tail.

use std::ops::Range;

use super::repair::{Goal, Pending};
use super::scan::Test;
use super::terms::Terms;
use super::workspace::Workspace;
use crate::Result;
use crate::elements::float::bound::{MOST_SPLITS, SPLIT_BITS};
use crate::elements::float::vectorized::Vectorized;

/// The share of the tolerance that goes to the largest values. They are few, and the rest may be split again.
const SHARE_OF_LARGEST: f64 = 0.25;

impl<T: Vectorized> Workspace<T> {
    /// Splits the input whose norm gains most for the values that it loses, and says whether either would do.
    /// The product of the norms should fall by so many `bits`. The supports and the profiles must be those of `terms`.
    pub(super) fn split(
        &mut self,
        terms: Terms<T>,
        range: Range<usize>,
        bits: f64,
        pending: &mut Pending<T>,
        goal: Goal,
    ) -> Result<bool> {
        // Where there is a wider type, only a split that does it all is faster.
        let least_gain = if T::HAS_WIDER { bits.max(SPLIT_BITS) } else { SPLIT_BITS };
        if goal.splits == MOST_SPLITS || least_gain.is_infinite() {
            return Ok(false);
        }
        self.with_buffers(terms.lens(), |this, mut rests| {
            let mut best = None;
            for (side, rest) in rests.iter_mut().enumerate() {
                let (gain, share, span) = this.without_largest(terms.inputs[side], side, bits, rest)?;
                let worth = (gain >= bits, gain.min(bits) / share);
                if gain >= least_gain && best.as_ref().is_none_or(|(most, _, _)| worth > *most) {
                    best = Some((worth, side, span));
                }
            }
            let Some((_, side, span)) = best else { return Ok(false) };
            let goal = |share: f64| Goal {
                tolerance: goal.tolerance * share,
                failed: f64::INFINITY,
                splits: goal.splits + 1,
                has_terms: false,
                ..goal
            };
            this.with_buffers([span.len()], |this, [largest]| {
                let values = terms.inputs[side][span.clone()].iter().zip(&rests[side][span.clone()]);
                largest.iter_mut().zip(values).for_each(|(large, (&value, &rest))| *large = value - rest);
                let terms = Terms { offset: terms.offset - span.start as isize, ..terms.with_input(side, largest) };
                this.with_set(0, |this, doubts| {
                    doubts.assign(pending.doubts, 0..range.end)?;
                    let Pending { sums, budget, overflowed, .. } = pending;
                    this.repair(
                        terms,
                        range.clone(),
                        &mut Pending { doubts, sums, budget, overflowed },
                        goal(SHARE_OF_LARGEST),
                    )
                })
            })?;
            this.repair(terms.with_input(side, rests[side]), range, pending, goal(1.0 - SHARE_OF_LARGEST))?;
            Ok(true)
        })
    }

    /// Makes `rest` input `side` with zeros for its largest values. Returns the bits by which its norm has fallen,
    /// the share of its nonzero values that have gone, and their span.
    fn without_largest(
        &mut self,
        values: &[T],
        side: usize,
        bits: f64,
        rest: &mut [T],
    ) -> Result<(f64, f64, Range<usize>)> {
        self.with_set(values.len(), |this, largest| {
            let (profile, support, mut count) = (&mut this.profiles[side], &this.supports[side], 0);
            // All that is needed, if those are few. Otherwise half, so that both inputs can do their share.
            for drop in [bits + SPLIT_BITS, bits / 2.0].map(|drop| if drop.is_finite() { drop } else { 0.0 }) {
                largest.reset(values.len())?;
                this.scan.select(
                    values,
                    Test::Above((profile.peak.log2() - drop.max(SPLIT_BITS + 4.0)).exp2()),
                    largest,
                    0,
                );
                count = largest.count(largest.all());
                if count * count <= 4 * values.len() {
                    break;
                }
            }
            let (before, share) = (profile.log_norm(0.0), count as f64 / support.count(support.all()) as f64);
            if share == 1.0 {
                return Ok((0.0, share, 0..0));
            }
            rest.copy_from_slice(values);
            largest.runs(largest.all()).for_each(|run| rest[run].fill(T::zero()));
            profile.measure(&*this.scan, rest)?;
            Ok((before - profile.log_norm(0.0), share, largest.span(largest.all()).unwrap_or_default()))
        })
    }
}
