//! Writes an output so that it appears whole or not at all, and never in the place of a source file.

use std::fs::{self, Permissions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use wyec_driver::Language;

use crate::arguments::Emit;
use crate::failure::Failure;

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
        let refuse = |why: &str| Err(Failure::Call(format!("cannot write {}: {why}", path.display())));
        if path.as_os_str() == "-" {
            if kind.is_binary() && io::stdout().is_terminal() {
                return Err(Failure::Call("this output is not text, and standard output is a terminal".to_owned()));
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
        let has_source_name =
            |path: &Path| path.extension().and_then(|extension| Language::of_extension(extension.to_str()?)).is_some();
        match existing {
            Some(existing) if existing.is_dir() => refuse("it is a folder; name the output with -o"),
            Some(existing) if !existing.is_file() => Ok(Destination::Stream(path)),
            _ if is_source => refuse("it is the source file; name the output with -o"),
            _ if has_source_name(&path) || has_source_name(&real) => {
                refuse("that is the name of a source file; choose another with -o")
            }
            _ if !folder_of(&real).is_dir() => refuse("its folder does not exist"),
            _ => Ok(Destination::File { path: real, mode: if kind == Emit::Exe { 0o777 } else { 0o666 } }),
        }
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Failure> {
        let (path, outcome) = match self {
            Destination::StandardOutput => return print(bytes),
            Destination::Stream(path) => (path, fs::write(path, bytes)),
            Destination::File { path, mode } => (path, replace(path, *mode, bytes)),
        };
        outcome.map_err(|error| Failure::Call(format!("cannot write {}: {error}", path.display())))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The umask narrows `mode`, as for any new file.
fn replace(path: &Path, mode: u32, bytes: &[u8]) -> io::Result<()> {
    let mut file = tempfile::Builder::new()
        .prefix(".wyec-")
        .permissions(Permissions::from_mode(mode))
        .tempfile_in(folder_of(path))?;
    file.as_file_mut().write_all(bytes)?;
    // Closing comes first: a file that is open for writing cannot be run.
    file.into_temp_path().persist(path).map_err(|failed| failed.error)
}

pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    judge_printing(stdout.write_all(bytes).and_then(|()| stdout.flush()))
}

/// A reader of standard output that has gone away has had all that it wanted.
pub fn judge_printing(outcome: io::Result<()>) -> Result<(), Failure> {
    match outcome {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Call(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}
