//! What a user's ring costs beside the built-in prime, and a plan at another node beside the root.

use convolve::{Batch, Convolver, Node, Plan, Prime, RootOfUnity, primes};

use crate::peers::modular::P;
use crate::race::{Contender, duration, header, in_turns, ours, size};
use crate::table::narrow_words;

/// Residues times 2³², in plain Rust. Its root has order `2^two_adicity`, up to 2²³.
#[derive(Clone, Copy)]
pub struct Montgomery<const PREPARED: bool> {
    pub two_adicity: u32,
}

fn encode(x: u32) -> u32 {
    ((u64::from(x) << 32) % u64::from(P)) as u32
}

fn reduce_once(x: u32) -> u32 {
    if x >= P { x - P } else { x }
}

impl<const PREPARED: bool> RootOfUnity for Montgomery<PREPARED> {
    type Element = u32;
    const VECTORIZES: bool = true;

    fn zero(&self) -> u32 {
        0
    }
    fn one(&self) -> u32 {
        encode(1)
    }
    fn half(&self) -> u32 {
        encode(P / 2 + 1)
    }
    fn add(&self, a: u32, b: u32) -> u32 {
        reduce_once(a + b)
    }
    fn sub(&self, a: u32, b: u32) -> u32 {
        if a >= b { a - b } else { a + P - b }
    }
    fn mul(&self, a: u32, b: u32) -> u32 {
        self.with_quotient(a, b, a.wrapping_mul(b).wrapping_mul(P - 2))
    }
    fn two_adicity(&self) -> u32 {
        self.two_adicity
    }
    fn root(&self) -> u32 {
        (self.two_adicity..23).fold(encode(15_311_432), |root, _| self.mul(root, root))
    }
    fn prepare_twiddle(&self, w: u32) -> u32 {
        if PREPARED { w.wrapping_mul(P - 2) } else { w }
    }
    fn mul_prepared(&self, a: u32, w: u32, prepared: u32) -> u32 {
        if PREPARED { self.with_quotient(a, w, a.wrapping_mul(prepared)) } else { self.mul(a, w) }
    }
}

impl<const PREPARED: bool> Montgomery<PREPARED> {
    fn with_quotient(&self, a: u32, b: u32, quotient: u32) -> u32 {
        reduce_once(((u64::from(a) * u64::from(b) + u64::from(quotient) * u64::from(P)) >> 32) as u32)
    }
}

pub fn table() {
    let ring = |two_adicity| Convolver::with_ring(Montgomery::<false> { two_adicity });
    header(&["A ring in plain Rust, n = 2^16", "Speed over that of the built-in prime"]);
    let [a, b] = &narrow_words(1 << 16, P);
    let prepared = Convolver::with_ring(Montgomery::<true> { two_adicity: 23 });
    let rings = [Convolver::modulo(P).unwrap(), ring(23), prepared, ring(23).with_simd(convolve::SimdLevel::Portable)];
    let times = in_turns(rings.map(|convolver| ours(convolver, a, b)).into());
    for (name, index) in ["Montgomery's products", "With prepared twiddles", "Held to `portable`"].into_iter().zip(1..)
    {
        println!("| {name} | {:.2} |", 1.0 / times.ratio(index));
    }

    println!();
    header(&["Order of the root", "n", "Times the cost with roots enough"]);
    let sixty_four_times = [1, 2, 3, 4, 5, 6, 8, 12].map(|two_adicity| (two_adicity, 64 << two_adicity));
    for (two_adicity, n) in sixty_four_times.into_iter().chain([(6, 1 << 16)]) {
        let [a, b] = &narrow_words(n, P);
        let times = in_turns(vec![ours(ring(23), a, b), ours(ring(two_adicity), a, b)]);
        println!("| {} | {} | {:.2} |", 1 << two_adicity, size(n), times.ratio(1));
    }
}

pub fn nodes() {
    header(&["Forward transform, unsorted", "Ours", "Times the cyclic one"]);
    for (name, prime, node, shape) in [
        ("ML-KEM", primes::KYBER, Node::negacyclic().with_leaves(2), [256, 1]),
        ("ML-DSA", primes::DILITHIUM, Node::negacyclic(), [256, 1]),
        ("BabyBear, 2^16 on a coset", primes::BABY_BEAR, Node::coset(31), [1 << 16, 1]),
        ("BabyBear, 64 columns of 2^14 on a coset", primes::BABY_BEAR, Node::coset(31), [1 << 14, 64]),
    ] {
        let (prime, batch) = (Prime::<u32>::new(prime).unwrap(), Batch::new(&shape, &[0]).unwrap().with_threads(1));
        let contenders = [Plan::batched(prime, &batch), Plan::batched_at(prime, node, &batch)].map(|plan| {
            let (mut plan, [mut data, _]) = (plan.unwrap(), narrow_words(shape[0] * shape[1], 3329));
            Contender::<u32>::new("convolve", move |_| plan.forward_unsorted(&mut data).unwrap())
        });
        let times = in_turns(contenders.into());
        println!("| {name} | {} | {:.2} |", duration(times.seconds(1)), times.ratio(1));
    }
}
