//! Tells titles and headers from data, so that no value is skipped as one.

use super::number::is_number;

/// What people write in place of a value.
const MISSING: [&str; 6] = ["na", "n/a", "null", "none", "nil", "missing"];

/// What instruments and programs write in place of one. Each could also name a column.
const FAULTS: [&str; 12] =
    ["err", "ovld", "ol", "overload", "overflow", "fail", "failed", "invalid", "undefined", "timeout", "true", "false"];

/// Stands for bytes of another code page.
const UNREADABLE: char = char::REPLACEMENT_CHARACTER;

/// How many of the words of a line are numbers, and how many are not.
fn tally(text: &str) -> (usize, usize) {
    words(text).fold(
        (0, 0),
        |(numbers, others), word| if is_number(word) { (numbers + 1, others) } else { (numbers, others + 1) },
    )
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_ascii_whitespace() || ",;\"".contains(c)).filter(|word| !word.is_empty())
}

/// Whether the line has values and nothing else but brackets.
pub fn is_all_values(text: &str) -> bool {
    let text = text.trim_matches(['[', ']', '{', '}', ' ']);
    matches!(tally(text), (1.., 0)) && !text.starts_with([',', ';'])
}

/// Whether it is what people write in place of a value.
pub fn is_missing(word: &str) -> bool {
    word.starts_with('#') || MISSING.iter().any(|mark| word.eq_ignore_ascii_case(mark))
}

pub fn is_ruler(word: &str) -> bool {
    word.len() > 2 && word.chars().all(|c| "-=_*".contains(c))
}

/// Whether `word` starts as a name does, and is neither a number nor a mark for a missing one.
pub fn is_name(word: &str) -> bool {
    let is_letter = |c: char| c.is_alphabetic() || c == UNREADABLE;
    let start = word.trim_start_matches(|c: char| !c.is_numeric() && !is_letter(c));
    is_ruler(word) || start.starts_with(is_letter) && !is_number(word) && !is_missing(word)
}

/// Whether `word` could stand where a value was meant: a damaged number like `O.25`, or a mark like `ERR`.
pub fn may_be_value(word: &str) -> bool {
    let is_value = |text: &str| text.contains(|c: char| c.is_ascii_digit()) && is_number(&text.replacen(',', ".", 1));
    let (first, rest) = word.split_at(word.chars().next().map_or(0, char::len_utf8));
    // A minus or a space takes up to two bytes in other code pages.
    let after_unreadable = word.replacen(UNREADABLE, "", 2).replacen('|', "", 1);
    is_missing(word)
        || word == "ERROR"
        || FAULTS.iter().any(|fault| word.eq_ignore_ascii_case(fault))
        || is_value(&word.replace(['O', 'o', 'I', 'l'], "0"))
        || is_value(rest) && (rest.len() > 2 || rest.contains('.'))
        || first.starts_with(UNREADABLE) && (rest.is_empty() || is_value(&after_unreadable))
}

/// Whether the line starts with a name, and is not mostly numbers.
pub fn may_be_heading(line: &str) -> bool {
    words(line).next().is_some_and(is_name) && {
        let (numbers, others) = tally(line);
        numbers <= others
    }
}
