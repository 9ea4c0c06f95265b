//! Transforms of many signals in a call, against the definition.

use convolve::{
    Batch, Complex, Dft, Error, Field, ModInt, Plan, Prime, RealDft, Scratch, SimdLevel, UnitRoots, bit_reverse, primes,
};
use convolve_tests::accuracy::{complex, relative_error};
use convolve_tests::inputs::{narrowed, normal, normal_complex, residues, rng, unit_root};
use convolve_tests::textbook::naive_dft;
use ndarray::{ArrayD, Axis, Slice};
use proptest::prelude::*;

use crate::support::*;

/// Applies `transform` to every signal along each of `axes`.
fn along<T: Clone>(values: &[T], shape: &[usize], axes: &[usize], transform: impl Fn(&[T]) -> Vec<T>) -> Vec<T> {
    let mut array = ArrayD::from_shape_vec(shape, values.to_vec()).unwrap();
    for &axis in axes {
        for mut signal in array.lanes_mut(Axis(axis)) {
            let transformed = transform(&signal.to_vec());
            signal.assign(&ndarray::aview1(&transformed));
        }
    }
    array.into_raw_vec_and_offset().0
}

fn sorted<T: Clone>(signal: &[T]) -> Vec<T> {
    let mut signal = signal.to_vec();
    bit_reverse(&mut signal).map(|()| signal).unwrap()
}

fn complex_dft(values: &[Complex<f64>], shape: &[usize], axes: &[usize]) -> Vec<Complex<f64>> {
    along(values, shape, axes, |x| naive_dft(x, |k| unit_root(k, x.len())))
}

/// A shape of up to three axes, and some of them in any order, whose lengths are from `lens`.
fn layout(lens: impl Strategy<Value = usize>) -> impl Strategy<Value = (Vec<usize>, Vec<usize>)> {
    let axis = (lens, prop_oneof![1..5_usize, 1..70_usize], any::<bool>());
    (prop::collection::vec(axis, 1..4), any::<usize>()).prop_map(|(mut all, seed)| {
        let always = seed % all.len();
        all[always].2 = true;
        let len = |&(chosen, other, is_chosen): &(usize, usize, bool)| if is_chosen { chosen } else { other };
        while all.iter().map(len).product::<usize>() > 20_000 {
            all.remove(if all[0].2 { all.len() - 1 } else { 0 });
        }
        let mut axes: Vec<_> = (0..all.len()).filter(|&axis| all[axis].2).collect();
        let turn = seed / 8 % axes.len();
        axes.rotate_left(turn);
        (all.iter().map(len).collect(), axes)
    })
}

fn batches(shape: &[usize], axes: &[usize]) -> impl Iterator<Item = Batch> {
    SimdLevel::available().map(|level| Batch::new(shape, axes).unwrap().with_simd(level))
}

fn plans_match<const Q: u64>(shape: &[usize], axes: &[usize], seed: u64) {
    let (prime, len) = (Prime::<u64>::new(Q).unwrap(), shape.iter().product());
    let mut unreduced = residues(&mut rng(seed), len, if Q >> 32 == 0 { 1 << 32 } else { 1 << 64 });
    unreduced.iter_mut().step_by(3).for_each(|x| *x = Q - 1);
    let x = mapped(&unreduced, ModInt::<Q>::new);
    let values = along(&x, shape, axes, |x| {
        let root = ModInt::<Q>::new(prime.root_of_order(x.len() as u64).unwrap());
        naive_dft(x, |k| root.pow(k as u64))
    });
    let (reduced, expected) = (mapped(&x, ModInt::value), mapped(&values, ModInt::value));
    for batch in batches(shape, axes) {
        let (mut dft, mut data) = (Dft::batched_modulo(prime, &batch).unwrap(), unreduced.clone());
        dft.forward(&mut data).unwrap();
        assert_eq!(data, expected);
        dft.inverse(&mut data).unwrap();
        assert_eq!(data, reduced);
        if let Ok(prime) = Prime::<u32>::new(Q) {
            let (dft, mut data, mut scratch) =
                (Dft::batched_modulo(prime, &batch).unwrap(), narrowed(&unreduced), Scratch::new());
            dft.forward_with(&mut data, &mut scratch).unwrap();
            assert_eq!(data, narrowed(&expected));
            dft.inverse_with(&mut data, &mut scratch).unwrap();
            assert_eq!(data, narrowed(&reduced));
        }
        if let Ok(mut plan) = Plan::batched(Field::<Q>::new(), &batch) {
            let mut data = x.clone();
            plan.forward_unsorted(&mut data).unwrap();
            assert_eq!(along(&data, shape, axes, sorted), values);
            plan.inverse_unsorted(&mut data).unwrap();
            plan.multiply_pointwise(&mut data, &x).unwrap();
            assert_eq!(data, mapped(&x, |x| x * x));
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn modular_powers_of_two((shape, axes) in layout((0..10_u32).prop_map(|bits| 1 << bits)), seed: u64) {
        match seed % 6 {
            0 => plans_match::<P>(&shape, &axes, seed),
            1 => plans_match::<{ primes::BABY_BEAR }>(&shape, &axes, seed),
            2 => plans_match::<{ primes::GOLDILOCKS }>(&shape, &axes, seed),
            3 => plans_match::<4_293_918_721>(&shape, &axes, seed),
            4 => plans_match::<0x3_ffc0_0000_0001>(&shape, &axes, seed),
            _ => plans_match::<4_179_340_454_199_820_289>(&shape, &axes, seed),
        }
    }

    #[test]
    fn counterclockwise_roots((shape, axes) in layout((0..9_u32).prop_map(|bits| 1 << bits)), seed: u64) {
        let x = normal_complex(&mut rng(seed), shape.iter().product());
        let expected = along(&x, &shape, &axes, |x| naive_dft(x, |k| unit_root(k, x.len()).conj()));
        for batch in batches(&shape, &axes) {
            let (mut plan, mut data) = (Plan::batched(UnitRoots::counterclockwise(), &batch).unwrap(), x.clone());
            plan.forward(&mut data).unwrap();
            assert!(relative_error(&data, &expected) < 3e-15);
            plan.inverse(&mut data).unwrap();
            plan.forward_unsorted(&mut data).unwrap();
            assert!(relative_error(&along(&data, &shape, &axes, sorted), &expected) < 3e-15);
            plan.inverse_unsorted(&mut data).unwrap();
            assert!(relative_error(&data, &x) < 2e-15);
        }
    }

    #[test]
    fn other_modular_lengths((shape, axes) in layout(prop::sample::select(vec![3, 5, 6, 12, 15, 20, 60, 96, 17, 34, 51])), seed: u64) {
        if axes.iter().all(|&axis| shape[axis] % 17 != 0) {
            plans_match::<{ primes::BABY_BEAR }>(&shape, &axes, seed);
        }
        plans_match::<{ primes::GOLDILOCKS }>(&shape, &axes, seed);
    }

    #[test]
    fn complex_and_real_of_any_length((shape, axes) in layout(prop_oneof![1..40_usize, length(512)]), seed: u64) {
        let len = shape.iter().product();
        let (z, x) = (normal_complex(&mut rng(seed), len), normal(&mut rng(seed), len));
        let (expected, last) = (complex_dft(&z, &shape, &axes), axes[axes.len() - 1]);
        let whole = ArrayD::from_shape_vec(&shape[..], complex_dft(&complex(&x), &shape, &axes)).unwrap();
        let half = Vec::from_iter(whole.slice_axis(Axis(last), Slice::from(..=shape[last] / 2)).iter().copied());
        for batch in batches(&shape, &axes) {
            let (mut dft, mut data) = (Dft::batched(&batch).unwrap(), z.clone());
            dft.forward(&mut data).unwrap();
            assert!(relative_error(&data, &expected) < 1e-14);
            dft.inverse(&mut data).unwrap();
            assert!(relative_error(&data, &z) < 1e-14);

            let (dft, mut scratch) = (RealDft::<f32>::batched(&batch).unwrap(), Scratch::new());
            let (mut spectrum, mut back) = (vec![Complex::ONE; dft.spectrum_len()], vec![1.0; dft.len()]);
            dft.forward_with(&mapped(&x, |x| x as f32), &mut spectrum, &mut scratch).unwrap();
            assert!(relative_error(&spectrum, &half) < 1e-6);
            dft.inverse_with(&spectrum, &mut back, &mut scratch).unwrap();
            assert!(relative_error(&complex(&back), &complex(&x)) < 2e-6);
        }
    }
}

#[test]
fn long_lengths_with_small_factors() {
    // These take every kind of arithmetic.
    let primes = [30, 31, 32, 50, 62, 64].map(|bits| primes::search(bits, 8).find(|p| p % (9 * 5 * 49) == 1).unwrap());
    for len in [16, 24, 32, 49, 64, 105, 120, 128, 240, 256, 280, 336, 360, 1120, 2520, 35 * 256, 315 * 64] {
        let z = normal_complex(&mut rng(1), len);
        let mut expected = z.clone();
        rustfft::FftPlanner::new().plan_fft_forward(len).process(&mut expected);
        for batch in batches(&[len], &[0]) {
            let (mut dft, mut data) =
                (Dft::batched(&batch).unwrap(), mapped(&z, |z| Complex::new(z.re as f32, z.im as f32)));
            dft.forward(&mut data).unwrap();
            assert!(relative_error(&data, &expected) < 2e-7);
            dft.inverse(&mut data).unwrap();
            assert!(relative_error(&data, &z) < 3e-7);

            for p in primes {
                let (prime, x) = (Prime::<u64>::new(p).unwrap(), residues(&mut rng(2), len, p.into()));
                let (mut dft, mut values) = (Dft::batched_modulo(prime, &batch).unwrap(), x.clone());
                dft.forward(&mut values).unwrap();
                let root = prime.root_of_order(len as u64).unwrap();
                let points = std::iter::successors(Some(1), |&point| Some(mul_mod(point, root, p)));
                assert!(
                    points.zip(&values).step_by(len / 20 + 1).all(|(point, &value)| value == value_mod(&x, point, p))
                );
                if let Ok(prime) = Prime::<u32>::new(p) {
                    let mut data = narrowed(&x);
                    Dft::batched_modulo(prime, &batch).unwrap().forward(&mut data).unwrap();
                    assert_eq!(data, narrowed(&values));
                }
                dft.inverse(&mut values).unwrap();
                assert_eq!(values, x);
            }
        }
    }
}

#[test]
fn modular_lengths_with_larger_odd_factors() {
    // 11·13·17·127·2⁴·k + 1
    const Q: u64 = 19759169;
    for shape in [[1, 11 * 13], [9, 13 * 16], [17 * 11, 20], [127, 33], [1, 127 * 16]] {
        plans_match::<Q>(&shape, &[usize::from(shape[0] < 10)], 1);
    }
}

#[test]
fn real_rows_of_odd_length_share_transforms_within_a_signal_alone() {
    for shape in [[1, 1, 9], [1, 2, 1], [1, 255, 35], [1, 3, 5005], [5, 7, 131]] {
        let x = normal(&mut rng(1), shape.iter().product());
        let mut whole = complex(&x);
        Dft::batched(&Batch::new(&shape, &[0, 1, 2]).unwrap()).unwrap().forward(&mut whole).unwrap();
        let half = Vec::from_iter(whole.chunks(shape[2]).flat_map(|row| row[..=shape[2] / 2].to_vec()));
        for batch in batches(&shape, &[0, 1, 2]) {
            let mut dft = RealDft::batched(&batch).unwrap();
            let (mut spectrum, mut back) = (vec![Complex::ONE; half.len()], vec![1.0; x.len()]);
            dft.forward(&x, &mut spectrum).unwrap();
            dft.inverse(&spectrum, &mut back).unwrap();
            assert!(relative_error(&spectrum, &half) < 1e-14 && relative_error(&complex(&back), &complex(&x)) < 1e-14);
        }
    }
    let (mut images, mut spectra) = ([1.0; 2 * 3 * 3], [Complex::ZERO; 2 * 3 * 2]);
    images[8] = f64::NAN;
    RealDft::batched(&Batch::new(&[2, 3, 3], &[1, 2]).unwrap()).unwrap().forward(&images, &mut spectra).unwrap();
    assert!(spectra[..6].iter().all(|z| z.is_nan()) && spectra[6..].iter().all(|z| z.is_finite()));
}

#[test]
fn a_real_transform_of_a_huge_value_is_finite() {
    let mut spectrum = [Complex::ZERO; 5];
    RealDft::new(8).unwrap().forward(&[1e308, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], &mut spectrum).unwrap();
    assert_eq!(spectrum, [Complex::from(1e308); 5]);
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no threads")]
fn threads_change_no_bits() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let layouts: [(&[usize], &[usize]); 5] = [
        (&[4096, 515], &[0]),
        (&[70_001, 64], &[1]),
        (&[3, 2048, 350], &[1]),
        (&[300, 1001], &[0, 1]),
        (&[33, 1 << 15, 2], &[1]),
    ];
    for (shape, axes) in layouts {
        let signals = normal_complex(&mut rng(1), shape.iter().product());
        let on = |threads| {
            let mut data = signals.clone();
            let mut dft = Dft::batched(&Batch::new(shape, axes).unwrap().with_threads(threads)).unwrap();
            pool.install(|| dft.forward(&mut data)).map(|()| data).unwrap()
        };
        assert!(on(1) == on(0));
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no threads")]
fn threads_share_plans_and_plans_share_scratch() {
    let plans = [97, 64, 100].map(|len| Dft::<Complex<f64>>::new(len).unwrap());
    std::thread::scope(|scope| {
        for seed in 0..4 {
            let (plans, mut scratch) = (&plans, Scratch::new());
            scope.spawn(move || {
                for plan in plans.iter().chain(plans) {
                    let mut data = normal_complex(&mut rng(seed), plan.len());
                    let expected = complex_dft(&data, &[plan.len()], &[0]);
                    plan.forward_with(&mut data, &mut scratch).unwrap();
                    assert!(relative_error(&data, &expected) < 1e-14);
                }
            });
        }
    });
}

#[test]
fn bad_batches_are_errors_and_empty_ones_are_not() {
    assert_eq!(Batch::new(&[2, 2], &[2]), Err(Error::NoSuchAxis { axis: 2, axes: 2 }));
    assert_eq!(Batch::new(&[2, 2], &[1, 1]), Err(Error::RepeatedAxis { axis: 1 }));
    assert!(matches!(Batch::new(&[2], &[]), Err(Error::ZeroLength { .. })));
    assert!(matches!(Batch::new(&[usize::MAX, 0, 2], &[2]), Err(Error::TooLong { .. })));
    let plan = |shape: &[usize], axis| Plan::batched(UnitRoots::<f32>::new(), &Batch::new(shape, &[axis]).unwrap());
    assert_eq!(plan(&[4, 6], 1).err(), Some(Error::NotPowerOfTwo { len: 6 }));
    assert_eq!(plan(&[4, 6], 0).unwrap().forward(&mut []), Err(Error::LengthMismatch { expected: 24, found: 0 }));
    for (shape, axis) in [([0, 8], 1), ([8, 0], 0)] {
        assert_eq!(plan(&shape, axis).unwrap().forward(&mut []), Ok(()));
        assert_eq!(
            RealDft::<f64>::batched(&Batch::new(&shape, &[axis]).unwrap()).unwrap().forward(&[], &mut []),
            Ok(())
        );
    }
}
