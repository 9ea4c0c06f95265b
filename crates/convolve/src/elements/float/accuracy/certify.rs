//! Cheap lower bounds on `Sₖ`, for outputs that are too small to vouch for themselves.
//!
//! - **Some terms.** The magnitudes of an output's terms with a few strong taps sum to no more than `Sₖ`.
//! - **Blocks.** Clip each factor to a level of its block, and divide by that. Then `x·y ≥ x + y − 1`, so `h` terms
//!   sum to at least `h·(1 − p − q) ≥ h·√(1 − 2p)·√(1 − 2q)`, where `p` and `q` are the shares by which the factors
//!   fall short of their levels. That is a product of a weight for each block, so some terms of the weights'
//!   convolution bound `h` outputs at once. A block is `h` rows of a column; a sequence is cut into rows.

use std::ops::Range;

use num_traits::{Float, Zero};

use super::bit_set::{BitSet, low_bits};
use super::scan::{Scan, Sums, size};
use super::terms::Terms;
use crate::algorithms::direct::vectorized;
use crate::elements::float::sample::{Sample, reals, reals_mut};
use crate::memory::make_room;
use crate::{Result, SimdLevel};

/// More terms take longer than a repair.
const MOST_TERMS: usize = 128;
/// Words of doubts that have so few taps between them do not repay another round.
const FEW_TERMS: usize = 2048;
/// The bound by blocks takes as long as so many terms for each input.
const BLOCKS_TERMS: usize = 8;
/// Fewer samples would say little about their level.
const LOWEST_BLOCK: usize = 8;
/// Levels are found for a multiple of so many columns.
const COLUMNS: usize = 64;

/// A product whose doubts are to be cleared.
#[derive(Clone, Copy)]
pub struct Evidence<'a, T: Sample> {
    pub scan: &'a dyn Scan<T>,
    pub level: SimdLevel,
    pub terms: Terms<'a, T>,
    pub sums: [Sums; 2],
    /// The distance between rows, if the inputs have any.
    pub pitch: Option<usize>,
}

impl<T: Sample> Evidence<'_, T> {
    /// With the shorter input second, as the taps.
    fn ordered(self) -> Self {
        let side = usize::from(self.terms.lens()[1] <= self.terms.lens()[0]);
        Self { terms: self.terms.with_taps(side), sums: [self.sums[1 - side], self.sums[side]], ..self }
    }

    /// The mean magnitude of the taps, weighted by magnitude, less a tenth. Some tap is above it.
    fn strong(&self) -> f64 {
        0.9 * self.sums[1].squares / self.sums[1].magnitudes
    }

    /// How many terms with such taps will pass `limit`, on ordinary samples and with some to spare.
    fn terms_for(&self, limit: f64) -> usize {
        let sample = self.sums[0].magnitudes / (self.terms.lens()[0] * T::PARTS) as f64;
        (1.5 * limit / (self.strong() * sample) + 4.0) as usize
    }

    /// The width and the height of its blocks, if they are the faster way for so many outputs.
    pub fn blocks(self, limit: f64, outputs: usize) -> Option<[usize; 2]> {
        let this = self.ordered();
        let ([n, m], terms) = (this.terms.lens(), this.terms_for(limit));
        let (pitch, rows) = this.pitch.map_or((COLUMNS, m / COLUMNS), |pitch| (pitch, m.div_ceil(pitch)));
        // Taller blocks keep the terms of a long product few.
        let height = rows / rows.div_ceil((terms / 6).clamp(2 * LOWEST_BLOCK, 256)).max(1);
        (height >= LOWEST_BLOCK && outputs.saturating_mul(terms) >= BLOCKS_TERMS * (n + m)).then_some([pitch, height])
    }
}

#[derive(Default)]
pub struct Certifier<T: Sample> {
    /// The places and magnitudes of some.
    taps: Vec<(usize, T::Real)>,
    weights: [Vec<T>; 2],
    /// The levels of the blocks, and then their clipped sums.
    levels: Vec<T>,
    /// The blocks of outputs that are in doubt.
    blocks: BitSet,
}

/// The first of the taps in `range` that is above `least`, or the last.
fn strong_tap<T: Sample>(taps: &[T], mut range: Range<usize>, least: T::Real, is_last: bool) -> Option<usize> {
    let is_strong = |&tap: &usize| size(taps[tap]) > least;
    while !range.is_empty() {
        let len = range.len().min(32);
        let mut some = if is_last { range.end - len..range.end } else { range.start..range.start + len };
        // This look does not stop early, so it vectorises.
        if reals(&taps[some.clone()]).iter().fold(false, |any, x| any | (x.abs() > least)) {
            return if is_last { some.rfind(is_strong) } else { some.find(is_strong) };
        }
        range = if is_last { range.start..some.start } else { some.end..range.end };
    }
    None
}

/// Takes strong taps from all over the kernel, then its first and its last for the ends, and while that helps, up to `most`.
fn clear_by_terms<T: Sample>(
    evidence: &Evidence<T>,
    limit: f64,
    most: usize,
    taps: &mut Vec<(usize, T::Real)>,
    doubts: &mut BitSet,
    mut range: Range<usize>,
) -> Result<()> {
    let (Evidence { scan, terms, .. }, [n, m]) = (*evidence, evidence.terms.lens());
    let (mut count, mut least) = (evidence.terms_for(limit), evidence.strong());
    make_room(taps, most)?;
    while count <= most {
        let (mut has_enough, mut cleared, mut failed) = (false, 0, 0);
        for (is_spread, is_last) in
            [(true, false), (false, false), (false, true)].into_iter().skip(usize::from(n < 2 * m))
        {
            let Some(span) = doubts.span(range) else { return Ok(()) };
            let outputs = terms.outputs(&span);
            let mut rest = (outputs.start + 1).saturating_sub(n)..m.min(outputs.end);
            let step = if is_spread { rest.len() / count / 2 } else { 0 };
            taps.clear();
            while taps.len() < count
                && let Some(tap) = strong_tap(terms.inputs[1], rest.clone(), crate::Float::nearest(least), is_last)
            {
                rest = if is_last { rest.start..tap } else { tap + 1 + step..rest.end };
                taps.push((tap, size(terms.inputs[1][tap])));
            }
            if let (Some(&(first, _)), Some(&(last, _))) = (taps.first(), taps.last()) {
                let reached = terms.among([0..n, first.min(last)..first.max(last) + 1]).within(&span);
                let counts = scan.clear_by_terms(terms, taps, limit, doubts, reached);
                (cleared, failed) = (cleared + counts[0], failed.max(counts[1]));
            }
            (range, has_enough) = (span, has_enough || (!is_spread && taps.len() == count));
        }
        if count == most || failed * terms.reaching(&range).lens()[1] <= FEW_TERMS || failed > 16 * cleared {
            break;
        }
        (count, least) = (most.min(4 * count), if has_enough { least } else { least / 16.0 });
    }
    Ok(())
}

impl<T: Sample> Certifier<T> {
    pub fn bytes(&self) -> usize {
        let samples = self.weights.iter().chain([&self.levels]).map(Vec::capacity).sum::<usize>();
        samples * size_of::<T>() + self.taps.capacity() * size_of::<(usize, T::Real)>() + self.blocks.bytes()
    }

    /// Removes the doubts in `range` for which some terms show that `Sₖ > limit`.
    pub fn clear_few(
        &mut self,
        evidence: &Evidence<T>,
        limit: f64,
        doubts: &mut BitSet,
        range: Range<usize>,
    ) -> Result<()> {
        clear_by_terms(&evidence.ordered(), limit, MOST_TERMS, &mut self.taps, doubts, range)
    }

    /// The same by blocks, if the doubts are all over.
    pub fn clear_many(
        &mut self,
        evidence: &Evidence<T>,
        limit: f64,
        doubts: &mut BitSet,
        range: Range<usize>,
    ) -> Result<()> {
        let evidence = &evidence.ordered();
        let Evidence { scan, terms, .. } = *evidence;
        let words = doubts.words(range.clone()).filter(|&(_, word)| word != 0).count();
        let Some([pitch, height]) = evidence.blocks(limit, 64 * words) else { return Ok(()) };
        // A row of weights has room for a row of samples before it, which the taps reach across its start.
        let width = pitch.next_multiple_of(COLUMNS);
        for side in 0..2 {
            self.weigh(evidence, side, [pitch, width], height)?;
        }
        let weights = [&self.weights[0][..], &self.weights[1]];
        let sums = weights.map(|weights| scan.sums(weights, 1.0));
        let outputs = terms.outputs(&range);
        let block_rows = outputs.start / (pitch * height)..outputs.end.div_ceil(pitch * height);
        self.blocks.reset(2 * width * block_rows.end)?;
        block_rows.clone().for_each(|row| self.blocks.insert(2 * width * row + width..2 * width * row + width + pitch));
        let coarse = Evidence { terms: Terms { inputs: weights, offset: 0 }, sums, ..*evidence };
        if sums.iter().all(|sums| sums.squares > 0.0) {
            let all = self.blocks.all();
            clear_by_terms(
                &coarse,
                limit / height as f64,
                MOST_TERMS * height / 4,
                &mut self.taps,
                &mut self.blocks,
                all,
            )?;
        }
        let position = |output: usize| output.clamp(outputs.start, outputs.end) - outputs.start + range.start;
        for band in block_rows {
            let (blocks, first) = (2 * width * band + width, band * height * pitch);
            if self.blocks.first(blocks..blocks + pitch).is_none() {
                doubts.remove(position(first)..position(first + height * pitch));
                continue;
            }
            for first in (first..).step_by(pitch).take(height) {
                let (start, end) = (outputs.start.max(first), outputs.end.min(first + pitch));
                for output in (start..end).step_by(64) {
                    doubts.remove_word(
                        position(output),
                        !self.blocks.word(blocks + output - first) & low_bits(end - output),
                    );
                }
            }
        }
        Ok(())
    }

    /// Finds the weights of one input. A block of taps meets the samples of two blocks, so those are weighed in pairs.
    fn weigh(&mut self, evidence: &Evidence<T>, side: usize, [pitch, width]: [usize; 2], height: usize) -> Result<()> {
        let (values, weights) = (evidence.terms.inputs[side], &mut self.weights[side]);
        let len = width * values.len().div_ceil(pitch * height);
        for buffer in [&mut *weights, &mut self.levels] {
            make_room(buffer, 2 * len)?;
            buffer.resize(2 * len, T::zero());
        }
        let (levels, clipped) = self.levels.split_at_mut(len);
        evidence.scan.column_levels(values, [pitch, height, width], levels, clipped);
        let (levels, clipped, [pitch, width]) =
            (reals(levels), reals(clipped), [pitch, width].map(|len| len * T::PARTS));
        // The taps' shortfall counts once. The sixty-fourth covers all the rounding here.
        let (lag, times) = if side == 0 { (width, 2.0) } else { (0, 1.0) };
        let [base, per_row] =
            [63.0 / 64.0 - 2.0 * times, times / height as f64].map(<T::Real as crate::Float>::nearest);
        vectorized(
            evidence.level,
            #[inline(always)]
            |_| {
                for (weights, first) in reals_mut(weights)
                    .chunks_exact_mut(2 * width)
                    .zip((0..).step_by(width))
                    .filter(|&(_, first)| first >= lag)
                {
                    let (before, row) = weights.split_at_mut(lag);
                    let [row_levels, other_levels] = [first, first - lag].map(|first| &levels[first..][..pitch]);
                    let [row_clipped, other_clipped] = [first, first - lag].map(|first| &clipped[first..][..pitch]);
                    for (column, weight) in row[..pitch].iter_mut().enumerate() {
                        let (level, other) = (row_levels[column], other_levels[column]);
                        let share = base + (row_clipped[column] / level + other_clipped[column] / other) * per_row;
                        let least = if level < other { level } else { other };
                        // A level near underflow is not known well enough.
                        let is_known = (share > T::Real::zero()) & (least > T::Real::min_positive_value());
                        *weight = if is_known { least * share.abs().sqrt() } else { T::Real::zero() };
                    }
                    if side == 0 {
                        before[width - pitch..].copy_from_slice(&row[..pitch]);
                    }
                }
            },
        );
        Ok(())
    }
}
