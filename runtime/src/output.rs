//! Buffered standard output, and unbuffered standard error.

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fd::BorrowedFd;
use rustix::io::Errno;
use rustix::stdio;

use crate::failure;
use crate::global::Global;
use crate::string::Text;
use crate::system::{self, Action, Signal};

const CAPACITY: usize = 64 << 10;

static BUFFER: Global<[u8; CAPACITY]> = Global::new([0; CAPACITY]);
static LENGTH: Global<usize> = Global::new(0);
static IS_TERMINAL: Global<bool> = Global::new(false);

fn standard_output() -> BorrowedFd<'static> {
    // SAFETY: the runtime never closes it.
    unsafe { BorrowedFd::borrow_raw(stdio::raw_stdout()) }
}

pub fn open() {
    IS_TERMINAL.set(rustix::termios::isatty(standard_output()));
    system::on_signal(Signal::BrokenPipe, Action::Ignore);
}

/// Writes a string and a line break.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_print_line(text: Text) {
    put(text.bytes());
    put(b"\n");
    if IS_TERMINAL.get() {
        flush();
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_put(text: Text) {
    put(text.bytes());
    if IS_TERMINAL.get() {
        flush();
    }
}

/// Standard output is flushed first, so that the two keep their order where they go to one place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_put_error(text: Text) {
    flush();
    report(&[text.bytes()]);
}

#[unsafe(no_mangle)]
pub extern "C" fn wyec_flush() {
    flush();
}

fn put(bytes: &[u8]) {
    if bytes.len() > CAPACITY - LENGTH.get() {
        flush();
        if bytes.len() > CAPACITY {
            return insist(write_all(standard_output(), bytes));
        }
    }
    // SAFETY: the bytes fit after the first `LENGTH`, and no reference to the buffer is alive.
    unsafe {
        BUFFER
            .as_ptr()
            .cast::<u8>()
            .add(LENGTH.get())
            .copy_from_nonoverlapping(bytes.as_ptr(), bytes.len())
    };
    LENGTH.set(LENGTH.get() + bytes.len());
}

pub fn flush() {
    insist(write_buffer());
}

/// Flushes as well as it can, when there is a worse thing to report than a failed write.
pub fn flush_at_failure() {
    let _ = write_buffer();
}

fn write_buffer() -> Result<(), Errno> {
    // SAFETY: `LENGTH` is within the buffer, which nothing changes during the write.
    let bytes = unsafe { core::slice::from_raw_parts(BUFFER.as_ptr().cast(), LENGTH.get()) };
    let result = write_all(standard_output(), bytes);
    LENGTH.set(0);
    result
}

fn insist(result: Result<(), Errno>) {
    match result {
        Ok(()) => {}
        // The reader has all that it wants, as in `program | head`.
        Err(Errno::PIPE) => system::exit(0),
        Err(Errno::NOSPC | Errno::DQUOT) => {
            failure::fail(b"cannot write to standard output: the disk is full", None)
        }
        Err(_) => failure::fail(b"cannot write to standard output", None),
    }
}

/// Writes to standard error, where a failure has nobody left to hear of it.
pub fn report(parts: &[&[u8]]) {
    // SAFETY: the runtime never closes it.
    let standard_error = unsafe { BorrowedFd::borrow_raw(stdio::raw_stderr()) };
    for part in parts {
        let _ = write_all(standard_error, part);
    }
}

pub(crate) fn write_all(stream: BorrowedFd<'_>, mut bytes: &[u8]) -> Result<(), Errno> {
    while !bytes.is_empty() {
        match rustix::io::write(stream, bytes) {
            Ok(written) => bytes = bytes.get(written..).unwrap_or_default(),
            Err(Errno::INTR) => {}
            // Whoever shares the stream has made it non-blocking.
            Err(Errno::AGAIN) => drop(poll(&mut [PollFd::new(&stream, PollFlags::OUT)], None)),
            Err(other) => return Err(other),
        }
    }
    Ok(())
}
