//! The ways in which wyec fails, and the exit status of each.

use std::io::Write;
use std::panic::PanicHookInfo;

use std::sync::{Mutex, PoisonError};

use wyec_source::printable;

pub enum Failure {
    /// The program has errors, which have been shown.
    Rejected,
    /// All has been said, and this is the status.
    Shown(u8),
    /// A wrong call, a missing tool, or a file that cannot be read or written.
    Call(String),
    /// An interpreted or traced program has not come to a value.
    RunTime(String),
    Bug {
        pass: Option<&'static str>,
        problem: String,
    },
}

static PANIC: Mutex<String> = Mutex::new(String::new());

/// Keeps a panic's message for [`Failure::panicked`], in place of printing it.
pub fn record_panic(panic: &PanicHookInfo<'_>) {
    *PANIC.lock().unwrap_or_else(PoisonError::into_inner) = panic.to_string();
}

/// Writes to standard error, which may be closed.
pub fn say(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}

impl Failure {
    pub fn panicked(pass: Option<&'static str>) -> Failure {
        Failure::Bug { pass, problem: PANIC.lock().unwrap_or_else(PoisonError::into_inner).clone() }
    }

    /// Gives the exit status.
    pub fn report(self) -> u8 {
        match self {
            Failure::Rejected => 1,
            Failure::Shown(status) => status,
            Failure::Call(message) => {
                say(&format!("error: {}\n", printable(&message)));
                2
            }
            Failure::RunTime(message) => {
                say(&format!("error: {message}\n"));
                70
            }
            Failure::Bug { pass, problem } => {
                let place = pass.map_or(String::new(), |pass| format!(" in the pass `{pass}`"));
                say(&format!("error: internal error{place}. This is a bug in wyec, not in your program.\n{problem}\n"));
                101
            }
        }
    }
}
