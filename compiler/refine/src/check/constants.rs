//! Constants: what is known of each, and where.
//!
//! To have computed a constant says something: its promise holds, and no `error` on the way was
//! reached. That may be assumed only where it has surely been computed.
//!
//! | a constant that is | is computed                     | so that is assumed              |
//! | ------------------ | ------------------------------- | ------------------------------- |
//! | local              | where it stands                 | from there on                   |
//! | top-level          | before code that mentions it    | after a mention                 |
//! | polymorphic        | for each type, perhaps for none | after a mention, for that type  |
//!
//! A mention in a condition is not code. It makes no copy of a polymorphic constant, and it puts a
//! top-level one first only for a statement that waits for its turn: see `early`. But the promise
//! of a constant that is written out holds anywhere.

use std::rc::Rc;

use wyec_core::{BinderId, Class, Contract, Definition, Expr, ExprKind, Pattern, TypeId};

use super::data::Field;
use super::early::mentioned;
use super::goals::Goal;
use super::values::Value;
use super::{Checker, Mode};
use crate::script::{Fact, Term};

/// A top-level constant with more facts than this is treated as an unknown, since each definition
/// that mentions it repeats them all. No other value has been measured.
const MAX_CONSTANT_FACTS: usize = 400;

#[derive(Clone)]
pub enum Constant<'a> {
    TopLevel {
        /// These define its terms, and are true whether or not it is ever computed.
        facts: Rc<[Fact]>,
        /// The unknown fields that those speak of.
        fields: Rc<[(Field, Value<'a>)]>,
        /// All that a run shows by computing it.
        is_computed: Term,
        /// That holds even if it is never computed.
        is_evident: bool,
    },
    /// It has a value for each type, of which only the contract is known.
    Polymorphic(&'a Definition),
    /// It is polymorphic, and only names or groups other values.
    Abbreviation(&'a Expr),
}

#[derive(Clone)]
pub struct Instance<'a> {
    value: Value<'a>,
    declarations: Rc<[Fact]>,
}

impl<'a> Checker<'a> {
    pub(super) fn local_constant(&mut self, definition: &'a Definition) {
        if self.depends_on_type(definition) {
            self.polymorphic_constant(definition);
        } else {
            self.compute(definition);
        }
    }

    pub(super) fn top_level_constant(&mut self, definition: &'a Definition) {
        if self.depends_on_type(definition) {
            return self.polymorphic_constant(definition);
        }
        let exact = self.apart(|this| {
            this.compute(definition);
            if definition.contract.is_none() && this.script.fact_count() > MAX_CONSTANT_FACTS {
                this.escape_variables(definition);
                return None;
            }
            for binder in definition.pattern.binders() {
                this.release_loops(&this.values[&binder].clone());
            }
            Some(this.summary(definition))
        });
        let constant = exact.unwrap_or_else(|| {
            self.apart(|this| {
                this.bind_abstractly(definition);
                this.summary(definition)
            })
        });
        for binder in definition.pattern.binders() {
            self.constants.insert(binder, constant.clone());
        }
    }

    fn compute(&mut self, definition: &'a Definition) {
        if definition.contract.is_some() {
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
    fn summary(&mut self, definition: &'a Definition) -> Constant<'a> {
        let is_computed = self.script.observations();
        let facts = self.script.facts().filter(|fact| fact.is_timeless());
        Constant::TopLevel {
            facts: facts.cloned().collect(),
            fields: self.fields.clone().into_iter().collect(),
            is_computed,
            is_evident: self.is_evident(definition),
        }
    }

    /// Whether it is written out, as `10` or `[]` is, and its promise rests on no other constant.
    /// There is then no way for it to fail, so the promise is true whether or not it is computed.
    fn is_evident(&self, definition: &'a Definition) -> bool {
        let Definition {
            value, contract, ..
        } = definition;
        let is_written_out = value.is_value()
            && mentioned(self.program, value).is_empty()
            && !self.program.types.holds_invariant(value.ty);
        let stands_alone = |contract: &'a Contract| {
            let goal = self.goal(Some(contract));
            let conditions = goal.conditions().into_iter();
            let mut mentions = conditions.flat_map(|own| mentioned(self.program, own.expr));
            let is_whole = self.program.types.as_function(value.ty).is_none()
                && !goal.is_tuple()
                && goal.payloads().is_empty();
            is_whole && !mentions.any(|binder| self.constants.contains_key(&binder))
        };
        is_written_out && contract.as_ref().is_some_and(stands_alone)
    }

    /// Whether it is polymorphic, and not plainly the same at each type as `(0, [])` is.
    fn depends_on_type(&self, definition: &Definition) -> bool {
        let binders = definition.pattern.binders();
        let variables = binders
            .iter()
            .flat_map(|&binder| &self.program.binders[binder].quantified);
        let variables: Vec<_> = variables.collect();
        let is_constrained = variables
            .iter()
            .flat_map(|&&variable| &self.program.types.variables[variable].classes)
            .any(|class| matches!(class, Class::Declared(_)));
        let is_plain = definition.contract.is_none() && self.is_plain_value(&definition.value);
        !variables.is_empty() && (is_constrained || !is_plain)
    }

    fn is_plain_value(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Variable(binder) => !matches!(
                self.constants.get(binder),
                Some(Constant::Polymorphic(_) | Constant::Abbreviation(_))
            ),
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) | ExprKind::List(parts) => {
                parts.iter().all(|part| self.is_plain_value(part))
            }
            _ => expr.is_value(),
        }
    }

    fn polymorphic_constant(&mut self, definition: &'a Definition) {
        let Definition {
            pattern,
            contract,
            value,
            ..
        } = definition;
        if let Some(binder) = sole_variable(pattern)
            && contract.is_none()
            && value.is_value()
        {
            self.apart(|this| this.expr(value));
            self.constants.insert(binder, Constant::Abbreviation(value));
            return;
        }
        self.check_definition(definition);
        if contract.is_some() && sole_variable(pattern).is_none() {
            // Its variables get no contracts, so a function among them may ask for nothing.
            self.apart(|this| {
                let whole = this.assumed(&this.goal(contract.as_ref()), pattern.ty, "");
                this.escape(&whole, pattern.ty, value.span);
            });
        }
        for binder in pattern.binders() {
            self.constants
                .insert(binder, Constant::Polymorphic(definition));
        }
    }

    /// The value of a variable that is mentioned at this type.
    pub(super) fn variable(&mut self, binder: BinderId, ty: TypeId) -> Value<'a> {
        match self.constants.get(&binder).cloned() {
            Some(Constant::Polymorphic(definition)) => {
                self.doubt_existence();
                return self.mention_polymorphic(binder, definition, ty);
            }
            Some(Constant::Abbreviation(value)) => {
                self.doubt_existence();
                return self.expand(value, ty);
            }
            Some(Constant::TopLevel {
                facts,
                fields,
                is_computed,
                is_evident,
            }) => {
                self.script.state_all(&facts);
                for (field, value) in fields.iter() {
                    self.fields.entry(*field).or_insert_with(|| value.clone());
                }
                if self.mode.runs() || is_evident || self.turns.comes_first(binder, self.statement)
                {
                    self.assume(is_computed);
                } else {
                    self.doubt_existence();
                }
            }
            None => {}
        }
        match self.scope.find(binder).or(self.values.get(&binder)) {
            Some(value) => self.at_type(value.clone(), ty),
            // It is a method, or a constant whose turn has not come.
            None => {
                self.doubt_existence();
                self.unknown(ty, "")
            }
        }
    }

    /// If it is a condition that mentions a constant, that may never have been computed.
    fn doubt_existence(&mut self) {
        self.may_not_exist |= !self.mode.runs();
    }

    fn mention_polymorphic(
        &mut self,
        binder: BinderId,
        definition: &'a Definition,
        ty: TypeId,
    ) -> Value<'a> {
        let goal = self.goal(definition.contract.as_ref());
        let is_whole = sole_variable(&definition.pattern).is_some();
        let own_goal = if is_whole { &goal } else { &Goal::default() };
        let instance = self.instance(binder, own_goal, ty);
        self.script.state_all(&instance.declarations);
        self.christen(&instance.value, binder);
        if self.mode.runs() || self.is_evident(definition) {
            if is_whole {
                self.assume_conditions(&goal, &instance.value, ty, Mode::Formula);
            } else {
                let whole = definition.pattern.ty;
                self.assume_conditions(&goal, &Value::Anything, whole, Mode::Formula);
            }
        }
        instance.value
    }

    /// All mentions at one type share a value.
    fn instance(&mut self, binder: BinderId, goal: &Goal<'a>, ty: TypeId) -> Instance<'a> {
        if let Some(known) = self.instances.get(&(binder, ty)) {
            return known.clone();
        }
        let instance = self.apart(|this| {
            let earlier = this.script.facts().len();
            let value = this.abstract_value(goal, ty, "");
            let declarations = this.script.facts().skip(earlier).cloned().collect();
            Instance {
                value,
                declarations,
            }
        });
        self.instances.insert((binder, ty), instance.clone());
        instance
    }

    /// The value of an abbreviation at one type. What it has to prove has been asked already.
    fn expand(&mut self, expr: &'a Expr, ty: TypeId) -> Value<'a> {
        match &expr.kind {
            ExprKind::Variable(binder) if !self.laws.contains_key(binder) => {
                self.variable(*binder, ty)
            }
            ExprKind::Variable(_) | ExprKind::Literal(_) | ExprKind::Primitive(_) => {
                self.expr(expr)
            }
            ExprKind::Tuple(parts) if self.follows_parts(expr.ty) => {
                let parts = parts.iter().zip(self.program.types.arguments(ty));
                Value::Tuple(parts.map(|(part, &ty)| self.expand(part, ty)).collect())
            }
            ExprKind::List(elements) => Value::sized(Term::Int(elements.len() as i128)),
            ExprKind::Construct(variant, _) => self.construct(*variant, Vec::new()),
            _ => self.unknown(ty, ""),
        }
    }
}

/// The variable that is all of the pattern, if one is.
fn sole_variable(pattern: &Pattern) -> Option<BinderId> {
    pattern.binder().filter(|_| pattern.binders().len() == 1)
}
