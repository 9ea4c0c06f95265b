//! One transform of at most 8 scalars, all in registers.

use crate::interface::transformer::{Direction, Order, Transformer, Workspace};
use crate::pass::base_case::multiply_pointwise;
use crate::pass::transpose::reversed;
use crate::ring::packed::{FORWARD, PackedRing, Radix};
use crate::ring::powers::inverse_power_of_two;
use crate::support::unrolled::{unrolled, with_constant};
use crate::{Result, RootOfUnity};

/// The greatest length.
pub(super) const SHORT_LEN: usize = 8;

pub(super) struct Short<P: PackedRing> {
    ring: P,
    /// `w(k)`
    twiddles: [P::Twiddle; SHORT_LEN / 2],
    scale: P::Twiddle,
}

impl<P: PackedRing> Short<P> {
    /// For vectors of one lane.
    pub fn new(ring: P, log_len: u32) -> Self {
        let exact = ring.exact();
        let root = |log_order| if log_order <= log_len { exact.root_of_log_order(log_order) } else { exact.one() };
        let (fourth, eighth) = (root(2), root(3));
        let twiddles = [exact.one(), fourth, eighth, exact.mul(fourth, eighth)].map(|w| ring.twiddle(w));
        Self { twiddles, scale: ring.twiddle(inverse_power_of_two(exact, log_len)), ring }
    }

    /// Reads `source`, or else `signal`. The inverse is the forward transform, read backwards.
    #[inline(always)]
    fn run<const LEN: usize>(&self, source: Option<&[P::Element]>, signal: &mut [P::Element], direction: Direction) {
        let (ring, signal, mut values) = (&self.ring, &mut signal[..LEN], [self.ring.zero(); LEN]);
        let source = &source.unwrap_or(signal)[..LEN];
        unrolled!(for row in 0..LEN, at most 8 => {
            let index = if direction == Direction::Inverse(Order::BitReversed) { reversed(row, LEN.ilog2()) } else { row };
            values[row] = ring.load(&source[index..=index]);
        });
        if let Direction::Inverse(_) = direction {
            values = values.map(|value| ring.scale(value, self.scale));
        }
        P::Radix::layers::<LEN, FORWARD, true>(ring, &mut values, |_, block| ring.splat(self.twiddles[block]));
        unrolled!(for row in 0..LEN, at most 8 => {
            let index = match direction {
                Direction::Forward(Order::BitReversed) => row,
                Direction::Forward(Order::Natural) => reversed(row, LEN.ilog2()),
                Direction::Inverse(_) => (LEN - reversed(row, LEN.ilog2())) % LEN,
            };
            ring.store(values[row], &mut signal[index..=index]);
        });
    }
}

impl<P: PackedRing> Transformer<P::Element> for Short<P> {
    fn scratch_len(&self) -> usize {
        0
    }

    fn nanos(&self) -> f32 {
        SHORT_LEN as f32 * P::TUNING.butterfly_nanos
    }

    fn transform_one(&self, signal: &mut [P::Element], direction: Direction, _: Workspace<P::Element>) -> Result<()> {
        with_constant!(LEN = signal.len(), in [1, 2, 4, 8] if true => self.run::<LEN>(None, signal, direction));
        Ok(())
    }

    fn forward_from(&self, source: &[P::Element], values: &mut [P::Element], _: Workspace<P::Element>) -> Result<()> {
        let direction = Direction::Forward(Order::Natural);
        with_constant!(LEN = values.len(), in [1, 2, 4, 8] if true => self.run::<LEN>(Some(source), values, direction));
        Ok(())
    }

    fn multiply_pointwise(&self, a: &mut [P::Element], b: &[P::Element]) {
        multiply_pointwise(&self.ring, a, b);
    }
}
