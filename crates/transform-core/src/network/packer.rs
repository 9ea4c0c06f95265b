//! Moves a product's operands into vectors, and its result out of them.

use crate::machine::prefetch::prefetch_after;
use crate::ring::lanes::{Lanes, MAX_WIDTH};
use crate::ring::packing::Packing;

/// Calls `set` on the first `vectors` with their `elements`, padded with `zero`. It `clears` the others if asked.
/// Meanwhile it fetches what lies `ahead` bytes after each element.
#[inline(always)]
pub(super) fn pack<L: Lanes, E: Copy>(
    ring: &L,
    (elements, zero, ahead): (&[E], E, usize),
    vectors: &mut [L::Vector],
    clears: bool,
    set: impl Fn(&L, &[E], &mut L::Vector),
) {
    let (whole, mut padding) = vectors.split_at_mut(elements.len() / L::WIDTH);
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let chunks = elements.chunks_exact(L::WIDTH);
            let rest = chunks.remainder();
            for (vector, elements) in whole.iter_mut().zip(chunks) {
                prefetch_after(elements, ahead);
                set(ring, elements, vector);
            }
            if const { L::WIDTH > 1 } && !rest.is_empty() {
                let mut padded = [zero; MAX_WIDTH];
                padded[..rest.len()].copy_from_slice(rest);
                set(ring, &padded[..L::WIDTH], &mut padding[0]);
                padding = &mut padding[1..];
            }
            if clears {
                padding.fill(ring.zero());
            }
        },
    );
}

/// Has `write` fill each of the parts of `P` from `vectors` times `scale`. Says whether all are finite.
#[inline(always)]
pub(super) fn unpack<L: Lanes, P: Packing<L>, E: Copy>(
    ring: &L,
    (vectors, scale): (&[L::Vector], L::Twiddle),
    [low, high]: [&mut [E]; 2],
    write: impl Fn(&L, L::Vector, usize, &mut [E]),
) -> bool {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let (whole, mut flag) = ([low.len() / L::WIDTH, high.len() / L::WIDTH], ring.zero());
            let mut parts = [low.chunks_exact_mut(L::WIDTH), high.chunks_exact_mut(L::WIDTH)];
            for &vector in &vectors[..whole[0].max(whole[P::PARTS - 1])] {
                let scaled = ring.scale(vector, scale);
                flag = ring.flag_overflow(flag, scaled);
                for (part, chunks) in parts[..P::PARTS].iter_mut().enumerate() {
                    if let Some(elements) = chunks.next() {
                        write(ring, scaled, part, elements);
                    }
                }
            }
            let [low, high] = parts;
            for (part, rest) in [low.into_remainder(), high.into_remainder()][..P::PARTS].iter_mut().enumerate() {
                if const { L::WIDTH > 1 } && !rest.is_empty() {
                    let (scaled, mut padded) = (ring.scale(vectors[whole[part]], scale), [rest[0]; MAX_WIDTH]);
                    flag = ring.flag_overflow(flag, scaled);
                    write(ring, scaled, part, &mut padded[..L::WIDTH]);
                    rest.copy_from_slice(&padded[..rest.len()]);
                }
            }
            ring.is_finite(flag)
        },
    )
}
