//! Direct sums modulo a number of 64 bits, in vectors that multiply 32-bit halves.
//!
//! With `x = low + 2³²·high`, a term `x·t` is congruent to `low·t + high·t′`, where `t′ = 2³²·t mod m`.
//! Both `t` and `t′` are cut beforehand into three pieces of 22 bits. The products with the
//! pieces at each place have a sum of their own, which needs no carry.

use ntt_mod::reduction::{Constant, strict_add, strict_mul};
use transform_core::simd::{Halves, Portable, Simd, Words};

use crate::algorithms::direct::{MulAcc, SHORT, fir};

const PIECE_BITS: u32 = 22;
/// The taps that are cut at once. Each adds less than 2⁵⁵ to a sum.
const MOST_TAPS: usize = 128;
/// With more taps, the outputs that are summed at once.
const STRIP: usize = 256;
/// The outputs in a block.
const BLOCK: usize = 8;

/// The pieces of `t` and of `t′`.
type Tap = [[u64; 3]; 2];

/// A modulus, with the powers of two that the sums need.
#[derive(Clone, Copy)]
pub struct WideModulus {
    value: u64,
    one: Constant<u64>,
    two_to_32: Constant<u64>,
    two_to_44: Constant<u64>,
}

impl WideModulus {
    pub fn new(value: u64) -> Self {
        let [one, two_to_32, two_to_44] =
            [0, 32, 2 * PIECE_BITS].map(|bits| Constant::new((1 << bits) % value, value, 64));
        Self { value, one, two_to_32, two_to_44 }
    }

    /// There must be room for all the taps.
    #[inline(always)]
    fn cut<'a>(&self, taps: &[u64], room: &'a mut [Tap]) -> &'a [Tap] {
        let pieces = |t: u64| [t % (1 << PIECE_BITS), (t >> PIECE_BITS) % (1 << PIECE_BITS), t >> (2 * PIECE_BITS)];
        for (cut, &tap) in room.iter_mut().zip(taps) {
            *cut = [pieces(tap), pieces(strict_mul(Portable.of::<u64>(), tap, self.two_to_32, self.value))];
        }
        &room[..taps.len()]
    }
}

/// Whether scalar sums would take longer than it does to cut the taps and fill whole blocks.
#[inline]
pub fn repays_cutting(taps: usize, outputs: usize) -> bool {
    outputs >= if taps > 4 { BLOCK } else { BLOCK + BLOCK / 2 }
}

/// The outputs of `a·b` from `start` on. It is fastest with `a` the longer.
pub fn direct<S: Words<Scalar = u64> + Halves>(
    simd: S,
    modulus: &WideModulus,
    [a, b]: [&[u64]; 2],
    start: usize,
    out: &mut [u64],
) {
    if b.len() <= SHORT {
        return sum(simd, modulus, a, b, &mut [Tap::default(); SHORT], start, out);
    }
    let mut room = [Tap::default(); MOST_TAPS];
    if b.len() <= MOST_TAPS {
        return sum(simd, modulus, a, b, &mut room, start, out);
    }
    let mut terms = [0; STRIP];
    for (out, first) in out.chunks_mut(STRIP).zip((start..).step_by(STRIP)) {
        out.fill(0);
        let reach = (first + 1).saturating_sub(a.len())..b.len().min(first + out.len());
        for lag in reach.clone().step_by(MOST_TAPS) {
            let (taps, out) = (&b[lag..reach.end.min(lag + MOST_TAPS)], &mut out[lag.saturating_sub(first)..]);
            sum(simd, modulus, a, taps, &mut room, first.saturating_sub(lag), &mut terms[..out.len()]);
            for (output, &term) in out.iter_mut().zip(&terms) {
                *output = strict_add(Portable.of::<u64>(), *output, term, modulus.value);
            }
        }
    }
}

/// The same, for taps that fit in `room`.
#[inline(never)]
fn sum<S: Words<Scalar = u64> + Halves>(
    simd: S,
    modulus: &WideModulus,
    a: &[u64],
    b: &[u64],
    room: &mut [Tap],
    start: usize,
    out: &mut [u64],
) {
    let taps = modulus.cut(b, room);
    simd.vectorize(
        #[inline(always)]
        move || {
            let sums = &WideSums { simd, modulus: *modulus };
            if const { S::LANES == BLOCK } {
                fir::run::<_, 1, BLOCK>(sums, a, taps, start, out);
            } else {
                fir::run::<_, 2, BLOCK>(sums, a, taps, start, out);
            }
        },
    );
}

struct WideSums<S> {
    simd: S,
    modulus: WideModulus,
}

impl<S: Words<Scalar = u64> + Halves> WideSums<S> {
    /// The low `bits` bits of each lane, moved up by `shift`.
    #[inline(always)]
    fn low_bits(&self, a: S::Vector, bits: u32, shift: u32) -> S::Vector {
        self.simd.shift_right(self.simd.shift_left(a, 64 - bits), 64 - bits - shift)
    }

    /// Regroups the sums as `low + 2⁴⁴·high`, with `low < 2⁴⁵`.
    #[inline(always)]
    fn residues(&self, [first, second, third]: [S::Vector; 3]) -> S::Vector {
        let (s, WideModulus { value, one, two_to_44, .. }) = (self.simd, self.modulus);
        let low = s.add(self.low_bits(first, 2 * PIECE_BITS, 0), self.low_bits(second, PIECE_BITS, PIECE_BITS));
        let high = s.add(s.add(s.shift_right(first, 2 * PIECE_BITS), s.shift_right(second, PIECE_BITS)), third);
        let m = s.splat(value);
        let low = if value >> (2 * PIECE_BITS + 1) > 0 { low } else { strict_mul(s, low, one.splat(s), m) };
        strict_add(s, low, strict_mul(s, high, two_to_44.splat(s), m), m)
    }
}

impl<S: Words<Scalar = u64> + Halves> MulAcc for WideSums<S> {
    type In = u64;
    type Coefficient = Tap;
    type Out = u64;
    type Vector = S::Vector;
    type Tap = Tap;
    /// One for each place.
    type Sum = [S::Vector; 3];
    const WIDTH: usize = S::LANES;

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
