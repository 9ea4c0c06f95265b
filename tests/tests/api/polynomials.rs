//! Evaluation and interpolation.

use convolve::poly::{evaluate_mod, horner, interpolate_mod};
use convolve::{Error, ModInt};
use convolve_tests::inputs::{residues, rng};
use convolve_tests::textbook::schoolbook;
use proptest::prelude::*;

use crate::support::*;

/// `Σ yᵢ · Π (x − xⱼ)/(xᵢ − xⱼ)`
fn lagrange<const Q: u64>(points: &[u64], values: &[u64]) -> Vec<u64> {
    let points = mapped(points, ModInt::<Q>::new);
    let mut sum = vec![ModInt::new(0); points.len()];
    for (&point, &value) in points.iter().zip(values) {
        let others = points.iter().filter(|&&other| other != point);
        let term = others.fold(vec![ModInt::new(value)], |term, &other| {
            schoolbook(&term, &[-other / (point - other), ModInt::new(1) / (point - other)])
        });
        sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += term);
    }
    mapped(&sum, ModInt::value)
}

fn check<const Q: u64>(terms: usize, count: usize, seed: u64) {
    let mut rng = rng(seed);
    let (coefficients, mut points) = (residues(&mut rng, terms, 1 << 64), residues(&mut rng, count, 1 << 64));
    let by_horner = mapped(&points, |x| horner(&mapped(&coefficients, ModInt::<Q>::new), ModInt::new(x)).value());
    assert_eq!(evaluate_mod(&coefficients, &points, Q).unwrap(), by_horner);

    points.sort_by_key(|x| x % Q);
    points.dedup_by_key(|x| *x % Q);
    points.truncate(40);
    let values = residues(&mut rng, points.len(), 1 << 64);
    assert_eq!(interpolate_mod(&points, &values, Q).unwrap(), lagrange::<Q>(&points, &values));
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn against_horner_and_lagrange(terms in length(400), count in length(400), seed: u64) {
        check::<2>(terms - 1, count - 1, seed);
        check::<17>(terms - 1, count - 1, seed);
        check::<P>(terms - 1, count - 1, seed);
        // The greatest prime whose short sums fit a word, and one whose sums do not.
        check::<{ (1 << 30) - 35 }>(terms - 1, count - 1, seed);
        check::<{ (1 << 31) - 1 }>(terms - 1, count - 1, seed);
        check::<{ u64::MAX - 58 }>(terms - 1, count - 1, seed);
    }
}

#[test]
fn interpolation_undoes_evaluation_at_many_points() {
    let (coefficients, points) =
        (residues(&mut rng(1), 30_000, P.into()), (0..30_000).map(|x| x * x).collect::<Vec<_>>());
    let values = evaluate_mod(&coefficients, &points, P).unwrap();
    assert_eq!(values[12_345], value_mod(&coefficients, points[12_345], P));
    assert_eq!(interpolate_mod(&points, &values, P).unwrap(), coefficients);
}

#[test]
fn bad_points_and_moduli_are_errors() {
    assert_eq!(interpolate_mod(&[3, 5, 10], &[0; 3], 7), Err(Error::RepeatedPoint { first: 0, second: 2, point: 3 }));
    assert_eq!(interpolate_mod(&[1], &[], 7), Err(Error::LengthMismatch { expected: 1, found: 0 }));
    assert_eq!(interpolate_mod(&[1], &[1], 8), Err(Error::NotPrime { modulus: 8 }));
    assert_eq!(interpolate_mod(&[1], &[1], 0), Err(Error::ZeroModulus));
}
