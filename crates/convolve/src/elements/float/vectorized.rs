//! The vector code of each kind of sample, at the level that is asked for.

use fft_complex::{complex_multiplier, real_multiplier};
use transform_core::dispatch;
use transform_core::product::Multiplier;
use transform_core::simd::Simd;

use super::accuracy::scan::{Scan, VectorScan};
use super::sample::Sample;
use super::{direct, few_taps, stencil};
use crate::algorithms::stencil::Stencil;
use crate::{Complex, SimdLevel};

/// A sample's vector arithmetic.
pub trait Vectorized: Sample {
    /// The same kind of sample in `f64`.
    type Wide: Vectorized<Wide = Self::Wide>;
    const HAS_WIDER: bool = size_of::<Self::Wide>() > size_of::<Self>();
    /// The time of a term in the sums of sequences at AVX2, where it is out of proportion to the bytes.
    const AVX2_TERM_NANOS: f32;
    /// With so many taps, direct sums are taken at AVX2. The short blocks that so few taps ask for take longer than their cost suggests.
    const AVX2_DIRECT_TAPS: usize;

    fn multiplier(level: SimdLevel) -> Box<dyn Multiplier<Self>>;
    fn scan(level: SimdLevel) -> Box<dyn Scan<Self>>;
    /// The outputs of `a·b` from `start` on. Says whether the outputs are finite.
    fn direct(level: SimdLevel, a: &[Self], b: &[Self], start: usize, out: &mut [Self]) -> bool;
    /// See [`few_taps::run`].
    fn few_taps(level: SimdLevel, signal: &[Self], taps: &[Self], out: &mut [Self]) -> bool;
    /// Says whether the sum of the outputs is finite.
    fn stencil(level: SimdLevel, stencil: &Stencil<Self>, out: &mut [Self]) -> bool;
}

macro_rules! vectorized {
    ($($sample:ty: $wide:ty, $multiplier:path, $nanos:literal ns, $taps:literal taps;)*) => {$(
        impl Vectorized for $sample {
            type Wide = $wide;
            const AVX2_TERM_NANOS: f32 = $nanos;
            const AVX2_DIRECT_TAPS: usize = $taps;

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
            #[cfg_attr(not(debug_assertions), inline)]
            fn few_taps(level: SimdLevel, signal: &[Self], taps: &[Self], out: &mut [Self]) -> bool {
                dispatch!(few_taps::narrowed(level), simd => few_taps::run(simd.of::<Self::Real>(), signal, taps, out))
            }
            // Inline, so that it is compiled only if arrays are.
            #[inline]
            fn stencil(level: SimdLevel, stencil: &Stencil<Self>, out: &mut [Self]) -> bool {
                dispatch!(level, simd => stencil::run(simd.of::<Self::Real>(), stencil, out))
            }
        }
    )*};
}
vectorized! {
    f32: f64, real_multiplier, 0.016 ns, 64 taps;
    f64: f64, real_multiplier, 0.032 ns, 0 taps;
    Complex<f32>: Complex<f64>, complex_multiplier, 0.064 ns, 28 taps;
    Complex<f64>: Complex<f64>, complex_multiplier, 0.128 ns, 28 taps;
}
