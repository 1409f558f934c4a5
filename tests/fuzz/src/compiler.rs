//! The `wyec` that is being tried, and the executables that it makes.
//!
//! To load LLVM and the linker costs more than a small program does. So many programs may be built
//! together, as modules of one executable, whose first argument says which of them runs.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use tempfile::TempDir;

use crate::builds::{Build, FOREIGN};
use crate::program::{Input, Program, arguments, entry, module_name};
use crate::reference::Outcome;

const BUILD_LIMIT: Duration = Duration::from_secs(600);
const RUN_LIMIT: Duration = Duration::from_secs(10);
const MAX_OUTPUT_BYTES: u64 = 1 << 24;

/// The programs that use `Par` take turns to run on so many.
const THREADS: [&str; 4] = ["2", "3", "7", "1"];

/// These only observe a build. A wyec from before they existed is tried without them.
const OBSERVING_OPTIONS: [&str; 3] = ["--stats", "--count-heap", "--report-copies"];

pub struct Compiler {
    path: PathBuf,
    unknown_options: Vec<&'static str>,
}

pub struct Executable {
    folder: TempDir,
    is_foreign: bool,
    reports_copies: bool,
    /// How often each optimization changed something.
    pub fired: Vec<(String, u64)>,
}

/// How a run treats the forks of `Par`.
#[derive(Clone, Copy, PartialEq)]
pub enum Forks {
    /// Each is a task, on a number of threads that the seed picks.
    Stressed,
    /// None is. Only then do the copies depend on the code alone, since a task copies an array that
    /// the other side of its fork may or may not have let go of.
    InOrder,
}

pub struct Observed {
    pub outcome: Outcome,
    /// Of shared arrays and strings, if the build reports its copies.
    pub copied_bytes: u64,
}

/// If a build fails, this is what wyec did.
pub type Built = Result<Executable, Outcome>;

impl Compiler {
    pub fn new(path: &Path) -> io::Result<Compiler> {
        let path = path.canonicalize()?;
        let help = Command::new(&path).args(["build", "--help"]).output()?;
        let help = String::from_utf8_lossy(&help.stdout);
        let mut unknown_options = OBSERVING_OPTIONS.to_vec();
        unknown_options.retain(|option| !help.contains(option));
        Ok(Compiler {
            path,
            unknown_options,
        })
    }

    pub fn options(&self, build: &Build) -> Vec<String> {
        let mut options = build.options();
        options.push("--stats".to_owned());
        options.retain(|option| !self.unknown_options.contains(&option.as_str()));
        options
    }

    pub fn build(&self, programs: &[&Program], build: &Build) -> io::Result<Built> {
        self.emit("exe", programs, build)
    }

    /// Runs wyec's own passes, and not LLVM's.
    pub fn optimize(&self, programs: &[&Program], build: &Build) -> io::Result<Built> {
        self.emit("low", programs, build)
    }

    fn emit(&self, kind: &str, programs: &[&Program], build: &Build) -> io::Result<Built> {
        let folder = tempfile::tempdir()?;
        for file in programs.iter().flat_map(|program| program.files()) {
            fs::write(folder.path().join(file.name), file.source)?;
        }
        let root = if let [only] = programs {
            module_name(only.seed) + ".wye"
        } else {
            fs::write(folder.path().join("all.wye"), chooser(programs))?;
            "all.wye".to_owned()
        };
        let mut command = Command::new(&self.path);
        command
            .args(["build", &root, "--emit", kind, "-o", "program"])
            .args(["--message-format", "short"])
            .args(self.options(build))
            .env("WYEC_CACHE_MIB", "0")
            .env("WYEC_VERIFY", "1");
        let mut outcome = run_within(BUILD_LIMIT, command, folder.path())?;
        if outcome.status != Some(0) {
            outcome.stderr = without_lines(&outcome.stderr, |line| line.contains(": warning: "));
            return Ok(Err(outcome));
        }
        Ok(Ok(Executable {
            folder,
            is_foreign: build.is_foreign,
            reports_copies: build.reports_copies,
            fired: outcome.stderr.lines().filter_map(statistic).collect(),
        }))
    }
}

impl Executable {
    /// The ways in which each input is to be run.
    pub fn ways(&self) -> &'static [Forks] {
        if self.reports_copies {
            &[Forks::Stressed, Forks::InOrder]
        } else {
            &[Forks::Stressed]
        }
    }

    /// The heap's report stays in the outcome only if there is a leak.
    pub fn run(&self, seed: u64, inputs: &[Input], forks: Forks) -> io::Result<Observed> {
        let path = self.folder.path().join("program");
        let mut command = if self.is_foreign {
            let mut emulator = Command::new(format!("qemu-{FOREIGN}"));
            emulator.arg(path);
            emulator
        } else {
            Command::new(path)
        };
        command.args(arguments(seed, inputs));
        command.env("WYE_STACK", "64M");
        match forks {
            Forks::Stressed => {
                let threads = THREADS[seed as usize % THREADS.len()];
                command.env("WYE_STRESS", "1").env("WYE_THREADS", threads)
            }
            Forks::InOrder => command.env("WYE_THREADS", "1"),
        };
        let mut outcome = run_within(RUN_LIMIT, command, self.folder.path())?;
        // What a program still holds when it calls `IO.exit` is no leak.
        let is_sound_heap =
            |line: &str| line.ends_with(" 0 leaked") || line.ends_with(" held at the exit");
        outcome.stderr = without_lines(&outcome.stderr, is_sound_heap);
        outcome.stderr = without_backtrace(&outcome.stderr);
        let mut copied_bytes = 0;
        if let Some(start) = outcome.stderr.rfind("copies: ") {
            let report = outcome.stderr.split_off(start);
            let total = report.lines().next().unwrap_or_default();
            copied_bytes = bytes_in(total).unwrap_or(0);
            outcome.stderr += &without_lines(&report, |line| !line.starts_with("heap: "));
        }
        Ok(Observed {
            outcome,
            copied_bytes,
        })
    }
}

/// Each `main` is reached through a table, so that none is inlined into one huge function.
pub fn chooser(programs: &[&Program]) -> String {
    let mut imports = String::new();
    let mut table = String::new();
    for program in programs {
        let name = module_name(program.seed);
        imports += &format!("import {name};\n");
        table += &format!("(\"{name}\", {name}.main), ");
    }
    let name = r#"Option.with_default "" (List.first (IO.args ()))"#;
    let chosen = format!("(Option.expect \"no such program\" (List.lookup ({name}) [{table}]))");
    imports + &entry(&chosen)
}

/// Reads `stats: PASS COUNT`.
fn statistic(line: &str) -> Option<(String, u64)> {
    let (pass, count) = line.strip_prefix("stats: ")?.rsplit_once(' ')?;
    Some((pass.trim().to_owned(), count.parse().ok()?))
}

/// Reads `copies: 2 copies, 48 bytes`.
fn bytes_in(line: &str) -> Option<u64> {
    line.rsplit(' ').nth(1)?.parse().ok()
}

/// Which calls have a frame depends on the build.
fn without_backtrace(text: &str) -> String {
    let Some((before, calls)) = text.rsplit_once("backtrace:\n") else {
        return text.to_owned();
    };
    let after = calls
        .split_inclusive('\n')
        .skip_while(|line| line.starts_with("  "));
    before.to_owned() + &after.collect::<String>()
}

fn without_lines(text: &str, is_unwanted: fn(&str) -> bool) -> String {
    let lines = text.split_inclusive('\n');
    lines.filter(|line| !is_unwanted(line.trim_end())).collect()
}

/// A process that takes too long is killed, and one that writes too much loses its pipe.
fn run_within(limit: Duration, mut command: Command, folder: &Path) -> io::Result<Outcome> {
    let errors = folder.join("errors");
    let mut child = command
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(File::create(&errors)?)
        .spawn()?;
    let pipe = child.stdout.take().expect("it is piped");
    let (finished, has_finished) = mpsc::channel();
    let reader = thread::spawn(move || {
        let mut bytes = Vec::new();
        let result = pipe.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes);
        finished.send(()).ok();
        result.map(|_| bytes)
    });
    if has_finished.recv_timeout(limit).is_err() {
        child.kill()?;
    }
    let stdout = reader.join().expect("reading does not panic")?;
    Ok(Outcome {
        status: child.wait()?.code(),
        stdout: String::from_utf8_lossy(&stdout).into_owned(),
        stderr: String::from_utf8_lossy(&fs::read(errors)?).into_owned(),
    })
}
