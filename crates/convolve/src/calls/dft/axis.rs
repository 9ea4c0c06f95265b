//! Chooses the algorithm for one axis.

use fft_complex::Rescaled;
use transform_core::dft::{Axis, Lines, check_root_of_order, plan_axis, reciprocal, root_powers};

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
    let reciprocal = F::nearest(1.0 / len as f64).into();
    let powers = || roots.powers(len).map(|powers| move |k| powers.get(k));
    let filters: Filters<_> = Box::new(|taps, batch| Ok(Box::new(ComplexFilter::new(taps, batch)?)));
    let bluestein = Bluestein::plan(roots, len, batch, filters, powers, reciprocal)?;
    Ok(Axis::new(lines, Rescaled::around(bluestein, len, true), roots.zero()))
}

pub fn modular<T: Residue>(prime: Prime<T>, lines: Lines, batch: &Batch) -> Result<Axis<T>> {
    prime.root_of_order(positive(lines.len)?)?;
    exact(prime, lines, batch)
}

pub fn of_ring<R: RootOfUnity>(ring: &R, lines: Lines, batch: &Batch) -> Result<Axis<R::Element>> {
    positive(lines.len)?;
    ring.check_root()?;
    if !lines.len.is_power_of_two() {
        check_root_of_order(ring, lines.len)?;
    }
    exact(ring.clone(), lines, batch)
}

fn positive(len: usize) -> Result<u64> {
    if len == 0 { Err(ZERO_LENGTH) } else { Ok(len as u64) }
}

/// By the ring's own transforms if the length's factors are small, and else by Bluestein's method.
fn exact<R: RootOfUnity>(ring: R, lines: Lines, batch: &Batch) -> Result<Axis<R::Element>> {
    let len = lines.len;
    if let Some(axis) = plan_axis(&ring, lines, batch.level()) {
        return axis;
    }
    let powers = || root_powers(&ring, len).map(|powers| move |k| powers.get(k));
    let copy = ring.clone();
    let filters: Filters<_> = Box::new(move |taps, batch| {
        let convolver = Convolver::with_ring(copy.clone())
            .with_mode(Mode::Valid)
            .with_simd(batch.level())
            .with_threads(batch.threads());
        Ok(Box::new(convolver.into_kernel(taps)?))
    });
    let bluestein = Bluestein::plan(ring.clone(), len, batch, filters, powers, reciprocal(&ring, len)?)?;
    Ok(Axis::new(lines, bluestein, ring.zero()))
}
