//! Convolves two arrays in the element type that their values call for.

use std::io::Write;
use std::num::Wrapping;

use convolve::{Boundary, Convolver, Method, Mode};
use ndarray::ArrayViewD;

use crate::failure::{Failure, Result};
use crate::progress::Progress;
use crate::remarks::Remarks;
use crate::values::{Array, Kind, Values};

#[derive(Default)]
pub struct Options {
    pub mode: Mode,
    pub method: Method,
    pub boundary: Boundary,
    /// A negative one counts from the end.
    pub axes: Option<Vec<isize>>,
    pub correlate: bool,
    pub explain: bool,
}

pub fn convolve([mut a, mut b]: [Array; 2], names: [&String; 2], options: &Options, remarks: Remarks) -> Result<Array> {
    let kind = match (&a.values, &b.values) {
        (Values::Integers(a), Values::Integers(b)) if bits(a) + bits(b) >= i128::BITS => Kind::Big,
        (a, b) => a.kind().max(b.kind()),
    };
    // Only with another array of no axes does one stay so.
    let is_scalar = a.shape.is_empty() && b.shape.is_empty();
    for (Array { values, shape, .. }, name) in [&mut a, &mut b].into_iter().zip(names) {
        shape.resize(shape.len().max(1), 1);
        if let Some(remark) = (kind >= Kind::Real).then(|| values.rounding()).flatten() {
            remarks.say(name, remark);
        }
        values.widen(kind).map_err(|refusal| Failure::Data(format!("the input {refusal}")))?;
    }
    let mut job = Job { shapes: [&a.shape, &b.shape], options, progress: remarks.progress, shape: Vec::new() };
    let values = match (a.values, b.values) {
        (Values::Residues(a, modulus), Values::Residues(b, _)) => Values::Residues(
            match modulus.word() {
                Some(modulus) => job.run(Convolver::modulo(modulus)?, &a, &b)?,
                None => {
                    let [a, b] = [a, b].map(|values| values.into_iter().map(Wrapping).collect::<Vec<_>>());
                    job.run(Convolver::new(), &a, &b)?.into_iter().map(|value| value.0).collect()
                }
            },
            modulus,
        ),
        (Values::WideResidues(a, modulus), Values::WideResidues(b, _)) => {
            Values::Big(job.run(Convolver::modulo(modulus)?, &a, &b)?)
        }
        (Values::Integers(a), Values::Integers(b)) => Values::Integers(job.run(Convolver::new(), &a, &b)?),
        (Values::Big(a), Values::Big(b)) => Values::Big(job.run(Convolver::new(), &a, &b)?),
        (Values::Reals(a), Values::Reals(b)) => Values::Reals(job.run(Convolver::new(), &a, &b)?),
        (Values::Complex(a), Values::Complex(b)) => Values::Complex(job.run(Convolver::new(), &a, &b)?),
        _ => unreachable!("both were read with the same modulus and widened to the same kind"),
    };
    let shape = if is_scalar && job.shape == [1] { Vec::new() } else { job.shape };
    Ok(Array { values, shape, as_written: None })
}

/// Bits enough for the sum of the magnitudes.
fn bits(values: &[i128]) -> u32 {
    u128::BITS - values.iter().fold(0_u128, |sum, value| sum.saturating_add(value.unsigned_abs())).leading_zeros()
}

/// Counts negative axes from the start, for an array that has `count`.
fn from_the_start(axes: &[isize], count: usize) -> Result<Vec<usize>> {
    let missing = |axis| Failure::Data(format!("there is no axis {axis}: the input has {count}"));
    axes.iter()
        .map(|&axis| if axis < 0 { count } else { 0 }.checked_add_signed(axis).ok_or_else(|| missing(axis)))
        .collect()
}

struct Job<'a> {
    shapes: [&'a [usize]; 2],
    options: &'a Options,
    progress: &'a Progress,
    /// That of the result.
    shape: Vec<usize>,
}

impl Job<'_> {
    fn run<T: Clone>(&mut self, convolver: Convolver<T>, a: &[T], b: &[T]) -> Result<Vec<T>> {
        let Options { mode, method, boundary, ref axes, correlate, explain } = *self.options;
        let mut convolver =
            convolver.with_mode(mode).with_method(method).with_boundary(boundary).with_correlation(correlate);
        if let Some(axes) = axes {
            convolver = convolver.with_axes(&from_the_start(axes, self.shapes[0].len())?);
        }
        let is_sequence = self.shapes.iter().all(|shape| shape.len() == 1);
        let view = |shape: &[usize], values| ArrayViewD::from_shape(shape, values).expect("a shape counts its values");
        let (a_view, b_view) = (view(self.shapes[0], a), view(self.shapes[1], b));
        if explain {
            let explanation =
                if is_sequence { convolver.explain(a, b) } else { convolver.explain_nd(&a_view, &b_view) }?;
            self.progress.pause();
            let _ = writeln!(std::io::stderr(), "{explanation}");
        }
        self.progress.stage(format!("convolving {} by {} values", a.len(), b.len()));
        if is_sequence {
            let product = convolver.convolve(a, b)?;
            self.shape = vec![product.len()];
            return Ok(product);
        }
        let product = convolver.convolve_nd(&a_view, &b_view)?;
        self.shape = product.shape().to_vec();
        Ok(product.into_raw_vec_and_offset().0)
    }
}
