//! The two float types, and the choice of instruction set for each.

use bytemuck::Pod;
use num_complex::Complex;
use transform_core::backend::{self, FirstRadixChoice, Lines, Multiplier, Subtree, Transformer};
#[cfg(target_arch = "aarch64")]
use transform_core::simd::Neon;
#[cfg(target_arch = "wasm32")]
use transform_core::simd::Simd128;
#[cfg(target_arch = "x86_64")]
use transform_core::simd::{Avx2, HalfAvx2};
use transform_core::simd::{Portable, Simd};
use transform_core::{Result, SimdLevel, dispatch};

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "wasm32"))]
use crate::adjacent::AdjacentParts;
use crate::double_double::DoubleDouble;
use crate::packed::PackedComplexes;
use crate::real_dft;
use crate::right_angle::RightAngle;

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
pub trait Float: num_traits::Float + Default + Pod + Send + Sync + Backends {
    /// The value nearest to `x`.
    fn nearest(x: f64) -> Self;
}

/// Seals [`Float`]. It is not generic, so that a debug build compiles the butterflies here and not in the caller.
pub trait Backends: Sized {
    fn transformer(lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<Complex<Self>>>>>;
    fn subtree_transformer(
        subtree: &Subtree<DoubleDouble>,
        clockwise: bool,
        level: SimdLevel,
    ) -> Option<Result<Box<dyn Transformer<Complex<Self>>>>>;
    fn complex_multiplier(level: SimdLevel) -> Box<dyn Multiplier<Complex<Self>>>;
    fn real_multiplier(level: SimdLevel) -> Box<dyn Multiplier<Self>>;
    fn mix_mirrored(
        values: &mut [Complex<Self>],
        stride: usize,
        twiddles: &[Complex<Self>],
        back: bool,
        level: SimdLevel,
    );
}

/// Products of real sequences modulo `xⁿ + 1`, by complex transforms of half the length.
///
/// ```
/// use transform_core::SimdLevel;
/// use transform_core::product::{Factor, Operand};
///
/// let mut multiplier = fft_complex::real_multiplier::<f64>(SimdLevel::detect());
/// multiplier.prepare(&multiplier.geometry().at_least(3).unwrap(), 0, 1)?;
/// multiplier.multiply(Operand::Slice(&[1.0, 2.0]), Factor::Same)?;
/// let mut square = [0.0; 3];
/// multiplier.read(0, &mut square);
/// assert_eq!(square.map(f64::round), [1.0, 4.0, 4.0]);
/// # Ok::<(), transform_core::Error>(())
/// ```
pub fn real_multiplier<F: Float>(level: SimdLevel) -> Box<dyn Multiplier<F>> {
    F::real_multiplier(level)
}

/// Products of complex sequences, as [`real_multiplier`] has those of real ones.
///
/// ```
/// assert!(fft_complex::complex_multiplier::<f32>(transform_core::SimdLevel::detect()).geometry().at_least(1000).is_some());
/// ```
pub fn complex_multiplier<F: Float>(level: SimdLevel) -> Box<dyn Multiplier<Complex<F>>> {
    F::complex_multiplier(level)
}

/// Turns the transforms of real signals, packed two samples to a number, into their spectra, or going `back`, undoes that.
///
/// Each of the `stride` columns of `values` is a signal of `n` rows. Rows `k` and `n − k` are mixed, for each `k`
/// from 1, by `twiddles[k] = −i·exp(−πik/n)`. Row 0 is left to the caller.
///
/// # Panics
///
/// If there is no row, or too few twiddles for half of them.
///
/// ```
/// use fft_complex::{Complex, untangle};
///
/// let mut values = [Complex::new(4.0, 6.0), Complex::new(-2.0, -2.0)];
/// untangle(&mut values, 1, &[-Complex::i()], false, transform_core::SimdLevel::detect());
/// assert_eq!(values[1], Complex::new(-2.0, 2.0));
/// ```
#[inline]
pub fn untangle<F: Float>(
    values: &mut [Complex<F>],
    stride: usize,
    twiddles: &[Complex<F>],
    back: bool,
    level: SimdLevel,
) {
    F::mix_mirrored(values, stride, twiddles, back, level);
}

/// In `f64`, the one length that would suit is faster in scalars.
#[cfg(target_arch = "x86_64")]
#[inline]
fn in_half_vectors(lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<Complex<f32>>>>> {
    backend::half_vector_transformer(PackedComplexes::new(HalfAvx2(Avx2::allowed_by(level)?).of::<f32>()), lines)
}

macro_rules! float {
    ($($float:ty $(: $first_choice:ident)?),*) => {$(
        impl Float for $float {
            #[inline(always)]
            fn nearest(x: f64) -> Self {
                x as Self
            }
        }

        impl Backends for $float {
            #[cfg_attr(not(debug_assertions), inline)]
            fn transformer(lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<Complex<Self>>>>> {
                $(#[cfg(target_arch = "x86_64")] if let Some(transformer) = $first_choice(lines, level) {
                    return Some(transformer);
                })?
                if lines.suit_registers(level, size_of::<Self>()) {
                    #[cfg(target_arch = "x86_64")]
                    if let Some(simd) = Avx2::allowed_by(level) {
                        return backend::short_transformer(AdjacentParts(HalfAvx2(simd).of::<Self>()), lines.len);
                    }
                    #[cfg(target_arch = "aarch64")]
                    if let Some(simd) = Neon::allowed_by(level) {
                        return backend::short_transformer(AdjacentParts(simd.of::<Self>()), lines.len);
                    }
                    #[cfg(target_arch = "wasm32")]
                    if let Some(simd) = Simd128::allowed_by(level) {
                        return backend::short_transformer(AdjacentParts(simd.of::<Self>()), lines.len);
                    }
                }
                if let Some(split) = FirstRadixChoice::choose(lines, level, size_of::<Self>()) {
                    return dispatch!(split.level, simd => split.transformer(PackedComplexes::new(simd.of::<Self>())));
                }
                dispatch!(lines.best_level(level, size_of::<Self>()), simd => {
                    backend::transformer(PackedComplexes::new(simd.of::<Self>()), lines)
                })
            }

            #[cfg_attr(not(debug_assertions), inline)]
            fn subtree_transformer(subtree: &Subtree<DoubleDouble>, clockwise: bool, level: SimdLevel) -> Option<Result<Box<dyn Transformer<Complex<Self>>>>> {
                dispatch!(subtree.best_level(level, size_of::<Self>()), simd => match clockwise {
                    true => backend::subtree_transformer(PackedComplexes::new(simd.of::<Self>()), subtree),
                    false => backend::subtree_transformer(PackedComplexes::<_, false> { simd: simd.of::<Self>() }, subtree),
                })
            }

            #[cfg_attr(not(debug_assertions), inline)]
            fn complex_multiplier(level: SimdLevel) -> Box<dyn Multiplier<Complex<Self>>> {
                dispatch!(level, simd => backend::multiplier(PackedComplexes::new(simd.of::<Self>())))
            }

            #[cfg_attr(not(debug_assertions), inline)]
            fn mix_mirrored(values: &mut [Complex<Self>], stride: usize, twiddles: &[Complex<Self>], back: bool, level: SimdLevel) {
                let one = PackedComplexes::new(Portable.of::<Self>());
                dispatch!(level, simd => real_dft::mix((PackedComplexes::new(simd.of::<Self>()), one), values, stride, twiddles, back))
            }

            #[cfg_attr(not(debug_assertions), inline)]
            fn real_multiplier(level: SimdLevel) -> Box<dyn Multiplier<Self>> {
                dispatch!(level, simd => {
                    backend::packed_multiplier::<_, RightAngle>(PackedComplexes::new(simd.of::<Self>()))
                })
            }
        }
    )*};
}
float!(f32: in_half_vectors, f64);
