//! Chooses how signals are transformed.
//!
//! | Signals | Transformer |
//! |---|---|
//! | Enough to have a lane each | [`Batched`] |
//! | One that fills squares of vectors | [`Single`] |
//! | One that does not | [`FourStep`], or for complex numbers perhaps [`FirstRadix`] |
//! | One of a few elements | [`Short`], [`InRegisters`] |
//! | From another node of the tree | [`FromNode`] |

use alloc::boxed::Box;

use super::axis::Axis;
use super::batched::Batched;
use super::first_radix::{FirstRadix, log2, nanos};
use super::four_step::FourStep;
use super::from_node::FromNode;
use super::in_registers::InRegisters;
use super::short::{SHORT_LEN, Short};
use super::single::Single;
use crate::interface::transformer::{Lines, Subtree, Transformer};
use crate::pass::odd::{is_smooth, odd_factors};
use crate::plain::{scalar, with_arrays};
use crate::ring::packed::{PackedComplex, PackedRing, Root, check_constants};
use crate::simd::Simd;
use crate::{Error, Result, RootOfUnity, SimdLevel};

/// `None` if the vectors do not suit the signals.
type Planned<E> = Option<Result<Box<dyn Transformer<E>>>>;

fn boxed<E>(transformer: Result<impl Transformer<E> + 'static>) -> Planned<E> {
    Some(transformer.map(|transformer| Box::new(transformer) as _))
}

/// The transform along one axis: on the ring's own vectors if it has any that suit, else on its plain arithmetic.
///
/// # Errors
///
/// [`Error::NoRoot`], or [`Error::Unsupported`] for a length that is not [smooth](is_smooth), unless the ring's own
/// transformer takes it.
pub fn plan_axis<R: RootOfUnity>(ring: &R, lines: Lines, level: SimdLevel) -> Result<Axis<R::Element>> {
    let planned = ring
        .transformer(lines, level)
        .or_else(|| {
            with_arrays!(ring: R, level, lanes => {
                subtree_transformer(lanes, &Subtree { lines, leaf: 1, start: 0, shifts: Default::default() })
            })?
        })
        .or_else(|| transformer(scalar(ring), lines));
    let transformer = planned.ok_or(Error::Unsupported { what: "a length with a prime factor above 7" })??;
    Ok(Axis::new(lines, transformer, ring.zero()))
}

/// As [`plan_axis`], for a subtree that the ring and the signals allow.
pub(super) fn plan_subtree<R: RootOfUnity>(
    ring: &R,
    subtree: &Subtree<R::Element>,
    level: SimdLevel,
) -> Result<Axis<R::Element>> {
    let transformer = ring
        .subtree_transformer(subtree, level)
        .or_else(|| with_arrays!(ring: R, level, lanes => subtree_transformer(lanes, subtree))?)
        .unwrap_or_else(|| Ok(Box::new(FromNode::new(scalar(ring), subtree)?)));
    Ok(Axis::new(subtree.lines, transformer?, ring.zero()))
}

/// The transform of these signals on a packed ring, for [`RootOfUnity::transformer`].
///
/// It is `None` unless the length is a power of two or [smooth](is_smooth), and the vectors suit, as those of
/// [`Lines::best_level`] do.
pub fn transformer<P: PackedRing>(ring: P, lines: Lines) -> Option<Result<Box<dyn Transformer<P::Element>>>> {
    const { check_constants::<P>() };
    let len = lines.len;
    if !(len.is_power_of_two() || is_smooth(len)) {
        None
    } else if len.trailing_zeros() > ring.exact().two_adicity() {
        Some(Err(Error::NoRoot { order: len as u64 }))
    } else if lines.suit_lanes(P::WIDTH) || (P::WIDTH == 1 && !len.is_power_of_two()) {
        boxed(Batched::new(ring, lines))
    } else if const { P::WIDTH == 1 } && len <= SHORT_LEN {
        boxed(Ok(Short::new(ring, len.ilog2())))
    } else if const { P::WIDTH > 1 } && !lines.fill_squares(P::WIDTH) {
        boxed(FourStep::new(ring, len, FourStep::<P>::rows(len)?))
    } else {
        boxed(Single::new(ring, len))
    }
}

/// The transform of a subtree on a packed ring, for [`RootOfUnity::subtree_transformer`].
///
/// It is `None` unless the vectors suit, as those of [`Subtree::best_level`] do.
pub fn subtree_transformer<P: PackedRing>(
    ring: P,
    subtree: &Subtree<Root<P>>,
) -> Option<Result<Box<dyn Transformer<P::Element>>>> {
    const { check_constants::<P>() };
    let has_roots = (subtree.lines.len / subtree.leaf).checked_ilog2()? <= ring.exact().two_adicity();
    let suits = (subtree.lines.len / subtree.leaf).is_power_of_two() && (P::WIDTH == 1 || subtree.fits(P::WIDTH));
    (has_roots && suits).then(|| boxed(FromNode::new(ring, subtree)))?
}

/// The transform of signals that [suit half vectors](Lines::suit_half_vectors), on those. They get no other code.
pub fn half_vector_transformer<P: PackedRing>(
    ring: P,
    lines: Lines,
) -> Option<Result<Box<dyn Transformer<P::Element>>>> {
    lines.suit_half_vectors(2 * P::WIDTH).then(|| boxed(InRegisters::new(ring, lines.len)))?
}

/// Each residue takes a term from every row, so more of them than this are slower than Bluestein's method.
const MOST_RESIDUES: usize = 64;
/// Past this length, more rows than so many evict each other from the first-level cache.
const CACHED_LEN: usize = 1 << 11;
const MOST_UNCACHED_RESIDUES: usize = 16;
/// Past this length, Bluestein's method can use threads.
const LONGEST: usize = 1 << 14;

/// A first split of any radix, for one short complex signal whose length does not suit vectors.
#[derive(Clone, Copy)]
pub struct FirstRadixChoice {
    /// That of vectors of 32 bytes at most. Short transforms would not fill wider ones.
    pub level: SimdLevel,
    /// The number of residues.
    count: usize,
    len: usize,
}

impl FirstRadixChoice {
    /// The fastest for these signals in numbers of `scalar_bytes` bytes, unless another way is faster.
    pub fn choose(lines: Lines, limit: SimdLevel, scalar_bytes: usize) -> Option<Self> {
        let len = lines.len;
        if !(1..=LONGEST).contains(&len) || (len.is_power_of_two() && len <= SHORT_LEN) {
            return None;
        }
        let level = (if limit == SimdLevel::Avx512 { SimdLevel::Avx2 } else { limit }).or_lower();
        // What the layers cannot split must be a factor of the count.
        let (width, rough) =
            (level.lanes(scalar_bytes), (len >> len.trailing_zeros()) / odd_factors(len).product::<usize>());
        if width == 1 || lines.suit_lanes(width) || (rough == 1 && lines.fill_squares(width)) {
            return None;
        }
        // Vectors twice as wide make the other way about half as fast again.
        let rival_width = 0.5 * (width + limit.or_lower().lanes(scalar_bytes)) as f32;
        let mut best = (rival_nanos(len, rough == 1, rival_width), None);
        let most = if len <= CACHED_LEN { len.min(MOST_RESIDUES) } else { MOST_UNCACHED_RESIDUES };
        for count in (rough..=most).step_by(rough).filter(|&count| count > 1 && len.is_multiple_of(count)) {
            let nanos = nanos(count, len / count, width);
            if nanos < best.0 {
                best = (nanos, Some(Self { level, count, len }));
            }
        }
        best.1
    }

    /// The transform, if `ring` is in the vectors of its [level](Self::level).
    pub fn transformer<P: PackedComplex>(self, ring: P) -> Option<Result<Box<dyn Transformer<P::Element>>>> {
        if const { P::WIDTH == 1 || matches!(P::Simd::LEVEL, SimdLevel::Avx512) } {
            return None;
        }
        Some(FirstRadix::new(ring, self.count, self.len / self.count).map(|transformer| Box::new(transformer) as _))
    }
}

/// That of [two batches](super::four_step), or of Bluestein's method.
fn rival_nanos(len: usize, is_smooth: bool, width: f32) -> f32 {
    let vectors = len as f32 / width;
    if is_smooth { 190.0 + 1.45 * vectors * log2(len) } else { 100.0 + 39.0 * vectors }
}
