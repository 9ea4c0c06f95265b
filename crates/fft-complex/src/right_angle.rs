//! Real products at half the length.
//!
//! `x²ⁿ + 1 = (xⁿ − i)(xⁿ + i)`, and the two residues of a real polynomial are
//! conjugate, so one of them says everything. Modulo `xⁿ − i` the low half of
//! the coefficients are the real parts and the high half the imaginary parts:
//! there is nothing to compute on the way in or out.

use num_complex::Complex;
use transform_core::backend::{PackedRing, Packing};
use transform_core::product::Wrap;
use transform_core::simd::Floats;

use crate::Float;
use crate::packed::PackedComplexes;

/// With clockwise roots, the blocks of the second layer are `xⁿ − 1`, `xⁿ + 1`, `xⁿ + i` and this.
const X_TO_THE_N_MINUS_I: usize = 3;

pub(crate) struct RightAngle;

impl<F: Float, S: Floats<Scalar = F>> Packing<PackedComplexes<S>> for RightAngle {
    type Element = F;
    const PARTS: usize = 2;

    fn start(wrap: Wrap) -> Option<usize> {
        (wrap == Wrap::Negacyclic).then_some(X_TO_THE_N_MINUS_I)
    }

    fn zero(_: &PackedComplexes<S>) -> F {
        F::zero()
    }

    #[inline]
    fn vectors(memory: &[F]) -> &[Complex<S::Vector>] {
        bytemuck::cast_slice(memory)
    }

    #[inline]
    fn vectors_mut(memory: &mut [F]) -> &mut [Complex<S::Vector>] {
        bytemuck::cast_slice_mut(memory)
    }

    /// Reals are loaded as they lie, not in the order of complex numbers.
    #[inline(always)]
    fn element_in(lane: usize) -> usize {
        S::zipped_lane(lane)
    }

    #[inline(always)]
    fn pack(ring: &PackedComplexes<S>, elements: &[F], part: usize, vector: &mut Complex<S::Vector>) {
        if part == 0 {
            vector.re = ring.simd.load(elements);
            vector.im = ring.zero().im;
        } else {
            vector.im = ring.simd.load(elements);
        }
    }

    #[inline(always)]
    fn unpack(ring: &PackedComplexes<S>, vector: Complex<S::Vector>, part: usize, elements: &mut [F]) {
        ring.simd.store(if part == 0 { vector.re } else { vector.im }, elements);
    }
}
