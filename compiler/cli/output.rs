//! Writes an output so that it appears whole or not at all, and never in the place of a source
//! file.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use wyec_driver::Language;

use crate::arguments::Emit;
use crate::failure::Failure;
use crate::input::is_standard_stream;
use crate::signals;

pub enum Destination {
    StandardOutput,
    /// A device or a pipe, such as `/dev/null`, which must not be replaced.
    Stream(PathBuf),
    File {
        path: PathBuf,
        mode: u32,
    },
}

impl Destination {
    /// Refuses a path that is plainly wrong before any time is spent on compiling.
    pub fn new(path: PathBuf, source: &Path, kind: Emit) -> Result<Destination, Failure> {
        let refuse = |why: &str| {
            Err(Failure::Call(format!(
                "cannot write {}: {why}",
                path.display()
            )))
        };
        if is_standard_stream(&path) {
            if kind.is_binary() && io::stdout().is_terminal() {
                return Err(Failure::Call(
                    "this output is not text, and standard output is a terminal".to_owned(),
                ));
            }
            return Ok(Destination::StandardOutput);
        }
        // A link is followed, so it is what the link names that is judged and replaced.
        let real = fs::canonicalize(&path).unwrap_or_else(|_| path.clone());
        let existing = fs::metadata(&path).ok();
        let is_source = existing
            .as_ref()
            .zip(fs::metadata(source).ok())
            .is_some_and(|(a, b)| (a.dev(), a.ino()) == (b.dev(), b.ino()));

        match existing {
            Some(existing) if existing.is_dir() => {
                refuse("it is a folder; name the output with -o")
            }
            Some(existing) if !existing.is_file() => Ok(Destination::Stream(path)),
            _ if is_source => refuse("it is the source file; name the output with -o"),
            _ if Language::of_path(&path)
                .or(Language::of_path(&real))
                .is_some() =>
            {
                refuse("that is the name of a source file; choose another with -o")
            }
            _ if !folder_of(&real).is_dir() => refuse("its folder does not exist"),
            _ => Ok(Destination::File {
                path: real,
                mode: if kind == Emit::Exe { 0o777 } else { 0o666 },
            }),
        }
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Failure> {
        let (path, outcome) = match self {
            Destination::StandardOutput => return print(bytes),
            Destination::Stream(path) => (path, fs::write(path, bytes)),
            Destination::File { path, mode } => {
                (path, replace(path, *mode, |file| file.write_all(bytes)))
            }
        };
        outcome.map_err(|error| unwritable(path, error))
    }
}

/// Gives a source file a new text, and keeps its permissions.
pub fn rewrite(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let outcome = fs::canonicalize(path).and_then(|real| {
        let permissions = File::options()
            .write(true)
            .open(&real)?
            .metadata()?
            .permissions();
        replace(&real, 0o600, |file| {
            file.set_permissions(permissions)
                .and_then(|()| file.write_all(bytes))
                .and_then(|()| file.sync_all())
        })
    });
    outcome.map_err(|error| unwritable(path, error))
}

fn unwritable(path: &Path, error: io::Error) -> Failure {
    Failure::Call(format!("cannot write {}: {error}", path.display()))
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
    let mut stdout = io::stdout().lock();
    judge_printing(stdout.write_all(bytes).and_then(|()| stdout.flush()))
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
