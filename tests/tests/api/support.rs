use convolve::{Convolver, Method, Mode, SimdLevel};
pub use convolve_tests::textbook::in_mode;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub const P: u64 = 998_244_353;

/// The same cases on every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// `make()` with each method that can differ, at each SIMD level.
pub fn every_way<T: Clone>(make: impl Fn() -> Convolver<T>) -> Vec<Convolver<T>> {
    let methods = [Method::Auto, Method::Direct, Method::Transform];
    SimdLevel::available().flat_map(|level| methods.map(|method| make().with_simd(level).with_method(method))).collect()
}

/// `make()` with the transform forced, at each SIMD level.
pub fn every_level<T: Clone>(make: impl Fn() -> Convolver<T>) -> impl Iterator<Item = Convolver<T>> {
    SimdLevel::available().map(move |level| make().with_simd(level).with_method(Method::Transform))
}

/// Mostly short, with some next to a power of two.
pub fn length(most: usize) -> impl Strategy<Value = usize> {
    let near_power = (2..=most.ilog2(), 0..5_usize).prop_map(|(bits, step)| (1 << bits) + step - 2);
    prop_oneof![1..10_usize, 1..most.min(80), 1..most, near_power]
}

pub fn mode() -> impl Strategy<Value = Mode> {
    let period = || prop_oneof![length(600), Just(256), Just(512), Just(768), Just(1024)];
    prop_oneof![
        3 => Just(Mode::Full),
        2 => Just(Mode::Same),
        2 => Just(Mode::Valid),
        1 => period().prop_map(Mode::Cyclic),
        1 => period().prop_map(Mode::Negacyclic),
    ]
}

pub fn mapped<T: Clone, U>(values: &[T], convert: impl Fn(T) -> U) -> Vec<U> {
    values.iter().cloned().map(convert).collect()
}

/// A polynomial's value at `x`, modulo any number.
pub fn value_mod(coefficients: &[u64], x: u64, modulus: u64) -> u64 {
    let step =
        |value: u64, &c: &u64| ((u128::from(value) * u128::from(x) + u128::from(c)) % u128::from(modulus)) as u64;
    coefficients.iter().rev().fold(0, step)
}

pub fn mul_mod(a: u64, b: u64, modulus: u64) -> u64 {
    value_mod(&[0, a], b, modulus)
}
