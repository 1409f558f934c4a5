//! `wyec test`. A file is compiled once, and each of its tests then runs in a process of its own.

use std::path::{Path, PathBuf};
use std::process::{Output, Stdio};

use wyec_driver::harness::{self, CHOICE, FAILED, PASSED};
use wyec_source::count;

use crate::arguments::{Codegen, Emit, General};
use crate::back_end::BackEnd;
use crate::failure::Failure;
use crate::input::{Input, wye_files};
use crate::report::supervise;
use crate::{output, run};

#[derive(Default)]
struct Tally {
    passed: usize,
    filtered_out: usize,
    /// What there is to say of each that failed.
    failures: Vec<String>,
}

pub fn test_all(
    paths: &[PathBuf],
    filter: &str,
    codegen: &Codegen,
    general: &General,
) -> Result<(), Failure> {
    let (back_end, mut tally) = (BackEnd::new(codegen)?, Tally::default());
    let outcomes = wye_files(paths)
        .map(|path| test_file(&path?, filter, (&back_end, codegen), general, &mut tally));
    let statuses: Vec<u8> = outcomes
        .filter_map(|outcome| outcome.err().map(Failure::report))
        .collect();

    let Tally {
        passed,
        filtered_out,
        failures,
    } = tally;
    let status = statuses
        .iter()
        .copied()
        .max()
        .or((!failures.is_empty()).then_some(1));
    let mut summary = format!(
        "{}. {passed} passed; {} failed",
        if status.is_none() { "ok" } else { "FAILED" },
        failures.len()
    );
    summary.extend((filtered_out > 0).then(|| format!("; {filtered_out} filtered out")));
    summary.extend(
        (!statuses.is_empty()).then(|| format!("; {} not run", count(statuses.len(), "file"))),
    );
    output::print(format!("{}\ntest result: {summary}\n", failures.concat()).as_bytes())?;
    status.map_or(Ok(()), |status| Err(Failure::Shown(status)))
}

fn test_file(
    path: &Path,
    filter: &str,
    (back_end, codegen): (&BackEnd, &Codegen),
    general: &General,
    tally: &mut Tally,
) -> Result<(), Failure> {
    let input = Input::read_wye(path, general, "test")?;
    let (tests, executable) = supervise(general, false, |compilation| {
        let mut checked = input.check(compilation, back_end.aim())?;
        let all = harness::install(&mut checked, &mut compilation.diagnostics);
        let wanted = all
            .iter()
            .enumerate()
            .filter(|(_, test)| test.name.contains(filter));
        let tests: Vec<_> = wanted
            .map(|(number, test)| {
                (
                    number,
                    test.name.clone(),
                    compilation.sources.location(test.span),
                )
            })
            .collect();
        tally.filtered_out += all.len() - tests.len();
        let executable = if tests.is_empty() {
            Vec::new()
        } else {
            back_end.generate(compilation, checked, Emit::Exe)?
        };
        Ok((tests, executable))
    })?;
    if tests.is_empty() {
        return Ok(());
    }

    output::print(
        format!("running {} in {}\n", count(tests.len(), "test"), input.path).as_bytes(),
    )?;
    for (number, name, place) in tests {
        output::print(format!("test {name} ... ").as_bytes())?;
        let (_file, mut command) = run::command(&executable, codegen.target, path)?;
        let Output {
            status,
            stdout,
            stderr,
        } = command
            .env(CHOICE, number.to_string())
            .stdin(Stdio::null())
            .output()
            .map_err(run::cannot_start)?;
        let why = match status.code() {
            Some(PASSED) => {
                tally.passed += 1;
                output::print(b"ok\n")?;
                continue;
            }
            Some(FAILED) => "gave false".to_owned(),
            _ => format!("ended with {status}"),
        };
        output::print(b"FAILED\n")?;
        let written: String = [stdout, stderr]
            .iter()
            .flat_map(|stream| {
                String::from_utf8_lossy(stream)
                    .lines()
                    .map(|line| format!("    {line}\n"))
                    .collect::<Vec<_>>()
            })
            .collect();
        tally
            .failures
            .push(format!("\n{place}: `{name}` {why}\n{written}"));
    }
    Ok(())
}
