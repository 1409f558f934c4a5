//! The clocks, and the end of the process.

use crate::{checking, counting, output, program, system};

/// The nanoseconds on one of Linux's clocks.
#[unsafe(no_mangle)]
pub extern "C" fn wyec_clock(clock: usize) -> i64 {
    let [seconds, nanoseconds] = system::clock(clock);
    seconds
        .wrapping_mul(1_000_000_000)
        .wrapping_add(nanoseconds)
}

#[unsafe(no_mangle)]
pub extern "C" fn wyec_exit(status: i64) -> ! {
    finish(status as i32, true)
}

/// `is_early` unless the program has run to its end.
pub(crate) fn finish(status: i32, is_early: bool) -> ! {
    output::flush();
    if program::wyec_checks_heap {
        checking::report(is_early);
    }
    if let Some(report) = counting::REPORT.get() {
        report(is_early);
    }
    system::exit(status)
}
