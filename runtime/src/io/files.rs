//! Reading and writing files, and reading standard input.
//!
//! Each operation leaves its outcome in [`status`](super::status). To compiled code, an open file
//! is an int: the address of its [`Reader`].

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::cell::Cell;
use core::ptr::null_mut;

use super::reader::Reader;
use super::status::{checked_path, record};
use super::{output, replace};
use crate::global::Global;
use crate::platform::files::{Access, Error, File};
use crate::platform::host;
use crate::values::bytes::Bytes;
use crate::values::string::Text;

/// The number of standard input.
const STANDARD_INPUT: i64 = 0;

/// It is made when it is first read.
static INPUT_READER: Global<Cell<*mut Reader>> = Global(Cell::new(null_mut()));

/// In a library, the files that are open, so that an error can close them.
static OPEN: Global<Cell<Vec<i64>>> = Global(Cell::new(Vec::new()));

fn with_open<T>(work: impl FnOnce(&mut Vec<i64>) -> T) -> Option<T> {
    host::services()?;
    let mut open = OPEN.take();
    let result = work(&mut open);
    OPEN.set(open);
    Some(result)
}

pub fn count_open() -> usize {
    with_open(|open| open.len()).unwrap_or(0)
}

/// Closes all but the first so many of a library's files.
///
/// # Safety
/// They are not used again.
pub unsafe fn close_all_but(count: usize) {
    while let Some(Some(file)) = with_open(|open| open.get(count).copied()) {
        // SAFETY: it is open.
        unsafe { close(file) };
    }
}

pub fn open(path: &Text) -> i64 {
    let file = checked_path(path).and_then(|path| File::open(&path, Access::Read));
    record(file).map_or(0, |file| {
        let number = new_reader(file) as i64;
        with_open(|open| open.push(number));
        number
    })
}

/// # Safety
/// The file came from an [`open`] that succeeded, and is not used again.
pub unsafe fn close(file: i64) {
    with_open(|open| open.retain(|&other| other != file));
    // SAFETY: the number is the address of a boxed reader.
    unsafe { Box::from_raw(file as *mut Reader) }.close();
}

/// # Safety
/// As for [`reader_of`].
pub unsafe fn read_line(file: i64) -> Text {
    // SAFETY: the caller vouches for the file.
    let reader = unsafe { reader_of(file) };
    record(reader.line()).unwrap_or_else(|| Text::new(""))
}

/// # Safety
/// As for [`reader_of`].
pub unsafe fn read_rest(file: i64) -> Text {
    // SAFETY: the caller vouches for the file.
    let reader = unsafe { reader_of(file) };
    record(reader.rest()).unwrap_or_else(|| Text::new(""))
}

/// # Safety
/// As for [`reader_of`].
pub unsafe fn read_bytes(file: i64, count: i64) -> Bytes {
    // SAFETY: the caller vouches for the file.
    let reader = unsafe { reader_of(file) };
    record(reader.bytes(count as usize)).unwrap_or_else(|| Bytes::new(&[]))
}

pub fn write(path: &Text, text: &Text) {
    record(replace_contents(path, text.bytes()));
}

pub fn append(path: &Text, text: &Text) {
    record(add_to_contents(path, text.bytes()));
}

pub fn write_bytes(path: &Text, bytes: &Bytes) {
    record(replace_contents(path, bytes.as_slice()));
}

pub fn append_bytes(path: &Text, bytes: &Bytes) {
    record(add_to_contents(path, bytes.as_slice()));
}

fn replace_contents(path: &Text, bytes: &[u8]) -> Result<(), Error> {
    // The file may be standard output by another name.
    output::flush();
    replace::replace(&checked_path(path)?, bytes)
}

fn add_to_contents(path: &Text, bytes: &[u8]) -> Result<(), Error> {
    output::flush();
    File::open(&checked_path(path)?, Access::Append)?.close_after(|file| file.write_all(bytes))
}

fn new_reader(file: File) -> *mut Reader {
    Box::into_raw(Box::new(Reader::new(file)))
}

/// # Safety
/// The file is standard input, or came from [`open`] and is still open. No other reference to its
/// reader is alive.
unsafe fn reader_of<'a>(file: i64) -> &'a mut Reader {
    let mut reader = file as *mut Reader;
    if file == STANDARD_INPUT {
        if INPUT_READER.get().is_null() {
            INPUT_READER.set(new_reader(File::STANDARD_INPUT));
        }
        reader = INPUT_READER.get();
    }
    // SAFETY: either pointer came from `new_reader`.
    unsafe { &mut *reader }
}
