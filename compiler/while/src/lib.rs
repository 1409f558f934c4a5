//! The front end of While, as Massimo Merro's lecture slides define it, and its small-step
//! semantics.

mod ast;
mod dialect;
mod evaluate;
mod layout;
mod names;
mod parse;
mod print;
mod step;
mod trace;
mod translate;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar
);

use wyec_front::Translation;
use wyec_source::{Diagnostics, FileId, SourceMap};

pub use dialect::Dialect;
pub use evaluate::{Outcome, evaluate};
pub use step::{Stop, Store};
pub use trace::Trace;

pub fn translate(
    file: FileId,
    dialect: Dialect,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Translation {
    let Some(syntax) = parse::parse(file, &sources[file], diagnostics) else {
        return Translation::empty();
    };
    let support = wyec_wye::support(
        "store",
        include_str!("../support.wye"),
        sources,
        diagnostics,
    );
    Translation {
        names: names::names(&syntax),
        ..translate::translate(&syntax, dialect, support)
    }
}
