//! A prime chosen at run time.

use std::marker::PhantomData;

use transform_core::backend::{Lines, Multiplier, Subtree, Transformer};
use transform_core::{Error, Numbers, Result, RootOfUnity, SimdLevel};

use crate::Word;
use crate::number_theory::{
    add_mod, has_order, is_prime, least_primitive_root, mul_mod, pow_mod, prime_factors, sub_mod,
};

/// The integers modulo a prime, held in `u32` or `u64`.
///
/// ```
/// use ntt_mod::Prime;
///
/// let prime = Prime::<u32>::new(998_244_353)?;
/// assert_eq!(prime.root_of_order(998_244_352)?, 3);
/// assert_eq!(prime.root_of_order(1 << 23)?, 15_311_432);
/// assert!(Prime::<u32>::new(998_244_351).is_err());
/// # Ok::<(), transform_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prime<W> {
    modulus: u64,
    /// Every root that is handed out is a power of this one.
    generator: u64,
    order: u64,
    word: PhantomData<W>,
}

impl<W: Word> Prime<W> {
    /// Proves that `modulus` is prime and finds its least primitive root.
    ///
    /// # Errors
    ///
    /// [`Error::NotPrime`], or [`Error::ModulusTooWide`] if it does not fit in `W`.
    pub fn new(modulus: u64) -> Result<Self> {
        Self::check(modulus)?;
        Ok(Self::trusted(modulus, least_primitive_root(modulus), modulus - 1))
    }

    /// As [`new`](Self::new), with all roots taken as powers of `root`, which
    /// has order `order`. Use it to match a standard that fixes its root.
    ///
    /// ```
    /// use ntt_mod::Prime;
    ///
    /// assert!(Prime::<u32>::with_root(998_244_353, 15_311_432, 1 << 23).is_ok());
    /// assert!(Prime::<u32>::with_root(998_244_353, 3, 1 << 23).is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new), and [`Error::WrongRoot`] if the order is not exactly `order`.
    pub fn with_root(modulus: u64, root: u64, order: u64) -> Result<Self> {
        Self::check(modulus)?;
        if order == 0 || !has_order(root, order, &prime_factors(order), modulus) {
            return Err(Error::WrongRoot { root, order, modulus });
        }
        Ok(Self::trusted(modulus, root % modulus, order))
    }

    fn check(modulus: u64) -> Result<()> {
        if W::truncate(modulus).into() != modulus {
            return Err(Error::ModulusTooWide { modulus, bits: W::BITS });
        }
        if is_prime(modulus) { Ok(()) } else { Err(Error::NotPrime { modulus }) }
    }

    pub(crate) const fn trusted(modulus: u64, generator: u64, order: u64) -> Self {
        Self { modulus, generator, order, word: PhantomData }
    }

    /// The prime itself.
    pub const fn modulus(&self) -> u64 {
        self.modulus
    }

    /// The root of unity that a transform of length `order` uses.
    ///
    /// # Errors
    ///
    /// [`Error::NoRoot`] unless `order` divides `p − 1`, or the order of the supplied root.
    pub fn root_of_order(&self, order: u64) -> Result<W> {
        if !self.order.is_multiple_of(order) {
            return Err(Error::NoRoot { order });
        }
        Ok(W::truncate(pow_mod(self.generator, self.order / order, self.modulus)))
    }

    /// `1/a`, or `None` if `a` is a multiple of the prime.
    pub fn inverse(&self, a: W) -> Option<W> {
        let a = self.reduce(a);
        (a != 0).then(|| W::truncate(pow_mod(a, self.modulus - 2, self.modulus)))
    }

    #[inline]
    fn reduce(&self, a: W) -> u64 {
        let a = a.into();
        if a < self.modulus { a } else { a % self.modulus }
    }
}

impl<W: Word> RootOfUnity for Prime<W> {
    type Element = W;
    const NUMBERS: Numbers<Self> =
        Numbers::Residues { modulus: Self::modulus, to_word: |_, x| x.into(), from_word: |_, word| W::truncate(word) };

    fn zero(&self) -> W {
        W::truncate(0)
    }
    fn one(&self) -> W {
        W::truncate(1)
    }
    fn half(&self) -> W {
        W::truncate(self.modulus.div_ceil(2))
    }
    fn add(&self, a: W, b: W) -> W {
        W::truncate(add_mod(self.reduce(a), self.reduce(b), self.modulus))
    }
    fn sub(&self, a: W, b: W) -> W {
        W::truncate(sub_mod(self.reduce(a), self.reduce(b), self.modulus))
    }
    #[inline]
    fn mul(&self, a: W, b: W) -> W {
        W::truncate(mul_mod(a.into(), b.into(), self.modulus))
    }
    fn two_adicity(&self) -> u32 {
        self.order.trailing_zeros()
    }
    fn root(&self) -> W {
        W::truncate(pow_mod(self.generator, self.order >> self.two_adicity(), self.modulus))
    }
    fn as_bytes(elements: &[W]) -> Option<&[u8]> {
        Some(bytemuck::cast_slice(elements))
    }
    fn as_bytes_mut(elements: &mut [W]) -> Option<&mut [u8]> {
        Some(bytemuck::cast_slice_mut(elements))
    }
    fn check_root(&self) -> Result<()> {
        Ok(())
    }
    fn reciprocal(&self, a: W) -> Option<W> {
        self.inverse(a)
    }
    fn power_of_root(&self, order: u64, exponent: u64) -> Option<W> {
        self.root_of_order(order).ok().map(|root| W::truncate(pow_mod(root.into(), exponent, self.modulus)))
    }

    fn multiplier(&self, level: SimdLevel) -> Option<Box<dyn Multiplier<W>>> {
        W::multiplier(self, level)
    }

    fn transformer(&self, lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<W>>>> {
        W::transformer(self, lines, level)
    }

    fn subtree_transformer(&self, subtree: &Subtree<W>, level: SimdLevel) -> Option<Result<Box<dyn Transformer<W>>>> {
        W::subtree_transformer(self, subtree, level)
    }
}
