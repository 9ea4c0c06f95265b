//! Rings from outside the library.

use convolve::{
    Algorithm, Batch, Convolver, Error, Field, Method, ModInt, Plan, Prime, RootOfUnity, SimdLevel, check_laws,
};
use convolve_tests::inputs::{narrowed, residues, rng, trapezoid};
use convolve_tests::textbook::schoolbook_mod;
use proptest::prelude::*;

use crate::support::*;

/// The integers modulo any odd number, with whatever root it is told.
#[derive(Clone, Copy)]
pub struct Integers {
    pub modulus: u64,
    pub root: u64,
    pub two_adicity: u32,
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
pub const FERMAT: Integers = Integers { modulus: (1 << 32) + 1, root: 2, two_adicity: 6 };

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

/// Many copies of [`FERMAT`] side by side, in 8 KiB, with a root of order 2 to this power.
#[derive(Clone, Copy)]
struct Copies(u32);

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
        self.0
    }
    fn root(&self) -> Self::Element {
        [FERMAT.root_of_log_order(self.0); 1024]
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no threads")]
fn large_elements_fit_an_ordinary_stack() {
    let work = || {
        let ones = vec![[1; 1024]; 100];
        for (roots, method) in
            [(FERMAT.two_adicity, Method::Direct), (FERMAT.two_adicity, Method::Transform), (1, Method::Auto)]
        {
            let product = Convolver::with_ring(Copies(roots)).with_method(method).convolve(&ones, &ones).unwrap();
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

#[test]
fn so_does_a_field() {
    let [a, b] = [1, 2].map(|seed| residues(&mut rng(seed), 2000, 1_000_000_007));
    let ([x, y], mut ring) =
        ([&a, &b].map(|terms| mapped(terms, ModInt::new)), Convolver::with_ring(Field::<1_000_000_007>::new()));
    assert_eq!(mapped(&ring.convolve(&x, &y).unwrap(), ModInt::value), schoolbook_mod(&a, &b, 1_000_000_007));
    assert!(ring.explain(&x, &y).unwrap().transform_len >= Some(1024));
}

/// A ring whose elements go in vectors, with Shoup's products, and as few roots as it is told.
#[derive(Clone, Copy)]
pub struct Narrow(Integers);

impl Narrow {
    pub const MODULUS: u64 = 12_289;

    pub fn with_roots(two_adicity: u32) -> Self {
        let root = (two_adicity..12).fold(1331, |root, _| root * root % Self::MODULUS);
        Self(Integers { modulus: Self::MODULUS, root, two_adicity })
    }
}

impl RootOfUnity for Narrow {
    type Element = u32;
    const VECTORIZES: bool = true;
    fn zero(&self) -> u32 {
        0
    }
    fn one(&self) -> u32 {
        1
    }
    fn half(&self) -> u32 {
        self.0.half() as u32
    }
    fn add(&self, a: u32, b: u32) -> u32 {
        a.wrapping_add(b).min(a.wrapping_add(b).wrapping_sub(Self::MODULUS as u32))
    }
    fn sub(&self, a: u32, b: u32) -> u32 {
        self.add(a, (Self::MODULUS as u32).wrapping_sub(b))
    }
    fn mul(&self, a: u32, b: u32) -> u32 {
        a.wrapping_mul(b) % Self::MODULUS as u32
    }
    fn two_adicity(&self) -> u32 {
        self.0.two_adicity
    }
    fn root(&self) -> u32 {
        self.0.root as u32
    }
    fn reciprocal(&self, a: u32) -> Option<u32> {
        (1..Self::MODULUS as u32).find(|&b| self.mul(a, b) == 1)
    }
    fn prepare_twiddle(&self, w: u32) -> u32 {
        (w << 16) / Self::MODULUS as u32
    }
    fn mul_prepared(&self, a: u32, w: u32, quotient: u32) -> u32 {
        self.add(a.wrapping_mul(w).wrapping_sub((a.wrapping_mul(quotient) >> 16).wrapping_mul(Self::MODULUS as u32)), 0)
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_narrow_ring_with_any_number_of_roots(roots in 1..=12_u32, n in length(2500), m in length(900), mode in mode(), seed: u64) {
        let (mut rng, modulus) = (rng(seed), Narrow::MODULUS);
        let (a, b) = (residues(&mut rng, n, modulus.into()), residues(&mut rng, m, modulus.into()));
        let full = mapped(&schoolbook_mod(&a, &b, modulus.into()), i128::from);
        let expected = mapped(&in_mode(&full, n, m, mode), |x| x.rem_euclid(modulus.into()) as u32);
        for mut convolver in every_way(|| Convolver::with_ring(Narrow::with_roots(roots)).with_mode(mode)) {
            assert_eq!(convolver.convolve(&narrowed(&a), &narrowed(&b)).unwrap(), expected);
        }
    }
}

#[test]
fn a_narrow_ring_has_the_transforms_of_its_prime() {
    let (ring, prime) = (Narrow::with_roots(12), Prime::<u32>::with_root(Narrow::MODULUS, 1331, 1 << 12).unwrap());
    assert_eq!(check_laws(&ring, &[5, 77, 12_288]), Ok(()));
    for (shape, level) in [[4096, 1], [128, 3], [16, 21], [8, 1]]
        .into_iter()
        .flat_map(|shape| SimdLevel::available().map(move |level| (shape, level)))
    {
        let batch = Batch::new(&shape, &[0]).unwrap().with_simd(level);
        let [mut found, mut expected] =
            [(); 2].map(|()| narrowed(&residues(&mut rng(1), shape[0] * shape[1], Narrow::MODULUS.into())));
        Plan::batched(ring, &batch).unwrap().forward(&mut found).unwrap();
        Plan::batched(prime, &batch).unwrap().forward(&mut expected).unwrap();
        assert_eq!(found, expected);
    }
}

#[test]
fn far_past_the_roots_on_any_number_of_threads() {
    let ones = vec![1; 40_000];
    for (roots, threads) in [(1, 2), (3, 1), (5, 1), (8, 2)] {
        let product =
            Convolver::with_ring(Narrow::with_roots(roots)).with_threads(threads).convolve(&ones, &ones[..30_000]);
        assert!(
            product.unwrap().into_iter().eq(trapezoid(40_000, 30_000).map(|count| (count % Narrow::MODULUS) as u32))
        );
    }
}

#[test]
fn past_the_roots_only_a_ring_with_eight_has_transforms() {
    let ones = vec![1; 512];
    let explain = |roots| Convolver::with_ring(Narrow::with_roots(roots)).explain(&ones, &ones).unwrap();
    let plans = [2, 3].map(explain).map(|plan| (plan.algorithm, plan.transform_len));
    assert_eq!(plans, [(Algorithm::Karatsuba, None), (Algorithm::Blocks, Some(8))]);
}

#[test]
fn a_short_product_of_large_elements_is_worth_a_transform() {
    let ring = Copies(FERMAT.two_adicity);
    let ones = vec![ring.one(); 48];
    assert_eq!(Convolver::with_ring(ring).explain(&ones, &ones).unwrap().algorithm, Algorithm::Transform);
}

#[test]
fn a_wrong_root_is_an_error_from_the_first_use() {
    // 3 generates the group, and its 119th power has order 2²³.
    let right = Integers { modulus: P, root: 15_311_432, two_adicity: 23 };
    assert_eq!(Convolver::with_ring(right).convolve(&[1; 99], &[1; 99]).unwrap()[98], 99);
    let broken = Some(Error::BrokenLaw { law: "the root is principal: root^(order / 2) = −1" });
    for ring in
        [Integers { root: 3, ..right }, Integers { two_adicity: 22, ..right }, Integers { two_adicity: 24, ..right }]
    {
        for len in [1, 99] {
            assert_eq!(Convolver::with_ring(ring).convolve(&vec![1; len], &vec![1; len]).err(), broken);
        }
        assert_eq!(Convolver::with_ring(ring).into_kernel(&[1; 99]).unwrap().convolve(&[1; 99]).err(), broken);
        assert_eq!(Convolver::with_ring(ring).into_stream(&[1; 99], 9).err(), broken);
        assert_eq!(Plan::new(ring, 64).err(), broken);
        assert_eq!(Plan::at(ring, convolve::Node::negacyclic(), 64).err(), broken);
    }
}

/// Floats, whose only roots are ±1.
#[derive(Clone)]
struct Reals;

impl RootOfUnity for Reals {
    type Element = f32;

    fn zero(&self) -> f32 {
        0.0
    }
    fn one(&self) -> f32 {
        1.0
    }
    fn half(&self) -> f32 {
        0.5
    }
    fn add(&self, a: f32, b: f32) -> f32 {
        a + b
    }
    fn sub(&self, a: f32, b: f32) -> f32 {
        a - b
    }
    fn mul(&self, a: f32, b: f32) -> f32 {
        a * b
    }
    fn two_adicity(&self) -> u32 {
        1
    }
    fn root(&self) -> f32 {
        -1.0
    }
    fn rounds(&self) -> bool {
        true
    }
}

#[test]
fn an_infinite_tap_in_a_ring_that_rounds_reaches_only_its_own_outputs() {
    let (signal, taps) = ([1.0; 50], [2.0, 3.0, f32::INFINITY, 5.0]);
    for convolver in every_level(|| Convolver::with_ring(Reals)) {
        let product = convolver.with_method(Method::Direct).convolve(&signal, &taps).unwrap();
        assert_eq!(product, [&[2.0, 5.0][..], &[f32::INFINITY; 50], &[5.0]].concat());
    }
}
