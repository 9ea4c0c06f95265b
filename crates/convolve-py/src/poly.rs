//! Polynomials and series, on contiguous arrays of `uint64`.

use convolve::poly;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::exception;

/// The results of the call of this name. `len` and `exponent` are for those that take them.
#[pyfunction]
pub fn polynomials<'py>(
    py: Python<'py>,
    name: &str,
    operands: Vec<PyReadonlyArray1<u64>>,
    modulus: u64,
    len: usize,
    exponent: u64,
) -> PyResult<Vec<Bound<'py, PyArray1<u64>>>> {
    let operands = operands.iter().map(PyReadonlyArray1::as_slice).collect::<Result<Vec<_>, _>>()?;
    let results = py.detach(|| {
        let result = match (name, &operands[..]) {
            ("inverse", [series]) => poly::inverse_mod(series, len, modulus),
            ("log", [series]) => poly::log_mod(series, len, modulus),
            ("exp", [series]) => poly::exp_mod(series, len, modulus),
            ("sqrt", [series]) => poly::sqrt_mod(series, len, modulus),
            ("power", [series]) => poly::power_mod(series, exponent, len, modulus),
            ("product", factors) => poly::product_mod(factors, modulus),
            ("evaluate", [coefficients, points]) => poly::evaluate_mod(coefficients, points, modulus),
            ("interpolate", [points, values]) => poly::interpolate_mod(points, values, modulus),
            ("divide", [a, b]) => {
                return Some(poly::divide_mod(a, b, modulus).map(|(quotient, rest)| vec![quotient, rest]));
            }
            _ => return None,
        };
        Some(result.map(|only| vec![only]))
    });
    let results = results.ok_or_else(|| PyValueError::new_err(format!("there is no such call: {name}")))?;
    Ok(results.map_err(exception)?.into_iter().map(|terms| PyArray1::from_vec(py, terms)).collect())
}
