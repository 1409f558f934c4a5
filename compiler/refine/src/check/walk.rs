//! Goes through code without running it.

use wyec_core::{BinderId, Definition, Expr, ExprKind, Pattern, PatternKind, Statement};

/// Visits the expression and all those inside it, from left to right. Conditions are not code.
pub fn each_expr<'a>(expr: &'a Expr, visit: &mut impl FnMut(&'a Expr)) {
    each_expr_through(expr, &|_| true, visit);
}

/// Likewise, but it goes into only some of the local definitions.
pub fn each_expr_through<'a>(
    expr: &'a Expr,
    enters: &impl Fn(&Definition) -> bool,
    visit: &mut impl FnMut(&'a Expr),
) {
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        visit(expr);
        pending.extend(parts(expr, enters).into_iter().rev());
    }
}

/// The variables of its own parameters, arms or statements.
pub fn bound_by(expr: &Expr) -> Vec<BinderId> {
    match &expr.kind {
        ExprKind::Lambda(parameters, _) => parameters.iter().flat_map(Pattern::binders).collect(),
        ExprKind::Match(_, arms) => arms.iter().flat_map(|arm| arm.pattern.binders()).collect(),
        ExprKind::Block(statements, _) => {
            let definitions = statements.iter().flat_map(Statement::definitions);
            definitions.flat_map(|own| own.pattern.binders()).collect()
        }
        _ => Vec::new(),
    }
}

fn parts<'a>(expr: &'a Expr, enters: &impl Fn(&Definition) -> bool) -> Vec<&'a Expr> {
    let mut parts = Vec::new();
    match &expr.kind {
        ExprKind::Invalid | ExprKind::Record(_) | ExprKind::Try(..) => {
            unreachable!("a program with errors is not checked")
        }
        ExprKind::Literal(_) | ExprKind::Primitive(_) | ExprKind::Variable(_) => {}
        ExprKind::Lambda(_, body) => parts.push(&**body),
        ExprKind::Apply(function, arguments, _) => {
            parts.push(function);
            parts.extend(arguments);
        }
        ExprKind::Construct(_, own) | ExprKind::Tuple(own) | ExprKind::List(own) => {
            parts.extend(own);
        }
        ExprKind::If(condition, yes, no) => parts.extend([&**condition, yes, no]),
        ExprKind::Logical(_, left, right) => parts.extend([&**left, right]),
        ExprKind::Match(scrutinee, arms) => {
            parts.push(scrutinee);
            for arm in arms {
                add_code_in(&arm.pattern, &mut parts);
                parts.push(&arm.body);
            }
        }
        ExprKind::Block(statements, result) => {
            let definitions = statements.iter().flat_map(Statement::definitions);
            parts.extend(definitions.filter(|own| enters(own)).map(|own| &own.value));
            parts.push(result);
        }
    }
    parts
}

fn add_code_in<'a>(pattern: &'a Pattern, found: &mut Vec<&'a Expr>) {
    for part in pattern.parts() {
        add_code_in(part, found);
    }
    if let PatternKind::Equals(expr) | PatternKind::Guard(_, expr) = &pattern.kind {
        found.push(expr);
    }
}
