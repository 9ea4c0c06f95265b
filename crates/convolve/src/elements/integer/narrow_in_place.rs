//! Sums modulo a number of 32 bits, for so few outputs that they would not repay [copies](super::narrow_direct).

use transform_core::simd::Words;

use super::narrow_sums::{NarrowModulus, NarrowSums};
use super::remainder::{Divisor, Sum};
use crate::algorithms::direct::{factors, suits_dot_products};
use crate::algorithms::stencil::Sums;
use crate::{SimdLevel, Word};

/// For several vectors of outputs, the most products of vectors that are faster where the inputs lie.
const FEW_VECTORS: usize = 32;
/// The same for sums that need no folding.
const FEW_UNFOLDED_VECTORS: usize = 512;
/// With no folding, one pass over so many taps takes as long as finishing a vector of outputs one by one.
const MANY_TAPS: usize = 96;

/// The best level up to `limit`: outputs that leave lanes of the widest vectors empty are finished one by one.
#[inline]
pub fn level(limit: SimdLevel, capacity: usize, taps: usize, outputs: usize) -> SimdLevel {
    let lanes = SimdLevel::Avx512.lanes(size_of::<u32>());
    let is_too_wide =
        limit == SimdLevel::Avx512 && outputs < lanes && !suits_dot_products(taps, outputs, lanes * 3 / 8);
    // Narrower vectors would have to go over the taps twice.
    let repays_width = 2 * outputs > lanes && (MANY_TAPS..=capacity).contains(&taps);
    if is_too_wide && !repays_width { SimdLevel::Avx2 } else { limit }
}

/// The outputs of `a·b` from `start` on, if this is the faster way. The `capacity` holds for the inputs as they lie.
#[inline]
pub fn direct<S: Words<Scalar = u32>, T: Word>(
    simd: S,
    (modulus, divisor): (&NarrowModulus, &Divisor),
    capacity: usize,
    [a, b]: [&[T]; 2],
    start: usize,
    out: &mut [T],
) -> bool {
    let (vectors, is_inside) = (out.len().div_ceil(S::LANES), start + 1 >= b.len() && start + out.len() <= a.len());
    let few = if capacity >= b.len() { FEW_UNFOLDED_VECTORS } else { FEW_VECTORS };
    let is_across = is_inside && (vectors == 1 || vectors.saturating_mul(b.len()) <= few);
    let is_along = suits_dot_products(b.len(), out.len(), S::LANES / 2);
    if !(is_across || is_along) {
        return false;
    }
    NarrowSums::with(
        simd,
        modulus,
        capacity,
        #[inline(always)]
        |sums| {
            if is_along {
                for (output, k) in out.iter_mut().zip(start..) {
                    *output = divisor.remainder(along_taps(sums, factors(a, b, k)));
                }
            } else {
                across_outputs(sums, divisor, &a[start + 1 - b.len()..], b, out);
            }
        },
    );
    true
}

/// The first outputs to which every tap adds, a vector at a time.
#[inline(always)]
fn across_outputs<S: Words<Scalar = u32>, T: Word>(
    sums: &NarrowSums<S, T>,
    divisor: &Divisor,
    signal: &[T],
    taps: &[T],
    out: &mut [T],
) {
    for vector in 0..out.len().div_ceil(S::LANES) {
        // The last vector may overlap the one before.
        let first = (vector * S::LANES).min(out.len().saturating_sub(S::LANES));
        // With fewer outputs than lanes, the signal may end before the vectors of the last few taps.
        let reached = (signal.len() + 1).saturating_sub(first + S::LANES).min(taps.len());
        let (mut sum, mut done) = (sums.zero(), 0);
        while done < reached {
            let end = reached.min(done.saturating_add(sums.capacity));
            let signal = &signal[first + done..first + end + S::LANES - 1];
            sum = if done > 0 { sums.folded(sum) } else { sum };
            for (window, &tap) in signal.windows(S::LANES).zip(taps[taps.len() - end..taps.len() - done].iter().rev()) {
                sum = sums.add_product(sum, sums.load(window), sums.tap(tap));
            }
            done = end;
        }
        if out.len() >= S::LANES {
            sums.store(sum, &mut out[first..]);
            continue;
        }
        let residues = [sums.residues(sums.simd.wide_halves(sum))];
        for (lane, (output, &residue)) in out.iter_mut().zip(bytemuck::cast_slice::<_, u32>(&residues)).enumerate() {
            *output = divisor.remainder(one_by_one(residue.into(), &signal[done + lane..], &taps[..taps.len() - done]));
        }
    }
}

/// `start` plus the products of the front of `a` with `b` backwards.
#[inline(always)]
fn one_by_one<T: Word>(start: u64, a: &[T], b: &[T]) -> Sum {
    a.iter().zip(b.iter().rev()).fold(Sum::of(start), |sum, (&x, &y)| sum.add_product(x, y))
}

/// A sum that is congruent to that of the products of `a` with `b` backwards.
#[inline(always)]
fn along_taps<S: Words<Scalar = u32>, T: Word>(sums: &NarrowSums<S, T>, [a, b]: [&[T]; 2]) -> Sum {
    let (s, left_over) = (sums.simd, a.len() % S::LANES);
    let (mut sum, run) = (sums.zero(), sums.capacity.saturating_mul(S::LANES));
    for (a, b) in a[left_over..].chunks(run).zip(b[..b.len() - left_over].rchunks(run)) {
        sum = sums.folded(sum);
        for (a, b) in a.chunks_exact(S::LANES).zip(b.rchunks_exact(S::LANES)) {
            let backwards = s.build(
                #[inline(always)]
                |lane| b[S::LANES - 1 - lane].into() as u32,
            );
            sum = sums.add_product(sum, sums.load(a), backwards);
        }
    }
    let mut lanes = 0;
    for &residue in bytemuck::cast_slice::<_, u32>(&[sums.residues(s.wide_halves(sum))]) {
        lanes += u64::from(residue);
    }
    one_by_one(lanes, &a[..left_over], b)
}
