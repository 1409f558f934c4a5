//! Expressions: finding a value, or delivering it to a goal so that an error points at the branch
//! that is wrong.

use std::rc::Rc;

use wyec_core::*;

use super::Checker;
use super::contracts::{Blame, Goal};
use super::values::{Function, Known, Value};
use crate::obligation::Role;
use crate::script::{FALSE, TRUE, Term};

impl<'a> Checker<'a> {
    pub(super) fn deliver(&mut self, expr: &'a Expr, goal: &Goal<'a>) {
        let blame = Blame {
            span: expr.span,
            role: Role::Result,
        };
        match &expr.kind {
            ExprKind::Lambda(..) => self.lambda(expr, goal),
            ExprKind::If(condition, yes, no) => {
                let holds = self.condition(condition);
                let fails = self.script.not(holds);
                [(holds, yes), (fails, no)]
                    .into_iter()
                    .for_each(|(case, branch)| {
                        _ = self
                            .facts_of(|this| this.under(case, |this| this.deliver(branch, goal)))
                    });
            }
            ExprKind::Match(scrutinee, arms) => {
                _ = self.arms(scrutinee, arms, |this, body| {
                    _ = this.facts_of(|this| this.deliver(body, goal))
                })
            }
            ExprKind::Block(statements, result) => {
                statements
                    .iter()
                    .for_each(|statement| self.statement(statement));
                self.deliver(result, goal);
            }
            _ => {
                let value = self.expr(expr);
                self.conform(&value, goal, expr.ty, blame);
            }
        }
    }

    pub(super) fn lambda(&mut self, lambda: &'a Expr, goal: &Goal<'a>) {
        let ExprKind::Lambda(parameters, body) = &lambda.kind else {
            return;
        };
        self.facts_of(|this| {
            let mut goal = goal.clone();
            for parameter in parameters {
                let name = parameter
                    .binder()
                    .map_or("", |binder| &this.program.binders[binder].name);
                let argument = this.assumed(&goal.parameter(), parameter.ty, name);
                this.matches(parameter, argument.clone());
                goal = goal.result(argument);
            }
            this.deliver(body, &goal);
        });
    }

    pub(super) fn condition(&mut self, expr: &'a Expr) -> Term {
        let value = self.expr(expr);
        self.truth(value)
    }

    /// Evaluates what goes into a list or a variant, where nothing keeps track of a requirement.
    fn stored(&mut self, expr: &'a Expr) -> Value<'a> {
        let value = self.expr(expr);
        self.escape(&value, expr.ty, expr.span);
        value
    }

    pub(super) fn expr(&mut self, expr: &'a Expr) -> Value<'a> {
        let known = |known| Value::Function(Rc::new(Function::Known(known, expr, Vec::new())));
        match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) => {
                unreachable!("a program with errors is not checked")
            }
            ExprKind::Literal(Literal::Int(value)) => Value::Int(Term::Int((*value).into())),
            ExprKind::Literal(_) => Value::Anything,
            ExprKind::Primitive(primitive) => known(Known::Primitive(*primitive)),
            ExprKind::Variable(binder) => match self.program.binders[*binder].law {
                Some(law) => known(Known::Library(law)),
                None => self.variable(*binder, expr.ty),
            },
            ExprKind::Lambda(..) => {
                self.lambda(expr, &Goal::default());
                Value::Anything
            }
            ExprKind::Apply(function, arguments, order) => {
                self.application(function, arguments, *order, expr.span)
            }
            ExprKind::Construct(variant, fields) => {
                let fields: Vec<Value<'a>> =
                    fields.iter().map(|field| self.stored(field)).collect();
                self.construct(*variant, fields)
            }
            ExprKind::Tuple(elements) => {
                let parts =
                    Value::Tuple(elements.iter().map(|element| self.expr(element)).collect());
                if self.follows_parts(expr.ty) {
                    return parts;
                }
                self.escape(&parts, expr.ty, expr.span);
                Value::Anything
            }
            ExprKind::List(elements) => {
                elements.iter().for_each(|element| _ = self.stored(element));
                Value::Sized(Term::Int(elements.len() as i128))
            }
            ExprKind::If(condition, yes, no) => {
                let holds = self.condition(condition);
                let fails = self.script.not(holds);
                let (yes, no) = (
                    self.under(holds, |this| this.expr(yes)),
                    self.under(fails, |this| this.expr(no)),
                );
                self.merge(holds, yes, no, expr.ty)
            }
            ExprKind::Logical(connective, left, right) => {
                let left = self.condition(left);
                let goes_on = if *connective == Connective::And {
                    left
                } else {
                    self.script.not(left)
                };
                let right = self.under(goes_on, |this| this.condition(right));
                Value::Bool(if *connective == Connective::And {
                    self.script.and(left, right)
                } else {
                    self.script.or(left, right)
                })
            }
            ExprKind::Match(scrutinee, arms) => {
                let mut outcomes = self.arms(scrutinee, arms, |this, body| this.expr(body));
                let last = outcomes.pop().map_or(Value::Anything, |outcome| outcome.1);
                outcomes
                    .into_iter()
                    .rfold(last, |later, (is_taken, value)| {
                        self.merge(is_taken, value, later, expr.ty)
                    })
            }
            ExprKind::Block(statements, result) => {
                statements
                    .iter()
                    .for_each(|statement| self.statement(statement));
                self.expr(result)
            }
        }
    }

    pub(super) fn variable(&mut self, binder: BinderId, ty: TypeId) -> Value<'a> {
        for fact in self
            .constants
            .get(&binder)
            .into_iter()
            .flat_map(|facts| &**facts)
        {
            self.script.state(fact.clone());
        }
        let value = self
            .scope
            .find(binder)
            .or(self.values.get(&binder))
            .cloned();
        self.at_type(value.unwrap_or(Value::Anything), ty)
    }

    fn construct(&mut self, variant: Variant, fields: Vec<Value<'a>>) -> Value<'a> {
        match (variant, &fields[..]) {
            (Variant::TRUE, _) => Value::Bool(TRUE),
            (Variant::FALSE, _) => Value::Bool(FALSE),
            (Variant::NIL, _) => Value::Sized(Term::Int(0)),
            (Variant::CONS, &[_, Value::Sized(rest)]) => {
                Value::Sized(self.script.add(rest, Term::Int(1)))
            }
            (Variant::CONS, _) => Value::Anything,
            _ => {
                let value = self.data(Term::Int(variant.index.into()));
                self.fields.extend(
                    fields
                        .into_iter()
                        .enumerate()
                        .map(|(index, field)| ((self.identities, variant.index, index), field)),
                );
                value
            }
        }
    }

    /// Gives, for each arm, when it is taken and what `body` makes of it. After them, one has been.
    fn arms<T>(
        &mut self,
        scrutinee: &'a Expr,
        arms: &'a [Arm],
        mut body: impl FnMut(&mut Self, &'a Expr) -> T,
    ) -> Vec<(Term, T)> {
        let (value, mut is_open, mut outcomes) = (self.expr(scrutinee), TRUE, Vec::new());
        for arm in arms {
            let fits = self.under(is_open, |this| {
                let fits = this.matches(&arm.pattern, value.clone());
                outcomes.push((fits, this.under(fits, |this| body(this, &arm.body))));
                fits
            });
            let misses = self.script.not(fits);
            is_open = self.script.and(is_open, misses);
        }
        let is_matched = self.script.not(is_open);
        self.assume(is_matched);
        outcomes
    }
}
