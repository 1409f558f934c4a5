//! The backtrace after a run-time error, in a program that was built with `-g`.
//!
//! Compiled code keeps frame pointers, and has a table of its calls. The runtime keeps none, so the
//! walk starts from a frame that the program names before each call that may fail. It ends at the
//! first return address that is not in the table.

use core::cell::Cell;
use core::ffi::CStr;

use wyec_abi::{CallRecord, WORD_BYTES};

use crate::console;
use crate::global::Global;
use crate::thread::{self, Origin, THREADED};

/// How many calls are written, those that repeat the one before aside.
const MOST_CALLS: usize = 50;
/// A call's record is for an address at most so far after it, beyond the code that stores results.
const MOST_BYTES_AFTER_CALL: usize = 512;
/// These two only keep the walk from following what is no frame.
const MOST_FRAME_BYTES: usize = 16 << 20;
const SEARCHED_BYTES: usize = 48 << 10;

#[derive(Clone, Copy)]
struct Table {
    calls: &'static [CallRecord],
    texts: *const u8,
}

type Writer = fn(has_site: bool);

static TABLE: Global<Cell<Option<Table>>> = Global(Cell::new(None));
/// Only a program that has a table links this code.
static WRITE: Global<Cell<Option<Writer>>> = Global(Cell::new(None));

/// What a frame pointer points to, on both targets.
#[derive(Clone, Copy)]
#[repr(C)]
struct Frame {
    caller: usize,
    return_address: usize,
}

/// # Safety
/// The records from `start` to `end`, and the texts that they refer to, are the program's own.
pub unsafe fn keep(start: *mut u64, end: *mut u64, texts: *mut u64) {
    let count = (end.addr() - start.addr()) / size_of::<CallRecord>();
    TABLE.set(Some(Table {
        // SAFETY: the caller vouches for the records.
        calls: unsafe { core::slice::from_raw_parts(start.cast(), count) },
        texts: texts.cast(),
    }));
    // Otherwise LLVM sees that there is only one such function, and has `report` name it.
    WRITE.set(Some(core::hint::black_box(write)));
}

fn origin() -> &'static Cell<Origin> {
    static ONLY: Global<Cell<Origin>> = Global(Cell::new(Origin::Unknown));
    if THREADED {
        &thread::current().origin
    } else {
        &ONLY
    }
}

pub fn note_call(frame: *mut u64, text: usize) {
    let frame = frame.addr();
    origin().set(Origin::Call { frame, text });
}

/// `bottom` is the lowest address of the stack.
pub fn note_overflow(bottom: usize) {
    origin().set(Origin::Overflow { bottom });
}

/// An error that has no site has not come from the call that was last noted.
pub fn report(has_site: bool) {
    if let Some(write) = WRITE.get() {
        write(has_site);
    }
}

fn write(has_site: bool) {
    let Some(table) = TABLE.get() else {
        return;
    };
    let mut lines = Lines::default();
    let mut frame = match origin().get() {
        Origin::Call { frame, text } if has_site => {
            lines.add(table.text(text));
            Some(frame)
        }
        Origin::Overflow { bottom } => table.find_frame(bottom),
        Origin::Call { .. } | Origin::Unknown => None,
    };
    // Deep recursion has millions of frames, and few return addresses.
    let mut known = [(0, None); 16];
    while let Some(address) = frame
        && lines.written <= MOST_CALLS
    {
        // SAFETY: it is a frame of compiled code, which has not returned.
        let own = unsafe { *(address as *const Frame) };
        let entry = &mut known[own.return_address % 16];
        if entry.0 != own.return_address {
            *entry = (own.return_address, table.text_of_call(own.return_address));
        }
        let Some(text) = entry.1 else { break };
        lines.add(text);
        frame = leads_on(address, own).then_some(own.caller);
    }
    lines.end_run();
}

fn leads_on(address: usize, frame: Frame) -> bool {
    let distance = frame.caller.wrapping_sub(address);
    (1..MOST_FRAME_BYTES).contains(&distance) && distance.is_multiple_of(WORD_BYTES)
}

impl Table {
    fn text(&self, offset: usize) -> &'static [u8] {
        // SAFETY: the program gives only the offsets of texts, each of which ends in a zero byte.
        unsafe { CStr::from_ptr(self.texts.add(offset).cast()).to_bytes() }
    }

    fn text_of_call(&self, return_address: usize) -> Option<&'static [u8]> {
        let distance = |call: &&CallRecord| call.address().wrapping_sub(return_address);
        let nearest = self.calls.iter().min_by_key(distance)?;
        (distance(&nearest) <= MOST_BYTES_AFTER_CALL).then(|| self.text(nearest.text as usize))
    }

    /// The innermost frame of a stack that is full.
    fn find_frame(&self, bottom: usize) -> Option<usize> {
        let mut addresses = (bottom..bottom + SEARCHED_BYTES).step_by(WORD_BYTES);
        addresses.find(|&address| {
            // SAFETY: no stack is smaller than what is searched.
            let frame = unsafe { *(address as *const Frame) };
            leads_on(address, frame) && self.text_of_call(frame.return_address).is_some()
        })
    }
}

/// Writes the texts of calls, with a count in the place of those that repeat.
#[derive(Default)]
struct Lines {
    last: &'static [u8],
    repeats: usize,
    written: usize,
}

impl Lines {
    fn add(&mut self, text: &'static [u8]) {
        // The library's calls have no text.
        if text.is_empty() {
            return;
        }
        if text == self.last {
            self.repeats += 1;
            return;
        }
        self.end_run();
        match self.written {
            0 => console::report(&[b"backtrace:\n", text]),
            MOST_CALLS => console::report(&[b"  ...\n"]),
            _ => console::report(&[text]),
        }
        self.last = text;
        self.written += 1;
    }

    fn end_run(&mut self) {
        match core::mem::take(&mut self.repeats) {
            0 => {}
            1 => console::report(&[self.last]),
            repeats => console::report(&[
                b"  ... the same ",
                itoa::Buffer::new().format(repeats).as_bytes(),
                b" more times\n",
            ]),
        }
    }
}
