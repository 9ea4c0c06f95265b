//! A few outputs, and short products in every mode, which have sums of their own.

use std::fmt::Debug;
use std::num::Wrapping;

use convolve::{Complex, Convolver, Error, Method, Mode, SimdLevel};
use convolve_tests::inputs::{residues, rng};
use convolve_tests::textbook::{schoolbook, schoolbook_mod};

use crate::few_taps::whole;
use crate::support::{P, every_way, in_mode, mapped};

/// On each side of whole vectors, groups of them, and runs of taps.
const TAPS: [usize; 16] = [1, 2, 3, 7, 8, 9, 16, 25, 32, 33, 63, 64, 65, 129, 600, 1030];

/// Checks short windows at both ends of the full product, where the last tap comes in, and where the first goes out.
fn windows_agree<T: Clone + PartialEq + Debug>(make: impl Fn() -> Convolver<T>, [a, b]: [&[T]; 2], full: &[T]) {
    for level in SimdLevel::available() {
        let mut convolver = make().with_simd(level).with_method(Method::Direct);
        for len in [1, 2, 4, 5, 7, 8, 9, 12, 16, 17, 24, 25, 32].into_iter().filter(|&len| len <= full.len()) {
            for start in [0, b.len() / 2, b.len() - 1, b.len(), a.len() - 1, full.len()] {
                let start = start.min(full.len() - len);
                convolver = convolver.with_mode(Mode::Window { start, len });
                let found = convolver.convolve(a, b).unwrap();
                assert_eq!(found, full[start..start + len], "{} by {} from {start} at {level}", a.len(), b.len());
            }
        }
    }
}

#[test]
fn floats_and_integers_match_schoolbook() {
    for (n, m) in TAPS.into_iter().flat_map(|m| [(m, m), (m + 35, m)]) {
        macro_rules! check {
            ($($convert:expr),*) => {$(
                let [a, b] = [n, m].map(|len| whole(len, len as u64).into_iter().zip(whole(len, 0)).map($convert));
                let (a, b): (Vec<_>, Vec<_>) = (a.collect(), b.rev().collect());
                windows_agree(Convolver::new, [&a, &b], &schoolbook(&a, &b));
            )*};
        }
        check!(|(x, _)| x, |(x, _)| x as f32, |(x, y)| Complex::new(x, y), |(x, y)| Complex::new(x as f32, y as f32));
        check!(|(x, _)| x as i32, |(x, _)| x as i64, |(x, _)| Wrapping((x as i64 * 0x0123_4567_89ab_cdef) as u64));
    }
}

#[test]
fn the_greatest_residues_and_words_overflow_no_sum() {
    for (m, modulus) in TAPS.into_iter().flat_map(|m| [3, P, (1 << 31) + 11, (1 << 32) - 5].map(|q| (m, q))) {
        for greatest in [modulus - 1, u32::MAX.into()] {
            let [a, b] = [m + 35, m].map(|len| mapped(&residues(&mut rng(len as u64), len, 3), |x| greatest - x));
            let full = schoolbook_mod(&a, &b, modulus.into());
            windows_agree(|| Convolver::modulo(modulus).unwrap(), [&a, &b], &full);
            let [a, b, full] = [a, b, full].map(|values| mapped(&values, |x| x as u32));
            windows_agree(|| Convolver::modulo(modulus as u32).unwrap(), [&a, &b], &full);
        }
    }
}

#[test]
fn sums_on_each_side_of_128_bits_are_exact_or_an_error() {
    let mut direct = Convolver::new().with_method(Method::Direct).with_mode(Mode::Valid);
    for bits in 58..63 {
        let (a, mut b) = (vec![1_i64 << bits; 64], vec![1 << bits; 64]);
        // With 61 bits, this sum is 2¹²⁸.
        assert!(matches!(direct.convolve(&a, &b), Err(Error::Overflow { index: 0, .. })));
        b[..32].fill(-1 << bits);
        b[0] -= 1;
        assert_eq!(direct.convolve(&a, &b).unwrap(), [-1 << bits]);
    }
}

#[test]
fn a_dot_product_of_many_runs_is_whole() {
    let (a, b) = (whole(70_002, 1), whole(70_000, 2));
    let dot = |k: usize| a[k..].iter().zip(b.iter().rev()).map(|(x, y)| x * y).sum::<f64>();
    for level in SimdLevel::available() {
        let found = Convolver::new().with_simd(level).with_mode(Mode::Valid).convolve(&a, &b).unwrap();
        assert_eq!(found, [0, 1, 2].map(dot));
    }
}

#[test]
fn short_products_wrap_round_any_period() {
    let mut convolver = Convolver::new();
    for (n, m, period) in
        [(1, 1), (4, 3), (3, 32), (32, 32)].into_iter().flat_map(|(n, m)| (1..70).map(move |p| (n, m, p)))
    {
        let (a, b) = (whole(n, 1), whole(m, 2));
        for mode in [Mode::Cyclic(period), Mode::Negacyclic(period)] {
            convolver = convolver.with_mode(mode);
            assert_eq!(convolver.convolve(&a, &b).unwrap(), in_mode(&schoolbook(&a, &b), n, m, mode));
        }
    }
}

#[test]
fn a_short_fold_that_overflows_on_the_way_is_mended_after_a_wrapped_transform() {
    let mut convolver = Convolver::new().with_mode(Mode::Cyclic(1));
    let huge = [f64::MAX, f64::MAX, -f64::MAX];
    assert_eq!(convolver.convolve(&huge, &[1.0]).unwrap(), [f64::MAX]);
    convolver = convolver.with_mode(Mode::Cyclic(256));
    convolver.convolve(&whole(256, 1), &whole(256, 2)).unwrap();
    assert_eq!(convolver.with_mode(Mode::Cyclic(1)).convolve(&huge, &[1.0]).unwrap(), [f64::MAX]);
}

#[test]
fn a_long_kernel_stays_whole_between_signals_that_reach_little_of_it() {
    let taps = mapped(&whole(5000, 2), |x| x as i64);
    for convolver in every_way(Convolver::new) {
        let mut kernel = convolver.with_mode(Mode::Same).into_kernel(&taps).unwrap();
        for n in [3000, 1, 3000, 300, 3000, 20] {
            let signal = mapped(&whole(n, 1), |x| x as i64);
            assert_eq!(kernel.convolve(&signal).unwrap(), in_mode(&schoolbook(&signal, &taps), n, 5000, Mode::Same));
        }
    }
}
