//! Sees that a signal or an early exit leaves no temporary file, and no file half copied.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Once;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr};

/// Null, or a C string that is never freed.
static TEMPORARY: AtomicPtr<c_char> = AtomicPtr::new(std::ptr::null_mut());
static IS_DEFERRING: AtomicBool = AtomicBool::new(false);
/// The signal that has come, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);

extern "C" fn remove_temporary() {
    let path = TEMPORARY.load(SeqCst);
    if !path.is_null() {
        // SAFETY: it is a C string, and a signal handler may call `unlink`.
        unsafe { libc::unlink(path) };
    }
}

extern "C" fn handle(signal: c_int) {
    PENDING.store(signal, SeqCst);
    if !IS_DEFERRING.load(SeqCst) {
        remove_temporary();
        // SAFETY: a signal handler may call both, and they end the process as the signal would have.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}

/// The signals that end a process, but for those that its own faults raise.
fn fatal_signals() -> impl Iterator<Item = c_int> {
    use libc::{SIGALRM, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU};
    let portable = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGPROF, SIGXCPU];
    let signals = portable.into_iter().chain([libc::SIGABRT, libc::SIGSYS, libc::SIGTRAP]);
    #[cfg(target_os = "linux")]
    let signals = signals.chain([libc::SIGIO, libc::SIGPWR]).chain(libc::SIGRTMIN()..=libc::SIGRTMAX());
    signals
}

fn install() {
    static ONCE: Once = Once::new();
    // SAFETY: the handlers touch only atomics, and call only what a handler may.
    ONCE.call_once(|| unsafe {
        libc::atexit(remove_temporary);
        for signal in fatal_signals() {
            if libc::signal(signal, handle as extern "C" fn(c_int) as libc::sighandler_t) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    });
}

/// Has this file removed if it is still there when the process ends.
pub fn remove_on_exit(path: &Path) {
    if let Ok(path) = CString::new(path.as_os_str().as_bytes()) {
        TEMPORARY.store(path.into_raw(), SeqCst);
        install();
    }
}

/// Holds signals back until it is dropped.
pub struct Deferral(());

pub fn defer() -> Deferral {
    install();
    IS_DEFERRING.store(true, SeqCst);
    Deferral(())
}

impl Drop for Deferral {
    fn drop(&mut self) {
        IS_DEFERRING.store(false, SeqCst);
        if let signal @ 1.. = PENDING.load(SeqCst) {
            handle(signal);
        }
    }
}
