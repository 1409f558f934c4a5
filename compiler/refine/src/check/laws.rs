//! The library. Its functions are known by their contracts, or as their attributes say.
//!
//! Its definitions are not checked with each program, but once, by a test.

use wyec_core::{BinderId, Comparison, Definition, Expr, ExprKind, Law, Pattern, Primitive};

use super::goals::Goal;
use super::values::{Call, Known, Value};
use super::{Checker, Mode};
use crate::obligation::{Check, Replacement};
use crate::script::{Sort, Term};

impl<'a> Checker<'a> {
    /// Notes a function that is known otherwise than by a contract.
    pub(super) fn learn_law(&mut self, function: &'a Definition) {
        let binder = function.pattern.binder().expect("a function has a name");
        let known = match self.program.binders[binder].law {
            None | Some(Law::Trusted | Law::Range | Law::Indexes | Law::Declaration) => return,
            Some(Law::Length) => Known::Length,
            Some(Law::Transparent | Law::Formula | Law::Unchecked(_) | Law::UncheckedCopy) => {
                let ExprKind::Lambda(parameters, body) = &function.value.kind else {
                    unreachable!("a function is a lambda")
                };
                Known::Transparent(parameters, body)
            }
        };
        self.laws.insert(binder, known);
    }

    pub(super) fn length(&mut self, call: &Call<'a>) -> Option<Value<'a>> {
        let length = call.arguments[0].term()?;
        self.note_computed(length);
        Some(Value::Int(length))
    }

    /// Runs the body on the arguments. An example names none of its variables.
    pub(super) fn look_through(
        &mut self,
        parameters: &'a [Pattern],
        body: &'a Expr,
        call: &Call<'a>,
    ) -> Value<'a> {
        let outer = self.entered_at;
        self.entered_at = outer.or(Some(call.mention));
        for (parameter, argument) in parameters.iter().zip(&call.arguments) {
            self.matches(parameter, argument.clone());
        }
        let result = self.expr(body);
        self.entered_at = outer;
        result
    }

    /// The check is the library's, and it is the user's mention that may do without it.
    pub(super) fn check_index(&mut self, index: Term, length: Term) {
        let is_inside = self
            .script
            .define(Sort::Bool, "(< (- 1) {0} {1})", &[index, length]);
        if let Some(mention) = self.entered_at {
            let replacement = match self.law_of(mention) {
                Some(Law::Unchecked(operation)) => {
                    Some(Replacement::Primitive(Primitive::Unchecked(operation)))
                }
                Some(Law::UncheckedCopy) => Some(Replacement::Copy),
                _ => None,
            };
            if let Some(replacement) = replacement {
                let passes = self.script.text(is_inside);
                self.ask_to_replace(
                    mention,
                    (Check::Index, &passes),
                    &[index, length],
                    replacement,
                );
            }
        }
        self.assume(is_inside);
    }

    fn law_of(&self, function: &Expr) -> Option<Law> {
        match function.kind {
            ExprKind::Variable(binder) => self.program.binders[binder].law,
            _ => None,
        }
    }

    /// The list or the array for which the library promises just `length result == ...`. To have
    /// that very term for its length keeps a constant a constant, and a product the same product.
    pub(super) fn promised_length(&mut self, goal: &Goal<'a>) -> Option<Value<'a>> {
        let contract = goal.contract()?;
        let [condition] = &contract.conditions[..] else {
            return None;
        };
        let ExprKind::Apply(test, sides, _) = &condition.kind else {
            return None;
        };
        let is_equation = matches!(
            test.kind,
            ExprKind::Primitive(Primitive::Test(Comparison::Equal))
        );
        let is_library = self.program.binders[contract.subject].is_trusted;
        if !is_library || !is_equation || self.measured(&sides[0]) != Some(contract.subject) {
            return None;
        }
        let subject = (contract.subject, &Value::Anything);
        let length = self.in_contract(&sides[1], goal, subject, Mode::Formula);
        Some(Value::sized(length.term()?))
    }

    /// The `xs` of `length xs`.
    fn measured(&self, expr: &Expr) -> Option<BinderId> {
        if let ExprKind::Apply(function, arguments, _) = &expr.kind
            && self.law_of(function) == Some(Law::Length)
            && let ExprKind::Variable(binder) = arguments[0].kind
        {
            return Some(binder);
        }
        None
    }
}
