//! Division, series, evaluation and interpolation.

use convolve::poly::*;
use convolve_tests::inputs::{residues, rng};

use crate::peers::Task;
use crate::peers::modular::P;
use crate::race::{Contender, header, race};

impl Task {
    /// A series or a dividend, and distinct points that are also a divisor.
    fn inputs(self, n: usize, prime: u64) -> [Vec<u64>; 2] {
        let mut series = residues(&mut rng(1), if self == Self::Divide { 2 * n } else { n }, prime.into());
        series[0] = u64::from(self != Self::Exp);
        [series, (1..=n as u128).map(|k| (k * u128::from(prime / 7 * 3) % u128::from(prime)) as u64).collect()]
    }

    fn race(self, n: usize, prime: u64) -> f64 {
        let inputs @ [a, b] = &self.inputs(n, prime);
        let factors: Vec<_> = b.iter().map(|root| [prime - root, 1]).collect();
        let ours = Contender::new("convolve", move |show| {
            let result = match self {
                Self::Inverse => inverse_mod(a, n, prime),
                Self::Log => log_mod(a, n, prime),
                Self::Exp => exp_mod(a, n, prime),
                Self::Sqrt => sqrt_mod(a, n, prime),
                Self::Power => power_mod(a, Self::EXPONENT, n, prime),
                Self::Divide => divide_mod(a, b, prime).map(|(quotient, remainder)| [quotient, remainder].concat()),
                Self::Product => product_mod(&factors, prime),
                Self::Evaluate => evaluate_mod(a, b, prime),
                Self::Interpolate => interpolate_mod(b, a, prime),
            };
            show(&result.unwrap());
        });
        let (contenders, _) = ([ours], inputs);
        #[cfg(feature = "c-peers")]
        let contenders = contenders.into_iter().chain([crate::peers::flint::polynomial(self, inputs, prime)]);
        race(Vec::from_iter(contenders)).least_ratio()
    }
}

pub fn table() {
    use Task::*;
    header(&["Times faster than FLINT", "998244353: 1000", "2^16", "1e9+7: 1000", "2^16", "2^64 − 59: 1000", "2^16"]);
    for task in [Inverse, Log, Exp, Sqrt, Power, Divide, Product, Evaluate, Interpolate] {
        let cells = [P.into(), 1_000_000_007, u64::MAX - 58]
            .map(|prime| [1000, 1 << 16].map(|n| format!("{:.2}", task.race(n, prime))));
        println!("| {task:?} | {} |", cells.as_flattened().join(" | "));
    }
}
