//! What someone who mistyped a command, or put it after the options, most likely meant.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::CommandFactory;

use crate::args::Arguments;
use crate::failure::quoted;

/// A sentence, if `word` is no file but is like a command.
pub fn about_command(word: &OsStr) -> Option<String> {
    let word = word.to_str().filter(|word| !Path::new(word).exists())?;
    let is_close =
        |name: &str| strsim::damerau_levenshtein(name, word) <= name.len() / 4 || name.eq_ignore_ascii_case(word);
    let name = Arguments::command()
        .get_subcommands()
        .map(|command| command.get_name().to_owned())
        .find(|name| is_close(name))?;
    Some(match name == word {
        true => format!("`{name}` is a command, and goes before the options: convolve {name} [OPTIONS]"),
        false => format!("there is no file or command {}; did you mean `convolve {name}`?", quoted(word)),
    })
}

/// The same for any of the arguments, unless the first is a command already.
pub fn about_arguments(arguments: Vec<OsString>) -> Option<String> {
    let has_command = Arguments::command().find_subcommand(arguments.first()?).is_some();
    arguments.iter().filter(|_| !has_command).find_map(|word| about_command(word))
}
