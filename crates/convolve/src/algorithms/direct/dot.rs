//! The dot product: one output, with the vectors along its taps. It suits a few outputs of many taps.

use transform_core::unrolled;

use super::{MulAcc, factors};

/// A block of outputs takes this many taps in the time that it takes to add up the lanes of a dot product.
const TAPS_PER_DOT_PRODUCT: usize = 24;

/// Whether vectors are faster along the taps than across the outputs, as they are for the `most` outputs of many taps.
#[inline]
pub fn suits(taps: usize, outputs: usize, most: usize) -> bool {
    outputs <= most.min(taps.div_ceil(TAPS_PER_DOT_PRODUCT))
}

/// What a dot product needs beside multiply-accumulate.
pub trait Dot: MulAcc<Coefficient = <Self as MulAcc>::Element> {
    /// `WIDTH` taps, one in each lane, from the last to the first.
    fn backwards(&self, taps: &[Self::Element]) -> Self::Tap;
    /// The sum of all the lanes of `sums`, and of the products of `rest`.
    fn total<const SUMS: usize>(
        &self,
        sums: [Self::Sum; SUMS],
        rest: impl Iterator<Item = (Self::Element, Self::Element)>,
    ) -> Self::Element;
}

/// Output `k` of `a·b`. It keeps `SUMS` independent sums, to hide the latency of a multiply-add.
#[inline(always)]
pub fn output<D: Dot, const SUMS: usize>(sums: &D, a: &[D::Element], b: &[D::Element], k: usize) -> D::Element {
    let [a, b] = factors(a, b, k);
    let ((first_samples, signal), (taps, last_taps)) =
        (a.split_at(a.len() % D::WIDTH), b.split_at(a.len() / D::WIDTH * D::WIDTH));
    let (group, mut block, mut room) = (SUMS * D::WIDTH, [sums.zero(); SUMS], sums.capacity());
    let (signal, taps) = (signal.chunks_exact(group), taps.rchunks_exact(group));
    for (signal, taps) in signal.remainder().chunks_exact(D::WIDTH).zip(taps.remainder().rchunks_exact(D::WIDTH)) {
        sums.make_room(&mut block, &mut room);
        block[0] = sums.add_product(block[0], sums.load(signal), sums.backwards(taps));
    }
    for (signal, taps) in signal.zip(taps) {
        sums.make_room(&mut block, &mut room);
        unrolled!(for index in 0..SUMS, at most 8 => {
            let (signal, taps) = (&signal[index * D::WIDTH..], &taps[group - (index + 1) * D::WIDTH..]);
            block[index] = sums.add_product(block[index], sums.load(signal), sums.backwards(taps));
        });
    }
    sums.total(block, first_samples.iter().copied().zip(last_taps.iter().copied().rev()))
}
