//! The options of a call.

use convolve::{Boundary, Convolver, Method, Mode};
use num_bigint::BigInt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::errors::{AxisError, exception};
use crate::numbers::Number;
use crate::threads::thread_limit;

/// `mode`, `method`, `axes`, `boundary`, `window`, `modulus` and `correlate`, as the user gave them.
pub type Arguments<'py> = (
    Bound<'py, PyAny>,
    Bound<'py, PyAny>,
    Bound<'py, PyAny>,
    Bound<'py, PyAny>,
    Bound<'py, PyAny>,
    Option<BigInt>,
    bool,
);

const MODES: [(&str, Mode); 3] = [("full", Mode::Full), ("same", Mode::Same), ("valid", Mode::Valid)];

const METHODS: [(&str, Method); 5] = [
    ("auto", Method::Auto),
    ("direct", Method::Direct),
    ("transform", Method::Transform),
    ("fft", Method::Transform),
    ("exact", Method::Exact),
];

const BOUNDARIES: [(&str, Boundary); 5] = [
    ("zero", Boundary::Zero),
    ("reflect", Boundary::Reflect),
    ("mirror", Boundary::Mirror),
    ("nearest", Boundary::Nearest),
    ("wrap", Boundary::Wrap),
];

#[derive(Clone, PartialEq)]
pub struct Settings {
    mode: Mode,
    method: Method,
    axes: Option<Vec<usize>>,
    boundary: Boundary,
    modulus: Option<BigInt>,
    correlate: bool,
    threads: usize,
}

impl Settings {
    /// For inputs of `ndim` axes.
    pub fn parse(arguments: Arguments, ndim: usize) -> PyResult<Self> {
        let (mode, method, axes, boundary, window, modulus, correlate) = arguments;
        let mode = match named("mode", &mode, &MODES)? {
            mode if window.is_none() => mode,
            Mode::Full => parse_window(&window)?,
            _ => return Err(PyValueError::new_err("a window takes the place of a mode: give one or the other")),
        };
        Ok(Self {
            mode,
            method: named("method", &method, &METHODS)?,
            axes: if axes.is_none() { None } else { Some(parse_axes(&axes, ndim)?) },
            boundary: named("boundary", &boundary, &BOUNDARIES)?,
            modulus,
            correlate,
            threads: thread_limit(),
        })
    }

    pub fn convolver<T: Number>(&self) -> convolve::Result<Convolver<T>> {
        let convolver = self.modulus.as_ref().map_or_else(|| Ok(Convolver::new()), T::modulo)?;
        Ok(self.applied_to(convolver))
    }

    /// Whether a convolver with these settings can be given the `other` ones.
    pub fn can_become(&self, other: &Self) -> bool {
        self.modulus == other.modulus && self.axes.is_some() == other.axes.is_some()
    }

    pub fn applied_to<T: Clone>(&self, convolver: Convolver<T>) -> Convolver<T> {
        let convolver = convolver.with_mode(self.mode).with_method(self.method).with_boundary(self.boundary);
        let convolver = convolver.with_correlation(self.correlate).with_threads(self.threads);
        match &self.axes {
            Some(axes) => convolver.with_axes(axes),
            None => convolver,
        }
    }

    pub fn output_shape(&self, a: &[usize], b: &[usize]) -> PyResult<Vec<usize>> {
        self.applied_to(Convolver::<f64>::new()).output_shape(a, b).map_err(exception)
    }
}

fn named<T: Copy>(what: &str, name: &Bound<PyAny>, known: &[(&str, T)]) -> PyResult<T> {
    let found = name.extract::<&str>().ok().and_then(|name| known.iter().find(|(known, _)| *known == name));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<_> = known.iter().map(|(name, _)| format!("'{name}'")).collect();
        PyValueError::new_err(format!("{what} must be one of {}, not {name:?}", names.join(", ")))
    })
}

fn parse_window(window: &Bound<PyAny>) -> PyResult<Mode> {
    let Ok([start, end]) = window.extract::<[BigInt; 2]>() else {
        return Err(PyTypeError::new_err(format!("window must be two integers (start, end), not {window:?}")));
    };
    match (usize::try_from(&start), usize::try_from(&end - &start)) {
        (Ok(start), Ok(len)) => Ok(Mode::Window { start, len }),
        _ => {
            Err(PyValueError::new_err(format!("window must have 0 <= start <= end <= the full length, not {window:?}")))
        }
    }
}

fn parse_axes(axes: &Bound<PyAny>, ndim: usize) -> PyResult<Vec<usize>> {
    let Ok(listed) = axes.extract::<Vec<isize>>().or_else(|_| axes.extract().map(|axis| vec![axis])) else {
        return Err(PyTypeError::new_err(format!("axes must be an integer or a sequence of integers, not {axes:?}")));
    };
    let from_start = |axis| usize::try_from(axis).ok().or(ndim.checked_add_signed(axis));
    listed.into_iter().map(|axis| from_start(axis).ok_or_else(|| AxisError::new_err((axis, ndim)))).collect()
}
