//! The plain product of two boxes of floats, by DFTs along each axis, and the bound on its error.

use num_traits::Zero;
use transform_core::dft::{Axes, Lines, plan_axis};
use transform_core::product::Wrap;
use transform_core::support::Buffer;

use crate::algorithms::direct::vectorized;
use crate::algorithms::product::Period;
use crate::algorithms::real_axis::{FORWARD, INVERSE, RealAxis};
use crate::elements::float::bound::unit;
use crate::elements::float::sample::{Sample, reals, reals_mut};
use crate::memory::{allocate, collected};
use crate::{Batch, Complex, Error, Result, Scratch, SimdLevel, UnitRoots};

/// Larger prime factors would widen the bound, and mostly be slower than tiles.
const GREATEST_FACTOR: usize = 13;

/// The error of such a product relative to `‖a‖·‖b‖`, unless a period has a large factor. `docs/accuracy.md` derives it.
pub fn relative_error<T: Sample>(periods: &[Period]) -> Option<f64> {
    let of_radix = |radix: usize| if radix == 2 { 4.3 } else { (radix + 9) as f64 * (radix as f64).sqrt() };
    let mut roundings = 0.0;
    for &(mut len, _) in periods {
        roundings += 15.0 + if len.is_power_of_two() { 0.0 } else { of_radix(len.min(64)) };
        for radix in 2..=GREATEST_FACTOR {
            while len.is_multiple_of(radix) {
                (len, roundings) = (len / radix, roundings + of_radix(radix));
            }
        }
        if len > 1 {
            return None;
        }
    }
    Some((4.0 * roundings * unit::<T>()).exp_m1())
}

pub struct Transforms<T: Sample> {
    level: SimdLevel,
    /// Along the last axis, if the samples are real and stay so.
    real: Option<RealAxis<T::Real>>,
    others: Axes<Complex<T::Real>>,
    /// Multiplying by these turns negacyclic axes into cyclic ones. Empty if there are none.
    weights: Vec<Complex<T::Real>>,
    spectra: [Buffer<Complex<T::Real>>; 2],
    scratch: Scratch<Complex<T::Real>>,
}

impl<T: Sample> Transforms<T> {
    pub fn new(periods: &[Period], level: SimdLevel, threads: usize) -> Result<Self> {
        let (roots, shape) = (UnitRoots::new(), collected(periods.iter().map(|period| period.0))?);
        let mut batch = Batch::new(&shape, &collected(0..shape.len())?)?.with_simd(level).with_threads(threads);
        let plan =
            |lines: Lines| plan_axis(&roots, lines, level).unwrap_or(Err(Error::NoRoot { order: lines.len as u64 }));
        let (mut real, mut weights) = (None, Vec::new());
        if periods.iter().any(|period| period.1 == Wrap::Negacyclic) {
            weights = vec![Complex::from(<T::Real as num_traits::One>::one())];
            for &(len, wrap) in periods {
                let (powers, mut longer) = (roots.powers(2 * len)?, allocate(weights.len() * len)?);
                let row = collected((0..len).map(|k| powers.get(if wrap == Wrap::Negacyclic { k } else { 0 })))?;
                longer.extend(weights.iter().flat_map(|weight| row.iter().map(move |factor| weight * factor)));
                weights = longer;
            }
        } else if T::PARTS == 1 {
            let (lines, spectrum) = batch.split_last(|len| len / 2 + 1);
            (real, batch) = (Some(RealAxis::new(lines, &batch, &plan)?), spectrum);
        }
        let (others, spectra) = (Axes::new(&batch, plan)?, [Buffer::new(), Buffer::new()]);
        Ok(Self { level, real, others, weights, spectra, scratch: Scratch::new() })
    }

    /// Tables and scratch take about as much as one more spectrum.
    pub fn bytes(&self) -> usize {
        3 * self.spectra[0].bytes() + size_of_val(&self.weights[..])
    }

    /// Transforms one of the inputs.
    pub fn forward(&mut self, side: usize, values: &[T]) -> Result<()> {
        self.spectra[side].grow(self.others.elements(), Complex::zero())?;
        let spectrum = &mut self.spectra[side][..self.others.elements()];
        match &self.real {
            Some(real) => real.forward(reals(values), spectrum, &mut self.scratch)?,
            None if T::PARTS == 2 => spectrum.copy_from_slice(bytemuck::cast_slice(values)),
            None => spectrum.iter_mut().zip(reals(values)).for_each(|(z, &x)| *z = x.into()),
        }
        multiply(self.level, spectrum, &self.weights, false);
        self.others.run(spectrum, FORWARD, &mut self.scratch)
    }

    /// Writes their product. The transform of the second is kept.
    pub fn product(&mut self, out: &mut [T]) -> Result<()> {
        let [spectrum, kernel] = self.spectra.each_mut().map(|spectrum| &mut spectrum[..self.others.elements()]);
        multiply(self.level, spectrum, kernel, false);
        self.others.run(spectrum, INVERSE, &mut self.scratch)?;
        multiply(self.level, spectrum, &self.weights, true);
        match &self.real {
            Some(real) => real.inverse(spectrum, reals_mut(out), &mut self.scratch)?,
            None if T::PARTS == 2 => out.copy_from_slice(bytemuck::cast_slice(spectrum)),
            None => reals_mut(out).iter_mut().zip(spectrum).for_each(|(x, z)| *x = z.re),
        }
        Ok(())
    }
}

fn multiply<F: crate::Float>(level: SimdLevel, values: &mut [Complex<F>], factors: &[Complex<F>], conjugates: bool) {
    vectorized(
        level,
        #[inline(always)]
        move |_| {
            for (value, factor) in values.iter_mut().zip(factors) {
                *value = *value * if conjugates { factor.conj() } else { *factor };
            }
        },
    )
}
