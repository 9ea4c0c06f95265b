//! Convolution modulo any number.

use ntt_mod::crt::{Constant, Crt, Digits, Reducer, strict_add, strict_mul};
use transform_core::backend::STAGED;
use transform_core::dispatch;
use transform_core::simd::{Simd, Words};

use super::Integer;
use super::inputs::Inputs;
use super::lifted::Finish;
use super::same_type::SameType;
use crate::algorithms::algebra::DirectCost;
use crate::algorithms::direct::{BlockSums, by_blocks, terms, with_few_taps};
use crate::job::Job;
use crate::{SimdLevel, Word};

/// See [`Strategy::unplanned`](crate::elements::strategy::Strategy::unplanned). Sums each output in full, and divides once.
#[inline]
pub fn unplanned<T: Word>(a: &[T], b: &[T], modulus: u64, out: &mut [T]) -> bool {
    with_few_taps(a, b, out, Sum::default(), Sum::add_product, |sum| sum.reduced(modulus, |x| x % modulus))
}

/// A sum of products of words.
#[derive(Clone, Copy, Default)]
struct Sum {
    low: u128,
    carries: u64,
}

impl Sum {
    #[inline(always)]
    fn add_product<T: Word>(self, x: T, y: T) -> Self {
        let (low, carry) = self.low.overflowing_add(u128::from(x.into()) * u128::from(y.into()));
        Self { low, carries: self.carries + u64::from(carry && T::BITS > 32) }
    }

    /// `reduce_word` is the short way, for a sum that fits in 64 bits.
    #[inline(always)]
    fn reduced<T: Word>(self, modulus: u64, reduce_word: impl Fn(u64) -> u64) -> T {
        let (high, low) = (u128::from(self.carries) << 64 | self.low >> 64, self.low as u64);
        if high == 0 {
            return T::truncate(reduce_word(low));
        }
        let modulus = u128::from(modulus);
        let high = if high < modulus { high } else { high % modulus };
        T::truncate(((high << 64 | u128::from(low)) % modulus) as u64)
    }
}

/// Direct sums in 32-bit lanes, reduced whenever 64 bits might fill up.
struct NarrowSums<S: Words, T> {
    simd: S,
    modulus: S::Vector,
    one: Constant<S::Vector>,
    two_to_32: Constant<S::Vector>,
    /// How many products a wide sum can take.
    capacity: u64,
    element: std::marker::PhantomData<T>,
}

impl<S: Words<Scalar = u32>, T: Word> NarrowSums<S, T> {
    fn run(simd: S, reduce: &Reduce, inputs: &Inputs, a: &[T], b: &[T], start: usize, out: &mut [T]) {
        let largest_product = (inputs.extents[0].magnitude as u64 * inputs.extents[1].magnitude as u64).max(1);
        let capacity = 1 << largest_product.leading_zeros();
        simd.vectorize(
            #[inline(always)]
            move || {
                let (modulus, element) = (simd.splat(reduce.modulus as u32), std::marker::PhantomData);
                let (one, two_to_32) = (reduce.places[0].splat(simd), reduce.places[1].splat(simd));
                by_blocks::<_, 16>(&Self { simd, modulus, one, two_to_32, capacity, element }, a, b, start, out);
            },
        );
    }

    #[inline(always)]
    fn reduced(&self, (wide, reduced, _): (S::Wide, S::Vector, u64)) -> S::Vector {
        let (s, modulus) = (self.simd, self.modulus);
        let [low, high] = s.wide_halves(wide);
        let sum =
            strict_add(s, strict_mul(s, low, self.one, modulus), strict_mul(s, high, self.two_to_32, modulus), modulus);
        strict_add(s, sum, reduced, modulus)
    }
}

impl<S: Words<Scalar = u32>, T: Word> BlockSums for NarrowSums<S, T> {
    type Element = T;
    /// The sum since the last reduction, the sum before it, and the room that is left.
    type Sums = (S::Wide, S::Vector, u64);
    const LEN: usize = S::LANES;

    #[inline(always)]
    fn start(&self) -> Self::Sums {
        let zero = self.simd.splat(0);
        (self.simd.wide_mul(zero, zero), zero, self.capacity)
    }

    #[inline(always)]
    fn add(&self, sums: &mut Self::Sums, signal: &[T], mut taps: &[T]) {
        while !taps.is_empty() {
            if sums.2 == 0 {
                *sums = (self.start().0, self.reduced(*sums), self.capacity);
            }
            let (now, later) = taps.split_at(sums.2.min(taps.len() as u64) as usize);
            for (window, &tap) in signal[later.len()..taps.len() + S::LANES - 1].windows(S::LANES).zip(now.iter().rev())
            {
                let window = self.simd.build(
                    #[inline(always)]
                    |lane| window[lane].into() as u32,
                );
                sums.0 = self.simd.wide_mul_add(sums.0, window, self.simd.splat(tap.into() as u32));
            }
            (sums.2, taps) = (sums.2 - now.len() as u64, later);
        }
    }

    #[inline(always)]
    fn finish(&self, sums: Self::Sums, out: &mut [T]) {
        for (output, &residue) in out.iter_mut().zip(bytemuck::cast_slice::<_, u32>(&[self.reduced(sums)])) {
            *output = T::truncate(residue.into());
        }
    }
}

#[derive(Clone, Copy)]
pub struct Reduce {
    modulus: u64,
    /// `⌊(2⁶⁴ − 1) / modulus⌋`
    reciprocal: u64,
    /// 1 and 2³², if the modulus fits in 32 bits.
    places: [Constant<u32>; 2],
}

impl Reduce {
    pub fn new(modulus: u64) -> Self {
        Self {
            modulus,
            reciprocal: u64::MAX / modulus,
            places: [1, 1 << 32].map(|place| Constant::new(place % modulus, modulus, 32)),
        }
    }

    /// By Barrett's method, whose quotient is at most one short.
    #[inline(always)]
    fn finish<T: Word>(&self, sum: Sum) -> T {
        sum.reduced(self.modulus, |x| {
            let remainder = x - ((u128::from(x) * u128::from(self.reciprocal)) >> 64) as u64 * self.modulus;
            remainder.min(remainder.wrapping_sub(self.modulus))
        })
    }

    fn fits_narrow_lanes(&self, inputs: &Inputs) -> bool {
        inputs.level != SimdLevel::Portable && (inputs.magnitude() | u128::from(self.modulus)) >> 32 == 0
    }
}

impl<T: Integer + Word> Finish<T> for Reduce {
    type Out = T;

    fn modulus(&self) -> Option<u64> {
        Some(self.modulus)
    }

    fn accumulate(&self, sum: T, term: T, subtract: bool) -> T {
        let (sum, term): (u64, u64) = (sum.into(), if subtract { term.into() } else { self.modulus - term.into() });
        T::truncate(sum.wrapping_sub(term).wrapping_add(if sum < term { self.modulus } else { 0 }))
    }

    fn direct_cost(&self, inputs: &Inputs) -> DirectCost {
        match self.fits_narrow_lanes(inputs) {
            true => DirectCost { per_term: 0.075, per_output: 1.2 },
            false => DirectCost { per_term: 0.75, per_output: 7.0 },
        }
    }

    fn direct(&self, inputs: &Inputs, a: &[T], b: &[T], start: usize, out: &mut [T]) {
        if self.fits_narrow_lanes(inputs) {
            dispatch!(inputs.level, simd => NarrowSums::run(simd.of::<u32>(), self, inputs, a, b, start, out));
        } else {
            for (output, k) in out.iter_mut().zip(start..) {
                *output = self.finish(terms(a, b, k).fold(Sum::default(), |sum, (x, y)| sum.add_product(x, y)));
            }
        }
    }

    fn read<W: Word>(&self, _: &Inputs, crt: &Crt<W>, start: usize, out: &mut [T]) {
        let is_own_prime = crt.primes() == [self.modulus];
        if is_own_prime && size_of::<T>() == size_of::<W>() {
            return crt.read_first(start, bytemuck::cast_slice_mut(out));
        }
        let (reducer, mut digits) = (Reducer::new(crt.primes(), self.modulus), Digits::default());
        for (out, start) in out.chunks_mut(STAGED).zip((start..).step_by(STAGED)) {
            crt.read(start, out.len(), &mut digits);
            if !is_own_prime {
                crt.reduce(&mut digits, &reducer);
            }
            for (output, &residue) in out.iter_mut().zip(&digits.rows[0]) {
                *output = T::truncate(residue.into());
            }
        }
    }
}

impl<T: Integer + Word> SameType<T> for Reduce {
    fn unplanned(&self, level: SimdLevel, a: &[T], b: &[T], out: &mut [T]) -> bool {
        if !with_few_taps(a, b, out, Sum::default(), Sum::add_product, |sum| self.finish(sum)) {
            self.direct(&Inputs::of(&Job::full(a, b), level), a, b, 0, out);
        }
        true
    }
}
