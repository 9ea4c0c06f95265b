//! Letting other Python threads run, and keeping ours out of forked processes.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pyo3::sync::MutexExt;

use crate::errors::exception;

/// Work on fewer elements is over before another thread could use the interpreter.
const LONG: usize = 2048;

static IS_FORK: AtomicBool = AtomicBool::new(false);

/// Called in the child of a fork. That has the parent's pool but not its threads, and would wait for them for ever.
#[pyfunction]
pub fn note_fork() {
    IS_FORK.store(true, Relaxed);
}

/// The argument of `with_threads`.
pub fn thread_limit() -> usize {
    IS_FORK.load(Relaxed).into()
}

/// Runs `work` on `elements` of type `T`, without the GIL unless it is surely short.
pub fn run<T, R: Send>(py: Python, elements: usize, work: impl FnOnce() -> convolve::Result<R> + Send) -> PyResult<R> {
    let is_short = elements < LONG && !std::mem::needs_drop::<T>();
    if is_short { work() } else { py.detach(work) }.map_err(exception)
}

/// Threads that share an object take turns, and wait without the GIL.
pub fn lock<'a, T>(py: Python, mutex: &'a Mutex<T>) -> MutexGuard<'a, T> {
    mutex.lock_py_attached(py).unwrap_or_else(PoisonError::into_inner)
}
