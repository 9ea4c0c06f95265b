//! The two float types, and the choice of instruction set for each.

use bytemuck::Pod;
use num_complex::Complex;
use transform_core::backend::{self, FirstSplit, Lines, Multiplier, Subtree, Transformer, is_smooth};
#[cfg(target_arch = "x86_64")]
use transform_core::simd::{Avx2, HalfAvx2};
use transform_core::simd::{Portable, Simd};
use transform_core::{Result, SimdLevel, dispatch};

use crate::lanes::ComplexLanes;
use crate::mirror;
use crate::precise::Precise;
use crate::real::Halves;

/// `f32` or `f64`. No other type can implement this.
///
/// ```
/// use fft_complex::{Float, UnitRoots};
/// use transform_core::{Plan, Result};
///
/// fn plan<F: Float>(len: usize) -> Result<Plan<UnitRoots<F>>> {
///     Plan::new(UnitRoots::new(), len)
/// }
/// assert_eq!(plan::<f32>(64)?.len(), plan::<f64>(64)?.len());
/// # Ok::<(), transform_core::Error>(())
/// ```
pub trait Float: num_traits::Float + Default + Pod + Send + Sync + Backends {}

/// Not generic, so that a debug build compiles the butterflies here and not in the caller.
pub trait Backends: Sized {
    #[doc(hidden)]
    fn nearest(x: f64) -> Self;
    #[doc(hidden)]
    fn transformer(lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<Complex<Self>>>>>;
    #[doc(hidden)]
    fn subtree_transformer(
        subtree: &Subtree<Precise>,
        clockwise: bool,
        level: SimdLevel,
    ) -> Result<Box<dyn Transformer<Complex<Self>>>>;
    #[doc(hidden)]
    fn complex_multiplier(level: SimdLevel) -> Box<dyn Multiplier<Complex<Self>>>;
    #[doc(hidden)]
    fn real_multiplier(level: SimdLevel) -> Box<dyn Multiplier<Self>>;
    #[doc(hidden)]
    fn mix_mirrored(
        values: &mut [Complex<Self>],
        stride: usize,
        twiddles: &[Complex<Self>],
        back: bool,
        level: SimdLevel,
    );
}

/// The `F` nearest to `x`.
#[inline(always)]
pub fn nearest<F: Float>(x: f64) -> F {
    F::nearest(x)
}

/// Products of real sequences, at half the length.
pub fn real_multiplier<F: Float>(level: SimdLevel) -> Box<dyn Multiplier<F>> {
    F::real_multiplier(level)
}

/// Products of complex sequences.
pub fn complex_multiplier<F: Float>(level: SimdLevel) -> Box<dyn Multiplier<Complex<F>>> {
    F::complex_multiplier(level)
}

/// In `f64`, the one length that would suit is faster in scalars.
#[cfg(target_arch = "x86_64")]
#[inline]
fn in_half_vectors(lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<Complex<f32>>>>> {
    let simd = Avx2::allowed_by(level).filter(|_| lines.suit_half_vectors(SimdLevel::Avx2.lanes(size_of::<f32>())))?;
    Some(backend::half_vector_transformer(ComplexLanes::new(HalfAvx2(simd).of::<f32>()), lines.len))
}

macro_rules! float {
    ($($float:ty $(: $first_choice:ident)?),*) => {$(
        impl Float for $float {}

        impl Backends for $float {
            #[inline(always)]
            fn nearest(x: f64) -> Self {
                x as Self
            }

            #[cfg_attr(not(debug_assertions), inline)]
            fn transformer(lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<Complex<Self>>>>> {
                $(#[cfg(target_arch = "x86_64")] if let Some(transformer) = $first_choice(lines, level) {
                    return Some(transformer);
                })?
                if let Some(split) = FirstSplit::choose(lines, level, size_of::<Self>()) {
                    return Some(dispatch!(split.level, simd => {
                        backend::uneven_transformer(ComplexLanes::new(simd.of::<Self>()), lines.len, split)
                    }));
                }
                (lines.len.is_power_of_two() || is_smooth(lines.len)).then(|| dispatch!(lines.best_level(level, size_of::<Self>()), simd => {
                    backend::transformer(ComplexLanes::new(simd.of::<Self>()), lines)
                }))
            }

            #[cfg_attr(not(debug_assertions), inline)]
            fn subtree_transformer(subtree: &Subtree<Precise>, clockwise: bool, level: SimdLevel) -> Result<Box<dyn Transformer<Complex<Self>>>> {
                dispatch!(subtree.best_level(level, size_of::<Self>()), simd => match clockwise {
                    true => backend::subtree_transformer(ComplexLanes::new(simd.of::<Self>()), subtree),
                    false => backend::subtree_transformer(ComplexLanes::<_, false> { simd: simd.of::<Self>() }, subtree),
                })
            }

            #[cfg_attr(not(debug_assertions), inline)]
            fn complex_multiplier(level: SimdLevel) -> Box<dyn Multiplier<Complex<Self>>> {
                dispatch!(level, simd => backend::multiplier(ComplexLanes::new(simd.of::<Self>())))
            }

            #[cfg_attr(not(debug_assertions), inline)]
            fn mix_mirrored(values: &mut [Complex<Self>], stride: usize, twiddles: &[Complex<Self>], back: bool, level: SimdLevel) {
                let one = ComplexLanes::new(Portable.of::<Self>());
                dispatch!(level, simd => mirror::mix((ComplexLanes::new(simd.of::<Self>()), one), values, stride, twiddles, back))
            }

            #[cfg_attr(not(debug_assertions), inline)]
            fn real_multiplier(level: SimdLevel) -> Box<dyn Multiplier<Self>> {
                dispatch!(level, simd => {
                    backend::packed_multiplier::<_, Halves>(ComplexLanes::new(simd.of::<Self>()))
                })
            }
        }
    )*};
}
float!(f32: in_half_vectors, f64);
