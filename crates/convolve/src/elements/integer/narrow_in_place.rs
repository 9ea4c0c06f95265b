//! Sums modulo a number of 32 bits, for so few outputs that they would not repay [copies](super::narrow_direct).

use transform_core::simd::Words;

use super::narrow_sums::{NarrowModulus, NarrowSums};
use crate::algorithms::direct::{factors, suits_dot_products};
use crate::algorithms::stencil::Sums;
use crate::{SimdLevel, Word};
use ntt_mod::reduction::{Divisor, Sum};

/// For several vectors of outputs, the most products of vectors that are faster where the inputs lie.
const FEW_VECTORS: usize = 32;
/// The same for sums that need no folding.
const FEW_UNFOLDED_VECTORS: usize = 512;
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
                across_outputs(sums, &a[start + 1 - b.len()..], b, out);
            }
        },
    );
    true
}

/// The first outputs to which every tap adds, a vector at a time.
#[inline(always)]
fn across_outputs<S: Words<Scalar = u32>, T: Word>(sums: &NarrowSums<S, T>, signal: &[T], taps: &[T], out: &mut [T]) {
    if out.len() >= S::LANES {
        for vector in 0..out.len().div_ceil(S::LANES) {
            // The last vector may overlap the one before.
            let first = (vector * S::LANES).min(out.len() - S::LANES);
            sums.store(add_taps(sums, sums.zero(), &signal[first..], taps), &mut out[first..]);
        }
        return;
    }
    // The signal may end before the vectors of the first few taps, so those read a padded copy.
    let (unreached, reached) = taps.split_at((taps.len() + S::LANES - 1).saturating_sub(signal.len()).min(taps.len()));
    let (mut padded, rest) = ([T::default(); 2 * MOST_LANES], &signal[reached.len()..taps.len() + out.len() - 1]);
    padded[..rest.len()].copy_from_slice(rest);
    let sum = add_taps(sums, sums.zero(), signal, reached);
    sums.store(add_taps(sums, sums.folded(sum), &padded, unreached), &mut padded);
    out.copy_from_slice(&padded[..out.len()]);
}

/// Adds the first valid outputs of `signal·taps` to a folded sum.
#[inline(always)]
fn add_taps<S: Words<Scalar = u32>, T: Word>(
    sums: &NarrowSums<S, T>,
    mut sum: S::Wide,
    mut signal: &[T],
    mut taps: &[T],
) -> S::Wide {
    loop {
        let (earlier, now) = taps.split_at(taps.len().saturating_sub(sums.capacity));
        for (window, &tap) in signal.windows(S::LANES).zip(now.iter().rev()) {
            sum = sums.add_product(sum, sums.load(window), sums.tap(tap));
        }
        if earlier.is_empty() {
            return sum;
        }
        (sum, signal, taps) = (sums.folded(sum), &signal[now.len()..], earlier);
    }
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
