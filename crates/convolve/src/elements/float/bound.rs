//! The worst-case error of a floating-point convolution. `docs/accuracy.md` derives it.

use num_traits::Float;
use transform_core::product::{SUMMED_PRODUCTS, Shape};

use super::accuracy::scan::Sums;
use super::accuracy::{sparse_sums, tilt};
use super::direct;
use super::sample::{Sample, all_finite, exponent_of, greatest, reals, times_two_to, to_f64, two_to};
use crate::algorithms::pipeline::Plan;
use crate::algorithms::route::Route;
use crate::algorithms::tiles::gather::continued;
use crate::job::{Job, SumOfProducts, Target};
use crate::{Boundary, Method, Result};

/// Covers the rounding in this module, and underflow inside a transform.
const MARGIN: f64 = 1.001;

/// A repair splits its inputs at most so many times in turn, and each time the rest has so many bits less norm.
pub const MOST_SPLITS: u32 = 12;
pub const SPLIT_BITS: f64 = 6.0;

/// The unit roundoff `u`.
pub fn unit<T: Sample>() -> f64 {
    two_to(-T::PRECISION)
}

/// The share of `Sₖ` that a transform's error may reach: `τ`, less a sixteenth for the rounding around it.
pub fn tolerance<T: Sample>() -> f64 {
    two_to(if T::PRECISION > 24 { -26 } else { -6 }) * 15.0 / 16.0
}

/// An output above this has terms that come to `least`, whatever its error.
pub fn doubtful<T: Sample>(least: f64) -> T::Real {
    crate::Float::nearest(least * (1.0 + 2.0 * tolerance::<T>()))
}

/// Norms within 2 to the power of plus or minus this need no scaling: their products and sums stay in range.
pub const fn span<T: Sample>() -> i32 {
    T::MAX_EXPONENT * 11 / 32
}

/// `‖a‖·‖b‖`, from inputs whose squares are in range.
pub fn norms([a, b]: [Sums; 2]) -> f64 {
    a.squares.sqrt() * b.squares.sqrt()
}

/// The error of one product, relative to `‖a‖·‖b‖`. The margin also covers `exp(g) − 1 − g`.
pub fn of_transform<T: Sample>(shape: &Shape) -> f64 {
    MARGIN * log_growth::<T>(Some(*shape), 0, unit::<T>())
}

/// What a repair of that product allows each of its own: the error of the worst shape of twice the length.
pub fn of_repair<T: Sample>(shape: &Shape) -> f64 {
    let mut worst = *shape;
    (worst.layers, worst.leaf) = (shape.layers + shape.leaf.next_power_of_two().ilog2() + 1, 2);
    of_transform::<T>(&worst)
}

/// The error of a repaired output of that product, relative to `‖a‖·‖b‖`.
fn of_repaired<T: Sample>(shape: &Shape) -> f64 {
    let (u, parts) = (unit::<T>(), (T::PARTS as f64).sqrt());
    let part = (of_repair::<T>(shape) + tilt::ROUNDINGS as f64 * unit::<f64>() + 4.0 * u)
        .max(parts * sparse_sums::depth(4 * shape.len) as f64 * u);
    (part + f64::from(2 * MOST_SPLITS) * u) * (1.0 + (-SPLIT_BITS).exp2()).powi(MOST_SPLITS as i32)
}

/// The bound for `job` by `plan`, or by the exact method if there is no plan.
pub fn absolute<T: Sample>(job: &Job<T>, plan: Option<Plan>) -> Result<f64> {
    let u = unit::<T>();
    let (n, m) = (job.a.len(), job.b.len());
    // How many outputs of the linear product are added into one.
    let laps_along = |target: &Target, [n, m]: [usize; 2]| match target {
        Target::Wrapped(period, _) => (n + m).saturating_sub(1).div_ceil(*period) as f64,
        Target::Window(_) => 1.0,
    };
    let laps = match (plan, job.sequences()) {
        (Some(Plan::Sequence(route)), _) if route.wrap.is_some() => 1.0,
        (_, Some((_, target))) => laps_along(target, [n, m]),
        _ => job.spans().iter().map(|span| laps_along(&span.target, span.lens)).product(),
    };
    let a = job.a.in_order()?;
    let is_ordinary = |values: &[T]| all_finite(values) && norm(values).1.abs() < span::<T>() / 2;
    let may_repair = job.method != Method::Transform || !is_ordinary(&a) || !is_ordinary(job.b);
    let repaired = plan
        .and_then(|plan| plan.transform())
        .filter(|_| may_repair)
        .map_or(0.0, |(shape, _)| of_repaired::<T>(&shape));
    let relative = match plan {
        None => u,
        Some(Plan::Sequence(route)) => {
            // To repair a product that wraps, one input is laid out twice.
            let repaired = if route.wrap.is_some() { repaired * std::f64::consts::SQRT_2 } else { repaired };
            (log_growth_along::<T>(route, [n, m], u).max(repaired) + (laps - 1.0) * u).exp_m1()
        }
        Some(plan @ Plan::Array(tiling)) => {
            let terms = tiling.cuts.iter().map(|cut| cut.taps.len()).product();
            let growth = match &tiling.route {
                Some((rows, route)) => log_growth_along::<T>(route, rows.lens, u),
                None => log_growth::<T>(plan.transform().map(|(shape, _)| shape), terms, u),
            };
            (growth.max(repaired) + (laps + tiling.pieces() as f64 - 2.0) * u).exp_m1() * tiling.overlap().sqrt()
        }
    };
    let roundings = if plan.is_some() { job.terms() * T::PARTS as f64 } else { 1.0 };
    Ok(match job.spans().iter().all(|span| span.boundary == Boundary::Zero) {
        true => times_norms(laps * relative, &a, job.b, roundings),
        false => times_norms(laps * relative, &continued(&a, job.spans(), T::zero())?, job.b, roundings),
    })
}

/// The error of a sum of `count` products that is transformed back once, relative to `Σ‖a‖·‖b‖`.
/// Each product is added twice at most, after a sum like a leaf's.
fn of_pointwise_sum<T: Sample>(mut shape: Shape, count: usize) -> f64 {
    shape.leaf = SUMMED_PRODUCTS;
    (log_growth::<T>(Some(shape), 0, unit::<T>()) + 2.0 * count as f64 * unit::<T>()).exp_m1()
}

/// The same for the outputs of `sum`, which may be folded from several laps of that shape.
pub fn of_sum<T: Sample>(sum: &SumOfProducts, shape: Shape, count: usize) -> f64 {
    let laps =
        if shape.len == sum.target.len() { 1 } else { sum.target.window(sum.lens).len().div_ceil(sum.target.len()) };
    MARGIN * laps as f64 * of_pointwise_sum::<T>(shape, count + laps)
}

/// The bound for a stream whose stages have these `transforms`, each in so many parts. Any output may be a direct sum.
pub fn of_stream<T: Sample>(signal: &[T], taps: &[T], transforms: &[(Shape, usize)]) -> f64 {
    let direct = log_growth::<T>(None, direct::depth(taps.len()), unit::<T>()).exp_m1();
    // Each sample is in the transforms of two blocks. The stages, and a direct one, share the taps out among them.
    let stages = transforms.iter().map(|&(shape, parts)| of_pointwise_sum::<T>(shape, parts + transforms.len()));
    let squares: f64 = stages.map(|error| 2.0 * error * error).sum();
    let relative = (squares + (direct + transforms.len() as f64 * unit::<T>()).powi(2)).sqrt();
    times_norms(relative, signal, taps, (taps.len() * T::PARTS) as f64)
}

/// A relative error as an absolute one. Each of some `roundings` may also underflow.
pub fn times_norms<T: Sample>(relative: f64, a: &[T], b: &[T], roundings: f64) -> f64 {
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
