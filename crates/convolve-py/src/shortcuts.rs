//! The commonest conversions, over which Python would take longer than a short product does.
//!
//! They give what `_operands.py` would.

use numpy::prelude::*;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList};

use crate::memory::filled;
use crate::numbers::{Array, Object, kind_and_size};

/// Arrays for two operands, if each is one already or a flat list, and they have one number of axes.
pub fn arrays<'py>(a: &Object<'py>, b: &Object<'py>) -> PyResult<Option<[Array<'py>; 2]>> {
    let Some(a) = array(a) else { return Ok(None) };
    let Some(b) = array(b).filter(|b| b.ndim() == a.ndim()) else { return Ok(None) };
    let doubles =
        |array: Array<'py>| array.call_method1(intern!(array.py(), "astype"), (numpy::dtype::<f64>(array.py()),));
    Ok(Some(match (kind_and_size(&a), kind_and_size(&b)) {
        ((b'f', 8), (b'i' | b'u', _) | (b'f', 4)) => [a, doubles(b)?.cast_into()?],
        ((b'i' | b'u', _) | (b'f', 4), (b'f', 8)) => [doubles(a)?.cast_into()?, b],
        _ => [a, b],
    }))
}

/// A subclass is left to Python, since its meaning may be more than its elements.
fn array<'py>(object: &Object<'py>) -> Option<Array<'py>> {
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

fn from_list<'py, T: numpy::Element + Copy>(
    list: &Bound<'py, PyList>,
    number: impl Fn(Object) -> PyResult<T>,
) -> Option<Array<'py>> {
    let fill = |out: &mut [T]| {
        (0..out.len()).try_for_each(|index| number(list.get_item(index)?).map(|value| out[index] = value))
    };
    filled(list.py(), &[list.len()], fill).ok()?.cast_into().ok()
}
