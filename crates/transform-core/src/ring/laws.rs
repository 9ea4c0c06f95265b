//! Checks that a ring is what its [`RootOfUnity`] implementation says.

use alloc::vec::Vec;

use crate::{Error, Result, RootOfUnity};

/// Checks the laws of a commutative ring on `samples`, and that the root is principal.
///
/// Call it from your own tests, with a few dozen varied elements: the time is
/// cubic in their number. It compares by [`equal`](RootOfUnity::equal), so it suits
/// exact rings. The [crate page](crate) has an example.
///
/// # Errors
///
/// [`Error::BrokenLaw`] names the first law that fails.
pub fn check_laws<R: RootOfUnity>(ring: &R, samples: &[R::Element]) -> Result<()> {
    let (zero, one) = (ring.zero(), ring.one());
    let elements: Vec<_> = [zero, one, ring.half(), ring.root()].iter().chain(samples).copied().collect();
    // No closures here: rustc 1.95 lets two calls of one share large arguments, which the first may change.
    for &a in &elements {
        require(ring, [ring.add(a, zero), a], "a + 0 = a")?;
        require(ring, [ring.mul(a, one), a], "a · 1 = a")?;
        if let Some(inverse) = ring.reciprocal(a) {
            require(ring, [ring.mul(a, inverse), one], "a · reciprocal(a) = 1")?;
        }
        for &b in &elements {
            require(ring, [ring.add(a, b), ring.add(b, a)], "a + b = b + a")?;
            require(ring, [ring.mul(a, b), ring.mul(b, a)], "a · b = b · a")?;
            require(
                ring,
                [ring.mul_prepared(a, b, ring.prepare_twiddle(b)), ring.mul(a, b)],
                "a prepared product is a · b",
            )?;
            require(ring, [ring.add(ring.sub(a, b), b), a], "(a − b) + b = a")?;
            for &c in &elements {
                require(ring, [ring.add(ring.add(a, b), c), ring.add(a, ring.add(b, c))], "(a + b) + c = a + (b + c)")?;
                require(ring, [ring.mul(ring.mul(a, b), c), ring.mul(a, ring.mul(b, c))], "(a · b) · c = a · (b · c)")?;
                require(
                    ring,
                    [ring.mul(a, ring.add(b, c)), ring.add(ring.mul(a, b), ring.mul(a, c))],
                    "a · (b + c) = a · b + a · c",
                )?;
            }
        }
    }
    check_root(ring)
}

/// Where 2 is invertible, `ω` of order `2ᵏ` is principal exactly when `ω^(2ᵏ⁻¹) = −1`.
pub(super) fn check_root<R: RootOfUnity>(ring: &R) -> Result<()> {
    let (one, mut root) = (ring.one(), ring.root());
    for log_order in (1..=ring.two_adicity()).rev() {
        require(ring, [ring.root_of_log_order(log_order), root], "each root is the square of the next")?;
        if log_order == 1 {
            require(ring, [ring.add(ring.half(), ring.half()), one], "half + half = 1")?;
            require(ring, [ring.add(root, one), ring.zero()], "the root is principal: root^(order / 2) = −1")?;
            require(ring, [ring.sub(ring.zero(), one), root], "(a − b) + b = a")?;
        }
        let square = ring.mul(root, root);
        require(
            ring,
            [ring.mul_prepared(root, root, ring.prepare_twiddle(root)), square],
            "a prepared product is a · b",
        )?;
        root = square;
    }
    require(ring, [root, one], "root^order = 1")
}

fn require<R: RootOfUnity>(ring: &R, [a, b]: [R::Element; 2], law: &'static str) -> Result<()> {
    if ring.equal(a, b) { Ok(()) } else { Err(Error::BrokenLaw { law }) }
}
