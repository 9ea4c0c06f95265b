//! How a caller's elements are laid into vectors.

use super::lanes::Lanes;
use crate::interface::shape::Wrap;

/// Lays a sequence into the vectors of `L`.
///
/// The sequence is cut into `PARTS` equal parts, and each lane holds one element of each.
pub trait Packing<L: Lanes>: Send + Sync + 'static {
    /// What the caller's slices hold.
    type Element: Copy + Send + Sync + 'static;
    /// 1, or 2 where a lane holds two real numbers.
    const PARTS: usize;

    /// The block of the tree at which a product with this wrap starts, if any does.
    fn start(wrap: Wrap) -> Option<usize>;
    /// The element that pads a sequence.
    fn zero(ring: &L) -> Self::Element;
    /// As [`Lanes::vectors`].
    fn vectors(memory: &[Self::Element]) -> &[L::Vector];
    /// As [`Lanes::vectors_mut`].
    fn vectors_mut(memory: &mut [Self::Element]) -> &mut [L::Vector];
    /// Which of `WIDTH` elements [`pack`](Self::pack) puts in a lane.
    #[inline(always)]
    fn element_in(lane: usize) -> usize {
        lane
    }
    /// Sets one part of `vector` from `WIDTH` elements. Part 0 clears the other.
    fn pack(ring: &L, elements: &[Self::Element], part: usize, vector: &mut L::Vector);
    /// Writes one part of `vector` as `WIDTH` elements.
    fn unpack(ring: &L, vector: L::Vector, part: usize, elements: &mut [Self::Element]);
}

/// One element in each lane.
pub struct Whole;

impl<L: Lanes> Packing<L> for Whole {
    type Element = L::Element;
    const PARTS: usize = 1;

    fn start(wrap: Wrap) -> Option<usize> {
        Some(match wrap {
            Wrap::Cyclic => 0,
            Wrap::Negacyclic => 1,
        })
    }

    fn zero(ring: &L) -> L::Element {
        ring.zero_element()
    }

    #[inline]
    fn vectors(memory: &[L::Element]) -> &[L::Vector] {
        L::vectors(memory)
    }

    #[inline]
    fn vectors_mut(memory: &mut [L::Element]) -> &mut [L::Vector] {
        L::vectors_mut(memory)
    }

    #[inline(always)]
    fn pack(ring: &L, elements: &[L::Element], _part: usize, vector: &mut L::Vector) {
        *vector = ring.load(elements);
    }

    #[inline(always)]
    fn unpack(ring: &L, vector: L::Vector, _part: usize, elements: &mut [L::Element]) {
        ring.store(vector, elements);
    }
}
