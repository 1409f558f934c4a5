//! What the front ends share: what they hand to the driver and to the tools, the limits on nesting,
//! dialects, the errors that read the same in every language, short ways to write Core, and for the
//! smaller languages a scanner, scopes, and the wording of syntax errors and the recovery
//! from them.

pub mod build;
mod dialect;
mod errors;
mod nesting;
mod outline;
mod recovery;
mod scanner;
mod scopes;
mod support;
mod syntax_error;
mod tokens;

use wyec_core::{BinderId, Program};
use wyec_source::{Diagnostic, Diagnostics, Fix, SourceFile, SourceMap, Span};

pub use dialect::{Choices, choose_dialect};
pub use errors::{
    bound_twice, int_out_of_range, is_look_alike, unexpected_character, unfinished_comment,
};
pub use nesting::{Depth, MAX_BRACKETS, too_many_brackets};
pub use outline::{Item, Start, Symbol, SymbolKind};
pub use recovery::{Anchor, Parser, Place, Syntax};
pub use scanner::{Lexicon, Quotes};
pub use scopes::{MAX_CANDIDATES, Mark, Scopes};
pub use support::{Provided, Support};
pub use syntax_error::Wording;
pub use tokens::{Lexeme, Rest, Token, Tokens};

/// A piece of syntax and its place.
#[derive(Clone, Debug)]
pub struct Located<T> {
    pub kind: T,
    pub span: Span,
}

impl<T> Located<T> {
    pub fn new(kind: T, span: Span) -> Located<T> {
        Located { kind, span }
    }
}

/// A file as Core. Even with errors, it is fit for inference.
pub struct Translation {
    pub program: Program,
    pub listing: Listing,
    pub names: Names,
    /// Why the file, however correct, cannot be made into an executable.
    pub not_runnable: Option<Diagnostic>,
    /// Whether each divisor must be proved not to be zero.
    pub proves_divisors: bool,
    /// Whether any of the user's files has an `extern`.
    pub has_externs: bool,
    /// Gives the language's own warnings, for a program whose inference has found no error.
    pub warn: fn(&mut Program, &SourceMap, &mut Diagnostics),
    /// A last step, for a program that depends on its own types.
    pub after_inference: fn(&mut Program),
    pub add_arms: AddArms,
}

/// Gives the fix that adds an arm for each pattern to the match at a span, if there is one.
pub type AddArms = fn(&SourceFile, Span, &[String]) -> Option<Fix>;

/// What an editor needs to know of names, and cannot find in Core.
#[derive(Default)]
pub struct Names {
    /// The place of each name, and that of its definition, which links to itself. A module is
    /// defined at the start of its file.
    pub links: Vec<(Span, Span)>,
    /// Set if Core's variables are not those of the source, so that the links are all that there
    /// is.
    pub variables: Option<Variables>,
    /// The definitions whose name also says which function of C they call.
    pub c_names: Vec<Span>,
}

pub struct Variables {
    /// What each of them is, in place of a type.
    pub description: &'static str,
    pub top_level: Vec<Span>,
}

/// The types that the user may ask to see.
pub enum Listing {
    /// Those of the top-level variables, in the order of the source.
    Named(Vec<BinderId>),
    /// That of the whole program, which this variable holds.
    Whole(BinderId),
    Nothing,
}

impl Translation {
    pub fn new(program: Program, listing: Listing) -> Translation {
        Translation {
            program,
            listing,
            names: Names::default(),
            not_runnable: None,
            proves_divisors: false,
            has_externs: false,
            warn: |_, _, _| {},
            after_inference: |_| {},
            add_arms: |_, _, _| None,
        }
    }

    /// For a file that could not be parsed.
    pub fn empty() -> Translation {
        Translation::new(Program::default(), Listing::Nothing)
    }
}
