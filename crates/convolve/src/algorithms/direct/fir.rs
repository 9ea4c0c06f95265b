//! The FIR filter: a block of consecutive outputs stays in registers, while the taps slide over the signal.

use std::ops::Range;

use transform_core::support::framed;
use transform_core::unrolled;

use super::MulAcc;

/// Up to this many taps, blocks that are clear of the ends have a loop of their own.
pub const INNER_TAPS: usize = 64;

/// The outputs of `a·b` from `start` on, `VECTORS` vectors at a time. It is fastest with `a` the longer.
///
/// `ROOM` is a constant no less than the length of a block.
#[inline(always)]
pub fn run<M: MulAcc, const VECTORS: usize, const ROOM: usize>(
    sums: &M,
    a: &[M::Element],
    b: &[M::Coefficient],
    start: usize,
    out: &mut [M::Element],
) {
    let (n, len) = (a.len(), VECTORS * M::WIDTH);
    // A stream's short chunk needs neither padding nor a whole block.
    if const { VECTORS > 2 }
        && (2 * M::WIDTH..len).contains(&out.len())
        && start + 1 >= b.len()
        && start + out.len() <= n
    {
        for offset in (0..out.len()).step_by(2 * M::WIDTH) {
            let (first, mut pair) = (offset.min(out.len() - 2 * M::WIDTH), [sums.zero(); 2]);
            sums.add_taps(&mut pair, &a[start + first + 1 - b.len()..start + first + 2 * M::WIDTH], b);
            store(sums, &pair, &mut out[first..]);
        }
        return;
    }
    // With few taps, the bookkeeping for the ends would take longer than the sums.
    let mut inner =
        b.len().saturating_sub(start + 1).next_multiple_of(len)..n.saturating_sub(start).min(out.len()) / len * len;
    if b.len() <= INNER_TAPS && !inner.is_empty() {
        valid::<M, VECTORS>(sums, &a[start + inner.start + 1 - b.len()..], b, &mut out[inner.clone()]);
    } else {
        inner = 0..0;
    }
    if inner.len() == out.len() {
        return;
    }

    // A window that hangs over an end of `a` is read from a padded copy:
    // `head` holds positions −len..len, and `tail` positions n−len..n+len.
    let (mut space, mut partial) = ([[sums.padding(); ROOM]; 4], [sums.padding(); ROOM]);
    let (head, tail) = space.as_flattened_mut()[..4 * len].split_at_mut(2 * len);
    let kept = n.min(len);
    head[len..len + kept].copy_from_slice(&a[..kept]);
    tail[len - kept..len].copy_from_slice(&a[n - kept..]);

    let mut offset = if inner.start == 0 { inner.end } else { 0 };
    while offset < out.len() {
        let (first, count) = (start + offset, len.min(out.len() - offset));
        // Tap j meets the window at position first − j.
        let clamp = |taps: Range<usize>| taps.start.min(b.len())..taps.end.min(b.len());
        let inside_from = (first + len).saturating_sub(n).min(first + 1);
        let over_tail = clamp((first + 1).saturating_sub(n)..inside_from);
        let inside = clamp(inside_from..first + 1);
        let over_head = clamp(first + 1..first + count);

        // Each source comes with where the window of tap 0 would end in it.
        let (tail_end, mut block) = ((first + 2 * len).saturating_sub(n), [sums.zero(); VECTORS]);
        let mut is_zero = true;
        for (source, end, taps) in
            [(&tail[..], tail_end, over_tail), (a, first + len, inside), (&head[..], first + 2 * len, over_head)]
        {
            if !taps.is_empty() {
                if !std::mem::take(&mut is_zero) {
                    reduce(sums, &mut block);
                }
                sums.add_taps(&mut block, &source[end + 1 - len - taps.end..end - taps.start], &b[taps]);
            }
        }
        store(sums, &block, if count == len { &mut out[offset..] } else { &mut partial });
        if count < len {
            out[offset..].copy_from_slice(&partial[..count]);
        }
        offset = if offset + len == inner.start { inner.end } else { offset + len };
    }
}

/// The first outputs to which every tap adds, at least a block of them. Their sums are the same wherever blocks start.
#[inline(always)]
fn valid<M: MulAcc, const VECTORS: usize>(
    sums: &M,
    signal: &[M::Element],
    taps: &[M::Coefficient],
    out: &mut [M::Element],
) {
    let (len, mut offset) = (VECTORS * M::WIDTH, 0);
    // A store that straddles two cache lines takes twice as long.
    let mut early = if out.len() > 8 * len { out.as_ptr().addr() / size_of::<M::Element>() % M::WIDTH } else { 0 };
    while offset < out.len() {
        let (first, mut block) = (offset.min(out.len() - len), [sums.zero(); VECTORS]);
        add_in_turn(sums, &mut block, &signal[first..][..taps.len() + len - 1], taps);
        store(sums, &block, &mut out[first..]);
        offset += len - std::mem::take(&mut early);
    }
}

/// Writes the outputs of a block to the front of `out`.
#[inline(always)]
pub fn store<M: MulAcc, const VECTORS: usize>(sums: &M, block: &[M::Sum; VECTORS], out: &mut [M::Element]) {
    let out = &mut out[..VECTORS * M::WIDTH];
    unrolled!(for vector in 0..VECTORS, at most 8 => {
        framed(#[inline(always)] || sums.store(block[vector], &mut out[vector * M::WIDTH..][..M::WIDTH]));
    });
    sums.inspect(block);
}

/// Adds the first valid outputs of `signal·taps` to a block of reduced sums, one after another.
#[inline(always)]
pub fn add_in_turn<M: MulAcc, const VECTORS: usize>(
    sums: &M,
    block: &mut [M::Sum; VECTORS],
    mut signal: &[M::Element],
    mut taps: &[M::Coefficient],
) {
    let Some(capacity) = sums.capacity() else { return add_run(sums, block, signal, taps) };
    loop {
        let (earlier, now) = taps.split_at(taps.len().saturating_sub(capacity));
        add_run(sums, block, signal, now);
        if earlier.is_empty() {
            return;
        }
        reduce(sums, block);
        (signal, taps) = (&signal[now.len()..], earlier);
    }
}

#[inline(always)]
fn reduce<M: MulAcc, const VECTORS: usize>(sums: &M, block: &mut [M::Sum; VECTORS]) {
    unrolled!(for vector in 0..VECTORS, at most 8 => {
        block[vector] = framed(#[inline(always)] || sums.reduce(block[vector]));
    });
}

#[inline(always)]
fn add_run<M: MulAcc, const VECTORS: usize>(
    sums: &M,
    block: &mut [M::Sum; VECTORS],
    mut signal: &[M::Element],
    mut taps: &[M::Coefficient],
) {
    let len = VECTORS * M::WIDTH;
    // Loads of wide vectors often straddle two cache lines, and then take longer than a multiply-add.
    // One loop for whole groups and the last: unrolled, it would run out of registers.
    while const { M::SHARES_LOADS && M::WIDTH * size_of::<M::Element>() >= 32 } && taps.len() > M::WIDTH {
        let (rest, group) = taps.split_at(taps.len().saturating_sub(2 * M::WIDTH));
        let (pairs, windows) = (group.len() - M::WIDTH, signal[..group.len() + len - 1].windows(len + M::WIDTH));
        for (window, pair) in windows.zip(group.windows(M::WIDTH + 1).rev()) {
            add_spaced::<M, VECTORS, 2>(sums, block, window, [sums.tap(&pair[M::WIDTH]), sums.tap(&pair[0])]);
        }
        (signal, taps) = match pairs == M::WIDTH {
            true => (&signal[group.len()..], rest),
            false => (&signal[pairs..], &group[pairs..M::WIDTH]),
        };
    }
    for (window, tap) in signal.windows(len).zip(taps.iter().rev()) {
        add_spaced::<M, VECTORS, 1>(sums, block, window, [sums.tap(tap)]);
    }
}

/// Adds taps that lie a vector apart, the first of which meets the start of `signal`. They share all but a few loads.
#[inline(always)]
fn add_spaced<M: MulAcc, const VECTORS: usize, const TAPS: usize>(
    sums: &M,
    block: &mut [M::Sum; VECTORS],
    signal: &[M::Element],
    taps: [M::Tap; TAPS],
) {
    let signal = &signal[..(VECTORS + TAPS - 1) * M::WIDTH];
    // Load by load, so that none has to wait in a register.
    for place in 0..VECTORS + TAPS - 1 {
        let window = sums.load(&signal[place * M::WIDTH..][..M::WIDTH]);
        for (index, &tap) in taps.iter().enumerate() {
            if let Some(sum) = block.get_mut(place.wrapping_sub(index)) {
                *sum = framed(
                    #[inline(always)]
                    || sums.add_product(*sum, window, tap),
                );
            }
        }
    }
}
