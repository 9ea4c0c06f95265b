//! Transforms of contiguous arrays, into arrays that Python has made.

use convolve::{Batch, Cached, Complex, Dft, Element, Float, RealDft, with_cached};
use numpy::PyArrayDyn;
use numpy::prelude::*;
use pyo3::prelude::*;

use crate::numbers::{Array, kind_and_size};
use crate::threads::{run, thread_limit};

#[derive(Clone, PartialEq)]
struct Job {
    shape: Vec<usize>,
    axes: Vec<usize>,
    threads: usize,
}

impl Job {
    fn new(array: &Array, axes: Vec<usize>) -> Self {
        Self { shape: array.shape().to_vec(), axes, threads: thread_limit() }
    }

    /// Calls `work` with the plan that this thread keeps for the job. `F` is its real type.
    fn with_plan<F, P: 'static>(
        &self,
        plan: impl FnOnce(&Batch) -> convolve::Result<P>,
        work: impl FnOnce(&mut P) -> convolve::Result<()>,
    ) -> convolve::Result<()> {
        let create = || {
            let plan = plan(&Batch::new(&self.shape, &self.axes)?.with_threads(self.threads))?;
            Ok(Kept { job: self.clone(), plan, bytes: self.plan_elements().saturating_mul(size_of::<Complex<F>>()) })
        };
        with_cached(|kept: &Kept<P>| kept.job == *self, create, |kept| work(&mut kept.plan))
    }

    /// An estimate of what a plan holds: a copy of the array, and tables and scratch for each axis.
    fn plan_elements(&self) -> usize {
        // A length with a prime factor above 7 may become a convolution.
        let without = |mut len: usize, prime: usize| {
            while len > 0 && len.is_multiple_of(prime) {
                len /= prime;
            }
            len
        };
        let tables =
            |len: usize| len.saturating_mul(if [2, 3, 5, 7].into_iter().fold(len, without) == 1 { 2 } else { 16 });
        self.axes.iter().map(|&axis| tables(self.shape[axis])).fold(self.shape.iter().product(), usize::saturating_add)
    }
}

struct Kept<P> {
    job: Job,
    plan: P,
    bytes: usize,
}

impl<P: 'static> Cached for Kept<P> {
    fn bytes(&self) -> usize {
        self.bytes
    }
}

/// Transforms `data` in place.
#[pyfunction]
pub fn complex_dft(data: &Array, axes: Vec<usize>, inverse: bool) -> PyResult<()> {
    let transform = if kind_and_size(data).1 == size_of::<Complex<f32>>() { complex::<f32> } else { complex::<f64> };
    transform(data, &Job::new(data, axes), inverse)
}

fn complex<F: Float>(data: &Array, job: &Job, inverse: bool) -> PyResult<()>
where
    Complex<F>: Element + numpy::Element,
{
    let mut borrowed = data.cast::<PyArrayDyn<Complex<F>>>()?.try_readwrite()?;
    let values = borrowed.as_slice_mut()?;
    run::<F, _>(data.py(), values.len(), || {
        job.with_plan::<F, _>(Dft::batched, |dft| if inverse { dft.inverse(values) } else { dft.forward(values) })
    })
}

/// Writes the spectrum of `signal`, or the reverse.
#[pyfunction]
pub fn real_dft(signal: &Array, spectrum: &Array, axes: Vec<usize>, inverse: bool) -> PyResult<()> {
    let transform = if kind_and_size(signal).1 == size_of::<f32>() { real::<f32> } else { real::<f64> };
    transform(signal, spectrum, &Job::new(signal, axes), inverse)
}

fn real<F: Float + numpy::Element>(signal: &Array, spectrum: &Array, job: &Job, inverse: bool) -> PyResult<()>
where
    Complex<F>: Element + numpy::Element,
{
    let (py, signal, spectrum) =
        (signal.py(), signal.cast::<PyArrayDyn<F>>()?, spectrum.cast::<PyArrayDyn<Complex<F>>>()?);
    if inverse {
        let (from, mut to) = (spectrum.try_readonly()?, signal.try_readwrite()?);
        let (from, to) = (from.as_slice()?, to.as_slice_mut()?);
        run::<F, _>(py, to.len(), || job.with_plan::<F, _>(RealDft::batched, |dft| dft.inverse(from, to)))
    } else {
        let (from, mut to) = (signal.try_readonly()?, spectrum.try_readwrite()?);
        let (from, to) = (from.as_slice()?, to.as_slice_mut()?);
        run::<F, _>(py, from.len(), || job.with_plan::<F, _>(RealDft::batched, |dft| dft.forward(from, to)))
    }
}
