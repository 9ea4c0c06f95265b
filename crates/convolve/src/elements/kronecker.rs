//! Convolution of integers of any size, real or Gaussian, by Kronecker substitution.
//!
//! A coefficient is a polynomial in 2⁶⁴, and perhaps in `i`. Laid end to end
//! with enough zeros between them, these multiply in one long convolution.
//! In an array, the digits of a coefficient are one more axis.

use std::ops::Range;

use super::integer::multi_prime::MultiPrime;
use super::integer::wide::Widen;
use crate::algorithms::pipeline::Pipeline;
use crate::job::{Job, Span, Target, Wanted};
use crate::memory::make_room;
use crate::{Error, Explanation, Result, SimdLevel};
use ntt_mod::crt::Wide;

/// Coefficients up to this many bits are not cut up at all.
const WHOLE_BITS: u64 = 126;

/// A sequence of integers, each with `parts` parts: 1, or 2 for real and imaginary.
pub trait BigSequence {
    /// The bits of the greatest magnitude.
    fn bits(&self) -> u64;
    /// Integer `index`, counting parts, if it has at most 126 bits.
    fn whole(&self, index: usize) -> i128;
    /// Writes its 64-bit limbs over zeros, each with the sign of the whole.
    fn limbs(&self, index: usize, out: &mut [i128]);
}

pub struct Kronecker {
    pipeline: Pipeline<MultiPrime<i128, Widen>>,
    packed: Packed,
    /// The digits of one result, and its magnitude.
    group: Vec<Wide>,
    magnitude: Vec<u64>,
}

/// The two inputs, laid out.
#[derive(Default)]
struct Packed {
    /// The second is empty for a square.
    digits: [Vec<i128>; 2],
    is_square: bool,
    /// Limbs in a product of two parts.
    limbs: usize,
    parts: usize,
    /// The axes of the digits, if the job is on arrays.
    spans: Vec<Span>,
}

impl Packed {
    /// A Gaussian product has terms in 1, `i` and `i²`.
    fn stride(&self) -> usize {
        self.limbs * (2 * self.parts - 1)
    }

    fn job<'a, T>(&'a self, job: &Job<'a, T>) -> Result<Job<'a, i128>> {
        let scaled = |len| scaled(len, self.stride());
        let wanted = match job.wanted {
            Wanted::Sequence(Target::Window(Range { start, end })) => {
                Wanted::Sequence(Target::Window(scaled(start)?..scaled(end)?))
            }
            Wanted::Sequence(Target::Wrapped(period, wrap)) => Wanted::Sequence(Target::Wrapped(scaled(period)?, wrap)),
            Wanted::Array(_) => scaled(job.outputs()).map(|_| Wanted::Array(&self.spans))?,
        };
        let [a, b] = &self.digits;
        Ok(Job { wanted, ..job.on(a, if self.is_square { a } else { b }) })
    }
}

fn scaled(len: usize, stride: usize) -> Result<usize> {
    len.checked_mul(stride).ok_or(Error::TooLong { len: len as u128 * stride as u128 })
}

impl Kronecker {
    pub fn new(level: SimdLevel) -> Self {
        Self {
            pipeline: Pipeline::new(MultiPrime::new(Widen, level)),
            packed: Packed::default(),
            group: Vec::new(),
            magnitude: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        let digits: usize = self.packed.digits.iter().map(Vec::capacity).sum();
        self.pipeline.bytes()
            + digits * size_of::<i128>()
            + self.group.capacity() * size_of::<Wide>()
            + self.magnitude.capacity() * 8
    }

    /// Lays out the inputs of `job`, for the calls below.
    pub fn pack<T, S: BigSequence>(&mut self, job: &Job<T>, inputs: [&S; 2], parts: usize) -> Result<&mut Self> {
        let whole = inputs.iter().all(|input| input.bits() <= WHOLE_BITS);
        let own_limbs = inputs.map(|input| if whole { 1 } else { input.bits().div_ceil(64).max(1) as usize });
        let limbs = own_limbs[0] + own_limbs[1] - 1;
        (self.packed.limbs, self.packed.parts) = (limbs, parts);
        let mut strides = [self.packed.stride(); 2];
        if let Wanted::Array(spans) = job.wanted {
            strides = own_limbs.map(|own| (parts - 1) * limbs + own);
            spans.clone_into(&mut self.packed.spans);
            self.packed.spans.extend((strides != [1, 1]).then(|| Span::full(strides)));
        }
        // One slice can be both inputs, and yet have other coefficients left out of each.
        self.packed.is_square = job.a.is(job.b) && inputs[0].bits() == inputs[1].bits();
        let lens = [job.a.len(), if self.packed.is_square { 0 } else { job.b.len() }];
        for (side, input) in inputs.into_iter().enumerate() {
            let (stride, len) = (strides[side], scaled(lens[side], strides[side])?);
            let digits = &mut self.packed.digits[side];
            make_room(digits, len)?;
            if stride == 1 && whole {
                digits.extend((0..len).map(|index| input.whole(index)));
                continue;
            }
            digits.resize(len, 0);
            for (index, coefficient) in digits.chunks_exact_mut(stride).enumerate() {
                for part in 0..parts {
                    match whole {
                        true => coefficient[part] = input.whole(index * parts + part),
                        false => input.limbs(index * parts + part, &mut coefficient[part * limbs..][..own_limbs[side]]),
                    }
                }
            }
        }
        Ok(self)
    }

    pub fn explain<T>(&mut self, job: &Job<T>) -> Result<Explanation> {
        let job = self.packed.job(job)?;
        self.pipeline.measured(&job).explain(&job)
    }

    /// Calls `emit` with the index, counting parts, the sign and the magnitude of each result.
    pub fn convolve<T>(&mut self, job: &Job<T>, mut emit: impl FnMut(usize, bool, &[u64]) -> Result<()>) -> Result<()> {
        let Self { pipeline, packed, group, magnitude } = self;
        let (job, stride, limbs) = (packed.job(job)?, packed.stride(), packed.limbs);
        make_room(group, stride)?;
        make_room(magnitude, limbs + size_of::<Wide>() / 8)?;
        magnitude.resize(limbs + size_of::<Wide>() / 8, 0);
        pipeline.measured(&job).run(&job, &mut |outputs| {
            outputs.for_each_strip(Wide::default(), |first, strip| {
                for (&digit, position) in strip.iter().zip(first..) {
                    if stride == 1 {
                        emit(position, digit.is_negative(), &Wide::default().plus(digit, digit.is_negative()).0)?;
                        continue;
                    }
                    group.push(digit);
                    if group.len() == stride {
                        // i² = −1
                        for limb in 0..stride.saturating_sub(2 * limbs) {
                            group[limb] = group[limb].plus(group[2 * limbs + limb], true);
                        }
                        for (part, digits) in group.chunks(limbs).take(packed.parts).enumerate() {
                            let negative = carry(digits, magnitude);
                            emit(position / stride * packed.parts + part, negative, magnitude)?;
                        }
                        group.clear();
                    }
                }
                Ok(())
            })
        })
    }
}

/// Writes the magnitude of `Σ digits[j]·2^(64j)`, and says whether the sum is negative.
fn carry(digits: &[Wide], magnitude: &mut [u64]) -> bool {
    let mut carry = Wide::default();
    for (index, limb) in magnitude.iter_mut().enumerate() {
        carry = carry.plus(digits.get(index).copied().unwrap_or_default(), false);
        *limb = carry.shift_out(u64::from(carry.is_negative()).wrapping_neg());
    }
    if carry.is_negative() {
        let mut add_one = true;
        for limb in magnitude {
            (*limb, add_one) = (!*limb).overflowing_add(add_one.into());
        }
    }
    carry.is_negative()
}
