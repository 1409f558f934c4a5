//! Everything that is checked on Core, whichever language it came from: types, and the coverage of
//! matches.

mod coverage;
mod elaborate;
mod explain;
mod growth;
mod infer;
mod unify;

use wyec_core::Program;
use wyec_source::Diagnostics;

/// Fills in every type of the program. If it adds no error, then after [`elaborate`] the program
/// passes [`wyec_core::verify`].
pub fn infer(program: &mut Program, diagnostics: &mut Diagnostics) {
    growth::check(&program.types, diagnostics);
    infer::infer(program, diagnostics);
}

pub use coverage::check_matches;
pub use elaborate::elaborate;
