//! Floats near the ends of their range, beside NaN and infinity, on every route.

use convolve::{Complex, Convolver, Dft, Method, Mode, RealDft, SimdLevel, UnitRoots};
use convolve_tests::inputs::{normal, normal_complex, rng};
use ndarray::{Array2, array};
use proptest::prelude::*;
use rand::Rng;

use crate::streams::in_chunks;
use crate::support::*;

fn exactly(a: &[f64], b: &[f64], mode: Mode) -> Vec<f64> {
    Convolver::new().with_mode(mode).with_method(Method::Exact).convolve(a, b).unwrap()
}

#[track_caller]
fn is_within(found: &[f64], truth: &[f64], bound: f64) {
    assert_eq!(found.len(), truth.len());
    for (index, (x, y)) in found.iter().zip(truth).enumerate() {
        let is_close = y.is_finite() && (x - y).abs() <= bound + y.abs() * f64::EPSILON;
        assert!(x == y || x.is_nan() && y.is_nan() || is_close, "{index}: {x:e} for {y:e}, bound {bound:e}");
    }
}

/// Values near `2^exponent`, of which `odd_ones` are far larger or not finite.
fn around(exponent: i32, len: usize, odd_ones: &[f64], seed: u64) -> Vec<f64> {
    let mut rng = rng(seed);
    let mut values = mapped(&normal(&mut rng, len), |x| x * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent / 2));
    odd_ones.iter().for_each(|&odd| values[rng.random_range(0..len)] = odd);
    values
}

fn odd_ones() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(prop::sample::select(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, 1.0][..]), 0..3)
}

/// Two exponents, each anywhere in the range, whose sum leaves room for adding.
fn exponents() -> impl Strategy<Value = (i32, i32)> {
    let exponent = || prop_oneof![-1070..-1000, -600..600, 900..1000];
    (exponent(), exponent()).prop_map(|(first, second): (i32, i32)| (first, second.min(1000 - first)))
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_route_keeps_its_bound(
        n in length(1200), m in length(1200), mode in mode(), (a_exponent, b_exponent) in exponents(),
        a_odd in odd_ones(), b_odd in odd_ones(), chunk_len in length(200), seed: u64,
    ) {
        let (a, b) = (around(a_exponent, n, &a_odd, seed), around(b_exponent, m, &b_odd, !seed));
        let (truth, full) = (exactly(&a, &b, mode), exactly(&a, &b, Mode::Full));
        for convolver in every_way(Convolver::new) {
            let mut convolver = convolver.with_mode(mode);
            is_within(&convolver.convolve(&a, &b).unwrap(), &truth, convolver.error_bound(&a, &b).unwrap());
            let mut kernel = convolver.into_kernel(&b).unwrap();
            is_within(&kernel.convolve(&a).unwrap(), &truth, kernel.error_bound(&a).unwrap());
        }
        for convolver in every_way(Convolver::new) {
            let mut stream = convolver.into_stream(&b, chunk_len).unwrap();
            is_within(&in_chunks(&mut stream, &a, 2 * chunk_len, seed), &full, stream.error_bound(&a).unwrap());
        }
    }
}

#[test]
fn an_infinity_does_not_set_the_scale_of_subnormals() {
    let (a, mut b) = (around(963, 1000, &[], 1), around(-1060, 3000, &[], 2));
    b[0] = f64::INFINITY;
    for convolver in every_way(Convolver::new) {
        let mut convolver = convolver.with_mode(Mode::Same);
        let bound = convolver.error_bound(&a, &b).unwrap();
        is_within(&convolver.convolve(&a, &b).unwrap(), &exactly(&a, &b, Mode::Same), bound);
        assert!(bound < 1e-37);
    }
}

#[test]
fn a_nan_changes_no_output_that_it_does_not_reach() {
    let mut image = Array2::from_elem((3, 8), 1e-8_f32);
    (image[[0, 0]], image[[0, 7]]) = (f32::MIN, f32::NAN);
    for level in SimdLevel::available() {
        let mut direct = Convolver::new().with_simd(level).with_method(Method::Direct).with_mode(Mode::Valid);
        let means = direct.convolve_nd(&image, &array![[0.5, 0.5]]).unwrap();
        assert!(means.row(2).iter().all(|&mean| mean == 1e-8) && means[[0, 6]].is_nan());
    }
}

#[test]
fn a_small_filter_keeps_no_data_values_and_black_areas_to_themselves() {
    let (mut image, mean) = (Array2::<f32>::ones((1024, 1024)), Array2::from_elem((3, 3), 1.0 / 9.0));
    let mut filter = Convolver::new().with_mode(Mode::Same);
    let plain = filter.convolve_nd(&image, &mean).unwrap();
    image[[500, 500]] = f32::MIN;
    let marked = filter.convolve_nd(&image, &mean).unwrap();
    assert_eq!(plain.iter().zip(&marked).filter(|(x, y)| x != y).count(), 9);
    let patches = Array2::from_shape_fn((300, 300), |(row, column)| (row / 20 + column / 20) as f32 % 2.0 * 255.0);
    assert!(filter.convolve_nd(&patches, &mean).unwrap().iter().all(|&pixel| pixel >= 0.0));
}

#[test]
fn a_few_no_data_values_leave_the_rest_of_a_transform_accurate() {
    let (mut image, kernel) = (Array2::<f64>::ones((200, 200)), Array2::ones((21, 21)));
    (image[[50, 50]], image[[50, 51]], image[[150, 20]]) = (f64::MIN, f64::MIN, f64::NAN);
    for convolver in every_level(Convolver::new) {
        let sums = convolver.with_mode(Mode::Valid).convolve_nd(&image, &kernel).unwrap();
        assert_eq!(sums.iter().filter(|sum| sum.is_nan()).count(), 21 * 21);
        assert_eq!(sums.iter().filter(|&&sum| sum < 0.0).count(), 21 * 22);
        assert!(sums.iter().filter(|&&sum| sum >= 0.0).all(|sum| (sum - 441.0).abs() < 1e-9));
    }
}

#[test]
fn partial_sums_may_pass_the_range() {
    let a = [vec![1e302; 100_000], vec![-1e302; 100_000]].concat();
    for convolver in every_way(Convolver::new) {
        let mut convolver = convolver.with_mode(Mode::Cyclic(2));
        let bound = convolver.error_bound(&a, &[1.0; 200]).unwrap();
        is_within(&convolver.convolve(&a, &[1.0; 200]).unwrap(), &[0.0; 2], bound);
        assert!(bound.is_finite());
    }
    for len in [4, 6, 7, 1024] {
        let (mut impulse, mut bins) = (vec![0.0; len], vec![Complex::ZERO; len / 2 + 1]);
        impulse[0] = 1e308;
        RealDft::new(len).unwrap().forward(&impulse, &mut bins).unwrap();
        assert!(bins.iter().all(|bin| (bin - 1e308_f64).norm() < 1e294), "{len}");
    }
}

#[test]
fn a_dft_of_prime_length_overflows_only_if_its_values_do() {
    for len in [11, 37, 1009] {
        let mut impulse = vec![Complex::ZERO; len];
        impulse[0].re = 1e308;
        Dft::new(len).unwrap().forward(&mut impulse).unwrap();
        assert!(impulse.iter().all(|bin| (bin - 1e308_f64).norm() < 1e294), "{len}");

        let mut level = vec![Complex::new(1e38 / len as f32, 0.0); len];
        Dft::new(len).unwrap().forward(&mut level).unwrap();
        assert!((level[0] - 1e38).norm() < 1e33 && level[1..].iter().all(|bin| bin.norm() < 1e33), "{len}");
    }
}

#[test]
fn a_ring_that_rounds_has_a_true_bound() {
    let (a, b) = (normal_complex(&mut rng(1), 700), normal_complex(&mut rng(2), 500));
    let truth = Convolver::new().with_method(Method::Exact).convolve(&a, &b).unwrap();
    let ring = || Convolver::with_ring(UnitRoots::<f64>::new());
    assert_eq!(ring().with_method(Method::Exact).convolve(&a, &b).unwrap(), truth);
    for mut convolver in every_way(ring) {
        let (found, bound) = (convolver.convolve(&a, &b).unwrap(), convolver.error_bound(&a, &b).unwrap());
        assert!(bound < 1e-8 && found.iter().zip(&truth).all(|(x, y)| (x - y).norm() <= bound));
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no threads")]
fn scaling_does_not_rest_on_the_number_of_threads() {
    let (mut a, b) = (vec![3e296; 300_000], vec![1.0; 3000]);
    a[0] = 1e-30;
    for level in SimdLevel::available() {
        let bits = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            mapped(&pool.install(|| Convolver::new().with_simd(level).convolve(&a, &b)).unwrap(), f64::to_bits)
        };
        assert!(bits(1) == bits(4));
    }
}

#[test]
fn a_stream_is_accurate_again_once_a_loud_or_faint_passage_is_out_of_reach() {
    let taps = around(0, 900, &[], 1);
    let passages = [0, 900, 0, -1060, 0].map(|exponent| around(exponent, 6000, &[], exponent as u64));
    let (signal, truth) = (passages.concat(), exactly(&passages.concat(), &taps, Mode::Full));
    for convolver in every_level(Convolver::new) {
        let found = in_chunks(&mut convolver.into_stream(&taps, 64).unwrap(), &signal, 64, 2);
        for (end, bound) in [(6000, 1e-11), (12_000, 1e260), (18_000, 1e-11), (24_000, 1e-319), (30_000, 1e-11)] {
            // The last samples share their block with the next passage.
            is_within(&found[end - 1500..end - 500], &truth[end - 1500..end - 500], bound);
        }
    }
}

#[test]
fn each_signal_of_a_batch_keeps_its_own_range() {
    for (rows, len) in [(15, 11), (16, 11), (40, 37), (20, 64), (3, 1009)] {
        let mut dft = Dft::batched(&convolve::Batch::new(&[rows, len], &[1]).unwrap()).unwrap();
        let size = |row: usize| [1e308, 1.0, 3e-308][row % 3];
        let mut data = Vec::from_iter(
            (0..rows * len).map(|index| Complex::from(if index % len == 0 { size(index / len) } else { 0.0 })),
        );
        dft.forward(&mut data).unwrap();
        assert!(
            data.iter().enumerate().all(|(index, bin)| (bin / size(index / len) - 1.0_f64).norm() < 1e-12),
            "{rows} of {len}"
        );
        dft.inverse(&mut data).unwrap();
        assert!(
            data.chunks(len).enumerate().all(|(row, signal)| (signal[0] / size(row) - 1.0).norm() < 2e-15),
            "{rows} of {len}"
        );
    }
}

#[test]
fn an_inverse_keeps_the_digits_of_a_faint_spectrum() {
    for len in [1 << 20, 90_000, 10_007] {
        let (mut bins, mut signal) = (vec![Complex::from(2e-38_f32); len], vec![0.0; len]);
        RealDft::new(len).unwrap().inverse(&bins[..len / 2 + 1], &mut signal).unwrap();
        Dft::new(len).unwrap().inverse(&mut bins).unwrap();
        assert!([bins[0].re, signal[0]].iter().all(|first| (first / 2e-38 - 1.0).abs() < 2e-6), "{len}");
    }
}
