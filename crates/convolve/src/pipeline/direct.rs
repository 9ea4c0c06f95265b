//! Convolution as sums of products.

use std::ops::Range;

use transform_core::dispatch;
use transform_core::simd::Simd;

use crate::SimdLevel;

/// The most outputs in a block.
const MAX_BLOCK: usize = 64;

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

/// The pairs whose products make up output `k` of `a·b`.
#[inline(always)]
pub fn terms<'a, T: Copy>(a: &'a [T], b: &'a [T], k: usize) -> impl Iterator<Item = (T, T)> + 'a {
    let (low, high) = ((k + 1).saturating_sub(b.len()), a.len().min(k + 1));
    a[low..high].iter().copied().zip(b[k + 1 - high..k + 1 - low].iter().rev().copied())
}

/// Running sums for a block of consecutive outputs, which stay in registers.
pub trait BlockSums {
    type Element: Copy + Default;
    type Sums;
    /// Outputs in a block: a power of two up to [`MAX_BLOCK`].
    const LEN: usize;

    fn start(&self) -> Self::Sums;
    /// Adds `window[i]·tap` to sum `i`.
    fn add(&self, sums: &mut Self::Sums, window: &[Self::Element], tap: Self::Element);
    /// Writes `LEN` outputs.
    fn finish(&self, sums: Self::Sums, out: &mut [Self::Element]);
    /// Mends outputs, from `start` on, whose sums included the zeros beyond the ends of `a`.
    #[inline(always)]
    fn mend(&self, _a: &[Self::Element], _b: &[Self::Element], _start: usize, _out: &mut [Self::Element]) {}
}

/// The outputs of `a·b` from `start` on, a block at a time. It is fastest with `a` the longer.
#[inline(always)]
pub fn by_blocks<B: BlockSums>(sums: &B, a: &[B::Element], b: &[B::Element], start: usize, out: &mut [B::Element]) {
    let (n, len) = (a.len(), B::LEN);
    // A window that hangs over an end of `a` is read from a padded copy:
    // `head` holds positions −len..len, and `tail` positions n−len..n+len.
    let mut edges = [[B::Element::default(); 2 * MAX_BLOCK]; 2];
    let [head, tail] = &mut edges;
    let kept = n.min(len);
    head[len..len + kept].copy_from_slice(&a[..kept]);
    tail[len - kept..len].copy_from_slice(&a[n - kept..]);

    let mut partial = [B::Element::default(); MAX_BLOCK];
    for (out, first) in out.chunks_mut(len).zip((start..).step_by(len)) {
        // Tap j meets the window at position first − j.
        let clamp = |taps: Range<usize>| taps.start.min(b.len())..taps.end.min(b.len());
        let inside_from = (first + len).saturating_sub(n).min(first + 1);
        let over_tail = clamp((first + 1).saturating_sub(n)..inside_from);
        let inside = clamp(inside_from..first + 1);
        let over_head = clamp(first + 1..first + out.len());
        let padded = !over_tail.is_empty() || !over_head.is_empty();

        let mut running = sums.start();
        // Each source comes with where the window of tap 0 would end in it.
        let tail_end = (first + 2 * len).saturating_sub(n);
        for (source, end, taps) in
            [(&tail[..], tail_end, over_tail), (a, first + len, inside), (&head[..], first + 2 * len, over_head)]
        {
            if !taps.is_empty() {
                let windows = source[end + 1 - len - taps.end..end - taps.start].windows(len).rev();
                for (window, &tap) in windows.zip(&b[taps]) {
                    sums.add(&mut running, window, tap);
                }
            }
        }
        if out.len() == len {
            sums.finish(running, out);
        } else {
            sums.finish(running, &mut partial[..len]);
            out.copy_from_slice(&partial[..out.len()]);
        }
        if padded {
            sums.mend(a, b, first, out);
        }
    }
}
