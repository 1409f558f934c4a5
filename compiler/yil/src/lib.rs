//! The front end of Yil, the language of 易翠衡 (@yicuiheng). A program is a list of functions with
//! refinement types.
//!
//! This crate only translates: Core's inference finds the simple types, and `wyec-refine` proves
//! the refinements.

mod ast;
mod entry;
mod parse;
mod signatures;
mod translate;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar
);

use wyec_core::{Statement, TypeId};
use wyec_front::{Item, Listing, Symbol, SymbolKind, Translation};
use wyec_source::{Diagnostic, Diagnostics, FileId, SourceFile, SourceMap, Span};

use crate::translate::Translator;

pub use parse::start;

/// The function at which a program starts.
pub const MAIN: &str = "main";

pub fn translate(
    file: FileId,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Translation {
    let Some(functions) = parse::parse(file, &sources[file], diagnostics) else {
        return Translation::empty();
    };
    let support = wyec_wye::support("Yil", include_str!("support.wye"), sources, diagnostics);
    let mut translator = Translator::new(support, diagnostics);
    let (binders, definitions) = translator.top_level(&functions);
    let mut support = translator.support;

    let main = functions
        .iter()
        .position(|function| &*function.name.kind == MAIN);
    let entry = main.map(|main| entry::entry(&mut support, &functions[main], &definitions[main]));
    let mut program = support.program;
    program.types.fallback = TypeId::INT;
    program.has_contracts = true;
    if !definitions.is_empty() {
        program.statements.push(Statement::Functions(definitions));
    }
    let mut translation = Translation::new(program, Listing::Named(binders));
    translation.proves_divisors = true;
    match entry {
        Some(entry) => translation.program.statements.push(entry),
        None => translation.not_runnable = Some(no_main(file)),
    }
    translation
}

fn no_main(file: FileId) -> Diagnostic {
    let start = Span::new(file, 0, 0);
    Diagnostic::error(
        "No `main` to run",
        start,
        "this file does not define `main`",
    )
    .note(
        "A program starts at the function of that name, \
         as in `func main (n: int): int = print_int n`.",
    )
}

/// The functions of a file, or None if it does not parse.
pub fn outline(file: FileId, source: &SourceFile) -> Option<Vec<Item>> {
    let functions = parse::parse(file, source, &mut Diagnostics::default())?;
    let item = |ast::Function { name, span, .. }| {
        Item::defining(
            Symbol::new(name.kind, name.span, SymbolKind::Function),
            span,
        )
    };
    Some(functions.into_iter().map(item).collect())
}
