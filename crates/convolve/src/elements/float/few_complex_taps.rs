//! The whole product of a short complex signal and a few taps, with the two parts of a sum in one register.

use std::cell::Cell;
use std::hint::black_box;

use num_traits::{Float, Zero};
use transform_core::simd::Simd;

use super::sample::Sample;
use crate::Complex;
use crate::algorithms::direct::with_few_taps;

/// Says whether it wrote the outputs, and their sum is finite.
#[inline(always)]
pub fn run<T: Sample, S: Simd>(simd: S, signal: &[T], taps: &[T], out: &mut [T]) -> bool {
    simd.vectorize(
        #[inline(always)]
        move || {
            filter::<T::Real, S>(
                bytemuck::cast_slice(signal),
                bytemuck::cast_slice(taps),
                bytemuck::cast_slice_mut(out),
            )
        },
    )
}

/// `x·t = x.re·t + x.im·(i·t)`, which is the same work on both parts.
#[inline(always)]
fn filter<F: Float, S: Simd>(signal: &[Complex<F>], taps: &[Complex<F>], out: &mut [Complex<F>]) -> bool {
    // The compiler would make a known sign into a subtraction, in one part alone.
    let (signs, total) = (black_box(Complex::new(-F::one(), F::one())), Cell::new(Complex::<F>::zero()));
    let turned = |tap: Complex<F>| Complex::new(tap.im * signs.re, tap.re * signs.im);
    let is_written = with_few_taps(
        signal,
        taps,
        out,
        Complex::zero(),
        #[inline(always)]
        |sum, x, tap| add_multiple::<F, S>(add_multiple::<F, S>(sum, x.re, tap), x.im, turned(tap)),
        #[inline(always)]
        |sum| {
            total.set(total.get() + sum);
            sum
        },
    );
    is_written && (total.get().re + total.get().im).is_finite()
}

#[inline(always)]
fn add_multiple<F: Float, S: Simd>(sum: Complex<F>, x: F, y: Complex<F>) -> Complex<F> {
    if S::FUSED { Complex::new(x.mul_add(y.re, sum.re), x.mul_add(y.im, sum.im)) } else { sum + y.scale(x) }
}
