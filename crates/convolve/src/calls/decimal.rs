//! Products of decimal integers, computed in base 10¹⁹ so that no base is converted.

use super::limbs::{Column, multiply_in_base};
use crate::memory::{allocate, collected, filled};
use crate::{Error, Result};

const DIGITS: usize = 19;
const BASE: u128 = 10_u128.pow(DIGITS as u32);

/// The product of two decimal integers, each an optional `+` or `-` and one or more ASCII digits.
///
/// The result has no leading zeros and no plus, and is never `-0`. The time is `n log n`.
///
/// ```
/// assert_eq!(convolve::multiply_decimal("-99999999999999999999", "+002")?, "-199999999999999999998");
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::NotDecimal`] or [`Error::OutOfMemory`].
#[cfg_attr(not(debug_assertions), inline)]
pub fn multiply_decimal(a: &str, b: &str) -> Result<String> {
    let ((a_negative, a), (b_negative, b)) = (parse(a, 0)?, parse(b, 1)?);
    if a.is_empty() || b.is_empty() {
        return Ok("0".into());
    }
    let mut product = filled(a.len() + b.len(), 0)?;
    multiply_in_base(&a, &b, &mut product, take_digit)?;
    let mut text = allocate(DIGITS * product.len() + 1)?;
    text.push(b'0');
    product.iter().rev().for_each(|&limb| push_digits(&mut text, limb));
    let mut start = text.iter().take_while(|&&digit| digit == b'0').count();
    if a_negative != b_negative {
        start -= 1;
        text[start] = b'-';
    }
    text.drain(..start);
    Ok(String::from_utf8(text).expect("digits and a sign are ASCII"))
}

/// The sign, and the limbs with no leading zero.
fn parse(text: &str, operand: usize) -> Result<(bool, Vec<u64>)> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    // With no early exit, the check is vectorised.
    if !digits.bytes().fold(!digits.is_empty(), |all, byte| all & byte.is_ascii_digit()) {
        let position = text.len() - digits.len() + digits.bytes().take_while(u8::is_ascii_digit).count();
        return Err(Error::NotDecimal { operand, position, found: text[position..].chars().next() });
    }
    let limb = |digits: &[u8]| digits.iter().fold(0, |limb, digit| 10 * limb + u64::from(digit - b'0'));
    Ok((text.starts_with('-'), collected(digits.trim_start_matches('0').as_bytes().rchunks(DIGITS).map(limb))?))
}

fn take_digit(column: &mut Column) -> u64 {
    let mut remainder = 0;
    for limb in column.0.iter_mut().rev() {
        let dividend = remainder << 64 | u128::from(*limb);
        let quotient = if dividend < BASE { 0 } else { dividend / BASE };
        (*limb, remainder) = (quotient as u64, dividend - quotient * BASE);
    }
    remainder as u64
}

/// Appends a limb, with its leading zeros.
#[inline]
fn push_digits(text: &mut Vec<u8>, mut limb: u64) {
    let mut groups = [[0; 4]; DIGITS.div_ceil(4)];
    for group in groups.iter_mut().rev() {
        let four = (limb % 10_000) as u32;
        // Each half of the word holds two digits. Below 100, multiplying by 103/1024 divides by ten.
        let pairs = (four / 100) | ((four % 100) << 16);
        let tens = ((pairs * 103) >> 10) & 0x000f_000f;
        *group = (tens | ((pairs - 10 * tens) << 8) | u32::from_le_bytes(*b"0000")).to_le_bytes();
        limb /= 10_000;
    }
    text.extend_from_slice(&groups.as_flattened()[DIGITS.next_multiple_of(4) - DIGITS..]);
}
