//! A stream of floats that keeps its pace, whatever the samples are.
//!
//! [`Ranged`] takes loud and faint blocks. NaN, infinities and lone spikes stay out
//! of the transforms, and their terms are added to the outputs that they reach.

use std::collections::VecDeque;

use num_traits::Float;

use super::algebra::{FloatAlgebra, Vectorized};
use super::bound;
use super::ranged::{Ranged, span};
use super::sample::{all_finite, greatest, largest, reals, reals_mut, to_f64, two_to};
use crate::algorithms::partitioned::Partitioned;
use crate::elements::strategy::Filter;
use crate::memory::{allocate, filled};
use crate::{Method, Result, SimdLevel};

/// More spikes than this within the kernel's reach are a loud signal.
pub const MOST_SPIKES: usize = 16;

pub struct FloatStream<T: Vectorized> {
    filter: Partitioned<FloatAlgebra<T>>,
    /// A sample above the first is a spike, unless it is above the second, where a sum of spikes could overflow.
    spikes: [f64; 2],
    /// Above this, the rounding noise of a transform could overflow.
    too_loud: f64,
    /// The next samples, without those that stay out.
    screened: Vec<T>,
    /// The infinities and spikes that are within reach, with their positions.
    outliers: VecDeque<(u64, T)>,
    finite_outliers: usize,
    position: u64,
    /// Where the reach of the last NaN ends.
    nan_end: u64,
}

impl<T: Vectorized> FloatStream<T> {
    pub fn new(level: SimdLevel, taps: &[T], method: Method, chunk_len: usize) -> Result<Self> {
        // A tap that is not finite must meet each sample as it is.
        let method = if all_finite(taps) { method } else { Method::Direct };
        let algebra = FloatAlgebra::with_multiplier(level, Box::new(Ranged::new(T::multiplier(level))));
        let (filter, gain) = (Partitioned::new(algebra, taps, method, chunk_len)?, greatest(taps));
        let [block, reach] = if filter.transforms().is_some() { [filter.room(), taps.len()] } else { [0; 2] };
        Ok(Self {
            spikes: [two_to(span::<T>()), largest::<T>() / (4 * MOST_SPIKES) as f64 / gain],
            too_loud: largest::<T>() / gain / taps.len() as f64 * two_to(T::PRECISION - 10),
            screened: filled(block, T::zero())?,
            outliers: allocate(block + reach)?.into(),
            filter,
            finite_outliers: 0,
            position: 0,
            nan_end: 0,
        })
    }

    fn reach(&self) -> u64 {
        self.filter.taps().len() as u64
    }

    /// Copies a chunk without its outliers, and notes those.
    fn screen(&mut self, chunk: &[T]) {
        for ((screened, &sample), position) in self.screened.iter_mut().zip(chunk).zip(self.position..) {
            let parts = reals(std::slice::from_ref(&sample));
            let size = parts.iter().fold(0.0, |size: f64, &x| size.max(to_f64(x).abs()));
            let is_spike = size > self.spikes[0] && size < self.spikes[1] && self.finite_outliers < MOST_SPIKES;
            *screened = if is_spike || !all_finite(&[sample]) { T::zero() } else { sample };
            if !is_nan(sample) && (is_spike || size.is_infinite()) {
                self.outliers.push_back((position, sample));
                self.finite_outliers += usize::from(size.is_finite());
            }
        }
    }

    /// Adds the terms of the outliers to the outputs of a chunk.
    fn mend(&mut self, chunk: &[T], out: &mut [T]) {
        let (start, end, reach) = (self.position, self.position + out.len() as u64, self.reach());
        let place = |position: u64| (position.clamp(start, end) - start) as usize;
        reals_mut(&mut out[..place(self.nan_end)]).fill(T::Real::nan());
        for (_, position) in chunk.iter().zip(start..).filter(|&(&sample, _)| is_nan(sample)) {
            reals_mut(&mut out[place(position.max(self.nan_end))..place(position + reach)]).fill(T::Real::nan());
            self.nan_end = position + reach;
        }
        for (&(position, sample), count) in self.outliers.iter().zip(1_usize..) {
            let taps = &self.filter.taps()[start.saturating_sub(position) as usize..];
            out[place(position)..].iter_mut().zip(taps).for_each(|(sum, &tap)| *sum = *sum + sample * tap);
            // A run of infinities soon leaves nothing to find out.
            if count.is_multiple_of(MOST_SPIKES) && reals(out).iter().all(|x| x.is_nan()) {
                break;
            }
        }
        while let Some(&(_, sample)) = self.outliers.front().filter(|(position, _)| position + reach <= end) {
            self.finite_outliers -= usize::from(all_finite(&[sample]));
            self.outliers.pop_front();
        }
    }

    /// Takes no more than the rest of a block.
    fn step(&mut self, chunk: Option<&[T]>, out: &mut [T]) -> Result<()> {
        let limit = fft_complex::nearest(self.spikes[0].min(self.too_loud));
        let unusual = chunk.filter(|chunk| !reals(chunk).iter().fold(true, |all, x| all & (x.abs() <= limit)));
        if let Some(chunk) = unusual {
            self.screen(chunk);
            if greatest(&self.screened[..chunk.len()]) > self.too_loud {
                self.filter.avoid_transforms();
            }
        }
        self.filter.advance(unusual.map(|chunk| &self.screened[..chunk.len()]).or(chunk), out)?;
        if unusual.is_some() || !self.outliers.is_empty() || self.nan_end > self.position {
            self.mend(unusual.unwrap_or_default(), out);
        }
        self.position += out.len() as u64;
        Ok(())
    }
}

fn is_nan<T: Vectorized>(sample: T) -> bool {
    reals(&[sample]).iter().any(|x| x.is_nan())
}

impl<T: Vectorized> Filter<T> for FloatStream<T> {
    fn advance(&mut self, mut input: Option<&[T]>, mut out: &mut [T]) -> Result<()> {
        if self.filter.transforms().is_none() {
            return self.filter.advance(input, out);
        }
        while let len @ 1.. = out.len().min(self.filter.room()) {
            let chunk = input.as_mut().and_then(|input| input.split_off(..len));
            self.step(chunk, out.split_off_mut(..len).unwrap_or_default())?;
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.filter.rewind();
        self.outliers.clear();
        (self.finite_outliers, self.position, self.nan_end) = (0, 0, 0);
    }

    fn error_bound(&self, signal: &[T]) -> Result<f64> {
        let transforms = self.filter.transforms();
        let may_sum = transforms.is_none() || greatest(signal) > self.too_loud;
        Ok(bound::of_stream(signal, self.filter.taps(), transforms, may_sum))
    }
}
