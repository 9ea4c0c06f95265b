//! Arrays of every element, along some axes, with boundaries, windows and periods, against plain sums.

use std::num::Wrapping;
use std::ops::Neg;

use convolve::{Algorithm, Boundary, Complex, Convolver, Error, Field, Method, ModInt, Mode, SimdLevel};
use convolve_tests::inputs::{normal, normal_complex, residues, rng};
use ndarray::{Array2, ArrayD, Axis, array};
use num_bigint::BigInt;
use proptest::prelude::*;

use crate::cases::*;
use crate::floats::with_specials;
use crate::modes::small_integers;
use crate::rings::Narrow;
use crate::support::*;

fn modular<const Q: u64>(len: usize, seed: u64) -> Vec<ModInt<Q>> {
    mapped(&residues(&mut rng(seed), len, Q.into()), |x| {
        if seed.is_multiple_of(3) { ModInt::new(1).neg() } else { ModInt::new(x) }
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn exact_elements_match_plain_sums(case in case(300_000)) {
        case.is_exact(Convolver::new, |len, seed| small_integers(len, 18, seed));
        match case.seed % 7 {
            0 => case.is_exact(Convolver::new, modular::<P>),
            1 => case.is_exact(Convolver::new, modular::<4_294_967_291>),
            2 => case.is_exact(Convolver::new, modular::<{ u64::MAX - 58 }>),
            3 => case.is_exact(Convolver::new, |len, seed| mapped(&residues(&mut rng(seed), len, 1 << 32), |x| Wrapping(x as u32))),
            // One large value makes the sums wide.
            4 => case.is_exact(Convolver::new, |len, seed| mapped(&small_integers(len, 3, seed), |x| i128::from(x) << if x == 5 { 55 } else { 0 })),
            5 => case.is_exact(Convolver::new, |len, seed| mapped(&small_integers(len, 1, seed), |x| x as i32)),
            _ => case.is_exact(|| Convolver::with_ring(Field::<97>::new()), modular::<97>),
        }
    }

    #[test]
    fn a_ring_in_vectors_matches_plain_sums(case in case(30_000)) {
        let [a, b] = case.inputs(modular::<{ Narrow::MODULUS }>);
        let words = |array: &ArrayD<ModInt<{ Narrow::MODULUS }>>| array.mapv(|x| x.value() as u32);
        let expected = words(&case.plain_sums(&a, &b));
        for convolver in every_way(|| Convolver::with_ring(Narrow::with_roots(12))) {
            assert_eq!(case.configured(convolver).convolve_nd(&words(&a), &words(&b)).unwrap(), expected);
        }
    }

    #[test]
    fn floats_stay_within_the_bound(case in case(300_000)) {
        // Small integers are summed exactly in `f64`.
        let [a, b] = case.inputs(|len, seed| mapped(&small_integers(len, 14, seed), |x| x as f32));
        let expected = case.plain_sums(&a.mapv(f64::from), &b.mapv(f64::from));
        for convolver in every_way(Convolver::new) {
            let mut convolver = case.configured(convolver);
            let (found, bound) = (convolver.convolve_nd(&a, &b).unwrap(), convolver.error_bound_nd(&a, &b).unwrap());
            assert_eq!(found.shape(), expected.shape());
            assert!(found.iter().zip(&expected).all(|(&x, y)| (f64::from(x) - y).abs() <= bound.min(1e6)));
        }
        let exact = case.configured(Convolver::new()).with_method(Method::Exact).convolve_nd(&a, &b).unwrap();
        assert_eq!(exact, expected.mapv(|x| x as f32));

        let [a, b] = case.inputs(|len, seed| normal_complex(&mut rng(seed), len));
        let expected = case.plain_sums(&a, &b.mapv(|z| if case.correlate { z.conj() } else { z }));
        for convolver in every_way(Convolver::new).into_iter().chain([Convolver::new().with_method(Method::Exact)]) {
            let found = case.configured(convolver).convolve_nd(&a, &b).unwrap();
            assert!(found.iter().zip(&expected).all(|(x, y)| (x - y).norm() < 1e-10));
        }
    }

    #[test]
    fn specials_reach_what_they_reach_in_plain_sums(case in case(30_000)) {
        let [a, b] = case.inputs(|len, seed| with_specials(len, (seed % 3) as usize, seed));
        let expected = case.plain_sums(&a, &b);
        for convolver in every_way(Convolver::new).into_iter().chain([Convolver::new().with_method(Method::Exact)]) {
            let found = case.configured(convolver).convolve_nd(&a, &b).unwrap();
            assert!(found.iter().zip(&expected).all(|(x, y)| x == y || (x.is_nan() && y.is_nan()) || (x - y).abs() < 1e-10));
        }
    }

    #[test]
    fn big_integers_match_plain_sums(case in case(1000)) {
        case.is_exact(Convolver::new, |len, seed| mapped(&small_integers(len, 30, seed), |x| BigInt::from(x).pow(1 + (seed % 7) as u32)));
    }

    #[test]
    fn kernels_and_outputs_of_any_strides(case in case(100_000)) {
        let [signal, taps] = case.inputs(|len, seed| small_integers(len, 8, seed));
        let signals = [signal.clone(), -&signal, signal.mapv(|x| x << 25), signal];
        let expected = mapped(&signals, |signal| case.plain_sums(&signal, &taps));
        for convolver in every_way(Convolver::new) {
            let mut kernel = case.configured(convolver).into_kernel_nd(&taps).unwrap();
            let mut out = with_strides(&ArrayD::ones(kernel.output_shape(signals[0].shape()).unwrap()), !case.seed);
            for (signal, expected) in signals.iter().zip(&expected) {
                kernel.convolve_nd_into(signal, &mut out).unwrap();
                assert_eq!(out, expected);
            }
        }
    }

    #[test]
    fn sequences_take_boundaries_and_windows(n in length(3000), m in length(1500), boundary in 0..5_usize, correlate: bool, seed: u64) {
        let start = (seed >> 8) as usize % (n + m - 1);
        let window = Mode::Window { start, len: (n + m - 1 - start).min(1 + (seed >> 32) as usize % 200) };
        let mode = [Mode::Full, Mode::Same, Mode::Valid, window, window][(seed % 5) as usize];
        let case = Case { shapes: [vec![n], vec![m]], axes: vec![0], mode, boundary: BOUNDARIES[boundary], correlate, seed };
        let (a, b) = (small_integers(n, 20, seed), small_integers(m, 20, !seed));
        let as_array = |values: &[i64]| ndarray::aview1(values).to_owned().into_dyn();
        let expected = case.plain_sums(&as_array(&a), &as_array(&b)).into_raw_vec_and_offset().0;
        for convolver in every_way(Convolver::new) {
            let mut convolver = case.configured(convolver);
            assert_eq!(convolver.convolve(&a, &b).unwrap(), expected);
            assert_eq!(convolver.into_kernel(&b).unwrap().convolve(&a).unwrap(), expected);
        }
    }
}

/// Shapes that are cut into many tiles, into pieces of the kernel, and among threads.
#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no threads")]
fn large_arrays_in_many_tiles() {
    type Lens = &'static [usize];
    let window = Mode::Window { start: 20_000, len: 700 };
    let cases: [(Lens, Lens, Lens, Mode, Boundary); 10] = [
        (&[700, 900], &[3, 5], &[0, 1], Mode::Same, Boundary::Mirror),
        (&[30, 9000], &[4, 3], &[0, 1], Mode::Full, Boundary::Zero),
        (&[400, 330], &[13, 17], &[0, 1], Mode::Full, Boundary::Zero),
        (&[300, 310, 3], &[5, 4, 1], &[0, 1], Mode::Same, Boundary::Reflect),
        (&[20_000, 20], &[40, 20], &[0], Mode::Valid, Boundary::Zero),
        (&[40, 50, 60], &[3, 4, 5], &[0, 1, 2], Mode::Same, Boundary::Wrap),
        (&[300, 400], &[9, 9], &[0, 1], Mode::Cyclic(256), Boundary::Zero),
        (&[60, 700], &[5, 5], &[0, 1], Mode::Valid, Boundary::Zero),
        (&[200, 210], &[190, 195], &[0, 1], Mode::Valid, Boundary::Zero),
        (&[24_000], &[21_000], &[0], window, Boundary::Zero),
    ];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    for (seed, (a, b, axes, mode, boundary)) in (1..).zip(cases) {
        let case = Case { shapes: [a.into(), b.into()], axes: axes.into(), mode, boundary, correlate: false, seed };
        let [a, b] = case.inputs(|len, seed| small_integers(len, 10, seed));
        let expected = case.plain_sums(&a, &b);
        let [x, y] = [&a, &b].map(|array| array.as_standard_layout().mapv(|x| x as f64));
        for (exact, float) in every_way(Convolver::new).into_iter().zip(every_way(Convolver::new)) {
            assert_eq!(pool.install(|| case.configured(exact).convolve_nd(&a, &b)).unwrap(), expected);
            let mut float = case.configured(float);
            let (found, bound) =
                (pool.install(|| float.convolve_nd(&x, &y)).unwrap(), float.error_bound_nd(&x, &y).unwrap());
            assert!(found.iter().zip(&expected).all(|(x, &y)| (x - y as f64).abs() <= bound.min(1e-4)));
            assert_eq!(float.with_threads(1).convolve_nd(&x, &y).unwrap(), found);
        }
    }
}

#[test]
fn arrays_a_little_longer_than_their_transform() {
    let mut short_transforms = 0;
    for (seed, mode) in (0..24).zip([Mode::Full, Mode::Full, Mode::Same].into_iter().cycle()) {
        let shapes = [vec![22 + seed as usize, 1, 24], vec![21, 1, 20 + seed as usize % 4]];
        let case = Case { shapes, axes: vec![0, 2], mode, boundary: Boundary::Zero, correlate: false, seed };
        case.is_exact(Convolver::new, |len, seed| small_integers(len, 20, seed));
        let [a, b] = case.inputs(|len, seed| mapped(&small_integers(len, 10, seed), |x| x as f64));
        let mut spoilt = a.clone();
        spoilt[[0, 0, 1]] = f64::NAN;
        for convolver in every_level(Convolver::new) {
            let mut convolver = case.configured(convolver);
            let (bound, how) = (convolver.error_bound_nd(&a, &b).unwrap(), convolver.explain_nd(&a, &b).unwrap());
            for a in [&a, &spoilt] {
                let (found, expected) = (convolver.convolve_nd(a, &b).unwrap(), case.plain_sums(a, &b));
                assert!(found.iter().zip(&expected).all(|(x, y)| (x - y).abs() <= bound || (x.is_nan() && y.is_nan())));
                short_transforms +=
                    usize::from(how.algorithm == Algorithm::Transform && how.transform_len < Some(found.len()));
            }
        }
    }
    assert!(short_transforms > 0);
}

#[test]
fn a_small_kernel_keeps_its_errors_local() {
    let mean = Array2::from_elem((3, 3), 1.0_f32 / 9.0);
    let blur = |image: &Array2<f32>| Convolver::new().with_mode(Mode::Same).convolve_nd(image, &mean).unwrap();
    let mut image = Array2::ones((1024, 1024));
    let plain = blur(&image);
    image[[500, 600]] = f32::MIN;
    assert_eq!(blur(&image).iter().zip(&plain).filter(|(x, y)| x != y).count(), 9);

    let patches =
        Array2::from_shape_fn((300, 300), |(row, column)| ((row / 50 + column / 50) % 2 * (row + column)) as f32);
    assert!(blur(&patches).iter().all(|&x| x >= 0.0));
}

#[test]
fn a_nan_changes_only_what_it_reaches() {
    let mut image = Array2::from_elem((3, 8), 1e-8_f32);
    (image[[0, 0]], image[[0, 7]]) = (f32::MIN, f32::NAN);
    let found = Convolver::new().with_method(Method::Direct).convolve_nd(&image, &array![[0.5, 0.5]]).unwrap();
    assert_eq!(found.row(2).to_vec(), [5e-9, 1e-8, 1e-8, 1e-8, 1e-8, 1e-8, 1e-8, 1e-8, 5e-9]);
}

#[test]
fn a_column_is_convolved_as_a_sequence() {
    let (signal, taps) = (normal(&mut rng(1), 100_000), normal(&mut rng(2), 101));
    let [a, b] = [&signal, &taps].map(|values| ndarray::aview1(values).insert_axis(Axis(1)));
    let mut convolver = Convolver::new();
    assert_eq!(convolver.explain_nd(&a, &b), convolver.explain(&signal, &taps));
    assert_eq!(convolver.convolve_nd(&a, &b).unwrap().column(0).to_vec(), convolver.convolve(&signal, &taps).unwrap());
}

#[test]
fn signals_of_a_batch_do_not_share_their_rounding() {
    let signals = Array2::from_shape_fn((200, 2), |(_, channel)| Complex::from([1e30, 1e-3][channel]));
    for convolver in every_level(Convolver::new) {
        let found =
            convolver.with_axes(&[0]).with_mode(Mode::Valid).convolve_nd(&signals, &Array2::ones((10, 1))).unwrap();
        assert!(found.column(1).iter().all(|x| (x - 1e-2_f64).norm() < 1e-16));
    }
}

#[test]
fn a_few_outputs_of_long_sequences() {
    let (a, b) = (small_integers(40_000, 3, 1), small_integers(37_001, 3, 2));
    let full = convolve::convolve(&a, &b).unwrap();
    let [x, y] = [&a, &b].map(|values| mapped(values, |x| x as f32));
    for (start, len) in [(5000, 1), (36_990, 20), (39_995, 10), (60_000, 3), (38_000, 500)] {
        for convolver in every_way(Convolver::new) {
            let mut kernel = convolver.with_mode(Mode::Window { start, len }).into_kernel(&y).unwrap();
            for _ in 0..2 {
                assert_eq!(mapped(&kernel.convolve(&x).unwrap(), |x| x.round() as i64), full[start..start + len]);
            }
        }
    }
}

#[test]
fn a_few_lags_take_short_transforms_or_none() {
    let values = vec![1.0_f64; 1 << 20];
    let lags =
        |len| Convolver::new().with_mode(Mode::Window { start: 1 << 20, len }).explain(&values, &values).unwrap();
    assert_eq!(lags(10).algorithm, Algorithm::Direct);
    assert!(lags(1000).transform_len.is_some_and(|len| len < 1 << 17));
}

#[test]
fn bad_axes_shapes_and_windows_are_named() {
    let ones = |shape: &[usize]| ArrayD::from_elem(shape, 1);
    let refusal = |convolver: Convolver<i32>| { convolver }.convolve_nd(&ones(&[4, 6]), &ones(&[3, 2])).unwrap_err();
    let along = |axes: &[usize]| refusal(Convolver::new().with_axes(axes));
    assert_eq!(along(&[0, 2]), Error::NoSuchAxis { axis: 2, axes: 2 });
    assert_eq!(along(&[1, 1]), Error::RepeatedAxis { axis: 1 });
    assert_eq!(along(&[1]), Error::NoBroadcast { axis: 0, first: 4, second: 3 });
    assert!(matches!(along(&[]), Error::ZeroLength { .. }));
    let window = |start, len| Convolver::new().with_mode(Mode::Window { start, len });
    assert_eq!(refusal(window(1, 6)), Error::WindowPastEnd { axis: Some(0), end: 7, len: 6 });
    assert_eq!(window(3, 0).convolve(&[1, 1], &[1, 1]), Ok(vec![]));
    assert_eq!(
        window(usize::MAX, 2).convolve(&[1], &[1]),
        Err(Error::WindowPastEnd { axis: None, end: usize::MAX as u128 + 2, len: 1 })
    );
    assert_eq!(Convolver::new().with_axes(&[1]).convolve(&[1], &[1]), Err(Error::NoSuchAxis { axis: 1, axes: 1 }));

    let wrong_shape = Convolver::new().convolve_nd_into(&ones(&[2, 2]), &ones(&[2, 1]), &mut ones(&[2, 3]));
    assert_eq!(wrong_shape.unwrap_err().to_string(), "expected the shape [3, 2], found [2, 3]");
    let mut kernel = Convolver::new().into_kernel_nd(&ones(&[2, 2])).unwrap();
    assert_eq!(kernel.convolve(&[1]), Err(Error::AxesMismatch { first: 1, second: 2 }));
    let wrapping = || Convolver::new().with_boundary(Boundary::Wrap);
    assert!(matches!(refusal(wrapping().with_mode(Mode::Cyclic(4))), Error::Unsupported { .. }));
    assert!(matches!(wrapping().into_stream(&[1], 1), Err(Error::Unsupported { .. })));
    assert!(matches!(refusal(Convolver::new().with_mode(Mode::Cyclic(usize::MAX))), Error::TooLong { .. }));
    assert_eq!(wrapping().with_axes(&[1]).convolve_nd(&ones(&[0, 3]), &ones(&[1, 2])).unwrap().shape(), [0, 4]);
}

#[test]
fn long_columns_are_turned_into_rows_and_back() {
    for (columns, seed) in [2, 3, 9, 43].into_iter().flat_map(|columns| (0..6).map(move |seed| (columns, seed))) {
        let (shapes, boundary) = ([vec![421, columns], vec![70, 1]], BOUNDARIES[seed as usize % 2]);
        let case = Case { shapes, axes: vec![0], mode: Mode::Full, boundary, correlate: false, seed };
        case.is_exact(Convolver::new, |len, seed| {
            mapped(&residues(&mut rng(seed), len, 1 << 32), |x| Wrapping(x as u32))
        });
    }
}

#[test]
fn interleaved_channels_share_a_short_kernel() {
    let lens = [[97, 2], [200, 7], [2049, 3], [4400, 9], [1500, 64]];
    for (([len, taps], channels), seed) in lens.into_iter().flat_map(|lens| [2, 3, 15].map(|n| (lens, n))).zip(0..) {
        let shapes = [vec![2, len, channels], vec![1 + seed as usize % 2, taps, 1]];
        let (mode, boundary) = ([Mode::Full, Mode::Same][seed as usize / 2 % 2], BOUNDARIES[seed as usize % 5]);
        let case = Case { shapes, axes: vec![1], mode, boundary, correlate: false, seed };
        case.is_exact(Convolver::new, modular::<P>);
        let [a, b] = case.inputs(|len, seed| mapped(&small_integers(len, 8, seed), |x| x as f32));
        for level in SimdLevel::available() {
            let mut direct = case.configured(Convolver::new().with_simd(level).with_method(Method::Direct));
            assert_eq!(direct.convolve_nd(&a, &b).unwrap(), case.plain_sums(&a, &b));
        }
    }
}

#[test]
fn the_mode_same_keeps_a_bank_of_filters() {
    let (signal, bank) = (array![[1, 2, 3]], array![[1], [10], [100]]);
    let (same, expected) = (|| Convolver::new().with_mode(Mode::Same).with_axes(&[1]), &bank * &signal);
    assert_eq!(same().convolve_nd(&signal, &bank).unwrap(), expected);
    assert_eq!(same().into_kernel_nd(&bank).unwrap().convolve_nd(&signal).unwrap(), expected);
}

#[test]
fn the_first_overflow_of_many_tiles_is_named() {
    let mut volume = ndarray::Array3::<u8>::zeros((30, 200, 300));
    for place in [[20, 10, 10], [3, 190, 290], [29, 0, 0]] {
        volume[place] = 255;
    }
    let result = Convolver::new().convolve_nd(&volume, &ndarray::Array3::from_elem((3, 3, 3), 2));
    assert_eq!(result, Err(Error::Overflow { index: (3 * 202 + 190) * 302 + 290, element: "u8" }));
}
