//! Direct sums of floats: the choice of a loop, and whether the outputs are finite.

use transform_core::simd::Floats;

use super::sample::{Sample, all_finite};
use super::sums::{FloatSums, RUN, with_sums};
use super::{dot, spread};
use crate::SimdLevel;
use crate::algorithms::costs::{COMPLEXES, DirectCost, REALS, at_level};
use crate::algorithms::direct::stencil::{self, Stencil};
use crate::algorithms::direct::{SHORT, fir, scalar};

#[inline]
pub fn cost<T: Sample>(level: SimdLevel) -> DirectCost {
    let (sums, overhang) = if T::PARTS == 1 { (&REALS, [64.0, 64.0, 16.0]) } else { (&COMPLEXES, [64.0, 16.0, 16.0]) };
    let cost = DirectCost::of(sums, level).times(size_of::<T::Real>() as f32 / 8.0);
    // Short filters of whole numbers are then exact on every CPU.
    let short_taps = if T::PARTS == 1 { SHORT } else { 0 };
    DirectCost { overhang: at_level(overhang, level), short_taps, ..cost }
}

/// The most roundings that a term goes through: long sums are cascaded, in runs of at most 256 products and then 32 sums.
pub fn depth(taps: usize) -> usize {
    taps.min(320 + taps / (RUN * RUN * RUN))
}

/// The outputs of `a·b` from `start` on. Says whether they are finite.
/// `ROOM` holds four of the widest vectors.
pub fn run<T: Sample, S: Floats<Scalar = T::Real>, const ROOM: usize>(
    simd: S,
    a: &[T],
    b: &[T],
    start: usize,
    out: &mut [T],
) -> bool {
    if const { T::PARTS <= S::LANES } && dot::suits::<T, S>(b.len(), out.len()) {
        dot::run(simd, a, b, start, out);
        return all_finite(out);
    }
    // Narrower vectors have too few registers to spread the signal.
    let is_finite = if const { T::PARTS == 1 && size_of::<S::Vector>() == 64 }
        && spread::suits::<S>(a.len(), b.len(), start..start + out.len())
    {
        spread::run(simd, a, b, start, out)
    } else {
        simd.vectorize(
            #[inline(always)]
            || {
                with_sums!(simd: S, T, |sums, VECTORS| {
                    fir::run::<_, VECTORS, ROOM>(sums, a, b, start, out);
                    sums.is_finite()
                })
            },
        )
    };
    is_finite || all_finite(out) || !all_finite(b) && mend_ends(a, b, start, out)
}

#[inline(never)]
fn one_by_one<T: Sample>(a: &[T], b: &[T], start: usize, out: &mut [T]) -> bool {
    scalar::sequence([a, b], start, out, T::zero(), |sum, x, y| sum + x * y, |sum| sum);
    all_finite(out)
}

/// A tap that is not finite makes NaN of the zeros beyond the ends of `a`. Sums those outputs
/// again without them, and says whether all are finite now.
#[cold]
fn mend_ends<T: Sample>(a: &[T], b: &[T], start: usize, out: &mut [T]) -> bool {
    for (output, k) in out.iter_mut().zip(start..) {
        if !(b.len() - 1..a.len()).contains(&k) && !all_finite(&[*output]) {
            one_by_one(a, b, k, std::slice::from_mut(output));
        }
    }
    all_finite(out)
}

/// The outputs in a vector of a stencil.
pub fn stencil_width<T: Sample>(level: SimdLevel) -> usize {
    level.lanes(size_of::<T::Real>()).div_ceil(T::PARTS)
}

/// The outputs of a stencil. Says whether they are finite.
pub fn by_stencil<T: Sample, S: Floats<Scalar = T::Real>>(simd: S, stencil: &Stencil<T>, out: &mut [T]) -> bool {
    #[inline(always)]
    fn run<T: Sample, S: Floats<Scalar = T::Real>, const SUMS: usize, const VECTORS: usize>(
        simd: S,
        stencil: &Stencil<T>,
        out: &mut [T],
    ) -> bool {
        let sums = FloatSums::<S, T, SUMS>::new(simd);
        stencil::run::<_, VECTORS>(&sums, stencil, out);
        sums.is_finite() || (0..stencil.rows).all(|row| all_finite(&out[row * stencil.out_pitch..][..stencil.len]))
    }
    simd.vectorize(
        #[inline(always)]
        move || {
            // Twelve sums, three taps and a load fill sixteen registers. A complex tap or load takes two.
            if const { T::PARTS > S::LANES } {
                run::<T, S, 2, 1>(simd, stencil, out)
            } else if const { T::PARTS == 2 && matches!(S::LEVEL, SimdLevel::Avx2) } {
                run::<T, S, 1, 1>(simd, stencil, out)
            } else {
                run::<T, S, 1, 2>(simd, stencil, out)
            }
        },
    )
}
