//! Reading and writing files, and reading standard input.
//!
//! Each operation leaves its outcome for [`wyec_file_status`]. To compiled code, an open file is an
//! int.

use alloc::boxed::Box;
use alloc::ffi::CString;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fd::{AsFd, BorrowedFd, IntoRawFd, OwnedFd, RawFd};
use rustix::fs::{Mode, OFlags};
use rustix::io::{Errno, retry_on_intr};

use crate::global::Global;
use crate::output;
use crate::string::Text;

const BUFFER_BYTES: usize = 64 << 10;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// `library/IO.wye` knows these numbers. 0 is success, and the rest are Linux's.
#[derive(Clone, Copy)]
struct Status(i64);

const AT_END: Status = Status(-1);
const NOT_TEXT: Status = Status(-2);

impl From<Errno> for Status {
    fn from(error: Errno) -> Status {
        Status(error.raw_os_error().into())
    }
}

static STATUS: Global<i64> = Global::new(0);
static STANDARD_INPUT: Global<*mut Reader> = Global::new(core::ptr::null_mut());

#[unsafe(no_mangle)]
pub extern "C" fn wyec_file_status() -> i64 {
    STATUS.get()
}

fn record<T>(outcome: Result<T, Status>) -> Option<T> {
    STATUS.set(outcome.as_ref().err().map_or(0, |status| status.0));
    outcome.ok()
}

fn open(path: &Text, flags: OFlags) -> Result<OwnedFd, Errno> {
    let path = CString::new(path.bytes()).map_err(|_| Errno::INVAL)?;
    retry_on_intr(|| {
        rustix::fs::open(
            path.as_c_str(),
            flags | OFlags::CLOEXEC,
            Mode::from_raw_mode(0o666),
        )
    })
}

pub struct Reader {
    descriptor: RawFd,
    buffer: Box<[u8]>,
    /// The part of the buffer that has been read and not yet given out.
    start: usize,
    end: usize,
    is_at_start: bool,
}

impl Reader {
    fn new(descriptor: RawFd) -> *mut Reader {
        Box::into_raw(Box::new(Reader {
            descriptor,
            buffer: alloc::vec![0; BUFFER_BYTES].into(),
            start: 0,
            end: 0,
            is_at_start: true,
        }))
    }

    /// # Safety `file` is null, for standard input, or came from [`wyec_open`] and is still open.
    /// No other reference to it is alive.
    unsafe fn of<'a>(file: *mut Reader) -> &'a mut Reader {
        if file.is_null() && STANDARD_INPUT.get().is_null() {
            STANDARD_INPUT.set(Reader::new(rustix::stdio::raw_stdin()));
        }
        // SAFETY: either pointer came from `Reader::new`.
        unsafe {
            &mut *if file.is_null() {
                STANDARD_INPUT.get()
            } else {
                file
            }
        }
    }

    /// The bytes at hand. There are none only at the end of the file.
    fn fill(&mut self) -> Result<&[u8], Errno> {
        // SAFETY: the descriptor stays open for as long as its reader lives.
        let source = unsafe { BorrowedFd::borrow_raw(self.descriptor) };
        while self.start == self.end {
            if self.descriptor == rustix::stdio::raw_stdin() {
                // Whoever is to answer must first see the question.
                output::flush();
            }
            match rustix::io::read(source, &mut self.buffer[..]) {
                Ok(0) => break,
                Ok(count) => (self.start, self.end) = (0, count),
                Err(Errno::INTR) => {}
                Err(Errno::AGAIN) => drop(poll(&mut [PollFd::new(&source, PollFlags::IN)], None)),
                Err(other) => return Err(other),
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// Adds to `text` all up to the end, or up to and with the next `stop`.
    ///
    /// # Safety
    /// `text` is owned.
    unsafe fn read_into(&mut self, text: &mut Text, stop: Option<u8>) -> Result<(), Status> {
        loop {
            let bytes = self.fill()?;
            let stopped = stop.and_then(|stop| bytes.iter().position(|&byte| byte == stop));
            let taken = stopped.map_or(bytes.len(), |at| at + 1);
            // SAFETY: `text` is owned, and the bytes lie in the buffer.
            unsafe { text.append(&bytes[..taken]) };
            self.start += taken;
            if stopped.is_some() || taken == 0 {
                break;
            }
        }
        if core::mem::take(&mut self.is_at_start) && text.bytes().starts_with(BYTE_ORDER_MARK) {
            // SAFETY: `text` is owned.
            unsafe { text.keep(BYTE_ORDER_MARK.len()..text.bytes().len()) };
        }
        core::str::from_utf8(text.bytes())
            .map(drop)
            .map_err(|_| NOT_TEXT)
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_open(path: Text) -> *mut Reader {
    record(open(&path, OFlags::RDONLY).map_err(Status::from))
        .map_or(core::ptr::null_mut(), |file| {
            Reader::new(file.into_raw_fd())
        })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_close(file: *mut Reader) {
    // SAFETY: the reader came from `wyec_open`, and is closed once.
    unsafe { rustix::io::close(Box::from_raw(file).descriptor) }
}

/// Without its LF or CRLF. After a failure it is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_read_line(file: *mut Reader) -> Text {
    let mut line = Text::new(b"");
    // SAFETY: the file is open, and the string is new.
    unsafe {
        let outcome = Reader::of(file)
            .read_into(&mut line, Some(b'\n'))
            .and_then(|()| match line.bytes() {
                [] => Err(AT_END),
                [kept @ .., b'\r', b'\n'] | [kept @ .., b'\n'] | kept => Ok(kept.len()),
            });
        line.keep(0..record(outcome).unwrap_or(0));
    }
    line
}

/// After a failure it is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_read_rest(file: *mut Reader) -> Text {
    let mut text = Text::new(b"");
    // SAFETY: the file is open, and the string is new.
    unsafe {
        if record(Reader::of(file).read_into(&mut text, None)).is_none() {
            text.keep(0..0);
        }
    }
    text
}

fn write_file(path: &Text, text: &Text, how: OFlags) -> Result<(), Status> {
    // The file may be standard output by another name.
    output::flush();
    let file = open(path, OFlags::WRONLY | OFlags::CREATE | how)?;
    output::write_all(file.as_fd(), text.bytes())?;
    // SAFETY: the descriptor is ours, and is not used again. Some file systems report a failed
    // write only now.
    Ok(unsafe { rustix::io::try_close(file.into_raw_fd()) }?)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_write_file(path: Text, text: Text) {
    record(write_file(&path, &text, OFlags::TRUNC));
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_append_file(path: Text, text: Text) {
    record(write_file(&path, &text, OFlags::APPEND));
}
