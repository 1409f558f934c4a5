//! Buffered standard output, and unbuffered standard error.

use core::cell::Cell;

use wyec_abi::Site;

use crate::global::Global;
use crate::platform::files::{Error, File};
use crate::platform::libc;
use crate::program;

const CAPACITY: usize = 64 << 10;

struct Buffer {
    bytes: Cell<[u8; CAPACITY]>,
    length: Cell<usize>,
}

static BUFFER: Global<Buffer> = Global(Buffer {
    bytes: Cell::new([0; CAPACITY]),
    length: Cell::new(0),
});

pub fn write(bytes: &[u8]) -> Result<(), Error> {
    if bytes.len() > CAPACITY - BUFFER.length.get() {
        flush()?;
        if bytes.len() > CAPACITY {
            return File::STANDARD_OUTPUT.write_all(bytes);
        }
    }
    let length = BUFFER.length.get();
    // SAFETY: the bytes fit after the first `length`, and no reference to the buffer is alive.
    unsafe {
        let end = BUFFER.bytes.as_ptr().cast::<u8>().add(length);
        end.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
    }
    BUFFER.length.set(length + bytes.len());
    Ok(())
}

pub fn is_empty() -> bool {
    BUFFER.length.get() == 0
}

/// The buffer is empty afterwards, even if it could not be written.
pub fn flush() -> Result<(), Error> {
    // Ours was empty when C was last called, so what C has buffered is older.
    if let Some(libc) = libc::linked() {
        (libc.flush)();
    }
    let start = BUFFER.bytes.as_ptr().cast();
    // SAFETY: the length is within the buffer, which nothing changes during the write.
    let bytes = unsafe { core::slice::from_raw_parts(start, BUFFER.length.get()) };
    let outcome = File::STANDARD_OUTPUT.write_all(bytes);
    BUFFER.length.set(0);
    outcome
}

/// Writes to standard error, where a failure has nobody left to hear of it.
pub fn report(parts: &[&[u8]]) {
    for part in parts {
        let _ = File::STANDARD_ERROR.write_all(part);
    }
}

/// Writes `file:line:column` to standard error.
pub fn report_site(site: Site) {
    report(&[
        program::file_name(site),
        b":",
        itoa::Buffer::new().format(site.line()).as_bytes(),
        b":",
        itoa::Buffer::new().format(site.column()).as_bytes(),
    ]);
}
