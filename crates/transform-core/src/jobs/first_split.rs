//! Chooses when one signal is split [unevenly](super::uneven), and into how many residues.

use super::short::SHORT_LEN;
use crate::SimdLevel;
use crate::interface::transformer::Lines;
use crate::network::odd::odd_factors;

/// Each residue takes a term from every row, so more of them than this are slower than Bluestein's method.
const MOST_RESIDUES: usize = 64;
/// Past this length, more rows than so many evict each other from the first-level cache.
const CACHED_LEN: usize = 1 << 11;
const MOST_UNCACHED_RESIDUES: usize = 16;
/// Past this length, Bluestein's method can use threads.
const LONGEST: usize = 1 << 14;

/// The first split of a complex transform.
#[derive(Clone, Copy)]
pub struct FirstSplit {
    /// That of vectors of 32 bytes at most. Short transforms would not fill wider ones.
    pub level: SimdLevel,
    /// The number of residues.
    pub(super) count: usize,
}

impl FirstSplit {
    /// The fastest for these signals in numbers of `scalar_bytes` bytes, unless another way is faster.
    pub fn choose(lines: Lines, limit: SimdLevel, scalar_bytes: usize) -> Option<Self> {
        let len = lines.len;
        if !(1..=LONGEST).contains(&len) || (len.is_power_of_two() && len <= SHORT_LEN) {
            return None;
        }
        let level = (if limit == SimdLevel::Avx512 { SimdLevel::Avx2 } else { limit }).or_lower();
        // What the layers cannot split must be a factor of the count.
        let (width, rough) =
            (level.lanes(scalar_bytes), (len >> len.trailing_zeros()) / odd_factors(len).product::<usize>());
        if width == 1 || lines.suit_lanes(width) || (rough == 1 && lines.fill_squares(width)) {
            return None;
        }
        // Vectors twice as wide make the other way about half as fast again.
        let rival_width = 0.5 * (width + limit.or_lower().lanes(scalar_bytes)) as f32;
        let mut best = (rival_nanos(len, rough == 1, rival_width), None);
        let most = if len <= CACHED_LEN { len.min(MOST_RESIDUES) } else { MOST_UNCACHED_RESIDUES };
        for count in (rough..=most).step_by(rough).filter(|&count| count > 1 && len.is_multiple_of(count)) {
            let nanos = nanos(count, len / count, width);
            if nanos < best.0 {
                best = (nanos, Some(Self { level, count }));
            }
        }
        best.1
    }
}

/// The measured time of a transform by `count` residues of length `len`.
pub(super) fn nanos(count: usize, len: usize, width: usize) -> f32 {
    let (groups, pairs) = (count.div_ceil(width) as f32, (count / 2) as f32);
    if len == 1 {
        return 16.0 + groups * (1.5 + 1.5 * pairs);
    }
    let per_pair = if count > width { 1.6 } else { 0.8 };
    20.0 + groups * (18.0 + len as f32 * (0.5 + per_pair * pairs + 1.2 * log2(len)))
}

/// That of [two batches](super::four_step), or of Bluestein's method.
fn rival_nanos(len: usize, is_smooth: bool, width: f32) -> f32 {
    let vectors = len as f32 / width;
    if is_smooth { 190.0 + 1.45 * vectors * log2(len) } else { 100.0 + 39.0 * vectors }
}

/// Linear between powers of two.
fn log2(len: usize) -> f32 {
    len.ilog2() as f32 + len as f32 / (1_usize << len.ilog2()) as f32 - 1.0
}
