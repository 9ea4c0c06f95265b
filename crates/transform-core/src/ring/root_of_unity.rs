//! What a ring must offer to be transformed.

use alloc::boxed::Box;

use crate::interface::multiplier::Multiplier;
use crate::interface::transformer::{Lines, Subtree, Transformer};
use crate::{Error, Result, SimdLevel};

/// A commutative ring, with the roots of unity that it has.
///
/// The implementing type is the ring, not an element of it, so it can hold a
/// modulus that is chosen at run time. It can say three things, each of which makes it faster:
///
/// | Level | Implement | It gets |
/// |---|---|---|
/// | A scalar ring | The arithmetic, a [`root`](Self::root) and a [`half`](Self::half) | Transforms and products on that arithmetic |
/// | Known numbers | [`NUMBERS`](Self::NUMBERS) | The products of the library's own residues or complex numbers |
/// | A packed ring | [`multiplier`](Self::multiplier) and its kin | Transforms and products on [your own vectors](crate::backend) |
///
/// A ring with no ½, or no roots, leaves out `half`, `two_adicity` and `root`. It has no transform longer than 1,
/// and unless its numbers are known, its products take Karatsuba's method.
///
/// Its root is [checked](Self::check_root) when it is first used. Test the rest with
/// [`check_laws`](crate::check_laws). The [crate page](crate) has an example.
pub trait RootOfUnity: Clone + Send + Sync + 'static {
    /// A member of the ring.
    type Element: Copy + PartialEq + Send + Sync + 'static;

    /// What the elements are, if the library has products of its own for them. The default is [`Numbers::Other`].
    const NUMBERS: Numbers<Self> = Numbers::Other;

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

    /// `a + b`
    fn add(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// `a − b`
    fn sub(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// `a · b`
    fn mul(&self, a: Self::Element, b: Self::Element) -> Self::Element;

    /// The inverse of `1 + 1`, with which the inverse transform divides by its length. A ring with a root needs it.
    fn half(&self) -> Self::Element {
        self.zero()
    }

    /// The `k` for which [`root`](Self::root) has order `2ᵏ`. The default is 0.
    fn two_adicity(&self) -> u32 {
        0
    }

    /// A principal root of unity `ω` of order `n = 2ᵏ`: one with `ω^(n/2) = −1`.
    ///
    /// In a field every primitive root is principal. In a ring with zero
    /// divisors, `1` has square roots other than `±1`, and they will not do.
    fn root(&self) -> Self::Element {
        self.one()
    }

    /// The power of [`root`](Self::root) that has order `2^log_order`, where
    /// `log_order` is at most [`two_adicity`](Self::two_adicity).
    ///
    /// The default squares repeatedly. A ring that rounds should do better.
    fn root_of_log_order(&self, log_order: u32) -> Self::Element {
        (log_order..self.two_adicity()).fold(self.root(), |root, _| self.mul(root, root))
    }

    /// `ω^exponent`, for a principal root `ω` of any `order`, if the ring has one. The default is `None`.
    ///
    /// With this and [`reciprocal`](Self::reciprocal), it has DFTs of that length, and the odd radices.
    /// The roots must agree: that of an order is a power of that of each multiple, and so is [`root`](Self::root).
    fn power_of_root(&self, _order: u64, _exponent: u64) -> Option<Self::Element> {
        None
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

    /// Fails with [`Error::BrokenLaw`] unless the roots and the half are what transforms need.
    ///
    /// Plans and products call it before they use the ring. It takes a few products for each root.
    /// A ring that has proved its root already may skip it, and one that [rounds](Self::rounds) can hardly be checked.
    fn check_root(&self) -> Result<()> {
        let (zero, one, mut root) = (self.zero(), self.one(), self.root());
        if self.rounds() {
            let lacks_half = self.two_adicity() > 0 && self.equal(self.half(), zero);
            return if lacks_half { Err(Error::BrokenLaw { law: "half + half = 1" }) } else { Ok(()) };
        }
        for log_order in (1..=self.two_adicity()).rev() {
            require(self, [self.root_of_log_order(log_order), root], "each root is the square of the next")?;
            if log_order == 1 {
                require(self, [self.add(self.half(), self.half()), one], "half + half = 1")?;
                // Where 2 is invertible, that is all that it takes to be principal.
                require(self, [self.add(root, one), zero], "the root is principal: root^(order / 2) = −1")?;
                require(self, [self.sub(zero, one), root], "(a − b) + b = a")?;
            }
            let (square, prepared) = (self.mul(root, root), self.mul_prepared(root, root, self.prepare_twiddle(root)));
            require(self, [prepared, square], "a prepared product is a · b")?;
            root = square;
        }
        require(self, [root, one], "root^order = 1")
    }

    /// `1/a`, if it has an inverse. Only a [coset](crate::Node::coset) and an odd length need this. The default is `None`.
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

    /// Lends elements that lie in memory just as their [`Numbers`] do, so that products need no copies of them.
    ///
    /// Those are a `u32` or a `u64`, or two `f32` or `f64`. The default is `None`.
    fn as_bytes(_elements: &[Self::Element]) -> Option<&[u8]> {
        None
    }

    /// As [`as_bytes`](Self::as_bytes), to be written.
    fn as_bytes_mut(_elements: &mut [Self::Element]) -> Option<&mut [u8]> {
        None
    }

    /// Products on a packed ring, by [`backend::multiplier`](crate::backend::multiplier), at no level above `level`.
    ///
    /// With `None`, which is the default, they run on the arithmetic above.
    fn multiplier(&self, _level: SimdLevel) -> Option<Box<dyn Multiplier<Self::Element>>> {
        None
    }

    /// The transform of these signals on a packed ring, by [`backend::transformer`](crate::backend::transformer).
    fn transformer(&self, _lines: Lines, _level: SimdLevel) -> Option<Result<Box<dyn Transformer<Self::Element>>>> {
        None
    }

    /// The transform from another [`Node`](crate::Node), by [`backend::subtree_transformer`](crate::backend::subtree_transformer).
    fn subtree_transformer(
        &self,
        _subtree: &Subtree<Self::Element>,
        _level: SimdLevel,
    ) -> Option<Result<Box<dyn Transformer<Self::Element>>>> {
        None
    }
}

/// What the elements of a ring are. Products of known numbers are computed on copies, in the library's own arithmetic.
///
/// ```
/// use transform_core::{Numbers, RootOfUnity, check_laws};
///
/// #[derive(Clone)]
/// struct Clock;
///
/// impl RootOfUnity for Clock {
///     type Element = u8;
///     const NUMBERS: Numbers<Self> =
///         Numbers::Residues { modulus: |_| 12, to_word: |_, hour| hour.into(), from_word: |_, word| word as u8 };
///     fn zero(&self) -> u8 { 0 }
///     fn one(&self) -> u8 { 1 }
///     fn add(&self, a: u8, b: u8) -> u8 { (a + b) % 12 }
///     fn sub(&self, a: u8, b: u8) -> u8 { (a + 12 - b) % 12 }
///     fn mul(&self, a: u8, b: u8) -> u8 { a * b % 12 }
/// }
/// check_laws(&Clock, &[5, 11])?;
/// # Ok::<(), transform_core::Error>(())
/// ```
pub enum Numbers<R: RootOfUnity> {
    /// Nothing that the library knows.
    Other,
    /// The integers modulo a number, prime or not.
    Residues {
        /// That number.
        modulus: fn(&R) -> u64,
        /// A word that is congruent to an element. For elements of up to 4 bytes it is below 2³².
        to_word: fn(&R, R::Element) -> u64,
        /// The element of a word below the modulus.
        from_word: fn(&R, u64) -> R::Element,
    },
    /// Complex numbers: in single precision if an element has up to 8 bytes, and else in double.
    Complex {
        /// The real and the imaginary part.
        to_parts: fn(R::Element) -> [f64; 2],
        /// The element with these parts.
        from_parts: fn([f64; 2]) -> R::Element,
    },
}

/// Fails unless the two sides of a `law` are equal.
pub(super) fn require<R: RootOfUnity>(ring: &R, [a, b]: [R::Element; 2], law: &'static str) -> Result<()> {
    if ring.equal(a, b) { Ok(()) } else { Err(Error::BrokenLaw { law }) }
}
