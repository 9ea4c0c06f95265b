//! Numbers as text that reads back the same.

use std::io::{self, Write};

use convolve::Complex;
use num_bigint::BigInt;

use crate::values::{Array, Values, with_vector};

const CHUNK_BYTES: usize = 1 << 16;

/// A sequence has `separator` between its values. A matrix has a line for each row, and `in_row` between those.
pub fn write(writer: &mut dyn Write, array: &Array, separator: u8, in_row: u8) -> io::Result<()> {
    let mut text = Vec::with_capacity(2 * CHUNK_BYTES);
    with_vector!(&array.values, values => match array.shape[..] {
        [] | [_] => {
            for (index, value) in values.iter().enumerate() {
                if index > 0 {
                    text.push(separator);
                }
                value.print(&mut text);
                drain(writer, &mut text)?;
            }
        }
        _ => rows(writer, &mut text, values, &array.shape, in_row)?,
    });
    // A judge expects its one line even if that is empty.
    if array.values.count() > 0 || separator != b'\n' {
        text.push(b'\n');
    }
    writer.write_all(&text)
}

#[inline]
fn drain(writer: &mut dyn Write, text: &mut Vec<u8>) -> io::Result<()> {
    if text.len() >= CHUNK_BYTES {
        writer.write_all(text)?;
        text.clear();
    }
    Ok(())
}

/// A line for each row. With more than two axes, brackets keep the shape.
fn rows<T: Print>(
    writer: &mut dyn Write,
    text: &mut Vec<u8>,
    values: &[T],
    shape: &[usize],
    in_row: u8,
) -> io::Result<()> {
    let mut list_lens: Vec<usize> = (0..shape.len()).map(|axis| shape[axis..].iter().product()).collect();
    let row_len = shape[shape.len() - 1];
    if shape.len() == 2 {
        list_lens.clear();
    }
    let lists_at = |index: usize| list_lens.iter().filter(|&&len| index.is_multiple_of(len)).count();
    for (index, value) in values.iter().enumerate() {
        if index > 0 {
            text.push(if index % row_len == 0 { b'\n' } else { in_row });
        }
        text.extend(std::iter::repeat_n(b'[', lists_at(index)));
        value.print(text);
        text.extend(std::iter::repeat_n(b']', lists_at(index + 1)));
        drain(writer, text)?;
    }
    Ok(())
}

trait Print {
    fn print(&self, text: &mut Vec<u8>);
}

impl Print for u64 {
    #[inline]
    fn print(&self, text: &mut Vec<u8>) {
        text.extend_from_slice(itoa::Buffer::new().format(*self).as_bytes());
    }
}

impl Print for i128 {
    fn print(&self, text: &mut Vec<u8>) {
        text.extend_from_slice(itoa::Buffer::new().format(*self).as_bytes());
    }
}

impl Print for BigInt {
    fn print(&self, text: &mut Vec<u8>) {
        crate::radix::print(self, text);
    }
}

impl Print for f64 {
    fn print(&self, text: &mut Vec<u8>) {
        let mut buffer = ryu::Buffer::new();
        let shortest = match buffer.format(*self) {
            "NaN" => "nan",
            // `-0` would read back as the integer 0.
            "-0.0" => "-0.0",
            other => other.strip_suffix(".0").unwrap_or(other),
        };
        text.extend_from_slice(shortest.as_bytes());
    }
}

impl Print for Complex<f64> {
    fn print(&self, text: &mut Vec<u8>) {
        self.re.print(text);
        if self.im.is_sign_positive() || self.im.is_nan() {
            text.push(b'+');
        }
        self.im.print(text);
        text.push(b'j');
    }
}
