//! Everything that is checked on Core, whichever language it came from: types, and the coverage of
//! matches.

mod coverage;
mod elaborate;
mod explain;
mod growth;
mod infer;
mod unify;

use wyec_core::Program;
use wyec_source::{Diagnostics, SourceMap};

/// Fills in every type of the program. If it adds no error, then after [`elaborate`] the program
/// passes [`wyec_core::verify`].
pub fn infer(program: &mut Program, diagnostics: &mut Diagnostics) {
    infer_with(program, None, diagnostics);
}

/// With the sources, a mismatch that a conversion would mend comes with that fix.
pub fn infer_with(
    program: &mut Program,
    sources: Option<&SourceMap>,
    diagnostics: &mut Diagnostics,
) {
    growth::check(&program.types, diagnostics);
    infer::infer(program, sources, diagnostics);
}

/// Does the work of [`elaborate`] and [`check_matches_with`], on one statement after another. The
/// second then finds each in the processor's cache.
pub fn elaborate_and_check(
    program: &mut Program,
    writer: Option<&dyn ArmWriter>,
    diagnostics: &mut Diagnostics,
) {
    for statement in program.statements.chunks_mut(1) {
        elaborate::elaborate_statements(statement, &mut program.types, &mut program.binders);
        coverage::check_statements(statement, &program.types, writer, diagnostics);
    }
}

pub use coverage::{ArmWriter, check_matches, check_matches_with};
pub use elaborate::elaborate;
