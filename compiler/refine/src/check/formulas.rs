//! Which conditions are formulas: those whose meaning the checker knows exactly.

use wyec_core::{Contract, Expr, ExprKind, Gives, Primitive, Program, TypeId};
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
        ExprKind::Apply(function, arguments, _) => match callee(function, expr.ty, program) {
            Callee::Operator => arguments.iter().collect(),
            Callee::Measure => {
                let is_variable = |argument: &&Expr| matches!(argument.kind, ExprKind::Variable(_));
                return arguments.iter().find(|argument| !is_variable(argument));
            }
            Callee::Stranger => return Some(expr),
        },
        _ => return Some(expr),
    };
    parts.into_iter().find_map(|part| stranger(part, program))
}

enum Callee {
    /// Its arguments are formulas.
    Operator,
    /// Its argument is a variable that holds a list or an array.
    Measure,
    Stranger,
}

fn callee(function: &Expr, result: TypeId, program: &Program) -> Callee {
    match function.kind {
        ExprKind::Primitive(Primitive::Absolute) => Callee::Operator,
        ExprKind::Primitive(primitive) if primitive.is_operator() => Callee::Operator,
        ExprKind::Variable(binder) => match program.binders[binder].law.map(|law| law.gives) {
            Some(Gives::Length | Gives::IsEmpty) => Callee::Measure,
            Some(Gives::Negation) => Callee::Operator,
            Some(Gives::Least | Gives::Greatest) if result == TypeId::INT => Callee::Operator,
            _ => Callee::Stranger,
        },
        _ => Callee::Stranger,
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
