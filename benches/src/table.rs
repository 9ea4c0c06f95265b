//! Sequences and single transforms against their peers.

use convolve::{Complex, Convolver, Dft, Float, Mode, RealDft, multiply_limbs_into, primes};
use convolve_tests::inputs::{narrowed, normal, normal_complex, residues, rng};
use ndarray::ArrayView2;

#[cfg(feature = "c-peers")]
use crate::peers::c;
use crate::peers::modular::P;
use crate::peers::{double_loop, float, ipp, modular, scipy};
use crate::race::{Contender, Times, Value, header, ours, race, size};

/// Up to this length the double loop races too, and the textbook versions from it on.
const SMALL: usize = 256;

const WIDEST: u64 = u64::MAX - 58;
const MERSENNE: u64 = (1 << 61) - 1;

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

fn wide_race<const MODULUS: u64>(n: usize) -> Times {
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
    ipp::start();
    let others = n.is_power_of_two().then(|| float::phastft(signal)).into_iter().chain(ipp::complex_dft(signal));
    let contenders = [ours, float::rustfft(signal), float::zaft(signal)].into_iter().chain(others);
    #[cfg(feature = "c-peers")]
    let contenders = contenders.chain(c::fftw_complex(signal));
    race(Vec::from_iter(contenders))
}

fn real_dft_race(n: usize) -> Times {
    let signal: &Vec<f32> = &normal(&mut rng(1), n).into_iter().map(|x| x as f32).collect();
    let (mut dft, mut spectrum) = (RealDft::new(n).unwrap(), vec![Complex::ZERO; n / 2 + 1]);
    let ours = Contender::new("convolve", move |show| {
        dft.forward(signal, &mut spectrum).unwrap();
        show(&spectrum);
    });
    ipp::start();
    race([ours, float::realfft_dft(signal)].into_iter().chain(ipp::real_dft(signal)).collect())
}

fn rows(job: &str, sizes: &[usize], race: impl Fn(usize) -> Times) {
    sizes.iter().for_each(|&n| race(n).row(job, &size(n)));
}

const SIZES: [usize; 7] = [1 << 9, 1 << 13, 1 << 16, 90_001, 1 << 19, (1 << 19) + 1, 1 << 22];
const LONG: [usize; 2] = [1 << 16, 1 << 19];

pub fn modular() {
    Times::header();
    rows("mod 998244353", &SIZES, |n| narrow_race::<P>(n, true));
}

pub fn wide() {
    Times::header();
    rows("mod 1e9+7", &LONG, |n| narrow_race::<1_000_000_007>(n, true));
    rows("mod 2^64 − 59", &LONG, wide_race::<WIDEST>);
    rows("mod 2^61 − 1", &LONG, wide_race::<MERSENNE>);
    rows("mod 2", &[1 << 10, 1 << 14, 100_000, 1 << 20], |n| narrow_race::<2>(n, true));
    rows("mod 257", &[100_000], |n| narrow_race::<257>(n, true));
}

/// Exact products that are direct sums, or nearly.
pub fn taps() {
    header(&["Times faster than FLINT", "10000 by 8", "10000 by 20", "100 by 100"]);
    for (name, modulus) in
        [("998244353", P.into()), ("1e9+7", 1_000_000_007), ("2^61 − 1", MERSENNE), ("2^64 − 59", WIDEST)]
    {
        let cells = [(10_000, 8), (10_000, 20), (100, 100)].map(|(n, m)| {
            let [a, b] = &[(1, n), (2, m)].map(|(seed, len)| residues(&mut rng(seed), len, modulus.into()));
            let contenders = [ours(Convolver::modulo(modulus).unwrap(), a, b)];
            #[cfg(feature = "c-peers")]
            let contenders = contenders.into_iter().chain([c::flint_mod(a, b, modulus)]);
            format!("{:.2}", race(Vec::from_iter(contenders)).least_ratio())
        });
        println!("| mod {name} | {} |", cells.join(" | "));
    }
}

pub fn limbs() {
    Times::header();
    rows("64-bit limbs", &LONG, limbs_race);
}

pub fn real() {
    Times::header();
    rows("real f64", &SIZES, |n| real_race(n, true));
}

fn filter_race<F: Float + convolve::Element + Value>(n: usize, m: usize) -> Times {
    let [a, b] = &[(1, n), (2, m)]
        .map(|(seed, len)| Vec::from_iter(normal(&mut rng(seed), len).into_iter().filter_map(F::from)));
    race([ours(Convolver::new(), a, b)].into_iter().chain(ipp::signals(a, b)).collect())
}

/// Signals by a few taps, and by many.
pub fn filters() {
    ipp::start();
    header(&["Times faster than IPP", "f32", "f64"]);
    for (n, m) in [
        (100, 3),
        (100, 15),
        (100, 63),
        (1000, 3),
        (1000, 7),
        (1000, 63),
        (48_000, 3),
        (48_000, 31),
        (1000, 100),
        (48_000, 255),
        (480_000, 4096),
    ] {
        let [single, double] = [filter_race::<f32>(n, m), filter_race::<f64>(n, m)].map(|times| times.least_ratio());
        println!("| {n} by {m} | {single:.2} | {double:.2} |");
    }
}

pub fn scipy() {
    Times::header();
    let signal = &normal(&mut rng(1), 1 << 22);
    for m in [31, 1000] {
        let taps = &normal(&mut rng(2), m);
        let contenders = [ours(Convolver::new(), signal, taps)].into_iter().chain(scipy::scipy(signal, taps, 1));
        race(contenders.collect()).row("real f64", &format!("2^22 by {m}"));
    }
    let (taps, mut convolver) = (&normal(&mut rng(2), 65 * 65), Convolver::new().with_threads(1));
    let (image, kernel) =
        (ArrayView2::from_shape((2048, 2048), signal).unwrap(), ArrayView2::from_shape((65, 65), taps).unwrap());
    let ours = Contender::new("convolve", move |show| {
        show(convolver.convolve_nd(&image, &kernel).unwrap().as_slice().unwrap())
    });
    race([ours].into_iter().chain(scipy::scipy(signal, taps, 2)).collect()).row("real f64", "2048² by 65²");
}

pub fn dft() {
    Times::header();
    rows("complex DFT, f64", &[1 << 10, 1 << 14, 1 << 17, 1 << 20, 360, 1000, 1920, 44_100, 1_000_000], dft_race);
    rows("complex DFT, f64", &[7, 12, 24, 30, 47, 100, 125, 704, 2310, 13_000], dft_race);
    rows("real DFT, f32", &[30, 64, 100, 480, 1 << 10, 48_000], real_dft_race);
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
        rows(&format!("negacyclic, {bits}-bit prime"), &[1 << 10, 1 << 13, 1 << 16], |n| negacyclic_race(bits, n));
    }
}

pub fn small() {
    let sizes = [1, 2, 4, 8, 16, 32, 64, 128, 256];
    let columns: Vec<String> = ["Times faster at n =".into()].into_iter().chain(sizes.map(size)).collect();
    header(&columns.iter().map(String::as_str).collect::<Vec<_>>());
    let row = |job: &str, race: &dyn Fn(usize) -> Times| {
        let cells = sizes.map(|n| race(n).against_fastest());
        println!("| {job} | {} |", cells.join(" | "));
    };
    row("mod 998244353", &|n| narrow_race::<P>(n, true));
    row("mod 1e9+7", &|n| narrow_race::<1_000_000_007>(n, true));
    row("mod 2^64 − 59", &wide_race::<WIDEST>);
    row("64-bit limbs", &limbs_race);
    row("real f64", &|n| real_race(n, true));
    row("complex DFT", &dft_race);
}
