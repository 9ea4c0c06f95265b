//! `convolve judge`: the input format of programming contests.

use crate::failure::{Flaw, Result, quoted};
use crate::input::plain::Words;
use crate::input::{Source, encoding};
use crate::limits;
use crate::modulus::Modulus;
use crate::values::{Array, Values};

/// The two rows. If `flat`, line ends say nothing.
pub fn parse(source: &Source, modulus: Option<&Modulus>, degrees: bool, flat: bool) -> Result<[Array; 2]> {
    let read = |bytes: &[u8]| if flat { rows(bytes, modulus, degrees, None) } else { input(bytes, modulus, degrees) };
    // Only a file that fails as it is needs to be decoded.
    let parsed = read(&source.bytes).or_else(|_| read(encoding::decode(&source.bytes, None)?.as_bytes()));
    parsed.map_err(|flaw| flaw.in_file(&source.name))
}

fn input(bytes: &[u8], modulus: Option<&Modulus>, degrees: bool) -> std::result::Result<[Array; 2], Flaw> {
    let (mut words, mut header) = (Words::new(bytes), Vec::new());
    let first_line = if words.advance() { words.line } else { 1 };
    while words.advance() && words.line == first_line && header.len() < 4 {
        header.push(words.word());
    }
    let plain = rows(bytes, modulus, degrees, Some(0));
    // Some contests give the modulus after the lengths.
    if let ([_, _, third], Err(_)) = (&header[..], &plain)
        && let Ok(given) = third.parse::<Modulus>()
        && let Ok(arrays) = rows(bytes, Some(&given), degrees, Some(1))
    {
        return match modulus.is_none_or(|modulus| *modulus == given) {
            true => Ok(arrays),
            false => Err(Flaw::new(
                first_line,
                format_args!("the header has the modulus {}, which is not that of --mod", quoted(third)),
            )),
        };
    }
    let has_one_a_line = header.len() == 1
        && bytes.split(|&byte| byte == b'\n').all(|line| !line.trim_ascii().iter().any(u8::is_ascii_whitespace));
    let doubt = match header.len() {
        1 if !has_one_a_line => "this line has one length, but the header is \"N M\"",
        3 => "the third number of this line may be a value, or a modulus with a value missing below",
        _ => return plain,
    };
    match words.advance() && plain.is_ok() {
        true => Err(Flaw::new(first_line, format_args!("{doubt}; use --flat if the line ends mean nothing"))),
        false => plain,
    }
}

/// `extra` words after the lengths are not values. With `None`, the lines are not checked either.
fn rows(
    bytes: &[u8],
    modulus: Option<&Modulus>,
    degrees: bool,
    extra: Option<usize>,
) -> std::result::Result<[Array; 2], Flaw> {
    let mut words = Words::new(bytes);
    let lens = [length(&mut words, degrees)?, length(&mut words, degrees)?];
    for _ in 0..extra.unwrap_or(0) {
        words.advance();
        words.word();
    }
    let (header_line, body) = (words.line, &bytes[words.offset..]);
    let mut arrays = [(); 2].map(|()| Values::new(modulus));
    let (mut count, mut last_line, mut lines) = (0, header_line, Vec::new());
    for (values, len) in arrays.iter_mut().zip(lens) {
        if let Values::Residues(residues, _) = values {
            // The header is not trusted with more than the text could hold.
            *residues = transform_core::support::allocate(len.min(body.len() / 2 + 1)).unwrap_or_default();
        }
        for _ in 0..len {
            if !words.advance() {
                break;
            }
            if (count == 0 || words.line != last_line) && lines.len() < 3 {
                lines.push((words.line, count));
            }
            (count, last_line) = (count + 1, words.line);
            words.push_to(values)?;
        }
    }

    // Values may be spread over lines in any way, but two lines after the header are the two rows.
    let surplus = words.advance().then(|| (words.line, words.word()));
    if let [(first, _), (_, first_len)] = lines[..]
        && extra.is_some()
        && first > header_line
        && first_len != lens[0]
        && surplus.as_ref().is_none_or(|(line, _)| *line == last_line)
    {
        return Err(Flaw::new(
            first,
            format_args!("the first row has {first_len} values, but the header promises {}", lens[0]),
        ));
    }
    if let Some((line, word)) = surplus {
        return Err(Flaw::new(
            line,
            format_args!(
                "{} is beyond the {} and {} values that the header promises; if it gives degrees, use --degrees",
                quoted(&word),
                lens[0],
                lens[1]
            ),
        ));
    }
    match (0..2).find(|&row| arrays[row].count() < lens[row]) {
        Some(row) => Err(Flaw::new(
            last_line,
            format_args!(
                "the {} row has {} values, but the header promises {}; the input may be cut short",
                ["first", "second"][row],
                arrays[row].count(),
                lens[row]
            ),
        )),
        None => Ok(arrays.map(Array::sequence)),
    }
}

fn length(words: &mut Words, degrees: bool) -> std::result::Result<usize, Flaw> {
    let line = words.line;
    if !words.advance() {
        return Err(Flaw::new(line, "expected the header \"N M\", found the end of the input"));
    }
    let word = words.word();
    if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Flaw::new(words.line, format_args!("{} is not a length; the header is \"N M\"", quoted(&word))));
    }
    match word.parse::<u64>() {
        Ok(len) if len < limits::TERMS + u64::from(!degrees) => Ok(len as usize + usize::from(degrees)),
        _ => Err(Flaw::new(
            words.line,
            format_args!("the header promises {} terms, past the limit of {}", quoted(&word), limits::TERMS),
        )),
    }
}
