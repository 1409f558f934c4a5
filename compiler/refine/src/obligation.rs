//! What has to be proved, and what would be worth proving.

use wyec_core::{BinderId, Expr, ExprKind, Primitive};
use wyec_source::Span;

use crate::Aim;
use crate::guess::Guesses;
use crate::script::{Script, Term};

/// The questions that a program raises, and the facts that they stand on.
pub struct Obligations {
    pub(crate) aim: Aim,
    pub(crate) script: Script,
    pub(crate) guesses: Guesses,
    pub(crate) required: Vec<Obligation>,
    pub(crate) removals: Vec<Removal>,
    /// The mentions of operations that are used somewhere without their checks being asked about.
    pub(crate) unasked: Vec<Mention>,
}

/// Something that the solver may prove, or find an example against.
pub(crate) struct Claim {
    /// What is true exactly where it fails.
    pub violation: String,
    /// The terms of which that is made.
    pub terms: Vec<Term>,
    /// The source's names for the unknowns, in the order in which they came.
    pub witnesses: Vec<Witness>,
    pub culprit: Option<Culprit>,
}

/// The program is rejected unless this is proved.
pub(crate) struct Obligation {
    pub claim: Claim,
    /// The code that it is about.
    pub span: Span,
    pub purpose: Purpose,
}

pub(crate) enum Purpose {
    /// The place of the condition.
    Condition(Role, Span),
    Divisor,
}

/// What the code is to the condition.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Result,
    Argument,
    /// It goes into a value that has an invariant.
    Field,
    /// It is a function that goes to code which may give it this argument.
    PassedArgument,
    /// It is a function that goes to code which relies on its result.
    PassedResult,
}

#[derive(Clone)]
pub(crate) struct Witness {
    pub name: String,
    pub term: Term,
    /// It is the result of a call.
    pub is_call: bool,
    /// An example leaves it out unless the claim depends on it.
    pub is_incidental: bool,
}

/// The value that is at fault.
#[derive(Clone, Copy)]
pub(crate) struct Culprit {
    pub name: &'static str,
    pub term: Term,
}

/// If this is proved, one use of an operation can do without its check.
pub(crate) struct Removal {
    /// That the check passes.
    pub claim: Claim,
    pub check: Check,
    pub mention: Mention,
    pub replacement: Replacement,
}

/// What a run-time check is for. Of a division's two, the earlier is reported.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Check {
    Index,
    Divisor,
    Overflow,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Replacement {
    Primitive(Primitive),
    /// A copy of the library's function that checks no index.
    Copy,
}

/// Where a primitive or a function of the library is named. Syntax that stands for several calls
/// gives them all one place, so that alone would not tell them apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Mention {
    pub span: Span,
    named: Named,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Named {
    Primitive(Primitive),
    Variable(BinderId),
}

impl Mention {
    pub fn of(expr: &Expr) -> Option<Mention> {
        let named = match expr.kind {
            ExprKind::Primitive(primitive) => Named::Primitive(primitive),
            ExprKind::Variable(binder) => Named::Variable(binder),
            _ => return None,
        };
        Some(Mention {
            span: expr.span,
            named,
        })
    }
}
