//! FLINT's polynomials: modulo a wide number, and beyond products modulo a word.
#![allow(unsafe_code)]

use flint3_sys::*;

use super::Task;
use crate::race::Contender;

/// FLINT's integers, which are freed with this.
struct Integers(Vec<fmpz>);

impl Integers {
    fn new(limbs: &[u64], width: usize) -> Self {
        let mut values = vec![0; limbs.len() / width];
        for (value, limbs) in values.iter_mut().zip(limbs.chunks_exact(width)) {
            // SAFETY: 0 is an initialised `fmpz`, and the length is that of the slice.
            unsafe { fmpz_set_ui_array(value, limbs.as_ptr(), width as _) };
        }
        Self(values)
    }
}

impl Drop for Integers {
    fn drop(&mut self) {
        // SAFETY: each is an initialised `fmpz`, and is not used again.
        self.0.iter_mut().for_each(|value| unsafe { fmpz_clear(value) });
    }
}

/// For reduced inputs, whose coefficients have as many limbs as the modulus. Only the first result is shown.
pub fn wide_product(a: &[u64], b: &[u64], modulus: &[u64]) -> Contender<'static, u64> {
    let width = modulus.len();
    let [a, b, modulus, mut out] =
        [a, b, modulus, &vec![0; a.len() + b.len() - width]].map(|limbs| Integers::new(limbs, width));
    // SAFETY: `fmpz_mod_ctx_init` fills in the context, for a positive modulus.
    let context = unsafe {
        let mut context = std::mem::zeroed();
        fmpz_mod_ctx_init(&mut context, &modulus.0[0]);
        context
    };
    let mut first = true;
    Contender::new("FLINT", move |show| {
        let (Integers(a), Integers(b), Integers(out)) = (&a, &b, &mut out);
        // SAFETY: the lengths are those of the vectors, and `out` holds the product.
        unsafe { _fmpz_mod_poly_mul(out.as_mut_ptr(), a.as_ptr(), a.len() as _, b.as_ptr(), b.len() as _, &context) };
        if std::mem::take(&mut first) {
            let mut limbs = vec![0; out.len() * width];
            for (limbs, value) in limbs.chunks_exact_mut(width).zip(out) {
                // SAFETY: a residue has no more limbs than the modulus.
                unsafe { fmpz_get_ui_array(limbs.as_mut_ptr(), width as _, value) };
            }
            show(&limbs);
        }
    })
}

/// For the inputs of [`Task::inputs`].
pub fn polynomial<'a>(task: Task, [a, b]: &'a [Vec<u64>; 2], prime: u64) -> Contender<'a, u64> {
    let (mut out, n) = (vec![0; 2 * b.len()], b.len() as _);
    assert_eq!(a.len(), b.len() * if task == Task::Divide { 2 } else { 1 });
    Contender::new("FLINT", move |show| {
        let (result, a, b) = (out.as_mut_ptr(), a.as_ptr(), b.as_ptr());
        // SAFETY: `b` has `n` terms, `a` has as many as the task reads, and no result has over `2n`.
        unsafe {
            let mut modulus = std::mem::zeroed();
            nmod_init(&mut modulus, prime);
            match task {
                Task::Inverse => _nmod_poly_inv_series(result, a, n, n, modulus),
                Task::Log => _nmod_poly_log_series(result, a, n, n, modulus),
                Task::Exp => _nmod_poly_exp_series(result, a, n, n, modulus),
                Task::Sqrt => _nmod_poly_sqrt_series(result, a, n, n, modulus),
                Task::Power => _nmod_poly_pow_trunc(result, a, Task::EXPONENT, n, modulus),
                Task::Divide => _nmod_poly_divrem(result, result.add(n as usize + 1), a, 2 * n, b, n, modulus),
                Task::Product => _nmod_poly_product_roots_nmod_vec(result, b, n, modulus),
                Task::Evaluate => _nmod_poly_evaluate_nmod_vec(result, a, n, b, n, modulus),
                Task::Interpolate => _nmod_poly_interpolate_nmod_vec(result, b, a, n, modulus),
            }
        }
        show(&out);
    })
}
