//! Writes an output so that it appears whole or not at all, and never in the place of a source
//! file.

use std::fmt::Display;
use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::fd::RawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use wyec_driver::Language;

use crate::arguments::Emit;
use crate::failure::Failure;
use crate::input::is_standard_stream;
use crate::signals;
use crate::streams::Stream;

pub enum Destination {
    StandardOutput,
    /// A file that wyec was given open, by a name such as `/dev/stdout`. Whoever opened it has
    /// chosen where in it the output goes.
    Inherited(PathBuf, Stream),
    /// A device or a pipe, such as `/dev/null`, which must not be replaced.
    Stream(PathBuf),
    File {
        path: PathBuf,
        mode: u32,
    },
}

/// What kind of thing is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Contents {
    Text,
    Binary,
    Executable,
}

impl Contents {
    pub fn of(kind: Emit) -> Contents {
        match kind {
            Emit::Exe | Emit::Sharedlib | Emit::Python => Contents::Executable,
            Emit::Staticlib | Emit::Obj | Emit::LlvmBc => Contents::Binary,
            Emit::Asm | Emit::LlvmIr | Emit::Core | Emit::Mono | Emit::Low | Emit::Smt => {
                Contents::Text
            }
        }
    }

    fn mode(self) -> u32 {
        match self {
            Contents::Executable => 0o777,
            Contents::Text | Contents::Binary => 0o666,
        }
    }
}

impl Destination {
    /// Refuses a path that is plainly wrong before any time is spent on compiling.
    pub fn new(path: &Path, source: &Path, contents: Contents) -> Result<Destination, Failure> {
        if is_standard_stream(path) {
            if contents != Contents::Text && io::stdout().is_terminal() {
                return Err(Failure::Call(
                    "this output is not text, and standard output is a terminal".to_owned(),
                ));
            }
            return Ok(Destination::StandardOutput);
        }
        let descriptor = descriptor_named(path);
        if let Ok(existing) = fs::metadata(path) {
            if existing.is_dir() {
                return Err(unwritable(path, "it is a folder; name the output with -o"));
            }
            if !existing.is_file() && descriptor.is_none() {
                return Ok(Destination::Stream(path.to_owned()));
            }
            let source = fs::metadata(source);
            if existing.is_file() && source.is_ok_and(|source| is_same_file(&source, &existing)) {
                return Err(unwritable(
                    path,
                    "it is the source file; name the output with -o",
                ));
            }
        }
        if let Some(descriptor) = descriptor {
            let stream = Stream::inherited(descriptor).map_err(|error| unwritable(path, error))?;
            return Ok(Destination::Inherited(path.to_owned(), stream));
        }
        // A link is followed, so it is what the link names that is judged and replaced.
        let real = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if Language::of_path(path).is_some() || Language::of_path(&real).is_some() {
            let why = "that is the name of a source file; choose another with -o";
            return Err(unwritable(path, why));
        }
        if !folder_of(&real).is_dir() {
            return Err(unwritable(path, "its folder does not exist"));
        }
        Ok(Destination::File {
            path: real,
            mode: contents.mode(),
        })
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Failure> {
        match self {
            Destination::StandardOutput => print(bytes),
            Destination::Inherited(path, stream) => { *stream }
                .write_all(bytes)
                .map_err(|error| unwritable(path, error)),
            Destination::Stream(path) => {
                fs::write(path, bytes).map_err(|error| unwritable(path, error))
            }
            Destination::File { path, mode } => replace(path, *mode, |file| file.write_all(bytes))
                .map_err(|error| unwritable(path, error)),
        }
    }
}

/// The open file of this process for which a path stands, through any links.
fn descriptor_named(path: &Path) -> Option<RawFd> {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let own = PathBuf::from(format!("/proc/{}/fd", std::process::id()));
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = folder_of(&path);
        // These two names serve where /proc is not mounted, too.
        let is_usual_name = folder == Path::new("/dev/fd") || folder == Path::new("/proc/self/fd");
        if is_usual_name || fs::canonicalize(folder).is_ok_and(|real| real == own) {
            return path.file_name()?.to_str()?.parse().ok();
        }
        path = folder.join(fs::read_link(&path).ok()?);
    }
    None
}

/// Gives a source file a new text, and keeps its permissions.
pub fn rewrite(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    try_rewrite(path, bytes).map_err(|error| unwritable(path, error))
}

fn try_rewrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let real = fs::canonicalize(path)?;
    // Opening it for writing refuses a file that is read-only, which a rename would replace.
    let old = File::options().write(true).open(&real)?.metadata()?;
    replace(&real, 0o600, |file| {
        file.set_permissions(old.permissions())?;
        file.write_all(bytes)?;
        file.sync_all()
    })
}

fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    a.dev() == b.dev() && a.ino() == b.ino()
}

fn unwritable(path: &Path, why: impl Display) -> Failure {
    Failure::Call(format!("cannot write {}: {why}", path.display()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// The umask narrows `mode`, as for any new file.
fn replace(
    path: &Path,
    mode: u32,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    signals::uninterrupted(|| {
        let mut file = tempfile::Builder::new()
            .prefix(".wyec-")
            .permissions(Permissions::from_mode(mode))
            .tempfile_in(folder_of(path))?;
        fill(file.as_file_mut())?;
        // Closing comes first: a file that is open for writing cannot be run.
        file.into_temp_path()
            .persist(path)
            .map_err(|failed| failed.error)
    })
}

pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    judge_printing({ Stream::OUTPUT }.write_all(bytes))
}

pub fn print_line(line: &str) -> Result<(), Failure> {
    print(format!("{line}\n").as_bytes())
}

/// A reader of standard output that has gone away has had all that it wanted.
pub fn judge_printing(outcome: io::Result<()>) -> Result<(), Failure> {
    match outcome {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::Call(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}
