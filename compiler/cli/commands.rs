//! What each subcommand does.

use std::ffi::OsString;
use std::path::PathBuf;

use wyec_llvm::{Cpu, Target};

use crate::arguments::{Arguments, Build, Command, Emit, General};
use crate::compile::Job;
use crate::failure::Failure;
use crate::output::{self, Destination};
use crate::{run, runtimes};

pub fn execute(Arguments { command, general }: &Arguments) -> Result<(), Failure> {
    match command {
        Command::Build(options) => {
            let job = Job::read(&options.file, general, options.timings)?;
            let path = options.output.clone().unwrap_or_else(|| default_output(options));
            let destination = Destination::new(path, &options.file, options.emit)?;
            destination.write(&job.build(options)?)
        }
        Command::Run { build, arguments } => build_and_run(build, general, arguments),
        Command::Check { file, types, timings } => {
            let listing = Job::read(file, general, *timings)?.check(*types)?;
            output::print(listing.as_bytes())
        }
        Command::Trace { file, max_steps, store } => Job::read(file, general, false)?.trace(store, *max_steps),
        Command::Targets { cpus: None } => output::print(Target::ALL.map(describe).concat().as_bytes()),
        Command::Targets { cpus: Some(target) } => {
            Cpu::list(*target);
            Ok(())
        }
    }
}

fn default_output(options: &Build) -> PathBuf {
    let mut name = options.file.file_stem().filter(|&stem| stem != "-").unwrap_or("main".as_ref()).to_owned();
    name.push(options.emit.extension());
    PathBuf::from(".").join(name)
}

fn build_and_run(options: &Build, general: &General, arguments: &[OsString]) -> Result<(), Failure> {
    if options.emit != Emit::Exe || options.output.as_ref().is_some_and(|path| path.as_os_str() == "-") {
        return Err(Failure::Call(
            "`run` needs an executable in a file; use `wyec build` for other outputs".to_owned(),
        ));
    }
    let job = Job::read(&options.file, general, options.timings)?;
    let copy = options.output.clone().map(|path| Destination::new(path, &options.file, Emit::Exe)).transpose()?;
    let executable = job.build(options)?;
    copy.map(|copy| copy.write(&executable)).transpose()?;
    Err(run::become_program(&executable, options.target, &default_output(options), arguments))
}

fn describe(target: Target) -> String {
    let state = match (runtimes::archive(target), run::emulator(target)) {
        (Err(missing), _) => format!("cannot build: {missing}"),
        (Ok(_), Ok(None)) => "this machine".to_owned(),
        (Ok(_), Ok(Some(_))) => "builds; runs through qemu-user".to_owned(),
        (Ok(_), Err(missing)) => format!("builds; to run: {missing}"),
    };
    format!("{:<27}{state}\n", target.triple())
}
