//! Subtyping: assuming that a value keeps a contract, and showing that it does.

use wyec_core::{Connective, Contract, Expr, ExprKind, TypeId};
use wyec_source::Span;

use super::values::{Function, Scope, Value};
use super::{Checker, Mode, formulas};
use crate::obligation::{Culprit, Purpose, Role};
use crate::script::{TRUE, Term};

/// What is expected of a value. With no contract, it goes to code that may do anything with it.
#[derive(Clone, Default)]
pub struct Goal<'a> {
    contract: Option<&'a Contract>,
    scope: Scope<'a>,
}

impl<'a> Goal<'a> {
    pub fn new(contract: Option<&'a Contract>) -> Goal<'a> {
        let scope = Scope::default();
        Goal { contract, scope }
    }

    pub fn of_parameter([parameter, _]: &'a [Contract; 2], scope: &Scope<'a>) -> Goal<'a> {
        Goal {
            contract: Some(parameter),
            scope: scope.clone(),
        }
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

    /// That of the parameter, if it is for a function.
    pub fn parameter(&self) -> Goal<'a> {
        match self.parts() {
            Some(parts) => Goal::of_parameter(parts, &self.scope),
            None => Goal::default(),
        }
    }

    /// That of the result for this argument.
    pub fn result(&self, argument: Value<'a>) -> Goal<'a> {
        match self.parts() {
            Some(parts) => Goal::of_result(parts, &self.scope, argument),
            None => Goal::default(),
        }
    }

    pub fn contract(&self) -> Option<&'a Contract> {
        self.contract
    }

    fn parts(&self) -> Option<&'a [Contract; 2]> {
        self.contract?.function.as_deref()
    }

    /// The parts, if either has a condition.
    fn refined_parts(&self) -> Option<&'a [Contract; 2]> {
        self.parts()
            .filter(|parts| parts.iter().any(Contract::has_conditions))
    }

    fn conditions(&self) -> &'a [Expr] {
        self.contract.map_or(&[], |contract| &contract.conditions)
    }
}

/// The code that answers for a value.
#[derive(Clone, Copy)]
pub struct Blame {
    pub span: Span,
    pub role: Role,
}

impl Blame {
    pub fn new(span: Span, role: Role) -> Blame {
        Blame { span, role }
    }
}

impl<'a> Checker<'a> {
    /// Whether the value meets one of the goal's conditions.
    fn formula(
        &mut self,
        condition: &'a Expr,
        goal: &Goal<'a>,
        value: &Value<'a>,
        mode: Mode,
    ) -> Term {
        if formulas::stranger(condition, self.program).is_some() {
            // That is reported where it is written.
            return TRUE;
        }
        let holds = self.in_contract(condition, goal, value, mode);
        self.truth(&holds)
    }

    /// Evaluates a part of one of the goal's conditions, for this value of its subject.
    pub(super) fn in_contract(
        &mut self,
        expr: &'a Expr,
        goal: &Goal<'a>,
        value: &Value<'a>,
        mode: Mode,
    ) -> Value<'a> {
        let contract = goal.contract.expect("the expression is in it");
        let scope = goal.scope.with(contract.subject, value.clone());
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = self.in_mode(mode, |this| this.expr(expr));
        self.scope = outer;
        result
    }

    /// A value of which only the goal is known.
    pub(super) fn assumed(&mut self, goal: &Goal<'a>, ty: TypeId, name: &str) -> Value<'a> {
        if let Some(value) = self.promised_length(goal) {
            return value;
        }
        let value = self.abstract_value(goal, ty, name);
        self.assume_conditions(goal, &value, Mode::Formula);
        value
    }

    /// Likewise, but the conditions on the value itself are not assumed.
    pub(super) fn abstract_value(&mut self, goal: &Goal<'a>, ty: TypeId, name: &str) -> Value<'a> {
        match goal.refined_parts() {
            Some(parts) => Value::function(Function::Promised(parts, goal.scope.clone())),
            None => self.unknown(ty, name),
        }
    }

    pub(super) fn assume_conditions(&mut self, goal: &Goal<'a>, value: &Value<'a>, mode: Mode) {
        for condition in goal.conditions() {
            let holds = self.formula(condition, goal, value, mode);
            self.assume(holds);
        }
    }

    /// The name that a goal gives its value.
    fn subject(&self, goal: &Goal<'a>) -> &'a str {
        match goal.contract {
            Some(contract) => &self.program.binders[contract.subject].name,
            None => "",
        }
    }

    /// Each divisor in a contract must be shown not to be zero by what comes before it. Gives a
    /// value that keeps the contract.
    pub(super) fn check_divisors(&mut self, goal: &Goal<'a>, ty: TypeId) -> Value<'a> {
        if goal.parts().is_some() {
            let (parameter, result) = self.signature(ty);
            self.apart(|this| {
                let argument = this.check_divisors(&goal.parameter(), parameter);
                this.check_divisors(&goal.result(argument), result);
            });
        }
        let value = self.abstract_value(goal, ty, self.subject(goal));
        self.assume_conditions(goal, &value, Mode::NewFormula);
        value
    }

    /// Obliges the value to meet the goal.
    pub(super) fn conform(&mut self, value: &Value<'a>, goal: &Goal<'a>, ty: TypeId, blame: Blame) {
        match value {
            Value::Function(function) => match **function {
                Function::Unchecked(lambda) => self.lambda(lambda, goal, blame),
                Function::Promised(..) | Function::Chosen { .. } | Function::Known(_) => {
                    self.meet_conditions(value, goal, blame);
                    self.conform_function(value, goal, ty, blame);
                }
            },
            Value::Anything => {
                self.meet_conditions(value, goal, blame);
                if goal.refined_parts().is_some() {
                    self.conform_function(value, goal, ty, blame);
                }
            }
            Value::Tuple(parts) => {
                self.meet_conditions(value, goal, blame);
                for (part, &ty) in parts.iter().zip(self.program.types.arguments(ty)) {
                    self.conform(part, &Goal::default(), ty, blame);
                }
            }
            Value::Int(_) | Value::Bool(_) | Value::Sized(_) | Value::Data(..) => {
                self.meet_conditions(value, goal, blame);
            }
        }
    }

    /// It is called on any argument that the goal allows, and the result must meet the goal in its
    /// turn.
    fn conform_function(&mut self, value: &Value<'a>, goal: &Goal<'a>, ty: TypeId, blame: Blame) {
        let (parameter, result) = self.signature(ty);
        let for_argument = Blame::new(blame.span, Role::PassedArgument);
        let for_result = Blame::new(blame.span, Role::PassedResult);
        self.apart(|this| {
            let allowed = goal.parameter();
            let argument = this.assumed(&allowed, parameter, this.subject(&allowed));
            let outcome = this.apply(value.clone(), argument.clone(), ty, for_argument, "");
            this.conform(&outcome, &goal.result(argument), result, for_result);
        });
    }

    /// Each side of an `&&` is an obligation of its own, so that an error can point at the one that
    /// fails.
    pub(super) fn meet_conditions(&mut self, value: &Value<'a>, goal: &Goal<'a>, blame: Blame) {
        let mut pending: Vec<&Expr> = goal.conditions().iter().rev().collect();
        while let Some(condition) = pending.pop() {
            if let ExprKind::Logical(Connective::And, left, right) = &condition.kind {
                pending.extend([&**right, left]);
                continue;
            }
            let holds = self.formula(condition, goal, value, Mode::Formula);
            if holds != TRUE {
                let purpose = Purpose::Condition(blame.role, condition.span);
                self.oblige(holds, blame.span, purpose, culprit(value, blame.role));
            }
        }
    }

    /// Lets the value go to code that knows nothing of refinements. A function in it is obliged to
    /// take any argument.
    pub(super) fn escape(&mut self, value: &Value<'a>, ty: TypeId, span: Span) {
        self.conform(value, &Goal::default(), ty, Blame::new(span, Role::Result));
    }
}

fn culprit(value: &Value<'_>, role: Role) -> Option<Culprit> {
    let (itself, length) = match role {
        Role::Result | Role::Argument => ("this", "its length"),
        Role::PassedArgument => ("its argument", "the length of its argument"),
        Role::PassedResult => ("its result", "the length of its result"),
    };
    let name = match value {
        Value::Sized(_) => length,
        _ => itself,
    };
    Some(Culprit {
        name,
        term: value.term()?,
    })
}
