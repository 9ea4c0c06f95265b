//! Reads files as people save or type them.
//!
//! A file is `npy`, `wav`, or text. Text that is just numbers and spaces takes the
//! fast way through `plain`. Any other is decoded, cut into
//! `lines`, and read as a bracketed `list` or as a `table`.
//! A file with `odd_rows` or another `notation` is refused. Skipped titles are among the `doubts`.

mod cells;
mod doubts;
pub mod encoding;
mod foreign;
mod header;
mod heading;
mod lines;
mod list;
mod marks;
mod notation;
mod npy;
pub mod number;
mod odd_rows;
pub mod plain;
mod separator;
mod table;
mod tokens;
mod wav;

use std::convert::Infallible;
use std::fs::File;
use std::io::{IsTerminal, Read};
use std::path::Path;
use std::str::FromStr;

pub use self::odd_rows::OddRows;
pub use self::separator::Separator;
use crate::audio::Audio;
use crate::failure::{Failure, Flaw, Result};
use crate::limits;
use crate::modulus::Modulus;
use crate::progress::Progress;
use crate::values::Array;

#[derive(Clone, Debug)]
pub enum Column {
    /// Counted from 1.
    Number(usize),
    Name(String),
}

impl FromStr for Column {
    type Err = Infallible;

    fn from_str(text: &str) -> std::result::Result<Self, Infallible> {
        Ok(text.parse().map_or_else(|_| Self::Name(text.into()), Self::Number))
    }
}

/// What the user has said about a file.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub column: Option<Column>,
    /// Lines at the start that are not read.
    pub skip: usize,
    pub separator: Option<Separator>,
    pub decimal_comma: bool,
    pub flat: bool,
    pub odd_rows: Option<OddRows>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub modulus: Option<Modulus>,
}

#[derive(Debug)]
pub struct Parsed {
    pub array: Array,
    /// Whether [`Reading::column`] found a column to apply to.
    pub used_column: bool,
    /// How the file was read, for `--explain`.
    pub form: String,
    pub audio: Option<Audio>,
    pub doubts: Vec<Flaw>,
}

impl Parsed {
    fn new(array: Array, form: impl Into<String>) -> Self {
        Self { array, used_column: false, form: form.into(), audio: None, doubts: Vec::new() }
    }
}

pub struct Source {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Source {
    /// The file at `path`, or standard input for `-`.
    pub(crate) fn read(path: &Path, progress: &Progress) -> Result<Self> {
        let is_standard = path == Path::new("-");
        let name = if is_standard { "standard input".into() } else { path.display().to_string() };
        if is_standard && std::io::stdin().is_terminal() {
            progress.pause();
        } else {
            progress.stage(format!("reading {name}"));
        }
        let too_large =
            || Failure::in_file(&name, format_args!("larger than the limit of {} GiB", limits::FILE_BYTES >> 30));
        let size =
            std::fs::metadata(if is_standard { Path::new("/dev/stdin") } else { path }).map_or(0, |file| file.len());
        if size > limits::FILE_BYTES {
            return Err(too_large());
        }
        let mut bytes = transform_core::support::allocate(size as usize + 1)?;
        let mut read_from = |reader: &mut dyn Read| reader.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes);
        let result = if is_standard {
            read_from(&mut std::io::stdin().lock())
        } else {
            File::open(path).and_then(|mut file| read_from(&mut file))
        };
        match result {
            Ok(len) if len as u64 > limits::FILE_BYTES => Err(too_large()),
            Ok(_) => Ok(Self { name, bytes }),
            Err(error) => Err(Failure::in_file(&name, error)),
        }
    }

    /// Whether it is text whose first line is more than numbers.
    pub(crate) fn starts_with_words(&self, declared: Option<&'static encoding_rs::Encoding>) -> bool {
        let is_text = !npy::is_npy(&self.bytes) && !wav::is_wav(&self.bytes);
        let first_line = |text: &str| {
            text.lines().find(|line| !line.trim().is_empty()).is_some_and(|line| !heading::is_all_values(line))
        };
        is_text && encoding::decode(&self.bytes, declared).is_ok_and(|text| first_line(&text))
    }

    pub fn parse(&self, reading: &Reading) -> Result<Parsed> {
        let refuse = |problem| Failure::in_file(&self.name, problem);
        let mut parsed = if npy::is_npy(&self.bytes) {
            Parsed::new(npy::parse(&self.bytes, reading.modulus.as_ref()).map_err(refuse)?, ".npy")
        } else if wav::is_wav(&self.bytes) {
            wav::parse(&self.bytes, reading).map_err(refuse)?
        } else {
            parse_text(&self.bytes, reading).map_err(|mut flaw| {
                if flaw.problem.contains(char::REPLACEMENT_CHARACTER) {
                    flaw.problem += "; � marks bytes that are cut short, or need --encoding";
                }
                flaw.in_file(&self.name)
            })?
        };
        if reading.flat {
            parsed.array = Array::sequence(parsed.array.values);
        }
        Ok(parsed)
    }
}

fn parse_text(bytes: &[u8], reading: &Reading) -> std::result::Result<Parsed, Flaw> {
    if let Some(array) = plain::parse(bytes, reading).filter(|array| array.values.count() > 0) {
        let doubts = doubts::rounded_integer(bytes, &array.values).into_iter().collect();
        return Ok(Parsed { doubts, ..Parsed::new(array, "text, separator space") });
    }
    let text = encoding::decode(bytes, reading.encoding)?;
    let lines = lines::split(&text, reading.skip)?;
    odd_rows::refuse_unless_kept(notation::octave(&lines), reading)?;
    let mut parsed = match list::find(&lines) {
        Some(start) => list::parse(&lines, start, reading)?,
        None => table::parse(&lines, reading)?,
    };
    parsed.doubts.extend(doubts::rounded_integer(text.as_bytes(), &parsed.array.values));
    Ok(parsed)
}
