//! Keeps a compiled program where the system will run it: in a file in memory or, where that is
//! forbidden or has no path, in a temporary file.

use std::env;
use std::ffi::{CString, OsString};
use std::fs::{File, Permissions};
use std::io::{self, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

pub enum Executable {
    /// With the path by which this process, and those that it starts, can open it.
    InMemory(File, PathBuf),
    /// It is removed when this is dropped.
    OnDisk(TempPath),
}

impl Executable {
    pub fn new(bytes: &[u8]) -> io::Result<Executable> {
        if let Ok(executable) = in_memory(bytes) {
            return Ok(executable);
        }
        // Any of these may be missing, full, or mounted with `noexec`.
        let mut outcome = on_disk(bytes, &env::temp_dir());
        let others = [
            env::var_os("XDG_RUNTIME_DIR"),
            Some("/var/tmp".into()),
            Some(".".into()),
        ];
        for folder in others.into_iter().flatten() {
            outcome = outcome.or_else(|first| on_disk(bytes, folder.as_ref()).map_err(|_| first));
        }
        outcome
    }

    pub fn path(&self) -> &Path {
        match self {
            Executable::InMemory(_, path) => path,
            Executable::OnDisk(path) => path,
        }
    }

    /// Replaces this process with the program, and leaves no file behind. It only returns if the
    /// program cannot be started.
    pub fn execute(self, name: &Path, arguments: &[OsString]) -> io::Error {
        let file = match self {
            Executable::InMemory(file, _) => Ok(file),
            Executable::OnDisk(path) => File::open(&path),
        };
        let words = arguments.iter().map(OsString::as_os_str);
        let words = std::iter::once(name.as_os_str()).chain(words);
        let words: Result<Vec<CString>, _> =
            words.map(|word| CString::new(word.as_bytes())).collect();
        match (file, words) {
            (Ok(file), Ok(words)) => execute_open_file(&file, &words),
            (Err(error), _) => error,
            (_, Err(error)) => error.into(),
        }
    }
}

fn execute_open_file(file: &File, words: &[CString]) -> io::Error {
    unsafe extern "C" {
        static environ: *const *const libc::c_char;
    }
    let mut pointers: Vec<_> = words.iter().map(|word| word.as_ptr()).collect();
    pointers.push(std::ptr::null());
    // SAFETY: both lists are of C strings and end in a null, and wyec never changes its environment.
    unsafe {
        libc::fcntl(file.as_raw_fd(), libc::F_SETFD, libc::FD_CLOEXEC);
        libc::fexecve(file.as_raw_fd(), pointers.as_ptr(), environ);
    }
    io::Error::last_os_error()
}

fn in_memory(bytes: &[u8]) -> io::Result<Executable> {
    // Under `vm.memfd_noexec=1` it takes this flag, which Linux refuses before 6.3.
    let mut file = memory_file(libc::MFD_EXEC).or_else(|_| memory_file(0))?;
    let path = PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd()));
    check_may_run(&path)?;
    file.write_all(bytes)?;
    Ok(Executable::InMemory(file, path))
}

fn memory_file(flags: libc::c_uint) -> io::Result<File> {
    // SAFETY: the name is a C string.
    match unsafe { libc::memfd_create(c"wyec-program".as_ptr(), flags) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: the descriptor is new, and has no other owner.
        descriptor => Ok(unsafe { File::from_raw_fd(descriptor) }),
    }
}

fn on_disk(bytes: &[u8], folder: &Path) -> io::Result<Executable> {
    let mut file = tempfile::Builder::new()
        .prefix(".wyec-")
        .permissions(Permissions::from_mode(0o700))
        .tempfile_in(folder)?;
    check_may_run(file.path())?;
    file.write_all(bytes)?;
    // This closes it: a file that is open for writing cannot be run.
    Ok(Executable::OnDisk(file.into_temp_path()))
}

fn check_may_run(path: &Path) -> io::Result<()> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    // SAFETY: the path is a C string.
    match unsafe { libc::access(path.as_ptr(), libc::X_OK) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}
