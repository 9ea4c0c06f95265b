//! The arithmetic of direct sums in vectors.

use super::fir;

/// Multiply-accumulate, for `WIDTH` neighbouring outputs. Every method must be `#[inline(always)]`.
pub trait MulAcc: Sized {
    /// A sample of the signal, or an output.
    type Element: Copy;
    /// A tap as it lies in memory.
    type Coefficient: Copy;
    /// `WIDTH` elements of the signal.
    type Vector: Copy;
    /// A tap in every lane.
    type Tap: Copy;
    type Sum: Copy;
    const WIDTH: usize;
    /// Whether registers are left for several taps, so that each load of the signal serves them all.
    const SHARES_LOADS: bool = false;

    /// The zero beyond the ends of a signal.
    fn padding(&self) -> Self::Element;
    fn zero(&self) -> Self::Sum;
    fn load(&self, signal: &[Self::Element]) -> Self::Vector;
    fn tap(&self, tap: &Self::Coefficient) -> Self::Tap;
    fn add_product(&self, sum: Self::Sum, signal: Self::Vector, tap: Self::Tap) -> Self::Sum;
    /// Writes `WIDTH` outputs.
    fn store(&self, sum: Self::Sum, out: &mut [Self::Element]);

    /// How many products a sum can take before it must be [reduced](Self::reduce), if there is a limit.
    #[inline(always)]
    fn capacity(&self) -> Option<usize> {
        None
    }
    #[inline(always)]
    fn reduce(&self, sum: Self::Sum) -> Self::Sum {
        sum
    }
    /// Counts one more product in each of `sums`. If they have no `room` for it, they are reduced first.
    #[inline(always)]
    fn make_room(&self, sums: &mut [Self::Sum], room: &mut Option<usize>) {
        if *room == Some(0) {
            for sum in sums {
                *sum = self.reduce(*sum);
            }
            *room = self.capacity();
        }
        *room = room.map(|room| room - 1);
    }
    /// Is shown the sums of each block that is stored.
    #[inline(always)]
    fn inspect<const VECTORS: usize>(&self, _block: &[Self::Sum; VECTORS]) {}
    /// Adds the first valid outputs of `signal·taps` to a block of reduced sums.
    /// Sums that round take long ones in a better order.
    #[inline(always)]
    fn add_taps<const VECTORS: usize>(
        &self,
        block: &mut [Self::Sum; VECTORS],
        signal: &[Self::Element],
        taps: &[Self::Coefficient],
    ) {
        fir::add_in_turn(self, block, signal, taps);
    }
}
