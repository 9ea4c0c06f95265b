//! Brings an operand into the memory of a block.

use core::ops::Range;

use super::shared::STRIP_BYTES;
use super::tree::Tree;
use crate::interface::multiplier::Operand;
use crate::interface::shape::Shape;

pub(crate) struct Loader<'a, E> {
    pub tree: &'a dyn Tree<E>,
    pub shape: &'a Shape,
    /// See [`Packing::PARTS`](crate::ring::packing::Packing::PARTS).
    pub parts: usize,
    pub zero: E,
    pub operand: Operand<'a, E>,
}

impl<'a, E: Copy> Loader<'a, E> {
    /// The coefficients that make one part of `len` elements of memory, at `offset` in the block.
    #[inline]
    fn range(&self, part: usize, offset: usize, len: usize) -> Range<usize> {
        let (count, part_bits) = (self.operand.count(), self.parts.trailing_zeros());
        let start = count.min((part * self.shape.len + offset) >> part_bits);
        start..count.min(start + (len >> part_bits))
    }

    /// Fills `memory`, which lies at `offset` in the block.
    #[inline]
    pub fn load(&self, offset: usize, memory: &mut [E]) {
        for part in 0..self.parts {
            let range = self.range(part, offset, memory.len());
            match self.operand {
                _ if part > 0 && range.is_empty() => {}
                Operand::Slice(elements) => {
                    let ahead = size_of_val(&elements[range.end..]).min(STRIP_BYTES);
                    self.tree.pack(&elements[range], ahead, part, memory);
                }
                Operand::Wide(words) => {
                    let ahead = size_of_val(&words[range.end..]).min(2 * STRIP_BYTES);
                    self.tree.pack_wide(&words[range], ahead, memory);
                }
                Operand::Computed { .. } => self.load_pieces(range, part, memory),
            }
        }
    }

    /// The same, unless whole vectors can be read where they lie. Returns a row of [`Sources`](super::shared::Sources).
    pub fn load_or_lend(&self, offset: usize, memory: &mut [E]) -> [&'a [E]; 2] {
        if let Operand::Slice(elements) = self.operand
            && self.shape.vector_len > self.parts
        {
            let [low, high] = [0, 1].map(|part| self.range(part, offset, memory.len()));
            if low.len() * self.parts == memory.len() && (high.is_empty() || high.len() == low.len()) {
                return [&elements[low.start..], &elements[high.start..]];
            }
        }
        self.load(offset, memory);
        [&[], &[]]
    }

    #[inline(never)]
    fn load_pieces(&self, range: Range<usize>, part: usize, memory: &mut [E]) {
        if range.is_empty() {
            return self.tree.pack(&[], 0, part, memory);
        }
        let (count, parts) = (range.len(), self.parts);
        self.operand.for_each_piece(range, self.zero, |offset, piece| {
            // The last piece brings the padding.
            let end = if offset + piece.len() < count { (offset + piece.len()) * parts } else { memory.len() };
            self.tree.pack(piece, 0, part, &mut memory[offset * parts..end]);
        });
    }
}
