//! Operands that are transformed once, for sums of their products.

use std::fmt;
use std::sync::Arc;

use transform_core::support::{FloatState, check_len};

use crate::elements::strategy::{Pair, Strategy, Summation, Values};
use crate::elements::untransformed::Untransformed;
use crate::job::SumOfProducts;
use crate::memory::filled;
use crate::{Boundary, Convolver, Error, Result};

/// An operand that has been transformed, to keep, multiply and add up. [`Spectra`] makes and uses them.
pub struct Spectrum<T> {
    recipe: Arc<Recipe<T>>,
    values: Arc<Box<Values>>,
    len: usize,
}

/// What a [`Spectra`] and its clones have in common.
struct Recipe<T> {
    strategy: Box<dyn Strategy<T>>,
    sum: SumOfProducts,
}

/// Makes [spectra](Spectrum), and adds up their products with one inverse transform.
///
/// A sum is what adding up the results of [`Convolver::convolve`] would give, with the same promises: exact or an error,
/// and for floats, [accurate beside each output's own terms](crate::Method::Auto). A `BigInt` has no size that is known
/// beforehand, so it is kept as it is, as are the elements of a ring with too few roots.
///
/// ```
/// use convolve::{Convolver, Mode};
///
/// // (1 + 2x)·3x + (4 + x)·(1 + x), modulo x² + 1 and 17
/// let mut spectra = Convolver::<u32>::modulo(17)?.with_mode(Mode::Negacyclic(2)).into_spectra([2, 2], 2)?;
/// let row = [spectra.transform(&[1, 2])?, spectra.transform(&[4, 1])?];
/// let column = [spectra.transform(&[0, 3])?, spectra.transform(&[1, 1])?];
/// assert_eq!(spectra.sum_products(row.iter().zip(&column))?, [14, 8]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// Those of [`Convolver`]; [`Error::MoreThanPlanned`] for too long an operand, or too many products;
/// and [`Error::ForeignSpectrum`] for one that neither this nor a clone of it has made.
pub struct Spectra<T> {
    recipe: Arc<Recipe<T>>,
    summation: Box<dyn Summation<T>>,
}

impl<T: Clone + Send + Sync + 'static> Convolver<T> {
    /// Sets up sums of at most `products` products, whose first and second factors have these `lens`.
    /// A shorter factor counts as padded with zeros.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`], [`Error::WindowPastEnd`], or [`Error::Unsupported`] for a boundary or a correlation.
    pub fn into_spectra(self, lens: [usize; 2], products: usize) -> Result<Spectra<T>> {
        let options = &self.options;
        options.check(1)?;
        if options.correlate || options.boundary.get(0) != Boundary::Zero {
            return Err(Error::Unsupported { what: "spectra with a boundary or a correlation" });
        }
        if lens.contains(&0) {
            return Err(Error::ZeroLength { what: "an operand" });
        }
        let (target, level) = (options.mode.get(0).target(lens[0], lens[1])?, self.level);
        let sum = SumOfProducts { lens, products, target, method: options.method, threads: options.threads, level };
        Spectra::new(Arc::new(Recipe { strategy: self.strategy.at_level(level), sum }))
    }
}

fn at_most(what: &'static str, found: usize, most: usize) -> Result<()> {
    if found <= most { Ok(()) } else { Err(Error::MoreThanPlanned { what, found, most }) }
}

impl<T: Clone + Send + Sync + 'static> Spectra<T> {
    fn new(recipe: Arc<Recipe<T>>) -> Result<Self> {
        let (_state, Recipe { strategy, sum }) = (FloatState::standard(), &*recipe);
        let summation = strategy.summation(sum)?;
        let summation = summation.unwrap_or_else(|| Box::new(Untransformed::new(strategy.at_level(sum.level), sum)));
        Ok(Self { recipe, summation })
    }

    /// Another one that takes the same spectra, for another thread.
    pub fn try_clone(&self) -> Result<Self> {
        Self::new(self.recipe.clone())
    }

    /// The length of a sum.
    pub fn output_len(&self) -> usize {
        self.recipe.sum.target.len()
    }

    /// Transforms an operand, which can then be either factor that it is not too long for.
    pub fn transform(&mut self, terms: &[T]) -> Result<Spectrum<T>> {
        let mut spectrum = Spectrum { recipe: self.recipe.clone(), values: Arc::new(self.summation.blank()), len: 0 };
        self.transform_into(terms, &mut spectrum).map(|()| spectrum)
    }

    /// As [`transform`](Self::transform), in the memory of a spectrum that is no longer needed.
    pub fn transform_into(&mut self, terms: &[T], spectrum: &mut Spectrum<T>) -> Result<()> {
        at_most("terms in an operand", terms.len(), self.recipe.sum.lens[0].max(self.recipe.sum.lens[1]))?;
        self.check(spectrum)?;
        let (_state, Some(values)) = (FloatState::standard(), Arc::get_mut(&mut spectrum.values)) else {
            return self.transform(terms).map(|fresh| *spectrum = fresh);
        };
        // After an error, no product takes it.
        spectrum.len = usize::MAX;
        self.summation.transform(terms, &mut **values).map(|()| spectrum.len = terms.len())
    }

    /// The sum of the products of some pairs, in a new vector.
    pub fn sum_products<'a>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'a Spectrum<T>, &'a Spectrum<T>)>,
    ) -> Result<Vec<T>> {
        let mut out = filled(self.output_len(), self.recipe.strategy.zero())?;
        self.sum_products_into(pairs, &mut out).map(|()| out)
    }

    /// The same into `out`, which must have the [output's length](Self::output_len).
    pub fn sum_products_into<'a>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'a Spectrum<T>, &'a Spectrum<T>)>,
        out: &mut [T],
    ) -> Result<()> {
        check_len(self.output_len(), out.len())?;
        let (pairs, _state) = (self.checked(pairs)?, FloatState::standard());
        if pairs.is_empty() || out.is_empty() {
            out.fill(self.recipe.strategy.zero());
            return Ok(());
        }
        self.summation.sum(&pairs, out)
    }

    /// As [`Convolver::error_bound`], for the sum of these products: a small multiple of `ε·Σ‖a‖₂·‖b‖₂` for operands of like sizes.
    ///
    /// ```
    /// let mut spectra = convolve::Convolver::<f64>::new().into_spectra([1000, 1000], 1)?;
    /// let ones = spectra.transform(&[1.0; 1000])?;
    /// assert!(spectra.error_bound([(&ones, &ones)])? < 1e-9);
    /// # Ok::<(), convolve::Error>(())
    /// ```
    pub fn error_bound<'a>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'a Spectrum<T>, &'a Spectrum<T>)>,
    ) -> Result<f64> {
        let (pairs, _state) = (self.checked(pairs)?, FloatState::standard());
        if pairs.is_empty() || self.output_len() == 0 { Ok(0.0) } else { self.summation.error_bound(&pairs) }
    }

    fn check(&self, spectrum: &Spectrum<T>) -> Result<()> {
        if Arc::ptr_eq(&self.recipe, &spectrum.recipe) { Ok(()) } else { Err(Error::ForeignSpectrum) }
    }

    fn checked<'a>(
        &self,
        pairs: impl IntoIterator<Item = (&'a Spectrum<T>, &'a Spectrum<T>)>,
    ) -> Result<Vec<Pair<'a>>> {
        let (SumOfProducts { lens, products, .. }, pairs) = (self.recipe.sum.clone(), pairs.into_iter());
        let mut checked = Vec::with_capacity(pairs.size_hint().0.min(products).min(1024));
        for (a, b) in pairs {
            at_most("products in a sum", checked.len() + 1, products)?;
            self.check(a).and(self.check(b))?;
            at_most("terms in a first factor", a.len, lens[0]).and(at_most(
                "terms in a second factor",
                b.len,
                lens[1],
            ))?;
            checked.push([&**a.values, &**b.values]);
        }
        Ok(checked)
    }
}

/// The clone shares the memory.
impl<T> Clone for Spectrum<T> {
    fn clone(&self) -> Self {
        Self { recipe: self.recipe.clone(), values: self.values.clone(), len: self.len }
    }
}

impl<T> fmt::Debug for Spectrum<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spectrum").field("len", &self.len).finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for Spectra<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let SumOfProducts { lens, products, .. } = &self.recipe.sum;
        f.debug_struct("Spectra").field("lens", lens).field("products", products).finish_non_exhaustive()
    }
}
