//! Bytes to text, with one kind of line end, of space and of minus.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::failure::Flaw;

/// A byte-order mark decides, then `declared`, then the bytes. Digits are the same in every
/// legacy code page, so taking the wrong one can garble a heading but never change a number.
pub fn decode<'a>(bytes: &'a [u8], declared: Option<&'static Encoding>) -> Result<Cow<'a, str>, Flaw> {
    if let Some(problem) = other_format(bytes) {
        return Err(Flaw::new(1, problem));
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
    let is_plain = text.bytes().fold(true, |all, byte| all & !matches!(byte, b'\x0b'..=b'\r' | b'\x1a' | 0x80..));
    Ok(if is_plain { text } else { normalize(&text).into() })
}

/// What to do with a file that is known not to be text.
fn other_format(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        [b'P', b'K', 3, 4, rest @ ..] if rest.windows(4).take(300).any(|name| name == b".npy") => {
            "this is a .npz archive; unzip it, and give one of its .npy arrays"
        }
        [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] => {
            "this is an archive or a workbook; unpack it, or save it as CSV or .npy"
        }
        [0x89, b'P', b'N', b'G', ..] => "this is a PNG image; save its pixels as .npy",
        [0xff, 0xd8, 0xff, ..] => "this is a JPEG image; save its pixels as .npy",
        [0x89, b'H', b'D', b'F', ..] => "this is HDF5; save the array as .npy",
        _ if bytes.starts_with(b"MATLAB ") && bytes.get(10..19) == Some(b" MAT-file") => {
            "this is a MATLAB .mat file; save the variable with save -ascii, or as .npy"
        }
        _ if bytes.contains(&0) && [b"fLaC", b"OggS", b"FORM", b"RF64"].iter().any(|mark| bytes.starts_with(*mark)) => {
            "this is FLAC, Ogg, AIFF or RF64 audio; save it as WAV"
        }
        _ => return None,
    })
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
