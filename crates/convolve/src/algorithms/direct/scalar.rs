//! Direct sums of one output at a time, for elements that have no vectors, and jobs that would not fill any.
//!
//! The arithmetic is a `zero`, a step `add_product(sum, x, y)`, and a `finish` that makes an output of a sum.

use super::stencil::Stencil;
use super::{longer_first, terms};

/// The outputs of `a·b` from `start` on.
#[inline(always)]
pub fn sequence<T: Copy, S: Copy, Out>(
    [a, b]: [&[T]; 2],
    start: usize,
    out: &mut [Out],
    zero: S,
    add_product: impl Fn(S, T, T) -> S,
    finish: impl Fn(S) -> Out,
) {
    for (output, k) in out.iter_mut().zip(start..) {
        let mut sum = zero;
        for (x, y) in terms(a, b, k) {
            sum = add_product(sum, x, y);
        }
        *output = finish(sum);
    }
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

/// The outputs of a stencil.
#[inline]
pub fn stencil<T: Copy, S: Copy, Out>(
    stencil: &Stencil<T>,
    out: &mut [Out],
    zero: S,
    add_product: impl Fn(S, T, T) -> S,
    finish: impl Fn(S) -> Out,
) {
    let Stencil { signal, pitch, taps, columns, height, rows, len, out_pitch } = *stencil;
    for row in 0..rows {
        for (output, origin) in out[row * out_pitch..][..len].iter_mut().zip(row * pitch..) {
            let mut sum = zero;
            for (column, taps) in columns.iter().zip(taps.chunks(height)) {
                for (index, &tap) in taps.iter().rev().enumerate() {
                    sum = add_product(sum, signal[origin + column + index * pitch], tap);
                }
            }
            *output = finish(sum);
        }
    }
}
