//! Direct sums modulo a number of 64 bits, in vectors that multiply 32-bit halves.
//!
//! With `x = low + 2³²·high`, a term `x·t` is congruent to `low·t + high·t′`, where `t′ = 2³²·t mod m`.
//! Both `t` and `t′` are cut beforehand into three digits of 22 bits. The products with the
//! digits at each place have a sum of their own, which needs no carry.

use ntt_mod::reduction::{Constant, LaneDivisor, strict_mul};
use transform_core::simd::{Halves, Portable, Simd, Words};

use crate::algorithms::direct::pieces::{self, PIECE, STRIP};
use crate::algorithms::direct::{MulAcc, SHORT, fir};

const DIGIT_BITS: u32 = 22;
/// The outputs in a block. Fewer are faster in scalars.
pub const BLOCK: usize = 8;

/// The digits of `t` and of `t′`.
type Tap = [[u64; 3]; 2];

/// A modulus, with the powers of two that the sums need.
#[derive(Clone, Copy)]
pub struct Modulus64 {
    lanes: LaneDivisor<u64>,
    two_to_32: Constant<u64>,
}

impl Modulus64 {
    pub fn new(value: u64) -> Self {
        Self { lanes: LaneDivisor::new(value, 2 * DIGIT_BITS), two_to_32: Constant::new((1 << 32) % value, value, 64) }
    }

    /// There must be room for all the taps.
    #[inline(always)]
    fn cut<'a>(&self, taps: &[u64], room: &'a mut [Tap]) -> &'a [Tap] {
        let digits = |t: u64| [t % (1 << DIGIT_BITS), (t >> DIGIT_BITS) % (1 << DIGIT_BITS), t >> (2 * DIGIT_BITS)];
        for (cut, &tap) in room.iter_mut().zip(taps) {
            *cut = [digits(tap), digits(strict_mul(Portable.of::<u64>(), tap, self.two_to_32, self.lanes.modulus()))];
        }
        &room[..taps.len()]
    }
}

/// The outputs of `a·b` from `start` on. It is fastest with `a` the longer.
pub fn direct<S: Words<Scalar = u64> + Halves>(
    simd: S,
    modulus: &Modulus64,
    [a, b]: [&[u64]; 2],
    start: usize,
    out: &mut [u64],
) {
    if b.len() <= SHORT {
        return sum(simd, modulus, a, b, &mut [Tap::default(); SHORT], start, out);
    }
    let mut room = [Tap::default(); PIECE];
    if b.len() <= PIECE {
        return sum(simd, modulus, a, b, &mut room, start, out);
    }
    let mut terms = [0; STRIP];
    pieces::run([a, b], start, out, |[a, b], start, out, is_first| {
        sum(simd, modulus, a, b, &mut room, start, &mut terms[..out.len()]);
        pieces::add_residues(out, &terms, modulus.lanes.modulus(), is_first);
    });
}

/// As [`direct`], for taps that fit in `room`.
#[inline(never)]
fn sum<S: Words<Scalar = u64> + Halves>(
    simd: S,
    modulus: &Modulus64,
    a: &[u64],
    b: &[u64],
    room: &mut [Tap],
    start: usize,
    out: &mut [u64],
) {
    // Each tap adds less than 2⁵⁵ to a sum.
    const { assert!(PIECE <= 1 << 8) };
    let taps = modulus.cut(b, room);
    simd.vectorize(
        #[inline(always)]
        move || {
            let sums = &Sums64 { simd, modulus: *modulus };
            if const { S::LANES == BLOCK } {
                fir::run::<_, 1, BLOCK>(sums, a, taps, start, out);
            } else {
                fir::run::<_, 2, BLOCK>(sums, a, taps, start, out);
            }
        },
    );
}

struct Sums64<S> {
    simd: S,
    modulus: Modulus64,
}

impl<S: Words<Scalar = u64> + Halves> Sums64<S> {
    /// The low `bits` bits of each lane, moved up by `shift`.
    #[inline(always)]
    fn low_bits(&self, a: S::Vector, bits: u32, shift: u32) -> S::Vector {
        self.simd.shift_right(self.simd.shift_left(a, 64 - bits), 64 - bits - shift)
    }

    /// Regroups the sums as `low + 2⁴⁴·high`, with `low < 2⁴⁵`.
    #[inline(always)]
    fn residues(&self, [first, second, third]: [S::Vector; 3]) -> S::Vector {
        let (s, lanes) = (self.simd, &self.modulus.lanes);
        let low = s.add(self.low_bits(first, 2 * DIGIT_BITS, 0), self.low_bits(second, DIGIT_BITS, DIGIT_BITS));
        let high = s.add(s.add(s.shift_right(first, 2 * DIGIT_BITS), s.shift_right(second, DIGIT_BITS)), third);
        if lanes.modulus() >> (2 * DIGIT_BITS + 1) > 0 {
            lanes.add_high(s, low, high)
        } else {
            lanes.remainders(s, [low, high])
        }
    }
}

impl<S: Words<Scalar = u64> + Halves> MulAcc for Sums64<S> {
    type Element = u64;
    type Coefficient = Tap;
    type Vector = S::Vector;
    type Tap = Tap;
    /// One for each place.
    type Sum = [S::Vector; 3];
    const WIDTH: usize = S::LANES;

    #[inline(always)]
    fn padding(&self) -> u64 {
        0
    }

    #[inline(always)]
    fn zero(&self) -> Self::Sum {
        [self.simd.splat(0); 3]
    }

    #[inline(always)]
    fn load(&self, signal: &[u64]) -> S::Vector {
        self.simd.load(signal)
    }

    #[inline(always)]
    fn tap(&self, tap: &Tap) -> Tap {
        *tap
    }

    #[inline(always)]
    fn add_product(&self, mut sums: Self::Sum, words: S::Vector, [for_low, for_high]: Tap) -> Self::Sum {
        let s = self.simd;
        for (place, sum) in sums.iter_mut().enumerate() {
            let low = s.mul_even(words, s.splat(for_low[place]));
            *sum = s.add(*sum, s.add(low, s.mul_even(s.odd_down(words), s.splat(for_high[place]))));
        }
        sums
    }

    #[inline(always)]
    fn store(&self, sums: Self::Sum, out: &mut [u64]) {
        self.simd.store(self.residues(sums), out);
    }
}
