//! Convolution modulo any number.

use ntt_mod::crt::{Constant, Crt, Digits};
use transform_core::backend::STAGED;
use transform_core::dispatch;
use transform_core::simd::Simd;

use super::Integer;
use super::inputs::Inputs;
use super::lifted::Finish;
use super::narrow_sums::NarrowSums;
use super::same_type::SameType;
use crate::algorithms::algebra::DirectCost;
use crate::algorithms::direct::{by_blocks, terms, vectorized, with_few_taps};
use crate::algorithms::stencil::{self, Stencil};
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
            true => DirectCost { per_term: 1.2 / inputs.level.lanes(size_of::<u32>()) as f32, per_output: 1.2 },
            false => DirectCost { per_term: 0.75, per_output: 7.0 },
        }
    }

    fn direct(&self, inputs: &Inputs, a: &[T], b: &[T], start: usize, out: &mut [T]) {
        if self.fits_narrow_lanes(inputs) {
            dispatch!(inputs.level, simd => NarrowSums::with(simd.of::<u32>(), self.modulus as u32, self.places, inputs, #[inline(always)] |sums| {
                by_blocks::<_, 16>(sums, a, b, start, out)
            }));
        } else {
            for (output, k) in out.iter_mut().zip(start..) {
                *output = self.finish(terms(a, b, k).fold(Sum::default(), |sum, (x, y)| sum.add_product(x, y)));
            }
        }
    }

    fn stencil_width(&self, inputs: &Inputs) -> usize {
        if self.fits_narrow_lanes(inputs) { inputs.level.lanes(size_of::<u32>()) } else { 1 }
    }

    fn stencil(&self, inputs: &Inputs, stencil: &Stencil<T>, out: &mut [T]) {
        if self.fits_narrow_lanes(inputs) {
            dispatch!(inputs.level, simd => NarrowSums::with(simd.of::<u32>(), self.modulus as u32, self.places, inputs, #[inline(always)] |sums| {
                stencil::by_blocks::<_, 1>(sums, stencil, out)
            }));
        } else {
            stencil::one_by_one(stencil, out, Sum::default(), Sum::add_product, |sum| self.finish(sum));
        }
    }

    fn read<W: Word>(&self, inputs: &Inputs, crt: &Crt<W>, start: usize, out: &mut [T]) {
        if !matches!(crt.primes(), &[prime] if prime == self.modulus) {
            read_reduced(inputs.level, crt, start, out);
        } else if const { size_of::<T>() == size_of::<W>() } {
            crt.read_first(start, bytemuck::cast_slice_mut(out));
        } else {
            read_resized(inputs.level, crt, start, out);
        }
    }
}

#[inline(never)]
fn read_reduced<W: Word, T: Word>(level: SimdLevel, crt: &Crt<W>, start: usize, out: &mut [T]) {
    let mut digits = Digits::default();
    for (out, start) in out.chunks_mut(STAGED).zip((start..).step_by(STAGED)) {
        crt.read(start, out.len(), &mut digits);
        crt.reduce(&mut digits);
        resize(level, &digits.rows[0], out);
    }
}

/// Reads residues modulo the one prime, into words of another size.
#[inline(never)]
fn read_resized<W: Word, T: Word>(level: SimdLevel, crt: &Crt<W>, start: usize, out: &mut [T]) {
    let mut strip = [W::default(); STAGED];
    for (out, start) in out.chunks_mut(STAGED).zip((start..).step_by(STAGED)) {
        crt.read_first(start, &mut strip[..out.len()]);
        resize(level, &strip, out);
    }
}

fn resize<W: Word, T: Word>(level: SimdLevel, residues: &[W], out: &mut [T]) {
    if const { size_of::<T>() == size_of::<W>() } {
        return out.copy_from_slice(bytemuck::cast_slice(&residues[..out.len()]));
    }
    vectorized(
        level,
        #[inline(always)]
        move |_| {
            for (output, &residue) in out.iter_mut().zip(residues) {
                *output = T::truncate(residue.into());
            }
        },
    );
}

impl<T: Integer + Word> SameType<T> for Reduce {
    fn unplanned(&self, level: SimdLevel, a: &[T], b: &[T], out: &mut [T]) -> bool {
        if !with_few_taps(a, b, out, Sum::default(), Sum::add_product, |sum| self.finish(sum)) {
            self.direct(&Inputs::of(&Job::full(a, b), level), a, b, 0, out);
        }
        true
    }
}
