//! The correctly rounded method, against rational arithmetic.

use convolve::{Complex, Convolver, Element, Method, SimdLevel};
use convolve_tests::inputs::{normal, rng};
use convolve_tests::textbook::schoolbook;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use proptest::prelude::*;
use rand::Rng;

use crate::support::*;

fn exact<T: Element>() -> impl Iterator<Item = Convolver<T>> {
    SimdLevel::available().map(|level| Convolver::new().with_simd(level).with_method(Method::Exact))
}

/// Every float is a whole number of these.
fn unit() -> BigInt {
    BigInt::from(1) << 1074
}

fn in_units(x: f64) -> BigInt {
    (BigRational::from_float(x).unwrap() * unit()).to_integer()
}

/// The nearest `f64` to a product in units squared. `num-rational` rounds ties to even.
fn nearest(product: BigInt) -> f64 {
    BigRational::new_raw(product, unit() * unit()).to_f64().unwrap()
}

/// The nearest `f32`, chosen among the neighbours of a twice-rounded guess.
fn nearest_single(product: BigInt) -> f32 {
    let guess = nearest(product.clone()) as f32;
    let value = |x: f32| if x.is_finite() { x.into() } else { 2_f64.powi(128).copysign(x.into()) };
    let distance = |x: &f32| ((in_units(value(*x)) * unit() - &product).abs(), x.to_bits() % 2);
    [guess, guess.next_up(), guess.next_down()].into_iter().min_by_key(distance).unwrap()
}

/// Significands of `bits` bits, so that few bits make many ties, times powers of two in a range.
fn values(len: usize, bits: u32, lowest: i32, range: i32, seed: u64) -> Vec<f64> {
    let mut rng = rng(seed);
    let mut one = || {
        let exponent = (lowest + rng.random_range(0..=range)).min(970);
        rng.random_range(-(1_i64 << bits)..1 << bits) as f64
            * 2_f64.powi(exponent / 2)
            * 2_f64.powi(exponent - exponent / 2)
    };
    (0..len).map(|_| one()).collect()
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn doubles_are_correctly_rounded(
        n in length(70), m in length(70), bits in prop_oneof![1..4_u32, Just(27), Just(53)], mode in mode(), seed: u64,
        lowest in prop_oneof![Just([-1074, -30]), Just([-560, -560]), Just([460, 460]), Just([-60, 0]), Just([-1074, 900])],
        range in prop_oneof![0..3, 0..120, 0..2100],
    ) {
        let (a, b) = (values(n, bits, lowest[0], range, seed), values(m, bits, lowest[1], range, !seed));
        let expected = mapped(&in_mode(&schoolbook(&mapped(&a, in_units), &mapped(&b, in_units)), n, m, mode), nearest);
        for convolver in exact() {
            assert_eq!(mapped(&convolver.with_mode(mode).convolve(&a, &b).unwrap(), f64::to_bits), mapped(&expected, f64::to_bits));
        }
    }

    #[test]
    fn complex_singles_are_correctly_rounded(
        n in length(40), m in length(40), bits in prop_oneof![1..4_u32, Just(13), Just(24)], seed: u64,
        lowest in prop_oneof![Just(-149_i32), Just(-90), Just(-10), Just(40)], range in prop_oneof![0..3_i32, 0..60_i32, 0..250_i32],
    ) {
        let [a, b] = [(n, seed), (m, !seed)].map(|(len, seed)| {
            let parts = values(2 * len, bits, lowest, range.min(100 - lowest), seed);
            parts.chunks(2).map(|z| Complex::new(z[0] as f32, z[1] as f32)).collect::<Vec<_>>()
        });
        let whole = |z: Complex<f32>| Complex::new(in_units(z.re.into()), in_units(z.im.into()));
        let product = schoolbook(&mapped(&a, whole), &mapped(&b, whole));
        let expected = mapped(&product, |z| Complex::new(nearest_single(z.re), nearest_single(z.im)));
        for mut convolver in exact() {
            assert_eq!(convolver.convolve(&a, &b).unwrap(), expected);
        }
    }
}

#[test]
fn ties_go_to_even_and_the_least_excess_breaks_them() {
    let (half_place, least) = (f64::EPSILON / 2.0, f64::from_bits(1));
    for mut convolver in exact::<f64>() {
        let mut sum = |terms: [f64; 3], factor: f64| convolver.convolve(&terms, &[factor; 3]).unwrap()[2];
        assert_eq!(sum([1.0, half_place, 0.0], 1.0), 1.0);
        assert_eq!(sum([1.0, half_place, least], 1.0), 1.0_f64.next_up());
        assert_eq!(sum([1.0_f64.next_up(), half_place, 0.0], 1.0), 1.0_f64.next_up().next_up());
        assert_eq!(sum([least, 0.0, 0.0], 0.5), 0.0);
        assert_eq!(sum([least, least, least], 0.5), 2.0 * least);
        assert_eq!(sum([f64::MAX, f64::MAX, -f64::MAX], 1.0), f64::MAX);
        assert_eq!(sum([f64::MAX, 2_f64.powi(970), 0.0], -1.0), f64::NEG_INFINITY);
        assert_eq!(sum([f64::MAX, 2_f64.powi(970), -least], 1.0), f64::MAX);
    }
}

#[test]
fn long_normal_inputs_go_through_transforms_and_are_correctly_rounded() {
    let (a, b) = (normal(&mut rng(1), 20_000), normal(&mut rng(2), 20_000));
    let dot = |k: usize| nearest((0..=k).map(|i| in_units(a[i]) * in_units(b[k - i])).sum());
    let expected = [0, 77, 4096, 19_999].map(|k| (k, dot(k)));
    for mut convolver in exact() {
        assert!(convolver.explain(&a, &b).unwrap().transform_len.is_some());
        let product = convolver.convolve(&a, &b).unwrap();
        assert!(expected.iter().all(|&(k, value)| product[k] == value));
    }
}
