//! Expressions, in the order of their effects, with the typing rule that each must follow.

use wyec_core::{
    self as core, Annotation, BinderId, Comparison, Connective, Definition, Demand, Statement,
    TypeId,
};
use wyec_front::build;
use wyec_source::Span;

use super::Translator;
use super::control::Loop;
use crate::ast::{Expr, ExprKind, Location, Operator, assigned};
use crate::dialect::{Assignment, Missing, Order, stuck_read, stuck_write};

const OPERAND: &str = "Arithmetic and comparisons work on ints.";
const STORED: &str = "Only ints can be stored.";
const DENIED: &str = "`not` works on a `bool`.";
const CONNECTED: &str = "`&&` and `||` work on bools.";
const IF_CONDITION: &str = "The condition of an `if` must be a `bool`.";
const SEQUENCED: &str =
    "What stands before a `;` must have type `unit`, since its value is dropped.";

impl Translator {
    /// Adds the statements that evaluate the expression, and gives its value, which takes no
    /// further work.
    pub(super) fn expr(&mut self, mut expr: &Expr) -> core::Expr {
        while let ExprKind::Sequence(first, rest) = &expr.kind {
            self.dropped(first, SEQUENCED);
            expr = rest;
        }
        let span = expr.span;
        match &expr.kind {
            ExprKind::Sequence(..) => unreachable!("the loop above has taken it apart"),
            ExprKind::Skip => build::unit(span),
            ExprKind::Bool(value) => build::bool(*value, span),
            ExprKind::Int(value) => match i64::try_from(value) {
                Ok(small) => self.small(small, span),
                Err(_) => {
                    let digits = build::string(&value.to_string(), span);
                    self.named(self.support.call("parse_integer", vec![digits], span))
                }
            },
            ExprKind::Read(name) => {
                build::variable(self.require(name, &stuck_read(name), span), span)
            }
            ExprKind::Assign(name, value) => self.assign(name, value, span),
            ExprKind::Binary(operator, left, right) => {
                let operands = self.operands(left, right);
                self.operation(*operator, operands, span)
            }
            ExprKind::Negate(operand) => {
                let operands = vec![self.small(0, span), self.operand(operand)];
                self.operation(Operator::Subtract, operands, span)
            }
            ExprKind::Not(operand) => {
                let operand = self.condition(operand, DENIED);
                self.named(self.support.call("not", vec![operand], span))
            }
            ExprKind::Logical(connective, left, right) => {
                self.logical(*connective, left, right, span)
            }
            ExprKind::If(condition, yes, no) => {
                let condition = self.condition(condition, IF_CONDITION);
                let written = &assigned(yes) | &assigned(no);
                self.conditional(
                    condition,
                    written,
                    |this| this.expr(yes),
                    |this| this.expr(no),
                    span,
                )
            }
            ExprKind::While(condition, body, _) => {
                self.repeat(Loop {
                    whole: expr,
                    condition,
                    body,
                });
                build::unit(span)
            }
        }
    }

    pub(super) fn condition(&mut self, expr: &Expr, rule: &'static str) -> core::Expr {
        build::variable(self.typed(expr, TypeId::BOOL, rule), expr.span)
    }

    /// Translates an expression whose value is not used.
    pub(super) fn dropped(&mut self, expr: &Expr, rule: &'static str) {
        if self.dialect.assignment == Assignment::Unit {
            self.typed(expr, TypeId::UNIT, rule);
        } else {
            self.expr(expr);
        }
    }

    /// Translates an expression that a rule requires to have a type.
    fn typed(&mut self, expr: &Expr, ty: TypeId, rule: &'static str) -> BinderId {
        let value = self.expr(expr);
        let binder = build::new_variable(&mut self.support.program, "value", expr.span);
        self.statements.push(Statement::Constant(Definition {
            annotation: Some(Annotation {
                ty,
                source: Demand::Rule(rule),
            }),
            ..Definition::new(build::binding(binder, expr.span), value)
        }));
        binder
    }

    fn named(&mut self, value: core::Expr) -> core::Expr {
        let span = value.span;
        build::variable(self.define("value", value), span)
    }

    fn number_type(&self) -> TypeId {
        if self.is_fast() {
            TypeId::INT
        } else {
            self.integer
        }
    }

    fn small(&self, value: i64, span: Span) -> core::Expr {
        let int = build::int(value, span);
        if self.is_fast() {
            int
        } else {
            self.support.call("Small", vec![int], span)
        }
    }

    fn assign(&mut self, name: &Location, value: &Expr, span: Span) -> core::Expr {
        let binder = self.typed(value, self.number_type(), STORED);
        self.support.program.binders[binder].name = name.clone();
        if self.dialect.missing == Missing::Stuck {
            self.require(name, &stuck_write(name), span);
        }
        self.write(name, binder);
        match self.dialect.assignment {
            Assignment::Unit => build::unit(span),
            Assignment::Value => build::variable(binder, span),
        }
    }

    fn logical(
        &mut self,
        connective: Connective,
        left: &Expr,
        right: &Expr,
        span: Span,
    ) -> core::Expr {
        let left = self.condition(left, CONNECTED);
        let written = assigned(right);
        let right = |this: &mut Self| this.condition(right, CONNECTED);
        match connective {
            Connective::And => {
                self.conditional(left, written, right, |_| build::bool(false, span), span)
            }
            Connective::Or => {
                self.conditional(left, written, |_| build::bool(true, span), right, span)
            }
        }
    }

    fn operand(&mut self, expr: &Expr) -> core::Expr {
        build::variable(self.typed(expr, self.number_type(), OPERAND), expr.span)
    }

    fn operands(&mut self, left: &Expr, right: &Expr) -> Vec<core::Expr> {
        match self.dialect.order {
            Order::LeftFirst => vec![self.operand(left), self.operand(right)],
            Order::RightFirst => {
                let right = self.operand(right);
                vec![self.operand(left), right]
            }
        }
    }

    fn operation(
        &mut self,
        operator: Operator,
        operands: Vec<core::Expr>,
        span: Span,
    ) -> core::Expr {
        let result = if self.is_fast() {
            self.machine_operation(operator, operands, span)
        } else {
            self.unbounded_operation(operator, operands, span)
        };
        self.named(result)
    }

    fn unbounded_operation(
        &self,
        operator: Operator,
        operands: Vec<core::Expr>,
        span: Span,
    ) -> core::Expr {
        let call = |function, operands| self.support.call(function, operands, span);
        let not = |test| call("not", vec![test]);
        let swapped = |operands: Vec<core::Expr>| operands.into_iter().rev().collect();
        match operator {
            Operator::Add => call("integer_add", operands),
            Operator::Subtract => call("integer_subtract", operands),
            Operator::Multiply => call("integer_multiply", operands),
            Operator::Test(Comparison::Equal) => call("integer_equal", operands),
            Operator::Test(Comparison::NotEqual) => not(call("integer_equal", operands)),
            Operator::Test(Comparison::Less) => call("integer_less", operands),
            Operator::Test(Comparison::GreaterOrEqual) => not(call("integer_less", operands)),
            Operator::Test(Comparison::Greater) => call("integer_less", swapped(operands)),
            Operator::Test(Comparison::LessOrEqual) => not(call("integer_less", swapped(operands))),
        }
    }
}
