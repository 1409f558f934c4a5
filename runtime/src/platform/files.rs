//! Open files. Every call here waits until it is done, whatever signal arrives, and even if whoever
//! shares the file has made it non-blocking.

use core::ffi::CStr;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fd::{AsRawFd, BorrowedFd, IntoRawFd, RawFd};
use rustix::fs::{Mode, OFlags, SeekFrom};
use rustix::io::{Errno, retry_on_intr};
use rustix::stdio;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Error(Errno);

impl From<Errno> for Error {
    fn from(errno: Errno) -> Error {
        Error(errno)
    }
}

impl Error {
    pub const EXISTS: Error = Error(Errno::EXIST);
    pub const INVALID_NAME: Error = Error(Errno::INVAL);
    pub const NOT_FOUND: Error = Error(Errno::NOENT);
    pub const TOO_LARGE: Error = Error(Errno::FBIG);

    /// The library knows each by Linux's number for it.
    pub fn number(self) -> i32 {
        self.0.raw_os_error()
    }

    pub fn is_broken_pipe(self) -> bool {
        self.0 == Errno::PIPE
    }

    pub fn is_full_disk(self) -> bool {
        matches!(self.0, Errno::NOSPC | Errno::DQUOT)
    }
}

#[derive(Clone, Copy)]
pub enum Access {
    Read,
    /// For writing, with the contents as they are.
    Overwrite,
    /// This and the next create the file if need be.
    Replace,
    Append,
    /// This and the next fail if the name is taken.
    New,
    NewAndPrivate,
}

/// It stays open until [`File::close`].
#[derive(PartialEq, Eq)]
pub struct File(RawFd);

impl File {
    pub const STANDARD_INPUT: File = File(stdio::raw_stdin());
    pub const STANDARD_OUTPUT: File = File(stdio::raw_stdout());
    pub const STANDARD_ERROR: File = File(stdio::raw_stderr());

    pub fn open(path: &CStr, access: Access) -> Result<File, Error> {
        let flags = match access {
            Access::Read => OFlags::RDONLY,
            Access::Overwrite => OFlags::WRONLY,
            Access::Replace => OFlags::WRONLY | OFlags::CREATE | OFlags::TRUNC,
            Access::Append => OFlags::WRONLY | OFlags::CREATE | OFlags::APPEND,
            Access::New | Access::NewAndPrivate => OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL,
        };
        let mode = Mode::from_raw_mode(match access {
            Access::NewAndPrivate => 0o600,
            _ => 0o666,
        });
        let mut opened = retry_on_intr(|| rustix::fs::open(path, flags | OFlags::CLOEXEC, mode))
            .map_err(Error)?;
        // If the program was started without a standard stream, the file must not stand in for it.
        let first_other = stdio::raw_stderr() + 1;
        if opened.as_raw_fd() < first_other {
            opened = rustix::io::fcntl_dupfd_cloexec(opened, first_other).map_err(Error)?;
        }
        Ok(File(opened.into_raw_fd()))
    }

    /// Some file systems report a failed write only now.
    pub fn close(self) -> Result<(), Error> {
        // SAFETY: the descriptor is not used again.
        unsafe { rustix::io::try_close(self.0) }.map_err(Error)
    }

    pub fn close_after<T>(self, work: impl FnOnce(&File) -> Result<T, Error>) -> Result<T, Error> {
        let outcome = work(&self);
        let closed = self.close();
        outcome.and_then(|value| closed.map(|()| value))
    }

    pub fn is_terminal(&self) -> bool {
        rustix::termios::isatty(self.descriptor())
    }

    /// A guess, which is 0 for a pipe.
    pub fn bytes_left(&self) -> usize {
        let size = rustix::fs::fstat(self.descriptor()).map_or(0, |stat| stat.st_size as u64);
        let position = rustix::fs::tell(self.descriptor()).unwrap_or(size);
        size.saturating_sub(position) as usize
    }

    /// Gives how many bytes it has read, which is none only at the end of the file.
    pub fn read(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        loop {
            match rustix::io::read(self.descriptor(), &mut *buffer) {
                Ok(count) => return Ok(count),
                Err(Errno::INTR) => {}
                Err(Errno::AGAIN) => self.wait_for(PollFlags::IN),
                Err(other) => return Err(Error(other)),
            }
        }
    }

    #[inline(never)]
    pub fn write_all(&self, mut bytes: &[u8]) -> Result<(), Error> {
        while !bytes.is_empty() {
            match rustix::io::write(self.descriptor(), bytes) {
                Ok(written) => bytes = bytes.get(written..).unwrap_or_default(),
                Err(Errno::INTR) => {}
                Err(Errno::AGAIN) => self.wait_for(PollFlags::OUT),
                Err(other) => return Err(Error(other)),
            }
        }
        Ok(())
    }

    /// A file in which one cannot move about is written from where it stands, if that is its start.
    pub fn write_all_at(&self, offset: u64, bytes: &[u8]) -> Result<(), Error> {
        match rustix::fs::seek(self.descriptor(), SeekFrom::Start(offset)) {
            Err(error) if offset > 0 => Err(Error(error)),
            _ => self.write_all(bytes),
        }
    }

    pub fn set_size(&self, bytes: u64) -> Result<(), Error> {
        retry_on_intr(|| rustix::fs::ftruncate(self.descriptor(), bytes)).map_err(Error)
    }

    pub fn wait_until_stored(&self) -> Result<(), Error> {
        match retry_on_intr(|| rustix::fs::fdatasync(self.descriptor())) {
            // Not every file system can.
            Err(Errno::INVAL | Errno::NOTSUP) => Ok(()),
            outcome => outcome.map_err(Error),
        }
    }

    /// If this fails, the caller's next try says why.
    fn wait_for(&self, event: PollFlags) {
        let _ = poll(&mut [PollFd::new(&self.descriptor(), event)], None);
    }

    pub(super) fn descriptor(&self) -> BorrowedFd<'_> {
        // SAFETY: only `close` closes it, and that takes the file.
        unsafe { BorrowedFd::borrow_raw(self.0) }
    }
}
