//! `BigInt` and `BigUint` as elements.

mod limb_sums;

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::ToPrimitive;

use self::limb_sums::LimbSums;
use super::Builtin;
use super::converted::{Conversion, Converted};
use super::kronecker::{BigSequence, Kronecker};
use super::strategy::{Filter, Strategy};
use crate::algorithms::costs::{BIG_SUM_NANOS, KRONECKER_NANOS};
use crate::algorithms::reach::Reach;
use crate::job::{Job, Target};
use crate::memory::allocate;
use crate::{Algorithm, Backend, Error, Explanation, Method, Result, SimdLevel};

/// Coefficients of up to so many bits are never worth leaving out.
const SMALL_BITS: u64 = 128;

/// An input, in which coefficients of more than `bits` count as zero.
struct Coefficients<'a> {
    values: &'a [BigInt],
    bits: u64,
}

impl Coefficients<'_> {
    fn get(&self, index: usize) -> Option<&BigInt> {
        Some(&self.values[index]).filter(|value| value.bits() <= self.bits)
    }
}

impl BigSequence for Coefficients<'_> {
    fn bits(&self) -> u64 {
        self.bits
    }

    fn whole(&self, index: usize) -> i128 {
        self.get(index).map_or(0, |value| value.to_i128().expect("at most 126 bits"))
    }

    fn limbs(&self, index: usize, out: &mut [i128]) {
        let Some(value) = self.get(index) else { return };
        let sign = if value.sign() == Sign::Minus { -1 } else { 1 };
        for (digit, limb) in out.iter_mut().zip(value.iter_u64_digits()) {
            *digit = sign * i128::from(limb);
        }
    }
}

/// The coefficients whose counts of bits have the same length.
#[derive(Clone, Copy, Default)]
struct Class {
    count: f64,
    limbs: f64,
    most_bits: u64,
}

/// Those that have members, the smallest first.
fn classes(values: &[BigInt]) -> Vec<Class> {
    let mut classes = Vec::new();
    for bits in values.iter().map(BigInt::bits) {
        let index = (u64::BITS - bits.leading_zeros()) as usize;
        classes.resize(classes.len().max(index + 1), Class::default());
        let class = &mut classes[index];
        *class = Class {
            count: class.count + 1.0,
            limbs: class.limbs + bits.div_ceil(64) as f64,
            most_bits: class.most_bits.max(bits),
        };
    }
    classes.retain(|class| class.count > 0.0);
    classes
}

/// The parts of the inputs that are best transformed. All get the room of the largest, so a few giants stay out.
fn ordinary_parts<'a>(job: &Job<BigInt>, inputs: [&'a [BigInt]; 2]) -> [Coefficients<'a>; 2] {
    let classes = [classes(inputs[0]), classes(inputs[1])];
    let [per_pair, per_limb] = [BIG_SUM_NANOS[0], KRONECKER_NANOS[0]].map(f64::from);
    let nanos_for_each_limb = per_limb * (job.outputs() as f64).max(inputs[0].len() as f64 + inputs[1].len() as f64);
    [0, 1].map(|side| {
        let most = classes[side].last().map_or(0, |class| class.most_bits);
        if most <= SMALL_BITS {
            return Coefficients { values: inputs[side], bits: most };
        }
        let mean_of_other = |measure: &dyn Fn(&Class) -> f64| {
            classes[1 - side].iter().map(measure).sum::<f64>() / inputs[1 - side].len() as f64
        };
        let other_limbs = mean_of_other(&|class| class.limbs);
        // The calls round a product take as long as a limb of a transform. A zero is passed over in the time of a pair of limbs.
        let product_nanos = mean_of_other(&|class| class.count * if class.most_bits > 0 { per_limb } else { per_pair });
        let terms = Reach::new(job, side).terms();
        let (mut best, mut apart) = ((f64::INFINITY, 0), 0.0);
        for class in classes[side].iter().rev().chain([&Class::default()]) {
            let nanos = apart + nanos_for_each_limb * class.most_bits.div_ceil(64) as f64;
            // A close call is not worth the second way.
            if 2.0 * nanos < best.0 || best.0.is_infinite() {
                best = (nanos, class.most_bits);
            }
            apart += terms * (class.count * product_nanos + class.limbs * other_limbs * per_pair);
        }
        Coefficients { values: inputs[side], bits: best.1 }
    })
}

/// Adds the terms that have a giant for a factor.
fn add_giants(job: &Job<BigInt>, parts: &[Coefficients; 2], out: &mut [BigInt]) {
    for (side, part) in parts.iter().enumerate() {
        let (mut reach, other) = (None, &parts[1 - side]);
        for (index, giant) in part.values.iter().enumerate().filter(|&(index, _)| part.get(index).is_none()) {
            reach.get_or_insert_with(|| Reach::new(job, side)).for_each(index, &mut |run| {
                for (sum, index) in out[run.output..][..run.len].iter_mut().zip(run.other..) {
                    // The terms of two giants are added with those of the first.
                    match if side == 0 { Some(&other.values[index]) } else { other.get(index) } {
                        Some(factor) if factor.sign() == Sign::NoSign => {}
                        Some(factor) if run.negated => *sum -= giant * factor,
                        Some(factor) => *sum += giant * factor,
                        None => {}
                    }
                }
            });
        }
    }
}

impl Builtin for BigInt {
    fn strategy(level: SimdLevel) -> Box<dyn Strategy<Self>> {
        Box::new(BigProducts { level, kronecker: Kronecker::new(level), sums: LimbSums::default() })
    }
}

impl Builtin for BigUint {
    fn strategy(level: SimdLevel) -> Box<dyn Strategy<Self>> {
        Converted::boxed(Signed, BigInt::strategy(level))
    }
}

#[derive(Clone)]
struct Signed;

impl Conversion<BigUint, BigInt> for Signed {
    fn zero(&self) -> BigUint {
        BigUint::ZERO
    }
    fn encode(&self, value: &BigUint) -> BigInt {
        value.clone().into()
    }
    fn decode(&self, value: &BigInt, out: &mut BigUint) {
        out.clone_from(value.magnitude());
    }
    fn check(&self, outputs: &[BigInt]) -> Result<()> {
        let negative = outputs.iter().position(|output| output.sign() == Sign::Minus);
        negative.map_or(Ok(()), |index| Err(Error::Overflow { index, element: "BigUint" }))
    }
}

struct BigProducts {
    level: SimdLevel,
    kronecker: Kronecker,
    sums: LimbSums,
}

/// The sequences and the target of a job that is best done in [limbs](LimbSums).
fn summed<'a, 'b>(job: &'b Job<'a, BigInt>) -> Option<([&'a [BigInt]; 2], &'b Target)> {
    job.sequences().filter(|&(inputs, target)| job.method != Method::Transform && LimbSums::are_faster(inputs, target))
}

impl Strategy<BigInt> for BigProducts {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<BigInt>> {
        BigInt::strategy(level)
    }

    fn zero(&self) -> BigInt {
        BigInt::ZERO
    }

    fn convolve(&mut self, job: &Job<BigInt>, out: &mut [BigInt]) -> Result<()> {
        if let Some((inputs, target)) = summed(job) {
            return self.sums.run(inputs, target, out);
        }
        let (len, mut halves) = (out.len(), Vec::new());
        let a = job.a.in_order()?;
        let parts = ordinary_parts(job, [&a, job.b]);
        if parts.iter().any(|part| part.bits == 0) {
            out.fill(BigInt::ZERO);
            add_giants(job, &parts, out);
            return Ok(());
        }
        self.kronecker.pack(job, parts.each_ref(), 1)?.convolve(job, |index, negative, magnitude| {
            if index == 0 {
                // `BigInt` aborts if it cannot allocate, so see first that all the results would fit.
                drop(allocate::<u64>(len.saturating_mul(magnitude.len() + 2))?);
            }
            let used = magnitude.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1);
            halves.clear();
            halves.extend(magnitude[..used].iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]));
            out[index].assign_from_slice(if negative { Sign::Minus } else { Sign::Plus }, &halves);
            Ok(())
        })?;
        add_giants(job, &parts, out);
        Ok(())
    }

    fn explain(&mut self, job: &Job<BigInt>) -> Result<Explanation> {
        if summed(job).is_some() {
            return Ok(Explanation::without_transforms(Backend::Ntt, Algorithm::Direct, self.level));
        }
        let a = job.a.in_order()?;
        let parts = ordinary_parts(job, [&a, job.b]);
        let method = if parts.iter().any(|part| part.bits == 0) { Method::Direct } else { job.method };
        let job = &Job { method, wanted: job.wanted.clone(), ..*job };
        self.kronecker.pack(job, parts.each_ref(), 1)?.explain(job)
    }

    fn stream(&self, _: &[BigInt], _: Method, _: usize) -> Result<Box<dyn Filter<BigInt>>> {
        Err(Error::Unsupported { what: "a stream of BigInt, which could not work in fixed memory" })
    }

    /// It keeps none.
    fn forget_kernel(&mut self) {}

    fn bytes(&self) -> usize {
        self.kronecker.bytes() + self.sums.bytes()
    }
}
