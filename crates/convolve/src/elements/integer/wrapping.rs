//! Convolution modulo the range of an integer type.

use ntt_mod::crt::Crt;

use super::Integer;
use super::inputs::Inputs;
use super::multi_prime::Reconstruct;
use super::same_type::SameType;
use crate::algorithms::costs::{self, DirectCost};
use crate::algorithms::direct::lanewise::{self, WIDTH};
use crate::algorithms::direct::stencil::{self, Stencil};
use crate::algorithms::direct::{MulAcc, dot, fir, scalar, vectorized, with_few_taps};
use crate::{SimdLevel, Word};

#[inline(always)]
fn one_by_one<T: Integer, const HALF: bool>(a: &[T], b: &[T], start: usize, out: &mut [T]) {
    scalar::sequence([a, b], start, out, T::default(), add_product::<T, HALF>, |sum| sum);
}

/// With `HALF`, the factors fit in half their type, signed, and multiplying them takes fewer instructions.
#[inline(always)]
fn add_product<T: Integer, const HALF: bool>(sum: T, x: T, y: T) -> T {
    sum.wrapping_add_product(halved::<T, HALF>(x), halved::<T, HALF>(y))
}

/// So few outputs would leave most of a block idle.
const FEW_OUTPUTS: usize = 20;

/// `x`, in a form that tells the compiler if it fits in half its type.
#[inline(always)]
fn halved<T: Integer, const HALF: bool>(x: T) -> T {
    match size_of::<T>() {
        8 if HALF => T::from_bits(x.to_bits() as i32 as u128),
        16 if HALF => T::from_bits(x.to_bits() as i64 as u128),
        _ => x,
    }
}

#[inline(always)]
fn sums<T: Integer, const HALF: bool>() -> impl MulAcc<Element = T, Coefficient = T> {
    lanewise::sums(
        T::default(),
        #[inline(always)]
        |sum, x, y| add_product::<T, HALF>(sum, x, y),
    )
}

fn fits_half<T: Integer>(inputs: &Inputs) -> bool {
    inputs.magnitude() >> (4 * size_of::<T>() - 1) == 0
}

fn direct<T: Integer, const HALF: bool>(level: SimdLevel, a: &[T], b: &[T], start: usize, out: &mut [T]) {
    if const { size_of::<T>() > 8 } {
        let is_whole = out.len() + 1 == a.len() + b.len();
        if !(is_whole && with_few_taps(a, b, out, T::default(), add_product::<T, HALF>, |sum| sum)) {
            one_by_one::<T, HALF>(a, b, start, out);
        }
    } else if dot::suits(b.len(), out.len(), FEW_OUTPUTS) {
        vectorized(
            level,
            #[inline(always)]
            move |_| one_by_one::<T, HALF>(a, b, start, out),
        );
    } else {
        vectorized(
            level,
            #[inline(always)]
            move |_| fir::run::<_, 2, { 2 * WIDTH }>(&sums::<T, HALF>(), a, b, start, out),
        );
    }
}

fn by_stencil<T: Integer, const HALF: bool>(level: SimdLevel, stencil: &Stencil<T>, out: &mut [T]) {
    vectorized(
        level,
        #[inline(always)]
        move |_| stencil::run::<_, 1>(&sums::<T, HALF>(), stencil, out),
    );
}

/// Keeps the low bits.
#[derive(Clone, Copy)]
pub struct Truncate;

impl<T: Integer> Reconstruct<T> for Truncate {
    type Out = T;

    fn accumulate(&self, sum: T, term: T, subtract: bool) -> T {
        sum.wrapping_add_product(term, T::from_bits(if subtract { u128::MAX } else { 1 }))
    }

    fn direct_cost(&self, inputs: &Inputs) -> DirectCost {
        let sums = match (size_of::<T>(), fits_half::<T>(inputs)) {
            (16, true) => &costs::WRAPPING_HALF_128,
            (16, false) => &costs::WRAPPING_128,
            (8, true) => &costs::WRAPPING_HALF_64,
            (8, false) => &costs::WRAPPING_64,
            _ => &costs::WRAPPING_32,
        };
        DirectCost::of(sums, inputs.level)
    }

    fn direct(&self, inputs: &Inputs, a: &[T], b: &[T], start: usize, out: &mut [T]) {
        if const { size_of::<T>() >= 8 } && fits_half::<T>(inputs) {
            direct::<T, true>(inputs.level, a, b, start, out)
        } else {
            direct::<T, false>(inputs.level, a, b, start, out)
        }
    }

    fn stencil_width(&self, _: &Inputs) -> Option<usize> {
        Some(if size_of::<T>() > 8 { 1 } else { WIDTH })
    }

    fn stencil(&self, inputs: &Inputs, stencil: &Stencil<T>, out: &mut [T]) {
        if const { size_of::<T>() > 8 } {
            scalar::stencil(stencil, out, T::default(), T::wrapping_add_product, |sum| sum);
        } else if const { size_of::<T>() == 8 } && fits_half::<T>(inputs) {
            by_stencil::<T, true>(inputs.level, stencil, out);
        } else {
            by_stencil::<T, false>(inputs.level, stencil, out);
        }
    }

    /// Horner's rule on the digits, with the top one signed if the coefficients are.
    fn read<W: Word>(&self, inputs: &Inputs, crt: &Crt<W>, start: usize, out: &mut [T]) {
        let Some((&top_prime, lower_primes)) = crt.radices().split_last() else { return };
        let largest_top = if inputs.signed { top_prime / 2 } else { top_prime };
        crt.read(start, out, |digits, out| {
            let rows = &digits.rows;
            vectorized(
                inputs.level,
                #[inline(always)]
                move |_| {
                    for (output, &top) in out.iter_mut().zip(&rows[lower_primes.len()]) {
                        let top: u64 = top.into();
                        *output = T::from_bits(
                            top.wrapping_sub(if top > largest_top { top_prime } else { 0 }) as i64 as u128
                        );
                    }
                    for (row, &prime) in rows.iter().zip(lower_primes).rev() {
                        for (output, &digit) in out.iter_mut().zip(row) {
                            *output = T::from_bits(digit.into().into())
                                .wrapping_add_product(*output, T::from_bits(prime.into()));
                        }
                    }
                },
            );
        });
    }
}

impl<T: Integer> SameType<T> for Truncate {
    fn with_few_taps(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        with_few_taps(a, b, out, T::default(), T::wrapping_add_product, |sum| sum)
    }
}
