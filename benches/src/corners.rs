//! Uses that should take no longer than their neighbours.

use std::hint::black_box;

use convolve::{Convolver, Field, Mod998244353, Plan, Prime, convolve, convolve_mod, poly, primes};
use convolve_tests::inputs::{narrowed, residues, rng};
use convolve_tests::textbook::schoolbook;
use num_bigint::{BigInt, Sign};

use crate::race::{Contender, duration, header, in_brief_turns, size};

const P: u64 = primes::P998244353;

fn row<R, S>(name: &str, mut corner: impl FnMut() -> R, mut neighbour: impl FnMut() -> S) {
    let times = in_brief_turns::<()>(vec![
        Contender::new("neighbour", |_| drop(black_box(neighbour()))),
        Contender::new("corner", |_| drop(black_box(corner()))),
    ]);
    println!("| {name} | {} | {:.2} |", duration(times.seconds(1)), times.ratio(1));
}

fn big_integers(len: usize, limbs: usize) -> Vec<BigInt> {
    let words = residues(&mut rng(len as u64), len * limbs, 1 << 64);
    let sign = |limbs: &[u64]| if limbs[0].is_multiple_of(2) { Sign::Plus } else { Sign::Minus };
    let bytes = |limbs: &[u64]| Vec::from_iter(limbs.iter().flat_map(|limb| limb.to_le_bytes()));
    words.chunks(limbs).map(|limbs| BigInt::from_bytes_le(sign(limbs), &bytes(limbs))).collect()
}

pub fn table() {
    header(&["Job, against its neighbour", "Time", "Times as long"]);
    let words = residues(&mut rng(1), 1 << 20, P.into());
    let narrow = narrowed(&words);
    for n in [1 << 6, 1 << 10, 1 << 16, 1 << 20] {
        let (mut typed, mut plain) =
            (Plan::new(Field::new(), n).unwrap(), Plan::new(Prime::new(P).unwrap(), n).unwrap());
        let (mut x, mut y) = (Vec::from_iter(words[..n].iter().map(|&x| Mod998244353::new(x))), narrow[..n].to_vec());
        row(
            &format!("`Plan` of {} on `ModInt`; on `u32`", size(n)),
            || typed.forward(&mut x),
            || plain.forward(&mut y),
        );
    }

    for (modulus, n) in [(P as u32, 1 << 12), (P as u32, 1 << 16), (P as u32, 1 << 19), (1_000_000_007, 1 << 16)] {
        let ((signal, taps), convolver) =
            (narrow[..2 * n].split_at(n), || Convolver::modulo(modulus).unwrap().with_threads(1));
        let (mut stream, mut whole, mut out) =
            (convolver().into_stream(taps, 1).unwrap(), convolver(), vec![0; 2 * n - 1]);
        let one_by_one = || {
            stream.reset();
            signal.chunks(1).try_for_each(|term| stream.process(term, &mut [0]))
        };
        row(&format!("A stream of {} modulo {modulus}, term by term; one product", size(n)), one_by_one, || {
            whole.convolve_into(signal, taps, &mut out)
        });
    }

    for points in [4, 8, 12] {
        let at = |count: usize| poly::evaluate_mod(&words[..100_000], &words[..count], P);
        row(&format!("`evaluate_mod` of 10^5 terms at {points} points; at 40"), || at(points), || at(40));
    }

    for (lens, limbs) in [
        ([1, 1], [1, 1]),
        ([3, 3], [2, 2]),
        ([8, 8], [20, 20]),
        ([30, 30], [4, 4]),
        ([2, 2], [400, 400]),
        ([1000, 1], [1, 1]),
        ([1000, 3], [4, 4]),
        ([1000, 2], [1, 100]),
        ([100, 4], [300, 1]),
        ([100, 100], [50, 1]),
        ([300, 2], [50, 50]),
    ] {
        let [a, b] = &[0, 1].map(|side| big_integers(lens[side], limbs[side]));
        let double_loop = || {
            let mut sums = vec![BigInt::ZERO; a.len() + b.len() - 1];
            a.iter().enumerate().for_each(|(i, x)| sums[i..].iter_mut().zip(b).for_each(|(sum, y)| *sum += x * y));
            sums
        };
        assert_eq!(convolve(a, b).unwrap(), schoolbook(a, b));
        row(&format!("{lens:?} `BigInt`s of {limbs:?} limbs; a double loop"), || convolve(a, b), double_loop);
    }

    let moduli = Vec::from_iter(primes::search(30, 12).take(20).map(|prime| prime as u32));
    for n in [16, 300, 5000] {
        let in_turn = |count: usize| {
            (0..20).try_for_each(|k| convolve_mod(&narrow[..n], &narrow[n..2 * n], moduli[k % count]).map(drop))
        };
        row(&format!("One-shot calls of {n} terms on 20 moduli; on 4"), || in_turn(20), || in_turn(4));
    }
}
