//! [`ModInt`] as a [`RootOfUnity`].

use transform_core::backend::{Order, Transformer};
use transform_core::{Result, RootOfUnity, SimdLevel};

use crate::number_theory::least_primitive_root;
use crate::{ModInt, Prime};

/// The field whose elements are [`ModInt<P>`], for transforms of them.
///
/// ```
/// use ntt_mod::{Field, ModInt};
/// use transform_core::Plan;
///
/// let mut data = [0, 1, 0, 0].map(ModInt::<17>::new);
/// Plan::new(Field::new(), 4)?.forward(&mut data)?;
/// assert_eq!(data.map(ModInt::value), [1, 13, 16, 4]);
/// # Ok::<(), transform_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field<const P: u64>(Prime<u64>);

impl<const P: u64> Field<P> {
    /// Finds the least primitive root.
    pub fn new() -> Self {
        Self(Prime::trusted(P, least_primitive_root(ModInt::<P>::MODULUS), P - 1))
    }
}

impl<const P: u64> Default for Field<P> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const P: u64> RootOfUnity for Field<P> {
    type Element = ModInt<P>;

    fn zero(&self) -> ModInt<P> {
        ModInt::new(0)
    }
    fn one(&self) -> ModInt<P> {
        ModInt::new(1)
    }
    fn half(&self) -> ModInt<P> {
        ModInt::new(self.0.half())
    }
    fn add(&self, a: ModInt<P>, b: ModInt<P>) -> ModInt<P> {
        a + b
    }
    fn sub(&self, a: ModInt<P>, b: ModInt<P>) -> ModInt<P> {
        a - b
    }
    fn mul(&self, a: ModInt<P>, b: ModInt<P>) -> ModInt<P> {
        a * b
    }
    fn two_adicity(&self) -> u32 {
        self.0.two_adicity()
    }
    fn root(&self) -> ModInt<P> {
        ModInt::new(self.0.root())
    }

    fn transformer(&self, log_len: u32, level: SimdLevel) -> Option<Result<Box<dyn Transformer<ModInt<P>>>>> {
        Some(self.0.transformer(log_len, level)?.map(|words| Box::new(OnWords(words)) as _))
    }
}

struct OnWords(Box<dyn Transformer<u64>>);

impl<const P: u64> Transformer<ModInt<P>> for OnWords {
    fn forward(&mut self, data: &mut [ModInt<P>], order: Order) {
        self.0.forward(ModInt::as_words_mut(data), order);
    }
    fn inverse(&mut self, data: &mut [ModInt<P>], order: Order) {
        self.0.inverse(ModInt::as_words_mut(data), order);
    }
    fn multiply_pointwise(&self, a: &mut [ModInt<P>], b: &[ModInt<P>]) {
        self.0.multiply_pointwise(ModInt::as_words_mut(a), ModInt::as_words(b));
    }
}
