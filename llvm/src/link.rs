//! Links an object with the runtime, by running lld. The result is static, and needs no C library or sysroot.

use std::io::{self, ErrorKind};
use std::process::{Command, Stdio};
use std::{fmt, fs};

/// Debian's name for the lld of our LLVM, and then its name elsewhere.
const LINKERS: [&str; 2] = ["ld.lld-22", "ld.lld"];

pub enum LinkError {
    NoLinker,
    Io(io::Error),
    Failed(String),
}

impl fmt::Display for LinkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            LinkError::NoLinker => write!(f, "cannot find the linker `{}`; install the package lld-22", LINKERS[0]),
            LinkError::Io(error) => write!(f, "cannot link in {}: {error}", std::env::temp_dir().display()),
            LinkError::Failed(report) => write!(f, "the linker failed: {report}"),
        }
    }
}

impl From<io::Error> for LinkError {
    fn from(error: io::Error) -> LinkError {
        LinkError::Io(error)
    }
}

/// Gives the bytes of the executable.
pub fn link(object: &[u8], runtime: &[u8]) -> Result<Vec<u8>, LinkError> {
    let folder = tempfile::Builder::new().prefix("wyec-").tempdir()?;
    let [object_path, runtime_path, executable] =
        ["program.o", "runtime.a", "program"].map(|name| folder.path().join(name));
    fs::write(&object_path, object)?;
    fs::write(&runtime_path, runtime)?;
    for linker in LINKERS {
        let mut command = Command::new(linker);
        command.args([
            "-static",
            "--gc-sections",
            "--strip-debug",
            "--build-id=none",
            "-z",
            "noexecstack",
            "--threads=1",
            "-o",
        ]);
        match command.args([&executable, &object_path, &runtime_path]).stdin(Stdio::null()).output() {
            Ok(output) if output.status.success() => return Ok(fs::read(executable)?),
            Ok(output) => {
                return Err(LinkError::Failed(format!(
                    "{}\n{}",
                    output.status,
                    String::from_utf8_lossy(&output.stderr).trim_end()
                )));
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(LinkError::Failed(format!("cannot start `{linker}`: {error}"))),
        }
    }
    Err(LinkError::NoLinker)
}
