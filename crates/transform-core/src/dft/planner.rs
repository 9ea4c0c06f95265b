//! Chooses how signals are transformed.
//!
//! | Signals | Transformer |
//! |---|---|
//! | Enough to have a lane each | [`Batched`], or from another node of the tree [`NodeColumns`] |
//! | One that fills squares of vectors | [`Single`] |
//! | One that does not | [`FourStep`], or for complex numbers perhaps [`FirstRadix`] |
//! | One of a few complex numbers | [`Short`], [`InRegisters`] |

use alloc::boxed::Box;

use super::axis::Axis;
use super::batched::Batched;
use super::first_radix::FirstRadix;
use super::four_step::FourStep;
use super::in_registers::InRegisters;
use super::node_columns::NodeColumns;
use super::short::Short;
use super::single::Single;
use crate::interface::costs::{BLUESTEIN_NANOS, LAYER_NANOS, PAIR_NANOS, STEPS_NANOS};
use crate::interface::transformer::{LONGEST_UNROLLED, Lines, Subtree, Transformer};
use crate::pass::odd::{GREATEST_RADIX, roughness};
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
/// It is `None` if the length has prime factors so large that a convolution is faster.
///
/// # Errors
///
/// [`Error::NoRoot`] or [`Error::OutOfMemory`].
pub fn plan_axis<R: RootOfUnity>(ring: &R, lines: Lines, level: SimdLevel) -> Option<Result<Axis<R::Element>>> {
    let planned = ring
        .transformer(lines, level)
        .or_else(|| {
            with_arrays!(ring: R, level, lanes => {
                subtree_transformer(lanes, &Subtree { lines, leaf: 1, start: 0, shifts: Default::default() })
            })?
        })
        .or_else(|| transformer(scalar(ring), lines))?;
    Some(planned.map(|transformer| Axis::new(lines, transformer, ring.zero())))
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
        .or_else(|| subtree_transformer(scalar(ring), subtree));
    Ok(Axis::new(subtree.lines, transformer.expect("scalars suit any subtree")?, ring.zero()))
}

/// Whether layers in vectors of this width beat Bluestein's method, which has the widest to itself.
fn suits_layers(lines: Lines, width: usize) -> bool {
    let most = if width > 1 && lines.suit_lanes(width) { GREATEST_RADIX } else { 16 * width.min(6) };
    roughness(lines.len).is_some_and(|roughness| roughness <= most)
}

/// The transform of these signals on a packed ring, for [`RootOfUnity::transformer`].
///
/// It is `None` unless the prime factors of the length are small, and the vectors suit, as those of
/// [`Lines::best_level`] do.
pub fn transformer<P: PackedRing>(ring: P, lines: Lines) -> Option<Result<Box<dyn Transformer<P::Element>>>> {
    const { check_constants::<P>() };
    let len = lines.len;
    if !suits_layers(lines, P::WIDTH) {
        None
    } else if len.trailing_zeros() > ring.exact().two_adicity() {
        Some(Err(Error::NoRoot { order: len as u64 }))
    } else if lines.suit_lanes(P::WIDTH) || (P::WIDTH == 1 && !len.is_power_of_two()) {
        boxed(Batched::new(ring, lines))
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
    if !(has_roots && suits) {
        None
    } else if subtree.lines.stride >= P::WIDTH.max(2) {
        boxed(NodeColumns::new(ring, subtree))
    } else {
        boxed(Single::at(ring, subtree))
    }
}

/// The transform of signals that [suit registers](Lines::suit_registers), with one number in each.
///
/// No vector is kept in memory, so one may be larger than its element.
pub fn short_transformer<P: PackedComplex>(ring: P, len: usize) -> Option<Result<Box<dyn Transformer<P::Element>>>> {
    const { assert!(P::WIDTH == 1) };
    (1..=LONGEST_UNROLLED).contains(&len).then(|| boxed(Short::new(ring, len)))?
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
        let level = (if limit == SimdLevel::Avx512 { SimdLevel::Avx2 } else { limit }).or_lower();
        let width = level.lanes(scalar_bytes);
        let fills_squares = lines.fill_squares(width) && suits_layers(lines, width);
        if !(2..=LONGEST).contains(&len) || width == 1 || lines.suit_lanes(width) || fills_squares {
            return None;
        }
        // Vectors twice as wide make the other way about half as fast again.
        let vectors = len as f32 / (0.5 * (width + limit.or_lower().lanes(scalar_bytes)) as f32);
        let has_layers = suits_layers(lines, lines.best_level(limit, scalar_bytes).lanes(scalar_bytes));
        let mut best = (STEPS_NANOS + vectors * if has_layers { layers_nanos(len)? } else { BLUESTEIN_NANOS }, None);
        let most = if len <= CACHED_LEN { len.min(MOST_RESIDUES) } else { MOST_UNCACHED_RESIDUES };
        for count in (2..=most).filter(|&count| len.is_multiple_of(count)) {
            if let Some(nanos) = first_radix_nanos(count, len / count, width).filter(|&nanos| nanos < best.0) {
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

/// The time of a transform by `count` residues of length `len`, if that has layers.
fn first_radix_nanos(count: usize, len: usize, width: usize) -> Option<f32> {
    // With one vector of residues, a pair takes half the time.
    let pairs = (count / 2) as f32 / if count <= width { 2.0 } else { 1.0 };
    Some((count.div_ceil(width) * len) as f32 * (pairs * PAIR_NANOS + layers_nanos(len)?))
}

/// The time for one vector to pass the layers of this length, if it has any.
fn layers_nanos(len: usize) -> Option<f32> {
    let log2 = len.ilog2() as f32 + len as f32 / (1_usize << len.ilog2()) as f32 - 1.0;
    // A large radix `r` takes as long as `r/6` layers more.
    Some((log2 + roughness(len)? as f32 / 6.0) * LAYER_NANOS)
}
