//! The filters for one set of taps, and those that are fading out behind them.

use std::sync::Arc;

use transform_core::product::STAGED;
use transform_core::support::FloatState;

use super::past::Past;
use crate::elements::strategy::{Blend, Filter, Strategy};
use crate::memory::{allocate, filled};
use crate::{Error, Method, Result};

/// All that it takes to make the filters again.
pub struct Recipe<T> {
    pub strategy: Box<dyn Strategy<T>>,
    /// For each channel, of one length. They need no reversing any more.
    pub kernels: Vec<Vec<T>>,
    pub method: Method,
    pub chunk_len: usize,
}

pub struct Voice<T> {
    pub recipe: Arc<Recipe<T>>,
    pub filters: Vec<Box<dyn Filter<T>>>,
    /// Outputs that are to be blended, or dropped.
    scratch: Vec<T>,
    pub fade: Option<Fade<T>>,
}

pub struct Fade<T> {
    pub from: Box<Voice<T>>,
    pub blend: Blend<T>,
    pub done: usize,
    pub len: usize,
}

impl<T: Clone> Voice<T> {
    pub fn new(recipe: Arc<Recipe<T>>) -> Result<Box<Self>> {
        let (_state, Recipe { strategy, kernels, method, chunk_len }) = (FloatState::standard(), &*recipe);
        let mut filters = allocate(kernels.len())?;
        for taps in kernels {
            filters.push(strategy.stream(taps, *method, *chunk_len)?);
        }
        let scratch = filled((*chunk_len).clamp(STAGED, 8 * kernels[0].len().max(STAGED)), strategy.zero())?;
        Ok(Box::new(Self { recipe, filters, scratch, fade: None }))
    }

    pub fn kernel_len(&self) -> usize {
        self.recipe.kernels[0].len()
    }

    fn fading(&self) -> Option<&Fade<T>> {
        self.fade.as_ref().filter(|fade| fade.done < fade.len)
    }

    pub fn tail_len(&self) -> usize {
        let of_fade = self.fading().map_or(0, |fade| fade.from.tail_len().min(fade.len - fade.done));
        of_fade.max(self.kernel_len() - 1)
    }

    /// Takes samples of one channel, or passes the end of its signal, `offset` samples into the current call.
    #[inline]
    pub fn advance(&mut self, channel: usize, input: Option<&[T]>, offset: usize, out: &mut [T]) -> Result<()> {
        let own =
            if input.is_some() { out.len() } else { (self.kernel_len() - 1).saturating_sub(offset).min(out.len()) };
        let result = self.filters[channel].advance(input, &mut out[..own]);
        if own < out.len() {
            out[own..].fill(self.recipe.strategy.zero());
        }
        if self.fading().is_some() { result.and(self.blend(channel, input, offset, out)) } else { result }
    }

    #[inline(never)]
    fn blend(&mut self, channel: usize, input: Option<&[T]>, offset: usize, out: &mut [T]) -> Result<()> {
        let Some(Fade { from, blend, done, len }) = &mut self.fade else { return Ok(()) };
        let (count, piece) = (out.len().min(len.saturating_sub(*done + offset)), self.scratch.len());
        for (out, start) in out[..count].chunks_mut(piece).zip((0..).step_by(piece)) {
            let old = &mut self.scratch[..out.len()];
            from.advance(channel, input.map(|input| &input[start..][..out.len()]), offset + start, old)?;
            blend(old, out, *done + offset + start, *len);
        }
        Ok(())
    }

    /// Notes that every channel has had so many more samples.
    #[inline]
    pub fn count(&mut self, samples: usize) {
        let mut voice = self;
        while let Some(fade) = voice.fade.as_mut().filter(|fade| fade.done < fade.len) {
            (fade.done, voice) = (fade.done.saturating_add(samples), &mut fade.from);
        }
    }

    /// Goes on with the signal of another, which is `past`.
    pub fn catch_up(&mut self, other: &Self, past: &Past<T>) -> Result<()> {
        let (has_same_taps, reach) = (Arc::ptr_eq(&self.recipe, &other.recipe), self.kernel_len() - 1);
        for (channel, (filter, theirs)) in self.filters.iter_mut().zip(&other.filters).enumerate() {
            if filter.resume(&**theirs, has_same_taps) {
                continue;
            }
            filter.reset();
            let piece = self.scratch.len();
            for samples in past.latest(channel, reach).into_iter().flat_map(|run| run.chunks(piece)) {
                match filter.advance(Some(samples), &mut self.scratch[..samples.len()]) {
                    Ok(()) | Err(Error::Overflow { .. }) => {}
                    error => return error,
                }
            }
        }
        Ok(())
    }

    pub fn try_clone(&self, past: &Past<T>) -> Result<Box<Self>> {
        let mut twin = Self::new(self.recipe.clone())?;
        twin.catch_up(self, past)?;
        if let Some(fade) = self.fading() {
            twin.fade = Some(Fade { from: fade.from.try_clone(past)?, ..*fade });
        }
        Ok(twin)
    }

    /// Takes away the voices that are no longer heard.
    pub fn retire(&mut self) -> Option<Box<Self>> {
        match self.fade.take_if(|fade| fade.done >= fade.len) {
            Some(fade) => Some(fade.from),
            None => self.fade.as_mut()?.from.retire(),
        }
    }

    pub fn reset(&mut self) {
        self.filters.iter_mut().for_each(|filter| filter.reset());
        self.fade.iter_mut().for_each(|fade| fade.done = fade.len);
    }
}
