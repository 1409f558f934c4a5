//! The ways in which wyec fails, and the exit status of each.

use std::io::Write;
use std::panic::PanicHookInfo;
use std::sync::{Mutex, PoisonError};

use wyec_source::printable;

use crate::streams::Stream;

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
    let _ = { Stream::ERROR }.write_all(text.as_bytes());
}

/// For a rejected program, a failed test or an unformatted file.
pub const REJECTED_STATUS: u8 = 1;
pub const CALL_STATUS: u8 = 2;
pub const RUN_TIME_STATUS: u8 = 70;
pub const BUG_STATUS: u8 = 101;

/// In parts, so that it needs no memory.
pub fn bug_report<'a>(pass: Option<&'a str>, problem: &'a str) -> [&'a str; 7] {
    let [before, pass, after] = match pass {
        Some(pass) => [" in the pass `", pass, "`"],
        None => ["", "", ""],
    };
    [
        "error: internal error",
        before,
        pass,
        after,
        ". This is a bug in wyec, not in your program.\n",
        problem,
        "\n",
    ]
}

impl Failure {
    /// A run-time error, and its place.
    pub fn at(message: &str, place: &str) -> Failure {
        Failure::RunTime(format!("{message}\n  at {place}"))
    }

    pub fn panicked(pass: Option<&'static str>) -> Failure {
        Failure::Bug {
            pass,
            problem: PANIC.lock().unwrap_or_else(PoisonError::into_inner).clone(),
        }
    }

    /// Gives the exit status.
    pub fn report(self) -> u8 {
        match self {
            Failure::Rejected => REJECTED_STATUS,
            Failure::Shown(status) => status,
            Failure::Call(message) => {
                say(&format!("error: {}\n", printable(&message)));
                CALL_STATUS
            }
            Failure::RunTime(message) => {
                say(&format!("error: {message}\n"));
                RUN_TIME_STATUS
            }
            Failure::Bug { pass, problem } => {
                say(&bug_report(pass, &problem).concat());
                BUG_STATUS
            }
        }
    }
}
