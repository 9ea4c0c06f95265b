//! Division, products and power series, against their defining identities.

use convolve::poly::{divide_mod, exp_mod, inverse_mod, log_mod, power_mod, product_mod, sqrt_mod};
use convolve::{Error, convolve_mod, primes};
use convolve_tests::inputs::{residues, rng};
use convolve_tests::textbook::schoolbook_mod;
use proptest::prelude::*;

use crate::support::*;

fn prime() -> impl Strategy<Value = u64> {
    prop::sample::select(&[2, 3, 17, 257, P, 1_000_000_007, primes::BABY_BEAR, primes::GOLDILOCKS, u64::MAX - 58][..])
}

/// Words that are not reduced.
fn words(len: usize, seed: u64) -> Vec<u64> {
    residues(&mut rng(seed), len, 1 << 64)
}

fn resized(terms: &[u64], len: usize, p: u64) -> Vec<u64> {
    (0..len).map(|k| terms.get(k).map_or(0, |term| term % p)).collect()
}

fn times(a: &[u64], b: &[u64], len: usize, p: u64) -> Vec<u64> {
    resized(&schoolbook_mod(a, b, p.into()), len, p)
}

fn derivative(terms: &[u64], p: u64) -> Vec<u64> {
    terms.iter().zip(0..).skip(1).map(|(&term, k)| mul_mod(term, k, p)).collect()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn inverse(terms in length(1500), len in length(1500), p in prime(), seed: u64) {
        let (series, len) = (words(terms, seed), len - 1);
        match inverse_mod(&series, len, p) {
            Ok(inverse) => assert_eq!((inverse.len(), times(&series, &inverse, len, p)), (len, resized(&[1], len, p))),
            Err(error) => assert!(matches!(error, Error::Undefined { .. }) && series[0].is_multiple_of(p)),
        }
    }

    /// `g = exp f` means `g′ = g·f′`.
    #[test]
    fn logarithm_and_exponential(terms in length(1200), len in length(1200), p in prime(), seed: u64) {
        let (mut series, len) = (words(terms, seed), (len as u64 - 1).min(p) as usize);
        series[0] = p;
        let exp = exp_mod(&series, len, p).unwrap();
        assert_eq!(derivative(&exp, p), times(&exp, &derivative(&series, p), len.saturating_sub(1), p));
        series[0] = 1;
        let log = log_mod(&series, len, p).unwrap();
        assert_eq!(times(&derivative(&log, p), &series, len.saturating_sub(1), p), resized(&derivative(&series, p), len.saturating_sub(1), p));
        assert!(log.len() == len && exp.len() == len && (len == 0 || (log[0], exp[0]) == (0, 1)));
    }

    #[test]
    fn power(terms in length(150), len in length(150), zeros in prop_oneof![Just(0), 0..4_usize], exponent in prop_oneof![0..4_u64, 0..200_u64, any::<u64>()], p in prime(), seed: u64) {
        let (series, len) = ([vec![0; zeros], words(terms - 1, seed)].concat(), len - 1);
        let expected = (0..64).rev().fold(resized(&[1], len, p), |result, bit| {
            let square = times(&result, &result, len, p);
            if exponent >> bit & 1 == 1 { times(&square, &series, len, p) } else { square }
        });
        assert_eq!(power_mod(&series, exponent, len, p).unwrap(), expected);
    }

    #[test]
    fn square_root(terms in length(1200), len in length(1200), zeros in 0..4_usize, p in prime(), seed: u64) {
        let (root, len) = ([vec![0; zeros], words(terms, seed)].concat(), len - 1);
        let square = times(&root, &root, len, p);
        let found = sqrt_mod(&square, len, p).unwrap();
        assert_eq!((found.len(), times(&found, &found, len, p)), (len, square));
        assert!(found.iter().all(|&term| term < p) && found.iter().find(|&&term| term > 0).is_none_or(|&lowest| lowest <= p / 2));
    }

    #[test]
    fn division(n in length(2500), m in length(1200), p in prime(), seed: u64) {
        let (a, b) = (words(n - 1, seed), [words(m - 1, !seed), vec![1 + seed % (p - 1), p, 0]].concat());
        let (quotient, remainder) = divide_mod(&a, &b, p).unwrap();
        assert!(remainder.len() < m && quotient.last() != Some(&0) && remainder.last() != Some(&0));
        let terms = times(&quotient, &b, n + m, p).into_iter().zip(resized(&remainder, n + m, u64::MAX));
        assert_eq!(terms.map(|(x, y)| value_mod(&[x, y], 1, p)).collect::<Vec<_>>(), resized(&a, n + m, p));
    }

    #[test]
    fn product(lens in prop::collection::vec(prop_oneof![9 => 1..4_usize, 1 => length(200)], 0..60), p in prime(), seed: u64) {
        let factors: Vec<_> = lens.iter().zip(0..).map(|(&len, index)| words(len, seed ^ index)).collect();
        let expected = factors.iter().fold(vec![1], |product, factor| schoolbook_mod(&product, factor, p.into()));
        assert_eq!(product_mod(&factors, p).unwrap(), expected);
    }
}

#[test]
fn long_series_undo_each_other() {
    for (len, p) in [(40_000, P), (11_000, 1_000_000_007), (9000, primes::GOLDILOCKS)] {
        let series = resized(&[vec![1], words(len, 1)].concat(), len, p);
        assert_eq!(exp_mod(&log_mod(&series, len, p).unwrap(), len, p).unwrap(), series);
        assert_eq!(sqrt_mod(&power_mod(&series, 2, len, p).unwrap(), len, p).unwrap(), series);
        assert_eq!(power_mod(&series, p - 1, len, p), inverse_mod(&series, len, p));
        assert_eq!(
            divide_mod(&convolve_mod(&series, &series[..777], p).unwrap(), &series[..777], p).unwrap(),
            (series, vec![])
        );
    }
}

#[test]
fn inputs_with_no_answer_say_why() {
    let why = |result: Result<Vec<u64>, Error>| result.unwrap_err().to_string();
    assert!(why(inverse_mod(&[7, 1], 3, 7)).contains("constant term is 0"));
    assert!(why(inverse_mod(&[], 3, 7)).contains("constant term is 0"));
    assert!(why(log_mod(&[2, 1], 3, 7)).contains("constant term is 1"));
    assert!(why(exp_mod(&[1, 1], 3, 7)).contains("constant term is 0"));
    assert!(why(sqrt_mod(&[0, 1], 3, 7)).contains("odd degree"));
    assert!(why(sqrt_mod(&[1, 1], 3, 2)).contains("odd degree"));
    assert!(why(divide_mod(&[1], &[0, 7], 7).map(|parts| parts.0)).contains("divisor is 0"));
    for constant in 1..97 {
        assert_eq!(sqrt_mod(&[constant], 1, 97).ok(), (1..97).find(|x| x * x % 97 == constant).map(|x| vec![x]));
    }
    assert_eq!(exp_mod(&[0, 1], 8, 7), Err(Error::PrimeTooSmall { prime: 7, len: 8 }));
    assert_eq!(log_mod(&[1, 1], 8, 7), Err(Error::PrimeTooSmall { prime: 7, len: 8 }));
    assert_eq!(log_mod(&[1], 1, 8), Err(Error::NotPrime { modulus: 8 }));
    assert_eq!(inverse_mod(&[1], 1, 0), Err(Error::ZeroModulus));
    assert!(why(inverse_mod(&[6, 1], 3, 8)).contains("factor in common"));
    assert!(why(divide_mod(&[1], &[1, 2], 8).map(|parts| parts.0)).contains("factor in common"));
    assert!(matches!(inverse_mod(&[1], usize::MAX, 7), Err(Error::TooLong { .. })));
    assert_eq!(product_mod(&[&[1, 2][..], &[]], 7), Ok(vec![]));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn what_needs_no_field_takes_any_modulus(n in length(600), m in length(300), bits in 1..=64_u32, exponent in 0..70_u64, seed: u64) {
        let modulus = (seed | 1 << 63) >> (64 - bits);
        let (a, mut b) = (words(n, seed), words(m, !seed));
        let unit = (seed / 4..).find(|&x| num_bigint::BigUint::from(x).modinv(&modulus.into()).is_some()).unwrap();
        (b[0], b[m - 1]) = (unit, unit);
        assert_eq!(times(&inverse_mod(&b, n, modulus).unwrap(), &b, n, modulus), resized(&[1], n, modulus));
        assert_eq!(product_mod(&[&a, &b], modulus).unwrap(), times(&a, &b, n + m - 1, modulus));
        assert_eq!(convolve::poly::evaluate_mod(&a, &b, modulus).unwrap(), mapped(&b, |x| value_mod(&a, x, modulus)));
        let repeated = (0..exponent).fold(resized(&[1], 40, modulus), |power, _| times(&power, &a[..n.min(40)], 40, modulus));
        assert_eq!(power_mod(&a, exponent, 40, modulus).unwrap(), repeated);
        if modulus > 1 {
            let (quotient, remainder) = divide_mod(&a, &b, modulus).unwrap();
            let whole = times(&quotient, &b, n, modulus).into_iter().zip(resized(&remainder, n, modulus));
            assert!(remainder.len() < m && whole.map(|(x, y)| value_mod(&[x, y], 1, modulus)).eq(resized(&a, n, modulus)));
        }
    }
}
