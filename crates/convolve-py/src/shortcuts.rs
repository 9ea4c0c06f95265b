//! The commonest conversions, over which Python would take longer than a short product does.
//!
//! They give what `_operands.py` would.

use numpy::prelude::*;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyFloat, PyInt, PyList};

use crate::memory::filled;
use crate::numbers::{Array, Object, kind_and_size};

/// Arrays for two operands, if each is one already or a flat list, and they have one number of axes.
pub fn arrays<'py>(a: &Object<'py>, b: &Object<'py>) -> PyResult<Option<[Array<'py>; 2]>> {
    let Some(a) = array(a) else { return Ok(None) };
    let Some(b) = array(b).filter(|b| b.ndim() == a.ndim()) else { return Ok(None) };
    let [first, second] = [&a, &b].map(kind_and_size);
    let is_number = |(kind, _)| b"iufc".contains(&kind);
    // With `uint64`, NumPy would make floats of integers.
    if first == second || ![first, second].into_iter().all(is_number) || [first, second].contains(&(b'u', 8)) {
        return Ok(Some([a, b]));
    }
    static PROMOTE_TYPES: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let py = a.py();
    let dtype = PROMOTE_TYPES.import(py, "numpy", "promote_types")?.call1((a.dtype(), b.dtype()))?;
    let promoted = |array: Array<'py>| match array.dtype().is(&dtype) {
        true => PyResult::Ok(array),
        false => Ok(array.call_method1(intern!(py, "astype"), (&dtype,))?.cast_into()?),
    };
    Ok(Some([promoted(a)?, promoted(b)?]))
}

/// A subclass is left to Python, since its meaning may be more than its elements.
pub fn array<'py>(object: &Object<'py>) -> Option<Array<'py>> {
    if let Ok(array) = object.cast_exact() {
        return Some(array.clone());
    }
    let list = object.cast_exact::<PyList>().ok()?;
    if list.get_item(0).ok()?.is_exact_instance_of::<PyFloat>() {
        from_list(list, |item| Ok(item.cast_exact::<PyFloat>()?.value()))
    } else {
        from_list(list, |item| item.cast_exact::<PyInt>()?.extract::<i64>())
    }
}

fn from_list<'py, T: numpy::Element + bytemuck::Pod>(
    list: &Bound<'py, PyList>,
    number: impl Fn(Object) -> PyResult<T>,
) -> Option<Array<'py>> {
    let fill = |out: &mut [T]| {
        (0..out.len()).try_for_each(|index| number(list.get_item(index)?).map(|value| out[index] = value))
    };
    filled(list.py(), &[list.len()], fill).ok()?.cast_into().ok()
}
