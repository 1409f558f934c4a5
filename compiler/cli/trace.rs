//! `wyec trace`: the small-step derivation of a While program.

use std::io::{self, BufWriter, Write};

use wyec_source::SourceMap;
use wyec_while::{Stop, Trace};

use crate::failure::Failure;
use crate::output;

pub fn write(trace: Result<Trace, Stop>, sources: &SourceMap, most_steps: usize) -> Result<(), Failure> {
    let stopped = |Stop { message, span }| Failure::RunTime(format!("{message}\n  at {}", sources.location(span)));
    let mut stdout = BufWriter::new(io::stdout().lock());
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
