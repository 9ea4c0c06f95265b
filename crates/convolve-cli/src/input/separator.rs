//! Works out what separates the values of a table.

use super::Reading;
use super::lines::Line;
use super::marks::looks_grouped;
use super::number::is_number;
use crate::failure::{Flaw, quoted};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Separator {
    Semicolon,
    Tab,
    Comma,
    /// Any run of spaces and tabs
    Space,
}

impl Separator {
    pub const ALL: [Self; 4] = [Self::Semicolon, Self::Tab, Self::Comma, Self::Space];

    pub fn name(self) -> &'static str {
        ["semicolon", "tab", "comma", "space"][self as usize]
    }

    pub fn byte(self) -> u8 {
        b";\t, "[self as usize]
    }
}

/// The parts of a line that are outside quotes.
fn unquoted<'a>(line: &Line<'a>) -> impl Iterator<Item = &'a str> {
    line.text.trim_ascii().split('"').step_by(2)
}

/// Whether a line of `lines[..first_row]` has commas alone, and each line below has as many.
fn has_header_with_commas(lines: &[Line], first_row: usize) -> bool {
    let commas =
        |line: &Line| unquoted(line).map(|text| text.bytes().filter(|&byte| byte == b',').count()).sum::<usize>();
    let count = lines.last().map_or(0, commas);
    let is_header =
        |line: &Line| commas(line) == count && !line.text.contains([';', '\t']) && !line.text.contains(", ");
    count > 0
        && lines[..first_row]
            .iter()
            .position(is_header)
            .is_some_and(|header| lines[header..].iter().all(|line| commas(line) == count))
}

/// The separator of `lines` from `first_row` on. If the header has commas, they separate.
pub fn detect(lines: &[Line], first_row: usize, reading: &Reading) -> Result<Separator, Flaw> {
    if !reading.decimal_comma && has_header_with_commas(lines, first_row) {
        return Ok(Separator::Comma);
    }
    let (rows, header) = (&lines[first_row..], lines[..first_row].last());
    let has =
        |mark: char| rows.iter().any(|row| row.text.contains(mark) && unquoted(row).any(|text| text.contains(mark)));
    let any = |test: &dyn Fn(&str) -> bool| rows.iter().flat_map(unquoted).any(test);
    let is_digit = |c: char| c.is_ascii_digit();
    let separating_comma = |text: &str| {
        text.match_indices(',').any(|(at, _)| !(text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit)))
    };
    let spaced_numbers = |text: &str| {
        let mut words = text.split_ascii_whitespace();
        words.clone().nth(1).is_some() && words.all(|word| is_number(&word.replacen(',', ".", 1)))
    };

    if has(';') {
        return Ok(Separator::Semicolon);
    }
    let has_commas = !reading.decimal_comma && has(',');
    if has_commas
        && any(&separating_comma)
        && !any(&|text| {
            text.split('\t').skip(1).zip(text.split('\t')).any(|(next, cell)| !cell.ends_with(',') && !next.is_empty())
        })
    {
        return Ok(Separator::Comma);
    }
    if has('\t') {
        return Ok(if any(&|text| text.split('\t').any(spaced_numbers)) { Separator::Space } else { Separator::Tab });
    }
    if !has_commas || has(' ') && any(&spaced_numbers) {
        return Ok(Separator::Space);
    }
    let header_has_commas =
        header.is_some_and(|header| unquoted(header).any(|text| text.contains(',') && !text.contains(", ")));
    match rows.iter().find(|row| row.text.contains(',')) {
        Some(row) if !header_has_commas && may_be_one_column(rows) => Err(row.flaw(format_args!(
            "{} could be two values or one; say which with --separator comma or --decimal-comma, and remove any thousands marks",
            quoted(row.text.trim_ascii())
        ))),
        _ => Ok(Separator::Comma),
    }
}

/// Whether every row reads as a single number with a decimal comma or a thousands mark.
/// One row such as `3,4` does not: nobody convolves with one term.
fn may_be_one_column(rows: &[Line]) -> bool {
    let is_single = |row: &Line| {
        let text = row.text.trim_ascii();
        let leading_zero = text.split_once(',').is_some_and(|(_, after)| after.len() > 1 && after.starts_with('0'));
        (rows.len() > 1 || leading_zero) && is_number(&text.replacen(',', ".", 1))
            || (rows.len() > 1 || text.len() == 5) && looks_grouped(text)
    };
    rows.iter().all(is_single)
}
