//! Long integers to and from decimal, in time near `n log n`. `num-bigint` takes `n²`.

use std::cell::RefCell;

use num_bigint::{BigInt, BigUint, Sign};

/// Up to this many digits, or limbs, are converted at once.
const SHORT_DIGITS: usize = 2048;
const SHORT_LIMBS: usize = 64;
/// Decimal numbers are multiplied in groups of this many digits.
const GROUP_DIGITS: usize = 12;
const GROUP: i128 = 10_i128.pow(GROUP_DIGITS as u32);

thread_local! {
    /// Ten to [`SHORT_DIGITS`] in binary, and 2⁶⁴ to [`SHORT_LIMBS`] in decimal, each with its repeated squares.
    static TENS: RefCell<Vec<BigUint>> = RefCell::new(vec![BigUint::from(10_u8).pow(SHORT_DIGITS as u32)]);
    static TWOS: RefCell<Vec<Vec<i128>>> = RefCell::new(vec![short_groups(&(BigUint::from(1_u8) << (64 * SHORT_LIMBS)))]);
}

fn from_limbs(limbs: &[u64]) -> BigUint {
    BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
}

fn product(a: &BigUint, b: &BigUint) -> BigUint {
    convolve::multiply_limbs(&a.to_u64_digits(), &b.to_u64_digits()).map_or_else(|_| a * b, |limbs| from_limbs(&limbs))
}

/// The integer with these ASCII digits.
pub fn parse(negative: bool, digits: &[u8]) -> BigInt {
    BigInt::from_biguint(
        if negative { Sign::Minus } else { Sign::Plus },
        TENS.with_borrow_mut(|tens| magnitude(digits, tens)),
    )
}

fn magnitude(digits: &[u8], tens: &mut Vec<BigUint>) -> BigUint {
    let Some(level) = (digits.len().saturating_sub(1) / SHORT_DIGITS).checked_ilog2().map(|level| level as usize)
    else {
        return BigUint::parse_bytes(digits, 10).unwrap_or_default();
    };
    while tens.len() <= level {
        tens.push(product(&tens[tens.len() - 1], &tens[tens.len() - 1]));
    }
    let (high, low) = digits.split_at(digits.len() - (SHORT_DIGITS << level));
    product(&magnitude(high, tens), &tens[level]) + magnitude(low, tens)
}

/// Appends the digits of `value`.
pub fn print(value: &BigInt, text: &mut Vec<u8>) {
    let is_long = value.bits() > 4 * 64 * SHORT_LIMBS as u64;
    let groups = is_long
        .then(|| TWOS.with_borrow_mut(|twos| groups(&value.magnitude().to_u64_digits(), twos)))
        .and_then(Result::ok);
    let Some((top, lower)) = groups.as_ref().and_then(|groups| groups.split_last()) else {
        return text.extend_from_slice(value.to_string().as_bytes());
    };
    text.extend((value.sign() == Sign::Minus).then_some(b'-'));
    let mut buffer = itoa::Buffer::new();
    text.extend_from_slice(buffer.format(*top as u64).as_bytes());
    for group in lower.iter().rev() {
        text.extend_from_slice(&buffer.format((GROUP + group) as u64).as_bytes()[1..]);
    }
}

fn short_groups(value: &BigUint) -> Vec<i128> {
    value
        .to_radix_le(10)
        .chunks(GROUP_DIGITS)
        .map(|digits| digits.iter().rfold(0, |group, &digit| 10 * group + i128::from(digit)))
        .collect()
}

/// The groups of a number's digits, least significant first, with no zeros before the first digit.
fn groups(limbs: &[u64], twos: &mut Vec<Vec<i128>>) -> convolve::Result<Vec<i128>> {
    let Some(level) = (limbs.len().saturating_sub(1) / SHORT_LIMBS).checked_ilog2().map(|level| level as usize) else {
        return Ok(short_groups(&from_limbs(limbs)));
    };
    while twos.len() <= level {
        twos.push(multiply_add(&twos[twos.len() - 1], &twos[twos.len() - 1], &[])?);
    }
    let (low, high) = limbs.split_at(SHORT_LIMBS << level);
    let (low, high) = (groups(low, twos)?, groups(high, twos)?);
    multiply_add(&high, &twos[level], &low)
}

/// `a·b + c`, for a `c` below `b`.
fn multiply_add(a: &[i128], b: &[i128], c: &[i128]) -> convolve::Result<Vec<i128>> {
    let (mut sum, mut carry) = (convolve::convolve(a, b)?, 0);
    sum.push(0);
    for (group, &addend) in sum.iter_mut().zip(c.iter().chain(std::iter::repeat(&0))) {
        let total = *group + addend + carry;
        carry = total / GROUP;
        *group = total - carry * GROUP;
    }
    sum.truncate(sum.iter().rposition(|&group| group != 0).map_or(1, |top| top + 1));
    Ok(sum)
}
