//! Karatsuba's method in a user's ring, on eight rows at once, with term `i` of row `l` at `8i + l`.
//!
//! Every step is then the same on each lane, and the compiler can vectorise it. A product has twice the terms of an
//! input; the last is zero.

use transform_core::dispatch;
use transform_core::simd::{Portable, Simd};
use transform_core::support::join;

use crate::algorithms::direct::terms;
use crate::algorithms::karatsuba::{Karatsuba, scratch_len};
use crate::{RootOfUnity, SimdLevel};

const LANES: usize = 8;
/// One product is first made into three so many times, which nearly fills four vectors.
const SPLITS: u32 = 3;

/// The scratch that each thread needs for rows of `len` terms.
pub fn scratch_for_rows(len: usize) -> usize {
    // The inputs and their product take four lengths.
    LANES * (4 * len + scratch_len(len))
}

/// The count and the length of the rows that [`Rows::single`] makes of inputs of `len` terms.
pub fn rows_for_single(len: usize) -> [usize; 2] {
    [3_usize.pow(SPLITS), len.div_ceil(1 << SPLITS)]
}

pub struct Rows<'a, R> {
    pub ring: &'a R,
    pub level: SimdLevel,
}

impl<R: RootOfUnity> Rows<'_, R> {
    /// One product. Each input starts with its terms, and has zeros up to [`rows_for_single`] rows of `len`.
    pub fn single(
        &self,
        mut inputs: [&mut [R::Element]; 2],
        len: usize,
        out: &mut [R::Element],
        scratch: &mut [R::Element],
    ) {
        let scalars = Lanes(self.ring, Portable);
        // The halves of the rows are rows as they lie. Their sums go behind them.
        let splits = (0..SPLITS).map(|split| (3_usize.pow(split), len << (SPLITS - 1 - split)));
        for (count, half) in splits.clone() {
            for input in &mut inputs {
                let (rows, sums) = input.split_at_mut(count * 2 * half);
                rows.chunks(2 * half).zip(sums.chunks_mut(half)).for_each(|(row, sum)| scalars.add_halves(row, sum));
            }
        }
        self.multiply(inputs.map(|input| &*input), len, out, scratch);
        for (count, half) in splits.rev() {
            let (outer, middles) = out.split_at_mut(count * 4 * half);
            let rows = outer.chunks_mut(4 * half).zip(middles.chunks_mut(2 * half));
            rows.for_each(|(outer, middle)| scalars.add_middle(outer, middle));
        }
    }

    /// The product of each row of `len` terms in `a` and that in `b`, on as many threads as there is scratch for.
    pub fn multiply(&self, [a, b]: [&[R::Element]; 2], len: usize, out: &mut [R::Element], scratch: &mut [R::Element]) {
        let group = LANES * len;
        if scratch.len() >= 2 * scratch_for_rows(len) && a.len() > group {
            let cut = (a.len() / 2).next_multiple_of(group);
            let ((out, out_rest), (scratch, other)) =
                (out.split_at_mut(2 * cut), scratch.split_at_mut(scratch.len() / 2));
            join(
                || self.multiply([&a[..cut], &b[..cut]], len, out, scratch),
                || self.multiply([&a[cut..], &b[cut..]], len, out_rest, other),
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
                dispatch!(self.level, simd => Lanes(self.ring, simd).multiply([x, y], product, scratch));
            } else {
                Lanes(self.ring, Portable).multiply([x, y], product, scratch);
            }
            for (lane, row) in (0..LANES).zip(out.chunks_mut(2 * len)) {
                row.iter_mut().zip(product.as_chunks::<LANES>().0).for_each(|(term, vector)| *term = vector[lane]);
            }
        }
    }
}

/// A ring, with the instructions that its rows are multiplied in.
pub struct Lanes<'a, R, S>(pub &'a R, pub S);

impl<R: RootOfUnity, S: Simd> Karatsuba for Lanes<'_, R, S> {
    type Word = R::Element;
    const BLOCK: usize = LANES;
    /// A larger element's product is worth more sums.
    const MOST_SUMMED: usize = if size_of::<R::Element>() <= 8 { 8 } else { 2 };

    fn zero(&self) -> R::Element {
        self.0.zero()
    }
    #[inline(always)]
    fn add(&self, a: R::Element, b: R::Element) -> R::Element {
        self.0.add(a, b)
    }
    #[inline(always)]
    fn sub(&self, a: R::Element, b: R::Element) -> R::Element {
        self.0.sub(a, b)
    }
    #[inline(always)]
    fn vectorize(&self, work: impl FnOnce()) {
        self.1.vectorize(work);
    }

    /// Apart, so that the recursion does not keep eight large elements on the stack at each depth.
    #[inline(never)]
    fn by_sums(&self, inputs: [&[R::Element]; 2], out: &mut [R::Element]) {
        let (ring, [a, b]) = (self.0, inputs.map(|input| input.as_chunks::<LANES>().0));
        self.vectorize(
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
}
