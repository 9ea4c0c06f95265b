//! Rings from outside the library.

use convolve::{Algorithm, Convolver, Error, Field, Method, ModInt, Prime, RootOfUnity, check_laws};
use convolve_tests::inputs::{residues, rng, trapezoid};
use convolve_tests::textbook::schoolbook_mod;
use proptest::prelude::*;

use crate::support::*;

/// The integers modulo any odd number, with whatever root it is told.
#[derive(Clone, Copy)]
struct Integers {
    modulus: u64,
    root: u64,
    two_adicity: u32,
}

impl RootOfUnity for Integers {
    type Element = u64;
    fn zero(&self) -> u64 {
        0
    }
    fn one(&self) -> u64 {
        1
    }
    fn half(&self) -> u64 {
        self.modulus / 2 + 1
    }
    fn add(&self, a: u64, b: u64) -> u64 {
        (a + b) % self.modulus
    }
    fn sub(&self, a: u64, b: u64) -> u64 {
        (a + self.modulus - b) % self.modulus
    }
    fn mul(&self, a: u64, b: u64) -> u64 {
        mul_mod(a, b, self.modulus)
    }
    fn two_adicity(&self) -> u32 {
        self.two_adicity
    }
    fn root(&self) -> u64 {
        self.root
    }
}

/// `2³² + 1 = 641 · 6700417`, in which 2 is a principal root of order 64.
const FERMAT: Integers = Integers { modulus: (1 << 32) + 1, root: 2, two_adicity: 6 };

#[test]
fn the_law_checker_accepts_rings_and_names_what_is_broken() {
    assert_eq!(check_laws(&FERMAT, &[5, 641, 1 << 32]), Ok(()));
    assert_eq!(check_laws(&Prime::<u32>::new(P).unwrap(), &[7, 99]), Ok(()));
    assert_eq!(check_laws(&Field::<2>::new(), &[ModInt::new(1)]), Ok(()));
    let broken = |ring: Integers, samples: &[u64]| match check_laws(&ring, samples) {
        Err(Error::BrokenLaw { law }) => law,
        other => panic!("{other:?}"),
    };
    // Modulo 15, 2 has order 4, but its square is not −1.
    assert!(broken(Integers { modulus: 15, root: 2, two_adicity: 2 }, &[]).contains("principal"));
    assert!(broken(Integers { two_adicity: 7, ..FERMAT }, &[]).contains("principal"));
    assert!(broken(Integers { modulus: 16, root: 15, two_adicity: 1 }, &[]).contains("half"));
    assert_eq!(broken(FERMAT, &[FERMAT.modulus]), "a + 0 = a");
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn a_ring_with_zero_divisors_convolves_at_any_length(n in length(1500), m in length(1500), mode in mode(), seed: u64) {
        let (mut rng, modulus) = (rng(seed), FERMAT.modulus);
        let (a, b) = (residues(&mut rng, n, modulus.into()), residues(&mut rng, m, modulus.into()));
        let full = mapped(&schoolbook_mod(&a, &b, modulus.into()), i128::from);
        let expected = mapped(&in_mode(&full, n, m, mode), |x| x.rem_euclid(modulus.into()) as u64);
        for method in [Method::Auto, Method::Direct, Method::Transform] {
            let convolver = || Convolver::with_ring(FERMAT).with_method(method).with_mode(mode);
            assert_eq!(convolver().convolve(&a, &b).unwrap(), expected);
            assert_eq!(convolver().into_kernel(&b).unwrap().convolve(&a).unwrap(), expected);
        }
    }
}

#[test]
fn a_product_past_the_roots_still_uses_transforms() {
    let ones = vec![1; 5000];
    assert_eq!(Convolver::with_ring(FERMAT).explain(&ones, &ones).unwrap().algorithm, Algorithm::Blocks);
}

/// Many copies of [`FERMAT`] side by side, in 8 KiB.
#[derive(Clone, Copy)]
struct Copies;

impl RootOfUnity for Copies {
    type Element = [u64; 1024];
    fn zero(&self) -> Self::Element {
        [0; 1024]
    }
    fn one(&self) -> Self::Element {
        [1; 1024]
    }
    fn half(&self) -> Self::Element {
        [FERMAT.half(); 1024]
    }
    fn add(&self, a: Self::Element, b: Self::Element) -> Self::Element {
        std::array::from_fn(|i| FERMAT.add(a[i], b[i]))
    }
    fn sub(&self, a: Self::Element, b: Self::Element) -> Self::Element {
        std::array::from_fn(|i| FERMAT.sub(a[i], b[i]))
    }
    fn mul(&self, a: Self::Element, b: Self::Element) -> Self::Element {
        std::array::from_fn(|i| FERMAT.mul(a[i], b[i]))
    }
    fn two_adicity(&self) -> u32 {
        FERMAT.two_adicity
    }
    fn root(&self) -> Self::Element {
        [FERMAT.root; 1024]
    }
}

#[test]
fn large_elements_fit_an_ordinary_stack() {
    let work = || {
        let ones = vec![Copies.one(); 100];
        for method in [Method::Direct, Method::Transform] {
            let product = Convolver::with_ring(Copies).with_method(method).convolve(&ones, &ones).unwrap();
            assert!(product.iter().zip(trapezoid(100, 100)).all(|(found, count)| *found == [count; 1024]));
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_prime_with_few_roots_takes_the_routes_of_its_modulus() {
    let [a, b] = [1, 2].map(|seed| residues(&mut rng(seed), 2000, 1_000_000_007));
    let mut ring = Convolver::with_ring(Prime::<u64>::new(1_000_000_007).unwrap());
    assert_eq!(ring.convolve(&a, &b).unwrap(), schoolbook_mod(&a, &b, 1_000_000_007));
    assert!(ring.explain(&a, &b).unwrap().transform_len >= Some(1024));
}
