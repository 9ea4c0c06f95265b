//! What a reader should be told, though the file could be read.

use std::collections::HashSet;

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::cells::Cells;
use super::header::{Layout, is_value};
use super::lines::Line;
use crate::failure::{Flaw, quoted};
use crate::values::{LEAST_ROUNDED, Values};

/// The labels of rows that sum up the others.
const SUMMARIES: [&str; 8] = ["total", "totals", "grand total", "subtotal", "sum", "mean", "average", "avg"];

/// One doubt for all the lines that were skipped.
pub fn skipped<'a>(mut lines: impl Iterator<Item = &'a Line<'a>>) -> Option<Flaw> {
    const SHOWN: usize = 4;
    let first = lines.next()?;
    let shown = |line: &Line| quoted(line.text.trim_ascii());
    let mut text = lines
        .by_ref()
        .take(SHOWN)
        .fold(shown(first), |text, line| format!("{text}, line {} {}", line.number, shown(line)));
    if let more @ 1.. = lines.count() {
        text += &format!(" and {more} more");
    }
    Some(first.flaw(format_args!("skipped {text}; mend what is data, or say so with --skip N, # or --quiet")))
}

/// Whether it is like `01E3`, which reads as a float.
pub fn may_be_hexadecimal(word: &str) -> bool {
    let is_padded = matches!(word.as_bytes(), [b'0', b'0'..=b'9', ..]);
    is_padded && word.bytes().all(|byte| byte.is_ascii_hexdigit()) && !word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Fails if the lines above the rows show that those are not decimal, or that they start with a value.
pub fn check_radix(above: &[Line], rows: &[Line]) -> Result<(), Flaw> {
    for line in above {
        let (text, shown) = (line.text.trim_ascii(), quoted(line.text.trim_ascii()));
        let (name, value) =
            text.split_once('=').map_or((text, ""), |(name, value)| (name.trim_ascii(), value.trim_ascii()));
        let radix = value.trim_end_matches([';', ',', ' ']).to_ascii_lowercase();
        if name.to_ascii_lowercase().ends_with("radix") && !["", "10", "dec"].contains(&radix.as_str()) {
            return Err(line.flaw(format_args!(
                "{shown} says that the values are not decimal; write them in decimal, or each with 0x"
            )));
        }
        if value.strip_suffix(',').is_some_and(|values| values.split(',').all(|value| is_value(value.trim_ascii()))) {
            return Err(line.flaw(format_args!(
                "{shown} has a name and values; start the values on a new line, or put them in brackets"
            )));
        }
        let is_word = |word: &str| word.len() == text.len() && word.bytes().all(|byte| byte.is_ascii_hexdigit());
        let mut words = rows.iter().map(|row| row.text.trim_ascii());
        if text.len() > 1
            && is_word(text)
            && words.clone().all(is_word)
            && words.any(|word| word.starts_with('0') || word.contains(char::is_alphabetic))
        {
            return Err(line.flaw(format_args!(
                "{shown} and the lines below look hexadecimal; write each with 0x, or use --skip if this is a header"
            )));
        }
    }
    Ok(())
}

/// Rows that may be a header, a summary, or hexadecimal.
pub fn odd_rows(layout: &Layout, rows: &[Line]) -> Vec<Flaw> {
    let (mut cells, mut doubts) = (Cells::new(layout.separator), Vec::new());
    let mut doubt =
        |row: &Line, advice: &str| doubts.push(row.flaw(format_args!("{} {advice}", quoted(row.text.trim_ascii()))));
    if layout.column.is_none() {
        if let Some(row) = rows.iter().find(|row| may_be_hexadecimal(row.text.trim_matches([',', ';', ' ', '\t']))) {
            doubt(row, "is read as a float; if the values are hexadecimal, write each with 0x");
        }
        return doubts;
    }
    let [first, .., last] = rows else { return doubts };
    if layout.header.is_none() && !cells.split(first.text).iter().all(is_value) {
        doubt(first, &format!("is read as data; if it is a header, use --skip {}", first.number));
    }
    let is_labelled_alone =
        is_value(cells.split(rows[rows.len() - 2].text).get(0)) && !is_value(cells.split(last.text).get(0));
    let is_summary = |row: &&Line| {
        let label = row.text.split([',', ';', '\t', ':']).next().unwrap_or_default().trim_matches([' ', '"']);
        SUMMARIES.iter().any(|word| {
            label.eq_ignore_ascii_case(word)
                || label.split(' ').next().is_some_and(|first| first.eq_ignore_ascii_case(word))
        })
    };
    let mut labelled = rows.iter().filter(|row| !row.text.starts_with(|c: char| c.is_ascii_digit()));
    if let Some(row) = labelled.find(is_summary).or(is_labelled_alone.then_some(last)) {
        doubt(row, "is read as data; if it sums up the other rows, put # before it");
    }
    doubts
}

/// Octave's text files say in comments what their numbers mean.
pub fn octave(lines: &[Line]) -> Option<Flaw> {
    let field = |name: &'static str| {
        lines.iter().filter_map(move |line| Some((line, line.comment?.strip_prefix(name)?.trim_ascii())))
    };
    field("# type:").next()?;
    if let Some((line, name)) = field("# name:").nth(1) {
        return Some(
            line.flaw(format_args!("a second variable, {}, is read with the first; save one to a file", quoted(name))),
        );
    }
    let is_plain =
        |kind: &str| kind.ends_with("scalar") || kind.ends_with("matrix") && !kind.starts_with(['s', 'd', 'p']);
    let (line, kind) = field("# type:").find(|(_, kind)| !is_plain(kind) || field("# ndims:").next().is_some())?;
    Some(line.flaw(format_args!(
        "the numbers that describe this {} are read as its values; save it with save -ascii",
        quoted(kind)
    )))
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
