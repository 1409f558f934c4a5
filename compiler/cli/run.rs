//! Runs a compiled program.
//!
//! wyec replaces itself with the program, which lives in a file in memory. So the program gets the
//! streams and the signals, its status is the status, and there is nothing to clean up however it
//! ends.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use wyec_llvm::{Target, memory_file};

use crate::failure::Failure;

/// The emulator that runs the target's programs here, if one is needed. The error says what to
/// install.
pub fn emulator(target: Target) -> Result<Option<PathBuf>, String> {
    if target == Target::HOST {
        return Ok(None);
    }
    let name = format!("qemu-{}", target.architecture);
    let folders = std::env::var_os("PATH").unwrap_or_default();
    for folder in std::env::split_paths(&folders) {
        for path in [folder.join(&name), folder.join(format!("{name}-static"))] {
            if path.is_file() {
                return Ok(Some(path));
            }
        }
    }
    Err(format!(
        "cannot find the emulator `{name}`; install the package qemu-user"
    ))
}

/// The command that runs the program, and the file that must stay open until it has started.
pub fn command(executable: &[u8], target: Target, name: &Path) -> Result<(File, Command), Failure> {
    let emulator = emulator(target).map_err(Failure::Call)?;
    let (file, path) = memory_file(executable).map_err(cannot_start)?;
    let mut command = Command::new(emulator.as_deref().unwrap_or(path.as_ref()));
    if emulator.is_some() {
        command.arg(path);
    } else {
        command.arg0(name);
    }
    Ok((file, command))
}

/// Only returns if the program cannot be started.
pub fn become_program(
    executable: &[u8],
    target: Target,
    name: &Path,
    arguments: &[OsString],
) -> Failure {
    match command(executable, target, name) {
        Ok((_file, mut command)) => cannot_start(command.args(arguments).exec()),
        Err(failure) => failure,
    }
}

pub fn cannot_start(error: io::Error) -> Failure {
    Failure::Call(format!("cannot start the program: {error}"))
}
