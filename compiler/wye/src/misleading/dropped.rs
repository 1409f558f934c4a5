//! The values that should not have been dropped: a `Result`, a function, or all that some code
//! does. A statement `e;` drops its value, and the library's `each` drops what its function gives.
//! `let _ = e;` says that it is meant.

use wyec_core::{
    Binder, Definition, Expr, ExprKind, Head, PatternKind, Program, Statement, TypeId, Types,
};
use wyec_source::{Diagnostic, Diagnostics, Fix, SourceMap, Span};

use super::effects::{self, Binders, Uses};

const EACH: &str = "`each` drops what its function gives.";

/// Some code whose value is dropped.
struct Dropped<'e> {
    code: &'e mut Expr,
    span: Span,
    /// That of the value.
    ty: TypeId,
    by: Dropper,
}

#[derive(Clone, Copy)]
enum Dropper {
    Statement,
    Each,
}

/// The warnings for the expressions that it has seen.
#[derive(Default)]
pub struct Drops {
    certain: Vec<Diagnostic>,
    /// Each holds if the functions that its code uses have no effect.
    others: Vec<(Diagnostic, Uses)>,
}

impl Drops {
    pub fn see(&mut self, expr: &mut Expr, types: &Types, binders: &Binders, sources: &SourceMap) {
        let result = types.fallible.map(|fallible| Head::Data(fallible.result));
        for Dropped { code, span, ty, by } in dropped_by(expr, types, binders) {
            if sources[code.span.file].is_built_in || ty == TypeId::UNIT {
                continue;
            }
            match types.head(ty) {
                Some(Head::Function) => self.certain.push(dropped_function(span, by)),
                head if head == result => self.certain.push(dropped_result(span, by)),
                _ => {
                    let uses = Uses::of(code, types, binders);
                    if !uses.has_effect {
                        self.others.push((no_effect(span, by), uses));
                    }
                }
            }
        }
    }

    pub fn report(self, program: &mut Program, diagnostics: &mut Diagnostics) {
        for warning in self.certain {
            diagnostics.push(warning);
        }
        if self.others.is_empty() {
            return;
        }
        let harmless = effects::harmless_functions(program);
        for (warning, uses) in self.others {
            if uses.functions.iter().all(|used| harmless.contains(used)) {
                diagnostics.push(warning);
            }
        }
    }
}

fn dropped_by<'e>(expr: &'e mut Expr, types: &Types, binders: &Binders) -> Vec<Dropped<'e>> {
    match &mut expr.kind {
        ExprKind::Block(statements, _) => {
            statements.iter_mut().filter_map(bare_expression).collect()
        }
        ExprKind::Apply(function, arguments, _) => match function.kind {
            ExprKind::Variable(binder) => {
                Vec::from_iter(given_to_each(&binders[binder], &mut arguments[0], types))
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

/// Its pattern was not written, and has the place of the expression.
fn bare_expression(statement: &mut Statement) -> Option<Dropped<'_>> {
    let Statement::Constant(Definition { pattern, value, .. }) = statement else {
        return None;
    };
    let is_bare =
        matches!(pattern.kind, PatternKind::Wildcard) && pattern.span.end >= value.span.end;
    is_bare.then_some(Dropped {
        span: pattern.span,
        ty: value.ty,
        code: value,
        by: Dropper::Statement,
    })
}

/// The first argument of a function, if that is an `each`.
fn given_to_each<'e>(
    function: &Binder,
    argument: &'e mut Expr,
    types: &Types,
) -> Option<Dropped<'e>> {
    if !function.is_trusted || &*function.name != "each" {
        return None;
    }
    // That of a map passes two arguments.
    let (mut wanted, _) = types.as_function(function.ty)?;
    let mut ty = argument.ty;
    while let Some((_, rest)) = types.as_function(wanted) {
        wanted = rest;
        (_, ty) = types.as_function(ty)?;
    }
    Some(Dropped {
        span: argument.span,
        ty,
        code: argument,
        by: Dropper::Each,
    })
}

fn dropped_result(span: Span, by: Dropper) -> Diagnostic {
    let warning = Diagnostic::warning("Dropped `Result`", span, "if this fails, nobody will know");
    match by {
        Dropper::Statement => warning
            .hint(
                "Stop at a failure with `|> Result.expect`, pass it on with `let? _ = ... in`, \
                 or ignore it with `let _ = ...;`.",
            )
            .fix(Fix::new("Ignore the result").before(span, "let _ = ")),
        Dropper::Each => warning.note(EACH).hint(
            "Stop at a failure with `|> Result.expect` in the function, \
             or keep the results with `List.map` and `Result.all`.",
        ),
    }
}

fn dropped_function(span: Span, by: Dropper) -> Diagnostic {
    let message = match by {
        Dropper::Statement => "this is a function, and it is never called",
        Dropper::Each => "this gives a function, which is never called",
    };
    Diagnostic::warning("Dropped function", span, message).hint("Is an argument missing?")
}

fn no_effect(span: Span, by: Dropper) -> Diagnostic {
    let warning = Diagnostic::warning("Dropped value", span, "this is computed, and then lost")
        .note("No value ever changes: an update gives a new one, and leaves the old as it was.");
    match by {
        Dropper::Statement => warning.hint(
            "Give it a name, as in `let x = ... in`, or drop it on purpose with `let _ = ...;`.",
        ).fix(Fix::new("Drop it on purpose").before(span, "let _ = ")),
        Dropper::Each => warning
            .note(EACH)
            .hint("To carry a value from each element to the next, use `fold`."),
    }
}
