//! The pass between a real transform and the complex one of half its length.
//!
//! With the even samples as real parts and the odd ones as imaginary parts, values `k`
//! and `−k` of the complex transform hold the spectra of both. One butterfly joins those.

use num_complex::Complex;
use transform_core::backend::{Any, One, PackedRing, butterfly};
use transform_core::simd::Floats;

use crate::Float;
use crate::packed::PackedComplexes;

/// Mixes rows `k` and `−k` of `values`, for each `k` from 1, by `twiddles[k]` or, going back, its conjugate.
pub(crate) fn mix<F: Float, S: Floats<Scalar = F>, L: Floats<Scalar = F>>(
    (ring, one): (PackedComplexes<S>, PackedComplexes<L>),
    values: &mut [Complex<F>],
    stride: usize,
    twiddles: &[Complex<F>],
    back: bool,
) {
    let rows = if stride == 1 { values.len() } else { values.len() / stride };
    let (low, high) = values.split_at_mut(rows.div_ceil(2) * stride);
    let (middle, high) = high.split_at_mut(if rows.is_multiple_of(2) { stride } else { 0 });
    // The twiddle of the middle row is −1, which leaves it as its conjugate.
    middle.iter_mut().for_each(|value| value.im = -value.im);
    let (low, twiddles) = (&mut low[stride..], &twiddles[1..]);
    if stride == 1 {
        return match low.len() >= S::LANES {
            true => ring.vectorize(
                #[inline(always)]
                move |ring| along(ring, low, high, twiddles, back),
            ),
            false => along(&one, low, high, twiddles, back),
        };
    }
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            for ((low, high), &twiddle) in low.chunks_mut(stride).zip(high.rchunks_mut(stride)).zip(twiddles) {
                let whole = stride / S::LANES * S::LANES;
                across(ring, &mut low[..whole], &mut high[..whole], twiddle, back);
                across(&one, &mut low[whole..], &mut high[whole..], twiddle, back);
            }
        },
    );
}

/// Neighbouring values of one signal: none, or a vector of them at least.
#[inline(always)]
fn along<F: Float, S: Floats<Scalar = F>>(
    ring: &PackedComplexes<S>,
    low: &mut [Complex<F>],
    high: &mut [Complex<F>],
    twiddles: &[Complex<F>],
    back: bool,
) {
    let Some(last) = low.len().checked_sub(S::LANES) else { return };
    // The last vector overlaps the one before, so it is read first and written last.
    let [last_x, last_y] =
        joined(ring, ring.load(&low[last..]), reversed(ring, ring.load(high)), ring.load(&twiddles[last..]), back);
    let pairs = low.chunks_exact_mut(S::LANES).zip(high.rchunks_exact_mut(S::LANES));
    for ((low, high), twiddles) in pairs.zip(twiddles.chunks_exact(S::LANES)) {
        let [x, y] = joined(ring, ring.load(low), reversed(ring, ring.load(high)), ring.load(twiddles), back);
        ring.store(x, low);
        ring.store(reversed(ring, y), high);
    }
    ring.store(last_x, &mut low[last..]);
    ring.store(reversed(ring, last_y), high);
}

/// The same value of neighbouring signals.
#[inline(always)]
fn across<F: Float, S: Floats<Scalar = F>>(
    ring: &PackedComplexes<S>,
    low: &mut [Complex<F>],
    high: &mut [Complex<F>],
    twiddle: Complex<F>,
    back: bool,
) {
    for (low, high) in low.chunks_exact_mut(S::LANES).zip(high.chunks_exact_mut(S::LANES)) {
        let [x, y] = joined(ring, ring.load(low), ring.load(high), ring.splat(twiddle), back);
        ring.store(x, low);
        ring.store(y, high);
    }
}

#[inline(always)]
fn joined<F: Float, S: Floats<Scalar = F>>(
    ring: &PackedComplexes<S>,
    x: Complex<S::Vector>,
    y: Complex<S::Vector>,
    twiddle: Complex<S::Vector>,
    back: bool,
) -> [Complex<S::Vector>; 2] {
    // Halving first keeps the sums from overflowing.
    let half = F::nearest(0.5).into();
    let [even, odd] = butterfly(ring, [ring.scale(x, half), conjugate(ring, ring.scale(y, half))], One);
    let [x, y] = butterfly(ring, [even, odd], Any(if back { conjugate(ring, twiddle) } else { twiddle }));
    [x, conjugate(ring, y)]
}

#[inline(always)]
fn conjugate<F: Float, S: Floats<Scalar = F>>(ring: &PackedComplexes<S>, a: Complex<S::Vector>) -> Complex<S::Vector> {
    Complex::new(a.re, ring.simd.sub(ring.zero().im, a.im))
}

#[inline(always)]
fn reversed<F: Float, S: Floats<Scalar = F>>(ring: &PackedComplexes<S>, a: Complex<S::Vector>) -> Complex<S::Vector> {
    let parts = [a.re, a.im];
    let lanes: &[F] = bytemuck::cast_slice(&parts);
    Complex::new(
        ring.simd.build(
            #[inline(always)]
            |lane| lanes[S::LANES - 1 - lane],
        ),
        ring.simd.build(
            #[inline(always)]
            |lane| lanes[2 * S::LANES - 1 - lane],
        ),
    )
}
