//! Links an object with the runtime, by running lld. The result is static, and needs no C library
//! or sysroot.
//!
//! The inputs are files in memory and the output is a pipe, so there is nothing to clean up however
//! wyec or lld ends.

use std::fmt;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::process::{Command, Stdio};

use rustix::fs::{MemfdFlags, memfd_create};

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
            LinkError::NoLinker => write!(
                f,
                "cannot find the linker `{}`; install the package lld-22",
                LINKERS[0]
            ),
            LinkError::Io(error) => write!(f, "cannot give the linker its input: {error}"),
            LinkError::Failed(report) => write!(f, "the linker failed: {report}"),
        }
    }
}

/// A file that has no place on any disk, and the path by which this process and those that it
/// starts can open it.
pub fn memory_file(bytes: &[u8]) -> io::Result<(File, String)> {
    let mut file = File::from(memfd_create("wyec-program", MemfdFlags::empty())?);
    file.write_all(bytes)?;
    let path = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok((file, path))
}

/// Gives the bytes of the executable.
pub fn link(object: &[u8], runtime: &[u8], keeps_debug_info: bool) -> Result<Vec<u8>, LinkError> {
    let inputs = [
        memory_file(object).map_err(LinkError::Io)?,
        memory_file(runtime).map_err(LinkError::Io)?,
    ];
    for linker in LINKERS {
        let mut command = Command::new(linker);
        command.args([
            "-static",
            "--gc-sections",
            "--build-id=none",
            "-z",
            "noexecstack",
            "--threads=1",
            "-o",
            "-",
        ]);
        if !keeps_debug_info {
            command.arg("--strip-debug");
        }
        command.args(inputs.iter().map(|(_, path)| path));
        match command.stdin(Stdio::null()).output() {
            Ok(output) if output.status.success() => return Ok(output.stdout),
            Ok(output) => {
                let report = format!(
                    "{}\n{}",
                    output.status,
                    String::from_utf8_lossy(&output.stderr)
                );
                return Err(LinkError::Failed(report.trim_end().to_owned()));
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => {
                return Err(LinkError::Failed(format!(
                    "cannot start `{linker}`: {error}"
                )));
            }
        }
    }
    Err(LinkError::NoLinker)
}
