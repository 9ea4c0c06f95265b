//! Whether `Method::Auto` chooses well.

use convolve::{Convolver, Method};
use convolve_tests::inputs::{normal, residues, rng};

use crate::peers::modular::P;
use crate::race::{header, in_brief_turns, ours};

/// Around the lengths at which transforms overtake direct sums.
fn shapes() -> impl Iterator<Item = (usize, usize)> {
    let long = [1000, 20_000].into_iter().flat_map(|n| [12, 24, 40, 64, 100, 160].map(|m| (n, m)));
    [40, 64, 100, 160, 256].map(|n| (n, n)).into_iter().chain(long)
}

fn row<T: Clone + Default>(name: &str, convolver: impl Fn() -> Convolver<T>, values: impl Fn(u64, usize) -> Vec<T>) {
    let loss = |(n, m)| {
        let (a, b) = (&values(1, n), &values(2, m));
        let methods = [Method::Auto, Method::Direct, Method::Transform];
        let times = in_brief_turns(methods.map(|method| ours(convolver().with_method(method), a, b)).into());
        (1.0 / times.least_ratio(), n, m)
    };
    let losses: Vec<_> = shapes().map(loss).collect();
    let close = losses.iter().filter(|(loss, ..)| *loss <= 1.15).count();
    let (worst, n, m) = losses.iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    println!("| {name} | {close} of {} | {worst:.2}, at {n} by {m} |", losses.len());
}

pub fn grid() {
    header(&["Elements", "Shapes within 15% of the best forced method", "Worst"]);
    let words = |modulus: u64| move |seed, len| residues(&mut rng(seed), len, modulus.into());
    for (name, modulus) in [("mod 998244353", P), ("mod 1e9+7", 1_000_000_007)] {
        let values = |seed, len| words(modulus.into())(seed, len).into_iter().map(|x| x as u32).collect();
        row(name, || Convolver::modulo(modulus).unwrap(), values);
    }
    row("mod 2^64 − 59", || Convolver::modulo(u64::MAX - 58).unwrap(), words(u64::MAX - 58));
    row("i64 of 20 bits", Convolver::new, |seed, len| {
        words(1 << 20)(seed, len).into_iter().map(|x| x as i64).collect()
    });
    row("f32", Convolver::new, |seed, len| normal(&mut rng(seed), len).into_iter().map(|x| x as f32).collect());
    row("f64", Convolver::new, |seed, len| normal(&mut rng(seed), len));
}
