//! Runs a piece of the compiler's work, and shows what it finds.

use std::collections::HashSet;
use std::env::var_os;
use std::io::{self, IsTerminal};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use clap::ColorChoice;
use wyec_driver::{Compilation, Progress};
use wyec_project::{Files, Identity};
use wyec_source::{Color, Diagnostic, Format, Label, Severity, SourceMap, count, render};

use crate::arguments::{General, MessageFormat};
use crate::disk::Disk;
use crate::failure::{CALL_STATUS, Failure, say};

/// How many errors, and how many warnings, are shown to a person. More would only scroll the first
/// ones away.
const MAX_SHOWN: usize = 50;

/// Runs the work, and then shows its diagnostics and listings however it ended.
pub fn supervise<T>(
    general: &General,
    work: impl FnOnce(&mut Compilation) -> Result<T, Failure>,
) -> Result<T, Failure> {
    supervise_timed(general, false, work)
}

/// Likewise, for a subcommand that has `--timings`.
pub fn supervise_timed<T>(
    general: &General,
    shows_timings: bool,
    work: impl FnOnce(&mut Compilation) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let mut compilation = general.compilation();
    let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut compilation)));
    let timings = compilation.progress.timings();
    show(
        general,
        compilation.diagnostics.take(),
        &compilation.sources,
    );
    say(compilation.progress.listings());
    if shows_timings {
        show_timings(&timings);
    }
    if compilation.has_no_solver {
        return Err(Failure::Shown(CALL_STATUS));
    }
    outcome.unwrap_or_else(|_| Err(Failure::panicked(compilation.progress.current())))
}

/// What has been said so far, for a subcommand that compiles several files. They may share imports
/// and a manifest, whose mistakes are to be shown once.
#[derive(Default)]
pub struct Reported(HashSet<(Identity, Range<usize>, String)>);

impl Reported {
    pub fn drop_repeats(&mut self, compilation: &mut Compilation) {
        let mut new = Vec::new();
        for diagnostic in compilation.diagnostics.take() {
            let Label { span, message } = &diagnostic.cause;
            let file = Disk.identity(&compilation.sources[span.file].path);
            let key = (file, span.range(), message.clone());
            if !self.0.contains(&key) {
                new.push(key);
                compilation.diagnostics.push(diagnostic);
            }
        }
        self.0.extend(new);
    }
}

fn show_timings(timings: &[(&str, Duration)]) {
    let show = |name: &str, time: Duration| {
        let milliseconds = time.as_secs_f64() * 1e3;
        say(&format!("{name:<14}{milliseconds:>10.1} ms\n"));
    };
    for &(pass, time) in timings {
        show(pass, time);
    }
    show("total", timings.iter().map(|&(_, time)| time).sum());
}

pub fn show_stats(progress: &Progress) {
    for (optimization, count) in progress.counts() {
        say(&format!("stats: {} {count}\n", optimization.name()));
    }
}

pub fn show(general: &General, diagnostics: Vec<Diagnostic>, sources: &SourceMap) {
    let (format, limit) = match general.message_format {
        MessageFormat::Human => (Format::Human(color(general.color)), MAX_SHOWN),
        MessageFormat::Short => (Format::Short, usize::MAX),
        MessageFormat::Json => (Format::Json, usize::MAX),
    };
    let mut errors = 0;
    let mut warnings = 0;
    for diagnostic in diagnostics {
        let seen = match diagnostic.severity {
            Severity::Error => &mut errors,
            Severity::Warning => &mut warnings,
        };
        *seen += 1;
        if *seen <= limit {
            say(&render(&diagnostic, sources, format));
        }
    }
    for (seen, noun) in [(errors, "more error"), (warnings, "more warning")] {
        if seen > limit {
            let hidden = count(seen - limit, noun);
            say(&format!(
                "And {hidden}. `--message-format short` lists them all.\n"
            ));
        }
    }
}

fn color(choice: ColorChoice) -> Color {
    let is_refused = var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    match choice {
        ColorChoice::Always => Color::On,
        ColorChoice::Auto if io::stderr().is_terminal() && !is_refused => Color::On,
        ColorChoice::Auto | ColorChoice::Never => Color::Off,
    }
}
