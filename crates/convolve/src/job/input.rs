//! The first input of a job, which is read where it lies.

use std::borrow::Cow;

use transform_core::product::STAGED;

use super::grid::Grid;
use crate::Result;
use crate::memory::allocate;

pub enum Input<'a, T> {
    /// A sequence, or an array in row-major order.
    Slice(&'a [T]),
    /// An array with other strides.
    Grid(Grid<'a, T>),
}

impl<T> Clone for Input<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}
impl<T> Copy for Input<'_, T> {}

impl<'a, T> Input<'a, T> {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Slice(values) => values.len(),
            Self::Grid(grid) => (0..grid.axes()).map(|axis| grid.len(axis)).product(),
        }
    }

    /// Whether these are the very same elements.
    pub fn is(&self, other: &[T]) -> bool {
        matches!(*self, Self::Slice(values) if std::ptr::eq(values, other))
    }

    /// The elements in row-major order.
    pub fn in_order(&self) -> Result<Cow<'a, [T]>>
    where
        T: Clone,
    {
        let grid = match *self {
            Self::Slice(values) => return Ok(Cow::Borrowed(values)),
            Self::Grid(grid) => grid,
        };
        let (mut values, last) = (allocate(self.len())?, grid.axes() - 1);
        all_lines(grid, 0, last, &mut |line| {
            values.extend(line.line(last, 0..grid.len(last)).cloned());
            true
        });
        Ok(Cow::Owned(values))
    }

    /// Whether `test` holds for some runs that make up all the elements, in any order. It stops at the first failure.
    #[inline]
    pub fn all_runs(&self, mut test: impl FnMut(&[T]) -> bool) -> bool
    where
        T: Copy + Default,
    {
        match *self {
            Self::Slice(values) => test(values),
            Self::Grid(grid) => all_runs(grid, &mut test),
        }
    }
}

fn all_runs<T: Copy + Default>(grid: Grid<T>, test: &mut dyn FnMut(&[T]) -> bool) -> bool {
    let axis =
        (0..grid.axes()).min_by_key(|&axis| (grid.len(axis) < 16, grid.stride(axis).unsigned_abs())).unwrap_or(0);
    let (len, mut staged) = (grid.len(axis), [T::default(); STAGED]);
    all_lines(grid, 0, axis, &mut |line| match line.slice(axis, 0..len, None) {
        Some(run) => test(run),
        None => (0..len).step_by(STAGED).all(|start| {
            let run = &mut staged[..STAGED.min(len - start)];
            run.iter_mut().zip(line.line(axis, start..len)).for_each(|(copy, value)| *copy = *value);
            test(run)
        }),
    })
}

/// Tests each line along `along`, going through the other axes from `axis` on.
fn all_lines<'a, T>(grid: Grid<'a, T>, axis: usize, along: usize, test: &mut dyn FnMut(Grid<'a, T>) -> bool) -> bool {
    match axis {
        _ if axis == grid.axes() => test(grid),
        _ if axis == along => all_lines(grid, axis + 1, along, test),
        _ => (0..grid.len(axis)).all(|index| all_lines(grid.at(axis, index), axis + 1, along, test)),
    }
}
