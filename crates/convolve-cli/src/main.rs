//! The `convolve` command.

mod process;

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: process::ExitWhenFull = process::ExitWhenFull;

fn main() -> ExitCode {
    process::survive_file_size_limit();
    convolve_cli::main()
}
