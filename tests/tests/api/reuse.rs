//! A call gives the same result whatever calls came before it.

use std::fmt::Debug;

use convolve::Convolver;
use convolve_tests::inputs::{residues, rng};
use convolve_tests::textbook::schoolbook_mod;
use proptest::prelude::*;
use rand::Rng;

use crate::support::*;

/// Words of a size that changes from one call to the next.
fn words(rng: &mut impl Rng, len: usize) -> Vec<u64> {
    let bits = [4, 20, 30, 64][rng.random_range(0..4)];
    residues(&mut convolve_tests::inputs::rng(rng.random()), len, 1 << bits)
}

/// Mostly repeats one pair of lengths, and holds each result to that of a new convolver.
fn check<T: Clone + Debug>(make: impl Fn() -> Convolver<T>, convert: fn(u64) -> T, [n, m]: [usize; 2], seed: u64) {
    let (mut rng, mut used) = (rng(seed), make());
    let mut values = |len| mapped(&words(&mut rng, len), convert);
    // As text, so that NaN equals NaN.
    let text = |result: convolve::Result<Vec<T>>| format!("{result:?}");
    for turn in 0..12 {
        let (a, b, other) = (values(n), values(m), values(n + m));
        match turn {
            3 => drop(used.explain(&other, &a)),
            5 => drop(used.convolve(&other, &b)),
            7 => drop(used.convolve(&a, &a)),
            9 => drop(used.convolve_nd(&ndarray::arr1(&other), &ndarray::arr1(&a).slice(ndarray::s![..;-1]))),
            _ => {}
        }
        assert_eq!(text(used.convolve(&a, &b)), text(make().convolve(&a, &b)), "turn {turn}");
    }
    for _ in 0..2 {
        let taps = values(m);
        let mut kernel = used.into_kernel(&taps).unwrap();
        for signal in [values(n), values(n), values(n)] {
            assert_eq!(text(kernel.convolve(&signal)), text(make().into_kernel(&taps).unwrap().convolve(&signal)));
        }
        used = kernel.into_convolver();
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_used_convolver_agrees_with_a_new_one(n in 40..300_usize, m in 40..300_usize, mode in mode(), seed: u64) {
        for lens in [[n, m], [n, n]] {
            for modulus in [P, 1_000_000_007, u64::MAX - 58] {
                check(|| Convolver::modulo(modulus).unwrap().with_mode(mode), |x| x, lens, seed);
            }
            check(|| Convolver::modulo(P as u32).unwrap().with_mode(mode), |x| x as u32, lens, seed);
            check(|| Convolver::new().with_mode(mode), |x| (x as i64 >> 36) + (x % 4096) as i64 - 8, lens, seed);
            check(|| Convolver::new().with_mode(mode), |x| if x % 997 == 99 { f64::NAN } else { x as f64 }, lens, seed);
        }
    }

    #[test]
    fn products_of_one_shape_are_right_as_the_words_change_size(n in 40..300_usize, seed: u64) {
        let mut rng = rng(seed);
        for modulus in [P, 1_000_000_007, u64::MAX - 58] {
            for mut convolver in every_level(|| Convolver::modulo(modulus).unwrap()) {
                for _ in 0..4 {
                    let (a, b) = (words(&mut rng, n), words(&mut rng, n));
                    assert_eq!(convolver.convolve(&a, &b).unwrap(), schoolbook_mod(&a, &b, modulus.into()));
                }
            }
        }
    }
}
