//! The `wyec` command: the edge at which files are read and written, and processes started.

mod arguments;
mod back_end;
mod build;
mod commands;
mod failure;
mod format;
mod input;
mod interpret;
mod manual;
mod memory;
mod output;
mod repl;
mod report;
mod run;
mod runtimes;
mod signals;
mod streams;
mod test;
mod trace;

use std::process::ExitCode;

use crate::arguments::Arguments;
use crate::failure::Failure;

/// The least stack worth trying, where a limit on memory refuses the usual one.
const SMALLEST_STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    let arguments = Arguments::read();
    std::panic::set_hook(Box::new(failure::record_panic));
    signals::explain_crashes();
    let sizes = std::iter::successors(Some(wyec_driver::STACK_BYTES), |bytes| {
        Some(bytes / 2).filter(|&half| half >= SMALLEST_STACK_BYTES)
    });
    let outcome = std::thread::scope(|scope| {
        let spawn = |bytes| {
            std::thread::Builder::new()
                .stack_size(bytes)
                .spawn_scoped(scope, || commands::execute(&arguments))
                .ok()
        };
        let worker = sizes
            .filter_map(spawn)
            .next()
            .ok_or_else(|| Failure::Call("there is not enough memory to start".to_owned()))?;
        worker
            .join()
            .unwrap_or_else(|_| Err(Failure::panicked(None)))
    });
    ExitCode::from(outcome.map_or_else(Failure::report, |()| 0))
}
