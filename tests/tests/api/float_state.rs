//! Exact results under a floating-point state that a host in another language has left behind.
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
        let estimated = [32_749, 1_000_000_007]
            .map(|modulus| convolve::convolve_mod(&mapped(&a, |x| x % modulus), &mapped(&b, |x| x % modulus), modulus));
        (multiply_limbs(&a, &b).unwrap(), modular.collect::<Vec<_>>(), floats.collect::<Vec<_>>(), estimated)
    };
    let expected = all();
    assert_eq!(from_limbs(&expected.0), from_limbs(&a) * from_limbs(&b));
    assert!(DIRECTED.into_iter().all(|mode| rounding(mode, all) == expected));
}

/// Runs `work` with these bits of MXCSR, and sees that they are left as they were.
#[cfg(target_arch = "x86_64")]
fn in_state<T>(bits: u32, work: impl FnOnce() -> T) -> T {
    let (mut after, standard) = (0_u32, 0x1f80_u32);
    // SAFETY: as in `rounding`.
    unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &bits) };
    let result = std::hint::black_box(work());
    // SAFETY: it writes `after`, and goes back to the state that Rust assumes.
    unsafe { std::arch::asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut after, in(reg) &standard) };
    assert_eq!(after & !0x3f, bits);
    result
}

#[test]
#[cfg(target_arch = "x86_64")]
fn exact_results_do_not_rest_on_traps_or_subnormals() {
    const ALL_TRAPS_BUT_INEXACT: u32 = 0x1000;
    const FLUSHED: u32 = 0x9fc0;
    let [a, b] = [1, 2].map(|seed| residues(&mut rng(seed), 3000, 1 << 64));
    let (small, odd) = (mapped(&a, |x| x as i16 as i64), [5e-324, f64::INFINITY, 1e-310]);
    let all = || {
        convolve::clear_cache();
        let modular = [2, 257, P, 1_000_000_007, u64::MAX - 58].map(|modulus| convolve::convolve_mod(&a, &b, modulus));
        let image = ndarray::ArrayView2::from_shape((50, 60), &small).unwrap();
        let (mut values, mut out) = (a[..119 * 8].to_vec(), vec![0; 3000]);
        convolve::Dft::modulo(convolve::Prime::new(P).unwrap(), 119 * 8).unwrap().forward(&mut values).unwrap();
        Convolver::new().into_stream(&small, 64).unwrap().process(&small, &mut out).unwrap();
        let floats = Convolver::new().with_method(Method::Exact).convolve(&odd, &odd).unwrap();
        let others = (
            multiply_limbs(&a, &b),
            convolve::poly::inverse_mod(&a, 2000, P),
            Convolver::new().convolve_nd(&image, &image),
        );
        (modular, values, out, mapped(&floats, f64::to_bits), others)
    };
    let expected = all();
    assert_eq!(expected.3[1], f64::INFINITY.to_bits());
    assert!([ALL_TRAPS_BUT_INEXACT, FLUSHED].into_iter().all(|bits| in_state(bits, all) == expected));
}
