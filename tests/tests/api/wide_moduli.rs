//! Moduli of several words, against plain big-integer arithmetic.

use convolve::{Boundary, Convolver, Error, Mode, Modular, convolve_mod};
use convolve_tests::inputs::trapezoid;
use convolve_tests::textbook::schoolbook;
use ndarray::{Array2, s};
use num_bigint::{BigInt, BigUint};
use proptest::prelude::*;

use crate::integers::big_integers;
use crate::support::*;

fn reduced(values: &[BigInt], modulus: &BigInt) -> Vec<BigInt> {
    mapped(values, |x| (x % modulus + modulus) % modulus)
}

fn converted<T: TryFrom<BigInt, Error: std::fmt::Debug>>(values: &[BigInt]) -> Vec<T> {
    mapped(values, |x| x.try_into().unwrap())
}

/// Of about so many bits: the least, the greatest, or any.
fn modulus(bits: u32, seed: u64) -> BigInt {
    let least = BigInt::from(1) << (bits - 1);
    match seed % 4 {
        0 => least,
        1 => (least << 1) - 1,
        _ => big_integers(1, bits, false, seed).remove(0) | least,
    }
}

fn check<T>(a: &[BigInt], b: &[BigInt], modulus: &BigInt, mode: Mode)
where
    T: Modular + std::fmt::Debug + TryFrom<BigInt, Error: std::fmt::Debug>,
{
    let expected =
        |a, b| converted::<T>(&reduced(&in_mode(&schoolbook(a, b), <[_]>::len(a), <[_]>::len(b), mode), modulus));
    let (product, square, [x, y]) = (expected(a, b), expected(b, b), [a, b].map(converted::<T>));
    let make = || Convolver::modulo(modulus.clone().try_into().unwrap()).unwrap().with_mode(mode);
    for mut convolver in every_way(make) {
        assert_eq!(convolver.convolve(&x, &y).unwrap(), product);
        assert_eq!(convolver.convolve(&y, &y).unwrap(), square);
        let mut kernel = convolver.into_kernel(&y).unwrap();
        assert_eq!([&x, &y].map(|signal| kernel.convolve(signal).unwrap()), [product.clone(), square.clone()]);
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn double_words(n in length(300), m in length(300), mode in mode(), bits in prop_oneof![1..=128_u32, 63..67_u32, Just(128)], value_bits in prop_oneof![1..=128_u32, Just(128)], seed: u64) {
        let [a, b] = [(n, seed), (m, !seed)].map(|(len, seed)| big_integers(len, value_bits, false, seed));
        check::<u128>(&a, &b, &modulus(bits, seed), mode);
    }

    #[test]
    fn big_integers_of_any_sign(n in length(70), m in length(70), mode in mode(), limbs in 0..19_u32, bits in prop_oneof![1..=64_u32, Just(64), Just(1)], seed: u64) {
        let (bits, signed) = (64 * limbs + bits, seed & 4 > 0);
        let [a, b] = [(n, seed), (m, !seed)].map(|(len, seed)| big_integers(len, bits + 9, signed, seed));
        (if signed { check::<BigInt> } else { check::<BigUint> })(&a, &b, &modulus(bits, seed), mode);
    }

    #[test]
    fn streams(n in length(700), m in length(400), chunk in length(600), bits in 50..=128_u32, seed: u64) {
        let ([a, b], modulus) = ([(n, seed), (m, !seed)].map(|(len, seed)| big_integers(len, 128, false, seed)), modulus(bits, seed));
        let convolver = Convolver::<u128>::modulo((&modulus).try_into().unwrap()).unwrap();
        let (mut stream, mut out) = (convolver.into_stream(&converted(&b), chunk).unwrap(), vec![0; n + m - 1]);
        converted(&a).chunks(chunk).zip(out[..n].chunks_mut(chunk)).try_for_each(|(x, y)| stream.process(x, y)).unwrap();
        stream.finish(&mut out[n..]).unwrap();
        assert_eq!(out, converted::<u128>(&reduced(&schoolbook(&a, &b), &modulus)));
    }
}

/// The true coefficients are as large as they can be, and the threads have work.
#[test]
fn the_greatest_residues_at_length() {
    let (n, m) = (70_000, 66_000);
    for modulus in [u128::MAX, (1 << 115) - 1, (1 << 91) - 1] {
        let product = convolve_mod(&vec![modulus - 1; n], &vec![modulus - 1; m], modulus).unwrap();
        assert!(product.into_iter().eq(trapezoid(n, m).map(u128::from)));
    }
    let modulus = (BigUint::from(1_u8) << 5000) + 1_u8;
    let minus_ones: Vec<BigUint> = vec![&modulus - 1_u8; 50];
    assert!(
        convolve_mod(&minus_ones, &minus_ones, modulus).unwrap().into_iter().eq(trapezoid(50, 50).map(BigUint::from))
    );
}

#[test]
fn arrays_with_strides_a_boundary_and_correlation() {
    let array = |shape: [usize; 2], seed| {
        Array2::from_shape_vec(shape, big_integers(shape[0] * shape[1], 200, true, seed)).unwrap()
    };
    let (image, kernel, modulus) = (array([20, 30], 1), array([4, 7], 2), modulus(190, 3));
    let options = |convolver: Convolver<BigInt>| {
        convolver.with_mode(Mode::Same).with_boundary(Boundary::Mirror).with_correlation(true)
    };
    let view = image.slice(s![..;-1, ..;2]);
    let whole = options(Convolver::new()).convolve_nd(&view, &kernel).unwrap();
    for mut convolver in every_way(|| options(Convolver::modulo(modulus.clone()).unwrap())) {
        let found = convolver.convolve_nd(&view, &kernel).unwrap();
        assert_eq!(found.as_slice().unwrap(), reduced(whole.as_slice().unwrap(), &modulus));
    }
}

#[test]
fn the_cache_tells_moduli_apart_and_bad_ones_are_errors() {
    for high in [1, 2, 1] {
        assert_eq!(convolve_mod(&[1_u128 << 67], &[1], (high << 64) + 1).unwrap(), [(1 << 67) % ((high << 64) + 1)]);
    }
    assert_eq!(convolve_mod(&[], &[1], u128::MAX), Ok(vec![]));
    assert_eq!(convolve_mod(&[1], &[1], 0_u128), Err(Error::ZeroModulus));
    assert_eq!(Convolver::modulo(BigUint::ZERO).unwrap_err(), Error::ZeroModulus);
    assert_eq!(Convolver::modulo(BigInt::from(-7)).unwrap_err(), Error::NegativeModulus);
}
