//! What has to be proved, or would be worth proving, and its text for `--emit smt`.

use std::fmt::Write;

use wyec_core::{Expr, ExprKind, Primitive};
use wyec_source::{SourceMap, Span};

use crate::script::{Command, Script, Term};

#[derive(Default)]
pub struct Obligations {
    pub(crate) script: Script,
    pub(crate) list: Vec<Obligation>,
    /// The mentions of operations that are used somewhere without their checks being asked about.
    pub(crate) unasked: Vec<Mention>,
}

/// Where a primitive, or else a function of the library, is named.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Mention(Span, Option<Primitive>);

impl Mention {
    pub fn of(expr: &Expr) -> Mention {
        Mention(
            expr.span,
            if let ExprKind::Primitive(primitive) = expr.kind {
                Some(primitive)
            } else {
                None
            },
        )
    }
}

pub(crate) struct Obligation {
    /// What is true exactly where it fails.
    pub violation: String,
    /// The path and the condition, of which that is made.
    pub terms: [Term; 2],
    /// The code that it is about.
    pub span: Span,
    pub purpose: Purpose,
    /// The source's names for the unknowns, in the order in which they came.
    pub witnesses: Vec<Witness>,
    /// The value that is at fault, and what to call it.
    pub culprit: Option<(&'static str, Term)>,
}

#[derive(Clone)]
pub(crate) struct Witness {
    pub name: String,
    pub term: Term,
    /// It is the result of a call, which an example leaves out unless the obligation depends on it.
    pub is_call: bool,
}

pub(crate) enum Purpose {
    /// The place of the condition.
    Condition(Role, Span),
    Divisor,
    /// An operation becomes this primitive if every such obligation is met. Of several primitives,
    /// the first is chosen.
    Removal(Mention, Primitive),
}

/// What the code is to the condition.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Result,
    Argument,
    /// It is a function that goes to code which may give it this argument.
    PassedArgument,
    /// It is a function that goes to code which relies on its result.
    PassedResult,
}

impl Obligation {
    pub fn is_required(&self) -> bool {
        !matches!(self.purpose, Purpose::Removal(..))
    }
}

impl Obligations {
    /// A script that either solver can run. Each answer is `unsat` where its obligation is met.
    pub fn text(&self, sources: &SourceMap) -> String {
        let mut text = "(set-logic ALL)\n".to_owned();
        for command in &self.script.commands {
            let _ = match command {
                Command::Push => writeln!(text, "(push 1)"),
                Command::Pop => writeln!(text, "(pop 1)"),
                Command::State(fact) => writeln!(text, "{}", fact.text),
                Command::Ask(index) => {
                    let Obligation {
                        violation,
                        span,
                        purpose,
                        ..
                    } = &self.list[*index];
                    let place = |span| sources.location(span).escape_debug().to_string();
                    let claim = match purpose {
                        Purpose::Condition(_, condition) => {
                            format!("meets the condition at {}", place(*condition))
                        }
                        Purpose::Divisor => "is not zero".to_owned(),
                        Purpose::Removal(..) => "needs no run-time check (optional)".to_owned(),
                    };
                    writeln!(
                        text,
                        "; {} {claim}\n(push 1) (assert {violation}) (check-sat) (pop 1)",
                        place(*span)
                    )
                }
            };
        }
        text
    }
}
