//! A modulus, as people type it.

use std::str::FromStr;

use num_bigint::{BigInt, Sign};

/// A number from 1 to 2⁶⁴.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Modulus(u128);

impl Modulus {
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
        let (mut sum, mut sign, mut rest) = (0_i128, 1, text.trim().trim_start_matches('+'));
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
                .try_fold(sign, |product: i128, text| product.checked_mul(factor(text)?).ok_or(OUT_OF_RANGE))?;
            sum = sum.checked_add(product).ok_or(OUT_OF_RANGE)?;
            let Some(operator) = after.chars().next() else { break };
            (sign, rest) = (if operator == '-' { -1 } else { 1 }, &after[1..]);
        }
        if (1..=1 << 64).contains(&sum) { Ok(Self(sum as u128)) } else { Err(OUT_OF_RANGE) }
    }
}

const OUT_OF_RANGE: &str = "the modulus must be from 1 to 2^64";
const MALFORMED: &str = "expected a modulus from 1 to 2^64, such as 998244353, 1e9+7, 2^64 or 2^61-1";

fn factor(text: &str) -> Result<i128, &'static str> {
    let number = |text: &str| match text.trim() {
        digits if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            digits.parse().map_err(|_| OUT_OF_RANGE)
        }
        _ => Err(MALFORMED),
    };
    let (scale, base, exponent): (i128, i128, i128) = if let Some((scale, exponent)) = text.split_once('e') {
        (number(scale)?, 10, number(exponent)?)
    } else if let Some((scale, exponent)) = text.split_once("<<") {
        (number(scale)?, 2, number(exponent)?)
    } else if let Some((base, exponent)) = text.split_once('^') {
        (1, number(base)?, number(exponent)?)
    } else {
        return number(text);
    };
    u32::try_from(exponent).ok().and_then(|exponent| base.checked_pow(exponent)?.checked_mul(scale)).ok_or(OUT_OF_RANGE)
}
