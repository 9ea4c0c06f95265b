//! Transforms of contiguous arrays, into arrays that Python has made.

use convolve::{Batch, Cached, Complex, Dft, Element, Float, Prime, RealDft, Residue, with_cached};
use numpy::PyArrayDyn;
use numpy::prelude::*;
use pyo3::prelude::*;

use crate::memory::{Readable, filled};
use crate::numbers::{Array, Object, kind_and_size};
use crate::threads::{run, thread_limit};

#[derive(Clone, PartialEq)]
struct Job {
    shape: Vec<usize>,
    axes: Vec<usize>,
    threads: usize,
    /// That of a modular transform, or 0.
    prime: u64,
}

impl Job {
    fn new(shape: &[usize], axes: Vec<usize>) -> Self {
        Self { shape: shape.to_vec(), axes, threads: thread_limit(), prime: 0 }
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
        // A length with a prime factor above 13 may become a convolution.
        let without = |mut len: usize, prime: usize| {
            while len > 0 && len.is_multiple_of(prime) {
                len /= prime;
            }
            len
        };
        let tables = |len: usize| {
            len.saturating_mul(if [2, 3, 5, 7, 11, 13].into_iter().fold(len, without) == 1 { 2 } else { 16 })
        };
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
    transform(data, &Job::new(data.shape(), axes), inverse)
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
    transform(signal, spectrum, &Job::new(signal.shape(), axes), inverse)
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

/// Transforms `data`, of `uint32` or `uint64`, in place.
#[pyfunction]
pub fn modular_dft(data: &Array, axes: Vec<usize>, prime: u64, inverse: bool) -> PyResult<()> {
    let transform = if kind_and_size(data).1 == size_of::<u32>() { modular::<u32> } else { modular::<u64> };
    transform(data, &Job { prime, ..Job::new(data.shape(), axes) }, inverse)
}

fn modular<T: Residue + numpy::Element>(data: &Array, job: &Job, inverse: bool) -> PyResult<()> {
    let mut borrowed = data.cast::<PyArrayDyn<T>>()?.try_readwrite()?;
    let (values, plan) = (borrowed.as_slice_mut()?, |batch: &Batch| Dft::batched_modulo(Prime::new(job.prime)?, batch));
    run::<T, _>(data.py(), values.len(), || {
        job.with_plan::<T, _>(plan, |dft| if inverse { dft.inverse(values) } else { dft.forward(values) })
    })
}

/// A transform along the last `count` axes with no other option, over which Python would take longer than a short one does.
/// `None` unless `values` is an array in row-major order, of a type that needs no converting.
#[pyfunction]
pub fn last_axes_dft<'py>(
    values: &Object<'py>,
    count: Option<usize>,
    real: bool,
    inverse: bool,
) -> PyResult<Option<Object<'py>>> {
    let Some(array) =
        values.cast_exact().ok().filter(|array: &&Array| array.ndim() >= count.unwrap_or(1) && !array.is_empty())
    else {
        return Ok(None);
    };
    let job = Job::new(array.shape(), (count.map_or(0, |count| array.ndim() - count)..array.ndim()).collect());
    let transform =
        if matches!(kind_and_size(array), (b'f', 4) | (b'c', 8)) { into_new::<f32> } else { into_new::<f64> };
    transform(array, job, real, inverse)
}

fn into_new<'py, F: Float + numpy::Element>(
    array: &Array<'py>,
    mut job: Job,
    real: bool,
    inverse: bool,
) -> PyResult<Option<Object<'py>>>
where
    Complex<F>: Element + numpy::Element,
{
    let (py, last) = (array.py(), array.ndim() - 1);
    if real && !inverse {
        let (input, halved) = (Readable::<F>::new(array)?, [&job.shape[..last], &[job.shape[last] / 2 + 1]].concat());
        let Some(from) = input.as_ref().and_then(Readable::in_order) else { return Ok(None) };
        let forward = |to: &mut _| job.with_plan::<F, _>(RealDft::batched, |dft| dft.forward(from, to));
        return filled(py, &halved, |to| run::<F, _>(py, from.len(), || forward(to))).map(Some);
    }
    let input = Readable::<Complex<F>>::new(array)?;
    let Some(from) = input.as_ref().and_then(Readable::in_order).filter(|_| job.shape[last] > 1) else {
        return Ok(None);
    };
    if real {
        job.shape[last] = 2 * job.shape[last] - 2;
        let back = |to: &mut _| job.with_plan::<F, _>(RealDft::batched, |dft| dft.inverse(from, to));
        return filled(py, &job.shape, |to| run::<F, _>(py, from.len(), || back(to))).map(Some);
    }
    let either_way = |to: &mut [_]| {
        to.copy_from_slice(from);
        job.with_plan::<F, _>(Dft::batched, |dft| if inverse { dft.inverse(to) } else { dft.forward(to) })
    };
    filled(py, &job.shape, |to| run::<F, _>(py, from.len(), || either_way(to))).map(Some)
}
