//! Streams of plain integers, which cannot know beforehand how large their samples are.
//!
//! One filter allows for any sample. While the recent ones are too small to overflow, another
//! may take its place, which sums in vectors of the samples' own type.

use super::Integer;
use super::inputs::{Extent, Inputs};
use super::multi_prime::MultiPrime;
use super::wide::{Widen, narrow};
use super::wrapping::Truncate;
use crate::algorithms::algebra::Algebra;
use crate::algorithms::partitioned::Partitioned;
use crate::elements::strategy::Filter;
use crate::{Method, Result, SimdLevel};

/// With more taps, the transforms would take too long to catch up when a loud sample comes.
const MOST_TAPS_TO_CATCH_UP: usize = 512;
/// A loud sample counts for at least so many more, so that catching up is rare.
const LEAST_PERIOD: usize = 4 * MOST_TAPS_TO_CATCH_UP;

pub fn stream<T: Integer>(
    level: SimdLevel,
    taps: &[T],
    method: Method,
    chunk_len: usize,
) -> Result<Box<dyn Filter<T>>> {
    let loud = Loud(Partitioned::new(MultiPrime::for_stream(Widen, taps, level), taps, method, chunk_len)?);
    if method == Method::Transform || (loud.0.transforms().next().is_some() && taps.len() > MOST_TAPS_TO_CATCH_UP) {
        return Ok(Box::new(loud));
    }
    let mut stream = Switching {
        loud,
        quiet: Partitioned::new(MultiPrime::new(Truncate, level), taps, Method::Direct, chunk_len)?,
        is_quiet: false,
        inputs: Inputs::of_stream(taps, level),
        period: Period::default(),
    };
    stream.reset();
    Ok(Box::new(stream))
}

struct Loud<T: Integer>(Partitioned<MultiPrime<T, Widen>>);

impl<T: Integer> Filter<T> for Loud<T> {
    fn advance(&mut self, input: Option<&[T]>, out: &mut [T]) -> Result<()> {
        let mut overflow = Ok(());
        self.0.feed(input, out.len(), &mut |outputs| narrow(&outputs, out, &mut overflow))?;
        overflow
    }

    fn reset(&mut self) {
        self.0.rewind();
    }
}

struct Switching<T: Integer> {
    loud: Loud<T>,
    quiet: Partitioned<MultiPrime<T, Truncate>>,
    is_quiet: bool,
    /// They hold for the samples of this period and the one before, which is no shorter than the taps.
    inputs: Inputs,
    period: Period,
}

/// A stretch of the signal.
#[derive(Default)]
struct Period {
    len: usize,
    extent: Extent,
}

impl<T: Integer> Switching<T> {
    /// Hands the signal to the filter that suits samples of this extent.
    #[inline(never)]
    fn expect(&mut self, samples: Extent) {
        let Inputs { level, extents: [_, taps], terms, .. } = self.inputs;
        self.inputs = Inputs::new(level, [samples, taps], terms, false);
        self.quiet.algebra_mut().expect(self.inputs);
        let is_quiet = self.inputs.must_fit::<T>() && !self.loud.0.beats(self.quiet.algebra_mut().direct_cost());
        match (self.is_quiet, is_quiet) {
            (false, true) => self.quiet.take_over(&self.loud.0),
            (true, false) => self.loud.0.take_over(&self.quiet),
            _ => {}
        }
        self.is_quiet = is_quiet;
    }

    fn active(&mut self) -> &mut dyn Filter<T> {
        if self.is_quiet { &mut self.quiet } else { &mut self.loud }
    }
}

impl<T: Integer> Filter<T> for Switching<T> {
    fn advance(&mut self, input: Option<&[T]>, out: &mut [T]) -> Result<()> {
        if let Some(chunk) = input {
            let mut samples = self.inputs.extents[0];
            if self.period.len >= LEAST_PERIOD.max(self.quiet.taps().len()) {
                samples = std::mem::take(&mut self.period).extent;
            }
            self.period.len += chunk.len();
            self.period.extent = self.period.extent.union(Extent::of(chunk, self.inputs.level));
            samples = samples.union(self.period.extent);
            if samples != self.inputs.extents[0] {
                self.expect(samples);
            }
        }
        self.active().advance(input, out)
    }

    fn reset(&mut self) {
        self.active().reset();
        self.period = Period::default();
        self.expect(Extent::default());
    }
}
