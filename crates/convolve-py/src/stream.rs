//! A stream for chunks of one type and one shape of channels.

use std::any::Any;
use std::sync::Mutex;

use numpy::prelude::*;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::numbers::{Array, Number, Object, with_type_of};
use crate::settings::{Arguments, Settings};
use crate::threads::{lock, run};

/// `channels` is the shape of a chunk without its last axis.
trait AnyStream: Any + Send + Sync {
    fn process<'py>(&self, chunk: &Array<'py>) -> PyResult<Option<Object<'py>>>;
    fn finish<'py>(&self, py: Python<'py>, channels: &[usize]) -> PyResult<Object<'py>>;
    fn reset(&self, py: Python);
    fn position(&self, py: Python) -> u64;
    fn past<'py>(&self, py: Python<'py>, channels: &[usize]) -> PyResult<Object<'py>>;
    fn copy(&self, py: Python) -> PyResult<Box<dyn AnyStream>>;
    fn switch_to(&self, py: Python, next: Box<dyn AnyStream>, fade: usize) -> PyResult<u64>;
    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>>;
}

struct Running<T> {
    stream: convolve::Stream<T>,
    /// The samples that each channel has had.
    position: u64,
}

impl<T: Number> AnyStream for Mutex<Running<T>> {
    fn process<'py>(&self, chunk: &Array<'py>) -> PyResult<Option<Object<'py>>> {
        let (py, input) = (chunk.py(), T::input(chunk)?);
        let Some(samples) = input.as_ref().and_then(T::in_order) else { return Ok(None) };
        let Running { stream, position } = &mut *lock(py, self);
        let fill = |out: &mut [T]| {
            *position += (samples.len() / stream.channels()) as u64;
            run::<T, _>(py, samples.len(), || stream.process(samples, out))
        };
        T::output(py, chunk.shape(), fill).map(Some)
    }

    fn finish<'py>(&self, py: Python<'py>, channels: &[usize]) -> PyResult<Object<'py>> {
        let Running { stream, position } = &mut *lock(py, self);
        T::output(py, &[channels, &[stream.tail_len() / stream.channels()]].concat(), |out| {
            *position = 0;
            run::<T, _>(py, out.len(), || stream.finish(out))
        })
    }

    fn reset(&self, py: Python) {
        let Running { stream, position } = &mut *lock(py, self);
        *position = 0;
        stream.reset();
    }

    fn position(&self, py: Python) -> u64 {
        lock(py, self).position
    }

    fn past<'py>(&self, py: Python<'py>, channels: &[usize]) -> PyResult<Object<'py>> {
        let stream = &lock(py, self).stream;
        T::output(py, &[channels, &[stream.past(0).count()]].concat(), |out| {
            let samples = (0..stream.channels()).flat_map(|channel| stream.past(channel));
            out.iter_mut().zip(samples).for_each(|(place, sample)| place.clone_from(sample));
            Ok(())
        })
    }

    fn copy(&self, py: Python) -> PyResult<Box<dyn AnyStream>> {
        let Running { stream, position } = &*lock(py, self);
        let stream = py.detach(|| stream.try_clone()).map_err(exception)?;
        Ok(Box::new(Mutex::new(Running { stream, position: *position })))
    }

    fn switch_to(&self, py: Python, next: Box<dyn AnyStream>, fade: usize) -> PyResult<u64> {
        let next = (next as Box<dyn Any>).downcast::<Self>().ok().and_then(|next| next.into_inner().ok());
        let next = next.ok_or_else(|| PyTypeError::new_err("the new taps have another type"))?.stream;
        let mut running = lock(py, self);
        let (retired, position) = (running.stream.switch_to(next, fade), running.position);
        // A thread that waits to process a chunk should not wait for memory to be freed.
        drop(running);
        retired.map(|_| position).map_err(exception)
    }

    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>> {
        let (py, input) = (signal.py(), T::input(signal)?);
        let (stream, signal) = (&lock(py, self).stream, input.as_ref().and_then(T::in_order));
        signal.map(|signal| run::<T, _>(py, signal.len(), || stream.error_bound(signal))).transpose()
    }
}

/// With a channel for each row of `taps`, which are in row-major order. `None` if streams do not take their type.
fn prepare(taps: &Array, chunk_len: usize, arguments: Arguments) -> PyResult<Option<Box<dyn AnyStream>>> {
    let (settings, len) = (Settings::parse(arguments, &[0])?, taps.shape().last().copied().unwrap_or(0));
    with_type_of!(taps, T => {
        let input = T::input(taps)?;
        let Some(all) = input.as_ref().and_then(T::in_order) else { return Ok(None) };
        let kernels = if len == 0 { vec![all] } else { all.chunks(len).collect() };
        let stream = run::<T, _>(taps.py(), all.len(), || settings.convolver()?.into_streams(&kernels, chunk_len))?;
        Ok(Some(Box::new(Mutex::new(Running { stream, position: 0 })) as _))
    })
}

/// A stream for chunks in row-major order, with the type of its taps and their shape but for the last axis.
#[pyclass(frozen, module = "convolve._native")]
pub struct Stream {
    stream: Box<dyn AnyStream>,
    channels: Vec<usize>,
}

#[pymethods]
impl Stream {
    #[staticmethod]
    fn prepare(taps: &Array, chunk_len: usize, arguments: Arguments) -> PyResult<Option<Self>> {
        let channels = taps.shape()[..taps.ndim().saturating_sub(1)].to_vec();
        Ok(prepare(taps, chunk_len, arguments)?.map(|stream| Self { stream, channels }))
    }

    /// `None`, with nothing consumed, unless the chunk is such an array.
    fn process<'py>(&self, chunk: &Object<'py>) -> PyResult<Option<Object<'py>>> {
        let suits = |array: &&Array| array.shape().split_last().is_some_and(|(_, channels)| channels == self.channels);
        chunk.cast_exact().ok().filter(suits).map_or(Ok(None), |array| self.stream.process(array))
    }

    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.stream.finish(py, &self.channels)
    }

    fn reset(&self, py: Python) {
        self.stream.reset(py);
    }

    fn position(&self, py: Python) -> u64 {
        self.stream.position(py)
    }

    fn past<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.stream.past(py, &self.channels)
    }

    fn copy(&self, py: Python) -> PyResult<Self> {
        Ok(Self { stream: self.stream.copy(py)?, channels: self.channels.clone() })
    }

    /// Returns the position at which the taps changed. They are prepared while other threads go on with the stream.
    fn set_taps(&self, taps: &Array, chunk_len: usize, arguments: Arguments, fade: usize) -> PyResult<u64> {
        let next = prepare(taps, chunk_len, arguments)?
            .ok_or_else(|| PyTypeError::new_err("the new taps have another type"))?;
        self.stream.switch_to(taps.py(), next, fade)
    }

    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>> {
        self.stream.error_bound(signal)
    }
}
