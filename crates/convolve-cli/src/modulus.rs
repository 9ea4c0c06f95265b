//! A modulus, as people type it.

use std::str::FromStr;

use num_bigint::{BigInt, Sign};
use num_traits::{One, Pow, ToPrimitive};

use crate::limits::{DIGITS, MODULUS_BITS};

#[derive(Clone, Debug, PartialEq)]
pub enum Modulus {
    Narrow(Narrow),
    Wide(BigInt),
}

/// A number from 1 to 2⁶⁴, whose residues are words.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Narrow(u128);

impl Narrow {
    /// `None` for 2⁶⁴.
    pub fn word(self) -> Option<u64> {
        self.0.try_into().ok()
    }

    #[inline]
    pub fn reduce(self, value: i128) -> u64 {
        if (value as u128) < self.0 { value as u64 } else { value.rem_euclid(self.0 as i128) as u64 }
    }

    pub fn reduce_big(self, value: &BigInt) -> u64 {
        let magnitude = (value.magnitude() % self.0).iter_u64_digits().next().map_or(0, i128::from);
        self.reduce(if value.sign() == Sign::Minus { -magnitude } else { magnitude })
    }
}

/// Sums and differences of products of `12`, `1e9`, `2^61`, `2**61` and `1<<20`.
impl FromStr for Modulus {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.replace("**", "^").replace('−', "-").replace('_', "").to_ascii_lowercase().replace("e+", "e");
        let (mut sum, mut sign, mut rest) = (BigInt::ZERO, 1, text.trim().trim_start_matches('+'));
        loop {
            let (term, after) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
            // In C and Python `1<<20+1` is not what it seems.
            let bracketed = term.trim().strip_prefix('(').and_then(|term| term.strip_suffix(')'));
            if bracketed.is_none() && term.contains("<<") && term.len() < text.trim().len() {
                return Err("put the shift in brackets, as in (1<<20)+7");
            }
            let product = bracketed
                .unwrap_or(term)
                .split('*')
                .try_fold(BigInt::from(sign), |product, text| bounded(product * factor(text)?))?;
            sum += product;
            let Some(operator) = after.chars().next() else { break };
            (sign, rest) = (if operator == '-' { -1 } else { 1 }, &after[1..]);
        }
        match sum.to_u128() {
            Some(narrow) if (1..=1 << 64).contains(&narrow) => Ok(Self::Narrow(Narrow(narrow))),
            _ if sum.sign() == Sign::Plus && sum <= BigInt::one() << MODULUS_BITS => Ok(Self::Wide(sum)),
            _ => Err(OUT_OF_RANGE),
        }
    }
}

const OUT_OF_RANGE: &str = "the modulus must be from 1 to 2^262144";
const MALFORMED: &str = "expected a modulus such as 998244353, 1e9+7, 2^64 or 2^255-19";

/// Refuses a term that is far past the limit, before it grows further.
fn bounded(term: BigInt) -> Result<BigInt, &'static str> {
    if term.bits() <= 2 * MODULUS_BITS { Ok(term) } else { Err(OUT_OF_RANGE) }
}

fn factor(text: &str) -> Result<BigInt, &'static str> {
    let number = |text: &str| match text.trim() {
        digits if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) => Err(MALFORMED),
        digits if digits.len() > DIGITS => Err(OUT_OF_RANGE),
        digits => Ok(crate::radix::parse(false, digits.as_bytes())),
    };
    let (scale, base, exponent) = if let Some((scale, exponent)) = text.split_once('e') {
        (number(scale)?, 10.into(), number(exponent)?)
    } else if let Some((scale, exponent)) = text.split_once("<<") {
        (number(scale)?, 2.into(), number(exponent)?)
    } else if let Some((base, exponent)) = text.split_once('^') {
        (BigInt::one(), number(base)?, number(exponent)?)
    } else {
        return number(text);
    };
    let exponent =
        exponent.to_u32().filter(|&exponent| (base.bits().max(1) - 1) * u64::from(exponent) <= MODULUS_BITS + 1);
    Ok(scale * Pow::pow(base, exponent.ok_or(OUT_OF_RANGE)?))
}
