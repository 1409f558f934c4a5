//! Reads the source file that a subcommand is given.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use wyec_driver::{Aim, Checked, Compilation, Dialect, Language};
use wyec_source::one_of;

use crate::arguments::General;
use crate::disk::{Disk, read_source};
use crate::failure::Failure;
use crate::streams::Stream;

pub struct Input {
    pub dialect: Dialect,
    /// As diagnostics name it.
    pub path: String,
    pub bytes: Vec<u8>,
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Input {
    pub fn read(file: &Path, general: &General) -> Result<Input, Failure> {
        Input::read_as(file, general.language_of(file), general)
    }

    /// For a subcommand that takes no other language.
    pub fn read_wye(file: &Path, general: &General, subcommand: &str) -> Result<Input, Failure> {
        match general.language_of(file) {
            None if !is_standard_stream(file) => Input::read(file, general),
            None | Some(Language::Wye) => Input::read_as(file, Some(Language::Wye), general),
            Some(_) => Err(Failure::Call(format!(
                "`wyec {subcommand}` takes only Wye, and {} is not",
                file.display()
            ))),
        }
    }

    pub fn read_as(
        file: &Path,
        language: Option<Language>,
        general: &General,
    ) -> Result<Input, Failure> {
        let path = if is_standard_stream(file) {
            "<stdin>".to_owned()
        } else {
            file.display().to_string()
        };
        let unreadable = |error: io::Error| Failure::Call(format!("cannot read {path}: {error}"));
        // A missing file is reported before a missing language, and both before any input is read.
        let source = open(file).map_err(unreadable)?;
        let language = language.ok_or_else(|| unknown_language(&path))?;
        let dialect = general.dialect_of(language)?;
        let bytes = read_source(source).map_err(unreadable)?;
        Ok(Input {
            dialect,
            path,
            bytes,
        })
    }

    pub fn check_types(&self, compilation: &mut Compilation) -> Result<Checked, Failure> {
        compilation
            .check_types_among(self.dialect, &self.path, &self.bytes, &Disk)
            .ok_or(Failure::Rejected)
    }

    pub fn check(&self, compilation: &mut Compilation, aim: Aim) -> Result<Checked, Failure> {
        let mut checked = self.check_types(compilation)?;
        compilation
            .prove(&mut checked, aim)
            .ok_or(Failure::Rejected)?;
        Ok(checked)
    }
}

fn open(file: &Path) -> io::Result<Box<dyn Read>> {
    if is_standard_stream(file) {
        Ok(Box::new(Stream::INPUT))
    } else if file.is_dir() {
        Err(io::ErrorKind::IsADirectory.into())
    } else {
        Ok(Box::new(File::open(file)?))
    }
}

fn unknown_language(path: &str) -> Failure {
    let extensions =
        one_of(&Language::ALL.map(|language| format!(".{}", language.extensions()[0])));
    Failure::Call(format!(
        "cannot tell the language of {path}; end its name in {extensions}, or pass --lang"
    ))
}
