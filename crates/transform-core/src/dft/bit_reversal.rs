//! Bit reversal: the permutation between sorted and unsorted values.

use crate::interface::transformer::{Direction, Order};
use crate::pass::transpose::reversed;
use crate::{Error, Result};

/// Swaps each element with the one whose index has the same bits in reverse order.
///
/// ```
/// let mut data = [0, 1, 2, 3, 4, 5, 6, 7];
/// transform_core::bit_reverse(&mut data)?;
/// assert_eq!(data, [0, 4, 2, 6, 1, 5, 3, 7]);
/// # Ok::<(), transform_core::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::NotPowerOfTwo`].
pub fn bit_reverse<T>(data: &mut [T]) -> Result<()> {
    let bits = log_len(data.len())?;
    for index in 0..data.len() {
        let partner = reversed(index, bits);
        if index < partner {
            data.swap(index, partner);
        }
    }
    Ok(())
}

/// Runs `transform`, whose values are in natural order, as if they were in the order of `direction`.
#[inline(always)]
pub(super) fn in_order_of<T>(direction: Direction, signal: &mut [T], transform: impl FnOnce(&mut [T])) -> Result<()> {
    if direction == Direction::Inverse(Order::BitReversed) {
        bit_reverse(signal)?;
    }
    transform(signal);
    if direction == Direction::Forward(Order::BitReversed) { bit_reverse(signal) } else { Ok(()) }
}

pub(super) fn log_len(len: usize) -> Result<u32> {
    if len.is_power_of_two() { Ok(len.ilog2()) } else { Err(Error::NotPowerOfTwo { len }) }
}
