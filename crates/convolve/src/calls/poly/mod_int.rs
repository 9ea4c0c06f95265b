//! The calls on slices of [`ModInt`], whose type has the modulus.

use super::{
    divide_mod, evaluate_mod, exp_mod, interpolate_mod, inverse_mod, log_mod, power_mod, product_mod, sqrt_mod,
};
use crate::memory::collected;
use crate::{ModInt, Result};

fn words<const P: u64>(values: &[ModInt<P>]) -> &[u64] {
    ModInt::as_words(values)
}

/// It keeps the memory.
fn residues<const P: u64>(words: Vec<u64>) -> Vec<ModInt<P>> {
    words.into_iter().map(ModInt::new).collect()
}

macro_rules! series {
    ($($name:ident $twin:ident $series:literal $result:literal;)*) => {$(
        #[doc = concat!("As [`", stringify!($twin), "`], on [`ModInt`].\n\n```")]
        /// type M = convolve::ModInt<7>;
        #[doc = concat!("assert_eq!(convolve::poly::", stringify!($name), "(&", $series, ".map(M::new), 3)?, ", $result, ".map(M::new));")]
        /// # Ok::<(), convolve::Error>(())
        /// ```
        pub fn $name<const P: u64>(series: &[ModInt<P>], len: usize) -> Result<Vec<ModInt<P>>> {
            $twin(words(series), len, P).map(residues)
        }
    )*};
}
series! {
    inverse inverse_mod "[1, 1]" "[1, 6, 1]";
    log log_mod "[1, 1]" "[0, 1, 3]";
    exp exp_mod "[0, 1]" "[1, 1, 4]";
    sqrt sqrt_mod "[1, 2, 1]" "[1, 1, 0]";
}

/// As [`power_mod`], on [`ModInt`].
///
/// ```
/// type M = convolve::ModInt<101>;
/// assert_eq!(convolve::poly::power(&[1, 1].map(M::new), 4, 3)?, [1, 4, 6].map(M::new));
/// # Ok::<(), convolve::Error>(())
/// ```
pub fn power<const P: u64>(series: &[ModInt<P>], exponent: u64, len: usize) -> Result<Vec<ModInt<P>>> {
    power_mod(words(series), exponent, len, P).map(residues)
}

/// As [`divide_mod`], on [`ModInt`].
///
/// ```
/// type M = convolve::ModInt<7>;
/// let (quotient, remainder) = convolve::poly::divide(&[3, 0, 1].map(M::new), &[1, 1].map(M::new))?;
/// assert_eq!((quotient, remainder), (vec![M::from(-1), M::new(1)], vec![M::new(4)]));
/// # Ok::<(), convolve::Error>(())
/// ```
pub fn divide<const P: u64>(dividend: &[ModInt<P>], divisor: &[ModInt<P>]) -> Result<(Vec<ModInt<P>>, Vec<ModInt<P>>)> {
    divide_mod(words(dividend), words(divisor), P)
        .map(|(quotient, remainder)| (residues(quotient), residues(remainder)))
}

/// As [`product_mod`], on [`ModInt`].
///
/// ```
/// type M = convolve::ModInt<101>;
/// assert_eq!(convolve::poly::product(&[[M::new(1); 2]; 3])?, [1, 3, 3, 1].map(M::new));
/// # Ok::<(), convolve::Error>(())
/// ```
pub fn product<const P: u64>(factors: &[impl AsRef<[ModInt<P>]>]) -> Result<Vec<ModInt<P>>> {
    product_mod(&collected(factors.iter().map(|factor| words(factor.as_ref())))?, P).map(residues)
}

/// As [`evaluate_mod`], on [`ModInt`]. The [module](super) has an example.
pub fn evaluate<const P: u64>(coefficients: &[ModInt<P>], points: &[ModInt<P>]) -> Result<Vec<ModInt<P>>> {
    evaluate_mod(words(coefficients), words(points), P).map(residues)
}

/// As [`interpolate_mod`], on [`ModInt`]. The [module](super) has an example.
pub fn interpolate<const P: u64>(points: &[ModInt<P>], values: &[ModInt<P>]) -> Result<Vec<ModInt<P>>> {
    interpolate_mod(words(points), words(values), P).map(residues)
}
