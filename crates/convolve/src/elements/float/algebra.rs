//! Floating-point sums and transforms, for the pipeline.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use transform_core::product::{Multiply, Operand, Wrap};
use transform_core::support::Buffer;

use super::accuracy::{Guard, Norms, is_mostly_fringe};
use super::periodic::{PeriodicFloats, relative_error};
use super::sample::all_finite;
use super::vectorized::Vectorized;
use super::{bound, direct, separable};
use crate::algorithms::algebra::{Algebra, Compute, Domain, Domains};
use crate::algorithms::costs::{AXES_SLOWDOWN, CHECK_NANOS, CHECK_OUTPUT_NANOS, DirectCost};
use crate::algorithms::direct::stencil::{Separator, Stencil};
use crate::algorithms::product::{BoxProduct, Period, Product};
use crate::algorithms::spectra::Spectral;
use crate::job::Input;
use crate::{Backend, Error, Result, SimdLevel};

pub struct FloatAlgebra<T: Vectorized> {
    level: SimdLevel,
    /// It has the multiplier.
    pub guard: Guard<T>,
    /// Set when a sum may have overflowed on the way. Helpers share it.
    pub suspect: Arc<AtomicBool>,
    periodic: Option<Box<PeriodicFloats<T>>>,
}

impl<T: Vectorized> FloatAlgebra<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self { level, guard: Guard::new(level), suspect: Arc::default(), periodic: None }
    }

    #[inline]
    fn note(&self, is_finite: bool) {
        if !is_finite {
            self.suspect.store(true, Ordering::Relaxed);
        }
    }
}

impl<T: Vectorized> Algebra for FloatAlgebra<T> {
    type In = T;
    type Out = T;
    const BACKEND: Backend = Backend::Fft;
    const ROUNDS: bool = true;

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
        self.note(T::direct(self.level, a, b, start, out));
    }
    /// Zero times an infinite tap is NaN.
    fn stencil_width(&self, taps: Input<T>) -> Option<usize> {
        taps.all_runs(all_finite).then(|| direct::stencil_width::<T>(self.level))
    }
    fn stencil(&self, stencil: &Stencil<T>, out: &mut [T]) {
        self.note(T::stencil(self.level, stencil, out));
    }
    fn helper(&self) -> Self {
        Self { suspect: self.suspect.clone(), ..Self::new(self.level) }
    }
    fn follow(&mut self, leader: &Self) {
        self.guard.certifies = leader.guard.certifies;
    }
    fn domains(&mut self) -> Domains {
        let (plain, precision) =
            (Domain::of::<T>(self.guard.workspace.multiplier().geometry()), usize::from(!T::HAS_WIDER));
        let only = Domain { surcharge: CHECK_OUTPUT_NANOS[precision], set_up: CHECK_NANOS[precision], ..plain };
        std::array::from_fn(|index| (index == 0).then_some(only))
    }
    fn multiplier(&mut self) -> &mut dyn Multiply<T> {
        self.guard.workspace.multiplier()
    }
    fn read(&self, start: usize, out: &mut [T]) {
        self.guard.workspace.multiplier.as_ref().expect("a product comes first").read(start, out);
    }
    fn guarded(&mut self, product: &Product<T>, out: &mut [T], compute: Compute<Self>) -> Result<()> {
        let norms = self.guard.admit(product.inputs);
        let mut growth = product.shapes().map(bound::of_transform::<T>).fold(0.0, f64::max);
        match norms {
            Norms::InRange(_) if const { T::HAS_WIDER } && self.guard.certifies && is_mostly_fringe(product) => {
                growth = self.guard.workspace.multiply_widened(product, out)?
            }
            Norms::InRange(_) => compute(self, out)?,
            _ => {}
        }
        self.guard.mend(product, norms, growth, out)?;
        let overflowed = std::mem::take(&mut self.guard.overflowed);
        self.note(!overflowed);
        Ok(())
    }
    fn margin(&mut self, product: &Product<T>, count: usize, so_far: f64) -> Result<f64> {
        self.guard.margin(product, count, so_far)
    }
    fn periodic_nanos(&mut self, periods: &[Period]) -> Option<f32> {
        relative_error::<T>(periods).filter(|&error| error < bound::tolerance::<T>())?;
        let is_twisted = T::PARTS == 1 && periods.iter().any(|period| period.1 == Wrap::Negacyclic);
        let len: usize = periods.iter().map(|period| period.0).product();
        let shape =
            self.guard.workspace.multiplier().geometry().at_least(len.checked_mul(1 + usize::from(is_twisted))?)?;
        Some(shape.nanos * AXES_SLOWDOWN)
    }
    fn periodic(&mut self, product: &BoxProduct<T>, out: &mut [T]) -> Result<bool> {
        // Without arrays, no program should wait for the DFTs to be compiled.
        if const { !cfg!(feature = "ndarray") } {
            return Ok(false);
        }
        let periodic = self.periodic.get_or_insert_with(|| Box::new(PeriodicFloats::new(self.level)));
        match periodic.multiply(&self.guard, product, out) {
            Err(Error::NoRoot { .. }) => Ok(false),
            result => result,
        }
    }
    fn separator(&self) -> Option<&dyn Separator<T>> {
        (T::PARTS == 1).then_some(self)
    }
    fn bytes(&self) -> usize {
        self.guard.bytes() + self.periodic.as_ref().map_or(0, |periodic| periodic.bytes())
    }
}

impl<T: Vectorized> Separator<T> for FloatAlgebra<T> {
    fn factor(&self, taps: &[T], sides: [usize; 2], factors: &mut [T]) -> bool {
        separable::factor(taps, sides, factors)
    }

    /// What is not finite here shows in the second pass.
    fn first_pass(&self, stencil: &Stencil<T>, between: &mut [T]) {
        T::stencil(self.level, stencil, between);
    }
}

impl<T: Vectorized> Spectral for FloatAlgebra<T> {
    type Spectrum = Buffer<T>;

    fn evaluate_into(&mut self, terms: &[T], spectrum: &mut Self::Spectrum) -> Result<()> {
        self.guard.workspace.multiplier().evaluate_into(Operand::Slice(terms), spectrum)
    }
    fn sum_spectra<'a>(&mut self, count: usize, pair: &dyn Fn(usize) -> [&'a Self::Spectrum; 2]) {
        self.guard.workspace.multiplier().sum_spectra(count, &|index| pair(index).map(|spectrum| &spectrum[..]));
    }
}
