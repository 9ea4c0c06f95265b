//! Complex arithmetic on vectors, with the real and imaginary parts apart.
//!
//! The numbers lie in the [order](Floats::zipped_lane) in which they are cheapest to load and store.

use num_complex::Complex;
use transform_core::backend::{MAX_WIDTH, PackedComplex, PackedRing, Radix4, Tuning};
use transform_core::simd::Floats;

use crate::Float;
use crate::double_double::{DoubleDouble, DoubleDoubleRoots};

/// The way that its roots turn is fixed, so that a quarter turn is known to be a product with `−i` or with `i`.
#[derive(Clone, Copy)]
pub(crate) struct PackedComplexes<S, const CLOCKWISE: bool = true> {
    pub simd: S,
}

impl<S> PackedComplexes<S> {
    pub fn new(simd: S) -> Self {
        Self { simd }
    }
}

impl<F: Float, S: Floats<Scalar = F>, const CLOCKWISE: bool> PackedRing for PackedComplexes<S, CLOCKWISE> {
    type Element = Complex<F>;
    type Vector = Complex<S::Vector>;
    type Simd = S;
    type Radix = Radix4;
    type Exact = DoubleDoubleRoots;
    type Twiddle = Complex<F>;
    type Twiddles = Self::Vector;
    type Sum = Self::Vector;

    const WIDTH: usize = S::LANES;
    const DIV_CONJUGATES: bool = true;
    const TUNING: Tuning = Tuning {
        butterfly_nanos: if size_of::<S::Vector>() == 64 { 1.3 } else { 0.7 },
        product_cost: 0.55,
        reduction_cost: 0.0,
        unrolls_short: true,
        ..Tuning::of::<S>(8.0)
    };

    fn simd(&self) -> S {
        self.simd
    }

    fn zero_element(&self) -> Complex<F> {
        Complex::new(F::zero(), F::zero())
    }

    #[inline(always)]
    fn zero(&self) -> Self::Vector {
        self.splat(self.zero_element())
    }

    #[inline(always)]
    fn add(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        Complex::new(self.simd.add(a.re, b.re), self.simd.add(a.im, b.im))
    }

    #[inline(always)]
    fn sub(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        Complex::new(self.simd.sub(a.re, b.re), self.simd.sub(a.im, b.im))
    }

    /// Four multiplications, so a butterfly is those and four additions.
    #[inline(always)]
    fn mul_twiddle(&self, a: Self::Vector, w: Self::Vector) -> Self::Vector {
        let s = self.simd;
        Complex::new(s.neg_mul_add(a.im, w.im, s.mul(a.re, w.re)), s.mul_add(a.re, w.im, s.mul(a.im, w.re)))
    }

    #[inline(always)]
    fn div_twiddle(&self, a: Self::Vector, w: Self::Vector) -> Self::Vector {
        let s = self.simd;
        Complex::new(s.mul_add(a.im, w.im, s.mul(a.re, w.re)), s.neg_mul_add(a.re, w.im, s.mul(a.im, w.re)))
    }

    #[inline(always)]
    fn scale(&self, a: Self::Vector, factor: Complex<F>) -> Self::Vector {
        let factor = self.simd.splat(factor.re);
        Complex::new(self.simd.mul(a.re, factor), self.simd.mul(a.im, factor))
    }

    #[inline(always)]
    fn add_cosine(&self, sum: Self::Vector, a: Self::Vector, c: Self::Vector) -> Self::Vector {
        let (s, c) = (self.simd, c.re);
        Complex::new(s.mul_add(a.re, c, sum.re), s.mul_add(a.im, c, sum.im))
    }

    #[inline(always)]
    fn add_sine(&self, sum: Option<Self::Vector>, a: Self::Vector, sine: Self::Vector) -> Self::Vector {
        // A sum that starts from zero needs no negated constant.
        let (s, sine, sum) = (self.simd, sine.im, sum.unwrap_or(self.zero()));
        Complex::new(s.neg_mul_add(a.im, sine, sum.re), s.mul_add(a.re, sine, sum.im))
    }

    #[inline(always)]
    fn product(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.mul_twiddle(a, b)
    }

    #[inline(always)]
    fn add_product(&self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        let s = self.simd;
        Complex::new(
            s.neg_mul_add(a.im, b.im, s.mul_add(a.re, b.re, sum.re)),
            s.mul_add(a.re, b.im, s.mul_add(a.im, b.re, sum.im)),
        )
    }

    #[inline(always)]
    fn reduce_sum(&self, sum: Self::Vector, _: usize) -> Self::Vector {
        sum
    }

    #[inline(always)]
    fn interleave(&self, a: Self::Vector, b: Self::Vector, lanes: usize) -> [Self::Vector; 2] {
        let lanes = S::zipped_lane(lanes);
        let (re, im) = (self.simd.interleave(a.re, b.re, lanes), self.simd.interleave(a.im, b.im, lanes));
        [Complex::new(re[0], im[0]), Complex::new(re[1], im[1])]
    }

    fn vectors(memory: &[Complex<F>]) -> &[Self::Vector] {
        bytemuck::cast_slice(memory)
    }

    fn vectors_mut(memory: &mut [Complex<F>]) -> &mut [Self::Vector] {
        bytemuck::cast_slice_mut(memory)
    }

    #[inline(always)]
    fn load(&self, elements: &[Complex<F>]) -> Self::Vector {
        let parts: &[F] = bytemuck::cast_slice(elements);
        let [re, im] = self.simd.unzip(self.simd.load(parts), self.simd.load(&parts[S::LANES..]));
        Complex::new(re, im)
    }

    #[inline(always)]
    fn store(&self, a: Self::Vector, elements: &mut [Complex<F>]) {
        let parts: &mut [F] = bytemuck::cast_slice_mut(elements);
        let [low, high] = self.simd.zip(a.re, a.im);
        self.simd.store(low, parts);
        self.simd.store(high, &mut parts[S::LANES..]);
    }

    fn exact(&self) -> &DoubleDoubleRoots {
        &DoubleDoubleRoots { clockwise: CLOCKWISE }
    }

    fn twiddle(&self, w: DoubleDouble) -> Complex<F> {
        w.rounded()
    }

    #[inline(always)]
    fn lane_twiddles(&self, common: DoubleDouble, by_lane: &[DoubleDouble]) -> Self::Vector {
        let mut products = [self.zero_element(); MAX_WIDTH];
        for (product, &root) in products.iter_mut().zip(&by_lane[..S::LANES]) {
            *product = common.rounded_product(root);
        }
        self.load(&products)
    }

    #[inline(always)]
    fn splat(&self, w: Complex<F>) -> Self::Vector {
        Complex::new(self.simd.splat(w.re), self.simd.splat(w.im))
    }

    #[inline(always)]
    fn negate(&self, w: Self::Vector) -> Self::Vector {
        self.sub(self.zero(), w)
    }
}

impl<F: Float, S: Floats<Scalar = F>, const CLOCKWISE: bool> PackedComplex for PackedComplexes<S, CLOCKWISE> {
    #[inline(always)]
    fn quarter_turn(&self, a: Self::Vector, back: bool) -> Self::Vector {
        // The compiler folds a difference from −0 into the next sum.
        let (s, zero) = (self.simd, self.simd.splat(F::neg_zero()));
        if CLOCKWISE != back { Complex::new(a.im, s.sub(zero, a.re)) } else { Complex::new(s.sub(zero, a.im), a.re) }
    }

    #[inline(always)]
    fn broadcast(&self, element: &Complex<F>) -> Self::Vector {
        let s = self.simd;
        Complex::new(s.opaque(s.splat(element.re)), s.opaque(s.splat(element.im)))
    }
}
