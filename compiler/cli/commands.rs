//! Hands each subcommand to its module, or does it if it is small.

use wyec_llvm::{Cpu, Target};

use crate::arguments::{Arguments, Command, General};
use crate::cache;
use crate::disk::Disk;
use crate::failure::Failure;
use crate::format::Mode;
use crate::{
    back_end, build, check, format, interpret, library_source, manual, output, repl, run, runtimes,
    selection, test, trace,
};

pub fn execute(Arguments { command, general }: &Arguments) -> Result<(), Failure> {
    match command {
        Command::Build(options) => build::build(options, general),
        Command::Run {
            build,
            interpret: false,
            arguments,
            ..
        } => build::build_and_run(build, general, arguments),
        Command::Run {
            build,
            interpret: true,
            check_proofs,
            arguments,
        } => interpret::interpret(build, general, *check_proofs, arguments),
        Command::Check {
            file,
            types,
            checks,
            timings,
        } => check::check(file.as_deref(), *types, *checks, *timings, general),
        Command::Test {
            paths,
            filter,
            codegen,
        } => test::test_all(paths, filter.as_deref().unwrap_or(""), codegen, general),
        Command::Fmt {
            paths,
            check: false,
        } => format::format_all(paths, Mode::Rewrite, general),
        Command::Fmt { paths, check: true } => format::format_all(paths, Mode::Check, general),
        Command::Repl { file } => repl::repl(file.as_deref(), general),
        Command::Lsp { .. } => serve(general),
        Command::Trace {
            file,
            max_steps,
            store,
        } => trace::trace(file, store, *max_steps, general),
        Command::Clean => cache::clean(),
        Command::Targets { cpus: None, .. } => {
            output::print(Target::ALL.map(describe).concat().as_bytes())
        }
        Command::Targets {
            cpus: Some(target),
            raw: true,
        } => {
            Cpu::list(*target);
            Ok(())
        }
        Command::Targets {
            cpus: Some(target),
            raw: false,
        } => output::print_line(&Cpu::names(back_end::cpu_lister(*target)).join("\n")),
        Command::Completions { shell } => output::print(&manual::completions(*shell)),
        Command::Man => output::print(&manual::page()),
    }
}

fn serve(general: &General) -> Result<(), Failure> {
    let find = |folder: &str| {
        let found = selection::search(folder.as_ref())
            .into_iter()
            .filter_map(Result::ok);
        found.map(|path| path.display().to_string()).collect()
    };
    let disk = wyec_editor::Disk {
        files: &Disk,
        find,
        export: library_source::export,
    };
    if let Err(why) = wyec_editor::serve(disk, &general.solver(), general.dialect_choices()) {
        Failure::Call(why).report();
        // The protocol asks for this status.
        return Err(Failure::Shown(1));
    }
    Ok(())
}

fn describe(target: Target) -> String {
    let state = match (
        runtimes::archive(target, wyec_llvm::Flavour::Plain),
        run::emulator(target),
    ) {
        (Err(missing), _) => format!("cannot build: {missing}"),
        (Ok(_), Ok(None)) => "this machine".to_owned(),
        (Ok(_), Ok(Some(_))) => "builds; runs through qemu-user".to_owned(),
        (Ok(_), Err(missing)) => format!("builds; to run: {missing}"),
    };
    format!("{:<27}{state}\n", target.triple())
}
