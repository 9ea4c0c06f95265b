//! Doubts along the sides of a tile, where outputs have few terms.
//!
//! In rows, each of them would take a group of outputs to itself. So the strip is transposed, with just the columns
//! of the inputs that reach it.

use std::ops::Range;

use super::bit_set::BitSet;
use super::repair::{Goal, Pending};
use super::terms::Terms;
use super::workspace::Workspace;
use crate::Result;
use crate::algorithms::product::Product;
use crate::elements::float::vectorized::Vectorized;

/// A column is part of a strip if one row in so many has a doubt there.
const SPARSEST: usize = 8;
/// Wider strips fill their groups well enough.
const WIDEST: usize = 48;

impl<T: Vectorized> Workspace<T> {
    /// Repairs the strips whose outputs meet fewer columns of taps than `1/fraction` of them.
    /// Says whether a sum is not finite, though its true value may be.
    pub(super) fn repair_strips(
        &mut self,
        product: &Product<T>,
        terms: Terms<T>,
        fraction: usize,
        goal: Goal,
        doubts: &mut BitSet,
        out: &mut [T],
    ) -> Result<bool> {
        let ([.., outer, axis], mut overflowed) = (product.axes, false) else { return Ok(false) };
        let (Range { start, end }, [samples, taps]) = (axis.outputs.clone(), &axis.terms);
        let fringe = taps.len().div_ceil(fraction) - 1;
        let left = start..end.min(start + WIDEST).min(samples.start + taps.start + fringe);
        let right = left.end.max(samples.end + taps.end - 1 - fringe).max(end.saturating_sub(WIDEST)).max(start)..end;
        for columns in [left, right].into_iter().filter(|columns| !columns.is_empty()) {
            let (mut counts, mut rows) = ([0; WIDEST], 0);
            product.for_each_row(out, |position, _| {
                let first = position + columns.start - start;
                doubts.for_each(first..first + columns.len(), |doubt| counts[doubt - first] += SPARSEST);
                rows += 1;
            });
            let is_dense = |&count: &usize| count > rows;
            if let Some((first, last)) = counts.iter().position(is_dense).zip(counts.iter().rposition(is_dense)) {
                let columns = columns.start + first..columns.start + last + 1;
                overflowed |= self.repair_strip(product, terms, outer.pitch, columns, goal, doubts, out)?;
            }
        }
        Ok(overflowed)
    }

    #[expect(clippy::too_many_arguments)]
    fn repair_strip(
        &mut self,
        product: &Product<T>,
        terms: Terms<T>,
        pitch: usize,
        columns: Range<usize>,
        goal: Goal,
        doubts: &mut BitSet,
        out: &mut [T],
    ) -> Result<bool> {
        let axis = &product.axes[product.axes.len() - 1];
        let reaching = |side: usize| {
            let (own, other) = (&axis.terms[side], &axis.terms[1 - side]);
            own.start.max((columns.start + 1).saturating_sub(other.end))
                ..own.end.min(columns.end.saturating_sub(other.start))
        };
        let (reaching, height) =
            ([reaching(0), reaching(1)], terms.lens().map(|len| len.div_ceil(pitch)).iter().sum::<usize>());
        let offset = (columns.start as isize - (reaching[0].start + reaching[1].start) as isize) * height as isize;
        let lens = [reaching[0].len(), reaching[1].len(), columns.len()].map(|columns| columns * height);
        self.with_buffers(lens, |this, [a, b, sums]| {
            sums.fill(T::zero());
            for (side, copy) in [&mut *a, &mut *b].into_iter().enumerate() {
                copy.fill(T::zero());
                for (copy, column) in copy.chunks_exact_mut(height).zip(reaching[side].clone()) {
                    let values = terms.inputs[side].get(column..).unwrap_or_default().iter().step_by(pitch);
                    copy.iter_mut().zip(values).for_each(|(copy, &x)| *copy = x);
                }
            }
            // Visits the doubts of each row, with their places in the strip.
            let skipped = columns.start - axis.outputs.start;
            let each_doubt = |doubts: &BitSet, position: usize, visit: &mut dyn FnMut(usize, usize)| {
                let (first, row) = (position + skipped, terms.output(position) / pitch);
                doubts.for_each(first..first + columns.len(), |doubt| {
                    visit(doubt - position, (doubt - first) * height + row)
                });
            };
            let mut overflowed = false;
            this.with_set(sums.len(), |this, strip| {
                product.for_each_row(out, |position, _| {
                    each_doubt(doubts, position, &mut |_, place| strip.insert_word(place, 1))
                });
                let (all, pitch) = (strip.all(), this.pitch.replace(height));
                let pending =
                    &mut Pending { doubts: strip, sums, budget: &mut { f32::INFINITY }, overflowed: &mut overflowed };
                this.repair(Terms { inputs: [a, b], offset }, all, pending, goal)?;
                this.pitch = pitch;
                Ok(())
            })?;
            product.for_each_row(out, |position, row| {
                each_doubt(doubts, position, &mut |column, place| row[column] = sums[place]);
                doubts.remove(position + skipped..position + skipped + columns.len());
            });
            Ok(overflowed)
        })
    }
}
