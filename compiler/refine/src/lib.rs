//! Refinement types, checked on typed Core whichever language it came from.
//!
//! `check` runs the program on symbols, one definition at a time, and writes a `script` of facts
//! and questions. `settle` puts those to a `solver` in a child process, `explain` words what could
//! not be proved, and `proofs` removes the run-time checks that could.
//!
//! The typing rules are the standard ones of Knowles and Flanagan, "Hybrid type checking", 2010. A
//! contract is never rewritten: each use of it gets its own values for its variables, so nothing
//! can be captured.

mod arithmetic;
mod check;
mod explain;
mod obligation;
mod polynomial;
mod proofs;
mod script;
mod settle;
mod solver;

use wyec_core::Program;
use wyec_source::{Diagnostics, SourceMap};

pub use obligation::Obligations;
pub use solver::Solver;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Ask only what must be proved.
    Verify,
    /// Ask as well whether each run-time check in refined code can fail.
    RemoveChecks,
}

/// The only errors that it finds itself are conditions that are not formulas.
pub fn obligations(
    program: &Program,
    sources: &SourceMap,
    proves_divisors: bool,
    aim: Aim,
    diagnostics: &mut Diagnostics,
) -> Obligations {
    check::check(program, sources, proves_divisors, aim, diagnostics)
}
