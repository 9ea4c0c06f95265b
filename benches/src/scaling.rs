//! Time per `n log₂ n`, in nanoseconds.

use convolve::{Convolver, primes};

use crate::peers::modular::P;
use crate::race::{Contender, header, in_turns, ours, size};
use crate::table::{narrow_race, narrow_words, real_race, reals};

fn per_term(seconds: f64, n: usize) -> f64 {
    1e9 * seconds / (n as f64 * (n as f64).log2())
}

/// `benches/plot.py` draws this table.
pub fn powers_of_two() {
    header(&["Job", "Library", "log₂ n", "ns per n log₂ n"]);
    for bits in 4..=24 {
        for (job, times) in
            [("mod 998244353", narrow_race::<P>(1 << bits, false)), ("real f64", real_race(1 << bits, false))]
        {
            for (index, name) in times.names.iter().enumerate() {
                println!("| {job} | {name} | {bits} | {:.3} |", per_term(times.seconds(index), 1 << bits));
            }
        }
    }
}

/// Each cell is time per `n log n`, divided by that at the power of two, from the same rounds.
fn relative<'a, T>(job: &str, lens: &[usize], contender: impl Fn(usize) -> Contender<'a, T>) {
    let times = in_turns(lens.iter().map(|&n| contender(n)).collect());
    let cells = (1..lens.len())
        .map(|index| format!("{:.2}", per_term(times.ratio(index), lens[index]) / per_term(1.0, lens[0])));
    println!("| {job} | {} | {} |", size(lens[0]), cells.collect::<Vec<_>>().join(" | "));
}

pub fn between_powers() {
    let ([a, b], [x, y]) = (&narrow_words(1 << 24, P), &reals(1 << 24));
    let both = |lens: &[usize]| {
        relative("mod 998244353", lens, |n| ours(Convolver::modulo(P).unwrap(), &a[..n], &b[..n]));
        relative("real f64", lens, |n| ours(Convolver::new(), &x[..n], &y[..n]));
    };
    header(&["Job", "n", "n + 1", "1.06n", "1.13n", "1.25n + 1", "1.37n", "1.5n + 1", "1.63n", "1.75n + 1", "2n"]);
    for n in [1 << 10, 1 << 13, 1 << 16, 1 << 19] {
        let (near, past) = (|hundredths: usize| n * hundredths / 100, |quarters: usize| n / 4 * quarters + 1);
        both(&[n, n + 1, near(106), near(113), past(5), near(137), past(6), near(163), past(7), 2 * n]);
    }
    println!();
    header(&["Job", "n", "2^24"]);
    both(&[1 << 16, 1 << 24]);

    println!();
    header(&["Prime, at n = 2^16", "Time against 998244353"]);
    let moduli =
        [P.into(), primes::P167772161, primes::P469762049, primes::P754974721, primes::DILITHIUM, primes::BABY_BEAR];
    let inputs = moduli.map(|modulus| narrow_words(1 << 16, modulus as u32));
    let times = in_turns(
        moduli.iter().zip(&inputs).map(|(&p, [a, b])| ours(Convolver::modulo(p as u32).unwrap(), a, b)).collect(),
    );
    (1..moduli.len()).for_each(|index| println!("| {} | {:.2} |", moduli[index], times.ratio(index)));
}
