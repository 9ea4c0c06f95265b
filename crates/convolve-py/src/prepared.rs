//! Kernels and streams, each for one type.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ndarray::ArrayViewD;
use numpy::prelude::*;
use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use transform_core::support::allocate;

use crate::errors::exception;
use crate::numbers::{Array, Number, Object, with_type_of};
use crate::products::shaped;
use crate::settings::{Arguments, Settings};
use crate::threads::run;

/// Threads that share the object take turns, and wait without the GIL.
fn lock<'a, T>(py: Python, mutex: &'a Mutex<T>) -> MutexGuard<'a, T> {
    mutex.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner)
}

/// Calls `work` with a view of the array, if it holds `T`s.
fn with_view<T: Number, R>(array: &Array, work: impl FnOnce(&ArrayViewD<T>) -> PyResult<R>) -> PyResult<Option<R>> {
    T::input(array)?.map(|input| work(&T::view(&input))).transpose()
}

/// The same for a contiguous sequence.
fn with_slice<T: Number, R>(array: &Array, work: impl FnOnce(&[T]) -> PyResult<R>) -> PyResult<Option<R>> {
    T::input(array)?.and_then(|input| T::sequence(&input).map(work)).transpose()
}

trait AnyKernel: Send + Sync {
    fn convolve<'py>(&self, signal: &Array<'py>) -> PyResult<Option<Object<'py>>>;
    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>>;
}

/// A kernel, and the number of its taps.
impl<T: Number> AnyKernel for (Mutex<convolve::Kernel<T>>, usize) {
    fn convolve<'py>(&self, signal: &Array<'py>) -> PyResult<Option<Object<'py>>> {
        let py = signal.py();
        with_view(signal, |signal| {
            let kernel = &mut *lock(py, &self.0);
            let shape = kernel.output_shape(signal.shape()).map_err(exception)?;
            T::output(py, &shape, |out| {
                let elements = signal.len().max(out.len()).max(self.1);
                run::<T, _>(py, elements, || kernel.convolve_nd_into(signal, &mut shaped(&shape, out)))
            })
        })
    }

    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>> {
        let py = signal.py();
        with_view(signal, |signal| {
            let kernel = &mut *lock(py, &self.0);
            run::<T, _>(py, signal.len().max(self.1), || kernel.error_bound_nd(signal))
        })
    }
}

/// A kernel for signals of the type of its taps.
#[pyclass(frozen, module = "convolve._native")]
pub struct Kernel(Box<dyn AnyKernel>);

#[pymethods]
impl Kernel {
    #[staticmethod]
    fn prepare(taps: &Array, arguments: Arguments) -> PyResult<Option<Self>> {
        let settings = Settings::parse(arguments, taps.ndim())?;
        with_type_of!(taps, T => with_view::<T, _>(taps, |taps| {
            let kernel = settings.convolver().and_then(|convolver| convolver.into_kernel_nd(taps)).map_err(exception)?;
            Ok(Self(Box::new((Mutex::new(kernel), taps.len()))))
        }))
    }

    fn convolve<'py>(&self, signal: &Array<'py>) -> PyResult<Option<Object<'py>>> {
        self.0.convolve(signal)
    }

    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>> {
        self.0.error_bound(signal)
    }
}

trait AnyStream: Send + Sync {
    fn process<'py>(&self, chunk: &Array<'py>) -> PyResult<Option<Object<'py>>>;
    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>>;
    fn reset(&self, py: Python);
    fn past<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>>;
    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>>;
}

struct WithPast<T> {
    stream: convolve::Stream<T>,
    /// The samples that later outputs depend on.
    past: VecDeque<T>,
}

impl<T: Number> AnyStream for Mutex<WithPast<T>> {
    fn process<'py>(&self, chunk: &Array<'py>) -> PyResult<Option<Object<'py>>> {
        let py = chunk.py();
        with_slice(chunk, |chunk: &[T]| {
            let WithPast { stream, past } = &mut *lock(py, self);
            T::output(py, &[chunk.len()], |out| {
                let latest = &chunk[chunk.len().saturating_sub(stream.tail_len())..];
                past.drain(..(past.len() + latest.len()).saturating_sub(stream.tail_len()));
                past.extend(latest.iter().cloned());
                run::<T, _>(py, chunk.len(), || stream.process(chunk, out))
            })
        })
    }

    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let WithPast { stream, past } = &mut *lock(py, self);
        T::output(py, &[stream.tail_len()], |out| {
            past.clear();
            run::<T, _>(py, out.len(), || stream.finish(out))
        })
    }

    fn reset(&self, py: Python) {
        let WithPast { stream, past } = &mut *lock(py, self);
        past.clear();
        stream.reset();
    }

    fn past<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let past = &mut lock(py, self).past;
        T::output(py, &[past.len()], |out| {
            out.clone_from_slice(past.make_contiguous());
            Ok(())
        })
    }

    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>> {
        let py = signal.py();
        with_slice(signal, |signal| {
            let stream = &lock(py, self).stream;
            run::<T, _>(py, signal.len(), || stream.error_bound(signal))
        })
    }
}

/// A stream for contiguous chunks of the type of its taps.
#[pyclass(frozen, module = "convolve._native")]
pub struct Stream(Box<dyn AnyStream>);

#[pymethods]
impl Stream {
    #[staticmethod]
    fn prepare(py: Python, taps: &Array, chunk_len: usize, arguments: Arguments) -> PyResult<Option<Self>> {
        let settings = Settings::parse(arguments, 1)?;
        with_type_of!(taps, T => with_slice::<T, _>(taps, |taps| {
            let stream = run::<T, _>(py, taps.len(), || settings.convolver()?.into_stream(taps, chunk_len))?;
            let past = allocate(stream.tail_len()).map_err(exception)?.into();
            Ok(Self(Box::new(Mutex::new(WithPast { stream, past }))))
        }))
    }

    fn process<'py>(&self, chunk: &Array<'py>) -> PyResult<Option<Object<'py>>> {
        self.0.process(chunk)
    }

    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.0.finish(py)
    }

    fn reset(&self, py: Python) {
        self.0.reset(py);
    }

    fn past<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.0.past(py)
    }

    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>> {
        self.0.error_bound(signal)
    }
}
