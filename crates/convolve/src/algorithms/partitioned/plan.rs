//! Cuts a kernel into stages, so that a chunk takes the least time.

use std::ops::Range;

use transform_core::product::{Operand, STAGED, Shape};

use crate::algorithms::algebra::{Algebra, Domains};
use crate::algorithms::costs::{BYTE_NANOS, CONVERTING_PASSES, DirectCost, ROW_NANOS, STAGES_NANOS, TWO_TRANSFORMS};
use crate::{Error, Method, Result};

/// Tails must take less than this share of the time of a head alone.
const TAILS_SHARE: f32 = 0.8;

/// Some taps, in parts of half a transform's length.
#[derive(Clone, PartialEq)]
pub struct Stage {
    pub taps: Range<usize>,
    pub shape: Shape,
    pub domain: usize,
}

impl Stage {
    pub fn parts(&self) -> usize {
        self.taps.len().div_ceil(self.shape.len / 2)
    }

    /// Transforms the parts into the first slots, and makes room for `more` after them.
    pub fn prepare<A: Algebra>(&self, algebra: &mut A, taps: &[A::In], more: usize) -> Result<()> {
        algebra.select(self.domain);
        let multiplier = algebra.multiplier();
        multiplier.prepare(&self.shape, self.parts() + more, 1)?;
        for (slot, part) in taps[self.taps.clone()].chunks(self.shape.len / 2).enumerate() {
            multiplier.evaluate(Operand::Slice(part), slot);
        }
        Ok(())
    }
}

#[derive(Clone, PartialEq)]
pub struct Partition {
    /// The taps that are answered at once, and their stage unless they are summed directly.
    pub head_len: usize,
    pub head: Option<Stage>,
    pub tails: Vec<Stage>,
    /// The most samples that are taken at a time. It divides every block.
    pub step: usize,
    /// The time for a chunk.
    pub nanos: f32,
}

#[inline]
pub fn sums_nanos(cost: DirectCost, taps: usize, chunk_len: usize) -> f32 {
    cost.nanos(chunk_len as f32, [f32::INFINITY, taps as f32])
}

/// The cheapest transforms for blocks of one length.
struct Blocks {
    len: usize,
    shape: Shape,
    domain: usize,
    /// The time to transform a block and to take its outputs back, and that of each part's product.
    nanos: [f32; 2],
}

impl Blocks {
    fn of(domains: &Domains, len: usize) -> Option<Self> {
        let choices = domains.iter().enumerate().filter_map(|(index, domain)| {
            let (domain, geometry) = domain.map(|domain| (domain, domain.geometry))?;
            let shape = geometry.pointwise().at_least(2 * len).filter(|shape| shape.len == 2 * len)?;
            let stages = STAGES_NANOS * geometry.level.lanes(1) as f32;
            let product = shape.nanos * TWO_TRANSFORMS + stages + domain.moving_nanos(shape.len);
            let nanos = [product, geometry.pointwise_nanos(shape.len)].map(|nanos| nanos * domain.copies);
            Some(Self { len, shape, domain: index, nanos })
        });
        choices.min_by(|a, b| (a.nanos[0] + a.nanos[1]).total_cmp(&(b.nanos[0] + b.nanos[1])))
    }

    /// A stage and its time for a chunk, which takes so many `transforms`.
    fn stage(&self, taps: Range<usize>, chunk_len: usize, transforms: f32) -> (f32, Stage) {
        let stage = Stage { taps, shape: self.shape, domain: self.domain };
        let parts = stage.parts() as f32 * chunk_len as f32 / self.len as f32;
        (transforms * self.nanos[0] + parts * self.nanos[1], stage)
    }
}

/// The steps that a chunk touches, on average. Both start at multiples of what they have in common.
fn steps_in(chunk_len: usize, step: usize) -> f32 {
    1.0 + (chunk_len - step.min(1 << chunk_len.trailing_zeros())) as f32 / step as f32
}

impl Partition {
    pub fn stages(&self) -> impl Iterator<Item = &Stage> {
        self.head.iter().chain(&self.tails)
    }

    pub fn fastest<A: Algebra>(algebra: &mut A, taps: usize, chunk_len: usize, method: Method) -> Result<Self> {
        let domains = if method == Method::Direct { Domains::default() } else { algebra.domains() };
        // Blocks far longer than the kernel gain nothing, and would make memory depend on the chunks.
        let lens = (0..taps.ilog2() + 4).filter_map(|bits| 2_usize.checked_pow(bits + 1));
        let mut all_blocks = Vec::from_iter(lens.filter_map(|len| Blocks::of(&domains, len / 2)));
        if all_blocks.is_empty() {
            let shortest = domains.iter().flatten().filter_map(|domain| domain.geometry.pointwise().at_least(2));
            all_blocks.extend(shortest.map(|shape| shape.len).min().and_then(|len| Blocks::of(&domains, len / 2)));
        }

        // The cheapest head for the taps before `tails`.
        let sums = algebra.direct_cost();
        let with_head = |tails_nanos: f32, tails: &[Stage]| {
            let head_len = tails.first().map_or(taps, |tail| tail.taps.start);
            let longest = tails.first().map_or(usize::MAX, |tail| tail.shape.len / 2);
            let direct = (method != Method::Transform).then(|| {
                let step =
                    if tails.is_empty() { chunk_len.next_power_of_two().clamp(STAGED, 4 * STAGED) } else { longest };
                let calls = if tails.is_empty() { 0.0 } else { steps_in(chunk_len, step) * ROW_NANOS };
                (sums_nanos(sums, head_len, chunk_len) + calls, None, step)
            });
            let transformed = all_blocks.iter().filter(|blocks| blocks.len < longest).map(|blocks| {
                let (nanos, stage) = blocks.stage(0..head_len, chunk_len, steps_in(chunk_len, blocks.len));
                (nanos, Some(stage), blocks.len)
            });
            let (nanos, head, step) = direct.into_iter().chain(transformed).min_by(|a, b| a.0.total_cmp(&b.0))?;
            Some(Self { head_len, head, tails: tails.to_vec(), step, nanos: nanos + tails_nanos })
        };

        // For each length of block, from the longest down: the cheapest tails that begin with it.
        let mut chains: Vec<(f32, Vec<Stage>)> = Vec::new();
        let adding = chunk_len as f32 * CONVERTING_PASSES * BYTE_NANOS * size_of::<A::Out>() as f32;
        for blocks in all_blocks.iter().rev().filter(|blocks| blocks.len < taps / 2) {
            let followed = chains.iter().map(|(nanos, later)| (*nanos, &later[..])).chain([(0.0, &[][..])]);
            let choices = followed.map(|(later_nanos, later)| {
                let own = 2 * blocks.len..later.first().map_or(taps, |next| next.taps.start);
                let (nanos, stage) = blocks.stage(own, chunk_len, chunk_len as f32 / blocks.len as f32);
                (nanos + adding + later_nanos, [&[stage], later].concat())
            });
            chains.extend(choices.min_by(|a, b| a.0.total_cmp(&b.0)));
        }

        let weight = |choice: &Self| choice.nanos * if choice.tails.is_empty() { TAILS_SHARE } else { 1.0 };
        let choices = chains.iter().map(|(nanos, tails)| with_head(*nanos, tails)).chain([with_head(0.0, &[])]);
        choices.flatten().min_by(|a, b| weight(a).total_cmp(&weight(b))).ok_or(Error::NoRoot { order: 2 })
    }
}
