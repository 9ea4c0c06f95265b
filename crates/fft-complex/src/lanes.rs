//! Complex arithmetic on vectors, with the real and imaginary parts apart.
//!
//! The numbers lie in the [order](Floats::zipped_lane) in which they are cheapest to load and store.

use num_complex::Complex;
use transform_core::SimdLevel;
use transform_core::backend::{Lanes, MAX_WIDTH};
use transform_core::simd::Floats;

use crate::Float;
use crate::precise::{Precise, PreciseRoots};

/// The way that its roots turn is fixed, so that a quarter turn is known to be a product with `−i` or with `i`.
#[derive(Clone, Copy)]
pub(crate) struct ComplexLanes<S, const CLOCKWISE: bool = true> {
    pub simd: S,
}

impl<S> ComplexLanes<S> {
    pub fn new(simd: S) -> Self {
        Self { simd }
    }
}

impl<F: Float, S: Floats<Scalar = F>, const CLOCKWISE: bool> ComplexLanes<S, CLOCKWISE> {
    /// `a` times `−i`, or times `i`.
    #[inline(always)]
    fn turned(&self, a: Complex<S::Vector>, clockwise: bool) -> Complex<S::Vector> {
        if clockwise { Complex::new(a.im, self.minus(a.re)) } else { Complex::new(self.minus(a.im), a.re) }
    }

    /// `−x`, in the form that the compiler folds into the next sum.
    #[inline(always)]
    fn minus(&self, x: S::Vector) -> S::Vector {
        self.simd.sub(self.simd.splat(F::neg_zero()), x)
    }
}

impl<F: Float, S: Floats<Scalar = F>, const CLOCKWISE: bool> Lanes for ComplexLanes<S, CLOCKWISE> {
    type Element = Complex<F>;
    type Vector = Complex<S::Vector>;
    type Exact = PreciseRoots;
    type Twiddle = Complex<F>;
    type Twiddles = Self::Vector;
    type Sum = Self::Vector;

    const LEVEL: SimdLevel = S::LEVEL;
    const WIDTH: usize = S::LANES;
    const LAYERS_PER_PASS: u32 = S::LAYERS_PER_PASS;
    const DIV_CONJUGATES: bool = true;
    const JOINS_LAYERS: bool = true;
    const ROOT_HOLDS_SINE: bool = true;
    const UNROLLS_SHORT: bool = true;
    const BUTTERFLY_NANOS: f32 = if size_of::<S::Vector>() == 64 { 1.3 } else { 0.7 };
    const LEAF_TERM_COST: f32 = 0.55;

    #[inline(always)]
    fn vectorize<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        self.simd.vectorize(
            #[inline(always)]
            move || work(&{ *self }),
        )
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
    fn twiddle_product(&self, v: Self::Vector, w: Self::Vector) -> Self::Vector {
        self.mul_twiddle(v, w)
    }

    #[inline(always)]
    fn mul_quarter_turn(&self, a: Self::Vector, _: Self::Vector) -> Self::Vector {
        self.turned(a, CLOCKWISE)
    }

    #[inline(always)]
    fn div_quarter_turn(&self, a: Self::Vector, _: Self::Vector) -> Self::Vector {
        self.turned(a, !CLOCKWISE)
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
    fn total(&self, sum: Self::Vector, _: usize) -> Self::Vector {
        sum
    }

    #[inline(always)]
    fn exchange(&self, a: Self::Vector, b: Self::Vector, lanes: usize) -> [Self::Vector; 2] {
        let lanes = S::zipped_lane(lanes);
        let (re, im) = (self.simd.exchange(a.re, b.re, lanes), self.simd.exchange(a.im, b.im, lanes));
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
    fn broadcast(&self, element: &Complex<F>) -> Self::Vector {
        let s = self.simd;
        Complex::new(s.opaque(s.splat(element.re)), s.opaque(s.splat(element.im)))
    }

    #[inline(always)]
    fn store(&self, a: Self::Vector, elements: &mut [Complex<F>]) {
        let parts: &mut [F] = bytemuck::cast_slice_mut(elements);
        let [low, high] = self.simd.zip(a.re, a.im);
        self.simd.store(low, parts);
        self.simd.store(high, &mut parts[S::LANES..]);
    }

    #[inline(always)]
    fn flag_overflow(&self, flag: Self::Vector, a: Self::Vector) -> Self::Vector {
        let (s, zero) = (self.simd, self.zero().re);
        Complex::new(s.mul_add(a.re, zero, flag.re), s.mul_add(a.im, zero, flag.im))
    }

    #[inline(always)]
    fn is_finite(&self, a: Self::Vector) -> bool {
        let parts = [self.simd.add(a.re, a.im)];
        bytemuck::cast_slice::<_, F>(&parts).iter().fold(true, |all, x| all & (x.abs() < F::infinity()))
    }

    fn exact(&self) -> &PreciseRoots {
        &PreciseRoots { clockwise: CLOCKWISE }
    }

    fn twiddle(&self, w: Precise) -> Complex<F> {
        w.rounded()
    }

    #[inline(always)]
    fn lane_twiddles(&self, common: Precise, by_lane: &[Precise]) -> Self::Vector {
        let mut products = [self.zero_element(); MAX_WIDTH];
        for (product, &root) in products.iter_mut().zip(&by_lane[..S::LANES]) {
            *product = common.rounded_product(root);
        }
        self.load(&products)
    }

    #[inline(always)]
    fn join_twiddles(&self, by_lane: &[Complex<F>]) -> Self::Vector {
        self.load(by_lane)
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
