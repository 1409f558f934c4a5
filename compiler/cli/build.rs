//! `wyec build` and `wyec run`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use wyec_source::SourceMap;

use crate::arguments::{Build, Emit, General};
use crate::back_end::BackEnd;
use crate::failure::Failure;
use crate::input::{Input, is_standard_stream};
use crate::output::Destination;
use crate::report::{show_stats, supervise};
use crate::run;

pub fn build(options: &Build, general: &General) -> Result<(), Failure> {
    build_to(
        Some(
            &options
                .output
                .clone()
                .unwrap_or_else(|| default_output(options)),
        ),
        options,
        general,
    )
    .map(drop)
}

pub fn build_and_run(
    options: &Build,
    general: &General,
    arguments: &[OsString],
) -> Result<(), Failure> {
    if options.emit != Emit::Exe || options.output.as_deref().is_some_and(is_standard_stream) {
        return Err(Failure::Call(
            "`run` needs an executable in a file; use `wyec build` for other outputs".to_owned(),
        ));
    }
    let executable = build_to(options.output.as_deref(), options, general)?;
    Err(run::become_program(
        &executable,
        options.codegen.target,
        &default_output(options),
        arguments,
    ))
}

fn default_output(options: &Build) -> PathBuf {
    let mut name = options
        .file
        .file_stem()
        .filter(|&stem| stem != "-")
        .unwrap_or("main".as_ref())
        .to_owned();
    name.push(options.emit.extension());
    PathBuf::from(".").join(name)
}

/// Gives the bytes of the output too.
fn build_to(path: Option<&Path>, options: &Build, general: &General) -> Result<Vec<u8>, Failure> {
    let input = Input::read(&options.file, general)?;
    if options.depfile.is_some()
        && (path.is_none_or(is_standard_stream) || path == options.depfile.as_deref())
    {
        return Err(Failure::Call(
            "--depfile needs an output in a file of its own; name that with -o".to_owned(),
        ));
    }
    let open = |path: Option<&Path>, kind| {
        path.map(|path| Destination::new(path.to_owned(), &options.file, kind))
            .transpose()
    };
    let (output, depfile) = (
        open(path, options.emit)?,
        open(options.depfile.as_deref(), Emit::Core)?,
    );
    let back_end = BackEnd::new(&options.codegen)?;
    let (bytes, rule) = supervise(general, options.timings, |compilation| {
        let bytes = if options.emit == Emit::Smt {
            let checked = input.check_types(compilation)?;
            compilation
                .obligations(&checked, back_end.aim())
                .ok_or(Failure::Rejected)?
                .text(&compilation.sources)
                .into()
        } else {
            let checked = input.check(compilation, back_end.aim())?;
            compilation.progress.ask_for_listings(&options.print_after);
            let bytes = back_end.generate(compilation, checked, options.emit)?;
            if options.stats {
                show_stats(&compilation.progress);
            }
            bytes
        };
        Ok((
            bytes,
            path.map(|path| {
                dependencies(
                    path,
                    &compilation.sources,
                    is_standard_stream(&options.file),
                )
            }),
        ))
    })?;
    depfile
        .zip(rule)
        .map(|(depfile, rule)| depfile.write(rule.as_bytes()))
        .transpose()?;
    output.map(|output| output.write(&bytes)).transpose()?;
    Ok(bytes)
}

/// A rule in make's syntax. Each import also gets an empty one, so that make goes on when the file
/// has been removed.
fn dependencies(output: &Path, sources: &SourceMap, is_from_standard_input: bool) -> String {
    let escape = |path: &str| {
        path.replace('$', "$$")
            .replace('#', "\\#")
            .replace(' ', "\\ ")
            .replace(':', "\\:")
    };
    let files: Vec<String> = sources
        .files()
        .filter(|file| !file.is_built_in)
        .map(|file| escape(&file.path))
        .collect();
    let (needed, imports) = (
        files[usize::from(is_from_standard_input)..].join(" "),
        &files[1..],
    );
    format!("{}: {needed}\n", escape(&output.to_string_lossy()))
        + &imports
            .iter()
            .map(|import| format!("{import}:\n"))
            .collect::<String>()
}
