//! How each language's program is built and run.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Outcome;

/// A variable of the environment, and its value.
pub type Setting = Option<(&'static str, &'static str)>;

pub struct Contender {
    pub name: &'static str,
    source: &'static str,
    executable: &'static str,
    /// None for wyec.
    compiler: Option<&'static str>,
    flags: &'static str,
    /// A larger heap, which can halve the time of a workload that allocates much.
    tuning: Setting,
}

// Their places in `CONTENDERS`.
pub const WYEC: usize = 0;
pub const OCAML: usize = 1;
pub const GHC: usize = 2;
pub const RUST: usize = 3;

pub const CONTENDERS: [Contender; 4] = [
    Contender {
        name: "wyec",
        source: "main.wye",
        executable: "wye",
        compiler: None,
        flags: "build",
        tuning: None,
    },
    Contender {
        name: "OCaml",
        source: "main.ml",
        executable: "ml",
        compiler: Some("ocamlopt"),
        flags: "-inline 200",
        tuning: Some(("OCAMLRUNPARAM", "s=8M,o=400")),
    },
    Contender {
        name: "GHC",
        source: "Main.hs",
        executable: "hs",
        compiler: Some("ghc"),
        flags: "-O2 -fllvm -rtsopts -outputdir obj",
        tuning: Some(("GHCRTS", "-A32m -F4")),
    },
    Contender {
        name: "Rust",
        source: "main.rs",
        executable: "rs",
        compiler: Some("rustc"),
        flags: "--edition 2024 -C opt-level=3 -C codegen-units=1 -C panic=abort",
        tuning: None,
    },
];

impl Contender {
    pub fn build(&self, workload: &Path, folder: &Path, wyec: &Path) -> Outcome<()> {
        let mut command = Command::new(self.compiler.map_or(wyec, Path::new));
        command
            .args(self.flags.split(' '))
            .args([self.source, "-o", self.executable]);
        build_copy(&workload.join(self.source), folder, &mut command)
    }

    pub fn settings(&self) -> Vec<Setting> {
        match self.tuning {
            Some(_) => vec![None, self.tuning],
            None => vec![None],
        }
    }

    pub fn command(&self, folder: &Path, setting: Setting) -> Command {
        let mut command = Command::new(folder.join(self.executable));
        command.env_clear().envs(setting);
        command
    }
}

/// Copies a source into the folder, and runs the command there. A copy that has not changed keeps
/// its date, which saves GHC its work.
pub fn build_copy(source: &Path, folder: &Path, command: &mut Command) -> Outcome<()> {
    fs::create_dir_all(folder)?;
    let text = fs::read(source)?;
    let copy = folder.join(source.file_name().ok_or("a source has a name")?);
    if fs::read(&copy).ok().as_ref() != Some(&text) {
        fs::write(copy, text)?;
    }
    let output = command
        .current_dir(folder)
        .output()
        .map_err(|error| format!("cannot start {command:?}: {error}"))?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} failed:\n{errors}").into());
    }
    Ok(())
}
