//! One run of lld.

use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::process::{Command, Stdio};

use super::LinkError;
use super::scratch::Scratch;
use crate::{Architecture, Target};

/// Debian's name for the lld of our LLVM, and then its name elsewhere.
pub const LINKERS: [&str; 2] = ["ld.lld-22", "ld.lld"];

pub struct Lld {
    arguments: Vec<OsString>,
    inputs: Vec<Scratch>,
}

impl Lld {
    pub fn new(target: Target, keeps_debug_info: bool) -> Lld {
        let mut lld = Lld {
            arguments: Vec::new(),
            inputs: Vec::new(),
        };
        lld.options(["--gc-sections", "--build-id=none", "--threads=1"]);
        lld.options(["-z", "noexecstack", "-o", "-"]);
        lld.options(["--error-limit=0", "--no-demangle"]);
        if target.architecture == Architecture::Aarch64 {
            // An early Cortex-A53 may use a wrong address after an `adrp` at the end of a page.
            lld.options(["--fix-cortex-a53-843419"]);
        }
        if !keeps_debug_info {
            lld.options(["--strip-debug"]);
        }
        lld
    }

    pub fn options(&mut self, options: impl IntoIterator<Item = impl AsRef<OsStr>>) {
        for option in options {
            self.arguments.push(option.as_ref().to_owned());
        }
    }

    /// Adds the path of a file that has these bytes.
    pub fn input(&mut self, bytes: &[u8]) -> Result<(), LinkError> {
        let file = Scratch::new(bytes).map_err(LinkError::Io)?;
        self.options([file.path()]);
        self.inputs.push(file);
        Ok(())
    }

    /// Gives the bytes of the output.
    pub fn run(self) -> Result<Vec<u8>, LinkError> {
        for linker in LINKERS {
            let mut command = Command::new(linker);
            match command.args(&self.arguments).stdin(Stdio::null()).output() {
                Ok(output) if output.status.success() => return Ok(output.stdout),
                Ok(output) => {
                    let errors = String::from_utf8_lossy(&output.stderr);
                    let report = format!("{}\n{errors}", output.status);
                    let unexplained = || LinkError::Failed(report.trim_end().to_owned());
                    return Err(LinkError::of_report(&errors).unwrap_or_else(unexplained));
                }
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                Err(error) => {
                    let report = format!("cannot start `{linker}`: {error}");
                    return Err(LinkError::Failed(report));
                }
            }
        }
        Err(LinkError::NoLinker)
    }
}
