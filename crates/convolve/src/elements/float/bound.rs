//! The worst-case error of a floating-point convolution. `docs/accuracy.md` derives it.

use num_traits::Float;
use transform_core::backend::{SUMMED_PRODUCTS, Shape};

use super::outliers::Kind;
use super::sample::{Sample, exponent_of, greatest, reals, times_two_to, to_f64, two_to};
use super::stream::MOST_SPIKES;
use crate::algorithms::pipeline::Plan;
use crate::algorithms::route::Route;
use crate::algorithms::tiles::gather::continued;
use crate::job::{Job, Target};
use crate::{Boundary, Result};

/// Covers the rounding in this module, and underflow inside a transform.
const MARGIN: f64 = 1.001;

/// The bound for `job` by `plan`, or by the exact method if there is no plan.
pub fn absolute<T: Sample>(job: &Job<T>, plan: Option<Plan>) -> Result<f64> {
    let u = two_to(-T::PRECISION);
    let (n, m) = (job.a.len(), job.b.len());
    // How many outputs of the linear product are added into one.
    let laps_along = |target: &Target, [n, m]: [usize; 2]| match target {
        Target::Wrapped(period, _) => (n + m).saturating_sub(1).div_ceil(*period) as f64,
        Target::Window(_) => 1.0,
    };
    let laps = match (plan, job.sequences()) {
        (Some(Plan::Sequence(route)), _) if route.wraps => 1.0,
        (_, Some((_, target))) => laps_along(target, [n, m]),
        _ => job.spans().iter().map(|span| laps_along(&span.target, span.lens)).product(),
    };
    let a = job.a.in_order()?;
    // Huge values may be summed apart, and then added.
    let has_huge = Kind::huge(job, job.b).is_in(&a) || Kind::huge(job, &a).is_in(job.b);
    let apart = if has_huge { log_growth::<T>(None, job.terms() as usize + 1, u) } else { 0.0 };
    let relative = match plan {
        None => u,
        Some(Plan::Sequence(route)) => (log_growth_along::<T>(route, [n, m], u) + (laps - 1.0) * u + apart).exp_m1(),
        Some(plan @ Plan::Array(tiling)) => {
            let terms = tiling.cuts.iter().map(|cut| cut.taps.len()).product();
            let growth = match &tiling.route {
                Some((rows, route)) => log_growth_along::<T>(route, rows.lens, u),
                None => log_growth::<T>(plan.transform().map(|(shape, _)| shape), terms, u),
            };
            (growth + (laps + tiling.pieces() as f64 - 2.0) * u + apart).exp_m1() * tiling.overlap().sqrt()
        }
    };
    let roundings = if plan.is_some() { job.terms() * T::PARTS as f64 } else { 1.0 };
    Ok(match job.spans().iter().all(|span| span.boundary == Boundary::Zero) {
        true => times_norms(laps * relative, &a, job.b, roundings),
        false => times_norms(laps * relative, &continued(&a, job.spans(), T::zero())?, job.b, roundings),
    })
}

/// The bound for a stream with these `transforms`, in so many parts. It `may_sum` some outputs directly.
pub fn of_stream<T: Sample>(signal: &[T], taps: &[T], transforms: Option<(Shape, usize)>, may_sum: bool) -> f64 {
    let u = two_to(-T::PRECISION);
    let spikes = log_growth::<T>(None, if transforms.is_some() { MOST_SPIKES + 1 } else { 0 }, u);
    let direct = if may_sum { (log_growth::<T>(None, taps.len(), u) + spikes).exp_m1() } else { 0.0 };
    // Each sample is in the transforms of two blocks, and each part is added twice at most, after a sum like a leaf's.
    let by_parts = |(mut shape, parts): (Shape, usize)| {
        shape.leaf = SUMMED_PRODUCTS;
        (log_growth::<T>(Some(shape), 0, u) + 2.0 * parts as f64 * u + spikes).exp_m1() * std::f64::consts::SQRT_2
    };
    times_norms(transforms.map_or(0.0, by_parts).max(direct), signal, taps, (taps.len() * T::PARTS) as f64)
}

/// A relative error as an absolute one. Each of some `roundings` may also underflow.
fn times_norms<T: Sample>(relative: f64, a: &[T], b: &[T], roundings: f64) -> f64 {
    let ((a_norm, a_exponent), (b_norm, b_exponent)) = (norm(a), norm(b));
    if a_norm * b_norm == 0.0 {
        return 0.0;
    }
    times_two_to(MARGIN * relative * a_norm * b_norm, a_exponent + b_exponent)
        + times_two_to(2.0 * roundings, T::MIN_EXPONENT)
}

/// The logarithm of one plus the error of a transform, or of direct sums, relative to `‖a‖·‖b‖`.
fn log_growth<T: Sample>(transform: Option<Shape>, terms: usize, u: f64) -> f64 {
    // Each part of a complex sum of k products is a real sum of 2k.
    let complex_sum = |terms: usize| 2.0 * std::f64::consts::SQRT_2 * terms as f64 * u;
    let twiddle = (5.0.sqrt() + 1.0) * u;
    match transform {
        Some(shape) => 3.0 * f64::from(shape.layers) * (twiddle + u) + twiddle + complex_sum(shape.leaf),
        None if T::PARTS == 2 => complex_sum(terms),
        None => terms as f64 * u,
    }
}

/// The same for the worst step of a route, on sequences of these lengths.
fn log_growth_along<T: Sample>(route: &Route, [n, m]: [usize; 2], u: f64) -> f64 {
    let steps = [Some(route.step), route.corners[0], route.corners[1]];
    // An output near an end of the product has few terms.
    let terms = [n, route.middle.start, (n + m).saturating_sub(route.middle.end + 1)].map(|terms| terms.min(n).min(m));
    let errors =
        steps.into_iter().zip(terms).filter_map(|(step, terms)| Some(log_growth::<T>(step?.shape(), terms, u)));
    errors.fold(0.0, f64::max)
}

/// The 2-norm of the finite parts, as a number and an exponent so that it cannot overflow.
fn norm<T: Sample>(values: &[T]) -> (f64, i32) {
    let exponent = exponent_of(greatest(values));
    let scaled = reals(values).iter().filter(|x| x.is_finite()).map(|&x| times_two_to(to_f64(x), -exponent));
    (scaled.map(|x| x * x).sum::<f64>().sqrt(), exponent)
}
