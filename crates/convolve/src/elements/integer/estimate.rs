//! When a floating-point product may take the place of an exact product's last primes. `docs/accuracy.md` has the proof.
//!
//! Its error is at most `g·u·‖a‖·‖b‖`, where `g` grows with its layers. If that is below half the product of the
//! primes that are left, the residues and the estimate leave [one integer](ntt_mod::crt::Crt::with_estimate).

use transform_core::product::{MAX_LEAF, STAGED};
use transform_core::support::FloatState;

use super::Integer;
use super::encoding::Encoding;
use super::inputs::Inputs;
use crate::algorithms::algebra::Need;
use crate::algorithms::direct::vectorized;
use crate::job::{Input, Job, Span, Target};
use crate::{Boundary, Method, SimdLevel};

/// Covers the rounding of the norms and of the bound, and the terms of second order in `u`.
const MARGIN: f64 = 1.001;
const UNIT: f64 = f64::EPSILON / 2.0;

/// With fewer terms in an input, or fewer outputs, the look at the norms takes more than an estimate saves.
const LEAST_TERMS: usize = 224;

/// Blocks and tiles gain nothing from being more than so many times as long as the kernel.
const LONGEST_BLOCK_IN_KERNELS: usize = 32;

/// A limit on the norms of the inputs of every product that a job may take.
#[derive(Clone, Copy, PartialEq)]
pub struct Norms {
    level: SimdLevel,
    /// `‖a‖·‖b‖`
    product: f64,
    /// No product is longer than 2 to this power.
    log_len: u32,
    /// How many of the inputs have more digits than a float.
    rounded: u32,
}

impl Norms {
    /// `None` if no estimate will be made. Residues modulo `modulus` count as the least in magnitude.
    pub fn of<T: Integer>(job: &Job<T>, inputs: &Inputs, modulus: Option<u64>) -> Option<Self> {
        let is_reduced = modulus.is_none_or(|modulus| inputs.magnitude() < modulus.into());
        if job.a.len().min(job.b.len()).min(job.outputs()) < LEAST_TERMS
            || job.method == Method::Direct
            || !(FloatState::IS_CONTROLLED && is_reduced && inputs.fit(80))
        {
            return None;
        }
        let (sizes, len) = sizes(job)?;
        let peaks = inputs.extents.map(|extent| extent.to_f64().min(modulus.map_or(f64::MAX, |m| (m / 2) as f64)));
        let is_continued = job.spans().iter().any(|span| span.boundary != Boundary::Zero);
        let counts = [if is_continued { len } else { sizes[0].min(len) }, sizes[1].min(len)];
        let mut squares = [0, 1].map(|side| peaks[side] * peaks[side] * counts[side] as f64);
        let rounded = peaks.iter().filter(|&&peak| peak > 1.0 / f64::EPSILON).count() as u32;
        let norms = |[a, b]: [f64; 2]| Self {
            level: inputs.level,
            product: a.sqrt() * b.sqrt(),
            log_len: len.ilog2(),
            rounded,
        };

        // A look at the values can save a prime, unless none is needed.
        if norms(squares).need([].into_iter()).is_none() {
            let encoding = Encoding { inputs: *inputs, reduce: None, centre: modulus };
            for (side, input) in [job.a, Input::Slice(job.b)].into_iter().enumerate() {
                // Random values have a third of their peak's square, so a part of a longer input could not show less.
                if input.len() < 3 * counts[side] && !(is_continued && side == 0) {
                    squares[side] = squares[side].min(sum_of_squares(&encoding, input));
                }
            }
        }
        Some(norms(squares))
    }

    /// The fewest of these primes that will do beside an estimate, if any do.
    pub fn need(&self, primes: impl Iterator<Item = u64>) -> Option<Need> {
        // A twiddle is within u/√2 of its root. A complex product is within 2u if it is fused, and else √5·u.
        let twiddle =
            0.71 + if matches!(self.level, SimdLevel::Avx512 | SimdLevel::Avx2 | SimdLevel::Neon) { 2.0 } else { 2.24 };
        let leaf = twiddle + 2.0 * std::f64::consts::SQRT_2 * MAX_LEAF as f64;
        let (most_layers, mut modulus) = (self.log_len - 1, 1.0);
        [1].into_iter().chain(primes.take(3)).zip(0..).find_map(|(prime, count)| {
            modulus *= prime as f64;
            let allowed = modulus / 2.0 / (MARGIN * UNIT * self.product.max(1.0));
            let layers = (allowed - leaf - f64::from(self.rounded + 3 * count)) / (3.0 * (twiddle + 1.0));
            // With fewer layers, even the longest leaves would not reach the length.
            let layers =
                Some((layers as u32).min(most_layers)).filter(|layers| layers + MAX_LEAF.ilog2() >= most_layers)?;
            Some(Need { primes: count as u8, layers: layers as u8, log_len: self.log_len as u8 })
        })
    }
}

/// The terms of each input that one signal and its kernel have, and a power of two that no product need exceed.
fn sizes<T>(job: &Job<T>) -> Option<([usize; 2], usize)> {
    let whole =
        job.sequences().map(|([a, b], target)| Span { target: target.clone(), ..Span::full([a.len(), b.len()]) });
    let (mut sizes, mut volume, mut wraps) = ([1; 2], 1_usize, false);
    for Span { lens: [n, m], target, boundary, .. } in whole.iter().chain(job.spans()).filter(|span| span.convolved) {
        let continued = if *boundary == Boundary::Zero { n + m - 1 } else { target.len() + m - 1 };
        (sizes, volume) = ([sizes[0] * n, sizes[1] * m], volume.checked_mul(continued.max(target.len()))?);
        wraps |= matches!(target, Target::Wrapped(..));
    }
    let kernel = if job.same_kernel { sizes[1] } else { sizes[0].min(sizes[1]) };
    let len = if wraps { volume } else { volume.min(kernel.saturating_mul(LONGEST_BLOCK_IN_KERNELS)) };
    Some((sizes, len.max(STAGED).checked_next_power_of_two()?))
}

fn sum_of_squares<T: Integer>(encoding: &Encoding, input: Input<T>) -> f64 {
    let (mut sums, mut strip) = ([0.0; 32], [0.0; STAGED]);
    input.all_runs(|run| {
        for values in run.chunks(STAGED) {
            let (floats, padding) = strip[..values.len().next_multiple_of(32)].split_at_mut(values.len());
            encoding.write_floats(values, floats);
            padding.fill(0.0);
            let groups = &strip.as_chunks::<32>().0[..values.len().div_ceil(32)];
            sums = vectorized(
                encoding.inputs.level,
                #[inline(always)]
                move |_| {
                    let mut sums = sums;
                    for group in groups {
                        for (sum, x) in sums.iter_mut().zip(group) {
                            *sum += x * x;
                        }
                    }
                    sums
                },
            );
        }
        true
    });
    sums.iter().sum()
}
