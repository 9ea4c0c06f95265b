//! How large the inputs are, and so how large their product can be.

use super::Integer;
use crate::SimdLevel;
use crate::algorithms::direct::vectorized;
use crate::job::Job;

/// How large some integers are.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Extent {
    /// The greatest magnitude.
    pub magnitude: u128,
    pub has_negative: bool,
}

impl Extent {
    pub fn of<T: Integer>(values: &[T], level: SimdLevel) -> Self {
        let zero = T::default();
        let (least, greatest) = vectorized(
            level,
            #[inline(always)]
            |_| {
                let (mut least, mut greatest) = (zero, zero);
                for &value in values {
                    (least, greatest) = (least.min(value), greatest.max(value));
                }
                (least, greatest)
            },
        );
        Self::between(least, greatest)
    }

    /// That of every value of the type.
    pub fn of_type<T: Integer>() -> Self {
        Self::between(T::LEAST, T::GREATEST)
    }

    #[inline]
    pub fn between<T: Integer>(least: T, greatest: T) -> Self {
        Self { magnitude: least.magnitude().max(greatest.magnitude()), has_negative: least.is_below_zero() }
    }

    /// That of the integers of both.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { magnitude: self.magnitude.max(other.magnitude), has_negative: self.has_negative | other.has_negative }
    }

    #[inline]
    pub fn to_f64(self) -> f64 {
        // Converting a `u128` is a slow library call.
        (self.magnitude >> 64) as u64 as f64 * (1_u128 << 64) as f64 + self.magnitude as u64 as f64
    }
}

/// What is known about the inputs of the current job.
#[derive(Clone, Copy, PartialEq)]
pub struct Inputs {
    pub level: SimdLevel,
    pub extents: [Extent; 2],
    /// The most products in one coefficient.
    pub terms: f64,
    /// Whether a coefficient can be negative.
    pub signed: bool,
}

impl Inputs {
    pub fn of<T: Integer>(job: &Job<T>, level: SimdLevel) -> Self {
        let mut extents = [Extent::default(), Extent::of(job.b, level)];
        job.a.all_runs(|run| {
            extents[0] = extents[0].union(Extent::of(run, level));
            true
        });
        Self::new(level, extents, job.terms(), job.is_negacyclic())
    }

    #[inline]
    pub fn of_full_product<T: Integer>(a: &[T], b: &[T], level: SimdLevel) -> Self {
        Self::new(level, [Extent::of(a, level), Extent::of(b, level)], a.len().min(b.len()) as f64, false)
    }

    /// For any signal at all against `taps`.
    pub fn of_stream<T: Integer>(taps: &[T], level: SimdLevel) -> Self {
        Self::new(level, [Extent::of_type::<T>(), Extent::of(taps, level)], taps.len() as f64, false)
    }

    #[inline]
    pub fn new(level: SimdLevel, extents: [Extent; 2], terms: f64, negacyclic: bool) -> Self {
        Self { level, extents, terms, signed: negacyclic || extents[0].has_negative || extents[1].has_negative }
    }

    /// No coefficient has a greater magnitude, but for a few roundings.
    #[inline]
    pub fn bound(&self) -> f64 {
        self.extents[0].to_f64() * self.extents[1].to_f64() * self.terms
    }

    /// Whether every coefficient is sure to fit in a `T`.
    #[inline]
    pub fn must_fit<T: Integer>(&self) -> bool {
        (T::LEAST.is_below_zero() || !self.signed)
            && self.bound() * (1.0 + 1e-9) < Extent::between(T::default(), T::GREATEST).to_f64()
    }

    #[inline]
    pub fn magnitude(&self) -> u128 {
        self.extents[0].magnitude.max(self.extents[1].magnitude)
    }

    #[inline]
    pub fn has_negative(&self) -> bool {
        self.extents[0].has_negative || self.extents[1].has_negative
    }

    /// Whether each input fits in `bits` bits, its sign included.
    #[inline]
    pub fn fit(&self, bits: u32) -> bool {
        self.magnitude() >> (bits - u32::from(self.has_negative())) == 0
    }

    /// The same inputs after reduction.
    #[inline]
    pub fn reduced(mut self, modulus: Option<u64>) -> Self {
        if let Some(modulus) = modulus {
            self.extents = self
                .extents
                .map(|extent| Extent { magnitude: extent.magnitude.min(u128::from(modulus - 1)), ..extent });
            self.signed = false;
        }
        self
    }
}
