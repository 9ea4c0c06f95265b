//! The `convolve` command, run as a user runs it.

mod commands;
mod files;
mod npy;
mod support;
#[cfg(target_os = "linux")]
mod unix;
