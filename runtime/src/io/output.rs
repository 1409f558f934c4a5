//! Printing. A terminal sees each write at once, and a write that fails ends the program.

use core::cell::Cell;

use crate::global::Global;
use crate::platform::files::{Error, File};
use crate::platform::process::{self, Signal};
use crate::values::bytes::Bytes;
use crate::values::string::Text;
use crate::{console, failure};

static IS_TERMINAL: Global<Cell<bool>> = Global(Cell::new(false));

pub fn open() {
    IS_TERMINAL.set(File::STANDARD_OUTPUT.is_terminal());
    process::ignore(Signal::BrokenPipe);
    process::ignore(Signal::FileTooLarge);
}

pub fn print_line(text: &Text) {
    insist(console::write(text.bytes()));
    write_last(b"\n");
}

pub fn put(text: &Text) {
    write_last(text.bytes());
}

pub fn put_bytes(bytes: &Bytes) {
    write_last(bytes.as_slice());
}

fn write_last(bytes: &[u8]) {
    insist(console::write(bytes));
    if IS_TERMINAL.get() {
        flush();
    }
}

/// Standard output is flushed first, so that the two keep their order where they go to one place.
pub fn put_error(text: &Text) {
    flush();
    console::report(&[text.bytes()]);
}

pub fn flush() {
    insist(console::flush());
}

#[inline]
fn insist(outcome: Result<(), Error>) {
    if let Err(error) = outcome {
        give_up(error);
    }
}

#[cold]
fn give_up(error: Error) -> ! {
    // The reader has all that it wants, as in `program | head`.
    if error.is_broken_pipe() {
        process::exit(0);
    }
    let why: &[u8] = if error.is_full_disk() {
        b": the disk is full"
    } else if error == Error::TOO_LARGE {
        b": the file is too large"
    } else {
        b""
    };
    failure::fail(&[b"cannot write to standard output", why], None)
}
