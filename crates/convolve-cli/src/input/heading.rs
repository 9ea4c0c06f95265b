//! Tells titles and headers from data, so that no value is skipped as one.

use super::lines::Line;
use super::number::is_number;

/// What people write in place of a value.
const MISSING: [&str; 6] = ["na", "n/a", "null", "none", "nil", "missing"];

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

/// Whether `word` is a name, and neither a number, a damaged one, nor a mark for a missing one.
pub fn is_name(word: &str) -> bool {
    let start = word.trim_start_matches(|c: char| !c.is_alphanumeric());
    let is_ruler = word.len() > 2 && word.chars().all(|c| "-=_*".contains(c));
    is_ruler || start.starts_with(char::is_alphabetic) && !is_number(word) && !is_missing(word)
}

/// Whether the line starts with a name, and is not mostly numbers.
pub fn may_be_heading(line: &Line) -> bool {
    words(line.text).next().is_some_and(is_name) && {
        let (numbers, others) = tally(line.text);
        numbers <= others
    }
}
