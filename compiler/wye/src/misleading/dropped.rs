//! The statements `e;` whose value should not have been dropped: a `Result`, a function, or all
//! that `e` does. `let _ = e;` says that it is meant.

use wyec_core::{Definition, ExprKind, Head, Node, PatternKind, Program, Statement, TypeId};
use wyec_source::{Diagnostic, Diagnostics, Fix, SourceMap, Span};

use super::effects::{self, Uses};

pub fn check(program: &mut Program, sources: &SourceMap, diagnostics: &mut Diagnostics) {
    let Program {
        types,
        binders,
        statements,
        ..
    } = program;
    let result = types.fallible.map(|fallible| Head::Data(fallible.result));
    let mut others: Vec<(Span, Uses)> = Vec::new();
    Node::visit_all(statements, &mut |node| {
        let Node::Expr(expr) = node else { return };
        let ExprKind::Block(inner, _) = &mut expr.kind else {
            return;
        };
        for statement in inner {
            if let Statement::Constant(definition) = statement
                && is_bare_expression(definition)
                && !sources[definition.value.span.file].is_built_in
            {
                let span = definition.pattern.span;
                match types.head(definition.value.ty) {
                    Some(Head::Function) => diagnostics.push(dropped_function(span)),
                    head if head == result => diagnostics.push(dropped_result(span)),
                    _ if definition.value.ty == TypeId::UNIT => {}
                    _ => others.push((span, Uses::of(&mut definition.value, types, binders))),
                }
            }
        }
    });

    others.retain(|(_, uses)| !uses.has_effect);
    if others.is_empty() {
        return;
    }
    let harmless = effects::harmless_functions(program);
    for (span, uses) in others {
        if uses.functions.iter().all(|used| harmless.contains(used)) {
            diagnostics.push(no_effect(span));
        }
    }
}

/// Its pattern was not written, and has the place of the expression.
fn is_bare_expression(Definition { pattern, value, .. }: &Definition) -> bool {
    matches!(pattern.kind, PatternKind::Wildcard) && pattern.span.end >= value.span.end
}

fn dropped_result(span: Span) -> Diagnostic {
    Diagnostic::warning("Dropped `Result`", span, "if this fails, nobody will know")
        .hint(
            "Stop at a failure with `|> Result.expect`, pass it on with `let? _ = ... in`, \
             or ignore it with `let _ = ...;`.",
        )
        .fix(Fix::new("Ignore the result").before(span, "let _ = "))
}

fn dropped_function(span: Span) -> Diagnostic {
    let message = "this is a function, and it is never called";
    Diagnostic::warning("Dropped function", span, message).hint("Is an argument missing?")
}

fn no_effect(span: Span) -> Diagnostic {
    Diagnostic::warning("Dropped value", span, "this is computed, and then lost")
        .note("No value ever changes: an update gives a new one, and leaves the old as it was.")
        .hint("Give it a name, as in `let x = ... in`, or drop it on purpose with `let _ = ...;`.")
        .fix(Fix::new("Drop it on purpose").before(span, "let _ = "))
}
