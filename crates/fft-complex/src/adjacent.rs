//! Complex arithmetic on one number, with its two parts side by side at the front of a vector.

use num_complex::Complex;
use transform_core::backend::{PackedComplex, PackedRing, Radix4, Tuning};
use transform_core::simd::Floats;

use crate::Float;
use crate::double_double::{DoubleDouble, DoubleDoubleRoots};

/// For transforms that are too short to fill [vectors of parts](crate::packed). Its roots turn clockwise.
#[derive(Clone, Copy)]
pub(crate) struct AdjacentParts<S>(pub S);

impl<F: Float, S: Floats<Scalar = F>> AdjacentParts<S> {
    /// The real part in both places, and the imaginary part.
    #[inline(always)]
    fn parts(&self, a: S::Vector) -> [S::Vector; 2] {
        self.0.interleave(a, a, 1)
    }
}

impl<F: Float, S: Floats<Scalar = F>> PackedRing for AdjacentParts<S> {
    type Element = Complex<F>;
    type Vector = S::Vector;
    type Simd = S;
    type Radix = Radix4;
    type Exact = DoubleDoubleRoots;
    type Twiddle = Complex<F>;
    type Twiddles = S::Vector;
    type Sum = S::Vector;

    const WIDTH: usize = 1;
    const TUNING: Tuning = Tuning::of::<S>(5.0);

    fn simd(&self) -> S {
        self.0
    }
    fn exact(&self) -> &DoubleDoubleRoots {
        &DoubleDoubleRoots { clockwise: true }
    }
    fn zero_element(&self) -> Complex<F> {
        F::zero().into()
    }
    #[inline(always)]
    fn load(&self, elements: &[Complex<F>]) -> S::Vector {
        self.splat(elements[0])
    }
    #[inline(always)]
    fn store(&self, a: S::Vector, elements: &mut [Complex<F>]) {
        elements[0] = bytemuck::cast_slice(&[a])[0];
    }
    fn vectors(memory: &[Complex<F>]) -> &[S::Vector] {
        bytemuck::cast_slice(memory)
    }
    fn vectors_mut(memory: &mut [Complex<F>]) -> &mut [S::Vector] {
        bytemuck::cast_slice_mut(memory)
    }
    fn interleave(&self, a: S::Vector, b: S::Vector, _: usize) -> [S::Vector; 2] {
        [a, b]
    }
    fn twiddle(&self, w: DoubleDouble) -> Complex<F> {
        w.rounded()
    }
    fn lane_twiddles(&self, common: DoubleDouble, by_lane: &[DoubleDouble]) -> S::Vector {
        self.splat(common.rounded_product(by_lane[0]))
    }
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn splat(&self, w: Complex<F>) -> S::Vector {
        let mut vector = [self.zero()];
        bytemuck::cast_slice_mut(&mut vector).fill(w);
        vector[0]
    }
    #[inline(always)]
    fn negate(&self, w: S::Vector) -> S::Vector {
        self.sub(self.zero(), w)
    }
    #[inline(always)]
    fn zero(&self) -> S::Vector {
        self.0.splat(F::zero())
    }
    #[inline(always)]
    fn add(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        self.0.add(a, b)
    }
    #[inline(always)]
    fn sub(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        self.0.sub(a, b)
    }
    #[inline(always)]
    fn mul_twiddle(&self, a: S::Vector, w: S::Vector) -> S::Vector {
        self.add_sine(Some(self.0.mul(a, self.parts(w)[0])), a, w)
    }
    #[inline(always)]
    fn scale(&self, a: S::Vector, factor: Complex<F>) -> S::Vector {
        self.0.mul(a, self.0.splat(factor.re))
    }
    #[inline(always)]
    fn add_cosine(&self, sum: S::Vector, a: S::Vector, c: S::Vector) -> S::Vector {
        self.0.mul_add(a, self.parts(c)[0], sum)
    }
    #[inline(always)]
    fn add_sine(&self, sum: Option<S::Vector>, a: S::Vector, s: S::Vector) -> S::Vector {
        let (turned, sine) = (self.quarter_turn(a, true), self.parts(s)[1]);
        if let Some(sum) = sum { self.0.mul_add(turned, sine, sum) } else { self.0.mul(turned, sine) }
    }
    #[inline(always)]
    fn product(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        self.mul_twiddle(a, b)
    }
    #[inline(always)]
    fn add_product(&self, sum: S::Vector, a: S::Vector, b: S::Vector) -> S::Vector {
        self.add(sum, self.mul_twiddle(a, b))
    }
    #[inline(always)]
    fn reduce_sum(&self, sum: S::Vector, _: usize) -> S::Vector {
        sum
    }
}

impl<F: Float, S: Floats<Scalar = F>> PackedComplex for AdjacentParts<S> {
    #[inline(always)]
    fn quarter_turn(&self, a: S::Vector, back: bool) -> S::Vector {
        let ([re, im], sign) = (self.parts(a), if back { -F::one() } else { F::one() });
        self.0.mul(self.0.interleave(im, re, 1)[0], self.splat(Complex::new(sign, -sign)))
    }

    #[inline(always)]
    fn broadcast(&self, element: &Complex<F>) -> S::Vector {
        self.splat(*element)
    }
}
