//! The command line.

use std::ops::Range;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use encoding_rs::Encoding;

use crate::input::{Column, OddRows, Reading, Separator};
use crate::limits;
use crate::modulus::Modulus;
use crate::output::OutputFormat;

const EXAMPLES: &str = "\
Examples:
  convolve a.txt b.txt                       exact if all values are integers
  convolve a.txt b.txt --mod 1e9+7           modulo any number
  convolve data.csv taps.txt --column volts --mode same -o smooth.txt
  convolve image.npy blur.npy --mode valid -o out.npy
  convolve photo.npy blur.npy --axes 0,1 --mode same --boundary reflect -o out.npy
  convolve x.txt y.txt --correlate --window 990:1010
  convolve voice.wav hall.wav -o wet.wav
  echo 1 2 3 | convolve - b.txt --correlate
  convolve judge --mod 998244353 < input.txt
  echo 123456789 -987654321 | convolve multiply
  convolve dft signal.txt

Exit status: 0 on success, 1 for bad data or a failed read or write, 2 for bad usage.
CONVOLVE_SIMD=avx2, neon or portable holds the program to a lower instruction set.";

/// Convolves two sequences or arrays: exactly, modulo any number, or in floating point.
///
/// Files hold one value a line, a row, a table, a Python, NumPy, MATLAB, R or C list,
/// a .npy array, or WAV audio. Index 0 is the constant term. If all values are integers the
/// result is exact; otherwise it is in double precision.
#[derive(Parser)]
#[command(name = "convolve", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub product: Product,
    /// Use at most N threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=limits::THREADS))]
    pub threads: Option<u16>,
    /// Write to FILE, which is left as it was on any failure; a name that ends in .npy selects that format
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// How to write the result [default: npy for a name in .npy, wav for one in .wav, else text]
    #[arg(long = "format", global = true, value_enum, value_name = "FORMAT")]
    pub output_format: Option<OutputFormat>,
    /// The sample rate of a WAV result [default: that of the inputs]
    #[arg(long, global = true, value_name = "HERTZ", value_parser = value_parser!(u32).range(1..))]
    pub rate: Option<u32>,
    /// Do not report skipped titles and other remarks
    #[arg(short, long, global = true)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Read "N M" and then N and M values, and print their product on one line
    Judge {
        /// The input, or - for standard input
        #[arg(default_value = "-")]
        file: PathBuf,
        /// Compute modulo M, which may be 1 to 2^262144
        #[arg(long = "mod", value_name = "M", allow_hyphen_values = true)]
        modulus: Option<Modulus>,
        /// N and M are degrees: N+1 and M+1 values follow
        #[arg(long)]
        degrees: bool,
        /// The first two numbers are N and M and the rest are values, whatever the lines
        #[arg(long)]
        flat: bool,
    },
    /// Multiply two signed decimal integers on each line, or on each two lines
    ///
    /// A lone number on the first line is the count of the pairs that follow.
    Multiply {
        /// The input, or - for standard input
        #[arg(default_value = "-")]
        file: PathBuf,
    },
    /// Print the discrete Fourier transform of a sequence of any length, as numpy.fft has it
    Dft(Dft),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Product {
    /// The first input, or - for standard input
    #[arg(required = true)]
    pub a: Option<PathBuf>,
    /// The second input, or - for standard input
    #[arg(required = true)]
    pub b: Option<PathBuf>,
    /// Compute modulo M, which may be 1 to 2^262144: 998244353, 1e9+7, 2^255-19
    #[arg(long = "mod", value_name = "M", allow_hyphen_values = true)]
    pub modulus: Option<Modulus>,
    /// Which outputs to keep, as in scipy.signal
    #[arg(long, value_enum, default_value_t)]
    pub mode: Mode,
    /// Keep these outputs of the full result, counted from 0, END left out
    #[arg(long, value_name = "START:END", value_parser = window, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["cyclic", "negacyclic"])]
    pub window: Option<Range<usize>>,
    /// Convolve along these axes, counted from 0, and broadcast along the others [default: all]
    #[arg(long, value_name = "AXIS,…", value_delimiter = ',', allow_hyphen_values = true)]
    pub axes: Option<Vec<isize>>,
    /// How A goes on past its ends, as in scipy.ndimage
    #[arg(long, value_enum, default_value_t)]
    pub boundary: Boundary,
    /// Correlate: reverse B, and conjugate it if it is complex
    #[arg(long)]
    pub correlate: bool,
    /// Take the product modulo x^N - 1
    #[arg(long, value_name = "N", value_parser = length())]
    pub cyclic: Option<u64>,
    /// Take the product modulo x^N + 1
    #[arg(long, value_name = "N", value_parser = length(), conflicts_with_all = ["cyclic", "correlate"])]
    pub negacyclic: Option<u64>,
    /// How to compute it
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// Also describe what was read, and the backend, algorithm, primes and SIMD level, on standard error
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    pub format: Format,
    /// As --column, for A alone
    #[arg(long, value_name = "COLUMN", help_heading = "Reading text")]
    pub column_a: Option<Column>,
    /// As --column, for B alone
    #[arg(long, value_name = "COLUMN", help_heading = "Reading text")]
    pub column_b: Option<Column>,
    /// As --skip, for A alone
    #[arg(long, value_name = "N", help_heading = "Reading text")]
    pub skip_a: Option<usize>,
    /// As --skip, for B alone
    #[arg(long, value_name = "N", help_heading = "Reading text")]
    pub skip_b: Option<usize>,
}

#[derive(Args)]
pub struct Dft {
    /// The input, or - for standard input
    pub file: PathBuf,
    /// Go from frequencies back to samples, dividing by the length
    #[arg(long)]
    pub inverse: bool,
    /// Transform modulo the prime P, below 2^64; the length must divide P - 1
    #[arg(long = "mod", value_name = "P", allow_hyphen_values = true)]
    pub modulus: Option<Modulus>,
    /// The samples are real: keep only frequencies 0 to n/2, as rfft and irfft do
    #[arg(long, conflicts_with = "modulus")]
    pub real: bool,
    /// Pad with zeros or cut to N values; with --real --inverse, the number of samples to make
    #[arg(long, value_name = "N", value_parser = length())]
    pub length: Option<u64>,
    #[command(flatten)]
    pub format: Format,
}

/// How to read text files that could be read in more than one way.
#[derive(Args)]
#[command(next_help_heading = "Reading text")]
pub struct Format {
    /// From each table of several columns, take the one with this name, or number from 1
    #[arg(long)]
    pub column: Option<Column>,
    /// Skip the first N lines; of two files, skip those that do not start with numbers, or else A's
    #[arg(long, value_name = "N")]
    pub skip: Option<usize>,
    /// What separates the values of a row [default: detected]
    #[arg(long, value_enum)]
    separator: Option<Separator>,
    /// A comma inside a number is its decimal mark
    #[arg(long)]
    decimal_comma: bool,
    /// Read all values as one sequence, whatever the rows
    #[arg(long)]
    flat: bool,
    /// What to do with lines that may or may not be data, such as a total [default: refuse the file]
    #[arg(long, value_enum, value_name = "CHOICE")]
    odd_rows: Option<OddRows>,
    /// The encoding of files with no byte-order mark [default: UTF-8]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
}

impl Format {
    pub fn reading(&self, column: Option<&Column>, skip: Option<usize>, modulus: Option<Modulus>) -> Reading {
        let Self { separator, decimal_comma, flat, odd_rows, encoding, .. } = *self;
        Reading {
            column: column.or(self.column.as_ref()).cloned(),
            skip: skip.unwrap_or(0),
            separator,
            decimal_comma,
            flat,
            odd_rows,
            encoding,
            modulus,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Mode {
    /// All of them
    #[default]
    Full,
    /// The middle ones, as many as A has values
    Same,
    /// Those for which one input lies wholly inside the other
    Valid,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Boundary {
    /// 0 0 | a b c | 0 0
    #[default]
    Zero,
    /// b a | a b c | c b
    Reflect,
    /// c b | a b c | b a
    Mirror,
    /// a a | a b c | c c
    Nearest,
    /// b c | a b c | a b
    Wrap,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Method {
    /// The faster of the next two, with each output accurate beside its own terms
    #[default]
    Auto,
    /// Sums of products
    Direct,
    /// Plain fast transforms, in which small outputs drown
    Transform,
    /// Correctly rounded floating point
    Exact,
}

fn length() -> clap::builder::RangedU64ValueParser {
    value_parser!(u64).range(1..=limits::TERMS)
}

fn window(text: &str) -> Result<Range<usize>, &'static str> {
    let ends = text.split_once(':').and_then(|(start, end)| Some(start.trim().parse().ok()?..end.trim().parse().ok()?));
    match ends.ok_or("expected two whole numbers from 0 up, such as 10:20")? {
        window if window.start <= window.end => Ok(window),
        _ => Err("the window ends before it starts"),
    }
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("expected a name such as utf-16le, windows-1251 or shift_jis")
}
