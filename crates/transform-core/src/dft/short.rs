//! One transform of a few numbers in registers, which the compiler unrolls for each length.
//!
//! This is Good and Thomas's prime-factor algorithm. If `n` is a product of coprime factors `r`, then the indices
//! `Σ jᵣ·(n/r)` modulo `n` are an array with a side for each. Transforms along its axes need no twiddles between
//! them, and leave value `k` at the index whose `jᵣ` are all `k`.

use alloc::vec::Vec;

use super::bit_reversal::in_order_of;
use crate::Result;
use crate::interface::transformer::{Direction, LONGEST_UNROLLED, Needs, Pointwise, Transformer, Workspace};
use crate::pass::base_case::multiply_pointwise;
use crate::pass::odd::circle;
use crate::pass::transpose::reversed;
use crate::radix_odd::odd_butterfly;
use crate::ring::packed::{FORWARD, PackedComplex, Radix};
use crate::ring::powers::{reciprocal, root_powers};
use crate::support::unrolled::{each_index, unrolled, with_constant};

/// The transform of `source`, or else of the signal itself. The flag asks for the inverse.
type Unrolled<P, E> = fn(&Short<P>, Option<&[E]>, &mut [E], bool);

pub(super) struct Short<P: PackedComplex> {
    ring: P,
    len: usize,
    run: Unrolled<P, P::Element>,
    /// `w(k)` for the power of two.
    twiddles: [P::Twiddle; LONGEST_UNROLLED / 2],
    /// The cosines and sines for the power of three, and for what is left.
    circles: [Vec<[P::Twiddle; 2]>; 2],
    scale: P::Twiddle,
}

/// The power of two in a short length, the power of three, and the rest.
const fn factors(len: usize) -> [usize; 3] {
    let (twos, mut threes) = (1 << len.trailing_zeros(), 1);
    while len.is_multiple_of(3 * threes) {
        threes *= 3;
    }
    [twos, threes, len / twos / threes]
}

impl<P: PackedComplex> Short<P> {
    /// For vectors of one lane.
    pub fn new(ring: P, len: usize) -> Result<Self> {
        let (powers, [twos, threes, rest]) = (root_powers(ring.exact(), len)?, factors(len));
        let exponent = |block| reversed(block, twos.ilog2().saturating_sub(1)) * (len / twos);
        let run = with_constant!(
            LEN = len,
            in [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30]
            if true => Self::unrolled::<LEN, { factors(LEN)[0] }, { factors(LEN)[1] }, { factors(LEN)[2] }> as _
        );
        Ok(Self {
            len,
            run,
            twiddles: core::array::from_fn(|block| ring.twiddle(powers.get_out_of_line(exponent(block)))),
            circles: [threes, rest].map(|radix| circle(&ring, radix, &powers, len)),
            scale: ring.twiddle(reciprocal(ring.exact(), len)?),
            ring,
        })
    }

    fn unrolled<const LEN: usize, const TWOS: usize, const THREES: usize, const REST: usize>(
        &self,
        source: Option<&[P::Element]>,
        signal: &mut [P::Element],
        is_inverse: bool,
    ) {
        self.ring.vectorize(
            #[inline(always)]
            move |ring| {
                let (signal, mut values) = (&mut signal[..LEN], [ring.zero(); LEN]);
                let terms = &source.unwrap_or(signal)[..LEN];
                match is_inverse {
                    // ω⁻ᵏ = ωⁿ⁻ᵏ. Dividing first keeps the sums from overflowing.
                    true => each_index::<LEN, 1>(
                        LEN,
                        #[inline(always)]
                        |k| values[k] = ring.scale(ring.load(&terms[(LEN - k) % LEN..]), self.scale),
                    ),
                    false => each_index::<LEN, 1>(
                        LEN,
                        #[inline(always)]
                        |k| values[k] = ring.load(&terms[k..]),
                    ),
                }
                along::<_, LEN, TWOS>(
                    &mut values,
                    #[inline(always)]
                    |mut terms, line| {
                        P::Radix::layers::<TWOS, FORWARD, true>(
                            ring,
                            &mut terms,
                            #[inline(always)]
                            |_, block| ring.splat(self.twiddles[block]),
                        );
                        unrolled!(for row in 0..TWOS => { line[reversed(row, TWOS.ilog2())] = terms[row] });
                    },
                );
                along::<_, LEN, THREES>(
                    &mut values,
                    #[inline(always)]
                    |mut terms, line| {
                        odd_butterfly::<P, THREES>(
                            ring,
                            &mut terms,
                            &self.circles[0],
                            #[inline(always)]
                            |j, y| line[j] = y,
                        )
                    },
                );
                along::<_, LEN, REST>(
                    &mut values,
                    #[inline(always)]
                    |mut terms, line| {
                        odd_butterfly::<P, REST>(
                            ring,
                            &mut terms,
                            &self.circles[1],
                            #[inline(always)]
                            |j, y| line[j] = y,
                        )
                    },
                );
                let step = LEN / TWOS + LEN / THREES + LEN / REST;
                each_index::<LEN, 1>(
                    LEN,
                    #[inline(always)]
                    |k| ring.store(values[k * step % LEN], &mut signal[k..]),
                );
            },
        )
    }
}

/// Has `transform` make each line along the axis of length `SIDE` from its terms.
#[inline(always)]
fn along<V: Copy, const LEN: usize, const SIDE: usize>(
    values: &mut [V; LEN],
    transform: impl Fn([V; SIDE], &mut [V; SIDE]),
) {
    if const { SIDE > 1 } {
        each_index::<LEN, SIDE>(
            LEN,
            #[inline(always)]
            |index| {
                let (mut line, place) = ([values[0]; SIDE], |j| (index * SIDE + j * (LEN / SIDE)) % LEN);
                each_index::<SIDE, 1>(
                    SIDE,
                    #[inline(always)]
                    |j| line[j] = values[place(j)],
                );
                transform(line, &mut line);
                each_index::<SIDE, 1>(
                    SIDE,
                    #[inline(always)]
                    |j| values[place(j)] = line[j],
                );
            },
        );
    }
}

impl<P: PackedComplex> Transformer<P::Element> for Short<P> {
    fn needs(&self) -> Needs {
        Needs { group: None, scratch_len: 0, nanos: P::TUNING.transform_nanos(self.len, 1) }
    }

    fn transform_one(&self, signal: &mut [P::Element], direction: Direction, _: Workspace<P::Element>) -> Result<()> {
        in_order_of(direction, signal, |signal| {
            (self.run)(self, None, signal, matches!(direction, Direction::Inverse(_)))
        })
    }

    fn forward_from(&self, source: &[P::Element], values: &mut [P::Element], _: Workspace<P::Element>) -> Result<()> {
        (self.run)(self, Some(source), values, false);
        Ok(())
    }

    fn multiply(&self, out: &mut [P::Element], product: Pointwise<P::Element>) {
        multiply_pointwise(&self.ring, out, product);
    }
}
