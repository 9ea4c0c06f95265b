//! Modes, correlation and prepared kernels.

use convolve::{Algorithm, Complex, Convolver, Error, Mode};
use convolve_tests::accuracy::relative_error;
use convolve_tests::inputs::{normal_complex, residues, rng};
use convolve_tests::textbook::schoolbook;
use proptest::prelude::*;

use crate::support::*;

pub fn small_integers(len: usize, bits: u32, seed: u64) -> Vec<i64> {
    mapped(&residues(&mut rng(seed), len, 2 << bits), |x| x as i64 - (1 << bits))
}

#[test]
fn every_order_and_parity_of_lengths() {
    for (n, m) in (1..8).flat_map(|n| (1..8).map(move |m| (n, m))) {
        let (a, b) = (normal_complex(&mut rng(1), n), normal_complex(&mut rng(2), m));
        let flipped: Vec<_> = b.iter().rev().map(Complex::conj).collect();
        for (correlate, kernel) in [(false, &b), (true, &flipped)] {
            for mode in [Mode::Full, Mode::Same, Mode::Valid] {
                for convolver in every_way(Convolver::new) {
                    let found = convolver.with_mode(mode).with_correlation(correlate).convolve(&a, &b).unwrap();
                    assert!(relative_error(&found, &in_mode(&schoolbook(&a, kernel), n, m, mode)) < 1e-14);
                }
            }
        }
    }
}

#[test]
fn cyclic_correlation_starts_at_lag_zero() {
    let mut correlator = Convolver::new().with_correlation(true).with_mode(Mode::Cyclic(4));
    assert_eq!(correlator.convolve(&[1, 2, 3, 4], &[1, 10]).unwrap(), [21, 32, 43, 14]);
    assert_eq!(correlator.convolve(&[1, i32::MAX, 0, 0], &[2, 0]), Err(Error::Overflow { index: 1, element: "i32" }));
    assert!(matches!(correlator.with_mode(Mode::Negacyclic(4)).convolve(&[1], &[1]), Err(Error::Unsupported { .. })));
}

#[test]
fn dropped_outputs_cost_nothing() {
    let values = vec![1.0; 100_000];
    let explain = |mode, m: usize| Convolver::<f64>::new().with_mode(mode).explain(&values, &values[..m]).unwrap();
    assert!(explain(Mode::Valid, 50_000).transform_len < explain(Mode::Full, 50_000).transform_len);
    assert_eq!(explain(Mode::Valid, 100_000).algorithm, Algorithm::Direct);
    assert_eq!(explain(Mode::Full, 500).algorithm, Algorithm::Blocks);
}

#[test]
fn an_empty_input_gives_an_empty_result_in_every_mode() {
    for mode in [Mode::Full, Mode::Same, Mode::Valid, Mode::Cyclic(3)] {
        for convolver in every_way(Convolver::<f64>::new) {
            let mut convolver = convolver.with_mode(mode);
            assert_eq!((convolver.convolve(&[], &[1.0]), convolver.convolve(&[1.0], &[])), (Ok(vec![]), Ok(vec![])));
            assert_eq!(convolver.error_bound(&[], &[1.0]), Ok(0.0));
            assert_eq!(convolver.explain(&[], &[]).unwrap().algorithm, Algorithm::Direct);
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    /// Signals of other lengths and sizes change the transform and the primes under the kernel.
    #[test]
    fn a_kernel_serves_many_signals(m in length(500), lens in [length(6000), length(500)], mode in mode(), seed: u64) {
        let taps = small_integers(m, 12, seed);
        let signals = [(lens[0], 3), (lens[0], 3), (lens[0], 30), (lens[1], 30), (lens[0], 3)].map(|(len, bits)| small_integers(len, bits, seed ^ bits as u64));
        let expected = mapped(&signals, |signal| in_mode(&schoolbook(&signal, &taps), signal.len(), m, mode));
        for (exact, float) in every_way(Convolver::new).into_iter().zip(every_way(Convolver::new)) {
            let mut exact = exact.with_mode(mode).into_kernel(&taps).unwrap();
            let mut float = float.with_mode(mode).into_kernel(&mapped(&taps, |x| x as f64)).unwrap();
            for (signal, expected) in signals.iter().zip(&expected) {
                assert_eq!(&exact.convolve(signal).unwrap(), expected);
                let found = float.convolve(&mapped(signal, |x| x as f64)).unwrap();
                assert!(found.iter().zip(expected).all(|(x, &y)| (x - y as f64).abs() < 4.0));
                float.convolve(&vec![f64::NAN; signal.len()]).unwrap();
            }
        }
    }
}

#[test]
fn a_convolver_forgets_the_kernel_that_it_is_taken_back_from() {
    fn check<T: Clone + PartialOrd + From<u8>>(make: fn() -> Convolver<T>) {
        for boundary in [convolve::Boundary::Zero, convolve::Boundary::Wrap] {
            let mut convolver = make().with_boundary(boundary).with_method(convolve::Method::Transform);
            let impulse: Vec<_> = (0..600).map(|index| T::from(u8::from(index == 0))).collect();
            for tap in [10, 13] {
                let mut kernel = convolver.into_kernel(&vec![tap.into(); 400]).unwrap();
                assert!((T::from(tap - 1)..T::from(tap + 1)).contains(&kernel.convolve(&impulse).unwrap()[0]));
                convolver = kernel.into_convolver();
            }
        }
    }
    check(Convolver::<f64>::new);
    check(Convolver::<i64>::new);
    check(|| Convolver::modulo(u128::MAX).unwrap());
}

/// Periods on both sides of a strip, of the signal and of the whole product.
#[test]
fn a_wrapped_product_overwrites_all_of_its_output() {
    for (n, m) in [(700, 3), (700, 90), (3000, 200)] {
        let (a, b) = (small_integers(n, 10, 1), small_integers(m, 10, 2));
        let periods = [100, 255, 256, 257, n - 1, n, n + m - 2, n + m - 1, n + m + 300];
        for mode in periods.into_iter().flat_map(|period| [Mode::Cyclic(period), Mode::Negacyclic(period)]) {
            let expected = in_mode(&schoolbook(&a, &b), n, m, mode);
            for convolver in every_way(Convolver::new) {
                let mut out = vec![7; expected.len()];
                convolver.with_mode(mode).convolve_into(&a, &b, &mut out).unwrap();
                assert_eq!(out, expected, "{n} {m} {mode:?}");
            }
        }
    }
}
