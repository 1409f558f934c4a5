//! `wyec fmt`.

use std::path::{Path, PathBuf};

use wyec_driver::Compilation;

use crate::arguments::General;
use crate::failure::{Failure, REJECTED_STATUS};
use crate::input::{Input, is_standard_stream};
use crate::output;
use crate::report::supervise;
use crate::selection::wye_files;

#[derive(Clone, Copy)]
pub enum Mode {
    Rewrite,
    /// Only lists the files that would change.
    Check,
}

/// A file that cannot be formatted does not hold up the others.
pub fn format_all(paths: &[PathBuf], mode: Mode, general: &General) -> Result<(), Failure> {
    let mut worst = None;
    for path in wye_files(paths) {
        if let Err(failure) = path.and_then(|path| format(&path, mode, general)) {
            worst = worst.max(Some(failure.report()));
        }
    }
    match worst {
        Some(status) => Err(Failure::Shown(status)),
        None => Ok(()),
    }
}

fn format(path: &Path, mode: Mode, general: &General) -> Result<(), Failure> {
    let input = Input::read_wye(path, general, "fmt")?;
    let text = supervise(general, |compilation| {
        formatted(&input, compilation).ok_or(Failure::Rejected)
    })?;
    let is_changed = text.as_bytes() != input.bytes;
    match mode {
        Mode::Check if is_changed => {
            output::print_line(&input.path)?;
            Err(Failure::Shown(REJECTED_STATUS))
        }
        Mode::Rewrite if is_standard_stream(path) => output::print(text.as_bytes()),
        Mode::Rewrite if is_changed => output::rewrite(path, text.as_bytes()),
        Mode::Check | Mode::Rewrite => Ok(()),
    }
}

fn formatted(input: &Input, compilation: &mut Compilation) -> Option<String> {
    let Compilation {
        sources,
        diagnostics,
        progress,
        ..
    } = compilation;
    progress.start("format");
    match sources.add_bytes(&input.path, &input.path, &input.bytes) {
        Ok(file) => wyec_wye::format(file, &sources[file], diagnostics),
        Err(error) => {
            diagnostics.push(*error);
            None
        }
    }
}
