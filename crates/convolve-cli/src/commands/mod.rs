//! The commands. Each reads and computes everything before it writes anything.

mod compute;
mod dft;
pub mod judge;
pub mod multiply;
mod product;

use std::path::Path;

use clap::CommandFactory;

use crate::args::{Arguments, Command};
use crate::failure::{Failure, Result};
use crate::input::Source;
use crate::output::Output;
use crate::progress::Progress;

pub(crate) fn run(arguments: &Arguments, progress: &Progress) -> Result<()> {
    let output = Output { path: arguments.output.as_deref(), progress };
    let standard_input = || Source::read(Path::new("-"), progress);
    match &arguments.command {
        None => output.array(&product::run(&arguments.product, progress)?, b'\n'),
        Some(Command::Dft(dft)) => output.array(&dft::run(dft, progress)?, b'\n'),
        Some(Command::Judge { modulus, degrees }) => {
            let inputs = judge::parse(&standard_input()?, *modulus, *degrees)?;
            output.array(&compute::convolve(inputs, &compute::Options::default(), progress)?, b' ')
        }
        Some(Command::Multiply) => {
            let source = standard_input()?;
            progress.stage("multiplying");
            let products = multiply::run(&source)?;
            output.write(|writer| writer.write_all(products.as_bytes()))
        }
        Some(Command::Completions { shell }) => {
            // The generator panics if a write fails, so it gets a buffer.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "convolve", &mut script);
            output.write(|writer| writer.write_all(&script))
        }
    }
}

fn unused_column(files: &str) -> Failure {
    Failure::Data(format!(
        "{files}: no table has the column that was asked for; leave the option out, or name a column of a table"
    ))
}
