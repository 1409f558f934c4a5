//! Runs programs in the interpreter and in builds, all of which must write and end alike.
//! An optimized build must also copy no more than one at `-O0` that came before it.
//!
//! The programs are built together. One that shows a fault there is tried again alone, and shrunk.

use std::io;

use crate::builds::Build;
use crate::compiler::{Built, Compiler, Forks};
use crate::program::{Input, Program, arguments};
use crate::reference::{FAILURE_STATUS, Outcome, Run, expected_runs};
use crate::tally::Tally;

/// A program, with what it should do.
struct Subject<'p> {
    program: &'p Program,
    runs: Vec<Run>,
    /// The bytes that the latest build has copied, over all the runs.
    copied_bytes: u64,
}

/// A run in which a build does something else.
struct Difference {
    inputs: Vec<Input>,
    expected: Outcome,
    found: Outcome,
}

/// An executable in which any programs differ counts as one fault.
pub fn compare(compiler: &Compiler, programs: &[Program], builds: &[Build]) -> io::Result<Tally> {
    let mut tally = Tally::default();
    let mut expected = Vec::new();
    for program in programs {
        match expected_runs(program) {
            Ok(runs) => expected.push((program, runs)),
            Err(why) => tally.faults.push(format!(
                "seed {} does not run in the interpreter\n{program}{why}",
                program.seed
            )),
        }
    }
    tally.add(compare_to(compiler, expected, builds)?);
    Ok(tally)
}

/// As [`compare`], for programs that have been interpreted already.
pub fn compare_to<'p>(
    compiler: &Compiler,
    expected: impl IntoIterator<Item = (&'p Program, Vec<Run>)>,
    builds: &[Build],
) -> io::Result<Tally> {
    let mut tally = Tally::default();
    let mut together = Vec::new();
    let mut groups = Vec::new();
    for (program, runs) in expected {
        match runs.first() {
            None => tally.too_slow += 1,
            // A top-level constant that fails would end every program of its executable.
            Some(run) if run.inputs.is_empty() => groups.push(vec![Subject::new(program, runs)]),
            Some(_) => together.push(Subject::new(program, runs)),
        }
    }
    if !together.is_empty() {
        groups.push(together);
    }
    for mut group in groups {
        for build in builds {
            group = try_group(compiler, group, build, &mut tally)?;
        }
        for subject in group {
            tally.agreed += 1;
            for Run { inputs, outcome } in subject.runs {
                tally.inputs += inputs.len().max(1) as u64;
                tally.errors += u64::from(outcome.status == Some(FAILURE_STATUS));
            }
        }
    }
    Ok(tally)
}

/// Gives those that agree.
fn try_group<'p>(
    compiler: &Compiler,
    group: Vec<Subject<'p>>,
    build: &Build,
    tally: &mut Tally,
) -> io::Result<Vec<Subject<'p>>> {
    if group.is_empty() {
        return Ok(group);
    }
    let programs: Vec<&Program> = group.iter().map(|subject| subject.program).collect();
    let built = compiler.build(&programs, build)?;
    if let Ok(executable) = &built {
        for (pass, times) in &executable.fired {
            tally.count(pass, *times);
        }
    }
    let mut agreeing = Vec::new();
    let mut differing = Vec::new();
    for mut subject in group {
        let copied_before = subject.copied_bytes;
        if let Some(difference) = subject.difference(&built)? {
            differing.push((subject.program, difference));
        } else if build.reports_copies && build.level > 0 && subject.copied_bytes > copied_before {
            tally.faults.push(format!(
                "seed {} copies {} bytes at -O{}, and only {copied_before} at -O0\n{}",
                subject.program.seed, subject.copied_bytes, build.level, subject.program
            ));
        } else {
            agreeing.push(subject);
        }
    }
    if !differing.is_empty() {
        tally.faults.push(report(compiler, &differing, build)?);
    }
    Ok(agreeing)
}

/// Names them all, and shows the first that also differs when it is built alone.
fn report(
    compiler: &Compiler,
    differing: &[(&Program, Difference)],
    build: &Build,
) -> io::Result<String> {
    let seeds: Vec<u64> = differing.iter().map(|(program, _)| program.seed).collect();
    let options = compiler.options(build).join(" ");
    let title = format!("the seeds {seeds:?} differ with {options}");
    for (program, _) in differing {
        if let Some(report) = shrunk_report(compiler, program, build)? {
            return Ok(format!("{title}\n{report}"));
        }
    }
    let (program, difference) = &differing[0];
    let report = difference.report(program);
    Ok(format!(
        "{title}, but only among the others of their round\n{report}"
    ))
}

/// None if the program shows no fault when it is built alone.
fn shrunk_report(
    compiler: &Compiler,
    program: &Program,
    build: &Build,
) -> io::Result<Option<String>> {
    let Some(mut least) = difference_alone(compiler, program, build)? else {
        return Ok(None);
    };
    let program = program.clone().shrink(&mut |smaller| {
        let Ok(Some(difference)) = difference_alone(compiler, smaller, build) else {
            return false;
        };
        least = difference;
        true
    });
    Ok(Some(least.report(&program)))
}

fn difference_alone(
    compiler: &Compiler,
    program: &Program,
    build: &Build,
) -> io::Result<Option<Difference>> {
    match expected_runs(program) {
        Ok(runs) => Subject::new(program, runs).difference(&compiler.build(&[program], build)?),
        Err(_) => Ok(None),
    }
}

impl<'p> Subject<'p> {
    fn new(program: &'p Program, runs: Vec<Run>) -> Subject<'p> {
        Subject {
            program,
            runs,
            copied_bytes: 0,
        }
    }

    fn difference(&mut self, built: &Built) -> io::Result<Option<Difference>> {
        self.copied_bytes = 0;
        for run in &self.runs {
            let mut outcomes = Vec::new();
            match built {
                Ok(executable) => {
                    for &forks in executable.ways() {
                        let observed = executable.run(self.program.seed, &run.inputs, forks)?;
                        if forks == Forks::InOrder {
                            self.copied_bytes += observed.copied_bytes;
                        }
                        outcomes.push(observed.outcome);
                    }
                }
                Err(failed_build) => outcomes.push(failed_build.clone()),
            }
            if let Some(found) = outcomes.into_iter().find(|found| *found != run.outcome) {
                return Ok(Some(Difference {
                    inputs: run.inputs.clone(),
                    expected: run.outcome.clone(),
                    found,
                }));
            }
        }
        Ok(None)
    }
}

impl Difference {
    fn report(&self, program: &Program) -> String {
        format!(
            "{program}arguments: {}\ninterpreted: {:?}\ncompiled:    {:?}",
            arguments(program.seed, &self.inputs).join(" "),
            self.expected,
            self.found
        )
    }
}
