//! What is expected of a value: a contract, read through its aliases, with the values of the
//! subjects that it may mention.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::{BinderId, Connective, Contract, Expr, ExprKind, Inner, Variant};

use super::measures::Expectation;
use super::values::{Scope, Value};

/// The contract of each function that stands for an alias or a variant.
pub type Declarations<'a> = FxHashMap<BinderId, &'a Contract>;

/// With no contract, the value goes to code that may do anything with it.
#[derive(Clone, Default)]
pub struct Goal<'a> {
    written: Option<(&'a Contract, &'a Declarations<'a>)>,
    pub scope: Scope<'a>,
    /// What is guessed of the value, if it is the result of a loop.
    pub expectation: Option<Rc<Expectation>>,
}

/// One side of an `&&`, or a whole condition that is none.
#[derive(Clone, Copy)]
pub struct Condition<'a> {
    pub expr: &'a Expr,
    /// What it calls the value.
    pub subject: BinderId,
    /// It belongs to an alias, and so was written elsewhere.
    pub is_borrowed: bool,
}

impl<'a> Goal<'a> {
    pub fn new(contract: Option<&'a Contract>, declarations: &'a Declarations<'a>) -> Goal<'a> {
        Goal {
            written: contract.map(|contract| (contract, declarations)),
            ..Goal::default()
        }
    }

    pub fn guessed(expectation: Option<Expectation>) -> Goal<'a> {
        Goal {
            expectation: expectation.map(Rc::new),
            ..Goal::default()
        }
    }

    pub fn contract(&self) -> Option<&'a Contract> {
        self.written.map(|(contract, _)| contract)
    }

    /// Its contract, then that of the alias which that names, and so on.
    fn layers(&self) -> impl Iterator<Item = &'a Contract> + use<'a> {
        let written = self.written;
        std::iter::successors(self.contract(), move |contract| {
            let Inner::Alias(mention) = &contract.inner else {
                return None;
            };
            let ExprKind::Variable(alias) = mention.kind else {
                unreachable!("an alias is mentioned by its name")
            };
            let (_, declarations) = written?;
            let [aliased, _] = declarations[&alias].function()?;
            Some(aliased)
        })
    }

    fn inner(&self) -> &'a Inner {
        self.layers()
            .last()
            .map_or(&Inner::Nothing, |own| &own.inner)
    }

    fn of_part(&self, part: &'a Contract, scope: Scope<'a>) -> Goal<'a> {
        Goal {
            written: self.written.map(|(_, declarations)| (part, declarations)),
            scope,
            expectation: None,
        }
    }

    /// In the order in which they may rely on one another: an alias's own come first.
    pub fn conditions(&self) -> Vec<Condition<'a>> {
        let mut pending = Vec::new();
        for (depth, contract) in self.layers().enumerate() {
            pending.extend(contract.conditions.iter().rev().map(|expr| Condition {
                expr,
                subject: contract.subject,
                is_borrowed: depth > 0,
            }));
        }
        let mut conditions = Vec::new();
        while let Some(condition) = pending.pop() {
            match &condition.expr.kind {
                ExprKind::Logical(Connective::And, left, right) => {
                    pending.extend([right, left].map(|expr| Condition { expr, ..condition }));
                }
                _ => conditions.push(condition),
            }
        }
        conditions
    }

    /// Whether the type is written as an alias, whose conditions are checked where it is declared.
    pub fn is_alias(&self) -> bool {
        self.layers().nth(1).is_some()
    }

    /// Whether it is for a function, with a condition on the parameter or on the result.
    pub fn is_refined_function(&self) -> bool {
        matches!(self.inner(), Inner::Function(parts) if parts.iter().any(Contract::has_conditions))
    }

    /// Whether it or one of its parts is.
    pub fn holds_refined_function(&self) -> bool {
        let holds = |part| {
            self.of_part(part, Scope::default())
                .holds_refined_function()
        };
        match self.inner() {
            Inner::Nothing | Inner::Alias(_) => false,
            Inner::Function(_) => self.is_refined_function(),
            Inner::Tuple(parts) => parts.iter().any(holds),
            Inner::Payloads(payloads) => payloads.iter().map(|(_, part)| part).any(holds),
        }
    }

    /// That of the parameter, if it is for a function.
    pub fn parameter(&self) -> Goal<'a> {
        match self.inner() {
            Inner::Function(parts) => self.of_part(&parts[0], self.scope.clone()),
            _ => Goal::default(),
        }
    }

    /// That of the result for this argument.
    pub fn result(&self, argument: Value<'a>) -> Goal<'a> {
        match self.inner() {
            Inner::Function(parts) => {
                self.of_part(&parts[1], self.scope.with(parts[0].subject, argument))
            }
            _ => Goal::default(),
        }
    }

    pub fn is_tuple(&self) -> bool {
        matches!(self.inner(), Inner::Tuple(_))
    }

    /// That of the element of a tuple which follows these.
    pub fn element_after(&self, earlier: &[Value<'a>]) -> Goal<'a> {
        let Inner::Tuple(parts) = self.inner() else {
            return Goal::default();
        };
        let mut scope = self.scope.clone();
        for (part, value) in parts.iter().zip(earlier) {
            scope = scope.with(part.subject, value.clone());
        }
        self.of_part(&parts[earlier.len()], scope)
    }

    /// One for each argument of the type, if it is such as `Option` and refines them.
    pub fn payloads(&self) -> Vec<(Variant, Goal<'a>)> {
        let Inner::Payloads(payloads) = self.inner() else {
            return Vec::new();
        };
        let payloads = payloads.iter();
        payloads
            .map(|(variant, part)| (*variant, self.of_part(part, self.scope.clone())))
            .collect()
    }
}
