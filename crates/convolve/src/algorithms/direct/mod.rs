//! Convolution as sums of products.
//!
//! An element supplies a vector multiply-accumulate, as a [`MulAcc`], or has a [`lanewise`] one made of its scalars.
//! [`fir`] runs it along a sequence, [`dot`] along the taps of one output, and [`stencil`] over rows.
//! What has no vectors goes by [`scalar`].

pub mod dot;
pub mod fir;
pub mod lanewise;
mod mul_acc;
pub mod pieces;
pub mod scalar;
pub mod stencil;

use transform_core::dispatch;
use transform_core::simd::Simd;

pub use self::mul_acc::MulAcc;
pub use self::scalar::{FEW_TAPS, with_few_taps};
use crate::SimdLevel;

/// Runs `work` with the instructions of `level` enabled, for the compiler to
/// vectorise. `work` must be `#[inline(always)]`; it is told whether multiply-add is fused.
#[inline(always)]
pub fn vectorized<R>(level: SimdLevel, work: impl FnOnce(bool) -> R) -> R {
    #[inline(always)]
    fn with<S: Simd, R>(simd: S, work: impl FnOnce(bool) -> R) -> R {
        simd.vectorize(
            #[inline(always)]
            move || work(S::FUSED),
        )
    }
    dispatch!(level, simd => with(simd, work))
}

/// The parts of the inputs whose dot product, with the second backwards, is output `k` of `a·b`.
#[inline(always)]
pub fn factors<'a, T>(a: &'a [T], b: &'a [T], k: usize) -> [&'a [T]; 2] {
    let (low, high) = ((k + 1).saturating_sub(b.len()), a.len().min(k + 1));
    [&a[low..high], &b[k + 1 - high..k + 1 - low]]
}

/// The pairs whose products make up that output.
#[inline(always)]
pub fn terms<'a, T: Copy>(a: &'a [T], b: &'a [T], k: usize) -> impl Iterator<Item = (T, T)> + 'a {
    let [a, b] = factors(a, b, k);
    // A zip with a reversed iterator would have three branches in each step.
    let b = &b[..a.len()];
    (0..a.len()).map(move |index| (a[index], b[a.len() - 1 - index]))
}

/// The most terms in a short input.
pub const SHORT: usize = 32;

/// The signal and the taps of a whole product, in the order that sums are fastest in.
#[inline(always)]
pub fn longer_first<'a, T>(a: &'a [T], b: &'a [T]) -> [&'a [T]; 2] {
    if a.len() >= b.len() { [a, b] } else { [b, a] }
}
