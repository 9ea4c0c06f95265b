//! Inputs of the kinds that have broken other libraries. Those about memory
//! and stacks are in the `resources` tests.

use convolve::*;
use convolve_tests::accuracy::relative_error;
use convolve_tests::inputs::{trapezoid, unit_root};
use num_bigint::BigUint;

use crate::big_numbers::from_limbs;
use crate::support::*;

fn modulo(modulus: u64, a: &[u64], b: &[u64], expected: &[u64]) {
    assert_eq!(convolve_mod(a, b, modulus).unwrap(), expected);
    for mut convolver in every_way(|| Convolver::modulo(modulus).unwrap()) {
        assert_eq!(convolver.convolve(a, b).unwrap(), expected);
    }
    let narrow = |values: &[u64]| values.iter().map(|&x| u32::try_from(x).ok()).collect::<Option<Vec<_>>>();
    if let (Ok(modulus), Some(a), Some(b)) = (u32::try_from(modulus), narrow(a), narrow(b)) {
        for mut convolver in every_way(|| Convolver::modulo(modulus).unwrap()) {
            assert_eq!(convolver.convolve(&a, &b).ok(), narrow(expected));
        }
    }
}

fn gives<T: Element + PartialEq + std::fmt::Debug>(a: &[T], b: &[T], expected: Result<Vec<T>>) {
    assert_eq!(convolve(a, b), expected);
    assert!(every_way(Convolver::new).iter_mut().all(|convolver| convolver.convolve(a, b) == expected));
}

fn is_near(mode: Mode, a: &[f64], b: &[f64], expected: &[f64]) {
    for convolver in every_way(Convolver::new) {
        let found = convolver.with_mode(mode).convolve(a, b).unwrap();
        assert!(found.len() == expected.len() && found.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-13));
    }
}

fn ones_squared(n: usize, m: usize) -> Vec<u64> {
    trapezoid(n, m).collect()
}

#[test]
fn the_primes_whole_power_of_two_is_used_or_passed() {
    modulo(641, &[1; 64], &[1; 65], &ones_squared(64, 65));
    modulo(641, &[1; 65], &[1; 65], &ones_squared(65, 65));
}

#[test]
fn longer_than_the_prime_has_roots_for() {
    let ones = vec![1; (1 << 22) + 1];
    for mut convolver in every_level(|| Convolver::modulo(P as u32).unwrap()) {
        assert!(
            convolver.convolve(&ones, &ones).unwrap().into_iter().map(u64::from).eq(trapezoid(ones.len(), ones.len()))
        );
    }
}

#[test]
fn a_modulus_with_no_useful_roots() {
    modulo(1_000_000_007, &[1; 61], &[1; 61], &ones_squared(61, 61));
}

#[test]
fn lanes_near_a_word_boundary() {
    for q in [1_073_479_681, 2_013_265_921, 4_293_918_721, primes::GOLDILOCKS, u64::MAX - 58] {
        modulo(q, &[q - 1; 512], &[q - 1; 512], &ones_squared(512, 512));
    }
}

#[test]
fn unreduced_input() {
    modulo(P, &[u64::MAX], &[u64::MAX], &[431_944_951]);
}

#[test]
fn tiny_or_composite_moduli() {
    modulo(1, &[1], &[1], &[0]);
    modulo(2, &[1, 1], &[1, 1], &[1, 0, 1]);
    modulo(10, &[3, 1, 2], &[3, 1, 2], &[9, 6, 3, 4, 4]);
    assert_eq!(convolve_mod(&[1_u32], &[1], 0), Err(Error::ZeroModulus));
}

#[test]
fn a_generator_given_where_a_root_is_wanted() {
    assert_eq!(Prime::<u32>::with_root(P, 3, 1 << 23), Err(Error::WrongRoot { root: 3, order: 1 << 23, modulus: P }));
    assert_eq!(Prime::<u32>::with_root(P, 15_311_432, 1 << 23).unwrap().root(), 15_311_432);
}

#[test]
fn the_shortest_inputs() {
    modulo(P, &[2], &[3], &[6]);
    modulo(P, &[], &[1, 2], &[]);
    gives(&[2], &[3], Ok(vec![6]));
    gives(&[], &[1, 2], Ok(vec![]));
    is_near(Mode::Full, &[2.0], &[3.0], &[6.0]);
}

#[test]
fn integers_are_not_rounded_through_floats() {
    gives(&[314_159_265_i64], &[314_159_265], Ok(vec![98_696_043_785_340_225]));
}

#[test]
fn nothing_wraps_silently() {
    gives(&[1_i64 << 62; 2], &[1, 1], Err(Error::Overflow { index: 1, element: "i64" }));
    assert_eq!(convolve_wide(&[1_i64 << 62; 2], &[1, 1]), Ok(vec![1_i128 << 62, 1 << 63, 1 << 62]));
}

#[test]
fn signs_survive_each_change_in_the_number_of_primes() {
    for (mut convolver, sign) in
        every_level(Convolver::<i128>::new).chain(every_level(Convolver::new)).zip([1, -1].into_iter().cycle())
    {
        let mut changes = 0;
        for bits in 0..126 {
            let mut primes = |x: i128| convolver.explain(&[sign * x], &[1]).unwrap().primes;
            let (mut low, mut high) = (1 << bits, 2 << bits);
            changes += usize::from(primes(low) != primes(high));
            while high - low > 1 {
                let middle = low + (high - low) / 2;
                *if primes(middle) == primes(low) { &mut low } else { &mut high } = middle;
            }
            for x in low - 2..high + 2 {
                assert_eq!(convolver.convolve(&[sign * x], &[1]), Ok(vec![sign * x]));
            }
        }
        assert!(changes >= 2);
    }
}

#[test]
fn long_carries() {
    let one = || BigUint::from(1_u8);
    let limbs = ((one() << 100_000_u32) - one()).to_u64_digits();
    assert_eq!(
        from_limbs(&multiply_limbs(&limbs, &limbs).unwrap()),
        (one() << 200_000_u32) - (one() << 100_001_u32) + one()
    );
    let nines = "9".repeat(100_000);
    assert_eq!(multiply_decimal(&nines, &nines).unwrap(), format!("{}8{}1", &nines[1..], "0".repeat(99_999)));
}

#[test]
fn very_unequal_lengths() {
    let (long, float_long) = (vec![1_u32; 1 << 19], vec![1.0_f64; 1 << 19]);
    for m in [1, 2, 61, 1000] {
        for (mut exact, mut float) in
            every_level(|| Convolver::modulo(P as u32).unwrap()).zip(every_level(Convolver::new))
        {
            for (n, m) in [(long.len(), m), (m, long.len())] {
                assert!(exact.convolve(&long[..n], &long[..m]).unwrap().into_iter().map(u64::from).eq(trapezoid(n, m)));
                let floats = float.convolve(&float_long[..n], &float_long[..m]).unwrap();
                assert!(floats.into_iter().map(|x| x.round() as u64).eq(trapezoid(n, m)));
                assert!(exact.explain(&long[..n], &long[..m]).unwrap().transform_len <= Some(1 << 15));
            }
        }
    }
}

#[test]
fn one_nan_spoils_only_its_own_outputs() {
    let mut signal = [1.0; 1000];
    signal[100] = f64::NAN;
    for mut convolver in every_way(Convolver::new) {
        let product = convolver.convolve(&signal, &[0.5; 200]).unwrap();
        assert!((0..product.len()).filter(|&k| !product[k].is_finite()).eq(100..=299));
        assert!(product[100..=299].iter().all(|x| x.is_nan()) && (product[300] - 100.0).abs() < 1e-12);
    }
}

#[test]
fn small_outputs_are_not_drowned_by_large_ones() {
    for convolver in every_level(Convolver::new) {
        assert_eq!(
            convolver.with_method(Method::Exact).convolve(&[1.0, 1e20], &[1.0, 1.0]).unwrap(),
            [1.0, 1e20, 1e20]
        );
    }
}

#[test]
fn the_centre_of_same() {
    let signal = [-1.0, 2.0, 3.0, -2.0, 0.0, 1.0, 2.0];
    is_near(Mode::Same, &signal, &[2.0, 4.0, -1.0, 1.0], &[0.0, 15.0, 5.0, -9.0, 7.0, 6.0, 7.0]);
    is_near(Mode::Same, &[1.0], &[1.0, -1.0], &[1.0]);
}

#[test]
fn convolution_is_not_correlation() {
    is_near(Mode::Full, &[1.0, 2.0, 3.0, 4.0], &[0.0, 1.0, 0.5], &[0.0, 1.0, 2.5, 4.0, 5.5, 2.0]);
}

#[test]
fn twiddles_do_not_drift() {
    let len = 1 << 20;
    let expected: Vec<_> = (0..len).map(|k| unit_root(k, len)).collect();
    for level in SimdLevel::available() {
        let mut impulse = vec![Complex::<f32>::ZERO; len];
        impulse[1] = Complex::ONE;
        Plan::with_simd(UnitRoots::new(), len, level).unwrap().forward(&mut impulse).unwrap();
        assert!(relative_error(&impulse, &expected) < 1e-7);
    }
}
