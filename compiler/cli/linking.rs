//! The options for linking with C, and the errors of a link, each at the `extern` that it concerns.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use wyec_llvm::{LinkError, Linking, Target, Undefined};
use wyec_project::Project;
use wyec_source::{Diagnostic, Diagnostics, Span};

use crate::failure::Failure;

#[derive(Args)]
pub struct LinkOptions {
    /// Link with the C library libNAME, in a dynamic executable
    #[arg(short = 'l', value_name = "NAME")]
    libraries: Vec<String>,
    /// Look for libraries in this folder too
    #[arg(short = 'L', value_name = "FOLDER")]
    folders: Vec<PathBuf>,
    /// Link with an object, an archive or a shared library
    #[arg(long = "link", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The folder that holds the target's libraries, as its root would
    #[arg(long, value_name = "FOLDER")]
    pub sysroot: Option<PathBuf>,
}

impl LinkOptions {
    pub fn linking(&self) -> Linking {
        Linking {
            files: self.files.clone(),
            libraries: self.libraries.clone(),
            folders: self.folders.clone(),
            sysroot: self.sysroot.clone(),
        }
    }
}

/// Adds the settings of each `wye.toml`, after those that there are.
pub fn add_projects(linking: &mut Linking, projects: &[Project], target: Target) {
    for project in projects {
        let settings = &project.manifest.link;
        let path = |path: &String| Path::new(".").join(project.root.join(path));
        linking.libraries.extend(settings.libraries.iter().cloned());
        linking.folders.extend(settings.folders.iter().map(path));
        linking.files.extend(settings.files.iter().map(path));
        if target != Target::HOST && linking.sysroot.is_none() {
            linking.sysroot = settings.sysroot.as_ref().map(path);
        }
    }
}

/// An output's default name may well be that of an object that is linked.
pub fn refuse_to_overwrite(output: &Path, linking: &Linking) -> Result<(), Failure> {
    let Ok(real) = fs::canonicalize(output) else {
        return Ok(());
    };
    let is_output = |file| fs::canonicalize(file).is_ok_and(|file| file == real);
    if linking.files.iter().any(is_output) {
        let why = "it is one of the files to link; name the output with -o";
        return Err(Failure::Call(format!(
            "cannot write {}: {why}",
            output.display()
        )));
    }
    Ok(())
}

/// The symbol of each `extern` of a program, and its place.
pub struct Externs(pub Vec<(&'static str, Span)>);

impl Externs {
    fn place_of(&self, symbol: &str) -> Option<Span> {
        let (_, span) = self.0.iter().find(|(own, _)| *own == symbol)?;
        Some(*span)
    }

    /// `link` links the program with some settings.
    pub fn link<T>(
        &self,
        linking: &Linking,
        diagnostics: &mut Diagnostics,
        link: impl Fn(&Linking) -> Result<T, LinkError>,
    ) -> Result<T, Failure> {
        let error = match link(linking) {
            Ok(output) => return Ok(output),
            Err(error) => error,
        };
        match &error {
            LinkError::Undefined(symbols) => {
                for undefined in symbols {
                    if let Some(span) = self.place_of(&undefined.symbol) {
                        diagnostics.push(missing_symbol(undefined, span, linking));
                    }
                }
            }
            LinkError::NoLibrary {
                name,
                folders,
                lacks_sysroot,
            } => {
                let mut others = linking.clone();
                others.libraries.retain(|library| library != name);
                others.libraries.push("c".to_owned());
                let advice = advice_on_library(*lacks_sysroot);
                let Some(span) = self.first_missing(link(&others)) else {
                    return Err(Failure::Call(format!("{error}. {advice}")));
                };
                diagnostics.push(missing_library(name, folders, span).hint(advice));
            }
            LinkError::NoLinker
            | LinkError::Io(_)
            | LinkError::Unusable { .. }
            | LinkError::Failed(_) => {}
        }
        if diagnostics.has_errors() {
            Err(Failure::Rejected)
        } else {
            Err(Failure::Call(error.to_string()))
        }
    }

    /// The `extern` that a link without some library has missed, or else the first of all.
    fn first_missing<T>(&self, outcome: Result<T, LinkError>) -> Option<Span> {
        let mut externs = self.0.iter();
        let missed = match outcome {
            Err(LinkError::Undefined(symbols)) => {
                externs.find(|(own, _)| symbols.iter().any(|missing| missing.symbol == *own))
            }
            _ => None,
        };
        missed.or(self.0.first()).map(|&(_, span)| span)
    }
}

fn missing_symbol(undefined: &Undefined, span: Span, linking: &Linking) -> Diagnostic {
    let message = format!("nothing that is linked defines `{}`", undefined.symbol);
    let hint = match &undefined.similar {
        Some(similar) => format!("Did you mean `{similar}`?"),
        None if linking.libraries.is_empty() => {
            "Name its library, as in `-l c` for the C library and `-l m` for its mathematics, or \
             its object, as in `--link file.o`."
                .to_owned()
        }
        None => "Add its library with `-l NAME`, or its object with `--link FILE`.".to_owned(),
    };
    Diagnostic::error("Missing C function", span, message).hint(hint)
}

fn missing_library(name: &str, folders: &[PathBuf], span: Span) -> Diagnostic {
    let message = format!("I cannot find the library `{name}`, which this may need");
    let error = Diagnostic::error("Missing library", span, message);
    if folders.is_empty() {
        return error;
    }
    let files = match name.strip_prefix(':') {
        Some(exact) => exact.to_owned(),
        None => format!("lib{name}.so or lib{name}.a"),
    };
    let folders: Vec<String> = folders
        .iter()
        .map(|folder| folder.display().to_string())
        .collect();
    error.note(format!("There is no {files} in {}.", folders.join(", ")))
}

fn advice_on_library(lacks_sysroot: bool) -> &'static str {
    if lacks_sysroot {
        "For another machine, name the folder that has its libraries with `--sysroot FOLDER`."
    } else {
        "Install it, or name its folder with `-L FOLDER`."
    }
}
