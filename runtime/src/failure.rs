//! Run-time errors. Reporting one needs no memory from the heap.

use wyec_abi::{FAILURE_STATUS, Site};

use crate::platform::process::{self, Signal};
use crate::thread::{self, THREADED};
use crate::{backtrace, console, copies};

/// Ends the program with a message that comes in parts.
pub fn fail(message: &[&[u8]], site: Option<Site>) -> ! {
    if THREADED && let Some(hook) = thread::current().on_failure.get() {
        hook(message, site);
    }
    fail_now(message, site)
}

/// The same, for a thread that may have no state yet.
pub fn fail_now(message: &[&[u8]], site: Option<Site>) -> ! {
    report(message);
    if let Some(site) = site {
        console::report(&[b"  at "]);
        console::report_site(site);
        console::report(&[b"\n"]);
    }
    backtrace::report(site.is_some());
    copies::report();
    process::exit(FAILURE_STATUS)
}

/// Ends the process for a fault of ours, not of the program, so that a debugger stops there.
pub fn abort(message: &str) -> ! {
    report(&[message.as_bytes()]);
    process::die_by(Signal::Abort)
}

fn report(message: &[&[u8]]) {
    // There is a worse thing to report than a failed write.
    let _ = console::flush();
    console::report(&[b"error: "]);
    console::report(message);
    console::report(&[b"\n"]);
}

pub fn out_of_memory() -> ! {
    fail(&[b"out of memory"], None)
}

pub fn overflow(site: Site) -> ! {
    fail(&[b"integer overflow"], Some(site))
}

pub fn division_by_zero(site: Site) -> ! {
    fail(&[b"division by zero"], Some(site))
}

pub fn not_a_number(site: Site) -> ! {
    fail(&[b"not a number"], Some(site))
}

pub fn out_of_bounds(index: i64, length: i64, site: Site) -> ! {
    fail(
        &[
            b"index out of bounds: the index is ",
            itoa::Buffer::new().format(index).as_bytes(),
            b" and the length is ",
            itoa::Buffer::new().format(length).as_bytes(),
        ],
        Some(site),
    )
}
