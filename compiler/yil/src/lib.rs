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
use wyec_front::{Listing, Translation};
use wyec_source::{Diagnostic, Diagnostics, FileId, SourceMap, Span};

use crate::translate::Translator;

const MAIN: &str = "main";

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
    program.statements.extend(
        (!definitions.is_empty())
            .then_some(Statement::Functions(definitions))
            .into_iter()
            .chain(entry),
    );
    let no_main = || {
        Diagnostic::error("No `main` to run", Span::new(file, 0, 0), "this file does not define `main`")
            .note("A program starts at the function of that name, as in `func main (n: int): int = print_int n`.")
    };
    Translation {
        not_runnable: main.is_none().then(no_main),
        proves_divisors: true,
        ..Translation::new(program, Listing::Named(binders))
    }
}
