//! Products that are longer than a ring's roots reach.
//!
//! With a root `ω` of order `r`, `xʳᵐ − 1` has the factors `xᵐ − ωʲ` for any `m`. So transform the columns
//! of an `r × m` matrix, and multiply its rows as polynomials, in the same way if they are still too long.
//! Their products have twice the terms, so each such step doubles the work. That gains nothing with
//! fewer than 8 roots, and Karatsuba's method takes its place.

use super::algebra::RingAlgebra;
use crate::algorithms::pipeline::Pipeline;
use crate::job::{Job, Span, Target, Wanted};
use crate::memory::make_room;
use crate::{Batch, Method, Plan, Result, RootOfUnity};

const LEAST_LAYERS: u32 = 3;
/// Shorter rows would be all overhead.
const LEAST_ROW: usize = 64;
/// The longer input is cut into pieces of at most so many times the shorter.
const PIECE_RATIO: usize = 4;

/// Whether the pipeline does well by itself with a shorter input of this length, or has an error for it.
pub fn is_within_reach<R: RootOfUnity>(algebra: &RingAlgebra<R>, method: Method, len: usize) -> bool {
    algebra.fits(len) || if method == Method::Transform { !algebra.fits(1) } else { len <= algebra.most_direct_terms() }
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

    fn add_to(&self, sums: &mut [R::Element], terms: &[R::Element]) {
        sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = self.ring().add(*sum, term));
    }

    /// Writes the whole product. `depth` counts the matrices that it is a row of.
    pub fn multiply(&mut self, [a, b]: [&[R::Element]; 2], depth: usize, out: &mut [R::Element]) -> Result<()> {
        let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        if self.is_within_reach(short.len()) {
            let Job { method, threads, .. } = *self.job;
            return self.pipeline.run_into(&Job { method, threads, ..Job::full(long, short) }, out);
        }
        let has_roots = self.ring().two_adicity() >= LEAST_LAYERS;
        let pieces = long.len().div_ceil(if has_roots { PIECE_RATIO * short.len() } else { short.len() * 3 / 2 });
        let piece_len = long.len().div_ceil(pieces);
        let multiply_piece = |this: &mut Self, piece: &[R::Element], out: &mut [R::Element]| match has_roots {
            true => this.by_rows([piece, short], piece_len + short.len() - 1, depth, out),
            false if pieces == 1 => this.karatsuba([piece, short], out),
            false => this.multiply([piece, short], depth, out),
        };
        if pieces == 1 {
            return multiply_piece(self, long, out);
        }
        out.fill(self.ring().zero());
        self.with_buffer(piece_len + short.len() - 1, |this, product| {
            for (piece, start) in long.chunks(piece_len).zip((0..).step_by(piece_len)) {
                let product = &mut product[..piece.len() + short.len() - 1];
                multiply_piece(this, piece, product)?;
                this.add_to(&mut out[start..], product);
            }
            Ok(())
        })
    }

    /// `a₀b₁ + a₁b₀ = (a₀ + a₁)(b₀ + b₁) − a₀b₀ − a₁b₁`. `b` is the shorter, and longer than half of `a`.
    fn karatsuba(&mut self, [a, b]: [&[R::Element]; 2], out: &mut [R::Element]) -> Result<()> {
        let half = a.len().div_ceil(2);
        let ((a_low, a_high), (b_low, b_high)) = (a.split_at(half), b.split_at(half));
        self.with_buffer(4 * half - 1, |this, space| {
            let (sums, middle) = space.split_at_mut(2 * half);
            let (a_sum, b_sum) = sums.split_at_mut(half);
            for (sum, low, high) in [(&mut *a_sum, a_low, a_high), (&mut *b_sum, b_low, b_high)] {
                sum.copy_from_slice(low);
                this.add_to(sum, high);
            }
            this.multiply([a_sum, b_sum], 0, middle)?;
            out[2 * half - 1] = this.ring().zero();
            for (factors, place) in [([a_low, b_low], 0..2 * half - 1), ([a_high, b_high], 2 * half..out.len())] {
                this.multiply(factors, 0, &mut out[place.clone()])?;
                middle.iter_mut().zip(&out[place]).for_each(|(rest, &term)| *rest = this.ring().sub(*rest, term));
            }
            this.add_to(&mut out[half..], middle);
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

    /// In a matrix of at least `len` terms.
    fn by_rows(&mut self, inputs: [&[R::Element]; 2], len: usize, depth: usize, out: &mut [R::Element]) -> Result<()> {
        let layers = (len / LEAST_ROW).max(1).ilog2().clamp(LEAST_LAYERS, self.ring().two_adicity());
        let shape @ [rows, columns] = [1 << layers, len.div_ceil(1 << layers)];
        self.with_buffer(rows * (4 * columns - 1), |this, space| {
            let (matrices, products) = space.split_at_mut(2 * rows * columns);
            for (matrix, input) in matrices.chunks_mut(rows * columns).zip(inputs) {
                matrix[..input.len()].copy_from_slice(input);
                this.plan(depth, shape)?.forward(matrix)?;
            }
            let (a, b) = matrices.split_at_mut(rows * columns);
            this.multiply_rows([a, b], shape, depth, products)?;

            let ring = this.ring();
            let (root, mut w) = (ring.root_of_log_order(layers), ring.one());
            for (residue, product) in a.chunks_mut(columns).zip(products.chunks(2 * columns - 1)) {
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

    fn multiply_rows(
        &mut self,
        [a, b]: [&[R::Element]; 2],
        [rows, columns]: [usize; 2],
        depth: usize,
        out: &mut [R::Element],
    ) -> Result<()> {
        if self.is_within_reach(columns) {
            // As one job on arrays, they are shared among threads.
            let each = Span { convolved: false, target: Target::Window(0..rows), ..Span::full([rows; 2]) };
            let spans = [each, Span::full([columns; 2])];
            return self.pipeline.run_into(&Job { wanted: Wanted::Array(&spans), ..self.job.on(a, b) }, out);
        }
        let mut rows = a.chunks(columns).zip(b.chunks(columns)).zip(out.chunks_mut(2 * columns - 1));
        rows.try_for_each(|((a, b), out)| self.multiply([a, b], depth + 1, out))
    }
}
