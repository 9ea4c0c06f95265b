//! Signs that a file's numbers do not mean what they seem to.

use super::header::is_value;
use super::lines::Line;
use crate::failure::{Flaw, quoted};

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

/// The first row that is one word like `01E3`.
pub fn hexadecimal(rows: &[Line]) -> Option<Flaw> {
    let row = rows.iter().find(|row| may_be_hexadecimal(row.text.trim_matches([',', ';', ' ', '\t'])))?;
    Some(row.flaw(format_args!("{} may be a float or hexadecimal; write hexadecimal with 0x", row.shown())))
}

/// Octave's text files say in comments what their numbers mean.
pub fn octave(lines: &[Line]) -> Option<Flaw> {
    let field = |name: &'static str| {
        lines.iter().filter_map(move |line| Some((line, line.comment?.strip_prefix(name)?.trim_ascii())))
    };
    field("# type:").next()?;
    if let Some((line, name)) = field("# name:").nth(1) {
        return Some(
            line.flaw(format_args!("a second variable, {}, follows the first; save one to a file", quoted(name))),
        );
    }
    let is_plain =
        |kind: &str| kind.ends_with("scalar") || kind.ends_with("matrix") && !kind.starts_with(['s', 'd', 'p']);
    let (line, kind) = field("# type:").find(|(_, kind)| !is_plain(kind) || field("# ndims:").next().is_some())?;
    Some(line.flaw(format_args!(
        "the numbers below describe a {}, and are not its values; save it with save -ascii",
        quoted(kind)
    )))
}
