//! Bytes to text, with one kind of line end, of space and of minus.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::failure::Flaw;

/// A byte-order mark decides, then `declared`, then the bytes. Digits are the same in every
/// legacy code page, so taking the wrong one can garble a heading but never change a number.
pub fn decode<'a>(bytes: &'a [u8], declared: Option<&'static Encoding>) -> Result<Cow<'a, str>, Flaw> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1f\x8b") {
        return Err(Flaw::new(1, "this is an archive or a workbook; unpack it, or save it as CSV or .npy"));
    }
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Flaw::new(1, "this is UTF-32; save it as UTF-8"));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (declared.unwrap_or_else(|| detect(bytes)), 0));
    let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if is_malformed {
        let problem = format!("not valid {}; the file may be cut short, or need --encoding", encoding.name());
        return Err(Flaw::at(text.as_bytes(), text.find('\u{fffd}').unwrap_or(0), problem));
    }
    if let Some(offset) = text.find('\0') {
        return Err(Flaw::at(text.as_bytes(), offset, "a NUL byte; this is not text, or it needs --encoding"));
    }
    Ok(if text.is_ascii() && !text.contains(['\r', '\x0b', '\x0c', '\x1a']) { text } else { normalize(&text).into() })
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(1000)];
    let [even, odd] = [0, 1].map(|first| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count());
    match () {
        _ if odd > 4 * even + 1 && 4 * odd >= start.len() => UTF_16LE,
        _ if even > 4 * odd + 1 && 4 * even >= start.len() => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

fn normalize(text: &str) -> String {
    let text = text.trim_end_matches('\x1a');
    let mut clean = String::with_capacity(text.len());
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
    clean
}
