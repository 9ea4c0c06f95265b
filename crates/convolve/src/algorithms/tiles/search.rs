//! Searches for the tiles that transforms convolve fastest.

use super::cut::Cut;
use super::problem::Costs;
use super::tiling::{Tiling, Way};
use crate::algorithms::algebra::{Domain, Domains};
use crate::algorithms::costs::{KEPT_SHARE, ROW_NANOS};

/// A transform of fewer points is mostly set-up.
const SHORT_PRODUCT: f32 = 256.0;

impl Tiling {
    /// Returns false unless transforms take less than `limit`.
    pub(super) fn by_products(&mut self, costs: &Costs, domains: &Domains, mut limit: f32) -> bool {
        let least_per_point =
            |domain: &Domain| domain.geometry.at_least(1024).map_or(0.0, |shape| shape.nanos / shape.len as f32);
        let Some(per_point) = domains.iter().flatten().map(least_per_point).reduce(f32::min) else {
            return false;
        };
        let could_win = |points: f32, limit: f32| points * per_point / 2.0 < limit;
        if !could_win(self.product_over(|_, cut| cut.window.len() as f32), limit) {
            return false;
        }
        // Rows that are too short for a transform of their own share one.
        for axis in (0..self.cuts.len()).rev() {
            let volume = self.product_over(|_, cut| if cut.sums { cut.extent as f32 } else { 1.0 });
            self.cuts[axis].sums |= self.cuts[axis].convolved && volume < SHORT_PRODUCT;
        }
        // The search is repeated up to its best point, which saves keeping a copy.
        let mut best = None;
        let mut visit = |tiling: &Self, in_strips, round| {
            if let Some((nanos, way)) = tiling.cheapest_product(costs, domains).filter(|&(nanos, _)| nanos < limit) {
                (limit, best) = (nanos, Some((in_strips, round, way)));
            }
            could_win(
                tiling.products() * tiling.product_over(|_, cut| if cut.sums { cut.extent as f32 } else { 1.0 }),
                limit,
            )
        };
        // Cutting every axis in turn can pass over a count of whole strips that just fits a transform.
        if self.search(false, |tiling, round| visit(tiling, false, round)) > 1 {
            self.search(true, |tiling, round| round == 0 || visit(tiling, true, round));
        }
        let Some((in_strips, best_round, way)) = best else { return false };
        self.search(in_strips, |_, round| round < best_round);
        (self.way, self.nanos) = (way, limit);
        self.order.clear();
        for sums in [false, true] {
            self.order.extend((0..self.cuts.len()).filter(|&axis| self.cuts[axis].sums == sums));
        }
        self.inner = self.cuts.iter().filter(|cut| cut.sums).count();
        self.lay_out(costs);
        true
    }

    /// Goes from one tile to ever smaller ones while `visit` agrees, each time by the cut that adds the least work.
    /// With `in_strips`, only the first axis is cut. Returns the number of cuts.
    fn search(&mut self, in_strips: bool, mut visit: impl FnMut(&Self, usize) -> bool) -> usize {
        for cut in self.cuts.iter_mut().filter(|cut| cut.sums) {
            cut.set_sizes(cut.window.len(), cut.taps.len());
        }
        let work = |cut: &Cut| cut.tiles() as f32 * cut.pieces() as f32 * cut.extent as f32;
        let smaller = |len: usize, step: usize| {
            let count = len.div_ceil(step);
            len.div_ceil(count + count.div_ceil(12)).min(step - 1)
        };
        let (mut round, most_axes) = (0, if in_strips { 1 } else { usize::MAX });
        while visit(self, round) {
            let moves =
                self.cuts.iter().enumerate().filter(|(_, cut)| cut.sums).take(most_axes).flat_map(|(axis, cut)| {
                    let sizes = [
                        (smaller(cut.window.len(), cut.step), cut.piece),
                        (cut.step, smaller(cut.taps.len(), cut.piece)),
                    ];
                    sizes.into_iter().filter(|&(step, piece)| step > 0 && piece > 0).map(move |(step, piece)| {
                        let mut next = cut.clone();
                        next.set_sizes(step, piece);
                        // A tight axis may have to grow before it can shrink.
                        let gain = (cut.extent as f32 / next.extent as f32 - 1.0).max(1e-3);
                        ((work(&next) / work(cut) - 1.0) / gain, axis, next)
                    })
                });
            let Some((_, axis, next)) = moves.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            (self.cuts[axis], round) = (next, round + 1);
        }
        round
    }

    /// The time to copy a tile of this volume in, or out.
    pub(super) fn product_copy_nanos(&self, costs: &Costs, volume: usize) -> f32 {
        let row_len = self.cuts.iter().rfind(|cut| cut.sums).map_or(1, |cut| cut.extent);
        let is_strided = self.cuts.iter().rfind(|cut| cut.sums || cut.window.len() > 1).is_some_and(|cut| !cut.sums);
        volume as f32 * (costs.copy_nanos(is_strided) + self.waiting_nanos(costs))
            + (volume / row_len) as f32 * ROW_NANOS / 4.0
    }

    /// The time and the way of the fastest product that holds a tile.
    fn cheapest_product(&self, costs: &Costs, domains: &Domains) -> Option<(f32, Way)> {
        let volume =
            self.cuts.iter().filter(|cut| cut.sums).try_fold(1_usize, |volume, cut| volume.checked_mul(cut.extent))?;
        let (products, pieces) = (self.products(), self.product_over(|_, cut| cut.pieces() as f32));
        let kernels = if costs.same_kernel { 0.0 } else { self.kernels as f32 * pieces };
        let copy = self.product_copy_nanos(costs, volume);
        let may_sum = pieces > 1.0 && self.cuts.iter().all(|cut| cut.sums || cut.window.len() == 1);
        let choices = domains.iter().enumerate().flat_map(|choice| [(choice, false), (choice, true)]);
        let ways =
            choices.filter(|&(_, sums_values)| may_sum || !sums_values).filter_map(|((index, domain), sums_values)| {
                let Domain { geometry, copies, set_up, surcharge, .. } =
                    domain.filter(|domain| !(sums_values && domain.has_estimate))?;
                let shape = if sums_values { geometry.pointwise() } else { geometry }.at_least(volume)?;
                let transform = (shape.nanos + set_up) * copies + volume as f32 * surcharge;
                let inverses = if sums_values { products / pieces } else { products };
                let nanos = (products + inverses) * (transform * KEPT_SHARE / 2.0 + copy)
                    + kernels * (transform * (1.0 - KEPT_SHARE) + copy);
                Some((nanos, Way::Product { shape, domain: index, sums_values }))
            });
        ways.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}
