//! Products that are longer than a ring's roots reach.
//!
//! With a root `ω` of order `r`, `xʳᵐ − 1` has the factors `xᵐ − ωʲ` for any `m`. So transform the columns
//! of an `r × m` matrix, and multiply its rows as polynomials, in the same way if they are still too long.
//! Their products have twice the terms, so each such step doubles the work. That gains nothing with
//! fewer than 8 roots, or with short rows, and [Karatsuba's method](super::rows) takes its place.

use transform_core::simd::Portable;
use transform_core::support::usable_threads;

use super::algebra::RingAlgebra;
use super::rows::{Lanes, Rows, rows_for_single, scratch_for_rows};
use crate::algorithms::algebra::Algebra;
use crate::algorithms::direct::longer_first;
use crate::algorithms::karatsuba::Karatsuba;
use crate::algorithms::pipeline::Pipeline;
use crate::job::{Job, Span, Target, Wanted};
use crate::memory::make_room;
use crate::{Batch, Method, Plan, Result, RootOfUnity};

const LEAST_LAYERS: u32 = 3;
/// Shorter rows would be all overhead.
const LEAST_ROW: usize = 64;
const LONGEST_KARATSUBA_ROW: usize = 256;
/// The longer input is cut into pieces of at most so many times the shorter.
const PIECE_RATIO: usize = 4;

/// Whether the pipeline does well by itself with a shorter input of this length, or has an error for it.
pub fn is_within_reach<R: RootOfUnity>(algebra: &RingAlgebra<R>, method: Method, len: usize) -> bool {
    algebra.fits(len) || if method == Method::Transform { !algebra.fits(1) } else { len <= algebra.most_direct_terms() }
}

/// The length of the pieces of the longer input, and the rows and columns for their products if there are roots enough.
pub fn layout(two_adicity: u32, long: usize, short: usize) -> (usize, Option<[usize; 2]>) {
    let has_roots = two_adicity >= LEAST_LAYERS;
    let piece_len = long.div_ceil(long.div_ceil(if has_roots { PIECE_RATIO * short } else { short * 3 / 2 }));
    let len = piece_len + short - 1;
    let rows = has_roots.then(|| 1 << (len / LEAST_ROW).max(1).ilog2().clamp(LEAST_LAYERS, two_adicity));
    (piece_len, rows.map(|rows| [rows, len.div_ceil(rows)]))
}

/// What is kept between calls.
pub struct Memory<R: RootOfUnity> {
    /// Those that are not in use.
    buffers: Vec<Vec<R::Element>>,
    /// For each depth, with its rows, columns and threads.
    plans: Vec<([usize; 3], Plan<R>)>,
}

impl<R: RootOfUnity> Memory<R> {
    pub fn new() -> Self {
        Self { buffers: Vec::new(), plans: Vec::new() }
    }
}

pub struct LongProduct<'a, R: RootOfUnity> {
    pub pipeline: &'a mut Pipeline<RingAlgebra<R>>,
    pub memory: &'a mut Memory<R>,
    /// For its method and threads.
    pub job: &'a Job<'a, R::Element>,
}

impl<R: RootOfUnity> LongProduct<'_, R> {
    fn ring(&self) -> &R {
        &self.pipeline.algebra.ring
    }

    fn is_within_reach(&self, len: usize) -> bool {
        is_within_reach(&self.pipeline.algebra, self.job.method, len)
    }

    /// Lends `work` so many zeros.
    pub fn with_buffer(
        &mut self,
        len: usize,
        work: impl FnOnce(&mut Self, &mut [R::Element]) -> Result<()>,
    ) -> Result<()> {
        let mut buffer = self.memory.buffers.pop().unwrap_or_default();
        make_room(&mut buffer, len)?;
        buffer.resize(len, self.ring().zero());
        let result = work(self, &mut buffer);
        self.memory.buffers.push(buffer);
        result
    }

    /// Writes the whole product. `depth` counts the matrices that it is a row of.
    pub fn multiply(&mut self, [a, b]: [&[R::Element]; 2], depth: usize, out: &mut [R::Element]) -> Result<()> {
        let [long, short] = longer_first(a, b);
        if self.is_within_reach(short.len()) {
            let Job { method, threads, .. } = *self.job;
            return self.pipeline.run_into(&Job { method, threads, ..Job::full(long, short) }, out);
        }
        let (piece_len, matrix) = layout(self.ring().two_adicity(), long.len(), short.len());
        let multiply_piece = |this: &mut Self, piece: &[R::Element], out: &mut [R::Element]| match matrix {
            Some(shape) => this.by_rows([piece, short], shape, depth, out),
            None => this.by_karatsuba([piece, short], out),
        };
        if piece_len == long.len() {
            return multiply_piece(self, long, out);
        }
        out.fill(self.ring().zero());
        self.with_buffer(piece_len + short.len() - 1, |this, product| {
            for (piece, start) in long.chunks(piece_len).zip((0..).step_by(piece_len)) {
                let product = &mut product[..piece.len() + short.len() - 1];
                multiply_piece(this, piece, product)?;
                Lanes(this.ring(), Portable).add_to(&mut out[start..], product);
            }
            Ok(())
        })
    }

    /// Lends `work` the scratch for Karatsuba's method on such rows.
    fn with_karatsuba(
        &mut self,
        [rows, columns]: [usize; 2],
        work: impl FnOnce(Rows<R>, &mut [R::Element]),
    ) -> Result<()> {
        let terms = rows as f32 * 2.0 * (columns as f32).powf(3_f32.log2());
        let threads = usable_threads(self.job.threads, terms * self.pipeline.algebra.direct_cost().per_term);
        self.with_buffer(threads * scratch_for_rows(columns), |this, scratch| {
            work(Rows { ring: this.ring(), level: this.pipeline.algebra.level }, scratch);
            Ok(())
        })
    }

    fn by_karatsuba(&mut self, [a, b]: [&[R::Element]; 2], out: &mut [R::Element]) -> Result<()> {
        let shape @ [rows, columns] = rows_for_single(a.len().max(b.len()));
        self.with_buffer(4 * rows * columns, |this, space| {
            let (inputs, product) = space.split_at_mut(2 * rows * columns);
            let (x, y) = inputs.split_at_mut(rows * columns);
            x[..a.len()].copy_from_slice(a);
            y[..b.len()].copy_from_slice(b);
            this.with_karatsuba(shape, |rows, scratch| rows.single([x, y], columns, product, scratch))?;
            out.copy_from_slice(&product[..out.len()]);
            Ok(())
        })
    }

    fn plan(&mut self, depth: usize, [rows, columns]: [usize; 2]) -> Result<&mut Plan<R>> {
        let (key, plans) = ([rows, columns, self.job.threads], &mut self.memory.plans);
        if plans.get(depth).is_none_or(|(known, _)| *known != key) {
            let RingAlgebra { ring, level, .. } = &self.pipeline.algebra;
            let batch = Batch::new(&[rows, columns], &[0])?.with_simd(*level).with_threads(self.job.threads);
            plans.truncate(depth);
            plans.push((key, Plan::batched(ring.clone(), &batch)?));
        }
        Ok(&mut plans[depth].1)
    }

    fn by_rows(
        &mut self,
        inputs: [&[R::Element]; 2],
        shape @ [rows, columns]: [usize; 2],
        depth: usize,
        out: &mut [R::Element],
    ) -> Result<()> {
        self.with_buffer(4 * rows * columns, |this, space| {
            let (matrices, products) = space.split_at_mut(2 * rows * columns);
            for (matrix, input) in matrices.chunks_mut(rows * columns).zip(inputs) {
                matrix[..input.len()].copy_from_slice(input);
                this.plan(depth, shape)?.forward(matrix)?;
            }
            let (a, b) = matrices.split_at_mut(rows * columns);
            let stride = this.multiply_rows([a, b], shape, depth, products)?;

            let ring = this.ring();
            let (root, mut w) = (ring.root_of_log_order(rows.ilog2()), ring.one());
            for (residue, product) in a.chunks_mut(columns).zip(products.chunks(stride)) {
                residue.copy_from_slice(&product[..columns]);
                residue
                    .iter_mut()
                    .zip(&product[columns..])
                    .for_each(|(sum, &term)| *sum = ring.add(*sum, ring.mul(term, w)));
                w = ring.mul(w, root);
            }
            this.plan(depth, shape)?.inverse(a)?;
            out.copy_from_slice(&a[..out.len()]);
            Ok(())
        })
    }

    /// Says how far apart it put the products in `out`, which has room for twice the terms.
    fn multiply_rows(
        &mut self,
        [a, b]: [&[R::Element]; 2],
        shape @ [rows, columns]: [usize; 2],
        depth: usize,
        out: &mut [R::Element],
    ) -> Result<usize> {
        if columns <= LONGEST_KARATSUBA_ROW && !self.pipeline.algebra.fits_fastest(columns) {
            self.with_karatsuba(shape, |rows, scratch| rows.multiply([a, b], columns, out, scratch))?;
            return Ok(2 * columns);
        }
        let (len, out) = (2 * columns - 1, &mut out[..rows * (2 * columns - 1)]);
        if self.is_within_reach(columns) {
            // As one job on arrays, they are shared among threads.
            let each = Span { convolved: false, target: Target::Window(0..rows), ..Span::full([rows; 2]) };
            let spans = [each, Span::full([columns; 2])];
            self.pipeline.run_into(&Job { wanted: Wanted::Array(&spans), ..self.job.on(a, b) }, out)?;
        } else {
            for ((a, b), out) in a.chunks(columns).zip(b.chunks(columns)).zip(out.chunks_mut(len)) {
                self.multiply([a, b], depth + 1, out)?;
            }
        }
        Ok(len)
    }
}
