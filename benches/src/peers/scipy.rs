//! SciPy, in a process that waits for its turn.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};

use crate::race::Contender;

const SCRIPT: &str = include_str!("scipy_peer.py");

struct Python(Child);

impl Drop for Python {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.0.wait();
    }
}

/// `None` if there is no `python3` with SciPy. The inputs are square if they have two axes.
pub fn scipy<'a>(a: &[f64], b: &[f64], axes: usize) -> Option<Contender<'a, f64>> {
    let mut command = Command::new("python3");
    command.args(["-c", SCRIPT]).args([a.len(), b.len(), axes].map(|number| number.to_string()));
    let mut python =
        Python(command.env("OPENBLAS_NUM_THREADS", "1").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()?);
    let bytes: Vec<u8> = a.iter().chain(b).flat_map(|x| x.to_ne_bytes()).collect();
    python.0.stdin.as_mut()?.write_all(&bytes).ok()?;

    let (mut replies, mut line) = (BufReader::new(python.0.stdout.take()?), String::new());
    replies.read_line(&mut line).ok()?;
    let mut bytes = vec![0; line.trim().parse().ok()?];
    replies.read_exact(&mut bytes).ok()?;
    let result: Vec<f64> = bytes.as_chunks().0.iter().map(|&x| f64::from_ne_bytes(x)).collect();
    Some(Contender::new("SciPy", move |show| {
        let python = &mut python;
        python.0.stdin.as_mut().unwrap().write_all(b".").unwrap();
        replies.read_exact(&mut [0]).unwrap();
        show(&result);
    }))
}
