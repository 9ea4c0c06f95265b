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
use crate::machine::buffer::Buffer;
use crate::ring::lanes::{Lanes, Root};
use crate::ring::powers::BitProducts;
use crate::{Result, RootOfUnity};

/// The twiddles of one direction.
pub(crate) struct Table<L: Lanes> {
    /// For the layers in which all lanes share a twiddle, by node.
    pub shared: Buffer<L::Twiddle>,
    /// For the layers below the transposition: a heap of `2^lane_layers` entries for each tile.
    pub lanes: Buffer<L::Twiddles>,
}

/// The twiddles of both directions.
pub(crate) struct Tables<L: Lanes> {
    pub forward: Table<L>,
    inverse: Option<Table<L>>,
    pub lane_layers: u32,
}

impl<L: Lanes> Tables<L> {
    /// For the tree below block `start`, with `2^top_layers` tiles.
    pub fn new(ring: &L, start: usize, top_layers: u32, lane_layers: u32) -> Result<Self> {
        let layers = top_layers + L::WIDTH.ilog2() + lane_layers;
        let bits = (layers + (usize::BITS - start.leading_zeros())).saturating_sub(1);
        let exact = ring.exact();
        let mut roots: Vec<_> = (0..bits).map(|bit| exact.root_of_log_order(bit + 2)).collect();
        let forward = Table::new(ring, &BitProducts::new(exact, &roots)?, start, top_layers, lane_layers)?;
        if L::DIV_CONJUGATES {
            return Ok(Self { forward, inverse: None, lane_layers });
        }
        // ω⁻¹ = ω · ω² · ω⁴ ⋯ (−1), which are the roots of lower order.
        let mut inverse = exact.sub(exact.zero(), exact.one());
        for root in &mut roots {
            inverse = exact.mul(inverse, *root);
            *root = inverse;
        }
        let inverse = Table::new(ring, &BitProducts::new(exact, &roots)?, start, top_layers, lane_layers)?;
        Ok(Self { forward, inverse: Some(inverse), lane_layers })
    }

    pub fn inverse(&self) -> &Table<L> {
        self.inverse.as_ref().unwrap_or(&self.forward)
    }

    pub fn bytes(&self) -> usize {
        (self.forward.shared.bytes() + self.forward.lanes.bytes()) << usize::from(self.inverse.is_some())
    }
}

impl<L: Lanes> Table<L> {
    fn new(ring: &L, w: &BitProducts<L::Exact>, start: usize, top_layers: u32, lane_layers: u32) -> Result<Self> {
        let width_bits = L::WIDTH.ilog2();
        let mut shared = Buffer::filled(L::WIDTH << top_layers, ring.twiddle(ring.exact().one()))?;
        let mut lanes = Buffer::filled(1 << (top_layers + lane_layers), ring.splat(shared[0]))?;
        for (node, twiddle) in shared.iter_mut().enumerate().skip(1) {
            let layer = node.ilog2();
            *twiddle = ring.twiddle(w.get((start << layer) + node - (1 << layer)));
        }
        for layer in 0..lane_layers {
            // The bits of a block's number are those of its tile, its lane and
            // its place in the lane, so its twiddle is a product of two parts.
            let by_lane: Vec<Root<L>> = (0..L::WIDTH).map(|lane| w.get(reversed(lane, width_bits) << layer)).collect();
            let tiles = lanes.chunks_exact_mut(1 << lane_layers).zip(start << top_layers..);
            ring.vectorize(
                #[inline(always)]
                move |ring| {
                    for (heap, tile) in tiles {
                        for (place, twiddles) in heap[1 << layer..2 << layer].iter_mut().enumerate() {
                            *twiddles = ring.lane_twiddles(w.get((tile << (width_bits + layer)) + place), &by_lane);
                        }
                    }
                },
            );
        }
        Ok(Self { shared, lanes })
    }
}
