//! Convolution of integers of any size, real or Gaussian.
//!
//! A coefficient is a polynomial in 2⁶⁴, and perhaps in `i`. Laid end to end
//! with enough zeros between them, these multiply in one long convolution.

use std::ops::Range;

use crate::integer::lifted::Lifted;
use crate::integer::wide::{Wide, Widen};
use crate::pipeline::Pipeline;
use crate::strategy::{Job, Target, filled};
use crate::{Error, Explanation, Method, Result, SimdLevel};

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

pub struct Kronecker(Pipeline<Lifted<i128, Widen>>);

/// The two inputs, laid out.
pub struct Packed {
    a: Vec<i128>,
    /// `None` for a square.
    b: Option<Vec<i128>>,
    /// Limbs in a product of two parts.
    limbs: usize,
    parts: usize,
}

impl Packed {
    pub fn new<T, S: BigSequence>(job: &Job<T>, [a, b]: [&S; 2], parts: usize) -> Result<Self> {
        let whole = a.bits().max(b.bits()) <= WHOLE_BITS;
        let limbs_of = |sequence: &S| if whole { 1 } else { sequence.bits().div_ceil(64).max(1) as usize };
        let mut packed = Self { a: Vec::new(), b: None, limbs: limbs_of(a) + limbs_of(b) - 1, parts };
        let (stride, limbs) = (packed.stride(), packed.limbs);
        let pack = |sequence: &S, len: usize| {
            let mut digits = filled(scaled(len, stride)?, 0)?;
            for (index, coefficient) in digits.chunks_exact_mut(stride).enumerate() {
                for part in 0..parts {
                    match whole {
                        true => coefficient[part] = sequence.whole(index * parts + part),
                        false => sequence.limbs(index * parts + part, &mut coefficient[part * limbs..][..limbs]),
                    }
                }
            }
            Ok(digits)
        };
        packed.a = pack(a, job.a.len())?;
        packed.b = (!std::ptr::eq(job.a, job.b)).then(|| pack(b, job.b.len())).transpose()?;
        Ok(packed)
    }

    /// A Gaussian product has terms in 1, `i` and `i²`.
    fn stride(&self) -> usize {
        self.limbs * (2 * self.parts - 1)
    }

    fn job<'a, T>(&'a self, job: &Job<'a, T>) -> Result<Job<'a, i128>> {
        let target = match job.target {
            Target::Window(Range { start, end }) => {
                Target::Window(scaled(start, self.stride())?..scaled(end, self.stride())?)
            }
            Target::Wrapped(period, wrap) => Target::Wrapped(scaled(period, self.stride())?, wrap),
        };
        let method = if job.method == Method::Exact { Method::Auto } else { job.method };
        Ok(Job { target, method, ..job.on(&self.a, self.b.as_ref().unwrap_or(&self.a)) })
    }
}

fn scaled(len: usize, stride: usize) -> Result<usize> {
    len.checked_mul(stride).ok_or(Error::TooLong { len: len as u128 * stride as u128 })
}

impl Kronecker {
    pub fn new(level: SimdLevel) -> Self {
        Self(Pipeline::new(Lifted::new(Widen, level)))
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }

    pub fn explain<T>(&mut self, job: &Job<T>, packed: &Packed) -> Result<Explanation> {
        let job = packed.job(job)?;
        self.0.measured(&job).explain(&job)
    }

    /// Calls `emit` with the index, counting parts, the sign and the magnitude of each result.
    pub fn convolve<T>(
        &mut self,
        job: &Job<T>,
        packed: &Packed,
        mut emit: impl FnMut(usize, bool, &[u64]) -> Result<()>,
    ) -> Result<()> {
        let job = packed.job(job)?;
        let (stride, limbs) = (packed.stride(), packed.limbs);
        let mut group = transform_core::backend::allocate(stride)?;
        let mut magnitude = filled(limbs + Wide::<5>::default().0.len(), 0)?;
        self.0.measured(&job).run(&job, &mut |outputs| {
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
                            let negative = carry(digits, &mut magnitude);
                            emit(position / stride * packed.parts + part, negative, &magnitude)?;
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
