//! [Bluestein's convolution](super::bluestein) for many short signals at once, a lane for each.

use transform_core::dft::{
    Axis, Direction, Group, Lines, Order, Signals, Transformer, Workspace, is_smooth, plan_axis,
};

use super::FORWARD;
use crate::memory::filled;
use crate::{Result, RootOfUnity, Scratch, SimdLevel};

/// Signals in a row: the lanes of the widest vector.
const COLUMNS: usize = 16;
/// Longer signals fill vectors by themselves.
const LONGEST: usize = 200;

/// Each table has a row of equal elements for each of its values.
pub(super) struct BluesteinAcross<E> {
    len: usize,
    /// The transform of the cyclic product.
    columns: Axis<E>,
    /// The transform of the taps.
    kernel: Vec<E>,
    /// The chirp, and the same divided by the length.
    chirps: [Vec<E>; 2],
    zero: E,
}

/// The length of the cyclic product, if these signals suit lanes and `has_root` of some order that will do.
pub(super) fn product_len(lines: Lines, has_root: impl Fn(usize) -> bool) -> Option<usize> {
    let suits = lines.len <= LONGEST && lines.count >= COLUMNS;
    suits
        .then(|| (2 * lines.len..4 * lines.len).find(|&len| len.is_multiple_of(4) && is_smooth(len) && has_root(len)))?
}

impl<E: Copy + Send + Sync> BluesteinAcross<E> {
    pub fn new<R: RootOfUnity<Element = E>>(
        ring: &R,
        product_len: usize,
        [taps, chirp]: [&[E]; 2],
        reciprocal: E,
        level: SimdLevel,
    ) -> Result<Self> {
        let in_rows = |values: &[E], rows: usize, factor: E| {
            let mut table = filled(rows * COLUMNS, ring.zero())?;
            table.chunks_mut(COLUMNS).zip(values).for_each(|(row, &value)| row.fill(ring.mul(value, factor)));
            Ok(table)
        };
        let (len, columns) =
            (chirp.len(), plan_axis(ring, Lines { len: product_len, stride: COLUMNS, count: COLUMNS }, level)?);
        let mut kernel = in_rows(taps, product_len, ring.one())?;
        columns.run(&mut kernel, product_len * COLUMNS, FORWARD, 1, &mut Scratch::new())?;
        let chirps = [in_rows(chirp, len, ring.one())?, in_rows(chirp, len, reciprocal)?];
        Ok(Self { len, columns, kernel, chirps, zero: ring.zero() })
    }

    /// Transforms up to a row of signals.
    fn run(&self, mut signals: Signals<E>, is_inverse: bool, Workspace { buffer, state }: Workspace<E>) -> Result<()> {
        let (len, product_len, count, inner) =
            (self.len, self.columns.lines().len, signals.columns(), self.columns.transformer());
        let (matrix, buffer) = buffer.split_at_mut(self.kernel.len());
        // The correlation is a convolution with row `j` in place `−j`.
        let used = len * COLUMNS;
        matrix.fill(self.zero);
        (0..len).for_each(|j| matrix[j * COLUMNS..][..count].copy_from_slice(signals.row(0, j)));
        inner.multiply_pointwise(&mut matrix[..used], &self.chirps[usize::from(is_inverse)]);
        let (front, back) = matrix.split_at_mut(used);
        front
            .chunks_mut(COLUMNS)
            .skip(1)
            .zip(back.rchunks_mut(COLUMNS))
            .for_each(|(row, place)| row.swap_with_slice(place));

        let mut transform = |matrix: &mut [E], direction| {
            inner.transform(
                Signals::new(matrix, product_len * COLUMNS, product_len, COLUMNS),
                direction,
                Workspace { buffer, state },
            )
        };
        transform(matrix, FORWARD)?;
        inner.multiply_pointwise(matrix, &self.kernel);
        transform(matrix, Direction::Inverse(Order::Natural))?;

        inner.multiply_pointwise(&mut matrix[..used], &self.chirps[0]);
        for (k, row) in matrix[..used].chunks(COLUMNS).enumerate() {
            // ω⁻ᵏ = ωⁿ⁻ᵏ
            signals.row(0, if is_inverse && k > 0 { len - k } else { k }).copy_from_slice(&row[..count]);
        }
        Ok(())
    }
}

impl<E: Copy + Send + Sync> Transformer<E> for BluesteinAcross<E> {
    fn group(&self) -> Option<Group> {
        Some(Group { columns: COLUMNS, contiguous: None })
    }

    fn scratch_len(&self) -> usize {
        self.kernel.len() + self.columns.transformer().scratch_len()
    }

    fn nanos(&self) -> f32 {
        3.0 * self.columns.transformer().nanos()
    }

    fn transform(
        &self,
        mut signals: Signals<E>,
        direction: Direction,
        Workspace { buffer, state }: Workspace<E>,
    ) -> Result<()> {
        while signals.blocks() > 0 {
            let mut block = signals.split_off_blocks(1);
            while block.columns() > 0 {
                self.run(
                    block.split_off_columns(COLUMNS.min(block.columns())),
                    direction != FORWARD,
                    Workspace { buffer, state },
                )?;
            }
        }
        Ok(())
    }

    fn multiply_pointwise(&self, a: &mut [E], b: &[E]) {
        self.columns.transformer().multiply_pointwise(a, b);
    }
}
