//! Floating point: the stated bound, accuracy beside RustFFT, and special values.

use std::fmt::Debug;

use convolve::{Complex, Convolver, Element, Method, Mode, SimdLevel};
use convolve_tests::accuracy::{complex, relative_error, rustfft_product};
use convolve_tests::inputs::{normal, normal_complex, rng, unit_root};
use convolve_tests::textbook::schoolbook;
use proptest::prelude::*;
use rand::Rng;

use crate::few_taps::whole;
use crate::support::*;

/// Random, constant, alternating, a single tone, or of wildly different sizes.
fn signal(kind: u8, len: usize, seed: u64) -> Vec<Complex<f64>> {
    let noise = normal_complex(&mut rng(seed), len);
    let sample = |j: usize| match kind {
        0 => noise[j],
        1 => noise[0],
        2 => noise[0] * if j.is_multiple_of(2) { 1.0 } else { -1.0 },
        3 => unit_root(j * 37 % 256, 256),
        _ => noise[j] * 10_f64.powi(j as i32 % 13 - 6),
    };
    (0..len).map(sample).collect()
}

/// The exact method, which has tests of its own, stands in for the truth.
fn stays_within_its_bound<T: Element + Copy>(a: &[T], b: &[T], mode: Mode, epsilon: f64, widen: fn(T) -> Complex<f64>) {
    let (wide_a, wide_b) = (mapped(a, widen), mapped(b, widen));
    let truth = Convolver::new().with_mode(mode).with_method(Method::Exact).convolve(&wide_a, &wide_b).unwrap();
    let norms: f64 = [wide_a, wide_b].map(|x| x.iter().map(Complex::norm_sqr).sum::<f64>().sqrt()).iter().product();
    for convolver in every_way(Convolver::<T>::new) {
        let mut convolver = convolver.with_mode(mode);
        let bound = convolver.error_bound(a, b).unwrap();
        let found = convolver.convolve(a, b).unwrap();
        assert_eq!(found.len(), truth.len());
        for (&found, truth) in found.iter().zip(&truth) {
            // The truth has been rounded once too.
            assert!(
                (widen(found) - truth).norm() <= bound + truth.norm() * f64::EPSILON / 2.0,
                "{:?}",
                convolver.explain(a, b)
            );
        }
        let terms = (a.len() + b.len()) as f64;
        let laps = (terms / truth.len() as f64).ceil();
        assert!(bound <= (200.0 + 3.0 * terms) * laps * epsilon * norms, "the bound is too loose to be a test");
    }
}

fn same_class_and_close(found: &[f64], expected: &[f64]) -> bool {
    let agree = |(x, y): (&f64, &f64)| x == y || (x.is_nan() && y.is_nan()) || (x - y).abs() < 1e-10;
    found.len() == expected.len() && found.iter().zip(expected).all(agree)
}

/// Normal values, with zeros and a few that are not finite.
pub fn with_specials(len: usize, specials: usize, seed: u64) -> Vec<f64> {
    let mut rng = rng(seed);
    let mut values = mapped(&normal(&mut rng, len), |x| if seed.is_multiple_of(2) { x.abs() } else { x });
    for index in 0..2 * specials {
        let special = [f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY, f64::NAN][rng.random_range(0..4)];
        values[rng.random_range(0..len)] = if index % 2 == 0 { 0.0 } else { special };
    }
    values
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn errors_stay_within_the_bound(n in length(3000), m in length(1200), kind in 0..5_u8, mode in mode(), seed: u64) {
        let (a, b) = (signal(kind, n, seed), signal(kind, m, !seed));
        let single = f64::from(f32::EPSILON);
        stays_within_its_bound(&a, &b, mode, f64::EPSILON, |z| z);
        stays_within_its_bound(&mapped(&a, |z| z.re), &mapped(&b, |z| z.im), mode, f64::EPSILON, Complex::from);
        let [a, b] = [a, b].map(|x| mapped(&x, |z| Complex::new(z.re as f32, z.im as f32)));
        stays_within_its_bound(&a, &b, mode, single, |z| Complex::new(z.re.into(), z.im.into()));
        stays_within_its_bound(&mapped(&a, |z| z.re), &mapped(&b, |z| z.im), mode, single, |x| f64::from(x).into());
    }

    #[test]
    fn nan_and_infinity_reach_what_they_reach_in_the_direct_sum(
        n in length(600), m in length(200), specials in [0..3_usize, 0..2_usize], mode in mode(), seed: u64,
    ) {
        let (a, b) = (with_specials(n, specials[0], seed), with_specials(m, specials[1], seed / 2));
        let expected = in_mode(&schoolbook(&a, &b), n, m, mode);
        let pair = |re: &[f64], seed| re.iter().zip(with_specials(re.len(), 0, seed)).map(|(&re, im)| Complex::new(re, im)).collect::<Vec<_>>();
        let (complex_a, complex_b) = (pair(&a, 1), mapped(&pair(&b, 2), |z| Complex::new(z.im, z.re)));
        let parts = |values: Vec<Complex<f64>>| values.iter().flat_map(|z| [z.re, z.im]).collect::<Vec<_>>();
        let complex_expected = parts(in_mode(&schoolbook(&complex_a, &complex_b), n, m, mode));

        for convolver in every_way(Convolver::new).into_iter().chain([Convolver::new().with_method(Method::Exact)]) {
            assert!(same_class_and_close(&convolver.with_mode(mode).convolve(&a, &b).unwrap(), &expected));
        }
        for convolver in every_way(Convolver::new) {
            let found = convolver.with_mode(mode).convolve(&complex_a, &complex_b).unwrap();
            assert!(same_class_and_close(&parts(found), &complex_expected));
        }
    }
}

#[test]
fn long_adversarial_inputs_stay_within_the_bound() {
    for kind in 0..4 {
        let (a, b) = (mapped(&signal(kind, 40_000, 1), |z| z.re), mapped(&signal(kind, 30_000, 2), |z| z.re));
        let truth = Convolver::new().with_method(Method::Exact).convolve(&a, &b).unwrap();
        for mut convolver in every_level(Convolver::new) {
            let (bound, found) = (convolver.error_bound(&a, &b).unwrap(), convolver.convolve(&a, &b).unwrap());
            assert!(bound < 1e-7 && found.iter().zip(&truth).all(|(x, y)| (x - y).abs() <= bound));
        }
    }
}

/// Ours at each level over RustFFT's, as root-mean-square errors over enough inputs for a steady figure.
fn error_ratios<T: Element + Copy>(
    len: usize,
    narrow: fn(Complex<f64>) -> T,
    widen: fn(T) -> Complex<f64>,
    theirs: fn(&[T], &[T]) -> Vec<Complex<f64>>,
) -> Vec<f64> {
    let mut squares = vec![0.0; 1 + every_level(Convolver::<T>::new).count()];
    for seed in 0..1 + 20_000 / len as u64 {
        let [a, b] = [seed, !seed].map(|seed| mapped(&normal_complex(&mut rng(seed), len), narrow));
        let truth =
            Convolver::new().with_method(Method::Exact).convolve(&mapped(&a, widen), &mapped(&b, widen)).unwrap();
        let ours = every_level(Convolver::new).map(|mut convolver| mapped(&convolver.convolve(&a, &b).unwrap(), widen));
        for (sum, product) in squares.iter_mut().zip([theirs(&a, &b)].into_iter().chain(ours)) {
            *sum += relative_error(&product, &truth).powi(2);
        }
    }
    mapped(&squares[1..], |ours| (ours / squares[0]).sqrt())
}

#[test]
fn error_is_at_most_one_and_a_half_times_rustffts() {
    let single = |z: Complex<f64>| Complex::new(z.re as f32, z.im as f32);
    fn double(z: Complex<f32>) -> Complex<f64> {
        Complex::new(z.re.into(), z.im.into())
    }
    for len in [300, 1024, 5000, 16_385, 90_001] {
        let ratios = [
            error_ratios(len, |z| z, |z| z, rustfft_product),
            error_ratios(len, single, double, |a, b| mapped(&rustfft_product(a, b), double)),
            // Dropping the imaginary parts of RustFFT's result drops half its squared error. In
            // `f64` we are within the factor even so; in `f32` not quite, as `docs/accuracy.md` says.
            error_ratios(
                len,
                |z| z.re,
                Complex::from,
                |a, b| mapped(&rustfft_product(&complex(a), &complex(b)), |z| z.re.into()),
            ),
            error_ratios(
                len,
                |z| z.re as f32,
                |x| f64::from(x).into(),
                |a, b| mapped(&rustfft_product(&complex(a), &complex(b)), double),
            ),
        ];
        println!("{len}: {ratios:.2?}");
        assert!(ratios.concat().iter().all(|&ratio| ratio <= 1.5));
    }
}

#[test]
fn a_long_direct_sum_is_as_accurate_as_a_transform() {
    let [a, b] = [200_500, 200_000].map(|len| mapped(&normal(&mut rng(len as u64), len), |x| x as f32));
    let valid = |method| Convolver::new().with_mode(Mode::Valid).with_method(method);
    let truth = mapped(&valid(Method::Exact).convolve(&a, &b).unwrap(), |x| f64::from(x).into());
    let theirs = mapped(&rustfft_product(&complex(&a), &complex(&b))[b.len() - 1..a.len()], |z| z.re.into());
    for level in convolve::SimdLevel::available() {
        let ours = valid(Method::Direct).with_simd(level).convolve(&a, &b).unwrap();
        assert!(relative_error(&complex(&ours), &truth) <= 1.5 * relative_error(&theirs, &truth));
    }
}

fn keeps_its_precision<T: Element + Copy + Into<f64> + Debug>(scales: [f64; 2], tolerance: f64, narrow: fn(f64) -> T) {
    let [a, b] = [0, 1].map(|side| mapped(&normal(&mut rng(side as u64), 700), |x| narrow(x * scales[side])));
    let expected = schoolbook(&mapped(&a, Into::<f64>::into), &mapped(&b, Into::into));
    for mut convolver in every_way(Convolver::new) {
        let found = convolver.convolve(&a, &b).unwrap();
        assert!(
            found.iter().zip(&expected).all(|(&x, y)| (x.into() - y).abs() < tolerance * (scales[0] * scales[1])),
            "{scales:?}"
        );
    }
}

#[test]
fn the_ends_of_the_exponent_range_neither_overflow_nor_vanish() {
    for scales in [[1e307, 1e-307], [1e-320, 1e300], [1e153, 1e153], [1e-150, 1e-150], [1.0, 1e306]] {
        keeps_its_precision(scales, 1e-12, |x| x);
    }
    for scales in [[1e37, 1e-37], [1e-42, 1e30], [1e18, 1e18]] {
        keeps_its_precision(scales, 1e-3, |x| x as f32);
    }
}

#[test]
fn a_true_overflow_is_infinite_only_where_it_happens() {
    let mut values = vec![1.0; 300];
    values[0] = 1e300;
    for mut convolver in every_way(Convolver::new) {
        let square = convolver.convolve(&values, &values).unwrap();
        assert_eq!((square[0], square[1], square[598]), (f64::INFINITY, 2e300, 1.0));
    }
}

#[test]
fn a_few_taps_reach_both_ends_of_every_short_signal() {
    for (n, m) in (1..100).chain([150, 700]).flat_map(|n| [1, 2, 3, 8, 9, 17, 32, 33, 64, 65].map(|m| (n, m))) {
        let (a, b) = (whole(n, 1), whole(m, 2));
        let (full, [x, y]) = (schoolbook(&a, &b), [&a, &b].map(|values| mapped(values, |x| x as f32)));
        assert_eq!(
            convolve::convolve(&a[..n.min(32)], &b[..m.min(32)]).unwrap(),
            schoolbook(&a[..n.min(32)], &b[..m.min(32)])
        );
        for (level, mode) in
            SimdLevel::available().flat_map(|level| [Mode::Full, Mode::Same, Mode::Valid].map(|mode| (level, mode)))
        {
            fn direct<T: Element>(level: SimdLevel, mode: Mode) -> Convolver<T> {
                Convolver::new().with_simd(level).with_mode(mode).with_method(Method::Direct)
            }
            let expected = in_mode(&full, n, m, mode);
            assert_eq!(direct(level, mode).convolve(&a, &b).unwrap(), expected, "{n} by {m} at {level}");
            assert_eq!(
                mapped(&direct(level, mode).convolve(&x, &y).unwrap(), f64::from),
                expected,
                "{n} by {m} at {level}"
            );
        }
    }
}
