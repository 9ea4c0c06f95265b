//! Products of polynomials.

use core::ops::Range;

use super::shape::{Geometry, Shape};
use crate::Result;
use crate::support::buffer::Buffer;

pub(crate) const NO_WIDE_WORDS: &str = "only the multiplier of packed words takes wide ones";

/// The coefficients of a polynomial, no more of them than the product is long.
#[derive(Clone, Copy)]
pub enum Operand<'a, E> {
    /// In memory.
    Slice(&'a [E]),
    /// In memory as any 64-bit words, for a [`word_multiplier`](crate::backend::word_multiplier) alone. Any other panics.
    Wide(&'a [u64]),
    /// Made on demand, a few at a time, so that a conversion needs no pass of its own.
    Computed {
        /// How many there are.
        len: usize,
        /// Writes the coefficients from a given one on.
        fill: &'a (dyn Fn(usize, &mut [E]) + Sync),
    },
}

/// A computed operand is made this many coefficients at a time.
pub const STAGED: usize = 256;

/// [`Multiply::sum_products`] sums up to this many products as it would a leaf's, and then adds them to the rest.
pub const SUMMED_PRODUCTS: usize = 4;

/// Lends `work` `LEN` copies of `blank` on the stack, or one if they are so large that they have no vectors.
#[inline(always)]
pub fn on_stack<E: Copy, R, const LEN: usize>(blank: E, work: impl FnOnce(&mut [E]) -> R) -> R {
    #[inline(always)]
    fn with_len<E: Copy, R, const LEN: usize>(blank: E, work: impl FnOnce(&mut [E]) -> R) -> R {
        work(&mut [blank; LEN])
    }
    if const { size_of::<E>() <= 64 } { with_len::<E, R, LEN>(blank, work) } else { with_len::<E, R, 1>(blank, work) }
}

impl<E: Copy> Operand<'_, E> {
    /// Calls `visit` on consecutive pieces of `range`, each with its offset in
    /// the range. Offsets are whole vectors; `blank` is any element.
    #[inline]
    pub fn for_each_piece(&self, range: Range<usize>, blank: E, mut visit: impl FnMut(usize, &[E])) {
        match *self {
            _ if range.is_empty() => {}
            Self::Slice(elements) => visit(0, &elements[range]),
            Self::Wide(_) => panic!("{NO_WIDE_WORDS}"),
            Self::Computed { fill, .. } => on_stack::<_, _, STAGED>(blank, |staged| {
                for offset in (0..range.len()).step_by(staged.len()) {
                    let len = staged.len().min(range.len() - offset);
                    fill(range.start + offset, &mut staged[..len]);
                    visit(offset, &staged[..len]);
                }
            }),
        }
    }

    /// The number of coefficients.
    pub fn count(&self) -> usize {
        match *self {
            Self::Slice(elements) => elements.len(),
            Self::Wide(words) => words.len(),
            Self::Computed { len, .. } => len,
        }
    }
}

/// The second factor of a product.
#[derive(Clone, Copy)]
pub enum Factor<T> {
    /// To be transformed along with the first.
    Fresh(T),
    /// The first factor again.
    Same,
    /// What [`Multiply::evaluate`] left in a slot.
    Kept {
        /// Which one.
        slot: usize,
        /// How many of the elements that lie after the first factor will be read next, and are worth fetching.
        upcoming: usize,
    },
}

impl<T> Factor<T> {
    /// What a slot holds, with nothing to fetch.
    pub const fn kept(slot: usize) -> Self {
        Self::Kept { slot, upcoming: 0 }
    }
}

/// Computes products of polynomials, and keeps the latest.
///
/// Numbered slots hold transformed operands for reuse; all slots have the same shape.
/// A call out of turn, or an operand, a slot or a range that the shape has no room for, may panic.
pub trait Multiply<E>: Send + Sync {
    /// Sets the shape of the calls that follow, and allocates all that they need
    /// but the space of a [fresh](Factor::Fresh) factor. `threads` is a power of two.
    /// The slots keep their contents if the shape is the one they were filled in.
    fn prepare(&mut self, shape: &Shape, slots: usize, threads: usize) -> Result<()>;
    /// Computes `a·b`.
    fn multiply(&mut self, a: Operand<E>, b: Factor<Operand<E>>) -> Result<()>;
    /// Transforms `a` into a slot.
    fn evaluate(&mut self, a: Operand<E>, slot: usize);
    /// Sets slot `sum` to slot `base`, if there is one, plus the products of
    /// `count` pairs of lower slots. `base` is `sum` or a lower slot. The shape must be [pointwise](Geometry::pointwise).
    fn sum_products(&mut self, sum: usize, base: Option<usize>, count: usize, pair: &dyn Fn(usize) -> (usize, usize));
    /// Makes the sum in a slot the current product.
    fn interpolate(&mut self, slot: usize);
}

/// Products in one ring, of any [`Shape`] that [`geometry`](Self::geometry) offers.
pub trait Multiplier<E>: Multiply<E> {
    /// Chooses shapes for this multiplier.
    fn geometry(&self) -> Geometry;
    /// Copies out the current product, from coefficient `start` on.
    fn read(&self, start: usize, out: &mut [E]);
    /// Copies it out as 64-bit words, for a [`word_multiplier`](crate::backend::word_multiplier) alone. Any other panics.
    fn read_wide(&self, _start: usize, _out: &mut [u64]) {
        panic!("{NO_WIDE_WORDS}")
    }
    /// The memory of the slots, one after the other, in the order of the vectors.
    fn slots(&self) -> &[E];
    /// That memory, to be changed.
    fn slots_mut(&mut self) -> &mut [E];
    /// As [`Multiply::evaluate`], into the caller's memory.
    fn evaluate_into(&mut self, a: Operand<E>, spectrum: &mut Buffer<E>) -> Result<()>;
    /// Makes the sum of the products of `count` pairs of such spectra the current product, by way of slot 0.
    /// The shape must be [pointwise](Geometry::pointwise).
    fn sum_spectra<'a>(&mut self, count: usize, pair: &dyn Fn(usize) -> [&'a [E]; 2]);
    /// The heap memory held.
    fn bytes(&self) -> usize;
}
