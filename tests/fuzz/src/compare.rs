//! Runs generated programs in the interpreter and in several builds, all of which must write and
//! end alike.
//!
//! Loading LLVM and the linker costs more than a small program does. So several may be built
//! together, as modules of one executable. Each still runs in a process of its own, and one that
//! shows a fault is tried again alone.

use std::io;
use std::ops::Range;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;
use wyec_driver::{Compilation, Dialect, Optimization};
use wyec_interpret::{Extent, Stop, World};

use crate::generate;

const FOREIGN: &str = if cfg!(target_arch = "aarch64") {
    "x86_64"
} else {
    "aarch64"
};

/// Every program ends, but one could do exponential work.
const MAX_STEPS: usize = 1_000_000;

pub enum Verdict {
    /// They agree, and all end with this status.
    Agreed(i32),
    TooSlow,
    /// A report, with the program shrunk.
    Fault(String),
}

#[derive(Debug, PartialEq)]
struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

/// Each level is built once, and one of them with the checking heap. A tenth are also built for the
/// other architecture, and some leave out a pass or have debug information.
fn builds(round: usize) -> Vec<String> {
    let mut builds = ["-O0", "-O2", "-O3"].map(str::to_owned).to_vec();
    builds[[0, 1, 2, 2][round % 4]] += " --check-heap";
    if round.is_multiple_of(10) {
        builds.push(format!(
            "--target {FOREIGN} -O{}",
            [2, 0, 3][round / 10 % 3]
        ));
    }
    if round % 9 == 1 {
        builds[round / 9 % 2] += " -g";
    }
    if round.is_multiple_of(7) {
        builds[2] += &format!(
            " --skip {}",
            Optimization::ALL[round / 7 % Optimization::ALL.len()].name()
        );
    }
    builds
}

/// Gives a verdict for each seed. They are built together.
pub fn try_seeds(wyec: &Path, seeds: Range<u64>) -> io::Result<Vec<Verdict>> {
    let (bench, round) = (
        Bench {
            wyec,
            folder: tempfile::tempdir()?,
        },
        (seeds.start / (seeds.end - seeds.start)) as usize,
    );
    let sources: Vec<(u64, String)> = seeds
        .clone()
        .map(|seed| (seed, generate(seed).source()))
        .collect();
    let (mut verdicts, mut runnable) = (Vec::new(), Vec::new());
    for (seed, source) in &sources {
        verdicts.push(match interpret(*seed, source) {
            Ok(Some(outcome)) => {
                let status = outcome.status.unwrap_or(0);
                runnable.push((*seed, &**source, outcome));
                Verdict::Agreed(status)
            }
            Ok(None) => Verdict::TooSlow,
            Err(why) => Verdict::Fault(format!(
                "seed {seed} does not run in the interpreter:\n{source}\n{why}"
            )),
        });
    }
    let programs: Vec<(u64, &str)> = runnable
        .iter()
        .map(|&(seed, source, _)| (seed, source))
        .collect();
    for options in builds(round) {
        let outcomes = runnable.iter().zip(bench.run(&programs, &options)?);
        let differing: Vec<(u64, Outcome)> = outcomes
            .filter(|(own, found)| own.2 != *found)
            .map(|(own, found)| (own.0, found))
            .collect();
        let alone = differing
            .iter()
            .find_map(|&(seed, _)| Some((seed, bench.shrink(seed, &options)?)));
        let together = || {
            differing
                .first()
                .map(|(seed, found)| (*seed, format!("but only among {seeds:?}: {found:#?}")))
        };
        if let Some((seed, report)) = alone.or_else(together) {
            verdicts[(seed - seeds.start) as usize] =
                Verdict::Fault(format!("seed {seed} differs with {options}\n{report}"));
            break;
        }
    }
    Ok(verdicts)
}

fn file_name(seed: u64) -> String {
    format!("p{seed}.wye")
}

/// None if it is too slow.
fn interpret(seed: u64, source: &str) -> Result<Option<Outcome>, String> {
    let (mut compilation, name) = (Compilation::default(), file_name(seed));
    let checked = compilation.check(Dialect::Wye, &name, source.as_bytes(), &|_| {
        Err(String::new())
    });
    let program = checked
        .and_then(|checked| compilation.instantiate(checked))
        .ok_or_else(|| format!("{:#?}", compilation.diagnostics))?;
    let (mut output, mut steps) = (Vec::new(), 0..);
    let is_interrupted = &mut || steps.next() > Some(MAX_STEPS);
    let world = World {
        arguments: &[],
        input: &mut io::empty(),
        output: &mut output,
        errors: &mut io::sink(),
        is_interrupted,
    };
    let (status, stderr) = match wyec_interpret::run(program, Extent::All, world) {
        Ok(_) => (0, String::new()),
        Err(Stop::Failure(message, Some(span))) => (
            70,
            format!(
                "error: {message}\n  at {}",
                compilation.sources.location(span)
            ),
        ),
        Err(Stop::Interrupted) => return Ok(None),
        Err(other) => return Err(format!("{other:?}")),
    };
    Ok(Some(Outcome {
        status: Some(status),
        stdout: String::from_utf8_lossy(&output).into_owned(),
        stderr,
    }))
}

struct Bench<'a> {
    wyec: &'a Path,
    folder: TempDir,
}

impl Bench<'_> {
    /// If the build fails, that is the outcome of each.
    fn run(&self, programs: &[(u64, &str)], options: &str) -> io::Result<Vec<Outcome>> {
        let path = |name: &str| self.folder.path().join(name);
        programs
            .iter()
            .try_for_each(|&(seed, source)| std::fs::write(path(&file_name(seed)), source))?;
        let each = |form: fn(u64) -> String| {
            programs
                .iter()
                .map(|program| form(program.0))
                .collect::<String>()
        };
        let (imports, table) = (
            each(|seed| format!("import p{seed}; ")),
            each(|seed| format!("(\"{seed}\", p{seed}.main), ")),
        );
        let chooser = format!(
            "{imports} let Main = (Option.expect \"\" (List.lookup (String.concat (IO.args ())) [{table}])) ();"
        );
        std::fs::write(path("all.wye"), chooser)?;

        let root = if let [(only, _)] = programs {
            file_name(*only)
        } else {
            "all.wye".to_owned()
        };
        let build = format!("\"$0\" build {root} -o program --message-format short {options}");
        let emulator = if options.contains(FOREIGN) {
            format!("qemu-{FOREIGN}")
        } else {
            String::new()
        };
        let is_built = self.shell(&build)?.status == Some(0);
        programs
            .iter()
            .map(|(seed, _)| {
                self.shell(&if is_built {
                    format!("{emulator} ./program {seed}")
                } else {
                    build.clone()
                })
            })
            .collect()
    }

    fn shell(&self, line: &str) -> io::Result<Outcome> {
        let mut command = Command::new("sh");
        command
            .args(["-c", &format!("ulimit -t 60; ulimit -c 0; exec {line}")])
            .arg(self.wyec);
        let output = command
            .current_dir(&self.folder)
            .env("WYEC_VERIFY", "1")
            .stdin(Stdio::null())
            .output()?;
        let is_news = |line: &&str| !line.contains(": warning: ") && !line.ends_with(" 0 leaked");
        let stderr = String::from_utf8_lossy(&output.stderr)
            .lines()
            .filter(is_news)
            .collect::<Vec<_>>()
            .join("\n");
        Ok(Outcome {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr,
        })
    }

    /// Gives the least program that shows the fault alone, with both its outcomes.
    fn shrink(&self, seed: u64, options: &str) -> Option<String> {
        let difference = |source: &str| {
            let (expected, found) = (
                interpret(seed, source).ok()??,
                self.run(&[(seed, source)], options).ok()?.pop()?,
            );
            (expected != found)
                .then(|| format!("{source}\ninterpreted: {expected:#?}\ncompiled: {found:#?}"))
        };
        let program = generate(seed);
        difference(&program.source())?;
        difference(
            &program
                .shrink(&mut |source| difference(source).is_some())
                .source(),
        )
    }
}
