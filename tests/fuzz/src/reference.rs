//! What a program should do, according to the interpreter.

use std::ffi::OsString;
use std::io;
use std::panic;

use wyec_driver::{Compilation, Dialect};
use wyec_interpret::{Extent, Stop, World};
use wyec_source::{Format, render};

use crate::program::{INPUT_MARK, Input, Program, arguments};

/// A run that takes more is left out of the comparison.
const MAX_STEPS: usize = 200_000;

pub const FAILURE_STATUS: i32 = 70;

/// How a process ended, and what it wrote.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// None if it was ended by a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// One process, which goes through some of a program's inputs.
pub struct Run {
    /// There is none if a top-level constant fails.
    pub inputs: Vec<Input>,
    pub outcome: Outcome,
}

/// Runs the program on its inputs. After one that fails, a new run takes the rest, and one that is
/// too slow is left out. An error says why the program does not run at all.
pub fn expected_runs(program: &Program) -> Result<Vec<Run>, String> {
    let mut runs = Vec::new();
    let mut left = program.inputs.clone();
    while !left.is_empty() {
        let attempt = panic::catch_unwind(|| interpret(program, &left));
        let (outcome, is_complete) = attempt.map_err(|_| "wyec panicked".to_owned())??;
        let begun = outcome.stdout.matches(INPUT_MARK).count();
        if is_complete {
            let inputs = left.drain(..begun).collect();
            runs.push(Run { inputs, outcome });
        } else if begun > 0 {
            left.remove(begun - 1);
        }
        if begun == 0 {
            break;
        }
    }
    Ok(runs)
}

/// Also gives whether it came to its end in time.
fn interpret(program: &Program, inputs: &[Input]) -> Result<(Outcome, bool), String> {
    let files = program.files();
    let read = |path: &str| match files.iter().find(|file| path.ends_with(&file.name)) {
        Some(file) => Ok(file.source.clone().into_bytes()),
        None => Err("there is no such file".to_owned()),
    };
    let mut compilation = Compilation::default();
    let root = &files[0];
    let checked = compilation.check(Dialect::Wye, &root.name, root.source.as_bytes(), &read);
    let Some(core) = checked.and_then(|checked| compilation.instantiate(checked)) else {
        return Err(errors_of(compilation));
    };

    let arguments = arguments(program.seed, inputs);
    let (result, stdout) = in_closed_world(&arguments, MAX_STEPS, |world| {
        wyec_interpret::run(core, Extent::All, world)
    });
    let (status, stderr) = match result {
        Ok(_) => (Some(0), String::new()),
        Err(Stop::Failure(message, Some(span))) => {
            let place = compilation.sources.location(span);
            let report = format!("error: {message}\n  at {place}\n");
            (Some(FAILURE_STATUS), report)
        }
        Err(Stop::Interrupted) => (None, String::new()),
        Err(other) => return Err(format!("{other:?}")),
    };
    let outcome = Outcome {
        status,
        stdout,
        stderr,
    };
    Ok((outcome, status.is_some()))
}

/// Gives `run` a world with no input, which interrupts it after so many steps. Gives what it prints
/// too.
pub fn in_closed_world<R>(
    arguments: &[String],
    max_steps: usize,
    run: impl FnOnce(World<'_>) -> R,
) -> (R, String) {
    let arguments: Vec<OsString> = arguments.iter().map(OsString::from).collect();
    let mut output = Vec::new();
    let mut steps = 0;
    let result = run(World {
        arguments: &arguments,
        input: &mut io::empty(),
        output: &mut output,
        errors: &mut io::sink(),
        is_interrupted: &mut || {
            steps += 1;
            steps > max_steps
        },
    });
    (result, String::from_utf8_lossy(&output).into_owned())
}

fn errors_of(mut compilation: Compilation) -> String {
    let mut errors = String::new();
    for diagnostic in compilation.diagnostics.take().iter() {
        let line = render(diagnostic, &compilation.sources, Format::Short);
        if !line.contains(": warning: ") {
            errors += &line;
        }
    }
    errors
}
