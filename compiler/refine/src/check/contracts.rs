//! Subtyping: assuming that a value keeps a contract, and showing that it does.

use std::rc::Rc;

use wyec_core::*;
use wyec_source::Span;

use super::values::{Function, Scope, Value};
use super::{Checker, Mode};
use crate::obligation::{Culprit, Purpose, Role};
use crate::script::{TRUE, Term};

/// What is expected of a value. With no contract, it goes to code that may do anything with it.
#[derive(Clone, Default)]
pub struct Goal<'a> {
    pub contract: Option<&'a Contract>,
    pub scope: Scope<'a>,
}

impl<'a> Goal<'a> {
    pub fn new(contract: Option<&'a Contract>) -> Goal<'a> {
        Goal {
            contract,
            scope: Scope::default(),
        }
    }

    /// That of the parameter, if it is for a function.
    pub fn parameter(&self) -> Goal<'a> {
        Goal {
            contract: self.parts().map(|parts| &parts[0]),
            scope: self.scope.clone(),
        }
    }

    /// That of the result for this argument.
    pub fn result(&self, argument: Value<'a>) -> Goal<'a> {
        self.parts().map_or(Goal::default(), |parts| {
            Goal::of_result(parts, &self.scope, argument)
        })
    }

    pub fn of_result(
        [parameter, result]: &'a [Contract; 2],
        scope: &Scope<'a>,
        argument: Value<'a>,
    ) -> Goal<'a> {
        Goal {
            contract: Some(result),
            scope: scope.with(parameter.subject, argument),
        }
    }

    fn parts(&self) -> Option<&'a [Contract; 2]> {
        self.contract?.function.as_deref()
    }

    pub fn conditions(&self) -> &'a [Expr] {
        self.contract.map_or(&[], |contract| &contract.conditions)
    }
}

/// The code that answers for a value.
#[derive(Clone, Copy)]
pub struct Blame {
    pub span: Span,
    pub role: Role,
}

impl<'a> Checker<'a> {
    fn formula(
        &mut self,
        condition: &'a Expr,
        goal: &Goal<'a>,
        value: &Value<'a>,
        mode: Mode,
    ) -> Term {
        if super::formulas::stranger(condition, self.program).is_some() {
            // That is reported where it is written.
            return TRUE;
        }
        let scope = goal.contract.map_or(Scope::default(), |contract| {
            goal.scope.with(contract.subject, value.clone())
        });
        let outer = (
            std::mem::replace(&mut self.scope, scope),
            std::mem::replace(&mut self.mode, mode),
        );
        let holds = self.condition(condition);
        (self.scope, self.mode) = outer;
        holds
    }

    /// A value of which only the goal is known.
    pub(super) fn assumed(&mut self, goal: &Goal<'a>, ty: TypeId, name: &str) -> Value<'a> {
        self.assumed_as(goal, ty, name, Mode::Formula)
    }

    fn assumed_as(&mut self, goal: &Goal<'a>, ty: TypeId, name: &str, mode: Mode) -> Value<'a> {
        let value = match goal
            .parts()
            .filter(|parts| parts.iter().any(Contract::has_conditions))
        {
            Some(parts) => Value::Function(Rc::new(Function::Promised(parts, goal.scope.clone()))),
            None => self.unknown(ty, name),
        };
        for condition in goal.conditions() {
            let holds = self.formula(condition, goal, &value, mode);
            self.assume(holds);
        }
        value
    }

    /// The name that a goal gives its value.
    pub(super) fn subject(&self, goal: &Goal<'a>) -> &'a str {
        goal.contract
            .map_or("", |contract| &self.program.binders[contract.subject].name)
    }

    /// Each divisor in a contract must be shown not to be zero by what comes before it.
    pub(super) fn check_divisors(&mut self, goal: &Goal<'a>, ty: TypeId) -> Value<'a> {
        if let Some((parameter, result)) = goal.parts().and(self.program.types.as_function(ty)) {
            self.facts_of(|this| {
                let argument = this.check_divisors(&goal.parameter(), parameter);
                this.check_divisors(&goal.result(argument), result);
            });
        }
        self.assumed_as(goal, ty, self.subject(goal), Mode::NewFormula)
    }

    /// Obliges the value to meet the goal.
    pub(super) fn conform(&mut self, value: &Value<'a>, goal: &Goal<'a>, ty: TypeId, blame: Blame) {
        self.meet_conditions(value, goal, blame);
        if let Value::Function(function) = value
            && let Function::Unchecked(lambda) = **function
        {
            return self.lambda(lambda, goal);
        }
        let is_promising = goal
            .parts()
            .is_some_and(|parts| parts.iter().any(Contract::has_conditions));
        match (value, self.program.types.as_function(ty)) {
            (Value::Tuple(parts), _) => {
                parts
                    .iter()
                    .zip(self.program.types.arguments(ty))
                    .for_each(|(part, &ty)| self.conform(part, &Goal::default(), ty, blame));
            }

            (Value::Anything, _) if !is_promising => {}
            // It is called on any argument that the goal allows, and the result must meet the goal
            // in its turn.
            (_, Some((parameter, result))) => {
                self.facts_of(|this| {
                    let argument = this.assumed(
                        &goal.parameter(),
                        parameter,
                        this.subject(&goal.parameter()),
                    );
                    let outcome = this.apply(
                        value.clone(),
                        argument.clone(),
                        ty,
                        Blame {
                            role: Role::PassedArgument,
                            ..blame
                        },
                        "",
                    );
                    this.conform(
                        &outcome,
                        &goal.result(argument),
                        result,
                        Blame {
                            role: Role::PassedResult,
                            ..blame
                        },
                    );
                });
            }
            _ => {}
        }
    }

    /// Each side of an `&&` is an obligation of its own, so that an error can point at the one that
    /// fails.
    fn meet_conditions(&mut self, value: &Value<'a>, goal: &Goal<'a>, Blame { span, role }: Blame) {
        let mut pending: Vec<&Expr> = goal.conditions().iter().rev().collect();
        while let Some(condition) = pending.pop() {
            if let ExprKind::Logical(Connective::And, left, right) = &condition.kind {
                pending.extend([&**right, left]);
                continue;
            }
            let holds = self.formula(condition, goal, value, Mode::Formula);
            let subjects = match role {
                Role::Result | Role::Argument => ["this", "its length"],
                Role::PassedArgument => ["its argument", "the length of its argument"],
                Role::PassedResult => ["its result", "the length of its result"],
            };
            let culprit = match *value {
                Value::Int(term) | Value::Bool(term) => Some(Culprit {
                    name: subjects[0],
                    term,
                }),
                Value::Sized(term) => Some(Culprit {
                    name: subjects[1],
                    term,
                }),
                _ => None,
            };
            if holds != TRUE {
                self.oblige(
                    holds,
                    span,
                    Purpose::Condition(role, condition.span),
                    culprit,
                );
            }
        }
    }

    /// Lets the value go to code that knows nothing of refinements.
    pub(super) fn escape(&mut self, value: &Value<'a>, ty: TypeId, span: Span) {
        self.conform(
            value,
            &Goal::default(),
            ty,
            Blame {
                span,
                role: Role::Result,
            },
        );
    }
}
