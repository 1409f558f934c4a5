//! The signals that would end wyec: some are held back during work that must not be cut short, and
//! a crash is explained.

use std::ffi::c_int;
use std::io;
use std::process::{Child, ExitStatus};
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::Duration;

use wyec_driver::Progress;

use crate::failure::{BUG_STATUS, bug_report};

static ARRIVED: AtomicI32 = AtomicI32::new(0);

extern "C" fn note(signal: c_int) {
    ARRIVED.store(signal, Ordering::Relaxed);
}

/// Gives the result of the work, and the signal that arrived meanwhile, if one did.
pub fn hold<T>(signals: &[c_int], work: impl FnOnce() -> T) -> (T, Option<c_int>) {
    // SAFETY: a handler is either `note`, which only stores to an atomic, or the one that was there
    // before.
    let set = |signal, handler| unsafe { libc::signal(signal, handler) };
    let mut previous = Vec::new();
    for &signal in signals {
        previous.push((signal, set(signal, note as *const () as libc::sighandler_t)));
    }
    let result = work();
    for (signal, handler) in previous {
        set(signal, handler);
    }
    match ARRIVED.swap(0, Ordering::Relaxed) {
        0 => (result, None),
        signal => (result, Some(signal)),
    }
}

pub fn has_arrived() -> bool {
    ARRIVED.load(Ordering::Relaxed) != 0
}

/// A request to stop takes effect after the work.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    use libc::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    let (result, arrived) = hold(&[SIGINT, SIGTERM, SIGHUP, SIGQUIT], work);
    if let Some(signal) = arrived {
        // SAFETY: this has no precondition.
        unsafe { libc::raise(signal) };
    }
    result
}

/// Waits for a child, and passes on to it a signal that is being held.
pub fn wait_for(mut child: Child) -> io::Result<ExitStatus> {
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if has_arrived() {
            // SAFETY: this has no precondition. The child has not been reaped, so the id is its own.
            unsafe { libc::kill(child.id() as libc::pid_t, ARRIVED.load(Ordering::Relaxed)) };
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Makes a write past the limit on a file's size a plain error.
pub fn survive_large_files() {
    // SAFETY: no handler is involved.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// For a crash that is no panic, such as one in LLVM.
pub fn explain_crashes() {
    extern "C" fn explain(_: c_int) {
        let parts = bug_report(
            Progress::latest(),
            "wyec has crashed, or has run out of memory.",
        );
        // SAFETY: a handler may call both functions, and each part is valid for its length.
        unsafe {
            for part in parts {
                libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len());
            }
            libc::_exit(BUG_STATUS.into());
        }
    }
    for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGABRT] {
        // SAFETY: all zeros is a valid action. Each thread of Rust's has a spare stack for the
        // handler.
        unsafe {
            let action = libc::sigaction {
                sa_sigaction: explain as *const () as libc::sighandler_t,
                sa_flags: libc::SA_ONSTACK,
                ..std::mem::zeroed()
            };
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}
