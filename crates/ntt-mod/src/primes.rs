//! Well-known primes, and a search for others.
//!
//! ```
//! use ntt_mod::{ModInt, Prime, primes};
//!
//! type BabyBear = ModInt<{ primes::BABY_BEAR }>;
//! assert_eq!(BabyBear::from(-1).value(), 15 << 27);
//! assert_eq!(Prime::<u64>::new(primes::GOLDILOCKS)?.root_of_order(2)?, primes::GOLDILOCKS - 1);
//! # Ok::<(), transform_core::Error>(())
//! ```

use crate::is_prime;

/// `119·2²³ + 1`, the prime of programming contests.
pub const P998244353: u64 = 998_244_353;
/// `5·2²⁵ + 1`
pub const P167772161: u64 = 167_772_161;
/// `7·2²⁶ + 1`
pub const P469762049: u64 = 469_762_049;
/// `45·2²⁴ + 1`
pub const P754974721: u64 = 754_974_721;
/// `13·2⁸ + 1`, of ML-KEM (Kyber).
pub const KYBER: u64 = 3329;
/// `3·2¹² + 1`, of Falcon.
pub const FALCON: u64 = 12_289;
/// `2²³ − 2¹³ + 1`, of ML-DSA (Dilithium).
pub const DILITHIUM: u64 = 8_380_417;
/// `15·2²⁷ + 1`
pub const BABY_BEAR: u64 = 2_013_265_921;
/// `127·2²⁴ + 1`
pub const KOALA_BEAR: u64 = 2_130_706_433;
/// `2⁶⁴ − 2³² + 1`
pub const GOLDILOCKS: u64 = 0xffff_ffff_0000_0001;

/// The primes of exactly `bits` bits that have a root of order `2^two_adicity`, largest first.
///
/// There are none if `bits` is above 64, or not above `two_adicity`.
///
/// ```
/// assert_eq!(ntt_mod::primes::search(30, 23).next(), Some(998_244_353));
/// ```
pub fn search(bits: u32, two_adicity: u32) -> impl Iterator<Item = u64> {
    let multipliers = match bits.checked_sub(two_adicity) {
        Some(free @ 1..) if bits <= u64::BITS => (1 << (free - 1)) - 1..=u64::MAX >> (u64::BITS - free),
        _ => 0..=0,
    };
    multipliers
        .rev()
        .filter_map(move |multiplier: u64| multiplier.unbounded_shl(two_adicity).checked_add(1))
        .filter(move |&candidate| candidate.ilog2() + 1 == bits && is_prime(candidate))
}
