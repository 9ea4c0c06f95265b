//! One number.

use convolve::Complex;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::failure::quoted;
use crate::values::{NOT_WHOLE, Number, Refusal, Values};
use crate::{limits, radix};

const NOT_A_NUMBER: Refusal = "is not a number; correct it, or start a comment with #";
const TOO_LONG: Refusal = "has more digits than the limit of 100000";
const OUT_OF_RANGE: Refusal = "is beyond the range of floating point, 1.8e308";

/// Reads `text` and adds it to `values`. The error is a sentence about `text`.
pub fn push(values: &mut Values, text: &str) -> Result<(), String> {
    let number = match values {
        Values::Residues(..) | Values::WideResidues(..) => whole(text),
        _ => parse(text),
    };
    number.and_then(|number| values.push(number)).map_err(|refusal| format!("{} {refusal}", quoted(text)))
}

pub fn is_number(text: &str) -> bool {
    !matches!(parse(text), Err(NOT_A_NUMBER))
}

/// An integer, perhaps with `0x`, a float, or `1+2j`, `1 - 2i` or `(1+2j)`.
pub fn parse(text: &str) -> Result<Number, Refusal> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return match text.parse() {
            Ok(integer) => Ok(Number::Integer(integer)),
            Err(_) if digits.len() > limits::DIGITS => Err(TOO_LONG),
            Err(_) => Ok(Number::Big(radix::parse(text.starts_with('-'), digits.as_bytes()))),
        };
    }
    if let [b'0', b'x' | b'X', digits @ ..] = digits.as_bytes() {
        let magnitude =
            BigInt::parse_bytes(digits, 16).filter(|_| digits.iter().all(u8::is_ascii_hexdigit)).ok_or(NOT_A_NUMBER)?;
        let value = if text.starts_with('-') { -magnitude } else { magnitude };
        return if digits.len() > limits::DIGITS {
            Err(TOO_LONG)
        } else {
            Ok(value.to_i128().map_or(Number::Big(value), Number::Integer))
        };
    }
    // Accountants write (5) for −5, so only complex numbers may have brackets.
    let bare = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(text);
    match bare.trim_ascii().strip_suffix(['i', 'j', 'I', 'J']) {
        Some(parts) => complex(parts).map(Number::Complex),
        None => real(text).map(Number::Real),
    }
}

fn real(text: &str) -> Result<f64, Refusal> {
    // Fortran writes the exponent with a D.
    let value: f64 = text.parse().or_else(|_| text.replacen(['D', 'd'], "e", 1).parse()).map_err(|_| NOT_A_NUMBER)?;
    if value.is_infinite() && text.bytes().any(|byte| byte.is_ascii_digit()) { Err(OUT_OF_RANGE) } else { Ok(value) }
}

/// `text` has lost its final `j`.
fn complex(text: &str) -> Result<Complex<f64>, Refusal> {
    // Some versions of NumPy write 1+-2j.
    let text = text.replacen("+-", "-", 1);
    let is_between_parts = |&(at, _): &(usize, &str)| at > 0 && !text[..at].ends_with(['e', 'E']);
    let Some((at, sign)) = text.rmatch_indices(['+', '-']).find(is_between_parts) else {
        return Ok(Complex::new(0.0, real(&text)?));
    };
    let size = match text[at + 1..].trim_ascii_start() {
        "" => 1.0,
        size => real(size)?,
    };
    Ok(Complex::new(real(text[..at].trim_ascii_end())?, if sign == "-" { -size } else { size }))
}

/// An integer, however it is spelt: `numpy.savetxt` writes 12 as `1.200000000000000000e+01`.
fn whole(text: &str) -> Result<Number, Refusal> {
    match parse(text)? {
        Number::Real(value) if value.is_finite() => {}
        Number::Real(_) | Number::Complex(_) => return Err(NOT_WHOLE),
        integer => return Ok(integer),
    }
    let (significand, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
    let (before, after) = significand.split_once('.').unwrap_or((significand, ""));
    let digits = format!("{before}{after}");
    let significant = digits.trim_end_matches('0');
    if significant.len() < 2 && !significant.ends_with(|c: char| c.is_ascii_digit()) {
        return Ok(Number::Integer(0));
    }
    let shift = exponent.parse::<i32>().map_err(|_| NOT_WHOLE)?;
    // The value is finite, so there are at most 308 of these.
    let zeros = i64::from(shift) + (digits.len() - significant.len()) as i64 - after.len() as i64;
    parse(&format!("{significant}{}", "0".repeat(zeros.try_into().map_err(|_| NOT_WHOLE)?)))
}
