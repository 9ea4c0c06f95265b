//! Seeded inputs, and closed forms.

use convolve::Complex;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

/// The same numbers for the same seed, on every machine.
pub fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

/// Uniform in `0..modulus`, for a modulus up to 2⁶⁴.
pub fn residues(rng: &mut StdRng, len: usize, modulus: u128) -> Vec<u64> {
    (0..len).map(|_| rng.random_range(0..modulus) as u64).collect()
}

/// The low halves.
pub fn narrowed(values: &[u64]) -> Vec<u32> {
    values.iter().map(|&x| x as u32).collect()
}

/// Normally distributed, with mean 0 and variance 1.
pub fn normal(rng: &mut StdRng, len: usize) -> Vec<f64> {
    normal_complex(rng, len).iter().map(|z| z.re).collect()
}

/// Both parts normally distributed.
pub fn normal_complex(rng: &mut StdRng, len: usize) -> Vec<Complex<f64>> {
    let mut one = || {
        let (radius, turn): (f64, f64) = (rng.random(), rng.random());
        Complex::from_polar((-2.0 * (1.0 - radius).ln()).sqrt(), std::f64::consts::TAU * turn)
    };
    (0..len).map(|_| one()).collect()
}

/// `exp(−2πi·k/n)`
pub fn unit_root(k: usize, n: usize) -> Complex<f64> {
    Complex::cis(-std::f64::consts::TAU * k as f64 / n as f64)
}

/// The product of `n` ones and `m` ones.
pub fn trapezoid(n: usize, m: usize) -> impl Iterator<Item = u64> {
    (0..n + m - 1).map(move |k| (k + 1).min(n).min(m).min(n + m - 1 - k) as u64)
}
