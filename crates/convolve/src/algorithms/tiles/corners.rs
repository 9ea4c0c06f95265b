//! A whole array in one product that is a little too short, with its corners mended as those of a sequence are.

use transform_core::dft::count_elements;
use transform_core::product::Shape;

use super::problem::Costs;
use super::products::Flat;
use super::tiling::{Tiling, Way};
use super::worker::{Task, Worker};
use crate::Result;
use crate::algorithms::algebra::{Algebra, Domains};
use crate::algorithms::outputs::Destination;
use crate::algorithms::product::{Product, Step};
use crate::algorithms::route::{Problem, Route};
use crate::algorithms::steps::{Receiver, Steps};
use crate::job::Target;

impl Tiling {
    /// Returns false unless one tile holds all of the job, and its fastest route has corners.
    pub(super) fn with_corners(&mut self, costs: &Costs, domains: &Domains) -> bool {
        let is_one_product = self.cuts.iter().all(|cut| cut.sums || cut.window.len() == 1);
        if costs.same_kernel || !is_one_product || count_elements(self.cuts.iter().map(|cut| cut.extent)).is_err() {
            return false;
        }
        self.cuts.iter_mut().for_each(|cut| cut.set_sizes(cut.window.len(), cut.taps.len()));
        self.set_order(0..self.cuts.len());
        self.lay_out(costs);
        let flat = Flat::of(&self.cuts, self.inner_axes());
        let problem = Problem {
            lens: [flat.signal_len, flat.taps_len],
            target: Target::Window(flat.window()),
            method: costs.method,
            same_kernel: false,
            direct: costs.direct,
            demand: costs.demand,
        };
        let Some(route) = problem.solve(domains).filter(|route| route.corners != [None; 2]) else { return false };
        let Route { step: Step::Single(shape), domain: Some(domain), nanos, .. } = route else { return false };
        self.way = Way::Product { shape, domain, sums_values: false };
        self.lay_out(costs);
        // The route has counted the way out.
        (self.nanos, self.route) =
            (nanos + 2.0 * self.product_copy_nanos(costs, self.tile_len), Some((problem, route)));
        true
    }
}

impl<A: Algebra> Worker<A> {
    /// Computes the one tile by the route of its rows.
    pub fn follow(
        &mut self,
        algebra: &mut A,
        task: &Task<A::In>,
        shape: &Shape,
        route: &Route,
        out: &mut [A::Out],
    ) -> Result<()> {
        let flat = self.gather_piece(algebra, task, 0, 0);
        let has_margins = flat.outputs_len > out.len();
        self.results.grow(if has_margins { flat.outputs_len } else { 0 }, algebra.zero_out())?;
        self.list_extents(task, false);
        let (inputs, threads) = ([&self.tile[..flat.signal_len], &self.taps[..flat.taps_len]], task.threads);
        let product = Product { inputs, axes: &self.extents, shape, corners: route.corners, wrap: None, threads };
        algebra.guarded(&product, if has_margins { &mut self.results } else { out }, &mut |algebra, out| {
            Steps { algebra, helpers: &mut Vec::new(), kept: &mut None, threads, inputs, route, staged: None }
                .linear(&flat.window(), &mut Receiver::Plain(&mut Destination::Slice(out)))
        })?;
        if has_margins {
            self.scatter(algebra, false, out);
        }
        Ok(())
    }
}
