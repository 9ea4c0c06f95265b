//! The element types, and how their arrays come in and go out.

use convolve::{Complex, Convolver, Element, Error};
use ndarray::{ArrayD, ArrayViewD};
use num_bigint::BigInt;
use numpy::prelude::*;
use numpy::{PyArrayDyn, PyUntypedArray};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use transform_core::support::allocate;

use crate::errors::exception;
use crate::memory::{Readable, filled};

pub type Array<'py> = Bound<'py, PyUntypedArray>;
pub type Object<'py> = Bound<'py, PyAny>;

/// `$body` with `$T` as the type of an array's elements, or `Ok(None)` if we have no arithmetic for it.
macro_rules! with_type_of {
    ($array:expr, $T:ident => $body:expr) => {
        $crate::numbers::with_type_of!($array, $T => $body;
            (b'f', 8) f64, (b'f', 4) f32, (b'c', 16) convolve::Complex<f64>, (b'c', 8) convolve::Complex<f32>,
            (b'i', 8) i64, (b'i', 4) i32, (b'i', 2) i16, (b'i', 1) i8,
            (b'u', 8) u64, (b'u', 4) u32, (b'u', 2) u16, (b'u', 1) u8, (b'O', _) num_bigint::BigInt)
    };
    ($array:expr, $T:ident => $body:expr; $($kind_and_size:tt $number:ty),*) => {
        match $crate::numbers::kind_and_size($array) {
            $($kind_and_size => {
                type $T = $number;
                $body
            })*
            _ => Ok(None),
        }
    };
}
pub(crate) use with_type_of;

pub fn kind_and_size(array: &Array) -> (u8, usize) {
    let dtype = array.dtype();
    (dtype.kind(), dtype.itemsize())
}

/// Has `fill` write the outputs: into `out` if there is one, or else into a new array.
pub fn output<'py, T: Number>(
    py: Python<'py>,
    shape: &[usize],
    out: Option<&Array<'py>>,
    fill: impl FnOnce(&mut [T]) -> PyResult<()>,
) -> PyResult<Object<'py>> {
    match out {
        Some(out) if out.shape() == shape => T::output_into(out, fill),
        Some(out) => Err(exception(Error::ShapeMismatch { expected: shape.into(), found: out.shape().into() })),
        None => T::output(py, shape, fill),
    }
}

pub trait Number: Element + Default {
    /// Keeps the elements alive while they are viewed.
    type Input<'py>;

    /// `None` if the elements are not all of this type.
    fn input<'py>(array: &Array<'py>) -> PyResult<Option<Self::Input<'py>>>;

    fn view<'a>(input: &'a Self::Input<'_>) -> ArrayViewD<'a, Self>;

    /// The elements, if they lie in row-major order with no gap. That is quicker than a view.
    fn in_order<'a>(input: &'a Self::Input<'_>) -> Option<&'a [Self]>;

    /// A new array, whose elements `fill` writes in row-major order.
    fn output<'py>(
        py: Python<'py>,
        shape: &[usize],
        fill: impl FnOnce(&mut [Self]) -> PyResult<()>,
    ) -> PyResult<Object<'py>>;

    /// The same, but into an array of this type and shape, in row-major order, that shares no memory with an input.
    fn output_into<'py>(out: &Array<'py>, _fill: impl FnOnce(&mut [Self]) -> PyResult<()>) -> PyResult<Object<'py>> {
        Err(PyTypeError::new_err(format!("cannot write in place to {}", out.dtype())))
    }

    fn modulo(_modulus: &BigInt) -> convolve::Result<Convolver<Self>> {
        Err(Error::Unsupported { what: "this modulus with this type" })
    }
}

macro_rules! numbers {
    ($($number:ty { $($more:tt)* })*) => {$(
        impl Number for $number {
            type Input<'py> = Readable<'py, Self>;

            fn input<'py>(array: &Array<'py>) -> PyResult<Option<Self::Input<'py>>> {
                Readable::new(array)
            }
            fn view<'a>(input: &'a Self::Input<'_>) -> ArrayViewD<'a, Self> {
                input.view()
            }
            fn in_order<'a>(input: &'a Self::Input<'_>) -> Option<&'a [Self]> {
                input.in_order()
            }
            fn output<'py>(py: Python<'py>, shape: &[usize], fill: impl FnOnce(&mut [Self]) -> PyResult<()>) -> PyResult<Object<'py>> {
                filled(py, shape, fill)
            }
            fn output_into<'py>(out: &Array<'py>, fill: impl FnOnce(&mut [Self]) -> PyResult<()>) -> PyResult<Object<'py>> {
                fill(out.cast::<PyArrayDyn<Self>>()?.try_readwrite()?.as_slice_mut()?).map(|()| out.clone().into_any())
            }
            $($more)*
        }
    )*};
}

macro_rules! modulo_a_word {
    () => {
        fn modulo(modulus: &BigInt) -> convolve::Result<Convolver<Self>> {
            if *modulus == BigInt::from(Self::MAX) + 1 {
                return Ok(Convolver::wrapping());
            }
            Convolver::modulo(
                modulus.try_into().map_err(|_| Error::Unsupported { what: "this modulus with this type" })?,
            )
        }
    };
}

numbers! {
    f32 {} f64 {} Complex<f32> {} Complex<f64> {}
    i8 {} i16 {} i32 {} i64 {} u8 {} u16 {}
    u32 { modulo_a_word!(); }
    u64 { modulo_a_word!(); }
}

impl Number for BigInt {
    type Input<'py> = ArrayD<Self>;

    fn input(array: &Array) -> PyResult<Option<ArrayD<Self>>> {
        if kind_and_size(array).0 != b'O' {
            return Ok(None);
        }
        let mut integers = allocate(array.len()).map_err(exception)?;
        for element in array.call_method0("ravel")?.try_iter()? {
            let Ok(integer) = element?.extract() else { return Ok(None) };
            integers.push(integer);
        }
        Ok(ArrayD::from_shape_vec(array.shape(), integers).ok())
    }

    fn view<'a>(input: &'a ArrayD<Self>) -> ArrayViewD<'a, Self> {
        input.view()
    }

    fn in_order<'a>(input: &'a Self::Input<'_>) -> Option<&'a [Self]> {
        input.as_slice()
    }

    fn output<'py>(
        py: Python<'py>,
        shape: &[usize],
        fill: impl FnOnce(&mut [Self]) -> PyResult<()>,
    ) -> PyResult<Object<'py>> {
        let len = shape.iter().product();
        let mut integers = allocate(len).map_err(exception)?;
        integers.resize(len, Self::ZERO);
        fill(&mut integers)?;
        let flat = py.import("numpy")?.call_method1("fromiter", (PyList::new(py, integers)?, "O", len))?;
        flat.call_method1("reshape", (PyTuple::new(py, shape)?,))
    }

    fn modulo(modulus: &BigInt) -> convolve::Result<Convolver<Self>> {
        Convolver::modulo(modulus.clone())
    }
}
