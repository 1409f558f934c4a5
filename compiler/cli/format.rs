//! `wyec fmt`.

use std::path::{Path, PathBuf};

use crate::arguments::General;
use crate::failure::Failure;
use crate::input::{Input, is_standard_stream, wye_files};
use crate::output;
use crate::report::supervise;

/// A file that cannot be formatted does not hold up the others.
pub fn format_all(paths: &[PathBuf], only_checks: bool, general: &General) -> Result<(), Failure> {
    let outcomes = wye_files(paths).map(|path| format(&path?, only_checks, general));
    outcomes
        .filter_map(|outcome| outcome.err().map(Failure::report))
        .max()
        .map_or(Ok(()), |status| Err(Failure::Shown(status)))
}

fn format(path: &Path, only_checks: bool, general: &General) -> Result<(), Failure> {
    let input = Input::read_wye(path, general, "fmt")?;
    let text = supervise(general, false, |compilation| {
        compilation.progress.start("format");
        let file = compilation
            .sources
            .add_bytes(&input.path, &input.path, &input.bytes)
            .map_err(|error| compilation.diagnostics.push(*error));
        file.ok()
            .and_then(|file| {
                wyec_wye::format(
                    file,
                    &compilation.sources[file],
                    &mut compilation.diagnostics,
                )
            })
            .ok_or(Failure::Rejected)
    })?;
    match text.as_bytes() == input.bytes {
        false if only_checks => {
            output::print(format!("{}\n", input.path).as_bytes()).and(Err(Failure::Shown(1)))
        }
        _ if is_standard_stream(path) && !only_checks => output::print(text.as_bytes()),
        false => output::rewrite(path, text.as_bytes()),
        true => Ok(()),
    }
}
