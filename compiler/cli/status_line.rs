//! Shows on a terminal how far a long build has come, in one line that is wiped at the end.

use std::env::var_os;
use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use wyec_driver::Progress;

use crate::arguments::{General, MessageFormat};
use crate::failure::say;

/// A build that is over by then shows nothing.
const PATIENCE: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(100);
const BAR_WIDTH: usize = 24;

const WIPE: &str = "\r\x1b[K";
/// A line that wrapped could not be wiped.
const STOP_WRAPPING: &str = "\x1b[?7l";
const RESUME_WRAPPING: &str = "\x1b[?7h";

static UNITS: AtomicUsize = AtomicUsize::new(0);
static UNITS_DONE: AtomicUsize = AtomicUsize::new(0);

/// From now on the line counts up to so many units. With 0, it names the pass again.
pub fn expect_units(count: usize) {
    UNITS_DONE.store(0, Relaxed);
    UNITS.store(count, Relaxed);
}

pub fn count_unit() {
    UNITS_DONE.fetch_add(1, Relaxed);
}

/// The work must write nothing to the terminal.
pub fn shown_during<T>(general: &General, work: impl FnOnce() -> T) -> T {
    let is_wanted = io::stderr().is_terminal()
        && !matches!(general.message_format, MessageFormat::Json)
        && var_os("TERM").is_none_or(|terminal| terminal != "dumb");
    if !is_wanted {
        return work();
    }
    thread::scope(|scope| {
        // It is dropped when the work ends, in whatever way.
        let (_working, end) = channel::<()>();
        // With no thread, there is only no line.
        let _ = thread::Builder::new().spawn_scoped(scope, move || show_until(&end));
        work()
    })
}

fn show_until(end: &Receiver<()>) {
    let start = Instant::now();
    let mut wait = PATIENCE;
    let mut is_shown = false;
    while end.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        if is_in_foreground() {
            let line = describe(start.elapsed());
            say(&format!("{WIPE}{STOP_WRAPPING}{line}{RESUME_WRAPPING}"));
            is_shown = true;
        }
        wait = INTERVAL;
    }
    if is_shown && is_in_foreground() {
        say(WIPE);
    }
}

fn describe(elapsed: Duration) -> String {
    let seconds = elapsed.as_secs();
    let units = UNITS.load(Relaxed);
    if units == 0 {
        let pass = Progress::latest().unwrap_or("");
        return format!("Building, {seconds} s: {pass}");
    }
    let done = UNITS_DONE.load(Relaxed).min(units);
    let bar = "=".repeat(BAR_WIDTH * done / units);
    format!("Building, {seconds} s: [{bar:<BAR_WIDTH$}] {done} of {units} units")
}

/// A job in the background must not write over what the user is typing.
fn is_in_foreground() -> bool {
    // SAFETY: neither has a precondition.
    let (foreground, own) = unsafe { (libc::tcgetpgrp(libc::STDERR_FILENO), libc::getpgrp()) };
    // There is none if the terminal does not control this process.
    foreground == own || foreground < 0
}
