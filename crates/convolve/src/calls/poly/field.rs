//! The products that the algorithms on polynomials are made of.

use std::mem::take;
use std::ops::Range;

use super::residues::Residues;
use crate::calls::cache::{Cached, with_cached};
use crate::memory::filled;
use crate::{Convolver, Error, Kernel, Mode, Result, is_prime};

/// Up to this length, direct sums of the terms that are wanted beat a whole cyclic product.
const LONGEST_SUMMED: usize = 128;

pub struct Polynomials {
    pub modulus: u64,
    pub is_prime: bool,
    pub residues: Residues,
    /// It is taken out to change its mode.
    convolver: Option<Convolver<u64>>,
    mode: Mode,
    /// The factor that is kept transformed, and its last product.
    kept: Option<Kernel<u64>>,
    product: Vec<u64>,
    /// The kept factor instead, if its products are short.
    short: Vec<u64>,
    /// Memory that is kept between calls, since fresh pages take as long as products.
    scratch: Vec<Vec<u64>>,
    /// It makes convolvers. As a pointer, it keeps their arithmetic out of programs that make no such call.
    modulo: fn(u64) -> Result<Convolver<u64>>,
}

impl Cached for Polynomials {
    fn bytes(&self) -> usize {
        let kept = self.kept.as_ref().map_or(0, |kept| kept.convolver.bytes() + size_of_val(&kept.taps[..]));
        let words: usize = self.scratch.iter().chain([&self.product]).map(Vec::capacity).sum();
        self.convolver.as_ref().map_or(0, Cached::bytes) + kept + words * size_of::<u64>()
    }
}

/// The first `len` terms, or all there are.
pub fn head(terms: &[u64], len: usize) -> &[u64] {
    &terms[..len.min(terms.len())]
}

/// The terms from `start` on, if there are any.
pub fn tail(terms: &[u64], start: usize) -> &[u64] {
    &terms[start.min(terms.len())..]
}

/// Term `index` of a series.
pub fn term(terms: &[u64], index: usize) -> u64 {
    terms.get(index).copied().unwrap_or(0)
}

impl Polynomials {
    /// Runs `work` with the tables that this thread keeps for `modulus`.
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn with<R>(modulus: u64, work: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        if modulus == 0 {
            return Err(Error::ZeroModulus);
        }
        let create = || {
            let (is_prime, residues, modulo) = (is_prime(modulus), Residues::new(modulus), Convolver::modulo);
            let (convolver, mode, kept, product, short, scratch) = Default::default();
            Ok(Self { modulus, is_prime, residues, convolver, mode, kept, product, short, scratch, modulo })
        };
        with_cached(|kept: &Self| kept.modulus == modulus, create, work)
    }

    /// The same for work that needs a field.
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn in_field<R>(prime: u64, work: impl FnOnce(&mut Self) -> Result<R>) -> Result<R> {
        Self::with(prime, |field| if field.is_prime { work(field) } else { Err(Error::NotPrime { modulus: prime }) })
    }

    #[cfg_attr(not(debug_assertions), inline)]
    pub fn in_mode(&mut self, mode: Mode) -> Result<&mut Convolver<u64>> {
        if self.convolver.is_none() || mode != self.mode {
            let convolver = self.convolver.take().map_or_else(|| (self.modulo)(self.modulus), Ok)?;
            (self.convolver, self.mode) = (Some(convolver.with_mode(mode)), mode);
        }
        Ok(self.convolver.as_mut().expect("it was just put there"))
    }

    /// Lends `work` so many words, of any value.
    pub fn with_scratch<R>(&mut self, len: usize, work: impl FnOnce(&mut Self, &mut [u64]) -> Result<R>) -> Result<R> {
        let mut scratch =
            self.scratch.pop().filter(|scratch| scratch.len() >= len).map_or_else(|| filled(len, 0), Ok)?;
        let result = work(self, &mut scratch[..len]);
        self.scratch.push(scratch);
        result
    }

    /// Writes the terms of `a·b` from `start` on.
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn window(&mut self, a: &[u64], b: &[u64], start: usize, out: &mut [u64]) -> Result<()> {
        let end = if a.is_empty() || b.is_empty() { 0 } else { a.len() + b.len() - 1 };
        let (inside, past_end) = out.split_at_mut(end.saturating_sub(start).min(out.len()));
        past_end.fill(0);
        match inside.len() {
            0 => Ok(()),
            len => self.in_mode(Mode::Window { start, len })?.convolve_into(a, b, inside),
        }
    }

    /// The least length from `len` on that a cyclic product has without padding.
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn period(&self, len: usize) -> usize {
        let has_long_leaves = matches!(self.modulus.ilog2(), ..30 | 32..50);
        let steps = if has_long_leaves && len > 1024 { 8 } else { 4 };
        len.next_multiple_of(len.next_power_of_two().div_ceil(steps))
    }

    /// Transforms a factor once, for products that may wrap round after `len` terms.
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn keep(&mut self, factor: &[u64], len: usize) -> Result<()> {
        let period = self.period(len);
        if self.product.capacity() < period {
            self.product = filled(period, 0)?;
        }
        self.product.resize(period, 0);
        self.short.clear();
        if len <= LONGEST_SUMMED {
            self.short.extend_from_slice(factor);
            return Ok(());
        }
        let convolver = self.kept.take().map(Kernel::into_convolver);
        let convolver = convolver.map_or_else(|| (self.modulo)(self.modulus), Ok)?;
        self.kept = Some(convolver.with_mode(Mode::Cyclic(period)).into_kernel(factor)?);
        Ok(())
    }

    /// Some of the terms of `a` times that factor, on which nothing wraps. Neither is empty.
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn times_kept(&mut self, a: &[u64], window: Range<usize>) -> Result<&[u64]> {
        if self.short.is_empty() {
            self.kept.as_mut().expect("a factor is kept first").convolve_into(a, &mut self.product)?;
        } else {
            let (short, mut product) = (take(&mut self.short), take(&mut self.product));
            let result = self.window(a, &short, window.start, &mut product[window.clone()]);
            (self.short, self.product) = (short, product);
            result?;
        }
        Ok(&self.product[window])
    }
}
