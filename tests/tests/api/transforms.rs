//! Plans and DFTs of any length.

use convolve::{
    Batch, Complex, Dft, Error, Field, ModInt, Plan, Prime, RealDft, SimdLevel, UnitRoots, bit_reverse, primes,
};
use convolve_tests::accuracy::{complex, relative_error};
use convolve_tests::inputs::{narrowed, normal, normal_complex, residues, rng, unit_root};
use convolve_tests::textbook::*;
use proptest::prelude::*;

use crate::support::*;

/// Holds every kind of plan for the prime `Q`, with primitive root `g`, to the textbook transforms.
fn modular_plans_match<const Q: u64>(g: u64, log_len: u32, seed: u64) {
    let len = 1 << log_len.min((Q - 1).trailing_zeros());
    let root = |order: usize| ModInt::<Q>::new(g).pow((Q - 1) / order as u64);
    let mut unreduced = residues(&mut rng(seed), len, if Q >> 32 == 0 { 1 << 32 } else { 1 << 64 });
    unreduced.iter_mut().step_by(3).for_each(|x| *x = Q - 1);
    let x = mapped(&unreduced, ModInt::<Q>::new);
    let values = recursive_fft(&x, root(len));
    let (reduced, expected) = (mapped(&x, ModInt::value), mapped(&values, ModInt::value));

    for level in SimdLevel::available() {
        let (mut plan, mut data) = (Plan::with_simd(Prime::new(Q).unwrap(), len, level).unwrap(), unreduced.clone());
        plan.forward(&mut data).unwrap();
        assert_eq!(data, expected, "{Q} {level}");
        plan.inverse(&mut data).unwrap();
        assert_eq!(data, reduced);
        plan.forward_unsorted(&mut data).unwrap();
        let mut sorted = data.clone();
        bit_reverse(&mut sorted).unwrap();
        assert_eq!(sorted, expected);
        plan.inverse_unsorted(&mut data).unwrap();
        plan.multiply_pointwise(&mut data, &unreduced).unwrap();
        assert_eq!(data, mapped(&x, |x| (x * x).value()));

        let mut data = x.clone();
        Plan::with_simd(Field::new(), len, level).unwrap().forward(&mut data).unwrap();
        assert_eq!(data, values);

        if let Ok(prime) = Prime::<u32>::new(Q) {
            let (mut plan, mut data) = (Plan::with_simd(prime, len, level).unwrap(), narrowed(&unreduced));
            plan.forward(&mut data).unwrap();
            assert_eq!(data, narrowed(&expected), "{Q} {level}");
            plan.inverse(&mut data).unwrap();
            plan.multiply_pointwise(&mut data, &narrowed(&unreduced)).unwrap();
            assert_eq!(data, mapped(&x, |x| (x * x).value() as u32));
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_references_agree_with_each_other(log_len in 0..7_u32, seed: u64) {
        type M = ModInt<P>;
        let len = 1 << log_len;
        let root = |order: usize| M::new(3).pow((P - 1) / order as u64);
        let reciprocal = |n: usize| M::from(n).inverse().unwrap();
        let x = mapped(&residues(&mut rng(seed), len, P.into()), M::new);
        let mut values = naive_dft(&x, |k| root(len).pow(k as u64));
        assert_eq!(recursive_fft(&x, root(len)), values);
        let mut iterated = x.clone();
        iterative_fft(&mut iterated, root);
        assert_eq!(iterated, values);
        assert_eq!(inverse_by_inverse_root(&values, root(len).inverse().unwrap(), reciprocal(len)), x);
        assert_eq!(fft_product(&x, &values, root, reciprocal), schoolbook(&x, &values));
        inverse_by_reversal(&mut values, root, reciprocal(len));
        assert_eq!(values, x);
    }

    #[test]
    fn modular_plans_match_the_textbook_in_every_arithmetic(log_len in 0..14_u32, seed: u64) {
        modular_plans_match::<2>(1, log_len, seed);
        modular_plans_match::<{ primes::FALCON }>(11, log_len, seed);
        modular_plans_match::<P>(3, log_len, seed);
        modular_plans_match::<{ primes::BABY_BEAR }>(31, log_len, seed);
        modular_plans_match::<4_293_918_721>(19, log_len, seed);
        modular_plans_match::<0x3_ffc0_0000_0001>(11, log_len, seed);
        modular_plans_match::<0x3fff_ffa0_0000_0001>(3, log_len, seed);
        modular_plans_match::<{ primes::GOLDILOCKS }>(7, log_len, seed);
    }

    #[test]
    fn complex_plans_match_the_definition(log_len in 0..11_u32, seed: u64) {
        let len = 1 << log_len;
        let x = normal_complex(&mut rng(seed), len);
        let (clockwise, counterclockwise) = (naive_dft(&x, |k| unit_root(k, len)), naive_dft(&x, |k| unit_root(k, len).conj()));
        for level in SimdLevel::available() {
            for (roots, expected) in [(UnitRoots::new(), &clockwise), (UnitRoots::counterclockwise(), &counterclockwise)] {
                let (mut plan, mut data) = (Plan::with_simd(roots, len, level).unwrap(), x.clone());
                plan.forward(&mut data).unwrap();
                assert!(relative_error(&data, expected) < 3e-15);
                plan.inverse(&mut data).unwrap();
                assert!(relative_error(&data, &x) < 1e-15);
            }
            let mut single = mapped(&x, |z| Complex::new(z.re as f32, z.im as f32));
            let mut plan = Plan::with_simd(UnitRoots::new(), len, level).unwrap();
            plan.forward_unsorted(&mut single).unwrap();
            let mut sorted = single.clone();
            bit_reverse(&mut sorted).unwrap();
            assert!(relative_error(&sorted, &clockwise) < 3e-7);
            plan.inverse_unsorted(&mut single).unwrap();
            assert!(relative_error(&single, &x) < 4e-7);
        }
    }

    #[test]
    fn transforms_are_linear_and_turn_products_into_cyclic_convolutions(log_len in 0..10_u32, scalar: u64, seed: u64) {
        let (len, mut rng, scalar) = (1 << log_len, rng(seed), ModInt::<P>::new(scalar));
        let [a, b] = [(); 2].map(|()| mapped(&residues(&mut rng, len, P.into()), ModInt::<P>::new));
        let combine = |a: &[_], b: &[_]| a.iter().zip(b).map(|(&x, &y)| scalar * x + y).collect::<Vec<ModInt<P>>>();
        for level in SimdLevel::available() {
            let mut plan = Plan::with_simd(Field::new(), len, level).unwrap();
            let [mut a_values, b_values, sum_values] = [a.clone(), b.clone(), combine(&a, &b)].map(|mut x| {
                plan.forward(&mut x).unwrap();
                x
            });
            assert_eq!(sum_values, combine(&a_values, &b_values));
            plan.multiply_pointwise(&mut a_values, &b_values).unwrap();
            plan.inverse(&mut a_values).unwrap();
            assert_eq!(a_values, in_mode(&schoolbook(&a, &b), len, len, convolve::Mode::Cyclic(len)));
        }
    }
}

#[test]
fn counterclockwise_dfts_of_any_length_match_the_definition() {
    for len in (1..40).chain([97, 360, 1000, 1009]) {
        let x = normal_complex(&mut rng(len as u64), len);
        let (mut dft, mut data) = (Dft::with_roots(UnitRoots::counterclockwise(), len).unwrap(), x.clone());
        dft.forward(&mut data).unwrap();
        assert!(relative_error(&data, &naive_dft(&x, |k| unit_root(k, len).conj())) < 3e-15, "{len}");
        dft.inverse(&mut data).unwrap();
        assert!(relative_error(&data, &x) < 2e-15, "{len}");
    }
}

#[test]
fn dfts_of_any_length_match_the_definition() {
    for len in (1..70).chain([97, 360, 1000, 1009, 1024, 1025, 2310]) {
        let x = normal_complex(&mut rng(len as u64), len);
        let (mut dft, mut data) = (Dft::new(len).unwrap(), x.clone());
        dft.forward(&mut data).unwrap();
        assert!(relative_error(&data, &naive_dft(&x, |k| unit_root(k, len))) < 3e-15, "{len}");
        dft.inverse(&mut data).unwrap();
        assert!(relative_error(&data, &x) < 2e-15, "{len}");

        let real = normal(&mut rng(len as u64), len);
        let mut dft = RealDft::new(len).unwrap();
        let (mut spectrum, mut back) = (vec![Complex::ZERO; dft.spectrum_len()], vec![0.0; len]);
        dft.forward(&real, &mut spectrum).unwrap();
        assert!(
            relative_error(&spectrum, &naive_dft(&complex(&real), |k| unit_root(k, len))[..=len / 2]) < 3e-15,
            "{len}"
        );
        spectrum[0].im = 5.0;
        dft.inverse(&spectrum, &mut back).unwrap();
        assert!(relative_error(&complex(&back), &complex(&real)) < 2e-15, "{len}");
    }
}

#[test]
fn modular_dfts_take_every_length_that_divides_the_order() {
    const Q: u64 = 55_441;
    let prime = Prime::<u32>::new(Q).unwrap();
    for len in 1..1000 {
        let Ok(mut dft) = Dft::modulo(prime, len) else {
            assert!(!(Q - 1).is_multiple_of(len as u64));
            continue;
        };
        let x = residues(&mut rng(len as u64), len, Q.into());
        let root = ModInt::<Q>::new(38).pow((Q - 1) / len as u64);
        let mut data = narrowed(&x);
        dft.forward(&mut data).unwrap();
        assert_eq!(data, mapped(&naive_dft(&mapped(&x, ModInt::new), |k| root.pow(k as u64)), |x| x.value() as u32));
        dft.inverse(&mut data).unwrap();
        assert_eq!(data, narrowed(&x));
    }
}

/// Such as 7·49, whose rows are shorter than a vector.
#[test]
fn short_mixed_lengths_match_the_definition_in_the_widest_vectors() {
    const Q: u64 = 37_044_001;
    let prime = Prime::<u32>::new(Q).unwrap();
    for len in (30..400).filter(|&len| (Q - 1).is_multiple_of(len as u64)) {
        let x = mapped(&normal_complex(&mut rng(len as u64), len), |z| Complex::new(z.re as f32, z.im as f32));
        let expected = naive_dft(&mapped(&x, |z| Complex::new(z.re.into(), z.im.into())), |k| unit_root(k, len));
        let (words, root) = (residues(&mut rng(len as u64), len, Q.into()), prime.root_of_order(len as u64).unwrap());
        let values = naive_dft(&mapped(&words, ModInt::<Q>::new), |k| ModInt::new(root.into()).pow(k as u64));
        for batch in SimdLevel::available().map(|level| Batch::single(len).with_simd(level)) {
            let (mut dft, mut data) = (Dft::batched(&batch).unwrap(), x.clone());
            dft.forward(&mut data).unwrap();
            assert!(relative_error(&data, &expected) < 3e-7, "{len}");

            let (mut dft, mut data) = (Dft::batched_modulo(prime, &batch).unwrap(), narrowed(&words));
            dft.forward(&mut data).unwrap();
            assert_eq!(data, mapped(&values, |x| x.value() as u32), "{len}");
            dft.inverse(&mut data).unwrap();
            assert_eq!(data, narrowed(&words));
        }
    }
}

#[test]
fn a_long_prime_length_finds_a_single_tone() {
    let len = 100_003;
    let mut tone: Vec<_> = (0..len).map(|j| unit_root(j * 777 % len, len).conj()).collect();
    Dft::new(len).unwrap().forward(&mut tone).unwrap();
    let spike: Vec<_> = (0..len).map(|k| Complex::from(if k == 777 { len as f64 } else { 0.0 })).collect();
    assert!(relative_error(&tone, &spike) < 2e-15);
}

#[test]
fn bad_lengths_are_errors() {
    let prime = Prime::<u32>::new(641).unwrap();
    assert_eq!(Plan::new(prime, 0).unwrap_err(), Error::NotPowerOfTwo { len: 0 });
    assert_eq!(Plan::new(prime, 256).unwrap_err(), Error::NoRoot { order: 256 });
    assert_eq!(Plan::new(prime, 4).unwrap().forward(&mut [0; 5]), Err(Error::LengthMismatch { expected: 4, found: 5 }));
    assert!(matches!(Dft::<Complex<f64>>::new(0), Err(Error::ZeroLength { .. })));
    assert!(matches!(RealDft::<f32>::new(0), Err(Error::ZeroLength { .. })));
    let too_long = if usize::BITS == 64 { [58, 62, 63] } else { [28, 30, 31] }.map(|log: u32| 1 << log);
    for len in too_long.into_iter().chain([usize::MAX]) {
        assert!(matches!(Dft::<Complex<f64>>::new(len), Err(Error::TooLong { .. } | Error::OutOfMemory { .. })));
    }
}
