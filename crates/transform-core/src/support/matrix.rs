//! The columns of equal rows that lie one after another.
//!
//! A slice for each row would take a register and a check for each, and a pass has up to sixteen.
#![allow(unsafe_code)]

use super::unrolled::unrolled;

/// One of the `matrix.len() / ROWS` columns.
#[inline(always)]
pub(crate) fn read_column<V: Copy, const ROWS: usize>(matrix: &[V], column: usize) -> [V; ROWS] {
    let columns = matrix.len() / ROWS;
    assert!(column < columns);
    let mut values = [matrix[column]; ROWS];
    unrolled!(for row in 0..ROWS => {
        // SAFETY: the index is below `ROWS·columns`.
        values[row] = unsafe { *matrix.get_unchecked(row * columns + column) };
    });
    values
}

/// Overwrites such a column.
#[inline(always)]
pub(crate) fn write_column<V: Copy, const ROWS: usize>(matrix: &mut [V], column: usize, values: [V; ROWS]) {
    let columns = matrix.len() / ROWS;
    assert!(column < columns);
    unrolled!(for row in 0..ROWS => {
        // SAFETY: the index is below `ROWS·columns`.
        unsafe { *matrix.get_unchecked_mut(row * columns + column) = values[row] };
    });
}

/// One entry. Its checks are the same for all of a column whose rows are constants, so they are made once.
#[inline(always)]
pub(crate) fn entry<V>(matrix: &mut [V], [rows, columns]: [usize; 2], [row, column]: [usize; 2]) -> &mut V {
    assert!(row < rows && column < columns && rows.checked_mul(columns).is_some_and(|len| len <= matrix.len()));
    // SAFETY: the index is below `rows·columns`.
    unsafe { matrix.get_unchecked_mut(row * columns + column) }
}
