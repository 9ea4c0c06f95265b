//! FLINT, GMP and FFTW.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int, c_long, c_uint, c_void};

use convolve::Complex;

use super::float::{in_place, multiply};
use super::{Aligned, smooth_len};
use crate::race::Contender;

type C64 = Complex<f64>;
type FftwPlan = *mut c_void;

const FFTW_MEASURE: c_uint = 0;
const FFTW_FORWARD: c_int = -1;

#[link(name = "fftw3")]
unsafe extern "C" {
    fn fftw_plan_dft_1d(len: c_int, input: *mut C64, output: *mut C64, sign: c_int, flags: c_uint) -> FftwPlan;
    fn fftw_plan_dft_r2c_1d(len: c_int, input: *mut f64, output: *mut C64, flags: c_uint) -> FftwPlan;
    fn fftw_plan_dft_c2r_1d(len: c_int, input: *mut C64, output: *mut f64, flags: c_uint) -> FftwPlan;
    fn fftw_import_wisdom_from_filename(path: *const c_char) -> c_int;
    fn fftw_export_wisdom_to_filename(path: *const c_char) -> c_int;
    fn fftw_execute_dft(plan: FftwPlan, input: *mut C64, output: *mut C64);
    fn fftw_execute_dft_r2c(plan: FftwPlan, input: *mut f64, output: *mut C64);
    fn fftw_execute_dft_c2r(plan: FftwPlan, input: *mut C64, output: *mut f64);
}

// `flint3-sys` links this one but does not declare it.
unsafe extern "C" {
    fn flint_mpn_mul(product: *mut u64, a: *const u64, a_len: c_long, b: *const u64, b_len: c_long) -> u64;
}

#[link(name = "gmp")]
unsafe extern "C" {
    fn __gmpn_mul(product: *mut u64, a: *const u64, a_len: c_long, b: *const u64, b_len: c_long) -> u64;
}

pub fn flint_mod<'a>(a: impl AsRef<[u64]> + 'a, b: impl AsRef<[u64]> + 'a, modulus: u64) -> Contender<'a, u64> {
    let mut out = vec![0; a.as_ref().len() + b.as_ref().len() - 1];
    // SAFETY: `nmod_t` is three integers, which `nmod_init` fills in.
    let flint3_sys::nmod_t { n, ninv, norm } = unsafe {
        let mut prepared = std::mem::zeroed();
        flint3_sys::nmod_init(&mut prepared, modulus);
        prepared
    };
    Contender::new("FLINT", move |show| {
        let (a, b, modulus) = (a.as_ref(), b.as_ref(), flint3_sys::nmod_t { n, ninv, norm });
        assert!(a.len() >= b.len() && !b.is_empty() && out.len() == a.len() + b.len() - 1);
        // SAFETY: the lengths are those of the slices, in the order that FLINT needs, and `out` holds the product.
        unsafe {
            flint3_sys::_nmod_poly_mul(out.as_mut_ptr(), a.as_ptr(), a.len() as _, b.as_ptr(), b.len() as _, modulus)
        };
        show(&out);
    })
}

/// FLINT's words are 64 bits wide. They are widened before it is timed, and narrowed only to be compared.
pub fn flint_narrow<'a>(a: &[u32], b: &[u32], modulus: u32) -> Contender<'a, u32> {
    let [a, b] = [a, b].map(|values| values.iter().map(|&x| x.into()).collect::<Vec<u64>>());
    let (mut wide, mut first) = (flint_mod(a, b, modulus.into()), true);
    Contender::new("FLINT", move |show| {
        (wide.run)(&mut |out| {
            if std::mem::take(&mut first) {
                show(&convolve_tests::inputs::narrowed(out));
            }
        });
    })
}

pub fn limbs<'a>(a: &'a [u64], b: &'a [u64]) -> [Contender<'a, u64>; 2] {
    assert!(a.len() >= b.len() && !b.is_empty());
    [("FLINT", true), ("GMP", false)].map(|(name, is_flint)| {
        let mut out = vec![0; a.len() + b.len()];
        Contender::new(name, move |show| {
            let multiply = if is_flint { flint_mpn_mul } else { __gmpn_mul };
            // SAFETY: as in `flint_mod`.
            unsafe { multiply(out.as_mut_ptr(), a.as_ptr(), a.len() as _, b.as_ptr(), b.len() as _) };
            show(&out);
        })
    })
}

/// Measuring a long plan takes minutes, so FFTW's findings are kept beside the executable.
fn with_wisdom<T>(plan: impl FnOnce() -> T) -> T {
    let path = std::env::current_exe().unwrap().with_file_name("fftw-wisdom");
    let path = CString::new(path.into_os_string().into_encoded_bytes()).unwrap();
    // SAFETY: the path is a C string. A missing file is only reported in the result.
    unsafe { fftw_import_wisdom_from_filename(path.as_ptr()) };
    let plans = plan();
    // SAFETY: as above.
    unsafe { fftw_export_wisdom_to_filename(path.as_ptr()) };
    plans
}

pub fn fftw_real<'a>(a: &'a [f64], b: &'a [f64]) -> Contender<'a, f64> {
    let len = smooth_len(a.len() + b.len() - 1);
    let (mut real, mut x, mut y) = (Aligned::new(len), Aligned::new(len / 2 + 1), Aligned::new(len / 2 + 1));
    // SAFETY: the buffers have the lengths that FFTW needs for `len`.
    let (forward, inverse) = with_wisdom(|| unsafe {
        let (len, real, x) = (len as c_int, real.as_mut_ptr(), x.as_mut_ptr());
        (fftw_plan_dft_r2c_1d(len, real, x, FFTW_MEASURE), fftw_plan_dft_c2r_1d(len, x, real, FFTW_MEASURE))
    });
    Contender::new("FFTW", move |show| {
        for (spectrum, values) in [(&mut x, a), (&mut y, b)] {
            real.pad(values);
            // SAFETY: the buffers are as long and as aligned as those of the plan.
            unsafe { fftw_execute_dft_r2c(forward, real.as_mut_ptr(), spectrum.as_mut_ptr()) };
        }
        multiply(&mut x, &y, 1.0 / len as f64);
        // SAFETY: these are the buffers of the plan.
        unsafe { fftw_execute_dft_c2r(inverse, x.as_mut_ptr(), real.as_mut_ptr()) };
        show(&real);
    })
}

/// In place like the others, and also from one buffer to another, where it is faster.
pub fn fftw_complex(signal: &[C64]) -> [Contender<'_, C64>; 2] {
    let (mut input, mut output) = (Aligned::new(signal.len()), Aligned::new(signal.len()));
    let (from, to) = (input.as_mut_ptr(), output.as_mut_ptr());
    // SAFETY: both buffers have the length of the transform.
    let plan = |to| unsafe { fftw_plan_dft_1d(signal.len() as c_int, from, to, FFTW_FORWARD, FFTW_MEASURE) };
    let [same, apart] = with_wisdom(|| [from, to].map(plan));
    input.copy_from_slice(signal);
    [
        in_place("FFTW in place", signal, move |data| {
            let data = data.as_mut_ptr();
            // SAFETY: `data` is as long and as aligned as the buffer of the plan.
            unsafe { fftw_execute_dft(same, data, data) }
        }),
        Contender::new("FFTW", move |show| {
            // SAFETY: these are the buffers of the plan.
            unsafe { fftw_execute_dft(apart, input.as_mut_ptr(), output.as_mut_ptr()) };
            show(&output);
        }),
    ]
}
