//! Plans that start at other nodes of the tree, against evaluation by Horner's rule.

use convolve::{
    Batch, Complex, Error, Extension, Field, ModInt, Node, Plan, Prime, RootOfUnity, SimdLevel, UnitRoots, primes,
};
use convolve_tests::inputs::{narrowed, residues, rng};
use convolve_tests::textbook::schoolbook_mod;
use proptest::prelude::*;

use crate::rings::Narrow;
use crate::support::*;

fn power(base: u64, exponent: u64, p: u64) -> u64 {
    (0..64)
        .rev()
        .fold(1, |result, bit| mul_mod(mul_mod(result, result, p), if exponent >> bit & 1 == 1 { base } else { 1 }, p))
}

fn reversed(index: usize, len: usize) -> usize {
    index.reverse_bits().unbounded_shr(usize::BITS - len.ilog2())
}

/// The residue modulo `x^len − w`.
fn residue(terms: &[u64], len: usize, w: u64, p: u64) -> Vec<u64> {
    (0..len).map(|k| value_mod(&terms.iter().skip(k).step_by(len).copied().collect::<Vec<_>>(), w, p)).collect()
}

/// `change` applied to each signal along the middle axis of an array.
fn along(data: &[u64], [len, stride]: [usize; 2], change: impl Fn(&[u64]) -> Vec<u64>) -> Vec<u64> {
    let block = |block: &[u64]| {
        let signals: Vec<_> =
            (0..stride).map(|at| change(&block[at..].iter().step_by(stride).copied().collect::<Vec<_>>())).collect();
        (0..signals[0].len() * stride).map(|place| signals[place % stride][place / stride]).collect::<Vec<_>>()
    };
    data.chunks(len * stride).flat_map(block).collect()
}

#[derive(Clone, Copy, Debug)]
struct Case {
    kind: usize,
    bits: u32,
    leaf: usize,
    blocks: usize,
    stride: usize,
    seed: u64,
}

fn check<R: RootOfUnity<Element: Into<u64> + TryFrom<u64>>>(ring: R, p: u64, case: Case) {
    let Case { kind, bits, leaf, blocks, stride, seed } = case;
    let (leaves, element) = (1 << bits, |x: u64| R::Element::try_from(x).ok().unwrap());
    let (len, root, shift) = (leaf * leaves, ring.root_of_log_order(bits).into(), 1 + seed % (p - 1));
    let (node, shift) = [
        (Node::cyclic(), 1),
        (Node::negacyclic(), ring.root_of_log_order(bits + 1).into()),
        (Node::coset(element(shift)), shift),
    ][kind];
    let transform = |data: &[u64], order: &dyn Fn(usize) -> usize| {
        let points: Vec<_> = (0..leaves).map(|k| mul_mod(shift, power(root, order(k) as u64, p), p)).collect();
        along(data, [len, stride], |signal| points.iter().flat_map(|&point| residue(signal, leaf, point, p)).collect())
    };
    let [a, b] = [seed, !seed].map(|seed| residues(&mut rng(seed), blocks * len * stride, p.into()));
    let (sorted, unsorted) = (transform(&a, &|k| k), transform(&a, &|k| reversed(k, leaves)));
    let first = |data: &[u64]| data.iter().step_by(stride).take(len).copied().collect::<Vec<_>>();
    let product = residue(&schoolbook_mod(&first(&a), &first(&b), p.into()), len, power(shift, leaves as u64, p), p);
    for level in SimdLevel::available() {
        let batch = Batch::new(&[blocks, len, stride], &[1]).unwrap().with_simd(level);
        let mut plan = Plan::batched_at(ring.clone(), node.with_leaves(leaf), &batch).unwrap();
        let [mut x, mut y] = [&a, &b].map(|data| mapped(data, element));
        if leaf == 1 {
            plan.forward(&mut x).unwrap();
            assert_eq!(mapped(&x, Into::<u64>::into), sorted);
            plan.inverse(&mut x).unwrap();
        }
        plan.forward_unsorted(&mut x).unwrap();
        assert_eq!(mapped(&x, Into::<u64>::into), unsorted);
        plan.forward_unsorted(&mut y).unwrap();
        let mut sum = x.clone();
        plan.multiply_accumulate(&mut sum, &x, &y).unwrap();
        plan.multiply_pointwise(&mut y, &x).unwrap();
        plan.inverse_unsorted(&mut y).unwrap();
        assert_eq!(first(&mapped(&y, Into::into)), product);
        plan.inverse_unsorted(&mut sum).unwrap();
        assert!((0..a.len()).all(|k| sum[k].into() == value_mod(&[a[k], y[k].into()], 1, p)));
        plan.inverse_unsorted(&mut x).unwrap();
        assert_eq!(mapped(&x, Into::<u64>::into), a);
    }
}

fn check_every_ring(case: Case) {
    for p in [P, primes::BABY_BEAR, primes::search(32, 12).next().unwrap()] {
        check(Prime::<u32>::new(p).unwrap(), p, case);
    }
    for p in [50, 62, 64].map(|bits| primes::search(bits, 12).next().unwrap()).into_iter().chain([primes::GOLDILOCKS]) {
        check(Prime::<u64>::new(p).unwrap(), p, case);
    }
    check(Narrow::with_roots(12), Narrow::MODULUS, case);
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn single_signals_with_leaves(kind in 0..3_usize, bits in 1..9_u32, leaf in 1..=4_usize, blocks in 1..3_usize, seed: u64) {
        check_every_ring(Case { kind, bits, leaf, blocks, stride: 1, seed });
    }

    #[test]
    fn batches(kind in 0..3_usize, bits in 0..7_u32, blocks in 1..3_usize, stride in 1..40_usize, seed: u64) {
        check_every_ring(Case { kind, bits, leaf: 1, blocks, stride, seed });
    }

    #[test]
    fn extensions(bits in 0..6_u32, added in 0..4_u32, blocks in 1..3_usize, stride in prop_oneof![Just(1), 1..40_usize], seed: u64) {
        let (ring, len, long, shift) = (Prime::<u32>::new(P).unwrap(), 1 << bits, 1_usize << (bits + added), 1 + seed % (P - 1));
        let coefficients = residues(&mut rng(seed), blocks * len * stride, P.into());
        let values = |count: usize, shift: u64, order: &dyn Fn(usize) -> usize| {
            let point = |k| mul_mod(shift, power(3, (P - 1) / count as u64 * order(k) as u64, P), P);
            narrowed(&along(&coefficients, [len, stride], |signal| (0..count).map(|k| value_mod(signal, point(k), P)).collect()))
        };
        let batch = Batch::new(&[blocks, len, stride], &[1]).unwrap();
        let (mut extension, mut out) = (Extension::new(ring, &batch, 1 << added, shift as u32).unwrap(), vec![7; blocks * long * stride]);
        extension.extend(&values(len, 1, &|k| k), &mut out).unwrap();
        assert_eq!(out, values(long, shift, &|k| k));
        extension.extend_unsorted(&values(len, 1, &|k| k), &mut out).unwrap();
        assert_eq!(out, values(long, shift, &|k| reversed(k, long)));
    }
}

#[test]
fn long_and_wide_ones() {
    for (bits, leaf, stride) in [(11, 1, 1), (9, 3, 1), (8, 1, 3), (3, 1, 9000)] {
        check(Prime::<u32>::new(P).unwrap(), P, Case { kind: 2, bits, leaf, blocks: 2, stride, seed: 5 });
    }
}

/// Equations 4.12 and 4.14 of FIPS 203.
#[test]
fn the_transform_of_ml_kem() {
    let (q, [f, g]) = (3329, [1, 2].map(|seed| residues(&mut rng(seed), 256, 3329)));
    let gamma = |i| power(17, 2 * reversed(i, 128) as u64 + 1, q);
    let [f_hat, g_hat] = [&f, &g].map(|f| (0..128).flat_map(|i| residue(f, 2, gamma(i), q)).collect::<Vec<_>>());
    let base_case =
        |i: usize| residue(&schoolbook_mod(&f_hat[2 * i..][..2], &g_hat[2 * i..][..2], q.into()), 2, gamma(i), q);

    let mut plan =
        Plan::at(Prime::with_root(primes::KYBER, 17, 256).unwrap(), Node::negacyclic().with_leaves(2), 256).unwrap();
    let mut found = narrowed(&f);
    plan.forward_unsorted(&mut found).unwrap();
    assert_eq!(found, narrowed(&f_hat));
    plan.multiply_pointwise(&mut found, &narrowed(&g_hat)).unwrap();
    assert_eq!(found, narrowed(&(0..128).flat_map(base_case).collect::<Vec<_>>()));
    plan.inverse_unsorted(&mut found).unwrap();
    assert_eq!(found, narrowed(&residue(&schoolbook_mod(&f, &g, q.into()), 256, q - 1, q)));
}

/// Section 7.5 of FIPS 204.
#[test]
fn the_transform_of_ml_dsa() {
    let (q, w) = (8_380_417, residues(&mut rng(1), 256, 8_380_417));
    let w_hat: Vec<_> = (0..256).map(|i| value_mod(&w, power(1753, 2 * reversed(i, 256) as u64 + 1, q), q)).collect();

    let mut plan = Plan::at(Prime::with_root(primes::DILITHIUM, 1753, 512).unwrap(), Node::negacyclic(), 256).unwrap();
    let mut found = narrowed(&w);
    plan.forward_unsorted(&mut found).unwrap();
    assert_eq!(found, narrowed(&w_hat));
    plan.inverse_unsorted(&mut found).unwrap();
    assert_eq!(found, narrowed(&w));
}

#[test]
fn other_elements_on_a_coset() {
    let mut x = [0, 1, 0, 0].map(ModInt::<17>::new);
    Plan::at(Field::new(), Node::coset(ModInt::new(2)), 4).unwrap().forward(&mut x).unwrap();
    assert_eq!(x.map(ModInt::value), [2, 9, 15, 8]);

    let (mut plan, mut x) = (Plan::at(UnitRoots::<f64>::new(), Node::coset(2.0.into()), 2).unwrap(), [Complex::ONE; 2]);
    plan.forward(&mut x).unwrap();
    assert_eq!(x, [3.0, -1.0].map(Complex::from));
    plan.inverse(&mut x).unwrap();
    assert_eq!(x, [Complex::ONE; 2]);
}

#[test]
fn nodes_that_do_not_suit_are_errors() {
    let (ring, two) = (Prime::<u32>::new(17).unwrap(), Node::cyclic().with_leaves(2));
    let error = |node, len| Plan::at(ring, node, len).unwrap_err();
    assert_eq!(error(Node::negacyclic(), 16), Error::NoRoot { order: 32 });
    assert_eq!(error(Node::cyclic(), 0), Error::NotPowerOfTwo { len: 0 });
    assert!(matches!(error(Node::coset(34), 4), Error::Undefined { .. }));
    for (leaf, len) in [(0, 4), (8, 16), (2, 2), (2, 12), (3, 8)] {
        assert!(error(Node::cyclic().with_leaves(leaf), len).to_string().contains("lea"));
    }
    assert!(Plan::at(ring, two, 4).unwrap().forward(&mut [0; 4]).unwrap_err().to_string().contains("unsorted"));
    assert!(Plan::batched_at(ring, two, &Batch::new(&[4, 4], &[0]).unwrap()).unwrap_err().to_string().contains("axis"));

    let extension = |axes: &[usize], factor| Extension::new(ring, &Batch::new(&[4, 2], axes).unwrap(), factor, 3);
    assert_eq!(extension(&[0], 3).unwrap_err(), Error::NotPowerOfTwo { len: 3 });
    assert_eq!(extension(&[0], 8).unwrap_err(), Error::NoRoot { order: 32 });
    assert!(matches!(extension(&[0, 1], 2), Err(Error::Unsupported { .. })));
    assert_eq!(
        extension(&[0], 2).unwrap().extend(&[0; 8], &mut [0; 8]),
        Err(Error::LengthMismatch { expected: 16, found: 8 })
    );
}

/// The values of the polynomial `x` at a node are its last twiddles, each of which is rounded once.
#[test]
fn complex_nodes_round_each_twiddle_once() {
    let len = 1024;
    for (level, sign) in SimdLevel::available().flat_map(|level| [(level, -1.0), (level, 1.0)]) {
        let roots = if sign < 0.0 { UnitRoots::new() } else { UnitRoots::counterclockwise() };
        let shifts = [Complex::new(0.6_f32, 0.8), Complex::new(1.01, 0.02), Complex::new(-0.3, 0.94)];
        let cosets = shifts.map(|shift| (Node::coset(shift), Complex::new(f64::from(shift.re), shift.im.into())));
        for (node, shift) in
            cosets.into_iter().chain([(Node::negacyclic(), Complex::cis(sign * std::f64::consts::PI / len as f64))])
        {
            let mut values = vec![Complex::ZERO; len];
            values[1] = Complex::ONE;
            Plan::batched_at(roots, node, &Batch::new(&[len], &[0]).unwrap().with_simd(level))
                .unwrap()
                .forward(&mut values)
                .unwrap();
            for (k, value) in values.iter().enumerate() {
                let point = shift * Complex::cis(sign * std::f64::consts::TAU * k as f64 / len as f64);
                assert!((Complex::new(value.re.into(), f64::from(value.im)) - point).norm() < 6e-8, "{k}: {value}");
            }
        }
    }
}

#[test]
fn complex_leaves_multiply_on_a_coset() {
    let (shift, len) = (Complex::new(0.62, 0.79), 768);
    let [a, b] = [1, 2].map(|seed| convolve_tests::inputs::normal_complex(&mut rng(seed), len));
    let full = convolve_tests::textbook::schoolbook(&a, &b);
    for level in SimdLevel::available() {
        for (roots, leaf) in [(UnitRoots::new(), 3), (UnitRoots::counterclockwise(), 3)] {
            let batch = Batch::new(&[len], &[0]).unwrap().with_simd(level);
            let (mut plan, mut x, mut y) =
                (Plan::batched_at(roots, Node::coset(shift).with_leaves(leaf), &batch).unwrap(), a.clone(), b.clone());
            plan.forward_unsorted(&mut x).unwrap();
            plan.forward_unsorted(&mut y).unwrap();
            plan.multiply_pointwise(&mut x, &y).unwrap();
            plan.inverse_unsorted(&mut x).unwrap();
            let expected =
                |k: usize| full[k] + shift.powu((len / leaf) as u32) * full.get(k + len).copied().unwrap_or_default();
            assert!(x.iter().enumerate().all(|(k, found)| (found - expected(k)).norm() < 1e-10));
        }
    }
}
