use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_convolve");

/// A folder of files to run the command in.
pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub out: String,
    pub error: String,
}

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| std::fs::write(folder.path(name), bytes).unwrap());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn run(&self, arguments: &str, input: &[u8]) -> Outcome {
        self.finish(Command::new(BINARY).args(arguments.split_whitespace()), input)
    }

    pub fn finish(&self, command: &mut Command, input: &[u8]) -> Outcome {
        command.current_dir(self.0.path()).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        // A command that refuses its arguments does not read.
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let [out, error] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome { code: output.status.code(), out, error }
    }
}

/// Runs with the files `a` and `b`.
pub fn run_on(a: impl AsRef<[u8]>, b: &str, options: &str) -> Outcome {
    Folder::with(&[("a", a.as_ref()), ("b", b.as_bytes())]).run(&format!("a b {options}"), b"")
}

pub fn piped(arguments: &str, input: &str) -> Outcome {
    Folder::with(&[]).run(arguments, input.as_bytes())
}

impl Outcome {
    /// Succeeded quietly with these lines, given with `|` between them.
    #[track_caller]
    pub fn gives(&self, lines: &str) {
        let expected = if lines.is_empty() { String::new() } else { lines.replace('|', "\n") + "\n" };
        assert_eq!((self.code, &*self.out, &*self.error), (Some(0), &*expected, ""));
    }

    /// Succeeded with these lines, and one line on standard error that has all these parts.
    #[track_caller]
    pub fn gives_and_says(&self, lines: &str, parts: &[&str]) {
        assert_eq!(
            (self.code, self.out.trim_end(), self.error.lines().count()),
            (Some(0), &*lines.replace('|', "\n"), 1),
            "{self:?}"
        );
        assert!(parts.iter().all(|part| self.error.contains(part)), "{parts:?} in {:?}", self.error);
    }

    /// Failed with this exit code, no output, and a message that has all these parts.
    #[track_caller]
    pub fn fails(&self, code: i32, parts: &[&str]) {
        assert_eq!((self.code, &*self.out), (Some(code), ""), "{self:?}");
        assert!(parts.iter().all(|part| self.error.contains(part)), "{parts:?} in {:?}", self.error);
    }
}
