//! Karatsuba's method: `a₀b₁ + a₁b₀ = (a₀ + a₁)(b₀ + b₁) − a₀b₀ − a₁b₁`.
//!
//! It takes eight products at once, with term `i` of product `l` at `8i + l`. Every step is then
//! the same on each lane, and the compiler can vectorise it. A product has twice the terms of an input; the last is zero.

use transform_core::dispatch;
use transform_core::simd::{Portable, Simd};
use transform_core::support::join;

use crate::algorithms::direct::terms;
use crate::{RootOfUnity, SimdLevel};

const LANES: usize = 8;
/// One product is first made into three so many times, which nearly fills four vectors.
const SPLITS: u32 = 3;

/// The scratch that each thread needs for rows of `len` terms.
pub fn scratch_for_rows(len: usize) -> usize {
    // Each depth takes twice its length, rounded up. The inputs and their product take four lengths more.
    LANES * (8 * len + 4 * len.ilog2() as usize)
}

/// The count and the length of the rows that [`Karatsuba::single`] makes of inputs of `len` terms.
pub fn rows_for_single(len: usize) -> [usize; 2] {
    [3_usize.pow(SPLITS), len.div_ceil(1 << SPLITS)]
}

pub struct Karatsuba<'a, R> {
    pub ring: &'a R,
    pub level: SimdLevel,
}

impl<R: RootOfUnity> Karatsuba<'_, R> {
    /// Up to this many terms, sums of products are faster. A larger element's product is worth more sums.
    const MOST_SUMMED: usize = if size_of::<R::Element>() <= 8 { 8 } else { 2 };

    /// One product. Each input starts with its terms, and has zeros up to [`rows_for_single`] rows of `len`.
    pub fn single(
        &self,
        mut inputs: [&mut [R::Element]; 2],
        len: usize,
        out: &mut [R::Element],
        scratch: &mut [R::Element],
    ) {
        // The halves of the rows are rows as they lie. Their sums go behind them.
        let splits = (0..SPLITS).map(|split| (3_usize.pow(split), len << (SPLITS - 1 - split)));
        for (count, half) in splits.clone() {
            for input in &mut inputs {
                let (rows, sums) = input.split_at_mut(count * 2 * half);
                rows.chunks(2 * half).zip(sums.chunks_mut(half)).for_each(|(row, sum)| self.add_halves(row, sum));
            }
        }
        self.rows(inputs.map(|input| &*input), len, out, scratch);
        for (count, half) in splits.rev() {
            let (outer, middles) = out.split_at_mut(count * 4 * half);
            let rows = outer.chunks_mut(4 * half).zip(middles.chunks_mut(2 * half));
            rows.for_each(|(outer, middle)| self.add_middle(outer, middle));
        }
    }

    /// The product of each row of `len` terms in `a` and that in `b`, on as many threads as there is scratch for.
    pub fn rows(&self, [a, b]: [&[R::Element]; 2], len: usize, out: &mut [R::Element], scratch: &mut [R::Element]) {
        let group = LANES * len;
        if scratch.len() >= 2 * scratch_for_rows(len) && a.len() > group {
            let cut = (a.len() / 2).next_multiple_of(group);
            let ((out, out_rest), (scratch, other)) =
                (out.split_at_mut(2 * cut), scratch.split_at_mut(scratch.len() / 2));
            join(
                || self.rows([&a[..cut], &b[..cut]], len, out, scratch),
                || self.rows([&a[cut..], &b[cut..]], len, out_rest, other),
            );
            return;
        }
        let (inputs, scratch) = scratch.split_at_mut(2 * group);
        let ((x, y), (product, scratch)) = (inputs.split_at_mut(group), scratch.split_at_mut(2 * group));
        for ((a, b), out) in a.chunks(group).zip(b.chunks(group)).zip(out.chunks_mut(2 * group)) {
            for (vectors, rows) in [(x.as_chunks_mut::<LANES>().0, a), (y.as_chunks_mut().0, b)] {
                for (lane, row) in (0..LANES).zip(rows.chunks(len)) {
                    vectors.iter_mut().zip(row).for_each(|(vector, &term)| vector[lane] = term);
                }
            }
            if const { R::VECTORIZES } {
                dispatch!(self.level, simd => self.by_halves(simd, [x, y], product, scratch));
            } else {
                self.by_halves(Portable, [x, y], product, scratch);
            }
            for (lane, row) in (0..LANES).zip(out.chunks_mut(2 * len)) {
                row.iter_mut().zip(product.as_chunks::<LANES>().0).for_each(|(term, vector)| *term = vector[lane]);
            }
        }
    }

    /// The inputs are equally long.
    fn by_halves<S: Simd>(
        &self,
        simd: S,
        [a, b]: [&[R::Element]; 2],
        out: &mut [R::Element],
        scratch: &mut [R::Element],
    ) {
        if a.len() <= LANES * Self::MOST_SUMMED {
            return self.by_sums(simd, [a, b], out);
        }
        let half = (a.len() / 2).next_multiple_of(LANES);
        let (sums, scratch) = scratch.split_at_mut(2 * half);
        let ((a_sum, b_sum), (middle, scratch)) = (sums.split_at_mut(half), scratch.split_at_mut(2 * half));
        simd.vectorize(
            #[inline(always)]
            move || {
                self.add_halves(a, a_sum);
                self.add_halves(b, b_sum);
                self.by_halves(simd, [a_sum, b_sum], middle, scratch);
                self.by_halves(simd, [&a[..half], &b[..half]], &mut out[..2 * half], scratch);
                self.by_halves(simd, [&a[half..], &b[half..]], &mut out[2 * half..], scratch);
                self.add_middle(out, middle);
            },
        );
    }

    /// Apart, so that the recursion does not keep eight large elements on the stack at each depth.
    #[inline(never)]
    fn by_sums<S: Simd>(&self, simd: S, inputs: [&[R::Element]; 2], out: &mut [R::Element]) {
        let (ring, [a, b]) = (self.ring, inputs.map(|input| input.as_chunks::<LANES>().0));
        simd.vectorize(
            #[inline(always)]
            move || {
                for (k, output) in out.as_chunks_mut().0.iter_mut().enumerate() {
                    let mut sums = [ring.zero(); LANES];
                    for (x, y) in terms(a, b, k) {
                        for lane in 0..LANES {
                            sums[lane] = ring.add(sums[lane], ring.mul(x[lane], y[lane]));
                        }
                    }
                    *output = sums;
                }
            },
        );
    }

    /// `a₀ + a₁`, where `a₁` may be the shorter.
    #[inline(always)]
    fn add_halves(&self, input: &[R::Element], sum: &mut [R::Element]) {
        let (low, high) = input.split_at(sum.len());
        sum.copy_from_slice(low);
        self.add_to(sum, high);
    }

    /// Makes the product of `a₀b₀` followed by `a₁b₁`, and of the product of the sums.
    #[inline(always)]
    fn add_middle(&self, outer: &mut [R::Element], middle: &mut [R::Element]) {
        for product in outer.chunks(middle.len()) {
            for (rest, &term) in middle.iter_mut().zip(product) {
                *rest = self.ring.sub(*rest, term);
            }
        }
        self.add_to(&mut outer[middle.len() / 2..], middle);
    }

    #[inline(always)]
    pub fn add_to(&self, sums: &mut [R::Element], terms: &[R::Element]) {
        for (sum, &term) in sums.iter_mut().zip(terms) {
            *sum = self.ring.add(*sum, term);
        }
    }
}
