//! Cuts text into lines, and each line into content and comment.

use memchr::memchr;

use super::heading::is_name;
use crate::failure::{Flaw, quoted};

/// What spreadsheets write in place of a value. None of them starts a comment.
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// From 1.
    pub number: usize,
    /// With no comment. A quoted cell in it may hold line ends.
    pub text: &'a str,
    /// If the whole line is a comment, that, with its mark.
    pub comment: Option<&'a str>,
}

impl Line<'_> {
    /// Whether it has more than separators.
    pub fn has_content(&self) -> bool {
        self.text.bytes().any(|byte| !b",; \t".contains(&byte))
    }

    pub fn shown(&self) -> String {
        quoted(self.text.trim_ascii())
    }

    pub fn flaw(&self, problem: impl std::fmt::Display) -> Flaw {
        Flaw::new(self.number, problem)
    }
}

/// Every line after the first `skip` that has more than spaces. Tabs alone may be a row of empty cells.
pub fn split(text: &str, skip: usize) -> Result<Vec<Line<'_>>, Flaw> {
    let mut text = text.splitn(skip.saturating_add(1), '\n').nth(skip).unwrap_or_default();
    let (mut lines, mut number) = (Vec::new(), skip.saturating_add(1));
    while !text.is_empty() {
        let (line, rest) = memchr(b'\n', text.as_bytes()).map_or((text, ""), |end| (&text[..end], &text[end + 1..]));
        if !line.bytes().fold(false, |any, byte| any | matches!(byte, b'#' | b'%' | b'"' | b'/')) {
            lines.extend(line.contains(|c| c != ' ').then_some(Line { number, text: line, comment: None }));
            (number, text) = (number + 1, rest);
            continue;
        }
        let content = &text[..content_len(text).map_err(|cell| {
            Flaw::new(number, format!("the quote in {} is never closed; the file may be cut short", quoted(cell)))
        })?];
        let (comment, rest) = text[content.len()..].split_once('\n').unwrap_or((&text[content.len()..], ""));
        if !content.trim_ascii().is_empty() {
            lines.push(Line { number, text: content, comment: None });
        } else if !comment.is_empty() {
            lines.push(Line { number, text: "", comment: Some(comment) });
        }
        (number, text) = (number + 1 + content.matches('\n').count(), rest);
    }
    Ok(lines)
}

/// Where the first line's comment or end is, or else the cell whose quote stays open.
fn content_len(text: &str) -> Result<usize, &str> {
    let (bytes, mut at) = (text.as_bytes(), 0);
    while let Some(&byte) = bytes.get(at) {
        let previous = at.checked_sub(1).map_or(b' ', |before| bytes[before]);
        let after_space = previous.is_ascii_whitespace();
        match byte {
            b'\n' => break,
            b'#' if (after_space || previous.is_ascii_digit() || previous == b']')
                && !SPREADSHEET_ERRORS.iter().any(|error| text[at..].starts_with(error))
                && !numbers_a_label(&text[..at], &text[at + 1..]) =>
            {
                break;
            }
            // MATLAB's comments. In `5 %` the mark is a unit, which must not vanish.
            b'%' if bytes[..at].trim_ascii_end().last().is_none_or(|last| b"];[".contains(last))
                && !is_numbered_result(&text[at..]) =>
            {
                break;
            }
            b'/' if (after_space || b",;{".contains(&previous)) && text[at..].starts_with("//") => break,
            b'/' if text[..at].trim_ascii().is_empty() && is_whole_block_comment(&text[at..]) => break,
            b'"' if after_space || b",;\"".contains(&previous) => {
                at += 1 + text[at + 1..].find('"').ok_or(&text[at..])?
            }
            _ => {}
        }
        at += 1;
    }
    Ok(at)
}

/// Whether a `#` between these is that of `probe #1,5`, and so in a cell.
fn numbers_a_label(before: &str, after: &str) -> bool {
    const SEPARATORS: [char; 3] = [',', ';', '\t'];
    let (cell_start, rest) =
        (before.rsplit(SEPARATORS).next().unwrap_or_default(), after.lines().next().unwrap_or_default());
    is_name(cell_start.trim_ascii())
        && !before.contains('=')
        && after.starts_with(|c: char| c.is_ascii_digit())
        && rest.contains(SEPARATORS)
}

/// Whether it starts as PARI's `%1 = [` does.
fn is_numbered_result(text: &str) -> bool {
    let rest = text[1..].trim_start_matches(|c: char| c.is_ascii_digit());
    rest.len() + 1 < text.len() && rest.starts_with(" = [")
}

fn is_whole_block_comment(text: &str) -> bool {
    let line = text.lines().next().unwrap_or_default().trim_ascii_end();
    line.starts_with("/*") && line[2..].find("*/") == line.len().checked_sub(4)
}
