//! Takes one source file as far along the road as was asked, and shows what is found on the way.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::process::Command;

use clap::ColorChoice;
use wyec_driver::{Aim, Compilation, Dialect, Language, Optimization, Solver};
use wyec_llvm::{Cpu, Heap, OptimizationLevel, Output, UnknownCpu};
use wyec_source::{Color, Format, MAX_FILE_BYTES, Severity, count, did_you_mean, one_of, render};
use wyec_while::Trace;

use crate::arguments::{Build, Emit, General, MessageFormat};
use crate::failure::{Failure, say};
use crate::{runtimes, trace};

/// How many errors, and how many warnings, are shown to a person.
const MAX_SHOWN: usize = 50;

pub struct Job {
    dialect: Dialect,
    path: String,
    bytes: Vec<u8>,
    format: Format,
    solver: Solver,
    shows_timings: bool,
}

impl Job {
    pub fn read(file: &Path, general: &General, shows_timings: bool) -> Result<Job, Failure> {
        let is_standard_input = file.as_os_str() == "-";
        let path = if is_standard_input { "<stdin>".to_owned() } else { file.display().to_string() };
        let unreadable = |error: io::Error| Failure::Call(format!("cannot read {path}: {error}"));
        let source: Box<dyn Read> =
            if is_standard_input { Box::new(io::stdin()) } else { Box::new(File::open(file).map_err(unreadable)?) };
        if file.is_dir() && !is_standard_input {
            return Err(unreadable(io::ErrorKind::IsADirectory.into()));
        }

        let language =
            general.lang.or_else(|| Language::of_extension(file.extension()?.to_str()?)).ok_or_else(|| {
                let extensions = one_of(&Language::ALL.map(|language| format!(".{}", language.extensions()[0])));
                Failure::Call(format!(
                    "cannot tell the language of {path}; end its name in {extensions}, or pass --lang"
                ))
            })?;
        let dialect = language.dialect(general.dialect.as_deref().unwrap_or("")).map_err(Failure::Call)?;
        let bytes = read_source(source).map_err(unreadable)?;
        let solver = general.solver.clone().with_patience(general.solver_timeout);
        Ok(Job { solver, dialect, path, bytes, format: format(general), shows_timings })
    }

    /// Gives the listing of types, if that is wanted.
    pub fn check(&self, lists_types: bool) -> Result<String, Failure> {
        if lists_types && !self.dialect.has_types() {
            return Err(Failure::Call("this language is untyped, so --types has nothing to print".to_owned()));
        }
        self.supervise(|compilation| {
            let checked =
                compilation.check(self.dialect, &self.path, &self.bytes, read_import).ok_or(Failure::Rejected)?;
            Ok(if lists_types { checked.types() } else { String::new() })
        })
    }

    pub fn trace(&self, store: &[String], most_steps: usize) -> Result<(), Failure> {
        let Dialect::While(dialect) = self.dialect else {
            return Err(Failure::Call("only a While program can be traced".to_owned()));
        };
        let (file, sources) = self.supervise(|compilation| {
            let checked =
                compilation.check(self.dialect, &self.path, &self.bytes, read_import).ok_or(Failure::Rejected)?;
            Ok((checked.file, compilation.sources.clone()))
        })?;
        trace::write(Trace::new(file, &sources, dialect, store), &sources, most_steps)
    }

    /// Gives the bytes of the output.
    pub fn build(&self, build: &Build) -> Result<Vec<u8>, Failure> {
        let options = back_end_options(build)?;
        let mut optimizations = Optimization::ALL.to_vec();
        optimizations.retain(|optimization| optimization.level() <= build.level && !build.skip.contains(optimization));
        self.supervise(|compilation| {
            let mut checked =
                compilation.check_types(self.dialect, &self.path, &self.bytes, read_import).ok_or(Failure::Rejected)?;
            let aim = if optimizations.contains(&Optimization::Proofs) { Aim::RemoveChecks } else { Aim::Verify };
            if build.emit == Emit::Smt {
                let obligations = compilation.obligations(&checked, aim).ok_or(Failure::Rejected)?;
                return Ok(obligations.text(&compilation.sources).into());
            }
            compilation.prove(&mut checked, aim).ok_or(Failure::Rejected)?;
            if build.emit == Emit::Core {
                return Ok(checked.core.to_string().into());
            }
            let monomorphic = compilation.monomorphize(checked, &optimizations).ok_or(Failure::Rejected)?;
            if build.emit == Emit::Mono {
                return Ok(monomorphic.mono.to_string().into());
            }
            let low = compilation.lower(&monomorphic, &optimizations).ok_or(Failure::Rejected)?;
            let output = match build.emit {
                Emit::Smt | Emit::Core | Emit::Mono | Emit::Low => return Ok(low.to_string().into()),
                Emit::Exe | Emit::Obj => Output::Object,
                Emit::Asm => Output::Assembly,
                Emit::LlvmIr => Output::Text,
                Emit::LlvmBc => Output::Bitcode,
            };
            let progress = &mut compilation.progress;
            let bytes = wyec_llvm::compile(&low, &options, output, &mut |stage| progress.start(stage));
            let bytes = bytes.map_err(|problem| Failure::Bug { pass: progress.current(), problem })?;
            if build.emit != Emit::Exe {
                return Ok(bytes);
            }
            progress.start("link");
            let runtime = runtimes::archive(build.target).map_err(Failure::Call)?;
            wyec_llvm::link(&bytes, runtime).map_err(|error| Failure::Call(error.to_string()))
        })
    }

    /// Runs the work, and then shows its diagnostics and timings however it ended.
    fn supervise<T>(&self, work: impl FnOnce(&mut Compilation) -> Result<T, Failure>) -> Result<T, Failure> {
        let mut compilation = Compilation { solver: self.solver.clone(), ..Compilation::default() };
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut compilation)));
        let timings = compilation.progress.timings();
        self.show_diagnostics(&mut compilation);
        if self.shows_timings {
            let total = ("total", timings.iter().map(|&(_, time)| time).sum());
            timings
                .iter()
                .chain([&total])
                .for_each(|(pass, time)| say(&format!("{pass:<14}{:>10.1} ms\n", time.as_secs_f64() * 1e3)));
        }
        if compilation.has_no_solver {
            return Err(Failure::Shown(2));
        }
        outcome.unwrap_or_else(|_| Err(Failure::panicked(compilation.progress.current())))
    }

    fn show_diagnostics(&self, compilation: &mut Compilation) {
        let limit = if matches!(self.format, Format::Human(_)) { MAX_SHOWN } else { usize::MAX };
        let (mut errors, mut warnings) = (0usize, 0usize);
        for diagnostic in compilation.diagnostics.take() {
            let seen = if diagnostic.severity == Severity::Error { &mut errors } else { &mut warnings };
            *seen += 1;
            if *seen <= limit {
                say(&render(&diagnostic, &compilation.sources, self.format));
            }
        }
        for (seen, noun) in
            [(errors, "more error"), (warnings, "more warning")].into_iter().filter(|&(seen, _)| seen > limit)
        {
            say(&format!("And {}. `--message-format short` lists them all.\n", count(seen - limit, noun)));
        }
    }
}

fn format(general: &General) -> Format {
    let is_set = |name, value: Option<&str>| {
        std::env::var_os(name).is_some_and(|set| value.map_or(!set.is_empty(), |value| set == value))
    };
    let has_color = match general.color {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => io::stderr().is_terminal() && !is_set("NO_COLOR", None) && !is_set("TERM", Some("dumb")),
    };
    match general.message_format {
        MessageFormat::Human => Format::Human(if has_color { Color::On } else { Color::Off }),
        MessageFormat::Short => Format::Short,
        MessageFormat::Json => Format::Json,
    }
}

fn back_end_options(build: &Build) -> Result<wyec_llvm::Options, Failure> {
    let Build { target, cpu, .. } = build;
    let mut lister = Command::new("/proc/self/exe");
    lister.args(["targets", "--cpus", target.triple()]);
    let cpu = Cpu::named(cpu, *target, lister).map_err(|unknown| {
        Failure::Call(match unknown {
            UnknownCpu::NotThisMachine => {
                format!("`--cpu native` means this machine's processor, which cannot run {target}")
            }
            UnknownCpu::NotAmong(names) => {
                let suggestion = did_you_mean(cpu, names.iter().map(String::as_str))
                    .map_or(String::new(), |hint| format!(" {hint}"));
                format!(
                    "unknown processor `{cpu}`; `wyec targets --cpus {}` lists them.{suggestion}",
                    target.architecture()
                )
            }
        })
    })?;
    let levels = [OptimizationLevel::O0, OptimizationLevel::O1, OptimizationLevel::O2, OptimizationLevel::O3];
    let heap = if build.check_heap { Heap::Checking } else { Heap::Fast };
    Ok(wyec_llvm::Options { target: *target, cpu, level: levels[usize::from(build.level)], heap })
}

/// One byte more than the limit is enough to refuse the file, however long it is.
fn read_source(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn read_import(path: &str) -> Result<Vec<u8>, String> {
    File::open(path).and_then(read_source).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        other => other.to_string(),
    })
}
