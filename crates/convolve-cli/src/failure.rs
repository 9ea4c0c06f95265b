//! Why the command stops.

use std::fmt::Display;

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug, PartialEq)]
pub enum Failure {
    /// The input, the output or the machine is at fault.
    Data(String),
    /// The arguments are.
    Usage(String),
    /// Whoever was reading has seen enough.
    ClosedPipe,
}

impl Failure {
    pub fn in_file(name: &str, problem: impl Display) -> Self {
        Self::Data(format!("{name}: {problem}"))
    }
}

impl From<convolve::Error> for Failure {
    fn from(error: convolve::Error) -> Self {
        Self::Data(error.to_string())
    }
}

/// What is wrong with a line of a file, and what to do about it.
#[derive(Debug, PartialEq)]
pub struct Flaw {
    pub line: usize,
    pub problem: String,
}

impl Flaw {
    pub fn new(line: usize, problem: impl Display) -> Self {
        Self { line, problem: problem.to_string() }
    }

    /// For the line that holds byte `offset` of `text`.
    pub fn at(text: &[u8], offset: usize, problem: impl Display) -> Self {
        Self::new(1 + text[..offset].iter().filter(|&&byte| byte == b'\n').count(), problem)
    }

    pub fn in_file(self, name: &str) -> Failure {
        Failure::in_file(name, format_args!("line {}: {}", self.line, self.problem))
    }
}

/// Text from a file, fit to be shown: in quotes, short, and with no control characters.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 48;
    let visible = |c: char| if c.is_control() { c.escape_default().collect() } else { String::from(c) };
    let shown: String = text.chars().take(SHOWN).map(visible).collect();
    format!("`{shown}{}`", if text.chars().nth(SHOWN).is_some() { "…" } else { "" })
}
