//! What a reader should be told, though the file is read right.

use std::collections::HashSet;

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::lines::Line;
use crate::failure::{Flaw, quoted};
use crate::values::{LEAST_ROUNDED, Values};

/// One doubt for all the titles and headers that were skipped.
pub fn skipped<'a>(mut lines: impl Iterator<Item = &'a Line<'a>>) -> Option<Flaw> {
    const SHOWN: usize = 4;
    let first = lines.next()?;
    let mut text = lines
        .by_ref()
        .take(SHOWN)
        .fold(first.shown(), |text, line| format!("{text}, line {} {}", line.number, line.shown()));
    if let more @ 1.. = lines.count() {
        text += &format!(" and {more} more");
    }
    Some(first.flaw(format_args!("skipped {text}; --skip N or --quiet leaves out this report")))
}

/// The first integer in `text` that lost digits by being among floats.
pub fn rounded_integer(text: &[u8], values: &Values) -> Option<Flaw> {
    let is_large = |x: &f64| x.abs() >= LEAST_ROUNDED;
    let large: HashSet<u64> = match values {
        Values::Reals(values) => values.iter().copied().filter(is_large).map(|x| x.abs().to_bits()).collect(),
        Values::Complex(values) => values.iter().map(|z| z.re).filter(is_large).map(|x| x.abs().to_bits()).collect(),
        _ => return None,
    };
    let words = (!large.is_empty()).then(|| text.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'.'))?;
    let is_rounded = |word: &&str| {
        let value = word.parse::<f64>().ok().filter(|value| large.contains(&value.to_bits()));
        value.is_some_and(|value| word.parse::<BigInt>().is_ok_and(|whole| BigInt::from_f64(value) != Some(whole)))
    };
    let word = words.filter_map(|word| str::from_utf8(word).ok()).find(is_rounded)?;
    let problem = format!(
        "{} is rounded, because other values are floats; for an exact result, write all as integers",
        quoted(word)
    );
    Some(Flaw::at(text, word.as_ptr().addr() - text.as_ptr().addr(), problem))
}
