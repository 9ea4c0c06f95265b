//! Floating-point sums and transforms, for the pipeline.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use transform_core::product::{Multiplier, Multiply};

use super::accuracy::{Guard, Norms};
use super::sample::all_finite;
use super::vectorized::Vectorized;
use super::{spread, stencil};
use crate::algorithms::algebra::{Algebra, Compute, DirectCost, Domain, Domains};
use crate::algorithms::direct::{SHORT, is_short};
use crate::algorithms::product::Product;
use crate::algorithms::stencil::Stencil;
use crate::job::Input;
use crate::{Backend, Result, SimdLevel};

/// A signal this short is filtered by a few taps in less time than threads would need.
pub const SHORT_SIGNAL: usize = 1 << 14;
/// Up to this length, no transform beats sums that [`spread`] the signal.
const SPREAD_SIGNAL: usize = 1 << 10;
/// Nor does one at any length with so many taps.
const SPREAD_TAPS: usize = 56;

/// With no more taps than this, direct sums are the fastest linear product of such a signal.
#[inline]
pub fn most_direct_taps<T: Vectorized>(level: SimdLevel, signal: usize) -> usize {
    match level {
        SimdLevel::Avx512 if T::PARTS == 1 && signal <= SPREAD_SIGNAL => {
            spread::MOST_VECTORS * level.lanes(size_of::<T>())
        }
        SimdLevel::Avx512 if T::PARTS == 1 => SPREAD_TAPS,
        SimdLevel::Avx2 => T::AVX2_DIRECT_TAPS,
        _ => 0,
    }
}

pub struct FloatAlgebra<T: Vectorized> {
    level: SimdLevel,
    /// It has the multiplier.
    pub guard: Guard<T>,
    /// Set when a sum may have overflowed on the way. Helpers share it.
    pub suspect: Arc<AtomicBool>,
}

impl<T: Vectorized> FloatAlgebra<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self { level, guard: Guard::new(level), suspect: Arc::default() }
    }

    pub fn with_multiplier(level: SimdLevel, multiplier: Box<dyn Multiplier<T>>) -> Self {
        let mut algebra = Self::new(level);
        algebra.guard.workspace.multiplier = Some(multiplier);
        algebra
    }

    /// The time of a term, going by the bytes that it multiplies.
    fn term_nanos(&self) -> f32 {
        let per_byte = match self.level {
            SimdLevel::Avx512 => 0.0046,
            SimdLevel::Avx2 => 0.005,
            _ => 0.018,
        };
        per_byte * (size_of::<T>() * T::PARTS) as f32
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
        let per_term = if self.level == SimdLevel::Avx2 { T::AVX2_TERM_NANOS } else { self.term_nanos() };
        let has_long_blocks = self.level == SimdLevel::Avx512 || (T::PARTS == 1 && self.level == SimdLevel::Avx2);
        let overhang = if has_long_blocks { 64.0 } else { 16.0 };
        DirectCost { per_term, per_output: 6.0 * self.term_nanos(), overhang, dot_slowdown: 3.0 }
    }
    fn stencil_slowdown(&self) -> f32 {
        // In sixteen registers there are too few complex sums to hide their latency.
        let crowding = if T::PARTS == 2 && self.level == SimdLevel::Avx2 { 1.5 } else { 1.0 };
        crowding * self.term_nanos() / self.direct_cost().per_term
    }
    #[inline]
    fn is_surely_direct(n: usize, m: usize) -> bool {
        is_short(n, m) || (T::PARTS == 1 && n.min(m) <= SHORT && n.max(m) <= SHORT_SIGNAL)
    }
    fn needs_no_plan(&self, n: usize, m: usize) -> bool {
        n.min(m) <= most_direct_taps::<T>(self.level, n.max(m))
    }
    fn direct(&self, a: &[T], b: &[T], start: usize, out: &mut [T]) {
        self.note(T::direct(self.level, a, b, start, out));
    }
    /// Zero times an infinite tap is NaN.
    fn stencil_width(&self, taps: Input<T>) -> Option<usize> {
        taps.all_runs(all_finite).then(|| stencil::width::<T>(self.level))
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
        Domain::only::<T>(self.guard.workspace.multiplier().geometry())
    }
    fn multiplier(&mut self) -> &mut dyn Multiply<T> {
        self.guard.workspace.multiplier()
    }
    fn read(&self, start: usize, out: &mut [T]) {
        self.guard.workspace.multiplier.as_ref().expect("a product comes first").read(start, out);
    }
    fn guarded(&mut self, product: &Product<T>, out: &mut [T], compute: Compute<Self>) -> Result<()> {
        let norms = self.guard.admit(product.inputs);
        if let Norms::InRange(_) = norms {
            compute(self, out)?;
        }
        self.guard.mend(product, norms, out)?;
        let overflowed = std::mem::take(&mut self.guard.overflowed);
        self.note(!overflowed);
        Ok(())
    }
    fn margin(&mut self, product: &Product<T>, count: usize, so_far: f64) -> Result<f64> {
        self.guard.margin(product, count, so_far)
    }
    fn bytes(&self) -> usize {
        self.guard.bytes()
    }
}
