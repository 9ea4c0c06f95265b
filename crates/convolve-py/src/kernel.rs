//! A kernel for signals of one type.

use std::sync::Mutex;

use numpy::prelude::*;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::numbers::{Array, Number, Object, output, with_type_of};
use crate::products::shaped;
use crate::settings::{Arguments, Settings};
use crate::shortcuts;
use crate::threads::{lock, run, thread_limit};

trait AnyKernel: Send + Sync {
    fn convolve<'py>(&self, signal: &Array<'py>, out: Option<&Array<'py>>) -> PyResult<Option<Object<'py>>>;
    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>>;
}

/// A kernel, and the number of its taps.
impl<T: Number> AnyKernel for (Mutex<convolve::Kernel<T>>, usize) {
    fn convolve<'py>(&self, signal: &Array<'py>, out: Option<&Array<'py>>) -> PyResult<Option<Object<'py>>> {
        let (py, Some(input)) = (signal.py(), T::input(signal)?) else { return Ok(None) };
        let kernel = &mut *lock(py, &self.0);
        if let (1, Some(signal)) = (signal.ndim(), T::in_order(&input)) {
            let len = kernel.output_len(signal.len()).map_err(exception)?;
            return output(py, &[len], out, |out| {
                run::<T, _>(py, signal.len() + self.1, || kernel.convolve_into(signal, out))
            })
            .map(Some);
        }
        let (signal, shape) = (&T::view(&input), kernel.output_shape(signal.shape()).map_err(exception)?);
        let fill = |out: &mut [T]| {
            let elements = signal.len().max(out.len()).max(self.1);
            run::<T, _>(py, elements, || kernel.convolve_nd_into(signal, &mut shaped(&shape, out)))
        };
        output(py, &shape, out, fill).map(Some)
    }

    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>> {
        let (py, Some(input)) = (signal.py(), T::input(signal)?) else { return Ok(None) };
        let (kernel, signal) = (&mut *lock(py, &self.0), &T::view(&input));
        run::<T, _>(py, signal.len().max(self.1), || kernel.error_bound_nd(signal)).map(Some)
    }
}

/// A kernel for signals of the type of its taps, and of their number of axes.
#[pyclass(frozen, module = "convolve._native")]
pub struct Kernel {
    kernel: Box<dyn AnyKernel>,
    /// That of the first signal, and whether the periods are taken from it.
    shape: Vec<usize>,
    follows_shape: bool,
    threads: usize,
}

#[pymethods]
impl Kernel {
    #[staticmethod]
    fn prepare(taps: &Array, arguments: Arguments, shape: Vec<usize>, follows_shape: bool) -> PyResult<Option<Self>> {
        let settings = Settings::parse(arguments, &shape)?;
        with_type_of!(taps, T => {
            let Some(input) = T::input(taps)? else { return Ok(None) };
            let kernel = settings.convolver().and_then(|convolver| convolver.into_kernel_nd(&T::view(&input)));
            let kernel = Box::new((Mutex::new(kernel.map_err(exception)?), taps.len()));
            Ok(Some(Self { kernel, shape, follows_shape, threads: thread_limit() }))
        })
    }

    /// `None` unless it was prepared for such a signal, in this process.
    #[pyo3(signature = (signal, out=None))]
    fn convolve<'py>(&self, signal: &Object<'py>, out: Option<&Array<'py>>) -> PyResult<Option<Object<'py>>> {
        let suits = |array: &Array| {
            let has_shape =
                if self.follows_shape { array.shape() == self.shape } else { array.ndim() == self.shape.len() };
            has_shape && self.threads == thread_limit()
        };
        let Some(array) = shortcuts::array(signal).filter(suits) else { return Ok(None) };
        match self.kernel.convolve(&array, out) {
            // Integers in lists have no size of their own.
            Err(error) if error.is_instance_of::<PyOverflowError>(signal.py()) && !array.is(signal) => Ok(None),
            result => result,
        }
    }

    fn error_bound(&self, signal: &Array) -> PyResult<Option<f64>> {
        self.kernel.error_bound(signal)
    }
}
