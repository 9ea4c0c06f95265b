//! `BigInt` as an element.

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

use super::Builtin;
use super::kronecker::{BigSequence, Kronecker};
use super::strategy::{Filter, Strategy};
use crate::job::Job;
use crate::memory::allocate;
use crate::{Error, Explanation, Method, Result, SimdLevel};

struct Coefficients<'a> {
    values: &'a [BigInt],
    bits: u64,
}

impl BigSequence for Coefficients<'_> {
    fn bits(&self) -> u64 {
        self.bits
    }

    fn whole(&self, index: usize) -> i128 {
        self.values[index].to_i128().expect("at most 126 bits")
    }

    fn limbs(&self, index: usize, out: &mut [i128]) {
        let sign = if self.values[index].sign() == Sign::Minus { -1 } else { 1 };
        for (digit, limb) in out.iter_mut().zip(self.values[index].iter_u64_digits()) {
            *digit = sign * i128::from(limb);
        }
    }
}

fn pack<'a>(integers: &'a mut Kronecker, job: &Job<BigInt>) -> Result<&'a mut Kronecker> {
    let a = job.a.in_order()?;
    let [a, b] =
        [&a, job.b].map(|values| Coefficients { values, bits: values.iter().map(BigInt::bits).max().unwrap_or(0) });
    integers.pack(job, [&a, &b], 1)
}

impl Builtin for BigInt {
    fn strategy(level: SimdLevel) -> Box<dyn Strategy<Self>> {
        Box::new(Kronecker::new(level))
    }
}

impl Strategy<BigInt> for Kronecker {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<BigInt>> {
        BigInt::strategy(level)
    }

    fn zero(&self) -> BigInt {
        BigInt::ZERO
    }

    fn convolve(&mut self, job: &Job<BigInt>, out: &mut [BigInt]) -> Result<()> {
        let (len, mut halves) = (out.len(), Vec::new());
        Kronecker::convolve(pack(self, job)?, job, |index, negative, magnitude| {
            if index == 0 {
                // `BigInt` aborts if it cannot allocate, so see first that all the results would fit.
                drop(allocate::<u64>(len.saturating_mul(magnitude.len() + 2))?);
            }
            let used = magnitude.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1);
            halves.clear();
            halves.extend(magnitude[..used].iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]));
            out[index].assign_from_slice(if negative { Sign::Minus } else { Sign::Plus }, &halves);
            Ok(())
        })
    }

    fn explain(&mut self, job: &Job<BigInt>) -> Result<Explanation> {
        Kronecker::explain(pack(self, job)?, job)
    }

    fn stream(&self, _: &[BigInt], _: Method, _: usize) -> Result<Box<dyn Filter<BigInt>>> {
        Err(Error::Unsupported { what: "a stream of BigInt, which could not work in fixed memory" })
    }

    fn bytes(&self) -> usize {
        Kronecker::bytes(self)
    }
}
