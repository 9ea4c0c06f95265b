//! Convolution of a signal that arrives in chunks.

mod past;
mod voice;

use std::fmt;
use std::sync::Arc;

use transform_core::support::{FloatState, check_len};

use self::past::Past;
use self::voice::{Fade, Recipe, Voice};
use crate::{Boundary, Convolver, Error, Mode, Result};

/// Convolves a signal that arrives in chunks of any size, with no delay.
///
/// Each chunk in gives as many outputs; [`finish`](Self::finish) gives the rest
/// of the full convolution. Memory is proportional to the kernel, and after
/// set-up no call on a chunk allocates, locks or uses another thread.
///
/// ```
/// let mut echo = convolve::Convolver::new().into_stream(&[1.0, 0.0, 0.5], 2)?;
/// let mut out = [0.0; 5];
/// echo.process(&[8.0, 4.0], &mut out[..2])?;
/// echo.process(&[2.0], &mut out[2..3])?;
/// echo.finish(&mut out[3..])?;
/// assert_eq!(out, [8.0, 4.0, 6.0, 2.0, 1.0]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// With `m` taps a sample takes time `log² m`, even if each comes alone. So an output can be fed back, as a recurrence needs.
///
/// Floats keep that pace through NaN, infinities and any loudness that does not overflow. NaN and infinities reach
/// only their own outputs, silence stays exactly zero, and an output's error is relative to the loudest sample that it meets.
pub struct Stream<T> {
    voice: Box<Voice<T>>,
    past: Past<T>,
}

/// The memory that a [`Stream`] no longer needs after a [switch](Stream::switch_to). It is freed where this is dropped.
pub struct Retired<T> {
    _voices: Option<Box<Voice<T>>>,
    _past: Past<T>,
}

impl<T: Clone> Convolver<T> {
    /// Sets up a stream for `kernel`, tuned for chunks of about `chunk_len`.
    ///
    /// The work of a long kernel is spread over chunks of that length.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`] for an empty kernel, [`Error::OutOfMemory`], or
    /// [`Error::Unsupported`] for a mode other than [`Mode::Full`], for a boundary, for the
    /// exact floating-point method, and for big integers.
    pub fn into_stream(self, kernel: &[T], chunk_len: usize) -> Result<Stream<T>> {
        self.into_streams(&[kernel], chunk_len)
    }

    /// Sets up a stream with a channel for each of `kernels`. Its chunks and outputs hold one channel after another.
    ///
    /// ```
    /// let mut stereo = convolve::Convolver::new().into_streams(&[[1, 1], [1, -1]], 3)?;
    /// let mut out = [0; 6];
    /// stereo.process(&[1, 2, 3, 10, 20, 30], &mut out)?;
    /// assert_eq!(out, [1, 3, 5, 10, 10, 10]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`into_stream`](Self::into_stream), and [`Error::LengthMismatch`] unless the kernels are equally long.
    pub fn into_streams(self, kernels: &[impl AsRef<[T]>], chunk_len: usize) -> Result<Stream<T>> {
        let len = kernels.first().ok_or(Error::ZeroLength { what: "the list of channels" })?.as_ref().len();
        if len == 0 {
            return Err(Error::ZeroLength { what: "the kernel of a stream" });
        }
        kernels.iter().try_for_each(|kernel| check_len(len, kernel.as_ref().len()))?;
        self.options.check(1)?;
        if self.options.mode.get(0) != Mode::Full {
            return Err(Error::Unsupported { what: "a stream in a mode other than full" });
        }
        if self.options.boundary.get(0) != Boundary::Zero {
            return Err(Error::Unsupported { what: "a stream with a boundary other than zero" });
        }
        let _state = FloatState::standard();
        let voice = Voice::new(Arc::new(Recipe {
            strategy: self.strategy.at_level(self.level),
            kernels: kernels.iter().map(|kernel| self.taps(kernel.as_ref())).collect::<Result<_>>()?,
            method: self.options.method,
            chunk_len: chunk_len.max(1),
        }))?;
        Ok(Stream { voice, past: Past::new(kernels.len(), len - 1, self.strategy.zero())? })
    }
}

impl<T: Clone> Stream<T> {
    /// How many signals it takes at once.
    pub fn channels(&self) -> usize {
        self.voice.filters.len()
    }

    /// The samples that each channel has in so many.
    #[inline]
    fn share_of(&self, len: usize) -> Result<usize> {
        match self.channels() {
            1 => Ok(len),
            channels => check_len(len.next_multiple_of(channels), len).map(|()| len / channels),
        }
    }

    /// As [`Convolver::error_bound`], for all the outputs of this whole signal with the current taps, in chunks of any sizes.
    ///
    /// ```
    /// let stream = convolve::Convolver::<f64>::new().into_stream(&[1.0; 5000], 64)?;
    /// assert!(stream.error_bound(&[1.0; 5000])? < 1e-9);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] for a ring of your own that [rounds](crate::RootOfUnity::rounds), or [`Error::LengthMismatch`].
    pub fn error_bound(&self, signal: &[T]) -> Result<f64> {
        let len = self.share_of(signal.len())?;
        let mut bounds = self
            .voice
            .filters
            .iter()
            .zip(0..)
            .map(|(filter, channel)| filter.error_bound(&signal[channel * len..][..len]));
        bounds.try_fold(0.0_f64, |most, bound| Ok(most.max(bound?)))
    }

    /// Takes the next chunk of the signal, and writes the outputs at the same positions.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the slices are equally long, and a whole number of samples for each channel;
    /// nothing is then consumed. [`Error::Overflow`] names the first integer in `out` that does
    /// not fit; the chunk is then consumed, and the other outputs are right.
    pub fn process(&mut self, chunk: &[T], out: &mut [T]) -> Result<()> {
        check_len(chunk.len(), out.len())?;
        let len @ 1.. = self.share_of(chunk.len())? else { return Ok(()) };
        self.past.push(chunk, len);
        self.advance(Some(chunk), len, out)
    }

    #[inline]
    fn advance(&mut self, input: Option<&[T]>, len: usize, out: &mut [T]) -> Result<()> {
        let mut first_error = Ok(());
        for channel in 0..self.channels() {
            let range = channel * len..(channel + 1) * len;
            match self.voice.advance(channel, input.map(|input| &input[range.clone()]), 0, &mut out[range]) {
                Err(Error::Overflow { index, element }) if first_error.is_ok() => {
                    first_error = Err(Error::Overflow { index: channel * len + index, element });
                }
                Err(error) if first_error.is_ok() => first_error = Err(error),
                _ => {}
            }
        }
        self.voice.count(len);
        first_error
    }

    /// How many outputs [`finish`](Self::finish) has left, in all channels: for each, one less than the
    /// kernel's length, or none if there has been no signal. Longer taps that are still fading out add to that.
    pub fn tail_len(&self) -> usize {
        if self.past.seen() > 0 { self.channels() * self.voice.tail_len() } else { 0 }
    }

    /// Ends the signal, writes the last outputs, and makes the stream ready for another.
    ///
    /// # Errors
    ///
    /// As for [`process`](Self::process); `out` must have the [tail's length](Self::tail_len).
    pub fn finish(&mut self, out: &mut [T]) -> Result<()> {
        check_len(self.tail_len(), out.len())?;
        let result = self.advance(None, out.len() / self.channels(), out);
        self.reset();
        result
    }

    /// Forgets the signal so far, and ends any fade.
    pub fn reset(&mut self) {
        self.voice.reset();
        self.past.clear();
    }

    /// Takes up the taps of `next`: from now on, the outputs are those that it would give after the same past.
    ///
    /// The first `fade` of them are a linear blend, in which the new taps have the weights `1/(fade + 1)`, `2/(fade + 1)`, …
    /// This neither allocates nor frees, so an audio thread can call it with a stream that another thread has made,
    /// and send that what is [`Retired`]. For floats with the same lengths of kernel and chunk, it takes about as long
    /// as copying the past. Otherwise the new taps are first run over the past.
    ///
    /// ```
    /// let stream = |taps: &[f32]| convolve::Convolver::new().into_stream(taps, 4);
    /// let (mut gain, mut out) = (stream(&[0.0])?, [0.0; 4]);
    /// gain.switch_to(stream(&[8.0])?, 3)?;
    /// gain.process(&[1.0; 4], &mut out)?;
    /// assert_eq!(out, [2.0, 4.0, 6.0, 8.0]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The stream is then as it was. [`Error::LengthMismatch`] for another number of channels; [`Error::Unsupported`] for a
    /// fade of exact elements; [`Error::MoreThanPlanned`] if the taps reach further than the past that is kept. That is as far
    /// as the longest taps so far, so pad the first with zeros.
    pub fn switch_to(&mut self, mut next: Self, fade: usize) -> Result<Retired<T>> {
        check_len(self.channels(), next.channels())?;
        let (found, most) = (next.voice.kernel_len(), self.past.capacity() + 1);
        if found > most && self.past.seen() >= most {
            return Err(Error::MoreThanPlanned { what: "taps for a stream that is running", found, most });
        }
        let blend = match self.voice.recipe.strategy.blend() {
            Some(blend) => blend,
            None if fade == 0 => |_: &[T], _: &mut [T], _, _| {},
            None => return Err(Error::Unsupported { what: "a fade of exact elements, which would round them" }),
        };
        next.voice.catch_up(&self.voice, &self.past)?;
        if found > most {
            next.past.copy_from(&self.past);
            std::mem::swap(&mut self.past, &mut next.past);
        }
        let from = std::mem::replace(&mut self.voice, next.voice);
        self.voice.fade = Some(Fade { from, blend, done: 0, len: fade });
        Ok(Retired { _voices: self.voice.retire(), _past: next.past })
    }

    /// The latest samples of a channel, as far back as any taps have reached. A new stream that is fed them goes on as this one does.
    ///
    /// ```
    /// let mut stream = convolve::Convolver::new().into_stream(&[1, 1, 1], 4)?;
    /// stream.process(&[5, 6, 7], &mut [0; 3])?;
    /// assert!(stream.past(0).eq(&[6, 7]));
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn past(&self, channel: usize) -> impl Iterator<Item = &T> {
        (channel < self.channels()).then(|| self.past.latest(channel, usize::MAX)).into_iter().flatten().flatten()
    }

    /// A stream that goes on from the same past on its own, or [`Error::OutOfMemory`].
    pub fn try_clone(&self) -> Result<Self> {
        let mut past = Past::new(self.channels(), self.past.capacity(), self.voice.recipe.strategy.zero())?;
        past.copy_from(&self.past);
        Ok(Self { voice: self.voice.try_clone(&past)?, past })
    }
}

/// Like a vector's, it does not return if memory is refused. [`try_clone`](Stream::try_clone) does.
impl<T: Clone> Clone for Stream<T> {
    fn clone(&self) -> Self {
        self.try_clone().expect("memory for the clone of a stream")
    }
}

impl<T> fmt::Debug for Stream<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kernels = &self.voice.recipe.kernels;
        f.debug_struct("Stream")
            .field("channels", &kernels.len())
            .field("kernel_len", &kernels[0].len())
            .finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Retired<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Retired").finish_non_exhaustive()
    }
}
