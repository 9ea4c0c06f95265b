//! Products of limbs and of decimal strings.

use convolve::{Error, multiply_decimal, multiply_limbs};
use convolve_tests::inputs::{residues, rng};
use num_bigint::BigUint;
use proptest::prelude::*;
use rand::Rng;

use crate::integers::big_integers;
use crate::support::*;

pub fn from_limbs(limbs: &[u64]) -> BigUint {
    BigUint::from_bytes_le(&limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn limbs_match_num_bigint(n in length(3000), m in length(3000), bits in prop_oneof![Just(64), 0..64_u32], seed: u64) {
        let mut rng = rng(seed);
        let (mut a, mut b) = (residues(&mut rng, n - 1, 1 << bits), residues(&mut rng, m, 1 << bits));
        if seed.is_multiple_of(4) {
            a.fill(u64::MAX);
            b[m / 2..].fill(u64::MAX);
        }
        let product = multiply_limbs(&a, &b).unwrap();
        assert_eq!((product.len(), from_limbs(&product)), (n - 1 + m, from_limbs(&a) * from_limbs(&b)));
    }

    #[test]
    fn decimals_match_num_bigint(a_bits in length(20_000), b_bits in length(20_000), seed: u64) {
        let [a, b] = [(a_bits, seed), (b_bits, !seed)].map(|(bits, seed)| big_integers(1, bits as u32, true, seed).remove(0));
        assert_eq!(multiply_decimal(&a.to_string(), &format!("{b:+030}")).unwrap(), (a * b).to_string());
    }
}

/// Runs of zeros and of ones make the longest carries, and halves that are equal.
#[test]
fn short_limbs_carry_at_every_length() {
    let mut rng = rng(1);
    let mut limbs = |len: usize, kinds: usize| -> Vec<u64> {
        (0..len).map(|_| [u64::MAX, 0, 1, rng.random()][rng.random_range(0..kinds)]).collect()
    };
    for m in (1..70).chain((70..270).step_by(7)).chain([255, 256]) {
        for (n, kinds) in [m, m + 1, 2 * m - 1, 3 * m + 40].into_iter().flat_map(|n| [1, 2, 4].map(|kinds| (n, kinds)))
        {
            let (a, b) = (limbs(n, kinds), limbs(m, kinds));
            assert_eq!(from_limbs(&multiply_limbs(&b, &a).unwrap()), from_limbs(&a) * from_limbs(&b), "{n} by {m}");
        }
    }
}

#[test]
fn a_product_that_needs_four_primes_is_right_modulo_a_fifth() {
    let (limbs, prime) = (vec![u64::MAX; 4_300_000], (1 << 61) - 1);
    let residue = |limbs: &[u64]| value_mod(limbs, 8, prime);
    assert_eq!(residue(&multiply_limbs(&limbs, &limbs).unwrap()), mul_mod(residue(&limbs), residue(&limbs), prime));
}

#[test]
fn malformed_decimals_are_errors_with_their_place() {
    let error = |operand, position, found| Err(Error::NotDecimal { operand, position, found });
    assert_eq!(multiply_decimal("", "1"), error(0, 0, None));
    assert_eq!(multiply_decimal("1", "-"), error(1, 1, None));
    assert_eq!(multiply_decimal("-12é", "1"), error(0, 3, Some('é')));
    assert_eq!(multiply_decimal("0", "--1"), error(1, 1, Some('-')));
    assert_eq!(multiply_decimal("-0", "5").unwrap(), "0");
}
