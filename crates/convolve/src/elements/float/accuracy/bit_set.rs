//! Sets of positions, a bit for each.

use std::ops::Range;

use crate::Result;
use crate::memory::make_room;

/// The time to shift a word and merge it into another.
const WORD_NANOS: f32 = 0.6;

/// A subset of `0..len`.
#[derive(Default)]
pub struct BitSet {
    /// With a word to spare, so that 64 bits can be read from any position.
    words: Vec<u64>,
    len: usize,
}

/// A word whose lowest `count` bits are set.
#[inline(always)]
pub fn low_bits(count: usize) -> u64 {
    if count < 64 { (1 << count) - 1 } else { !0 }
}

/// The positions of the set bits of a word.
#[inline(always)]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}

impl BitSet {
    /// Becomes the empty subset of `0..len`. It allocates only for a `len` above all before.
    pub fn reset(&mut self, len: usize) -> Result<()> {
        make_room(&mut self.words, len / 64 + 2)?;
        self.words.resize(len / 64 + 2, 0);
        self.len = len;
        Ok(())
    }

    /// Becomes the part of `other` in `range`, counted from its start.
    pub fn assign(&mut self, other: &Self, range: Range<usize>) -> Result<()> {
        self.reset(range.len())?;
        self.insert_shifted(other, range.start as isize);
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        8 * self.words.capacity()
    }

    /// All the positions that it could hold.
    #[inline]
    pub fn all(&self) -> Range<usize> {
        0..self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.words.iter().fold(0, |any, word| any | word) == 0
    }

    pub fn contains(&self, position: usize) -> bool {
        self.word(position) & 1 == 1
    }

    /// The 64 positions from `start` on.
    #[inline(always)]
    pub fn word(&self, start: usize) -> u64 {
        let pair = &self.words[start / 64..][..2];
        pair[0] >> (start % 64) | pair[1] << 1 << (63 - start % 64)
    }

    /// The same from any position, in the set's range or not.
    #[inline(always)]
    pub fn word_anywhere(&self, start: isize) -> u64 {
        match start {
            _ if (start as usize) < self.len => self.word(start as usize),
            -63..0 => self.words[0] << -start,
            _ => 0,
        }
    }

    #[inline(always)]
    pub fn insert_word(&mut self, start: usize, word: u64) {
        let pair = &mut self.words[start / 64..][..2];
        pair[0] |= word << (start % 64);
        pair[1] |= word >> 1 >> (63 - start % 64);
    }

    #[inline(always)]
    pub fn remove_word(&mut self, start: usize, word: u64) {
        let pair = &mut self.words[start / 64..][..2];
        pair[0] &= !(word << (start % 64));
        pair[1] &= !(word >> 1 >> (63 - start % 64));
    }

    /// The words that make up its part in `range`, each with its first position.
    #[inline(always)]
    pub fn words(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = (usize, u64)> {
        masks(range).map(|(index, mask)| (64 * index, self.words[index] & mask))
    }

    /// Replaces each of those words that is not zero by what `change` makes of it.
    #[inline(always)]
    pub fn change_words(&mut self, range: Range<usize>, mut change: impl FnMut(usize, u64) -> u64) {
        for (index, mask) in masks(range) {
            let word = &mut self.words[index];
            if *word & mask != 0 {
                *word &= change(64 * index, *word & mask) | !mask;
            }
        }
    }

    pub fn insert(&mut self, range: Range<usize>) {
        self.fill(range, !0);
    }

    pub fn remove(&mut self, range: Range<usize>) {
        self.fill(range, 0);
    }

    #[inline]
    fn fill(&mut self, range: Range<usize>, bits: u64) {
        let (mut masks, whole) = (masks(range.clone()), range.start.div_ceil(64)..range.end / 64);
        for (index, mask) in [masks.next(), masks.next_back()].into_iter().flatten() {
            self.words[index] = self.words[index] & !mask | bits & mask;
        }
        self.words.get_mut(whole).unwrap_or_default().fill(bits);
    }

    /// Removes the positions in `range` that `other` does not have.
    pub fn retain(&mut self, range: Range<usize>, other: &Self) {
        masks(range).for_each(|(index, mask)| self.words[index] &= other.words[index] | !mask);
    }

    /// Becomes its own part in `range`, which has all its positions, counted from the start of that.
    pub fn keep(&mut self, range: Range<usize>) {
        if range.start > 0 {
            self.advance(range.start);
        }
        self.len = range.len();
    }

    pub fn for_each(&self, range: Range<usize>, mut visit: impl FnMut(usize)) {
        self.words(range).for_each(|(start, word)| ones(word).for_each(|bit| visit(start + bit)));
    }

    /// Removes what `other`, whose position 0 stands at `start`, could hold but does not.
    pub fn intersect(&mut self, start: usize, other: &Self) {
        for (index, mask) in masks(other.all()) {
            self.remove_word(start + 64 * index, !other.words[index] & mask);
        }
    }

    #[inline(always)]
    pub fn count(&self, range: Range<usize>) -> usize {
        self.words(range).map(|(_, word)| word.count_ones() as usize).sum()
    }

    #[inline]
    pub fn first(&self, range: Range<usize>) -> Option<usize> {
        self.words(range).find_map(|(start, word)| Some(start + ones(word).next()?))
    }

    #[inline]
    pub fn last(&self, range: Range<usize>) -> Option<usize> {
        self.words(range).rev().find_map(|(start, word)| Some(start + word.checked_ilog2()? as usize))
    }

    /// From its first position in `range` to its last.
    pub fn span(&self, range: Range<usize>) -> Option<Range<usize>> {
        let first = self.first(range.clone())?;
        Some(first..self.last(first..range.end)? + 1)
    }

    /// Positions in `range` that cut the words in which it has any into `N + 1` equal shares, and how many those are.
    pub fn quantiles<const N: usize>(&self, range: Range<usize>) -> Option<([usize; N], usize)> {
        let occupied = || self.words(range.clone()).filter(|&(_, word)| word != 0);
        let (count, mut words, mut found) = (occupied().count(), occupied().enumerate().peekable(), [0; N]);
        for (index, position) in found.iter_mut().enumerate() {
            while words.next_if(|&(before, _)| before < (index + 1) * count / (N + 1)).is_some() {}
            *position = words.peek().map(|&(_, (start, word))| start + word.trailing_zeros() as usize)?;
        }
        Some((found, count))
    }

    /// The first stretch of `range` that starts and ends in the set, and has no `gap` positions in a row outside it.
    pub fn cluster(&self, range: Range<usize>, gap: usize) -> Option<Range<usize>> {
        let first = self.first(range.clone())?;
        let mut end = first + 1;
        while let Some(next) = self.last(end..range.end.min(end.saturating_add(gap))) {
            end = next + 1;
        }
        Some(first..end)
    }

    /// Its stretches of consecutive positions in `range`.
    pub fn runs(&self, mut range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let first = self.first(range.clone())?;
            let gap = |(index, mask): (usize, u64)| Some(64 * index + ones(!self.words[index] & mask).next()?);
            range.start = masks(first..range.end).find_map(gap).unwrap_or(range.end);
            Some(first..range.start)
        })
    }

    /// Inserts each position `p` for which `other` has `p + shift`.
    fn insert_shifted(&mut self, other: &Self, shift: isize) {
        let (start, source) = (shift.min(0).unsigned_abs(), shift.max(0) as usize);
        let len = self.len.saturating_sub(start).min(other.len.saturating_sub(source));
        // Up to a whole word of this set, and then word by word.
        let head = len.min(start.wrapping_neg() % 64);
        if head > 0 {
            self.insert_word(start, other.word(source) & low_bits(head));
        }
        if head < len {
            let (start, source, len) = ((start + head) / 64, source + head, len - head);
            let pairs = other.words[source / 64..].iter().zip(&other.words[source / 64 + 1..]);
            for (word, (low, high)) in self.words[start..][..len / 64].iter_mut().zip(pairs) {
                *word |= low >> (source % 64) | high << 1 << (63 - source % 64);
            }
            self.words[start + len / 64] |= other.word(source + len / 64 * 64) & low_bits(len % 64);
        }
    }

    /// Drops the first `count` positions, and moves the others down.
    pub fn advance(&mut self, count: usize) {
        for index in 0..self.words.len() {
            let source = 64 * index + count;
            self.words[index] = if source < self.len { self.word(source) } else { 0 };
        }
    }

    /// Becomes the sums of a position of `other` and one of `0..len`, by doubling.
    fn assign_dilated(&mut self, other: &Self, len: usize) -> Result<()> {
        self.reset(other.len + len - 1)?;
        self.insert_shifted(other, 0);
        let mut done = 1;
        while done < len {
            let step = done.min(len - done);
            for index in (0..(other.len + done - 1).div_ceil(64)).rev() {
                self.insert_word(64 * index + step, self.words[index]);
            }
            done += step;
        }
        Ok(())
    }

    /// The time to add each of its runs to `other`.
    fn runs_nanos(&self, other: &Self) -> f32 {
        let (mut nanos, mut last_len) = (0.0, 1);
        for run in self.runs(self.all()).take(MOST_COUNTED_RUNS) {
            let passes = if run.len() == last_len { 1 } else { 3 + run.len().ilog2() };
            (nanos, last_len) = (nanos + (passes as usize * (4 + (other.len + run.len()) / 64)) as f32, run.len());
        }
        let starts = |word: u64| (word & !(word << 1)).count_ones() as usize;
        let runs: usize = self.words.iter().map(|&word| starts(word)).sum();
        let counted = self.runs(self.all()).take(MOST_COUNTED_RUNS).count();
        nanos * WORD_NANOS * if counted < MOST_COUNTED_RUNS { 1.0 } else { runs as f32 / counted as f32 }
    }
}

/// The others are taken to be like these.
const MOST_COUNTED_RUNS: usize = 64;

/// The index of each word that holds some of `range`, and those bits of it.
#[inline(always)]
fn masks(range: Range<usize>) -> impl DoubleEndedIterator<Item = (usize, u64)> {
    let (first, last) = (range.start / 64, range.end.wrapping_sub(1) / 64);
    let (head, tail) = (!0 << (range.start % 64), !0 >> (range.end.wrapping_neg() % 64));
    let words = if range.is_empty() { 0..0 } else { first..last + 1 };
    words.map(move |index| (index, (if index == first { head } else { !0 }) & if index == last { tail } else { !0 }))
}

/// The Minkowski sum of two sets: the support of a product whose factors have these supports.
pub struct Sumset<'a> {
    /// One shifted copy of the second for each run of the first.
    sets: [&'a BitSet; 2],
    /// The expected time of [`insert_into`](Self::insert_into).
    pub nanos: f32,
}

impl<'a> Sumset<'a> {
    pub fn new(a: &'a BitSet, b: &'a BitSet) -> Self {
        let [by_a, by_b] = [[a, b], [b, a]].map(|sets| Self { sets, nanos: sets[0].runs_nanos(sets[1]) });
        if by_a.nanos <= by_b.nanos { by_a } else { by_b }
    }

    pub fn sets(&self) -> [&'a BitSet; 2] {
        self.sets
    }

    /// Inserts each position `p` for which `p + offset` is a sum.
    pub fn insert_into(&self, sums: &mut BitSet, offset: isize, scratch: &mut BitSet) -> Result<()> {
        let ([runs, other], mut dilated_by) = (self.sets, 1);
        for run in runs.runs(runs.all()) {
            if run.len() != dilated_by && run.len() > 1 {
                scratch.assign_dilated(other, run.len())?;
                dilated_by = run.len();
            }
            sums.insert_shifted(if run.len() > 1 { scratch } else { other }, offset - run.start as isize);
        }
        Ok(())
    }
}
