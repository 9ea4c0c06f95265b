//! Convolution in any number of dimensions.

use ndarray::{Array, ArrayBase, ArrayRef, Axis, Data, DataMut, Dimension};
use transform_core::support::FloatState;

use super::layout::Layout;
use super::options::Options;
use crate::elements::strategy::Strategy;
use crate::job::grid::{Grid, Step};
use crate::job::{Input, Job};
use crate::memory::{filled, make_room};
use crate::{Convolver, Error, Explanation, Kernel, Result};

/// What a convolver keeps from one call on arrays to the next.
pub struct ArrayScratch<T> {
    layout: Layout,
    steps: Vec<Step>,
    /// The outputs, on their way to an array that is not in row-major order.
    outputs: Vec<T>,
}

impl<T> Default for ArrayScratch<T> {
    fn default() -> Self {
        Self { layout: Layout::default(), steps: Vec::new(), outputs: Vec::new() }
    }
}

impl<T> ArrayScratch<T> {
    pub fn bytes(&self) -> usize {
        self.outputs.capacity() * size_of::<T>()
    }
}

/// A call on a signal, whose second input is in row-major order and needs no reversing any more.
struct Call<'a, T> {
    strategy: &'a mut dyn Strategy<T>,
    options: &'a Options,
    scratch: &'a mut ArrayScratch<T>,
    taps: &'a [T],
    taps_shape: &'a [usize],
    same_kernel: bool,
}

impl<T: Clone> Call<'_, T> {
    /// Returns the number of outputs.
    fn arrange<D: Dimension>(&mut self, signal: &ArrayRef<T, D>) -> Result<usize> {
        self.scratch.layout.arrange(self.options, signal.shape(), self.taps_shape)
    }

    /// Calls `work` with the job that has been arranged.
    fn with_job<D: Dimension, R>(
        &mut self,
        signal: &ArrayRef<T, D>,
        work: impl FnOnce(&mut dyn Strategy<T>, &Job<T>) -> Result<R>,
    ) -> Result<R> {
        let _state = FloatState::standard();
        let ArrayScratch { layout, steps, .. } = self.scratch;
        let a = match signal.as_slice() {
            Some(values) => Input::Slice(values),
            None => Input::Grid(Grid::of_array(signal, &layout.axes, layout.spans.len(), steps)),
        };
        // Only tiles fold a cyclic correlation into its order.
        let is_plain = signal.is_standard_layout() && layout.spans[0].origin == 0;
        let job = self.options.job(a, self.taps, self.options.wanted(&layout.spans, is_plain));
        work(self.strategy, &Job { same_kernel: self.same_kernel, ..job })
    }

    /// Asks something about the job, or about an empty one if there are no outputs.
    fn ask<D: Dimension, R>(
        mut self,
        signal: &ArrayRef<T, D>,
        question: impl FnOnce(&mut dyn Strategy<T>, &Job<T>) -> Result<R>,
    ) -> Result<R> {
        match self.arrange(signal)? {
            0 => question(self.strategy, &Job::full(&[], &[])),
            _ => self.with_job(signal, question),
        }
    }

    fn run<D: Dimension>(&mut self, signal: &ArrayRef<T, D>, out: &mut [T]) -> Result<()> {
        if out.is_empty() { Ok(()) } else { self.with_job(signal, |strategy, job| strategy.convolve(job, out)) }
    }

    fn convolve<D: Dimension>(mut self, signal: &ArrayRef<T, D>) -> Result<Array<T, D>> {
        let mut out = filled(self.arrange(signal)?, self.strategy.zero())?;
        self.run(signal, &mut out)?;
        let mut shape = signal.raw_dim();
        shape.slice_mut().copy_from_slice(&self.scratch.layout.shape);
        Ok(Array::from_shape_vec(shape, out).expect("the outputs were counted from this shape"))
    }

    fn convolve_into<D: Dimension>(mut self, signal: &ArrayRef<T, D>, out: &mut ArrayRef<T, D>) -> Result<()> {
        let len = self.arrange(signal)?;
        if out.shape() != self.scratch.layout.shape {
            return Err(Error::ShapeMismatch {
                expected: self.scratch.layout.shape.clone().into(),
                found: out.shape().to_vec().into(),
            });
        }
        if let Some(out) = out.as_slice_mut() {
            return self.run(signal, out);
        }
        let mut outputs = std::mem::take(&mut self.scratch.outputs);
        make_room(&mut outputs, len)?;
        outputs.resize(len, self.strategy.zero());
        self.run(signal, &mut outputs)?;
        out.iter_mut().zip(&mut outputs).for_each(|(place, output)| std::mem::swap(place, output));
        self.scratch.outputs = outputs;
        Ok(())
    }
}

/// Needs the `ndarray` feature.
///
/// Arrays may have any strides. The mode applies to each axis that is [convolved](Self::with_axes).
///
/// # Errors
///
/// Also [`Error::AxesMismatch`], [`Error::NoSuchAxis`], [`Error::RepeatedAxis`], [`Error::NoBroadcast`]
/// and [`Error::NoValidOverlap`]. An overflow's index counts the outputs in row-major order.
impl<T: Clone> Convolver<T> {
    /// Convolves arrays, as `scipy.signal.convolve` does.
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
    pub fn convolve_nd<D: Dimension>(
        &mut self,
        a: &ArrayBase<impl Data<Elem = T>, D>,
        b: &ArrayBase<impl Data<Elem = T>, D>,
    ) -> Result<Array<T, D>> {
        self.call_with(b)?.convolve(a)
    }

    /// Convolves arrays into `out`, or fails with [`Error::ShapeMismatch`] unless that has the
    /// [output's shape](Self::output_shape). If it is not in row-major order, the outputs pass through a copy.
    ///
    /// ```
    /// use convolve::{Boundary, Convolver, Mode};
    /// use ndarray::{Array2, array};
    ///
    /// let (image, mut out) = (array![[1, 2], [3, 4]], Array2::zeros((2, 2)));
    /// let mut filter = Convolver::new().with_mode(Mode::Same).with_boundary(Boundary::Nearest);
    /// filter.convolve_nd_into(&image, &Array2::ones((3, 3)), &mut out)?;
    /// assert_eq!(out, array![[18, 21], [24, 27]]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn convolve_nd_into<D: Dimension>(
        &mut self,
        a: &ArrayBase<impl Data<Elem = T>, D>,
        b: &ArrayBase<impl Data<Elem = T>, D>,
        out: &mut ArrayBase<impl DataMut<Elem = T>, D>,
    ) -> Result<()> {
        self.call_with(b)?.convolve_into(a, out)
    }

    /// The shape of the result for arrays of these shapes.
    ///
    /// ```
    /// let convolver = convolve::Convolver::<f32>::new().with_axes(&[1]);
    /// assert_eq!(convolver.output_shape(&[8, 100], &[1, 5])?, [8, 104]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn output_shape(&self, a_shape: &[usize], b_shape: &[usize]) -> Result<Vec<usize>> {
        let mut layout = Layout::default();
        layout.arrange(&self.options, a_shape, b_shape)?;
        Ok(layout.shape)
    }

    /// Says how [`convolve_nd`](Self::convolve_nd) would convolve these arrays, without doing it.
    pub fn explain_nd<D: Dimension>(
        &mut self,
        a: &ArrayBase<impl Data<Elem = T>, D>,
        b: &ArrayBase<impl Data<Elem = T>, D>,
    ) -> Result<Explanation> {
        self.call_with(b)?.ask(a, |strategy, job| strategy.explain(job))
    }

    /// As [`error_bound`](Self::error_bound), for [`convolve_nd`](Self::convolve_nd).
    ///
    /// ```
    /// let image = ndarray::Array2::<f32>::ones((100, 100));
    /// assert!(convolve::Convolver::new().error_bound_nd(&image, &ndarray::array![[0.5, 0.5]])? < 1e-4);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn error_bound_nd<D: Dimension>(
        &mut self,
        a: &ArrayBase<impl Data<Elem = T>, D>,
        b: &ArrayBase<impl Data<Elem = T>, D>,
    ) -> Result<f64> {
        self.call_with(b)?.ask(a, |strategy, job| strategy.error_bound(job))
    }

    /// Fixes an array as the second input, keeping this convolver's options.
    ///
    /// ```
    /// use ndarray::array;
    ///
    /// let mut rows = convolve::Convolver::new().with_axes(&[1]).into_kernel_nd(&array![[1, -1]])?;
    /// assert_eq!(rows.convolve_nd(&array![[1, 4], [2, 2]])?, array![[1, 3, -4], [2, 0, -2]]);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn into_kernel_nd<D: Dimension>(mut self, kernel: &ArrayBase<impl Data<Elem = T>, D>) -> Result<Kernel<T>> {
        self.copy_taps(kernel)?;
        Ok(Kernel { taps: std::mem::take(&mut self.reversed), shape: kernel.shape().to_vec(), convolver: self })
    }

    /// Copies `kernel` in row-major order, reversed if it is to correlate.
    fn copy_taps<D: Dimension>(&mut self, kernel: &ArrayRef<T, D>) -> Result<()> {
        let mut kernel = kernel.view();
        for axis in (0..kernel.ndim()).filter(|&axis| self.options.correlate && self.options.place(axis).is_some()) {
            kernel.invert_axis(Axis(axis));
        }
        make_room(&mut self.reversed, kernel.len())?;
        let mut backwards = kernel.view();
        (0..kernel.ndim()).for_each(|axis| backwards.invert_axis(Axis(axis)));
        match backwards.as_slice() {
            Some(taps) => self.reversed.extend(taps.iter().rev().cloned()),
            None => kernel.iter().for_each(|tap| self.reversed.push(tap.clone())),
        }
        if self.options.correlate {
            self.strategy.conjugate(&mut self.reversed);
        }
        Ok(())
    }

    fn call_with<'a, D: Dimension>(&'a mut self, kernel: &'a ArrayRef<T, D>) -> Result<Call<'a, T>> {
        let in_place = kernel.as_slice().filter(|_| !self.options.correlate);
        if in_place.is_none() {
            self.copy_taps(kernel)?;
        }
        let Self { strategy, options, arrays: scratch, reversed, .. } = self;
        let taps = in_place.unwrap_or(reversed);
        Ok(Call { strategy: &mut **strategy, options, scratch, taps, taps_shape: kernel.shape(), same_kernel: false })
    }
}

/// Needs the `ndarray` feature. [`Convolver::into_kernel_nd`] has an example.
impl<T: Clone> Kernel<T> {
    /// As [`Convolver::convolve_nd`], with the signal first.
    pub fn convolve_nd<D: Dimension>(&mut self, signal: &ArrayBase<impl Data<Elem = T>, D>) -> Result<Array<T, D>> {
        self.call().convolve(signal)
    }

    /// As [`Convolver::convolve_nd_into`], with the signal first.
    pub fn convolve_nd_into<D: Dimension>(
        &mut self,
        signal: &ArrayBase<impl Data<Elem = T>, D>,
        out: &mut ArrayBase<impl DataMut<Elem = T>, D>,
    ) -> Result<()> {
        self.call().convolve_into(signal, out)
    }

    /// The shape of the result for a signal of this shape.
    pub fn output_shape(&self, signal_shape: &[usize]) -> Result<Vec<usize>> {
        self.convolver.output_shape(signal_shape, &self.shape)
    }

    /// As [`Convolver::error_bound_nd`], for the tiles that this kernel uses.
    pub fn error_bound_nd<D: Dimension>(&mut self, signal: &ArrayBase<impl Data<Elem = T>, D>) -> Result<f64> {
        self.call().ask(signal, |strategy, job| strategy.error_bound(job))
    }

    fn call(&mut self) -> Call<'_, T> {
        let Convolver { strategy, options, arrays: scratch, .. } = &mut self.convolver;
        Call {
            strategy: &mut **strategy,
            options,
            scratch,
            taps: &self.taps,
            taps_shape: &self.shape,
            same_kernel: true,
        }
    }
}
