//! How much louder the samples in a stream's transforms are than those that an output meets.
//!
//! A transform spreads the rounding errors of all its samples over all its outputs. So each output must have a
//! *witness* in its reach: a sample no more than [`RATIO`] times quieter than the loudest in the transforms.

use crate::elements::float::accuracy::scan;
use crate::elements::float::sample::{Sample, greatest, to_f64};

/// A step in loudness that calls for action.
const STEP: f64 = 16.0;
const RATIO: f64 = STEP * STEP;

#[derive(Clone, Copy)]
pub struct Loudness {
    /// The outputs that a sample reaches.
    reach: usize,
    /// No sample in the transforms is louder.
    peak: f64,
    witness: Witness,
}

#[derive(Clone, Copy)]
struct Witness {
    size: f64,
    /// How many outputs it reaches, from the next on.
    outputs: usize,
}

fn size<T: Sample>(&sample: &T) -> f64 {
    to_f64(scan::size(sample))
}

impl Loudness {
    pub fn new(reach: usize) -> Self {
        Self { reach, peak: 0.0, witness: Witness { size: 0.0, outputs: 0 } }
    }

    pub fn peak(&self) -> f64 {
        self.peak
    }

    /// The last of `samples` that is a witness to `peak`, with its outputs counted from the first of them.
    fn last_witness<T: Sample>(&self, samples: &[T], peak: f64) -> Option<Witness> {
        let index = samples.iter().rposition(|sample| size(sample) * RATIO >= peak)?;
        Some(Witness { size: size(&samples[index]), outputs: index + self.reach })
    }

    /// How many of the next outputs would have witnesses, if all these samples went into the transforms.
    pub fn even_len<T: Sample>(&self, samples: &[T]) -> usize {
        let peak = self.peak.max(greatest(samples));
        let (mut len, mut seen) = (if self.witness.size * RATIO >= peak { self.witness.outputs } else { 0 }, 0);
        while len < samples.len()
            && let Some(witness) = self.last_witness(&samples[seen..=len], peak)
        {
            (len, seen) = (seen + witness.outputs, len + 1);
        }
        len.min(samples.len())
    }

    /// For when that is none. `past` has the samples that the next output meets, but for its own.
    /// Says whether all older ones must leave the transforms, and how many samples can then go in.
    pub fn start_again<T: Sample>(&mut self, past: &[T], samples: &[T]) -> (bool, usize) {
        let own = greatest(past).max(size(&samples[0]));
        let must_forget = self.peak > own * STEP;
        if must_forget {
            self.peak = own;
        }
        if let Some(Witness { size, outputs }) = self.last_witness(past, own * STEP) {
            self.witness = Witness { size, outputs: outputs - past.len() };
        }
        let quiet = samples.iter().position(|sample| size(sample) > own * STEP).unwrap_or(samples.len());
        (must_forget, self.even_len(&samples[..quiet]))
    }

    /// Notes that these samples go into the transforms.
    pub fn take<T: Sample>(&mut self, samples: &[T]) {
        self.peak = self.peak.max(greatest(samples));
        self.witness = self.last_witness(samples, self.peak).unwrap_or(self.witness);
        self.witness.outputs = self.witness.outputs.saturating_sub(samples.len());
    }
}
