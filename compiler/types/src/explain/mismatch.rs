//! Two types that should be the same: what each is, and why one was expected.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::{DataId, Demand, Head, TypeId, TypeVariable, Types, Variant};
use wyec_source::{Diagnostic, Span};

use super::classes::NotInClass;
use super::{Reason, calls, conversions, hints, type_names};
use crate::unify::Failure;

#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Expr,
    Pattern,
}

pub struct Mismatch<'a> {
    pub span: Span,
    /// All of the span's file, if there are to be fixes.
    pub text: Option<&'a str>,
    pub subject: Subject,
    pub found: TypeId,
    pub expected: TypeId,
    pub reason: &'a Reason,
    pub failure: Failure,
    /// A function that is being used, here, inside its own group and perhaps at a second type.
    pub recursive: Option<Rc<str>>,
    /// The `V`, if one of the two sides is written `V with x :: xs`.
    pub listed_variant: Option<Variant>,
}

pub fn mismatch(types: &Types, mismatch: &Mismatch<'_>) -> Diagnostic {
    let mut names = type_names(types);
    names.keep_written_names(mismatch.found);
    names.keep_written_names(mismatch.expected);
    let expected = names.show(mismatch.expected);
    let found = names.show(mismatch.found);
    let message = match mismatch.subject {
        Subject::Expr => format!("this has type `{found}`"),
        Subject::Pattern => format!("this pattern matches `{found}`"),
    };

    if let Failure::NotIn(class, ty, origin) = mismatch.failure {
        let problem = NotInClass {
            class,
            ty,
            text: names.show(ty),
            origin,
        };
        let error = problem.explained(types, mismatch.span, message, mismatch.reason);
        return error.hint_if(hints::variant_as_operand(mismatch.reason));
    }
    let message = format!("{message}, but I expected `{expected}`");
    let mut error = Diagnostic::error("Type mismatch", mismatch.span, message);
    error = with_reason(types, error, mismatch.reason, &expected);
    error = with_failure(types, error, mismatch);
    if let Some(name) = &mismatch.recursive {
        error = with_recursion(error, name);
    }
    let parentheses = hints::variant_as_operand(mismatch.reason)
        .or_else(|| hints::variant_before_list(types, mismatch));
    match parentheses {
        Some(hint) => error.hint(hint),
        None => error
            .hint_if(hints::hint(types, mismatch))
            .fix(conversions::fix(types, mismatch)),
    }
}

fn with_reason(types: &Types, error: Diagnostic, reason: &Reason, expected: &str) -> Diagnostic {
    match reason {
        Reason::Use => error,
        Reason::Annotation(Demand::Written(span)) => {
            error.related(*span, "because of this annotation")
        }
        Reason::Annotation(Demand::Rule(rule)) => error.note(*rule),
        Reason::Argument(callee, index, first) if callee.is_operator() => {
            let other_operand = (*index > 0).then_some(*first);
            calls::as_operand(error, callee, other_operand, expected)
        }
        Reason::Argument(callee, index, _) => calls::as_argument(error, callee, *index),
        Reason::Field(variant) => {
            let name = &types.variant(*variant).name;
            error.note(format!("It is part of the field of `{name}`."))
        }
        Reason::Label(name) => error.note(format!("It is given to the field `{name}`.")),
        Reason::Condition => error.note("A condition must be a `bool`."),
        Reason::Operand(connective) => {
            let symbol = connective.symbol();
            error.note(format!("Both sides of `{symbol}` must be a `bool`."))
        }
        Reason::Like(what, first) => error
            .related(*first, format!("this is the first {what}"))
            .note(format!("Every {what} must have the same type.")),
        Reason::Scrutinee(span) => error.related(*span, "this is the value being matched"),
        Reason::OtherSide(first) => error
            .related(*first, "it is first bound here")
            .note("A variable must have the same type on each side of a `|`."),
        Reason::Compared => error
            .note("This variable is compared with the value being matched, so they need one type."),
    }
}

fn with_failure(types: &Types, error: Diagnostic, mismatch: &Mismatch<'_>) -> Diagnostic {
    let written = |variable: TypeVariable| types.variables[variable].name.as_deref().unwrap_or("_");
    match mismatch.failure {
        Failure::Infinite => error.note("To be both, the type would have to contain itself."),
        Failure::Rigid(variable) => error.note(format!(
            "`'{}` is written in an annotation, so it stands for any type that a user may choose, \
             and fits no other.",
            written(variable)
        )),
        Failure::Escapes(variable) => error.note(format!(
            "The annotation lets `'{}` be any type, but here it is tied to a value from outside \
             that definition.",
            written(variable)
        )),
        Failure::Different | Failure::NotIn(..) => with_namesakes(types, error, mismatch),
    }
}

fn with_recursion(error: Diagnostic, name: &str) -> Diagnostic {
    error
        .note(format!(
            "Inside its own group of recursive definitions, `{name}` has just one type."
        ))
        .note(
            "Using it there at another would be polymorphic recursion, which cannot be \
             monomorphized.",
        )
}

/// Says so if the two types mention different declarations of one name, as they may then read the
/// same.
fn with_namesakes(types: &Types, mut error: Diagnostic, mismatch: &Mismatch<'_>) -> Diagnostic {
    let Some(later) = later_namesake(types, [mismatch.found, mismatch.expected]) else {
        return error;
    };
    let name = &types.data[later].name;
    if let Some(span) = types.data[later].span {
        error = error.related(span, format!("this `{name}` hides another"));
    }
    error.note(format!("Two different types are called `{name}` here."))
}

fn later_namesake(types: &Types, both: [TypeId; 2]) -> Option<DataId> {
    let mut mentioned = Vec::new();
    for ty in both {
        types.walk(ty, &mut |part| {
            if let Some(Head::Data(data)) = types.head(part)
                && data != DataId::LIST
            {
                mentioned.push(data);
            }
            true
        });
    }
    let mut first_of: FxHashMap<&str, DataId> = FxHashMap::default();
    for data in mentioned {
        let first = *first_of.entry(&types.data[data].name).or_insert(data);
        if first != data {
            return Some(first.max(data));
        }
    }
    None
}
