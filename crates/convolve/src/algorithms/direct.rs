//! Convolution as sums of products.

use std::ops::Range;

use transform_core::dispatch;
use transform_core::simd::Simd;

use crate::SimdLevel;

/// Runs `work` with the instructions of `level` enabled, for the compiler to
/// vectorise. `work` must be `#[inline(always)]`; it is told whether multiply-add is fused.
#[inline(always)]
pub fn vectorized<R>(level: SimdLevel, work: impl FnOnce(bool) -> R) -> R {
    #[inline(always)]
    fn with<S: Simd, R>(simd: S, work: impl FnOnce(bool) -> R) -> R {
        simd.vectorize(
            #[inline(always)]
            move || work(S::FUSED),
        )
    }
    dispatch!(level, simd => with(simd, work))
}

/// The parts of the inputs whose dot product, with the second backwards, is output `k` of `a·b`.
#[inline(always)]
pub fn factors<'a, T>(a: &'a [T], b: &'a [T], k: usize) -> [&'a [T]; 2] {
    let (low, high) = ((k + 1).saturating_sub(b.len()), a.len().min(k + 1));
    [&a[low..high], &b[k + 1 - high..k + 1 - low]]
}

/// The pairs whose products make up that output.
#[inline(always)]
pub fn terms<'a, T: Copy>(a: &'a [T], b: &'a [T], k: usize) -> impl Iterator<Item = (T, T)> + 'a {
    let [a, b] = factors(a, b, k);
    // A zip with a reversed iterator would have three branches in each step.
    let b = &b[..a.len()];
    (0..a.len()).map(move |index| (a[index], b[a.len() - 1 - index]))
}

/// A block of outputs takes this many taps in the time that it takes to add up the lanes of a dot product.
const TAPS_PER_DOT_PRODUCT: usize = 24;

/// Whether vectors are faster along the taps than across the outputs, as they are for the `most` outputs of many taps.
#[inline]
pub fn suits_dot_products(taps: usize, outputs: usize, most: usize) -> bool {
    outputs <= most.min(taps.div_ceil(TAPS_PER_DOT_PRODUCT))
}

/// Whether the products are so few that one by one they take less time than it does to pad the inputs.
#[inline]
pub fn has_few_terms(taps: usize, outputs: usize) -> bool {
    // Each output costs as much again as two of its terms.
    outputs < FEW_TAPS && taps <= SHORT && taps * outputs + 2 * outputs.saturating_sub(1) <= SHORT
}

/// The most terms in a short input.
pub const SHORT: usize = 32;

/// Whether both inputs are short, and neither is empty.
#[inline]
pub fn is_short(n: usize, m: usize) -> bool {
    (n.wrapping_sub(1) | m.wrapping_sub(1)) < SHORT
}

/// No product is summed without a plan if both of its inputs are longer than this.
pub const LONGEST_UNPLANNED: usize = 64;

/// Whether one input is no longer than that, and neither is empty.
#[inline]
pub fn may_need_no_plan(n: usize, m: usize) -> bool {
    n.min(m).wrapping_sub(1) < LONGEST_UNPLANNED
}

/// The signal and the taps of a whole product, in the order that sums are fastest in.
#[inline(always)]
pub fn longer_first<'a, T>(a: &'a [T], b: &'a [T]) -> [&'a [T]; 2] {
    if a.len() >= b.len() { [a, b] } else { [b, a] }
}

/// The most taps that [`with_few_taps`] takes.
pub const FEW_TAPS: usize = 8;

/// The whole of `a·b`, if one of them has at most [`FEW_TAPS`] terms. Every unfinished sum stays in a register.
#[inline(always)]
pub fn with_few_taps<T: Copy, S: Copy>(
    a: &[T],
    b: &[T],
    out: &mut [T],
    zero: S,
    add_product: impl Fn(S, T, T) -> S,
    finish: impl Fn(S) -> T,
) -> bool {
    let [signal, taps] = longer_first(a, b);
    let (head, tail) = out.split_at_mut(signal.len());
    macro_rules! with_len {
        ($($len:literal)*) => {$(
            if let Ok(&taps) = <&[T; $len]>::try_from(taps) {
                let mut sums = [zero; $len + 1];
                for (output, &x) in head.iter_mut().zip(signal) {
                    for index in 0..$len {
                        sums[index] = add_product(sums[index + 1], x, taps[index]);
                    }
                    *output = finish(sums[0]);
                }
                for (output, index) in tail[..$len - 1].iter_mut().zip(1..) {
                    *output = finish(sums[index]);
                }
                return true;
            }
        )*};
    }
    with_len!(1 2 3 4 5 6 7 8);
    false
}

/// Up to this many taps, blocks that are clear of the ends have a loop of their own.
const FEW_TAPS_IN_BLOCK: usize = 32;

/// Running sums for a block of consecutive outputs, which stay in registers.
pub trait BlockSums {
    type Element: Copy + Default;
    type Tap;
    type Sums;
    /// Outputs in a block: a power of two.
    const LEN: usize;

    fn start(&self) -> Self::Sums;
    /// Adds the `LEN` valid outputs of `signal·taps`.
    fn add(&self, sums: &mut Self::Sums, signal: &[Self::Element], taps: &[Self::Tap]);
    /// Writes `LEN` outputs.
    fn finish(&self, sums: Self::Sums, out: &mut [Self::Element]);
}

/// The outputs of `a·b` from `start` on, a block at a time. It is fastest with `a` the longer.
///
/// `ROOM` is a constant no less than the length of a block.
#[inline(always)]
pub fn by_blocks<B: BlockSums, const ROOM: usize>(
    sums: &B,
    a: &[B::Element],
    b: &[B::Tap],
    start: usize,
    out: &mut [B::Element],
) {
    let (n, len) = (a.len(), B::LEN);
    const { assert!(B::LEN <= ROOM) };
    // A window that hangs over an end of `a` is read from a padded copy:
    // `head` holds positions −len..len, and `tail` positions n−len..n+len.
    let mut space = [[B::Element::default(); ROOM]; 5];
    let (edges, partial) = space.as_flattened_mut().split_at_mut(4 * len);
    let (head, tail) = edges.split_at_mut(2 * len);
    let kept = n.min(len);
    head[len..len + kept].copy_from_slice(&a[..kept]);
    tail[len - kept..len].copy_from_slice(&a[n - kept..]);

    let mut blocks = out.chunks_mut(len).zip((start..).step_by(len));
    while let Some((mut out, mut first)) = blocks.next() {
        // With few taps, the bookkeeping below would take longer than the sums.
        while b.len() <= FEW_TAPS_IN_BLOCK && b.len() <= first + 1 && first + len <= n && out.len() == len {
            let mut running = sums.start();
            sums.add(&mut running, &a[first + 1 - b.len()..first + len], b);
            sums.finish(running, out);
            let Some(next) = blocks.next() else { return };
            (out, first) = next;
        }
        // Tap j meets the window at position first − j.
        let clamp = |taps: Range<usize>| taps.start.min(b.len())..taps.end.min(b.len());
        let inside_from = (first + len).saturating_sub(n).min(first + 1);
        let over_tail = clamp((first + 1).saturating_sub(n)..inside_from);
        let inside = clamp(inside_from..first + 1);
        let over_head = clamp(first + 1..first + out.len());

        let mut running = sums.start();
        // Each source comes with where the window of tap 0 would end in it.
        let tail_end = (first + 2 * len).saturating_sub(n);
        for (source, end, taps) in
            [(&tail[..], tail_end, over_tail), (a, first + len, inside), (&head[..], first + 2 * len, over_head)]
        {
            if !taps.is_empty() {
                sums.add(&mut running, &source[end + 1 - len - taps.end..end - taps.start], &b[taps]);
            }
        }
        if out.len() == len {
            sums.finish(running, out);
        } else {
            sums.finish(running, &mut partial[..len]);
            out.copy_from_slice(&partial[..out.len()]);
        }
    }
}
