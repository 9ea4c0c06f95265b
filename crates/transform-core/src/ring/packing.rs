//! How a caller's elements are laid into vectors.

use super::packed::PackedRing;
use crate::interface::shape::Wrap;

/// Lays a sequence into the vectors of `P`.
///
/// The sequence is cut into `PARTS` equal parts, and each lane holds one element of each.
pub trait Packing<P: PackedRing>: Send + Sync + 'static {
    /// What the caller's slices hold.
    type Element: Copy + Send + Sync + 'static;
    /// 1, or 2 where a lane holds two real numbers.
    const PARTS: usize;

    /// The block of the tree at which a product with this wrap starts, if any does.
    fn start(wrap: Wrap) -> Option<usize>;
    /// The element that pads a sequence.
    fn zero(ring: &P) -> Self::Element;
    /// As [`PackedRing::vectors`].
    fn vectors(memory: &[Self::Element]) -> &[P::Vector];
    /// As [`PackedRing::vectors_mut`].
    fn vectors_mut(memory: &mut [Self::Element]) -> &mut [P::Vector];
    /// Which of `WIDTH` elements [`pack`](Self::pack) puts in a lane.
    #[inline(always)]
    fn element_in(lane: usize) -> usize {
        lane
    }
    /// Sets one part of `vector` from `WIDTH` elements. Part 0 clears the other.
    fn pack(ring: &P, elements: &[Self::Element], part: usize, vector: &mut P::Vector);
    /// Writes one part of `vector` as `WIDTH` elements.
    fn unpack(ring: &P, vector: P::Vector, part: usize, elements: &mut [Self::Element]);
}

/// One element in each lane.
pub struct Whole;

impl<P: PackedRing> Packing<P> for Whole {
    type Element = P::Element;
    const PARTS: usize = 1;

    fn start(wrap: Wrap) -> Option<usize> {
        Some(match wrap {
            Wrap::Cyclic => 0,
            Wrap::Negacyclic => 1,
        })
    }

    fn zero(ring: &P) -> P::Element {
        ring.zero_element()
    }

    #[inline]
    fn vectors(memory: &[P::Element]) -> &[P::Vector] {
        P::vectors(memory)
    }

    #[inline]
    fn vectors_mut(memory: &mut [P::Element]) -> &mut [P::Vector] {
        P::vectors_mut(memory)
    }

    #[inline(always)]
    fn pack(ring: &P, elements: &[P::Element], _part: usize, vector: &mut P::Vector) {
        *vector = ring.load(elements);
    }

    #[inline(always)]
    fn unpack(ring: &P, vector: P::Vector, _part: usize, elements: &mut [P::Element]) {
        ring.store(vector, elements);
    }
}
