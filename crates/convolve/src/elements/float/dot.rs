//! A few outputs, as dot products whose vectors run along the taps.

use num_traits::Zero;
use transform_core::simd::Floats;

use super::sample::{Sample, reals};
use crate::algorithms::direct::suits_dot_products;

/// So few outputs would leave most of a block idle.
const FEW_OUTPUTS: usize = 24;
/// Taps that are summed in one go, and stay in cache for all the outputs.
const RUN: usize = 1024;
/// Runs that are summed before they join the total.
const RECENT: usize = 32;
/// Enough independent sums to hide the latency of a multiply-add.
const SUMS: usize = 8;

/// Whether this is the faster way. A vector must hold a whole sample.
#[inline]
pub fn suits<T: Sample, S: Floats>(taps: usize, outputs: usize) -> bool {
    suits_dot_products(taps, outputs, FEW_OUTPUTS.min((3 * S::LANES - 1) / T::PARTS.pow(2)))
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
                    let taps = (k + 1).saturating_sub(a.len()).max(first)..(k + 1).min(end);
                    if !taps.is_empty() {
                        *recent = *recent + dot(simd, &a[k + 1 - taps.end..k + 1 - taps.start], &b[taps]);
                    }
                    if count.is_multiple_of(RECENT) || end == reach.end {
                        *total = *total + std::mem::take(recent);
                    }
                }
            }
        },
    );
}

/// The sum of the products of `a` with `b` backwards. They are equally long.
#[inline(always)]
fn dot<T: Sample, S: Floats<Scalar = T::Real>>(s: S, a: &[T], b: &[T]) -> T {
    let (left_over, group) = (a.len() % (S::LANES / T::PARTS), SUMS / T::PARTS * S::LANES);
    let (signal, taps) = (reals(&a[left_over..]), reals(&b[..a.len() - left_over]));
    let (signal, taps) = (signal.chunks_exact(group), taps.rchunks_exact(group));
    let mut sums = [s.splat(Zero::zero()); SUMS];
    for (signal, taps) in signal.remainder().chunks_exact(S::LANES).zip(taps.remainder().rchunks_exact(S::LANES)) {
        add_products::<T, S>(s, &mut sums, signal, taps);
    }
    for (signal, taps) in signal.zip(taps) {
        for vector in 0..SUMS / T::PARTS {
            let (signal, taps) = (&signal[vector * S::LANES..], &taps[group - (vector + 1) * S::LANES..]);
            add_products::<T, S>(s, &mut sums[vector * T::PARTS..], signal, taps);
        }
    }
    for half in [4, 2, 1] {
        for index in 0..if half < T::PARTS { 0 } else { half } {
            sums[index] = s.add(sums[index], sums[index + half]);
        }
    }
    let total = |sum: S::Vector| bytemuck::cast_slice(&[sum]).iter().fold(T::zero(), |total, &lane| total + lane);
    let sum = match *reals(&[total(sums[0]), total(sums[T::PARTS - 1])]) {
        [re_re, im_im, re_im, im_re] => bytemuck::cast_slice(&[re_re - im_im, re_im + im_re])[0],
        _ => total(sums[0]),
    };
    a[..left_over].iter().zip(b.iter().rev()).fold(sum, |sum, (&x, &y)| sum + x * y)
}

/// Multiplies a vector of `signal` by one of `taps` backwards. A second sum takes them with their parts swapped.
#[inline(always)]
fn add_products<T: Sample, S: Floats<Scalar = T::Real>>(
    s: S,
    sums: &mut [S::Vector],
    signal: &[T::Real],
    taps: &[T::Real],
) {
    let (signal, taps) = (s.load(signal), [s.load(taps)]);
    let taps: &[T::Real] = bytemuck::cast_slice(&taps);
    for (part, sum) in sums[..T::PARTS].iter_mut().enumerate() {
        let backwards = s.build(
            #[inline(always)]
            |lane| taps[lane ^ (S::LANES - T::PARTS) ^ part],
        );
        *sum = s.mul_add(signal, backwards, *sum);
    }
}
