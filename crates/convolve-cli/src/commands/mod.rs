//! The commands. Each reads and computes everything before it writes anything.

mod compute;
mod dft;
pub mod judge;
pub mod multiply;
mod product;

use clap::CommandFactory;

use crate::args::{Arguments, Command};
use crate::audio::Audio;
use crate::failure::{Failure, Result};
use crate::input::Source;
use crate::output::Output;
use crate::progress::Progress;
use crate::remarks::Remarks;

pub(crate) fn run(arguments: &Arguments, progress: &Progress) -> Result<()> {
    let remarks = Remarks { quiet: arguments.quiet, progress };
    let audio = arguments.rate.map(|rate| Audio { rate, speakers: None });
    let output = Output { path: arguments.output.as_deref(), format: arguments.output_format, audio, remarks };
    output.check_name()?;
    match &arguments.command {
        None => {
            let (array, audio) = product::run(&arguments.product, arguments.rate, remarks)?;
            Output { audio, ..output }.array(&array, false)
        }
        Some(Command::Dft(dft)) => output.array(&dft::run(dft, remarks)?, false),
        Some(Command::Judge { file, modulus, degrees, flat }) => {
            let source = Source::read(file, progress)?;
            let inputs = judge::parse(&source, modulus.as_ref(), *degrees, *flat)?;
            output.array(&compute::convolve(inputs, [&source.name; 2], &compute::Options::default(), remarks)?, true)
        }
        Some(Command::Multiply { file }) => {
            let source = Source::read(file, progress)?;
            progress.stage("multiplying");
            output.lines(multiply::run(&source)?.as_bytes())
        }
        Some(Command::Completions { shell }) => {
            // The generator panics if a write fails, so it gets a buffer.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "convolve", &mut script);
            output.lines(&script)
        }
    }
}

fn unused_column(files: &str) -> Failure {
    Failure::Data(format!(
        "{files}: no table has the column that was asked for; leave the option out, or name a column of a table"
    ))
}
