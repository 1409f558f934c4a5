//! Short ways to write untyped Core.

use wyec_core::*;
use wyec_source::Span;

pub fn variable(binder: BinderId, span: Span) -> Expr {
    Expr::new(ExprKind::Variable(binder), span)
}

pub fn variables(binders: &[BinderId], span: Span) -> Vec<Expr> {
    binders
        .iter()
        .map(|&binder| variable(binder, span))
        .collect()
}

pub fn int(value: i64, span: Span) -> Expr {
    Expr::new(ExprKind::Literal(Literal::Int(value)), span)
}

pub fn string(text: &str, span: Span) -> Expr {
    Expr::new(ExprKind::Literal(Literal::String(text.into())), span)
}

pub fn bool(value: bool, span: Span) -> Expr {
    let variant = if value { Variant::TRUE } else { Variant::FALSE };
    Expr::new(ExprKind::Construct(variant, Vec::new()), span)
}

pub fn unit(span: Span) -> Expr {
    tuple(Vec::new(), span)
}

pub fn tuple(elements: Vec<Expr>, span: Span) -> Expr {
    Expr::new(ExprKind::Tuple(elements), span)
}

pub fn list(elements: Vec<Expr>, span: Span) -> Expr {
    Expr::new(ExprKind::List(elements), span)
}

/// With no arguments, the function is given `()`, as [`lambda`] expects.
pub fn apply(function: Expr, mut arguments: Vec<Expr>, span: Span) -> Expr {
    if arguments.is_empty() {
        arguments.push(unit(span));
    }
    Expr::new(
        ExprKind::Apply(Box::new(function), arguments, Order::FunctionFirst),
        span,
    )
}

pub fn lambda(mut parameters: Vec<Pattern>, body: Expr, span: Span) -> Expr {
    if parameters.is_empty() {
        parameters.push(tuple_pattern(Vec::new(), span));
    }
    Expr::new(ExprKind::Lambda(parameters, Box::new(body)), span)
}

pub fn primitive(primitive: Primitive, operands: Vec<Expr>, span: Span) -> Expr {
    apply(
        Expr::new(ExprKind::Primitive(primitive), span),
        operands,
        span,
    )
}

pub fn operator(operator: Operator, operands: Vec<Expr>, span: Span) -> Expr {
    primitive(Primitive::Operator(operator), operands, span)
}

/// The place, for support code that may fail there.
pub fn site(span: Span) -> Expr {
    primitive(Primitive::Site, Vec::new(), span)
}

pub fn choose(condition: Expr, yes: Expr, no: Expr, span: Span) -> Expr {
    Expr::new(
        ExprKind::If(Box::new(condition), Box::new(yes), Box::new(no)),
        span,
    )
}

pub fn not(operand: Expr, span: Span) -> Expr {
    choose(operand, bool(false, span), bool(true, span), span)
}

pub fn logical(connective: Connective, left: Expr, right: Expr, span: Span) -> Expr {
    Expr::new(
        ExprKind::Logical(connective, Box::new(left), Box::new(right)),
        span,
    )
}

pub fn matching(scrutinee: Expr, arms: Vec<Arm>, span: Span) -> Expr {
    Expr::new(ExprKind::Match(Box::new(scrutinee), arms), span)
}

pub fn block(statements: Vec<Statement>, result: Expr) -> Expr {
    let span = result.span;
    if statements.is_empty() {
        result
    } else {
        Expr::new(ExprKind::Block(statements, Box::new(result)), span)
    }
}

pub fn binding(binder: BinderId, span: Span) -> Pattern {
    Pattern::variable(binder, span, TypeId::UNKNOWN)
}

pub fn wildcard(span: Span) -> Pattern {
    Pattern::new(PatternKind::Wildcard, span)
}

pub fn tuple_pattern(parts: Vec<Pattern>, span: Span) -> Pattern {
    Pattern::new(PatternKind::Tuple(parts), span)
}

pub fn variant_pattern(variant: Variant, fields: Vec<Pattern>, span: Span) -> Pattern {
    Pattern::new(PatternKind::Construct(variant, fields), span)
}

pub fn list_pattern(elements: Vec<Pattern>, span: Span) -> Pattern {
    let mut list = variant_pattern(Variant::NIL, Vec::new(), span);
    for element in elements.into_iter().rev() {
        list = variant_pattern(Variant::CONS, vec![element, list], span);
    }
    list
}

/// One function, which may call itself.
pub fn function(binder: BinderId, parameters: Vec<Pattern>, body: Expr, span: Span) -> Statement {
    let value = lambda(parameters, body, span);
    Statement::Functions(vec![Definition::new(binding(binder, span), value)])
}

pub fn define(binder: BinderId, value: Expr) -> Statement {
    Statement::Constant(Definition::new(binding(binder, value.span), value))
}

/// Runs the expression, and drops its value.
pub fn run(value: Expr) -> Statement {
    Statement::Constant(Definition::new(wildcard(value.span), value))
}

/// A variable of one type.
pub fn new_variable(program: &mut Program, name: &str, span: Span) -> BinderId {
    program
        .binders
        .push(Binder::new(name.into(), span, Generality::Monomorphic))
}
