//! Results in NumPy's binary format.

use std::io::{self, Write};

use npyz::{AutoSerialize, WriteOptions, WriterBuilder};
use num_traits::ToPrimitive;

use crate::values::{Array, Values};

pub fn write(writer: &mut dyn Write, array: &Array) -> io::Result<()> {
    let shape: Vec<u64> = array.shape.iter().map(|&len| len as u64).collect();
    match &array.values {
        Values::Residues(values, _) => integers(writer, &shape, values),
        Values::Integers(values) => integers(writer, &shape, values),
        Values::Big(values) | Values::WideResidues(values, _) => integers(writer, &shape, values),
        Values::Reals(values) => items(writer, &shape, values.iter().copied()),
        Values::Complex(values) => items(writer, &shape, values.iter().copied()),
    }
}

/// As `int64` if they fit, and otherwise as `uint64`.
fn integers(writer: &mut dyn Write, shape: &[u64], values: &[impl ToPrimitive]) -> io::Result<()> {
    if values.iter().all(|value| value.to_i64().is_some()) {
        items(writer, shape, values.iter().filter_map(ToPrimitive::to_i64))
    } else if values.iter().all(|value| value.to_u64().is_some()) {
        items(writer, shape, values.iter().filter_map(ToPrimitive::to_u64))
    } else {
        Err(io::Error::other("the exact integers do not fit in the 64 bits of .npy; write them to a text file"))
    }
}

fn items<T: AutoSerialize>(writer: &mut dyn Write, shape: &[u64], items: impl Iterator<Item = T>) -> io::Result<()> {
    let mut file = WriteOptions::new().default_dtype().shape(shape).writer(writer).begin_nd()?;
    file.extend(items)?;
    file.finish()
}
