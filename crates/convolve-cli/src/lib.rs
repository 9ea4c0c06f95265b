//! The parts of the `convolve` command.
//!
//! They are a library only so that they can be fuzzed, and may change in any
//! release. Programs should use the `convolve` crate.
#![doc(hidden)]
#![allow(missing_docs)]

mod args;
mod audio;
pub mod commands;
pub mod failure;
mod hints;
pub mod input;
mod limits;
pub mod modulus;
mod output;
mod progress;
mod radix;
mod remarks;
pub mod values;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use clap::error::ErrorKind;

use self::args::Arguments;
use self::failure::{Failure, Result};

pub fn main() -> ExitCode {
    let result = match Arguments::try_parse() {
        Ok(arguments) => run(&arguments),
        Err(error) => {
            let is_missing = matches!(error.kind(), ErrorKind::MissingRequiredArgument | ErrorKind::ArgumentConflict);
            match hints::about_arguments(std::env::args_os().skip(1).collect()).filter(|_| is_missing) {
                Some(hint) => Err(Failure::Usage(hint)),
                None => error.exit(),
            }
        }
    };
    let (message, code) = match result {
        Ok(()) | Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Failure::Data(message)) => (message, 1),
        Err(Failure::Usage(message)) => (message, 2),
    };
    // There is nowhere left to report a failure of this.
    let _ = writeln!(std::io::stderr(), "convolve: {message}");
    ExitCode::from(code)
}

fn run(arguments: &Arguments) -> Result<()> {
    if let Some(name) = std::env::var_os("CONVOLVE_SIMD").filter(|name| !name.is_empty()) {
        let level = name.to_string_lossy().parse::<convolve::SimdLevel>();
        level.map_err(|error| Failure::Usage(format!("CONVOLVE_SIMD: {error}")))?;
    }
    let threads = arguments.threads.map_or(0, usize::from);
    let builder = || rayon::ThreadPoolBuilder::new();
    // Under a tight memory limit there may be no room for other threads' stacks.
    let pool =
        builder().num_threads(threads).build().or_else(|_| builder().num_threads(1).use_current_thread().build());
    let pool = pool.map_err(|error| Failure::Data(format!("could not start: {error}")))?;
    pool.install(|| commands::run(arguments, &progress::Progress::start()))
}
