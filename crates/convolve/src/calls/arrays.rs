//! Convolution in two and more dimensions.
//!
//! With enough zeros after each row, the rows of an array can be laid end to
//! end and convolved as one sequence. A row needs only so many that whatever
//! runs over into the next lands on outputs that the mode drops.

use std::ops::Range;

use ndarray::{Array, ArrayBase, ArrayViewD, Axis, Data, Dimension};

use crate::job::{Gaps, Job, Target};
use crate::memory::{allocate, collected, filled};
use crate::{Convolver, Error, Explanation, Mode, Result};

impl<T: Clone> Convolver<T> {
    /// Convolves arrays of any strides along all their axes, as `scipy.signal.convolve` does.
    ///
    /// Needs the `ndarray` feature.
    ///
    /// ```
    /// use convolve::{Convolver, Mode};
    /// use ndarray::array;
    ///
    /// let image = array![[1, 2, 3], [4, 5, 6]];
    /// let sums = Convolver::new().with_mode(Mode::Valid).convolve_nd(&image, &array![[1, 1], [1, 1]])?;
    /// assert_eq!(sums, array![[12, 16]]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Also [`Error::AxesMismatch`], [`Error::NoValidOverlap`], and [`Error::Unsupported`]
    /// for the cyclic modes. An overflow's index counts the outputs in row-major order.
    pub fn convolve_nd<D: Dimension>(
        &mut self,
        a: &ArrayBase<impl Data<Elem = T>, D>,
        b: &ArrayBase<impl Data<Elem = T>, D>,
    ) -> Result<Array<T, D>> {
        let layout = Layout::new(self.options.mode, a.shape(), b.shape())?;
        let mut shape = a.raw_dim();
        shape.slice_mut().copy_from_slice(&layout.output);
        let mut out = Vec::new();
        if !layout.output.contains(&0) {
            let [a, b] = self.flattened(&layout, a.view().into_dyn(), b.view().into_dyn())?;
            out = filled(layout.window.len(), self.strategy.zero())?;
            let layout = &layout;
            let inside = |shape| move |position| layout.index_in(shape, position).is_some();
            let gaps = Gaps {
                inputs: [&inside(&layout.inputs[0]), &inside(&layout.inputs[1])],
                output: &inside(&layout.output),
            };
            let job =
                Job { target: Target::Window(layout.window.clone()), gaps: Some(gaps), ..self.options.job(&a, &b)? };
            self.strategy.convolve(&job, &mut out).map_err(|error| match error {
                Error::Overflow { index, element } => {
                    Error::Overflow { index: layout.index_in(&layout.output, index).unwrap_or(index), element }
                }
                other => other,
            })?;
            layout.close_gaps(&mut out);
        }
        Array::from_shape_vec(shape, out).map_err(|_| too_long(&layout.output))
    }

    /// Says how [`convolve_nd`](Self::convolve_nd) would convolve these arrays, without doing it.
    pub fn explain_nd<D: Dimension>(
        &mut self,
        a: &ArrayBase<impl Data<Elem = T>, D>,
        b: &ArrayBase<impl Data<Elem = T>, D>,
    ) -> Result<Explanation> {
        let layout = Layout::new(self.options.mode, a.shape(), b.shape())?;
        if layout.output.contains(&0) {
            return self.explain(&[], &[]);
        }
        let [a, b] = self.flattened(&layout, a.view().into_dyn(), b.view().into_dyn())?;
        self.strategy.explain(&Job { target: Target::Window(layout.window), ..self.options.job(&a, &b)? })
    }

    fn flattened(&self, layout: &Layout, a: ArrayViewD<T>, mut b: ArrayViewD<T>) -> Result<[Vec<T>; 2]> {
        if self.options.correlate {
            (0..b.ndim()).for_each(|axis| b.invert_axis(Axis(axis)));
        }
        let (a, mut b) = (layout.flatten(&a, self.strategy.zero())?, layout.flatten(&b, self.strategy.zero())?);
        if self.options.correlate {
            self.strategy.conjugate(&mut b);
        }
        Ok([a, b])
    }
}

fn too_long(shape: &[usize]) -> Error {
    Error::TooLong { len: shape.iter().fold(1, |len: u128, &axis| len.saturating_mul(axis as u128)) }
}

/// Where the elements of the inputs and of the output lie in their sequences.
struct Layout {
    inputs: [Vec<usize>; 2],
    output: Vec<usize>,
    /// The room for each axis, gap included.
    extents: Vec<usize>,
    /// The part of the product that holds the output.
    window: Range<usize>,
}

impl Layout {
    fn new(mode: Mode, a: &[usize], b: &[usize]) -> Result<Self> {
        if a.len() != b.len() {
            return Err(Error::AxesMismatch { first: a.len(), second: b.len() });
        }
        let empty = a.contains(&0) || b.contains(&0);
        let axis_where = |order| (0..a.len()).find(|&axis| a[axis].cmp(&b[axis]) == order);
        if mode == Mode::Valid
            && !empty
            && let Some((shorter_axis, longer_axis)) =
                axis_where(std::cmp::Ordering::Less).zip(axis_where(std::cmp::Ordering::Greater))
        {
            return Err(Error::NoValidOverlap { shorter_axis, longer_axis });
        }
        let mut layout =
            Self { inputs: [a.to_vec(), b.to_vec()], output: Vec::new(), extents: Vec::new(), window: 0..0 };
        let mut first = Vec::new();
        for (&n, &m) in a.iter().zip(b) {
            let Target::Window(kept) = mode.target(n, m)? else {
                return Err(Error::Unsupported { what: "a cyclic product of arrays" });
            };
            layout.extents.push(kept.end.max((n + m).saturating_sub(kept.start + 1)).max(n).max(m));
            layout.output.push(kept.len());
            first.push(kept.start);
        }
        if !empty {
            let room = layout.extents.iter().try_fold(2, |room: usize, &extent| room.checked_mul(extent));
            room.ok_or_else(|| too_long(&layout.extents))?;
            let start = layout.position(first.into_iter());
            layout.window = start..start + layout.span(&layout.output);
        }
        Ok(layout)
    }

    fn position(&self, index: impl Iterator<Item = usize>) -> usize {
        index.zip(&self.extents).fold(0, |position, (index, extent)| position * extent + index)
    }

    /// The length of the sequence for an array of this shape.
    fn span(&self, shape: &[usize]) -> usize {
        self.position(shape.iter().map(|len| len - 1)) + 1
    }

    /// The row-major index of what lies at `position` in an array of this shape, unless that is a gap.
    fn index_in(&self, shape: &[usize], position: usize) -> Option<usize> {
        renumber(position, &self.extents, shape)
    }

    /// The length of a row of an array of this shape, and where each row starts.
    fn rows<'a>(&'a self, shape: &'a [usize]) -> (usize, impl Iterator<Item = usize> + 'a) {
        let row_len = shape.last().copied().unwrap_or(1);
        let starts = (0..shape.iter().product()).step_by(row_len);
        (row_len, starts.filter_map(move |index| renumber(index, shape, &self.extents)))
    }

    fn flatten<T: Clone>(&self, array: &ArrayViewD<T>, zero: T) -> Result<Vec<T>> {
        if array.ndim() == 0 {
            return collected(array.iter().cloned());
        }
        let mut sequence = allocate(self.span(array.shape()))?;
        for (row, start) in array.rows().into_iter().zip(self.rows(array.shape()).1) {
            sequence.resize(start, zero.clone());
            match row.as_slice() {
                Some(row) => sequence.extend_from_slice(row),
                None => sequence.extend(row.iter().cloned()),
            }
        }
        Ok(sequence)
    }

    fn close_gaps<T: Clone>(&self, sequence: &mut Vec<T>) {
        let ((row_len, starts), mut len) = (self.rows(&self.output), 0);
        for start in starts {
            // Move the row in pieces that do not overlap their destination.
            let gap = start - len;
            for done in (0..row_len).step_by(gap.max(1)).take_while(|_| gap > 0) {
                let (front, back) = sequence.split_at_mut(start + done);
                let count = gap.min(row_len - done);
                front[len + done..][..count].clone_from_slice(&back[..count]);
            }
            len += row_len;
        }
        sequence.truncate(len);
    }
}

/// The row-major index in shape `to` of the element at `index` in shape `from`, if `to` has it.
fn renumber(mut index: usize, from: &[usize], to: &[usize]) -> Option<usize> {
    let (mut renumbered, mut stride) = (0, 1);
    for (&from, &to) in from.iter().zip(to).rev() {
        renumbered += Some(index % from).filter(|&coordinate| coordinate < to)? * stride;
        (index, stride) = (index / from, stride * to);
    }
    Some(renumbered)
}
