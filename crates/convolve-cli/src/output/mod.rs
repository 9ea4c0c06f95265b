//! Where results go.

mod file;
#[cfg(unix)]
mod interrupts;
mod npy;
mod text;
mod wav;

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::Path;

use crate::failure::{Failure, Result};
use crate::remarks::Remarks;
use crate::values::Array;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum OutputFormat {
    /// A value a line, or rows with spaces
    Text,
    /// The same with commas
    Csv,
    /// NumPy's binary format
    Npy,
    /// Audio in 32-bit floats, a column for each channel
    Wav,
}

pub struct Output<'a> {
    /// `None` for standard output.
    pub path: Option<&'a Path>,
    pub format: Option<OutputFormat>,
    /// The sample rate, if one is known.
    pub rate: Option<u32>,
    pub remarks: Remarks<'a>,
}

impl Output<'_> {
    fn name(&self) -> String {
        self.path.map_or("standard output".into(), |path| path.display().to_string())
    }

    fn is_named(&self, ending: &str) -> bool {
        self.path.and_then(Path::extension).is_some_and(|extension| extension.eq_ignore_ascii_case(ending))
    }

    /// The format that was asked for, or that the name implies.
    fn format(&self, array: &Array) -> OutputFormat {
        let hint = match self.format {
            Some(format) => return format,
            None if self.is_named("npy") => return OutputFormat::Npy,
            None if self.is_named("wav") && self.rate.is_some() => return OutputFormat::Wav,
            None if self.is_named("wav") => "written as text; for audio, give the sample rate with --rate",
            None if self.is_named("csv") && array.shape.get(1).is_some_and(|&columns| columns > 1) => {
                "written with spaces between the values; for commas, use --format csv"
            }
            None => return OutputFormat::Text,
        };
        self.remarks.say(&self.name(), hint);
        OutputFormat::Text
    }

    /// In text, a sequence has a line for each value unless it is `on_one_line`.
    pub fn array(&self, array: &Array, on_one_line: bool) -> Result<()> {
        let as_text =
            |in_row| self.write(|writer| text::write(writer, array, if on_one_line { in_row } else { b'\n' }, in_row));
        match self.format(array) {
            OutputFormat::Text => as_text(b' '),
            OutputFormat::Csv if array.shape.len() > 2 => {
                Err(Failure::in_file(&self.name(), "CSV holds two axes at most; use --format npy"))
            }
            OutputFormat::Csv => as_text(b','),
            OutputFormat::Npy => self.write(|writer| npy::write(writer, array)),
            OutputFormat::Wav => {
                let rate =
                    self.rate.ok_or_else(|| Failure::Usage("--format wav needs a WAV input, or --rate".into()))?;
                let (bytes, peak) =
                    wav::encode(array, rate).map_err(|problem| Failure::in_file(&self.name(), problem))?;
                self.write(|writer| writer.write_all(&bytes))?;
                if peak > 1.0 {
                    let remark = format_args!(
                        "the peak is {peak} times full scale; the file keeps it, but a player will clip it unless the kernel is scaled down"
                    );
                    self.remarks.say(&self.name(), remark);
                }
                Ok(())
            }
        }
    }

    /// For a command whose result is always lines of text.
    pub fn lines(&self, text: &[u8]) -> Result<()> {
        if matches!(self.format, Some(OutputFormat::Npy | OutputFormat::Wav)) {
            return Err(Failure::Usage("this command writes text, and takes no other --format".into()));
        }
        self.write(|writer| writer.write_all(text))
    }

    fn write(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let write_to = |sink: &mut dyn Write| {
            let mut writer = BufWriter::with_capacity(1 << 16, sink);
            contents(&mut writer).and_then(|()| writer.flush())
        };
        self.remarks.progress.stage("writing");
        let (name, result) = match self.path.filter(|&path| path != Path::new("-")) {
            Some(path) => (path.display().to_string(), file::write(path, write_to)),
            None => {
                if io::stdout().is_terminal() {
                    self.remarks.progress.pause();
                }
                ("standard output".into(), write_to(&mut io::stdout().lock()))
            }
        };
        result.map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::in_file(&name, error),
        })
    }
}
