//! The clocks, and the end of the process.

use core::cell::Cell;

use super::output;
use crate::global::Global;
use crate::platform::process::{self, Clock};
use crate::{console, copies, heap, tasks};

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// The program has run to its end, and has dropped its globals.
    Complete,
    /// What the callers and the globals hold is still live, and cannot be told from a leak.
    Early,
}

type Report = fn(Ending);

/// Only a program that asks for the report links its code.
static REPORT: Global<Cell<Option<Report>>> = Global(Cell::new(None));

pub fn clock(clock: i64) -> i64 {
    match clock {
        0 => process::nanoseconds(Clock::Real),
        _ => process::nanoseconds(Clock::Monotonic),
    }
}

pub fn exit(status: i64) {
    finish(status as i32, Ending::Early)
}

pub fn finish(status: i32, ending: Ending) -> ! {
    output::flush();
    copies::report();
    tasks::report_span();
    if let Some(report) = REPORT.get() {
        report(ending);
    }
    process::exit(status)
}

pub fn count_heap() {
    // Otherwise LLVM sees that there is only one report, and has `finish` name it.
    REPORT.set(Some(core::hint::black_box(report_heap)));
}

fn report_heap(ending: Ending) {
    if tasks::is_inside_fork() {
        return console::report(&[b"heap: not counted, with tasks running at the exit\n"]);
    }
    let allocations = heap::current().count_allocations();
    let live = heap::current().count_live_cells();
    let verdict: &[u8] = if ending == Ending::Early && live > 0 {
        b" held at the exit\n"
    } else {
        b" leaked\n"
    };
    console::report(&[
        b"heap: ",
        itoa::Buffer::new().format(allocations).as_bytes(),
        b" allocations, ",
        itoa::Buffer::new().format(live).as_bytes(),
        verdict,
    ]);
}
