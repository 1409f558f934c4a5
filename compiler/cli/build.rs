//! `wyec build` and `wyec run`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use wyec_driver::{Compilation, Language, exports};
use wyec_llvm::LINKERS;

use crate::arguments::{Build, Emit, General};
use crate::back_end::BackEnd;
use crate::cache::{self, Slot, program_stamp};
use crate::failure::Failure;
use crate::input::{Input, is_standard_stream};
use crate::library::Library;
use crate::output::{Contents, Destination};
use crate::report::{show_stats, supervise_timed};
use crate::{depfile, linking, run, status_line};

pub fn build(options: &Build, general: &General) -> Result<(), Failure> {
    let library = Library::plan(options, &stem(options).to_string_lossy())?;
    let path = match (&library, &options.output) {
        (Some(Library { path, .. }), _) | (None, Some(path)) => path.clone(),
        (None, None) => default_output(options),
    };
    build_to(Some(&path), library.as_ref(), options, general)?;
    Ok(())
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
    let executable = build_to(options.output.as_deref(), None, options, general)?;
    let name = default_output(options);
    Err(run::become_program(
        &executable,
        &options.codegen,
        &name,
        arguments,
    ))
}

fn stem(options: &Build) -> OsString {
    match options.file.file_stem() {
        Some(stem) if stem != "-" => stem.to_owned(),
        _ => OsString::from("main"),
    }
}

fn default_output(options: &Build) -> PathBuf {
    let mut name = stem(options);
    name.push(options.emit.extension());
    Path::new(".").join(name)
}

/// Gives the bytes of the output too.
fn build_to(
    path: Option<&Path>,
    library: Option<&Library>,
    options: &Build,
    general: &General,
) -> Result<Vec<u8>, Failure> {
    let input = Input::read(&options.file, general)?;
    let depfile = options.depfile.as_deref();
    if depfile.is_some() && (path.is_none_or(is_standard_stream) || path == depfile) {
        return Err(Failure::Call(
            "--depfile needs an output in a file of its own; name that with -o".to_owned(),
        ));
    }
    let open = |path: &Path, contents| Destination::new(path, &options.file, contents);
    let output = path
        .map(|path| open(path, Contents::of(options.emit)))
        .transpose()?;
    let depfile = depfile.map(|path| open(path, Contents::Text)).transpose()?;
    let mut back_end = BackEnd::new(&options.codegen, general.cache())?;
    if let Some(library) = library {
        back_end.aim_at_library(exports::identifier(&library.stem));
    }
    if let Some(path) = path {
        linking::refuse_to_overwrite(path, &back_end.linking)?;
    }

    let (bytes, rules) = supervise_timed(general, options.timings, |compilation| {
        let work = || compile(&input, library, options, general, &back_end, compilation);
        let bytes = status_line::shown_during(general, work)?;
        if options.stats {
            show_stats(&compilation.progress);
        }
        let target = path.filter(|_| depfile.is_some());
        let rules = target.map(|path| {
            let linked = back_end
                .linking_for(compilation)
                .files_read(back_end.target());
            depfile::rules(path, &options.file, &compilation.sources, &linked)
        });
        Ok((bytes, rules.transpose()?))
    })?;
    if let Some(depfile) = depfile
        && let Some(rules) = rules
    {
        depfile.write(rules.as_bytes())?;
    }
    if let Some(output) = output {
        output.write(&bytes)?;
    }
    Ok(bytes)
}

fn compile(
    input: &Input,
    library: Option<&Library>,
    options: &Build,
    general: &General,
    back_end: &BackEnd,
    compilation: &mut Compilation,
) -> Result<Vec<u8>, Failure> {
    if options.emit == Emit::Smt {
        let checked = input.check_types(compilation)?;
        let obligations = compilation
            .obligations(&checked, back_end.aim())
            .ok_or(Failure::Rejected)?;
        return Ok(obligations
            .text(&compilation.sources, &compilation.solver)
            .into());
    }
    let checked = input.check(compilation, back_end.aim())?;
    compilation.progress.ask_for_listings(&options.print_after);
    if let Some(library) = library {
        return library.generate(back_end, compilation, checked);
    }
    let slot = executable_slot(input, options, general, back_end, compilation);
    cache::kept_or(slot, || {
        back_end.generate(compilation, checked, options.emit)
    })
}

/// Where the executable is kept, if it may be. The program is checked in every build all the same.
/// That takes little time, gives its warnings, and finds which files it is now made of.
fn executable_slot(
    input: &Input,
    options: &Build,
    general: &General,
    back_end: &BackEnd,
    compilation: &mut Compilation,
) -> Option<Slot<'static>> {
    if options.emit != Emit::Exe || options.stats || !options.print_after.is_empty() {
        return None;
    }
    let settings = back_end.settings(compilation)?;
    let cache = general.cache()?;
    compilation.progress.start("cache");
    let language = general.language_of(&options.file).map(Language::name);
    let program = (&input.path, &input.bytes, &compilation.record);
    let choices = (language, general.dialect_choices(), settings);
    let solver = (
        program_stamp(general.solver.program()),
        general.solver_timeout,
    );
    let tools = (solver, LINKERS.map(program_stamp));
    Some(cache.slot(("executable", program, choices, tools)))
}
