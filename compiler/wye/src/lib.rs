//! The front end of Wye, the language of Aditya Gomatam: from source text to Core.
//!
//! `lexer` and `grammar.lalrpop` give a syntax tree, one top-level statement at a time, so that a syntax error costs
//! only its own statement. `resolve` turns the tree into Core, and records in `mentions` who names whom. From that,
//! `schedule` orders the statements of each scope, and `purity` enforces the rule on I/O.

mod ast;
mod lexer;
mod library;
mod literal;
mod mentions;
mod parse;
mod purity;
mod resolve;
mod schedule;
mod syntax_error;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar
);

use wyec_core::{BinderId, Program};
use wyec_source::{Diagnostic, Diagnostics, FileId, SourceMap};

pub struct Translation {
    pub program: Program,
    /// The file's top-level variables, in the order of the source.
    pub top_level: Vec<BinderId>,
    /// Why the file, however correct, cannot be made into an executable.
    pub not_runnable: Option<Diagnostic>,
}

/// Translates a file, and the parts of the library that it uses. With errors, the result is still fit for inference.
pub fn translate(file: FileId, sources: &mut SourceMap, diagnostics: &mut Diagnostics) -> Translation {
    resolve::resolve(file, sources, diagnostics)
}
