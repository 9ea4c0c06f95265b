//! Moves a product's operands into vectors, and its result out of them.

use super::shared::STRIP_BYTES;
use crate::interface::multiplier::NO_WIDE_WORDS;
use crate::ring::packed::{MAX_WIDTH, PackedRing, PackedWords};
use crate::ring::packing::{Packing, Whole};
use crate::support::prefetch::prefetch_after;

/// Whether a product can read and write 64-bit words, and how. Otherwise it panics.
pub(super) trait WideWords<P: PackedRing>: Send + Sync + 'static {
    fn pack(_ring: &P, _words: &[u64], _ahead: usize, _vectors: &mut [P::Vector]) {
        panic!("{NO_WIDE_WORDS}")
    }
    fn unpack(_ring: &P, _scaled: (&[P::Vector], P::Twiddle), _words: &mut [u64]) {
        panic!("{NO_WIDE_WORDS}")
    }
}

pub(super) struct ElementsOnly;
pub(super) struct AlsoWords;

impl<P: PackedRing> WideWords<P> for ElementsOnly {}

impl<P: PackedWords> WideWords<P> for AlsoWords {
    fn pack(ring: &P, words: &[u64], ahead: usize, vectors: &mut [P::Vector]) {
        pack(
            ring,
            (words, 0, ahead),
            vectors,
            true,
            #[inline(always)]
            |ring, words, vector| *vector = ring.load_wide(words),
        );
    }
    fn unpack(ring: &P, scaled: (&[P::Vector], P::Twiddle), words: &mut [u64]) {
        unpack::<P, Whole, _>(
            ring,
            scaled,
            [words, &mut []],
            #[inline(always)]
            |ring, vector, _, words| {
                prefetch_after(words, STRIP_BYTES);
                ring.store_wide(vector, words);
            },
        );
    }
}

/// Calls `set` on the first `vectors` with their `elements`, padded with `zero`. It `clears` the others if asked.
/// Meanwhile it fetches what lies `ahead` bytes after each element.
#[inline(always)]
pub(super) fn pack<P: PackedRing, E: Copy>(
    ring: &P,
    (elements, zero, ahead): (&[E], E, usize),
    vectors: &mut [P::Vector],
    clears: bool,
    set: impl Fn(&P, &[E], &mut P::Vector),
) {
    let (whole, mut padding) = vectors.split_at_mut(elements.len() / P::WIDTH);
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let chunks = elements.chunks_exact(P::WIDTH);
            let rest = chunks.remainder();
            for (vector, elements) in whole.iter_mut().zip(chunks) {
                prefetch_after(elements, ahead);
                set(ring, elements, vector);
            }
            if const { P::WIDTH > 1 } && !rest.is_empty() {
                let mut padded = [zero; MAX_WIDTH];
                padded[..rest.len()].copy_from_slice(rest);
                set(ring, &padded[..P::WIDTH], &mut padding[0]);
                padding = &mut padding[1..];
            }
            if clears {
                padding.fill(ring.zero());
            }
        },
    );
}

/// Has `write` fill each of the parts of `K` from `vectors` times `scale`.
#[inline(always)]
pub(super) fn unpack<P: PackedRing, K: Packing<P>, E: Copy>(
    ring: &P,
    (vectors, scale): (&[P::Vector], P::Twiddle),
    [low, high]: [&mut [E]; 2],
    write: impl Fn(&P, P::Vector, usize, &mut [E]),
) {
    ring.vectorize(
        #[inline(always)]
        move |ring| {
            let whole = [low.len() / P::WIDTH, high.len() / P::WIDTH];
            let mut parts = [low.chunks_exact_mut(P::WIDTH), high.chunks_exact_mut(P::WIDTH)];
            for &vector in &vectors[..whole[0].max(whole[K::PARTS - 1])] {
                let scaled = ring.scale(vector, scale);
                for (part, chunks) in parts[..K::PARTS].iter_mut().enumerate() {
                    if let Some(elements) = chunks.next() {
                        write(ring, scaled, part, elements);
                    }
                }
            }
            let [low, high] = parts;
            for (part, rest) in [low.into_remainder(), high.into_remainder()][..K::PARTS].iter_mut().enumerate() {
                if const { P::WIDTH > 1 } && !rest.is_empty() {
                    let (scaled, mut padded) = (ring.scale(vectors[whole[part]], scale), [rest[0]; MAX_WIDTH]);
                    write(ring, scaled, part, &mut padded[..P::WIDTH]);
                    rest.copy_from_slice(&padded[..rest.len()]);
                }
            }
        },
    )
}
