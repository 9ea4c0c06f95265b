//! Sums of products of operands that are kept transformed.

use transform_core::product::{Shape, Wrap};
use transform_core::support::usable_threads;

use super::algebra::Algebra;
use super::outputs::{Destination, Outputs};
use crate::job::{SumOfProducts, Target};
use crate::memory::filled;
use crate::{Method, Result};

/// An algebra whose transforms can be kept outside it. The calls are for the shape that its multiplier is prepared for.
pub trait Spectral: Algebra {
    type Spectrum: Default + Send + Sync + 'static;

    fn evaluate_into(&mut self, terms: &[Self::In], spectrum: &mut Self::Spectrum) -> Result<()>;
    /// Makes the sum of the products of `count` pairs the current product.
    fn sum_spectra<'a>(&mut self, count: usize, pair: &dyn Fn(usize) -> [&'a Self::Spectrum; 2]);
}

pub struct Accumulator<A: Algebra> {
    pub algebra: A,
    pub sum: SumOfProducts,
    pub shape: Shape,
    /// `Some` if the product is a linear one, which is to be folded.
    folding: Option<Wrap>,
    folded: Vec<A::Out>,
}

impl<A: Spectral> Accumulator<A> {
    /// `None` if there are to be no transforms, or the roots are too few.
    pub fn new(mut algebra: A, sum: &SumOfProducts) -> Result<Option<Self>> {
        let ([n, m], window) = (sum.lens, sum.target.window(sum.lens));
        let choices = algebra.domains().into_iter().enumerate().filter_map(|(index, domain)| {
            let (domain, geometry) = domain.map(|domain| (domain, domain.geometry.pointwise()))?;
            // What wraps round must land outside the window.
            let linear = || geometry.at_least(window.end.max(n + m - 1 - window.start).max(n.max(m)));
            let (shape, folding) = match sum.target {
                Target::Window(_) => (linear()?, None),
                Target::Wrapped(period, wrap) => {
                    let may_wrap = n.max(m) <= period && (domain.signed || wrap == Wrap::Cyclic);
                    let wrapped = geometry.exactly(period, wrap).filter(|_| may_wrap);
                    wrapped.map(|shape| (shape, None)).or_else(|| Some((linear()?, Some(wrap))))?
                }
            };
            Some((shape.nanos * domain.copies, index, shape, folding))
        });
        let best = choices.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| sum.method != Method::Direct);
        let Some((_, domain, shape, folding)) = best else { return Ok(None) };
        algebra.select(domain);
        let folded = filled(folding.map_or(0, |_| sum.target.len()), algebra.zero_out())?;
        Ok(Some(Self { algebra, sum: sum.clone(), shape, folding, folded }))
    }

    /// Returns the number of threads.
    fn prepare(&mut self) -> Result<usize> {
        let threads = usable_threads(self.sum.threads, self.shape.nanos);
        self.algebra.multiplier().prepare(&self.shape, 1, threads).map(|()| threads)
    }

    pub fn transform(&mut self, terms: &[A::In], spectrum: &mut A::Spectrum) -> Result<()> {
        self.prepare()?;
        self.algebra.evaluate_into(terms, spectrum)
    }

    pub fn sum<'a>(
        &mut self,
        count: usize,
        pair: &dyn Fn(usize) -> [&'a A::Spectrum; 2],
        mut destination: Destination<A::Out>,
    ) -> Result<()> {
        let threads = self.prepare()?;
        self.algebra.sum_spectra(count, pair);
        let (algebra, window, range) = (&self.algebra, self.sum.target.window(self.sum.lens), 0..self.sum.target.len());
        let write = &|offset, out: &mut [A::Out]| algebra.read(window.start + offset, out);
        let Some(wrap) = self.folding else { return destination.receive(Outputs { range, threads, write }) };
        Outputs { range: window.clone(), threads, write }.fold_into(algebra, wrap, &mut self.folded)?;
        let write = &|offset, out: &mut [A::Out]| out.copy_from_slice(&self.folded[offset..][..out.len()]);
        destination.receive(Outputs { range, threads: 1, write })
    }
}
