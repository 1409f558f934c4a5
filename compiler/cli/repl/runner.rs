//! Checks and runs a program that was put together from entries, and reports what goes wrong at its
//! place among those.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use wyec_driver::{Checked, Compilation, Dialect};
use wyec_interpret::{Extent, Stop, World};
use wyec_source::{Severity, SourceMap, Span};

use super::pieces::Draft;
use crate::arguments::General;
use crate::failure::Failure;
use crate::input::read_import;
use crate::{memory, report, signals};

/// The path of the program that is put together.
const PROGRAM: &str = "<repl>";

pub struct Runner<'a> {
    pub general: &'a General,
    pub dialect: Dialect,
    /// Each entry and each loaded text, as a file.
    pub entries: SourceMap,
    /// Where imports are looked for.
    pub folders: Vec<PathBuf>,
    /// In While, the value of each location.
    pub store: BTreeMap<String, String>,
}

impl Runner<'_> {
    pub fn run(&self, draft: &Draft, output: &mut dyn Write) -> Result<Option<String>, Failure> {
        let (program, mut sources) = self.compile(draft, None, |compilation, checked| {
            Ok((
                compilation.instantiate(checked).ok_or(Failure::Rejected)?,
                compilation.sources.clone(),
            ))
        })?;
        let arguments: Vec<OsString> = self
            .store
            .iter()
            .map(|(name, value)| format!("{name}={value}").into())
            .collect();
        let extent = if let Dialect::Wye = self.dialect {
            Extent::Needed
        } else {
            Extent::All
        };
        let world = World {
            arguments: &arguments,
            input: &mut io::stdin().lock(),
            output,
            errors: &mut io::stderr(),
            is_interrupted: &mut signals::has_arrived,
        };
        signals::hold(&[libc::SIGINT], || {
            memory::charge_to_program(|| wyec_interpret::run(program, extent, world))
        })
        .0
        .map_err(|stop| match stop {
            Stop::Exit(status) => Failure::Shown(status),
            Stop::Interrupted => Failure::RunTime("interrupted".to_owned()),
            Stop::Disproved(problem, _) => Failure::Bug {
                pass: Some("solve"),
                problem,
            },
            Stop::Failure(message, None) => Failure::RunTime(message),
            Stop::Failure(message, Some(mut span)) => {
                self.trace_back(draft, &mut span, &mut sources);
                Failure::RunTime(format!("{message}\n  at {}", sources.location(span)))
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
        let mut compilation = Compilation {
            solver: self.general.solver(),
            ..Compilation::default()
        };
        let read = |path: &str| {
            let found = self
                .folders
                .iter()
                .map(|folder| folder.join(path))
                .find(|path| path.exists());
            read_import(found.as_deref().and_then(Path::to_str).unwrap_or(path))
        };
        let checked = compilation.check(self.dialect, PROGRAM, draft.text.as_bytes(), &read);
        let outcome = checked
            .ok_or(Failure::Rejected)
            .and_then(|checked| work(&mut compilation, checked));
        let (mut diagnostics, sources) = (compilation.diagnostics.take(), &mut compilation.sources);
        diagnostics.retain_mut(|diagnostic| {
            let origin = self.trace_back(draft, &mut diagnostic.cause.span, sources);
            if diagnostic.syntax.is_some()
                && origin.is_some_and(|origin| origin.start == origin.end)
            {
                diagnostic.cause.message = "the entry ends too soon".to_owned();
            }
            diagnostic.related.retain_mut(|label| {
                self.trace_back(draft, &mut label.span, sources)
                    .is_none_or(|origin| origin.start < origin.end)
            });
            diagnostic.severity == Severity::Error
                || origin
                    .zip(new)
                    .is_some_and(|(origin, new)| origin.file == new.file)
        });
        report::show(self.general, diagnostics, sources);
        outcome
    }

    /// Moves a span of the program to a copy of its entry among the sources. Gives its place among
    /// the entries.
    fn trace_back(&self, draft: &Draft, span: &mut Span, sources: &mut SourceMap) -> Option<Span> {
        let origin = draft
            .origin(span.range())
            .filter(|_| sources[span.file].path == PROGRAM)?;
        let entry = &self.entries[origin.file];
        let known = sources
            .files()
            .position(|file| file.path == entry.path && file.text == entry.text);
        *span = Span {
            file: known.map_or_else(|| sources.add(&entry.path, entry.text.clone()), Into::into),
            ..origin
        };
        Some(origin)
    }
}
