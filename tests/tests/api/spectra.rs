//! Sums of products of kept spectra, against big-integer arithmetic.

use std::fmt::Debug;
use std::num::Wrapping;

use convolve::{Complex, Convolver, Error, Method, ModInt, Mode, Spectra, Spectrum};
use convolve_tests::inputs::{normal, rng};
use convolve_tests::textbook::schoolbook;
use num_bigint::BigInt;
use num_traits::{Euclid, ToPrimitive};
use proptest::prelude::*;

use crate::integers::big_integers;
use crate::rings::{FERMAT, Integers};
use crate::support::*;

#[derive(Clone, Copy, Debug)]
struct Sum {
    lens: [usize; 2],
    count: usize,
    mode: Mode,
    seed: u64,
}

fn sum() -> impl Strategy<Value = Sum> {
    (length(150), length(150), 1..7_usize, mode(), any::<u64>()).prop_map(|(n, m, count, mode, seed)| {
        let lens =
            if let (Mode::Cyclic(256) | Mode::Negacyclic(256), 0) = (mode, seed % 2) { [256; 2] } else { [n, m] };
        Sum { lens, count, mode, seed }
    })
}

impl Sum {
    /// The first product has factors of full length, and the second shorter ones.
    fn operands<T>(&self, draw: impl Fn(usize, u64) -> Vec<T>) -> Vec<[Vec<T>; 2]> {
        let one =
            |index: usize, side: usize| draw(self.lens[side] / (1 + index % 2), self.seed ^ (2 * index + side) as u64);
        (0..self.count).map(|index| [one(index, 0), one(index, 1)]).collect()
    }

    fn expected<T: convolve_tests::textbook::Number + std::ops::Neg<Output = T>>(
        &self,
        operands: &[[Vec<T>; 2]],
    ) -> Vec<T> {
        let mut full = vec![T::zero(); self.lens[0] + self.lens[1] - 1];
        for [a, b] in operands {
            full.iter_mut().zip(schoolbook(a, b)).for_each(|(sum, term)| *sum = sum.clone() + term);
        }
        in_mode(&full, self.lens[0], self.lens[1], self.mode)
    }

    /// The sum is taken by a clone, from spectra that have held something else.
    fn with_spectra<T: Clone + Send + Sync + 'static, R>(
        &self,
        convolver: Convolver<T>,
        operands: &[[Vec<T>; 2]],
        work: impl FnOnce(&mut Spectra<T>, Vec<(&Spectrum<T>, &Spectrum<T>)>) -> R,
    ) -> R {
        let mut spectra = convolver.with_mode(self.mode).into_spectra(self.lens, self.count).unwrap();
        let mut transform = |terms: &Vec<T>| {
            let mut spectrum = spectra.transform(&operands[0][0]).unwrap();
            spectra.transform_into(terms, &mut spectrum).map(|()| spectrum).unwrap()
        };
        let kept = Vec::from_iter(operands.iter().map(|pair| pair.each_ref().map(&mut transform)));
        work(&mut spectra.try_clone().unwrap(), kept.iter().map(|[a, b]| (a, b)).collect())
    }

    /// `of` makes an element of an operand or of a true result.
    fn is_exact<T>(
        &self,
        make: impl Fn() -> Convolver<T>,
        (bits, signed): (u32, bool),
        of: impl Fn(&BigInt) -> Option<T>,
    ) where
        T: Clone + Send + Sync + PartialEq + Debug + 'static,
    {
        let whole = self.operands(|len, seed| big_integers(len, bits, signed, seed));
        let convert = |values: &[BigInt]| values.iter().map(&of).collect::<Option<Vec<_>>>();
        let operands = Vec::from_iter(whole.iter().map(|pair| pair.each_ref().map(|values| convert(values).unwrap())));
        let expected = convert(&self.expected(&whole));
        for convolver in every_level(&make).chain([make(), make().with_method(Method::Direct)]) {
            let found = self.with_spectra(convolver, &operands, |spectra, pairs| spectra.sum_products(pairs));
            assert!(found.as_ref().err().is_none_or(|error| matches!(error, Error::Overflow { .. })), "{found:?}");
            assert_eq!(found.ok(), expected);
        }
    }
}

fn residue(modulus: impl Into<BigInt>) -> impl Fn(&BigInt) -> Option<u128> {
    let modulus = modulus.into();
    move |x| x.rem_euclid(&modulus).to_u128()
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_modulus(sum in sum(), bits in 1..=64_u32) {
        for modulus in [P, 3329, 1_000_000_007, convolve::primes::GOLDILOCKS, (sum.seed | 1 << 63) >> (64 - bits)] {
            sum.is_exact(|| Convolver::modulo(modulus).unwrap(), (64, false), |x| residue(modulus)(x).map(|x| x as u64));
        }
        sum.is_exact(|| Convolver::modulo(i32::MAX).unwrap(), (31, true), |x| residue(i32::MAX)(x).map(|x| x as i32));
        sum.is_exact(|| Convolver::modulo(u128::MAX - 158).unwrap(), (128, false), residue(u128::MAX - 158));
        sum.is_exact(Convolver::new, (40, true), |x| residue(P)(x).map(ModInt::<P>::from));
        sum.is_exact(Convolver::new, (64, false), |x| residue(1_u128 << 64)(x).map(|x| Wrapping(x as u64)));
    }

    #[test]
    fn integers_are_exact_or_overflow(sum in sum(), bits in 24..33_u32) {
        sum.is_exact(Convolver::new, (bits, true), BigInt::to_i64);
        sum.is_exact(Convolver::new, (bits / 2, false), BigInt::to_u32);
        sum.is_exact(Convolver::new, (2 * bits, true), BigInt::to_i128);
        sum.is_exact(Convolver::new, (3 * bits, true), |x| Some(x.clone()));
    }

    #[test]
    fn rings_with_many_roots_and_few(sum in sum()) {
        for ring in [FERMAT, Integers { modulus: P, root: 15_311_432, two_adicity: 23 }] {
            sum.is_exact(|| Convolver::with_ring(ring), (40, true), |x| residue(ring.modulus)(x).map(|x| x as u64));
        }
    }

    /// Noise, tails that fall, silence, and a value that is out of range.
    #[test]
    fn floats_are_accurate_beside_their_own_terms(sum in sum(), kind in 0..5_u8) {
        let operands = sum.operands(|len, seed| {
            let envelope = |k: usize| [1.0, 0.8_f64.powi(k as i32), f64::from(k.is_multiple_of(7)), if k == 3 { 1e15 } else { 1.0 }, 1e-14][usize::from(kind)];
            normal(&mut rng(seed), len).into_iter().zip(0..).map(|(x, k)| f64::from((x * envelope(k)) as f32)).collect()
        });
        let unsigned = Sum { mode: if let Mode::Negacyclic(period) = sum.mode { Mode::Cyclic(period) } else { sum.mode }, ..sum };
        let sizes = unsigned.expected(&mapped(&operands, |pair| pair.map(|values| mapped(&values, f64::abs))));
        let expected = sum.expected(&operands);
        let check = |found: Vec<f64>, bound: f64, tolerance: f64| {
            for ((found, expected), size) in found.iter().zip(&expected).zip(&sizes) {
                assert!((found - expected).abs() <= (tolerance * size + 1e-40).min(bound + 1e-14 * size), "{found} {expected}");
            }
        };
        for level in convolve::SimdLevel::available() {
            sum.with_spectra(Convolver::new().with_simd(level), &operands, |spectra, pairs| {
                check(spectra.sum_products(pairs.clone()).unwrap(), spectra.error_bound(pairs).unwrap(), 1.5e-8);
            });
            let singles = mapped(&operands, |pair| pair.map(|values| mapped(&values, |x| Complex::from(x as f32))));
            sum.with_spectra(Convolver::new().with_simd(level), &singles, |spectra, pairs| {
                let found = mapped(&spectra.sum_products(pairs.clone()).unwrap(), |z| z.re.into());
                check(found, spectra.error_bound(pairs).unwrap(), 1e-3);
            });
        }
    }
}

#[test]
fn the_greatest_operands_fill_the_sum_that_was_planned() {
    let (modulus, len, count) = (u64::MAX - 58, 512, 3000);
    let mut spectra = Convolver::modulo(modulus).unwrap().into_spectra([len; 2], count).unwrap();
    let greatest = spectra.transform(&vec![modulus - 1; len]).unwrap();
    assert_eq!(spectra.sum_products(vec![(&greatest, &greatest); count]).unwrap()[len - 1], (len * count) as u64);
    let error = spectra.sum_products(std::iter::repeat((&greatest, &greatest)));
    assert_eq!(error, Err(Error::MoreThanPlanned { what: "products in a sum", found: count + 1, most: count }));
}

#[test]
fn a_nan_reaches_only_its_own_outputs() {
    let mut spectra = Convolver::new().into_spectra([500, 3], 2).unwrap();
    let signal = spectra.transform(&Vec::from_iter((0..500).map(|k| if k == 9 { f64::NAN } else { 1.0 }))).unwrap();
    let taps = spectra.transform(&[1.0; 3]).unwrap();
    let found = spectra.sum_products([(&signal, &taps); 2]).unwrap();
    assert_eq!((found.iter().filter(|x| x.is_nan()).count(), found[100].round()), (3, 6.0));
}

#[test]
fn what_does_not_belong_together_is_an_error() {
    let make = |modulus: u32| Convolver::modulo(modulus).unwrap().into_spectra([3, 2], 2).unwrap();
    let (mut ours, mut theirs) = (make(17), make(19));
    let (long, mut foreign) = (ours.transform(&[1, 2, 3]).unwrap(), theirs.transform(&[1]).unwrap());
    assert_eq!(ours.sum_products([(&long, &foreign)]), Err(Error::ForeignSpectrum));
    assert_eq!(ours.transform_into(&[1], &mut foreign), Err(Error::ForeignSpectrum));
    assert!(matches!(ours.sum_products([(&long, &long)]), Err(Error::MoreThanPlanned { found: 3, most: 2, .. })));
    assert!(matches!(ours.transform(&[1; 4]), Err(Error::MoreThanPlanned { found: 4, most: 3, .. })));
    assert_eq!(ours.sum_products_into([], &mut [0; 3]), Err(Error::LengthMismatch { expected: 4, found: 3 }));
    assert_eq!(ours.sum_products([]), Ok(vec![0; 4]));

    let mut twin = long.clone();
    ours.transform_into(&[2], &mut twin).unwrap();
    assert_eq!(ours.sum_products([(&long, &twin)]), Ok(vec![2, 4, 6, 0]));

    let refusal = |convolver: Convolver<i32>, lens| convolver.into_spectra(lens, 1).unwrap_err();
    assert!(matches!(refusal(Convolver::new().with_correlation(true), [1, 1]), Error::Unsupported { .. }));
    assert!(matches!(refusal(Convolver::new(), [0, 1]), Error::ZeroLength { .. }));
    assert!(matches!(refusal(Convolver::new(), [usize::MAX, 2]), Error::TooLong { .. }));
}
