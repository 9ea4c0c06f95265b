//! By default, every float output is accurate beside the sum of its own terms' magnitudes.

use convolve::{Algorithm, Boundary, Complex, Convolver, Element, Method, Mode, SimdLevel};
use convolve_tests::inputs::{normal, rng};
use convolve_tests::textbook::schoolbook;
use ndarray::{Array1, Array2, s};
use proptest::prelude::*;
use rand::Rng;

use crate::cases::BOUNDARIES;
use crate::streams::in_chunks;
use crate::support::*;

trait Sample: Element + Copy + Default {
    /// What measured errors stay under, and the least positive value.
    const LIMITS: [f64; 2];
    /// The bits that its test data may span.
    const SPAN: f64;
    fn new(z: Complex<f64>) -> Self;
    fn wide(self) -> Complex<f64>;
}

macro_rules! samples {
    ($($sample:ty: $limits:expr, $span:expr, |$z:ident| $new:expr, |$x:ident| $wide:expr;)*) => {$(
        impl Sample for $sample {
            const LIMITS: [f64; 2] = $limits;
            const SPAN: f64 = $span;
            fn new($z: Complex<f64>) -> Self {
                $new
            }
            fn wide(self) -> Complex<f64> {
                let $x = self;
                $wide
            }
        }
    )*};
}
samples! {
    f64: [1.5e-8, 5e-324], 600.0, |z| z.re, |x| x.into();
    f32: [1e-3, 1.5e-45], 90.0, |z| z.re as f32, |x| f64::from(x).into();
    Complex<f64>: [1.5e-8, 5e-324], 200.0, |z| z, |x| x;
    Complex<f32>: [1e-3, 1.5e-45], 90.0, |z| Complex::new(z.re as f32, z.im as f32), |x| Complex::new(x.re.into(), x.im.into());
}

/// Noise, or its magnitudes, under one of many envelopes that span up to so many bits.
fn data<T: Sample>([rows, len]: [usize; 2], kind: u8, seed: u64) -> Array2<T> {
    let (noise, mut rng) = (normal(&mut rng(seed), 2 * rows * len), rng(!seed));
    let (bits, centre, period) = (T::SPAN * rng.random::<f64>().powi(2), rng.random::<f64>(), rng.random_range(2..12));
    let (is_signed, rarity) = (rng.random::<bool>(), [3, 40, 1000][rng.random_range(0..3)]);
    Array2::from_shape_fn((rows, len), |(row, column)| {
        let (x, y, index) = (column as f64 / len as f64, row as f64 / rows as f64, row * len + column);
        let distance = (x - centre).hypot(if rows > 1 { y - 0.5 } else { 0.0 });
        let is_rare = rng.random_ratio(1, rarity);
        let envelope = match kind {
            0 => 1.0,
            1 => (-2.0 * bits * distance * distance).exp2(),
            2 => (-bits * x).exp2(),
            3 => (1.0 + index as f64).powf(-bits.min(120.0) / 12.0),
            4 if is_rare => (bits / 2.0).exp2(),
            5 if is_rare => (bits / 2.0 * rng.random::<f64>()).exp2(),
            4 | 5 => 1.0,
            6 => f64::from(u8::from(is_rare)),
            7 => f64::from(u8::from((20.0 * distance).sin() > 0.0)),
            8 => f64::from(u8::from(index % period == 0)),
            9 => (-bits * (index % period) as f64 / 12.0).exp2(),
            _ => (-bits * rng.random::<f64>()).exp2(),
        };
        let [re, im] = [0, 1].map(|part| noise[2 * index + part]).map(|x| if is_signed { x } else { x.abs() });
        T::new(Complex::new(re, im) * envelope)
    })
}

/// Holds the default to the exact sums, at every level, through a convolver and a kernel.
#[track_caller]
fn is_accurate<T: Sample>(a: &Array2<T>, b: &Array2<T>, mode: Mode, boundary: Boundary) {
    fn configured<T: Element>(mode: Mode, boundary: Boundary, is_sequence: bool) -> Convolver<T> {
        Convolver::new().with_mode(mode).with_boundary(boundary).with_axes(if is_sequence { &[1] } else { &[0, 1] })
    }
    let is_sequence = a.nrows().max(b.nrows()) == 1;
    let truth = configured(mode, boundary, is_sequence).with_method(Method::Exact).convolve_nd(a, b).unwrap();
    let unsigned = if let Mode::Negacyclic(period) = mode { Mode::Cyclic(period) } else { mode };
    let [x, y] = [a, b].map(|values| values.mapv(|x| x.wide().norm()));
    let sizes = configured(unsigned, boundary, is_sequence).with_method(Method::Direct).convolve_nd(&x, &y).unwrap();
    // The last rounding of the truth, and underflow.
    let (last_place, underflow) =
        (T::LIMITS[0].powi(2) / if T::SPAN < 100.0 { 8.0 } else { 1.0 }, 4.0 * b.len() as f64 * T::LIMITS[1]);
    let is_positive = mode == unsigned && a.iter().chain(b).all(|x| x.wide().re >= 0.0 && x.wide().im == 0.0);
    let indicators = [&x, &y].map(|values| values.mapv(|x| u32::from(x > 0.0)));
    let terms = configured(unsigned, boundary, is_sequence).convolve_nd(&indicators[0], &indicators[1]).unwrap();
    let check = |found: Array2<T>, bound: f64| {
        for ((index, found), ((truth, size), &terms)) in found.indexed_iter().zip(truth.iter().zip(&sizes).zip(&terms))
        {
            let (found, truth) = (found.wide(), truth.wide());
            let allowed =
                if terms == 0 { 0.0 } else { (T::LIMITS[0] * size + underflow).min(bound + last_place * truth.norm()) };
            assert!(
                (found - truth).norm() <= allowed,
                "{index:?}: {found:e} for {truth:e}, of {size:e}, bound {bound:e}"
            );
            assert!(!is_positive || found.re >= 0.0, "{index:?}: {found:e}");
        }
    };
    for level in SimdLevel::available() {
        let mut convolver = configured(mode, boundary, is_sequence).with_simd(level);
        check(convolver.convolve_nd(a, b).unwrap(), convolver.error_bound_nd(a, b).unwrap());
        let mut kernel = convolver.into_kernel_nd(b).unwrap();
        for _ in 0..2 {
            check(kernel.convolve_nd(a).unwrap(), kernel.error_bound_nd(a).unwrap());
        }
    }
}

#[test]
fn on_a_torus() {
    for seed in 0..88 {
        let (side, kinds) = ([32, 48, 22][seed as usize % 3], [seed as u8 % 11, seed as u8 / 8]);
        let (mode, taps) =
            [(Mode::Cyclic(side), side), (Mode::Negacyclic(side), side), (Mode::Same, side - 5)][seed as usize / 4 % 3];
        with_type(seed as u8 % 4, [[side; 2], [taps; 2]], kinds, mode, Boundary::Wrap, seed);
    }
}

fn with_type(element: u8, shapes: [[usize; 2]; 2], kinds: [u8; 2], mode: Mode, boundary: Boundary, seed: u64) {
    let boundary = if matches!(mode, Mode::Cyclic(_) | Mode::Negacyclic(_)) { Boundary::Zero } else { boundary };
    macro_rules! check {
        ($sample:ty) => {
            is_accurate::<$sample>(
                &data(shapes[0], kinds[0], seed),
                &data(shapes[1], kinds[1], seed / 3),
                mode,
                boundary,
            )
        };
    }
    match element {
        0 | 1 => check!(f64),
        2 | 3 => check!(f32),
        4 => check!(Complex<f64>),
        _ => check!(Complex<f32>),
    }
}

/// Often the same for both inputs, since two tails or two combs make the smallest outputs.
fn kinds() -> impl Strategy<Value = [u8; 2]> {
    prop_oneof![[0..11_u8, 0..11_u8], (0..11_u8).prop_map(|kind| [kind; 2])]
}

fn boundary() -> impl Strategy<Value = Boundary> {
    prop_oneof![Just(Boundary::Zero), prop::sample::select(&BOUNDARIES[..])]
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn sequences(element in 0..6_u8, n in 100..12_000_usize, m in 100..6000_usize, kinds in kinds(), mode in 0..8_usize, boundary in boundary(), seed: u64) {
        let (period, window) = (n.max(m).next_power_of_two(), Mode::Window { start: n / 2, len: 1 + m / 8 });
        let modes = [Mode::Same, Mode::Valid, window, Mode::Cyclic(period), Mode::Negacyclic(period), Mode::Cyclic(n / 3)];
        let shapes = if (3..5).contains(&mode) { [[1, period - n % 9], [1, period - m % 9]] } else { [[1, n], [1, m]] };
        with_type(element, shapes, kinds, modes.get(mode).copied().unwrap_or_default(), boundary, seed);
    }
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn images(element in 0..6_u8, image in [50..130_usize, 50..200], kernel in [12..50_usize, 12..50], kinds in kinds(), mode in 0..6_usize, boundary in boundary(), seed: u64) {
        let mode = [Mode::Same, Mode::Valid, Mode::Cyclic(60), Mode::Window { start: 30, len: 20 }].get(mode).copied().unwrap_or_default();
        with_type(element, [image, kernel], kinds, mode, boundary, seed);
    }
}

/// Where the terms cancel, single precision gives way to double.
#[test]
fn full_images_by_kernels_nearly_as_large() {
    for seed in 0..44 {
        let kinds = [seed as u8 % 11, if seed < 22 { 0 } else { seed as u8 % 11 }];
        with_type([2, 5][seed as usize % 2], [[56, 61], [47, 44]], kinds, Mode::Full, Boundary::Zero, seed);
    }
}

/// These are too long for direct sums to be the repair.
#[test]
fn long_tails_spikes_and_combs() {
    for (kind, seed) in (1..10).zip(20..) {
        with_type(kind % 3, [[1, 30_000], [1, 24_000]], [kind; 2], Mode::Full, Boundary::Zero, seed);
    }
}

fn by_default(a: &[f64], b: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    SimdLevel::available().map(move |level| Convolver::new().with_simd(level).convolve(a, b).unwrap())
}

#[test]
fn probabilities_keep_their_tails() {
    let binomial = |n: u32| {
        let step =
            |p: &mut f64, k: u32| Some(std::mem::replace(p, *p * f64::from(n - k) / f64::from(k + 1) * 3.0 / 7.0));
        Vec::from_iter((0..=n).scan(0.7_f64.powi(n as i32), step))
    };
    let (p, tail) = (binomial(400), binomial(800)[380..].iter().sum::<f64>());
    assert!((tail / 2.31e-25 - 1.0).abs() < 1e-2);
    for sums in by_default(&p, &p) {
        assert!((sums[380..].iter().sum::<f64>() / tail - 1.0).abs() < 1e-8 && sums.iter().all(|&p| p >= 0.0));
    }
    let halves = Vec::from_iter((0..128).map(|k| 0.5_f64.powi(k)));
    assert!(by_default(&halves, &halves).all(|sums| (sums[100] / (101.0 * halves[100]) - 1.0).abs() < 1e-8));
}

#[test]
fn pixels_keep_to_their_reach() {
    let mut star = Array2::<f64>::zeros((256, 256));
    star[[100, 100]] = 1.0;
    let counted = Convolver::new().convolve_nd(&star, &Array2::ones((11, 11))).unwrap();
    assert_eq!(counted.iter().filter(|&&sum| sum != 0.0).count(), 121);

    let mut filled = Array2::<f64>::ones((64, 64));
    filled[[0, 0]] = 1e20;
    let sums = Convolver::new().with_mode(Mode::Same).convolve_nd(&filled, &Array2::ones((15, 15))).unwrap();
    assert!((sums[[40, 40]] - 225.0).abs() < 1e-9);
}

#[test]
fn a_fill_value_spoils_neither_its_signal_nor_another() {
    let mut signal = vec![1.0_f32; 20_000];
    signal[5] = 9.96921e36;
    assert!((convolve::convolve(&signal, &[1e-3; 1000]).unwrap()[1500] - 1.0).abs() < 1e-4);

    let mut rows = Array2::from_elem((2, 20_000), 1e-8_f32);
    rows.slice_mut(s![0, ..10_000]).fill(f32::MIN);
    let means = Convolver::new().with_axes(&[1]).convolve_nd(&rows, &Array2::from_elem((1, 1000), 1e-4)).unwrap();
    assert!(
        means
            .slice(s![1, 999..20_000])
            .iter()
            .chain(means.slice(s![0, 11_000..20_000]))
            .all(|mean| (mean / 1e-9 - 1.0).abs() < 1e-4)
    );
}

#[test]
fn a_moving_mean_of_squares_has_a_root() {
    let squares = [mapped(&normal(&mut rng(1), 5000), |x| x * x), vec![0.0; 5000]].concat();
    for means in by_default(&squares, &[1.0 / 128.0; 128]) {
        assert!(means[..5127].iter().all(|&mean| mean > 0.0) && means[5127..].iter().all(|&mean| mean == 0.0));
    }
}

#[test]
fn data_over_its_mask_stays_in_range_inside_a_hole() {
    let mut mask = Array2::<f64>::ones((200, 200));
    mask.slice_mut(s![70..130, 70..130]).fill(0.0);
    let data =
        &mask * (Array1::from(normal(&mut rng(1), 40_000)).into_shape_with_order((200, 200)).unwrap() / 10.0 + 10.0);
    let bell =
        Array2::from_shape_fn((49, 49), |(y, x)| (-(y as f64 - 24.0).hypot(x as f64 - 24.0).powi(2) / 18.0).exp());
    let mut smooth = Convolver::new().with_mode(Mode::Same);
    let ratios = smooth.convolve_nd(&data, &bell).unwrap() / smooth.convolve_nd(&mask, &bell).unwrap();
    assert_eq!(ratios.iter().filter(|ratio| ratio.is_nan()).count(), 12 * 12);
    assert!(ratios.iter().all(|ratio| ratio.is_nan() || (ratio - 10.0).abs() < 0.6));
}

#[test]
fn a_band_of_the_least_float_has_a_finite_mean() {
    let mut image = Array2::<f64>::ones((300, 300));
    image.slice_mut(s![100..200, ..]).fill(f64::MIN);
    let (mut convolver, mean) = (Convolver::new().with_mode(Mode::Valid), Array2::from_elem((32, 32), 1.0 / 1024.0));
    assert_ne!(convolver.explain_nd(&image, &mean).unwrap().algorithm, Algorithm::Direct);
    for ((row, _), found) in convolver.convolve_nd(&image, &mean).unwrap().indexed_iter() {
        let share = (row..row + 32).filter(|row| (100..200).contains(row)).count() as f64 / 32.0;
        assert!((found / (share * f64::MIN + 1.0) - 1.0).abs() < 1e-9, "{row}: {found:e}");
    }
}

#[test]
fn an_overflow_on_the_way_hides_no_infinity_and_no_zero() {
    assert!(by_default(&[1e308, f64::NEG_INFINITY, 1e308], &[1.0; 3]).all(|sums| sums[2] == f64::NEG_INFINITY));
    assert!(
        by_default(&[1e308, 1e308, f64::NEG_INFINITY, 1e308, 1e308], &[1.0; 5])
            .all(|sums| sums[4] == f64::NEG_INFINITY)
    );
    for level in SimdLevel::available() {
        let mut stream = Convolver::new().with_simd(level).into_stream(&[2.0, -2.0], 1).unwrap();
        assert_eq!(in_chunks(&mut stream, &[1.7e308; 3], 2, 1), [f64::INFINITY, 0.0, 0.0, f64::NEG_INFINITY]);
    }
}

#[test]
fn a_nan_at_an_edge_that_goes_on_reaches_just_its_outputs() {
    let mut signal = vec![1.0; 100_000];
    signal[0] = f64::NAN;
    let sums = Convolver::new().with_boundary(Boundary::Nearest).convolve(&signal, &[0.5; 40_000]).unwrap();
    assert!(
        sums[..40_000].iter().all(|sum| sum.is_nan()) && sums[40_000..].iter().all(|sum| (sum - 20_000.0).abs() < 1e-7)
    );
}

#[test]
fn repairs_have_the_same_bits_on_any_number_of_threads() {
    let (a, b) = (data::<f64>([1, 600_000], 5, 3), data::<f64>([1, 2000], 1, 4));
    let bits = |threads| Convolver::new().with_threads(threads).convolve_nd(&a, &b).unwrap().mapv(f64::to_bits);
    assert!(bits(1) == bits(0));
}

fn streams_locally<T: Sample>(n: usize, m: usize, kind: u8, chunk_len: usize, seed: u64) {
    let (signal, taps) = (
        data::<T>([1, n], kind, seed).into_raw_vec_and_offset().0,
        data::<T>([1, m], 0, seed / 3).into_raw_vec_and_offset().0,
    );
    let [x, y] = [&signal, &taps].map(|values| mapped(values, T::wide));
    let (truth, norm) = (schoolbook(&x, &y), y.iter().map(Complex::norm_sqr).sum::<f64>().sqrt());
    let loudest =
        |k: usize| x[(k + 1).saturating_sub(m)..n.min(k + 1)].iter().fold(0.0, |peak: f64, z| peak.max(z.l1_norm()));
    let allowed = Vec::from_iter((0..truth.len()).map(|k| T::LIMITS[0].powi(2) * 1e3 * norm * loudest(k)));
    let is_positive = x.iter().chain(&y).all(|z| z.re >= 0.0 && z.im == 0.0);
    for convolver in every_way(Convolver::new) {
        let found = in_chunks(&mut convolver.into_stream(&taps, chunk_len).unwrap(), &signal, 2 * chunk_len, seed);
        for (k, found) in mapped(&found, T::wide).into_iter().enumerate() {
            assert!((found - truth[k]).norm() <= allowed[k], "{k}: {found:e} for {:e}", truth[k]);
            assert!(found.re >= 0.0 || !is_positive);
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_streams_error_follows_the_loudest_sample_in_reach(n in 1..8000_usize, m in length(1500), kind in 0..11_u8, chunk_len in length(2000), seed: u64) {
        match seed % 3 {
            0 => streams_locally::<f64>(n, m, kind, chunk_len, seed),
            1 => streams_locally::<f32>(n, m, kind, chunk_len, seed),
            _ => streams_locally::<Complex<f64>>(n, m, kind, chunk_len, seed),
        }
    }
}
