//! The pieces of a bracketed list.

use super::lines::Line;
use super::number::is_number;

#[derive(Clone, Copy, PartialEq)]
pub enum Token<'a> {
    Open(char),
    Close(char),
    Comma,
    Semicolon,
    LineEnd,
    /// NumPy's mark for values that it left out.
    Ellipsis,
    Word(&'a str),
}

pub struct Tokens<'a> {
    /// The line of the last token.
    pub line: Line<'a>,
    /// The rest of that line, until its end has been passed.
    rest: Option<&'a str>,
    /// That line from the last token on.
    last: &'a str,
    later: &'a [Line<'a>],
}

/// The length of the word at the start of `text`.
fn word_len(text: &str) -> usize {
    let ends_word =
        |byte: u8| byte.is_ascii_whitespace() || matches!(byte, b'[' | b']' | b'(' | b')' | b'{' | b'}' | b',' | b';');
    text.bytes().position(ends_word).unwrap_or(text.len())
}

impl<'a> Tokens<'a> {
    pub fn new(first: Line<'a>, later: &'a [Line<'a>]) -> Self {
        Self { line: first, rest: Some(first.text), last: first.text, later }
    }

    /// Text from a little before the last token, to show in a message.
    pub fn nearby(&self) -> &'a str {
        let start = (self.line.text.len().saturating_sub(self.last.len() + 20)..)
            .find(|&at| self.line.text.is_char_boundary(at));
        self.line.text[start.unwrap_or(0)..].trim_ascii()
    }

    /// The number at the start of `text`, and the length of all that spells it.
    fn value(text: &'a str) -> (&'a str, usize) {
        let len = word_len(text);
        let (word, after) = text.split_at(len);
        // `(1+2j)`, and NumPy's `np.float64(1.5)`.
        if (len == 0 || word.starts_with("np."))
            && let Some(inside) = after.strip_prefix('(')
            && let Some(end) = inside.bytes().take(LONGEST_BRACKETED).position(|byte| byte == b')')
        {
            return (&inside[..end], len + end + 2);
        }
        // NumPy pads a complex number to `1. +2.j`, and MATLAB to `1 + 2i`. In MATLAB `1 +2i` is two values.
        if let Some(unsigned) = after.trim_ascii_start().strip_prefix(['+', '-']) {
            let size = unsigned.trim_ascii_start();
            let whole = &text[..text.len() - size.len() + word_len(size)];
            let is_padded = whole.ends_with('j') && word.contains(['.', 'n']);
            if (size.len() < unsigned.len() || is_padded) && is_number(whole) {
                return (whole, whole.len());
            }
        }
        (word, len)
    }
}

const LONGEST_BRACKETED: usize = 100;

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        loop {
            let Some(text) = self.rest.take().map(str::trim_ascii_start) else {
                let (&line, later) = self.later.split_first()?;
                (self.later, self.rest) = (later, Some(line.text));
                if line.comment.is_none() {
                    (self.line, self.last) = (line, line.text);
                }
                continue;
            };
            if let Some((_, after)) = text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
                self.rest = Some(after);
                continue;
            }
            let Some(first) = text.chars().next().filter(|&first| first != '%') else { return Some(Token::LineEnd) };
            self.last = text;
            let (token, len) = match first {
                '(' if Self::value(text).0.ends_with(['j', 'i']) && is_number(Self::value(text).0) => {
                    (Token::Word(Self::value(text).0), Self::value(text).1)
                }
                '[' | '(' | '{' => (Token::Open(first), 1),
                ']' | ')' | '}' => (Token::Close(first), 1),
                ',' => (Token::Comma, 1),
                ';' => (Token::Semicolon, 1),
                // MATLAB continues a line so, but the mark of NumPy can fall there too.
                '.' if text.trim_ascii_end() == "..." && !self.may_be_summary() => continue,
                '.' if text.starts_with("...") => (Token::Ellipsis, 3),
                _ => {
                    let (word, len) = Self::value(text);
                    (Token::Word(word), len)
                }
            };
            self.rest = Some(&text[len..]);
            return Some(token);
        }
    }
}

impl Tokens<'_> {
    /// Whether the `...` that ends this line stands alone, or where NumPy would break a line.
    fn may_be_summary(&self) -> bool {
        let line = self.line.text.trim_ascii();
        line == "..." || (line.len() > 45 && line.split_ascii_whitespace().count() <= 7)
    }
}
