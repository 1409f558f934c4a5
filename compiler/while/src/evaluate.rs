//! Runs a program to its end by the small-step semantics, and gives what it comes to as data.

use wyec_source::{FileId, SourceFile};

use crate::dialect::Dialect;
use crate::parse::parse_checked;
use crate::print::written;
use crate::step::{Machine, Stop, Store, is_value};

pub enum Outcome {
    /// The value, as While writes it, and the store at the end.
    Done(String, Store),
    Stuck(Stop),
    Interrupted,
}

/// The file has passed its checks. `is_interrupted` is asked before each step whether to give up.
pub fn evaluate(
    file: FileId,
    source: &SourceFile,
    dialect: Dialect,
    store: Store,
    is_interrupted: impl Fn() -> bool,
) -> Outcome {
    let mut expr = parse_checked(file, source);
    let mut machine = Machine::new(&expr, dialect, store);
    while !is_value(&expr) {
        if is_interrupted() {
            return Outcome::Interrupted;
        }
        match machine.step(&expr) {
            Ok(next) => expr = next,
            Err(stop) => return Outcome::Stuck(stop),
        }
    }
    Outcome::Done(written(&expr).to_string(), machine.store)
}
