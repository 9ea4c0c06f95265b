//! The exception for each error.

use convolve::Error;
use pyo3::exceptions::{PyMemoryError, PyOverflowError, PyValueError};
use pyo3::{PyErr, import_exception};

import_exception!(numpy.exceptions, AxisError);

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Overflow { index, element } => {
            let dtype = element.replacen('i', "int", 1).replacen('u', "uint", 1);
            PyOverflowError::new_err(format!(
                "output {index} does not fit in {dtype}: give the inputs a wider type, or dtype=object for any size"
            ))
        }
        Error::OutOfMemory { .. } | Error::TooLong { .. } => PyMemoryError::new_err(error.to_string()),
        Error::NoSuchAxis { axis, axes } => AxisError::new_err((axis, axes)),
        _ => PyValueError::new_err(error.to_string()),
    }
}
