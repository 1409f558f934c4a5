//! Refinement types, checked on typed Core whichever language it came from.
//!
//! `check` runs the program on symbols, one definition at a time, and writes a `script` of facts
//! and questions. Through a `transcript`, `verify` puts the required questions to a `solver` in a
//! child process, and `explain` words what could not be proved. `proofs` then puts the optional
//! ones, and removes the run-time checks that cannot fail, and `remaining` lists the others. Where a
//! question stands inside a loop or after one, `infer` first finds what is true of its `guess`.
//!
//! The typing rules are the standard ones of Knowles and Flanagan, "Hybrid type checking", 2010. A
//! contract is never rewritten: each use of it gets its own values for its variables, so nothing
//! can be captured.

mod arithmetic;
mod check;
mod explain;
mod guess;
mod infer;
mod inquiry;
mod obligation;
mod polynomial;
mod print;
mod proofs;
mod remaining;
mod script;
mod solver;
mod transcript;
mod verify;

use wyec_core::Program;
use wyec_source::{Diagnostic, Diagnostics, SourceMap};

use crate::infer::Inference;

pub use obligation::Obligations;
pub use remaining::RemainingCheck;
pub use solver::{Memory, Solver};

/// It has no bearing on whether a program is accepted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Ask only what must be proved.
    Verify,
    /// Ask as well whether each run-time check in refined code can fail.
    RemoveChecks,
    /// Likewise, and look for an example against each that stays.
    ListChecks,
}

/// The only errors that it finds itself are conditions that are not formulas.
pub fn obligations(
    program: &Program,
    sources: &SourceMap,
    proves_divisors: bool,
    aim: Aim,
    diagnostics: &mut Diagnostics,
) -> Obligations {
    let mut obligations = Obligations {
        aim,
        script: script::Script::default(),
        guesses: guess::Guesses::default(),
        required: Vec::new(),
        removals: Vec::new(),
        unasked: Vec::new(),
    };
    if program.has_contracts {
        check::check(
            program,
            sources,
            proves_divisors,
            &mut obligations,
            diagnostics,
        );
    }
    obligations
}

impl Obligations {
    /// Reports what is not proved, and removes the checks that are. Gives those that stay, if that
    /// is the aim. The error is that the solver is of no use.
    pub fn settle(
        &self,
        program: &mut Program,
        solver: &Solver,
        diagnostics: &mut Diagnostics,
    ) -> Result<Vec<RemainingCheck>, Box<Diagnostic>> {
        let mut running = None;
        let mut inference = Inference::new(self, solver);
        verify::verify(self, solver, &mut running, &mut inference, diagnostics)?;
        if self.aim == Aim::Verify || self.removals.is_empty() || diagnostics.has_errors() {
            return Ok(Vec::new());
        }
        let outcome = proofs::remove_checks(program, self, solver, running, &mut inference);
        match self.aim {
            Aim::ListChecks => remaining::list(self, outcome, solver, &mut inference),
            Aim::Verify | Aim::RemoveChecks => Ok(Vec::new()),
        }
    }

    /// A script that either solver can run. Each answer is `unsat` where its claim is true. The
    /// solver is only asked for the invariants of loops.
    pub fn text(&self, sources: &SourceMap, solver: &Solver) -> String {
        print::print(self, sources, &mut Inference::new(self, solver))
    }
}
