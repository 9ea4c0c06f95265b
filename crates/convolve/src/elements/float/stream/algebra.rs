//! The arithmetic of a stream of floats.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use transform_core::product::Multiply;

use super::block_float::BlockFloat;
use crate::algorithms::algebra::{Algebra, Domain, Domains};
use crate::algorithms::costs::DirectCost;
use crate::algorithms::direct::stencil::Stencil;
use crate::elements::float::direct;
use crate::elements::float::vectorized::Vectorized;
use crate::{Backend, SimdLevel};

pub struct StreamAlgebra<T> {
    level: SimdLevel,
    /// Made when it is first wanted.
    transforms: Option<BlockFloat<T>>,
    /// Set when a direct sum is not finite.
    pub suspect: AtomicBool,
}

impl<T: Vectorized> StreamAlgebra<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self { level, transforms: None, suspect: AtomicBool::new(false) }
    }

    fn transforms(&mut self) -> &mut BlockFloat<T> {
        self.transforms.get_or_insert_with(|| BlockFloat::new(T::multiplier(self.level)))
    }

    pub fn copy_slots(&mut self, other: &Self, slots: Range<usize>) {
        other.transforms.iter().for_each(|other| self.transforms().copy_slots(other, slots.clone()));
    }
}

impl<T: Vectorized> Algebra for StreamAlgebra<T> {
    type In = T;
    type Out = T;
    const BACKEND: Backend = Backend::Fft;

    fn level(&self) -> SimdLevel {
        self.level
    }
    fn zero_in(&self) -> T {
        T::zero()
    }
    fn zero_out(&self) -> T {
        T::zero()
    }
    fn accumulate(&self, sum: T, term: T, subtract: bool) -> T {
        if subtract { sum - term } else { sum + term }
    }
    fn direct_cost(&self) -> DirectCost {
        direct::cost::<T>(self.level)
    }
    fn direct(&self, a: &[T], b: &[T], start: usize, out: &mut [T]) {
        if !T::direct(self.level, a, b, start, out) {
            self.suspect.store(true, Relaxed);
        }
    }
    fn stencil(&self, stencil: &Stencil<T>, out: &mut [T]) {
        T::stencil(self.level, stencil, out);
    }
    fn domains(&mut self) -> Domains {
        let only = Domain::of::<T>(self.transforms().geometry());
        std::array::from_fn(|index| (index == 0).then_some(only))
    }
    fn multiplier(&mut self) -> &mut dyn Multiply<T> {
        self.transforms()
    }
    fn read(&self, start: usize, out: &mut [T]) {
        self.transforms.as_ref().expect("a product comes first").read(start, out);
    }
    fn helper(&self) -> Self {
        Self::new(self.level)
    }
    /// A stream is in no cache.
    fn bytes(&self) -> usize {
        0
    }
}
