//! Chooses the algorithm for one axis.

use fft_complex::Rescaled;
use transform_core::backend::{Axis, Lines, is_smooth, plan_axis, reciprocal, root_powers};

use super::bluestein::{Bluestein, Filters};
use super::chirp_filter::ComplexFilter;
use crate::{Batch, Complex, Convolver, Element, Error, Float, Mode, Prime, Residue, Result, RootOfUnity, UnitRoots};

const ZERO_LENGTH: Error = Error::ZeroLength { what: "the transform" };

pub fn complex<F: Float>(roots: UnitRoots<F>, lines: Lines, batch: &Batch) -> Result<Axis<Complex<F>>>
where
    Complex<F>: Element,
{
    let len = lines.len;
    if len.checked_ilog2().ok_or(ZERO_LENGTH)? <= roots.two_adicity()
        && let Some(transformer) = roots.transformer(lines, batch.level())
    {
        return Ok(Axis::new(lines, transformer?, roots.zero()));
    }
    let reciprocal = fft_complex::nearest::<F>(1.0 / len as f64).into();
    let powers = || roots.powers(len).map(|powers| move |k| powers.get(k));
    let filters: Filters<_> = Box::new(|taps, batch| Ok(Box::new(ComplexFilter::new(taps, batch)?)));
    let bluestein = Bluestein::plan(roots, lines, batch, |_| true, filters, powers, reciprocal)?;
    Ok(Axis::new(lines, Rescaled::around(bluestein, len, true), roots.zero()))
}

pub fn modular<T: Residue>(prime: Prime<T>, lines: Lines, batch: &Batch) -> Result<Axis<T>> {
    let len = lines.len;
    if len == 0 {
        return Err(ZERO_LENGTH);
    }
    prime.root_of_order(len as u64)?;
    if len.is_power_of_two() || is_smooth(len) {
        return plan_axis(&prime, lines, batch.level());
    }
    let powers = || root_powers(&prime, len).map(|powers| move |k| powers.get(k));
    let filters: Filters<_> = Box::new(move |taps, batch| {
        let convolver = Convolver::modulo(T::truncate(prime.modulus()))?.with_mode(Mode::Valid);
        Ok(Box::new(convolver.with_simd(batch.level()).with_threads(batch.threads()).into_kernel(taps)?))
    });
    Bluestein::plan(
        prime,
        lines,
        batch,
        |order| prime.root_of_order(order as u64).is_ok(),
        filters,
        powers,
        reciprocal(&prime, len)?,
    )
    .map(|bluestein| Axis::new(lines, bluestein, prime.zero()))
}
