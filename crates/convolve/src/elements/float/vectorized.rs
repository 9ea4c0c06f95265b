//! The vector code of each kind of sample, at the level that is asked for.

use fft_complex::{complex_multiplier, real_multiplier};
use transform_core::dispatch;
use transform_core::product::Multiplier;
use transform_core::simd::Simd;

use super::accuracy::scan::{Scan, VectorScan};
use super::direct;
use super::sample::Sample;
use crate::algorithms::direct::stencil::Stencil;
use crate::{Complex, SimdLevel};

/// A sample's vector arithmetic.
pub trait Vectorized: Sample {
    /// The same kind of sample in `f64`.
    type Wide: Vectorized<Wide = Self::Wide>;
    const HAS_WIDER: bool = size_of::<Self::Wide>() > size_of::<Self>();

    fn multiplier(level: SimdLevel) -> Box<dyn Multiplier<Self>>;
    fn scan(level: SimdLevel) -> Box<dyn Scan<Self>>;
    /// The outputs of `a·b` from `start` on. Says whether the outputs are finite.
    fn direct(level: SimdLevel, a: &[Self], b: &[Self], start: usize, out: &mut [Self]) -> bool;
    /// Says whether the outputs are finite.
    fn stencil(level: SimdLevel, stencil: &Stencil<Self>, out: &mut [Self]) -> bool;
}

macro_rules! vectorized {
    ($($sample:ty: $wide:ty, $multiplier:path;)*) => {$(
        impl Vectorized for $sample {
            type Wide = $wide;

            #[cfg_attr(not(debug_assertions), inline)]
            fn multiplier(level: SimdLevel) -> Box<dyn Multiplier<Self>> {
                $multiplier(level)
            }
            #[cfg_attr(not(debug_assertions), inline)]
            fn scan(level: SimdLevel) -> Box<dyn Scan<Self>> {
                dispatch!(level, simd => Box::new(VectorScan::new(simd.of::<Self::Real>())) as _)
            }
            #[cfg_attr(not(debug_assertions), inline)]
            fn direct(level: SimdLevel, a: &[Self], b: &[Self], start: usize, out: &mut [Self]) -> bool {
                dispatch!(level, simd => direct::run::<_, _, { 256 / size_of::<Self>() }>(simd.of::<Self::Real>(), a, b, start, out))
            }
            // Inline, so that it is compiled only if arrays are.
            #[inline]
            fn stencil(level: SimdLevel, stencil: &Stencil<Self>, out: &mut [Self]) -> bool {
                dispatch!(level, simd => direct::by_stencil(simd.of::<Self::Real>(), stencil, out))
            }
        }
    )*};
}
vectorized! {
    f32: f64, real_multiplier;
    f64: f64, real_multiplier;
    Complex<f32>: Complex<f64>, complex_multiplier;
    Complex<f64>: Complex<f64>, complex_multiplier;
}
