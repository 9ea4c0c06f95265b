//! Exponential tilting, after Wilson and Keich, and van der Hoeven.
//!
//! Multiplying term `i` of both inputs by `2^(θ·i)` multiplies output `k` and `Sₖ` by `2^(θ·k)`. The right slope `θ`
//! makes a chosen output of a falling tail one of the largest. It is read off the inputs' Newton polygons: the upper
//! hulls of their logarithms. With slope 0 this is plain scaling, for inputs that are huge or faint.

use std::ops::Range;

use super::scan::Scan;
use crate::algorithms::direct::vectorized;
use crate::elements::float::sample::{Sample, exponent_of, greatest, largest, reals, reals_mut, to_f64, two_to};
use crate::memory::make_room;
use crate::{Result, SimdLevel};

/// The samples that share a point of the polygon.
pub const BLOCK: usize = 128;
/// A term's two factors and its output are each tilted by three values of `exp2` and as many products.
/// If those values are good to a unit in the last place, that is as much as so many roundings in `f64`.
pub const ROUNDINGS: usize = 27;

/// The size of an input along its length. Logarithms are to base 2.
#[derive(Default)]
pub struct Profile {
    /// The logarithm of each block's norm.
    logs: Vec<f64>,
    /// The blocks on the upper hull of those.
    hull: Vec<usize>,
    len: usize,
    /// The greatest magnitude of a part.
    pub peak: f64,
}

/// Multiplication of sample `i` by `2^(slope·i + exponent)`.
#[derive(Clone, Copy)]
pub struct Tilt {
    pub slope: f64,
    pub exponent: f64,
}

/// What happens at the ends of the range.
#[derive(Clone, Copy)]
pub struct Limits {
    /// Less than this becomes zero.
    pub least: f64,
    /// What overflows by no more than this share becomes the greatest finite value.
    pub excess: f64,
}

fn centre(block: usize) -> f64 {
    (block * BLOCK + BLOCK / 2) as f64
}

impl Profile {
    pub fn bytes(&self) -> usize {
        8 * (self.logs.capacity() + self.hull.capacity())
    }

    /// The values must be finite, and not all zero.
    pub fn measure<T: Sample>(&mut self, scan: &dyn Scan<T>, values: &[T]) -> Result<()> {
        let Self { logs, hull, peak, .. } = self;
        make_room(logs, values.len().div_ceil(BLOCK))?;
        make_room(hull, values.len().div_ceil(BLOCK))?;
        (*peak, self.len) = (0.0, values.len());
        for (block, values) in values.chunks(BLOCK).enumerate() {
            let greatest = greatest(values);
            let exponent = exponent_of(greatest).clamp(2 - T::MAX_EXPONENT, T::MAX_EXPONENT - 2);
            *peak = peak.max(greatest);
            logs.push(scan.sums(values, two_to(-exponent)).squares.log2() / 2.0 + f64::from(exponent));
            if greatest > 0.0 {
                let slope = |from: usize, to: usize| (logs[to] - logs[from]) / (to - from) as f64;
                while let [.., first, second] = hull[..]
                    && slope(first, second) <= slope(second, block)
                {
                    hull.pop();
                }
                hull.push(block);
            }
        }
        Ok(())
    }

    fn tilted_logs(&self, slope: f64) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
        self.logs.iter().enumerate().map(move |(block, log)| log + slope * centre(block))
    }

    fn top(&self, slope: f64) -> f64 {
        self.hull.iter().map(|&block| self.logs[block] + slope * centre(block)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// A lower bound on the logarithm of the norm under a tilt, which for slope 0 is that logarithm.
    pub fn log_norm(&self, slope: f64) -> f64 {
        let top = self.top(slope);
        let squares: f64 =
            self.tilted_logs(slope).filter(|&log| log > top - 20.0).map(|log| (2.0 * (log - top)).exp2()).sum();
        top + squares.log2() / 2.0 - slope.abs() * centre(0)
    }

    /// The samples that matter under a slope, the tilt that brings the greatest of them near 1, and a value
    /// below which a tilted one may be dropped. All that is dropped has less than `u/8` of the norm.
    pub fn tilted<T: Sample>(&self, slope: f64) -> (Range<usize>, Tilt, f64) {
        let (top, spread) = (self.top(slope), slope.abs() * BLOCK as f64);
        let negligible = -spread - f64::from(T::PRECISION + 5) - (2.0 * self.len as f64).log2() / 2.0;
        let matters = |log: f64| log >= top + negligible;
        let first = self.tilted_logs(slope).position(matters).unwrap_or(0);
        let last = self.tilted_logs(slope).rposition(matters).unwrap_or(first);
        let exponent = (slope * (first * BLOCK) as f64 - top - spread / 2.0).floor();
        let exponent = if slope == 0.0 && exponent.abs() < f64::from(T::MAX_EXPONENT / 4) { 0.0 } else { exponent };
        (first * BLOCK..self.len.min((last + 1) * BLOCK), Tilt { slope, exponent }, negligible.exp2())
    }
}

/// The slope that favours an output most: that of the edge above it, where the polygons' edges are merged.
pub fn slope_for<T: Sample>(profiles: &[Profile; 2], output: usize) -> f64 {
    let mut edges = profiles.each_ref().map(|Profile { logs, hull, .. }| {
        let edge = |ends: &[usize]| ((logs[ends[1]] - logs[ends[0]]), centre(ends[1]) - centre(ends[0]));
        hull.windows(2).map(edge).map(|(rise, run)| (rise / run, run)).peekable()
    });
    let (mut place, mut slope) = (centre(profiles[0].hull[0]) + centre(profiles[1].hull[0]), 0.0);
    loop {
        let [first, second] = edges.each_mut().map(|edges| edges.peek().map_or(f64::NEG_INFINITY, |edge| edge.0));
        let Some((next, run)) = edges[usize::from(second > first)].next() else { break };
        (slope, place) = (-next, place + run);
        if place >= output as f64 {
            break;
        }
    }
    // Within a block the factors must stay far inside the range. Few bits make `slope·i` exact.
    let steepest = f64::from(T::MAX_EXPONENT / 4) / BLOCK as f64;
    (slope.clamp(-steepest, steepest) * two_to(32)).round() * two_to(-32)
}

impl Tilt {
    pub fn is_identity(self) -> bool {
        (self.slope, self.exponent) == (0.0, 0.0)
    }

    /// Sets `out` to the tilted `values`, which are finite, or tilts it in place.
    pub fn apply<T: Sample>(self, level: SimdLevel, limits: Limits, values: Option<&[T]>, out: &mut [T]) {
        if self.is_identity() && values.is_none() {
            return;
        }
        let mut steps = [1.0; 2 * BLOCK];
        if self.slope != 0.0 {
            let fine: [f64; 16] = std::array::from_fn(|index| (self.slope * index as f64).exp2());
            for (steps, first) in steps.chunks_exact_mut(16 * T::PARTS).zip((0..BLOCK).step_by(16)) {
                let coarse = (self.slope * first as f64).exp2();
                steps.iter_mut().enumerate().for_each(|(index, step)| *step = coarse * fine[index / T::PARTS]);
            }
        }
        vectorized(
            level,
            #[inline(always)]
            |_| {
                for (out, first) in out.chunks_mut(BLOCK).zip((0..).step_by(BLOCK)) {
                    values.inspect(|values| out.copy_from_slice(&values[first..][..out.len()]));
                    let exponent = (self.slope * first as f64 + self.exponent).clamp(-3000.0, 3000.0);
                    // In thirds, so that no factor and no partial product is out of range unless the result is.
                    let third = (exponent / 3.0).trunc();
                    let rest = exponent - 2.0 * third;
                    let (early, last) =
                        (two_to(third as i32), if self.slope == 0.0 { two_to(rest as i32) } else { rest.exp2() });
                    let saturated = largest::<T>() / last * (1.0 + limits.excess);
                    for (x, step) in reals_mut(out).iter_mut().zip(&steps) {
                        let partial = to_f64(*x) * early * step * early;
                        let (y, most) = (partial * last, largest::<T>());
                        let y = if (y.abs() > most) & (partial.abs() < saturated) { most.copysign(y) } else { y };
                        *x = crate::Float::nearest(if y.abs() < limits.least { 0.0 } else { y });
                    }
                }
            },
        );
    }
}

/// About `Sₖ`, for inputs whose dot product, with the second backwards, is output `k`.
pub fn magnitude<T: Sample>(level: SimdLevel, [a, b]: [&[T]; 2]) -> f64 {
    let size = |x: &T| reals(std::slice::from_ref(x)).iter().fold(0.0, |size, &part| size + to_f64(part).abs());
    let ((a, a_rest), (b_rest, b)) = (a.as_chunks::<16>(), b.as_rchunks::<16>());
    let rest: f64 = a_rest.iter().zip(b_rest.iter().rev()).map(|(x, y)| size(x) * size(y)).sum();
    let sums = vectorized(
        level,
        #[inline(always)]
        |_| {
            let mut sums = [0.0; 16];
            for (a, b) in a.iter().zip(b.iter().rev()) {
                for lane in 0..16 {
                    sums[lane] += size(&a[lane]) * size(&b[15 - lane]);
                }
            }
            sums
        },
    );
    (sums.iter().sum::<f64>() + rest) / T::PARTS as f64
}
