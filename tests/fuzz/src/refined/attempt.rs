//! One check of some programs, and runs in the interpreter that test what it has proved.

use wyec_driver::{Aim, Checked, Compilation, Dialect};
use wyec_interpret::{Extent, Runner, Stop};
use wyec_source::{Position, Severity};

use crate::compiler::chooser;
use crate::program::{File, Program};
use crate::reference::{FAILURE_STATUS, Outcome, in_closed_world};

/// A run that takes more is given up.
const MAX_STEPS: usize = 50_000;

pub struct Attempt {
    compilation: Compilation,
    is_well_typed: bool,
    pub errors: Vec<Error>,
    /// None if it is refused.
    checked: Option<Checked>,
}

/// It has no example, since that is up to the solver.
#[derive(Debug, PartialEq)]
pub struct Error {
    pub file: String,
    pub line: usize,
    column: usize,
    title: String,
}

/// An accepted program that still has its contracts.
pub struct Accepted {
    compilation: Compilation,
    runner: Runner,
}

impl Attempt {
    /// Several programs are checked as modules of one, whose first argument says which runs.
    pub fn of(programs: &[&Program], aim: Aim) -> Attempt {
        let mut files: Vec<File> = programs.iter().flat_map(|own| own.files()).collect();
        if programs.len() > 1 {
            let name = "all.wye".to_owned();
            let source = chooser(programs);
            files.insert(0, File { name, source });
        }
        Attempt::new(Dialect::Wye, &files, aim)
    }

    /// The first file may import the others.
    pub fn new(dialect: Dialect, files: &[File], aim: Aim) -> Attempt {
        let read = |path: &str| match files.iter().find(|file| file.name == path) {
            Some(file) => Ok(file.source.clone().into_bytes()),
            None => Err("there is no such file".to_owned()),
        };
        let mut compilation = Compilation::default();
        let root = &files[0];
        let mut checked =
            compilation.check_types(dialect, &root.name, root.source.as_bytes(), &read);
        let is_well_typed = checked.is_some();
        checked.take_if(|checked| compilation.prove(checked, aim).is_none());

        let mut errors = Vec::new();
        for diagnostic in compilation.diagnostics.take() {
            if diagnostic.severity == Severity::Error {
                let span = diagnostic.cause.span;
                let Position { line, column } = compilation.sources.position(span);
                errors.push(Error {
                    file: compilation.sources[span.file].name.clone(),
                    line: line as usize,
                    column: column as usize,
                    title: diagnostic.title,
                });
            }
        }
        Attempt {
            compilation,
            is_well_typed,
            errors,
            checked,
        }
    }

    /// An error that is not about a proof shows a mistake in a rule, or in a front end. But the
    /// rule with `IO.exit` may fall into a top-level constant, which is then dropped as any other
    /// refused part is.
    pub fn require_well_typed(&self) -> Result<(), String> {
        let is_misplaced = |error: &Error| error.title == "I/O outside `Main`";
        if self.is_well_typed || self.errors.iter().all(is_misplaced) {
            return Ok(());
        }
        Err(format!("a draft is ill-formed: {:#?}", self.errors))
    }

    /// A solver that runs out of time ends a check early, at a place that depends on the machine.
    pub fn contradicts(&self, other: &Attempt) -> bool {
        let mut errors = self.errors.iter().chain(&other.errors);
        self.errors != other.errors && !errors.any(|error| error.title == "The solver is too slow")
    }

    pub fn accepted(mut self) -> Option<Accepted> {
        let core = self.compilation.instantiate_with_contracts(self.checked?)?;
        Some(Accepted {
            compilation: self.compilation,
            runner: Runner::new(core),
        })
    }
}

impl Accepted {
    /// None if it is too slow. The error says which proof is false.
    pub fn run(&mut self, arguments: &[String]) -> Result<Option<Outcome>, String> {
        let (result, stdout) = in_closed_world(arguments, MAX_STEPS, |world| {
            self.runner.run(Extent::All, world)
        });
        let sources = &self.compilation.sources;
        let (status, stderr) = match result {
            Ok(_) => (0, String::new()),
            Err(Stop::Exit(status)) => (status.into(), String::new()),
            Err(Stop::Failure(message, Some(span))) => {
                let place = sources.location(span);
                (FAILURE_STATUS, format!("error: {message}\n  at {place}\n"))
            }
            Err(Stop::Interrupted | Stop::Failure(_, None)) => return Ok(None),
            Err(Stop::Disproved(why, span)) => {
                return Err(format!("{why}, at {}", sources.location(span)));
            }
        };
        Ok(Some(Outcome {
            status: Some(status),
            stdout,
            stderr,
        }))
    }
}
