//! A few outputs, as dot products whose vectors run along the taps.

use transform_core::simd::Floats;

use super::sample::Sample;
use super::sums::FloatSums;
use crate::algorithms::direct::dot;

/// So few outputs would leave most of a block idle.
const FEW_OUTPUTS: usize = 24;
/// Taps that are summed in one go, and stay in cache for all the outputs.
const RUN: usize = 1024;
/// Runs that are summed before they join the total.
const RECENT: usize = 32;

/// Whether this is the faster way. A vector must hold a whole sample.
#[inline]
pub fn suits<T: Sample, S: Floats>(taps: usize, outputs: usize) -> bool {
    dot::suits(taps, outputs, FEW_OUTPUTS.min((3 * S::LANES - 1) / T::PARTS.pow(2)))
        // Beyond a dozen outputs, it takes more taps to repay adding up the lanes of each.
        && 2 * outputs * outputs <= taps
}

/// The outputs of `a·b` from `start` on.
#[inline(never)]
pub fn run<T: Sample, S: Floats<Scalar = T::Real>>(simd: S, a: &[T], b: &[T], start: usize, out: &mut [T]) {
    let reach = (start + 1).saturating_sub(a.len())..b.len().min(start + out.len());
    // One long sum would lose more than a transform does, so recent runs are summed apart.
    let mut recent = [T::zero(); FEW_OUTPUTS];
    out.fill(T::zero());
    simd.vectorize(
        #[inline(always)]
        || {
            for (first, count) in reach.clone().step_by(RUN).zip(1_usize..) {
                let end = reach.end.min(first + RUN);
                for ((total, recent), k) in out.iter_mut().zip(&mut recent).zip(start..) {
                    if (first..end + a.len() - 1).contains(&k) {
                        let (taps, k) = (&b[first..end], k - first);
                        // Eight vectors of sums hide the latency of a multiply-add.
                        let part = match const { T::PARTS == 1 } {
                            true => dot::output::<_, 8>(&FloatSums::<S, T, 1>::new(simd), a, taps, k),
                            false => dot::output::<_, 4>(&FloatSums::<S, T, 2>::new(simd), a, taps, k),
                        };
                        *recent = *recent + part;
                    }
                    if count.is_multiple_of(RECENT) || end == reach.end {
                        *total = *total + std::mem::take(recent);
                    }
                }
            }
        },
    );
}
