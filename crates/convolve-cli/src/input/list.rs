//! Lists in brackets, as Python, NumPy, MATLAB, R, PARI and C write them.

use super::heading::may_be_heading;
use super::lines::Line;
use super::number::{self, is_number};
use super::tokens::{Token, Tokens};
use super::{Parsed, Reading, doubts, odd_rows};
use crate::failure::{Flaw, quoted};
use crate::limits;
use crate::values::{Array, Values};

/// The index of the line on which a list starts, if the file is one.
pub fn find(lines: &[Line]) -> Option<usize> {
    let is_heading =
        |line: &Line| line.text.trim_ascii().is_empty() || may_be_heading(line.text) && opening(line.text).is_none();
    let start = lines.iter().position(|line| !is_heading(line))?;
    opening(lines[start].text).map(|_| start)
}

/// What is left from a list's first bracket on, after any `name =`, and whether `array(` stood before it.
fn opening(text: &str) -> Option<(&str, bool)> {
    let is_name = |text: &str| text.chars().all(|c| c.is_alphanumeric() || "_. >".contains(c));
    let is_declaration = |text: &str| text.chars().all(|c| c.is_alphanumeric() || "_. >%[]<:,*&;".contains(c));
    // A line may hold a whole file, and one character is much faster to look for than two.
    let assignment = text.contains('<').then(|| text.split_once("<-")).flatten().or_else(|| text.split_once('='));
    let text = assignment.filter(|(name, _)| is_declaration(name)).map_or(text, |(_, value)| value).trim_ascii();
    let is_function = |name: &str| ["array", "tensor", "matrix"].iter().any(|end| name.ends_with(end));
    let call = text.split_once('(').filter(|(name, _)| is_name(name) && is_function(name));
    // R's brackets are both those of the call and of the list.
    let text = text.strip_prefix('c').filter(|rest| rest.starts_with('(')).unwrap_or(text);
    let list = call.map_or(text, |(_, arguments)| arguments.trim_ascii_start());
    let inside = list.strip_prefix(['[', '(', '{'])?;
    // `(1+2j)` is a value, and `[volts]` is a header.
    let is_value = list.find(')').is_some_and(|end| is_number(&list[..=end]));
    let first_word = inside.trim_ascii_start().split([' ', ',', ';', ']', ')', '}', '(']).next().unwrap_or_default();
    let is_header = first_word.starts_with(char::is_alphabetic)
        && !is_number(first_word)
        && !first_word.contains('.')
        && !inside.contains(|c: char| c.is_ascii_digit());
    (!is_value && !is_header).then_some((list, call.is_some()))
}

pub fn parse(lines: &[Line], start: usize, reading: &Reading) -> Result<Parsed, Flaw> {
    let (text, is_call) = opening(lines[start].text).unwrap_or_default();
    let tokens = Tokens::new(Line { text, ..lines[start] }, &lines[start + 1..]);
    let mut parser = Parser { tokens, values: Values::new(reading.modulus.as_ref()), flat: reading.flat };
    let Some(Token::Open(bracket)) = parser.tokens.next() else { unreachable!("`find` saw a bracket") };
    let (shape, as_written) = parser.list(bracket, 1)?;
    parser.finish(is_call)?;
    let array = match as_written {
        _ if reading.flat => Array::sequence(parser.values),
        Some(rows) => Array::from_rows(parser.values, rows),
        None => Array { values: parser.values, shape, as_written: None },
    };
    odd_rows::refuse_unless_kept(declared_len(&lines[start], &array), reading)?;
    let doubts = doubts::skipped(lines[..start].iter().filter(|line| line.has_content())).into_iter().collect();
    Ok(Parsed { doubts, ..Parsed::new(array, "a list") })
}

/// C fills an array with zeros up to the length in `h[8] = {`.
fn declared_len(line: &Line, array: &Array) -> Option<Flaw> {
    let (name, _) = line.text.split_once('=').filter(|(_, value)| value.trim_ascii_start().starts_with('{'))?;
    let len: usize = name.split_once('[')?.1.trim_ascii_end().strip_suffix(']')?.parse().ok()?;
    let count = array.values.count();
    (len != count)
        .then(|| line.flaw(format_args!("{len} values are declared, but {count} are written; make them agree")))
}

/// A number without the letters by which C and R give its type.
fn without_suffix(word: &str) -> &str {
    if word.ends_with(|c: char| c.is_ascii_digit()) {
        return word;
    }
    let is_float = word.contains(['.', 'e', 'E']) && !word.contains(['x', 'X']);
    let bare = word.trim_end_matches(|c| "uUlL".contains(c) || is_float && "fF".contains(c));
    if bare.ends_with(|c: char| c.is_ascii_hexdigit() || c == '.') && is_number(bare) { bare } else { word }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    values: Values,
    flat: bool,
}

/// The values of one line or MATLAB row.
struct Row<'a> {
    line: Line<'a>,
    len: usize,
    ends_in_semicolon: bool,
}

impl<'a> Parser<'a> {
    fn flaw(&self, problem: &str) -> Flaw {
        self.tokens.line.flaw(format_args!("{}: {problem}", quoted(self.tokens.nearby())))
    }

    /// Reads up to the closing bracket. Returns the shape, and for plain values, the number of rows.
    fn list(&mut self, bracket: char, depth: usize) -> Result<(Vec<usize>, Option<usize>), Flaw> {
        if depth > limits::AXES {
            return Err(self.flaw(&format!("lists are nested deeper than the limit of {}", limits::AXES)));
        }
        let (mut inner, mut lists) = (None, 0);
        let (mut rows, mut len, mut previous) = (Vec::new(), 0, Token::Open(bracket));
        loop {
            let token =
                self.tokens.next().ok_or_else(|| self.flaw("the list is never closed; the file may be cut short"))?;
            let ends_row = match token {
                Token::Word(word) => {
                    number::push(&mut self.values, without_suffix(word))
                        .map_err(|problem| self.tokens.line.flaw(problem))?;
                    len += 1;
                    false
                }
                Token::Open(inner_bracket) => {
                    let shape = self.list(inner_bracket, depth + 1)?.0;
                    if *inner.get_or_insert_with(|| shape.clone()) != shape && !self.flat {
                        return Err(self.flaw("this list differs in length from the first; complete it, or use --flat"));
                    }
                    lists += 1;
                    false
                }
                Token::Comma
                    if matches!(previous, Token::Comma | Token::Semicolon) || len + lists + rows.len() == 0 =>
                {
                    return Err(self.flaw("a value is missing before a comma; fill it in, with 0 if that is meant"));
                }
                Token::Semicolon if previous == Token::Semicolon || len + lists + rows.len() == 0 => {
                    return Err(self.flaw("a value is missing before a semicolon; fill it in, with 0 if that is meant"));
                }
                Token::Close(close) if !["[]", "()", "{}"].contains(&format!("{bracket}{close}").as_str()) => {
                    return Err(self.flaw(&format!("`{close}` does not match `{bracket}`")));
                }
                Token::Ellipsis => {
                    return Err(
                        self.flaw("`...` stands for values that were not printed; save the array with numpy.save")
                    );
                }
                Token::Comma => false,
                Token::LineEnd => previous != Token::Comma,
                Token::Semicolon | Token::Close(_) => true,
            };
            if ends_row && len > 0 {
                rows.push(Row {
                    line: self.tokens.line,
                    len: std::mem::take(&mut len),
                    ends_in_semicolon: token == Token::Semicolon,
                });
            }
            match token {
                Token::Close(_) => break,
                Token::LineEnd => {}
                Token::Open(_) => previous = Token::Close(bracket),
                _ => previous = token,
            }
        }
        match inner {
            Some(_) if !rows.is_empty() && !self.flat => {
                Err(self.flaw("the list has both values and lists in it; use --flat to read one sequence"))
            }
            Some(inner) => Ok(([vec![lists], inner].concat(), None)),
            None => self.shape_of_rows(&rows, depth),
        }
    }

    /// A line end starts a new row in MATLAB, but NumPy also breaks one row when it fills the line.
    fn shape_of_rows(&self, rows: &[Row], depth: usize) -> Result<(Vec<usize>, Option<usize>), Flaw> {
        let total = rows.iter().map(|row| row.len).sum();
        let is_full = |row: &Row| {
            let text = row.line.text.trim_ascii_end();
            text.len() <= NUMPY_LINE_WIDTH && text.len() + text.len().div_ceil(row.len) + 2 >= NUMPY_LINE_WIDTH
        };
        let is_wrapped = rows
            .split_last()
            .is_none_or(|(_, full)| full.iter().all(|row| !row.ends_in_semicolon && (depth > 1 || is_full(row))));
        if is_wrapped || self.flat {
            return Ok((vec![total], Some(1)));
        }
        match rows.iter().find(|row| row.len != rows[0].len) {
            Some(row) => Err(row.line.flaw(format_args!(
                "{} has a row of {} values where the first has {}; complete it, or use --flat to read one sequence",
                quoted(row.line.text.trim_ascii()),
                row.len,
                rows[0].len
            ))),
            None => Ok((vec![rows.len(), rows[0].len], Some(rows.len()))),
        }
    }

    /// After the list there may be `, dtype=…)` if it is in a call, and a semicolon.
    fn finish(&mut self, is_call: bool) -> Result<(), Flaw> {
        let mut open = usize::from(is_call);
        let mut in_keywords = false;
        while let Some(token) = self.tokens.next() {
            match token {
                Token::Word(word) if open > 0 && (in_keywords || word.starts_with("dtype")) => in_keywords = true,
                Token::Open(_) if in_keywords && open > 0 => open += 1,
                Token::Close(_) if open > 0 => open -= 1,
                Token::Comma if open > 0 => {}
                Token::LineEnd | Token::Semicolon => {}
                _ => return Err(self.flaw("something follows the list; put a file's values in one list")),
            }
        }
        if open > 0 { Err(self.flaw("the call is never closed; the file may be cut short")) } else { Ok(()) }
    }
}

const NUMPY_LINE_WIDTH: usize = 75;
