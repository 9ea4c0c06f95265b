//! Computes again the outputs that are in doubt, by the cheapest means that is accurate.
//!
//! Each round keeps only the factors that reach a cluster of doubts, and takes the first of these that applies:
//!
//! 1. Outputs with no nonzero term are zero.
//! 2. If direct sums are cheap, they are taken.
//! 3. If a transform, scaled or [tilted](super::tilt), should clear the middle doubt, it is made and certified.
//! 4. The largest values of one input are split off, and the two parts are repaired one after the other.
//! 5. `f32` goes on in `f64`, and `f64` takes direct sums or the exact method.
//!
//! Only the speed rests on these choices: whatever comes from a transform has been certified.

use std::ops::Range;

use transform_core::product::Shape;

use super::bit_set::{BitSet, Sumset, low_bits};
use super::scan::{Test, size};
use super::sparse_sums::{SparseTaps, list_segments};
use super::terms::Terms;
use super::tilt;
use super::workspace::Workspace;
use crate::Result;
use crate::algorithms::costs::LEAST_PRODUCT_NANOS;
use crate::algorithms::direct::{factors, vectorized};
use crate::elements::float::bound;
use crate::elements::float::exact;
use crate::elements::float::sample::{all_finite, convert, extremes, to_f64};
use crate::elements::float::vectorized::Vectorized;
use crate::job::{Job, Target, Wanted};

/// A round that transforms takes about so many times as long as its product.
const ROUND_COST: f32 = 2.0;
/// Tilts and splits take several rounds.
const ROUNDS_COST: f32 = 8.0;
/// And the exact method so many, on data of a narrow range.
const EXACT_COST: f32 = 15.0;
/// The certifier's lower bounds fall short of `Sₖ` by about so many bits.
const MARGIN_BITS: f64 = 2.0;

/// The outputs that are being repaired.
pub struct Pending<'a, T> {
    pub doubts: &'a mut BitSet,
    pub sums: &'a mut [T],
    /// The time that is left for transforms, which may fail. It is infinite until the first.
    pub budget: &'a mut f32,
    /// Set if a sum is not finite, though its true value may be.
    pub overflowed: &'a mut bool,
}

/// What is asked of a repair, and what is known. Logarithms are to base 2.
#[derive(Clone, Copy)]
pub struct Goal {
    /// The error that a transform may add, relative to `Sₖ` plus the magnitude of the sum so far.
    pub tolerance: f64,
    /// The logarithm of an error that is lost to underflow anyway.
    pub negligible: f64,
    /// The greatest error of a transform, relative to the product of the norms, that `error_bound` allows for.
    pub growth: f64,
    /// The logarithm of the error of a plain transform that did not clear these doubts.
    pub failed: f64,
    pub splits: u32,
    /// Whether every doubt is known to have a nonzero term.
    pub has_terms: bool,
}

/// The direct sums for some doubts.
struct Direct {
    /// The input with fewer nonzero values in an output's reach.
    taps: usize,
    nanos: f32,
}

/// What a round has decided.
enum Step {
    Transform {
        slope: f64,
    },
    /// A plain transform's error must fall by so many bits.
    Split {
        bits: f64,
    },
    FindZeros,
}

/// The gap between doubts at which their clusters are better repaired apart.
pub fn cluster_gap<T>(terms: Terms<T>, range: &Range<usize>) -> usize {
    terms.lens().into_iter().fold(range.len() / 8, usize::min).max(64)
}

impl<T: Vectorized> Workspace<T> {
    /// Adds to the sums at the doubts in `range` their `terms`, which are finite, and removes those doubts.
    pub fn repair(
        &mut self,
        mut terms: Terms<T>,
        mut range: Range<usize>,
        pending: &mut Pending<T>,
        mut goal: Goal,
    ) -> Result<()> {
        let mut is_stuck = false;
        loop {
            self.narrow(&mut terms, &mut range, pending.doubts)?;
            let Some((doubts @ [_, doubt, _], words)) = pending.doubts.quantiles(range.clone()) else { return Ok(()) };
            let direct = self.direct(terms, pending.doubts, doubts, words)?;
            let shape = match direct.nanos > LEAST_PRODUCT_NANOS {
                true => self.shape(terms, &range)?,
                false => return self.sum(terms, range, &direct, pending),
            };
            if !goal.has_terms {
                let cheap = (direct.nanos / 4.0).min(shape.nanos);
                goal.has_terms = self.remove_zeros(terms, range.clone(), pending.doubts, cheap)?;
                if goal.has_terms {
                    continue;
                }
            }
            let gap = cluster_gap(terms, &range);
            if direct.nanos > shape.nanos / 4.0 && pending.doubts.cluster(range.clone(), gap) != Some(range.clone()) {
                while let Some(cluster) = pending.doubts.cluster(range.clone(), gap) {
                    self.repair(terms, cluster, pending, goal)?;
                }
                return Ok(());
            }
            if direct.nanos <= ROUND_COST * shape.nanos {
                return self.sum(terms, range, &direct, pending);
            }
            if pending.budget.is_infinite() {
                *pending.budget = (direct.nanos / 2.0).min(4.0 * EXACT_COST * shape.nanos);
            }
            if *pending.budget <= 0.0 {
                return self.last_resort(terms, range, &direct, &shape, pending, goal);
            }
            // Looking at the inputs.
            *pending.budget -= shape.nanos / 8.0;
            match self.decide(terms, doubt, pending.sums[doubt], &shape, goal, is_stuck)? {
                Step::FindZeros => {
                    goal.has_terms = self.remove_zeros(terms, range.clone(), pending.doubts, f32::INFINITY)?
                }
                Step::Transform { slope } if slope == 0.0 || direct.nanos > ROUNDS_COST * shape.nanos => {
                    let error = self.take_tilted_product(terms, range.clone(), slope, pending, goal)?;
                    goal.failed = if slope == 0.0 { error } else { goal.failed };
                    is_stuck = pending.doubts.contains(doubt);
                }
                Step::Transform { .. } => return self.sum(terms, range, &direct, pending),
                Step::Split { bits } => {
                    let is_split = direct.nanos > ROUNDS_COST * shape.nanos
                        && self.split(terms, range.clone(), bits, pending, goal)?;
                    return if is_split {
                        Ok(())
                    } else {
                        self.last_resort(terms, range, &direct, &shape, pending, goal)
                    };
                }
            }
        }
    }

    /// Trims the range to its doubts, and the inputs to the nonzero values that reach those, whose supports it finds.
    fn narrow(&mut self, terms: &mut Terms<T>, range: &mut Range<usize>, doubts: &mut BitSet) -> Result<()> {
        let Some(span) = doubts.span(range.clone()) else { return Ok(()) };
        *terms = terms.reaching(&span);
        let mut spans = [0..0, 0..0];
        for ((values, support), span) in terms.inputs.into_iter().zip(&mut self.supports).zip(&mut spans) {
            support.reset(values.len())?;
            self.scan.select(values, Test::Above(0.0), support, 0);
            *span = support.span(support.all()).unwrap_or_default();
            support.keep(span.clone());
        }
        *terms = terms.among(spans);
        let reached = terms.within(&span);
        doubts.remove(span.start..reached.start);
        doubts.remove(reached.end..span.end);
        *range = doubts.span(reached).unwrap_or_default();
        Ok(())
    }

    fn sparse<'a>(&'a self, terms: Terms<'a, T>, taps: usize) -> SparseTaps<'a, T> {
        SparseTaps { terms: terms.with_taps(taps), segments: &self.segments[taps], support: &self.supports[1 - taps] }
    }

    /// Takes `some` of the doubts to be like the others, which fill so many `words`.
    fn direct(&mut self, terms: Terms<T>, doubts: &BitSet, some: [usize; 3], words: usize) -> Result<Direct> {
        self.supports
            .iter()
            .zip(&mut self.segments)
            .try_for_each(|(support, segments)| list_segments(support, segments))?;
        let group_len = self.scan.group_len();
        let word_nanos = |side: usize, doubt: usize| {
            let (word, mut nanos) = (doubts.word(doubt), 0.0);
            for first in (0..64).step_by(group_len) {
                let len = (word >> first & low_bits(group_len)).checked_ilog2();
                nanos += len.map_or(0.0, |last| self.sparse(terms, side).nanos(doubt + first, last as usize + 1));
            }
            nanos
        };
        let some = if words < some.len() { &some[1..2] } else { &some };
        let [first, second] = [0, 1].map(|side| some.iter().map(|&doubt| word_nanos(side, doubt)).sum::<f32>());
        Ok(Direct { taps: usize::from(second <= first), nanos: first.min(second) * words as f32 / some.len() as f32 })
    }

    fn sum(&self, terms: Terms<T>, range: Range<usize>, direct: &Direct, pending: &mut Pending<T>) -> Result<()> {
        *pending.overflowed |=
            !self.scan.add_sums(&self.sparse(terms, direct.taps), pending.doubts, range.clone(), pending.sums);
        pending.doubts.remove(range);
        Ok(())
    }

    /// Removes the doubts that have no nonzero term, if that takes less than `nanos`. Says whether it did.
    fn remove_zeros(&mut self, terms: Terms<T>, range: Range<usize>, doubts: &mut BitSet, nanos: f32) -> Result<bool> {
        let supports = std::mem::take(&mut self.supports);
        let sumset = Sumset::new(&supports[0], &supports[1]);
        let is_cheap = sumset.nanos <= nanos;
        if is_cheap {
            self.with_set(range.len(), |this, reached| {
                this.insert_sums(&sumset, reached, terms.output(range.start) as isize)?;
                doubts.intersect(range.start, reached);
                Ok(())
            })?;
        }
        self.supports = supports;
        Ok(is_cheap)
    }

    /// Compares the errors of transforms with what one doubt needs. `sum` is what it has so far.
    fn decide(
        &mut self,
        terms: Terms<T>,
        doubt: usize,
        sum: T,
        shape: &Shape,
        goal: Goal,
        is_stuck: bool,
    ) -> Result<Step> {
        let (output, [a, b]) = (terms.output(doubt), terms.inputs);
        let own = tilt::magnitude(self.level, factors(a, b, output));
        if own == 0.0 && !goal.has_terms {
            return Ok(Step::FindZeros);
        }
        let needed = ((own.max(to_f64(size(sum))) * goal.tolerance).log2() - MARGIN_BITS).max(goal.negligible);
        self.profiles[0].measure(&*self.scan, a)?;
        self.profiles[1].measure(&*self.scan, b)?;
        let error = |slope: f64| {
            let norms: f64 = self.profiles.iter().map(|profile| profile.log_norm(slope)).sum();
            bound::of_transform::<T>(shape).log2() + norms - slope * output as f64
        };
        let (plain, slope) = (error(0.0), tilt::slope_for::<T>(&self.profiles, output));
        Ok(match () {
            () if !is_stuck && plain <= needed.min(goal.failed - 1.0) => Step::Transform { slope: 0.0 },
            () if !is_stuck && plain > needed && error(slope) <= needed => Step::Transform { slope },
            () => Step::Split { bits: if plain > needed { plain - needed } else { f64::INFINITY } },
        })
    }

    fn last_resort(
        &mut self,
        terms: Terms<T>,
        range: Range<usize>,
        direct: &Direct,
        shape: &Shape,
        pending: &mut Pending<T>,
        goal: Goal,
    ) -> Result<()> {
        let width = |values: &[T]| {
            let (greatest, least) = vectorized(
                self.level,
                #[inline(always)]
                |_| extremes(values),
            );
            (greatest.log2() - least.log2()) as f32 + T::PRECISION as f32
        };
        let cost = match T::HAS_WIDER {
            true => 2.0 * ROUND_COST,
            false => {
                EXACT_COST.max((width(terms.inputs[0]) + width(terms.inputs[1])) / 4.0) * (2 * T::PARTS - 1) as f32
            }
        };
        if direct.nanos <= cost * shape.nanos {
            return self.sum(terms, range, direct, pending);
        }
        if T::HAS_WIDER {
            return self.repair_in_wider(terms, range, pending, goal);
        }
        self.with_buffers([range.len()], |this, [outputs]| {
            let wanted = Wanted::Sequence(Target::Window(terms.outputs(&range)));
            let job = Job { wanted, threads: this.threads, ..Job::full(terms.inputs[0], terms.inputs[1]) };
            exact::convolve(this.exact(), &job, outputs)?;
            pending.doubts.for_each(range.clone(), |position| {
                pending.sums[position] = pending.sums[position] + outputs[position - range.start];
                *pending.overflowed |= goal.splits > 0 && !all_finite(&pending.sums[position..=position]);
            });
            pending.doubts.remove(range);
            Ok(())
        })
    }

    fn repair_in_wider(
        &mut self,
        terms: Terms<T>,
        range: Range<usize>,
        pending: &mut Pending<T>,
        goal: Goal,
    ) -> Result<()> {
        let ([n, m], level) = (terms.lens(), self.level);
        self.wider().with_buffers([n, m, range.len()], |wider, [a, b, sums]| {
            convert(level, terms.inputs[0], a);
            convert(level, terms.inputs[1], b);
            convert(level, &pending.sums[range.clone()], sums);
            wider.with_set(0, |wider, doubts| {
                doubts.assign(pending.doubts, range.clone())?;
                let terms = Terms { inputs: [a, b], offset: terms.offset + range.start as isize };
                let mut budget = f32::INFINITY;
                let pending = &mut Pending { doubts, sums, budget: &mut budget, overflowed: pending.overflowed };
                wider.repair(terms, 0..range.len(), pending, Goal { failed: f64::INFINITY, ..goal })
            })?;
            *pending.overflowed |= !convert(level, sums, &mut pending.sums[range.clone()]);
            pending.doubts.remove(range);
            Ok(())
        })
    }
}
