//! The worst-case error of a floating-point convolution. `docs/accuracy.md` derives it.

use num_traits::Float;

use super::sample::{Sample, exponent_of, greatest, reals, times_two_to, to_f64, two_to};
use crate::algorithms::route::{Route, Step};
use crate::job::{Job, Target};

/// Covers the rounding in this module, and underflow inside a transform.
const MARGIN: f64 = 1.001;

/// The bound for `job` by `route`, or by the exact method if there is no route.
pub fn absolute<T: Sample>(job: &Job<T>, route: Option<&Route>) -> f64 {
    let u = two_to(-T::PRECISION);
    let (n, m) = (job.a.len(), job.b.len());
    // How many outputs of the linear product are added into one.
    let laps = match job.target {
        Target::Wrapped(period, _) if route.is_none_or(|route| !route.wraps) => {
            (n + m).saturating_sub(1).div_ceil(period) as f64
        }
        _ => 1.0,
    };
    let relative = route.map_or(u, |route| {
        let steps = [Some(route.step), route.corners[0], route.corners[1]];
        // An output near an end of the product has few terms.
        let terms =
            [n, route.middle.start, (n + m).saturating_sub(route.middle.end + 1)].map(|terms| terms.min(n).min(m));
        let errors = steps.into_iter().zip(terms).filter_map(|(step, terms)| Some(log_growth::<T>(step?, terms, u)));
        (errors.fold(0.0, f64::max) + (laps - 1.0) * u).exp_m1()
    });
    let ((a_norm, a_exponent), (b_norm, b_exponent)) = (norm(job.a), norm(job.b));
    if a_norm * b_norm == 0.0 {
        return 0.0;
    }
    // Each product, or the one rounding of an output, may also underflow.
    let roundings = if route.is_some() { 2.0 * job.terms() * T::PARTS as f64 } else { 2.0 };
    times_two_to(MARGIN * laps * relative * a_norm * b_norm, a_exponent + b_exponent)
        + times_two_to(roundings, T::MIN_EXPONENT)
}

/// The logarithm of one plus the error of a step, relative to `‖a‖·‖b‖`.
fn log_growth<T: Sample>(step: Step, terms: usize, u: f64) -> f64 {
    // Each part of a complex sum of k products is a real sum of 2k.
    let complex_sum = |terms: usize| 2.0 * std::f64::consts::SQRT_2 * terms as f64 * u;
    let twist = (5.0.sqrt() + 1.0) * u;
    match step.shape() {
        Some(shape) => 3.0 * f64::from(shape.layers) * (twist + u) + twist + complex_sum(shape.leaf),
        None if T::PARTS == 2 => complex_sum(terms),
        None => terms as f64 * u,
    }
}

/// The 2-norm of the finite parts, as a number and an exponent so that it cannot overflow.
fn norm<T: Sample>(values: &[T]) -> (f64, i32) {
    let exponent = exponent_of(greatest(values));
    let scaled = reals(values).iter().filter(|x| x.is_finite()).map(|&x| times_two_to(to_f64(x), -exponent));
    (scaled.map(|x| x * x).sum::<f64>().sqrt(), exponent)
}
