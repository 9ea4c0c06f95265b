//! Doubts that do not stop the command.

use std::fmt::Display;
use std::io::Write;

use crate::failure::Flaw;
use crate::progress::Progress;

/// Writes a line on standard error for each, unless the user has asked for quiet.
#[derive(Clone, Copy)]
pub struct Remarks<'a> {
    pub quiet: bool,
    pub progress: &'a Progress,
}

impl Remarks<'_> {
    pub fn say(self, name: &str, remark: impl Display) {
        if !self.quiet {
            self.progress.pause();
            let _ = writeln!(std::io::stderr(), "convolve: {name}: {remark}");
        }
    }

    pub fn about_lines(self, name: &str, doubts: &[Flaw]) {
        doubts.iter().for_each(|doubt| self.say(name, format_args!("line {}: {}", doubt.line, doubt.problem)));
    }
}
