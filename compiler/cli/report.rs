//! Runs a piece of the compiler's work, and shows what it finds.

use std::io::{self, IsTerminal};
use std::panic::{AssertUnwindSafe, catch_unwind};

use clap::ColorChoice;
use wyec_driver::{Compilation, Progress};
use wyec_source::{Color, Diagnostic, Format, Severity, SourceMap, count, render};

use crate::arguments::{General, MessageFormat};
use crate::failure::{Failure, say};

/// How many errors, and how many warnings, are shown to a person.
const MAX_SHOWN: usize = 50;

/// Runs the work, and then shows its diagnostics, listings and timings however it ended.
pub fn supervise<T>(
    general: &General,
    shows_timings: bool,
    work: impl FnOnce(&mut Compilation) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let mut compilation = Compilation {
        solver: general.solver(),
        ..Compilation::default()
    };
    let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut compilation)));
    let timings = compilation.progress.timings();
    show(
        general,
        compilation.diagnostics.take(),
        &compilation.sources,
    );
    say(compilation.progress.listings());
    if shows_timings {
        let total = ("total", timings.iter().map(|&(_, time)| time).sum());
        timings.iter().chain([&total]).for_each(|(pass, time)| {
            say(&format!(
                "{pass:<14}{:>10.1} ms\n",
                time.as_secs_f64() * 1e3
            ))
        });
    }
    if compilation.has_no_solver {
        return Err(Failure::Shown(2));
    }
    outcome.unwrap_or_else(|_| Err(Failure::panicked(compilation.progress.current())))
}

pub fn show_stats(progress: &Progress) {
    for (optimization, count) in progress.counts() {
        say(&format!("stats: {} {count}\n", optimization.name()));
    }
}

pub fn show(general: &General, diagnostics: Vec<Diagnostic>, sources: &SourceMap) {
    let format = format(general);
    let limit = if matches!(format, Format::Human(_)) {
        MAX_SHOWN
    } else {
        usize::MAX
    };
    let (mut errors, mut warnings) = (0usize, 0usize);
    for diagnostic in diagnostics {
        let seen = if diagnostic.severity == Severity::Error {
            &mut errors
        } else {
            &mut warnings
        };
        *seen += 1;
        if *seen <= limit {
            say(&render(&diagnostic, sources, format));
        }
    }
    for (seen, noun) in [(errors, "more error"), (warnings, "more warning")]
        .into_iter()
        .filter(|&(seen, _)| seen > limit)
    {
        say(&format!(
            "And {}. `--message-format short` lists them all.\n",
            count(seen - limit, noun)
        ));
    }
}

fn format(general: &General) -> Format {
    let is_set = |name, value: Option<&str>| {
        std::env::var_os(name)
            .is_some_and(|set| value.map_or(!set.is_empty(), |value| set == value))
    };
    let has_color = match general.color {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            io::stderr().is_terminal() && !is_set("NO_COLOR", None) && !is_set("TERM", Some("dumb"))
        }
    };
    match general.message_format {
        MessageFormat::Human => Format::Human(if has_color { Color::On } else { Color::Off }),
        MessageFormat::Short => Format::Short,
        MessageFormat::Json => Format::Json,
    }
}
