//! The butterfly. Every transform in the workspace is made of this and nothing else.
//!
//! A polynomial `a + b·xᵐ`, known modulo `x²ᵐ − w²`, has the residues
//!
//! ```text
//! a + w·b   modulo xᵐ − w
//! a − w·b   modulo xᵐ + w
//! ```
//!
//! Split each residue again, down to degree zero, and what is left are the polynomial's values at the roots of
//! unity. That is Cooley and Tukey's butterfly; its inverse is Gentleman and Sande's.
//!
//! [`radix2`](crate::radix2) and [`radix4`](crate::radix4) run several layers of it in registers, and
//! [`radix_odd`](crate::radix_odd) splits into an odd number of factors.

use crate::ring::packed::PackedRing;

/// `(a, b) → (a + w·b, a − w·b)`
#[inline(always)]
pub fn butterfly<P: PackedRing>(ring: &P, [a, b]: [P::Vector; 2], w: impl Twiddle<P>) -> [P::Vector; 2] {
    let wb = w.multiply(ring, b);
    [ring.add(a, wb), ring.sub(a, wb)]
}

/// `(a + w·b, a − w·b) → (2a, 2b)`. The factors of two are divided out at the end, all at once.
#[inline(always)]
pub(crate) fn inverse_butterfly<P: PackedRing>(ring: &P, [x, y]: [P::Vector; 2], w: impl Twiddle<P>) -> [P::Vector; 2] {
    [ring.add(x, y), w.divide(ring, ring.sub_unreduced(x, y))]
}

/// The `w` of a butterfly. One that is known when the code is compiled may cost less than a product.
pub trait Twiddle<P: PackedRing>: Copy {
    /// `b·w`
    fn multiply(self, ring: &P, b: P::Vector) -> P::Vector;
    /// `b/w`
    fn divide(self, ring: &P, b: P::Vector) -> P::Vector;
}

/// Any `w`, from a table.
#[derive(Clone, Copy)]
pub struct Any<W>(pub W);

impl<P: PackedRing> Twiddle<P> for Any<P::Twiddles> {
    #[inline(always)]
    fn multiply(self, ring: &P, b: P::Vector) -> P::Vector {
        ring.mul_twiddle(b, self.0)
    }
    #[inline(always)]
    fn divide(self, ring: &P, b: P::Vector) -> P::Vector {
        ring.div_twiddle(b, self.0)
    }
}

/// `w = 1`. A product would have reduced its factor, so this does.
#[derive(Clone, Copy)]
pub struct One;

impl<P: PackedRing> Twiddle<P> for One {
    #[inline(always)]
    fn multiply(self, ring: &P, b: P::Vector) -> P::Vector {
        ring.reduce(b)
    }
    #[inline(always)]
    fn divide(self, ring: &P, b: P::Vector) -> P::Vector {
        ring.reduce(b)
    }
}
