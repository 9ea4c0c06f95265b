//! Integers from their residues modulo several primes, by Garner's method.
//!
//! The result is in mixed radix: `x = d₀ + p₀·(d₁ + p₁·(d₂ + …))` with `dᵢ < pᵢ`.

use std::sync::Mutex;

use transform_core::backend::PackedRing;
use transform_core::product::{Geometry, Multiplier, STAGED};
use transform_core::simd::Words;
use transform_core::{RootOfUnity, SimdLevel};

use super::digits::Digits;
use super::estimate;
use super::family::{Family, MAX_PRIMES};
use crate::number_theory::mul_mod;
use crate::packed_residues::PackedResidues;
use crate::shoup::{Constant, lazy_mul, strict_add, strict_mul};
use crate::{Prime, Word};

/// The same product modulo as many primes as its coefficients need.
pub struct Crt<W> {
    level: SimdLevel,
    family: Vec<Prime<W>>,
    /// One for each prime that has been used.
    multipliers: Vec<Box<dyn Multiplier<W>>>,
    digits: Vec<Box<dyn Digit<W>>>,
    estimate: Option<Box<dyn Multiplier<f64>>>,
    /// The primes in use, and how many those are. The radices of an estimate's digits follow them.
    radices: Vec<u64>,
    count: usize,
    geometry: Geometry,
    /// If only residues modulo some number matter, that number, and its reducer for the primes in use.
    modulus: Option<u64>,
    reducer: Option<Reducer<W>>,
    /// Kept for one reader at a time, since clearing new ones would slow a short product.
    strip: Option<Box<Mutex<Digits<W>>>>,
}

impl<W: Word> Crt<W> {
    /// With the library's own primes, which must fit in `W`.
    /// A `modulus` that fits a word is the one that [`reduce`](Self::reduce) uses.
    pub fn new(family: &Family, modulus: Option<u64>, level: SimdLevel) -> Self {
        let primes: Vec<_> = family.primes().collect();
        let first = Self::multiplier(&primes[0], level);
        let crt = Self::with_family(primes, first, level);
        Self {
            geometry: crt.geometry.costing(family.cost_share(level)),
            modulus: modulus.filter(|modulus| modulus.unbounded_shr(W::BITS) == 0),
            ..crt
        }
    }

    /// With one given odd prime, and so one digit.
    pub fn single(prime: Prime<W>, level: SimdLevel) -> Self {
        let multiplier = W::multiplier(&prime, level).expect("an odd prime has arithmetic of its own");
        Self { radices: vec![prime.modulus()], count: 1, ..Self::with_family(vec![prime], multiplier, level) }
    }

    /// With a product in floating point beside those of up to four primes, or none. `modulus` is that of [`new`](Self::new).
    ///
    /// The numbers are right if each estimate is below `2⁴⁶·P` and off by less than `P/2`, where `P` is the product
    /// of the primes in use. That error includes three roundings to nearest for each prime, which are made here.
    #[must_use]
    pub fn with_estimate(mut self, multiplier: Box<dyn Multiplier<f64>>, modulus: Option<u64>) -> Self {
        (self.estimate, self.modulus) = (Some(multiplier), modulus.filter(|m| m.unbounded_shr(W::BITS) == 0));
        self.change_primes(self.count);
        self
    }

    fn multiplier(prime: &Prime<W>, level: SimdLevel) -> Box<dyn Multiplier<W>> {
        W::common_multiplier(prime, level).expect("the CRT primes are common")
    }

    fn with_family(family: Vec<Prime<W>>, first: Box<dyn Multiplier<W>>, level: SimdLevel) -> Self {
        let geometry = family.iter().fold(first.geometry(), |all, prime| all.with_two_adicity(prime.two_adicity()));
        Self {
            level,
            family,
            multipliers: vec![first],
            digits: Vec::new(),
            estimate: None,
            radices: Vec::with_capacity(MAX_PRIMES),
            count: 0,
            geometry,
            modulus: None,
            reducer: None,
            strip: None,
        }
    }

    /// Uses the first `count` primes from now on, and returns them.
    #[inline]
    pub fn use_primes(&mut self, count: usize) -> &[u64] {
        if count != self.count {
            self.change_primes(count);
        }
        self.primes()
    }

    fn change_primes(&mut self, count: usize) {
        self.strip.get_or_insert_default();
        self.radices.clear();
        for (index, prime) in self.family[..count].iter().enumerate() {
            if index == self.multipliers.len() {
                self.multipliers.push(Self::multiplier(prime, self.level));
            }
            if index == self.digits.len() && self.family.len() > 1 {
                self.digits.push(W::digit(prime, &self.radices, self.level));
            }
            self.radices.push(prime.modulus());
        }
        self.radices.extend(self.estimate.iter().flat_map(|_| estimate::radices::<W>()));
        (self.count, self.reducer) = (count, self.modulus.map(|modulus| Reducer::new(&self.radices, modulus)));
    }

    /// The primes in use.
    pub fn primes(&self) -> &[u64] {
        &self.radices[..self.count]
    }

    /// The radix of each digit. In a negative number, the last digit is above half of its own.
    pub fn radices(&self) -> &[u64] {
        &self.radices
    }

    /// The multiplier of the [estimate](Self::with_estimate), if there is one.
    pub fn estimate(&mut self) -> Option<&mut (dyn Multiplier<f64> + 'static)> {
        self.estimate.as_deref_mut()
    }

    /// The shapes that all the primes have, and their cost for one.
    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// Each prime in use, with its multiplier, and its digit unless it is [single](Self::single).
    pub fn channels(&mut self) -> impl Iterator<Item = (u64, &mut dyn Multiplier<W>, Option<&dyn Digit<W>>)> {
        let digits = &self.digits;
        let channels = self.radices[..self.count].iter().zip(&mut self.multipliers).enumerate();
        channels.map(|(index, (&p, multiplier))| (p, &mut **multiplier as _, digits.get(index).map(|digit| &**digit)))
    }

    /// Fills `out` from the current product, from coefficient `start` on. `convert` makes each strip of it from its digits.
    #[inline]
    pub fn read<T>(&self, start: usize, out: &mut [T], mut convert: impl FnMut(&mut Digits<W>, &mut [T])) {
        let (mut kept, mut fresh) = (self.strip.as_ref().and_then(|strip| strip.try_lock().ok()), None);
        let digits = kept.as_deref_mut().unwrap_or_else(|| fresh.insert(Digits::default()));
        for (out, start) in out.chunks_mut(STAGED).zip((start..).step_by(STAGED)) {
            self.read_digits(start, out.len(), digits);
            convert(digits, out);
        }
    }

    fn read_digits(&self, start: usize, len: usize, digits: &mut Digits<W>) {
        digits.len = len;
        for index in 0..self.count {
            let (earlier, rest) = digits.rows.split_at_mut(index);
            self.multipliers[index].read(start, &mut rest[0][..len]);
            if index > 0 {
                self.digits[index].extract(&mut rest[0], earlier, len);
            }
        }
        if let Some(multiplier) = &self.estimate {
            multiplier.read(start, &mut digits.estimates[..len]);
            estimate::extract(self.level, self.primes(), estimate::lift(self.modulus), digits);
        }
    }

    /// The residues of the current product modulo the first prime.
    pub fn read_first(&self, start: usize, out: &mut [W]) {
        self.multipliers[0].read(start, out);
    }

    /// The same as 64-bit words, for a prime in 32 bits.
    pub fn read_first_wide(&self, start: usize, out: &mut [u64]) {
        self.multipliers[0].read_wide(start, out);
    }

    /// Replaces the first row of `digits` by the numbers modulo the modulus, if there is one.
    pub fn reduce(&self, digits: &mut Digits<W>) {
        if let Some(reducer) = &self.reducer {
            W::reduce_digits(digits, reducer, self.level);
        }
    }

    /// The heap memory held.
    pub fn bytes(&self) -> usize {
        let strip = self.strip.as_deref().map_or(0, size_of_val);
        let estimate = self.estimate.as_ref().map_or(0, |multiplier| multiplier.bytes());
        strip + estimate + self.multipliers.iter().map(|multiplier| multiplier.bytes()).sum::<usize>()
    }
}

/// Vector arithmetic on strips, modulo one of the primes.
pub trait Digit<W>: Send + Sync {
    /// Turns the first `len` residues into digits, given the digits before.
    fn extract(&self, residues: &mut [W; STAGED], earlier: &[[W; STAGED]], len: usize);
    /// Replaces the first `len` of `low` by the residues of `low + 2⁶⁴·high`.
    fn fold(&self, low: &mut [W; STAGED], high: &[W; STAGED], len: usize);
}

struct Garner<P: PackedRing> {
    ring: P,
    /// The inverses of the earlier primes.
    inverses: Vec<P::Twiddle>,
    two_to_64: P::Twiddle,
}

pub(crate) fn digit<W: Word, P: PackedResidues<Element = W>>(ring: P, earlier: &[u64]) -> Box<dyn Digit<W>> {
    let prime = ring.exact();
    let inverses = earlier.iter().filter_map(|&p| prime.inverse(W::truncate(p))).map(|w| ring.twiddle(w)).collect();
    let two_to_64 = ring.twiddle(W::truncate(mul_mod(1 << 32, 1 << 32, prime.modulus())));
    Box::new(Garner { ring, inverses, two_to_64 })
}

impl<W: Word, P: PackedResidues<Element = W>> Digit<W> for Garner<P> {
    fn extract(&self, residues: &mut [W; STAGED], earlier: &[[W; STAGED]], len: usize) {
        let inverses = &self.inverses[..];
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                for start in (0..len.min(STAGED).div_ceil(P::WIDTH)).map(|vector| vector * P::WIDTH) {
                    let mut x = ring.load_small(&residues[start..]);
                    for (digits, &inverse) in earlier.iter().zip(inverses) {
                        x = ring.mul_twiddle(ring.sub(x, ring.load_small(&digits[start..])), ring.splat(inverse));
                    }
                    ring.store(x, &mut residues[start..]);
                }
            },
        );
    }

    fn fold(&self, low: &mut [W; STAGED], high: &[W; STAGED], len: usize) {
        let two_to_64 = self.two_to_64;
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                for (low, high) in
                    low.chunks_exact_mut(P::WIDTH).zip(high.chunks_exact(P::WIDTH)).take(len.div_ceil(P::WIDTH))
                {
                    let shifted = ring.mul_twiddle(ring.load(high), ring.splat(two_to_64));
                    ring.store(ring.add(ring.reduce(ring.load(low)), shifted), low);
                }
            },
        );
    }
}

/// Takes mixed-radix numbers modulo any number that fits a word.
pub struct Reducer<W> {
    modulus: W,
    /// The place value of each digit.
    places: [Constant<W>; MAX_PRIMES],
    digits: usize,
    /// Whether the first digit is below the modulus already.
    first_is_reduced: bool,
}

impl<W: Word> Reducer<W> {
    /// For digits in the radix `primes`.
    fn new(primes: &[u64], modulus: u64) -> Self {
        let mut places = [Constant::new(0, 1, W::BITS); MAX_PRIMES];
        let mut value = 1 % modulus;
        for (place, &p) in places.iter_mut().zip(primes) {
            *place = Constant::new(value, modulus, W::BITS);
            value = mul_mod(value, p, modulus);
        }
        Self { modulus: W::truncate(modulus), places, digits: primes.len(), first_is_reduced: primes[0] <= modulus }
    }

    /// Whether twice the modulus fits the multiplier of `S`, which makes its products cheaper.
    pub(crate) fn is_lazy<S: Words>(&self, _: S) -> bool {
        self.modulus.into() >> (S::BITS - 1) == 0
    }

    /// The residues of a vector of `digits` at their `place`.
    #[inline(always)]
    fn term<S: Words<Scalar = W>>(&self, simd: S, digits: &[W], place: Constant<W>) -> S::Vector {
        let (digits, place, modulus) = (simd.load(digits), place.splat(simd), simd.splat(self.modulus));
        if S::BITS == W::BITS && !self.is_lazy(simd) {
            return strict_mul(simd, digits, place, modulus);
        }
        simd.reduce_once(lazy_mul(simd, digits, place, modulus), modulus)
    }

    /// A multiplier that is narrower than a word must be [lazy](Self::is_lazy).
    pub(crate) fn run<S: Words<Scalar = W>>(&self, simd: S, digits: &mut Digits<W>) {
        let vectors = digits.len.min(STAGED).div_ceil(S::LANES);
        let [sums, rows @ ..] = &mut digits.rows;
        simd.vectorize(
            #[inline(always)]
            move || {
                let modulus = simd.splat(self.modulus);
                for start in (0..vectors).map(|vector| vector * S::LANES) {
                    let mut sum = if self.first_is_reduced {
                        simd.load(&sums[start..])
                    } else {
                        self.term(simd, &sums[start..], self.places[0])
                    };
                    for (row, place) in rows.iter().zip(&self.places[1..self.digits]) {
                        sum = strict_add(simd, sum, self.term(simd, &row[start..], *place), modulus);
                    }
                    simd.store(sum, &mut sums[start..]);
                }
            },
        );
    }
}
