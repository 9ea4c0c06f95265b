//! Where results go.

mod file;
#[cfg(unix)]
mod interrupts;
mod npy;
mod text;
mod wav;

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::Path;

use crate::audio::Audio;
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

/// Endings that promise a binary format which is not written.
const FOREIGN_ENDINGS: &str = "aac aif aifc aiff au bmp caf flac gif gz h5 hdf5 jpeg jpg m4a mp3 mp4 npz oga ogg opus \
    parquet png tif tiff w64 webm wma wv xls xlsx zip";

pub struct Output<'a> {
    /// `None` for standard output.
    pub path: Option<&'a Path>,
    pub format: Option<OutputFormat>,
    /// `None` if no sample rate is known.
    pub audio: Option<Audio>,
    pub remarks: Remarks<'a>,
}

impl Output<'_> {
    fn name(&self) -> String {
        self.path.map_or("standard output".into(), |path| path.display().to_string())
    }

    fn is_named(&self, ending: &str) -> bool {
        self.path.and_then(Path::extension).is_some_and(|extension| extension.eq_ignore_ascii_case(ending))
    }

    /// Refuses a name that promises another format, before any work is done.
    pub fn check_name(&self) -> Result<()> {
        match FOREIGN_ENDINGS.split(' ').find(|ending| self.format.is_none() && self.is_named(ending)) {
            Some(ending) => Err(Failure::Usage(format!(
                "{}: .{ending} files cannot be written; use a name in .wav, .npy or .txt, or choose a --format",
                self.name()
            ))),
            None => Ok(()),
        }
    }

    /// The format that was asked for, or that the name implies.
    fn format(&self) -> OutputFormat {
        match self.format {
            Some(format) => format,
            None if self.is_named("npy") => OutputFormat::Npy,
            None if self.is_named("wav") => OutputFormat::Wav,
            None => OutputFormat::Text,
        }
    }

    /// In text, a sequence has a line for each value unless it is `on_one_line`.
    pub fn array(&self, array: &Array, on_one_line: bool) -> Result<()> {
        let as_text =
            |in_row| self.write(|writer| text::write(writer, array, if on_one_line { in_row } else { b'\n' }, in_row));
        if self.format.is_none() && self.is_named("csv") && array.shape.get(1).is_some_and(|&columns| columns > 1) {
            self.remarks.say(&self.name(), "written with spaces between the values; for commas, use --format csv");
        }
        match self.format() {
            OutputFormat::Text => as_text(b' '),
            OutputFormat::Csv if array.shape.len() > 2 => {
                Err(Failure::in_file(&self.name(), "CSV holds two axes at most; use --format npy"))
            }
            OutputFormat::Csv => as_text(b','),
            OutputFormat::Npy => self.write(|writer| npy::write(writer, array)),
            OutputFormat::Wav => {
                let no_rate = "WAV needs a sample rate; give a WAV input or --rate, or use --format text";
                let audio = self.audio.ok_or_else(|| Failure::Usage(no_rate.into()))?;
                let (bytes, peak) =
                    wav::encode(array, audio).map_err(|problem| Failure::in_file(&self.name(), problem))?;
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
        if matches!(self.format(), OutputFormat::Npy | OutputFormat::Wav) {
            return Err(Failure::Usage(
                "this command writes text; for a name in .npy or .wav, say --format text".into(),
            ));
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
