//! The arithmetic of direct sums in vectors.

use super::fir;

/// Multiply-accumulate, for `WIDTH` neighbouring outputs. Every method must be `#[inline(always)]`.
pub trait MulAcc: Sized {
    /// An element of the signal.
    type In: Copy + Default;
    /// A tap as it lies in memory.
    type Coefficient: Copy;
    type Out: Copy + Default;
    /// `WIDTH` elements of the signal.
    type Vector: Copy;
    /// A tap in every lane.
    type Tap: Copy;
    type Sum: Copy;
    const WIDTH: usize;
    /// Whether registers are left for several taps, so that each load of the signal serves them all.
    const SHARES_LOADS: bool = false;

    fn zero(&self) -> Self::Sum;
    fn load(&self, signal: &[Self::In]) -> Self::Vector;
    fn tap(&self, tap: &Self::Coefficient) -> Self::Tap;
    fn add_product(&self, sum: Self::Sum, signal: Self::Vector, tap: Self::Tap) -> Self::Sum;
    /// Writes `WIDTH` outputs.
    fn store(&self, sum: Self::Sum, out: &mut [Self::Out]);

    /// How many products a sum can take before it must be [reduced](Self::reduce), if there is a limit.
    #[inline(always)]
    fn capacity(&self) -> Option<usize> {
        None
    }
    #[inline(always)]
    fn reduce(&self, sum: Self::Sum) -> Self::Sum {
        sum
    }
    /// Is shown the sums of each block that is stored.
    #[inline(always)]
    fn inspect<const VECTORS: usize>(&self, _block: &[Self::Sum; VECTORS]) {}
    /// Adds the first valid outputs of `signal·taps` to a block. Sums that round take long ones in a better order.
    #[inline(always)]
    fn add_taps<const VECTORS: usize>(
        &self,
        block: &mut [Self::Sum; VECTORS],
        signal: &[Self::In],
        taps: &[Self::Coefficient],
    ) {
        fir::add_in_turn(self, block, signal, taps);
    }
}
