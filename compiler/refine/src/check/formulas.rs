//! Which conditions are formulas: those whose meaning the checker knows exactly.

use wyec_core::{Contract, DataId, Expr, ExprKind, Head, Law, Primitive, Program, TypeId};
use wyec_source::{Diagnostic, Diagnostics};

/// Reports the first part of each condition that is not.
pub fn are_formulas(contract: &Contract, program: &Program, diagnostics: &mut Diagnostics) -> bool {
    let mut are_all = true;
    for condition in &contract.conditions {
        if let Some(stranger) = stranger(condition, program) {
            diagnostics.push(not_a_formula(stranger));
            are_all = false;
        }
    }
    let ty = program.binders[contract.subject].ty;
    if let Some(condition) = contract.conditions.first()
        && program.types.as_function(ty).is_some()
    {
        diagnostics.push(misplaced(condition));
        are_all = false;
    }
    for part in contract.function.as_deref().into_iter().flatten() {
        are_all &= are_formulas(part, program, diagnostics);
    }
    are_all
}

/// The first part that no formula has.
pub fn stranger<'e>(expr: &'e Expr, program: &Program) -> Option<&'e Expr> {
    if expr.ty != TypeId::INT && expr.ty != TypeId::BOOL {
        return Some(expr);
    }
    let parts: Vec<&Expr> = match &expr.kind {
        ExprKind::Literal(_) | ExprKind::Variable(_) | ExprKind::Construct(..) => return None,
        ExprKind::If(condition, yes, no) => vec![condition, yes, no],
        ExprKind::Logical(_, left, right) => vec![left, right],
        ExprKind::Apply(function, arguments, _) if may_be_called(function, program) => {
            return arguments
                .iter()
                .find_map(|argument| stranger_in_argument(function, argument, program));
        }
        _ => return Some(expr),
    };
    parts.into_iter().find_map(|part| stranger(part, program))
}

fn may_be_called(function: &Expr, program: &Program) -> bool {
    match function.kind {
        ExprKind::Primitive(primitive) => {
            primitive.is_operator() || primitive == Primitive::Absolute
        }
        ExprKind::Variable(binder) => {
            matches!(
                program.binders[binder].law,
                Some(Law::Length | Law::Formula)
            )
        }
        _ => false,
    }
}

/// A function of the library may also be given a variable that holds a list or an array.
fn stranger_in_argument<'e>(
    function: &Expr,
    argument: &'e Expr,
    program: &Program,
) -> Option<&'e Expr> {
    let is_sized = matches!(
        program.types.head(argument.ty),
        Some(Head::Data(DataId::LIST | DataId::ARRAY | DataId::BYTES))
    );
    match (&function.kind, &argument.kind) {
        (ExprKind::Variable(_), ExprKind::Variable(_)) if is_sized => None,
        _ => stranger(argument, program),
    }
}

fn not_a_formula(stranger: &Expr) -> Diagnostic {
    let message = "a refinement cannot speak of this";
    Diagnostic::error("Not a formula", stranger.span, message).note(
        "A refinement has ints, bools, their operators, and the lengths of lists and arrays. It \
         calls nothing else.",
    )
}

fn misplaced(condition: &Expr) -> Diagnostic {
    let message = "this is a condition on a function";
    Diagnostic::error("Misplaced refinement", condition.span, message)
        .hint("Refine its parameter or its result, as in `(f: (x: int | x > 0) -> int)`.")
}
