//! Bytes to text, with one kind of line end, of space and of minus.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use super::foreign;
use crate::failure::Flaw;

/// A byte-order mark decides, then `declared`, then UTF-8. Bad bytes become U+FFFD, which is in no number.
pub fn decode<'a>(bytes: &'a [u8], declared: Option<&'static Encoding>) -> Result<Cow<'a, str>, Flaw> {
    if let Some(advice) = foreign::advice(bytes) {
        return Err(Flaw::new(1, advice));
    }
    let (text, ..) = declared.unwrap_or(UTF_8).decode(bytes);
    if let Some(offset) = text.find('\0') {
        return Err(Flaw::at(text.as_bytes(), offset, "a NUL byte; this is not text, or it needs --encoding"));
    }
    let is_plain = text.bytes().fold(true, |all, byte| all & !matches!(byte, b'\x0b'..=b'\r' | b'\x1a' | 0x80..));
    Ok(if is_plain { text } else { normalize(&text).into() })
}

fn normalize(text: &str) -> String {
    let text = text.trim_end_matches('\x1a');
    let mut clean = String::with_capacity(text.len());
    let is_odd = |line: &str| line.bytes().any(|byte| matches!(byte, b'\x0b'..=b'\r' | 0x80..));
    for line in text.split_inclusive('\n') {
        // Most files from Windows need only their line ends changed.
        match line.strip_suffix("\r\n").filter(|line| !is_odd(line)) {
            Some(line) => clean.extend([line, "\n"]),
            None => normalize_line(line, &mut clean),
        }
    }
    clean
}

fn normalize_line(text: &str, clean: &mut String) {
    for (offset, character) in text.char_indices() {
        let rest = &text[offset + character.len_utf8()..];
        match character {
            '\r' if rest.starts_with('\n') || rest.starts_with("\r\n") => {}
            '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' => {}
            '\r' | '\u{85}' | '\u{2028}' => clean.push('\n'),
            '−' | '–' | '﹣' | '－' => clean.push('-'),
            '\x0b' | '\x0c' => clean.push(' '),
            '“' | '”' => clean.push('"'),
            _ if character.is_whitespace() && !character.is_ascii() => {
                // Between groups of three digits it is a thousands mark, which must not split the number.
                let groups = clean.ends_with(|c: char| c.is_ascii_digit())
                    && rest.bytes().take(4).take_while(u8::is_ascii_digit).count() == 3;
                clean.push(if groups { character } else { ' ' });
            }
            _ => clean.push(character),
        }
    }
}
