//! The three levels at which a ring can be plugged in, each from outside the library.

use convolve::{
    Batch, Complex, Convolver, Dft, Error, Field, Method, ModInt, Node, Numbers, Plan, Prime, RootOfUnity, SimdLevel,
    check_laws, primes,
};
use convolve_tests::inputs::{narrowed, normal, residues, rng};
use convolve_tests::textbook::schoolbook_mod;

use self::baby_bear::BabyBear;

#[expect(dead_code, reason = "its `main` runs as a doctest")]
#[path = "../../../crates/transform-core/examples/baby_bear.rs"]
mod baby_bear;

const P: u64 = primes::BABY_BEAR;

fn levels() -> impl Iterator<Item = SimdLevel> {
    [SimdLevel::Portable, SimdLevel::Simd128, SimdLevel::Neon, SimdLevel::Avx2, SimdLevel::Avx512].into_iter()
}

/// `Σ x[j]·ωʲᵏ`, by Horner's rule.
fn values_at_powers(coefficients: &[u32], root: u32, modulus: u64) -> Vec<u32> {
    let points = std::iter::successors(Some(1), |x| Some(x * u64::from(root) % modulus)).take(coefficients.len());
    points.map(|x| coefficients.iter().rev().fold(0, |sum, &c| (sum * x + u64::from(c)) % modulus) as u32).collect()
}

#[test]
fn a_packed_ring_multiplies_at_every_level() {
    assert_eq!(check_laws(&BabyBear, &[2, 77, P as u32 - 1]), Ok(()));
    for level in levels() {
        let mut convolver = Convolver::with_ring(BabyBear).with_simd(level).with_method(Method::Transform);
        for (n, m) in [(1, 1), (7, 90), (300, 340), (700, 700), (5000, 60)] {
            let random = [n, m].map(|len| residues(&mut rng(len as u64), len, P.into()));
            for [a, b] in [random, [n, m].map(|len| vec![P - 1; len])] {
                let product = convolver.convolve(&narrowed(&a), &narrowed(&b)).unwrap();
                assert_eq!(product, narrowed(&schoolbook_mod(&a, &b, P.into())), "{n} by {m} at {level:?}");
            }
        }
    }
}

#[test]
fn a_packed_ring_gets_batches_other_nodes_and_odd_radices() {
    for (level, len) in levels().flat_map(|level| [1, 2, 8, 64, 512].map(|len| (level, len))) {
        let matrix = narrowed(&residues(&mut rng(len as u64), 19 * len, P.into()));
        let batch = Batch::new(&[len, 19], &[0]).unwrap().with_simd(level);
        let mut values = matrix.clone();
        Plan::batched(BabyBear, &batch).unwrap().forward(&mut values).unwrap();
        let column = |matrix: &[u32]| matrix.iter().skip(18).step_by(19).copied().collect::<Vec<_>>();
        assert_eq!(column(&values), values_at_powers(&column(&matrix), BabyBear.root_of_log_order(len.ilog2()), P));

        let [mut ours, mut theirs] = [matrix.clone(), matrix];
        Plan::batched_at(Prime::<u32>::new(P).unwrap(), Node::negacyclic(), &batch)
            .unwrap()
            .forward(&mut ours)
            .unwrap();
        Plan::batched_at(BabyBear, Node::negacyclic(), &batch).unwrap().forward(&mut theirs).unwrap();
        assert_eq!(ours, theirs, "{len} at {level:?}");
    }
    for len in [3, 15, 40, 96, 1024, 1920] {
        let signal = narrowed(&residues(&mut rng(len as u64), len, P.into()));
        let (mut dft, mut values) = (Dft::with_ring(BabyBear, len).unwrap(), signal.clone());
        dft.forward(&mut values).unwrap();
        assert_eq!(values, values_at_powers(&signal, BabyBear.power_of_root(len as u64, 1).unwrap(), P), "{len}");
        dft.inverse(&mut values).unwrap();
        assert_eq!(values, signal);
    }
    assert_eq!(Dft::with_ring(BabyBear, 7).err(), Some(Error::NoRoot { order: 7 }));
}

#[test]
fn a_ring_has_dfts_of_lengths_that_are_not_smooth() {
    let signal = narrowed(&residues(&mut rng(1), 33, 67));
    let mut values: Vec<_> = signal.iter().map(|&x| ModInt::<67>::from(x)).collect();
    Dft::with_ring(Field::new(), 33).unwrap().forward(&mut values).unwrap();
    assert_eq!(values.iter().map(|x| x.value() as u32).collect::<Vec<_>>(), values_at_powers(&signal, 4, 67));
}

/// Residues modulo `modulus`, each held as its negative. With `KNOWN`, it says that they are residues of `claimed`.
#[derive(Clone, Copy)]
struct Negated<const KNOWN: bool> {
    modulus: u64,
    claimed: u64,
}

impl<const KNOWN: bool> Negated<KNOWN> {
    fn flip(&self, x: u64) -> u64 {
        (self.modulus - x % self.modulus) % self.modulus
    }
}

impl<const KNOWN: bool> RootOfUnity for Negated<KNOWN> {
    type Element = u32;
    const NUMBERS: Numbers<Self> = match KNOWN {
        true => Numbers::Residues {
            modulus: |ring| ring.claimed,
            to_word: |ring, x| ring.flip(x.into()),
            from_word: |ring, word| ring.flip(word) as u32,
        },
        false => Numbers::Other,
    };
    fn zero(&self) -> u32 {
        0
    }
    fn one(&self) -> u32 {
        self.flip(1) as u32
    }
    fn add(&self, a: u32, b: u32) -> u32 {
        ((u64::from(a) + u64::from(b)) % self.modulus) as u32
    }
    fn sub(&self, a: u32, b: u32) -> u32 {
        self.add(a, self.flip(b.into()) as u32)
    }
    fn mul(&self, a: u32, b: u32) -> u32 {
        self.flip(u64::from(a) * u64::from(b)) as u32
    }
}

#[test]
fn a_ring_with_no_half_and_no_roots_multiplies_whether_its_numbers_are_known_or_not() {
    for modulus in [2, 1000, 1_000_000_007, u32::MAX.into()] {
        let (known, plain) = (Negated::<true> { modulus, claimed: modulus }, Negated::<false> { modulus, claimed: 0 });
        let held = |words: &[u64]| words.iter().map(|&x| known.flip(x) as u32).collect::<Vec<_>>();
        let [a, b] = [700, 450].map(|len| residues(&mut rng(len as u64), len, modulus.into()));
        let expected = held(&schoolbook_mod(&a, &b, modulus.into()));
        assert_eq!(Convolver::with_ring(plain).convolve(&held(&a), &held(&b)).unwrap(), expected);
        for level in levels() {
            let mut convolver = Convolver::with_ring(known).with_simd(level).with_method(Method::Transform);
            assert_eq!(convolver.convolve(&held(&a), &held(&b)).unwrap(), expected);
        }
        assert_eq!(Plan::new(plain, 2).err(), Some(Error::NoRoot { order: 2 }));
    }
}

#[test]
fn a_ring_that_claims_the_wrong_modulus_is_refused() {
    for claimed in [0, 500, 999, 2000, 1 << 40] {
        let product = Convolver::with_ring(Negated::<true> { modulus: 1000, claimed }).convolve(&[1], &[1]);
        assert!(matches!(product, Err(Error::BrokenLaw { .. })), "{claimed}: {product:?}");
    }
}

#[test]
fn a_ring_that_lends_other_bytes_than_its_numbers_is_refused() {
    #[derive(Clone)]
    struct Lending(Negated<true>);
    impl RootOfUnity for Lending {
        type Element = u32;
        const NUMBERS: Numbers<Self> = Numbers::Residues {
            modulus: |ring| ring.0.modulus,
            to_word: |ring, x| ring.0.flip(x.into()),
            from_word: |ring, word| ring.0.flip(word) as u32,
        };
        fn zero(&self) -> u32 {
            0
        }
        fn one(&self) -> u32 {
            self.0.one()
        }
        fn add(&self, a: u32, b: u32) -> u32 {
            self.0.add(a, b)
        }
        fn sub(&self, a: u32, b: u32) -> u32 {
            self.0.sub(a, b)
        }
        fn mul(&self, a: u32, b: u32) -> u32 {
            self.0.mul(a, b)
        }
        fn as_bytes(elements: &[u32]) -> Option<&[u8]> {
            Some(bytemuck::cast_slice(elements))
        }
    }
    let product = Convolver::with_ring(Lending(Negated { modulus: 1000, claimed: 1000 })).convolve(&[1], &[1]);
    assert_eq!(product, Err(Error::BrokenLaw { law: "the elements lie in memory as their numbers do" }));
}

#[test]
fn complex_numbers_as_a_ring_keep_their_error_bound() {
    let signal: Vec<_> = normal(&mut rng(3), 900).into_iter().map(|x| Complex::new(x, 1.0 - x)).collect();
    let (mut ring, mut plain) = (Convolver::with_ring(convolve::UnitRoots::<f64>::new()), Convolver::new());
    assert_eq!(ring.convolve(&signal, &signal[1..]), plain.convolve(&signal, &signal[1..]));
    assert_eq!(ring.error_bound(&signal, &signal[1..]), plain.error_bound(&signal, &signal[1..]));
    assert!(ring.error_bound(&signal, &signal[1..]).unwrap() > 0.0);
}
