//! Sums of products modulo a number of 32 bits, in vectors of 64-bit sums.

use std::marker::PhantomData;

use ntt_mod::reduction::{Constant, lazy_mul, strict_add, strict_mul};
use transform_core::simd::Words;

use super::inputs::Inputs;
use crate::Word;
use crate::algorithms::direct::MulAcc;

/// A modulus below 2³², with its constants.
#[derive(Clone, Copy)]
pub struct NarrowModulus {
    pub value: u32,
    /// `2³² mod value`
    wrap: u32,
    /// 1 and 2³²
    places: [Constant<u32>; 2],
}

impl NarrowModulus {
    pub fn new(modulus: u64) -> Option<Self> {
        let (value, [one, wrap]) = (modulus.try_into().ok()?, [1, 1 << 32].map(|place| place % modulus));
        Some(Self { value, wrap: wrap as u32, places: [one, wrap].map(|place| Constant::new(place, modulus, 32)) })
    }

    /// How many products of the residues of such inputs a [folded](NarrowSums::folded) sum can take.
    ///
    /// That is one at least: with `d = value − 1` and `wrap + d < 2³²`, the
    /// total is at most `(2³² − 1)(2³² − d) + d² ≤ 2⁶⁴ − 2³²`.
    #[inline]
    pub fn capacity(&self, inputs: &Inputs) -> usize {
        self.capacity_as_they_lie(&inputs.reduced(Some(self.value.into()))).unwrap_or(1)
    }

    /// The same for the inputs themselves, if they fit in 32 bits and there is plainly room for one product.
    #[inline]
    pub fn capacity_as_they_lie(&self, inputs: &Inputs) -> Option<usize> {
        let [x, y] = inputs.extents.map(|extent| u32::try_from(extent.magnitude).ok().map(u64::from));
        let (room, term) = (u32::MAX - self.wrap, ((x? * y?) >> 32) as u32 + 1);
        (term <= room).then(|| (room / term) as usize)
    }
}

pub struct NarrowSums<S: Words, T> {
    pub simd: S,
    modulus: S::Vector,
    wrap: S::Vector,
    places: [Constant<S::Vector>; 2],
    has_spare_bits: bool,
    /// How many products a sum can take before it is folded.
    pub capacity: usize,
    element: PhantomData<T>,
}

impl<S: Words<Scalar = u32>, T: Word> NarrowSums<S, T> {
    /// Calls `work`, which must be `#[inline(always)]`.
    #[inline(always)]
    pub fn with(simd: S, modulus: &NarrowModulus, capacity: usize, work: impl FnOnce(&Self)) {
        simd.vectorize(
            #[inline(always)]
            move || {
                let places = [modulus.places[0].splat(simd), modulus.places[1].splat(simd)];
                let has_spare_bits = modulus.value >> 30 == 0;
                let (modulus, wrap) = (simd.splat(modulus.value), simd.splat(modulus.wrap));
                work(&Self { simd, modulus, wrap, places, has_spare_bits, capacity, element: PhantomData });
            },
        );
    }

    /// A congruent sum, of at most `(2³² − 1)(wrap + 1)`.
    #[inline(always)]
    pub fn folded(&self, wide: S::Wide) -> S::Wide {
        let (s, [low, high]) = (self.simd, self.simd.wide_halves(wide));
        s.wide_mul_add(s.wide_mul(low, s.splat(1)), high, self.wrap)
    }

    /// The residues of `low + 2³²·high`.
    #[inline(always)]
    pub fn residues(&self, [low, high]: [S::Vector; 2]) -> S::Vector {
        let (s, m, [one, wrap]) = (self.simd, self.modulus, self.places);
        if self.has_spare_bits {
            let sum = s.add(lazy_mul(s, low, one, m), lazy_mul(s, high, wrap, m));
            return s.reduce_once(s.reduce_once(sum, s.add(m, m)), m);
        }
        strict_add(s, strict_mul(s, low, one, m), strict_mul(s, high, wrap, m), m)
    }
}

impl<S: Words<Scalar = u32>, T: Word> MulAcc for NarrowSums<S, T> {
    type In = T;
    type Coefficient = T;
    type Out = T;
    type Vector = S::Vector;
    type Tap = S::Vector;
    type Sum = S::Wide;
    const WIDTH: usize = S::LANES;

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
        let residues = [self.residues(self.simd.wide_halves(sum))];
        for (output, &residue) in out[..S::LANES].iter_mut().zip(bytemuck::cast_slice::<_, u32>(&residues)) {
            *output = T::truncate(residue.into());
        }
    }

    #[inline(always)]
    fn capacity(&self) -> Option<usize> {
        Some(self.capacity)
    }

    #[inline(always)]
    fn reduce(&self, sum: S::Wide) -> S::Wide {
        self.folded(sum)
    }
}
