//! Expressions: finding a value, or delivering it to a goal so that an error points at the branch
//! that is wrong.

use wyec_core::{Arm, Connective, Expr, ExprKind, Statement};

use super::Checker;
use super::contracts::Blame;
use super::goals::Goal;
use super::patterns::value_of;
use super::values::{Call, Function, Known, Value};
use crate::obligation::Role;
use crate::script::{Sort, TRUE, Term};

impl<'a> Checker<'a> {
    /// Obliges the expression's value to meet the goal. Nothing may be evaluated after it.
    pub(super) fn deliver(&mut self, expr: &'a Expr, goal: &Goal<'a>) {
        let blame = Blame::new(expr.span, Role::Result);
        match &expr.kind {
            ExprKind::Lambda(..) => self.lambda(expr, goal, blame),
            ExprKind::If(condition, yes, no) => {
                let holds = self.condition(condition);
                let fails = self.script.not(holds);
                self.apart(|this| this.under(holds, |this| this.deliver(yes, goal)));
                self.apart(|this| this.under(fails, |this| this.deliver(no, goal)));
            }
            ExprKind::Match(scrutinee, arms) => {
                self.arms(scrutinee, arms, |this, body| {
                    this.apart(|this| this.deliver(body, goal));
                });
            }
            ExprKind::Block(statements, result) => {
                let outer = self.promised.len();
                if statements
                    .iter()
                    .any(|own| matches!(own, Statement::Functions(_)))
                {
                    let terms = self.promised_by(goal);
                    self.promised.extend(terms);
                }
                self.statements_before(statements, result);
                self.promised.truncate(outer);
                self.deliver(result, goal);
            }
            _ => {
                let value = self.expr(expr);
                self.conform(&value, goal, expr.ty, blame);
            }
        }
    }

    /// Runs the body on any arguments that the goal allows.
    pub(super) fn lambda(&mut self, lambda: &'a Expr, goal: &Goal<'a>, blame: Blame) {
        let ExprKind::Lambda(parameters, body) = &lambda.kind else {
            unreachable!("it is a lambda")
        };
        self.apart(|this| {
            let mut goal = goal.clone();
            for parameter in parameters {
                // A condition on a type variable can land on a function, or on a partial call.
                this.meet_conditions(&Value::Anything, &goal, blame);
                let argument =
                    this.assumed(&goal.parameter(), parameter.ty, this.name_of(parameter));
                this.matches(parameter, argument.clone());
                goal = goal.result(argument);
            }
            this.deliver(body, &goal);
        });
    }

    pub(super) fn condition(&mut self, expr: &'a Expr) -> Term {
        let value = self.expr(expr);
        self.truth(&value)
    }

    pub(super) fn truth(&mut self, value: &Value<'a>) -> Term {
        match *value {
            Value::Bool(term) => term,
            _ => self.script.unknown("", Sort::Bool),
        }
    }

    pub(super) fn expr(&mut self, expr: &'a Expr) -> Value<'a> {
        match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) | ExprKind::Try(..) => {
                unreachable!("a program with errors is not checked")
            }
            ExprKind::Literal(literal) => value_of(literal),
            ExprKind::Primitive(primitive) => known(Known::Primitive(*primitive), expr),
            ExprKind::Variable(binder) => match self.laws.get(binder) {
                Some(&callee) => known(callee, expr),
                None => self.variable(*binder, expr.ty),
            },
            ExprKind::Lambda(..) => {
                self.deliver(expr, &Goal::default());
                Value::Anything
            }
            ExprKind::Apply(function, arguments, order) => match self.library_call(expr) {
                Some(result) => result,
                None => self.application(function, arguments, *order, expr.span),
            },
            ExprKind::Construct(variant, fields) => self.build(*variant, fields),
            ExprKind::Tuple(elements) => self.tuple(elements, expr),
            ExprKind::List(elements) => {
                Value::sized(Term::Int(self.stored(elements).len() as i128))
            }
            ExprKind::If(condition, yes, no) => {
                let holds = self.condition(condition);
                let fails = self.script.not(holds);
                let yes = self.under(holds, |this| this.expr(yes));
                let no = self.under(fails, |this| this.expr(no));
                self.merge(holds, [yes, no], expr.ty, expr.span)
            }
            ExprKind::Logical(connective, left, right) => {
                Value::Bool(self.logical(*connective, left, right))
            }
            ExprKind::Match(scrutinee, arms) => self.match_value(scrutinee, arms, expr),
            ExprKind::Block(statements, result) => {
                self.statements_before(statements, result);
                self.expr(result)
            }
        }
    }

    /// Evaluates what goes into a list or a variant, where nothing keeps track of a requirement.
    pub(super) fn stored(&mut self, exprs: &'a [Expr]) -> Vec<Value<'a>> {
        let mut values = Vec::new();
        for expr in exprs {
            let value = self.expr(expr);
            self.escape(&value, expr.ty, expr.span);
            values.push(match value.unchecked_lambda() {
                Some(_) => Value::Anything,
                None => value,
            });
        }
        values
    }

    fn tuple(&mut self, elements: &'a [Expr], whole: &Expr) -> Value<'a> {
        let tuple = Value::Tuple(elements.iter().map(|element| self.expr(element)).collect());
        if self.follows_parts(whole.ty) {
            return tuple;
        }
        self.escape(&tuple, whole.ty, whole.span);
        Value::Anything
    }

    fn logical(&mut self, connective: Connective, left: &'a Expr, right: &'a Expr) -> Term {
        let left = self.condition(left);
        match connective {
            Connective::And => {
                let right = self.under(left, |this| this.condition(right));
                self.script.and(left, right)
            }
            Connective::Or => {
                let fails = self.script.not(left);
                let right = self.under(fails, |this| this.condition(right));
                self.script.or(left, right)
            }
        }
    }

    fn match_value(&mut self, scrutinee: &'a Expr, arms: &'a [Arm], whole: &Expr) -> Value<'a> {
        let mut outcomes = self.arms(scrutinee, arms, |this, body| this.expr(body));
        let Some((_, mut result)) = outcomes.pop() else {
            return Value::Anything;
        };
        for (fits, value) in outcomes.into_iter().rev() {
            result = self.merge(fits, [value, result], whole.ty, whole.span);
        }
        result
    }

    /// Gives, for each arm, whether it fits if it is tried, and what `body` makes of it. After
    /// them, one has been taken.
    fn arms<T>(
        &mut self,
        scrutinee: &'a Expr,
        arms: &'a [Arm],
        mut body: impl FnMut(&mut Self, &'a Expr) -> T,
    ) -> Vec<(Term, T)> {
        let value = self.expr(scrutinee);
        let mut is_open = TRUE;
        let mut outcomes = Vec::new();
        for arm in arms {
            let (fits, outcome) = self.under(is_open, |this| {
                let fits = this.matches(&arm.pattern, value.clone());
                (fits, this.under(fits, |this| body(this, &arm.body)))
            });
            outcomes.push((fits, outcome));
            let misses = self.script.not(fits);
            is_open = self.script.and(is_open, misses);
        }
        let is_matched = self.script.not(is_open);
        self.assume(is_matched);
        outcomes
    }
}

fn known<'a>(callee: Known<'a>, mention: &'a Expr) -> Value<'a> {
    Value::function(Function::Known(Call {
        callee,
        mention,
        arguments: Vec::new(),
        last: mention.span,
    }))
}
