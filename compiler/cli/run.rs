//! Runs a compiled program.
//!
//! wyec replaces itself with the program, which lives in a file in memory. So the program gets the streams and the
//! signals, its status is the status, and there is nothing to clean up however it ends.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::fs::{MemfdFlags, memfd_create};
use wyec_llvm::Target;

use crate::failure::Failure;

/// The emulator that runs the target's programs here, if one is needed. The error says what to install.
pub fn emulator(target: Target) -> Result<Option<PathBuf>, String> {
    if target == Target::HOST {
        return Ok(None);
    }
    let name = format!("qemu-{}", target.architecture());
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let mut candidates =
        std::env::split_paths(&folders).flat_map(|folder| [folder.join(&name), folder.join(format!("{name}-static"))]);
    candidates
        .find(|path| path.is_file())
        .map(Some)
        .ok_or(format!("cannot find the emulator `{name}`; install the package qemu-user"))
}

/// Only returns if the program cannot be started.
pub fn become_program(executable: &[u8], target: Target, name: &Path, arguments: &[OsString]) -> Failure {
    let emulator = match emulator(target) {
        Ok(emulator) => emulator,
        Err(missing) => return Failure::Call(missing),
    };
    let error = in_memory(executable).map_or_else(
        |error| error,
        |file| {
            let path = descriptor_path(&file);
            match &emulator {
                Some(emulator) => Command::new(emulator).arg(path).args(arguments).exec(),
                None => Command::new(path).arg0(name).args(arguments).exec(),
            }
        },
    );
    Failure::Call(format!("cannot start the program: {error}"))
}

/// The file stays open across `exec`, where an emulator needs it.
fn in_memory(executable: &[u8]) -> io::Result<File> {
    let mut file = File::from(memfd_create("wyec-program", MemfdFlags::empty())?);
    file.write_all(executable)?;
    Ok(file)
}

fn descriptor_path(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}
