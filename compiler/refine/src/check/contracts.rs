//! Subtyping: assuming that a value keeps a contract, and showing that it does.

use wyec_core::{BinderId, Contract, Expr, TypeId};
use wyec_source::Span;

use super::goals::{Condition, Goal};
use super::values::{Function, Value};
use super::{Checker, Mode, formulas};
use crate::obligation::{Culprit, Purpose, Role};
use crate::script::{TRUE, Term};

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
    pub(super) fn goal(&self, contract: Option<&'a Contract>) -> Goal<'a> {
        Goal::new(contract, self.declarations)
    }

    /// Whether the value meets one of the goal's conditions.
    fn formula(
        &mut self,
        condition: Condition<'a>,
        goal: &Goal<'a>,
        value: &Value<'a>,
        mode: Mode,
    ) -> Term {
        if formulas::stranger(condition.expr, self.program).is_some() {
            // That is reported where it is written.
            return TRUE;
        }
        let holds = self.in_contract(condition.expr, goal, (condition.subject, value), mode);
        self.truth(&holds)
    }

    /// Evaluates a part of one of the goal's conditions, for this value of its subject.
    pub(super) fn in_contract(
        &mut self,
        expr: &'a Expr,
        goal: &Goal<'a>,
        (subject, value): (BinderId, &Value<'a>),
        mode: Mode,
    ) -> Value<'a> {
        let scope = goal.scope.with(subject, value.clone());
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = self.in_condition(mode, |this| this.expr(expr));
        self.scope = outer;
        result
    }

    /// A value of which only the goal is known.
    pub(super) fn assumed(&mut self, goal: &Goal<'a>, ty: TypeId, name: &str) -> Value<'a> {
        if let Some(value) = self.promised_length(goal) {
            return value;
        }
        let value = self.abstract_value(goal, ty, name);
        self.assume_conditions(goal, &value, ty, Mode::Formula);
        value
    }

    /// Likewise, but only its functions have their contracts. No condition is assumed.
    pub(super) fn abstract_value(&mut self, goal: &Goal<'a>, ty: TypeId, name: &str) -> Value<'a> {
        if goal.is_refined_function() {
            return Value::function(Function::Promised(goal.clone()));
        }
        if !goal.is_tuple() {
            return self.unknown(ty, name);
        }
        let mut elements = Vec::new();
        for &ty in self.program.types.arguments(ty) {
            let element = self.abstract_value(&goal.element_after(&elements), ty, "");
            elements.push(element);
        }
        let tuple = Value::Tuple(elements.into());
        self.name_pair(&tuple, ty, name);
        tuple
    }

    /// Those on the value and on its parts. In a new formula their divisors must be proved.
    pub(super) fn assume_conditions(
        &mut self,
        goal: &Goal<'a>,
        value: &Value<'a>,
        ty: TypeId,
        mode: Mode,
    ) {
        let inner_mode = if goal.is_alias() { Mode::Formula } else { mode };
        if inner_mode == Mode::NewFormula && goal.is_refined_function() {
            self.check_divisors_of_function(goal, ty);
        }
        self.for_each_part(goal, value, ty, |this, goal, part, ty| {
            this.assume_conditions(goal, part, ty, inner_mode);
        });
        for condition in goal.conditions() {
            let mode = if condition.is_borrowed {
                Mode::Formula
            } else {
                mode
            };
            let holds = self.formula(condition, goal, value, mode);
            self.assume(holds);
        }
    }

    /// Visits the elements of a tuple or the payloads of a variant, if the goal has some for them.
    fn for_each_part(
        &mut self,
        goal: &Goal<'a>,
        value: &Value<'a>,
        ty: TypeId,
        mut visit: impl FnMut(&mut Self, &Goal<'a>, &Value<'a>, TypeId),
    ) {
        let arguments = self.program.types.arguments(ty);
        if goal.is_tuple() {
            let mut elements = Vec::new();
            for (index, &ty) in arguments.iter().enumerate() {
                let element = self.at_type(value.part(index), ty);
                visit(self, &goal.element_after(&elements), &element, ty);
                elements.push(element);
            }
        }
        for ((variant, goal), &payload) in goal.payloads().into_iter().zip(arguments) {
            let whole = self.at_type(value.clone(), ty);
            let (is_variant, fields) = self.take_apart(&whole, variant, &[payload]);
            self.under(is_variant, |this| visit(this, &goal, &fields[0], payload));
        }
    }

    /// The name that a goal gives its value.
    fn subject(&self, goal: &Goal<'a>) -> &'a str {
        match goal.contract() {
            Some(contract) => &self.program.binders[contract.subject].name,
            None => "",
        }
    }

    /// Each divisor in a contract must be shown not to be zero by what comes before it. Gives a
    /// value that keeps the contract.
    pub(super) fn check_divisors(&mut self, goal: &Goal<'a>, ty: TypeId) -> Value<'a> {
        let value = self.abstract_value(goal, ty, self.subject(goal));
        self.assume_conditions(goal, &value, ty, Mode::NewFormula);
        value
    }

    fn check_divisors_of_function(&mut self, goal: &Goal<'a>, ty: TypeId) {
        let (parameter, result) = self.signature(ty);
        self.apart(|this| {
            let argument = this.check_divisors(&goal.parameter(), parameter);
            this.check_divisors(&goal.result(argument), result);
        });
    }

    /// Obliges the value to meet the goal.
    pub(super) fn conform(&mut self, value: &Value<'a>, goal: &Goal<'a>, ty: TypeId, blame: Blame) {
        if let Some(lambda) = value.unchecked_lambda() {
            return self.lambda(lambda, goal, blame);
        }
        self.for_each_part(goal, value, ty, |this, goal, part, ty| {
            this.conform(part, goal, ty, blame);
        });
        self.meet_conditions(value, goal, blame);
        match value {
            Value::Function(_) => self.conform_function(value, goal, ty, blame),
            Value::Anything if goal.is_refined_function() => {
                self.conform_function(value, goal, ty, blame);
            }
            Value::Tuple(parts) if !goal.is_tuple() => {
                for (part, &ty) in parts.iter().zip(self.program.types.arguments(ty)) {
                    self.conform(part, &Goal::default(), ty, blame);
                }
            }
            Value::Int(_)
            | Value::Bool(_)
            | Value::Sized(..)
            | Value::Data(_)
            | Value::Tuple(_)
            | Value::Anything => {}
        }
        if let Some(expectation) = &goal.expectation {
            self.ask_expected(expectation, value);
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
        for condition in goal.conditions() {
            let holds = self.formula(condition, goal, value, Mode::Formula);
            if holds != TRUE {
                let purpose = Purpose::Condition(blame.role, condition.expr.span);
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
        Role::Result | Role::Argument | Role::Field => ("this", "its length"),
        Role::PassedArgument => ("its argument", "the length of its argument"),
        Role::PassedResult => ("its result", "the length of its result"),
    };
    let name = match value {
        Value::Sized(..) => length,
        _ => itself,
    };
    Some(Culprit {
        name,
        term: value.term()?,
    })
}
