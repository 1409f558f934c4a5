//! Has the checker choose among the units of a draft, and holds it to what it accepts.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use wyec_driver::{Aim, Checked, Compilation, Dialect};
use wyec_interpret::{Extent, Runner, Stop, World};
use wyec_source::{Diagnostic, Severity};

use super::draft::Draft;
use crate::builds::Build;
use crate::compare::compare;
use crate::compiler::Compiler;
use crate::program::{Input, Program, arguments};
use crate::tally::Tally;

pub const ACCEPTED_IN_BAD_FAITH: &str = "units in bad faith accepted";
pub const REFUSED_IN_BAD_FAITH: &str = "units in bad faith refused";

/// A run that takes more is given up.
const MAX_STEPS: usize = 50_000;

/// One draft in so many is also checked as a build would check it.
const CHECKED_BOTH_WAYS: u64 = 8;

/// Tries the draft of each seed. What is left of them is built together, unless there is no build.
pub fn try_refined(compiler: &Compiler, seeds: Range<u64>, builds: &[Build]) -> io::Result<Tally> {
    let mut tally = Tally::default();
    let mut programs = Vec::new();
    for seed in seeds {
        match panic::catch_unwind(AssertUnwindSafe(|| try_draft(seed, &mut tally))) {
            Ok(Ok(program)) => programs.extend(program),
            Ok(Err(report)) => tally.faults.push(format!("seed {seed}: {report}")),
            Err(_) => tally.faults.push(format!("seed {seed}: wyec panicked")),
        }
    }
    if !builds.is_empty() {
        tally.add(compare(compiler, &programs, builds)?);
    }
    Ok(tally)
}

/// Gives the program that is accepted, if there is one, or the report of a fault.
fn try_draft(seed: u64, tally: &mut Tally) -> Result<Option<Program>, String> {
    let mut draft = Draft::new(seed);
    if seed.is_multiple_of(CHECKED_BOTH_WAYS) {
        aims_agree(draft.program())?;
    }
    drop_refused_units(&mut draft, tally)?;
    if draft.units.is_empty() {
        return Ok(None);
    }
    let mut program = draft.program();
    let mut attempt = Attempt::of(&program, Aim::RemoveChecks);
    if attempt.checked.is_none() {
        aims_agree(program)?;
        tally.count("programs refused even without their refused units", 1);
        return Ok(None);
    }
    match attempt.run_on(&program) {
        Ok(endings) => {
            tally.count("programs accepted and run with their proofs tested", 1);
            program.inputs = endings.for_one_process();
            Ok(Some(program))
        }
        Err((input, _)) => {
            program.inputs = vec![input];
            Err(false_proof(program))
        }
    }
}

fn drop_refused_units(draft: &mut Draft, tally: &mut Tally) -> Result<(), String> {
    let attempt = Attempt::of(&draft.program(), Aim::Verify);
    attempt.require_well_typed()?;
    let mut refused = BTreeSet::new();
    for error in &attempt.errors {
        let line = attempt.compilation.sources.position(error.cause.span).line;
        refused.extend(draft.unit_at(line as usize));
    }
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
    Ok(())
}

/// The error is a report that `check` and `build` find different errors in the program.
fn aims_agree(program: Program) -> Result<(), String> {
    let difference = |program: &Program| {
        let [check, build] = [Aim::Verify, Aim::RemoveChecks].map(|aim| Attempt::of(program, aim));
        let [check, build] = [check.error_lines(), build.error_lines()];
        (check != build).then(|| format!("{program}check: {check:#?}\nbuild: {build:#?}"))
    };
    let Some(mut least) = difference(&program) else {
        return Ok(());
    };
    program.shrink(&mut |smaller| difference(smaller).map(|own| least = own).is_some());
    Err(format!("`check` and `build` disagree\n{least}"))
}

/// Shrinks a program that has one on its only input, and reports it.
fn false_proof(program: Program) -> String {
    let disproof = |program: &Program| {
        let (input, why) = Attempt::of(program, Aim::RemoveChecks)
            .run_on(program)
            .err()?;
        let arguments = arguments(program.seed, &[input]).join(" ");
        Some(format!("{why}\n{program}arguments: {arguments}\n"))
    };
    let mut least = disproof(&program).unwrap_or_else(|| format!("only once\n{program}"));
    program.shrink(&mut |smaller| disproof(smaller).map(|own| least = own).is_some());
    least
}

/// One check of a source.
pub struct Attempt {
    compilation: Compilation,
    is_well_typed: bool,
    errors: Vec<Diagnostic>,
    /// None if it is refused.
    checked: Option<Checked>,
}

/// A program's inputs, by how it ends on them. Those on which it is too slow are left out.
#[derive(Default)]
struct Endings {
    passed: Vec<Input>,
    failed: Vec<Input>,
}

impl Endings {
    /// A process ends at its first error, and another costs another compilation.
    fn for_one_process(mut self) -> Vec<Input> {
        self.passed.extend(self.failed.first());
        self.passed
    }
}

impl Attempt {
    fn of(program: &Program, aim: Aim) -> Attempt {
        let file = &program.files()[0];
        Attempt::new(Dialect::Wye, &file.name, &file.source, aim)
    }

    pub fn new(dialect: Dialect, name: &str, source: &str, aim: Aim) -> Attempt {
        let mut compilation = Compilation::default();
        let no_import = &|_: &str| Err("there is no such file".to_owned());
        let mut checked = compilation.check_types(dialect, name, source.as_bytes(), no_import);
        let is_well_typed = checked.is_some();
        checked.take_if(|checked| compilation.prove(checked, aim).is_none());
        let mut errors = compilation.diagnostics.take();
        errors.retain(|diagnostic| diagnostic.severity == Severity::Error);
        Attempt {
            compilation,
            is_well_typed,
            errors,
            checked,
        }
    }

    /// An error that is not about a proof shows a mistake in a rule, or in a front end.
    pub fn require_well_typed(&self) -> Result<(), String> {
        if self.is_well_typed {
            return Ok(());
        }
        Err(format!(
            "the draft is ill-formed: {:#?}",
            self.error_lines()
        ))
    }

    /// The title and the place of each error. Its example is up to the solver.
    fn error_lines(&self) -> Vec<String> {
        let sources = &self.compilation.sources;
        let line = |error: &Diagnostic| {
            format!("{} at {}", error.title, sources.location(error.cause.span))
        };
        self.errors.iter().map(line).collect()
    }

    /// The error is an input that shows a proof to be false, and which proof that is.
    fn run_on(&mut self, program: &Program) -> Result<Endings, (Input, String)> {
        let mut endings = Endings::default();
        let Some(mut runner) = self.runner() else {
            return Ok(endings);
        };
        for &input in &program.inputs {
            match self.run(&mut runner, &arguments(program.seed, &[input])) {
                Ok(None) => endings.passed.push(input),
                Ok(Some(Stop::Interrupted)) => {}
                Ok(Some(_)) => endings.failed.push(input),
                Err(why) => return Err((input, why)),
            }
        }
        Ok(endings)
    }

    /// The program with its contracts, if it is accepted.
    pub fn runner(&mut self) -> Option<Runner> {
        let checked = self.checked.take()?;
        let core = self.compilation.instantiate_with_contracts(checked)?;
        Some(Runner::new(core))
    }

    /// Gives why the run stopped early, if it did. The error says which proof is false.
    pub fn run(&self, runner: &mut Runner, arguments: &[String]) -> Result<Option<Stop>, String> {
        let arguments: Vec<OsString> = arguments.iter().map(OsString::from).collect();
        let mut steps = 0;
        let world = World {
            arguments: &arguments,
            input: &mut io::empty(),
            output: &mut io::sink(),
            errors: &mut io::sink(),
            is_interrupted: &mut || {
                steps += 1;
                steps > MAX_STEPS
            },
        };
        match runner.run(Extent::All, world) {
            Err(Stop::Disproved(why, span)) => Err(format!(
                "{why}, at {}",
                self.compilation.sources.location(span)
            )),
            other => Ok(other.err()),
        }
    }
}
