//! Which signals of an array to transform.

use alloc::vec::Vec;

use super::axis::Axis;
use super::scratch::Scratch;
use crate::error::check_len;
use crate::interface::transformer::{Direction, Lines};
use crate::support::float_state::FloatState;
use crate::{Error, Result, SimdLevel};

/// The shape of an array in row-major order, and the axes to transform it along.
///
/// | Data | Shape | Axes |
/// |---|---|---|
/// | `count` signals, one after another | `[count, len]` | `[1]` |
/// | `count` signals, interleaved | `[len, count]` | `[0]` |
/// | An image, as in `numpy.fft.fftn` | `[height, width]` | `[0, 1]` |
///
/// ```
#[doc = include_str!("../modulo17.md")]
/// use transform_core::{Batch, Plan};
///
/// let mut columns = [1, 3, 1, 1];
/// Plan::batched(Modulo17, &Batch::new(&[2, 2], &[0])?)?.forward(&mut columns)?;
/// assert_eq!(columns, [2, 4, 0, 2]);
/// # Ok::<(), transform_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Batch {
    shape: Vec<usize>,
    axes: Vec<usize>,
    level: SimdLevel,
    threads: usize,
}

/// Fails unless `axes` are one or more different axes of an array that has `count`.
pub fn check_axes(axes: &[usize], count: usize) -> Result<()> {
    if axes.is_empty() {
        return Err(Error::ZeroLength { what: "the list of axes" });
    }
    axes.iter().enumerate().try_for_each(|(index, &axis)| match axis {
        _ if axis >= count => Err(Error::NoSuchAxis { axis, axes: count }),
        _ if axes[..index].contains(&axis) => Err(Error::RepeatedAxis { axis }),
        _ => Ok(()),
    })
}

/// The number of elements in an array, if one with these lengths and none of 0 could be addressed.
pub fn count_elements(shape: impl Iterator<Item = usize>) -> Result<usize> {
    let (len, is_empty) = shape.fold((1_u128, false), |(len, is_empty), axis| {
        (len.saturating_mul(axis.max(1) as u128), is_empty || axis == 0)
    });
    if len > isize::MAX as u128 { Err(Error::TooLong { len }) } else { Ok(if is_empty { 0 } else { len as usize }) }
}

impl Batch {
    /// Describes transforms along each of `axes` of an array of this shape.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchAxis`], [`Error::RepeatedAxis`], [`Error::ZeroLength`] for no axes, or [`Error::TooLong`].
    pub fn new(shape: &[usize], axes: &[usize]) -> Result<Self> {
        check_axes(axes, shape.len())?;
        count_elements(shape.iter().copied())?;
        Ok(Self { shape: shape.into(), axes: axes.into(), level: SimdLevel::detect(), threads: 0 })
    }

    /// One signal. Its length is checked when it is planned.
    pub fn single(len: usize) -> Self {
        Self { shape: [len].into(), axes: [0].into(), level: SimdLevel::detect(), threads: 0 }
    }

    /// Uses no instruction set above `level`, in place of the [detected](SimdLevel::detect) one.
    #[must_use]
    pub fn with_simd(self, level: SimdLevel) -> Self {
        Self { level: level.or_lower(), ..self }
    }

    /// Uses at most this many threads of the current rayon pool. The default, 0, allows all.
    ///
    /// Results have the same bits on any number. Without the `rayon` feature there is one.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The highest SIMD level that it may use.
    pub fn level(&self) -> SimdLevel {
        self.level
    }

    /// The most threads that it may use.
    pub fn threads(&self) -> usize {
        self.threads
    }

    fn lines(&self, axis: usize) -> Lines {
        let [outer, stride] = [&self.shape[..axis], &self.shape[axis + 1..]].map(|lens| lens.iter().product::<usize>());
        Lines { len: self.shape[axis], stride, count: outer * stride }
    }

    /// The signals along the only axis, and the batch with that axis `factor` times as long.
    pub(super) fn lengthened(&self, factor: usize) -> Result<(Lines, Self)> {
        let [axis] = self.axes[..] else { return Err(Error::Unsupported { what: "an extension along several axes" }) };
        count_elements(self.shape.iter().copied().chain([factor]))?;
        let mut longer = self.clone();
        longer.shape[axis] *= factor;
        Ok((self.lines(axis), longer))
    }

    /// The signals along the last axis that was named, and the other axes with that one resized.
    pub fn split_last(&self, resize: impl FnOnce(usize) -> usize) -> (Lines, Self) {
        let mut others = self.clone();
        let last = others.axes.pop().unwrap_or_default();
        others.shape[last] = resize(self.shape[last]);
        (self.lines(last), others)
    }
}

/// The transforms along all the axes of a [`Batch`].
pub struct Axes<E> {
    axes: Vec<Axis<E>>,
    len: usize,
    threads: usize,
}

impl<E> Axes<E> {
    /// The number of elements in the array.
    pub fn elements(&self) -> usize {
        self.len
    }

    /// The transform along each axis.
    pub fn each(&self) -> &[Axis<E>] {
        &self.axes
    }
}

impl<E: Copy + Send + Sync> Axes<E> {
    /// Has `plan` plan each axis.
    pub fn new(batch: &Batch, plan: impl FnMut(Lines) -> Result<Axis<E>>) -> Result<Self> {
        let _state = FloatState::standard();
        let axes = batch.axes.iter().map(|&axis| batch.lines(axis)).map(plan).collect::<Result<_>>()?;
        Ok(Self { axes, len: batch.shape.iter().product(), threads: batch.threads })
    }

    /// Scratch with which one thread will not allocate.
    pub fn scratch(&self) -> Result<Scratch<E>> {
        let mut scratch = Scratch::new();
        self.axes.iter().try_for_each(|axis| axis.reserve(&mut scratch))?;
        Ok(scratch)
    }

    /// Transforms `data`, which must have the array's length.
    #[inline(always)]
    pub fn run(&self, data: &mut [E], direction: Direction, scratch: &mut Scratch<E>) -> Result<()> {
        check_len(self.len, data.len())?;
        match &self.axes[..] {
            [] => Ok(()),
            [axis] if axis.lines().count == 1 => axis.run(data, self.len, direction, 1, scratch),
            _ => self.run_each(data, direction, scratch),
        }
    }

    #[inline(never)]
    fn run_each(&self, data: &mut [E], direction: Direction, scratch: &mut Scratch<E>) -> Result<()> {
        self.axes.iter().try_for_each(|axis| {
            let Lines { len, stride, .. } = axis.lines();
            axis.run(data, len * stride, direction, self.threads, scratch)
        })
    }
}
