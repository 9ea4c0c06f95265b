//! Finds whether a real kernel is a row times a column, to within the rounding of its own direct sums.
//!
//! With `m` taps, those may be off by `m·u` of their terms. Two passes take only `rows + columns` roundings, so
//! the factors may miss each tap by the rest. No tap changes its sign or becomes zero, so NaN and infinities fall alike.

use super::bound::unit;
use super::sample::{Sample, exponent_of, reals, reals_mut, times_two_to, to_f64, two_to};
use crate::Float;

/// Factors that miss by more roundings than this would cost accuracy that direct sums have in practice.
const MOST_ROUNDINGS: usize = 256;

/// See [`Separator::factor`](crate::algorithms::direct::stencil::Separator::factor).
pub fn factor<T: Sample>(taps: &[T], [width, height]: [usize; 2], factors: &mut [T]) -> bool {
    let (taps, rows) = (reals(taps), taps.len() / width);
    // Checking a tap takes up to two roundings itself.
    let Some(roundings) = taps.len().checked_sub(rows + width + 3) else { return false };
    let tolerance = roundings.min(MOST_ROUNDINGS) as f64 * unit::<T>();
    let tap = |row: usize, column: usize| to_f64(taps[(row / height * width + column) * height + row % height]);
    let Some(first) = taps.iter().position(|tap| !num_traits::Zero::is_zero(tap)) else { return false };

    // Dividing by the least tap of a row keeps small integers exact.
    let pivot_row = first / (width * height) * height + first % height;
    let sizes = (0..width).map(|column| (tap(pivot_row, column).abs(), column)).filter(|&(size, _)| size > 0.0);
    let Some((least, pivot)) = sizes.clone().min_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
    // The second pass must not magnify what underflows in the first.
    let shift = exponent_of(sizes.fold(least, |peak, (size, _)| peak.max(size)) / least) + 1;
    let (down, along) = reals_mut(factors)[..rows + width].split_at_mut(rows);
    for (column, factor) in along.iter_mut().enumerate() {
        *factor = Float::nearest(times_two_to(tap(pivot_row, column) / tap(pivot_row, pivot), -shift));
    }
    // Nearer the end of the range, the check would underflow.
    let faint = two_to(2 * T::PRECISION + T::MIN_EXPONENT);
    down.iter_mut().enumerate().all(|(row, factor)| {
        *factor = Float::nearest(times_two_to(tap(row, pivot), shift));
        let first = (row / height * width) * height + row % height;
        along.iter().zip(taps[first..].iter().step_by(height)).all(|(&other, &tap)| {
            let ([x, y], tap) = ([*factor, other].map(to_f64), to_f64(tap));
            if tap == 0.0 {
                (x == 0.0 || y == 0.0) && x * y == 0.0
            } else {
                tap.abs() > faint && (x * y - tap).abs() <= tolerance * tap.abs()
            }
        })
    })
}
