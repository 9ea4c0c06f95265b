//! Direct sums modulo a number of 32 bits, in vectors of 64-bit sums that are reduced lazily.

use std::marker::PhantomData;

use ntt_mod::reduction::{Divisor, LaneDivisor, Sum};
use transform_core::backend::MAX_WIDTH;
use transform_core::simd::Words;
use transform_core::support::framed;

use super::inputs::Inputs;
use crate::Word;
use crate::algorithms::costs::{DirectCost, MODULO_32, REDUCTION_TERMS};
use crate::algorithms::direct::dot::{self, Dot};
use crate::algorithms::direct::pieces::{self, PIECE, STRIP};
use crate::algorithms::direct::stencil::{self, Stencil};
use crate::algorithms::direct::{MulAcc, fir};

/// A modulus below 2³².
#[derive(Clone, Copy)]
pub struct Modulus32 {
    lanes: LaneDivisor<u32>,
    scalars: Divisor,
}

impl Modulus32 {
    pub fn new(scalars: Divisor) -> Option<Self> {
        Some(Self { lanes: LaneDivisor::new(scalars.modulus().try_into().ok()?, 32), scalars })
    }

    /// How many products of the residues of such inputs a sum can take between reductions.
    #[inline]
    fn capacity(&self, inputs: &Inputs) -> usize {
        self.capacity_as_they_lie(&inputs.reduced(Some(self.scalars.modulus()))).unwrap_or(1)
    }

    /// That for the inputs themselves, unless they must be reduced first.
    #[inline]
    pub fn capacity_as_they_lie(&self, inputs: &Inputs) -> Option<usize> {
        let [x, y] = inputs.extents.map(|extent| u32::try_from(extent.magnitude).ok());
        self.lanes.capacity(x?, y?)
    }

    #[inline]
    pub fn cost(&self, inputs: &Inputs) -> DirectCost {
        let cost = DirectCost::of(&MODULO_32, inputs.level);
        DirectCost {
            per_term: cost.per_term * (1.0 + REDUCTION_TERMS / self.capacity(inputs) as f32),
            // Copies go by whole blocks, however few the outputs.
            dot_slowdown: if self.capacity_as_they_lie(inputs).is_some() { cost.dot_slowdown } else { f32::MAX },
            ..cost
        }
    }

    /// The outputs of `a·b` from `start` on. It is fastest with `a` the longer.
    pub fn direct<S: Words<Scalar = u32>, T: Word>(
        &self,
        simd: S,
        inputs: &Inputs,
        [a, b]: [&[T]; 2],
        start: usize,
        out: &mut [T],
    ) {
        match self.capacity_as_they_lie(inputs) {
            Some(capacity) if dot::suits(b.len(), out.len(), S::LANES / 2) => self.with_sums(
                simd,
                capacity,
                #[inline(always)]
                |sums| {
                    for (output, k) in out.iter_mut().zip(start..) {
                        *output = dot::output::<_, 1>(sums, a, b, k);
                    }
                },
            ),
            Some(capacity) if const { T::BITS == 32 } => {
                self.filter(simd, capacity, [a, b].map(bytemuck::cast_slice), start, bytemuck::cast_slice_mut(out))
            }
            _ => self.filter_residues(simd, self.capacity(inputs), [a, b], start, out),
        }
    }

    /// The outputs of a stencil, for a `capacity` that holds for its inputs.
    pub fn stencil<S: Words<Scalar = u32>, T: Word>(
        &self,
        simd: S,
        capacity: usize,
        stencil: &Stencil<T>,
        out: &mut [T],
    ) {
        self.with_sums(
            simd,
            capacity,
            #[inline(always)]
            |sums| stencil::run::<_, 1>(sums, stencil, out),
        );
    }

    #[inline(never)]
    fn filter<S: Words<Scalar = u32>>(
        &self,
        simd: S,
        capacity: usize,
        [a, b]: [&[u32]; 2],
        start: usize,
        out: &mut [u32],
    ) {
        self.with_sums(
            simd,
            capacity,
            #[inline(always)]
            |sums| match out.len() <= S::LANES {
                true => fir::run::<_, 1, MAX_WIDTH>(sums, a, b, start, out),
                false => fir::run::<_, 2, { 2 * MAX_WIDTH }>(sums, a, b, start, out),
            },
        );
    }

    /// Filters copies of the inputs, as residues of 32 bits.
    #[inline(never)]
    fn filter_residues<S: Words<Scalar = u32>, T: Word>(
        &self,
        simd: S,
        capacity: usize,
        inputs: [&[T]; 2],
        start: usize,
        out: &mut [T],
    ) {
        simd.vectorize(
            #[inline(always)]
            move || {
                let (mut signal, mut taps, mut terms) = ([0; STRIP + PIECE], [0; PIECE], [0; STRIP]);
                pieces::run(
                    inputs,
                    start,
                    out,
                    #[inline(always)]
                    |[a, b], start, out, is_first| {
                        let copies = [self.residues(simd, a, &mut signal), self.residues(simd, b, &mut taps)];
                        self.filter(simd, capacity, copies, start, &mut terms[..out.len()]);
                        pieces::add_residues(out, &terms, self.lanes.modulus(), is_first);
                    },
                );
            },
        );
    }

    /// The residues of `words`. They go to `room`, which holds whole vectors.
    #[inline(always)]
    fn residues<'a, S: Words<Scalar = u32>, T: Word>(&self, simd: S, words: &[T], room: &'a mut [u32]) -> &'a [u32] {
        let (mut greatest, mut high) = (0, 0);
        for (copy, &word) in room.iter_mut().zip(words) {
            *copy = word.into() as u32;
            (greatest, high) = (greatest.max(*copy), high | word.into() >> 32);
        }
        if high > 0 || greatest >= self.lanes.modulus() {
            for (lanes, words) in room.chunks_exact_mut(S::LANES).zip(words.chunks(S::LANES)) {
                let high = simd.build(
                    #[inline(always)]
                    |lane| words.get(lane).map_or(0, |&word| (word.into() >> 32) as u32),
                );
                framed(
                    #[inline(always)]
                    || simd.store(self.lanes.remainders(simd, [simd.load(lanes), high]), lanes),
                );
            }
        }
        &room[..words.len()]
    }

    /// Calls `work`, which must be `#[inline(always)]`.
    #[inline(always)]
    fn with_sums<S: Words<Scalar = u32>, T>(&self, simd: S, capacity: usize, work: impl FnOnce(&Sums32<S, T>)) {
        simd.vectorize(
            #[inline(always)]
            move || work(&Sums32 { simd, lanes: self.lanes, scalars: &self.scalars, capacity, element: PhantomData }),
        );
    }
}

/// Multiply-accumulate on words that fit in 32 bits.
struct Sums32<'a, S, T> {
    simd: S,
    lanes: LaneDivisor<u32>,
    scalars: &'a Divisor,
    capacity: usize,
    element: PhantomData<T>,
}

impl<S: Words<Scalar = u32>, T: Word> Sums32<'_, S, T> {
    #[inline(always)]
    fn remainders(&self, sum: S::Wide) -> [S::Vector; 1] {
        [self.lanes.remainders(self.simd, self.simd.wide_halves(sum))]
    }
}

impl<S: Words<Scalar = u32>, T: Word> MulAcc for Sums32<'_, S, T> {
    type Element = T;
    type Coefficient = T;
    type Vector = S::Vector;
    type Tap = S::Vector;
    type Sum = S::Wide;
    const WIDTH: usize = S::LANES;
    /// Sums in wider vectors are reduced before two taps lie a vector apart.
    const SHARES_LOADS: bool = S::LANES == 8;

    #[inline(always)]
    fn padding(&self) -> T {
        T::default()
    }

    #[inline(always)]
    fn zero(&self) -> S::Wide {
        self.simd.wide_mul(self.simd.splat(0), self.simd.splat(0))
    }

    #[inline(always)]
    fn load(&self, signal: &[T]) -> S::Vector {
        self.simd.build(
            #[inline(always)]
            |lane| signal[lane].into() as u32,
        )
    }

    #[inline(always)]
    fn tap(&self, &tap: &T) -> S::Vector {
        self.simd.splat(tap.into() as u32)
    }

    #[inline(always)]
    fn add_product(&self, sum: S::Wide, signal: S::Vector, tap: S::Vector) -> S::Wide {
        self.simd.wide_mul_add(sum, signal, tap)
    }

    #[inline(always)]
    fn store(&self, sum: S::Wide, out: &mut [T]) {
        for (output, &residue) in out[..S::LANES].iter_mut().zip(bytemuck::cast_slice::<_, u32>(&self.remainders(sum)))
        {
            *output = T::truncate(residue.into());
        }
    }

    #[inline(always)]
    fn capacity(&self) -> Option<usize> {
        Some(self.capacity)
    }

    #[inline(always)]
    fn reduce(&self, sum: S::Wide) -> S::Wide {
        self.lanes.fold(self.simd, sum)
    }
}

impl<S: Words<Scalar = u32>, T: Word> Dot for Sums32<'_, S, T> {
    #[inline(always)]
    fn backwards(&self, taps: &[T]) -> S::Vector {
        self.simd.build(
            #[inline(always)]
            |lane| taps[S::LANES - 1 - lane].into() as u32,
        )
    }

    #[inline(always)]
    fn total<const SUMS: usize>(&self, sums: [S::Wide; SUMS], rest: impl Iterator<Item = (T, T)>) -> T {
        let mut lanes = 0;
        for sum in sums {
            for &residue in bytemuck::cast_slice::<_, u32>(&self.remainders(sum)) {
                lanes += u64::from(residue);
            }
        }
        self.scalars.remainder(rest.fold(Sum::of(lanes), |sum, (x, y)| sum.add_product(x, y)))
    }
}
