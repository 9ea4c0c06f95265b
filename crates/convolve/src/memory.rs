//! Vectors whose allocation can fail without an abort.

pub use transform_core::support::allocate;

use crate::Result;

/// `vec![value; len]`, or an error.
pub fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>> {
    let mut vector = allocate(len)?;
    vector.resize(len, value);
    Ok(vector)
}

/// `items.collect()`, or an error.
pub fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut vector = allocate(items.len())?;
    vector.extend(items);
    Ok(vector)
}

/// Empties `scratch` and makes room in it for `len` elements.
pub fn make_room<T>(scratch: &mut Vec<T>, len: usize) -> Result<()> {
    scratch.clear();
    if scratch.capacity() < len {
        *scratch = Vec::new();
        *scratch = allocate(len)?;
    }
    Ok(())
}
