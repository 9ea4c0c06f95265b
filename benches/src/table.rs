//! The table of targets.

use convolve::{Convolver, Dft, Mode, SimdLevel, multiply_limbs_into, primes};
use convolve_tests::inputs::{narrowed, normal, normal_complex, residues, rng};
use ndarray::ArrayView2;

#[cfg(feature = "c-peers")]
use crate::peers::c;
use crate::peers::modular::P;
use crate::peers::{double_loop, float, modular, scipy};
use crate::race::{Contender, Times, ours, race, size};

/// Up to this length the double loop races too, and the textbook versions from it on.
const SMALL: usize = 256;

/// The targets hold for AVX-512. Below it, the aim is to be level.
fn report(times: &Times, job: &str, size: &str, target: f64) {
    times.row(job, size, if SimdLevel::detect() == SimdLevel::Avx512 { target } else { 1.0 });
}

pub fn words(n: usize, modulus: u128) -> [Vec<u64>; 2] {
    [1, 2].map(|seed| residues(&mut rng(seed), n, modulus))
}

pub fn narrow_words(n: usize, modulus: u32) -> [Vec<u32>; 2] {
    words(n, modulus.into()).map(|values| narrowed(&values))
}

pub fn reals(n: usize) -> [Vec<f64>; 2] {
    [1, 2].map(|seed| normal(&mut rng(seed), n))
}

/// `MODULUS` is a constant so that the double loop need not divide.
pub fn narrow_race<const MODULUS: u32>(n: usize, slow_peers: bool) -> Times {
    let [a, b] = &narrow_words(n, MODULUS);
    let mut contenders = vec![ours(Convolver::modulo(MODULUS).unwrap(), a, b)];
    if MODULUS == P {
        contenders.extend(modular::tfhe_linear(a, b));
        contenders.extend((slow_peers && n <= 1 << 22).then(|| modular::atcoder(a, b)));
        contenders.extend((slow_peers && (SMALL..1 << 20).contains(&n)).then(|| modular::textbook(a, b)));
    }
    let add_product = |sum, x, y| ((u64::from(sum) + u64::from(x) * u64::from(y)) % u64::from(MODULUS)) as u32;
    contenders.extend((n <= SMALL).then(|| double_loop(a, b, add_product)));
    #[cfg(feature = "c-peers")]
    contenders.push(c::flint_narrow(a, b, MODULUS));
    race(contenders)
}

fn wide_race(n: usize) -> Times {
    const MODULUS: u64 = u64::MAX - 58;
    let [a, b] = &words(n, MODULUS.into());
    let mut contenders = vec![ours(Convolver::modulo(MODULUS).unwrap(), a, b)];
    let add_product = |sum, x, y| ((u128::from(sum) + u128::from(x) * u128::from(y)) % u128::from(MODULUS)) as u64;
    contenders.extend((n <= SMALL).then(|| double_loop(a, b, add_product)));
    #[cfg(feature = "c-peers")]
    contenders.push(c::flint_mod(a, b, MODULUS));
    race(contenders)
}

fn limbs_race(n: usize) -> Times {
    let [a, b] = &words(n, 1 << 64);
    // It takes its threads from the pool that it is called in.
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let mut out = vec![0; 2 * n];
        let contenders = [Contender::new("convolve", move |show| {
            multiply_limbs_into(a, b, &mut out).unwrap();
            show(&out);
        })];
        #[cfg(feature = "c-peers")]
        let contenders = contenders.into_iter().chain(c::limbs(a, b));
        race(Vec::from_iter(contenders))
    })
}

pub fn real_race(n: usize, slow_peers: bool) -> Times {
    let [a, b] = &reals(n);
    let mut contenders = vec![ours(Convolver::new(), a, b), float::tfhe(a, b, true), float::realfft(a, b)];
    contenders.extend((slow_peers && (SMALL..1 << 20).contains(&n)).then(|| float::textbook(a, b)));
    contenders.extend((n <= SMALL).then(|| double_loop(a, b, |sum, x, y| sum + x * y)));
    #[cfg(feature = "c-peers")]
    contenders.extend(slow_peers.then(|| c::fftw_real(a, b)));
    race(contenders)
}

fn dft_race(n: usize) -> Times {
    let (signal, mut dft) = (&normal_complex(&mut rng(1), n), Dft::new(n).unwrap());
    let ours = float::in_place("convolve", signal, move |data| dft.forward(data).unwrap());
    let contenders = [ours, float::rustfft(signal), float::phastft(signal)];
    #[cfg(feature = "c-peers")]
    let contenders = contenders.into_iter().chain(c::fftw_complex(signal));
    race(Vec::from_iter(contenders))
}

fn rows(job: &str, targets: &[(usize, f64)], race: impl Fn(usize) -> Times) {
    for &(n, target) in targets {
        report(&race(n), job, &size(n), target);
    }
}

pub fn modular() {
    Times::header();
    let targets = [
        (1 << 9, 1.3),
        (1 << 13, 1.3),
        (1 << 16, 1.3),
        (90_001, 1.3),
        (1 << 19, 2.0),
        ((1 << 19) + 1, 3.0),
        (1 << 22, 3.0),
    ];
    rows("mod 998244353", &targets, |n| narrow_race::<P>(n, true));
}

pub fn wide() {
    Times::header();
    let targets = [(1 << 16, 2.5), (1 << 19, 2.5)];
    rows("mod 1e9+7", &targets, |n| narrow_race::<1_000_000_007>(n, true));
    rows("mod 2^64 − 59", &targets, wide_race);
}

pub fn limbs() {
    Times::header();
    rows("64-bit limbs", &[(1 << 16, 2.0), (1 << 19, 2.0)], limbs_race);
}

pub fn real() {
    Times::header();
    let targets = [
        (1 << 9, 2.0),
        (1 << 13, 2.0),
        (1 << 16, 2.0),
        (90_001, 2.0),
        (1 << 19, 2.0),
        ((1 << 19) + 1, 2.5),
        (1 << 22, 2.0),
    ];
    rows("real f64", &targets, |n| real_race(n, true));
}

pub fn scipy() {
    Times::header();
    let signal = &normal(&mut rng(1), 1 << 22);
    for m in [31, 1000] {
        let taps = &normal(&mut rng(2), m);
        let contenders = [ours(Convolver::new(), signal, taps)].into_iter().chain(scipy::scipy(signal, taps, 1));
        report(&race(contenders.collect()), "real f64", &format!("2^22 by {m}"), 5.0);
    }
    let (taps, mut convolver) = (&normal(&mut rng(2), 65 * 65), Convolver::new().with_threads(1));
    let (image, kernel) =
        (ArrayView2::from_shape((2048, 2048), signal).unwrap(), ArrayView2::from_shape((65, 65), taps).unwrap());
    let ours = Contender::new("convolve", move |show| {
        show(convolver.convolve_nd(&image, &kernel).unwrap().as_slice().unwrap())
    });
    report(&race([ours].into_iter().chain(scipy::scipy(signal, taps, 2)).collect()), "real f64", "2048² by 65²", 3.0);
}

pub fn dft() {
    Times::header();
    rows("complex DFT", &[10, 14, 17, 20].map(|bits| (1 << bits, 1.2)), dft_race);
}

fn negacyclic_race(bits: u32, n: usize) -> Times {
    let prime = primes::search(bits, 17).next().unwrap();
    if let Ok(prime) = u32::try_from(prime) {
        let ([a, b], convolver) = (&narrow_words(n, prime), Convolver::modulo(prime).unwrap());
        return race(vec![
            ours(convolver.with_mode(Mode::Negacyclic(n)), a, b),
            modular::tfhe32(a, b, prime, n).unwrap(),
        ]);
    }
    let ([a, b], convolver) = (&words(n, prime.into()), Convolver::modulo(prime).unwrap());
    race(vec![ours(convolver.with_mode(Mode::Negacyclic(n)), a, b), modular::tfhe64(a, b, prime, n).unwrap()])
}

pub fn negacyclic() {
    Times::header();
    for bits in [30, 50, 62] {
        rows(&format!("negacyclic, {bits}-bit prime"), &[10, 13, 16].map(|log| (1 << log, 1.2)), |n| {
            negacyclic_race(bits, n)
        });
    }
}

pub fn small() {
    let sizes = [1, 2, 4, 8, 16, 32, 64, 128, 256];
    let columns: Vec<String> = ["Times faster at n =".into()].into_iter().chain(sizes.map(size)).collect();
    crate::race::header(&columns.iter().map(String::as_str).collect::<Vec<_>>());
    let row = |job: &str, race: &dyn Fn(usize) -> Times| {
        let cells = sizes.map(|n| race(n).against_fastest());
        println!("| {job} | {} |", cells.join(" | "));
    };
    row("mod 998244353", &|n| narrow_race::<P>(n, true));
    row("mod 1e9+7", &|n| narrow_race::<1_000_000_007>(n, true));
    row("mod 2^64 − 59", &wide_race);
    row("64-bit limbs", &limbs_race);
    row("real f64", &|n| real_race(n, true));
    row("complex DFT", &dft_race);
}
