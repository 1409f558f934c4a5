//! `wyec test`. A file is compiled once, and each of its tests then runs in a process of its own.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Output, Stdio};

use wyec_driver::Compilation;
use wyec_driver::harness::{self, CHOICE, FAILED, PASSED};
use wyec_source::count;

use crate::arguments::{Codegen, Emit, General};
use crate::back_end::BackEnd;
use crate::failure::{Failure, REJECTED_STATUS};
use crate::input::Input;
use crate::output::{print, print_line};
use crate::report::{Reported, supervise};
use crate::selection::wye_files;
use crate::{run, status_line};

pub fn test_all(
    paths: &[PathBuf],
    filter: &str,
    codegen: &Codegen,
    general: &General,
) -> Result<(), Failure> {
    let mut tester = Tester {
        general,
        codegen,
        filter,
        back_end: BackEnd::new(codegen, general.cache())?,
        tally: Tally::default(),
        reported: Reported::default(),
    };
    for path in wye_files(paths) {
        if let Err(failure) = path.and_then(|path| tester.test_file(&path)) {
            tester.tally.not_run.push(failure.report());
        }
    }
    let tally = tester.tally;
    print_line(&format!(
        "{}\ntest result: {}",
        tally.failures.concat(),
        tally.summary()
    ))?;
    match tally.failing_status() {
        Some(status) => Err(Failure::Shown(status)),
        None => Ok(()),
    }
}

#[derive(Default)]
struct Tally {
    passed: usize,
    filtered_out: usize,
    /// What there is to say of each test that failed.
    failures: Vec<String>,
    /// The exit status for each file whose tests could not be run.
    not_run: Vec<u8>,
}

impl Tally {
    fn failing_status(&self) -> Option<u8> {
        match self.not_run.iter().max() {
            Some(&worst) => Some(worst),
            None if self.failures.is_empty() => None,
            None => Some(REJECTED_STATUS),
        }
    }

    fn summary(&self) -> String {
        let verdict = if self.failing_status().is_some() {
            "FAILED"
        } else {
            "ok"
        };
        let mut summary = format!(
            "{verdict}. {} passed; {} failed",
            self.passed,
            self.failures.len()
        );
        if self.filtered_out > 0 {
            summary += &format!("; {} filtered out", self.filtered_out);
        }
        if !self.not_run.is_empty() {
            summary += &format!("; {} not run", count(self.not_run.len(), "file"));
        }
        summary
    }
}

struct Tester<'a> {
    general: &'a General,
    codegen: &'a Codegen,
    filter: &'a str,
    back_end: BackEnd,
    tally: Tally,
    reported: Reported,
}

struct Test {
    /// That by which the executable knows it.
    number: usize,
    name: String,
    place: String,
}

/// The tests of a file that pass the filter.
struct Suite {
    tests: Vec<Test>,
    executable: Vec<u8>,
}

impl Tester<'_> {
    fn test_file(&mut self, path: &Path) -> Result<(), Failure> {
        let input = Input::read_wye(path, self.general, "test")?;
        let Some(suite) = supervise(self.general, |compilation| {
            let suite =
                status_line::shown_during(self.general, || self.compile(&input, compilation));
            self.reported.drop_repeats(compilation);
            suite
        })?
        else {
            return Ok(());
        };
        print_line(&format!(
            "running {} in {}",
            count(suite.tests.len(), "test"),
            input.path
        ))?;
        for test in &suite.tests {
            self.run(test, &suite.executable, path)?;
        }
        Ok(())
    }

    /// None if there is no test to run.
    fn compile(
        &mut self,
        input: &Input,
        compilation: &mut Compilation,
    ) -> Result<Option<Suite>, Failure> {
        let mut checked = input.check(compilation, self.back_end.aim())?;
        let all = harness::install(&mut checked, &mut compilation.diagnostics);
        let mut tests = Vec::new();
        for (number, test) in all.iter().enumerate() {
            if test.name.contains(self.filter) {
                let place = compilation.sources.location(test.span);
                tests.push(Test {
                    number,
                    name: test.name.to_string(),
                    place,
                });
            } else {
                self.tally.filtered_out += 1;
            }
        }
        if tests.is_empty() {
            return Ok(None);
        }
        let executable = self.back_end.generate(compilation, checked, Emit::Exe)?;
        Ok(Some(Suite { tests, executable }))
    }

    fn run(&mut self, test: &Test, executable: &[u8], path: &Path) -> Result<(), Failure> {
        print(format!("test {} ... ", test.name).as_bytes())?;
        let (_file, mut command) = run::command(executable, self.codegen, path)?;
        command
            .env(CHOICE, test.number.to_string())
            .stdin(Stdio::null());
        let output = command.output().map_err(run::cannot_start)?;
        if output.status.code() == Some(PASSED) {
            self.tally.passed += 1;
            print_line("ok")?;
            if self.back_end.reports_copies {
                // As with any diagnostic, there is nowhere to tell of a failure to write it.
                let _ = io::stderr().write_all(&output.stderr);
            }
            Ok(())
        } else {
            self.tally.failures.push(describe_failure(test, &output));
            print_line("FAILED")
        }
    }
}

fn describe_failure(Test { name, place, .. }: &Test, output: &Output) -> String {
    let why = match output.status.code() {
        Some(FAILED) => "gave false".to_owned(),
        _ => format!("ended with {}", output.status),
    };
    let mut text = format!("\n{place}: `{name}` {why}\n");
    for stream in [&output.stdout, &output.stderr] {
        for line in String::from_utf8_lossy(stream).lines() {
            text += &format!("    {line}\n");
        }
    }
    text
}
