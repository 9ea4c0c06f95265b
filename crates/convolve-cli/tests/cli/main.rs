//! The `convolve` command, run as a user runs it.

mod audio;
mod commands;
mod doubts;
mod files;
mod npy;
mod support;
#[cfg(target_os = "linux")]
mod unix;
