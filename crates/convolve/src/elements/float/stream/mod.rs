//! A stream of floats that keeps its pace, whatever the samples are.
//!
//! It cannot go back, so it sees to it beforehand that its transforms hold no sample that is far [louder](loudness)
//! than those in an output's reach. [Block floating point](block_float) takes loud and faint blocks. NaN and infinities stay out of the
//! transforms, and the outputs that they reach are marked.

mod algebra;
mod block_float;
mod loudness;

use std::any::Any;
use std::sync::atomic::Ordering::Relaxed;

use num_traits::Zero;

use self::algebra::StreamAlgebra;
use self::loudness::Loudness;
use super::accuracy::bit_set::{BitSet, Sumset};
use super::accuracy::scan::Scan;
use super::accuracy::special::{Classes, Marks};
use super::sample::{all_finite, are_finite, copy_finite, greatest, largest, reals, reals_mut, to_f64, two_to};
use super::vectorized::Vectorized;
use super::{bound, overflow};
use crate::algorithms::algebra::Algebra;
use crate::algorithms::direct::vectorized;
use crate::algorithms::partitioned::Partitioned;
use crate::elements::strategy::Filter;
use crate::memory::filled;
use crate::{Method, Result, SimdLevel};

pub struct FloatStream<T: Vectorized> {
    filter: Partitioned<StreamAlgebra<T>>,
    /// The greatest finite magnitude in the taps.
    gain: f64,
    /// Room for scaled copies of the signal and the taps, and for their outputs.
    scaled: [Vec<T>; 3],
    /// `None` if every output is a direct sum.
    screen: Option<Box<Screen<T>>>,
}

/// What stands between the signal and the transforms.
struct Screen<T> {
    scan: Box<dyn Scan<T>>,
    loudness: Loudness,
    /// Above the first of these, the share of one stage could overflow; above the second, the rounding noise of a transform.
    too_loud: [f64; 2],
    /// So many direct sums take as long as one more step.
    step_worth: usize,
    /// Whether the taps are real and not negative, and whether the samples so far are.
    not_negative: [bool; 2],
    /// The next samples, with zeros for those that are not finite.
    finite: Vec<T>,
    /// Of those samples, and of the taps.
    classes: [Classes; 2],
    marks: Marks,
    /// How many of the next outputs may be marked.
    marked: usize,
    scratch: BitSet,
}

fn is_not_negative<T: Vectorized>(level: SimdLevel, values: &[T]) -> bool {
    T::PARTS == 1
        && vectorized(
            level,
            #[inline(always)]
            |_| reals(values).iter().fold(true, |all, &x| all & (x >= Zero::zero())),
        )
}

impl<T: Vectorized> FloatStream<T> {
    pub fn new(level: SimdLevel, taps: &[T], method: Method, chunk_len: usize) -> Result<Self> {
        // A tap that is not finite must meet each sample as it is.
        let method = if all_finite(taps) { method } else { Method::Direct };
        let (filter, gain) = (Partitioned::new(StreamAlgebra::new(level), taps, method, chunk_len)?, greatest(taps));
        let (block, m) = (filter.room(), taps.len());
        let scaled = [filled(block + m, T::zero())?, filled(m, T::zero())?, filled(block, T::zero())?];
        let step_nanos: f32 = filter.transforms().map(|(shape, parts)| shape.nanos * (2.0 + parts as f32 / 4.0)).sum();
        if step_nanos == 0.0 {
            return Ok(Self { filter, gain, scaled, screen: None });
        }

        let mut screen = Box::new(Screen {
            scan: T::scan(level),
            loudness: Loudness::new(m),
            too_loud: [-2, T::PRECISION - 10].map(|bits| largest::<T>() / gain / m as f64 * two_to(bits)),
            step_worth: (step_nanos / (m as f32 * filter.algebra().direct_cost().per_term)) as usize,
            not_negative: [is_not_negative(level, taps), true],
            finite: filled(block, T::zero())?,
            classes: Default::default(),
            marks: Marks::default(),
            marked: 0,
            scratch: BitSet::default(),
        });
        // Every set gets its greatest size now.
        let Screen { scan, classes: [of_samples, of_taps], .. } = &mut *screen;
        of_samples.find_specials(&**scan, &scaled[2])?;
        of_taps.present.reset(m)?;
        of_taps.present.insert(0..m);
        of_taps.find_signs(&**scan, taps)?;
        screen.marks.reset::<T>(block + m)?;
        screen.scratch.reset(block + m)?;
        Ok(Self { filter, gain, scaled, screen: Some(screen) })
    }

    /// After direct sums for the latest outputs, sums them again from scaled values if they may have overflowed.
    fn mend_overflow(&mut self, out: &mut [T]) {
        let (algebra, taps) = (self.filter.algebra(), self.filter.taps());
        if !algebra.suspect.load(Relaxed) {
            return;
        }
        let ((signal, start), level) = (self.filter.signal_of_latest(out.len()), algebra.level());
        if let Some(bits) = overflow::excess_of::<T>([greatest(signal), self.gain], taps.len() as f64) {
            let ([a, b, sums], [a_bits, b_bits]) = (&mut self.scaled, overflow::shares::<T>(bits));
            overflow::scale_down(level, signal, a_bits, a);
            overflow::scale_down(level, taps, b_bits, b);
            algebra.direct(&a[..signal.len()], b, start, &mut sums[..out.len()]);
            overflow::replace(level, sums, bits, out);
        }
        algebra.suspect.store(false, Relaxed);
    }

    /// Takes no more than the rest of a block.
    fn screened(&mut self, screen: &mut Screen<T>, chunk: Option<&[T]>, out: &mut [T]) -> Result<()> {
        let (algebra, mut finite) = (self.filter.algebra(), std::mem::take(&mut screen.finite));
        let (level, copy) = (algebra.level(), &mut finite[..out.len()]);
        let samples = match chunk {
            Some(chunk) if are_finite(level, chunk) => chunk,
            Some(chunk) => {
                let Screen { scan, classes: [of_samples, of_taps], marks, scratch, .. } = screen;
                of_samples.find_specials(&**scan, chunk)?;
                marks.add::<T>(of_samples, of_taps, &mut |marks, [a, b]| {
                    Sumset::new(a, b).insert_into(marks, 0, scratch)
                })?;
                screen.marked = chunk.len() + self.filter.taps().len();
                copy_finite(level, chunk, copy);
                copy
            }
            None => {
                copy.fill(T::zero());
                copy
            }
        };
        self.in_steps(screen, samples, out)?;
        screen.not_negative[1] = screen.not_negative[1] && is_not_negative(level, samples);
        if screen.not_negative == [true; 2] {
            reals_mut(out).iter_mut().for_each(|x| *x = if *x < Zero::zero() { Zero::zero() } else { *x });
        }
        if screen.marked > 0 {
            screen.marks.write(0, out);
            screen.marks.advance::<T>(out.len());
            screen.marked = screen.marked.saturating_sub(out.len());
        }
        screen.finite = finite;
        Ok(())
    }

    /// Cuts finite samples where their loudness changes. If that is often, direct sums bridge the changes.
    fn in_steps(&mut self, screen: &mut Screen<T>, mut samples: &[T], mut out: &mut [T]) -> Result<()> {
        let (Screen { loudness, too_loud, step_worth, .. }, mut steps) = (screen, 0);
        while !samples.is_empty() {
            let mut even = loudness.even_len(samples);
            if even == 0 {
                let (must_forget, len) = loudness.start_again(self.filter.signal_of_latest(0).0, samples);
                if must_forget {
                    self.filter.forget();
                }
                even = len;
            }
            let len = if steps < 2 { even } else { even.max(*step_worth).min(samples.len()) };
            let (now, out) =
                (samples.split_off(..len).unwrap_or_default(), out.split_off_mut(..len).unwrap_or_default());
            loudness.take(now);
            self.filter.advance(Some(now), out)?;
            let may_have_overflowed = loudness.peak() > too_loud[0] && self.filter.has_tails();
            if len > even || loudness.peak() > too_loud[1] || (may_have_overflowed && !all_finite(out)) {
                let (signal, start) = self.filter.signal_of_latest(len);
                self.filter.algebra().direct(signal, self.filter.taps(), start, out);
                self.mend_overflow(out);
            }
            steps += 1;
        }
        Ok(())
    }
}

impl<T: Vectorized> Filter<T> for FloatStream<T> {
    fn advance(&mut self, mut input: Option<&[T]>, mut out: &mut [T]) -> Result<()> {
        while let len @ 1.. = out.len().min(self.filter.room()) {
            let (chunk, out) =
                (input.as_mut().and_then(|input| input.split_off(..len)), out.split_off_mut(..len).unwrap_or_default());
            if let Some(mut screen) = self.screen.take() {
                let result = self.screened(&mut screen, chunk, out);
                self.screen = Some(screen);
                result?;
            } else {
                self.filter.advance(chunk, out)?;
                self.mend_overflow(out);
            }
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.filter.rewind();
        if let Some(screen) = &mut self.screen {
            screen.loudness = Loudness::new(self.filter.taps().len());
            screen.not_negative[1] = true;
            screen.marks.advance::<T>(std::mem::take(&mut screen.marked));
        }
    }

    fn error_bound(&self, signal: &[T]) -> Result<f64> {
        Ok(bound::of_stream(signal, self.filter.taps(), &Vec::from_iter(self.filter.transforms())))
    }

    fn resume(&mut self, other: &dyn Filter<T>, has_same_taps: bool) -> bool {
        let Some(other) = other.as_any().and_then(<dyn Any>::downcast_ref::<Self>) else { return false };
        // Marks depend on the taps, and the samples that made them are not in the transforms.
        if other.screen.as_ref().is_some_and(|theirs| theirs.marked > 0) {
            return false;
        }
        self.reset();
        let has_resumed = self.filter.resume(&other.filter, has_same_taps, StreamAlgebra::copy_slots);
        if let Some((screen, theirs)) = self.screen.as_mut().zip(other.screen.as_ref()).filter(|_| has_resumed) {
            (screen.loudness, screen.not_negative[1]) = (theirs.loudness, theirs.not_negative[1]);
        }
        has_resumed
    }

    fn as_any(&self) -> Option<&dyn Any> {
        Some(self)
    }
}

/// See [`Blend`](crate::elements::strategy::Blend).
pub fn blend<T: Vectorized>(old: &[T], new: &mut [T], start: usize, len: usize) {
    let step = 1.0 / (len as f64 + 1.0);
    for ((old, new), place) in reals(old).chunks(T::PARTS).zip(reals_mut(new).chunks_mut(T::PARTS)).zip(start..) {
        let weight = (place as f64 + 1.0) * step;
        for (&old, new) in old.iter().zip(new) {
            *new = crate::Float::nearest((1.0 - weight) * to_f64(old) + weight * to_f64(*new));
        }
    }
}
