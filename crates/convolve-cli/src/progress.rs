//! A line on the terminal that says what is taking so long.

use std::io::{IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const QUIET: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(200);
const ERASE: &str = "\r\x1b[K";

enum Event {
    Stage(String),
    /// Erase the line until the next stage, and then reply.
    Pause(Sender<()>),
}

/// Shows nothing unless standard error is a terminal. Dropping it erases the line.
pub struct Progress(Option<(Sender<Event>, JoinHandle<()>)>);

impl Progress {
    pub fn start() -> Self {
        if !std::io::stderr().is_terminal() {
            return Self(None);
        }
        let (sender, events) = channel();
        let show = move || {
            let (mut start, mut stage, mut shown) = (None, None, false);
            loop {
                let event = events.recv_timeout(TICK);
                if std::mem::take(&mut shown) {
                    let _ = write!(std::io::stderr(), "{ERASE}");
                }
                match event {
                    Ok(Event::Stage(name)) => (stage, start) = (Some(name), start.or(Some(Instant::now()))),
                    Ok(Event::Pause(reply)) => stage = reply.send(()).ok().and(None),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => return,
                }
                if let Some((stage, elapsed)) =
                    stage.as_ref().zip(start.map(|start| start.elapsed())).filter(|shown| shown.1 > QUIET)
                {
                    shown = write!(std::io::stderr(), "convolve: {stage} ({} s)", elapsed.as_secs()).is_ok();
                }
            }
        };
        Self(std::thread::Builder::new().spawn(show).ok().map(|thread| (sender, thread)))
    }

    pub fn stage(&self, name: impl Into<String>) {
        if let Some((sender, _)) = &self.0 {
            let _ = sender.send(Event::Stage(name.into()));
        }
    }

    /// Leaves the terminal free for other text.
    pub fn pause(&self) {
        if let Some((sender, _)) = &self.0 {
            let (reply, done) = channel();
            let _ = sender.send(Event::Pause(reply));
            let _ = done.recv();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}
