//! The memory of NumPy's arrays, as slices and views.
//!
//! rust-numpy's safe forms keep a table of borrows, which takes longer than a short convolution
//! and cannot see Python's own writes. Its constructors panic where NumPy raises `MemoryError`.
#![allow(unsafe_code)]

use bytemuck::Pod;
use ndarray::ArrayViewD;
use numpy::npyffi::npy_intp;
use numpy::prelude::*;
use numpy::{Element, PY_ARRAY_API, PyArrayDyn, PyUntypedArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The most axes that rust-numpy can view.
const MOST_AXES: usize = 32;

/// An array whose elements are aligned, and a whole number of elements apart.
pub struct Readable<'py, T>(Bound<'py, PyArrayDyn<T>>);

impl<'py, T: Element> Readable<'py, T> {
    /// The array itself if it can be, else a copy. `None` if it does not hold `T`s in the machine's byte order.
    pub fn new(array: &Bound<'py, PyUntypedArray>) -> PyResult<Option<Self>> {
        let Ok(typed) = array.cast::<PyArrayDyn<T>>() else { return Ok(None) };
        if array.ndim() > MOST_AXES {
            return Err(PyValueError::new_err(format!("an array has {} axes, and may have {MOST_AXES}", array.ndim())));
        }
        let has_whole_strides = array.strides().iter().all(|stride| stride % size_of::<T>() as isize == 0);
        Ok(Some(Self(if typed.data().is_aligned() && has_whole_strides {
            typed.clone()
        } else {
            typed.cast_array(false)?
        })))
    }

    /// The elements, if they lie in row-major order with no gap.
    pub fn in_order(&self) -> Option<&[T]> {
        // SAFETY: the reference keeps the memory alive. We write only to arrays that share none with an
        // input, and as with NumPy's own functions, other threads must leave the inputs of a call alone.
        self.0.is_c_contiguous().then(|| unsafe { self.0.as_slice() }.ok())?
    }

    pub fn view(&self) -> ArrayViewD<'_, T> {
        // SAFETY: as above, and `new` has checked the layout.
        unsafe { self.0.as_array() }
    }
}

/// A new array of numbers, whose elements `fill` writes in row-major order.
pub fn filled<'py, T: Element + Pod>(
    py: Python<'py>,
    shape: &[usize],
    fill: impl FnOnce(&mut [T]) -> PyResult<()>,
) -> PyResult<Bound<'py, PyAny>> {
    let (lengths, dtype) = (shape.as_ptr().cast::<npy_intp>().cast_mut(), T::get_dtype(py).into_dtype_ptr());
    // SAFETY: NumPy only reads the lengths, and refuses any that is too large. It takes our reference
    // to the type, and gives a new array of it, or null with an exception set.
    let array = unsafe {
        let array = PY_ARRAY_API.PyArray_Zeros(py, shape.len() as _, lengths, dtype, 0);
        Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked::<PyArrayDyn<T>>()
    };
    // SAFETY: nobody else has the array, and its bytes are zeros, which are a `T`.
    fill(unsafe { array.as_slice_mut() }?)?;
    Ok(array.into_any())
}
