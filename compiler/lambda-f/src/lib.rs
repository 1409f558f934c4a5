//! The front end of λF, from Tiago Cogumbreiro's lecture on definitions, with the part of Racket
//! that its programs use.
//!
//! `read` gives S-expressions, `resolve` decides what each form and name is, and `translate` writes
//! Core over the values of `support.wye`. `bodies` decides how the definitions of a body come to
//! see one another.

mod bodies;
mod builtins;
mod definitions;
mod forms;
mod read;
mod resolve;
mod term;
mod translate;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
    grammar
);

use std::str::FromStr;

use wyec_front::{Listing, Names, Translation, Variables, choose_dialect};
use wyec_source::{Diagnostics, FileId, SourceFile, SourceMap};

pub use read::start;

/// What a `define` does.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// The definitions of a body see one another.
    Mutual,
    /// The lecture's incorrect semantics: each extends the environment, and a closure keeps the one
    /// that it was made in.
    Naive,
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(text: &str) -> Result<Dialect, String> {
        let [define] = choose_dialect(text, [("define", &["mutual", "naive"])])?;
        Ok(if define == "naive" {
            Dialect::Naive
        } else {
            Dialect::Mutual
        })
    }
}

pub fn translate(
    file: FileId,
    dialect: Dialect,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Translation {
    let Some(data) = read::read(file, &sources[file], diagnostics) else {
        return Translation::empty();
    };
    let (body, variables) = resolve::resolve(&data, dialect, diagnostics);
    let names = names(&body, &variables);
    if diagnostics.has_errors() {
        return Translation {
            names,
            ..Translation::empty()
        };
    }
    let support = wyec_wye::support(
        "values",
        include_str!("../support.wye"),
        sources,
        diagnostics,
    );
    let program = translate::translate(&body, &variables, support);
    Translation {
        names,
        ..Translation::new(program, Listing::Nothing)
    }
}

fn names(body: &[term::Step], variables: &term::Variables) -> Names {
    let mut links = Vec::new();
    for variable in variables {
        links.extend(variable.places.iter().map(|&place| (place, variable.span)));
    }
    let defined = body.iter().filter_map(|step| step.defines);
    let top_level = defined.map(|variable| variables[variable].span).collect();
    Names {
        links,
        variables: Some(Variables {
            description: "any",
            top_level,
        }),
        ..Names::default()
    }
}

/// Whether a text has a definition at its top level. It may use names that it does not define.
pub fn has_definitions(file: FileId, source: &SourceFile, dialect: Dialect) -> bool {
    let ignored = &mut Diagnostics::default();
    let data = read::read(file, source, ignored).unwrap_or_default();
    let (body, _) = resolve::resolve(&data, dialect, ignored);
    body.iter().any(|step| step.defines.is_some())
}
