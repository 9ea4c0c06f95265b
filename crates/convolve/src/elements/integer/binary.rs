//! The strategy modulo 2: sequences go as [bits](super::bits), unless sums or transforms of words are faster.

use std::ops::Range;

use transform_core::support::usable_threads;

use super::Integer;
use super::bits::{self, BLOCK_TERMS, Block};
use super::clmul::Clmul;
use super::inputs::{Extent, Inputs};
use super::modular::Reduce;
use super::multi_prime::MultiPrime;
use crate::algorithms::algebra::Algebra;
use crate::algorithms::costs::STEP_NANOS;
use crate::algorithms::direct::SHORT;
use crate::algorithms::karatsuba::{Karatsuba, scratch_len};
use crate::algorithms::pipeline::{Pipeline, Plan};
use crate::algorithms::route::Trimmed;
use crate::elements::strategy::{Filter, Strategy, Summation};
use crate::job::{Job, SumOfProducts};
use crate::memory::make_room;
use crate::{Algorithm, Backend, Explanation, Method, Result, SimdLevel, Word};

/// Whether sums take less time than it does to pack and unpack the bits.
#[inline]
fn beats_packing([n, m]: [usize; 2]) -> bool {
    n.max(m) <= SHORT / 2
}

pub struct Binary<T: Integer + Word> {
    simd: Option<Clmul>,
    plain: Pipeline<MultiPrime<T, Reduce>>,
    space: Vec<Block>,
}

impl<T: Integer + Word> Binary<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self {
            simd: Clmul::allowed_by(level),
            plain: Pipeline::new(MultiPrime::new(Reduce::new(2), level)),
            space: Vec::new(),
        }
    }

    /// The sequences and the outputs of their product that make the target, if bits are the faster way.
    fn choose<'a>(&mut self, job: &Job<'a, T>) -> Option<([&'a [T]; 2], Range<usize>)> {
        self.simd?;
        let (inputs, target) = job.sequences().filter(|_| matches!(job.method, Method::Auto | Method::Exact))?;
        let lens = inputs.map(<[T]>::len);
        if lens.contains(&0) || target.len() == 0 || beats_packing(lens) {
            return None;
        }
        let trimmed = Trimmed::new(lens, &target.window(lens), false);
        // A route's cost leaves out its planning, and the look at its inputs.
        let nanos = bits::nanos(trimmed.a.len(), trimmed.b.len()) - 2.0 * STEP_NANOS;
        (nanos <= 0.0 || nanos < self.plain_nanos(job)?).then(|| (trimmed.inputs(inputs), trimmed.window))
    }

    /// The cost is that for residues, which needs no look at the values.
    fn plain_nanos(&mut self, job: &Job<T>) -> Option<f32> {
        let (level, residues) = (self.plain.algebra.level(), Extent::between(0, 1));
        self.plain.algebra.expect(Inputs::new(level, [residues; 2], job.terms(), job.is_negacyclic()));
        let Ok(Plan::Sequence(route)) = self.plain.plan(job) else { return None };
        Some(route.nanos / usable_threads(job.threads, route.nanos) as f32)
    }
}

impl<T: Integer + Word> Strategy<T> for Binary<T> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>> {
        Box::new(Self::new(level))
    }

    fn zero(&self) -> T {
        T::default()
    }

    fn unplanned(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        (beats_packing([a.len(), b.len()]) || self.simd.is_none()) && self.plain.unplanned(a, b, out)
    }

    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        let (Some(simd), Some((inputs, window))) = (self.simd, self.choose(job)) else {
            return self.plain.convolve(job, out);
        };
        let [n, m] = inputs.map(|input| input.len().div_ceil(BLOCK_TERMS));
        let len = 2 * (n + m) + scratch_len(n.min(m));
        make_room(&mut self.space, len)?;
        self.space.resize(len, Block::default());

        let (packed, space) = self.space.split_at_mut(n + m);
        let ((a, b), (product, scratch)) = (packed.split_at_mut(n), space.split_at_mut(n + m));
        bits::pack(simd, inputs[0], a);
        bits::pack(simd, inputs[1], b);
        simd.multiply([a.as_flattened(), b.as_flattened()], product.as_flattened_mut(), scratch.as_flattened_mut());
        // A wrapped product has several laps. Their signs do not matter.
        out.fill(T::default());
        for start in window.clone().step_by(out.len()) {
            let len = out.len().min(window.end - start);
            bits::add_unpacked(simd, product, start, &mut out[..len]);
        }
        Ok(())
    }

    fn explain(&mut self, job: &Job<T>) -> Result<Explanation> {
        if self.choose(job).is_none() {
            return Strategy::explain(&mut self.plain, job);
        }
        Ok(Explanation::without_transforms(Backend::Ntt, Algorithm::Karatsuba, SimdLevel::Avx2))
    }

    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>> {
        self.plain.stream(taps, method, chunk_len)
    }

    fn summation(&self, sum: &SumOfProducts) -> Result<Option<Box<dyn Summation<T>>>> {
        self.plain.summation(sum)
    }

    fn forget_kernel(&mut self) {
        self.plain.forget_kernel();
    }

    fn bytes(&self) -> usize {
        self.plain.bytes() + self.space.capacity() * size_of::<Block>()
    }
}
