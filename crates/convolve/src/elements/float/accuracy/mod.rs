//! Certify, then repair: how a transform's outputs become as local as direct sums.
//!
//! Let `Sₖ` be the sum of the magnitudes of output `k`'s own terms. A product's error is at most `E`, a small multiple
//! of its inputs' norms. An output is *certified* if some lower bound shows that `E ≤ τ·Sₖ`: its own magnitude, or one
//! from [`certify`]. The others are *doubts*, and go to [`repair`]. If the norms are out of range, all are doubts.
//! `docs/accuracy.md` has the proof.
//!
//! All this is done for each block or tile, while it is in cache.

pub mod bit_set;
mod certify;
mod repair;
pub mod scan;
pub mod sparse_sums;
pub mod special;
mod split;
mod strips;
mod terms;
pub mod tilt;
mod tilted_product;
mod widened;
mod workspace;

use num_traits::Zero;

use self::bit_set::{BitSet, Sumset};
use self::certify::Evidence;
use self::repair::{Goal, Pending, cluster_gap};
use self::scan::{Sums, Test};
use self::special::{Classes, Marks};
use self::terms::Terms;
pub use self::widened::is_mostly_fringe;
pub use self::workspace::Workspace;
use super::bound;
use super::sample::{copy_finite, two_to};
use super::vectorized::Vectorized;
use crate::algorithms::direct::vectorized;
use crate::algorithms::product::Product;
use crate::{Result, SimdLevel};

/// So many outputs in the middle are taken to be like the others.
const SAMPLE: usize = 256;

/// Guards one product after another.
pub struct Guard<T: Vectorized> {
    pub workspace: Workspace<T>,
    /// Whether the outputs of products that are in range are certified.
    pub certifies: bool,
    /// Set if an output is not finite, though its true value may be.
    pub overflowed: bool,
    doubts: BitSet,
    /// Whether the doubts have been held against the outputs' own magnitudes.
    has_looked: bool,
    specials: Option<Box<([Classes; 2], Marks)>>,
}

/// What the norms say about a product.
#[derive(Clone, Copy)]
pub enum Norms {
    /// Nothing overflows, and no underflow matters.
    InRange([Sums; 2]),
    /// One input is zero, and the other finite.
    Silent,
    OutOfRange,
}

impl<T: Vectorized> Guard<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self {
            workspace: Workspace::new(level),
            certifies: true,
            overflowed: false,
            doubts: BitSet::default(),
            has_looked: true,
            specials: None,
        }
    }

    pub fn bytes(&self) -> usize {
        let specials = self.specials.as_deref().map_or(0, |([a, b], marks)| a.bytes() + b.bytes() + marks.bytes());
        self.workspace.bytes() + self.doubts.bytes() + specials
    }

    /// Whether the product can be computed as it is.
    pub fn admit(&self, inputs: [&[T]; 2]) -> Norms {
        let sums = inputs.map(|values| self.workspace.scan.sums(values, 1.0));
        let range = two_to(-2 * bound::span::<T>())..two_to(2 * bound::span::<T>());
        if sums.iter().all(|sums| range.contains(&sums.squares)) {
            Norms::InRange(sums)
        } else if sums[0].magnitudes * sums[1].magnitudes == 0.0 && sums.iter().any(|sums| sums.magnitudes == 0.0) {
            Norms::Silent
        } else {
            Norms::OutOfRange
        }
    }

    /// Makes `out` accurate. It holds the product's outputs if the norms are in range.
    /// Their error is then at most `growth` times the product of the norms.
    pub fn mend(&mut self, product: &Product<T>, norms: Norms, growth: f64, out: &mut [T]) -> Result<()> {
        match norms {
            Norms::InRange(_) if !self.certifies => return Ok(()),
            Norms::Silent => {
                product.for_each_row(out, |_, row| row.fill(T::zero()));
                return Ok(());
            }
            Norms::InRange(sums) => {
                if !self.find_doubts(product, sums, growth * bound::norms(sums), out)? {
                    return Ok(());
                }
            }
            Norms::OutOfRange => {}
        }
        (self.workspace.threads, self.workspace.pitch) = (product.threads, product.pitch());
        self.workspace.has_multiplied = false;
        let result = self.unwrapped(product, |this, terms| match norms {
            Norms::InRange(sums) => this.settle(product, terms, Some((sums, growth * bound::norms(sums))), out),
            _ => this.settle_odd_values(product, terms, out),
        });
        // The next product may be like this one, and take the multiplier as it finds it.
        if self.workspace.has_multiplied {
            self.workspace.multiplier().prepare(product.shape, 0, product.threads)?;
        }
        result
    }

    /// What a product adds to the margin by which a sum of `count` such products is certified: `τ` times the least
    /// `Sₖ`, less the error. That bound is looked for only if the margin `so_far` does not cover the error.
    pub fn margin(&mut self, product: &Product<T>, count: usize, so_far: f64) -> Result<f64> {
        let sums = match self.admit(product.inputs) {
            Norms::InRange(sums) if self.certifies => sums,
            Norms::OutOfRange => return Ok(f64::NEG_INFINITY),
            _ => return Ok(0.0),
        };
        let error =
            (bound::of_transform::<T>(product.shape) + 2.0 * count as f64 * bound::unit::<T>()) * bound::norms(sums);
        if so_far >= error {
            return Ok(-error);
        }
        let (Workspace { scan, level, certifier, .. }, doubts) = (&mut self.workspace, &mut self.doubts);
        let terms = Terms { inputs: product.inputs, offset: product.outputs().start as isize };
        let (evidence, all) = (
            Evidence { scan: &**scan, level: *level, terms, sums, pitch: product.pitch() },
            0..product.outputs().len(),
        );
        // Enough for all the products, or for a few.
        for covered in [2 * count, 8, 1].map(|products| products as f64 * error) {
            doubts.reset(all.len())?;
            product.for_each_output_row(|row| doubts.insert(row));
            certifier.clear_many(&evidence, covered / bound::tolerance::<T>(), doubts, all.clone())?;
            certifier.clear_few(&evidence, covered / bound::tolerance::<T>(), doubts, all.clone())?;
            if doubts.is_empty() {
                return Ok(covered - error);
            }
        }
        Ok(-error)
    }

    /// Doubts the outputs that are too small to vouch for themselves, and says whether there are any.
    /// If they seem to be everywhere, it doubts all: a bound by blocks will clear most sooner.
    fn find_doubts(&mut self, product: &Product<T>, sums: [Sums; 2], error: f64, out: &mut [T]) -> Result<bool> {
        let (scan, doubts) = (&*self.workspace.scan, &mut self.doubts);
        let (limit, len) = (error / bound::tolerance::<T>(), product.outputs().len());
        let (small, terms) = (Test::AtMost(limit), Terms { inputs: product.inputs, offset: 0 });
        doubts.reset(len)?;
        self.has_looked = true;
        if len >= 16 * SAMPLE
            && (Evidence { scan, level: self.workspace.level, terms, sums, pitch: product.pitch() })
                .blocks(limit, len)
                .is_some()
        {
            product.for_each_row(out, |position, row| {
                let sample = (len / 2).max(position)..(len / 2 + SAMPLE).min(position + row.len());
                if !sample.is_empty() {
                    scan.select(&row[sample.start - position..][..sample.len()], small, doubts, sample.start);
                }
            });
            self.has_looked = doubts.count(len / 2..len / 2 + SAMPLE) < SAMPLE / 64;
        }
        match self.has_looked {
            true => product.for_each_row(out, |position, row| scan.select(row, small, doubts, position)),
            false => product.for_each_output_row(|row| doubts.insert(row)),
        }
        Ok(!doubts.is_empty())
    }

    /// Calls `work` with the terms of the product's outputs. If it wraps, its first input is laid out twice.
    fn unwrapped(&mut self, product: &Product<T>, work: impl FnOnce(&mut Self, Terms<T>) -> Result<()>) -> Result<()> {
        let ([a, b], start) = (product.inputs, product.outputs().start);
        let Some((period, is_negated)) = product.period() else {
            return work(self, Terms { inputs: [a, b], offset: start as isize });
        };
        self.with_buffer(period + a.len(), |this, laps| {
            let (first, second) = laps.split_at_mut(period);
            second.copy_from_slice(a);
            first[a.len()..].fill(T::zero());
            first.iter_mut().zip(a).for_each(|(copy, &x)| *copy = if is_negated { T::zero() - x } else { x });
            work(this, Terms { inputs: [laps, b], offset: period as isize })
        })
    }

    fn with_buffer(&mut self, len: usize, work: impl FnOnce(&mut Self, &mut [T]) -> Result<()>) -> Result<()> {
        let mut buffer = self.workspace.take_buffer(len)?;
        let result = work(self, &mut buffer[..len]);
        self.workspace.buffers.push(buffer);
        result
    }

    /// For inputs that are huge, faint or not finite.
    fn settle_odd_values(&mut self, product: &Product<T>, terms: Terms<T>, out: &mut [T]) -> Result<()> {
        let has_specials = self.find_marks(product, terms)?;
        let [n, m] = [0, 1].map(|side| if has_specials[side] { terms.lens()[side] } else { 0 });
        self.with_buffer(n + m, |this, copies| {
            let (mut terms, (a, b)) = (terms, copies.split_at_mut(n));
            for (side, copy) in [a, b].into_iter().enumerate().filter(|&(side, _)| has_specials[side]) {
                copy_finite(this.workspace.level, terms.inputs[side], copy);
                terms = terms.with_input(side, copy);
            }
            let positions = 0..product.outputs().len();
            let shape = this.workspace.shape(terms, &positions)?;
            let growth = bound::of_transform::<T>(&shape);
            match this.admit(terms.inputs) {
                Norms::InRange(sums) if growth <= bound::of_repair::<T>(product.shape) => {
                    let multiplier = this.workspace.multiply(terms.inputs, &shape)?;
                    product.for_each_row(out, |position, row| multiplier.read(terms.output(position), row));
                    let error = growth * bound::norms(sums);
                    this.find_doubts(product, sums, error, out)?;
                    this.settle(product, terms, Some((sums, error)), out)
                }
                _ => {
                    this.doubts.reset(positions.len())?;
                    product.for_each_output_row(|row| this.doubts.insert(row));
                    this.settle(product, terms, None, out)
                }
            }
        })?;
        if let Some((_, marks)) = self.specials.as_deref().filter(|_| has_specials != [false; 2]) {
            product.for_each_row(out, |position, row| marks.write(position, row));
        }
        Ok(())
    }

    /// Marks the outputs that NaN and infinities reach. Says which inputs have any.
    fn find_marks(&mut self, product: &Product<T>, terms: Terms<T>) -> Result<[bool; 2]> {
        let Self { workspace, specials, .. } = self;
        let has_specials = terms.inputs.map(|values| !super::sample::are_finite(workspace.level, values));
        if has_specials == [false; 2] {
            return Ok(has_specials);
        }
        let (classes, marks) = &mut **specials.get_or_insert_default();
        for (side, classes) in classes.iter_mut().enumerate() {
            classes.present.reset(terms.lens()[side])?;
            product.for_each_term_row(side, |row| classes.present.insert(row));
            classes.find_specials(&*workspace.scan, if has_specials[side] { terms.inputs[side] } else { &[] })?;
        }
        marks.reset::<T>(product.outputs().len())?;
        for side in 0..2 {
            if classes[side].has_infinities() {
                classes[1 - side].find_signs(&*workspace.scan, terms.inputs[1 - side])?;
            }
            marks.add::<T>(&classes[side], &classes[1 - side], &mut |marks, [a, b]| {
                workspace.insert_sums(&Sumset::new(a, b), marks, terms.offset)
            })?;
        }
        Ok(has_specials)
    }

    /// Certifies or repairs each doubt. `attempt` has the sums of the inputs and the error, if `out` has been computed.
    fn settle(
        &mut self,
        product: &Product<T>,
        terms: Terms<T>,
        attempt: Option<([Sums; 2], f64)>,
        out: &mut [T],
    ) -> Result<()> {
        let (Self { workspace, doubts, overflowed, has_looked, .. }, tolerance) = (self, bound::tolerance::<T>());
        let all = doubts.all();
        let goal = Goal {
            tolerance,
            negligible: f64::from(T::MIN_EXPONENT - 2),
            growth: bound::of_repair::<T>(product.shape),
            failed: attempt.map_or(f64::INFINITY, |(_, error)| error.log2()),
            splits: 0,
            has_terms: false,
        };
        if let Some((sums, error)) = attempt {
            let Workspace { scan, level, certifier, pitch, .. } = workspace;
            certifier.clear_many(
                &Evidence { scan: &**scan, level: *level, terms, sums, pitch: *pitch },
                error / tolerance,
                doubts,
                all.clone(),
            )?;
            if !*has_looked {
                workspace.with_set(all.len(), |workspace, small| {
                    product.for_each_row(out, |position, row| {
                        let mut rest = position..position + row.len();
                        while let Some(some) = doubts.cluster(rest.clone(), 128) {
                            let values = &row[some.start - position..][..some.len()];
                            workspace.scan.select(values, Test::AtMost(error / tolerance), small, some.start);
                            rest.start = some.end;
                        }
                    });
                    doubts.retain(all.clone(), small);
                    Ok(())
                })?;
            }
            // Some terms will not clear outputs that miss most taps, and would give up on the rest for them.
            *overflowed |= workspace.repair_strips(product, terms, 4, goal, doubts, out)?;
            let Workspace { scan, level, certifier, pitch, .. } = workspace;
            certifier.clear_few(
                &Evidence { scan: &**scan, level: *level, terms, sums, pitch: *pitch },
                error / tolerance,
                doubts,
                all.clone(),
            )?;
            *overflowed |= !doubts.is_empty() && workspace.repair_strips(product, terms, 1, goal, doubts, out)?;
        }
        let mut rest = all.clone();
        while let Some(cluster) = doubts.cluster(rest.clone(), cluster_gap(terms, &all)) {
            rest.start = cluster.end;
            workspace.with_buffers([cluster.len()], |workspace, [sums]| {
                sums.fill(Zero::zero());
                workspace.with_set(0, |workspace, pending| {
                    pending.assign(doubts, cluster.clone())?;
                    let terms = Terms { offset: terms.offset + cluster.start as isize, ..terms };
                    let pending = &mut Pending { doubts: pending, sums, budget: &mut { f32::INFINITY }, overflowed };
                    workspace.repair(terms, 0..cluster.len(), pending, goal)
                })?;
                product.for_each_row(out, |position, row| {
                    let (start, end) = (cluster.start.max(position), cluster.end.min(position + row.len()));
                    for first in (start..end).step_by(64) {
                        let sums = &sums[first - cluster.start..end.min(first + 64) - cluster.start];
                        copy_where(workspace.level, doubts.word(first), sums, &mut row[first - position..]);
                    }
                });
                Ok(())
            })?;
        }
        Ok(())
    }
}

/// Copies the values whose bits are set.
fn copy_where<T: Vectorized>(level: SimdLevel, word: u64, values: &[T], out: &mut [T]) {
    if word != 0 {
        vectorized(
            level,
            #[inline(always)]
            |_| {
                for (index, (output, &value)) in out.iter_mut().zip(values).enumerate() {
                    *output = if word >> (index % 64) & 1 == 1 { value } else { *output };
                }
            },
        );
    }
}
