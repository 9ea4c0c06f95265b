//! Direct sums modulo a number of 32 bits, in vectors.

use std::marker::PhantomData;

use ntt_mod::crt::{Constant, strict_add, strict_mul};
use transform_core::backend::framed;
use transform_core::simd::Words;

use super::inputs::Inputs;
use crate::Word;
use crate::algorithms::direct::BlockSums;
use crate::algorithms::stencil::Sums;

/// How many products of such inputs a wide sum can take, on top of a residue.
#[inline]
pub fn capacity(inputs: &Inputs) -> u64 {
    let largest_term = inputs.extents[0].magnitude as u64 * inputs.extents[1].magnitude as u64 + (1 << 32);
    1 << largest_term.leading_zeros()
}

/// Direct sums in 32-bit lanes, reduced whenever 64 bits might fill up.
pub struct NarrowSums<S: Words, T> {
    simd: S,
    modulus: S::Vector,
    one: Constant<S::Vector>,
    two_to_32: Constant<S::Vector>,
    capacity: u64,
    element: PhantomData<T>,
}

impl<S: Words<Scalar = u32>, T: Word> NarrowSums<S, T> {
    /// Calls `work`, which must be `#[inline(always)]`. `places` are 1 and 2³².
    #[inline(always)]
    pub fn with(simd: S, modulus: u32, places: [Constant<u32>; 2], inputs: &Inputs, work: impl FnOnce(&Self)) {
        let capacity = capacity(inputs);
        simd.vectorize(
            #[inline(always)]
            move || {
                let (modulus, one, two_to_32) = (simd.splat(modulus), places[0].splat(simd), places[1].splat(simd));
                work(&Self { simd, modulus, one, two_to_32, capacity, element: PhantomData });
            },
        );
    }

    #[inline(always)]
    fn residues(&self, wide: S::Wide) -> S::Vector {
        let (s, modulus) = (self.simd, self.modulus);
        let [low, high] = s.wide_halves(wide);
        strict_add(s, strict_mul(s, low, self.one, modulus), strict_mul(s, high, self.two_to_32, modulus), modulus)
    }

    #[inline(always)]
    fn reduced(&self, (wide, reduced, _): (S::Wide, S::Vector, u64)) -> S::Vector {
        framed(
            #[inline(always)]
            || strict_add(self.simd, self.residues(wide), reduced, self.modulus),
        )
    }

    #[inline(always)]
    fn write(&self, residues: S::Vector, out: &mut [T]) {
        for (output, &residue) in out.iter_mut().zip(bytemuck::cast_slice::<_, u32>(&[residues])) {
            *output = T::truncate(residue.into());
        }
    }
}

impl<S: Words<Scalar = u32>, T: Word> BlockSums for NarrowSums<S, T> {
    type Element = T;
    /// The sum since the last reduction, the sum before it, and the room that is left.
    type Sums = (S::Wide, S::Vector, u64);
    const LEN: usize = S::LANES;

    #[inline(always)]
    fn start(&self) -> Self::Sums {
        let zero = self.simd.splat(0);
        (self.simd.wide_mul(zero, zero), zero, self.capacity)
    }

    #[inline(always)]
    fn add(&self, sums: &mut Self::Sums, signal: &[T], mut taps: &[T]) {
        while !taps.is_empty() {
            if sums.2 == 0 {
                *sums = (self.start().0, self.reduced(*sums), self.capacity);
            }
            let (now, later) = taps.split_at(sums.2.min(taps.len() as u64) as usize);
            for (window, &tap) in signal[later.len()..taps.len() + S::LANES - 1].windows(S::LANES).zip(now.iter().rev())
            {
                sums.0 = self.add_product(sums.0, self.load(window), self.tap(tap));
            }
            (sums.2, taps) = (sums.2 - now.len() as u64, later);
        }
    }

    #[inline(always)]
    fn finish(&self, sums: Self::Sums, out: &mut [T]) {
        self.write(self.reduced(sums), out);
    }
}

impl<S: Words<Scalar = u32>, T: Word> Sums for NarrowSums<S, T> {
    type In = T;
    type Out = T;
    type Vector = S::Vector;
    type Tap = S::Vector;
    type Sum = S::Wide;
    const WIDTH: usize = S::LANES;

    #[inline(always)]
    fn zero(&self) -> S::Wide {
        self.start().0
    }

    #[inline(always)]
    fn load(&self, signal: &[T]) -> S::Vector {
        self.simd.build(
            #[inline(always)]
            |lane| signal[lane].into() as u32,
        )
    }

    #[inline(always)]
    fn tap(&self, tap: T) -> S::Vector {
        self.simd.splat(tap.into() as u32)
    }

    #[inline(always)]
    fn add_product(&self, sum: S::Wide, signal: S::Vector, tap: S::Vector) -> S::Wide {
        self.simd.wide_mul_add(sum, signal, tap)
    }

    #[inline(always)]
    fn store(&self, sum: S::Wide, out: &mut [T]) {
        self.write(self.residues(sum), out);
    }

    #[inline(always)]
    fn capacity(&self) -> Option<u64> {
        Some(self.capacity)
    }

    #[inline(always)]
    fn reduce(&self, sum: S::Wide) -> S::Wide {
        self.simd.wide_mul(self.residues(sum), self.simd.splat(1))
    }
}
