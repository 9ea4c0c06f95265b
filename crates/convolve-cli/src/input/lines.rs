//! Cuts text into lines, and each line into content and comment.

use crate::failure::{Flaw, quoted};

/// What spreadsheets write in place of a value. None of them starts a comment.
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// From 1.
    pub number: usize,
    /// With no comment. A quoted cell in it may hold line ends.
    pub text: &'a str,
    /// If the whole line is a comment, what follows its mark.
    pub comment: Option<&'a str>,
}

impl Line<'_> {
    pub fn flaw(&self, problem: impl std::fmt::Display) -> Flaw {
        Flaw::new(self.number, problem)
    }
}

/// Every line that has more than white space.
pub fn split(mut text: &str) -> Result<Vec<Line<'_>>, Flaw> {
    let (mut lines, mut number) = (Vec::new(), 1);
    while !text.is_empty() {
        let content = &text[..content_len(text).map_err(|cell| {
            Flaw::new(number, format!("the quote in {} is never closed; the file may be cut short", quoted(cell)))
        })?];
        let (comment, rest) = text[content.len()..].split_once('\n').unwrap_or((&text[content.len()..], ""));
        if !content.trim_ascii().is_empty() {
            lines.push(Line { number, text: content, comment: None });
        } else if !comment.is_empty() {
            lines.push(Line { number, text: "", comment: Some(&comment[1..]) });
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
                && !SPREADSHEET_ERRORS.iter().any(|error| text[at..].starts_with(error)) =>
            {
                break;
            }
            // MATLAB's comments. In `5 %` the mark is a unit, which must not vanish.
            b'%' if bytes[..at].trim_ascii_end().last().is_none_or(|last| b"];[".contains(last)) => break,
            b'"' if after_space || b",;\"".contains(&previous) => {
                at += 1 + text[at + 1..].find('"').ok_or(&text[at..])?
            }
            _ => {}
        }
        at += 1;
    }
    Ok(at)
}
