//! Complex numbers in the unit disc, to about 2⁻⁷⁵, for working out twiddles.
//!
//! A number is a head, which is a multiple of 2⁻²⁶, plus a small tail. Products
//! of heads are exact in an `f64`, so only the tails round. That needs neither
//! a fused multiply-add nor the platform's `sin`, and gives the same bits everywhere.

use num_complex::Complex;
use transform_core::RootOfUnity;

use crate::Float;

/// Adding this and taking it away again rounds to a multiple of 2⁻²⁶.
const ROUNDER: f64 = 1.5 * (1 << 26) as f64;

pub(crate) const TWO_ADICITY: u32 = 62;

/// `exp(2πi / 2ᵏ)`
static ROOTS: [DoubleDouble; TWO_ADICITY as usize + 1] = {
    let mut roots = [DoubleDouble::ONE; TWO_ADICITY as usize + 1];
    let mut log_order = 1;
    while log_order < roots.len() {
        roots[log_order] = DoubleDouble::turn(1, 1 << log_order);
        log_order += 1;
    }
    roots
};

/// `1/(2k)! + i/(2k+1)!`: the terms of `cos θ + i·sin θ/θ` in powers of `−θ²`. `(π/4)²⁴ / 24! < 2⁻⁸⁷`.
const SERIES: [DoubleDouble; 12] = {
    let (mut series, mut k, mut factorial) = ([DoubleDouble::ONE; 12], 0, 1);
    while k < series.len() {
        let odd = 2 * k as i128 + 1;
        series[k] =
            DoubleDouble::ratio(1, factorial).plus(DoubleDouble::I.times(DoubleDouble::ratio(1, factorial * odd)));
        (k, factorial) = (k + 1, factorial * odd * (odd + 1));
    }
    series
};

/// The real and the imaginary part, each as head and tail.
#[derive(Clone, Copy, PartialEq)]
pub struct DoubleDouble {
    head: [f64; 2],
    tail: [f64; 2],
    /// A power of two that multiplies both. It is 1 but for the shifts of a coset, which are never added.
    scale: f64,
}

#[inline(always)]
const fn product(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
}

#[inline(always)]
const fn sum(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

/// `head + tail`, with its last bit set if it is inexact. Rounding that to an `f32` is as good as rounding once.
#[inline(always)]
fn sum_rounded_to_odd(head: f64, tail: f64) -> f64 {
    let sum = head + tail;
    let lost = (tail - (sum - head)) * sum.signum();
    f64::from_bits((sum.to_bits() - u64::from(lost < 0.0)) | u64::from(lost != 0.0))
}

impl DoubleDouble {
    const ONE: Self = Self::exactly(1.0, 0.0);
    const I: Self = Self::exactly(0.0, 1.0);
    /// `iπ/2`: the `f64` nearest to π/2, and what that lacks.
    const RIGHT_ANGLE: Self = Self::from_sum([0.0, std::f64::consts::FRAC_PI_2], [0.0, 6.123_233_995_736_766e-17]);

    const fn exactly(re: f64, im: f64) -> Self {
        Self { head: [re, im], tail: [0.0; 2], scale: 1.0 }
    }

    #[inline(always)]
    const fn from_sum(large: [f64; 2], small: [f64; 2]) -> Self {
        let head = [(large[0] + small[0] + ROUNDER) - ROUNDER, (large[1] + small[1] + ROUNDER) - ROUNDER];
        Self { head, tail: [(large[0] - head[0]) + small[0], (large[1] - head[1]) + small[1]], scale: 1.0 }
    }

    /// `numerator / denominator`, for a quotient within ±1.
    const fn ratio(numerator: i128, denominator: i128) -> Self {
        let scaled = numerator << 26;
        let unit = 1.0 / (1 << 26) as f64;
        let tail = (scaled % denominator) as f64 / denominator as f64;
        Self { head: [(scaled / denominator) as f64 * unit, 0.0], tail: [tail * unit, 0.0], scale: 1.0 }
    }

    #[inline(always)]
    const fn plus(self, other: Self) -> Self {
        Self::from_sum(sum(self.head, other.head), sum(self.tail, other.tail))
    }

    /// The product as an exact part and a small one.
    #[inline(always)]
    const fn product_parts(self, other: Self) -> Self {
        let tail = sum(product(self.head, other.tail), product(self.tail, sum(other.head, other.tail)));
        Self { head: product(self.head, other.head), tail, scale: self.scale * other.scale }
    }

    #[inline(always)]
    const fn times(self, other: Self) -> Self {
        let parts = self.product_parts(other);
        Self { scale: parts.scale, ..Self::from_sum(parts.head, parts.tail) }
    }

    /// The real part, or with `index` 1 the imaginary one, as a real number.
    const fn part(self, index: usize) -> Self {
        Self { head: [self.head[index], 0.0], tail: [self.tail[index], 0.0], ..self }
    }

    /// `exp(2πi · numerator / denominator)`, by Taylor's series from the nearest axis.
    const fn turn(numerator: u64, denominator: u64) -> Self {
        let (quarters, denominator) = (4 * (numerator % denominator) as i128, denominator as i128);
        let mut axis = (2 * quarters + denominator) / (2 * denominator);
        let angle = Self::RIGHT_ANGLE.times(Self::ratio(quarters - axis * denominator, denominator));
        let (square, mut term) = (angle.times(angle), SERIES.len() - 1);
        let mut series = SERIES[term];
        while term > 0 {
            term -= 1;
            series = SERIES[term].plus(series.times(square));
        }
        let mut result = series.part(0).plus(angle.times(series.part(1)));
        while axis > 0 {
            result = result.times(Self::I);
            axis -= 1;
        }
        result
    }

    /// The same number, with a modulus from ½ to 1 before its scale.
    fn normalized(self) -> Self {
        let [re, im] = sum(self.head, self.tail);
        let unit = 2.0 * f64::from_bits((re * re + im * im).sqrt().to_bits() >> 52 << 52);
        Self { scale: self.scale * unit, ..Self::from_sum(self.head.map(|x| x / unit), self.tail.map(|x| x / unit)) }
    }

    /// `s^(2ᵏ)` for `k` below `count`, the greatest first, and the same for the conjugate of `1/s`.
    pub(crate) fn squares(s: Complex<f64>, count: usize) -> [Vec<Self>; 2] {
        let unit = f64::from_bits(s.re.abs().max(s.im.abs()).max(f64::MIN_POSITIVE).to_bits() >> 52 << 52);
        let s = Self { scale: unit, ..Self::from_sum([s.re / unit, s.im / unit], [0.0; 2]) }.normalized();
        // That is `s/|s|²`. One step of Newton's method mends a quarter of the reciprocal, which is in the disc.
        let unscaled = Self { scale: 1.0, ..s };
        let norm = unscaled.part(0).times(unscaled.part(0)).plus(unscaled.part(1).times(unscaled.part(1)));
        let guess = Self::from_sum([0.25 / (norm.head[0] + norm.tail[0]), 0.0], [0.0; 2]);
        let excess = norm.times(guess).plus(Self::exactly(-0.25, 0.0));
        let quarter =
            guess.plus(guess.times(Self::from_sum([-4.0 * (excess.head[0] + excess.tail[0]), 0.0], [0.0; 2])));
        [s, Self { scale: 4.0 / s.scale, ..unscaled.times(quarter) }.normalized()].map(|first| {
            let mut squares: Vec<_> =
                std::iter::successors(Some(first), |x| Some(x.times(*x).normalized())).take(count).collect();
            squares.reverse();
            squares
        })
    }

    #[inline(always)]
    pub(crate) fn rounded<F: Float>(self) -> Complex<F> {
        let part = |index: usize| match (self.head[index], self.tail[index]) {
            (head, tail) if size_of::<F>() == 8 => F::nearest((head + tail) * self.scale),
            (head, tail) => F::nearest(sum_rounded_to_odd(head, tail) * self.scale),
        };
        Complex::new(part(0), part(1))
    }

    #[inline(always)]
    pub(crate) fn rounded_product<F: Float>(self, other: Self) -> Complex<F> {
        self.product_parts(other).rounded()
    }
}

/// The ring of [`DoubleDouble`] numbers, with roots that turn one way or the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DoubleDoubleRoots {
    pub(crate) clockwise: bool,
}

impl DoubleDoubleRoots {
    /// A counterclockwise root, made to turn this ring's way.
    fn oriented(self, root: DoubleDouble) -> DoubleDouble {
        let sign = if self.clockwise { -1.0 } else { 1.0 };
        DoubleDouble { head: [root.head[0], sign * root.head[1]], tail: [root.tail[0], sign * root.tail[1]], ..root }
    }
}

impl RootOfUnity for DoubleDoubleRoots {
    type Element = DoubleDouble;

    fn zero(&self) -> DoubleDouble {
        DoubleDouble::exactly(0.0, 0.0)
    }
    fn one(&self) -> DoubleDouble {
        DoubleDouble::ONE
    }
    fn half(&self) -> DoubleDouble {
        DoubleDouble::exactly(0.5, 0.0)
    }
    fn add(&self, a: DoubleDouble, b: DoubleDouble) -> DoubleDouble {
        a.plus(b)
    }
    fn sub(&self, a: DoubleDouble, b: DoubleDouble) -> DoubleDouble {
        a.plus(b.times(DoubleDouble::exactly(-1.0, 0.0)))
    }
    #[inline(always)]
    fn mul(&self, a: DoubleDouble, b: DoubleDouble) -> DoubleDouble {
        a.times(b)
    }
    fn two_adicity(&self) -> u32 {
        TWO_ADICITY
    }
    fn root(&self) -> DoubleDouble {
        self.root_of_log_order(TWO_ADICITY)
    }
    fn root_of_log_order(&self, log_order: u32) -> DoubleDouble {
        self.oriented(ROOTS[log_order.min(TWO_ADICITY) as usize])
    }
    fn power_of_root(&self, order: u64, exponent: u64) -> Option<DoubleDouble> {
        if order.is_power_of_two() && exponent.is_power_of_two() && order.ilog2() <= TWO_ADICITY {
            return Some(self.root_of_log_order(order.ilog2().saturating_sub(exponent.ilog2())));
        }
        Some(self.oriented(DoubleDouble::turn(exponent, order)))
    }
    /// Only lengths are ever inverted.
    fn reciprocal(&self, a: DoubleDouble) -> Option<DoubleDouble> {
        let len = (a.head[0] + a.tail[0]) as i128;
        (len > 0 && a.rounded() == Complex::from(len as f64)).then(|| DoubleDouble::ratio(1, len))
    }
    fn rounds(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn distance(a: DoubleDouble, b: DoubleDouble) -> f64 {
        let [re, im] = [0, 1].map(|part| (a.head[part] - b.head[part]) + (a.tail[part] - b.tail[part]));
        re.hypot(im)
    }

    #[test]
    fn each_root_squares_to_the_one_before() {
        for pair in ROOTS.windows(2) {
            assert!(distance(pair[1].times(pair[1]), pair[0]) < 2_f64.powi(-74));
        }
    }

    #[test]
    fn turns_add_up() {
        for (order, a, b) in (1..400).flat_map(|order| (0..order).map(move |a| (order, a, (a * a + 1) % order))) {
            let product = DoubleDouble::turn(a, order).times(DoubleDouble::turn(b, order));
            assert!(distance(product, DoubleDouble::turn(a + b, order)) < 2_f64.powi(-74), "({a} + {b}) / {order}");
        }
    }

    #[test]
    fn a_value_just_past_a_tie_is_rounded_to_f32_once() {
        let (tie, hair) = (0.5 + 2_f64.powi(-25), 2_f64.powi(-70));
        let rounded =
            DoubleDouble { head: [tie, -tie - 2_f64.powi(-24)], tail: [hair, hair], scale: 1.0 }.rounded::<f32>();
        assert_eq!(rounded, Complex::new(0.5_f32.next_up(), -0.5_f32.next_up()));
    }

    #[test]
    fn a_twelfth_of_a_turn_has_a_sine_of_one_half() {
        let root = DoubleDouble::turn(1, 12);
        assert!(((root.head[1] - 0.5) + root.tail[1]).abs() < 2_f64.powi(-75));
        assert_eq!(root.rounded::<f64>().re, 0.75_f64.sqrt());
    }
}
