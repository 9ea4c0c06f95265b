//! The calls on two arrays.

use convolve::{Cached, Convolver, with_cached};
use ndarray::ArrayViewMutD;
use numpy::prelude::*;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::numbers::{Array, Number, Object, output, with_type_of};
use crate::settings::{Arguments, Settings, Span};
use crate::shortcuts;
use crate::threads::run;

/// A convolver in the thread's cache. It is taken out to change its settings.
struct Kept<T> {
    settings: Settings,
    convolver: Option<Convolver<T>>,
}

impl<T: 'static> Cached for Kept<T> {
    fn bytes(&self) -> usize {
        self.convolver.as_ref().map_or(0, Cached::bytes)
    }
}

/// Calls `work` with a convolver that has these settings, and with the arrays if both hold `T`s.
fn with_convolver<'py, T: Number, R>(
    [a, b]: [&Array<'py>; 2],
    arguments: Arguments,
    work: impl FnOnce(&mut Convolver<T>, &T::Input<'py>, &T::Input<'py>) -> PyResult<R>,
) -> PyResult<Option<R>> {
    let (Some(first), Some(second)) = (T::input(a)?, T::input(b)?) else { return Ok(None) };
    let settings = Settings::parse(arguments, a.shape())?;
    let suits = |kept: &Kept<T>| kept.settings.can_become(&settings);
    let create = || Ok(Kept { settings: settings.clone(), convolver: Some(settings.convolver()?) });
    let result = with_cached(suits, create, |kept| {
        if kept.settings != settings {
            kept.convolver = kept.convolver.take().map(|convolver| settings.applied_to(convolver));
            kept.settings = settings.clone();
        }
        Ok(kept.convolver.as_mut().map(|convolver| work(convolver, &first, &second)))
    });
    result.map_err(exception)?.transpose()
}

/// The outputs as an array.
pub fn shaped<'a, T>(shape: &[usize], out: &'a mut [T]) -> ArrayViewMutD<'a, T> {
    ArrayViewMutD::from_shape(shape, out).expect("they were allocated for this shape")
}

fn convolve<'py, T: Number>(
    first: &Array<'py>,
    convolver: &mut Convolver<T>,
    [a, b]: [&T::Input<'py>; 2],
    out: Option<&Array<'py>>,
) -> PyResult<Object<'py>> {
    let py = first.py();
    if let (1, Some(a), Some(b)) = (first.ndim(), T::in_order(a), T::in_order(b)) {
        let len = convolver.output_len(a.len(), b.len()).map_err(exception)?;
        return output(py, &[len], out, |out| {
            run::<T, _>(py, a.len() + b.len(), || convolver.convolve_into(a, b, out))
        });
    }
    let (a, b) = (&T::view(a), &T::view(b));
    let shape = convolver.output_shape(a.shape(), b.shape()).map_err(exception)?;
    output(py, &shape, out, |out| {
        run::<T, _>(py, a.len().max(b.len()).max(out.len()), || {
            convolver.convolve_nd_into(a, b, &mut shaped(&shape, out))
        })
    })
}

/// The convolution, unless the operands need Python's help first.
#[pyfunction]
#[pyo3(signature = (a, b, arguments, out=None))]
pub fn product<'py>(
    a: &Object<'py>,
    b: &Object<'py>,
    arguments: Arguments,
    out: Option<&Array<'py>>,
) -> PyResult<Option<Object<'py>>> {
    let (py, Some([x, y])) = (a.py(), shortcuts::arrays(a, b)?) else { return Ok(None) };
    match with_type_of!(&x, T => with_convolver::<T, _>([&x, &y], arguments, |convolver, a, b| convolve(&x, convolver, [a, b], out)))
    {
        // Integers in lists have no size of their own.
        Err(error) if error.is_instance_of::<PyOverflowError>(py) && !x.is(a) && !y.is(b) => Ok(None),
        result => result,
    }
}

/// The bound on the error of [`product`].
#[pyfunction]
pub fn error_bound(py: Python, a: &Array, b: &Array, arguments: Arguments) -> PyResult<Option<f64>> {
    with_type_of!(a, T => with_convolver::<T, _>([a, b], arguments, |convolver, a, b| {
        let (a, b) = (&T::view(a), &T::view(b));
        run::<T, _>(py, a.len().max(b.len()), || convolver.error_bound_nd(a, b))
    }))
}

/// The fields of Python's `Explanation`.
type Fields = (String, String, Option<usize>, Vec<u64>, bool, String);

/// How [`product`] would work.
#[pyfunction]
pub fn explain(py: Python, a: &Array, b: &Array, arguments: Arguments) -> PyResult<Option<Fields>> {
    let explanation: PyResult<_> = with_type_of!(a, T => with_convolver::<T, _>([a, b], arguments, |convolver, a, b| {
        let (a, b) = (&T::view(a), &T::view(b));
        run::<T, _>(py, a.len().max(b.len()), || convolver.explain_nd(a, b))
    }));
    Ok(explanation?.map(|it| {
        let [backend, algorithm] =
            [format!("{:?}", it.backend), format!("{:?}", it.algorithm)].map(|name| name.to_lowercase());
        (backend, algorithm, it.transform_len, it.primes, it.has_estimate, it.simd.to_string())
    }))
}

/// The shape of the result, for elements of any type. It checks all the arguments.
#[pyfunction]
pub fn output_shape(a: Vec<usize>, b: Vec<usize>, arguments: Arguments) -> PyResult<Vec<usize>> {
    Settings::parse(arguments, &a)?.output_shape(&a, &b)
}

/// For each axis that is convolved: its number, its boundary, the start of its window in the full result, and its length.
#[pyfunction]
pub fn spans(a: Vec<usize>, b: Vec<usize>, arguments: Arguments) -> PyResult<Vec<Span>> {
    let settings = Settings::parse(arguments, &a)?;
    settings.output_shape(&a, &b).map(|shape| settings.spans(&a, &b, &shape))
}
