//! [`ModInt`] as a [`RootOfUnity`].

use transform_core::dft::{Direction, Lines, Needs, Pointwise, Signals, Subtree, Transformer, Workspace};
use transform_core::{Numbers, Result, RootOfUnity, SimdLevel};

use crate::narrowed::Narrowed;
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

    /// The transformer that `plan` makes for narrow words, if the prime fits them and that suits `lines`.
    fn narrowed(
        &self,
        lines: Lines,
        level: SimdLevel,
        plan: impl FnOnce(&Prime<u32>) -> Option<Result<Box<dyn Transformer<u32>>>>,
    ) -> Option<Box<dyn Transformer<ModInt<P>>>> {
        if const { P >> 32 > 0 } {
            return None;
        }
        let inner = plan(&Prime::trusted(P, self.0.root_of_order(P - 1).ok()?, P - 1))?.ok()?;
        Some(Box::new(OnWords(Box::new(Narrowed::new(inner, lines.len, level)?))))
    }
}

impl<const P: u64> Default for Field<P> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const P: u64> RootOfUnity for Field<P> {
    type Element = ModInt<P>;
    const NUMBERS: Numbers<Self> =
        Numbers::Residues { modulus: |_| P, to_word: |_, x| x.value(), from_word: |_, word| ModInt::new(word) };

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
    fn power_of_root(&self, order: u64, exponent: u64) -> Option<ModInt<P>> {
        self.0.power_of_root(order, exponent).map(ModInt::new)
    }
    fn as_bytes(elements: &[ModInt<P>]) -> Option<&[u8]> {
        Some(bytemuck::cast_slice(ModInt::as_words(elements)))
    }
    fn as_bytes_mut(elements: &mut [ModInt<P>]) -> Option<&mut [u8]> {
        Some(bytemuck::cast_slice_mut(ModInt::as_words_mut(elements)))
    }
    fn check_root(&self) -> Result<()> {
        Ok(())
    }
    fn reciprocal(&self, a: ModInt<P>) -> Option<ModInt<P>> {
        a.inverse()
    }

    fn transformer(&self, lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<ModInt<P>>>>> {
        let narrowed = self.narrowed(lines, level, |prime| prime.transformer(lines, level));
        narrowed.map(Ok).or_else(|| Some(self.0.transformer(lines, level)?.map(|words| Box::new(OnWords(words)) as _)))
    }

    fn subtree_transformer(
        &self,
        subtree: &Subtree<ModInt<P>>,
        level: SimdLevel,
    ) -> Option<Result<Box<dyn Transformer<ModInt<P>>>>> {
        let Subtree { lines, leaf, start, ref shifts } = *subtree;
        let narrowed = self.narrowed(lines, level, |prime| {
            let shifts = shifts.each_ref().map(|shifts| shifts.iter().map(|shift| shift.value() as u32).collect());
            prime.subtree_transformer(&Some(Subtree { lines, leaf, start, shifts }).filter(|_| leaf == 1)?, level)
        });
        let subtree =
            Subtree { lines, leaf, start, shifts: shifts.each_ref().map(|shifts| ModInt::as_words(shifts).into()) };
        narrowed
            .map(Ok)
            .or_else(|| Some(self.0.subtree_transformer(&subtree, level)?.map(|words| Box::new(OnWords(words)) as _)))
    }
}

struct OnWords(Box<dyn Transformer<u64>>);

impl<const P: u64> Transformer<ModInt<P>> for OnWords {
    fn needs(&self) -> Needs {
        self.0.needs()
    }
    fn transform(
        &self,
        signals: Signals<ModInt<P>>,
        direction: Direction,
        workspace: Workspace<ModInt<P>>,
    ) -> Result<()> {
        let workspace = Workspace { buffer: ModInt::as_words_mut(workspace.buffer), state: workspace.state };
        self.0.transform(ModInt::as_signals_of_words(signals), direction, workspace)
    }
    fn multiply(&self, out: &mut [ModInt<P>], product: Pointwise<ModInt<P>>) {
        let product = match product {
            Pointwise::Times(b) => Pointwise::Times(ModInt::as_words(b)),
            Pointwise::Plus(factors) => Pointwise::Plus(factors.map(ModInt::as_words)),
        };
        self.0.multiply(ModInt::as_words_mut(out), product);
    }
}
