//! Any ring, as vectors of width one.

use super::lanes::Lanes;
use crate::{RootOfUnity, SimdLevel};

/// Runs the butterfly on the plain arithmetic of a [`RootOfUnity`].
#[derive(Clone)]
pub struct Scalar<R>(pub R);

impl<R: RootOfUnity> Lanes for Scalar<R> {
    type Element = R::Element;
    type Vector = R::Element;
    type Exact = R;
    type Twiddle = R::Element;
    type Twiddles = R::Element;
    type Sum = R::Element;

    const LEVEL: SimdLevel = SimdLevel::Portable;
    const WIDTH: usize = 1;
    const LAYERS_PER_PASS: u32 = 2;
    const BUTTERFLY_NANOS: f32 = 3.0;
    const LEAF_TERM_COST: f32 = 0.8;

    #[inline(always)]
    fn vectorize<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        work(self)
    }
    fn zero_element(&self) -> R::Element {
        self.0.zero()
    }
    fn zero(&self) -> R::Element {
        self.0.zero()
    }
    fn add(&self, a: R::Element, b: R::Element) -> R::Element {
        self.0.add(a, b)
    }
    fn sub(&self, a: R::Element, b: R::Element) -> R::Element {
        self.0.sub(a, b)
    }
    fn mul_twiddle(&self, a: R::Element, w: R::Element) -> R::Element {
        self.0.mul(a, w)
    }
    fn product(&self, a: R::Element, b: R::Element) -> R::Element {
        self.0.mul(a, b)
    }
    fn add_product(&self, sum: R::Element, a: R::Element, b: R::Element) -> R::Element {
        self.0.add(sum, self.0.mul(a, b))
    }
    fn total(&self, sum: R::Element) -> R::Element {
        sum
    }
    fn exchange(&self, a: R::Element, b: R::Element, _lanes: usize) -> [R::Element; 2] {
        [a, b]
    }
    fn vectors(memory: &[R::Element]) -> &[R::Element] {
        memory
    }
    fn vectors_mut(memory: &mut [R::Element]) -> &mut [R::Element] {
        memory
    }
    fn load(&self, elements: &[R::Element]) -> R::Element {
        elements[0]
    }
    fn store(&self, a: R::Element, elements: &mut [R::Element]) {
        // A transform of length one would otherwise pass an unreduced input through.
        elements[0] = self.0.add(a, self.0.zero());
    }
    fn exact(&self) -> &R {
        &self.0
    }
    fn twiddle(&self, w: R::Element) -> R::Element {
        w
    }
    fn lane_twiddles(&self, common: R::Element, by_lane: &[R::Element]) -> R::Element {
        self.0.mul(common, by_lane[0])
    }
    fn splat(&self, w: R::Element) -> R::Element {
        w
    }
    fn negate(&self, w: R::Element) -> R::Element {
        self.0.sub(self.0.zero(), w)
    }
}
