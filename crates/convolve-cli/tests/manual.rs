//! Runs every `console` block of the manual, and compares what it prints.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

#[test]
fn the_commands_in_the_manual_print_what_it_says() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let binaries = Path::new(env!("CARGO_BIN_EXE_convolve")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for page in ["README.md", "docs/cli.md"] {
        let text = std::fs::read_to_string(root.join(page)).unwrap();
        for block in text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap()) {
            for example in block.split("\n$ ").skip(1) {
                let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
                let script =
                    format!("exec 2>&1; {}", command.replace("cargo run -q --release -p convolve-cli --", "convolve"));
                let output =
                    Command::new("sh").args(["-c", &script]).env("PATH", &path).current_dir(&root).output().unwrap();
                assert_eq!(String::from_utf8_lossy(&output.stdout).trim_end(), expected, "{page}: {command}");
                commands += 1;
            }
        }
    }
    assert!(commands >= 10);
}
