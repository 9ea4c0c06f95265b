//! Exact results under a rounding mode that a host in another language has left behind.
#![cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
#![allow(unsafe_code)]

use convolve::{Convolver, Method, multiply_limbs};
use convolve_tests::inputs::{normal, residues, rng};

use crate::big_numbers::from_limbs;
use crate::support::*;

unsafe extern "C" {
    safe fn fegetround() -> i32;
    fn fesetround(mode: i32) -> i32;
}

/// The values of `<fenv.h>` for the directed modes.
const DIRECTED: [i32; 3] =
    if cfg!(target_arch = "x86_64") { [0x400, 0x800, 0xc00] } else { [1 << 22, 2 << 22, 3 << 22] };

fn rounding<T>(mode: i32, work: impl FnOnce() -> T) -> T {
    // SAFETY: it changes only this thread's arithmetic, and `work` is what is tested for standing that.
    assert_eq!(unsafe { fesetround(mode) }, 0);
    let (result, after) = (std::hint::black_box(work()), fegetround());
    // SAFETY: this is the mode that Rust assumes.
    unsafe { fesetround(0) };
    assert_eq!(after, mode);
    result
}

#[test]
fn exact_results_do_not_rest_on_the_rounding_mode() {
    let [a, b] = [1, 2].map(|seed| residues(&mut rng(seed), 5000, 1 << 64));
    let [x, y] = [3, 4].map(|seed| normal(&mut rng(seed), 900));
    let all = || {
        let modular = every_level(|| Convolver::modulo(u64::MAX - 58).unwrap()).map(|mut each| each.convolve(&a, &b));
        let floats = every_level(Convolver::new).map(|each| each.with_method(Method::Exact).convolve(&x, &y));
        (multiply_limbs(&a, &b).unwrap(), modular.collect::<Vec<_>>(), floats.collect::<Vec<_>>())
    };
    let expected = all();
    assert_eq!(from_limbs(&expected.0), from_limbs(&a) * from_limbs(&b));
    assert!(DIRECTED.into_iter().all(|mode| rounding(mode, all) == expected));
}
