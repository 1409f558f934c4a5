//! The front end of Wye, the language of Aditya Gomatam: from source text to Core.
//!
//! `lexer` and `grammar.lalrpop` give a syntax tree, one top-level statement at a time, so that a
//! syntax error costs only its own statement, and `reparse` can keep the others after an edit. `resolve` turns the tree into Core, and records in
//! `mentions` who names whom. From that, `schedule` orders the statements of each scope, and
//! `purity` enforces the rule on I/O. After inference, `misleading` warns of code that cannot be
//! meant.

mod arms;
mod ast;
mod comments;
mod format;
mod lexer;
mod library;
mod linkage;
mod literal;
mod mentions;
mod misleading;
mod open_calls;
mod outline;
mod parse;
mod purity;
mod relocate;
mod reparse;
mod resolve;
mod schedule;
mod syntax_error;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar
);

use wyec_front::{Support, Translation};
use wyec_project::{Files, OnlyReading, Project};
use wyec_source::{Diagnostics, FileId, SourceMap};

pub use comments::Comments;
pub use format::format;
pub use library::{INTEGERS, MODULES, POINTER_MODULE, PRELUDE, built_in_names, module};
pub use open_calls::{OpenCall, open_calls};
pub use outline::{names, outline, start};
pub use reparse::SyntaxTrees;
pub use resolve::{MAIN, translate_again};
pub use token::KEYWORDS;
pub use wyec_front::{Item, Symbol, SymbolKind};
pub use wyec_project::ReadFile;

/// Translates a file, with those that it imports and the parts of the library that they use. With
/// errors, the result is still fit for inference.
pub fn translate(
    file: FileId,
    read: ReadFile,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Translation {
    translate_among(file, &OnlyReading(read), sources, diagnostics).0
}

/// As [`translate`], where there may be links and projects. Gives the projects of all the files
/// too, and those that they depend on.
pub fn translate_among(
    file: FileId,
    files: &dyn Files,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> (Translation, Vec<Project>) {
    translate_again(file, files, None, sources, diagnostics)
}

/// Translates the Wye in which another front end writes its run-time support. That code sees the
/// prelude, the module `Primitive`, and `library/integers.wye`.
pub fn support(
    name: &str,
    text: &str,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Support {
    resolve::resolve_support(name, text, sources, diagnostics)
}
