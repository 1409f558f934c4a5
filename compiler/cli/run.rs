//! Runs a compiled program.
//!
//! wyec replaces itself with the program, whose file has no name by then. So the program gets the
//! streams and the signals, its status is the status, and there is nothing to clean up however it
//! ends.

use std::ffi::OsString;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use wyec_llvm::Target;

use crate::arguments::Codegen;
use crate::executable::Executable;
use crate::failure::Failure;
use crate::signals;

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

/// The command that runs the program, and the file that must last until it has ended.
pub fn command(
    executable: &[u8],
    codegen: &Codegen,
    name: &Path,
) -> Result<(Executable, Command), Failure> {
    let emulator = emulator(codegen.target).map_err(Failure::Call)?;
    let file = Executable::new(executable).map_err(cannot_start)?;
    let mut command = Command::new(emulator.as_deref().unwrap_or(file.path()));
    if emulator.is_some() {
        if let Some(sysroot) = &codegen.link.sysroot {
            command.arg("-L").arg(sysroot);
        }
        command.arg(file.path());
    } else {
        command.arg0(name);
    }
    Ok((file, command))
}

/// Only returns if wyec cannot give way to the program.
pub fn become_program(
    executable: &[u8],
    codegen: &Codegen,
    name: &Path,
    arguments: &[OsString],
) -> Failure {
    let (file, mut command) = match command(executable, codegen, name) {
        Ok(prepared) => prepared,
        Err(failure) => return failure,
    };
    command.args(arguments);
    match file {
        Executable::InMemory(..) => cannot_start(command.exec()),
        Executable::OnDisk(_) if codegen.target == Target::HOST => {
            cannot_start(file.execute(name, arguments))
        }
        Executable::OnDisk(_) => run_and_remove(command, file),
    }
}

/// An emulator needs the file's name, so wyec stays to remove it.
fn run_and_remove(mut command: Command, file: Executable) -> Failure {
    let outcome = signals::uninterrupted(|| {
        let outcome = command.spawn().and_then(signals::wait_for);
        drop(file);
        outcome
    });
    match outcome {
        Ok(status) => {
            let by_signal = status.signal().map(|signal| 128 + signal);
            Failure::Shown(status.code().or(by_signal).unwrap_or_default() as u8)
        }
        Err(error) => cannot_start(error),
    }
}

pub fn cannot_start(error: io::Error) -> Failure {
    Failure::Call(format!("cannot start the program: {error}"))
}
