//! Checks that a ring is what its [`RootOfUnity`] implementation says.

use alloc::vec::Vec;

use super::powers::{power, root_powers};
use super::root_of_unity::require;
use crate::interface::multiplier::{Factor, Operand};
use crate::interface::shape::{MAX_LEAF, Wrap};
use crate::{Error, Numbers, Result, RootOfUnity, SimdLevel};

/// Checks the laws of a commutative ring on `samples`, that the root is principal, and that what the ring
/// says of its [numbers](RootOfUnity::NUMBERS) and its [packed products](RootOfUnity::multiplier) is true.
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
    ring.check_root()?;
    check_numbers(ring, &elements)?;
    SimdLevel::available().try_for_each(|level| check_multiplier(ring, &elements, level))
}

/// Checks that a ring has the [numbers](RootOfUnity::NUMBERS) that it claims, on `samples` and a few of its own.
///
/// # Errors
///
/// [`Error::BrokenLaw`].
pub fn check_numbers<R: RootOfUnity>(ring: &R, samples: &[R::Element]) -> Result<()> {
    let (one, minus_one) = (ring.one(), ring.sub(ring.zero(), ring.one()));
    match R::NUMBERS {
        Numbers::Other => Ok(()),
        Numbers::Residues { modulus, to_word, from_word } => {
            let (modulus, law) = (modulus(ring), "the elements are the residues of the modulus");
            let greatest = if size_of::<R::Element>() <= 4 { u32::MAX.into() } else { u64::MAX };
            if !(1..=greatest).contains(&modulus) {
                return Err(Error::BrokenLaw { law: "the modulus is positive, and fits the elements" });
            }
            require(ring, [from_word(ring, 1 % modulus), one], law)?;
            require(ring, [from_word(ring, modulus - 1), minus_one], law)?;
            for &a in samples.iter().chain(&[one, minus_one, from_word(ring, modulus / 3)]) {
                let word = to_word(ring, a);
                let square = (u128::from(word).pow(2) % u128::from(modulus)) as u64;
                require(ring, [from_word(ring, (word & greatest) % modulus), a], law)?;
                require(ring, [from_word(ring, square), ring.mul(a, a)], law)?;
                lies_as::<R>(a, &word.to_ne_bytes(), &(word as u32).to_ne_bytes())?;
            }
            // A multiple of the true modulus would pass all that.
            (to_word(ring, minus_one) % modulus == modulus - 1).then_some(()).ok_or(Error::BrokenLaw { law })
        }
        Numbers::Complex { to_parts, from_parts } => {
            let i = from_parts([0.0, 1.0]);
            lies_as::<R>(i, bytemuck::bytes_of(&[0.0, 1.0_f64]), bytemuck::bytes_of(&[0.0, 1.0_f32]))?;
            let holds = [one, i, ring.mul(i, i)].map(to_parts) == [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0]];
            holds.then_some(()).ok_or(Error::BrokenLaw { law: "the elements are complex numbers" })
        }
    }
}

/// Checks that an exact ring's [root](RootOfUnity::power_of_root) of this order is principal, and agrees with the others.
///
/// # Errors
///
/// [`Error::NoRoot`] or [`Error::BrokenLaw`].
pub fn check_root_of_order<R: RootOfUnity>(ring: &R, order: usize) -> Result<()> {
    let (powers, law) = (root_powers(ring, order)?, "each root is a power of that of each multiple of its order");
    if order.trailing_zeros() > ring.two_adicity() {
        return Err(Error::NoRoot { order: order as u64 });
    }
    let divisors = (1..=order.isqrt()).filter(|&divisor| order.is_multiple_of(divisor));
    for divisor in divisors.flat_map(|divisor| [divisor, order / divisor]).filter(|_| !ring.rounds()) {
        let root = power(ring, powers.get(1), (order / divisor) as u64);
        for bit in 0..=divisor.ilog2() {
            let given = ring.power_of_root(divisor as u64, 1 << bit).ok_or(Error::NoRoot { order: divisor as u64 })?;
            require(ring, [given, power(ring, root, 1 << bit)], law)?;
        }
        if divisor.is_power_of_two() {
            require(ring, [ring.root_of_log_order(divisor.ilog2()), root], law)?;
        } else if (2..=divisor.isqrt()).all(|factor| !divisor.is_multiple_of(factor)) {
            let sum = (0..divisor).fold(ring.zero(), |sum, _| ring.add(ring.mul(sum, root), ring.one()));
            require(ring, [sum, ring.zero()], "the root is principal: its powers add up to 0")?;
        }
    }
    Ok(())
}

/// Holds cyclic products of the samples, with leaves of each length, to plain sums.
fn check_multiplier<R: RootOfUnity>(ring: &R, samples: &[R::Element], level: SimdLevel) -> Result<()> {
    let Some(mut multiplier) = ring.multiplier(level).filter(|_| !ring.rounds()) else { return Ok(()) };
    let geometry = multiplier.geometry();
    for shape in (1..=MAX_LEAF).filter_map(|leaf| geometry.exactly(leaf << 8, Wrap::Cyclic)) {
        let pick = |index: usize| samples[index % samples.len()];
        let (a, b): (Vec<_>, Vec<_>) = (0..shape.len).map(|index| (pick(index), pick(index * index / 7))).unzip();
        let mut product = a.clone();
        multiplier.prepare(&shape, 0, 1)?;
        multiplier.multiply(Operand::Slice(&a), Factor::Fresh(Operand::Slice(&b)))?;
        multiplier.read(0, &mut product);
        for (k, &found) in product.iter().enumerate().step_by(17) {
            let terms = a.iter().zip(b[..=k].iter().rev().chain(b[k + 1..].iter().rev()));
            let sum = terms.fold(ring.zero(), |sum, (&x, &y)| ring.add(sum, ring.mul(x, y)));
            require(ring, [found, sum], "packed products are those of the scalar ring")?;
        }
    }
    Ok(())
}

/// Fails if the ring lends `a` as other bytes than those of its number, in either width.
fn lies_as<R: RootOfUnity>(a: R::Element, long: &[u8], short: &[u8]) -> Result<()> {
    let holds = R::as_bytes(&[a]).is_none_or(|bytes| bytes == long || bytes == short);
    holds.then_some(()).ok_or(Error::BrokenLaw { law: "the elements lie in memory as their numbers do" })
}
