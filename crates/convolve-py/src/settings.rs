//! The options of a call.

use convolve::{Boundary, Convolver, Method, Mode};
use num_bigint::BigInt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::errors::{AxisError, exception};
use crate::numbers::{Number, Object};
use crate::threads::thread_limit;

/// `mode`, `method`, `axes`, `boundary`, `window`, `modulus`, `correlate` and `period`, as the user gave them.
pub type Arguments<'py> =
    (Object<'py>, Object<'py>, Object<'py>, Object<'py>, Object<'py>, Option<BigInt>, bool, Object<'py>);

/// An axis, the name of its boundary, where its outputs start in the full result, and how many they are.
pub type Span = (usize, &'static str, usize, usize);

/// The last two are given their periods later.
const MODES: [(&str, Mode); 5] = [
    ("full", Mode::Full),
    ("same", Mode::Same),
    ("valid", Mode::Valid),
    ("cyclic", Mode::Cyclic(0)),
    ("negacyclic", Mode::Negacyclic(0)),
];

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

/// An option for all the axes that are convolved, or for each.
#[derive(Clone, PartialEq)]
enum PerAxis<T> {
    All(T),
    Each(Vec<T>),
}

impl<T: Copy> PerAxis<T> {
    /// `is_one` tells an option from a sequence of them.
    fn parse(given: &Object, is_one: bool, parse: impl Fn(&Object) -> PyResult<T>) -> PyResult<Self> {
        match (!is_one).then(|| given.extract::<Vec<Object>>()) {
            Some(Ok(each)) => each.iter().map(parse).collect::<PyResult<_>>().map(Self::Each),
            _ => parse(given).map(Self::All),
        }
    }

    fn get(&self, place: usize) -> T {
        match self {
            Self::All(option) => *option,
            Self::Each(options) => options[place],
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct Settings {
    mode: PerAxis<Mode>,
    method: Method,
    axes: Option<Vec<usize>>,
    boundary: PerAxis<Boundary>,
    modulus: Option<BigInt>,
    correlate: bool,
    threads: usize,
}

fn convolved(axes: &Option<Vec<usize>>, ndim: usize) -> Vec<usize> {
    axes.clone().unwrap_or_else(|| (0..ndim).collect())
}

impl Settings {
    /// For a first input of this shape.
    pub fn parse(arguments: Arguments, shape: &[usize]) -> PyResult<Self> {
        let (mode, method, axes, boundary, window, modulus, correlate, period) = arguments;
        let axes = if axes.is_none() { None } else { Some(parse_axes(&axes, shape.len())?) };
        let mode = named("mode", &mode, &MODES)?;
        let wrapped = |period| if mode == Mode::Cyclic(0) { Mode::Cyclic(period) } else { Mode::Negacyclic(period) };
        let mode = match (mode, window.is_none(), period.is_none()) {
            (Mode::Cyclic(_) | Mode::Negacyclic(_), true, true) => {
                let period = |&axis: &usize| wrapped(shape.get(axis).map_or(1, |&len| len.max(1)));
                PerAxis::Each(convolved(&axes, shape.len()).iter().map(period).collect())
            }
            (Mode::Cyclic(_) | Mode::Negacyclic(_), true, false) => {
                PerAxis::parse(&period, false, |period| parse_period(period).map(wrapped))?
            }
            (mode, true, true) => PerAxis::All(mode),
            (Mode::Full, false, true) => {
                let is_one = window.get_item(0).is_ok_and(|first| first.extract::<BigInt>().is_ok());
                PerAxis::parse(&window, is_one, parse_window)?
            }
            (_, false, _) if mode != Mode::Full => {
                return Err(PyValueError::new_err("a window takes the place of a mode: give one or the other"));
            }
            _ => return Err(PyValueError::new_err("a period needs the mode 'cyclic' or 'negacyclic'")),
        };
        let is_one = boundary.is_instance_of::<PyString>();
        Ok(Self {
            mode,
            method: named("method", &method, &METHODS)?,
            axes,
            boundary: PerAxis::parse(&boundary, is_one, |name| named("boundary", name, &BOUNDARIES))?,
            modulus,
            correlate,
            threads: thread_limit(),
        })
    }

    /// For inputs that are not empty, and the shape of their result.
    pub fn spans(&self, a: &[usize], b: &[usize], out: &[usize]) -> Vec<Span> {
        let span = |(place, axis): (usize, usize)| {
            let start = match self.mode.get(place) {
                Mode::Same => b[axis].saturating_sub(1) / 2,
                Mode::Valid => a[axis].min(b[axis]).saturating_sub(1),
                Mode::Window { start, .. } => start,
                _ => 0,
            };
            let boundary = BOUNDARIES.iter().find(|(_, boundary)| *boundary == self.boundary.get(place));
            (axis, boundary.map_or("zero", |(name, _)| name), start, out[axis])
        };
        convolved(&self.axes, a.len()).into_iter().enumerate().map(span).collect()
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
        let convolver = match &self.mode {
            PerAxis::All(mode) => convolver.with_mode(*mode),
            PerAxis::Each(modes) => convolver.with_modes(modes),
        };
        let convolver = match &self.boundary {
            PerAxis::All(boundary) => convolver.with_boundary(*boundary),
            PerAxis::Each(boundaries) => convolver.with_boundaries(boundaries),
        };
        let convolver = convolver.with_method(self.method).with_correlation(self.correlate).with_threads(self.threads);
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

fn parse_period(period: &Object) -> PyResult<usize> {
    let Ok(whole) = period.extract::<BigInt>() else {
        return Err(PyTypeError::new_err(format!("period must be an integer, or one for each axis, not {period:?}")));
    };
    let period = usize::try_from(&whole).ok().filter(|period| (1..=isize::MAX as usize).contains(period));
    period.ok_or_else(|| PyValueError::new_err(format!("period must be a length of at least 1, not {whole}")))
}

fn parse_window(window: &Bound<PyAny>) -> PyResult<Mode> {
    if window.is_none() {
        return Ok(Mode::Full);
    }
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
