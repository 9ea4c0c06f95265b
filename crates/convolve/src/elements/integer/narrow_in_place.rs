//! Sums modulo a number of 32 bits, for so few outputs that they would not repay [copies](super::narrow_direct).

use transform_core::simd::Words;

use super::narrow_sums::{NarrowModulus, NarrowSums};
use crate::algorithms::direct::{MulAcc, factors, fir, suits_dot_products};
use crate::{SimdLevel, Word};
use ntt_mod::reduction::{Divisor, Sum};

/// The most lanes in a vector.
const MOST_LANES: usize = 16;

/// The best level up to `limit`. Narrower vectors are faster, where one holds all the outputs.
#[inline]
pub fn level(limit: SimdLevel, taps: usize, outputs: usize) -> SimdLevel {
    let is_too_wide = 2 * outputs <= MOST_LANES && !suits_dot_products(taps, outputs, MOST_LANES / 3);
    if limit == SimdLevel::Avx512 && is_too_wide { SimdLevel::Avx2 } else { limit }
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
    let is_across = out.len() <= S::LANES && start + 1 >= b.len() && start + out.len() <= a.len();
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
                fir::run::<_, 1, MOST_LANES>(sums, a, b, start, out);
            }
        },
    );
    true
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
    a[..left_over].iter().zip(b.iter().rev()).fold(Sum::of(lanes), |sum, (&x, &y)| sum.add_product(x, y))
}
