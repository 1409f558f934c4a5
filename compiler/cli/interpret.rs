//! `wyec run --interpret`.

use std::ffi::OsString;
use std::io::BufReader;

use wyec_driver::Aim;
use wyec_interpret::{Extent, Stop, World};
use wyec_source::{Position, Span};

use crate::arguments::{Build, General};
use crate::failure::Failure;
use crate::input::Input;
use crate::memory;
use crate::report::supervise_timed;
use crate::streams::{BufferedOutput, Stream};

pub fn interpret(
    options: &Build,
    general: &General,
    checks_proofs: bool,
    arguments: &[OsString],
) -> Result<(), Failure> {
    let input = Input::read(&options.file, general)?;
    let (program, sources) = supervise_timed(general, options.timings, |compilation| {
        let program = if checks_proofs {
            let checked = input.check(compilation, Aim::RemoveChecks)?;
            compilation.instantiate_with_contracts(checked)
        } else {
            let checked = input.check(compilation, Aim::Verify)?;
            compilation.instantiate(checked)
        };
        let program = program.ok_or(Failure::Rejected)?;
        Ok((program, compilation.sources.clone()))
    })?;
    let world = World {
        arguments,
        input: &mut BufReader::new(Stream::INPUT),
        output: &mut BufferedOutput::new(),
        errors: &mut { Stream::ERROR },
        is_interrupted: &mut || false,
    };
    // As in a compiled program, a file goes by its name.
    let place = |span: Span| {
        let Position { line, column } = sources.position(span);
        format!("{}:{line}:{column}", sources[span.file].name)
    };
    match memory::charge_to_program(|| wyec_interpret::run(program, Extent::All, world)) {
        Ok(_) | Err(Stop::Interrupted) => Ok(()),
        Err(Stop::Exit(status)) => Err(Failure::Shown(status)),
        Err(Stop::Failure(message, None)) => Err(Failure::RunTime(message)),
        Err(Stop::Failure(message, Some(span))) => Err(Failure::at(&message, &place(span))),
        Err(Stop::Disproved(message, span)) => Err(Failure::Bug {
            pass: Some("solve"),
            problem: format!("{message}\n  at {}", place(span)),
        }),
    }
}
