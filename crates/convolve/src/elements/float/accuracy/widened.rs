//! Products of arrays in double precision, where single would leave too much in doubt.
//!
//! An output at the fringe of a full product misses most taps. If terms cancel too, it is small beside the error, and
//! the taps that certify the other outputs do not reach it.

use super::terms::Terms;
use super::workspace::Workspace;
use crate::Result;
use crate::algorithms::product::{Extent, Product};
use crate::elements::float::bound;
use crate::elements::float::sample::{Sample, convert, reals, to_f64};
use crate::elements::float::vectorized::Vectorized;

/// Repairing this share of the outputs of an image takes as long as the second precision does.
const FRINGE_SHARE: f32 = 0.4;
/// So many values are taken to be like the others.
const SAMPLE: usize = 64;

/// Whether a product is likely to be faster in double precision.
#[inline]
pub fn is_mostly_fringe<T: Sample>(product: &Product<T>) -> bool {
    // The share of an axis whose outputs meet half of the shorter input or more.
    let inner_share = |Extent { terms: [a, b], outputs, .. }: &Extent| {
        let fringe = a.len().min(b.len()).saturating_sub(1) / 2;
        let inner = outputs.start.max(a.start + b.start + fringe)..outputs.end.min(a.end + b.end - 1 - fringe);
        inner.len() as f32 / outputs.len() as f32
    };
    // Each further axis makes the rows shorter, and the repairs slower.
    let most = FRINGE_SHARE / (product.axes.len() - 1) as f32;
    product.axes.len() > 1
        && 1.0 - product.axes.iter().map(inner_share).product::<f32>() > most
        && product.inputs.into_iter().any(cancels)
}

/// Whether the values seem to have both signs in earnest.
fn cancels<T: Sample>(values: &[T]) -> bool {
    let some = reals(&values[values.len() / 2..]).iter().map(|&x| to_f64(x)).filter(|&x| x != 0.0).take(SAMPLE);
    let (sum, magnitudes) = some.fold((0.0, 0.0), |(sum, magnitudes), x: f64| (sum + x, magnitudes + x.abs()));
    2.0 * sum.abs() < magnitudes
}

impl<T: Vectorized> Workspace<T> {
    /// Writes the outputs of a product that does not wrap, each rounded once more.
    /// Returns their error before that, relative to the product of the norms.
    pub fn multiply_widened(&mut self, product: &Product<T>, out: &mut [T]) -> Result<f64> {
        let (level, outputs, [n, m]) = (self.level, product.outputs(), product.inputs.map(<[T]>::len));
        let row_len = product.axes.last().map_or(0, |axis| axis.outputs.len());
        self.threads = product.threads;
        self.wider().with_buffers([n, m, row_len], |wider, [a, b, wide_row]| {
            convert(level, product.inputs[0], a);
            convert(level, product.inputs[1], b);
            let terms = Terms { inputs: [a, b], offset: 0 };
            let shape = wider.shape(terms, &outputs)?;
            let multiplier = wider.multiply(terms.inputs, &shape)?;
            product.for_each_row(out, |position, row| {
                multiplier.read(outputs.start + position, wide_row);
                convert(level, wide_row, row);
            });
            Ok(bound::of_transform::<T::Wide>(&shape))
        })
    }
}
