//! Chooses the length of a product and how its layers are divided.

use super::costs::{FETCHING_NANOS, OVERHEAD_LAYERS, PRODUCT_NANOS, SLOWDOWN};
use crate::SimdLevel;
use crate::simd::Simd;
use crate::support::unrolled::unrolled;

/// The longest leaf that any backend multiplies.
pub const MAX_LEAF: usize = 8;

/// Two tiles, their sources and their twiddles must fit in the first-level cache.
const TILE_BYTES: usize = 8 << 10;

/// Products of more bytes than this slow down. After so many doublings, memory sets the pace.
const CACHED_BYTES: usize = 64 << 10;
const DISTANT_DOUBLINGS: u32 = 4;

/// What the planner knows of a packed ring's speed. Start from [`Tuning::of`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning {
    /// How many layers the registers can hold: 1, 2 or 3.
    pub layers_per_pass: u32,
    /// The time of one butterfly on vectors, in nanoseconds.
    pub butterfly_nanos: f32,
    /// The time to add one product to a sum, in butterflies.
    pub product_cost: f32,
    /// The time of the reductions round a product that is alone in its sum, in butterflies.
    pub reduction_cost: f32,
    /// Whether products get more code, which skips twiddles of 1.
    pub skips_ones: bool,
    /// Whether the shortest transforms and the radices 11 and 13 get more code, which keeps them in registers.
    pub unrolls_short: bool,
}

impl Tuning {
    /// For a butterfly of so many `instructions` of `S`.
    pub const fn of<S: Simd>(instructions: f32) -> Self {
        Self {
            layers_per_pass: S::LAYERS_PER_PASS,
            butterfly_nanos: instructions * if matches!(S::LEVEL, SimdLevel::Avx512) { 0.15 } else { 0.085 },
            product_cost: 0.25,
            reduction_cost: 1.25,
            skips_ones: false,
            unrolls_short: false,
        }
    }

    /// The time of one transform of this length, in vectors of this width.
    pub(crate) fn transform_nanos(&self, len: usize, width: usize) -> f32 {
        self.butterfly_nanos * (len.ilog2() as f32 + OVERHEAD_LAYERS) * len as f32 / (2 * width) as f32
    }
}

/// What `xⁿ` equals in a product of length `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    /// `1`
    Cyclic,
    /// `−1`
    Negacyclic,
}

/// The blocks at which the axes of a product start.
///
/// An array's rows lie end to end, so the first layers split its first axis, and the later ones its next.
/// That is the tree of a sequence with other twiddles: below each block of one axis, those of the next start again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Starts {
    /// That of the first axis.
    first: usize,
    /// A bit for each layer where another begins, and for each of those that is negacyclic.
    later: u64,
    negacyclic: u64,
}

impl Starts {
    pub const fn at(first: usize) -> Self {
        Self { first, later: 0, negacyclic: 0 }
    }

    /// The first block of a layer within its own axis, and the bits of an index in the layer that count from there.
    pub fn of_layer(self, layer: u32) -> (usize, usize) {
        let (start, depth) = match (self.later & ((2 << layer) - 1)).checked_ilog2() {
            Some(origin) => ((self.negacyclic >> origin & 1) as usize, layer - origin),
            None => (self.first, layer),
        };
        (start << depth, (1 << depth) - 1)
    }

    /// The bits in the number of any block of so many layers.
    pub fn bits(self, layers: u32) -> u32 {
        let all = (0..layers).map(|layer| self.of_layer(layer)).fold(0, |all, (first, mask)| all | first | mask);
        usize::BITS - all.leading_zeros()
    }

    pub fn are_cyclic(self) -> bool {
        self.first == 0 && self.negacyclic == 0
    }
}

/// What the choice of a [`Shape`] needs to know about a backend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    /// The instruction set in use.
    pub level: SimdLevel,
    pub(crate) width: usize,
    pub(crate) parts: usize,
    pub(crate) vector_bytes: usize,
    pub(crate) two_adicity: u32,
    pub(crate) padded_limit: usize,
    /// The starting block for a cyclic and for a negacyclic product.
    pub(crate) starts: [Option<usize>; 2],
    pub(crate) longest_leaf: usize,
    pub(crate) joins_layers: bool,
    pub(crate) tuning: Tuning,
    /// How many times longer it takes beyond [`DISTANT_DOUBLINGS`], apart from [`SLOWDOWN`].
    pub(crate) distant_slowdown: f32,
}

/// The layout of one product.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// The product is taken modulo `x^len ∓ 1`.
    pub len: usize,
    /// The length of the residues that are multiplied directly.
    pub leaf: usize,
    /// Layers of butterflies in each transform.
    pub layers: u32,
    /// The expected time of a product of two fresh operands.
    pub nanos: f32,
    pub(crate) starts: Starts,
    pub(crate) top_layers: u32,
    pub(crate) lane_layers: u32,
    pub(crate) layers_per_pass: u32,
    /// Elements in a vector.
    pub(crate) vector_len: usize,
}

impl Shape {
    /// Elements in a tile.
    #[inline]
    pub(crate) fn tile_len(&self) -> usize {
        self.len >> self.top_layers
    }

    /// Whether the two use the same twiddles.
    #[inline]
    pub(crate) fn same_tree(&self, other: &Self) -> bool {
        (self.starts, self.top_layers, self.lane_layers) == (other.starts, other.top_layers, other.lane_layers)
    }
}

impl Geometry {
    /// The same backend, held to leaves of one value, whose products can be summed.
    #[must_use]
    pub fn pointwise(self) -> Self {
        Self { longest_leaf: 1, ..self }
    }

    /// The same backend, held to the roots that another prime has too.
    #[must_use]
    pub fn with_two_adicity(self, two_adicity: u32) -> Self {
        Self { two_adicity: two_adicity.min(self.two_adicity), ..self }
    }

    /// The same backend, held to so many layers from the block where it prefers to start.
    #[must_use]
    pub fn with_most_layers(self, layers: u32) -> Self {
        let start = self.starts[0].or(self.starts[1]).unwrap_or(0);
        self.with_two_adicity(layers + (usize::BITS - start.leading_zeros()))
    }

    /// The same backend, held to lengths below `len` unless they are asked for [exactly](Self::exactly).
    #[must_use]
    pub fn padding_below(self, len: usize) -> Self {
        Self { padded_limit: len, ..self }
    }

    /// The same backend, on a CPU where it takes this share of the usual time, until memory sets the pace.
    #[must_use]
    pub fn costing(mut self, share: f32) -> Self {
        self.tuning.butterfly_nanos *= share;
        Self { distant_slowdown: 1.0 / share, ..self }
    }

    /// Whether there are roots enough for products of this length, if they are not tiny.
    #[inline]
    pub fn reaches(&self, len: usize) -> bool {
        len.div_ceil(self.longest_leaf).unbounded_shr(self.two_adicity) == 0
    }

    /// The fastest product of length `len` or more, with whichever wrap the backend prefers.
    pub fn at_least(&self, len: usize) -> Option<Shape> {
        let start = self.starts[0].or(self.starts[1]).filter(|_| len < self.padded_limit)?;
        self.fastest(
            #[inline(always)]
            |leaf| self.smallest(len, leaf, start),
        )
        .filter(|shape| shape.len < self.padded_limit)
    }

    /// The fastest product modulo `x^len ∓ 1`.
    pub fn exactly(&self, len: usize, wrap: Wrap) -> Option<Shape> {
        let start = self.starts[wrap as usize]?;
        self.fastest(
            #[inline(always)]
            |leaf| self.smallest(len, leaf, start).filter(|shape| shape.len == len),
        )
    }

    /// The fastest product of arrays in row-major order that wraps along each axis, with these periods.
    ///
    /// They must be powers of two from 2, but for a leaf's factor in the last.
    pub fn periodic(&self, periods: &[(usize, Wrap)]) -> Option<Shape> {
        let (&(last, _), earlier) = periods.split_last().filter(|_| !self.joins_layers && self.parts == 1)?;
        let len = periods.iter().try_fold(1_usize, |len, &(period, _)| len.checked_mul(period))?;
        let (mut starts, mut layer) = (Starts::at(self.starts[periods[0].1 as usize]?), 0);
        for (&(period, _), &(_, next_wrap)) in earlier.iter().zip(&periods[1..]) {
            layer += period.checked_ilog2().filter(|&layers| layers > 0 && period.is_power_of_two())?;
            starts.later |= 1 << layer;
            starts.negacyclic |= u64::from(next_wrap == Wrap::Negacyclic) << layer;
        }
        let with_any_roots = Self { two_adicity: u32::MAX, ..*self };
        self.fastest(|leaf| {
            let shape = with_any_roots.smallest(len, leaf, 0).filter(|shape| shape.len == len && 2 * leaf <= last)?;
            (starts.bits(shape.layers) < self.two_adicity).then_some(Shape { starts, ..shape })
        })
    }

    /// The fastest product of the greatest length below `len`.
    pub fn below(&self, len: usize) -> Option<Shape> {
        let step = len.checked_sub(1)?.checked_ilog2()?.checked_sub(2)?;
        self.at_least((len - 1) >> step << step).filter(|shape| shape.len < len)
    }

    /// No products with this many outputs between them take much less.
    #[inline]
    pub fn least_nanos(&self, outputs: usize) -> f32 {
        let vectors = outputs as f32 / (self.parts * self.width) as f32;
        PRODUCT_NANOS + vectors * (OVERHEAD_LAYERS + 4.0) * self.tuning.butterfly_nanos
    }

    /// The time to add the product of two vectors to a sum.
    pub fn leaf_term_nanos(&self) -> f32 {
        self.tuning.product_cost * self.tuning.butterfly_nanos
    }

    /// The time to add the pointwise product of two transforms of this length to a sum.
    pub fn pointwise_nanos(&self, len: usize) -> f32 {
        let arithmetic = (self.tuning.product_cost + self.tuning.reduction_cost) * self.tuning.butterfly_nanos;
        let per_vector = arithmetic + self.vector_bytes as f32 * FETCHING_NANOS;
        per_vector * len as f32 / (self.parts * self.width) as f32
    }

    /// A leaf is a constant in each call of `with_leaf`, which saves its divisions.
    #[inline(always)]
    fn fastest(&self, with_leaf: impl Fn(usize) -> Option<Shape>) -> Option<Shape> {
        let mut best = (f32::INFINITY, 1);
        unrolled!(for index in 0..MAX_LEAF, at most 8 => {
            let nanos = with_leaf(index + 1).map_or(f32::INFINITY, |shape| shape.nanos);
            if index < self.longest_leaf && nanos < best.0 {
                best = (nanos, index + 1);
            }
        });
        with_leaf(best.1)
    }

    #[inline(always)]
    fn smallest(&self, len: usize, leaf: usize, start: usize) -> Option<Shape> {
        let width_bits = self.width.ilog2();
        // A tile is a whole number of squares, and its leaves come in pairs.
        let least_lane_layers = width_bits.saturating_sub(leaf.trailing_zeros()).max(1);
        // One logarithm serves every leaf: they are slow, and short products are planned often.
        let terms = len.div_ceil(1 << self.parts.trailing_zeros());
        let enough = terms.checked_next_power_of_two()?.trailing_zeros().saturating_sub(leaf.ilog2());
        let layers = if enough > 0 && leaf << (enough - 1) >= terms { enough - 1 } else { enough };
        let layers = layers.max(width_bits + least_lane_layers);
        if layers + (usize::BITS - start.leading_zeros()) > self.two_adicity {
            return None;
        }
        let len = (leaf * self.parts).checked_mul(1_usize.checked_shl(layers)?)?;
        let fitting = (TILE_BYTES / (leaf * self.vector_bytes.max(1))).max(1).ilog2();
        let lane_layers = fitting.max(least_lane_layers).min(layers - width_bits);

        let butterflies = 1.5 * (layers as f32 + OVERHEAD_LAYERS);
        let leaf_terms = leaf as f32 * self.tuning.product_cost + 0.5 * (1.0 - 1.0 / leaf as f32);
        let vectors = len >> (self.parts * self.width).trailing_zeros();
        let doublings = (vectors.saturating_mul(self.vector_bytes) / CACHED_BYTES).checked_ilog2();
        let slowdown = doublings.map_or(1.0, |doublings| 1.0 + SLOWDOWN * doublings as f32);
        let slowdown = if doublings > Some(DISTANT_DOUBLINGS) { slowdown * self.distant_slowdown } else { slowdown };
        // Far from the cache, each leaf's twiddles take a butterfly's time to fetch.
        let tables = if doublings >= Some(DISTANT_DOUBLINGS) { 1.0 / leaf as f32 } else { 0.0 };
        let nanos = PRODUCT_NANOS
            + vectors as f32 * (butterflies + leaf_terms + tables) * self.tuning.butterfly_nanos * slowdown;
        Some(Shape {
            len,
            leaf,
            layers,
            nanos,
            starts: Starts::at(start),
            top_layers: layers - width_bits - lane_layers,
            lane_layers,
            layers_per_pass: self.tuning.layers_per_pass,
            vector_len: self.parts * self.width,
        })
    }
}
