//! Which conditions are formulas: those whose meaning the checker knows exactly.

use wyec_core::{
    Contract, Expr, ExprKind, Head, Inner, Law, Pattern, PatternKind, Primitive, Program, TypeId,
};
use wyec_source::{Diagnostic, Diagnostics, Span};

use super::goals::{Declarations, Goal};
use super::unknowns::length_module;

/// Reports the first part of each condition that is not, and each refinement that is misplaced.
pub fn are_formulas(
    contract: &Contract,
    program: &Program,
    declarations: &Declarations<'_>,
    diagnostics: &mut Diagnostics,
) -> bool {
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
    for part in contract.parts() {
        are_all &= are_formulas(part, program, declarations, diagnostics);
        if let Inner::Payloads(_) = contract.inner
            && Goal::new(Some(part), declarations).holds_refined_function()
        {
            diagnostics.push(function_in_argument(program.binders[part.subject].span));
            are_all = false;
        }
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
        _ if is_path(expr, program) => return None,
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

/// A function of the library may also be given a path to something that has a length.
fn stranger_in_argument<'e>(
    function: &Expr,
    argument: &'e Expr,
    program: &Program,
) -> Option<&'e Expr> {
    let is_sized = length_module(program, argument.ty).is_some();
    match function.kind {
        ExprKind::Variable(_) if is_sized && is_path(argument, program) => None,
        _ => stranger(argument, program),
    }
}

/// Whether it is a variable, or a field, the `fst` or the `snd` of a path.
fn is_path(expr: &Expr, program: &Program) -> bool {
    let whole = match &expr.kind {
        ExprKind::Variable(_) => return true,
        ExprKind::Match(record, arms) => match &arms[..] {
            [arm] if selects(&arm.pattern, &arm.body, program) => record,
            _ => return false,
        },
        ExprKind::Apply(function, arguments, _) => match &arguments[..] {
            [pair]
                if matches!(function.kind, ExprKind::Variable(_))
                    && may_be_called(function, program)
                    && program.types.head(pair.ty) == Some(Head::Tuple)
                    && program.types.as_function(expr.ty).is_none() =>
            {
                pair
            }
            _ => return false,
        },
        _ => return false,
    };
    is_path(whole, program)
}

/// Whether the arm only gives one field of a record, as `record.field` has come to.
fn selects(pattern: &Pattern, body: &Expr, program: &Program) -> bool {
    let (PatternKind::Construct(variant, fields), ExprKind::Variable(given)) =
        (&pattern.kind, &body.kind)
    else {
        return false;
    };
    let takes_anything = |field: &Pattern| match &field.kind {
        PatternKind::Bind(_, inner) => matches!(inner.kind, PatternKind::Wildcard),
        other => matches!(other, PatternKind::Wildcard),
    };
    !program.types.labels(variant.data).is_empty()
        && fields.iter().all(takes_anything)
        && pattern.binders() == [*given]
}

fn not_a_formula(stranger: &Expr) -> Diagnostic {
    let message = "a refinement cannot speak of this";
    Diagnostic::error("Not a formula", stranger.span, message).note(
        "A refinement has ints, bools, their operators, lengths, fields, `fst` and `snd`. It calls \
         nothing else.",
    )
}

fn misplaced(condition: &Expr) -> Diagnostic {
    let message = "this is a condition on a function";
    Diagnostic::error("Misplaced refinement", condition.span, message)
        .hint("Refine its parameter or its result, as in `(f: (x: int | x > 0) -> int)`.")
}

fn function_in_argument(span: Span) -> Diagnostic {
    let message = "this refines a function, inside the argument of a type";
    Diagnostic::error("Misplaced refinement", span, message)
        .hint("A field of a record may hold a function with refinements.")
}
