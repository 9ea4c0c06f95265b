//! Where in the tree of factors a plan starts and stops.

use alloc::vec::Vec;

use crate::interface::transformer::{LONGEST_PLANNED_LEAF, Lines, Subtree};
use crate::{Error, Result, RootOfUnity};

/// The modulus that a [`Plan`](crate::Plan) splits, and how far.
///
/// With `ω` the ring's root of order `n`, value `k` of a transform of length `n` is the polynomial's at `s·ωᵏ`.
///
/// | Node | `s` | Pointwise products are modulo |
/// |---|---|---|
/// | [`cyclic`](Self::cyclic) | 1 | `xⁿ − 1` |
/// | [`negacyclic`](Self::negacyclic) | the root of order `2n` | `xⁿ + 1` |
/// | [`coset`](Self::coset) | the shift | `xⁿ − sⁿ` |
///
/// ```
#[doc = include_str!("../modulo17.md")]
/// use transform_core::{Node, Plan};
///
/// // x⁴ + 1 = (x² − 13)(x² + 13) modulo 17, and x³·x³ = −x².
/// let mut plan = Plan::at(Modulo17, Node::negacyclic().with_leaves(2), 4)?;
/// let mut cube = [0, 0, 0, 1];
/// plan.forward_unsorted(&mut cube)?;
/// assert_eq!(cube, [0, 13, 0, 4]);
/// let mut square = cube;
/// plan.multiply_pointwise(&mut square, &cube)?;
/// plan.inverse_unsorted(&mut square)?;
/// assert_eq!(square, [0, 0, 16, 0]);
/// # Ok::<(), transform_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node<E> {
    start: usize,
    shift: Option<E>,
    pub(super) leaf: usize,
}

impl<E: Copy> Node<E> {
    /// The root of the tree.
    pub const fn cyclic() -> Self {
        Self { start: 0, shift: None, leaf: 1 }
    }

    /// It needs a root of twice the order.
    pub const fn negacyclic() -> Self {
        Self { start: 1, shift: None, leaf: 1 }
    }

    /// The ring must give the shift's [reciprocal](RootOfUnity::reciprocal).
    pub const fn coset(shift: E) -> Self {
        Self { start: 0, shift: Some(shift), leaf: 1 }
    }

    /// Stops at residues of `len` terms, which may be 1 to 4.
    ///
    /// A signal of `len·n` terms becomes its `n` residues modulo `x^len − s·ωᵏ`, and `n` is a power of two
    /// from 2. So the ring needs only the roots for length `n`. Leaves of several terms come in the unsorted
    /// order alone, and from contiguous signals; anything else is [`Error::Unsupported`].
    #[must_use]
    pub const fn with_leaves(self, len: usize) -> Self {
        Self { leaf: len, ..self }
    }

    /// Checks that the ring and the signals allow it.
    pub(super) fn subtree<R: RootOfUnity<Element = E>>(self, ring: &R, lines: Lines) -> Result<Subtree<E>> {
        let Self { start, shift, leaf } = self;
        if !(1..=LONGEST_PLANNED_LEAF).contains(&leaf) {
            return Err(Error::Unsupported { what: "a leaf that is not 1 to 4 terms long" });
        }
        let leaves = lines.len / leaf;
        if leaf > 1 && !(lines.len.is_multiple_of(leaf) && leaves.is_power_of_two() && leaves > 1) {
            return Err(Error::Unsupported { what: "a length that is not that of 2, 4, 8 or more leaves" });
        }
        if leaf > 1 && lines.stride > 1 {
            return Err(Error::Unsupported { what: "leaves of several terms along an axis that is not the last" });
        }
        if !leaves.is_power_of_two() {
            return Err(Error::NotPowerOfTwo { len: leaves });
        }
        if leaves.ilog2() + start as u32 > ring.two_adicity() {
            return Err(Error::NoRoot { order: (leaves as u64).saturating_mul(1 << start) });
        }
        // The last layer splits x² − s², the one before x⁴ − s⁴, and so on.
        let by_layer = |shift| {
            let squares = core::iter::successors(Some(shift), |&power| Some(ring.mul(power, power)));
            let mut shifts: Vec<_> = squares.take(leaves.ilog2() as usize).collect();
            shifts.reverse();
            shifts
        };
        let why = "the shift of a coset needs an inverse, and the ring's `reciprocal` gives none";
        let shifts = match shift {
            Some(shift) => [shift, ring.reciprocal(shift).ok_or(Error::Undefined { why })?].map(by_layer),
            None => Default::default(),
        };
        Ok(Subtree { lines, leaf, start, shifts })
    }
}
