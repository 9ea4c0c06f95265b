//! Short signals by a few taps, which have sums of their own.

use convolve::{Complex, Convolver, Error, Method, Mode, SimdLevel};
use convolve_tests::inputs::{residues, rng};
use convolve_tests::textbook::schoolbook;

use crate::support::mapped;

/// Small whole numbers have exact sums, in any order.
pub fn whole(len: usize, seed: u64) -> Vec<f64> {
    mapped(&residues(&mut rng(seed), len, 19), |x| x as f64 - 9.0)
}

/// Checks both float types at every level, in both orders. The signal is multiplied by the type's scale.
fn agrees_with_schoolbook(signal: &[f64], taps: &[f64], scales: (f32, f64)) {
    let expected = schoolbook(signal, taps);
    // Beyond that, the default may be a transform, which rounds.
    let method = if taps.len() <= 32 { Method::Auto } else { Method::Direct };
    macro_rules! check {
        ($float:ty, $scale:expr) => {
            let (a, b) = (mapped(signal, |x| x as $float * $scale), mapped(taps, |x| x as $float));
            for level in SimdLevel::available() {
                for (a, b) in [(&a, &b), (&b, &a)] {
                    let mut out = vec![0.3; expected.len()];
                    Convolver::new().with_simd(level).with_method(method).convolve_into(a, b, &mut out).unwrap();
                    let found = mapped(&out, |x| f64::from(x / $scale));
                    let agree = found.iter().zip(&expected).all(|(x, y)| x == y || (x.is_nan() && y.is_nan()));
                    assert!(agree, "{a:?} by {b:?} at {level} gave {out:?}");
                }
            }
        };
    }
    check!(f32, scales.0);
    check!(f64, scales.1);
}

#[test]
fn every_length_reaches_both_ends() {
    for n in (1..70).chain([255, 256, 257, 1023, 1024, 1025]) {
        for m in 1..=9 {
            agrees_with_schoolbook(&whole(n, 1), &whole(m, 2), (1.0, 1.0));
        }
    }
}

#[test]
fn every_count_of_taps_on_each_side_of_the_longest_padded_signal() {
    for m in 9..=66 {
        for n in [m, 257 - 2 * m, 258 - 2 * m, 259 - 2 * m, 600] {
            agrees_with_schoolbook(&whole(n, 1), &whole(m, 2), (1.0, 1.0));
        }
    }
}

#[test]
fn every_few_outputs_of_the_longest_padded_signal() {
    let (signal, taps) = (whole(230, 1), whole(14, 2));
    let expected = schoolbook(&signal, &taps);
    for (level, start) in SimdLevel::available().flat_map(|level| (0..239).map(move |start| (level, start))) {
        let mut convolver = Convolver::new().with_simd(level).with_mode(Mode::Window { start, len: 5 });
        assert_eq!(convolver.convolve(&signal, &taps).unwrap(), expected[start..start + 5]);
    }
}

#[test]
fn dozens_of_taps_meet_every_end_of_a_block() {
    for m in (24..=130).step_by(3).chain([32, 49, 64, 65, 128]) {
        for n in [m, 121, 122, 128, 129, 177, 178, 192, 193, 1024, 1025] {
            agrees_with_schoolbook(&whole(n, 1), &whole(m, 2), (1.0, 1.0));
        }
    }
}

#[test]
fn dozens_of_taps_fill_a_window_at_any_start() {
    let signal = mapped(&whole(700, 1), |x| x as f32);
    for taps in [49, 64, 65, 128].map(|m| mapped(&whole(m, 2), |x| x as f32)) {
        let expected = schoolbook(&signal, &taps);
        for (start, len) in (0..expected.len()).flat_map(|start| [1, 64, 600].map(|len| (start, len))) {
            let len = len.min(expected.len() - start);
            let mut convolver = Convolver::new().with_method(Method::Direct).with_mode(Mode::Window { start, len });
            assert_eq!(convolver.convolve(&signal, &taps).unwrap(), expected[start..start + len], "{start} {len}");
        }
    }
}

#[test]
fn among_dozens_of_taps_an_infinity_reaches_only_its_own_outputs() {
    for (m, place) in [25, 50, 63].into_iter().flat_map(|m| [0, m / 2, m - 1].map(|place| (m, place))) {
        for (input, place) in [(0, place), (0, 99 - place), (1, place)] {
            let mut inputs = [whole(100, 1), whole(m, 2)];
            inputs[input][place] = f64::INFINITY;
            agrees_with_schoolbook(&inputs[0], &inputs[1], (1.0, 1.0));
        }
    }
}

#[test]
fn a_product_that_overflows_spoils_no_finite_output() {
    // Twice the peak is out of range, and every output is in range.
    let scales = (2_f32.powi(126), 2_f64.powi(1022));
    for (n, m) in [3, 5, 8, 9, 12, 15, 16, 35].into_iter().flat_map(|n| (2..=10).map(move |m| (n, m))) {
        for (peak, step) in (1..n - 1).flat_map(|peak| (1..m).map(move |step| (peak, step))) {
            let (mut signal, mut taps) = (vec![0.0; n], vec![0.0; m]);
            signal[peak - 1..=peak + 1].copy_from_slice(&[1.0, 2.0, 1.0]);
            taps[step - 1..=step].copy_from_slice(&[2.0, -2.0]);
            agrees_with_schoolbook(&signal, &taps, scales);
        }
    }
}

#[test]
fn a_tap_that_is_not_finite_meets_no_padding() {
    for (n, m) in (1..20).chain([40]).flat_map(|n| (1..=10).map(move |m| (n, m))) {
        for (place, special) in (0..m).flat_map(|place| [(place, f64::INFINITY), (place, f64::NAN)]) {
            let mut taps = whole(m, 2);
            taps[place] = special;
            agrees_with_schoolbook(&whole(n, 1), &taps, (1.0, 1.0));
        }
    }
}

/// Checks both complex types at every level. The signal is multiplied by the type's scale.
fn complex_agrees_with_schoolbook(signal: &[Complex<f64>], taps: &[Complex<f64>], scales: (f32, f64)) {
    let expected = schoolbook(signal, taps);
    macro_rules! check {
        ($float:ty, $scale:expr) => {
            let narrowed = |z: Complex<f64>| Complex::new(z.re as $float, z.im as $float);
            let (a, b) = (mapped(signal, |z| narrowed(z).scale($scale)), mapped(taps, narrowed));
            for level in SimdLevel::available() {
                let out = Convolver::new().with_simd(level).convolve(&a, &b).unwrap();
                assert_eq!(
                    mapped(&out, |z| z.unscale($scale)),
                    mapped(&expected, narrowed),
                    "{a:?} by {b:?} at {level}"
                );
            }
        };
    }
    check!(f32, scales.0);
    check!(f64, scales.1);
}

#[test]
fn every_complex_length_reaches_both_ends() {
    let complex = |len: usize, seed| mapped(whole(2 * len, seed).as_chunks().0, |[re, im]| Complex::new(re, im));
    for (n, m) in (1..40).chain([64, 96]).flat_map(|n| (1..=8).map(move |m| (n, m))) {
        complex_agrees_with_schoolbook(&complex(n, 1), &complex(m, 2), (1.0, 1.0));
    }
}

#[test]
fn a_complex_product_that_overflows_spoils_no_finite_output() {
    let scales = (2_f32.powi(126), 2_f64.powi(1022));
    for (n, m) in [3, 6, 7, 32].into_iter().flat_map(|n| (2..=8).map(move |m| (n, m))) {
        for (peak, unit) in (1..n - 1).flat_map(|peak| [(peak, Complex::ONE), (peak, Complex::I)]) {
            let (mut signal, mut taps) = (vec![Complex::ZERO; n], vec![Complex::ZERO; m]);
            signal[peak - 1..=peak + 1].copy_from_slice(&[1.0, 2.0, 1.0].map(Complex::from));
            taps[m - 2..].copy_from_slice(&[2.0, -2.0].map(|x| unit.scale(x)));
            complex_agrees_with_schoolbook(&signal, &taps, scales);
        }
    }
}

#[test]
fn an_integer_overflow_is_found_at_any_output() {
    for (n, m) in [2, 8, 20].into_iter().flat_map(|n| (1..=n.min(8)).map(move |m| (n, m))) {
        for (i, j) in (0..n).flat_map(|i| (0..m).map(move |j| (i, j))) {
            let (mut signal, mut taps) = (vec![0_i32; n], vec![0; m]);
            (signal[i], taps[j]) = (1 << 16, 1 << 15);
            let error = Error::Overflow { index: i + j, element: "i32" };
            assert_eq!(Convolver::new().convolve(&signal, &taps), Err(error));
            taps[j] = -taps[j];
            assert_eq!(Convolver::new().convolve(&signal, &taps).unwrap()[i + j], i32::MIN);
        }
    }
}

/// The sums run backwards if the output starts just past the signal's place in a page.
#[test]
fn the_place_of_the_output_changes_no_bit() {
    let (signal, taps) = (mapped(&whole(300, 1), |x| x as f32 / 7.0), mapped(&whole(5, 2), |x| x as f32 / 3.0));
    let (exact, mut room) = (schoolbook(&whole(300, 1), &whole(5, 2)), vec![0.0; 1024 + 304]);
    for level in SimdLevel::available() {
        let mut convolver = Convolver::new().with_simd(level);
        let expected = convolver.convolve(&signal, &taps).unwrap();
        assert!(expected.iter().zip(&exact).all(|(&x, exact)| (f64::from(x) - exact / 21.0).abs() < 1e-5));
        for start in 0..1024 {
            room.fill(f32::NAN);
            convolver.convolve_into(&signal, &taps, &mut room[start..][..304]).unwrap();
            assert_eq!(room[start..][..304], expected, "{start} {level}");
        }
    }
}
