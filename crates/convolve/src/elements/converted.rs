//! Elements that are convolved as copies in another type.

use std::mem::needs_drop;

use transform_core::product::STAGED;

use super::strategy::{Filter, Pair, Strategy, Summation, Values};
use crate::job::{Job, SumOfProducts};
use crate::memory::{allocate, collected, filled, make_room};
use crate::{Error, Explanation, Method, Result, SimdLevel};

/// From `T` to `U` and back.
pub trait Conversion<T, U>: Clone + Send + Sync + 'static {
    fn zero(&self) -> T;
    fn encode(&self, value: &T) -> U;
    fn decode(&self, value: &U, out: &mut T);
    /// Fails for the first of some outputs that is no `T`.
    fn check(&self, _outputs: &[U]) -> Result<()> {
        Ok(())
    }
    /// The inputs and the outputs as they lie, if they need no converting.
    fn view<'a>(_inputs: [&'a [T]; 2], _out: &'a mut [T]) -> Option<([&'a [U]; 2], &'a mut [U])> {
        None
    }
}

/// The strategy of `U`, for the elements that `C` converts to it.
pub struct Converted<U, C> {
    conversion: C,
    inner: Box<dyn Strategy<U>>,
    inputs: [Vec<U>; 2],
    outputs: Vec<U>,
}

impl<U: Clone + Send + Sync + 'static, C> Converted<U, C> {
    pub fn boxed<T: Clone>(conversion: C, inner: Box<dyn Strategy<U>>) -> Box<dyn Strategy<T>>
    where
        C: Conversion<T, U>,
    {
        Box::new(Self { conversion, inner, inputs: Default::default(), outputs: Vec::new() })
    }
}

/// The same job, on copies in `inputs`.
fn encoded<'a, T: Clone, U>(
    job: &Job<'a, T>,
    conversion: &impl Conversion<T, U>,
    inputs: &'a mut [Vec<U>; 2],
) -> Result<Job<'a, U>> {
    let (a, is_square) = (job.a.in_order()?, job.a.is(job.b));
    for (copy, values) in inputs.iter_mut().zip([&*a, job.b]).take(if is_square { 1 } else { 2 }) {
        make_room(copy, values.len())?;
        copy.extend(values.iter().map(|value| conversion.encode(value)));
    }
    Ok(Job { same_kernel: job.same_kernel, ..job.on(&inputs[0], &inputs[usize::from(!is_square)]) })
}

impl<T: Clone, U: Clone + Send + Sync + 'static, C: Conversion<T, U>> Strategy<T> for Converted<U, C> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>> {
        Self::boxed(self.conversion.clone(), self.inner.at_level(level))
    }

    fn zero(&self) -> T {
        self.conversion.zero()
    }

    fn unplanned(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        C::view([a, b], out).is_some_and(|([a, b], out)| self.inner.unplanned(a, b, out))
    }

    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        if C::view([job.b; 2], out).is_some()
            && let Some(([a, b], out)) = C::view([&job.a.in_order()?, job.b], out)
        {
            return self.inner.convolve(&Job { same_kernel: job.same_kernel, ..job.on(a, b) }, out);
        }
        if self.outputs.len() != out.len() {
            make_room(&mut self.outputs, out.len())?;
            self.outputs.resize(out.len(), self.inner.zero());
        }
        self.inner.convolve(&encoded(job, &self.conversion, &mut self.inputs)?, &mut self.outputs)?;
        self.conversion.check(&self.outputs)?;
        if needs_drop::<T>() {
            // `BigInt` aborts if it cannot allocate, so see first that there is room for a block for each.
            drop(allocate::<(U, [usize; 2])>(out.len())?);
        }
        self.outputs.iter().zip(out).for_each(|(value, output)| self.conversion.decode(value, output));
        if needs_drop::<U>() {
            // What they hold on the heap would not be counted in `bytes`.
            self.inputs.iter_mut().chain([&mut self.outputs]).for_each(Vec::clear);
        }
        Ok(())
    }

    fn explain(&mut self, job: &Job<T>) -> Result<Explanation> {
        self.inner.explain(&encoded(job, &self.conversion, &mut self.inputs)?)
    }

    fn error_bound(&mut self, job: &Job<T>) -> Result<f64> {
        self.inner.error_bound(&encoded(job, &self.conversion, &mut self.inputs)?)
    }

    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>> {
        if needs_drop::<T>() {
            return Err(Error::Unsupported { what: "a stream of big integers, which could not work in fixed memory" });
        }
        let taps = collected(taps.iter().map(|tap| self.conversion.encode(tap)))?;
        Ok(Box::new(ConvertedFilter {
            conversion: self.conversion.clone(),
            inner: self.inner.stream(&taps, method, chunk_len)?,
            strips: filled(2 * STAGED, self.inner.zero())?,
        }))
    }

    fn summation(&self, sum: &SumOfProducts) -> Result<Option<Box<dyn Summation<T>>>> {
        let (conversion, zero) = (self.conversion.clone(), self.inner.zero());
        Ok(self
            .inner
            .summation(sum)?
            .map(|inner| Box::new(ConvertedSums { conversion, inner, zero, copy: Vec::new() }) as _))
    }

    fn forget_kernel(&mut self) {
        self.inner.forget_kernel();
    }

    fn bytes(&self) -> usize {
        let copies: usize = self.inputs.iter().chain([&self.outputs]).map(Vec::capacity).sum();
        self.inner.bytes() + copies * size_of::<U>()
    }
}

struct ConvertedFilter<U, C> {
    conversion: C,
    inner: Box<dyn Filter<U>>,
    /// One of inputs, and one of outputs.
    strips: Vec<U>,
}

impl<T, U: Send + Sync, C: Conversion<T, U>> Filter<T> for ConvertedFilter<U, C> {
    fn advance(&mut self, input: Option<&[T]>, out: &mut [T]) -> Result<()> {
        for (out, start) in out.chunks_mut(STAGED).zip((0..).step_by(STAGED)) {
            let (inputs, outputs) = self.strips[..2 * out.len()].split_at_mut(out.len());
            for (copy, value) in inputs.iter_mut().zip(input.map_or(&[][..], |input| &input[start..])) {
                *copy = self.conversion.encode(value);
            }
            self.inner.advance(input.and(Some(&*inputs)), outputs)?;
            outputs.iter().zip(out).for_each(|(value, output)| self.conversion.decode(value, output));
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.inner.reset();
    }

    fn error_bound(&self, signal: &[T]) -> Result<f64> {
        self.inner.error_bound(&collected(signal.iter().map(|value| self.conversion.encode(value)))?)
    }
}

struct ConvertedSums<U, C> {
    conversion: C,
    inner: Box<dyn Summation<U>>,
    zero: U,
    /// Of an operand, or of the outputs.
    copy: Vec<U>,
}

impl<T, U: Clone + Send + Sync, C: Conversion<T, U>> Summation<T> for ConvertedSums<U, C> {
    fn blank(&self) -> Box<Values> {
        self.inner.blank()
    }

    fn transform(&mut self, terms: &[T], values: &mut Values) -> Result<()> {
        make_room(&mut self.copy, terms.len())?;
        self.copy.extend(terms.iter().map(|term| self.conversion.encode(term)));
        self.inner.transform(&self.copy, values)
    }

    fn sum(&mut self, pairs: &[Pair], out: &mut [T]) -> Result<()> {
        make_room(&mut self.copy, out.len())?;
        self.copy.resize(out.len(), self.zero.clone());
        self.inner.sum(pairs, &mut self.copy)?;
        self.conversion.check(&self.copy)?;
        self.copy.iter().zip(out).for_each(|(value, output)| self.conversion.decode(value, output));
        Ok(())
    }

    fn error_bound(&mut self, pairs: &[Pair]) -> Result<f64> {
        self.inner.error_bound(pairs)
    }
}
