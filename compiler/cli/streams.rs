//! The standard streams as a compiled program treats them, for an interpreted one and for wyec.
//!
//! Rust's own fail on a stream that somebody has made non-blocking, and take one that is open in
//! the wrong direction for an empty one.

use std::ffi::{c_int, c_short};
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// One with no buffer.
#[derive(Clone, Copy)]
pub struct Stream(c_int);

impl Stream {
    pub const INPUT: Stream = Stream(libc::STDIN_FILENO);
    pub const OUTPUT: Stream = Stream(libc::STDOUT_FILENO);
    pub const ERROR: Stream = Stream(libc::STDERR_FILENO);

    /// One that is open already, by its number.
    pub fn inherited(descriptor: c_int) -> io::Result<Stream> {
        // SAFETY: this only asks.
        match unsafe { libc::fcntl(descriptor, libc::F_GETFD) } {
            -1 => Err(io::Error::last_os_error()),
            _ => Ok(Stream(descriptor)),
        }
    }

    /// Makes a system call that gives a count. While that would block, it waits for the event.
    fn transfer(self, event: c_short, mut call: impl FnMut() -> isize) -> io::Result<usize> {
        loop {
            if let Ok(count) = usize::try_from(call()) {
                return Ok(count);
            }
            let error = io::Error::last_os_error();
            if error.kind() != ErrorKind::WouldBlock {
                return Err(error);
            }
            let mut request = libc::pollfd {
                fd: self.0,
                events: event,
                revents: 0,
            };
            // SAFETY: there is one request, which outlives the call.
            unsafe { libc::poll(&mut request, 1, -1) };
        }
    }
}

/// Before `main`, Rust opens `/dev/null` in the place of a closed stream, where input would seem
/// empty and output would be lost in silence. This runs earlier still.
#[used]
#[unsafe(link_section = ".init_array")]
static AT_START: extern "C" fn() = reserve_closed_streams;

/// Keeps any file from taking the number of a closed stream, and leaves it unusable: it is open in
/// the wrong direction, and closed again for a program that wyec becomes. An output is a folder, so
/// that nothing is lost through `/dev/stdout` either.
extern "C" fn reserve_closed_streams() {
    for (Stream(descriptor), path, direction) in [
        (Stream::INPUT, c"/dev/null", libc::O_WRONLY),
        (Stream::OUTPUT, c"/", libc::O_RDONLY),
        (Stream::ERROR, c"/", libc::O_RDONLY),
    ] {
        if Stream::inherited(descriptor).is_err() {
            // SAFETY: the path is a C string. A new file gets the lowest number that is free.
            unsafe { libc::open(path.as_ptr(), direction | libc::O_CLOEXEC) };
        }
    }
}

impl Read for Stream {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the bytes may be written, for their length.
        self.transfer(libc::POLLIN, || unsafe {
            libc::read(self.0, bytes.as_mut_ptr().cast(), bytes.len())
        })
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the bytes may be read, for their length.
        self.transfer(libc::POLLOUT, || unsafe {
            libc::write(self.0, bytes.as_ptr().cast(), bytes.len())
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

const BUFFER_BYTES: usize = 64 << 10;

/// The output that has yet to be written. The allocator flushes it when the heap is full, so it is
/// global, and nothing allocates while it is locked.
static WAITING: Mutex<Vec<u8>> = Mutex::new(Vec::new());

fn waiting() -> MutexGuard<'static, Vec<u8>> {
    WAITING.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn flush_output() -> io::Result<()> {
    let mut waiting = waiting();
    let outcome = { Stream::OUTPUT }.write_all(&waiting);
    waiting.clear();
    outcome
}

/// Standard output. On a terminal it holds nothing back.
pub struct BufferedOutput {
    is_terminal: bool,
}

impl BufferedOutput {
    pub fn new() -> BufferedOutput {
        let buffer = Vec::with_capacity(BUFFER_BYTES);
        *waiting() = buffer;
        BufferedOutput {
            is_terminal: io::stdout().is_terminal(),
        }
    }
}

impl Write for BufferedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if waiting().len() + bytes.len() > BUFFER_BYTES {
            flush_output()?;
        }
        if self.is_terminal || bytes.len() > BUFFER_BYTES {
            return { Stream::OUTPUT }.write(bytes);
        }
        waiting().extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        flush_output()
    }
}
