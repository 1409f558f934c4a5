//! The `wyec` command: the edge at which files are read and written, and processes started.

mod arguments;
mod back_end;
mod build;
mod cache;
mod check;
mod commands;
mod depfile;
mod disk;
mod executable;
mod failure;
mod format;
mod input;
mod interpret;
mod library;
mod library_source;
mod linking;
mod manual;
mod memory;
mod output;
mod repl;
mod report;
mod run;
mod runtimes;
mod selection;
mod signals;
mod status_line;
mod streams;
mod test;
mod trace;
mod workers;

use std::process::ExitCode;

use crate::arguments::Arguments;
use crate::failure::Failure;

/// The least stack worth trying, where a limit on memory refuses the usual one.
const SMALLEST_STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    memory::keep_free_pages();
    workers::meet_jobserver();
    signals::survive_large_files();
    let arguments = Arguments::read();
    std::panic::set_hook(Box::new(failure::record_panic));
    signals::explain_crashes();
    match on_large_stack(|| commands::execute(&arguments)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => ExitCode::from(failure.report()),
    }
}

fn on_large_stack(work: impl Fn() -> Result<(), Failure> + Sync) -> Result<(), Failure> {
    std::thread::scope(|scope| {
        let mut bytes = wyec_driver::STACK_BYTES;
        while bytes >= SMALLEST_STACK_BYTES {
            match std::thread::Builder::new()
                .stack_size(bytes)
                .spawn_scoped(scope, &work)
            {
                Ok(worker) => {
                    return worker
                        .join()
                        .unwrap_or_else(|_| Err(Failure::panicked(None)));
                }
                Err(_) => bytes /= 2,
            }
        }
        Err(Failure::Call(
            "there is not enough memory to start".to_owned(),
        ))
    })
}
