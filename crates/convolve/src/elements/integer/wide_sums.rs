//! Direct sums modulo a number of 64 bits, in vectors that multiply 32-bit halves.
//!
//! A signal's word is cut into three pieces of 22 bits, and a tap into two halves.
//! Each of their six products has a sum of its own, which needs no carry for 1,024 terms.

use std::marker::PhantomData;

use ntt_mod::crt::{Constant, strict_add, strict_mul};
use transform_core::backend::framed;
use transform_core::simd::{Halves, Words};

use crate::Word;
use crate::algorithms::direct::BlockSums;

const PIECE_BITS: u32 = 22;
const CAPACITY: usize = 1 << (32 - PIECE_BITS);
/// The six sums are regrouped into three digits of this many bits, and their carries.
pub const DIGIT_BITS: u32 = 2 * PIECE_BITS;

pub struct WideSums<S: Words, T> {
    simd: S,
    modulus: S::Vector,
    /// The place value of each digit.
    places: [Constant<S::Vector>; 3],
    /// Whether the lowest digit is below the modulus already.
    first_is_reduced: bool,
    element: PhantomData<T>,
}

impl<S: Words<Scalar = u64> + Halves, T: Word> WideSums<S, T> {
    /// Calls `work`, which must be `#[inline(always)]`.
    #[inline(always)]
    pub fn with(simd: S, modulus: u64, places: [Constant<u64>; 3], work: impl FnOnce(&Self)) {
        simd.vectorize(
            #[inline(always)]
            move || {
                let places = [places[0].splat(simd), places[1].splat(simd), places[2].splat(simd)];
                let first_is_reduced = modulus >> (DIGIT_BITS + 2) > 0;
                work(&Self { simd, modulus: simd.splat(modulus), places, first_is_reduced, element: PhantomData });
            },
        );
    }

    /// The low `bits` bits of each lane, moved up by `shift`.
    #[inline(always)]
    fn low_bits(&self, a: S::Vector, bits: u32, shift: u32) -> S::Vector {
        self.simd.shift_right(self.simd.shift_left(a, 64 - bits), 64 - bits - shift)
    }

    #[inline(always)]
    fn residues(&self, sums: &[S::Vector; 6]) -> S::Vector {
        framed(
            #[inline(always)]
            || {
                let (s, modulus, mut digits) = (self.simd, self.modulus, [self.simd.splat(0); 3]);
                for (&sum, place) in sums.iter().zip([0, 22, 44, 32, 54, 76]) {
                    let (digit, shift) = ((place / DIGIT_BITS) as usize, place % DIGIT_BITS);
                    digits[digit] = s.add(digits[digit], self.low_bits(sum, DIGIT_BITS - shift, shift));
                    digits[digit + 1] = s.add(digits[digit + 1], s.shift_right(sum, DIGIT_BITS - shift));
                }
                let first =
                    if self.first_is_reduced { digits[0] } else { strict_mul(s, digits[0], self.places[0], modulus) };
                let two = strict_add(s, first, strict_mul(s, digits[1], self.places[1], modulus), modulus);
                strict_add(s, two, strict_mul(s, digits[2], self.places[2], modulus), modulus)
            },
        )
    }
}

impl<S: Words<Scalar = u64> + Halves, T: Word> BlockSums for WideSums<S, T> {
    type Element = T;
    /// The sums of the pieces times the taps' low halves, then times their high halves, and the room that is left.
    type Sums = ([S::Vector; 6], usize);
    const LEN: usize = S::LANES;

    #[inline(always)]
    fn start(&self) -> Self::Sums {
        ([self.simd.splat(0); 6], CAPACITY)
    }

    #[inline(always)]
    fn add(&self, (sums, room): &mut Self::Sums, signal: &[T], mut taps: &[T]) {
        let s = self.simd;
        while !taps.is_empty() {
            if *room == 0 {
                let (residues, zero) = (self.residues(sums), s.splat(0));
                (*sums, *room) = ([s.low32(residues), zero, zero, s.high32(residues), zero, zero], CAPACITY - 1);
            }
            let (now, later) = taps.split_at(taps.len().min(*room));
            for (window, &tap) in signal[later.len()..taps.len() + S::LANES - 1].windows(S::LANES).zip(now.iter().rev())
            {
                let (words, tap) = (
                    s.build(
                        #[inline(always)]
                        |lane| window[lane].into(),
                    ),
                    s.splat(tap.into()),
                );
                let middle = self.low_bits(s.shift_right(words, PIECE_BITS), PIECE_BITS, 0);
                let pieces = [self.low_bits(words, PIECE_BITS, 0), middle, s.shift_right(words, 2 * PIECE_BITS)];
                for piece in 0..3 {
                    sums[piece] = s.add(sums[piece], s.mul_even(pieces[piece], tap));
                    sums[piece + 3] = s.add(sums[piece + 3], s.mul_even(pieces[piece], s.odd_down(tap)));
                }
            }
            (*room, taps) = (*room - now.len(), later);
        }
    }

    #[inline(always)]
    fn finish(&self, (sums, _): Self::Sums, out: &mut [T]) {
        for (output, &residue) in out.iter_mut().zip(bytemuck::cast_slice::<_, u64>(&[self.residues(&sums)])) {
            *output = T::truncate(residue);
        }
    }
}
