//! Constants: what is known of each, and where.
//!
//! To have computed a constant says something: its promise holds, and no `error` on the way was
//! reached. That may be assumed only where it has surely been computed.
//!
//! | a constant that is | is computed                     | so that is assumed              |
//! | ------------------ | ------------------------------- | ------------------------------- |
//! | local              | where it stands                 | from there on                   |
//! | top-level          | before code that mentions it    | after a mention                 |

use std::rc::Rc;

use wyec_core::{BinderId, Definition, TypeId};

use super::Checker;
use super::values::Value;
use crate::script::{Fact, Term};

/// A top-level constant with more facts than this is treated as an unknown, since each definition
/// that mentions it repeats them all. No other value has been measured.
const MAX_CONSTANT_FACTS: usize = 200;

#[derive(Clone)]
pub enum Constant {
    TopLevel {
        /// These define its terms, and are true whether or not it is ever computed.
        facts: Rc<[Fact]>,
        /// All that a run shows by computing it.
        is_computed: Term,
    },
}

impl<'a> Checker<'a> {
    pub(super) fn local_constant(&mut self, definition: &'a Definition) {
        self.compute(definition);
    }

    pub(super) fn top_level_constant(&mut self, definition: &'a Definition) {
        let exact = self.apart(|this| {
            this.compute(definition);
            if definition.contract.is_none() && this.script.fact_count() > MAX_CONSTANT_FACTS {
                this.escape_variables(definition);
                return None;
            }
            Some(this.summary())
        });
        let constant = exact.unwrap_or_else(|| {
            self.apart(|this| {
                this.bind_abstractly(definition);
                this.summary()
            })
        });
        for binder in definition.pattern.binders() {
            self.constants.insert(binder, constant.clone());
        }
    }

    fn compute(&mut self, definition: &'a Definition) {
        let binders = definition.pattern.binders();
        let is_polymorphic = binders
            .iter()
            .any(|&binder| !self.program.binders[binder].quantified.is_empty());
        if definition.contract.is_some() || (is_polymorphic && !definition.value.is_value()) {
            self.check_definition(definition);
            self.bind_abstractly(definition);
        } else {
            let value = self.expr(&definition.value);
            self.matches(&definition.pattern, value);
        }
    }

    fn escape_variables(&mut self, definition: &'a Definition) {
        for binder in definition.pattern.binders() {
            let value = self.values[&binder].clone();
            let ty = self.program.binders[binder].ty;
            self.escape(&value, ty, definition.value.span);
        }
    }

    /// What the present facts say of the top-level constant that has just stated them.
    fn summary(&mut self) -> Constant {
        let is_computed = self.script.observations();
        let facts = self.script.facts().filter(|fact| !fact.is_observed());
        Constant::TopLevel {
            facts: facts.cloned().collect(),
            is_computed,
        }
    }

    /// The value of a variable that is mentioned at this type.
    pub(super) fn variable(&mut self, binder: BinderId, ty: TypeId) -> Value<'a> {
        match self.constants.get(&binder) {
            Some(&Constant::TopLevel {
                ref facts,
                is_computed,
            }) => {
                self.script.state_all(facts);
                self.assume(is_computed);
            }
            None => {}
        }
        let value = self.scope.find(binder).or(self.values.get(&binder));
        self.at_type(value.cloned().unwrap_or(Value::Anything), ty)
    }
}
