//! The front end of λF, from Tiago Cogumbreiro's lecture on definitions, with the part of Racket
//! that its programs use.
//!
//! `read` gives S-expressions, `resolve` decides what each form and name is, and `translate` writes
//! Core over the values of `support.wye`. `bodies` decides how the definitions of a body come to
//! see one another.

mod bodies;
mod builtins;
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
use wyec_source::{Diagnostics, FileId, SourceMap};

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
    let links = variables
        .iter()
        .flat_map(|variable| variable.places.iter().map(|&place| (place, variable.span)))
        .collect();
    let top_level = body
        .iter()
        .filter_map(|step| Some(variables[step.defines?].span))
        .collect();
    let names = Names {
        links,
        variables: Some(Variables {
            description: "any",
            top_level,
        }),
    };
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
    Translation {
        names,
        ..Translation::new(
            translate::translate(&body, &variables, support),
            Listing::Nothing,
        )
    }
}
