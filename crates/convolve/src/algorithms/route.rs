//! Chooses among direct sums, one transform and overlap-save, from their costs.

use std::ops::Range;

use transform_core::product::{Factor, Operand, Shape, Wrap};

use super::algebra::{Demand, Domain, Domains};
use super::costs::{DirectCost, KEPT_SHARE, STEP_NANOS};
use super::product::Step;
use crate::Method;
use crate::job::Target;

/// Everything that the choice depends on.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub lens: [usize; 2],
    pub target: Target,
    pub method: Method,
    /// The second input must stay whole and second, and is transformed already.
    pub same_kernel: bool,
    pub direct: DirectCost,
    pub demand: Demand,
}

#[derive(Clone, Debug)]
pub struct Route {
    /// An index into the domains, unless all is direct.
    pub domain: Option<usize>,
    pub step: Step,
    /// The outputs that `step` computes.
    pub middle: Range<usize>,
    /// For the outputs before and after those. A product that is a little too
    /// short spoils a few at each end, and two small products mend them.
    pub corners: [Option<Step>; 2],
    /// `Some` if `step` is the wrapped product itself, with nothing to fold.
    pub wrap: Option<Wrap>,
    /// Whether the second input stays whole and transformed.
    pub keeps_kernel: bool,
    pub nanos: f32,
}

impl Route {
    /// How the second input enters a single product.
    #[inline]
    pub fn second_factor<'a, T>(&self, [a, b]: [&'a [T]; 2]) -> Factor<Operand<'a, T>> {
        match self.keeps_kernel {
            true => Factor::kept(0),
            false if std::ptr::eq(a, b) => Factor::Same,
            false => Factor::Fresh(Operand::Slice(b)),
        }
    }
}

/// The parts of two inputs that reach a window of their product, and that window of theirs.
pub struct Trimmed {
    pub a: Range<usize>,
    pub b: Range<usize>,
    pub window: Range<usize>,
}

impl Trimmed {
    #[inline]
    pub fn new([n, m]: [usize; 2], window: &Range<usize>, keep_b: bool) -> Self {
        let a = (window.start + 1).saturating_sub(m)..n.min(window.end);
        let window = window.start - a.start..window.end - a.start;
        let b = if keep_b { 0..m } else { (window.start + 1).saturating_sub(a.len())..m.min(window.end) };
        Self { window: window.start - b.start..window.end - b.start, a, b }
    }

    #[inline]
    pub fn inputs<'a, T>(&self, [a, b]: [&'a [T]; 2]) -> [&'a [T]; 2] {
        [&a[self.a.clone()], &b[self.b.clone()]]
    }

    /// The length of the shortest cyclic product that leaves the window unspoilt.
    fn needed_len(&self) -> usize {
        self.window.end.max(self.a.len() + self.b.len() - 1 - self.window.start).max(self.b.len())
    }
}

impl Problem {
    /// The range of the linear product from which the target is made.
    pub fn window(&self) -> Range<usize> {
        self.target.window(self.lens)
    }

    /// The one product whose outputs are the target, if `route` is no more than that.
    #[inline]
    pub fn single_product<'a>(&self, route: &'a Route) -> Option<(&'a Shape, Trimmed)> {
        let (Step::Single(shape), [None, None]) = (&route.step, &route.corners) else { return None };
        match &self.target {
            Target::Window(window) => Some((shape, Trimmed::new(self.lens, window, route.keeps_kernel))),
            &Target::Wrapped(period, _) => {
                route.wrap.map(|_| (shape, Trimmed { a: 0..self.lens[0], b: 0..self.lens[1], window: 0..period }))
            }
        }
    }

    /// Whether the inputs are so long that a wrapped product, if there is one, beats every other transform.
    pub fn fills_period(&self) -> bool {
        let [n, m] = self.lens;
        matches!(self.target, Target::Wrapped(period, _) if n.min(m) > period / 3 && n + m > period - period / 8)
    }

    /// The fastest route, or `None` if the method needs a transform that no domain has.
    pub fn solve(&self, domains: &Domains) -> Option<Route> {
        let empty = self.lens.contains(&0);
        let window = if empty { 0..0 } else { self.window() };
        let whole = Route {
            domain: None,
            step: Step::Direct,
            middle: window,
            corners: [None; 2],
            wrap: None,
            keeps_kernel: self.same_kernel,
            nanos: 0.0,
        };
        if empty {
            return Some(whole);
        }
        let direct = Route { nanos: self.direct_nanos(&whole.middle), ..whole.clone() };
        if self.method == Method::Direct {
            return Some(direct);
        }
        let mut best = (self.method != Method::Transform).then_some(direct);
        // The last domains tend to be the fastest, and then the others need no closer look.
        for (index, domain) in domains.iter().enumerate().rev() {
            let could_win = |domain: &&Domain| {
                best.as_ref().is_none_or(|best| {
                    let least = domain.geometry.least_nanos(self.target.len().min(whole.middle.len()));
                    (least - STEP_NANOS) * domain.copies < best.nanos
                })
            };
            let Some(domain) = domain.as_ref().filter(could_win) else { continue };
            self.each_transform(domain, &Route { domain: Some(index), ..whole.clone() }, &mut |route| {
                if best.as_ref().is_none_or(|best| route.nanos < best.nanos) {
                    best = Some(route);
                }
            });
        }
        best
    }

    fn direct_nanos(&self, window: &Range<usize>) -> f32 {
        let trimmed = Trimmed::new(self.lens, window, false);
        let (n, m) = (trimmed.a.len() as f32, trimmed.b.len() as f32);
        self.direct.nanos(window.len() as f32, [n.max(m), n.min(m)])
    }

    /// Offers each route through the transforms of `domain`, as a variation of `whole`.
    fn each_transform(&self, domain: &Domain, whole: &Route, offer: &mut dyn FnMut(Route)) {
        let geometry = &domain.geometry;
        let share = if self.same_kernel { KEPT_SHARE } else { 1.0 };
        let moving = domain.moving_nanos(self.target.len());
        let route = |step, nanos: f32| Route { step, nanos: (nanos + moving) * domain.copies, ..whole.clone() };
        let single = |shape: Shape, saving: f32| route(Step::Single(shape), shape.nanos * share - saving);

        if let Target::Wrapped(period, wrap) = self.target
            && self.lens[0].max(self.lens[1]) <= period
            && (domain.signed || !self.target.is_negacyclic())
            && let Some(shape) = geometry.exactly(period, wrap)
        {
            offer(Route { wrap: Some(wrap), middle: 0..period, ..single(shape, STEP_NANOS) });
            if self.fills_period() {
                return;
            }
        }

        let window = &whole.middle;
        let trimmed = Trimmed::new(self.lens, window, self.same_kernel);
        let needed = trimmed.needed_len();
        if let Some(shape) = geometry.at_least(needed) {
            let is_folded = matches!(self.target, Target::Wrapped(..));
            offer(single(shape, if is_folded { 0.0 } else { STEP_NANOS }));
        }

        let taps = if self.same_kernel { trimmed.b.len() } else { trimmed.a.len().min(trimmed.b.len()) };
        let block_lens = std::iter::successors(taps.checked_next_power_of_two(), |len| len.checked_mul(2));
        for shape in block_lens.take_while(|&len| len < needed).filter_map(|len| geometry.at_least(len)) {
            let blocks = window.len().div_ceil(shape.len - taps + 1) as f32;
            if 4 * taps <= 3 * shape.len {
                offer(route(Step::Blocks(shape), shape.nanos * (blocks * KEPT_SHARE + share - KEPT_SHARE)));
            }
        }

        if !self.same_kernel
            && let Some(shape) = geometry.below(needed)
        {
            let (n, m, shift) = (trimmed.a.len(), trimmed.b.len(), trimmed.a.start + trimmed.b.start);
            let middle =
                window.start.max(shift + (n + m - 1).saturating_sub(shape.len))..window.end.min(shift + shape.len);
            if n.max(m) <= shape.len && !middle.is_empty() {
                let [low, high] =
                    [window.start..middle.start, middle.end..window.end].map(|corner| self.corner(domain, &corner));
                let main = route(Step::Single(shape), shape.nanos);
                offer(Route { middle, corners: [low.0, high.0], nanos: main.nanos + low.1 + high.1, ..main });
            }
        }
    }

    fn corner(&self, domain: &Domain, window: &Range<usize>) -> (Option<Step>, f32) {
        if window.is_empty() {
            return (None, 0.0);
        }
        let direct = (Some(Step::Direct), self.direct_nanos(window));
        if direct.1 <= domain.geometry.least_nanos(window.len()) * domain.copies {
            return direct;
        }
        let shape = domain.geometry.at_least(Trimmed::new(self.lens, window, false).needed_len());
        let single = shape.map(|shape| (Some(Step::Single(shape)), shape.nanos * domain.copies));
        single.filter(|single| single.1 < direct.1).unwrap_or(direct)
    }
}
