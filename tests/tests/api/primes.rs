//! Primality, roots and modular integers.

use convolve::{Error, ModInt, Plan, Prime, is_prime, primes};
use num_bigint::BigInt;
use num_traits::{Num, One, Zero};
use proptest::prelude::*;

use crate::support::*;

fn by_trial_division(n: u64) -> bool {
    n > 1 && (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor))
}

#[test]
fn primality_is_right_on_small_numbers_and_strong_pseudoprimes() {
    assert!((0..30_000).all(|n| is_prime(n) == by_trial_division(n)));
    let pseudoprimes = [3_215_031_751, 341_550_071_728_321, 3_825_123_056_546_413_051, 4_294_967_291 * 4_294_967_291];
    assert!(pseudoprimes.into_iter().all(|n| Prime::<u64>::new(n) == Err(Error::NotPrime { modulus: n })));
}

#[test]
fn the_least_primitive_root_is_found() {
    let generator = |p| Prime::<u64>::new(p).unwrap().root_of_order(p - 1).unwrap();
    for p in (2..600).filter(|&p| by_trial_division(p)) {
        let order =
            |g: u64| std::iter::successors(Some(g), |x| Some(x * g % p)).take_while(|&x| x != 1).count() as u64 + 1;
        assert_eq!(Some(generator(p)), (1..p).find(|&g| order(g) == p - 1));
    }
    use primes::*;
    let named =
        [P998244353, P167772161, P469762049, P754974721, KYBER, FALCON, DILITHIUM, BABY_BEAR, KOALA_BEAR, GOLDILOCKS];
    assert_eq!(named.map(generator), [3, 3, 3, 11, 3, 11, 10, 31, 3, 7]);
    assert_eq!([(1 << 61) - 1, u64::MAX - 58].map(generator), [37, 2]);
}

#[test]
fn a_supplied_root_is_the_one_that_is_used() {
    let (prime, mut x) = (Prime::<u32>::with_root(primes::KYBER, 17, 256).unwrap(), [0; 256]);
    x[1] = 1;
    Plan::new(prime, 256).unwrap().forward(&mut x).unwrap();
    assert_eq!(x[..3], [1, 17, 289]);
    assert_eq!(prime.root_of_order(13), Err(Error::NoRoot { order: 13 }));
    for order in [0, 128, 512] {
        assert!(matches!(Prime::<u32>::with_root(primes::KYBER, 17, order), Err(Error::WrongRoot { .. })));
    }
    assert!(matches!(Prime::<u32>::new(primes::GOLDILOCKS), Err(Error::ModulusTooWide { bits: 32, .. })));
}

#[test]
fn the_search_finds_every_prime_that_it_should() {
    for (bits, two_adicity) in (0..13).flat_map(|bits| (0..14).map(move |two_adicity| (bits, two_adicity))) {
        let suits = |&p: &u64| by_trial_division(p) && (p - 1).trailing_zeros() >= two_adicity;
        let expected: Vec<_> = (1 << bits >> 1..1 << bits).rev().filter(suits).collect();
        assert_eq!(primes::search(bits, two_adicity).collect::<Vec<_>>(), expected);
    }
    assert_eq!(primes::search(64, 32).next(), Some(primes::GOLDILOCKS));
    assert_eq!(primes::search(64, 0).next(), Some(u64::MAX - 58));
    assert_eq!(primes::search(65, 3).chain(primes::search(64, 200)).next(), None);
}

fn operators_match_big_integers<const Q: u64>(a: i128, b: i128) {
    let residue = |x: BigInt| u64::try_from((x % Q + Q) % Q).unwrap();
    let (x, y, a, b) = (ModInt::<Q>::from(a), ModInt::<Q>::from(b), BigInt::from(a), BigInt::from(b));
    assert_eq!([x + y, x - y, x * y, -x].map(ModInt::value), [&a + &b, &a - &b, &a * &b, -&a].map(residue));
    assert_eq!(
        y.inverse().map(|inverse| (inverse * y).is_one() && x / y * y == x && (x % y).is_zero()),
        (!y.is_zero()).then_some(true)
    );
    assert_eq!((ModInt::from_str_radix(&a.to_string(), 10), x.to_string().parse()), (Ok(x), Ok(x)));
    assert_eq!(([x, y].into_iter().sum(), [x, x, x].into_iter().product()), (x + y, x.pow(3)));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn modular_integers(a: i128, b in prop_oneof![any::<i128>(), -2..3_i128]) {
        operators_match_big_integers::<2>(a, b);
        operators_match_big_integers::<P>(a, b);
        operators_match_big_integers::<{ u64::MAX - 58 }>(a, b);
    }
}
