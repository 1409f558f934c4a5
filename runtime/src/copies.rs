//! The report of `--report-copies`.

use core::cell::Cell;
use core::cmp::Reverse;
use core::sync::atomic::{AtomicU64, Ordering};

use wyec_abi::{CopyTally, ONE_COUNT, OWNER_MASK, STATIC_COUNT};

use crate::global::Global;
use crate::platform::memory;
use crate::thread::{self, THREADED};
use crate::{console, program};

#[derive(Clone, Copy)]
struct Report {
    tallies: *mut [CopyTally],
    /// Where they are sorted. After an error or an exit, later tasks may still be adding to them, so
    /// among threads that is a place of its own.
    room: *mut CopyTally,
    /// Only a program that asks for the report links its code.
    write: unsafe fn(Report),
}

static REPORT: Global<Cell<Option<Report>>> = Global(Cell::new(None));

/// # Safety
/// There are so many tallies at that address, until the program ends.
pub unsafe fn report_at_end(tallies: *mut u64, count: usize) {
    let tallies = tallies.cast::<CopyTally>();
    // It is mapped now, since the program may end for want of memory. One that is refused even this
    // will get no second thread either.
    let room = if THREADED && count > 0 {
        let mapping = memory::map(count * size_of::<CopyTally>());
        mapping.map_or(tallies, <*mut u8>::cast)
    } else {
        tallies
    };
    REPORT.set(Some(Report {
        tallies: core::ptr::slice_from_raw_parts_mut(tallies, count),
        room,
        // Otherwise LLVM sees that there is only one such function, and has `report` name it.
        write: core::hint::black_box(write_as_they_stand),
    }));
}

/// Notes that the cell with this header is being copied because it is shared. To start from a
/// literal, or from nothing, is no such copy.
pub fn record(header: u64, bytes: usize) {
    let tally = if THREADED {
        thread::current().blamed.get()
    } else {
        // SAFETY: the one thread is here.
        unsafe { program::wyec_blamed }
    };
    let is_literal = header & !OWNER_MASK >= STATIC_COUNT / 2 * ONE_COUNT;
    if tally.is_null() || is_literal || bytes == 0 {
        return;
    }
    // SAFETY: it points to one of the program's tallies.
    unsafe {
        add(&raw mut (*tally).copies, 1);
        add(&raw mut (*tally).bytes, bytes as u64);
    }
}

/// # Safety
/// It is a field of a tally.
unsafe fn add(total: *mut u64, amount: u64) {
    // SAFETY: in the threaded flavour, every thread adds in this way.
    unsafe {
        if THREADED {
            AtomicU64::from_ptr(total).fetch_add(amount, Ordering::Relaxed);
        } else {
            *total += amount;
        }
    }
}

/// Writes the report, if it was asked for.
pub fn report() {
    if let Some(report) = REPORT.take() {
        // SAFETY: it has been taken, so it is written once.
        unsafe { (report.write)(report) };
    }
}

/// # Safety
/// It came from [`report_at_end`], and the program is ending.
unsafe fn write_as_they_stand(report: Report) {
    let Report { tallies, room, .. } = report;
    // SAFETY: the room holds as many, and nothing else uses it. Other threads change only the totals
    // of a tally, and atomically.
    unsafe {
        if THREADED {
            for index in 0..tallies.len() {
                let tally = tallies.cast::<CopyTally>().add(index);
                room.add(index).write(CopyTally {
                    site: (*tally).site,
                    bytes: AtomicU64::from_ptr(&raw mut (*tally).bytes).load(Ordering::Relaxed),
                    copies: AtomicU64::from_ptr(&raw mut (*tally).copies).load(Ordering::Relaxed),
                });
            }
        }
        write(core::slice::from_raw_parts_mut(room, tallies.len()));
    }
}

fn write(tallies: &mut [CopyTally]) {
    tallies.sort_unstable_by_key(|tally| {
        let site = tally.site;
        (
            Reverse(tally.bytes),
            site.file(),
            site.line(),
            site.column(),
        )
    });
    let copied = &tallies[..tallies.partition_point(|tally| tally.bytes > 0)];
    if copied.is_empty() {
        return console::report(&[b"copies: none\n"]);
    }
    let copies = copied.iter().map(|tally| tally.copies).sum();
    console::report(&[b"copies: "]);
    write_amounts(copies, copied.iter().map(|tally| tally.bytes).sum());
    for tally in copied {
        console::report(&[b"  "]);
        console::report_site(tally.site);
        console::report(&[b": "]);
        write_amounts(tally.copies, tally.bytes);
    }
}

fn write_amounts(copies: u64, bytes: u64) {
    console::report(&[
        itoa::Buffer::new().format(copies).as_bytes(),
        if copies == 1 {
            b" copy, "
        } else {
            b" copies, "
        },
        itoa::Buffer::new().format(bytes).as_bytes(),
        if bytes == 1 { b" byte\n" } else { b" bytes\n" },
    ]);
}
