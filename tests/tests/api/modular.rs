//! Every modulus, at every length.

use std::num::Wrapping;

use convolve::{Algorithm, Convolver, Error, Method, ModInt, Mode, convolve, convolve_mod, primes};
use convolve_tests::inputs::{narrowed, residues, rng, trapezoid};
use convolve_tests::textbook::{schoolbook, schoolbook_mod};
use proptest::prelude::*;
use rand::Rng;

use crate::support::*;

/// Random residues, the largest residue, the edges mixed, unreduced words, or small numbers.
fn coefficients(kind: u8, len: usize, modulus: u64, word_bits: u32, seed: u64) -> Vec<u64> {
    let (mut rng, all_ones) = (rng(seed), u64::MAX >> (64 - word_bits));
    match kind {
        0 => residues(&mut rng, len, modulus.into()),
        1 => vec![modulus - 1; len],
        2 => (0..len).map(|_| [0, 1, modulus / 2, modulus - 1, modulus, all_ones][rng.random_range(0..6)]).collect(),
        3 => residues(&mut rng, len, 1 << word_bits),
        _ => residues(&mut rng, len, 1 << (seed % u64::from(word_bits))),
    }
}

fn expected(a: &[u64], b: &[u64], modulus: u64, mode: Mode) -> Vec<u64> {
    let full = mapped(&schoolbook_mod(a, b, modulus.into()), i128::from);
    mapped(&in_mode(&full, a.len(), b.len(), mode), |x| x.rem_euclid(modulus.into()) as u64)
}

fn check(modulus: u64, [n, m]: [usize; 2], kind: u8, mode: Mode, seed: u64) {
    let [a, b] = [(n, seed), (m, !seed)].map(|(len, seed)| coefficients(kind, len, modulus, 64, seed));
    let (product, square) = (expected(&a, &b, modulus, mode), expected(&b, &b, modulus, mode));
    for convolver in every_way(|| Convolver::modulo(modulus).unwrap()) {
        let mut convolver = convolver.with_mode(mode);
        assert_eq!(convolver.convolve(&a, &b).unwrap(), product, "{modulus} {:?}", convolver.explain(&a, &b));
        assert_eq!(convolver.convolve(&b, &b).unwrap(), square);
    }
    if let Ok(narrow) = u32::try_from(modulus) {
        let [a, b] = [(n, seed), (m, !seed)].map(|(len, seed)| coefficients(kind, len, modulus, 32, seed));
        let product = narrowed(&expected(&a, &b, modulus, mode));
        for convolver in every_way(|| Convolver::modulo(narrow).unwrap()) {
            assert_eq!(convolver.with_mode(mode).convolve(&narrowed(&a), &narrowed(&b)).unwrap(), product, "{modulus}");
        }
    }
}

/// A prime of 32 bits takes 64-bit words a vector at a time, and does less where they are all small.
#[test]
fn one_large_word_among_small_ones_is_reduced() {
    for modulus in [7681, P, 2_013_265_921, 4_293_918_721, 1_000_000_007] {
        for place in (0..17).chain(290..300) {
            let [mut a, b] = [300, 70].map(|len| coefficients(3, len, modulus, 32, place as u64));
            a[place] = [1 << 32, 1 << 63, u64::MAX][place % 3];
            let (start, len) = (place % 17, 340);
            let (mode, full) = (Mode::Window { start, len }, schoolbook_mod(&a, &b, modulus.into()));
            for convolver in every_level(|| Convolver::modulo(modulus).unwrap()) {
                assert_eq!(
                    convolver.with_mode(mode).convolve(&a, &b).unwrap(),
                    full[start..][..len],
                    "{modulus} {place}"
                );
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn moduli_of_every_width(bits: u64, n in length(500), m in length(500), kind in 0..5_u8, mode in mode(), seed: u64) {
        for width in 1..=64 {
            check((bits | 1 << 63) >> (64 - width), [n, m], (kind + width) % 5, mode, seed);
        }
    }

    /// The largest of each width sit at the edges of the range arguments.
    #[test]
    fn primes_with_roots_of_every_width(n in length(700), m in length(700), kind in 0..5_u8, mode in mode(), seed: u64) {
        for width in 9..=64 {
            let prime = (5..=12).rev().find_map(|two_adicity| primes::search(width, two_adicity).next()).unwrap();
            check(prime, [n, m], (kind + width as u8) % 5, mode, seed);
        }
    }

    #[test]
    fn wrapping_and_compile_time_moduli(n in length(900), m in length(900), kind in 0..5_u8, seed: u64) {
        let [a, b] = [(n, seed), (m, !seed)].map(|(len, seed)| coefficients(kind, len, u64::MAX, 64, seed));
        fn agrees<T: convolve::Element + convolve_tests::textbook::Number + PartialEq>(a: &[u64], b: &[u64], convert: fn(u64) -> T) {
            let (a, b) = (mapped(a, convert), mapped(b, convert));
            let product = schoolbook(&a, &b);
            assert!(convolve(&a, &b).unwrap() == product);
            assert!(every_way(Convolver::new).iter_mut().all(|convolver| convolver.convolve(&a, &b).unwrap() == product));
        }
        agrees(&a, &b, Wrapping);
        agrees(&a, &b, |x| Wrapping(x as u32));
        agrees(&a, &b, ModInt::<P>::new);
        agrees(&a, &b, ModInt::<1_000_000_007>::new);
        agrees(&a, &b, ModInt::<{ primes::GOLDILOCKS }>::new);
    }
}

#[test]
fn short_sums_are_reduced_on_both_sides_of_every_power_of_two() {
    for modulus in (1..=64).flat_map(|bits| [-1, 0, 1].map(|step| (1_i128 << bits) + step)) {
        let Ok(modulus) = u64::try_from(modulus) else { continue };
        let mut convolver = Convolver::modulo(modulus).unwrap();
        for (kind, taps) in (0..5).flat_map(|kind| [1, 2, 5, 8].map(|taps| (kind, taps))) {
            let [a, b] = [32, taps].map(|len| coefficients(kind, len, modulus, 64, modulus ^ len as u64));
            assert_eq!(convolver.convolve(&a, &b).unwrap(), schoolbook_mod(&a, &b, modulus.into()), "{modulus}");
        }
    }
}

#[test]
fn direct_sums_of_the_greatest_words_are_right_however_the_taps_are_cut() {
    for modulus in [(1 << 32) + 15, (1 << 45) - 1, 1 << 45, (1 << 61) - 1, u64::MAX - 58, u64::MAX] {
        for taps in [32, 33, 128, 129, 600] {
            let (a, b) = (vec![u64::MAX; 700], vec![u64::MAX - 1; taps]);
            let product = schoolbook_mod(&a, &b, modulus.into());
            for (start, len) in [(0, product.len()), (taps - 3, 7), (taps - 3, 8), (product.len() - 9, 9)] {
                for convolver in every_level(|| Convolver::modulo(modulus).unwrap()) {
                    let mut convolver = convolver.with_method(Method::Direct).with_mode(Mode::Window { start, len });
                    assert_eq!(convolver.convolve(&a, &b).unwrap(), product[start..][..len], "{modulus} {taps}");
                }
            }
        }
    }
}

/// A wrong product that is right at two random points has a chance of `(len/prime)²`.
fn check_at_random_points(prime: u64, n: usize, m: usize, convolver: &mut Convolver<u64>) {
    let mut rng = rng(n as u64);
    let (a, b) = (residues(&mut rng, n, prime.into()), residues(&mut rng, m, prime.into()));
    let product = convolver.convolve(&a, &b).unwrap();
    assert!(product.len() == n + m - 1 && product.iter().all(|&x| x < prime));
    for x in residues(&mut rng, 2, prime.into()) {
        let expected = mul_mod(value_mod(&a, x, prime), value_mod(&b, x, prime), prime);
        assert_eq!(value_mod(&product, x, prime), expected, "{prime} {n} {m} {:?}", convolver.explain(&a, &b));
    }
}

#[test]
fn every_shape_of_long_product_is_right_at_random_points() {
    let widest = |bits| primes::search(bits, 24).next().unwrap();
    for prime in
        [P, primes::KOALA_BEAR, 1_000_000_007, widest(48), widest(50), widest(62), primes::GOLDILOCKS, u64::MAX - 58]
    {
        for mut convolver in every_level(|| Convolver::modulo(prime).unwrap()) {
            for eighths in 8..16 {
                check_at_random_points(prime, eighths << 10, (eighths << 10) + 1, &mut convolver);
            }
            for (n, m) in [(32_769, 32_769), (90_001, 90_001), (70_000, 3000), (50, 40_000), (40_000, 25_000)] {
                check_at_random_points(prime, n, m, &mut convolver);
            }
        }
    }
}

#[test]
fn two_to_the_24_terms_a_side_outrun_the_roots_of_998244353() {
    check_at_random_points(P, 1 << 24, 1 << 24, &mut Convolver::modulo(P).unwrap());
}

#[test]
fn as_few_primes_as_the_inputs_need() {
    let primes = |value: u64, modulus: u64| {
        // Too short for an estimate.
        let values = vec![value; 200];
        Convolver::modulo(modulus).unwrap().with_method(Method::Transform).explain(&values, &values).unwrap().primes
    };
    assert_eq!(primes(P - 1, P), [P]);
    assert_eq!(primes(3, 1_000_000_007).len(), 1);
    assert_eq!(primes(1 << 40, u64::MAX).len(), 2);
    assert_eq!(primes(u64::MAX - 1, u64::MAX).len(), 3);
}

#[test]
fn the_first_call_chooses_as_later_ones_do() {
    let (mut convolver, ones) = (Convolver::modulo(primes::GOLDILOCKS).unwrap(), vec![1; 4096]);
    assert_eq!(convolver.explain(&ones, &ones), convolver.explain(&ones, &ones));
}

#[test]
fn wrapped_products_are_not_padded_where_the_prime_has_the_roots() {
    let values = vec![1_u32; 3072];
    for mode in [Mode::Cyclic(3072), Mode::Negacyclic(3072)] {
        let explanation = Convolver::modulo(P as u32).unwrap().with_mode(mode).explain(&values, &values).unwrap();
        assert_eq!((explanation.algorithm, explanation.transform_len), (Algorithm::Transform, Some(3072)));
    }
}

#[test]
fn a_forced_method_is_the_one_that_runs() {
    let algorithm = |method, len| {
        let values = vec![1_u32; len];
        Convolver::modulo(7).unwrap().with_method(method).explain(&values, &values).unwrap().algorithm
    };
    assert_eq!(algorithm(Method::Transform, 1), Algorithm::Transform);
    assert_eq!(algorithm(Method::Direct, 9999), Algorithm::Direct);
    assert_eq!([algorithm(Method::Auto, 2), algorithm(Method::Auto, 9999)], [Algorithm::Direct, Algorithm::Transform]);
}

#[test]
fn bad_arguments_are_errors() {
    assert_eq!(convolve_mod(&[1_u64], &[1], 0), Err(Error::ZeroModulus));
    let mut convolver = Convolver::<u32>::modulo(7).unwrap();
    assert_eq!(
        convolver.convolve_into(&[1, 2], &[3], &mut [0; 3]),
        Err(Error::LengthMismatch { expected: 2, found: 3 })
    );
    let mut convolver = convolver.with_mode(Mode::Cyclic(0));
    assert!(matches!(convolver.convolve(&[1], &[1]), Err(Error::ZeroLength { .. })));
    let mut convolver = convolver.with_mode(Mode::Cyclic(usize::MAX));
    assert!(matches!(convolver.convolve(&[1], &[1]), Err(Error::TooLong { .. })));
    #[cfg(target_pointer_width = "32")]
    assert!(matches!(
        convolver.with_mode(Mode::Cyclic(1 << 30)).convolve(&[1], &[1]),
        Err(Error::TooLong { .. } | Error::OutOfMemory { .. })
    ));
    #[cfg(target_pointer_width = "64")]
    assert!(matches!(convolver.with_mode(Mode::Cyclic(1 << 58)).convolve(&[1], &[1]), Err(Error::OutOfMemory { .. })));
}

#[test]
fn direct_sums_of_the_largest_words_carry_past_a_thousand_terms() {
    for modulus in [3, (1 << 46) - 1, 1 << 46, (1 << 61) - 1, u64::MAX - 58, u64::MAX] {
        let (a, b) = (vec![u64::MAX; 2100], vec![u64::MAX - 1; 2060]);
        let expected: Vec<_> =
            trapezoid(a.len(), b.len()).map(|terms| mul_mod(mul_mod(a[0], b[0], modulus), terms, modulus)).collect();
        for convolver in every_level(|| Convolver::modulo(modulus).unwrap()) {
            assert_eq!(convolver.with_method(Method::Direct).convolve(&a, &b).unwrap(), expected, "{modulus}");
        }
    }
}

/// These calls go through scalars, vectors or a cached convolver, as the lengths and the modulus say.
#[test]
fn one_shot_calls_of_every_short_length() {
    for (n, m) in (1..=33).flat_map(|n| (1..=33).map(move |m| (n, m))) {
        let (kind, seed) = ((n + 2 * m) as u8 % 5, (n * 64 + m) as u64);
        let inputs =
            |modulus, bits| [(n, seed), (m, !seed)].map(|(len, seed)| coefficients(kind, len, modulus, bits, seed));
        for modulus in [1, 2, 3, P, 1 << 31, u32::MAX.into(), 1 << 32] {
            let [a, b] = inputs(modulus, 64);
            assert_eq!(convolve_mod(&a, &b, modulus).unwrap(), schoolbook_mod(&a, &b, modulus.into()));
            let Ok(narrow) = u32::try_from(modulus) else { continue };
            let [a, b] = inputs(modulus, 32);
            let expected = narrowed(&schoolbook_mod(&a, &b, modulus.into()));
            assert_eq!(convolve_mod(&narrowed(&a), &narrowed(&b), narrow).unwrap(), expected);
        }
        let [a, b] = inputs(P, 64);
        let found = convolve(&mapped(&a, ModInt::<P>::new), &mapped(&b, ModInt::new)).unwrap();
        assert_eq!(mapped(&found, ModInt::value), schoolbook_mod(&a, &b, P.into()));
    }
}

/// The moduli sit where sums in 64 bits have least room, and the lengths where their copies are cut.
#[test]
fn narrow_sums_at_the_ends_of_their_strips() {
    let lens = [[9, 9], [64, 64], [65, 3], [127, 129], [400, 1], [257, 256], [700, 130]];
    for (modulus, seed) in
        [1, 2, P, (1 << 30) - 1, 1 << 30, (1 << 31) + 1, 0xc000_0001, u32::MAX.into()].into_iter().zip(0..)
    {
        for ([n, m], kind) in lens.into_iter().zip([1, 2, 3].into_iter().cycle().skip(seed as usize)) {
            check(modulus, [n, m], kind, Mode::Full, seed);
            check(modulus, [n, m], 1, Mode::Valid, seed);
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn modulo_two_any_words_are_bits(n in length(4000), m in length(3000), kind in 0..4_u8, mode in mode(), seed: u64) {
        check(2, [n, m], kind, mode, seed);
    }
}

/// The lengths, in blocks of 256 terms, are halved evenly and unevenly, and cut into pieces with and without a rest.
#[test]
fn modulo_two_bits_agree_with_transforms() {
    let convolver = |method| Convolver::<u32>::modulo(2).unwrap().with_method(method).with_threads(1);
    let (mut bits, mut transforms) = (convolver(Method::Auto), convolver(Method::Transform));
    for (n, m) in
        (4..24).chain([65, 129]).flat_map(|m| [m, m + 1, 2 * m - 2, 2 * m - 1, 2 * m, 4 * m - 1].map(|n| (n, m)))
    {
        let [a, b] = [(1, 256 * n), (2, 256 * m - n)].map(|(seed, len)| narrowed(&residues(&mut rng(seed), len, 2)));
        assert!(bits.convolve(&a, &b).unwrap() == transforms.convolve(&a, &b).unwrap(), "{n} by {m}");
        #[cfg(target_arch = "x86_64")]
        if convolve::SimdLevel::detect() != convolve::SimdLevel::Portable && is_x86_feature_detected!("pclmulqdq") {
            assert_eq!(bits.explain(&a, &b).unwrap().algorithm, Algorithm::Karatsuba);
        }
    }
}
