//! Has the checker choose among the units of drafts, and holds it to what it accepts.
//!
//! To start the solver costs more than to check a small program. So the programs are checked in
//! batches, and those of a batch in which anything is amiss are then tried one by one.

use std::io;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use wyec_driver::Aim;

use super::attempt::{Accepted, Attempt};
use super::draft::Draft;
use crate::builds::Build;
use crate::compare::compare_to;
use crate::compiler::Compiler;
use crate::program::{Program, arguments, module_name};
use crate::reference::{Outcome, Run};
use crate::tally::Tally;

pub const ACCEPTED_IN_BAD_FAITH: &str = "units in bad faith accepted";
pub const REFUSED_IN_BAD_FAITH: &str = "units in bad faith refused";

const BATCH: usize = 10;

/// In so many batches, one is also checked with its refused units as a build would check it. What
/// `check` accepts is always put to a build.
const REFUSALS_COMPARED: u64 = 5;

/// How many of a program's run-time errors a build must have too. Each takes a process.
const ERRORS_COMPARED: usize = 2;

/// An accepted program, with what it should do.
type Tested = (Program, Vec<Run>);

/// Tries the draft of each seed. What is left of them is built together, unless there is no build.
pub fn try_refined(compiler: &Compiler, seeds: Range<u64>, builds: &[Build]) -> io::Result<Tally> {
    let mut tally = Tally::default();
    let mut tested = Vec::new();
    let seeds: Vec<u64> = seeds.collect();
    for batch in seeds.chunks(BATCH) {
        match panic::catch_unwind(AssertUnwindSafe(|| try_batch(batch, &mut tally))) {
            Ok(programs) => tested.extend(programs),
            Err(_) => tally
                .faults
                .push(format!("the seeds {batch:?} make wyec panic")),
        }
    }
    tally.count(
        "programs accepted and run with their proofs tested",
        tested.len() as u64,
    );
    if !builds.is_empty() {
        let (programs, runs): (Vec<Program>, Vec<Vec<Run>>) = tested.into_iter().unzip();
        tally.add(compare_to(compiler, programs.iter().zip(runs), builds)?);
    }
    Ok(tally)
}

fn try_batch(seeds: &[u64], tally: &mut Tally) -> Vec<Tested> {
    let programs = match accepted_parts(seeds, tally) {
        Ok(programs) => programs,
        Err(report) => {
            tally.faults.push(report);
            return Vec::new();
        }
    };
    if let Some(runs) = test_together(&programs) {
        return programs.into_iter().zip(runs).collect();
    }
    let mut tested = Vec::new();
    for program in programs {
        match test_alone(&program) {
            Ok(Some(runs)) => tested.push((program, runs)),
            Ok(None) => tally.count("programs refused even without their refused units", 1),
            Err(report) => tally
                .faults
                .push(format!("seed {}: {report}", program.seed)),
        }
    }
    tested
}

/// The drafts without the units that `check` refuses, but for those of which nothing is left.
fn accepted_parts(seeds: &[u64], tally: &mut Tally) -> Result<Vec<Program>, String> {
    let drafts: Vec<Draft> = seeds.iter().copied().map(Draft::new).collect();
    let whole: Vec<Program> = drafts.iter().map(Draft::program).collect();
    let whole: Vec<&Program> = whole.iter().collect();
    let attempt = Attempt::of(&whole, Aim::Verify);
    attempt.require_well_typed()?;
    if (seeds[0] / BATCH as u64).is_multiple_of(REFUSALS_COMPARED) {
        let build = Attempt::of(&whole, Aim::RemoveChecks);
        if build.contradicts(&attempt) {
            for program in whole {
                aims_agree(program)?;
            }
            let report = disagreement(&attempt, &build);
            return Err(format!("the seeds {seeds:?}, only together: {report}"));
        }
    }

    let mut programs = Vec::new();
    for (&seed, mut draft) in seeds.iter().zip(drafts) {
        let file = module_name(seed) + ".wye";
        let errors = attempt.errors.iter().filter(|error| error.file == file);
        let refused: Vec<usize> = errors
            .filter_map(|error| draft.unit_at(error.line))
            .collect();
        drop_units(&mut draft, &refused, tally);
        if !draft.units.is_empty() {
            programs.push(draft.program());
        }
    }
    Ok(programs)
}

fn drop_units(draft: &mut Draft, refused: &[usize], tally: &mut Tally) {
    for (position, unit) in std::mem::take(&mut draft.units).into_iter().enumerate() {
        let is_accepted = !refused.contains(&position);
        let verdict = match (unit.is_in_bad_faith, is_accepted) {
            (true, true) => ACCEPTED_IN_BAD_FAITH,
            (true, false) => REFUSED_IN_BAD_FAITH,
            (false, true) => "units in good faith accepted",
            (false, false) => "units in good faith refused",
        };
        tally.count(verdict, 1);
        if is_accepted {
            draft.units.push(unit);
        }
    }
}

/// The runs of each. None if one is refused, has a false proof, or has a constant that fails.
fn test_together(programs: &[Program]) -> Option<Vec<Vec<Run>>> {
    if programs.is_empty() {
        return None;
    }
    let all: Vec<&Program> = programs.iter().collect();
    let mut accepted = Attempt::of(&all, Aim::RemoveChecks).accepted()?;
    let mut runs = Vec::new();
    for program in programs {
        let own = runs_of(program, &mut accepted).ok()?;
        if own.iter().any(|run| run.inputs.is_empty()) {
            return None;
        }
        runs.push(own);
    }
    Some(runs)
}

/// None if the program is refused. The error is the report of a fault.
fn test_alone(program: &Program) -> Result<Option<Vec<Run>>, String> {
    let Some(mut accepted) = Attempt::of(&[program], Aim::RemoveChecks).accepted() else {
        aims_agree(program)?;
        return Ok(None);
    };
    let mut least = match runs_of(program, &mut accepted) {
        Ok(runs) => return Ok(Some(runs)),
        Err(disproof) => disproof,
    };
    let program = program.clone().shrink(&mut |smaller| {
        let accepted = Attempt::of(&[smaller], Aim::RemoveChecks).accepted();
        let Some(Err(disproof)) = accepted.map(|mut own| runs_of(smaller, &mut own)) else {
            return false;
        };
        least = disproof;
        true
    });
    Err(format!("{least}\n{program}"))
}

/// Runs the program on each input. Gives one run for all that it passes, and one each for the first
/// few errors. The error says which proof is false, and on which input.
fn runs_of(program: &Program, accepted: &mut Accepted) -> Result<Vec<Run>, String> {
    let mut passed = Run {
        inputs: Vec::new(),
        outcome: Outcome {
            status: Some(0),
            stdout: String::new(),
            stderr: String::new(),
        },
    };
    let mut runs = Vec::new();
    for &input in &program.inputs {
        let arguments = arguments(program.seed, &[input]);
        let ending = accepted.run(&arguments);
        let with_input = |why| format!("{why}, with the arguments {}", arguments.join(" "));
        let Some(outcome) = ending.map_err(with_input)? else {
            continue;
        };
        if outcome.status == Some(0) {
            passed.inputs.push(input);
            passed.outcome.stdout += &outcome.stdout;
        } else if outcome.stdout.is_empty() {
            // A top-level constant has failed, before any input was looked at.
            let inputs = Vec::new();
            return Ok(vec![Run { inputs, outcome }]);
        } else if runs.len() < ERRORS_COMPARED {
            let inputs = vec![input];
            runs.push(Run { inputs, outcome });
        }
    }
    if !passed.inputs.is_empty() {
        runs.push(passed);
    }
    Ok(runs)
}

/// The error is a report that `check` and `build` find different errors in the program.
fn aims_agree(program: &Program) -> Result<(), String> {
    let difference = |program: &Program| {
        let check = Attempt::of(&[program], Aim::Verify);
        let build = Attempt::of(&[program], Aim::RemoveChecks);
        let report = || format!("{}\n{program}", disagreement(&check, &build));
        check.contradicts(&build).then(report)
    };
    let Some(mut least) = difference(program) else {
        return Ok(());
    };
    program.clone().shrink(&mut |smaller| {
        let Some(report) = difference(smaller) else {
            return false;
        };
        least = report;
        true
    });
    Err(least)
}

fn disagreement(check: &Attempt, build: &Attempt) -> String {
    format!(
        "`check` finds {:#?}\nbut `build` finds {:#?}",
        check.errors, build.errors
    )
}
