//! Whole products so short that they are summed with no plan.

use super::algebra::{SHORT_SIGNAL, needs_no_plan};
use super::sample::all_finite;
use super::vectorized::Vectorized;
use crate::SimdLevel;
use crate::algorithms::direct::{SHORT, longer_first, with_few_taps};

/// See [`Strategy::unplanned`](crate::elements::strategy::Strategy::unplanned). Gives up if an output is not finite.
#[inline]
pub fn unplanned<T: Vectorized>(a: &[T], b: &[T], out: &mut [T], level: SimdLevel) -> bool {
    let [signal, taps] = longer_first(a, b);
    let (n, m) = (signal.len(), taps.len());
    if n <= SHORT / T::PARTS && with_few_taps(signal, taps, out, T::zero(), |sum, x, y| sum + x * y, |sum| sum) {
        return all_finite(out);
    }
    n <= SHORT_SIGNAL && needs_no_plan::<T>(level, n, m) && T::direct(level, signal, taps, 0, out)
}
