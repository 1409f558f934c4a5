//! `wyec check`, of one file or of a project.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use wyec_driver::Aim;
use wyec_project::{Finder, MANIFEST};

use crate::arguments::General;
use crate::disk::Disk;
use crate::failure::Failure;
use crate::input::{Input, is_standard_stream};
use crate::report::{Reported, supervise, supervise_timed};
use crate::selection::{project_around, wye_files};
use crate::{output, status_line};

pub fn check(
    path: Option<&Path>,
    lists_types: bool,
    lists_checks: bool,
    shows_timings: bool,
    general: &General,
) -> Result<(), Failure> {
    let mut checker = Checker {
        general,
        lists_types,
        lists_checks,
        shows_timings,
        reported: Reported::default(),
        listed: HashSet::new(),
    };
    if let Some(file) = path
        && (is_standard_stream(file) || !file.is_dir())
    {
        return checker.check_file(file);
    }
    let Some(root) = project_around(path.unwrap_or(Path::new("."))) else {
        return match path {
            // Outside a project, a folder is refused as it is by `build`.
            Some(folder) => checker.check_file(folder),
            None => Err(Failure::Call(format!(
                "name a file to check, since there is no {MANIFEST} in this folder or above it"
            ))),
        };
    };
    if lists_types {
        return Err(Failure::Call("--types needs a single file".to_owned()));
    }

    let mut outcomes = vec![checker.check_manifest(&root.join(MANIFEST))];
    let folders: Vec<PathBuf> = path.into_iter().map(Path::to_owned).collect();
    for file in wye_files(&folders) {
        outcomes.push(file.and_then(|file| checker.check_file(&file)));
    }
    let failures = outcomes.into_iter().filter_map(Result::err);
    match failures.map(|failure| failure.report()).max() {
        Some(status) => Err(Failure::Shown(status)),
        None => Ok(()),
    }
}

struct Checker<'a> {
    general: &'a General,
    lists_types: bool,
    lists_checks: bool,
    shows_timings: bool,
    reported: Reported,
    /// The checks that have been listed. Several files of a project may import one.
    listed: HashSet<String>,
}

impl Checker<'_> {
    fn check_file(&mut self, file: &Path) -> Result<(), Failure> {
        let input = Input::read(file, self.general)?;
        if self.lists_types && !input.dialect.has_types() {
            return Err(Failure::Call(
                "this language is untyped, so --types has nothing to print".to_owned(),
            ));
        }
        let aim = if self.lists_checks {
            Aim::ListChecks
        } else {
            Aim::Verify
        };
        let listing = supervise_timed(self.general, self.shows_timings, |compilation| {
            let checked = status_line::shown_during(self.general, || input.check(compilation, aim));
            self.reported.drop_repeats(compilation);
            let checked = checked?;
            let mut listing = String::new();
            if self.lists_types {
                listing += &checked.types();
            }
            for check in &checked.remaining_checks {
                let place = compilation.sources.location(check.span);
                if self.listed.insert(format!("{place} {}", check.span.end)) {
                    listing += &format!("{place}: {}\n", check.text);
                }
            }
            Ok(listing)
        })?;
        output::print(listing.as_bytes())
    }

    /// Each file has its project checked too, but there may be no file yet.
    fn check_manifest(&mut self, path: &str) -> Result<(), Failure> {
        supervise(self.general, |compilation| {
            Finder::new(&Disk).enter(path, &mut compilation.sources, &mut compilation.diagnostics);
            let has_errors = compilation.diagnostics.has_errors();
            self.reported.drop_repeats(compilation);
            if has_errors {
                Err(Failure::Rejected)
            } else {
                Ok(())
            }
        })
    }
}
