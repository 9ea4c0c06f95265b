//! Chooses the algorithm for one axis.

use transform_core::backend::{Axis, BitProducts, Lines, plan_axis};

use super::bluestein::Bluestein;
use crate::{Batch, Complex, Convolver, Element, Error, Float, Prime, Residue, Result, RootOfUnity, UnitRoots};

const ZERO_LENGTH: Error = Error::ZeroLength { what: "the transform" };

pub fn complex<F: Float>(roots: UnitRoots<F>, lines: Lines, batch: &Batch) -> Result<Axis<Complex<F>>>
where
    Complex<F>: Element,
{
    match lines.len {
        0 => Err(ZERO_LENGTH),
        len if len.is_power_of_two() && len.ilog2() <= roots.two_adicity() => plan_axis(&roots, lines, batch.level()),
        len => {
            let reciprocal = fft_complex::nearest::<F>(1.0 / len as f64).into();
            let powers = || roots.powers(len).map(|powers| move |k| powers.get(k));
            Bluestein::plan(roots, lines, batch, Box::new(|| Ok(Convolver::new())), powers, reciprocal)
        }
    }
}

pub fn modular<T: Residue>(prime: Prime<T>, lines: Lines, batch: &Batch) -> Result<Axis<T>> {
    let len = lines.len;
    if len == 0 {
        return Err(ZERO_LENGTH);
    }
    let root = prime.root_of_order(len as u64)?;
    if len.is_power_of_two() {
        return plan_axis(&prime, lines, batch.level());
    }
    let squares = std::iter::successors(Some(root), |&power| Some(prime.mul(power, power)));
    let squares: Vec<_> = squares.take(len.ilog2() as usize + 1).collect();
    let powers = || BitProducts::new(&prime, &squares).map(|powers| move |k| powers.get(k));
    let reciprocal = prime.inverse(T::truncate(len as u64)).expect("a divisor of p − 1 is not a multiple of p");
    let convolvers = Box::new(move || Convolver::modulo(T::truncate(prime.modulus())));
    Bluestein::plan(prime, lines, batch, convolvers, powers, reciprocal)
}
