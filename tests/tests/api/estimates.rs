//! Exact products that take their leading bits from a floating-point one.

use convolve::{Convolver, Explanation};
use convolve_tests::inputs::{narrowed, residues, rng, trapezoid};
use convolve_tests::textbook::{schoolbook, schoolbook_mod};
use proptest::prelude::*;

use crate::support::*;

fn channels(explanation: Explanation) -> (bool, Vec<u64>) {
    (explanation.has_estimate, explanation.primes)
}

/// The magnitudes on both sides of each change in the channels of a product of constant inputs.
fn edges(convolver: &mut Convolver<i128>, len: usize) -> Vec<i128> {
    let mut at = |value: i128| channels(convolver.explain(&vec![value; len], &vec![-value; len]).unwrap());
    let mut edges = Vec::new();
    for bits in 1..52 {
        let (mut low, mut high) = (1 << bits, 2 << bits);
        if at(low) != at(high) {
            while high - low > 1 {
                let middle = (low + high) / 2;
                *if at(middle) == at(low) { &mut low } else { &mut high } = middle;
            }
            edges.extend([low, high]);
        }
    }
    edges
}

/// Values of one magnitude have the greatest norms, and these signs put them all into a few frequencies, or into none.
#[test]
fn the_worst_inputs_at_the_edge_of_the_bound_are_exact() {
    let patterns: [fn(usize) -> bool; 4] = [|_| true, |k| k % 2 == 0, |k| k * 7 % 23 < 11, |k| k.count_ones() % 2 == 0];
    for len in [1000, 2048] {
        for pattern in patterns {
            let signs = Vec::from_iter((0..len).map(|k| if pattern(k) { 1 } else { -1 }));
            let expected = schoolbook::<i128>(&signs, &signs);
            for mut convolver in every_level(Convolver::new) {
                for value in edges(&mut convolver, len) {
                    let found = convolver.convolve(&mapped(&signs, |x| x * value), &mapped(&signs, |x| -x * value));
                    assert_eq!(found.unwrap(), mapped(&expected, |x| -x * value * value), "{len} {value}");
                }
            }
        }
    }
}

#[test]
fn residues_next_to_half_the_modulus_are_exact_at_every_length() {
    for (modulus, log_len) in
        [(1_000_000_007, 13), (1_000_000_007, 17), (1_000_000_007, 19), (32_749, 15), (!0 >> 3, 14)]
    {
        let (len, half) = (1 << log_len, modulus / 2);
        for mut convolver in every_level(|| Convolver::<u64>::modulo(modulus).unwrap()) {
            let found = convolver.convolve(&vec![half; len], &vec![half + 1; len]).unwrap();
            let term = mul_mod(half, half + 1, modulus);
            assert!(found.into_iter().eq(trapezoid(len, len).map(|count| mul_mod(count, term, modulus))));
        }
    }
}

#[test]
fn explain_shows_the_estimate() {
    let [a, b] = [1, 2].map(|seed| residues(&mut rng(seed), 8192, 1 << 14));
    let explanation = Convolver::new().explain(&a, &b).unwrap();
    assert_eq!(explanation.has_estimate, cfg!(any(target_pointer_width = "64", target_arch = "wasm32")));
    assert_eq!(explanation.has_estimate, explanation.primes.is_empty());
    assert_eq!(explanation.has_estimate, explanation.to_string().contains("estimate"));
    assert!(!Convolver::modulo(P).unwrap().explain(&a, &b).unwrap().has_estimate);
}

proptest! {
    #![proptest_config(seeded(40))]

    /// A kept kernel must follow when a louder signal changes the channels.
    #[test]
    fn any_size_in_any_mode(bits in 2..64_u32, n in 224..3000_usize, m in 224..1200_usize, mode in mode(), seed: u64) {
        let modulus = (seed | 1 << 63) >> (64 - bits);
        let b = residues(&mut rng(!seed), m, modulus.into());
        let signals = [modulus.min(4), modulus, modulus.isqrt()].map(|limit| residues(&mut rng(seed), n, limit.into()));
        let expected = signals.each_ref().map(|a| {
            let full = mapped(&schoolbook_mod(a, &b, modulus.into()), i128::from);
            mapped(&in_mode(&full, n, m, mode), |x| x.rem_euclid(modulus.into()) as u64)
        });
        for convolver in every_level(|| Convolver::modulo(modulus).unwrap().with_mode(mode)) {
            let mut kernel = convolver.into_kernel(&b).unwrap();
            for (a, expected) in signals.iter().zip(&expected) {
                assert_eq!(&kernel.convolve(a).unwrap(), expected);
            }
        }
        for mut convolver in every_level(|| Convolver::modulo(modulus as u32 | 1).unwrap().with_mode(mode)).filter(|_| bits <= 32 && modulus % 2 == 1) {
            assert_eq!(convolver.convolve(&narrowed(&signals[1]), &narrowed(&b)).unwrap(), narrowed(&expected[1]));
        }
    }
}
