//! A borrowed array of any strides.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;

/// The length of an axis, and the distance between neighbours along it.
#[derive(Clone, Copy)]
pub struct Step {
    len: usize,
    stride: isize,
}

/// Shared access to the elements of an array that is not empty.
///
/// A view with gaps cannot be a slice, because another thread may be writing in the gaps.
pub struct Grid<'a, T> {
    /// Adding an index below `len` times `stride`, for each axis that is not fixed, gives a borrowed element.
    first: *const T,
    steps: &'a [Step],
    /// A bit for each axis whose index has been chosen.
    fixed: u128,
    borrowed: PhantomData<&'a T>,
}

impl<T> Clone for Grid<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<T> Copy for Grid<'_, T> {}
// SAFETY: it is a shared borrow of its elements, as `&[T]` is.
unsafe impl<T: Sync> Send for Grid<'_, T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Grid<'_, T> {}

impl<'a, T> Grid<'a, T> {
    /// `values` in row-major order. `steps` is scratch.
    pub fn of_slice(values: &'a [T], lens: impl Iterator<Item = usize>, steps: &'a mut Vec<Step>) -> Self {
        steps.clear();
        steps.extend(lens.map(|len| Step { len, stride: 0 }));
        let mut count = 1_usize;
        for step in steps.iter_mut().rev() {
            (step.stride, count) = (count as isize, count.saturating_mul(step.len));
        }
        assert_eq!(count, values.len());
        Self::new(values.as_ptr(), steps)
    }

    /// The axes of `array` that `keep` names, at index 0 of the others, and then axes of length 1 up to `axes`.
    /// `steps` is scratch.
    #[cfg(feature = "ndarray")]
    pub fn of_array<D: ndarray::Dimension>(
        array: &'a ndarray::ArrayRef<T, D>,
        keep: &[usize],
        axes: usize,
        steps: &'a mut Vec<Step>,
    ) -> Self {
        let mut least = 0;
        steps.clear();
        for &axis in keep {
            assert!(axis >= least);
            least = axis + 1;
            steps.push(Step { len: array.shape()[axis], stride: array.strides()[axis] });
        }
        steps.resize(axes, Step { len: 1, stride: 0 });
        assert!(!array.is_empty());
        Self::new(array.as_ptr(), steps)
    }

    fn new(first: *const T, steps: &'a [Step]) -> Self {
        assert!(steps.len() <= u128::BITS as usize && steps.iter().all(|step| step.len > 0));
        Self { first, steps, fixed: 0, borrowed: PhantomData }
    }

    /// The same elements as the type inside them.
    pub fn viewed<U>(self, _: Transparent<T, U>) -> Grid<'a, U> {
        Grid { first: self.first.cast(), steps: self.steps, fixed: self.fixed, borrowed: PhantomData }
    }

    pub fn axes(&self) -> usize {
        self.steps.len()
    }

    pub fn len(&self, axis: usize) -> usize {
        self.steps[axis].len
    }

    pub fn stride(&self, axis: usize) -> isize {
        self.steps[axis].stride
    }

    /// Whether neighbours lie closer along another axis than along the last.
    pub fn is_transposed(&self) -> bool {
        let mut distances = self.steps.iter().filter(|step| step.len > 1).map(|step| step.stride.unsigned_abs());
        distances.next_back().is_some_and(|last| distances.any(|other| other < last))
    }

    #[inline(always)]
    fn free(&self, axis: usize) -> Step {
        assert!(self.fixed >> axis & 1 == 0);
        self.steps[axis]
    }

    /// The elements at one index of an axis.
    #[inline(always)]
    pub fn at(self, axis: usize, index: usize) -> Self {
        let step = self.free(axis);
        assert!(index < step.len);
        Self { first: self.first.wrapping_offset(index as isize * step.stride), fixed: self.fixed | 1 << axis, ..self }
    }

    /// The element at index 0 of the free axes.
    #[inline(always)]
    pub fn first(self) -> &'a T {
        // SAFETY: no axis is empty.
        unsafe { &*self.first }
    }

    /// Some elements along an axis, at index 0 of the other free ones.
    #[inline(always)]
    pub fn line(self, axis: usize, range: Range<usize>) -> impl Iterator<Item = &'a T> {
        let (first, step) = (self.first, self.free(axis));
        assert!(range.end <= step.len);
        // SAFETY: the index is below the length of a free axis.
        range.map(move |index| unsafe { &*first.offset(index as isize * step.stride) })
    }

    /// The same as a slice if they have no gaps, each with all of the axis `cell` if there is one.
    #[inline(always)]
    pub fn slice(self, axis: usize, range: Range<usize>, cell: Option<usize>) -> Option<&'a [T]> {
        let (step, inner) = (self.free(axis), cell.map_or(Step { len: 1, stride: 1 }, |cell| self.free(cell)));
        assert!(range.start <= range.end && range.end <= step.len && cell != Some(axis));
        (inner.stride == 1 && step.stride == inner.len as isize).then(|| {
            // SAFETY: with these strides, each element of the slice has its indices below the lengths of two free axes.
            unsafe {
                std::slice::from_raw_parts(self.first.wrapping_add(range.start * inner.len), range.len() * inner.len)
            }
        })
    }

    /// That [`slice`](Self::slice) at each of some indices of another axis, `across`.
    #[inline(always)]
    pub fn slices(
        self,
        across: usize,
        indices: Range<usize>,
        axis: usize,
        range: Range<usize>,
        cell: Option<usize>,
    ) -> Option<impl ExactSizeIterator<Item = &'a [T]> + Clone> {
        let (step, len) = (self.free(across), self.at(across, 0).slice(axis, range.clone(), cell)?.len());
        let first = self.first.wrapping_offset(range.start as isize * self.stride(axis));
        assert!(indices.end <= step.len);
        // SAFETY: the slice at index 0 is moved along a third free axis, within its length.
        Some(indices.map(move |index| unsafe {
            std::slice::from_raw_parts(first.wrapping_offset(index as isize * step.stride), len)
        }))
    }
}

/// Lends any of `count` rows of `len` elements, which start `pitch` apart. One check of bounds serves them all.
#[inline(always)]
pub fn spaced_rows<'a, T>(values: &'a [T], count: usize, pitch: usize, len: usize) -> impl Fn(usize) -> &'a [T] {
    assert!(
        values
            .len()
            .checked_sub(len)
            .is_some_and(|last| (count - 1).checked_mul(pitch).is_some_and(|start| start <= last))
    );
    #[inline(always)]
    move |row| {
        assert!(row < count);
        // SAFETY: the last row ends inside `values`, and this one starts no later.
        unsafe { values.get_unchecked(row * pitch..row * pitch + len) }
    }
}

/// Proof that every `T` is a `U` and nothing else.
pub struct Transparent<T, U>(PhantomData<(T, U)>);

impl<T> Transparent<std::num::Wrapping<T>, T> {
    /// `Wrapping` is `repr(transparent)`.
    pub const WRAPPING: Self = Self(PhantomData);
}

impl<const P: u64> Transparent<crate::ModInt<P>, u64> {
    /// `ModInt` is `repr(transparent)`.
    pub const MOD_INT: Self = Self(PhantomData);
}
