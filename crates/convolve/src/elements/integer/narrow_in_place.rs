//! Sums modulo a number of 32 bits, for so few outputs that they would not repay [copies](super::narrow_direct).

use transform_core::simd::Words;

use super::narrow_sums::{NarrowModulus, NarrowSums};
use super::remainder::{Divisor, Sum};
use crate::Word;
use crate::algorithms::direct::{factors, suits_dot_products};
use crate::algorithms::stencil::Sums;

/// So few outputs would leave most of a block idle.
const FEW_OUTPUTS: usize = 4;
/// The most vectors of products that are faster to sum where the inputs lie.
const FEW_VECTORS: usize = 32;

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
    let is_inside = start + 1 >= b.len() && start + out.len() <= a.len() && out.len() >= S::LANES;
    if is_inside && out.len().div_ceil(S::LANES).saturating_mul(b.len()) <= FEW_VECTORS {
        NarrowSums::with(
            simd,
            modulus,
            capacity,
            #[inline(always)]
            |sums| across_outputs(sums, &a[start + 1 - b.len()..], b, out),
        );
    } else if suits_dot_products(b.len(), out.len(), FEW_OUTPUTS) {
        NarrowSums::with(
            simd,
            modulus,
            capacity,
            #[inline(always)]
            |sums| {
                for (output, k) in out.iter_mut().zip(start..) {
                    *output = divisor.remainder(along_taps(sums, factors(a, b, k)));
                }
            },
        );
    } else {
        return false;
    }
    true
}

/// The first outputs to which every tap adds, a vector at a time.
#[inline(always)]
fn across_outputs<S: Words<Scalar = u32>, T: Word>(sums: &NarrowSums<S, T>, signal: &[T], taps: &[T], out: &mut [T]) {
    for vector in 0..out.len().div_ceil(S::LANES) {
        // The last vector may overlap the one before.
        let first = (vector * S::LANES).min(out.len() - S::LANES);
        let (mut sum, mut room) = (sums.zero(), sums.capacity);
        for (window, &tap) in signal[first..].windows(S::LANES).zip(taps.iter().rev()) {
            if room == 0 {
                (sum, room) = (sums.folded(sum), sums.capacity);
            }
            (sum, room) = (sums.add_product(sum, sums.load(window), sums.tap(tap)), room - 1);
        }
        sums.store(sum, &mut out[first..]);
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
