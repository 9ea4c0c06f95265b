//! Primality, factors and primitive roots of 64-bit numbers.

/// No composite below 3·10²³ passes the strong test to all of these bases.
const SMALL_PRIMES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

#[inline]
pub(crate) const fn mul_mod(a: u64, b: u64, modulus: u64) -> u64 {
    match a.checked_mul(b) {
        Some(product) => product % modulus,
        None => (a as u128 * b as u128 % modulus as u128) as u64,
    }
}

/// `a − b`, for reduced `a` and `b`; `b` may also be the modulus.
#[inline]
pub(crate) const fn sub_mod(a: u64, b: u64, modulus: u64) -> u64 {
    if a < b { a.wrapping_sub(b).wrapping_add(modulus) } else { a - b }
}

/// `a + b`, for reduced `a` and `b`.
#[inline]
pub(crate) const fn add_mod(a: u64, b: u64, modulus: u64) -> u64 {
    sub_mod(a, modulus - b, modulus)
}

pub(crate) const fn pow_mod(mut base: u64, mut exponent: u64, modulus: u64) -> u64 {
    let mut result = 1 % modulus;
    while exponent > 0 {
        if exponent % 2 == 1 {
            result = mul_mod(result, base, modulus);
        }
        base = mul_mod(base, base, modulus);
        exponent /= 2;
    }
    result
}

/// `1/a` modulo 2⁶⁴. Each of Newton's steps doubles the correct bits, and `a·a = 1` modulo 8.
pub(crate) fn inverse_of_odd(a: u64) -> u64 {
    (0..5).fold(a, |x, _| x.wrapping_mul(2_u64.wrapping_sub(a.wrapping_mul(x))))
}

/// Whether `n` is prime. The answer is proved, not probable.
///
/// ```
/// assert!(ntt_mod::is_prime(u64::MAX - 58));
/// assert!(!ntt_mod::is_prime(3_215_031_751));
/// ```
pub const fn is_prime(n: u64) -> bool {
    let mut index = 0;
    while n > 1 && index < SMALL_PRIMES.len() {
        let base = SMALL_PRIMES[index];
        if n.is_multiple_of(base) {
            return n == base;
        }
        if !passes_strong_test(n, base) {
            return false;
        }
        index += 1;
    }
    n > 1
}

/// The Miller–Rabin test, which every prime passes.
const fn passes_strong_test(n: u64, base: u64) -> bool {
    let mut squarings = (n - 1).trailing_zeros();
    let mut power = pow_mod(base, (n - 1) >> squarings, n);
    if power == 1 || squarings == 0 {
        return power == 1;
    }
    while squarings > 1 && power != n - 1 {
        power = mul_mod(power, power, n);
        squarings -= 1;
    }
    power == n - 1
}

/// The primes that divide `n`, some perhaps more than once.
pub(crate) fn prime_factors(mut n: u64) -> Vec<u64> {
    let mut factors = Vec::new();
    for candidate in 2..64 {
        if n.is_multiple_of(candidate) {
            factors.push(candidate);
            while n.is_multiple_of(candidate) {
                n /= candidate;
            }
        }
    }
    let mut unfactored = vec![n];
    while let Some(n) = unfactored.pop() {
        if is_prime(n) {
            factors.push(n);
        } else if n > 1 {
            let divisor = proper_divisor(n);
            unfactored.extend([divisor, n / divisor]);
        }
    }
    factors
}

/// Pollard's rho method, for a composite `n` with no factor below 64.
fn proper_divisor(n: u64) -> u64 {
    let mut increment = 0;
    loop {
        increment += 1;
        let step = |x| add_mod(mul_mod(x, x, n), increment % n, n);
        let (mut slow, mut fast, mut divisor) = (2, 2, 1);
        while divisor == 1 {
            (slow, fast) = (step(slow), step(step(fast)));
            divisor = gcd(slow.abs_diff(fast), n);
        }
        if divisor != n {
            return divisor;
        }
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if a == 0 { b } else { gcd(b % a, a) }
}

/// Whether `root` has exactly this order, whose prime factors are given.
pub(crate) fn has_order(root: u64, order: u64, factors: &[u64], prime: u64) -> bool {
    factors.iter().all(|factor| pow_mod(root, order / factor, prime) != 1) && pow_mod(root, order, prime) == 1
}

pub(crate) fn least_primitive_root(prime: u64) -> u64 {
    let factors = prime_factors(prime - 1);
    (1..prime).find(|&root| has_order(root, prime - 1, &factors, prime)).expect("every prime has a primitive root")
}
