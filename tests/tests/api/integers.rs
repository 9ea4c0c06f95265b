//! Plain integers: exact, or an overflow error at the first coefficient that does not fit.

use std::fmt::Debug;

use convolve::{Convolver, Element, Error, Mode, convolve, convolve_wide};
use convolve_tests::inputs::rng;
use convolve_tests::textbook::schoolbook;
use num_bigint::BigInt;
use proptest::prelude::*;
use rand::Rng;

use crate::support::*;

/// Magnitudes of up to `bits` bits, some at the very top.
pub fn big_integers(len: usize, bits: u32, signed: bool, seed: u64) -> Vec<BigInt> {
    let (mut rng, limit) = (rng(seed), BigInt::from(1) << bits);
    let mut one = || {
        let random = (0..bits.div_ceil(32)).fold(BigInt::ZERO, |x, _| (x << 32) + rng.random::<u32>()) % &limit;
        let magnitude = if seed.is_multiple_of(3) { &limit - 1 } else { random };
        if signed && rng.random() { -magnitude } else { magnitude }
    };
    (0..len).map(|_| one()).collect()
}

fn check<T>(lens: [usize; 2], shares: [f64; 2], mode: Mode, seed: u64)
where
    T: Element + TryFrom<BigInt> + PartialEq + Debug,
{
    let signed = T::try_from(BigInt::from(-1)).is_ok();
    let bits = 8 * size_of::<T>() as u32 - u32::from(signed);
    let [a, b] = [0, 1].map(|side| {
        big_integers(lens[side], (f64::from(bits) * shares[side]) as u32, signed, seed / (side as u64 + 1))
    });
    let narrow = |values: &[BigInt]| -> Result<Vec<T>, Error> {
        let overflow = |index| Error::Overflow { index, element: std::any::type_name::<T>() };
        values.iter().enumerate().map(|(index, x)| T::try_from(x.clone()).map_err(|_| overflow(index))).collect()
    };
    let expected = narrow(&in_mode(&schoolbook(&a, &b), a.len(), b.len(), mode));
    let (a, b) = (narrow(&a).unwrap(), narrow(&b).unwrap());
    for convolver in every_way(Convolver::<T>::new) {
        assert_eq!(convolver.with_mode(mode).convolve(&a, &b), expected);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_type_is_exact_or_names_the_overflow(
        lens in [length(200), length(200)], first in 0.0..1.007, total in 0.6..1.1, mode in mode(), seed: u64,
    ) {
        let shares = [first, f64::clamp(total - first, 0.0, 1.0)];
        check::<i8>(lens, shares, mode, seed);
        check::<u16>(lens, shares, mode, seed);
        check::<i32>(lens, shares, mode, seed);
        check::<i64>(lens, shares, mode, seed);
        check::<u64>(lens, shares, mode, seed);
        check::<i128>(lens, shares, mode, seed);
        check::<u128>(lens, shares, mode, seed);
    }

    #[test]
    fn big_integers_of_any_size(lens in [length(60), length(60)], bits in [0..400_u32, 0..200_u32], mode in mode(), seed: u64) {
        let (a, b) = (big_integers(lens[0], bits[0], true, seed), big_integers(lens[1], bits[1], true, !seed));
        let expected = in_mode(&schoolbook(&a, &b), a.len(), b.len(), mode);
        for convolver in every_way(Convolver::new) {
            assert_eq!(convolver.with_mode(mode).convolve(&a, &b).unwrap(), expected);
        }
        assert_eq!(convolve(&a, &a).unwrap(), schoolbook(&a, &a));
    }
}

#[test]
fn large_terms_that_cancel_are_no_overflow() {
    for convolver in every_way(Convolver::<i128>::new) {
        let mut convolver = convolver.with_mode(Mode::Valid);
        assert_eq!(convolver.convolve(&[i128::MAX, i128::MAX], &[i128::MAX, -i128::MAX]), Ok(vec![0]));
        assert_eq!(convolver.convolve(&[i128::MIN], &[1]), Ok(vec![i128::MIN]));
        assert!(convolver.convolve(&[i128::MIN], &[-1]).is_err());
        assert!(convolver.convolve(&[i128::MIN; 4], &[i128::MIN; 4]).is_err());
    }
    assert_eq!(convolve(&[-64_i8, 64, 64], &[1, 1, 1]), Err(Error::Overflow { index: 3, element: "i8" }));
}

#[test]
fn widening_to_big_integers_never_overflows() {
    let values = [u128::MAX; 70];
    let big = mapped(&values, BigInt::from);
    assert_eq!(convolve_wide::<_, BigInt>(&values, &values).unwrap(), schoolbook(&big, &big));
}

fn any_width<T>(lens: [usize; 2], mode: Mode, seed: u64)
where
    T: convolve::Modular + Copy + Debug + Into<BigInt> + bytemuck::Pod,
    std::num::Wrapping<T>: Element,
{
    let of = |x: &BigInt| -> T {
        let mut bytes = x.to_signed_bytes_le();
        bytes.resize(64, if *x < BigInt::ZERO { 0xff } else { 0 });
        bytemuck::pod_read_unaligned(&bytes[..size_of::<T>()])
    };
    let [a, b] = [0, 1].map(|side| mapped(&big_integers(lens[side], 130, true, seed ^ side as u64), |x| of(&x)));
    let whole = in_mode(&schoolbook(&mapped(&a, T::into), &mapped(&b, T::into)), lens[0], lens[1], mode);
    let modulus: BigInt = a[0].into().magnitude().clone().into();
    let modulus = modulus / 2_u8 + 1_u8;
    for convolver in every_way(|| Convolver::modulo(of(&modulus)).unwrap()) {
        let expected = mapped(&whole, |x| of(&num_traits::Euclid::rem_euclid(&x, &modulus)));
        assert_eq!(convolver.with_mode(mode).convolve(&a, &b).unwrap(), expected);
    }
    for convolver in every_way(Convolver::new) {
        let found =
            convolver.with_mode(mode).convolve(&mapped(&a, std::num::Wrapping), &mapped(&b, std::num::Wrapping));
        assert_eq!(mapped(&found.unwrap(), |x| x.0), mapped(&whole, |x| of(&x)));
    }
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn every_type_takes_a_modulus_and_wraps(lens in [length(400), length(400)], mode in mode(), seed: u64) {
        macro_rules! check {
            ($($integer:ty)*) => { $(any_width::<$integer>(lens, mode, seed);)* };
        }
        check!(i8 u16 i32 i64 usize i128 u128);
    }
}

#[test]
fn the_obvious_calls_compile() {
    use convolve::{Mod998244353 as M, convolve_mod};
    use num_bigint::BigUint;

    assert_eq!(convolve_mod(&[1, 2], &[3, -3], 7), Ok(vec![3, 3, 1]));
    assert_eq!(convolve_mod(&[1], &[1], -7), Err(Error::NegativeModulus));
    let [x, y] = [[1_u8, 2], [3, 4]].map(|terms| terms.map(BigUint::from));
    assert_eq!(convolve(&x, &y).unwrap(), [3_u8, 10, 8].map(BigUint::from));
    let negative = Convolver::new().with_mode(Mode::Negacyclic(2)).convolve(&x, &y);
    assert_eq!(negative, Err(Error::Overflow { index: 0, element: "BigUint" }));

    let terms = [2, 3, 4].map(M::new);
    let mut total = terms.iter().sum::<M>() + terms.iter().product::<M>();
    terms.iter().for_each(|term| total -= term);
    assert_eq!(terms.iter().map(|x| -x * (x / x) + total).collect::<Vec<_>>(), [22, 21, 20].map(M::new));
}
