//! A walk over Core, for passes that treat most nodes alike.

use wyec_source::Span;

use crate::{Definition, Expr, ExprKind, Pattern, PatternKind, Record, Statement, TypeId};

pub enum Node<'a> {
    Expr(&'a mut Expr),
    Pattern(&'a mut Pattern),
}

impl Node<'_> {
    #[inline]
    pub fn span(&self) -> Span {
        match self {
            Node::Expr(expr) => expr.span,
            Node::Pattern(pattern) => pattern.span,
        }
    }

    #[inline]
    pub fn ty(&mut self) -> &mut TypeId {
        match self {
            Node::Expr(expr) => &mut expr.ty,
            Node::Pattern(pattern) => &mut pattern.ty,
        }
    }

    /// Calls `visit` on every node of the statements, outermost first.
    pub fn visit_all(statements: &mut [Statement], visit: &mut impl FnMut(&mut Node<'_>)) {
        for definition in statements.iter_mut().flat_map(Statement::definitions_mut) {
            visit_definition(definition, visit);
        }
    }

    /// Likewise, of one definition.
    pub fn visit_definition(definition: &mut Definition, visit: &mut impl FnMut(&mut Node<'_>)) {
        visit_definition(definition, visit);
    }

    /// Calls `visit` on this node, and then on those inside what it has left there.
    pub fn visit(self, visit: &mut impl FnMut(&mut Node<'_>)) {
        match self {
            Node::Expr(expr) => visit_expr(expr, visit),
            Node::Pattern(pattern) => visit_pattern(pattern, visit),
        }
    }
}

fn visit_definition(definition: &mut Definition, visit: &mut impl FnMut(&mut Node<'_>)) {
    visit_pattern(&mut definition.pattern, visit);
    if let Some(contract) = &mut definition.contract {
        for expr in contract.exprs_mut() {
            visit_expr(expr, visit);
        }
    }
    visit_expr(&mut definition.value, visit);
}

fn visit_expr(expr: &mut Expr, visit: &mut impl FnMut(&mut Node<'_>)) {
    visit(&mut Node::Expr(expr));
    match &mut expr.kind {
        ExprKind::Invalid
        | ExprKind::Literal(_)
        | ExprKind::Variable(_)
        | ExprKind::Primitive(_) => {}
        ExprKind::Lambda(parameters, body) => {
            for parameter in parameters {
                visit_pattern(parameter, visit);
            }
            visit_expr(body, visit);
        }
        ExprKind::Apply(function, arguments, _) => {
            visit_expr(function, visit);
            for argument in arguments {
                visit_expr(argument, visit);
            }
        }
        ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) | ExprKind::List(parts) => {
            for part in parts {
                visit_expr(part, visit);
            }
        }
        ExprKind::If(condition, yes, no) => {
            visit_expr(condition, visit);
            visit_expr(yes, visit);
            visit_expr(no, visit);
        }
        ExprKind::Logical(_, left, right) => {
            visit_expr(left, visit);
            visit_expr(right, visit);
        }
        ExprKind::Match(scrutinee, arms) => {
            visit_expr(scrutinee, visit);
            for arm in arms {
                visit_pattern(&mut arm.pattern, visit);
                visit_expr(&mut arm.body, visit);
            }
        }
        ExprKind::Block(statements, result) => {
            Node::visit_all(statements, visit);
            visit_expr(result, visit);
        }
        ExprKind::Record(Record::Select(of, _)) => visit_expr(of, visit),
        ExprKind::Record(Record::Build(fields)) => {
            for (_, value) in fields {
                visit_expr(value, visit);
            }
        }
        ExprKind::Record(Record::Update(base, changes)) => {
            visit_expr(base, visit);
            for (_, value) in changes {
                visit_expr(value, visit);
            }
        }
        ExprKind::Try(source, arm) => {
            visit_expr(source, visit);
            visit_pattern(&mut arm.pattern, visit);
            visit_expr(&mut arm.body, visit);
        }
    }
}

fn visit_pattern(pattern: &mut Pattern, visit: &mut impl FnMut(&mut Node<'_>)) {
    visit(&mut Node::Pattern(pattern));
    match &mut pattern.kind {
        PatternKind::Wildcard | PatternKind::Literal(_) => {}
        PatternKind::Bind(_, inner) | PatternKind::Not(inner) => visit_pattern(inner, visit),
        PatternKind::Equals(value) => visit_expr(value, visit),
        PatternKind::Construct(_, parts)
        | PatternKind::Tuple(parts)
        | PatternKind::Or(parts)
        | PatternKind::All(parts) => {
            for part in parts {
                visit_pattern(part, visit);
            }
        }
        PatternKind::Guard(inner, condition) => {
            visit_pattern(inner, visit);
            visit_expr(condition, visit);
        }
        PatternKind::Record(fields) => {
            for (_, part) in fields {
                visit_pattern(part, visit);
            }
        }
    }
}
