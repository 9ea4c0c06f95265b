//! The time of one term of a direct sum in each arithmetic, for the planner's table of costs.

use std::num::Wrapping;

use convolve::{Complex, Convolver, Method, Mode, SimdLevel};

use crate::race::{Contender, header, in_turns};

/// Short enough for the first-level cache, and long enough to hide the ends.
const OUTPUTS: usize = 1024;
const TAPS: usize = 256;

fn row<T: Clone + Default + Send + Sync + 'static>(name: &str, make: impl Fn() -> Convolver<T>, value: fn(u64) -> T) {
    let inputs = [OUTPUTS + TAPS - 1, TAPS].map(|len| (1..=len as u64).map(|k| k.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    let [a, b] = &inputs.map(|words| words.map(value).collect::<Vec<_>>());
    let contenders = [SimdLevel::Avx512, SimdLevel::Avx2, SimdLevel::Portable].map(|level| {
        let mut convolver = make().with_mode(Mode::Valid).with_method(Method::Direct).with_simd(level).with_threads(1);
        let mut out = vec![T::default(); OUTPUTS];
        Contender::<T>::new("convolve", move |_| convolver.convolve_into(a, b, &mut out).unwrap())
    });
    let times = in_turns(contenders.into());
    let cells = [0, 1, 2].map(|index| format!("{:.3}", times.seconds(index) * 1e9 / (OUTPUTS * TAPS) as f64));
    println!("| {name} | {} |", cells.join(" | "));
}

pub fn table() {
    header(&["Nanoseconds for a term, up to", "AVX-512", "AVX2", "Portable"]);
    row("f32", Convolver::new, |x| (x >> 40) as f32);
    row("f64", Convolver::new, |x| x as f64);
    row("Complex f64", Convolver::new, |x| Complex::new(x as f64, 1.0));
    row("Wrapping, 32 bits", Convolver::new, |x| Wrapping(x as u32));
    row("Wrapping, 64 bits from factors of 32", Convolver::new, |x| Wrapping(x >> 40));
    row("Wrapping, 64 bits", Convolver::new, Wrapping);
    row("Wrapping, 128 bits from factors of 64", Convolver::new, |x| i128::from(x >> 8));
    row("Modulo 30 bits", || Convolver::modulo(1_000_000_007).unwrap(), |x| (x % 1_000_000_007) as u32);
    row("Modulo 64 bits", || Convolver::modulo(u64::MAX - 58).unwrap(), |x| x >> 1);
}
