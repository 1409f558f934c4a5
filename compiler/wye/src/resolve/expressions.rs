//! Expressions.

use wyec_core::{Arm, Expr, ExprKind, Generality, Order, Record};

use super::Resolver;
use super::scopes::Meaning;
use crate::ast::{self, ExprKind as Syntax};
use crate::library;

impl Resolver<'_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Expr {
        let expr = ast::without_parentheses(expr);
        Expr::new(
            self.nested(1, expr.span, |this| this.expr_kind(expr))
                .unwrap_or(ExprKind::Invalid),
            expr.span,
        )
    }

    fn boxed(&mut self, expr: &ast::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr_kind(&mut self, expr: &ast::Expr) -> ExprKind {
        match &expr.kind {
            Syntax::Literal(literal) => ExprKind::Literal(literal.clone()),
            Syntax::Name(name) => match self.find_value(name, 0) {
                Some(found) => self.mention(name, expr.span, found),
                None => {
                    self.unknown_name(name, expr.span);
                    ExprKind::Invalid
                }
            },
            Syntax::Primitive(primitive) => self.primitive(*primitive, expr.span),
            Syntax::Member(base, member) => match &base.kind {
                // A name before a dot is a module, unless a variable of that name is in scope.
                Syntax::Name(name)
                    if self
                        .find_value(name, 0)
                        .is_none_or(|found| matches!(found.meaning, Meaning::Variant(_))) =>
                {
                    self.member(
                        &ast::Name {
                            kind: name.clone(),
                            span: base.span,
                        },
                        member,
                    )
                }
                _ => ExprKind::Record(Record::Select(self.boxed(base), self.label(member))),
            },
            Syntax::Index(array, index) => {
                let get = Expr::new(
                    self.library_function(library::ARRAY_MODULE, "at", expr.span),
                    expr.span,
                );
                if let ExprKind::Variable(binder) = get.kind {
                    self.program.binders[binder].name = "array.[index]".into();
                }
                ExprKind::Apply(
                    Box::new(get),
                    vec![self.expr(array), self.expr(index)],
                    Order::FunctionFirst,
                )
            }
            Syntax::Record(base, fields) => {
                self.refuse_repeats("Field", "", fields.iter().map(|field| &field.0));
                let base = base.as_ref().map(|base| self.boxed(base));
                ExprKind::Record(Record::Build(
                    base,
                    fields
                        .iter()
                        .map(|(name, value)| (self.label(name), self.expr(value)))
                        .collect(),
                ))
            }
            Syntax::Comprehension(element, clauses) => {
                self.comprehension(element, clauses, expr.span)
            }
            Syntax::Parenthesized(inner) => self.expr_kind(inner),
            Syntax::Tuple(elements) => ExprKind::Tuple(self.exprs(elements)),
            Syntax::List(elements) => ExprKind::List(self.exprs(elements)),
            Syntax::Apply(function, arguments) => ExprKind::Apply(
                self.boxed(function),
                self.exprs(arguments),
                Order::FunctionFirst,
            ),
            Syntax::With(path, field) => {
                let (variant, field) = (self.variant_with_field(path, 0), self.expr(field));
                variant.map_or(ExprKind::Invalid, |variant| {
                    ExprKind::Construct(variant, vec![field])
                })
            }
            Syntax::Operation(operator, operands) => {
                let function =
                    Expr::new(self.primitive(operator.kind, operator.span), operator.span);
                ExprKind::Apply(
                    Box::new(function),
                    self.exprs(operands),
                    Order::FunctionFirst,
                )
            }
            Syntax::Logical(connective, left, right) => {
                ExprKind::Logical(*connective, self.boxed(left), self.boxed(right))
            }
            Syntax::Pipe(argument, function) => {
                let argument = self.expr(argument);
                ExprKind::Apply(self.boxed(function), vec![argument], Order::ArgumentsFirst)
            }
            Syntax::Lambda(parameters, body) => {
                self.lambda(&parameters.iter().collect::<Vec<_>>(), body)
            }
            Syntax::If(condition, yes, no) => {
                ExprKind::If(self.boxed(condition), self.boxed(yes), self.boxed(no))
            }
            Syntax::Match(scrutinee, arms) => {
                let scrutinee = self.boxed(scrutinee);
                let arms = arms.iter().map(|(pattern, body)| {
                    self.scoped(|this| Arm {
                        pattern: this.arm_pattern(pattern),
                        body: this.expr(body),
                    })
                });
                ExprKind::Match(scrutinee, arms.collect())
            }
            Syntax::Block(statements, result) => self.block(statements, result),
        }
    }

    pub(super) fn lambda(&mut self, parameters: &[&ast::Parameter], body: &ast::Expr) -> ExprKind {
        self.scoped(|this| {
            let mut bound = Vec::new();
            let patterns = parameters
                .iter()
                .map(|parameter| this.parameter(parameter, Generality::Monomorphic, &mut bound));
            let patterns = patterns.collect();
            this.innermost().names.values.extend(
                bound
                    .into_iter()
                    .map(|(name, binder)| (name.kind, Meaning::Local(binder))),
            );
            ExprKind::Lambda(patterns, this.boxed(body))
        })
    }
}
