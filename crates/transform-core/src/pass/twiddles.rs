//! Tables of twiddles.
//!
//! Number the blocks of any layer from 0. Block `k` is a residue modulo
//! `x²ᵐ − w(k)²`, and splits into blocks `2k` and `2k + 1` of the next layer.
//! That holds when `w(k)` is the product, over the set bits `b` of `k`, of the
//! root of order `2^(b+2)`: the same `w(k)` for every layer and every length.
//!
//! A product may start at any block. Tables are in heap order below that
//! block: it is node 1, and node `n` has the children `2n` and `2n + 1`.

use alloc::vec::Vec;

use super::transpose::reversed;
use crate::interface::multiplier::on_stack;
use crate::interface::shape::Starts;
use crate::ring::packed::{MAX_WIDTH, PackedRing, Root};
use crate::ring::powers::BitProducts;
use crate::support::buffer::Buffer;
use crate::{Result, RootOfUnity};

/// The twiddles of one direction.
pub(crate) struct Table<P: PackedRing> {
    /// For the layers in which all lanes share a twiddle, by node.
    pub shared: Buffer<P::Twiddle>,
    /// For the layers below the transposition: a heap of `2^lane_layers` entries for each tile.
    pub lanes: Buffer<P::Twiddles>,
    /// Whether the root is `xⁿ − 1`.
    is_cyclic: bool,
}

/// The twiddles of both directions.
pub(crate) struct Tables<P: PackedRing> {
    pub forward: Table<P>,
    inverse: Option<Table<P>>,
    pub lane_layers: u32,
}

impl<P: PackedRing> Tables<P> {
    /// For the tree below `starts`, with `2^top_layers` tiles.
    pub fn new(ring: &P, starts: Starts, top_layers: u32, lane_layers: u32) -> Result<Self> {
        Self::shifted(ring, starts, [&[], &[]], top_layers + P::WIDTH.ilog2(), lane_layers)
    }

    /// With the twiddles of each layer times its shift for that direction, if there are shifts. There are
    /// `shared_layers` layers of shared twiddles. The last `log₂ WIDTH` split a tile into lanes, if `lane_layers` follow.
    pub fn shifted(
        ring: &P,
        starts: Starts,
        shifts: [&[Root<P>]; 2],
        shared_layers: u32,
        lane_layers: u32,
    ) -> Result<Self> {
        let mut roots = roots_by_bit(ring.exact(), starts.bits(shared_layers + lane_layers));
        let forward = Table::new(ring, &roots, starts, shifts[0], shared_layers, lane_layers)?;
        if const { !P::DIV_CONJUGATES } {
            invert(ring.exact(), &mut roots);
        } else if shifts[1].is_empty() {
            return Ok(Self { forward, inverse: None, lane_layers });
        }
        let inverse = Some(Table::new(ring, &roots, starts, shifts[1], shared_layers, lane_layers)?);
        Ok(Self { forward, inverse, lane_layers })
    }

    #[inline]
    pub fn inverse(&self) -> &Table<P> {
        self.inverse.as_ref().unwrap_or(&self.forward)
    }

    pub fn bytes(&self) -> usize {
        (self.forward.shared.bytes() + self.forward.lanes.bytes()) << usize::from(self.inverse.is_some())
    }
}

impl<P: PackedRing> Table<P> {
    /// `roots` has a factor for each bit of a block's number.
    #[inline(never)]
    fn new(
        ring: &P,
        roots: &[Root<P>],
        starts: Starts,
        shifts: &[Root<P>],
        shared_layers: u32,
        lane_layers: u32,
    ) -> Result<Self> {
        let (exact, width_bits) = (ring.exact(), P::WIDTH.ilog2());
        let top_layers = if lane_layers > 0 { shared_layers - width_bits } else { 0 };
        let mut shared = Buffer::filled(1 << shared_layers, ring.twiddle(exact.one()))?;
        let mut lanes = Buffer::filled(1 << (top_layers + lane_layers), ring.splat(shared[0]))?;
        // A length that is too great has failed by now, before any time is spent on it.
        let w = &BitProducts::new(exact, roots)?;
        for (node, twiddle) in shared.iter_mut().enumerate().skip(1) {
            let (first, mask) = starts.of_layer(node.ilog2());
            *twiddle = ring.twiddle(shifted(exact, w.get_out_of_line(first | node & mask), shifts, node.ilog2()));
        }
        on_stack::<_, _, MAX_WIDTH>(exact.one(), |room| {
            let by_lane = &mut room[..P::WIDTH];
            for layer in 0..lane_layers {
                // The bits of a block's number are those of its tile, its lane and
                // its place in the lane, so its twiddle is a product of two parts.
                let (first, mask) = starts.of_layer(shared_layers + layer);
                for (lane, root) in by_lane.iter_mut().enumerate() {
                    let unshifted = w.get_out_of_line(reversed(lane, width_bits) << layer & mask);
                    *root = shifted(exact, unshifted, shifts, shared_layers + layer);
                }
                for (heap, tile) in lanes.chunks_exact_mut(1 << lane_layers).zip(0..) {
                    ring.vectorize(
                        #[inline(always)]
                        |ring| {
                            for (twiddles, place) in
                                heap[1 << layer..2 << layer].iter_mut().zip(tile << (width_bits + layer)..)
                            {
                                *twiddles = ring.lane_twiddles(w.get(first | place & mask), by_lane);
                            }
                        },
                    );
                }
            }
        });
        Ok(Self { shared, lanes, is_cyclic: starts.are_cyclic() && shifts.is_empty() })
    }

    /// Whether the block at `node` is a residue modulo `xⁿ − 1`.
    #[inline]
    pub fn is_at_one(&self, node: usize) -> bool {
        self.is_cyclic && node.is_power_of_two()
    }
}

/// `w(2ᵇ)` for each of `bits` bits `b`.
#[inline(never)]
pub(super) fn roots_by_bit<R: RootOfUnity>(ring: &R, bits: u32) -> Vec<R::Element> {
    let mut roots: Vec<R::Element> = Vec::with_capacity(bits as usize);
    for log_order in (2..bits + 2).rev() {
        // Squaring would double a rounding error.
        let square = roots.last().filter(|_| !ring.rounds()).map(|&root| ring.mul(root, root));
        roots.push(square.unwrap_or_else(|| ring.root_of_log_order(log_order)));
    }
    roots.reverse();
    roots
}

/// Replaces those by their inverses: `ω⁻¹ = ω · ω² · ω⁴ ⋯ (−1)`, which are the roots of lower order.
#[inline(never)]
fn invert<R: RootOfUnity>(ring: &R, roots: &mut [R::Element]) {
    roots.iter_mut().fold(ring.sub(ring.zero(), ring.one()), |lower, root| {
        *root = ring.mul(lower, *root);
        *root
    });
}

#[inline]
fn shifted<R: RootOfUnity>(ring: &R, root: R::Element, shifts: &[R::Element], layer: u32) -> R::Element {
    shifts.get(layer as usize).map_or(root, |&shift| ring.mul(root, shift))
}
