//! Run-time errors.

use wyec_abi::{FAILURE_STATUS, Site};

use crate::string::Text;
use crate::system::{self, Signal};
use crate::{output, program};

pub(crate) fn fail(message: &[u8], site: Option<Site>) -> ! {
    output::flush_at_failure();
    output::report(&[b"error: ", message, b"\n"]);
    if let Some(site) = site {
        let (mut line, mut column) = (itoa::Buffer::new(), itoa::Buffer::new());
        let (line, column) = (line.format(site.line()), column.format(site.column()));
        // SAFETY: every site that reaches the runtime is the program's.
        let file = unsafe { program::file_name(site.file()) };
        output::report(&[
            b"  at ",
            file,
            b":",
            line.as_bytes(),
            b":",
            column.as_bytes(),
            b"\n",
        ]);
    }
    system::exit(FAILURE_STATUS)
}

pub fn out_of_memory() -> ! {
    fail(b"out of memory", None)
}

/// Ends the process for a fault of ours, not of the program, so that a debugger stops there.
pub fn abort(message: &str) -> ! {
    output::flush_at_failure();
    output::report(&[b"error: ", message.as_bytes(), b"\n"]);
    system::die_by(Signal::Abort)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_fail(message: Text, site: Site) -> ! {
    fail(message.bytes(), Some(site))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_integer_overflow(site: Site) -> ! {
    fail(b"integer overflow", Some(site))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_division_by_zero(site: Site) -> ! {
    fail(b"division by zero", Some(site))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_not_a_number(site: Site) -> ! {
    fail(b"not a number", Some(site))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_index_out_of_bounds(index: i64, length: i64, site: Site) -> ! {
    let (mut first, mut second) = (itoa::Buffer::new(), itoa::Buffer::new());
    let parts = [
        "index out of bounds: the index is ",
        first.format(index),
        " and the length is ",
        second.format(length),
    ];
    fail(parts.concat().as_bytes(), Some(site))
}
