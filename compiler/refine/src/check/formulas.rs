//! Which conditions are formulas: those whose meaning the checker knows exactly.

use wyec_core::*;
use wyec_source::{Diagnostic, Diagnostics};

/// Reports the first part of each condition that is not.
pub fn are_formulas(contract: &Contract, program: &Program, diagnostics: &mut Diagnostics) -> bool {
    let strangers: Vec<&Expr> = contract
        .conditions
        .iter()
        .filter_map(|condition| stranger(condition, program))
        .collect();
    for stranger in &strangers {
        let error = Diagnostic::error(
            "Not a formula",
            stranger.span,
            "a refinement cannot speak of this",
        );
        diagnostics.push(error.note("A refinement has ints, bools, their operators, and the lengths of lists and arrays. It calls nothing else."));
    }
    let misplaced = contract.conditions.first().filter(|_| {
        program
            .types
            .as_function(program.binders[contract.subject].ty)
            .is_some()
    });
    if let Some(condition) = misplaced {
        let error = Diagnostic::error(
            "Misplaced refinement",
            condition.span,
            "this is a condition on a function",
        );
        diagnostics.push(
            error.hint("Refine its parameter or its result, as in `(f: (x: int | x > 0) -> int)`."),
        );
    }
    let parts = contract.function.iter().flat_map(|parts| parts.iter());
    parts
        .filter(|part| !are_formulas(part, program, diagnostics))
        .count()
        == 0
        && strangers.is_empty()
        && misplaced.is_none()
}

/// The first part that no formula has.
pub fn stranger<'e>(expr: &'e Expr, program: &Program) -> Option<&'e Expr> {
    let parts: Vec<&Expr> = match &expr.kind {
        _ if ![TypeId::INT, TypeId::BOOL].contains(&expr.ty) => return Some(expr),
        ExprKind::Literal(_) | ExprKind::Variable(_) | ExprKind::Construct(..) => Vec::new(),
        ExprKind::If(condition, yes, no) => vec![condition, yes, no],
        ExprKind::Logical(_, left, right) => vec![left, right],
        ExprKind::Apply(function, arguments, _) => match function.kind {
            ExprKind::Primitive(primitive)
                if primitive.is_operator() || primitive == Primitive::Absolute =>
            {
                arguments.iter().collect()
            }
            ExprKind::Variable(binder) => match program.binders[binder].law.map(|law| law.gives) {
                Some(Gives::Length | Gives::IsEmpty) => {
                    return arguments
                        .iter()
                        .find(|argument| !matches!(argument.kind, ExprKind::Variable(_)));
                }
                Some(Gives::Negation) => arguments.iter().collect(),
                Some(Gives::Least | Gives::Greatest) if expr.ty == TypeId::INT => {
                    arguments.iter().collect()
                }
                _ => return Some(expr),
            },
            _ => return Some(expr),
        },
        _ => return Some(expr),
    };
    parts.into_iter().find_map(|part| stranger(part, program))
}
