//! Checks and runs a program that was put together from entries, and reports what goes wrong at its
//! place among those.

use std::io::{self, Write};

use wyec_driver::{Aim, Checked, Compilation, Dialect};
use wyec_interpret::{Extent, Stop, World};
use wyec_project::{Files, Place};
use wyec_source::{Diagnostic, Severity, SourceMap, Span};

use super::pieces::Draft;
use crate::arguments::General;
use crate::disk::Disk;
use crate::failure::Failure;
use crate::{memory, report, signals};

/// The path of the program that is put together.
const PROGRAM: &str = "<repl>";

pub struct Runner<'a> {
    pub general: &'a General,
    dialect: Dialect,
    /// Each entry and each loaded text, as a file.
    pub entries: SourceMap,
    /// The paths of the loaded files, the latest first.
    pub loaded: Vec<String>,
}

/// The program imports as each loaded file would, and then as one in the current folder.
impl Files for Runner<'_> {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        Disk.read(path)
    }

    fn find(&self, path: &str) -> Option<Place> {
        Disk.find(path)
    }

    fn homes(&self, path: &str) -> Vec<String> {
        let mut homes = Vec::new();
        if path == PROGRAM {
            homes.extend_from_slice(&self.loaded);
        }
        homes.push(path.to_owned());
        homes
    }
}

/// For running an entry. Meanwhile Ctrl-C does not end wyec, and the work can ask for it with
/// [`signals::has_arrived`].
pub fn interruptibly<T>(work: impl FnOnce() -> T) -> T {
    let (result, _) = signals::hold(&[libc::SIGINT], || memory::charge_to_program(work));
    result
}

pub fn interrupted() -> Failure {
    Failure::RunTime("interrupted".to_owned())
}

impl<'a> Runner<'a> {
    pub fn new(general: &'a General, dialect: Dialect) -> Runner<'a> {
        Runner {
            general,
            dialect,
            entries: SourceMap::default(),
            loaded: Vec::new(),
        }
    }

    /// Gives the value of a Wye program's `Main`, if that is a string.
    pub fn run(&self, draft: &Draft, output: &mut dyn Write) -> Result<Option<String>, Failure> {
        let (program, mut sources) = self.compile(draft, None, |compilation, mut checked| {
            if let Dialect::LambdaScript = self.dialect {
                wyec_lambdascript::leave_out_type(&mut checked.core);
            }
            let program = compilation.instantiate(checked).ok_or(Failure::Rejected)?;
            Ok((program, compilation.sources.clone()))
        })?;
        let extent = match self.dialect {
            Dialect::Wye => Extent::Needed,
            _ => Extent::All,
        };
        let world = World {
            arguments: &[],
            input: &mut io::stdin().lock(),
            output,
            errors: &mut io::stderr(),
            is_interrupted: &mut signals::has_arrived,
        };
        let outcome = interruptibly(|| wyec_interpret::run(program, extent, world));
        outcome.map_err(|stop| match stop {
            Stop::Exit(status) => Failure::Shown(status),
            Stop::Interrupted => interrupted(),
            Stop::Disproved(problem, _) => Failure::Bug {
                pass: Some("solve"),
                problem,
            },
            Stop::Failure(message, None) => Failure::RunTime(message),
            Stop::Failure(message, Some(mut span)) => {
                self.trace_back(draft, &mut span, &mut sources);
                Failure::at(&message, &sources.location(span))
            }
        })
    }

    /// Checks the program, does the work on it, and shows its errors, and those of its warnings
    /// that are about `new`.
    pub fn compile<T>(
        &self,
        draft: &Draft,
        new: Option<Span>,
        work: impl FnOnce(&mut Compilation, Checked) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut compilation = self.general.compilation();
        let outcome = match self.check(draft, &mut compilation) {
            Some(checked) => work(&mut compilation, checked),
            None => Err(Failure::Rejected),
        };
        let mut shown = Vec::new();
        for mut diagnostic in compilation.diagnostics.take() {
            let origin = self.relocate(draft, &mut diagnostic, &mut compilation.sources);
            let is_new = origin
                .zip(new)
                .is_some_and(|(origin, new)| origin.file == new.file);
            if diagnostic.severity == Severity::Error || is_new {
                shown.push(diagnostic);
            }
        }
        report::show(self.general, shown, &compilation.sources);
        outcome
    }

    fn check(&self, draft: &Draft, compilation: &mut Compilation) -> Option<Checked> {
        let bytes = draft.text.as_bytes();
        let mut checked = compilation.check_types_among(self.dialect, PROGRAM, bytes, self)?;
        compilation.prove(&mut checked, Aim::Verify)?;
        Some(checked)
    }

    /// Has a diagnostic speak of the entries, and never of our text between them, whose places
    /// come back empty. Gives the place of its cause among the entries.
    fn relocate(
        &self,
        draft: &Draft,
        diagnostic: &mut Diagnostic,
        sources: &mut SourceMap,
    ) -> Option<Span> {
        let is_ours =
            |origin: Option<Span>| origin.is_some_and(|origin| origin.start == origin.end);
        let origin = self.trace_back(draft, &mut diagnostic.cause.span, sources);
        if diagnostic.syntax.is_some() && is_ours(origin) {
            diagnostic.cause.message = "the entry ends too soon".to_owned();
        }
        // An entry cannot be edited.
        diagnostic.fixes.clear();
        diagnostic
            .related
            .retain_mut(|label| !is_ours(self.trace_back(draft, &mut label.span, sources)));
        origin
    }

    /// Moves a span of the program to a copy of its entry among the sources. Gives its place among
    /// the entries.
    fn trace_back(&self, draft: &Draft, span: &mut Span, sources: &mut SourceMap) -> Option<Span> {
        if sources[span.file].path != PROGRAM {
            return None;
        }
        let origin = draft.origin(span.range())?;
        let entry = &self.entries[origin.file];
        let known = sources
            .files()
            .position(|file| file.path == entry.path && file.text == entry.text);
        let file = match known {
            Some(index) => index.into(),
            None => sources.add(&entry.path, entry.text.clone()),
        };
        *span = Span { file, ..origin };
        Some(origin)
    }
}
