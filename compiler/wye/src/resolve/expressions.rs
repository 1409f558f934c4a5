//! Expressions.

use std::rc::Rc;

use wyec_core::{Arm, Expr, ExprKind, Order, Primitive, Record};
use wyec_front::build;
use wyec_source::Span;

use super::Resolver;
use super::scopes::{Meaning, Search};
use crate::ast::{self, ExprKind as Syntax};
use crate::library;

impl Resolver<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Expr {
        let expr = ast::without_parentheses(expr);
        let kind = self.nested(1, expr.span, |this| this.expr_kind(expr));
        Expr::new(kind.unwrap_or(ExprKind::Invalid), expr.span)
    }

    pub(super) fn boxed(&mut self, expr: &ast::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr_kind(&mut self, expr: &ast::Expr) -> ExprKind {
        let span = expr.span;
        match &expr.kind {
            Syntax::Literal(literal) => ExprKind::Literal(literal.clone()),
            Syntax::Name(name) => self.name(name, span),
            Syntax::Primitive(primitive) => self.primitive(*primitive, span),
            Syntax::Member(base, member) => self.after_dot(base, member),
            Syntax::Index(array, index) => self.index(array, index, span),
            Syntax::Record(base, fields) => self.record(base.as_deref(), fields),
            Syntax::Comprehension(element, clauses) => self.comprehension(element, clauses, span),
            Syntax::Parenthesized(inner) => self.expr_kind(inner),
            Syntax::Tuple(elements) => ExprKind::Tuple(self.exprs(elements)),
            Syntax::List(elements) => ExprKind::List(self.exprs(elements)),
            Syntax::Apply(function, arguments) => call(self.expr(function), self.exprs(arguments)),
            Syntax::With(path, field) => self.construct(path, field),
            Syntax::Operation(operator, operands) => {
                let function = self.primitive(operator.kind, operator.span);
                call(Expr::new(function, operator.span), self.exprs(operands))
            }
            Syntax::Logical(connective, left, right) => {
                ExprKind::Logical(*connective, self.boxed(left), self.boxed(right))
            }
            Syntax::Pipe(argument, function) => {
                let argument = self.expr(argument);
                ExprKind::Apply(self.boxed(function), vec![argument], Order::ArgumentsFirst)
            }
            Syntax::Lambda(parameters, body) => self.lambda(parameters, body),
            Syntax::If(condition, yes, no) => {
                ExprKind::If(self.boxed(condition), self.boxed(yes), self.boxed(no))
            }
            Syntax::Match(scrutinee, arms) => {
                let scrutinee = self.boxed(scrutinee);
                let arms = arms.iter().map(|(pattern, body)| self.arm(pattern, body));
                ExprKind::Match(scrutinee, arms.collect())
            }
            Syntax::Block(statements, result) => self.block(statements, result),
            Syntax::LetIn(binding, statements, result) => self.let_in(binding, statements, result),
            Syntax::Interpolation(holes, last) => {
                let levels = 2 * holes.len();
                self.nested(levels, span, |this| this.interpolation(holes, last, span))
                    .unwrap_or(ExprKind::Invalid)
            }
        }
    }

    fn name(&mut self, name: &str, span: Span) -> ExprKind {
        match self.find_value(name, Search::Everywhere) {
            Some(found) => self.mention(name, span, found),
            None => {
                self.unknown_name(name, span, false);
                ExprKind::Invalid
            }
        }
    }

    /// A name before a dot is a module, unless a variable of that name is in scope.
    fn after_dot(&mut self, base: &ast::Expr, member: &ast::Name) -> ExprKind {
        if let Syntax::Name(name) = &base.kind {
            let meaning = self
                .find_value(name, Search::Everywhere)
                .map(|found| found.meaning);
            if let None | Some(Meaning::Variant(_)) = meaning {
                return self.member(&ast::Name::new(name.clone(), base.span), member);
            }
        }
        let record = self.boxed(base);
        ExprKind::Record(Record::Select(record, Box::new(self.label(member))))
    }

    fn index(&mut self, array: &ast::Expr, index: &ast::Expr, span: Span) -> ExprKind {
        let at = self.library_function(library::ARRAY_MODULE, "at", span);
        // Errors then call the function by what the user has written.
        if let ExprKind::Variable(binder) = at {
            self.program.binders[binder].name = "array.[index]".into();
        }
        call(
            Expr::new(at, span),
            vec![self.expr(array), self.expr(index)],
        )
    }

    /// `"a\(x)b"` is `"a" + show x + "b"`, whatever else is called `show`.
    fn interpolation(
        &mut self,
        holes: &[(Rc<str>, ast::Expr)],
        last: &str,
        span: Span,
    ) -> ExprKind {
        let text = |text: &str| (!text.is_empty()).then(|| build::string(text, span));
        let mut parts = Vec::new();
        for (before, hole) in holes {
            parts.extend(text(before));
            let show = Expr::new(self.primitive(Primitive::Show, hole.span), hole.span);
            parts.push(build::apply(show, vec![self.expr(hole)], hole.span));
        }
        parts.extend(text(last));
        let join = |left, right| build::primitive(Primitive::Add, vec![left, right], span);
        let whole = parts.into_iter().reduce(join);
        whole.expect("it has a hole").kind
    }

    fn construct(&mut self, path: &ast::Path, field: &ast::Expr) -> ExprKind {
        let variant = self.variant_with_field(path, Search::Everywhere);
        let field = self.expr(field);
        match variant {
            Some(variant) => ExprKind::Construct(variant, vec![field]),
            None => ExprKind::Invalid,
        }
    }

    fn arm(&mut self, pattern: &ast::Pattern, body: &ast::Expr) -> Arm {
        self.scoped(|this| Arm {
            pattern: this.arm_pattern(pattern),
            body: this.expr(body),
        })
    }

    pub(super) fn lambda<'p>(
        &mut self,
        parameters: impl IntoIterator<Item = &'p ast::Parameter>,
        body: &ast::Expr,
    ) -> ExprKind {
        let (patterns, body) = self.with_parameters(parameters, |this| this.expr(body));
        ExprKind::Lambda(patterns, Box::new(body))
    }
}

fn call(function: Expr, arguments: Vec<Expr>) -> ExprKind {
    ExprKind::Apply(Box::new(function), arguments, Order::FunctionFirst)
}
