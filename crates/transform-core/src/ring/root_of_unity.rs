//! What a ring must offer to be transformed.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use crate::interface::transformer::{Lines, Subtree, Transformer};
use crate::{Result, SimdLevel};

/// A commutative ring with a principal root of unity whose order is a power of two.
///
/// The implementing type is the ring, not an element of it, so it can hold a
/// modulus that is chosen at run time. Its root is [checked](Self::check_root) when it is first used.
/// Test the rest with [`check_laws`](crate::check_laws). The [crate page](crate) has an example.
pub trait RootOfUnity: Clone + Send + Sync + 'static {
    /// A member of the ring.
    type Element: Copy + PartialEq + Send + Sync + 'static;

    /// Whether to compute on several elements side by side, in code that the compiler can vectorise.
    ///
    /// That is two to three times as fast if the arithmetic has vector instructions, and up to a fifth slower
    /// if it divides by a variable. So the default is true only for a ring that holds no parameters, with
    /// elements of up to 4 bytes. It has no effect on elements above 8 bytes.
    const VECTORIZES: bool = size_of::<Self>() == 0 && size_of::<Self::Element>() <= 4;

    /// The identity of addition.
    fn zero(&self) -> Self::Element;

    /// The identity of multiplication.
    fn one(&self) -> Self::Element;

    /// The inverse of `1 + 1`, with which the inverse transform divides by its length.
    fn half(&self) -> Self::Element;

    /// `a + b`
    fn add(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// `a − b`
    fn sub(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// `a · b`
    fn mul(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// The `k` for which [`root`](Self::root) has order `2ᵏ`.
    fn two_adicity(&self) -> u32;

    /// A principal root of unity `ω` of order `n = 2ᵏ`: one with `ω^(n/2) = −1`.
    ///
    /// In a field every primitive root is principal. In a ring with zero
    /// divisors, `1` has square roots other than `±1`, and they will not do.
    fn root(&self) -> Self::Element;

    /// The power of [`root`](Self::root) that has order `2^log_order`, where
    /// `log_order` is at most [`two_adicity`](Self::two_adicity).
    ///
    /// The default squares repeatedly. A ring that rounds should do better.
    fn root_of_log_order(&self, log_order: u32) -> Self::Element {
        (log_order..self.two_adicity()).fold(self.root(), |root, _| self.mul(root, root))
    }

    /// Whether its arithmetic rounds, as floating point does. The default is that it is exact.
    ///
    /// Nothing is known of such a ring's error, so asking for its bound, or for an exact result, is an error.
    fn rounds(&self) -> bool {
        false
    }

    /// Whether they stand for the same member. The default is `==`, which needs one representation for each.
    fn equal(&self, a: Self::Element, b: Self::Element) -> bool {
        a == b
    }

    /// Fails with [`Error::BrokenLaw`](crate::Error::BrokenLaw) unless the roots and the half are what transforms need.
    ///
    /// Plans and products call it before they use the ring. It takes a few products for each root.
    /// A ring that has proved its root already may skip it, and one that [rounds](Self::rounds) cannot be checked.
    fn check_root(&self) -> Result<()> {
        if self.rounds() { Ok(()) } else { super::laws::check_root(self) }
    }

    /// `1/a`, if it has an inverse. Only a [coset](crate::Node::coset) needs this. The default is `None`.
    fn reciprocal(&self, _a: Self::Element) -> Option<Self::Element> {
        None
    }

    /// Something that makes products by the constant `w` faster, such as Shoup's quotient. It is
    /// kept beside `w` in the tables, for [`mul_prepared`](Self::mul_prepared). The default is `w`.
    #[inline(always)]
    fn prepare_twiddle(&self, w: Self::Element) -> Self::Element {
        w
    }

    /// `a · w`, given also what [`prepare_twiddle`](Self::prepare_twiddle) made of `w`. The default is [`mul`](Self::mul).
    #[inline(always)]
    fn mul_prepared(&self, a: Self::Element, w: Self::Element, _prepared: Self::Element) -> Self::Element {
        self.mul(a, w)
    }

    /// [`root_of_log_order`](Self::root_of_log_order) for each of these. A backend may find them faster together.
    #[doc(hidden)]
    fn roots_of_log_orders(&self, log_orders: Range<u32>) -> Vec<Self::Element> {
        log_orders.map(|log_order| self.root_of_log_order(log_order)).collect()
    }

    /// `ω^exponent` for the root `ω` of any `order` that agrees with the others, if a backend has it.
    #[doc(hidden)]
    fn power_of_root_of_order(&self, _order: u64, _exponent: u64) -> Option<Self::Element> {
        None
    }

    /// `1/order`, for such an order.
    #[doc(hidden)]
    fn reciprocal_of_order(&self, _order: u64) -> Option<Self::Element> {
        None
    }

    /// The transform of these signals, if a backend has compiled it on vectors.
    #[doc(hidden)]
    fn transformer(&self, _lines: Lines, _level: SimdLevel) -> Option<Result<Box<dyn Transformer<Self::Element>>>> {
        None
    }

    /// The same for a subtree.
    #[doc(hidden)]
    fn subtree_transformer(
        &self,
        _subtree: &Subtree<Self::Element>,
        _level: SimdLevel,
    ) -> Option<Result<Box<dyn Transformer<Self::Element>>>> {
        None
    }

    /// How its elements are words, if it is a backend's and they are of another type.
    #[doc(hidden)]
    const AS_WORDS: Option<AsWords<Self::Element>> = None;
}

/// Elements that are the residues modulo a word.
pub struct AsWords<E> {
    /// That word.
    pub modulus: u64,
    /// The residue of an element.
    pub encode: fn(E) -> u64,
    /// The element of a reduced residue.
    pub decode: fn(u64) -> E,
}
