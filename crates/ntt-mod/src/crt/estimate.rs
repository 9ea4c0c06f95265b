//! The top digits of an integer, from a floating-point estimate of it.
//!
//! Let `r` be the integer modulo `P`, and `x` an estimate that is off by less than `P/2`. Then the integer is
//! `r + P·q`, where `q` is `(x − r)/P`, rounded. In mixed radix, `q` is one more digit.

use transform_core::product::STAGED;
use transform_core::simd::Simd;
use transform_core::{SimdLevel, dispatch};

use super::digits::Digits;
use crate::Word;

/// `q` is taken in two's complement of this many bits. Words of 32 bits hold half of it each.
const BITS: u32 = 48;

/// Adding this to a float below 2⁵¹ rounds it to an integer, which the last bits then hold.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The radices of the digits of `q`.
pub(super) fn radices<W: Word>() -> &'static [u64] {
    if W::BITS > BITS { &[1 << BITS] } else { &[1 << (BITS / 2); 2] }
}

/// What is added to a negative `q`. If only residues matter, it is a multiple of their modulus.
pub(super) fn lift(modulus: Option<u64>) -> u64 {
    modulus.map_or(1 << BITS, |modulus| (1_u64 << (BITS - 1)).next_multiple_of(modulus))
}

/// Makes the estimates into the digits after those of `primes`. That takes three roundings for each prime.
pub(super) fn extract<W: Word>(level: SimdLevel, primes: &[u64], lift: u64, digits: &mut Digits<W>) {
    dispatch!(level, simd => simd.vectorize(#[inline(always)] move || {
        let Digits { rows, estimates, len } = digits;
        let (estimates, (lower, top)) = (&mut estimates[..STAGED.min(*len)], rows.split_at_mut(primes.len()));
        lower.iter().zip(primes).for_each(#[inline(always)] |(row, &prime)| take_away(estimates, row, prime));
        let [low, high, ..] = top else { unreachable!("two rows are left") };
        round(estimates, lift, low, high);
    }))
}

/// `x ← (x − digit)/prime`
#[inline(always)]
fn take_away<W: Word>(estimates: &mut [f64], digits: &[W], prime: u64) {
    let reciprocal = 1.0 / prime as f64;
    for (x, &digit) in estimates.iter_mut().zip(digits) {
        *x = (*x - (f64::from_bits(ROUNDER.to_bits() + digit.into()) - ROUNDER)) * reciprocal;
    }
}

#[inline(always)]
fn round<W: Word>(estimates: &[f64], lift: u64, low: &mut [W], high: &mut [W]) {
    for ((x, low), high) in estimates.iter().zip(low).zip(high) {
        let q = (x + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
        let q = q.wrapping_add(lift & (q as i64 >> 63) as u64);
        if W::BITS > BITS {
            *low = W::truncate(q);
        } else {
            (*low, *high) = (W::truncate(q % (1 << (BITS / 2))), W::truncate(q >> (BITS / 2)));
        }
    }
}
