//! Balanced residues, within `±m/2`: with them a small modulus needs one 30-bit prime, and not one of 50 bits.
//!
//! Residues between `−m/2` and `m/2` are smaller than those from 0, and no coefficient is above
//! `‖a‖₂·‖b‖₂` (Cauchy and Schwarz). On random data that saves 2.6 bits, and a prime of 31 bits gives one more.

use super::Integer;
use super::inputs::Extent;
use super::modular::{Modulo, Reduce, pipeline};
use super::same_type::SameType;
use crate::algorithms::direct::vectorized;
use crate::elements::strategy::{Filter, Strategy};
use crate::job::{Job, Target};
use crate::memory::make_room;
use crate::{Explanation, Method, Result, SimdLevel, Word, primes};

/// The faster is first.
const PRIMES: [u64; 2] = [primes::P998244353, primes::KOALA_BEAR];

/// With a shorter input, the extra passes cost more than they save. With this one, no greater modulus fits.
const LEAST_TERMS: usize = 1024;
const GREATEST_MODULUS: u64 = 4096;

struct Balanced<T: Integer + Word> {
    modulus: u32,
    level: SimdLevel,
    plain: Modulo<T>,
    /// Modulo each of [`PRIMES`].
    narrow: [Option<Box<Modulo<T>>>; 2],
    copies: [Vec<T>; 2],
}

/// The strategy for any modulus that fits a word.
#[inline]
pub fn strategy<T: Integer + Word>(modulus: u64, level: SimdLevel) -> Box<dyn Strategy<T>> {
    if modulus > GREATEST_MODULUS {
        return Reduce::new(modulus).strategy(level);
    }
    #[cfg(target_arch = "x86_64")]
    if modulus == 2 {
        return Box::new(super::binary::Binary::new(level));
    }
    let plain = pipeline(modulus, level);
    Box::new(Balanced { modulus: modulus as u32, level, plain, narrow: [None, None], copies: Default::default() })
}

impl<T: Integer + Word> Balanced<T> {
    /// The index of the prime to use, if the plain way would take longer.
    fn choose(&self, job: &Job<T>) -> Option<usize> {
        let (inputs, Target::Window(window)) = job.sequences()? else { return None };
        let (terms, modulus) = (inputs[0].len().min(inputs[1].len()) as u128, self.modulus);
        let is_too_large = |bound: u128| bound * terms >= PRIMES[0].into();
        let may_have_roots = terms < 8 << (modulus - 1).max(1).trailing_zeros();
        let is_long = terms.min(window.len() as u128) >= LEAST_TERMS as u128 && !may_have_roots;
        if !is_long || job.same_kernel || job.method == Method::Direct || !is_too_large(u128::from(modulus - 1).pow(2))
        {
            return None;
        }
        // Random residues have a mean square of m²/12.
        if u128::from(modulus).pow(2) * terms > 7 * u128::from(PRIMES[1]) {
            return None;
        }
        let [a, b] = inputs.map(|values| Extent::of(values, self.level).magnitude);
        if a.max(b) >= modulus.into() || !is_too_large(a * b) {
            return None;
        }
        let [a, b] = inputs.map(|values| u128::from(self.energy(values)).min(u128::from(modulus / 2).pow(2) * terms));
        PRIMES.iter().position(|&prime| 4 * a * b < u128::from(prime).pow(2))
    }

    /// The sum of the squares of reduced values, once they are centred.
    fn energy(&self, values: &[T]) -> u64 {
        let modulus = self.modulus;
        vectorized(
            self.level,
            #[inline(always)]
            move |_| {
                let mut sum = 0;
                for &value in values {
                    let distance = (value.into() as u32).min(modulus.wrapping_sub(value.into() as u32));
                    sum += u64::from(distance.wrapping_mul(distance));
                }
                sum
            },
        )
    }

    /// The pipeline of a prime, and the job on the centred inputs modulo that prime.
    fn centred<'a>(&'a mut self, job: &Job<'a, T>, index: usize) -> Result<(&'a mut Modulo<T>, Job<'a, T>)> {
        let (a, is_square, level) = (job.a.in_order()?, job.a.is(job.b), self.level);
        let (half, shift) = (u64::from(self.modulus / 2), PRIMES[index] - u64::from(self.modulus));
        for (copy, values) in self.copies.iter_mut().zip([&*a, job.b]).take(if is_square { 1 } else { 2 }) {
            make_room(copy, values.len())?;
            copy.extend_from_slice(values);
            map(level, copy, move |x| if x > half as u32 { x + shift as u32 } else { x });
        }
        let narrow = self.narrow[index].get_or_insert_with(|| Box::new(pipeline(PRIMES[index], level)));
        Ok((narrow, job.on(&self.copies[0], &self.copies[usize::from(!is_square)])))
    }
}

#[inline(always)]
fn map<T: Word>(level: SimdLevel, values: &mut [T], change: impl Fn(u32) -> u32) {
    vectorized(
        level,
        #[inline(always)]
        move |_| {
            for value in values {
                *value = T::truncate(change((*value).into() as u32).into());
            }
        },
    )
}

impl<T: Integer + Word> Strategy<T> for Balanced<T> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>> {
        strategy(self.modulus.into(), level)
    }

    fn zero(&self) -> T {
        T::default()
    }

    fn unplanned(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        self.plain.unplanned(a, b, out)
    }

    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        let Some(index) = self.choose(job) else { return self.plain.convolve(job, out) };
        let (narrow, job) = self.centred(job, index)?;
        narrow.convolve(&job, out)?;
        let (prime, modulus) = (PRIMES[index] as u32, self.modulus);
        let (lift, reciprocal) = (modulus - prime % modulus, u32::MAX / modulus);
        map(self.level, out, move |x| {
            // Above half the prime it is negative. Barrett's quotient is at most one short.
            let x = if x > prime / 2 { x + lift } else { x };
            let rest = x - ((u64::from(x) * u64::from(reciprocal)) >> 32) as u32 * modulus;
            rest.min(rest.wrapping_sub(modulus))
        });
        Ok(())
    }

    fn explain(&mut self, job: &Job<T>) -> Result<Explanation> {
        let Some(index) = self.choose(job) else { return Strategy::explain(&mut self.plain, job) };
        let (narrow, job) = self.centred(job, index)?;
        Strategy::explain(narrow, &job)
    }

    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>> {
        self.plain.stream(taps, method, chunk_len)
    }

    fn forget_kernel(&mut self) {
        self.plain.forget_kernel();
    }

    fn bytes(&self) -> usize {
        let copies: usize = self.copies.iter().map(Vec::capacity).sum();
        self.plain.bytes()
            + self.narrow.iter().flatten().map(|narrow| narrow.bytes()).sum::<usize>()
            + copies * size_of::<T>()
    }
}
