//! Reading and writing files, and reading standard input.
//!
//! Each operation leaves its outcome for [`status`]. To compiled code, an open file is an int: the
//! address of its [`Reader`].

use alloc::boxed::Box;
use alloc::ffi::CString;
use core::cell::Cell;
use core::ops::Range;
use core::ptr::null_mut;

use super::output;
use crate::global::Global;
use crate::platform::files::{Access, Error, File};
use crate::values::string::{Draft, Text};

const BUFFER_BYTES: usize = 64 << 10;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// The number of standard input.
const STANDARD_INPUT: i64 = 0;

static STATUS: Global<Cell<i64>> = Global(Cell::new(0));
/// It is made when it is first read.
static INPUT_READER: Global<Cell<*mut Reader>> = Global(Cell::new(null_mut()));

enum Problem {
    AtEnd,
    NotText,
    System(Error),
}

impl From<Error> for Problem {
    fn from(error: Error) -> Problem {
        Problem::System(error)
    }
}

pub fn status() -> i64 {
    STATUS.get()
}

/// `IO.wye` in the library knows these numbers.
fn record<T>(outcome: Result<T, Problem>) -> Option<T> {
    STATUS.set(match &outcome {
        Ok(_) => 0,
        Err(Problem::AtEnd) => -1,
        Err(Problem::NotText) => -2,
        Err(Problem::System(error)) => error.number().into(),
    });
    outcome.ok()
}

pub fn open(path: &Text) -> i64 {
    match record(open_file(path, Access::Read)) {
        Some(file) => Reader::new(file) as i64,
        None => 0,
    }
}

/// # Safety
/// The file came from an [`open`] that succeeded, and is not used again.
pub unsafe fn close(file: i64) {
    // SAFETY: the number is the address of a boxed reader.
    let reader = unsafe { Box::from_raw(file as *mut Reader) };
    // Nothing was written, so nothing can be lost.
    let _ = reader.file.close();
}

/// # Safety
/// As for [`Reader::of`].
pub unsafe fn read_line(file: i64) -> Text {
    // SAFETY: the caller vouches for the file.
    let reader = unsafe { Reader::of(file) };
    record(reader.line()).unwrap_or_else(|| Text::new(""))
}

/// # Safety
/// As for [`Reader::of`].
pub unsafe fn read_rest(file: i64) -> Text {
    // SAFETY: the caller vouches for the file.
    let reader = unsafe { Reader::of(file) };
    record(reader.rest()).unwrap_or_else(|| Text::new(""))
}

pub fn write(path: &Text, text: &Text) {
    record(write_file(path, text, Access::Replace));
}

pub fn append(path: &Text, text: &Text) {
    record(write_file(path, text, Access::Append));
}

fn write_file(path: &Text, text: &Text, access: Access) -> Result<(), Problem> {
    // The file may be standard output by another name.
    output::flush();
    let file = open_file(path, access)?;
    let written = file.write_all(text.bytes());
    let closed = file.close();
    Ok(written.and(closed)?)
}

fn open_file(path: &Text, access: Access) -> Result<File, Problem> {
    let path = CString::new(path.bytes()).map_err(|_| Error::INVALID_NAME)?;
    Ok(File::open(&path, access)?)
}

struct Reader {
    file: File,
    buffer: Box<[u8]>,
    /// The part of the buffer that has been read and not yet given out.
    waiting: Range<usize>,
    is_at_start: bool,
}

impl Reader {
    fn new(file: File) -> *mut Reader {
        Box::into_raw(Box::new(Reader {
            file,
            buffer: alloc::vec![0; BUFFER_BYTES].into(),
            waiting: 0..0,
            is_at_start: true,
        }))
    }

    /// # Safety
    /// The file is standard input, or came from [`open`] and is still open. No other reference to
    /// its reader is alive.
    unsafe fn of<'a>(file: i64) -> &'a mut Reader {
        let mut reader = file as *mut Reader;
        if file == STANDARD_INPUT {
            if INPUT_READER.get().is_null() {
                INPUT_READER.set(Reader::new(File::STANDARD_INPUT));
            }
            reader = INPUT_READER.get();
        }
        // SAFETY: either pointer came from `Reader::new`.
        unsafe { &mut *reader }
    }

    fn line(&mut self) -> Result<Text, Problem> {
        let draft = self.read_through(Some(b'\n'))?;
        let start = self.skip_byte_order_mark(&draft);
        let length = match draft.bytes().get(start..).unwrap_or_default() {
            [] => return Err(Problem::AtEnd),
            [line @ .., b'\r', b'\n'] | [line @ .., b'\n'] | line => line.len(),
        };
        draft.finish(start..start + length).ok_or(Problem::NotText)
    }

    fn rest(&mut self) -> Result<Text, Problem> {
        let draft = self.read_through(None)?;
        let kept = self.skip_byte_order_mark(&draft)..draft.bytes().len();
        draft.finish(kept).ok_or(Problem::NotText)
    }

    /// Gives where the text starts in what has just been read.
    fn skip_byte_order_mark(&mut self, draft: &Draft) -> usize {
        let is_first = core::mem::take(&mut self.is_at_start);
        if is_first && draft.bytes().starts_with(BYTE_ORDER_MARK) {
            BYTE_ORDER_MARK.len()
        } else {
            0
        }
    }

    /// All up to the end, or up to and with the next `stop`.
    fn read_through(&mut self, stop: Option<u8>) -> Result<Draft, Error> {
        let mut draft = Draft::new();
        loop {
            let bytes = self.fill()?;
            let stopped = stop.and_then(|stop| bytes.iter().position(|&byte| byte == stop));
            let taken = stopped.map_or(bytes.len(), |at| at + 1);
            draft.append(&bytes[..taken]);
            self.waiting.start += taken;
            if stopped.is_some() || taken == 0 {
                return Ok(draft);
            }
        }
    }

    /// The bytes at hand. There are none only at the end of the file.
    fn fill(&mut self) -> Result<&[u8], Error> {
        if self.waiting.is_empty() {
            if self.file == File::STANDARD_INPUT {
                // Whoever is to answer must first see the question.
                output::flush();
            }
            self.waiting = 0..self.file.read(&mut self.buffer)?;
        }
        Ok(&self.buffer[self.waiting.clone()])
    }
}
