//! Floating-point sums and transforms, for the pipeline.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use transform_core::backend::{Multiplier, Multiply};
use transform_core::dispatch;
use transform_core::simd::Simd;

use super::sample::{Sample, all_finite};
use super::{direct, few_taps, spread, stencil};
use crate::algorithms::algebra::{Algebra, DirectCost, Domain, Domains};
use crate::algorithms::direct::{SHORT, is_short};
use crate::algorithms::stencil::Stencil;
use crate::job::Input;
use crate::{Backend, Complex, SimdLevel};

/// A signal this short is filtered by a few taps in less time than threads would need.
pub const SHORT_SIGNAL: usize = 1 << 14;
/// Up to this length, no transform beats sums that [`spread`] the signal.
const SPREAD_SIGNAL: usize = 1 << 10;
/// Nor does one at any length with so many taps.
const SPREAD_TAPS: usize = 56;

/// A sample's vector arithmetic.
pub trait Vectorized: Sample {
    /// The time of a term in the sums of sequences at AVX2, where it is out of proportion to the bytes.
    const AVX2_TERM_NANOS: f32;
    /// See [`most_direct_taps`]. The short blocks that so few taps ask for take longer than their cost suggests.
    const AVX2_DIRECT_TAPS: usize;

    fn multiplier(level: SimdLevel) -> Box<dyn Multiplier<Self>>;
    /// See [`Algebra::direct`]. Says whether the outputs are finite.
    fn direct(level: SimdLevel, a: &[Self], b: &[Self], start: usize, out: &mut [Self]) -> bool;
    /// See [`few_taps::run`].
    fn few_taps(level: SimdLevel, signal: &[Self], taps: &[Self], out: &mut [Self]) -> bool;
    /// See [`Algebra::stencil`]. Says whether the sum of the outputs is finite.
    fn stencil(level: SimdLevel, stencil: &Stencil<Self>, out: &mut [Self]) -> bool;
}

macro_rules! vectorized {
    ($($sample:ty: $multiplier:ident, $nanos:literal ns, $taps:literal taps;)*) => {$(
        impl Vectorized for $sample {
            const AVX2_TERM_NANOS: f32 = $nanos;
            const AVX2_DIRECT_TAPS: usize = $taps;

            #[cfg_attr(not(debug_assertions), inline)]
            fn multiplier(level: SimdLevel) -> Box<dyn Multiplier<Self>> {
                fft_complex::$multiplier(level)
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
    f32: real_multiplier, 0.016 ns, 64 taps;
    f64: real_multiplier, 0.032 ns, 0 taps;
    Complex<f32>: complex_multiplier, 0.064 ns, 28 taps;
    Complex<f64>: complex_multiplier, 0.128 ns, 28 taps;
}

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

pub struct FloatAlgebra<T> {
    level: SimdLevel,
    /// Set up when first wanted.
    multiplier: Option<Box<dyn Multiplier<T>>>,
    /// Set when an output may not have been finite. Helpers share it.
    pub suspect: Arc<AtomicBool>,
}

impl<T: Vectorized> FloatAlgebra<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self { level, multiplier: None, suspect: Arc::default() }
    }

    pub fn with_multiplier(level: SimdLevel, multiplier: Box<dyn Multiplier<T>>) -> Self {
        Self { multiplier: Some(multiplier), ..Self::new(level) }
    }

    #[inline]
    fn set_up(&mut self) -> &mut dyn Multiplier<T> {
        &mut **self.multiplier.get_or_insert_with(|| T::multiplier(self.level))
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
    fn domains(&mut self) -> Domains {
        Domain::only::<T>(self.set_up().geometry())
    }
    fn multiplier(&mut self) -> &mut dyn Multiply<T> {
        self.set_up()
    }
    fn read(&self, start: usize, out: &mut [T]) {
        self.note(self.multiplier.as_ref().expect("a product comes first").read(start, out));
    }
    fn is_spoilt(&self) -> bool {
        self.suspect.load(Ordering::Relaxed)
    }
    fn bytes(&self) -> usize {
        self.multiplier.as_ref().map_or(0, |multiplier| multiplier.bytes())
    }
}
