//! Runs a generated program in the interpreter and in several builds, all of which must write and end alike.

use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

use wyec_driver::Optimization;

use crate::generate;

const FOREIGN_TARGET: &str = if cfg!(target_arch = "aarch64") { "--target=x86_64" } else { "--target=aarch64" };

/// Every program ends, but now and then one does exponential work. These are seconds of processor time.
const INTERPRETER_PATIENCE: u32 = 1;
const BUILD_PATIENCE: u32 = 60;
/// The status that a shell gives for that limit.
const STOPPED: i32 = 128 + 24;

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

/// Each level is built once, and one of them with the checking heap. Some seeds also leave out a pass.
fn builds(seed: u64) -> Vec<String> {
    let mut builds = ["-O0", "-O2", "-O3"].map(str::to_owned).to_vec();
    builds[[0, 1, 2, 2][seed as usize % 4]] += " --check-heap";
    if seed.is_multiple_of(10) {
        builds.push(format!("{FOREIGN_TARGET} -O{}", [2, 0, 3][seed as usize / 10 % 3]));
    }
    if seed.is_multiple_of(7) {
        builds[2] += &format!(" --skip {}", Optimization::ALL[seed as usize / 7 % Optimization::ALL.len()].name());
    }
    builds
}

pub fn try_seed(wyec: &Path, seed: u64) -> io::Result<Verdict> {
    let (folder, program) = (tempfile::tempdir()?, generate(seed));
    let run = |source: &str, options: &str, seconds: u32| {
        std::fs::write(folder.path().join("main.wye"), source)?;
        let line = format!("ulimit -S -t {seconds}; \"$0\" run main.wye --message-format short {options}; exit $?");
        let output = Command::new("sh")
            .args(["-c", &line])
            .arg(wyec)
            .current_dir(&folder)
            .env("WYEC_VERIFY", "1")
            .stdin(Stdio::null())
            .output()?;
        let is_news = |line: &&str| !line.contains(": warning: ") && !line.ends_with(" 0 leaked");
        let stderr = String::from_utf8_lossy(&output.stderr).lines().filter(is_news).collect::<Vec<_>>().join("\n");
        io::Result::Ok(Outcome {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr,
        })
    };
    let interpret = |source: &str| run(source, "--interpret", INTERPRETER_PATIENCE);
    let ran = |outcome: &Outcome| matches!(outcome.status, Some(0 | 70));

    let source = program.source();
    let expected = interpret(&source)?;
    if expected.status == Some(STOPPED) {
        return Ok(Verdict::TooSlow);
    }
    if !ran(&expected) {
        return Ok(Verdict::Fault(format!("seed {seed} does not run in the interpreter:\n{source}\n{expected:#?}")));
    }
    for options in builds(seed) {
        if run(&source, &options, BUILD_PATIENCE)? != expected {
            let differs = |source: &str| {
                interpret(source).is_ok_and(|expected| {
                    ran(&expected) && run(source, &options, BUILD_PATIENCE).is_ok_and(|found| found != expected)
                })
            };
            let least = program.shrink(&mut { differs }).source();
            let (expected, found) = (interpret(&least)?, run(&least, &options, BUILD_PATIENCE)?);
            return Ok(Verdict::Fault(format!(
                "seed {seed} differs with {options}:\n{least}\ninterpreted: {expected:#?}\ncompiled: {found:#?}"
            )));
        }
    }
    Ok(Verdict::Agreed(expected.status.unwrap_or(0)))
}
