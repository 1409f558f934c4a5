//! `wyec trace`: the small-step derivation of a While program.

use std::io::{BufWriter, Write};
use std::path::Path;

use wyec_driver::{Aim, Dialect};
use wyec_while::{Stop, Trace};

use crate::arguments::General;
use crate::failure::Failure;
use crate::input::Input;
use crate::output;
use crate::report::supervise;
use crate::streams::Stream;

pub fn trace(
    file: &Path,
    store: &[String],
    most_steps: usize,
    general: &General,
) -> Result<(), Failure> {
    let input = Input::read(file, general)?;
    let Dialect::While(dialect) = input.dialect else {
        return Err(Failure::Call(
            "only a While program can be traced".to_owned(),
        ));
    };
    let (file, sources) = supervise(general, |compilation| {
        let checked = input.check(compilation, Aim::Verify)?;
        Ok((checked.file, compilation.sources.clone()))
    })?;
    let trace = Trace::new(file, &sources, dialect, store);
    let stopped = |stop: Stop| Failure::at(&stop.message, &sources.location(stop.span));
    let mut stdout = BufWriter::new(Stream::OUTPUT);
    for (steps, line) in trace.map_err(stopped)?.enumerate() {
        let line = line.map_err(stopped)?;
        if steps > most_steps {
            return Err(Failure::RunTime(format!(
                "the program has not ended after {most_steps} steps; --max-steps raises the limit"
            )));
        }
        if let Err(error) = writeln!(stdout, "{line}") {
            return output::judge_printing(Err(error));
        }
    }
    output::judge_printing(stdout.flush())
}
